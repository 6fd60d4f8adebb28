"""What a reader yields: trees, definitions and formulas as text in `.drv` notation, with places.

A reader finds the shape of a document and parses no judgement. It flattens scripts as it goes:
`y_1` is `y1`, `ℓ_x` is `ℓx`, `:_{X}` is `:X ` and `C^{caps}` is `C^caps`.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.audit import Claim
from derive.core.errors import Span
from derive.core.rules import RulesInForce
from derive.core.source import Source

# A `where` defines a name for what stands before it, and a `let` for what comes after.
Side: TypeAlias = Literal["before", "after", "either"]


class Problem(Struct, frozen=True):
    """Why something cannot be read, and what would help."""

    message: str
    help: str = ""


class Text(Struct, frozen=True, eq=False):
    """Printed text, and where the author wrote it. A judgement's line is that of `span.start`.

    Each of the `runs` has an offset in `text`, and the span of `source` that gave the characters
    from there to the next run. With no runs, all of `text` is one run, from `span`.
    """

    text: str
    source: Source
    span: Span
    runs: tuple[tuple[int, Span], ...] = ()
    order: int = 0  # grows as the document is read, across files: it tells what is nearest
    italic: frozenset[str] = frozenset()  # the names in it that are set only in italics
    problem: Problem | None = None  # why we cannot be sure that TeX prints it so

    @property
    def line(self) -> int:
        return self.source.position(self.span.start)[0]

    def locate(self, start: int, end: int) -> Span:
        """The span of the source that gave `text[start:end]`."""
        first, last = self._origin(start), self._origin(max(start, end - 1))
        return Span(first.start, max(first.end, last.end))

    def _origin(self, at: int) -> Span:
        runs = self.runs or ((0, self.span),)
        index = max(0, bisect_right(runs, at, key=lambda run: run[0]) - 1)
        begins, span = runs[index]
        ends = runs[index + 1][0] if index + 1 < len(runs) else len(self.text)
        if ends - begins != span.end - span.start or not begins <= at < ends:
            return span
        return Span(span.start + at - begins, span.start + at - begins + 1)


class Tree(Struct, eq=False):
    """A written judgement, and what stands above it.

    As a reader gives it, a premise may be a derivation's name or dots. `outline.link` puts the
    derivation in place of its name, and None in place of dots.
    """

    text: Text
    scope: "Scope"
    rule: Text | None = None  # as printed: case and brackets do not count
    premises: "tuple[Tree | None, ...]" = ()
    conditions: tuple[Text, ...] = ()  # all else that stands above its bar, or beside it
    other_rules: tuple[Text, ...] = ()  # named at a bar that stands for several steps
    problem: Problem | None = None  # it makes the judgement `unread`
    may_hide: bool = False  # the problem is with something that may print any judgement
    name: str = ""

    def walk(self) -> "Iterator[Tree]":
        """Each judgement once, in pre-order."""
        todo, seen = [self], set()
        while todo:
            tree = todo.pop()
            if tree not in seen:
                seen.add(tree)
                yield tree
                todo += (premise for premise in reversed(tree.premises) if premise)


class Definition(Struct, frozen=True, eq=False):
    """`name = body`. What a `Text` stands for follows from where it is used, if it ever is."""

    name: Text
    body: Text | Tree
    side: Side = "either"


class Scope(Struct, frozen=True, eq=False):
    """Where a name means its nearest definition: a file, or a section. A theorem's is empty."""

    definitions: list[Definition] = []
    outer: "Scope | None" = None  # for the names that have no definition here


class Listing(Struct, frozen=True, eq=False):
    """Program text, which need not parse. A class in it hides one in a listing `before` it."""

    text: Text
    before: "Listing | None" = None
    language: str = ""  # as its options name it, in lower case
    problem: str = ""  # why we cannot be sure that TeX prints it so


class Setting(Struct, frozen=True, eq=False):
    """What is in force at a derivation. The command's options override it."""

    listing: Listing | None = None  # the last one so far
    programs: tuple[Source, ...] = ()  # their classes replace those of the same names
    system: str | None = None  # None if the derivation is to show it
    semiring: str | None = None
    strategy: str | None = None
    rule_file: Source | None = None  # that a comment names
    rules: RulesInForce | None = None  # None if they are ours


class Position(Struct, frozen=True, eq=False):
    """Where in a document a tree or a formula stands."""

    setting: Setting
    end: int  # the order of its last word, or that of the whole tree or run that it is a part of
    section: int = 0
    is_general: bool = False  # in a theorem, a definition or a proof
    figure: int | None = None  # the float or the display, if it is in one


class Item(Struct, frozen=True, eq=False):
    """A tree, or a judgement on its own. One that has a name is in a `Definition` as well."""

    tree: Tree
    position: Position
    below: Tree | None = None  # what it stands above, with steps left out: it has that one's memory


class WrittenStep(Struct, frozen=True, eq=False):
    """The parts of `left → right`."""

    left: Text
    right: Text
    steps: int | None = 1  # None for any number
    rule: str = ""
    may_stay: bool = True  # whether any number of steps includes none


class Assertion(Struct, frozen=True, eq=False):
    """A formula that may be a claim: an equation, a side condition or a reduction."""

    text: Text
    scope: Scope
    position: Position
    arrow: WrittenStep | None = None  # if it is a reduction
    defines: Definition | None = None  # if it is `name = …`
    within: Tree | None = None  # if it stands at that one's bar
    is_assumed: bool = False  # it follows a word such as "if"
    is_at_bar: bool = True  # if `within`: it is at the bar itself, and not in a line under the tree


class Note(Struct, frozen=True, eq=False):
    """Something that the author should know, such as a file that is missing."""

    source: Source
    span: Span
    message: str


class Document(Struct, eq=False):
    """A `.drv` file, or a manuscript with the files that it inputs."""

    source: Source
    items: list[Item] = []  # in the order of the document, as the next three are
    assertions: list[Assertion] = []
    listings: list[tuple[Listing, Setting]] = []  # of a manuscript
    skips: list[Text] = []  # the comments `derive: skip`
    notes: list[Note] = []
    faults: list[Note] = []  # in what is no judgement: with one, the verdict is not `valid`
    is_manuscript: bool = False
    files: list[Source] = []  # all the others that were read
    symbols: int = 0  # the turnstiles that stand alone, where the text speaks of the symbol
    # The references to rules, given the names of the rules that the document states, and ours.
    references: Callable[[Sequence[Text], Set[str]], Iterable[Claim]] = lambda stated, ours: ()
    order_of: Callable[[Source, int], int] = lambda source, offset: offset  # as in `Text`
    part_at: Callable[[int], str] = lambda order: ""  # the section or the figure, by its title
