"""Writes export/latex/metrics.json. Run it as `python -m tests.figures.measure`."""

import json
import math
import re
import string
import tempfile
from pathlib import Path

from export.latex import macros, metrics
from export.latex.letters import spell
from export.latex.symbols import MATH
from tests.figures.hosts import CLASSES, ENGINES, compile_in, document

_ALPHANUMERIC = string.ascii_letters + string.digits
_SIZES = (r"\textstyle", r"\scriptstyle", r"\scriptscriptstyle")


def samples():
    """The font, the glyph, and its LaTeX."""
    yield "code", "W", r"\drvcode{W}"
    for c in _ALPHANUMERIC:
        yield "sans", c, rf"\drvsans{{{c}}}"
    for c in _ALPHANUMERIC + string.punctuation + " ":
        yield "text", c, rf"\text{{{spell(c, 'text')[0]}}}"
    for c in string.ascii_lowercase + "W-":
        yield "name", c, rf"\drvname{{{c}}}\sbox0{{\drvname{{}}}}\kern-\wd0"
    yield "name", "()", r"\drvname{}"
    yield "text", "fails", r"\drvfailed{}"
    for c, tex in ({c: c for c in _ALPHANUMERIC} | MATH).items():
        yield "math", c, f"{{}}{{{tex}}}"
    gaps = {"thin": r"\,", "operator": r"\:", "relation": r"\;", "word": "~"}
    for name, tex in (gaps | {"em": r"\text{\kern\csname f@size\endcsname pt}"}).items():
        yield "space", name, tex


def measure(host, engine, folder):
    """Each sample's width at each size."""
    boxes = "\n".join(
        rf"\sbox2{{${size} {tex}$}}\typeout{{WIDTH \the\wd2}}"
        for _, _, tex in samples()
        for size in _SIZES
    )
    body = "\n".join((r"\begingroup", *macros.prelude(boxes), boxes, r"\endgroup", "A page."))
    log = compile_in(folder, document(host, body), engine)
    widths = [float(width) for width in re.findall(r"^WIDTH (.*)pt", log, re.MULTILINE)]
    return [widths[i : i + 3] for i in range(0, len(widths), 3)]


def main():
    with tempfile.TemporaryDirectory() as folder:
        runs = [measure(host, engine, Path(folder)) for host in CLASSES for engine in ENGINES]
    table = {}
    for (font, glyph, _), *found in zip(samples(), *runs, strict=True):
        most = [math.ceil(100 * max(sizes)) / 100 for sizes in zip(*found, strict=True)]
        table.setdefault(font, {})[glyph] = most
    text = json.dumps(table, ensure_ascii=False).replace("}, ", "},\n ")
    Path(metrics.__file__).with_name("metrics.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
