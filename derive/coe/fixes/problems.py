"""What the rewriters report: each piece of foreign syntax, with its fix or the reason for none."""

from collections.abc import Iterable

from msgspec import Struct

from derive.coe.fixes.declaration_parser import ProgramOutline, Range
from derive.coe.syntax.java_hints import Hint
from derive.core.errors import Code, Diagnostic, Edit, Fix, Span

# A name that no program declares. An unknown name fits any type, so it can stand for anything.
PLACEHOLDER = "ǂ"


class SyntaxProblem(Struct, frozen=True, eq=False):
    """An error, and a *stub*: edits that replace its text, so that the rest can be checked."""

    error: Diagnostic
    stub: tuple[Edit, ...]
    extent: Span  # where the parser may stop because of it
    cast: tuple[Span, str] | None = None  # its fix holds only if this operand has this class
    # Our language has the same text with another meaning. Other fixes could erase the signs that
    # it is Java, so none is made while such a problem remains.
    is_ambiguous: bool = False


class ProblemLog:
    """The problems of one text. Where two fixes overlap, the one logged first is made first."""

    def __init__(self, outline: ProgramOutline) -> None:
        self.outline, self.t = outline, outline.t
        self.all: list[SyntaxProblem] = []
        self.silent: list[Edit] = []  # stubs for text that another problem already explains
        self.unread: list[Edit] = []  # stubs for statements that the tolerant parser skipped
        self.skipped: list[Span] = []  # what it skipped, and no problem explains
        self.regions: list[Edit] = []  # stubs to fall back on, should the parser stop inside one
        self.related: set[str] = set()  # the classes that inherit, or are inherited from
        self.opaque: set[str] = set()  # names whose declarations the stubs hide or distort

    def fix(
        self,
        message: str,
        span: Span,
        title: str,
        edits: Iterable[Edit],
        *,
        extent: Range | None = None,
        code: Code = "syntax",
        cast: tuple[Span, str] | None = None,
        stub: Edit | None = None,
        is_ambiguous: bool = False,
    ) -> None:
        """Logs a problem that `edits` remove. They are its stub too, unless one is given."""
        fix = Fix(title, tuple(edits))
        error = Diagnostic(code, message, span, help=title, fix=fix)
        stubs = (stub,) if stub else fix.edits
        self.all.append(SyntaxProblem(error, stubs, self._extent(span, extent), cast, is_ambiguous))

    def refuse(self, hint: Hint, span: Span, *stub: Edit, extent: Range | None = None) -> None:
        """Logs Java that has no translation, and that our parser or type checker refuses too."""
        error = Diagnostic("syntax", hint[0], span, help=hint[1])
        self.all.append(SyntaxProblem(error, stub, self._extent(span, extent)))

    def refuse_ambiguous(self, hint: Hint, span: Span) -> None:
        """Logs Java that has no translation, and that could be accepted with another meaning."""
        error = Diagnostic("syntax", hint[0], span, help=hint[1])
        self.all.append(SyntaxProblem(error, (), span, is_ambiguous=True))

    def stub(self, first: int, last: int, text: str = "") -> Edit:
        """Replaces these tokens by `text`, and keeps the numbers of the lines."""
        span = self.t.span(first, last)
        return Edit(span, f" {text} " + "\n" * self.t.source[span].count("\n"))

    def placeholder(self, part: Range) -> Edit:
        """The stub for an expression."""
        return self.stub(part.first, part.last, PLACEHOLDER)

    def _extent(self, span: Span, extent: Range | None) -> Span:
        return self.t.span(extent.first, extent.last) if extent else span
