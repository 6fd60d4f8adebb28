"""The outcome of checking a program, and the addresses of its nodes."""

from collections.abc import Iterator, Mapping

from msgspec import Struct
from msgspec.structs import replace

from derive.core.audit import Derivation, WrittenAudit
from derive.core.derivation import Node, failures
from derive.core.display import as_html
from derive.core.errors import DeriveError, Diagnostic, Fix, count, nearest
from derive.core.json import Json
from derive.core.rules import ChangedRules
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


class CheckedSource(Struct, frozen=True, eq=False):
    """A calculus's own record of what it checked, for running and for certificates."""


class Report(Struct, frozen=True, eq=False):
    """A program's derivations and errors. After a syntax error, `main` is None.

    For a file that a person wrote, the errors are the findings, and `main` is the derivation that
    is `picked`, or else the first with a mistake, or else the first.
    """

    source: Source
    system: str
    errors: tuple[Diagnostic, ...]
    main: Node | None = None
    methods: Mapping[str, Node] = {}
    summary: Mapping[str, object] = {}  # "main" and "methods" of `derive check --json`
    program: CheckedSource | None = None
    step: int = 0  # `main` types the configuration after so many steps
    certificate: str | None = (
        None  # the one that it was read from; `source` is then printed from it
    )

    audit: WrittenAudit | None = None  # of the whole file, if a person wrote the derivations
    picked: Derivation | None = None  # the one that this report is narrowed to
    hides_filled: bool = False
    rules: ChangedRules | None = None  # those that were used in place of ours
    warnings: tuple[Diagnostic, ...] = ()  # they leave the verdict alone

    @property
    def ok(self) -> bool:
        return not self.errors

    def require_program(self, purpose: str) -> None:
        """Refuses what makes no sense for derivations that a person wrote."""
        if self.audit:
            raise DeriveError(
                f"{self.source.name} has written derivations, and {purpose} needs a program: "
                "`derive audit` judges them"
            )

    def source_of(self, error: Diagnostic) -> Source:
        """The file that an error's spans are in."""
        return self.audit.sources[error.file] if self.audit and error.file else self.source

    def pick(self, derivation: Derivation) -> "Report":
        """The report on one of an audit's derivations, with its source and its findings."""
        assert self.audit is not None
        return replace(
            self,
            source=derivation.source,
            system=derivation.system,
            errors=self.audit.shown(derivation.findings, not self.hides_filled),
            main=derivation.as_written if self.hides_filled else derivation.root,
            picked=derivation,
            rules=derivation.rules,
        )

    def at_line(self, place: str | int) -> "Report":
        """The report on the derivation at a line: `12`, or `proofs.tex:12` in an included file."""
        if self.audit is None:
            raise DeriveError(f"{self.source.name} is neither a .drv file nor a manuscript")
        file, _, digits = str(place).strip().rpartition(":")
        if not (digits.isascii() and digits.isdigit() and len(digits) < 20):
            raise DeriveError(f"`{place}` is not a line: write 12, or proofs.tex:12")
        names = (name for name in self.audit.sources if f"/{name}".endswith(f"/{file}"))
        return self.pick(self.audit.at(int(digits), next(names, file or self.source.name)))

    def parts(self) -> "list[Report]":
        """A report on each derivation that a person wrote. Any other report is its only part."""
        if self.audit is None or self.picked:
            return [self]
        return [self.pick(derivation) for derivation in self.audit.derivations]

    def with_filled(self, shown: bool) -> "Report":
        """The same, with or without what we supplied: missing steps, and the answers to holes."""
        if self.audit is None:
            return self
        main = self.main
        for d in self.audit.derivations:
            if main is d.root or main is d.as_written:
                main = d.root if shown else d.as_written
        errors = self.audit.shown((self.picked or self.audit).findings, shown)
        return replace(self, main=main, errors=errors, hides_filled=not shown)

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
        if self.main is None and self.audit:
            raise DeriveError(f"{self.source.name} has no derivation")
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
        head: Json = {"file": self.source.name, "ok": self.ok, "system": self.system}
        if self.step:
            head["step"] = self.step
        if self.rules:
            head["rules"] = {"file": self.rules.origin, "changed": list(self.rules.stated)}
        if self.audit:
            errors = [self.error_json(error) for error in self.errors]
            notes = [self.error_json(note) for note in self.audit.notes]
            return head | self.audit.to_json(self.picked) | {"errors": errors, "notes": notes}
        if self.warnings:
            head["warnings"] = [self.error_json(warning) for warning in self.warnings]
        if self.ok:
            return head | dict(self.summary)
        return head | {"errors": [self.error_json(error) for error in self.errors]}

    def error_json(self, error: Diagnostic) -> Json:
        line, column = self.source_of(error).position(error.span.start)
        place: Json = {"code": error.code, "line": line, "column": column}
        if error.file:
            place["file"] = error.file
        if error.where:
            place["where"] = error.where
        words = {"message": error.message, "notes": list(error.notes), "help": error.help}
        return place | words | {"mend": error.fix and self._fix_json(error.fix)}

    def _fix_json(self, fix: Fix) -> Json:
        keys = ("line", "column", "end_line", "end_column", "text")
        at = self.source.position
        edits = [(*at(edit.span.start), *at(edit.span.end), edit.text) for edit in fix.edits]
        return {"safe": fix.safe, "edits": [dict(zip(keys, e, strict=True)) for e in edits]}

    def _repr_html_(self) -> str | None:
        return as_html(self)

    def __repr__(self) -> str:
        return f"<Report of {self.source.name}: {count(len(self.errors), 'error')}>"
