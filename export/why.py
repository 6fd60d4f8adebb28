"""The answer of `derive why` as text."""

from collections.abc import Iterator, Sequence

from derive.core.answer import Answer, ChainStep
from derive.core.errors import Span, count
from derive.core.source import Source

_HEAD, _TAIL = 12, 8  # steps shown of a long chain
_DEEPEST = 8  # levels of indentation
_WINDOW = 100  # characters of a source line


def why_lines(source: Source, answer: Answer, *, full: bool = False) -> Iterator[str]:
    """Each step has its ends and its rule, a sentence, and its source line."""
    yield answer.summary
    steps = answer.hops or answer.broken
    left_out = len(steps) - _HEAD - _TAIL
    if full or left_out <= _TAIL:
        yield from _steps(source, steps)
    else:
        yield from _steps(source, steps[:_HEAD])
        yield from ("", f"  ⋮ {count(left_out, 'more step')}: --full shows them")
        yield from _steps(source, steps[-_TAIL:])
    if answer.notes:
        yield ""
    yield from (f"note: {note}" for note in answer.notes)


def _steps(source: Source, steps: Sequence[ChainStep]) -> Iterator[str]:
    for step in steps:
        indent = "  " + "│ " * min(step.depth, _DEEPEST)
        level = f"({step.depth} calls deep) " if step.depth > _DEEPEST else ""
        ends = "✗ break" if step.is_cut else f"{step.start} → {step.stop}"
        line, _ = source.position(step.span.start)
        yield indent.rstrip()
        yield f"{indent}{level}{ends}   ({step.rule}, node {step.address})"
        yield f"{indent}  {step.text}"
        yield f"{indent}  line {line}: {excerpt(source, step.span)}"


def excerpt(source: Source, span: Span) -> str:
    """The line on which `span` starts, or of a long one the part from there."""
    number, column = source.position(span.start)
    line = source.line(number)
    if len(line) <= _WINDOW:
        return line.strip()
    first = column - 1 if column > _WINDOW // 2 else 0
    shown = line[first : first + _WINDOW].strip()
    return "…" * bool(line[:first].strip()) + shown + "…" * (first + _WINDOW < len(line))
