"""Finds a rule's name, among an inference's labels or in what stands beside its bar."""

import re

from derive.audit.kernel import LAMBDA_RULES, OBJECT_RULES
from derive.written.tex.engine.words import TURNSTILES, InferenceBar, Row, Spacing, Word

_HYPHENS = ("-", "--", "_", "‐", "‑")
_BRACKETS = {"(": ")", "[": "]", "⟨": "⟩", "{": "}"}
_RULES = {rule[2:].replace("-", "") for rule in (*OBJECT_RULES, *LAMBDA_RULES)}
_BY = re.compile(r"(?:by|via)(?: (?:the )?rule)?|rule", re.IGNORECASE)
_WORDS = ("if", "while", "for")  # which begin a side condition more often than they name a rule
_MARKS = frozenset(("(", ")", "[", "]", "{", "}", "⟨", "⟩", ",", ";", ":", ".", "+", "and"))
_PARTS = 9  # words in the name of a rule that we know
_REACH = 60  # words beside a bar, which a side condition may fill

Found = tuple[int, int]


def _known(row: Row, start: int, end: int) -> tuple[int, bool] | None:
    """Where the name of a rule that we know ends, however it is spelt, and whether it has `t`."""
    letters, found = "", None
    for at in range(start, min(end, start + _PARTS)):
        word = row[at]
        if at > start and word.gap >= Spacing.WIDE:
            break
        if word.is_name:
            letters += word.text.casefold().replace("_", "").replace(" ", "")
            if letters in _RULES or (letters[0] == "t" and letters[1:] in _RULES):
                found = at + 1, letters not in _RULES
        elif at == start or word.text not in (*_HYPHENS, ".", ":"):
            break
    goes_on = found and found[0] < end and row[found[0]].text in _HYPHENS
    return None if goes_on else found


def _name_at(row: Row, start: int, end: int, is_sure: bool) -> Found | None:
    """`t-var` is sure to be a name. `(Var)` and small capitals are, right beside a bar."""
    closing = _BRACKETS.get(row[start].text)
    first = at = start + bool(closing)
    if at >= end or not row[at].is_name:
        return None
    at += 1
    while at + 1 < end and row[at].text in _HYPHENS and row[at + 1].is_name:
        at += 2
    word = row[first]
    is_ours = word.text.split()[-1] in ("t", "T") and at > first + 1
    known = _known(row, first, end)
    if known and known[0] >= at and known[1]:
        at, is_ours = known[0], True
    is_closed = bool(closing) and at < end and row[at].text == closing
    if is_ours or word.text[:2] in ("t_", "T_"):
        return (start, at + 1) if is_closed else (first, at)
    if is_sure or len(word.text) < 2 or word.font == "prose":
        return None
    if is_closed and len(word.text) > 2 and (closing != "{" or known):
        return start, at + 1
    is_known = known and word.font in ("text", "upright") and word.text.lower() not in _WORDS
    return (first, at) if (is_known or word.font == "capitals") and not closing else None


def _after_by(row: Row, start: int, end: int) -> int | None:
    """Where the words "by" or "by rule" end."""
    for stop in range(min(start + 3, end - 1), start, -1):
        if _BY.fullmatch(" ".join(word.text.strip() for word in row[start:stop])):
            return stop
    return None


def _name_after_by(row: Row, start: int, end: int) -> Found:
    at = start + 1
    while at + 1 < end and row[at].text in _HYPHENS:
        at += 2
    return _name_at(row, start, end, False) or (start, at)


def beside_name(labels: list[Row], names: list[Row]) -> list[Row]:
    """What the labels have besides the `names`, and the words and marks that go with those."""
    taken = {word for name in names for word in name}
    rest: list[Row] = []
    for label in labels:
        by = _after_by(label, 0, len(label)) or 0
        rest.append([])
        for word in label[by:]:
            if word in taken or word.text == "†":  # our mark of a changed rule or a filled step
                rest.append([])
            else:
                rest[-1].append(word)
    return [row for row in rest if any(word.text not in _MARKS for word in row)]


def _anywhere(row: Row, start: int, end: int) -> Found | None:
    return next(filter(None, (_name_at(row, at, end, True) for at in range(start, end))), None)


def rule_in(labels: list[Row]) -> Row:
    """The name, of labels that may be side conditions as well."""
    for label in labels:
        if len(label) == 1:
            label[0].text = label[0].text.strip("^_{}") or label[0].text  # set as a script
        if found := _anywhere(label, 0, len(label)):
            return label[slice(*found)]
    for label in filter(None, labels):
        if found := _name_at(label, 0, len(label), False):
            return label[slice(*found)]
    for label in filter(None, labels):
        if (after := _after_by(label, 0, len(label))) and label[after:]:
            return label[slice(*_name_after_by(label, after, len(label)))]
    for label in filter(None, labels):
        is_plain = all(w.text in _HYPHENS or (w.is_name and w.text.isascii()) for w in label)
        if is_plain and len(label[0].text) > 1 and "fresh" not in (w.text for w in label):
            return label
    return []


