"""Fixes for type errors. Each candidate is tried, and is offered only if it works."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from msgspec.structs import replace

from derive.coe.fixes.capsules import binder_of, capsule_fixes
from derive.coe.fixes.incremental import ErrorSite, IncrementalChecker, NodePath, key_of
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NULL, UNKNOWN, VOID
from derive.coe.typing.diagnostics import suggestion_in
from derive.coe.typing.sharing import classes
from derive.core.errors import Diagnostic, Edit, Fix, Span
from derive.core.links import RES
from derive.core.rounds import apart, edits_of, touch

_AT_ONCE = 300
_FOLLOW_UPS = 12  # one fix may need others of its kind, as a read method needs read callees


class TypeFixer:
    """`is_open` tells whether an edit is one that a trial can judge."""

    def __init__(
        self, checker: IncrementalChecker, is_open: Callable[[Span], bool] = lambda _: True
    ) -> None:
        self._checker, self._is_open = checker, is_open
        self._sites = checker.sites()

    def advise(self, error: Diagnostic, others: Sequence[Fix] = ()) -> Diagnostic:
        """`others` are candidates from elsewhere."""
        if self._checker.allowance < 25:
            return error
        if error.message == "there is no class `Object`":
            if isinstance(self._objects, str):
                return replace(error, notes=(*error.notes, self._objects))
            others = self._objects
        # Where the meaning is known, a guess at it would mislead.
        own = (m for m in candidates(self._checker, self._site(error)) if m.safe or not others)
        first: tuple[Fix, ErrorSite] | None = None
        for fix in (*own, *others):
            outcome = self._complete(fix, error)
            if isinstance(outcome, Fix):
                return replace(error, fix=outcome, help=outcome.title)
            if outcome and first is None:
                first = fix, outcome
        return self._with_failed_attempt(error, *first) if first else error

    def at_once(self, errors: Sequence[Diagnostic]) -> list[Diagnostic]:
        """Many errors with their likeliest fixes, if one trial shows that these all work."""
        likeliest = []
        for error in errors[:_AT_ONCE]:
            fix = next(candidates(self._checker, self._site(error)), None)
            if fix and all(self._is_open(edit.span) for edit in fix.edits):
                likeliest.append(replace(error, fix=fix, help=fix.title))
        return batch if self.work(batch := apart(likeliest)) else []

    def work(self, errors: Sequence[Diagnostic]) -> bool:
        """Whether their fixes work together."""
        return bool(errors) and self._checker.left_by(edits_of(errors), *map(key_of, errors)) == []

    def _site(self, error: Diagnostic) -> ErrorSite:
        return self._sites.get((error.code, error.span)) or ErrorSite(error, lambda span: span)

    @cached_property
    def _objects(self) -> list[Fix] | str:
        from derive.coe.fixes.narrowing import narrowed

        if not self._checker.afford(self._checker.size):
            return []
        outcome = narrowed(self._checker)
        return outcome if isinstance(outcome, str) else [outcome]

    def _complete(self, fix: Fix, error: Diagnostic) -> Fix | ErrorSite | None:
        """The fix with all that it needs, or what stops it, or None if that cannot be told."""
        edits = list(fix.edits)
        for _ in range(_FOLLOW_UPS):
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
        return None

    def _with_failed_attempt(self, error: Diagnostic, fix: Fix, site: ErrorSite) -> Diagnostic:
        line, _ = self._checker.source.position(site.key[1])
        attempt = fix.title.partition(": ")[0].removesuffix(", if it is meant to")
        if near := suggestion_in(error):
            attempt, error = f"write `{near}`", replace(error, help="")
        note = f"it does not help to {attempt}: then, on line {line}, {site.error.message}"
        return replace(error, notes=(*error.notes, note))


_MUT = re.compile(r"^mut\b|(?<=\^)\s*mut$")
_RECEIVER = re.compile(r"\s*\[\s*(mut\b)?")
_LINKS = re.compile(r"\^\s*\{[^}]*\}")


def candidates(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """The likeliest first."""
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
    is_static = isinstance(e, s.Call) and isinstance(e.receiver, s.Var) and text in table.methods
    if node and is_static:
        edit = Edit(Span(site.back(node.span).start, span.start), "")
        yield Fix(f"call `{text}` by its bare name: it is static", (edit,))
    if near := suggestion_in(site.error):
        word = near.removesuffix("(…)")
        if word == f"this.{text}":
            yield Fix(site.error.help, (Edit(Span(span.start, span.start), "this."),))
        else:
            yield Fix(site.error.help, (Edit(span, word),), safe=False)


def _weaker(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """What asks for a mut reference may need only to read it."""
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
    elif below.rule == "t-meth" and site.method:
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
    """A mut type, with `modifier`."""
    if found := _MUT.search(checker.source[written]):
        return Edit(Span(written.start + found.start(), written.start + found.end()), modifier)
    return Edit(Span(written.start, written.start), f"{modifier} ")


def _unmodified(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    if site.error.message.startswith("the primitive type"):
        span, name = site.back(site.error.span), site.error.message.split("`")[1]
        is_promise = re.search(r"\b(imm|caps)\b", checker.source[span]) is not None
        yield Fix(site.error.help, (Edit(span, name),), safe=not is_promise)


def _stronger(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """The variable that blocks a promotion may itself be a capsule, or never change."""
    x, step = site.error.culprit, site.step
    if x is None or step is None or step.node.context.types[x].modifier != "mut":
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
    """The annotations, with the links that the body makes."""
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
