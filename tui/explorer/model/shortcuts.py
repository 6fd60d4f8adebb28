"""What a user is told of a command, apart from what it does."""

from collections.abc import Mapping, Sequence

from msgspec import Struct


class Shortcut(Struct, frozen=True):
    """`keys` are Textual's names, separated by spaces."""

    name: str
    keys: str
    title: str


# Under each heading, rows: a command, or a command and its opposite.
Groups = Mapping[str, Sequence[Sequence[Shortcut]]]
