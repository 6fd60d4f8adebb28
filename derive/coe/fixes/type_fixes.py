"""Fixes for type errors. Each candidate is tried, and is offered only if it works."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from msgspec.structs import replace

from derive.coe.fixes.capsules import binder_of, capsule_fixes
from derive.coe.fixes.incremental import ErrorSite, IncrementalChecker, NodePath, key_of
from derive.coe.fixes.name_resolution import OBJECT_METHODS
from derive.coe.fixes.narrowing import OBJECT, narrowed
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NULL, UNKNOWN, VOID
from derive.coe.typing.diagnostics import suggestion_in
from derive.coe.typing.sharing import classes
from derive.core.errors import Diagnostic, Edit, Fix, Span
from derive.core.links import RES
from derive.core.rounds import apart, edits_of, touch

_AT_ONCE = 300
_CUT_SHORT = "the search for a fix was cut short, as it took too long: there may be one"
_MUT = re.compile(r"^mut\b|(?<=\^)\s*mut$")
_RECEIVER = re.compile(r"\s*\[\s*(mut\b)?")
_LINKS = re.compile(r"\^\s*\{[^}]*\}")


class TypeFixer:
    """Gives each type error a fix that has been tried, or says why the obvious one fails.

    `is_open` tells which edits a trial can judge. `is_whole` says that nothing of the program is
    hidden by a stub, which a fix that follows values through all of it needs.
    """

    def __init__(
        self,
        checker: IncrementalChecker,
        is_open: Callable[[Span], bool] = lambda _: True,
        *,
        is_whole: bool = True,
    ) -> None:
        self._checker, self._is_open, self._is_whole = checker, is_open, is_whole
        self._sites = checker.sites()

    def advise(
        self, error: Diagnostic, others: Sequence[Fix] = (), *, says_if_cut_short: bool = False
    ) -> Diagnostic:
        """The error, with its fix or with a note. `others` are candidates from elsewhere."""
        if self._checker.allowance < 25 and not says_if_cut_short:
            return error
        if error.message == f"there is no class `{OBJECT}`" and self._is_whole:
            if isinstance(self._objects, str):
                return replace(error, notes=(*error.notes, self._objects))
            others = self._objects
        refusals = self._checker.refusals
        # Where the meaning is known, a guess at it would mislead.
        own = (m for m in candidates(self._checker, self.site(error)) if m.safe or not others)
        first: tuple[Fix, ErrorSite] | None = None
        for fix in (*own, *others):
            outcome = self._complete(fix, error)
            if isinstance(outcome, Fix):
                return replace(error, fix=outcome, help=outcome.title)
            if outcome and first is None:
                first = fix, outcome
        if says_if_cut_short and self._checker.refusals > refusals:
            return replace(error, notes=(*error.notes, _CUT_SHORT))
        return self._with_failed_attempt(error, *first) if first else error

    def at_once(self, errors: Sequence[Diagnostic]) -> list[Diagnostic]:
        """Many errors with their likeliest fixes, if one trial shows that these all work."""
        likeliest = []
        for error in errors[:_AT_ONCE]:
            fix = next(candidates(self._checker, self.site(error)), None)
            if fix and all(self._is_open(edit.span) for edit in fix.edits):
                likeliest.append(replace(error, fix=fix, help=fix.title))
        return batch if self.work(batch := apart(likeliest)) else []

    def work(self, errors: Sequence[Diagnostic]) -> bool:
        """Whether their fixes work together."""
        return bool(errors) and self._checker.left_by(edits_of(errors), *map(key_of, errors)) == []

    def site(self, error: Diagnostic) -> ErrorSite:
        return self._sites.get((error.code, error.span)) or ErrorSite(error, lambda span: span)

    @cached_property
    def _objects(self) -> list[Fix] | str:
        if not self._checker.afford(self._checker.size):
            return []
        outcome = narrowed(self._checker)
        return outcome if isinstance(outcome, str) else [outcome]

    def _complete(self, fix: Fix, error: Diagnostic) -> Fix | ErrorSite | None:
        """The fix with those that it needs, as a read method needs read callees.

        If there is none, the error that stops it; or None if that cannot be told.
        """
        edits = list(fix.edits)
        while True:  # each trial is paid for, so the allowance ends it
            if not all(self._is_open(edit.span) for edit in edits):
                return None
            sites = self._checker.left_by(edits, key_of(error))
            if not sites:
                return None if sites is None else replace(fix, edits=tuple(edits))
            more: list[Edit] = []
            for site in sites:
                is_alike = site.error.code == error.code in ("modifier", "linearity")
                further = next(candidates(self._checker, site), None) if is_alike else None
                if further is None or not set(further.edits).isdisjoint(edits):
                    return site
                more += (edit for edit in further.edits if edit not in more)
            edits += more
            if touch([edit for edit in edits if edit.span.start < edit.span.end]):
                return sites[0]

    def _with_failed_attempt(self, error: Diagnostic, fix: Fix, site: ErrorSite) -> Diagnostic:
        line, _ = self._checker.source.position(site.key[1])
        attempt = fix.title.partition(": ")[0].removesuffix(", if it is meant to")
        if near := suggestion_in(error):
            attempt, error = f"write `{near}`", replace(error, help="")
        note = f"it does not help to {attempt}: then, on line {line}, {site.error.message}"
        return replace(error, notes=(*error.notes, note))


def candidates(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """The edits that may remove an error, untried, and the likeliest first."""
    match site.error.code:
        case "name":
            yield from _names(checker, site)
        case "modifier":
            yield from _weaker(checker, site) if site.step else ()
            yield from _unmodified(checker, site)
        case "linearity":
            yield from capsule_fixes(checker, site)
        case "promotion":
            yield from _stronger(checker, site)
        case "annotation":
            yield from _annotated(checker, site)


def _names(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    table, span = checker.checked.table, site.back(site.error.span)
    text, node = checker.source[span], site.step and site.step.node
    e = node.conclusion.subject if node else None
    if is_class := site.error.message.startswith("there is no class"):
        name = site.error.message.split("`")[1]
        start = span.start + (0 if "^" in text else len(text) - len(name))
        span, text = Span(start, start + len(name)), name
    if node and is_class and text == "var" and node.premises[0].type not in (UNKNOWN, NULL, VOID):
        written = str(node.premises[0].type)
        yield Fix(f"write `{written}`", (Edit(span, written),))
    if isinstance(e, s.Var) and text.isupper() and text in table.methods:
        yield Fix(f"write `{text}()`", (Edit(span, f"{text}()"),))
    if isinstance(e, s.Call) and e.method.span == site.error.span and text in table.methods:
        yield from _static_calls(checker, site, e)
    if near := suggestion_in(site.error):
        word = near.removesuffix("(…)")
        if word == f"this.{text}":
            yield Fix(site.error.help, (Edit(Span(span.start, span.start), "this."),))
        else:
            yield Fix(site.error.help, (Edit(span, word),), safe=False)


def _static_calls(checker: IncrementalChecker, site: ErrorSite, call: s.Call) -> Iterator[Fix]:
    """`e.m(…)` for a static `m`. Java evaluates `e`, and then ignores its value."""
    m = call.method.text
    # Inside a class, the bare name could come to mean such a method.
    has_rival = any(key.endswith(f".{m}") for key in checker.checked.table.methods)
    if call.receiver is None or has_rival or m in OBJECT_METHODS:
        return
    whole, name = site.back(call.span), site.back(call.method.span)
    if isinstance(call.receiver, s.Var):
        edit = Edit(Span(whole.start, name.start), "")
        yield Fix(f"call `{m}` by its bare name: it is static", (edit,))
        return
    dot = Span(site.back(call.receiver.brackets or call.receiver.span).end, name.start)
    title = f"make the receiver a statement, for its effect, and then call `{m}(…)`: it is static"
    for opening, closing in (("{ ", " }"), ("({ ", " })")):
        first, last = Span(whole.start, whole.start), Span(whole.end, whole.end)
        yield Fix(title, (Edit(first, opening), Edit(dot, "; "), Edit(last, closing)))


def _weaker(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """Declares as read the receiver, parameter, result or local that has asked for mut."""
    step, table = site.step, checker.checked.table
    if not (step and step.below and step.node.rule == "t-sub" and step.node.type.modifier == "mut"):
        return
    below = step.below.node
    e = below.conclusion.subject
    if below.rule in ("t-invk", "t-static") and below.callee:
        method = table.methods[below.callee].declaration
        param = method.params[step.index]
        if param.name.text == "this":
            title = f"declare `{method.name.text}[read]`: it does not change its receiver"
            yield Fix(title, (_receiver(checker, method, "read"),))
        else:
            title = f"declare `{param.name.text}` as read: `{method.key}` does not change it"
            yield Fix(title, (_modified(checker, param.written.span, "read"),))
    elif (below.rule == "t-meth" or isinstance(e, s.Jump | s.ReturnFrame)) and site.method:
        result = table.methods[site.method].declaration.result
        edit = _modified(checker, result.span, "read")
        yield Fix(f"declare the result of `{site.method}` as read", (edit,), safe=False)
    elif isinstance(e, s.Block) and e.local and step.index == 0:
        edit = _modified(checker, site.back(e.local.written.span), "read")
        yield Fix(f"declare `{e.local.name.text}` as read", (edit,), safe=False)


def _receiver(checker: IncrementalChecker, method: s.Method, modifier: str) -> Edit:
    end = method.name.span.end
    if found := _RECEIVER.match(checker.source.text, end):
        return Edit(Span(found.start(1) if found[1] else found.end(), found.end()), modifier)
    return Edit(Span(end, end), f"[{modifier}]")


def _modified(checker: IncrementalChecker, written: Span, modifier: str) -> Edit:
    """The edit that gives the mut type at `written` this modifier."""
    if found := _MUT.search(checker.source[written]):
        return Edit(Span(written.start + found.start(), written.start + found.end()), modifier)
    return Edit(Span(written.start, written.start), f"{modifier} ")


def _unmodified(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    if site.error.message.startswith("the primitive type"):
        span, name = site.back(site.error.span), site.error.message.split("`")[1]
        is_promise = re.search(r"\b(imm|caps)\b", checker.source[span]) is not None
        yield Fix(site.error.help, (Edit(span, name),), safe=not is_promise)


def _stronger(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """Declares the variable that blocks a promotion as caps or imm."""
    x, step = site.error.culprit, site.step
    if x is None or x == s.RETURN or step is None or step.node.context.types[x].modifier != "mut":
        return
    if x == "this" and site.method:
        method = checker.checked.table.methods[site.method].declaration
        title = f"declare `{method.name.text}[imm]`, for receivers that never change"
        yield Fix(title, (_receiver(checker, method, "imm"),), safe=False)
        return
    declared, _ = binder_of(step, x)
    if declared:
        written = site.back(declared.written.span)
    elif site.method:
        params = checker.checked.table.methods[site.method].declaration.params
        written = next(param.written.span for param in params if param.name.text == x)
    else:
        return
    for modifier in ("caps", "imm"):
        edits = (_modified(checker, written, modifier),)
        yield Fix(f"declare `{x}` as {modifier}", edits, safe=False)


def _annotated(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """Adds to a method's annotations the links that its body makes."""
    step: NodePath | None = site.step
    if step is None or site.method is None:
        return
    method = checker.checked.table.methods[site.method].declaration
    params = {p.name.text: p for p in method.params if p.links is not None}
    taken = {link for p in params.values() for link in p.links or ()}
    fresh = (
        link for n in range(len(taken) + len(params) + 1) if (link := f"l{n or ''}") not in taken
    )
    edits = []
    for name, members in classes(step.node.premises[0].context).items():
        group = [params[x] for x in members if x in params]
        links = [link for p in group for link in p.links or ()]
        common = "res" if name == RES else links[0] if links else next(fresh) if group else ""
        for p in (p for p in group if common not in (p.links or ())):
            start = method.name.span.end if p.name.text == "this" else p.written.span.end
            if found := _LINKS.search(checker.source.text, start):
                edits.append(
                    Edit(Span(*found.span()), f"^{{{', '.join((*(p.links or ()), common))}}}")
                )
    if edits:
        yield Fix("annotate what the body shares, if it is meant to", tuple(edits), safe=False)
