"""Keeps a user's text from acting as Markdown or HTML."""

import re
from collections.abc import Iterable, Iterator
from html import escape

from export.safe import printable

_QUOTED = re.compile(r"`([^`]+)`")
_ACTIVE = re.compile(r"[\\`*_{}\[\]<>#|~$&!@]|:(?=\S)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?=\s)")


def code(text: str) -> str:
    """A code span, in which not even GitHub looks for mentions, links or emoji."""
    text = printable(text).replace("\n", " ")
    ticks = "`" * (_most_backquotes(text) + 1)
    pad = " " * (text[:1] in "` " or text[-1:] in "` ")
    return f"{ticks}{pad}{text}{pad}{ticks}"


def prose(text: str) -> str:
    """A message on one line, with what it has between backquotes as code."""
    parts = quoted_parts(" ".join(printable(text).split()))
    return "".join(
        code(part) if quoted else _ACTIVE.sub(r"\\\g<0>", part) for part, quoted in parts
    )


def quoted_parts(text: str) -> Iterator[tuple[str, bool]]:
    """The runs of a message, each with whether it stood between backquotes."""
    parts = _QUOTED.split(text)
    if any("`" in part for part in parts):  # the message quotes a backquote: pairing is a guess
        return iter([(text, True)])
    # Two spans with nothing between them would read as one with a longer fence.
    return (
        (part or " ", i % 2 == 1) for i, part in enumerate(parts) if part or 0 < i < len(parts) - 1
    )


def fenced(lines: Iterable[str]) -> str:
    text = printable("\n".join(lines))
    fence = "`" * max(3, _most_backquotes(text) + 1)
    return f"{fence}text\n{text}\n{fence}"


def folded(summary: str, block: str, *, is_open: bool = False) -> str:
    """GitHub reads Markdown inside `<details>` only after a blank line."""
    parts = quoted_parts(printable(summary).replace("\n", " "))
    title = "".join(f"<code>{escape(x)}</code>" if quoted else escape(x) for x, quoted in parts)
    return f"<details{' open' * is_open}>\n<summary>{title}</summary>\n\n{block}\n\n</details>"


def _most_backquotes(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)
