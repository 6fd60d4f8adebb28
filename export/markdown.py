"""A report for a pull request or a referee, in GitHub's Markdown."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from textwrap import shorten

from derive.core.audit import Claim, WrittenAudit
from derive.core.errors import Diagnostic, Span, count
from derive.core.report import Report, Selection
from derive.core.source import Source
from derive.pretty import LinkMode, Notation
from derive.pretty.plain import plain
from export import review
from export.chosen import VIEWS, ShownDerivation, View, entries
from export.diagnostics import format_error
from export.fitting import ReportItem, Section, fitted
from export.layout import shown
from export.layout.derivation import require
from export.markdown_text import code, fenced, folded, prose
from export.statuses import shown_audit
from export.summary import conclusion, verdict
from export.text import WIDTH, TextOptions

# What stays longest in a report that must be shortened.
_WRONG, _FINDING, _NOTE, _FAILED, _SIGNATURE, _PROMOTION, _DERIVATION, _SOURCE = range(-1, 7)
_DEPTHS = (2, 6, 20, 60, 200)  # of the shorter versions of a derivation
_COLUMNS = 96  # of a proof tree: what a comment on GitHub shows without scrolling
_AROUND = 120  # characters of a line that are kept beside a narrowed report's part of it


def to_markdown(
    report: Report,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    depth: int | None = None,
    folded: Collection[str | int] = (),
    focus: bool = False,
    view: View = "outline",
    max_chars: int | None = None,
) -> str:
    """The verdict, the errors, the signatures, each promotion, each derivation and the source.

    `method` or `node` narrows it to one derivation. What a person wrote has the counts, the
    findings and the derivations.
    """
    require("view", view, VIEWS)
    chosen = entries(report, method, node, depth=depth, folded=folded, focus=focus)
    listing = TextOptions(view, links, _COLUMNS if view == "tree" else None)
    trees = Section("### Derivations", "derivation", [_tree(entry, listing) for entry in chosen])
    head = f"## {review.sign(report)} {code(report.source.name)}\n\n"
    head += f"**{verdict(report).capitalize()}** ({review.setting(report)})."
    if report.rules and not report.audit:
        head += f"\n\n{prose(report.rules.notice[0].upper() + report.rules.notice[1:])}."
    if report.audit:
        head += "" if report.picked else f"\n\n> {prose(shown_audit(report).summary)}"
        return fitted(head, [*_findings(report, report.audit), trees], max_chars)
    is_narrowed = bool(chosen) and (method is not None or node is not None)
    spans = _spans(chosen[0].selection) if is_narrowed else [Span(0, len(report.source.text))]
    errors = [
        _error(report, error) if _has(spans, error) else ReportItem(_brief(report, error))
        for error in report.errors
    ]
    signatures = [ReportItem(_signature(entry.selection), _SIGNATURE) for entry in chosen]
    promotions = [item for entry in chosen for item in _promotions(entry, links)]
    sections = [
        Section("### Errors", "error", errors),
        Section("### Signatures", "signature", signatures, "\n"),
        Section("### Promotions", "promotion", promotions, "\n"),
        trees,
        Section("### Source", "source listing", [_source(report.source, spans)]),
    ]
    return fitted(head, sections, max_chars)


def _findings(report: Report, audit: WrittenAudit) -> Iterator[Section]:
    rows = [f"| {status} | {n:,} | {meaning} |" for status, n, meaning in review.counts(report)]
    tables = [("| judgements | number | meaning |", "|---|--:|---|", *rows)] if rows else []
    claims = () if report.picked else audit.claims
    if claims:
        tallies = (
            f"| {kind} | {', '.join(f'{n:,} {status}' for status, n in statuses.items())} |"
            for kind, statuses in audit.claim_counts.items()
        )
        tables.append(("| claims | number |", "|---|---|", *tallies))
    yield Section("", "table", [ReportItem("\n".join(table), _NOTE) for table in tables])
    yield Section("### Findings", "finding", [_error(report, error) for error in report.errors])
    yield Section(
        "### Notes", "note", [ReportItem(_brief(report, x), _NOTE) for x in audit.notes], "\n"
    )
    yield Section("### Claims", "list of claims", list(_claims(claims)))


def _claims(claims: Sequence[Claim]) -> Iterator[ReportItem]:
    """A folded list for each kind, in which what is wrong comes before what is unread."""
    for kind in dict.fromkeys(claim.kind for claim in claims):
        own = [claim for claim in claims if claim.kind == kind]
        own.sort(key=lambda claim: (not claim.is_fault, claim.status == "unread"))
        lines = (
            f"- {code(f'{c.source.name}:{c.line}')} {c.status}: {prose(_shortened(c.message))}"
            for c in own
        )
        yield ReportItem(folded(count(len(own), kind), "\n".join(lines)), _SIGNATURE)


def _shortened(message: str) -> str:
    return shorten(message, 400, placeholder=" …")


def _error(report: Report, error: Diagnostic) -> ReportItem:
    text = fenced([format_error(report.source_of(error), error)])
    rank = _WRONG if error.code in ("invalid", "unsound") else _FINDING
    return ReportItem(text, rank, lambda: [_brief(report, error)])


def _brief(report: Report, error: Diagnostic) -> str:
    place = code(review.place(report, error))
    return f"- {place} {error.code}: {prose(_shortened(error.message))}"


def _signature(selection: Selection) -> str:
    refused = "" if selection.root.ok else " (refused)"
    return f"- {code(conclusion(selection.address.method, selection.root))}{refused}"


def _promotions(entry: ShownDerivation, links: LinkMode) -> Iterator[ReportItem]:
    n = Notation(entry.selection.root, links)
    for promotion in review.promotions(entry, n):
        node, premise = promotion.node, promotion.node.premises[0]
        before, after = (code(plain(n.type_of(each))) for each in (premise, node))
        place = f"line {promotion.line}, node {code(str(promotion.address))}"
        lines = (
            f"- **{node.rule}** from {before} to {after} ({place})",
            f"  - Premise: {code(plain(n.judgement(premise), WIDTH))}",
            f"  - {'**Refused:**' if node.failure else 'Allowed, as'} {prose(promotion.reason)}.",
        )
        yield ReportItem("\n".join(lines), _PROMOTION)


def _tree(entry: ShownDerivation, listing: TextOptions) -> ReportItem:
    def drawn(folds: frozenset[int]) -> str:
        lines = listing.lines(entry.selection, entry.folds | folds)
        summary = f"{entry.title} ({review.extent(entry)})" + f" {review.sign(entry.report)}" * (
            not entry.ok
        )
        is_open = bool(entry.report.picked) and not entry.ok
        return folded(summary, fenced(map(str, lines)), is_open=is_open)

    def shorter() -> Iterator[str]:
        less = partial(shown.folds, entry.selection)
        yield drawn(less(focus=True))
        yield from (drawn(x) for depth in _DEPTHS if entry.ok and (x := less(depth=depth)))

    return ReportItem(drawn(frozenset()), _DERIVATION if entry.ok else _FAILED, shorter)


def _spans(selection: Selection) -> list[Span]:
    """The stretches of the source that a derivation is about. After a step there are several."""
    spans: list[Span] = []
    for span in sorted((node.span for node in selection.node.walk()), key=lambda span: span.start):
        if spans and span.start <= spans[-1].end:
            spans[-1] = Span(spans[-1].start, max(spans[-1].end, span.end))
        else:
            spans.append(span)
    return spans


def _has(spans: list[Span], error: Diagnostic) -> bool:
    return any(span.start <= error.span.start <= span.end for span in spans)


def _source(source: Source, spans: list[Span]) -> ReportItem:
    last = source.position(len(source.text.rstrip("\n")))[0]
    stretches: dict[int, tuple[int, int]] = {}
    for span in spans:
        first, final = (min(last, source.position(at)[0]) for at in (span.start, span.end))
        for number in range(first, final + 1):
            offset = source.offset(number)
            start, _ = stretches.get(number, (max(0, span.start - offset - _AROUND), 0))
            stretches[number] = (start, span.end - offset + _AROUND)
    width, lines = len(str(max(stretches))), list[str]()
    for number, (start, end) in stretches.items():
        line = source.line(number)
        if lines and number - 1 not in stretches:
            lines.append(f"{'⋮':>{width}}")
        text = "…" * bool(start) + line[start:end] + "…" * (end < len(line))
        lines.append(f"{number:>{width}}  {text}".rstrip())
    part = f"{len(stretches):,} of " * (len(stretches) < last)
    return ReportItem(folded(part + count(last, "line"), fenced(lines)), _SOURCE)
