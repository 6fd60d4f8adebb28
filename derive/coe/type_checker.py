"""Checks a whole program: its declarations, its methods, and its main expression."""

from collections.abc import Iterable, Mapping
from functools import partial

from msgspec.structs import replace

import derive.coe.pretty.judgements  # noqa: F401  (so that any view can write the nodes made here)
from derive.coe.syntax import ast as s
from derive.coe.syntax.java_hints import decrement_warnings
from derive.coe.syntax.parser import parse
from derive.coe.syntax.types import Type, has_links
from derive.coe.typing import diagnostics
from derive.coe.typing.calculation import Budget
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.coercion import Reference
from derive.coe.typing.configuration import derive_configuration
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.fixpoint import derive_methods
from derive.coe.typing.forecast import least_entries
from derive.coe.typing.infer import TypeChecker
from derive.coe.typing.judgement import Node
from derive.coe.typing.program import CheckedProgram
from derive.coe.typing.signatures import Signature
from derive.coe.why.notes import errors_with_chains
from derive.core.derivation import failures
from derive.core.errors import DeriveError, Diagnostic, ParseError
from derive.core.json import Json
from derive.core.links import RES, Link, Links
from derive.core.report import Report
from derive.core.rules import ChangedRules
from derive.core.source import Source
from derive.support.progress import advance


def check_source(
    source: Source, system: str | None = None, changes: ChangedRules | None = None
) -> Report:
    advance("parsing")
    try:
        program = parse(source)
    except ParseError as error:
        return Report(source, system or "modifiers", (error.diagnostic,), rules=changes)
    if changes:
        _same_system(changes, system, "--system")
        _same_system(changes, program.system, source.name)
        system = changes.system
    report = check_program(source, program, system or program.system or "modifiers", changes)
    return replace(report, warnings=decrement_warnings(source, program))


def _same_system(changes: ChangedRules, system: str | None, who: str) -> None:
    if system not in (None, changes.system):
        raise DeriveError(
            f"{who} asks for the system {system}, but {changes.origin} changes {changes.system}"
        )


def check_program(
    source: Source, program: s.Program, system: str, changes: ChangedRules | None = None
) -> Report:
    table = ClassTable(program, system, changes)
    # Changed rules may drop variables from a context, so nothing can be foretold of them.
    budget = Budget(forecast=None if changes else partial(least_entries, program))
    methods, signatures, callers = derive_methods(table, budget)
    advance("checking the main expression")
    main = derive_main(program, table, signatures, budget)
    return make_report(source, CheckedProgram(program, table, signatures, callers), main, methods)


def make_report(
    source: Source, checked: CheckedProgram, main: Node, methods: Mapping[str, Node], step: int = 0
) -> Report:
    roots = (main, *methods.values())
    failed = [node.failure for root in roots for _, node in failures(root) if node.failure]
    if any(error.culprit for error in failed):
        failed = list(errors_with_chains(source, checked.table, main, methods))
    errors: list[Diagnostic] = [*checked.table.errors, *failed]
    errors.sort(key=lambda error: error.span.start)
    system = checked.table.system
    summary = _summary(system, main, methods)
    return Report(
        source,
        system,
        tuple(errors),
        main,
        methods,
        summary,
        checked,
        step,
        rules=checked.table.changes,
    )


def derive_main(
    program: s.Program, table: ClassTable, signatures: Mapping[str, Signature], budget: Budget
) -> Node:
    expected = table.declared(program.expect) if program.expect else None
    demand = Demand("main", span=program.expect.span if program.expect else None)
    if program.memory and not program.given:
        table.unique((entry.reference for entry in program.memory.objects), "reference")
        configuration = s.Configuration(program.main, program.memory)
        return derive_configuration(table, signatures, configuration, expected, demand, budget)
    scope: dict[str, Type | Reference] = {}
    if program.memory:
        table.errors.append(diagnostics.given_and_memory(program.memory, program.given[0]))
        scope |= {o.reference.text: table.declared(o.written) for o in program.memory.objects}
    table.unique((variable.name for variable in program.given), "variable")
    scope |= {v.name.text: table.declared(v.written) for v in reversed(program.given)}
    return TypeChecker(table, signatures, scope, budget).derive(program.main, expected, demand)


def _summary(system: str, main: Node, methods: Mapping[str, Node]) -> Json:
    if not has_links(system):
        return {"main": {"type": str(main.type)}}
    return {
        "main": {"type": str(main.type)} | _sharing(main.context.coeffects.items()),
        "methods": {
            key: _sharing(zip(root.signature.names, root.signature.coeffects, strict=True))
            for key, root in methods.items()
        },
    }


def _sharing(coeffects: Iterable[tuple[str, Links]]) -> Json:
    classes: dict[Link, list[str]] = {}
    for x, links in coeffects:
        classes.setdefault(links.name, []).append(x)
    groups = [sorted(xs) for name, xs in classes.items() if name > RES and len(xs) > 1]
    return {"result": sorted(classes.get(RES, [])), "groups": sorted(groups)}
