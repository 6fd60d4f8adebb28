"""The selected subderivation as LaTeX."""

from collections.abc import Callable
from functools import partial

from msgspec import Struct

from derive.core.errors import DeriveError
from derive.notation import LinkMode
from tui.explorer.model.view import View


class Figure(Struct, frozen=True):
    """The choices of the last export."""

    style: str = "paper"
    width: str = "acmsmall"
    fragment: bool = False
    omits_folded: bool = True


def typesetter(view: View, figure: Figure) -> Callable[[], str]:
    """The work to be done off the UI thread, for the view as it is now."""
    document, address = view.document, view.document.address(view.cursor)
    if address is None:
        raise DeriveError("this error has no derivation to typeset")
    first = document.roots[address.method] - 1
    folded = [item - first for item in folds_within(view)] if figure.omits_folded else []

    def typeset(links: LinkMode) -> str:
        from export.latex import to_latex

        return to_latex(
            document.report,
            method=address.method,
            node=address.number,
            links=links,
            style=figure.style,
            width=figure.width,
            fragment=figure.fragment,
            folded=folded,
        )

    return partial(typeset, view.links)


def folds_within(view: View) -> list[int]:
    """The selected node's own fold does not count, or there would be no figure."""
    end = view.document.end(view.cursor)
    return [item for item in view.folds.folded if view.cursor < item < end]
