"""Derivations as LaTeX, pictures, text, Markdown and HTML.

The public API is the names in `__all__`. Each is imported when it is first used, so that a program
that only checks loads no typesetter.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from export.html import to_html
    from export.latex import to_latex
    from export.markdown import to_markdown

__all__ = ["to_html", "to_latex", "to_markdown"]

_HOMES = {"to_html": "export.html", "to_latex": "export.latex", "to_markdown": "export.markdown"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
