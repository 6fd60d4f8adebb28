"""Gathers what the page shows, and fills in the template."""

import re
from base64 import b64encode
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from derive.core.errors import Diagnostic, count
from derive.core.report import Address, Report, Selection
from derive.notation import LinkMode, Notation
from derive.notation.forms import Role
from export import review
from export.chosen import Entry, View, entries
from export.diagnostics import format_error
from export.html.notation import markup
from export.html.rows import Row, add_rows
from export.markdown_text import quoted_parts
from export.marks import MARKS
from export.safe import printable
from export.summary import verdict

_ROOM: Mapping[Role, int] = {"context": 400, "term": 64, "memory": 200, "type": 400}
_TIGHT_ROOM: Mapping[Role, int] = {"context": 80, "term": 40, "memory": 60, "type": 80}
_LARGE = 3000  # nodes: beyond these, rooms are tight, and rows become elements only when seen
_CHUNK = 100  # rows that become elements together
_COMMENT = re.compile(r"(//[^\n]*|/\*.*?(?:\*/|\Z))", re.DOTALL)


def to_html(
    report: Report,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    depth: int | None = None,
    folded: Collection[str | int] = (),
    focus: bool = False,
    view: View = "outline",
) -> str:
    """The page of every derivation, or of the one at `method` or `node`.

    A node's address is its anchor, as in `page.html#A.mix:7`.
    """
    chosen = entries(report, method, node, depth=depth, folded=folded, focus=focus)
    is_large = sum(entry.selection.node.size for entry in chosen) > _LARGE
    room = _TIGHT_ROOM if is_large else _ROOM
    rows: list[Row] = []
    signatures = []
    promotions: list[tuple[review.Promotion, Markup, Markup]] = []
    for entry in chosen:
        selection = entry.selection
        n = Notation(selection.root, links)
        add_rows(rows, entry, n, room)
        signatures.append((selection, _signature(selection, n)))
        promotions += _promotions(entry, n, room)
    script = _asset("page.js")
    text = "\t".join(map(printable, report.source.text.split("\t")))  # every offset stays
    template = _environment().get_template("page.html")
    return template.render(
        report=report,
        verdict=verdict(report),
        errors=[(_error(report, e), at) for e, at in _errors(report)],
        signatures=signatures,
        promotions=promotions,
        shown={row.address for row in rows},
        marks={mark for row in rows for mark in row.marks},
        chunks=[rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)],
        ready=(_LARGE // 10 if is_large else 2 * _LARGE) // _CHUNK,
        outline=_outline(text, rows),
        source=_source(text),
        digits=len(str(text.count("\n") + 1)),
        style=_asset("page.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _source(text: str) -> Markup:
    """Comments are in `i`, and an empty `u` stands where each line's number is drawn."""
    parts = enumerate(_COMMENT.split(text))
    marked = Markup().join(Markup("<i>%s</i>") % part if i % 2 else part for i, part in parts)
    return Markup(re.sub(r"\A|(?<=\n)(?!\Z)", "<u></u>", marked))


def _errors(report: Report) -> Iterator[tuple[Diagnostic, Address | None]]:
    """Each error, with the node that fails by it, if one does."""
    failed = {
        (node.failure.span, node.failure.message): address
        for address, node in report.failures()
        if node.failure
    }
    return ((error, failed.get((error.span, error.message))) for error in report.errors)


def _error(report: Report, error: Diagnostic) -> Iterator[tuple[str, int]]:
    """Each line, with the indent under which it wraps: 0 for quoted source, which cannot."""
    message, *lines = format_error(report.source, error).split("\n")
    yield message, 2
    in_notes = False
    for line in lines:
        label = re.match(r" *= \w+: ", line)
        in_notes = in_notes or bool(label)
        yield line, in_notes * (label.end() if label else len(line) - len(line.lstrip()) + 2)


def _signature(selection: Selection, n: Notation) -> Markup:
    root, method = selection.root, selection.address.method
    if method:
        return markup(n.type_of(root), n, _ROOM)
    return markup(n.judgement(root), n, {**_ROOM, "term": 24, "memory": 24})


def _promotions(
    entry: Entry, n: Notation, room: Mapping[Role, int]
) -> Iterator[tuple[review.Promotion, Markup, Markup]]:
    for promotion in review.promotions(entry, n):
        premise, result = n.judgement(promotion.node.premises[0]), n.type_of(promotion.node)
        yield promotion, markup(premise, n, room), markup(result, n, room)


def _outline(text: str, rows: Sequence[Row]) -> dict[str, Any]:
    """What the script needs of the rows that are not yet elements. It counts text in UTF-16."""
    wide = [found.start() for found in re.finditer("[\U00010000-\U0010ffff]", text)]
    spans = [row.node.span for row in rows]
    return {
        "chunk": _CHUNK,
        "id": [str(row.address) if row.judgement else None for row in rows],
        "parent": [row.parent for row in rows],
        "beside": [int(row.continues) for row in rows],
        "folded": [i for i, row in enumerate(rows) if i and not row.judgement and row.node.ok],
        "start": [span.start + bisect_left(wide, span.start) for span in spans],
        "end": [span.end + bisect_left(wide, span.end) for span in spans],
    }


def _prose(text: str) -> Markup:
    parts = quoted_parts(printable(text))
    return Markup().join(Markup("<code>%s</code>") % x if quoted else x for x, quoted in parts)


def _anchor(address: Address) -> str:
    return "#" + quote(str(address), safe=":")


def _asset(name: str) -> Markup:
    return Markup(files("export").joinpath("templates", name).read_text("utf-8"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("export"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"prose": _prose, "anchor": _anchor, "printable": printable}
    environment.globals |= {"review": review, "count": count, "MARKS": MARKS, "Address": Address}
    return environment
