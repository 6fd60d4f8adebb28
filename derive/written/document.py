"""What a reader yields: trees and definitions as text in `.drv` notation, with their places.

A reader finds the shape of a document and parses no judgement. It flattens scripts as it goes:
`y_1` is `y1`, `ℓ_x` is `ℓx`, `:_{X}` is `:X ` and `C^{caps}` is `C^caps`.
"""

from bisect import bisect_right
from typing import Literal, TypeAlias

from msgspec import Struct

from derive.core.audit import Claim
from derive.core.errors import Span
from derive.core.rules import RulesInForce, StatedRule
from derive.core.source import Source

# A `where` defines a name for what stands before it, and a `let` for what comes after.
Side: TypeAlias = Literal["before", "after", "either"]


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


class Tree(Struct, frozen=True, eq=False):
    """A line, and what stands above it.

    `text` is a judgement, a derivation's name, or dots. In a manuscript, any other premise is
    taken for a side condition, and passed over.
    """

    text: Text
    rule: Text | None = None  # as printed: case and brackets do not count
    premises: "tuple[Tree, ...]" = ()
    problem: str = ""  # what stopped the reader here, which makes the judgement `unread`
    help: str = ""  # and what would help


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
    rules: RulesInForce | None = None  # None if they are ours


class Item(Struct, frozen=True, eq=False):
    """A tree, or a judgement on its own. One that has a name is in a `Definition` as well."""

    tree: Tree
    scope: Scope
    setting: Setting
    is_schematic: bool = False  # if its look shows that; undefined names show it anyway
    below: Tree | None = None  # what it stands above, with steps left out: it has that one's memory
    variables: frozenset[str] = frozenset()  # names whose look shows that they are no metavariables


class Note(Struct, frozen=True, eq=False):
    """Something that the author should know, such as a file that is missing."""

    source: Source
    span: Span
    message: str


class Document(Struct, frozen=True, eq=False):
    source: Source
    items: list[Item] = []  # in the order of the document
    notes: list[Note] = []
    skipped: int = 0  # trees and judgements that the author asked us to pass over
    is_manuscript: bool = False  # a name that nothing defines is then a metavariable
    files: list[Source] = []  # all the others that were read
    faults: list[Note] = []  # in what is no judgement: with one, the verdict is not `valid`
    listings: list[tuple[Listing, Setting]] = []  # of a manuscript, but for the skipped ones
    claims: list[Claim] = []  # those that the reader can check by itself, such as references
    rules: list[StatedRule] = []
