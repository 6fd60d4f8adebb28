"""One self-contained page: the source beside a foldable tree."""

from export.html.page import to_html

__all__ = ["to_html"]
