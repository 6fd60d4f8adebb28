"""The document classes that a fragment must fit in, and a way to compile in them."""

import re
import shutil
import subprocess
from functools import cache
from typing import NamedTuple

import pytest

from tests.support import needs

CLASSES = {
    "article": r"\documentclass{article}",
    "acmart": r"\documentclass[acmsmall]{acmart}\title{A}",
    "llncs": r"\documentclass{llncs}",
    "IEEEtran": r"\documentclass[conference]{IEEEtran}",
    "beamer": r"\documentclass{beamer}",
}
ENGINES = ("pdflatex", "lualatex")

_MARGIN = 40


def document(host, body, preamble=""):
    return "\n".join(
        (
            CLASSES[host],
            r"\usepackage{amsmath}",
            preamble,
            r"\begin{document}",
            body,
            r"\end{document}",
        )
    )


def compile_in(folder, text, engine="pdflatex"):
    """The log of a run that must end well, with no glyph missing. It leaves main.pdf."""
    (folder / "main.tex").write_text(text, encoding="utf-8")
    command = [engine, "-no-shell-escape", "-interaction=batchmode", "-halt-on-error", "main.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=900)
    log = (folder / "main.log").read_text("utf-8", "replace")
    assert done.returncode == 0, re.findall(r"^!(?:.*\n){1,8}", log, re.MULTILINE) or log[-2000:]
    assert "Missing character" not in log
    return log


def needs_tex(*files, engine="pdflatex"):
    """Skips a test where an engine, Poppler or one of TeX's files is missing."""
    missing = [name for name in files if not _is_installed(name)]
    tools = needs(engine, "pdftoppm", "pdftotext", "pdftocairo")
    return (
        pytest.mark.skipif(True, reason=f"needs TeX's {', '.join(missing)}") if missing else tools
    )


@cache
def _is_installed(name):
    found = shutil.which("kpsewhich") and subprocess.run(
        ["kpsewhich", name], capture_output=True, check=False
    )
    return bool(found and found.stdout)


def overfull(log):
    return re.findall(r"^Overfull \\[hv]box.*\n.*", log, re.MULTILINE)


def assert_fit(folder, fragments, width, packages=(), engine="pdflatex"):
    """Sets the fragments in a column, and finds no overfull box and no ink beside it."""
    paper = f"paperwidth={width + 2 * _MARGIN}pt,paperheight=1400pt,margin={_MARGIN}pt"
    preamble = "".join(rf"\usepackage{{{name}}}" for name in packages)
    preamble += rf"\usepackage[{paper}]{{geometry}}\pagestyle{{empty}}"
    log = compile_in(folder, document("article", "\n".join(fragments), preamble), engine)
    assert not overfull(log), overfull(log)
    assert not has_ink(folder / "main.pdf", 0, _MARGIN - 2), "ink at the left"
    assert not has_ink(folder / "main.pdf", _MARGIN + width + 1, _MARGIN - 2), "ink at the right"


def has_ink(pdf, left, width):
    """Whether any page has ink in this upright strip, which is given in points."""
    strip = ["-r", "72.27", "-x", str(left), "-W", str(width), "-gray"]
    pages = subprocess.run(["pdftoppm", *strip, pdf], capture_output=True, check=True).stdout
    assert pages
    return bool(re.sub(rb"P5\n\d+ \d+\n255\n", b"", pages).strip(b"\xff"))


def text_of(pdf):
    found = subprocess.run(["pdftotext", "-raw", pdf, "-"], capture_output=True, check=True)
    return found.stdout.decode()


class Page(NamedTuple):
    """A byte for each pixel, row by row. 255 is white."""

    width: int
    pixels: bytes

    @property
    def height(self):
        return len(self.pixels) // self.width

    def rows(self):
        return [self.pixels[i : i + self.width] for i in range(0, len(self.pixels), self.width)]

    def ink(self):
        """The left, top, right and bottom of what is not white."""
        inked = {y: row for y, row in enumerate(self.rows()) if row.strip(b"\xff")}
        left = min(self.width - len(row.lstrip(b"\xff")) for row in inked.values())
        right = max(len(row.rstrip(b"\xff")) for row in inked.values())
        return left, min(inked), right, max(inked) + 1


def pages_of(pdf, per_point=1):
    call = ["pdftoppm", "-r", str(72.27 * per_point), "-gray", pdf]
    data, pages, at = subprocess.run(call, capture_output=True, check=True).stdout, [], 0
    while head := re.compile(rb"P5\n(\d+) (\d+)\n255\n").match(data, at):
        at = head.end() + int(head[1]) * int(head[2])
        pages.append(Page(int(head[1]), data[head.end() : at]))
    return pages
