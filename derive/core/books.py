"""Where a system's rules are written down."""

from pathlib import Path

from msgspec import Struct


class Book(Struct, frozen=True):
    """Names `.rules` files of `folder`, in order. A rule replaces an earlier one of its name.

    What they use is defined in `operators.rules`, and for a file NAME in `NAME-operators.rules`.
    """

    folder: Path
    typing: tuple[str, ...]
    reduction: tuple[str, ...]
    left_out: tuple[str, ...] = ()
