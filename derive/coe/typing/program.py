"""A checked program, and the way from a report to it."""

from collections.abc import Mapping
from typing import cast

from derive.coe.syntax import ast as s
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node
from derive.coe.typing.signatures import Signature
from derive.core.report import CheckedSource, Report


class CheckedProgram(CheckedSource, frozen=True):
    """`Report.program` for this calculus."""

    syntax: s.Program
    table: ClassTable
    signatures: Mapping[str, Signature]
    callers: Mapping[str, set[str]] = {}  # the methods that call each method


def program_of(report: Report) -> CheckedProgram:
    assert isinstance(report.program, CheckedProgram)
    return report.program


def main_of(report: Report, method: str | None = None) -> Node:
    """The derivation of the main expression, or of `method`."""
    return cast(Node, report.select(method).root)


def methods_of(report: Report) -> Mapping[str, Node]:
    return cast(Mapping[str, Node], report.methods)
