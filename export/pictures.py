"""A figure as a PDF, SVG or PNG file, by Typst or by TeX."""

import hashlib
import re
import shutil
import struct
import zlib
from collections.abc import Sequence

from derive.core.errors import LimitError
from export.latex.medium import Latex
from export.layout.diagram import Diagram
from export.layout.figure import Layout
from export.layout.page import MARGIN, Band, page_height
from export.paint import Paint
from export.typst import drawing

TYPST_CHARACTERS = 1_000_000  # over a hundred pages, all of which Typst holds in memory
_TALLEST = 11_000  # points in one image: TeX measures 16,383
_LONGEST, _MOST_PIXELS = 32_000, 250_000_000  # Cairo draws 32,767 pixels, of four bytes each

_ID = re.compile(rb'(\sid="|href="#|url\(#)')
_HEADER = 33  # the bytes of a PNG file's signature and first chunk


def to_picture(
    figure: Layout | Diagram, medium: Latex, format: str, engine: str | None, paint: Paint
) -> tuple[bytes, list[str]]:
    """With what the user should be told. A PDF file may have several pages, an image has one.

    Unless an `engine` is named, TeX draws only what Typst cannot.
    """
    if format != "pdf":
        _require_room(figure, paint.dpi if format == "png" else 0)
    height = page_height(figure.page) if format == "pdf" else float("inf")
    notes: list[str] = []
    if engine == "tex" or medium.style.packages:
        data = _by_tex(figure, medium, format, paint, height)
    elif len(source := drawing.document(figure, medium, paint, height)) <= TYPST_CHARACTERS:
        from export.typst.compiling import compiled

        data, notes = compiled(source, format, paint.dpi)
    elif engine is None and shutil.which("pdflatex"):
        data = _by_tex(figure, medium, format, paint, height)
        notes = ["this figure is too long for Typst, so TeX has drawn it"]
    else:
        raise LimitError(
            "this figure is too long for Typst: choose a part with --height, --node or --depth, "
            "or use --engine tex"
        )
    if format == "svg":
        data = _with_own_ids(data)
    return _with_resolution(data, paint.dpi) if format == "png" else data, notes


def _by_tex(
    figure: Layout | Diagram, medium: Latex, format: str, paint: Paint, height: float
) -> bytes:
    from export.latex.compiling import compiled
    from export.latex.drawing import draw

    return compiled(draw(figure, medium), format, paint, height)


def _require_room(figure: Layout | Diagram, dpi: int) -> None:
    rows: Sequence[Band] = figure.rows
    height = sum(row.skip + row.height for row in rows) + 2 * MARGIN
    if height > _TALLEST:
        raise LimitError(
            "this figure is too long for one image: write a .pdf file, which has pages, "
            "or give --height"
        )
    across, down = figure.page.width / 72, height / 72
    most = int(min(_LONGEST / max(across, down), (_MOST_PIXELS / across / down) ** 0.5))
    if dpi > most:
        raise LimitError(f"this image would have too many pixels: give --dpi {most} or less")


def _with_own_ids(svg: bytes) -> bytes:
    """In a web page ids are shared, so they start with a mark that only this picture has."""
    mark = hashlib.sha256(svg).hexdigest()[:10].encode()
    return _ID.sub(rb"\1d" + mark + b"-", svg)


def _with_resolution(png: bytes, dpi: int) -> bytes:
    """So that a document shows the picture at its true size."""
    if b"pHYs" in png[: png.find(b"IDAT")]:
        return png
    chunk = b"pHYs" + struct.pack(">IIB", *[round(dpi / 0.0254)] * 2, 1)
    whole = struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return png[:_HEADER] + whole + png[_HEADER:]
