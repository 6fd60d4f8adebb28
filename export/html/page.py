"""Gathers what the page shows, and fills in the template."""

from base64 import b64encode
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from derive.core.audit import Claim
from derive.core.errors import Diagnostic, count
from derive.core.report import Address, Report, Selection
from derive.pretty import LinkMode, Notation
from derive.pretty.doc import Role
from export import review
from export.chosen import VIEWS, ShownDerivation, View, entries
from export.diagnostics import fix_lines, heading, quotations, remarks
from export.html.notation import markup
from export.html.rows import HtmlRow, add_rows
from export.html.sources import SourceText
from export.layout.derivation import require
from export.markdown_text import quoted_parts
from export.marks import MEANINGS, SIGNS
from export.safe import printable
from export.statuses import shown_audit
from export.summary import verdict

_ROOM: Mapping[Role, int] = {"context": 400, "term": 64, "memory": 200, "type": 400}
_TIGHT_ROOM: Mapping[Role, int] = {"context": 80, "term": 40, "memory": 60, "type": 80}
_LARGE = 3000  # nodes: beyond these, rooms are tight, and rows become elements only when seen
_SCRIPTS = ("rows", "outline", "proof", "source", "address", "page")
_CHUNK = 100  # rows that become elements together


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
    """The page of every derivation, or of the one at `method` or `node`. It opens in `view`.

    A node's address is its anchor, as in `page.html#A.mix:7`. Where a person wrote several
    derivations, `#L12:7` is in the one at line 12.
    """
    require("view", view, VIEWS)
    chosen = entries(report, method, node, depth=depth, folded=folded, focus=focus)
    is_large = sum(entry.selection.node.size for entry in chosen) > _LARGE
    room = _TIGHT_ROOM if is_large else _ROOM
    rows: list[HtmlRow] = []
    signatures = []
    promotions: list[tuple[review.Promotion, Markup, Markup]] = []
    for entry, key in zip(chosen, _keys(chosen), strict=True):
        n = Notation(entry.selection.root, links)
        add_rows(rows, entry, key, n, room)
        if not report.audit:
            signatures.append((entry.selection, _signature(entry.selection, n)))
            promotions += _promotions(entry, n, room)
    pane = SourceText([*dict.fromkeys((report.source, *(entry.report.source for entry in chosen)))])
    script = Markup("\n").join(_asset(f"{name}.js") for name in _SCRIPTS)
    template = _environment().get_template("page.html")
    page = template.render(
        report=report,
        verdict=verdict(report),
        errors=list(_errors(report, rows)),
        claims=_claims(report),
        signatures=signatures,
        promotions=promotions,
        shown={row.address for row in rows},
        signs={sign for row in rows for sign in row.signs},
        chunks=[rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK)],
        ready=(_LARGE // 10 if is_large else 2 * _LARGE) // _CHUNK,
        outline=_outline(pane, rows, view, are_open=bool(report.audit) and not is_large),
        pane=pane,
        style=_asset("page.css") + _asset("proof.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )
    # Once, for the whole page, so that no text can slip past. The source's offsets stay right.
    return "\t".join(map(printable, page.split("\t")))


def _keys(chosen: Sequence[ShownDerivation]) -> Iterator[str | None]:
    lines: Counter[int] = Counter()
    for entry in chosen:
        if entry.report.picked and len(chosen) > 1:
            lines[line := entry.report.picked.claim.line] += 1
            yield f"L{line}" + f".{lines[line]}" * (lines[line] > 1)
        else:
            yield entry.selection.address.method


def _errors(report: Report, rows: Sequence[HtmlRow]) -> Iterator[tuple[Diagnostic, Address | None]]:
    """Each error, with the node that it is about, if there is one."""
    found = [] if report.audit else [(node.failure, at) for at, node in report.failures()]
    found += ((row.node.claim.finding, row.address) for row in rows[::-1] if row.node.claim)
    places = {(x.file, x.span, x.message): address for x, address in found if x}
    return ((x, places.get((x.file, x.span, x.message))) for x in report.errors)


def _claims(report: Report) -> list[Claim]:
    """Those that are wrong come first, then those that we could not read, then the rest."""
    claims = report.audit.claims if report.audit and not report.picked else ()
    return sorted(claims, key=lambda claim: (not claim.is_fault, claim.status == "unread"))


def _signature(selection: Selection, n: Notation) -> Markup:
    root, method = selection.root, selection.address.method
    if method:
        return markup(n.type_of(root), n, _ROOM)
    return markup(n.judgement(root), n, {**_ROOM, "term": 24, "memory": 24})


def _promotions(
    entry: ShownDerivation, n: Notation, room: Mapping[Role, int]
) -> Iterator[tuple[review.Promotion, Markup, Markup]]:
    for promotion in review.promotions(entry, n):
        premise, result = n.judgement(promotion.node.premises[0]), n.type_of(promotion.node)
        yield promotion, markup(premise, n, room), markup(result, n, room)


def _outline(
    pane: SourceText, rows: Sequence[HtmlRow], view: View, *, are_open: bool
) -> dict[str, object]:
    """What the script needs of the rows that are not yet elements."""
    headings = [] if are_open else [i for i, row in enumerate(rows) if i and not row.judgement]
    return {
        "view": view,
        "chunk": _CHUNK,
        "id": [str(row.address) if row.judgement else None for row in rows],
        "parent": [row.parent for row in rows],
        "beside": [int(row.continues) for row in rows],
        "folded": [i for i in headings if rows[i].entry.ok],
        "start": [pane.offset(row.entry.report.source, row.node.span.start) for row in rows],
        "end": [pane.offset(row.entry.report.source, row.node.span.end) for row in rows],
    }


def _prose(text: str) -> Markup:
    parts = quoted_parts(text)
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
    environment.filters |= {"prose": _prose, "anchor": _anchor}
    environment.globals |= {"review": review, "count": count, "Address": Address}
    environment.globals |= {"SIGNS": SIGNS, "MEANINGS": MEANINGS}
    environment.globals |= {f.__name__: f for f in (heading, quotations, remarks, fix_lines)}
    environment.globals["shown_audit"] = shown_audit
    return environment
