"""Derives every method, with the least signatures that make them all well typed."""

from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from typing import TypeAlias

from derive.coe.typing import rules
from derive.coe.typing.calculation import Budget
from derive.coe.typing.class_table import ClassTable, MethodInfo
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.infer import TypeChecker
from derive.coe.typing.judgement import Node
from derive.coe.typing.signatures import Signature, incoherence, least_signature
from derive.support.progress import advance

Callers: TypeAlias = Mapping[str, set[str]]


def derive_methods(
    table: ClassTable, budget: Budget
) -> tuple[dict[str, Node], dict[str, Signature], Callers]:
    signatures = {key: least_signature(method) for key, method in table.methods.items()}
    callers: Callers = {key: set() for key in table.methods}
    return settle(table, table.methods, signatures, callers, budget), signatures, callers


def settle(
    table: ClassTable,
    keys: Iterable[str],
    signatures: dict[str, Signature],
    callers: Callers,
    budget: Budget,
) -> dict[str, Node]:
    """Derives the methods `keys`, and any method whenever a signature that it used has grown.

    So each derivation that is kept, with its failures, was made against the final signatures. A
    failed side condition leaves the links as they would have been, so the iteration is monotone.
    """
    derivations: dict[str, Node] = {}
    callees: dict[str, list[str]] = {}
    stale: set[str] = set()

    def update(key: str) -> set[str]:
        """Derives a method, and returns those that have just become stale."""
        advance("checking methods", len(derivations), len(table.methods))
        before = signatures[key]
        derivations[key], callees[key] = _derive(table, table.methods[key], signatures, budget)
        for callee in callees[key]:
            callers[callee].add(key)
        stale.discard(key)
        affected = callers[key] - stale if signatures[key] != before else set()
        stale.update(affected)
        return affected

    # The call graph depends on types, so the first round is what finds it.
    for key in keys:
        update(key)
    rank = _callees_first(callees) if stale else {}
    queue = sorted((rank.get(key, 0), key) for key in stale)
    while queue:
        for key in update(heappop(queue)[1]):
            heappush(queue, (rank.get(key, 0), key))
    return derivations


def _derive(
    table: ClassTable, method: MethodInfo, signatures: dict[str, Signature], budget: Budget
) -> tuple[Node, list[str]]:
    inference = TypeChecker(
        table, signatures, dict(zip(method.names, method.types, strict=True)), budget
    )
    demand = Demand("result", owner=method.key, span=method.declaration.result.span)
    body = inference.derive(method.declaration.body, method.result, demand)
    signatures[method.key] = least_signature(method, body.context)
    node = rules.t_meth(inference.c, body, method, signatures[method.key])
    fault = incoherence(method, body.context)
    return node.failed(fault) if fault else node, list(inference.callees)


def _callees_first(callees: dict[str, list[str]]) -> dict[str, int]:
    """Ranks in post-order, so that a cycle settles before its callers are derived again."""
    rank: dict[str, int] = {}
    entered: set[str] = set()
    todo = [(key, False) for key in callees]
    while todo:
        key, leaving = todo.pop()
        if leaving:
            rank[key] = len(rank)
        elif key not in entered:
            entered.add(key)
            todo.append((key, True))
            todo.extend((callee, False) for callee in callees.get(key, ()))
    return rank
