"""What the commands of LaTeX and its packages remember, besides the meanings of macros."""

from typing import Literal, TypeAlias

from msgspec import Struct, field

from derive.core.errors import Span
from derive.core.figure_index import FigureCall
from derive.written.tex.engine.tokens import TexError, Token
from derive.written.tex.engine.words import Row

EnvironmentKind: TypeAlias = Literal["block", "theorem", "listing"]
Options: TypeAlias = dict[str, list[Token]]


class ListingText(Struct, frozen=True):
    """A listing: its text, the addresses of that, and where the manuscript shows it."""

    text: str
    first: int
    last: int
    at: int
    fault: TexError | None = None  # why we are not sure that it is printed so
    language: str = ""  # as its options name it, in lower case
    runs: tuple[tuple[int, Span], ...] = ()  # as in `Text`


class TreeStack(Struct):
    """Of bussproofs and ebproof: the trees so far, and what is set for the next inference."""

    rows: list[Row] = []
    labels: dict[str, Row] = {}  # on the left and on the right
    line: dict[str, str] = {}  # how many strokes it has, and their pattern
    always: dict[str, str] = {}  # the same, for the rest of the tree
    is_open: bool = False  # inside `prooftree`
    doubt: TexError | None = None  # the page's, when the tree began
    fault: TexError | None = None  # after which we cannot tell what the premises are


class Package(Struct):
    """One of the author's, while it is read."""

    name: str
    given: list[str]
    declared: Options = {}


class Import(Struct, frozen=True):
    """A file that is being read by `\\import` or `\\subfile`."""

    folder: str
    is_document: bool = False  # it has a preamble of its own, which is passed over


class LatexState(Struct):
    listings: list[ListingText] = []
    stack: TreeStack = field(default_factory=TreeStack)
    environments: dict[str, EnvironmentKind] = {}  # that the author has declared
    hooks: dict[str, list[tuple[list[Token], str]]] = {}  # code, and why it may not be there
    boxes: dict[str, Row] = {}  # that are saved
    ligatures: dict[str, tuple[str, bool]] = {}  # as written, and if it may be a turnstile
    packages: list[Package] = []
    options: dict[str, list[str]] = {}  # given to each package, and under "" to the class
    missing: dict[str, int] = {}  # packages, and where each is asked for
    imports: list[Import] = []
    included: set[str] | None = None  # by `\includeonly`
    numbers: dict[str, int] = {}  # of sections and floats
    preamble: int | None = None  # while one is read, where it began on the page
    has_class: bool = False
    figures: int = 0
    extents: list[tuple[int, int]] = []  # the addresses where each figure begins and ends
    figure_calls: list[tuple[FigureCall, int]] = []  # of `\derivation`, with their addresses

    @property
    def in_preamble(self) -> bool:
        return self.preamble is not None or bool(self.packages)
