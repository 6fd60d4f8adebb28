"""Recursion without Python's call stack, since a long block is a deep tree."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")

# Write `x = yield f(...)` where plain recursion would write `x = f(...)`.
Recursion: TypeAlias = Generator[Any, Any, T]


def trampoline(call: Recursion[T]) -> T:
    """The result of `call`. An exception in a nested call is raised where that was yielded."""
    callers: list[Recursion[Any]] = []
    value: Any = None
    raised: Exception | None = None
    while True:
        try:
            callee = call.send(value) if raised is None else call.throw(raised)
        except StopIteration as returned:
            if not callers:
                result: T = returned.value
                return result
            call, value = callers.pop(), returned.value
            raised = None
        except Exception as error:
            if not callers:
                raise
            call, raised = callers.pop(), error
        else:
            callers.append(call)
            call, value, raised = callee, None, None
