"""Begins or resumes an attempt at a derivation, from a program, a λ-term or a `.drv` file."""

from functools import partial
from pathlib import PurePath

from derive.api.calculus import calculus_of
from derive.api.written import judge_drv
from derive.core.derivation import Node
from derive.core.errors import DeriveError
from derive.core.options import Options
from derive.core.report import Report
from derive.core.source import Source
from derive.pretty import Notation
from derive.pretty.plain import plain
from derive.prove.attempt import Attempt


def resume(source: Source, options: Options) -> Attempt:
    """The attempt that a `.drv` file holds."""
    attempt = Attempt(source, partial(judge_drv, options=options)).expanded()
    if not attempt.roots:
        raise DeriveError(f"{source.name} has no judgement to prove")
    return attempt


def begin(report: Report, method: str | None = None, node: str | int | None = None) -> Attempt:
    """An attempt at a program's main expression, at a method's body, or at one node."""
    source = report.source
    for error in report.errors:
        if error.code in ("syntax", "name"):
            place = "{}:{}:{}".format(source.name, *source.position(error.span.start))
            raise DeriveError(f"{place}: {error.message}; there is no goal until that is fixed")
    goal = report.select(method, node).node
    if goal.conclusion.context is None:  # a method's signature would give the answer away
        goal = goal.premises[0]
    head = calculus_of(report.system).declarations(report).strip()
    name = " ".join(PurePath(source.name).name.split())
    text = f"// Derive this judgement, from {name}.\n{head}\n\n{_goal(goal)}   by ?\n"
    return resume(Source(text, source.name), Options())


def _goal(node: Node) -> str:
    """Its judgement, with a hole for each coeffect."""
    n, context = Notation(node), node.context
    colon = ":?" if context.coeffects else ":"
    entries = ", ".join(f"{x} {colon} {plain(n.type(t))}" for x, t in context.types.items())
    typed = "" if node.type is None else f" : {plain(n.type_of(node))}"
    return f"{entries or '∅'} {node.conclusion.turnstile} {plain(n.subject(node))}{typed}"
