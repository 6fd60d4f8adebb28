"""Recursion without Python's call stack, since a long block is a deep tree."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")

# Write `x = yield f(...)` where plain recursion would write `x = f(...)`.
Recursion: TypeAlias = Generator[Any, Any, T]


def trampoline(call: Recursion[T]) -> T:
    """The result of `call`. An exception in any nested call ends them all."""
    callers: list[Recursion[Any]] = []
    value: Any = None
    while True:
        try:
            callee = call.send(value)
        except StopIteration as returned:
            if not callers:
                result: T = returned.value
                return result
            call, value = callers.pop(), returned.value
        else:
            callers.append(call)
            call, value = callee, None
