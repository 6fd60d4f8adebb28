"""Makes trees, definitions and assertions of what a manuscript prints.

Every turnstile, every bar and every word that may hide a judgement is entered in a ledger first.
What has found no place in a tree by the end becomes an unread judgement, so nothing can be dropped.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from msgspec.structs import replace

from derive.support.trampoline import Recursion, trampoline
from derive.written.conditions import RELATIONS, is_side_condition
from derive.written.document import (
    Assertion,
    Definition,
    Document,
    Item,
    Position,
    Problem,
    Scope,
    Side,
    Text,
    Tree,
    WrittenStep,
)
from derive.written.tex import bars, runs
from derive.written.tex.directives import Directives
from derive.written.tex.engine.continuation import EQUALS, is_tree_name
from derive.written.tex.engine.files import Files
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
from derive.written.tex.labels import beside_name, labelled, rules_in
from derive.written.tex.remarks import remarks
from derive.written.tex.segments import (
    Segment,
    configuration_names,
    phrases,
)
from derive.written.tex.sentences import assumed, sides
from derive.written.tex.synonyms import keep_apart, respelt

_DENIED = Problem(
    "it says that a judgement does not hold, and we audit only those that do",
    "put `% derive: skip` before it",
)
_NO_TURNSTILE = Problem("its conclusion has no ⊢", "write a judgement as `Γ ⊢ e : T`")
_LOST_TURNSTILE = Problem("this looks like a judgement, but it has no ⊢", _NO_TURNSTILE.help)
_NO_ARROW = Problem("this step has the name of a rule, but no arrow")
_FORMS = ("{} | ∅", "0 | {}")  # a term, and a memory, as configurations to compare
_SEVERAL = Problem("more than one judgement stands under its bar")
_UNPLACED = Problem("we cannot tell what this is a part of", "write a judgement as one formula")
_SENTENCE = re.compile(r"[^\W\d]{2,} [^\W\d]{2,} [^\W\d]")


class Gatherer:
    """Fills a document from the row of a whole manuscript."""

    def __init__(self, document: Document, files: Files, directives: Directives) -> None:
        self._document, self._files, self._directives = document, files, directives
        self._scopes: dict[Location, Scope] = {}
        self._named: dict[tuple[Location, str], Row] = {}  # with the names that a list of trees has
        self._found: list[tuple[Tree, Position, Word | None]] = []  # the last is its name
        self._below: dict[Tree | Word, Tree] = {}  # with steps left out between
        self._sides: dict[Word, Side] = {}
        self._assumed: set[Word] = set()
        self._unplaced: dict[Word, None] = {}
        self._fractions: set[Word] = set()  # the bars that no package for proofs has drawn
        self._in_run: dict[str, Text] = {}  # what the run in hand has named
        self._under: set[Word] = set()  # the conditions in lines under the tree in hand
        self._end = 0  # of the formula on the page that is in hand
        self.labels: dict[Text, Row] = {}  # the words of each rule's name

    def gather(self, row: Row) -> Row:
        """Gives the row with the names of rules moved into their bars."""
        keep_apart(row)
        self._unplaced = dict.fromkeys(filter(_must_be_placed, all_words(row, with_labels=True)))
        self._fractions = {w for w in self._unplaced if w.bar and w.bar.labels is None}
        self._sides, self._assumed = sides(row), assumed(row)
        row = labelled(self._without_runs(row))
        found = phrases(row, is_page=True)
        for phrase in found:
            name = _name(phrase)
            if name and (
                phrase.kind != "definition" or (bars.is_list(phrase.words) and phrase.words[1:])
            ):
                members = phrase.words if phrase.kind == "definition" else [name]
                self._named |= {(place, name.text): members for place in _reach(name)}
        for phrase, beside, end in bars.with_conditions(row, found):
            self._reach_end(phrase.words)
            tree = trampoline(self._alone(phrase))
            if tree and beside:
                tree.conditions += self._conditions(beside)
            if tree and phrase.kind == "tree" and (links := bars.said_fresh(row, end)):
                tree.conditions += (self._text(links, f"{respelt(links).strip(', ')} fresh"),)
            hard = (
                at
                for at, other in enumerate(beside)
                if (other.whole or other.words)[0].gap == Spacing.HARD
            )
            self._under = {w for other in beside[next(hard, len(beside)) :] for w in other.words}
            for other in beside:
                trampoline(self._alone(other, within=tree))
        for words in remarks(row):
            self._reach_end(words)
            self._assert(words)
        self._settle_ledger(row)
        for tree, position, name in sorted(self._found, key=lambda entry: entry[0].text.order):
            below = self._below.get(tree) or self._below.get(name or tree)
            self._document.items.append(Item(tree, position, below))
        self._document.assertions.sort(key=lambda assertion: assertion.text.order)
        return row

    def _settle_ledger(self, row: Row) -> None:
        for at, word in enumerate(row if self._unplaced else ()):
            if word in self._unplaced and _is_only_mentioned(row, at):
                del self._unplaced[word]
                self._document.symbols += 1
        for word in list(self._unplaced):
            self._reach_end([word])
            self._keep(self._judgement([word], _UNPLACED), [word])

    # Texts and places

    def _text(self, words: Row, text: str | None = None) -> Text:
        first, last = min(word.first for word in words), max(word.last for word in words)
        placed = self._files.text(respelt(words) if text is None else text, first, last)
        italic = {w.text for w in words if w.font in ("italic", "script") and w.is_name}
        italic -= {w.text for w in words if w.font in ("code", "upright", "text", "prose")}
        faults = (w.fault for w in sorted(words, key=lambda w: not w.must_report) if w.fault)
        problem = next((Problem(str(fault), fault.help) for fault in faults), None)
        return replace(placed, italic=frozenset(italic), problem=problem)

    def _conditions(self, found: list[Segment]) -> tuple[Text, ...]:
        """`T = P or T = C` is one condition, though it looks like two definitions."""
        whole = [Segment("other", phrase.whole or phrase.words) for phrase in found]
        return tuple(self._text(phrase.words) for phrase in bars.rejoined(whole))

    def _reach_end(self, words: Row) -> None:
        self._end = max(self._files.order(word.last) for word in all_words(words, with_labels=True))

    def _position(self, words: Row) -> Position:
        place, order = words[0].place, self._files.order(min(word.first for word in words))
        figure = place.figures[-1] if place.figures else None
        setting = self._directives.at(order)
        return Position(setting, self._end, place.section, place.is_theorem, figure)

    def _scope(self, place: Location) -> Scope:
        if place not in self._scopes:
            outer = self._scope(place.around()[1]) if place.figures else None
            self._scopes[place] = Scope(outer=outer)
        return self._scopes[place]

    # Definitions and assertions

    def _define(self, name: Word, body: Text | Tree) -> Definition:
        text = self._text([name])
        if text.problem and isinstance(body, Text):
            body = replace(body, problem=text.problem)
        definition = Definition(text, body, self._sides.get(name, "either"))
        for place in _reach(name):
            self._scope(place).definitions.append(definition)
        return definition

    def _members(self, name: Word) -> Row | None:
        found = (self._named.get((place, name.text)) for place in _reach(name))
        return next(filter(None, found), None)

    def _formula(self, phrase: Segment, within: Tree | None) -> None:
        """What is no judgement and no tree."""
        if phrase.kind == "definition" and phrase.name:
            definition = self._define(phrase.name, self._text(phrase.words))
            if phrase.whole:
                self._assert(phrase.whole, within, definition)
        elif (
            any(
                w.text in RELATIONS or w.is_colon or w.text.startswith(("fresh", "⋈"))
                for w in phrase.words
            )
            or phrase.words[0].text == "IsoOrImm"
        ):
            self._assert(phrase.words, within)

    def _assert(
        self,
        words: Row,
        within: Tree | None = None,
        defines: Definition | None = None,
        arrow: WrittenStep | None = None,
    ) -> None:
        scope, is_assumed = self._scope(words[0].place), words[0] in self._assumed
        self._document.assertions.append(
            Assertion(
                self._text(words),
                scope,
                self._position(words),
                arrow,
                defines,
                within,
                is_assumed,
                words[0] not in self._under,
            )
        )

    def _without_runs(self, row: Row) -> Row:
        taken: set[Word] = set()
        for chain in runs.chains(row):
            self._reach_end(chain[-1].right or [chain[-1].arrow])
            self._in_run = {}
            left = self._configuration(chain[0].left)
            for step in chain:
                right = self._configuration(step.right or [step.arrow])
                unsure = right if step.has_arrow else replace(right, problem=_NO_ARROW)
                arrow = WrittenStep(left, unsure, step.count, step.rule, step.may_stay)
                self._assert([step.arrow, *step.right], arrow=arrow)
                taken.update(step.left, [step.arrow], step.right)
                left = right
        if not taken:
            return row
        for before, word in pairwise(row):
            if before in taken and word not in taken:
                word.gap = Spacing.HARD
        return [word for word in row if word not in taken or word in self._unplaced]

    def _name_once(self, name: Word, words: Row, form: str) -> None:
        """A run that gives a name twice claims that it is of the same thing."""
        text = self._text(words, form.format(respelt(words)))
        first = self._in_run.setdefault(name.text, text)
        if first.text != text.text:
            self._assert([name], arrow=WrittenStep(first, text, 0))

    def _configuration(self, words: Row) -> Text:
        """Without the names that `e₁ | μ₁ =` or `t₁ =` gives it."""
        if len(words) > 4 and words[1].text == "|" and words[3].text in EQUALS:
            for phrase in configuration_names(words):
                self._formula(phrase, None)
                assert phrase.name
                self._name_once(phrase.name, phrase.words, _FORMS[phrase.name is words[2]])
            return self._text(words[4:])
        if words[2:] and words[1].text in EQUALS and all(word.text != "|" for word in words):
            self._define(words[0], self._text(words[2:]))
            self._name_once(words[0], words[2:], "{}")
            return self._text(words[2:])
        return self._text(words, respelt(words, is_configuration=runs.is_bracketed(words)))

    # Trees

    def _keep(self, tree: Tree, words: Row, name: Word | None = None) -> None:
        self._found.append((tree, self._position(words), name))
        if name:
            self._define(name, tree)

    def _alone(
        self, phrase: Segment, below: Tree | None = None, within: Tree | None = None
    ) -> Recursion[Tree | None]:
        """What is no premise of anything."""
        tree: Tree | None = None
        words = phrase.words
        if phrase.kind == "tree":
            tree = yield self._inference(words[0])
        elif phrase.kind == "judgement" or any(word.must_report for word in words):
            tree = self._judgement(words)
            if phrase.kind == "definition":
                self._formula(phrase, within)
        elif phrase.kind == "other" and bars.lacks_turnstile(words):
            tree = self._judgement(words, _LOST_TURNSTILE)
        else:
            self._formula(phrase, within)
        if tree:
            self._keep(tree, words, _name(phrase) if phrase.kind != "definition" else None)
        if below and tree:
            self._below[tree] = below
        elif below and bars.is_list(words):
            names = (name for word in words for name in self._members(word) or ())
            self._below |= {own: below for name in names for own in self._members(name) or ()}
        return tree

    def _judgement(self, words: Row, problem: Problem | None = None) -> Tree:
        for word in words:
            self._unplaced.pop(word, None)
        if any(word.text == "⊬" for word in words):
            problem = _DENIED
        may_hide = any(word.must_report for word in words)
        scope = self._scope(words[0].place)
        return Tree(self._text(words), scope, problem=problem, may_hide=may_hide)

    def _mention(self, words: Row, text: str | None = None) -> Tree:
        """A premise that is a derivation's name, or dots."""
        return Tree(self._text(words, text), self._scope(words[0].place))

    def _inference(self, word: Word) -> Recursion[Tree | None]:
        bar = word.bar
        assert bar
        self._unplaced.pop(word, None)
        labels = bar.labels or []
        names = rules_in(labels)
        above = bars.rejoined(phrases(bars.unmarked(labelled(bars.unstacked(bar.above)))))
        tree, below = self._conclusion(bar, names, above, word not in self._fractions)
        beside = [
            phrase for row in beside_name(labels, names) for phrase in bars.rejoined(phrases(row))
        ]
        beside = [phrase for phrase in (*beside, *below) if not bars.is_caption(phrase)]
        if tree is None:
            for phrase in (*above, *beside):
                yield self._alone(phrase)
            return None
        texts = [self._text(name, "".join(w.text for w in name)) for name in names]
        self.labels |= zip(texts, names, strict=True)
        doubts = [self._text([word]).problem, *(text.problem for text in texts)]
        tree.text = replace(
            tree.text, problem=tree.text.problem or next(filter(None, doubts), None)
        )
        tree.may_hide = tree.may_hide or word.must_report
        if bar.kind == "rule" and len(names) < 2:
            tree.rule = next(iter(texts), None)
            premises: list[Tree] = []
            for phrase, after in zip_longest(above, above[1:]):
                if after and bars.is_over(phrase, after):
                    premises.append(self._mention(phrase.words, "…"))
                elif (found := (yield self._premises(phrase))) is not None:
                    premises += found
                else:
                    beside.append(phrase)
            tree.premises = tuple(premises)
        else:
            tree.other_rules = tuple(texts)
            if bar.kind == "stack" and len(above) == 1 and self._is_named(above[0].words):
                tree.premises = (self._mention(above[0].words),)
            else:  # no one rule leads from above to below, so each must stand by itself
                for phrase in above:
                    yield self._alone(phrase, tree)
        tree.conditions = self._conditions(beside)
        for phrase in beside:
            yield self._at_bar(phrase, tree)
        return tree

    def _at_bar(self, phrase: Segment, tree: Tree) -> Recursion[None]:
        """Something that is no premise, and no name of a rule: a side condition, or a puzzle."""
        own = yield self._alone(phrase, within=tree)
        text = self._text(phrase.whole or phrase.words)
        is_remark = bars.is_known_remark(phrase.words)
        if text.problem:
            tree.problem = tree.problem or text.problem
        elif not (own or is_remark or is_side_condition(text.text)):
            hint = "at a bar we expect judgements, a rule's name and side conditions"
            tree.problem = tree.problem or Problem(f"we do not understand `{text.text[:60]}`", hint)

    def _conclusion(
        self, bar: InferenceBar, names: list[Row], above: list[Segment], is_inference: bool
    ) -> tuple[Tree | None, list[Segment]]:
        """None if the bar is that of a fraction or a table. Then come the other formulas below."""
        if any(word.bar for word in bar.below):
            return None, phrases(labelled(bar.below))
        for word in bar.below:
            word.gap = min(word.gap, Spacing.LINE)
        parts = bars.rejoined(phrases(bar.below))
        found = [phrase for phrase in parts if phrase.kind == "judgement"]
        if len(found) == 1:
            return self._judgement(found[0].words), [p for p in parts if p is not found[0]]
        has_judgement = any(w.text in TURNSTILES for p in above for w in all_words(p.words))
        is_drawn = bar.kind == "rule" and is_inference
        is_step = names or is_drawn or (has_judgement and bar.kind == "rule")
        if is_step and bar.below and bar.kind != "stack" and not bars.is_elision(bar.below):
            return self._judgement(bar.below, _SEVERAL if found else _NO_TURNSTILE), []
        return None, parts

    def _is_named(self, words: Row) -> bool:
        return len(words) == 1 and bool(self._members(words[0]))

    def _premises(self, phrase: Segment) -> Recursion[list[Tree] | None]:
        """None if it is no premise."""
        words = phrase.words
        if phrase.kind == "tree":
            tree = yield self._inference(words[0])
            if tree and phrase.name:
                self._define(phrase.name, tree)
            # Dots under a bar, as in `\noLine\UnaryInfC{\vdots}`, or what else we could not use.
            return [tree or self._mention(words, "…")]
        is_unknown = words[0].fault is not None and words[0].text[0] == "\\"
        if phrase.kind == "judgement" or is_unknown or any(word.must_report for word in words):
            return [self._judgement(words)]
        if phrase.kind == "definition":
            return None
        if bars.is_list(words) or self._is_named(words):
            return [tree for word in words for tree in self._subtrees(word)]
        if bars.lacks_turnstile(words):
            return [self._judgement(words, _LOST_TURNSTILE)]
        return [self._mention(words, "…")] if bars.is_elision(words) else None

    def _subtrees(self, word: Word) -> Iterator[Tree]:
        members = self._members(word) or [word]
        for name in members if len(members) > 1 else [word] * (word.text != ","):
            # A theorem names arbitrary derivations. Elsewhere an undefined name is unread.
            is_arbitrary = name.place.is_theorem and not self._members(name)
            yield self._mention([name], "…" if name.text in DOTS or is_arbitrary else None)


def _must_be_placed(word: Word) -> bool:
    """A stack has no line, so it is no bar."""
    is_bar = word.bar is not None and word.bar.kind != "stack"
    return word.text in TURNSTILES or word.must_report or is_bar


def _is_only_mentioned(row: Row, at: int) -> bool:
    """As in "the relation ⊢". A colon soon after suggests a judgement that is set as text."""
    if row[at].text not in TURNSTILES or row[at].must_report:
        return False
    for word in row[at + 1 : at + 40]:
        if word.gap == Spacing.HARD or (word.font == "prose" and _SENTENCE.search(word.text)):
            return True
        if word.is_colon:
            return False
    return True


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
