"""A report for a pull request, in GitHub's Markdown."""

from collections.abc import Iterator

from derive.core.errors import count
from derive.core.report import Report, Selection
from derive.notation import LinkMode, Notation
from derive.notation.plain import plain
from export import review
from export.diagnostics import format_error
from export.markdown_text import code, fenced, folded, prose
from export.summary import conclusion, verdict
from export.text import WIDTH, tree_lines


def to_markdown(
    report: Report,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    depth: int | None = None,
) -> str:
    """The verdict, the errors, the signatures, each promotion, and each derivation, folded.

    `method` or `node` narrows the last three to one derivation.
    """
    chosen = review.selections(report, method, node)
    promotions = [item for each in chosen for item in _promotions(report, each, links)]
    sections = {
        "Errors": [fenced([format_error(report.source, error)]) for error in report.errors],
        "Signatures": ["\n".join(map(_signature, chosen))] if chosen else [],
        "Promotions": ["\n".join(promotions)] if promotions else [],
        "Derivations": [_tree(each, links, depth) for each in chosen],
        "Source": [_source(report)],
    }
    blocks = [
        f"## {'✓' if report.ok else '✗'} {code(report.source.name)}",
        f"**{verdict(report).capitalize()}** ({review.setting(report)}).",
    ]
    for heading, body in sections.items():
        blocks += [f"### {heading}", *body] if body else []
    return "\n\n".join(blocks) + "\n"


def _signature(selection: Selection) -> str:
    refused = "" if selection.root.ok else " (refused)"
    return f"- {code(conclusion(selection.address.method, selection.root))}{refused}"


def _promotions(report: Report, selection: Selection, links: LinkMode) -> Iterator[str]:
    n = Notation(selection.root, links)
    for promotion in review.promotions(report, selection, n):
        node, premise = promotion.node, promotion.node.premises[0]
        before, after = (code(plain(n.type_of(each))) for each in (premise, node))
        place = f"line {promotion.line}, node {code(str(promotion.address))}"
        yield f"- **{node.rule}** from {before} to {after} ({place})"
        yield f"  - Premise: {code(plain(n.judgement(premise), WIDTH))}"
        yield f"  - {'**Refused:**' if node.failure else 'Allowed, as'} {prose(promotion.reason)}."


def _tree(selection: Selection, links: LinkMode, depth: int | None) -> str:
    mark = "" if selection.node.ok else " ✗"
    summary = f"{review.title(selection.address)} ({count(selection.node.size, 'node')}){mark}"
    return folded(summary, fenced(tree_lines(selection, links, depth=depth)))


def _source(report: Report) -> str:
    lines = report.source.text.rstrip("\n").split("\n")
    width = len(str(len(lines)))
    numbered = (f"{number:>{width}}  {line}".rstrip() for number, line in enumerate(lines, 1))
    return folded(count(len(lines), "line"), fenced(numbered))
