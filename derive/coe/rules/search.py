"""Searches for a program that changed rules accept, and whose run breaks a guarantee.

It draws small uses of one rule, and keeps those in which the rule claims more than ours would. Each
is put in surroundings that would observe the difference, and run. A kind of use that has claimed
more is drawn again more often. The draws are seeded, so one input has one answer.
"""

import random
from collections.abc import Iterator
from functools import partial
from typing import Final, cast

from msgspec import Struct

from derive.coe.rules.candidates import some_use, some_variables, surroundings
from derive.coe.rules.checking import Applied, InterpretedChanges, changes_of
from derive.coe.rules.compare import claims_more
from derive.coe.rules.interpreter import Conclusion, Instance
from derive.coe.rules.minimise import minimised
from derive.coe.rules.probes import Probe, probes
from derive.coe.rules.watch import Damage, watch
from derive.coe.syntax.parser import parse
from derive.coe.syntax.types import Type
from derive.coe.type_checker import derive_main
from derive.coe.typing.calculation import Budget
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.fixpoint import derive_methods
from derive.coe.typing.judgement import Node
from derive.coe.typing.program import CheckedProgram, main_of, methods_of, program_of
from derive.core.derivation import Product
from derive.core.errors import DeriveError, ParseError
from derive.core.report import Address, Report
from derive.core.source import Source
from derive.support.progress import advance, listening

BUDGET: Final = 2000  # programs for each rule, unless the user asks for another number

_FINDS: Final = 4  # counterexamples, of which the shortest is reported
_FURTHER: Final = 300  # programs to try for those, once there is one
_DRAWS: Final = 10  # for each program of the budget, after which all small uses have been seen


class UnsafeProgram(Struct, frozen=True, eq=False):
    """A counterexample. `report` is on the minimised program, under the changed rules."""

    report: Report
    damage: Damage


class SearchResult(Struct):
    """What a search found, and how much it tried."""

    counterexample: UnsafeProgram | None = None
    checked: int = 0  # programs
    first: int = 0  # how many had been checked at the first counterexample
    uses: int = 0  # of the rule, in an expression that the changed rules accept
    bolder: int = 0  # those uses in which it claims more than ours
    runs: int = 0


def search(
    name: str, changes: InterpretedChanges, budget: int = BUDGET, seed: int = 0
) -> SearchResult:
    """For a counterexample that needs the change to the rule `name`.

    If that rule is not changed, every use of it is tried, and any counterexample counts.
    """
    result = SearchResult()
    others = (rule for rule in changes.rules.values() if rule.name != name)
    without = changes_of(changes.system, changes.origin, others)

    def shows(text: str, may_erase: bool = True) -> bool:
        confirmed = _confirmed(text, changes)
        if not confirmed or (not may_erase and _erases_capsule(confirmed.report)):
            return False
        return name not in changes.rules or not _confirmed(text, without)

    found: list[tuple[bool, int, str]] = []
    for text in _programs(name, changes, budget, random.Random(seed), result):
        if result.checked >= budget:
            break
        report = accepted(text, changes)
        result.checked += 1
        result.runs += report is not None
        if report and _damage(report) and shows(text):
            erases = _erases_capsule(report)
            if not (erases and found):
                small = minimised(text, partial(shows, may_erase=erases))
                found.append((erases, len(small), small))
            result.first = result.first or result.checked
        if result.first and (len(found) >= _FINDS or result.checked > result.first + _FURTHER):
            break
    if found:
        system = f"system {changes.system};\n" * (changes.system != "modifiers")
        result.counterexample = _confirmed(system + min(found)[2], changes)
    return result


def _erases_capsule(report: Report) -> bool:
    """Whether ∅ × Γ drops a caps variable. The paper does not say if `x :∅ T` counts as a use of
    `x`, so a counterexample that needs no answer is better."""
    steps = (step for _, root in report.derivations() for n in root.walk() for step in n.steps)
    erased = (s.operand for s in steps if isinstance(s, Product) and not s.result.types)
    return any(cast(Type, t).is_linear for context in erased for t in context.types.values())


def _programs(
    name: str, changes: InterpretedChanges, budget: int, rng: random.Random, result: SearchResult
) -> Iterator[str]:
    system, all_probes = changes.system, probes(name, changes.system)
    promising: list[tuple[Probe, tuple[str, ...]]] = []
    seen = set()
    for _ in range(budget * _DRAWS):
        if result.checked >= budget:
            return
        advance(f"searching for a counterexample to {name}", result.checked, budget)
        if promising and rng.random() < 0.4:
            probe, variables = rng.choice(promising)
        else:
            probe, variables = rng.choice(all_probes), some_variables(system, rng)
        use = some_use(probe, variables, system, rng)
        if use in seen:
            continue
        seen.add(use)
        result.checked += 1
        if not (report := accepted(use.alone, changes)):
            continue
        result.uses += 1
        if any(bolder_steps(report, name, changes)):
            result.bolder += 1
            promising += [(probe, variables)] * ((probe, variables) not in promising)
        elif name in changes.rules and (promising or result.checked < budget / 2):
            continue  # the other uses get a turn only where none is bolder
        yield from surroundings(use, main_of(report), program_of(report).table)


def bolder_steps(
    report: Report, name: str, changes: InterpretedChanges
) -> Iterator[tuple[Address, Node, Instance]]:
    """The steps at which the changed rule `name` claims more than ours would."""
    for method, root in ((None, main_of(report)), *methods_of(report).items()):
        for number, node in enumerate(root.walk(), 1):
            for applied in node.conditions if node.changed and node.rule == name else ():
                if isinstance(applied, Applied) and claims_more(
                    Conclusion(node.context, node.type), changes.rules[name], applied.instance
                ):
                    yield Address(method, number), node, applied.instance


def accepted(text: str, changes: InterpretedChanges) -> Report | None:
    """The report on a program, if it is well typed. No time is spent on explaining its errors."""
    source = Source(text, "counterexample.coe")
    with listening(lambda *_: None):  # the progress of so small a check is noise
        try:
            program = parse(source)
        except ParseError:  # a deletion has left a `return` outside a method, say
            return None
        table, budget = ClassTable(program, changes.system, changes), Budget()
        methods, signatures, callers = derive_methods(table, budget)
        main = derive_main(program, table, signatures, budget)
    if table.errors or not all(root.ok for root in (main, *methods.values())):
        return None
    checked = CheckedProgram(program, table, signatures, callers)
    return Report(source, changes.system, (), main, methods, program=checked, rules=changes)


def _damage(report: Report) -> Damage | None:
    try:
        with listening(lambda *_: None):
            return watch(report)
    except DeriveError:  # it has an error of plain types, so it has no run
        return None


def _confirmed(text: str, changes: InterpretedChanges) -> UnsafeProgram | None:
    """Checks and runs a program from its text."""
    report = accepted(text, changes)
    damage = report and _damage(report)
    return UnsafeProgram(report, damage) if report and damage else None
