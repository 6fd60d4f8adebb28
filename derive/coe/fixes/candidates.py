"""The edits that may remove an error of typing. None of them has been tried yet."""

import re
from collections.abc import Iterator

from derive.coe.fixes.opening import binder_of, openings
from derive.coe.fixes.trials import Fault, NodePath, Trials
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NULL, UNKNOWN, VOID
from derive.coe.typing.diagnostics import suggestion_in
from derive.coe.typing.sharing import classes
from derive.core.errors import Edit, Fix, Span
from derive.core.links import RES

_MUT = re.compile(r"^mut\b|(?<=\^)\s*mut$")
_RECEIVER = re.compile(r"\s*\[\s*(mut\b)?")
_LINKS = re.compile(r"\^\s*\{[^}]*\}")


def candidates(trials: Trials, fault: Fault) -> Iterator[Fix]:
    """The likeliest first."""
    match fault.error.code:
        case "name":
            yield from _names(trials, fault)
        case "modifier":
            yield from _weaker(trials, fault) if fault.step else ()
            yield from _unmodified(trials, fault)
        case "linearity":
            yield from openings(trials, fault)
        case "promotion":
            yield from _stronger(trials, fault)
        case "annotation":
            yield from _annotated(trials, fault)


def _names(trials: Trials, fault: Fault) -> Iterator[Fix]:
    table, span = trials.checked.table, fault.back(fault.error.span)
    text, node = trials.source[span], fault.step and fault.step.node
    e = node.conclusion.subject if node else None
    if is_class := fault.error.message.startswith("there is no class"):
        name = fault.error.message.split("`")[1]
        start = span.start + (0 if "^" in text else len(text) - len(name))
        span, text = Span(start, start + len(name)), name
    if node and is_class and text == "var" and node.premises[0].type not in (UNKNOWN, NULL, VOID):
        written = str(node.premises[0].type)
        yield Fix(f"write `{written}`", (Edit(span, written),))
    if isinstance(e, s.Var) and text.isupper() and text in table.methods:
        yield Fix(f"write `{text}()`", (Edit(span, f"{text}()"),))
    is_static = isinstance(e, s.Call) and isinstance(e.receiver, s.Var) and text in table.methods
    if node and is_static:
        edit = Edit(Span(fault.back(node.span).start, span.start), "")
        yield Fix(f"call `{text}` by its bare name: it is static", (edit,))
    if near := suggestion_in(fault.error):
        word = near.removesuffix("(…)")
        if word == f"this.{text}":
            yield Fix(fault.error.help, (Edit(Span(span.start, span.start), "this."),))
        else:
            yield Fix(fault.error.help, (Edit(span, word),), safe=False)


def _weaker(trials: Trials, fault: Fault) -> Iterator[Fix]:
    """What asks for a mut reference may need only to read it."""
    step, table = fault.step, trials.checked.table
    if not (step and step.below and step.node.rule == "t-sub" and step.node.type.modifier == "mut"):
        return
    below = step.below.node
    e = below.conclusion.subject
    if below.rule in ("t-invk", "t-static") and below.callee:
        method = table.methods[below.callee].declaration
        param = method.params[step.index]
        if param.name.text == "this":
            title = f"declare `{method.name.text}[read]`: it does not change its receiver"
            yield Fix(title, (_receiver(trials, method, "read"),))
        else:
            title = f"declare `{param.name.text}` as read: `{method.key}` does not change it"
            yield Fix(title, (_modified(trials, param.written.span, "read"),))
    elif below.rule == "t-meth" and fault.method:
        result = table.methods[fault.method].declaration.result
        edit = _modified(trials, result.span, "read")
        yield Fix(f"declare the result of `{fault.method}` as read", (edit,), safe=False)
    elif isinstance(e, s.Block) and e.local and step.index == 0:
        edit = _modified(trials, fault.back(e.local.written.span), "read")
        yield Fix(f"declare `{e.local.name.text}` as read", (edit,), safe=False)


def _receiver(trials: Trials, method: s.Method, modifier: str) -> Edit:
    end = method.name.span.end
    if found := _RECEIVER.match(trials.source.text, end):
        return Edit(Span(found.start(1) if found[1] else found.end(), found.end()), modifier)
    return Edit(Span(end, end), f"[{modifier}]")


def _modified(trials: Trials, written: Span, modifier: str) -> Edit:
    """A mut type, with `modifier`."""
    if found := _MUT.search(trials.source[written]):
        return Edit(Span(written.start + found.start(), written.start + found.end()), modifier)
    return Edit(Span(written.start, written.start), f"{modifier} ")


def _unmodified(trials: Trials, fault: Fault) -> Iterator[Fix]:
    if fault.error.message.startswith("the primitive type"):
        span, name = fault.back(fault.error.span), fault.error.message.split("`")[1]
        is_promise = re.search(r"\b(imm|caps)\b", trials.source[span]) is not None
        yield Fix(fault.error.help, (Edit(span, name),), safe=not is_promise)


def _stronger(trials: Trials, fault: Fault) -> Iterator[Fix]:
    """The variable that blocks a promotion may itself be a capsule, or never change."""
    x, step = fault.error.culprit, fault.step
    if x is None or step is None or step.node.context.types[x].modifier != "mut":
        return
    if x == "this" and fault.method:
        method = trials.checked.table.methods[fault.method].declaration
        title = f"declare `{method.name.text}[imm]`, for receivers that never change"
        yield Fix(title, (_receiver(trials, method, "imm"),), safe=False)
        return
    declared, _ = binder_of(step, x)
    if declared:
        written = fault.back(declared.written.span)
    elif fault.method:
        params = trials.checked.table.methods[fault.method].declaration.params
        written = next(param.written.span for param in params if param.name.text == x)
    else:
        return
    for modifier in ("caps", "imm"):
        edits = (_modified(trials, written, modifier),)
        yield Fix(f"declare `{x}` as {modifier}", edits, safe=False)


def _annotated(trials: Trials, fault: Fault) -> Iterator[Fix]:
    """The annotations, with the links that the body makes."""
    step: NodePath | None = fault.step
    if step is None or fault.method is None:
        return
    method = trials.checked.table.methods[fault.method].declaration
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
            if found := _LINKS.search(trials.source.text, start):
                edits.append(
                    Edit(Span(*found.span()), f"^{{{', '.join((*(p.links or ()), common))}}}")
                )
    if edits:
        yield Fix("annotate what the body shares, if it is meant to", tuple(edits), safe=False)
