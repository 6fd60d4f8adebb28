"""Writes the certificate of a λ-term."""

from derive.algebra.instances import BUILT_IN
from derive.core.errors import DeriveError
from derive.core.json import Json
from derive.core.report import Report
from derive.core.tables import Shape, Tables
from derive.lam import ast as s
from derive.lam.judgement import Node
from derive.lam.type_checker import checked_of
from derive.lam.types import Function, Type


def write(report: Report) -> str:
    program, main = checked_of(report)
    semiring = program.calculus.semiring
    if BUILT_IN.get(semiring.name) is not semiring:
        raise DeriveError(
            f"a certificate cannot be over the semiring {semiring.name}: "
            f"the auditor knows only {' and '.join(BUILT_IN)}"
        )

    def describe(node: Node) -> Json:
        types, grades = node.context.types, node.context.coeffects
        return {
            "term": tables.term(node.conclusion.subject),
            "type": tables.term(node.type),
            "context": [[x, tables.term(t), grades[x].text] for x, t in types.items()],
        }

    tables = Tables(_shape, describe)
    head = {
        "system": f"lambda-{program.calculus.strategy}",
        "semiring": semiring.name,
        "step": report.step,
        "main": tables.derivation(main),
        "expression": tables.term(program.syntax.term),
        "given": [[x.name, tables.term(x.type)] for x in program.syntax.given],
    }
    return tables.certificate(head)


def _shape(e: s.AnyTerm | Type) -> Shape:
    match e:
        case s.Const():
            return ("const", str(e.value)), ()
        case s.Var():
            return ("var", e.name), ()
        case s.Abs():
            return ("abs", e.binder.name), (e.binder.type, e.body)
        case s.App():
            return ("app",), (e.function, e.argument)
        case Function():
            return ("arrow", e.grade.text), (e.parameter, e.result)
    return (e.text,), ()
