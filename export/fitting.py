"""Fits a Markdown report to a number of characters, and says what that left out."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from msgspec import Struct

from derive.core.errors import DeriveError, count

COMMENT = 65_536  # characters: GitHub refuses a longer comment
_APART = "\n\n"


class ReportItem(Struct, frozen=True, eq=False):
    """Room goes to the lowest `rank` first. Ranks up to 0 are for findings: if one is left out, so
    is all that ranks after it.

    `shorter` gives versions that say less.
    """

    text: str
    rank: int = 0
    shorter: Callable[[], Iterable[str]] = tuple


class Section(Struct, frozen=True, eq=False):
    """`noun` is what one item is called. `between` stands between two."""

    heading: str
    noun: str
    items: Sequence[ReportItem]
    between: str = _APART


def fitted(head: str, sections: Sequence[Section], most: int | None, end: str = "\n") -> str:
    """All that there is, or what fits in `most` characters. `head` always stays."""
    texts = {item: item.text for section in sections for item in section.items}
    whole = _joined(head, sections, texts) + end
    if most is None or len(whole) <= most:
        return whole
    worst: tuple[dict[ReportItem, str], ...] = (
        {},
        dict.fromkeys(texts, ""),
    )  # all is left out, and all is shortened
    note = sum(len(_note(sections, kept, len(whole))) for kept in worst)
    least = len(head) + len(_APART) + note + len(end)
    if most < least:
        raise DeriveError(
            f"the report cannot fit in {count(most, 'character')}: "
            f"its verdict, and the note of what is left out, need {min(least, len(whole)):,}"
        )
    kept = _kept(sections, most - least)
    return f"{_joined(head, sections, kept)}{_APART}{_note(sections, kept, most)}{end}"


def too_long(text: str) -> tuple[str, ...]:
    """A warning, if GitHub would refuse the text as a comment."""
    if len(text) <= COMMENT:
        return ()
    return (
        f"the Markdown has {len(text):,} characters, and GitHub refuses a comment of more than "
        f"{COMMENT:,}: --max-chars {COMMENT} fits it",
    )


def _kept(sections: Sequence[Section], room: int) -> dict[ReportItem, str]:
    """Each rank's items get their shortest versions, and then in turn the longest that fit."""
    kept: dict[ReportItem, str] = {}
    unopened = set(sections)
    ranked = sorted(((x, s) for s in sections for x in s.items), key=lambda pair: pair[0].rank)
    for rank, group in groupby(ranked, key=lambda pair: pair[0].rank):
        versions: dict[ReportItem, list[str]] = {}
        is_cut = False
        for item, section in group:
            own = sorted((*item.shorter(), item.text), key=len)
            cost = len(own[0]) + len(_APART)
            cost += (len(section.heading) + len(_APART)) * (section in unopened)
            if is_cut := cost > room:
                break
            room -= cost
            unopened.discard(section)
            versions[item] = [text for text in own if len(text) < len(item.text)] + [item.text]
        for item, own in versions.items():
            kept[item] = [text for text in own if len(text) - len(own[0]) <= room][-1]
            room -= len(kept[item]) - len(own[0])
        if is_cut and rank <= 0:
            break
    return kept


def _joined(head: str, sections: Sequence[Section], texts: dict[ReportItem, str]) -> str:
    blocks = [head]
    for section in sections:
        if body := section.between.join(texts[x] for x in section.items if x in texts):
            blocks += filter(None, (section.heading, body))
    return _APART.join(blocks)


def _note(sections: Sequence[Section], kept: dict[ReportItem, str], most: int) -> str:
    def listed(verb: str, holds: Callable[[ReportItem], bool]) -> str:
        numbers = ((sum(map(holds, section.items)), section.noun) for section in sections)
        counts = ", ".join(count(number, noun) for number, noun in numbers if number)
        return f" {verb}: {counts}." if counts else ""

    left_out = listed("Left out", lambda item: item not in kept)
    shortened = listed("Shortened", lambda item: kept.get(item, item.text) != item.text)
    return f"**Cut to fit {most:,} characters.**{left_out}{shortened}"
