"""Makes trees and definitions of what a manuscript prints."""

from collections.abc import Iterator
from itertools import zip_longest

from msgspec.structs import replace

from derive.support.trampoline import Recursion, trampoline
from derive.written.document import Definition, Item, Scope, Side, Text, Tree
from derive.written.tex.directives import Directives
from derive.written.tex.engine.files import Files
from derive.written.tex.engine.segments import (
    EQUALS,
    RELATIONS,
    Segment,
    is_tree_name,
    phrases,
    sides,
)
from derive.written.tex.engine.tokens import TexError
from derive.written.tex.engine.words import (
    DOTS,
    TURNSTILES,
    InferenceBar,
    Location,
    Row,
    Spacing,
    Word,
    all_words,
)
from derive.written.tex.labels import labelled, names_several, rule_in
from derive.written.tex.metavariables import Metavariables, variables
from derive.written.tex.synonyms import keep_apart, respelt

_DENIED = TexError(
    "it says that a judgement does not hold, and we audit only those that do",
    "put `% derive: skip` before it",
)
_NO_TURNSTILE = TexError("its conclusion has no ⊢", "write a judgement as `Γ ⊢ e : T`")
_SEVERAL = TexError("more than one judgement stands under its bar")


class Gatherer:
    def __init__(self, files: Files, steering: Directives) -> None:
        self.items: list[Item] = []
        self.skipped = 0
        self._files, self._steering = files, steering
        self._scopes: dict[Location, Scope] = {}
        self._named: dict[tuple[Location, str], Row] = {}  # with the names that a list of trees has
        self._words: Row = []  # of the judgements of the tree in hand
        self._found: list[tuple[Tree, Location, Row, Word | None]] = []  # the last is its name
        self._sides: dict[Word, Side] = {}
        self._below: dict[Tree | Word, Tree] = {}  # with steps left out between

    def gather(self, row: Row) -> None:
        keep_apart(row)
        self._sides = sides(row)
        found = [
            phrase
            for phrase in phrases(labelled(row), is_page=True)
            if not self._is_skipped(phrase)
        ]
        for phrase in found:
            name = _name(phrase)
            if name and (
                phrase.kind != "definition" or (_is_list(phrase.words) and phrase.words[1:])
            ):
                members = phrase.words if phrase.kind == "definition" else [name]
                self._named |= {(place, name.text): members for place in _reach(name)}
        for phrase in found:
            trampoline(self._alone(phrase))
        looks = Metavariables((tree, place, words) for tree, place, words, _ in self._found)
        for tree, place, words, name in sorted(self._found, key=lambda entry: entry[0].text.order):
            setting = self._steering.at(tree.text.order)
            is_schematic = looks.is_schematic(tree, place, words)
            below = self._below.get(tree) or self._below.get(name or tree)
            scope, known = self._scope(place), variables(place, words)
            self.items.append(Item(tree, scope, setting, is_schematic, below, known))

    def _is_skipped(self, phrase: Segment) -> bool:
        skips, order = self._steering.skips, self._files.order
        is_claim = phrase.kind == "judgement" or any(word.must_report for word in phrase.words)
        if not skips or not (is_claim or (phrase.kind == "tree" and _has_judgement(phrase.words))):
            return False
        last = max(order(word.last) for word in all_words(phrase.words))
        if order(skips[-1]) > last:
            return False
        while skips and order(skips[-1]) <= last:
            skips.pop()
        self.skipped += 1
        return True

    def _scope(self, place: Location) -> Scope:
        if place not in self._scopes:
            outer = self._scope(place.around()[1]) if place.figures else None
            self._scopes[place] = Scope(outer=outer)
        return self._scopes[place]

    def _define(self, name: Word, body: Text | Tree) -> None:
        definition = Definition(self._text([name]), body, self._sides.get(name, "either"))
        for place in _reach(name):
            self._scope(place).definitions.append(definition)

    def _define_by(self, phrase: Segment) -> None:
        if phrase.kind == "definition" and phrase.name:
            self._define(phrase.name, self._text(phrase.words))

    def _members(self, name: Word) -> Row | None:
        found = (self._named.get((place, name.text)) for place in _reach(name))
        return next(filter(None, found), None)

    def _text(self, words: Row, text: str | None = None) -> Text:
        first, last = min(word.first for word in words), max(word.last for word in words)
        return self._files.text(respelt(words) if text is None else text, first, last)

    def _alone(self, phrase: Segment, below: Tree | None = None) -> Recursion[None]:
        """What is no premise of anything."""
        tree: Tree | None = None
        outer, self._words = self._words, []
        if phrase.kind == "tree":
            tree = yield self._inference(phrase.words[0])
        elif phrase.kind == "judgement" or any(word.must_report for word in phrase.words):
            tree = self._judgement(phrase.words)
        self._define_by(phrase)
        if tree and (name := _name(phrase)):
            self._define(name, tree)
        if tree:
            self._found.append((tree, phrase.words[0].place, self._words, _name(phrase)))
        if below and tree:
            self._below[tree] = below
        elif below and _is_list(phrase.words):
            names = (name for word in phrase.words for name in self._members(word) or ())
            self._below |= {own: below for name in names for own in self._members(name) or ()}
        self._words = outer

    def _judgement(self, words: Row, fault: TexError | None = None) -> Tree:
        self._words += words
        faults = [
            word.fault for word in sorted(words, key=lambda w: not w.must_report) if word.fault
        ]
        if any(word.text == "⊬" for word in words):
            faults.append(_DENIED)
        fault = faults[0] if faults else fault
        text = self._text(words, respelt(words))
        return Tree(text, problem=str(fault), help=fault.help) if fault else Tree(text)

    def _inference(self, word: Word) -> Recursion[Tree | None]:
        bar = word.bar
        assert bar
        labels = bar.labels or []
        if names_several(labels):
            bar = replace(bar, kind="steps")
        label = rule_in(labels)
        # A label that we cannot read may be the rule's name.
        fault = next((side[0].fault for side in labels if side and not label), None)
        conclusion = self._conclusion(bar, label, word.fault or fault)
        for phrase in (p for side in labels for p in phrases(side)) if conclusion else ():
            self._define_by(phrase)
        above = phrases(labelled(_unstacked(bar.above)))
        if conclusion and bar.kind == "rule":
            premises: list[Tree] = []
            for phrase, after in zip_longest(above, above[1:]):
                if after and _is_over(phrase, after):
                    premises.append(Tree(self._text(phrase.words, "…")))
                else:
                    premises += yield self._premises(phrase)
            rule = self._text(label, "".join(w.text for w in label)) if label else None
            return replace(conclusion, rule=rule, premises=tuple(premises))
        names = [p.words[0] for p in above if len(p.words) == 1 and self._members(p.words[0])]
        if conclusion and bar.kind == "stack" and len(above) == len(names) == 1:
            return replace(conclusion, premises=(Tree(self._text(names)),))
        # No one rule leads from above to below, so each must stand by itself.
        for phrase in [*above, *([] if conclusion else phrases(labelled(bar.below)))]:
            yield self._alone(phrase, conclusion)
        return conclusion

    def _conclusion(self, bar: InferenceBar, label: Row, fault: TexError | None) -> Tree | None:
        if any(word.bar for word in bar.below):
            return None
        below = [replace(w, gap=min(w.gap, Spacing.LINE)) for w in bar.below]
        parts = phrases(below)
        found = [phrase.words for phrase in parts if phrase.kind == "judgement"]
        if len(found) == 1:
            for phrase in parts:
                self._define_by(phrase)
            return self._judgement(found[0], fault)
        is_ours = "".join(word.text for word in label).lower().lstrip("([").startswith("t-")
        if below and (is_ours or (label and any(word.fault for word in below))):
            return self._judgement(below, _SEVERAL if found else _NO_TURNSTILE)
        return None

    def _premises(self, phrase: Segment) -> Recursion[list[Tree]]:
        words = phrase.words
        if phrase.kind == "tree":
            tree = yield self._inference(words[0])
            if tree and phrase.name:
                self._define(phrase.name, tree)
            # Dots under a bar, as in `\noLine\UnaryInfC{\vdots}`.
            below = words[0].bar.below if words[0].bar else []
            return [tree] if tree else [Tree(self._text(words, "…"))] * _is_elision(below)
        is_unknown = words[0].fault is not None and words[0].text[0] == "\\"
        if phrase.kind == "judgement" or is_unknown or any(word.must_report for word in words):
            return [self._judgement(words)]
        if phrase.kind == "definition" and phrase.name:
            self._define(phrase.name, self._text(words))
        elif _is_list(words) or (len(words) == 1 and self._members(words[0])):
            return [tree for word in words for tree in self._subtrees(word)]
        elif _is_elision(words):
            return [Tree(self._text(words, "…"))]
        return []

    def _subtrees(self, word: Word) -> Iterator[Tree]:
        members = self._members(word) or [word]
        for name in members if len(members) > 1 else [word] * (word.text != ","):
            if self._members(name):
                yield Tree(self._text([name]))
            else:
                if name.text not in DOTS and not name.place.is_theorem:
                    message = f"no derivation is called `{name.text}`, so it counts as left out"
                    self._files.note(name.first, message)
                yield Tree(self._text([name], "…"))


