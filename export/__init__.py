"""Derivations as LaTeX, pictures, text, Markdown and HTML.

The public API is the names in `__all__`. Each is imported when it is first used, so that a program
that only checks loads no typesetter.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from export.latex import to_latex

__all__ = ["to_latex"]

_HOMES = {"to_latex": "export.latex"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