def rules_in(labels: list[Row]) -> list[Row]:
    """The names in the labels. There are two in `t-new, t-sub`, over a bar for two steps."""
    first = rule_in(labels)
    names = {_spelling(first): first} if first else {}
    for label in labels:
        at = 0
        while found := _anywhere(label, at, len(label)):
            names.setdefault(_spelling(label[slice(*found)]), label[slice(*found)])
            at = found[1]
    return list(names.values())


def _spelling(name: Row) -> str:
    return "".join(word.text for word in name if word.is_name)


def _left(row: Row, start: int, bar: int) -> Found | None:
    if row[bar].gap == Spacing.HARD:
        return None
    for at in range(max(start, bar - 12), bar):
        found = _name_at(row, at, bar, False)
        if found and found[1] == bar:
            return found
        if found and found[1] == bar - 1 and row[bar - 1].text == ":" and _is_ours(row, found):
            return found[0], bar
    return None


def _right(row: Row, start: int, end: int) -> Found | None:
    if start == end or row[start].gap == Spacing.HARD:
        return None
    if row[start].gap == Spacing.LINE:  # only a name that has that line to itself
        found = _name_at(row, start, end, True)
        is_alone = found and (found[1] == len(row) or row[found[1]].gap >= Spacing.LINE)
        return found if is_alone else None
    stop = start + 1
    while stop < min(end, start + _REACH) and row[stop].gap != Spacing.HARD:
        if row[stop].text in TURNSTILES or (row[stop].font == "prose" and " " in row[stop].text):
            break
        stop += 1
    if after := _after_by(row, start, min(end, start + 4)):
        found = _name_after_by(row, after, end)
        is_sure = row[start].font != "prose" or _name_at(row, after, end, True)
        return (start, found[1]) if is_sure else None
    if row[start].font == "prose" and " " in row[start].text:
        return None
    return _anywhere(row, start, stop) or _name_at(row, start, stop, False)


def labelled(row: Row) -> Row:
    """With each name that stands beside a fraction or a ruled box moved into its bar."""
    bars = [at for at, word in enumerate(row) if word.bar]
    wanted: dict[int, list[Found]] = {}
    for before, at, after in zip([-1, *bars], bars, [*bars[1:], len(row)], strict=False):
        bar = row[at].bar
        if bar and bar.labels is None:
            sides = (_left(row, before + 1, at), _right(row, at + 1, after))
            wanted[at] = [found for found in sides if found]
        elif bar and bar.kind == "rule" and not any(bar.labels or ()):
            sides = (_left(row, before + 1, at), _right(row, at + 1, after))
            wanted[at] = [found for found in sides if found and _is_named(row, found)]
    if not wanted:
        return row
    names = _shared_out(row, wanted)
    taken = {at for found in names.values() for at in range(*found)}
    kept: Row = []
    gap = Spacing.NONE
    for at, word in enumerate(row):
        gap = word.gap if word.gap > gap else gap
        if at in taken:
            continue
        if word.bar and at in wanted:
            label = row[slice(*names[at])] if at in names else []
            word.bar = _with_label(word.bar, label)
        word.gap, gap = gap, Spacing.NONE
        kept.append(word)
    return kept


def _shared_out(row: Row, wanted: dict[int, list[Found]]) -> dict[int, Found]:
    """A name between two bars goes to the one that has no other, or else to the nearer."""

    def distance(bar: int, found: Found) -> tuple[int, int]:
        if found[1] == bar:
            return row[bar].gap, 0
        return max(word.gap for word in row[bar + 1 : found[0] + 1]), 1

    owners: dict[Found, list[int]] = {}
    for bar, sides in wanted.items():
        for found in sides:
            owners.setdefault(found, []).append(bar)
    names: dict[int, Found] = {}
    todo = sorted(owners, key=lambda found: (len(owners[found]) == 1, _is_ours(row, found)))
    while todo:
        found = todo.pop()
        free = [bar for bar in owners.pop(found, ()) if bar not in names]
        if free:
            bar = min(free, key=lambda bar: distance(bar, found))
            names[bar] = found
            todo += (other for other in wanted[bar] if other in owners)
    return names


def _is_ours(row: Row, found: Found) -> bool:
    return _name_at(row, *found, True) is not None


def _is_named(row: Row, found: Found) -> bool:
    """Beside a bar that could have a label of its own, `(main)` is the tag of an equation."""
    start, end = found
    is_known = _known(row, start + (row[start].text in _BRACKETS), end)
    return _is_ours(row, found) or bool(is_known or _after_by(row, start, end))


def _with_label(bar: InferenceBar, label: Row) -> InferenceBar:
    """A ruled box may have its name inside, at the end of a line."""
    rows = [bar.above, bar.below]
    for index, row in enumerate(rows if bar.kind == "box" and not label else ()):
        start = max([0, *(at + 1 for at, word in enumerate(row) if _is_part(word))])
        if not any(word.bar for word in row) and (found := _anywhere(row, start, len(row))):
            label, rows[index] = row[slice(*found)], row[: found[0]] + row[found[1] :]
            break
    kind = bar.kind if bar.kind != "box" else "rule" if label else "steps"
    return InferenceBar(rows[0], rows[1], [label], kind)


def _is_part(word: Word) -> bool:
    return word.is_colon or word.text in TURNSTILES
