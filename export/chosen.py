"""The derivations that a report or a listing shows, and how much of each."""

from collections.abc import Collection
from typing import Literal, TypeAlias, TypedDict, Unpack

from msgspec import Struct

from derive.core.report import Address, Report, Selection
from export.layout import shown

View: TypeAlias = Literal["outline", "tree"]
VIEWS = ("outline", "tree")


class Folding(TypedDict):
    depth: int | None
    folded: Collection[str | int]
    focus: bool


class PartOptions(Folding):
    """The keywords that choose a part of a report."""

    method: str | None
    node: str | int | None


class ShownDerivation(Struct, frozen=True, eq=False):
    """If a person wrote the derivation, `report` is on that one alone."""

    report: Report
    selection: Selection
    folds: frozenset[int]

    @property
    def title(self) -> str:
        """With program text between backquotes."""
        address, picked = self.selection.address, self.report.picked
        owner = f"`{address.method}`" if address.method else "The main expression"
        if picked and self.report.audit:
            claim = picked.claim
            file = f" of `{claim.source.name}`" * (len(self.report.audit.sources) > 1)
            owner = f"Line {claim.line}{file}"
        return owner if address.number == 1 else f"{owner}, from node {address}"

    @property
    def ok(self) -> bool:
        return self.report.ok if self.report.picked else self.selection.node.ok


def entries(
    report: Report,
    method: str | None = None,
    node: str | int | None = None,
    *,
    depth: int | None = None,
    folded: Collection[str | int] = (),
    focus: bool = False,
) -> list[ShownDerivation]:
    """The derivation asked for, or else all of them.

    An address with no method is in the main derivation, unless `method` or `node` says otherwise.
    """
    if report.main is None:
        return []
    parts = report.parts()
    main = next(part for part in parts if part.main is report.main)
    if method is not None or node is not None:
        found = [(main, main.select(method, node), list(folded))]
    else:
        owners: dict[str | None, list[str | int]] = {}
        for address in folded:
            owners.setdefault(report.select(node=address).address.method, []).append(address)
        found = [
            (part, Selection(root, root, Address(key, 1)), owners.get(key, []) * (part is main))
            for part in parts
            for key, root in part.derivations()
        ]
    return [
        ShownDerivation(
            part, at, shown.folds(at, depth=depth, folded=shown.numbers_of(at, own), focus=focus)
        )
        for part, at, own in found
    ]


def listed(
    report: Report, method: str | None, node: str | int | None, **folding: Unpack[Folding]
) -> list[ShownDerivation]:
    """As `entries`, but of a program only one derivation: the main one, unless asked."""
    is_main = method is None and node is None and not report.audit
    return entries(report, method, 1 if is_main else node, **folding)
