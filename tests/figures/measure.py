"""Writes export/latex/metrics.json. Run it as `python -m tests.figures.measure`."""

import json
import math
import re
import string
import tempfile
from pathlib import Path

from export.latex import macros, metrics
from export.latex.letters import spell
from export.latex.metrics import SIZES
from export.latex.symbols import MATH
from tests.figures.hosts import CLASSES, ENGINES, compile_in, document

_ALPHANUMERIC = string.ascii_letters + string.digits
_SETTINGS = r"\drvsettings "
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
    body = "\n".join(
        (
            r"\begingroup",
            *macros.prelude(_SETTINGS + boxes),
            _SETTINGS,
            boxes,
            r"\endgroup",
            "A page.",
        )
    )
    log = compile_in(folder, document(host, body), engine)
    widths = [float(width) for width in re.findall(r"^WIDTH (.*)pt", log, re.MULTILINE)]
    return [widths[i : i + 3] for i in range(0, len(widths), 3)]


def growth(host, engine, folder):
    """For each size of type and each font, the width of all its samples at each level."""
    fonts = {}
    for font, _, tex in samples():
        fonts[font] = fonts.get(font, "") + tex
    keys = [(size, font, level) for size in SIZES for font in fonts for level in range(3)]
    body = []
    for size in SIZES:
        boxes = "\n".join(
            rf"\sbox2{{${level} {tex}$}}\typeout{{WIDTH \the\wd2}}"
            for tex in fonts.values()
            for level in _SIZES
        )
        sized = rf"\drvsetsize{{{SIZES[size].text}}}{{{SIZES[size].label}}}{_SETTINGS}"
        body += (r"\begingroup", *macros.prelude(sized + boxes), sized, boxes, r"\endgroup")
    log = compile_in(folder, document(host, "\n".join((*body, "A page."))), engine)
    return dict(zip(keys, map(float, re.findall(r"^WIDTH (.*)pt", log, re.MULTILINE)), strict=True))


def growths(runs):
    widest = {key: max(run[key] for run in runs) for key in runs[0]}
    table = {"formula": {}, "label": {}}
    for (size, font, level), width in widest.items():
        ratios = table["label" if font == "name" else "formula"].setdefault(size, [0, 0, 0])
        ratios[level] = max(ratios[level], math.ceil(width / widest[9, font, level] * 200) / 200)
    return table


def main():
    with tempfile.TemporaryDirectory() as folder:
        runs = [measure(host, engine, Path(folder)) for host in CLASSES for engine in ENGINES]
        table = growths([growth(h, e, Path(folder)) for h in CLASSES for e in ENGINES])
    for (font, glyph, _), *found in zip(samples(), *runs, strict=True):
        most = [math.ceil(100 * max(sizes)) / 100 for sizes in zip(*found, strict=True)]
        table.setdefault(font, {})[glyph] = most
    text = json.dumps(table, ensure_ascii=False).replace("}, ", "},\n ")
    Path(metrics.__file__).with_name("metrics.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
