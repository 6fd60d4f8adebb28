"""A memory as its derivation types it, for views that draw it."""

from msgspec import Struct

from derive.core.links import RES, Link


class Slot(Struct, frozen=True):
    field: str
    value: object  # a subject, for `Notation.write`
    target: str | None  # the reference that it holds


class Cell(Struct, frozen=True):
    reference: str
    type: object  # for `Notation.type`
    cls: str
    is_imm: bool
    seal: int | None
    slots: tuple[Slot, ...]
    sharing: Link | None  # its class in memory alone; None under `standard`
    linked: Link | None  # its class in the whole configuration

    @property
    def reaches_result(self) -> bool:
        return self.linked == RES


class Store(Struct, frozen=True):
    cells: tuple[Cell, ...]
    result: str | None  # the reference that the expression is, once it is one
