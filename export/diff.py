"""The result of `derive diff`, as text and as Markdown."""

from collections.abc import Iterator

from derive.core.errors import count
from derive.core.report import Report
from derive.diff import Change, ChangeSite, Difference
from export.fitting import ReportItem, Section, fitted
from export.markdown_text import code, prose
from export.why import excerpt

_SIGNS = {"added": "+", "removed": "-", "changed": "~"}
_RANKS = {"verdict": 0, "error": 1, "promotion": 1}
_VERBS = {
    ("sharing", "added"): "gained",
    ("sharing", "removed"): "lost",
    ("promotion", "added"): "appears",
    ("promotion", "removed"): "vanishes",
    ("error", "added"): "appears",
    ("error", "removed"): "vanishes",
}


def diff_lines(difference: Difference) -> Iterator[str]:
    yield f"{' → '.join(_names(difference))}: {_outcome(difference)}"
    for change in difference.changes:
        owner = f" in {change.method}" if change.method else ""
        yield from ("", f"{_SIGNS[change.how]} {_title(change)}{owner}: {change.text}")
        if change.cause:
            yield f"    {change.cause}"
        sides = list(_sides(difference, change))
        width = max((len(where) for where, _ in sides), default=0)
        yield from (f"    {where:{width}} │ {line}".rstrip() for where, line in sides)


def diff_markdown(difference: Difference, max_chars: int | None = None) -> str:
    """To fit `max_chars`, it drops changes of verdict last, and errors and promotions before."""
    outcome = _outcome(difference)
    head = f"### {' → '.join(map(code, _names(difference)))}\n\n{outcome[0].upper()}{outcome[1:]}."
    changes = Section("", "change", [_item(difference, x) for x in difference.changes], "\n")
    return fitted(head, [changes], max_chars, "\n\n")  # so that reports can follow one another


def _item(difference: Difference, change: Change) -> ReportItem:
    owner = f" in {code(change.method)}" if change.method else ""
    lines = [f"- **{_title(change).capitalize()}**{owner}: {prose(change.text)}"]
    if change.cause:
        lines.append(f"  - {prose(change.cause)}")
    for where, line in _sides(difference, change):
        side, _, place = where.partition(" ")
        lines.append(f"  - {side} {code(place)}" + f": {code(line)}" * bool(line))
    return ReportItem("\n".join(lines), _RANKS.get(change.kind, 2), lambda: lines[:1])


def _names(difference: Difference) -> list[str]:
    reports = (difference.old, difference.new)
    return list(dict.fromkeys(report.source.name for report in reports if report)) or ["(empty)"]


def _outcome(difference: Difference) -> str:
    if difference.changes:
        return f"{count(len(difference.changes), 'change')} of meaning"
    if difference.edited and difference.new:
        line, _ = difference.new.source.position(difference.edited[1].span.start)
        return f"no change of meaning, though the code differs (see line {line})"
    return "no change of meaning"


def _title(change: Change) -> str:
    return f"{change.kind} {_VERBS.get((change.kind, change.how), change.how)}"


def _sides(difference: Difference, change: Change) -> Iterator[tuple[str, str]]:
    """The place and the source line, in each version that has one."""
    sides = (("old", difference.old, change.old), ("new", difference.new, change.new))
    for side, report, place in sides:
        if report and place:
            yield f"{side} {_place(report, place)}", excerpt(report.source, place.span)


def _place(report: Report, place: ChangeSite) -> str:
    line, _ = report.source.position(place.span.start)
    return f"line {line}" + f", node {place.address} ({place.rule})" * bool(place.address)
