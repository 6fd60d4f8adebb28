"""The answer of `derive why` as text."""

from collections.abc import Iterator, Sequence

from derive.core.answer import Answer, ChainStep
from derive.core.errors import Span, count
from derive.core.source import Source

_HEAD, _TAIL = 12, 8  # hops shown of a long chain
_DEEPEST = 8  # levels of indentation
_WINDOW = 100  # characters of a source line


def why_lines(source: Source, answer: Answer, *, full: bool = False) -> Iterator[str]:
    """Each hop has its ends and its rule, a sentence, and its source line."""
    yield answer.summary
    hops = answer.hops or answer.broken
    left_out = len(hops) - _HEAD - _TAIL
    if full or left_out <= _TAIL:
        yield from _hops(source, hops)
    else:
        yield from _hops(source, hops[:_HEAD])
        yield from ("", f"  ⋮ {count(left_out, 'more hop')}: --full shows them")
        yield from _hops(source, hops[-_TAIL:])
    if answer.notes:
        yield ""
    yield from (f"note: {note}" for note in answer.notes)


def _hops(source: Source, hops: Sequence[ChainStep]) -> Iterator[str]:
    for hop in hops:
        indent = "  " + "│ " * min(hop.depth, _DEEPEST)
        level = f"({hop.depth} calls deep) " if hop.depth > _DEEPEST else ""
        ends = "✗ cut" if hop.is_cut else f"{hop.start} → {hop.stop}"
        line, _ = source.position(hop.span.start)
        yield indent.rstrip()
        yield f"{indent}{level}{ends}   ({hop.rule}, node {hop.address})"
        yield f"{indent}  {hop.text}"
        yield f"{indent}  line {line}: {excerpt(source, hop.span)}"


def excerpt(source: Source, span: Span) -> str:
    """The line on which `span` starts, or of a long one the part from there."""
    number, column = source.position(span.start)
    line = source.line(number)
    if len(line) <= _WINDOW:
        return line.strip()
    first = column - 1 if column > _WINDOW // 2 else 0
    shown = line[first : first + _WINDOW].strip()
    return "…" * bool(line[:first].strip()) + shown + "…" * (first + _WINDOW < len(line))
