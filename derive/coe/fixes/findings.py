"""What a survey finds: each error, with the edits that mend it or a mask that hides it."""

from collections.abc import Iterable

from msgspec import Struct

from derive.coe.fixes.heads import Range
from derive.coe.fixes.outline import ProgramOutline
from derive.core.errors import Code, Diagnostic, Edit, Fix, Span

# A name that no program declares. What it stands for fails, so it fits anywhere.
HOLE = "ǂ"


class Finding(Struct, frozen=True, eq=False):
    """With its `mask` in place, the rest of the program can be parsed and checked."""

    error: Diagnostic
    mask: tuple[Edit, ...]
    extent: Span  # where the parser may stop because of it
    cast: tuple[Span, str] | None = None  # its mend holds only if this operand has this class


class Findings:
    """In the order in which their mends go first, where two of them touch."""

    def __init__(self, outline: ProgramOutline) -> None:
        self.outline, self.t = outline, outline.t
        self.all: list[Finding] = []
        self.decrements: list[Finding] = []  # each `--x.f` that we would read as `-(-x.f)`
        self.silent: list[Edit] = []  # masks for what another finding speaks for
        self.unread: list[Edit] = []  # masks for what the survey could not read
        self.regions: list[Edit] = []  # masks, should the parser stop in one
        self.related: set[str] = set()  # the classes that inherit, or are inherited from
        self.opaque: set[str] = set()  # the names of which the masks leave a false picture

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
        mask: Edit | None = None,
    ) -> None:
        fix = Fix(title, tuple(edits), safe)
        error = Diagnostic(code, message, span, help=title, fix=fix)
        self.all.append(
            Finding(error, (mask,) if mask else fix.edits, self._extent(span, extent), cast)
        )

    def obstacle(
        self, habit: tuple[str, str], span: Span, *mask: Edit, extent: Range | None = None
    ) -> None:
        error = Diagnostic("syntax", habit[0], span, help=habit[1])
        self.all.append(Finding(error, mask, self._extent(span, extent)))

    def hide(self, first: int, last: int, text: str = "") -> Edit:
        """A mask that keeps the numbers of the lines."""
        span = self.t.span(first, last)
        return Edit(span, f" {text} " + "\n" * self.t.source[span].count("\n"))

    def _extent(self, span: Span, extent: Range | None) -> Span:
        return self.t.span(extent.first, extent.last) if extent else span
