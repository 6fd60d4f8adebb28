"""Selectors name the nodes of a derivation by what they are, so that they outlast edits.

A selector is a rule's name (`t-prom`), a line (`line:12`) or source text (`bld.build(cfg)`), or
several of these in that order (`t-prom line:12`).
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from derive.core.derivation import Node
from derive.core.errors import DeriveError, Span, count, nearest
from derive.core.report import Address, Report, Selection
from derive.core.source import Source

_SELECTOR = re.compile(
    r"\s*(?:(t-[a-z][a-z-]*)(?:\s+|$))?(?:line:\s*([0-9]{1,9})(?:\s+|$))?(.*)", re.DOTALL
)
_TOKEN = re.compile(r"\w+|\S")
_LISTED = 12
_QUOTED = 48  # characters of a candidate's text


class _Found(NamedTuple):
    address: Address
    node: Node


def resolve(
    report: Report, at: str | None, method: str | None = None, node: str | int | None = None
) -> str | int | None:
    """The address of the one node that the selector `at` matches, or `node` if there is none.

    The search is within `method` and `node`. Without them it is in the main derivation, and then,
    if nothing there matches, in the methods.
    """
    if at is None or report.main is None:
        return node
    scopes = [[report.select(method, node)]]
    if method is None and node is None:
        scopes.append([report.select(name) for name in report.methods])
    for is_exact in (True, False):
        for scope in scopes:
            found = _matching(report.source, scope, at, is_exact)
            if len(found) == 1:
                return str(found[0].address)
            if found:
                raise DeriveError(
                    f"`{at}` matches {count(len(found), 'node')}. Add a line or some text, as in "
                    f"`t-var line:3 x`, or choose by --node:{_listing(report.source, found)}"
                )
    raise _no_match(report.source, [part for scope in scopes for part in scope], at)


def numbers_matching(report: Report, within: Selection, selectors: Iterable[str]) -> set[int]:
    """The numbers of the nodes that any of the selectors match. Each must match at least one."""
    numbers: set[int] = set()
    for selector in selectors:
        tries = (_matching(report.source, [within], selector, x) for x in (True, False))
        found = next(filter(None, tries), None)
        if found is None:
            raise _no_match(report.source, [within], selector)
        numbers.update(address.number for address, _ in found)
    return numbers


def stable_selector(report: Report, selection: Selection) -> str | None:
    """A selector that matches just this node in its method or main expression, if there is one.

    Of those, it is the one that fewest edits would break: a line comes last.
    """
    source, node = report.source, selection.node
    whole = Selection(selection.root, selection.root, Address(selection.address.method, 1))
    text, line = _text(source, node), f"line:{_line(source, node)}"
    choices = [node.rule, text, f"{node.rule} {text}", f"{node.rule} {line}"]
    choices += [f"{node.rule} {_opening(text)}", f"{node.rule} {line} {text}"]
    for selector in (x.strip() for x in choices if x.strip() and len(x) <= 2 * _QUOTED):
        found = _matching(source, [whole], selector, True)
        found = found or _matching(source, [whole], selector, False)
        if [address for address, _ in found] == [selection.address]:
            return selector
    return None


def _matching(
    source: Source, scope: Sequence[Selection], selector: str, is_exact: bool
) -> list[_Found]:
    """Text matches the nodes that have just that text if `is_exact`, else those that contain it."""
    parsed = _SELECTOR.fullmatch(selector)
    assert parsed
    rule, line, text = parsed.groups()
    if not (rule or line or text):
        raise DeriveError("a selector is a rule's name, `line:12`, or some text of the program")
    found = [x for x in _nodes(scope) if rule in (None, x.node.rule)]
    if line and not text:
        return _outermost(x for x in found if _line(source, x.node) == int(line))
    if not text:
        return found
    spans = [x for x in _occurrences(source, text) if not line or _on(source, x, int(line))]
    if is_exact:
        wanted = set(spans)
        return _innermost([x for x in found if x.node.span in wanted])
    around = (
        _innermost([x for x in found if x.node.span.start <= s.start and s.end <= x.node.span.end])
        for s in spans[: _LISTED**2]
    )
    return list(dict.fromkeys(x for some in around for x in some))


def _nodes(scope: Sequence[Selection]) -> Iterator[_Found]:
    for part in scope:
        for number, node in enumerate(part.node.walk(), part.address.number):
            yield _Found(Address(part.address.method, number), node)


def _occurrences(source: Source, text: str) -> Iterator[Span]:
    """Of whole words, however they are spaced. A last semicolon belongs to no node."""
    tokens = _TOKEN.findall(text.strip().removesuffix(";") or text)
    words = (rf"\b{x}\b" if re.match(r"\w", x) else re.escape(x) for x in tokens)
    return (Span(*found.span()) for found in re.finditer(r"\s*".join(words), source.text))


def _is_above(upper: _Found, lower: _Found) -> bool:
    distance = upper.address.number - lower.address.number
    return upper.address.method == lower.address.method and 0 < distance < lower.node.size


def _innermost(found: list[_Found]) -> list[_Found]:
    """In pre-order, a node that has another above it is followed by one that is."""
    following = (*found[1:], None)
    return [x for x, y in zip(found, following, strict=False) if not (y and _is_above(y, x))]


def _outermost(found: Iterable[_Found]) -> list[_Found]:
    kept: list[_Found] = []
    for x in found:
        if not (kept and _is_above(x, kept[-1])):
            kept.append(x)
    return kept


def _line(source: Source, node: Node) -> int:
    return source.position(node.span.start)[0]


def _on(source: Source, span: Span, line: int) -> bool:
    return source.position(span.start)[0] == line


def _text(source: Source, node: Node) -> str:
    start = node.span.start
    return " ".join(source.text[start : min(node.span.end, start + 20 * _QUOTED)].split())


def _opening(text: str) -> str:
    """The first statement of a block."""
    return text.partition(";")[0].lstrip("{ ")


def _no_match(source: Source, scope: Sequence[Selection], selector: str) -> DeriveError:
    """The candidates are the nodes that a part of the selector matches, or else the main steps."""
    every = list(_nodes(scope))
    word = selector.split()[0]
    near = nearest(word, {x.node.rule for x in every}) if word.startswith("t-") else None
    candidates = [x for x in every if x.node.rule in (word, near)]
    candidates = candidates or sorted(every, key=lambda x: (not x.node.marks, not x.node.premises))
    return DeriveError(
        f"`{selector}` matches no node. A selector is a rule's name, `line:12`, or some text of "
        f"the program. The candidates are:{_listing(source, candidates)}"
    )


def _listing(source: Source, found: Sequence[_Found]) -> str:
    rows = []
    for address, node in found[:_LISTED]:
        text = _text(source, node)
        text = text if len(text) <= _QUOTED else f"{text[:_QUOTED]}…"
        rows.append(f"\n  node {address}: {node.rule} line:{_line(source, node)} {text}".rstrip())
    return "".join(rows) + f"\n  and {len(found) - _LISTED} more" * (len(found) > _LISTED)
