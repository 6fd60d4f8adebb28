"""The two flat tables of a certificate, and its layout as text."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeAlias

from msgspec import json

from derive.core.context import C, T
from derive.core.derivation import Node
from derive.core.json import Json
from derive.support.trampoline import Recursion, trampoline

# A term's kind and labels, and then its parts.
Shape: TypeAlias = tuple[tuple[str, ...], Sequence[Any]]


class Tables(Generic[T, C]):
    def __init__(
        self, shape: Callable[[Any], Shape], describe: Callable[[Node[T, C]], Json]
    ) -> None:
        self._shape = shape
        self._describe = describe
        self._terms: dict[tuple[str | int, ...], int] = {}
        self._met: dict[int, tuple[int, object]] = {}  # by id, with the term to keep that id taken
        self._nodes: list[Json] = []

    def term(self, term: object) -> int:
        """The index of a term. Equal terms have one."""
        met = self._met.get(id(term))
        return met[0] if met else trampoline(self._term(term))

    def _term(self, term: object) -> Recursion[int]:
        labels, parts = self._shape(term)
        indices = []
        for part in parts:
            met = self._met.get(id(part))
            indices.append(met[0] if met else (yield self._term(part)))
        index = self._terms.setdefault((*labels, *indices), len(self._terms))
        self._met[id(term)] = (index, term)
        return index

    def derivation(self, root: Node[T, C]) -> int:
        """Adds the nodes, premises first, and gives the index of the last."""
        backwards, todo = [], [root]
        while todo:
            backwards.append(todo.pop())
            todo += backwards[-1].premises
        waiting: list[int] = []
        for node in reversed(backwards):
            first = len(waiting) - len(node.premises)
            entry = {"rule": node.rule, "premises": waiting[first:]} | self._describe(node)
            waiting[first:] = [len(self._nodes)]
            self._nodes.append(entry | {"failed": True} if node.failure else entry)
        return waiting[0]

    def kinds(self) -> set[str]:
        """The kinds of all the terms so far."""
        return {str(entry[0]) for entry in self._terms}

    def certificate(self, head: Json, version: int = 1) -> str:
        tables = {"terms": list(self._terms), "nodes": self._nodes}
        return layout({"format": "derive-certificate", "version": version} | head | tables)


def layout(certificate: Json) -> str:
    """JSON with a line for each entry of a list, so that it reads and diffs well."""
    entries = []
    for key, value in certificate.items():
        if isinstance(value, list) and value:
            text = b"[\n  " + b",\n  ".join(map(json.encode, value)) + b"\n ]"
        else:
            text = json.encode(value)
        entries.append(f'"{key}": {text.decode()}')
    return "{" + ",\n ".join(entries) + "}\n"
