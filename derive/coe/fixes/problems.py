"""What a fixer finds: each error, with the edits that fix it or a stub that hides it."""

from collections.abc import Iterable

from msgspec import Struct

from derive.coe.fixes.declaration_parser import ProgramOutline, Range
from derive.core.errors import Code, Diagnostic, Edit, Fix, Span

# A name that no program declares. What it stands for fails, so it fits anywhere.
PLACEHOLDER = "ǂ"


class Problem(Struct, frozen=True, eq=False):
    """With its `stub` in place, the rest of the program can be parsed and checked."""

    error: Diagnostic
    stub: tuple[Edit, ...]
    extent: Span  # where the parser may stop because of it
    cast: tuple[Span, str] | None = None  # its fix holds only if this operand has this class


class ProblemLog:
    """In the order in which their fixes go first, where two of them touch."""

    def __init__(self, outline: ProgramOutline) -> None:
        self.outline, self.t = outline, outline.t
        self.all: list[Problem] = []
        self.decrements: list[Problem] = []  # each `--x.f` that we would read as `-(-x.f)`
        self.silent: list[Edit] = []  # stubs for what another problem speaks for
        self.unread: list[Edit] = []  # stubs for what the fixer could not read
        self.regions: list[Edit] = []  # stubs, should the parser stop in one
        self.related: set[str] = set()  # the classes that inherit, or are inherited from
        self.opaque: set[str] = set()  # the names of which the stubs leave a false picture

    def fix(
        self,
        message: str,
        span: Span,
        title: str,
        edits: Iterable[Edit],
        *,
        extent: Range | None = None,
        code: Code = "syntax",
        safe: bool = True,
        cast: tuple[Span, str] | None = None,
        stub: Edit | None = None,
    ) -> None:
        fix = Fix(title, tuple(edits), safe)
        error = Diagnostic(code, message, span, help=title, fix=fix)
        self.all.append(
            Problem(error, (stub,) if stub else fix.edits, self._extent(span, extent), cast)
        )

    def refuse(
        self, hint: tuple[str, str], span: Span, *stub: Edit, extent: Range | None = None
    ) -> None:
        error = Diagnostic("syntax", hint[0], span, help=hint[1])
        self.all.append(Problem(error, stub, self._extent(span, extent)))

    def stub(self, first: int, last: int, text: str = "") -> Edit:
        """A stub that keeps the numbers of the lines."""
        span = self.t.span(first, last)
        return Edit(span, f" {text} " + "\n" * self.t.source[span].count("\n"))

    def _extent(self, span: Span, extent: Range | None) -> Span:
        return self.t.span(extent.first, extent.last) if extent else span
