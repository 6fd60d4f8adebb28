"""The outcome of checking a program, and the addresses of its nodes."""

from collections.abc import Iterator, Mapping
from typing import Any

from msgspec import Struct

from derive.core.derivation import Node, failures
from derive.core.errors import DeriveError, Diagnostic, count, nearest
from derive.core.json import Json
from derive.core.source import Source


class Address(Struct, frozen=True):
    """A node's place: its number in pre-order, from 1. Written `7`, or `A.mix:7` in a method."""

    method: str | None
    number: int

    def __str__(self) -> str:
        return f"{self.method}:{self.number}" if self.method else str(self.number)

    @classmethod
    def parse(cls, text: str, method: str | None = None) -> "Address":
        owner, _, digits = text.strip().rpartition(":")
        if not (digits.isascii() and digits.isdigit() and len(digits) < 20):
            raise DeriveError(f"`{text}` is not an address: write 7, or A.mix:7 in a method")
        if owner and method and owner != method:
            raise DeriveError(f"the node {text} is not in the method {method}")
        return cls(owner or method, int(digits))


class Selection(Struct, frozen=True, eq=False):
    """A subderivation, with what a view needs to name its nodes and links."""

    root: Node  # of the whole derivation
    node: Node
    address: Address


class Program(Struct, frozen=True, eq=False):
    """A calculus's own record of what it checked, for running and for certificates."""


class Report(Struct, frozen=True, eq=False):
    """A program's derivations and errors. After a syntax error, `main` is None."""

    source: Source
    system: str
    errors: tuple[Diagnostic, ...]
    main: Node | None = None
    methods: Mapping[str, Node] = {}
    summary: Mapping[str, Any] = {}  # "main" and "methods" of `derive check --json`
    program: Program | None = None
    step: int = 0  # `main` types the configuration after so many steps
    certificate: str | None = (
        None  # the one that it was read from; `source` is then printed from it
    )

    @property
    def ok(self) -> bool:
        return not self.errors

    def derivations(self) -> Iterator[tuple[str | None, Node]]:
        """The main derivation, under None, and then each method's."""
        if self.main is not None:
            yield None, self.main
        yield from self.methods.items()

    def failures(self) -> Iterator[tuple[Address, Node]]:
        for method, root in self.derivations():
            for number, node in failures(root):
                yield Address(method, number), node

    def select(self, method: str | None = None, node: str | int | None = None) -> Selection:
        """The subderivation at the address `node`, in `method` or else in the main derivation."""
        address = Address.parse("1" if node is None else str(node), method)
        root = self._root(address.method)
        if not 1 <= address.number <= root.size:
            owner = address.method or "the main expression"
            raise DeriveError(
                f"there is no node {address}: the derivation of {owner} has "
                f"{count(root.size, 'node')}, numbered from 1"
            )
        return Selection(root, root.path(address.number)[-1][1], address)

    def _root(self, method: str | None) -> Node:
        if self.main is None:
            raise DeriveError(f"{self.source.name} has a syntax error, and so no derivation")
        if method is None:
            return self.main
        if method in self.methods:
            return self.methods[method]
        qualified = (name for name in self.methods if name.endswith(f".{method}"))
        near = next(qualified, None) or nearest(method, self.methods)
        hint = f"; did you mean `{near}`?" if near else ""
        raise DeriveError(f"{self.source.name} has no method `{method}`{hint}")

    def to_json(self) -> Json:
        """The object that `derive check --json` prints."""
        head = {"file": self.source.name, "ok": self.ok, "system": self.system}
        if self.ok:
            return head | dict(self.summary)
        return head | {"errors": [self.error_json(error) for error in self.errors]}

    def error_json(self, error: Diagnostic) -> Json:
        line, column = self.source.position(error.span.start)
        place = {"code": error.code, "line": line, "column": column}
        return place | {"message": error.message, "notes": list(error.notes), "help": error.help}

    def __repr__(self) -> str:
        return f"<Report of {self.source.name}: {count(len(self.errors), 'error')}>"
