"""The rules of each system, as they are displayed and as `derive.coe.rules` interprets them."""

from pathlib import Path

from derive.core.books import Book

_FOLDER = Path(__file__).parent

BOOKS = {
    "standard": Book(_FOLDER, ("standard",), ("reduction",)),
    "sharing": Book(_FOLDER, ("sharing",), ("reduction",)),
    "modifiers": Book(_FOLDER, ("modifiers",), ("reduction",)),
    "recovery": Book(_FOLDER, ("modifiers", "recovery"), ("reduction",), ("t-prom", "t-share")),
}
