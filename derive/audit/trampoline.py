"""Recursion on a stack of its own, since a term may be deeper than Python's."""

from collections.abc import Generator
from typing import Any, TypeVar

from derive.audit.refusal import PARSER_DEPTH, limit

R = TypeVar("R")


def unwound(goal: Generator[Any, Any, R]) -> R:
    """Runs a generator that yields another in place of calling it, and is sent its result."""
    stack: list[Generator[Any, Any, Any]] = [goal]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
            limit(len(stack), PARSER_DEPTH, "phrases may nest in a program")
        except StopIteration as stop:
            stack.pop()
            result = stop.value
    found: R = result
    return found
