"""Finds what our own figures say of a calculation in words: what is joined, and what sealed."""

from collections.abc import Iterator

from derive.written.tex.engine.words import Location, Row


def remarks(row: Row) -> Iterator[Row]:
    """`x joins {ℓ} and {res}`, perhaps with `into {…}`, `σ seals x, y`, and `x now sealed`."""
    drawn: set[Location] = set()
    for at, word in enumerate(row[:-1]):
        is_lookup = word.text in ("fields", "mtype") and word.font != "text"
        if is_lookup and word.place.figures and row[at + 1].text != "(":
            yield row[at : at + 3]  # a look-up that has lost its bracket
        if word.text.endswith("drv memory") and row[at + 1].text == "]" and word.place not in drawn:
            drawn.add(word.place)
            yield [word]  # the options of a drawing of ours
        if at and word.font == "text" and word.place.figures:
            if word.text == "joins" and row[at + 1].text[0] in "{∅":
                yield row[at - 1 : _after_sets(row, at + 1) or at + 2]
            elif word.text == "now" and row[at + 1].text in ("sealed", "imm"):
                yield [*_listed_before(row, at), word, row[at + 1]]
            elif word.text == "seals" and row[at - 1].text[0] == "σ":
                yield [row[at - 1], word, *_sealed(row, at + 1)]


def _after_sets(row: Row, at: int) -> int | None:
    for joiner in ("and", "into", ""):
        if at == len(row):
            return None
        if row[at].text == "{":
            at = next((i for i in range(at, len(row)) if row[i].text == "}"), at)
        at += 1
        if at == len(row) or row[at].text != joiner:
            return at if joiner != "and" else None
        at += 1
    return at


def _listed_before(row: Row, at: int) -> Row:
    start = at - 1
    while start > 1 and row[start - 1].text == ",":
        start -= 2
    return row[start:at]


def _sealed(row: Row, at: int) -> Row:
    """The variables, without the reasons that stand in brackets between them."""
    found: Row = []
    while at < len(row) and row[at].is_name and row[at].font != "text":
        found.append(row[at])
        at += 1
        if at < len(row) and row[at].text == "(":
            at = next((i + 1 for i in range(at, len(row)) if row[i].text == ")"), at)
        if at == len(row) or row[at].text != ",":
            break
        at += 1
    return found
