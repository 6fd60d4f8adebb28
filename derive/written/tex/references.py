"""Finds the names of rules in a manuscript's text, and checks that it states those rules."""

import re
from collections.abc import Collection, Iterable, Iterator

from msgspec import Struct

from derive.core.audit import Claim, ClaimStatus
from derive.core.errors import Diagnostic, nearest
from derive.written.tex.engine.files import Files
from derive.written.tex.engine.words import Row, Spacing, Word, all_words

_HYPHENS = ("-", "--", "_")
_BRACKETS = {"(": ")", "[": "]", "⟨": "⟩"}
_PLAIN = ("prose", "text")


class _Style(Struct, frozen=True):
    """How a name is set."""

    font: str  # empty for that of the text
    bracket: str


class _Mention(Struct, frozen=True):
    """Words that may be the name of a rule."""

    name: str
    words: Row
    style: _Style
    follows_rule: bool  # the word before it is "rule"


def claims(
    row: Row, stated: Iterable[Row], files: Files, ours: Collection[str] = ()
) -> Iterator[Claim]:
    """`stated` has the label of each rule that the manuscript states, and `ours` our own names."""
    labels = [label for label in stated if any(word.is_name for word in label)]
    rules = {_key(name): name for name in map(_name, labels)}
    if not rules:
        return
    styles = {_style(label) for label in labels}
    families = {_family(name) for name in rules.values()} - {""}
    # One that states only a few rules builds on the paper, and may refer to its rules.
    inherited = set(map(_key, ours)) if 4 * len(rules) < len(ours) else set()
    known = {*rules, *inherited, *(key.rstrip("0123456789'") for key in rules)}
    on_bars = (label for w in all_words(row) if w.bar for label in w.bar.labels or ())
    mentions = list(_mentions(row, {word for label in (*labels, *on_bars) for word in label}))
    styles |= {m.style for m in mentions if _key(m.name) in known and _family(m.name)}
    styles -= {_Style("", "")}
    is_whole = not any(word.must_report and "input" in word.text for word in row)
    for mention in mentions:
        key, style = _key(mention.name), mention.style
        if _family(mention.name) in families:
            is_reference = style in styles or style.font == "capitals" or mention.follows_rule
        elif key in known or f"t{key}" in known:
            is_reference = style in styles and (style.font == "capitals" or mention.follows_rule)
        else:
            is_marked = style in styles and style.font == "capitals"
            is_near = (
                bool(style.bracket) and len(key) > 3 and _nearest(mention.name, rules.values())
            )
            is_reference = is_marked and bool(mention.follows_rule or is_near)
        if is_reference:
            exists = key in known or (not _family(mention.name) and f"t{key}" in known)
            yield _claim(mention, exists, is_whole, rules.values(), files)


def _key(name: str) -> str:
    """Case and hyphens do not count."""
    return re.sub(r"[^\w']|_", "", name.casefold())


def _family(name: str) -> str:
    """The short prefix that rules of one kind share, as `t` in `t-var`."""
    prefix, hyphen, _ = name.casefold().partition("-")
    return prefix if hyphen and len(prefix) <= 3 else ""


def _name(words: Row) -> str:
    text = "".join("-" if word.text in _HYPHENS else word.text for word in words)
    return text.strip("()[]⟨⟩{}^ ")


def _style(label: Row) -> _Style:
    font = next(word.font for word in label if word.is_name)
    return _Style(
        "" if font in _PLAIN else font, label[0].text if label[0].text in _BRACKETS else ""
    )


def _mentions(row: Row, labels: Collection[Word]) -> Iterator[_Mention]:
    """Each name with hyphens, and each other that has a font or brackets of its own."""
    end = 0
    for start, word in enumerate(row):
        is_joined = _is_joined(row, start) if word.is_name and start >= end else None
        if is_joined is None or word in labels:
            continue
        if not (is_joined or word.font == "capitals" or row[start - 1].text in _BRACKETS):
            continue
        end = start + 1
        while _is_joined(row, end - 1):
            end += 2
            if " " in row[end - 1].text:  # running text goes on in the same word
                break
        if end < len(row) and row[end].text in _HYPHENS and not row[end].gap:
            continue  # as in `t-field-*`
        first, last = word.text.split(" "), row[end - 1].text.split(" ")
        if end == start + 1 and first[1:]:
            continue
        inner = _name(row[start + 1 : end - 1])
        name = first[-1] + inner + last[0] if inner else first[0]
        opening = row[start - 1].text if start and not first[1:] else ""
        is_closed = not last[1:] and end < len(row) and row[end].text == _BRACKETS.get(opening)
        before = first[:-1] or row[start - 1 - (opening in _BRACKETS)].text.split(" ")
        style = _Style("" if word.font in _PLAIN else word.font, opening if is_closed else "")
        yield _Mention(name, row[start:end], style, before[-1].lower() in ("rule", "rules"))


def _is_joined(row: Row, at: int) -> bool:
    """Whether a hyphen and a further part of a name follow that word, in its font."""
    if at + 2 >= len(row) or row[at + 1].text not in _HYPHENS:
        return False
    word, hyphen, after = row[at : at + 3]
    is_tight = hyphen.gap == after.gap == Spacing.NONE
    return is_tight and after.text[:1].isalnum() and after.font == word.font


def _nearest(name: str, names: Iterable[str]) -> str | None:
    """A name that has this one as a part, or is a part of it, and else one that is spelt alike."""
    family = _family(name)
    stems = {n[len(_family(n)) :].lstrip("-").casefold(): n for n in names if _family(n) == family}
    stem = name[len(family) :].lstrip("-").casefold()
    related = [s for s in stems if stem in s.split("-") or (len(s) > 2 and stem.startswith(s))]
    best = min(related, key=lambda s: abs(len(s) - len(stem))) if related else nearest(stem, stems)
    return stems[best] if best else None


def _claim(
    mention: _Mention, exists: bool, is_whole: bool, names: Collection[str], files: Files
) -> Claim:
    name, words = mention.name, mention.words
    first = words[0].first + (words[0].text.rfind(" ") + 1 if words[0].font == "prose" else 0)
    text = files.text(name, first, words[-1].last)
    if exists:
        return Claim("reference", "valid", text.source, text.span, "there is such a rule", name)
    near = _nearest(name, names) or nearest(name, names)
    doubt = next((str(word.fault) for word in words if word.fault), "")
    doubt = doubt or ("" if is_whole else "a file that may state it was not read")
    status: ClaimStatus = "unread" if doubt else "invalid"
    message = f"the manuscript states no rule `{name}`"
    finding = Diagnostic(
        "unread" if doubt else "invalid",
        message,
        text.span,
        notes=(doubt,) if doubt else (),
        help=f"did you mean `{near}`?" if near else "",
        file=text.source.name,
    )
    details = {"nearest": near}
    return Claim("reference", status, text.source, text.span, message, name, finding, details)
