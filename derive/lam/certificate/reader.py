"""Makes the derivation of an audited λ-term's certificate, by replaying it through the rules."""

from typing import Any

from derive.core.errors import LimitError
from derive.core.json import Json
from derive.core.report import Report
from derive.core.source import Source
from derive.lam import ast as s
from derive.lam import rules
from derive.lam.grades import Grading
from derive.lam.judgement import Node
from derive.lam.parser import parse
from derive.lam.type_checker import CheckedTerm, make_report
from derive.lam.types import Type
from derive.support import limits
from derive.support.trampoline import Recursion, trampoline

# The text of each kind of term. A number stands for that item of the term.
_LAYOUTS: dict[str, tuple[str | int, ...]] = {
    "const": (1,),
    "var": (1,),
    "abs": ("λ", 1, ":", 2, ". ", 3),
    "app": (1, " ", 2),
    "int": ("int",),
    "arrow": (2, " -{", 1, "}-> ", 3),
}
# The kinds that need parentheses as that item.
_ENCLOSED: dict[tuple[str, str | int], tuple[str, ...]] = {
    ("app", 1): ("abs",),
    ("app", 2): ("abs", "app"),
    ("arrow", 2): ("arrow",),
}


def read(certificate: Json, name: str) -> Report:
    c = Grading(certificate["semiring"], certificate["system"].removeprefix("lambda-"))
    nodes = certificate["nodes"]
    source = Source(_program_text(certificate, name), name)
    program = parse(source, c)
    scope: dict[str, list[Type]] = {binder.name: [binder.type] for binder in program.given}

    def replay(index: int, e: s.AnyTerm) -> Recursion[Node]:
        entry = nodes[index]
        premises = entry["premises"]
        if entry["rule"] == "t-sub":
            node: Node = yield replay(premises[0], e)
            had = {x: grade for x, _, grade in nodes[premises[0]]["context"]}
            raised = [(x, grade) for x, _, grade in entry["context"] if had.get(x) != grade]
            ((x, grade),) = raised
            return rules.t_sub(node, x, scope[x][-1], c.read(grade))
        match e:
            case s.Const():
                return rules.t_const(e)
            case s.Var():
                return rules.t_var(c, e, scope[e.name][-1])
            case s.Abs():
                scope.setdefault(e.binder.name, []).append(e.binder.type)
                body = yield replay(premises[0], e.body)
                scope[e.binder.name].pop()
                return rules.t_abs(c, e, body)
        function = yield replay(premises[0], e.function)
        return rules.t_app(c, e, function, (yield replay(premises[1], e.argument)))

    main = trampoline(replay(certificate["main"], program.term))
    return make_report(source, CheckedTerm(program, c), main, certificate["step"])


def _program_text(certificate: Json, name: str) -> str:
    """The `given` line, and the term that the main derivation types."""
    terms: list[list[Any]] = certificate["terms"]
    todo: list[str | int] = ["\n", certificate["nodes"][certificate["main"]]["term"]]
    for index, (x, t) in reversed(list(enumerate(certificate["given"]))):
        todo += (";\n" if index + 1 == len(certificate["given"]) else ", ", t, f"{x} : ")
    out = ["given "] if certificate["given"] else []
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            out.append(item)
            continue
        if len(out) > limits.TOKENS:  # a type's parts may be shared, and so double at each level
            raise LimitError(f"{name} passes the audit, but its types are too large to show")
        term = terms[item]
        for piece in reversed(_LAYOUTS[term[0]]):
            part = term[piece] if isinstance(piece, int) else piece
            enclosed = isinstance(part, int) and terms[part][0] in _ENCLOSED.get(
                (term[0], piece), ()
            )
            todo += (")", part, "(") if enclosed else (part,)
    return "".join(out)
