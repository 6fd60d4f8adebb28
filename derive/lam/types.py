"""Grades and types. A type may be deep, so nothing here recurses."""

from collections.abc import Iterator
from typing import Any, Final, TypeAlias

from msgspec import Struct


class Grade(Struct, frozen=True):
    """An element of a semiring, with how it is written."""

    value: Any
    text: str

    def __str__(self) -> str:
        return self.text


class Base(Struct, frozen=True):
    text: str

    def __str__(self) -> str:
        return self.text


class Function(Struct, frozen=True, eq=False):
    """`parameter` -{`grade`}-> `result`."""

    parameter: "Type"
    grade: Grade
    result: "Type"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and next(differences(self, other), None) is None

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(str(self))

    def __str__(self) -> str:
        out: list[str] = []
        todo: list[Type | str] = [self]
        while todo:
            t = todo.pop()
            if not isinstance(t, Function):
                out.append(str(t))
                continue
            todo += (t.result, f" -{{{t.grade}}}-> ")
            todo += (")", t.parameter, "(") if isinstance(t.parameter, Function) else (t.parameter,)
        return "".join(out)

    __repr__ = __str__


Type: TypeAlias = Base | Function

INT: Final = Base("int")
UNKNOWN: Final = Base("?")  # of a term that has an error, which then causes no other


def differences(a: Type, b: Type) -> Iterator[tuple[Type, Type]]:
    """The parts that differ: in their grades if both are functions, and otherwise in shape."""
    todo = [(a, b)]
    while todo:
        a, b = todo.pop()
        if a is b:
            continue
        if isinstance(a, Function) and isinstance(b, Function):
            if a.grade != b.grade:
                yield a, b
            todo += ((a.result, b.result), (a.parameter, b.parameter))
        elif a != b:
            yield a, b
