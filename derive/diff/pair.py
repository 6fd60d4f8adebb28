"""Two versions of one derivation."""

from derive.core.derivation import Node
from derive.core.report import Report
from derive.diff.alignment import Alignment
from derive.diff.changes import ChangeSite
from derive.diff.items import Describe, Subterm


class Pair:
    """`is_renaming` tells variables by where they are declared, and not by their names."""

    def __init__(
        self,
        old: Report,
        new: Report,
        method: str | None,
        describe: Describe,
        *,
        is_renaming: bool = False,
    ) -> None:
        self.old, self.new, self.method, self.is_renaming = old, new, method, is_renaming
        self.roots = old.select(method).root, new.select(method).root
        self.alignment = Alignment(*self.roots, describe, is_renaming=is_renaming)

    def places(self, item: Subterm) -> tuple[ChangeSite, ChangeSite]:
        """In the old version and in the new, for an item of the new."""
        opposite = self.alignment.opposite(item)
        return ChangeSite.of_item(self.method, opposite), ChangeSite.of_item(self.method, item)

    def around(self, number: int, node: Node, *, is_new: bool) -> tuple[ChangeSite, ChangeSite]:
        """In the old version and in the new, for a node of either."""
        opposite = self.alignment.opposite(self.alignment.item_of[node])
        here, there = (
            ChangeSite.of_node(self.method, number, node),
            ChangeSite.of_item(self.method, opposite),
        )
        return (there, here) if is_new else (here, there)
