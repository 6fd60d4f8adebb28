"""A drawing of boxes, arrows and text, for a medium that has points. y grows downwards."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from msgspec import Struct

from export.layout.glyphs import Lines
from export.layout.page import Page

Point: TypeAlias = tuple[float, float]
Look: TypeAlias = Literal["class", "result class", "object", "imm", "sealed"]


class Rectangle(Struct, frozen=True):
    """A rectangle. One that `is_sample` stands in the key, and is too small for round corners."""

    look: Look
    corner: Point
    opposite: Point
    is_sample: bool = False


class Stroke(Struct, frozen=True):
    """An arrow from a field or from `res`, or the rule under an object's name."""

    role: Literal["field", "result", "rule"]
    points: Sequence[Point]


class Writing(Struct, frozen=True):
    """`at` is the middle of its left side."""

    at: Point
    lines: Lines


Mark: TypeAlias = Rectangle | Stroke | Writing


class Sheet(Struct, frozen=True):
    """The marks are in the order of drawing. `skip` is the space above."""

    marks: Sequence[Mark]
    width: float
    height: float
    skip: float


class Diagram(Struct, frozen=True):
    """A page may end between any two `rows`."""

    title: str
    page: Page
    rows: Sequence[Sheet]
