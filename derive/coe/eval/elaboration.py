"""Makes a typed term ready to run."""

from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NOTHING
from derive.coe.typing.judgement import Node
from derive.support.trampoline import Recursion, trampoline


def runnable(node: Node) -> s.Term:
    """The subject of `node` without any tail `return`, which takes no step, and with each `if`
    checked against its own type, which the branch that replaces it must keep."""
    return trampoline(_runnable(node))


def _runnable(node: Node) -> Recursion[s.Term]:
    e = node.subject(s.Term)
    if node.premises and node.premises[0].conclusion.subject is e:
        inner: s.Term = yield _runnable(node.premises[0])
        return inner
    parts = []
    for premise in node.premises:
        parts.append((yield _runnable(premise)))
    if isinstance(e, s.Return):
        return parts[0] if parts else s.Const(e.span, None)
    e = s.with_subterms(e, parts)
    if isinstance(e, s.Jump):
        return replace(e, target=replace(e.target, held=node.context.types.get(s.RETURN)))
    return s.Checked(e.span, e, node.type) if isinstance(e, s.If) and node.type != NOTHING else e
