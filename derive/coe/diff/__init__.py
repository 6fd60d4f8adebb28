"""The changes of meaning that only this calculus has."""

from derive.coe.diff.sharing import sharing_changes
from derive.coe.diff.signatures import method_changes
from derive.coe.syntax.types import has_links
from derive.diff.changes import Change
from derive.diff.pair import Pair


def changes(pair: Pair) -> list[Change]:
    """The changes in a method's signature, and in sharing, between two derivations."""
    tracked = has_links(pair.old.system) and has_links(pair.new.system)
    sharing = list(sharing_changes(pair)) if tracked else []
    return [*(method_changes(pair, sharing) if pair.method else ()), *sharing]
