"""Finds all that stops a text from parsing, at once, and tries the fixes for it."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence

from derive.coe.fixes import declaration_rewrites as declared
from derive.coe.fixes.class_rewrites import (
    constants,
    rewrite_class,
    rewrite_construction,
    rewrite_nested,
)
from derive.coe.fixes.declaration_parser import (
    ClassOutline,
    Field,
    Member,
    MethodOutline,
    ProgramOutline,
    Range,
    read_typed_name,
)
from derive.coe.fixes.expression_parser import read_block
from derive.coe.fixes.expression_rewrites import BodyRewriter
from derive.coe.fixes.problems import PLACEHOLDER, ProblemLog, SyntaxProblem
from derive.coe.fixes.tokens import Tokens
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
    """Finds the `problems` of a text that may be Java, and tries their fixes.

    `stubbed` is the text with every stub in place, and `program` is its AST, if it parses.
    With a `focus`, only the class, method or main expression at that offset is looked into.
    """

    def __init__(self, source: Source, focus: int | None = None) -> None:
        self.source, self._focus = source, focus
        t = Tokens(source)
        outline = ProgramOutline(t)
        self._log = log = ProblemLog(outline)
        items, self._window = outline.items, Span(0, len(source.text))
        if focus is not None:
            # A class that is not closed reaches to the end.
            reaching = (i for i in items if focus < t.end(i.last - 1) or outline.is_open(i))
            item = next(reaching, outline.main)
            self._window = Span(t.end(item.first - 1), t.start(item.last))
            items = [item] if self._window.end - self._window.start < _FOCUS else []
        _ProgramRewriter(log).rewrite(items)
        for index, stub in enumerate(log.unread):
            self._explain(stub, is_worded=index < _WORDED)
        self.problems, self.opaque = log.all, log.opaque
        self.has_line_numbers = bool(t.line_numbers)
        self.stubs: list[Edit] = []
        self.stubbed = source
        self.program: Program | None = None
        if items:
            self._parse()
        if self.program and outline.is_java:
            self._refuse_skipped()

    def _explain(self, stub: Edit, *, is_worded: bool) -> None:
        """Logs why our parser refuses a statement that the tolerant parser has skipped."""
        error = Diagnostic("syntax", "this cannot be read as an expression", stub.span)
        if is_worded:
            try:
                parse(self.source, stub.span)
                self._log.skipped.append(stub.span)
                return
            except ParseError as stop:
                error = stop.diagnostic
            if error.span.start >= stub.span.end:  # it is what follows that is wrong
                self._log.skipped.append(stub.span)
                return
        self._log.all.append(SyntaxProblem(error, (stub,), error.span))
        if "static" in (words := Tokens(Source(self.source[stub.span])).words):
            self._log.opaque.update(words)  # the stub hides a method that others may call

    def _parse(self) -> None:
        """Parses the stubbed text. Wherever our parser stops is one more problem to stub."""
        log, window, text = self._log, self._window, self.source.text
        fixable = sorted(x.error.span.start for x in log.all if x.error.fix)
        stubs = [*(edit for x in log.all for edit in x.stub), *log.silent]
        regions, last = sorted(log.regions, key=lambda r: r.span.end - r.span.start), None
        for _ in range(max(4, min(40, _PARSED // (window.end - window.start + 1)))):
            self.stubs = _outermost(m for m in stubs if _contains(window, m.span))
            self.stubbed = Source(edited(text, self.stubs), self.source.name)
            end = window.end + len(self.stubbed.text) - len(text)
            try:
                self.program = parse(self.stubbed, Span(window.start, end))
                return
            except ParseError as stop:
                error = Shift(self.stubs).error(stop.diagnostic)
            at = error.span.start
            region = next((r for r in regions if r.span.start <= at <= r.span.end), None)
            span = region.span if region else Span(at, at)
            is_again = last is not None and last.span.start <= at <= last.span.end
            if not is_again and bisect_left(fixable, span.start) == bisect_left(fixable, span.end):
                log.all.append(SyntaxProblem(error, (), error.span))
            if region is None:
                return
            regions.remove(last := region)
            stubs.append(region)
            hidden = Tokens(Source(self.source[span]))
            if PLACEHOLDER not in region.text or is_again:
                log.opaque.update(hidden.words)
            elif head := read_typed_name(hidden, 0):
                log.opaque.add(hidden[head.name])

    def _refuse_skipped(self) -> None:
        """No Java passes unread, even where our parser happens to accept it."""
        for span in self._log.skipped:
            if not any(s.span.start < span.end and span.start < s.span.end for s in self.stubs):
                self._log.refuse_ambiguous(java_hints.NOT_UNDERSTOOD, span)

    def still_stops(self, error: Diagnostic, fix: Fix) -> bool:
        """Whether the parser, with no stub to help it, gives the same error after the fix."""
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
        """The errors whose fixes, made together, remove them and leave no new error there."""
        edits = edits_of(errors)
        focus = None if self._focus is None else _forward(self._focus, edits, self._window)
        try:
            after = SyntaxFixer(Source(edited(self.source.text, edits), self.source.name), focus)
        except LimitError:
            return []
        shift = Shift(edits)
        found = {(x.error.message, shift.back(x.error.span.start)) for x in after.problems}
        # What is found anew is an error of the fix only if it has no fix of its own.
        more = Counter(x.error.message for x in after.problems if not x.error.fix)
        more -= Counter(x.error.message for x in self.problems)
        new = sorted(at for message, at in found if message in more)

        def works(error: Diagnostic) -> bool:
            assert error.fix is not None
            start = min(edit.span.start for edit in error.fix.edits)
            end = max(edit.span.end for edit in error.fix.edits)
            is_clean = bisect_left(new, start) == bisect_left(new, end + 1)
            return is_clean and (error.message, error.span.start) not in found

        return [error for error in errors if works(error)]


class _ProgramRewriter:
    """Hands each part of a program to the rewriter for its kind."""

    def __init__(self, log: ProblemLog) -> None:
        self.log, self.t, self.outline = log, log.t, log.outline
        members = (member for cls in log.outline.classes for member in cls.members)
        statics = [m for m in (*members, *log.outline.items) if isinstance(m, Field) and m.prefixes]
        self._constants = constants(log.outline, statics)

    def rewrite(self, items: list[Range]) -> None:
        log, t, outline = self.log, self.t, self.outline
        declared.rewrite_text(log)
        families = [_with_nested(item) for item in items if isinstance(item, ClassOutline)]
        classes = [cls for family in families for cls in family]
        for cls in classes:
            rewrite_class(log, cls)
        for cls in classes:
            rewrite_construction(log, cls)
        for item in items:
            log.regions.append(log.stub(item.first, item.last))
            if item is outline.main:
                given = {
                    word for line in outline.settings for word in t.words[line.first : line.last]
                }
                BodyRewriter(log, None, None, self._constants).rewrite(
                    read_block(t, item.first, item.last), given
                )
            elif isinstance(item, MethodOutline | Field):
                self._member(None, item)
            elif not isinstance(item, ClassOutline):
                declared.rewrite_line(log, item)
        for cls in classes:
            for member in cls.members:
                log.regions.append(log.stub(member.first, member.last))
                self._member(cls, member)
        for top, *nested in families:
            rewrite_nested(log, top, [cls for cls in nested if t[cls.keyword] == "class"])

    def _member(self, cls: ClassOutline | None, member: Member) -> None:
        log, t = self.log, self.t
        if isinstance(member, Field) and self.outline.is_static(member):
            self._static_field(member)
        elif isinstance(member, Field):
            declared.rewrite_field(log, member)
        elif isinstance(member, MethodOutline) and member.result is not None:
            declared.rewrite_method(log, member, is_top=cls is None)
            if member.body is not None:
                log.regions.append(log.stub(member.body, member.last, f"{{ {PLACEHOLDER} }}"))
                block = read_block(t, member.body + 1, member.last - 1)
                params = (t[head.name] for head in member.params)
                BodyRewriter(log, cls, member, self._constants).rewrite(block, params)
        elif not isinstance(member, MethodOutline | ClassOutline):
            declared.rewrite_unread(log, member)

    def _static_field(self, field: Field) -> None:
        log, t, name = self.log, self.t, field.declarators[0].name
        if t[name] in self._constants:
            written = t.source[t.span(field.type.first, field.type.last)]
            edits = [
                Edit(t.span(field.first, name + 2), f"static {written} {t[name]}() {{"),
                t.replace(field.last - 1, " }"),
            ]
            title = f"make it the static method `{t[name]}()`"
            log.fix(java_hints.NO_STATIC_FIELDS[0], t.span(name), title, edits, extent=field)
            for i in range(name + 2, field.last):
                if t[i][0].isdigit():
                    declared.rewrite_number(log, i)
        else:
            log.opaque.update(t[declarator.name] for declarator in field.declarators)
            stub = log.stub(field.first, field.last)
            log.refuse(java_hints.NO_STATIC_FIELDS, t.span(name), stub, extent=field)


def _with_nested(top: ClassOutline) -> list[ClassOutline]:
    family = [top]
    for cls in family:  # which grows
        family += (member for member in cls.members if isinstance(member, ClassOutline))
    return family


def _contains(outer: Span, inner: Span) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def _outermost(stubs: Iterable[Edit]) -> list[Edit]:
    """The stubs, but for those that overlap an earlier or a larger one."""
    kept: list[Edit] = []
    order = sorted(dict.fromkeys(stubs), key=lambda m: (m.span.start, -m.span.end))
    for stub in order:
        if not kept or (stub.span.start >= kept[-1].span.end and stub.span != kept[-1].span):
            kept.append(stub)
    return kept


def _forward(focus: int, edits: Iterable[Edit], window: Span) -> int:
    """An offset that is still in the focus's class or method after the edits."""
    inside = min([focus, *(e.span.start for e in edits if _contains(window, e.span))])
    earlier = (e for e in edits if e.span.end < window.start)
    return inside + sum(len(e.text) - (e.span.end - e.span.start) for e in earlier)