def _reach(name: Word) -> list[Location]:
    """A figure's names are its section's too. In a theorem, only a figure has any."""
    return [place for place in name.place.around() if place.figures or not place.is_theorem]


def _name(phrase: Segment) -> Word | None:
    """bussproofs has no place for `𝒟 =` but a label."""
    bar = phrase.words[0].bar
    for label in (bar.labels or ()) if bar and not phrase.name else ():
        if len(label) > 1 and is_tree_name(label[0]) and label[1].text in EQUALS | {":"}:
            return label[0]
    return phrase.name


def _is_over(phrase: Segment, after: Segment) -> bool:
    """A name on the line over a judgement may be its proof or another premise. Dots do for both."""
    is_name = phrase.kind == "other" and len(phrase.words) == 1 and is_tree_name(phrase.words[0])
    return is_name and after.kind == "judgement" and after.words[0].gap == Spacing.LINE


def _is_list(words: Row) -> bool:
    return all(is_tree_name(word) or word.text in DOTS or word.text == "," for word in words)


def _is_elision(words: Row) -> bool:
    """Dots, a reference such as `(∗)`, or words such as `as above`."""
    texts = [word.text for word in words]
    if not words or "fresh" in texts or not RELATIONS.isdisjoint(texts):
        return False
    is_reference = texts[0] in ("(", "[") and len(words) <= 3
    return is_reference or _is_list(words) or all(w.font == "text" for w in words)


def _unstacked(row: Row) -> Row:
    """Premises that stand one over the other, with no line between, are side by side."""
    if not any(word.bar and word.bar.kind == "stack" for word in row):
        return row
    found: Row = []
    todo = row[::-1]
    while todo:
        word = todo.pop()
        bar = word.bar
        if bar and bar.kind == "stack" and _is_claim(bar.above) and _is_claim(bar.below):
            for part in (bar.below, bar.above):
                todo += (*part[:0:-1], replace(part[0], gap=Spacing.HARD))
        else:
            found.append(word)
    return found


def _is_claim(row: Row) -> bool:
    """Whether it ends in a judgement or a side condition, and not in dots or a name."""
    words = [w for word in row for w in (word.bar.below if word.bar else [word])]
    return bool(words) and not _is_elision(words)


def _has_judgement(row: Row) -> bool:
    return any(word.text in TURNSTILES for word in all_words(row))
