"""Finds all that stops a text from parsing, at once, and tries the mends for it."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence

from derive.coe.fixes import declarations as declared
from derive.coe.fixes.bodies import Body
from derive.coe.fixes.classes import survey_class, survey_nested
from derive.coe.fixes.constructors import constants, creations, survey_construction
from derive.coe.fixes.findings import HOLE, Finding, Findings
from derive.coe.fixes.heads import Range, read_head
from derive.coe.fixes.outline import ClassOutline, Field, Member, MethodOutline, ProgramOutline
from derive.coe.fixes.tokens import Tokens
from derive.coe.fixes.tolerant_parser import read_block
from derive.coe.syntax import java_hints
from derive.coe.syntax.ast import Program
from derive.coe.syntax.parser import parse
from derive.core.edits import Shift, edited
from derive.core.errors import Diagnostic, Edit, Fix, LimitError, ParseError, Span
from derive.core.rounds import edits_of
from derive.core.source import Source

_PARSED = 200_000  # characters, over all the parses that look for one more error
_WORDED = 40  # statements that cannot be read, for which the parser is asked why
_FOCUS = 60_000  # characters of the one class or main expression that a check looks into


class SyntaxFixer:
    """`masked` is the text with all the findings out of the way, and `program` is what it says.

    With a `focus`, only the class, method or main expression at that offset is looked into.
    """

    def __init__(self, source: Source, focus: int | None = None) -> None:
        self.source, self._focus = source, focus
        t = Tokens(source)
        outline = ProgramOutline(t)
        self._f = f = Findings(outline)
        items, self._window = outline.items, Span(0, len(source.text))
        if focus is not None:
            # A class that is not closed reaches to the end.
            reaching = (i for i in items if focus < t.end(i.last - 1) or outline.is_open(i))
            item = next(reaching, outline.main)
            self._window = Span(t.end(item.first - 1), t.start(item.last))
            items = [item] if self._window.end - self._window.start < _FOCUS else []
        _Surveyor(f).survey(items)
        for index, mask in enumerate(f.unread):
            self._explain(mask, is_worded=index < _WORDED)
        self.findings, self.opaque = f.all, f.opaque
        self.has_line_numbers = bool(t.line_numbers)
        self.masks: list[Edit] = []
        self.masked = source
        self.program: Program | None = None
        if items:
            self._parse()

    def _explain(self, mask: Edit, *, is_worded: bool) -> None:
        """Our parser has the words for what is neither Java nor ours."""
        error = Diagnostic("syntax", "this cannot be read as an expression", mask.span)
        if is_worded:
            try:
                parse(self.source, mask.span)
                return
            except ParseError as stop:
                error = stop.diagnostic
            if error.span.start >= mask.span.end:  # it is what follows that is wrong
                return
        self._f.all.append(Finding(error, (mask,), error.span))
        if "static" in (words := Tokens(Source(self.source[mask.span])).words):
            self._f.opaque.update(words)  # the mask hides a method that others may call

    def _parse(self) -> None:
        """Our parser has the last word: what it stops at is a finding too, and is masked."""
        f, window, text = self._f, self._window, self.source.text
        mendable = sorted(x.error.span.start for x in f.all if x.error.fix)
        masks = [*(edit for x in f.all for edit in x.mask), *f.silent]
        regions, last = sorted(f.regions, key=lambda r: r.span.end - r.span.start), None
        for _ in range(max(4, min(40, _PARSED // (window.end - window.start + 1)))):
            self.masks = _outermost(m for m in masks if _contains(window, m.span))
            self.masked = Source(edited(text, self.masks), self.source.name)
            end = window.end + len(self.masked.text) - len(text)
            try:
                self.program = parse(self.masked, Span(window.start, end))
                return
            except ParseError as stop:
                error = Shift(self.masks).error(stop.diagnostic)
            at = error.span.start
            region = next((r for r in regions if r.span.start <= at <= r.span.end), None)
            span = region.span if region else Span(at, at)
            is_again = last is not None and last.span.start <= at <= last.span.end
            if not is_again and bisect_left(mendable, span.start) == bisect_left(
                mendable, span.end
            ):
                f.all.append(Finding(error, (), error.span))
            if region is None:
                return
            regions.remove(last := region)
            masks.append(region)
            hidden = Tokens(Source(self.source[span]))
            if HOLE not in region.text or is_again:
                f.opaque.update(hidden.words)
            elif head := read_head(hidden, 0):
                f.opaque.add(hidden[head.name])

    def still_stops(self, error: Diagnostic, fix: Fix) -> bool:
        """Whether the parser, with no mask to help it, gives the same error after the mend."""
        text = edited(self.source.text, fix.edits)
        is_inside = all(_contains(self._window, edit.span) for edit in fix.edits)
        end = self._window.end + len(text) - len(self.source.text)
        try:
            parse(
                Source(text),
                Span(self._window.start, end) if is_inside and len(text) > _FOCUS else None,
            )
        except ParseError as stop:
            again = Shift(fix.edits).error(stop.diagnostic)
            return (again.message, again.span.start) == (error.message, error.span.start)
        return False

    def tried(self, errors: Sequence[Diagnostic]) -> list[Diagnostic]:
        """Those whose mends, made together, remove them and leave no new error where they are."""
        edits = edits_of(errors)
        focus = None if self._focus is None else _forward(self._focus, edits, self._window)
        try:
            after = SyntaxFixer(Source(edited(self.source.text, edits), self.source.name), focus)
        except LimitError:
            return []
        shift = Shift(edits)
        found = {(x.error.message, shift.back(x.error.span.start)) for x in after.findings}
        # What is found anew is an error of the mend only if it has no mend of its own.
        more = Counter(x.error.message for x in after.findings if not x.error.fix)
        more -= Counter(x.error.message for x in self.findings)
        new = sorted(at for message, at in found if message in more)

        def works(error: Diagnostic) -> bool:
            assert error.fix is not None
            start = min(edit.span.start for edit in error.fix.edits)
            end = max(edit.span.end for edit in error.fix.edits)
            is_clean = bisect_left(new, start) == bisect_left(new, end + 1)
            return is_clean and (error.message, error.span.start) not in found

        return [error for error in errors if works(error)]


class _Surveyor:
    def __init__(self, f: Findings) -> None:
        self.f, self.t, self.outline = f, f.t, f.outline
        members = (member for cls in f.outline.classes for member in cls.members)
        statics = [m for m in (*members, *f.outline.items) if isinstance(m, Field) and m.prefixes]
        self._constants = constants(f.outline, statics)

    def survey(self, items: list[Range]) -> None:
        f, t, outline = self.f, self.t, self.outline
        declared.survey_text(f)
        classes = [(item, item) for item in items if isinstance(item, ClassOutline)]
        for cls, top in classes:  # which grows
            classes += ((m, top) for m in cls.members if isinstance(m, ClassOutline))
        made = creations(t) if classes else {}
        for cls, _ in classes:
            survey_class(f, cls)
        for cls, _ in classes:
            survey_construction(f, cls, made.get(outline.name(cls), []))
        for item in items:
            f.regions.append(f.hide(item.first, item.last))
            if item is outline.main:
                given = {
                    word for line in outline.settings for word in t.words[line.first : line.last]
                }
                Body(f, None, None, self._constants).survey(
                    read_block(t, item.first, item.last), given
                )
            elif isinstance(item, MethodOutline | Field):
                self._member(None, item)
            elif not isinstance(item, ClassOutline):
                declared.survey_line(f, item)
        for cls, _ in classes:
            for member in cls.members:
                f.regions.append(f.hide(member.first, member.last))
                self._member(cls, member)
        for cls, top in reversed(classes):
            if cls is not top:
                survey_nested(f, cls, top)
        # A text that needs any of this is not ours. These go first: a later round could not tell.
        if f.all:
            f.all[:0] = f.decrements

    def _member(self, cls: ClassOutline | None, member: Member) -> None:
        f, t = self.f, self.t
        if isinstance(member, Field) and self.outline.is_static(member):
            self._static_field(member)
        elif isinstance(member, Field):
            declared.survey_field(f, member)
        elif isinstance(member, MethodOutline) and member.result is not None:
            declared.survey_method(f, member, is_top=cls is None)
            if member.body is not None:
                f.regions.append(f.hide(member.body, member.last, f"{{ {HOLE} }}"))
                block = read_block(t, member.body + 1, member.last - 1)
                Body(f, cls, member, self._constants).survey(block)
        elif not isinstance(member, MethodOutline | ClassOutline):
            declared.survey_unread(f, member)

    def _static_field(self, field: Field) -> None:
        f, t, name = self.f, self.t, field.declarators[0].name
        if t[name] in self._constants:
            written = t.source[t.span(field.type.first, field.type.last)]
            edits = [
                Edit(t.span(field.first, name + 2), f"static {written} {t[name]}() {{"),
                t.replace(field.last - 1, " }"),
            ]
            title = f"make it the static method `{t[name]}()`"
            f.fix(java_hints.NO_STATIC_FIELDS[0], t.span(name), title, edits, extent=field)
        else:
            f.opaque.update(t[declarator.name] for declarator in field.declarators)
            mask = f.hide(field.first, field.last)
            f.obstacle(java_hints.NO_STATIC_FIELDS, t.span(name), mask, extent=field)


def _contains(outer: Span, inner: Span) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def _outermost(masks: Iterable[Edit]) -> list[Edit]:
    kept: list[Edit] = []
    order = sorted(dict.fromkeys(masks), key=lambda m: (m.span.start, -m.span.end))
    for mask in order:
        if not kept or (mask.span.start >= kept[-1].span.end and mask.span != kept[-1].span):
            kept.append(mask)
    return kept


def _forward(focus: int, edits: Iterable[Edit], window: Span) -> int:
    """An offset that is still in the focus's class or method after the edits."""
    inside = min([focus, *(e.span.start for e in edits if _contains(window, e.span))])
    earlier = (e for e in edits if e.span.end < window.start)
    return inside + sum(len(e.text) - (e.span.end - e.span.start) for e in earlier)
