"""The rules of each system, as they are displayed and as `derive.coe.rules` interprets them."""

from pathlib import Path

from derive.core.books import Book

_FOLDER = Path(__file__).parent

BOOKS = {
    "standard": Book(_FOLDER, ("standard", "added"), ("reduction",)),
    "sharing": Book(_FOLDER, ("sharing", "added"), ("reduction",)),
    "modifiers": Book(_FOLDER, ("modifiers", "added"), ("reduction",)),
    "recovery": Book(
        _FOLDER, ("modifiers", "recovery", "added"), ("reduction",), ("t-prom", "t-share")
    ),
}
