"""Where a system's rules are written down."""

from pathlib import Path

from msgspec import Struct


class Book(Struct, frozen=True):
    """Names `.rules` files of `folder`, in order. A rule replaces an earlier one of its name.

    The folder's `operators.rules` defines what they use.
    """

    folder: Path
    typing: tuple[str, ...]
    reduction: tuple[str, ...]
    left_out: tuple[str, ...] = ()
