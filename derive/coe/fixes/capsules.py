"""The fix for a capsule that is used twice: it is *opened*, by binding it to a mut variable."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache

from derive.coe.fixes.declaration_parser import Range
from derive.coe.fixes.expression_parser import LooseTerm, read_block
from derive.coe.fixes.incremental import ErrorSite, IncrementalChecker, NodePath
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import ast as s
from derive.coe.syntax.lexer import TYPE_WORDS
from derive.coe.typing.judgement import Node
from derive.core.errors import Edit, Fix, Span
from derive.core.source import Source

_PLACES = 3  # tried, from the smallest expression that has all the uses outwards


def binder_of(step: NodePath, x: str) -> tuple[s.Variable | None, Node]:
    """The local `x` that is in scope at `step`, if there is one, and the node of its scope."""
    while step.below and step.below.node.rule not in ("t-meth", "t-conf"):
        if step.index == 1 and _declares(step.below.node, x):
            return step.below.node.subject(s.Block).local, step.node
        step = step.below
    return None, step.node


def _declares(node: Node, x: str) -> bool:
    local = node.subject(s.Block).local if node.rule == "t-block" else None
    return local is not None and local.name.text == x


def _uses(scope: Node, x: str) -> Iterator[Span]:
    todo = [scope]
    while todo:
        node = todo.pop()
        if node.rule == "t-var":
            yield node.span
        premises = node.premises[:1] if _declares(node, x) else node.premises
        todo += (premise for premise in premises if x in premise.context.types)


def capsule_fixes(checker: IncrementalChecker, site: ErrorSite) -> Iterator[Fix]:
    """The ways to open the capsule that a linearity error is about."""
    x, step = checker.source[site.back(site.error.span)], site.step
    held = step.node.context.types.get(x) if step else None
    if step is None or held is None or held.modifier != "caps":
        return
    extent = checker.extent(site.method)
    if not checker.afford((extent.end - extent.start) // 400):
        return
    t, body = _read(checker.source[extent], is_method=bool(site.method))
    declared, scope = binder_of(step, x)
    starts = {site.back(span).start - extent.start for span in _uses(scope, x)}
    uses = sorted(bisect_left(t.starts, start) for start in starts)
    since = site.back(declared.name.span).start - extent.start if declared else -1
    around = _around(body, uses)
    opened = t.unused(x)
    for title, edits in _ways(t, around, uses, since, held.name, opened):
        by = extent.start
        yield Fix(
            title, tuple(Edit(Span(e.span.start + by, e.span.end + by), e.text) for e in edits)
        )


@lru_cache(maxsize=1)  # the errors of one method come one after another
def _read(text: str, *, is_method: bool) -> tuple[Tokens, LooseTerm]:
    t = Tokens(Source(text))
    return t, read_block(t, t.after(t.until(0, t.count, "(")) if is_method else 0, t.count)


def _around(term: LooseTerm | None, uses: list[int]) -> list[LooseTerm]:
    """The terms that hold all the uses, the outermost first."""
    found = []
    while term and uses:
        found.append(term)
        term = next((p for p in term.parts if p.first <= uses[0] and uses[-1] < p.last), None)
    return found


def _ways(
    t: Tokens, around: list[LooseTerm], uses: list[int], since: int, cls: str, opened: str
) -> Iterator[tuple[str, list[Edit]]]:
    """The places at which to open it, with a title for each. `since` is where it is declared."""
    if not around:
        return
    x, renamed = t[uses[0]], [t.replace(i, opened) for i in uses]
    loops = [
        i for i, p in enumerate(around) if p.kind in ("while", "for") and t.start(p.first) > since
    ]
    around = around[: loops[0] + 1] if loops else around
    blocks = [p for p in around if p.kind == "block"]
    statements = [p for p in blocks[-1].parts if p.last > uses[0] and p.first <= uses[-1]]
    inner = around[around.index(blocks[-1]) + 2 :]
    inner = [p for p in inner if p.kind not in ("declaration", "declarator", "brackets", "return")]
    first, last = statements[0].first, statements[-1].first
    for modifier, variable in (("", "a mut"), ("imm ", "an imm")):
        title = f"open the capsule into {variable} variable first"
        opening = f"{modifier}{cls} {opened} = {x};"
        yield title, [t.before(first, opening + t.gap(first)), *renamed]
        for p in inner[: -_PLACES - 1 : -1]:
            yield title, [t.before(p.first, f"{{ {opening} "), *renamed, t.behind(p.last - 1, " }")]
    # The last statement may need the capsule whole.
    if len(statements) > 1 and _may_end(t, statements[:-1], Range(last, blocks[-1].last)):
        whole = t.unused("self") if x == "this" else x
        yield (
            "open the capsule into a mut variable first, in a block that gives it back",
            [
                t.before(first, f"caps {cls} {whole} = {{ {cls} {opened} = {x};{t.gap(first)}"),
                *(t.replace(i, opened) for i in uses if i < last),
                t.before(last, f"{opened} }};{t.gap(last)}"),
                *(t.replace(i, whole) for i in uses if i >= last and whole != x),
            ],
        )


def _may_end(t: Tokens, statements: list[LooseTerm], rest: Range) -> bool:
    """Whether all that they declare are primitives, which the `rest` of their block does not use.

    A reference may be an alias of the capsule: the very site that `caps` is there to show.
    """
    if any(p.head and t[p.head.type.name] not in TYPE_WORDS for p in statements):
        return False
    declared = {t[d.at] for p in statements if p.head for d in p.parts}
    return declared.isdisjoint(t[i] for i in range(rest.first, rest.last) if t[i - 1] != ".")
