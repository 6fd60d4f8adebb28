"""Reports and nodes as proof trees in a notebook, which may drop scripts and style sheets."""

from collections.abc import Iterator
from html import escape

from derive.core.derivation import Node
from derive.core.errors import count
from derive.core.report import Report
from derive.core.source import Source
from derive.pretty.doc import Kind
from export import review
from export.chosen import entries
from export.diagnostics import format_error
from export.latex.medium import medium_of
from export.layout.derivation import derivation_layout
from export.layout.figure import Piece, Row
from export.layout.glyphs import FAILS, AtomGlyph, Close, Formula, Lines, Open
from export.layout.inference import Inference
from export.layout.page import Page
from export.marks import beside_failure
from export.safe import printable
from export.summary import verdict

# In points of 9pt type: about a cell's width, and two screens.
_PAGE = Page(470, 34, 1500, scrolls=True)
_MOST = 12  # errors, and derivations
_SAID = ("filled", "unproved", "unread")  # by the layout of a figure
_EM = 9.0

_FONTS = "'Latin Modern Roman','Latin Modern Math','STIX Two Text',Cambria,'Times New Roman',serif"
_FIGURE = f"font:15px/1.5 {_FONTS};white-space:nowrap;overflow:auto hidden;padding-bottom:0.8em"
_MONO = "font-family:monospace;font-size:0.86em"
_FACES: dict[Kind, str] = {
    "code": _MONO,
    "keyword": _MONO,
    "sans": "font-family:sans-serif;font-size:0.88em",
    "meta": "font-style:italic",
}
_SCRIPTS = {
    "sub": ('<sub style="line-height:0">', "</sub>"),
    "sup": ('<sup style="line-height:0">', "</sup>"),
    "arrow": ('–<sup style="line-height:0">', "</sup>→"),
}
_BOX = "display:inline-block;vertical-align:bottom;text-align:center"
_PRE = "font-family:monospace;white-space:pre;overflow-x:auto"  # a host may set others
_BAD = "color:#d63a2f"


def display(shown: Report | Node) -> str:
    parts = _report(shown) if isinstance(shown, Report) else [_figure(_alone(shown))]
    # The classes keep MathJax from taking a user's text for formulas.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _alone(node: Node) -> Report:
    return Report(Source(""), "", (), node)


def _report(report: Report) -> Iterator[str]:
    name, setting = _text(report.source.name), _text(review.setting(report))
    yield f"<p>{review.sign(report)} {name}: <b>{verdict(report)}</b> ({setting})</p>"
    for error in report.errors[:_MOST]:
        text = _text(format_error(report.source_of(error), error))
        yield f'<pre style="{_PRE}">{text}</pre>'
    chosen = entries(report)
    chosen.sort(key=lambda entry: entry.ok and entry.selection.root is not report.main)
    for entry in chosen[:_MOST]:
        is_open = not entry.ok or entry.selection.root is report.main
        title = _text(f"{entry.title.replace('`', '')} ({review.extent(entry)})")
        figure = _figure(_alone(entry.selection.root))
        yield f"<details{' open' * is_open}><summary>{title}</summary>{figure}</details>"
    for items, noun in ((report.errors, "more error"), (chosen, "more derivation")):
        if len(items) > _MOST:
            yield f"<p>{count(len(items) - _MOST, noun)}: export.to_html has them all.</p>"


def _figure(report: Report) -> str:
    lines = []
    for row in derivation_layout(report, medium_of("paper"), _PAGE).rows:
        if isinstance(row, Row):
            content = _space(2 * _EM).join(map(_piece, row.pieces))
        else:
            content = _formula(row.formula)
        lines.append(f'<div style="margin-top:{row.skip / _EM:.2f}em">{content}</div>')
    return f'<div style="{_FIGURE}">{"".join(lines)}</div>'


def _piece(piece: Piece) -> str:
    name = f'<div style="{_BOX}">{_formula(piece.name)}&nbsp;=&nbsp;</div>' if piece.name else ""
    return name + _inference(piece.tree)


def _inference(tree: Inference) -> str:
    """The layout keeps a piece low enough for this recursion."""
    rows = (_space(1.3 * _EM).join(map(_inference, row)) for row in tree.rows)
    above = "".join(f"<div>{row}</div>" for row in rows)
    above += "<div>⋮</div>" * tree.is_folded
    is_bad = "failure" in tree.marks or "invalid" in tree.marks
    is_ours = "filled" in tree.marks or "derived" in tree.marks
    signs = beside_failure(x for x in tree.marks if x not in _SAID)
    bar = f"border-top:1px {'dashed' if is_ours else 'solid'}" if tree.rule else ""
    body = f'<div style="min-height:0.4em">{above}</div>'
    body += f'<div style="{bar}">{_lines(tree.conclusion)}</div>'
    beside = f"{_BOX};padding:0 3px;margin-bottom:{1.5 * len(tree.conclusion) - 0.75}em"
    rule = f'<span style="font-variant:small-caps">({_text(tree.rule)})</span>' * bool(tree.rule)
    side = "&nbsp;".join(filter(None, (signs, _lines(tree.side))))
    left, right = (
        f'<div style="{beside};{_BAD * is_bad}"><small>{x}</small></div>' * bool(x)
        for x in (rule, side)
    )
    return f'{left}<div style="{_BOX}">{body}</div>{right}'


def _lines(lines: Lines) -> str:
    return "<br>".join(map(_formula, lines))


def _formula(formula: Formula) -> str:
    out, closings = [], []
    for glyph in formula:
        if isinstance(glyph, AtomGlyph):
            style = _BAD if glyph.atom == FAILS else _FACES.get(glyph.atom.kind)
            text = _text(glyph.atom.text)
            out.append(f'<span style="{style}">{text}</span>' if style and text != "ℓ" else text)
        elif isinstance(glyph, Open):
            out.append(_SCRIPTS[glyph.place][0])
            closings.append(_SCRIPTS[glyph.place][1])
        else:
            out.append(closings.pop() if isinstance(glyph, Close) else _space(glyph.width))
    return "".join(out)


def _space(points: float) -> str:
    if points < _EM / 2:
        return "&nbsp;" if points else ""
    return f'<span style="margin-left:{points / _EM:.2f}em"></span>'


def _text(text: str) -> str:
    return escape(printable(text))
