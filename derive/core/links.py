"""Sharing coeffects: finite sets of links.

Literal link sets grow with the depth of a derivation, so a set is kept as the union that made it
and is listed only on demand.
"""

from typing import Final, TypeAlias

from msgspec import Struct

Link: TypeAlias = int  # fresh links count from 1, anew in each derivation

RES: Final[Link] = 0
NO_LINK: Final[Link] = -1


class Links(Struct, frozen=True, eq=False):
    """A set of links.

    `name` is the one link that compact notation shows for the set: `RES` exactly when the set has
    it. The other links are the names, but for `RES`, of everything below `parts`. In a closed
    context, two variables share exactly when their sets have the same name.
    """

    name: Link
    parts: "tuple[Links, ...]" = ()

    def exact(self) -> list[Link]:
        """Every link of the set, in the order of creation."""
        seen, todo = {self}, [self]
        while todo:
            for part in todo.pop().parts:
                if part not in seen:
                    seen.add(part)
                    todo.append(part)
        return sorted(({part.name for part in seen} - {RES} | {self.name}) - {NO_LINK})

    def __or__(self, other: "Links") -> "Links":
        if self is other or other is NO_LINKS:
            return self
        if self is NO_LINKS:
            return other
        # The older name wins, so that a link keeps its name from premise to conclusion.
        return Links(min(self.name, other.name), (self, other))

    def replace_res(self, scalar: "Links") -> "Links":
        """`scalar` ◁ self, for a set that has res and a scalar that is not empty."""
        return Links(scalar.name, (scalar, self)) if self.parts else scalar

    def __repr__(self) -> str:
        return f"Links({self.exact()})"


NO_LINKS: Final = Links(NO_LINK)
RESULT: Final = Links(RES)
