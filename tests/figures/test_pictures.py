"""Pictures by Typst, and what holds for both engines."""

import os
import re
import signal
import string
import struct
import subprocess
import sys
import zlib
from xml.etree import ElementTree

import pytest
import typst
from msgspec.structs import replace

import derive
from derive.api.calculus import BOOKS
from derive.pretty import doc as f
from export import pictures
from export.latex.medium import medium_of
from export.latex.styles import STYLES
from export.latex.symbols import MATH
from export.layout.figure import Layout, TextLine
from export.layout.page import page_of
from export.layout.typesetter import Typesetter
from export.paint import Paint
from tests import workloads
from tests.figures import samples
from tests.figures.hosts import needs_tex, pages_of, text_of
from tests.figures.samples import exported, paper, rules
from tests.support import accepted, example, needs

FIGURE, SEALS = example("paper/figure.coe"), example("paper/seals.coe")
KINDS = {
    "tree": ("export", FIGURE),
    "run": ("export", SEALS, "--run"),
    "memory": ("export", SEALS, "--step", 5, "--memory"),
    "rules": ("rules", "t-var", "t-prom"),
}
POPPLER = needs("pdftoppm", "pdftotext")

each_engine = pytest.mark.parametrize(
    "engine", ["typst", pytest.param("tex", marks=needs_tex("tikz.sty"))]
)


def compiled(source, path):
    options = {"format": path.suffix[1:], "ignore_system_fonts": True}
    _, warnings = typst.compile_with_warnings(source.encode(), output=path, **options)
    assert [warning.message for warning in warnings] == []
    return path


def lines_picture(forms, path):
    """A PDF file with a line for each form."""
    medium = medium_of("paper")
    rows = [TextLine(Typesetter(medium).formula(form), medium.heights.line) for form in forms]
    layout = Layout("Lines", page_of(395), rows)
    data, notes = pictures.to_picture(layout, medium, "pdf", "typst", Paint())
    path.write_bytes(data)
    return notes


def png_header(png):
    """The width, the height, and the first pixel, which no filter changes."""
    width, height, _, kind = struct.unpack(">IIBB", png[16:26])
    first = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4 :], 5)[1:]
    return width, height, (*first[:3], first[3] if kind == 6 else 255)


@pytest.mark.parametrize("kind", KINDS)
def test_every_picture_needs_nothing_on_the_path(cli, tmp_path, monkeypatch, kind):
    monkeypatch.setenv("PATH", str(tmp_path))
    for format, start in {"pdf": b"%PDF", "svg": b"<svg", "png": b"\x89PNG"}.items():
        assert cli(*KINDS[kind], "-o", tmp_path / f"a.{format}") == (0, "", "")
        assert (tmp_path / f"a.{format}").read_bytes().startswith(start)


@needs_tex("tikz.sty")
@pytest.mark.parametrize("kind", KINDS)
def test_the_two_engines_draw_nearly_the_same(cli, tmp_path, kind):
    seen = []
    for engine in ("typst", "tex"):
        assert cli(*KINDS[kind], "--engine", engine, "-o", tmp_path / "a.pdf").status == 0
        (page,) = pages_of(tmp_path / "a.pdf", 3)
        seen.append((page.width, page.height, sum(255 - x for x in page.pixels)))
    assert seen[0] == pytest.approx(seen[1], rel=0.12)


@POPPLER
@pytest.mark.sweep
def test_no_ink_of_typst_passes_the_room_that_the_layout_gave(tmp_path):
    """Each row is cut out, with a margin of 2pt, and no ink may reach the edge."""
    sealed = derive.after_steps(paper("seals.coe"), 1)
    cases = [(report, {"depth": 4}) for report in samples.examples()[::6]]
    cases += [
        (r, options | {"depth": 3}) for r, options in samples.awkward()[1:] if r.main.size < 99
    ]
    cases += [(sealed, {"memory": True}), (samples.store(9), {"memory": True})]
    cases += [(paper("seals.coe"), {"run": True})]
    cases += [(sealed, {"size": size}) for size in ("7", "14")]
    figures = [exported(report, "typ", width=240, **options) for report, options in cases]
    figures += (rules(book, "typ", width=240) for book in BOOKS[-2:])
    cut = (
        re.sub(r"\n  (row|sheet)\([\d.]+", r"\n  pagebreak(weak: true); \1(0", figure).replace(
            "let whole(body) = block(breakable: true, {", "let whole(body) = ({"
        )
        for figure in figures
    )
    source = "#set page(width: auto, height: auto, margin: 2pt)\n" + "".join(cut)
    pages = pages_of(compiled(source, tmp_path / "a.pdf"), 2)
    assert len(pages) > 3 * len(figures)
    for number, page in enumerate(pages, 1):
        left, top, right, bottom = page.ink()
        assert page.width <= 2 * 244 + 2, number
        assert min(left, top, page.width - right, page.height - bottom) > 0, number


@POPPLER
def test_the_deepest_tree_is_within_typsts_limits(tmp_path):
    (tmp_path / "a.pdf").write_bytes(exported(accepted("!" * 70 + "true"), "pdf", width=5000))
    assert text_of(tmp_path / "a.pdf").count("(t-op)") == 70


@POPPLER
@pytest.mark.parametrize("kind", ["code", "text"])
def test_text_stays_text_and_can_be_searched_for(tmp_path, kind):
    texts = ['#panic("x")', "$a$ // b", '\\"); read("x', "addPlayer2", "имя", "a\nb"]
    assert lines_picture([f.Atom(kind, text) for text in texts], tmp_path / "a.pdf") == []
    found = "".join(text_of(tmp_path / "a.pdf").split())
    assert all("".join(text.split()) in found for text in texts[:-1])


def test_every_symbol_is_known_to_typst(tmp_path):
    signs = [*MATH, *string.punctuation]
    forms = [f.Script(f.symbol(x), f.symbol(x), f.symbol(x)) for x in signs]
    forms += ((f.meta("a"), f.relation(x), f.meta("b")) for x in signs)
    assert lines_picture(forms, tmp_path / "a.pdf") == []


def test_a_missing_glyph_gets_a_warning(cli, program, tmp_path):
    outcome = cli("export", program("given int 𘬀, int имя; 𘬀 + имя"), "-o", tmp_path / "a.svg")
    assert outcome.status == 0
    assert outcome.err.startswith("warning: no font here has a glyph for `𘬀` (U+18B00), so")


@POPPLER
def test_a_glyph_that_typst_lacks_comes_from_the_machine(cli, program, tmp_path):
    outcome = cli("export", program("given int ᐁ; ᐁ"), "-o", tmp_path / "a.pdf")
    if "no font here" in outcome.err:
        pytest.skip("needs the font DejaVu Sans")
    assert "may differ" in outcome.err
    assert "ᐁ" in text_of(tmp_path / "a.pdf")


@POPPLER
def test_a_typst_fragment_is_one_block_that_breaks_and_leaves_nothing_behind(tmp_path):
    figure = exported(accepted(workloads.chain(20)), "typ", width=200)
    host = "#set page(width: 400pt, margin: 20pt)\n#set par(justify: true)\n#set text(14pt)\n"
    flush = pages_of(compiled(host + figure, tmp_path / "a.pdf"))
    centred = pages_of(compiled(f"{host}#align(center)[{figure}]", tmp_path / "a.pdf"))
    assert len(flush) > 1
    shift = (400 * 72.27 / 72 - 20 - max(page.ink()[2] for page in flush)) / 2
    for page, moved in zip(flush, centred, strict=True):
        assert moved.ink()[0] == pytest.approx(page.ink()[0] + shift, abs=2)
    after = "#context assert(text.size == 14pt and type(label) == type)"
    compiled(host + exported(paper("figure.coe"), "typ") + after, tmp_path / "a.pdf")


def test_a_typst_document_is_the_source_of_the_picture(cli, tmp_path):
    source = cli("export", FIGURE, "--format", "typ", "-o", "-").out
    ours = cli("export", FIGURE, "--format", "svg", "-o", "-").out
    theirs = compiled(source, tmp_path / "a.svg").read_text()
    assert re.sub(r"d[0-9a-f]{10}-", "", ours) == theirs


@each_engine
def test_two_svg_files_share_no_id(engine):
    ids = []
    for depth in (1, 2):
        svg = exported(paper("figure.coe"), "svg", engine=engine, depth=depth)
        ids.append({x.get("id") for x in ElementTree.fromstring(svg).iter()} - {None})
        used = set(re.findall(r'(?:href="|url\()#([^")]+)', svg.decode()))
        assert used and used <= ids[-1]
    assert not ids[0] & ids[1]


@each_engine
def test_a_png_file_has_its_background_and_resolution(engine):
    def header(**options):
        return png_header(exported(paper("figure.coe"), "png", engine=engine, depth=1, **options))

    (width, _, white), (half, _, dark) = header(), header(dpi=100, background="23373b")
    assert (white, dark) == ((255, 255, 255, 255), (0x23, 0x37, 0x3B, 255))
    assert width == pytest.approx(2 * half, abs=2)
    assert header(colour="white")[2][3] == 0


@POPPLER
@each_engine
def test_all_the_ink_has_the_colour(tmp_path, engine):
    sealed = derive.after_steps(paper("seals.coe"), 1)
    for report, options in ((sealed, {"depth": 2}), (samples.call(1), {"run": True})):
        pdf = exported(report, "pdf", engine=engine, colour="#808080", **options)
        (tmp_path / "a.pdf").write_bytes(pdf)
        assert min(pages_of(tmp_path / "a.pdf", 6)[0].pixels) == pytest.approx(128, abs=3)


@POPPLER
@each_engine
def test_the_size_of_the_type_scales_the_picture(tmp_path, engine):
    widths = []
    for size in ("small", "12pt"):
        pdf = exported(paper("figure.coe"), "pdf", engine=engine, depth=1, size=size)
        (tmp_path / "a.pdf").write_bytes(pdf)
        widths.append(pages_of(tmp_path / "a.pdf")[0].width)
    assert widths[1] / widths[0] == pytest.approx(12 / 9, rel=0.06)


@each_engine
def test_the_environment_does_not_change_the_figure(tmp_path, engine):
    home = tmp_path / "texmf" / "tex"
    home.mkdir(parents=True)
    for name in ("figure.tex", "figure.aux", "article.cls", "amsmath.sty"):
        (home / name).write_text(r"\documentclass{minimal}\begin{document}Another\end{document}")
    folders = dict.fromkeys(("TEXINPUTS", "TEXINPUTS_pdflatex", "TYPST_FONT_PATHS"), f"{home}:")
    odd = folders | {"TEXMFHOME": str(home.parent), "HOME": str(tmp_path), "SOURCE_DATE_EPOCH": "9"}
    call = [sys.executable, "-m", "tui", "export", FIGURE, "--engine", engine, "--format", "pdf"]
    found = subprocess.check_output([*call, "-o", "-"], env=os.environ | odd, cwd=home)
    assert found == exported(paper("figure.coe"), "pdf", engine=engine)


@needs_tex()
def test_a_package_that_only_the_user_has_is_found(tmp_path, monkeypatch):
    (tmp_path / "ownproof.sty").write_text(r"\RequirePackage{ebproof}\def\drvownproof{}")
    monkeypatch.setenv("TEXINPUTS", f"{tmp_path}:")
    monkeypatch.setitem(STYLES, "ebproof", replace(STYLES["ebproof"], packages=("ownproof",)))
    assert exported(paper("figure.coe"), "pdf", style="ebproof").startswith(b"%PDF")


@needs_tex()
def test_tex_draws_what_is_too_long_for_typst(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "TYPST_CHARACTERS", 100)
    outcome = cli("export", FIGURE, "-o", tmp_path / "a.pdf")
    assert (outcome.status, b"pdfTeX" in (tmp_path / "a.pdf").read_bytes()) == (0, True)
    assert "TeX has drawn it" in outcome.err
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "too long for Typst" in cli("export", FIGURE, "-o", tmp_path / "a.pdf").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--colour blurple", "not a solid colour"),
        ("--background #12345678", "not a solid colour"),
        ("--size 8.5pt", "not a size of type"),
        ("--size 20 --width sigplan", "of this size cannot be 240pt wide"),
        ("--height tall", "not a height"),
        ("--dpi 4800 --width 15000pt", "too many pixels"),
        ("--engine typst --style ebproof", "a package of LaTeX"),
    ],
)
def test_a_wrong_option_for_a_picture_is_named(cli, tmp_path, arguments, message):
    outcome = cli("export", FIGURE, "-o", tmp_path / "a.png", *arguments.split())
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert message in outcome.err


@POPPLER
@each_engine
def test_a_memory_is_cut_to_a_height(tmp_path, engine):
    pdf = tmp_path / "a.pdf"
    pdf.write_bytes(exported(samples.store(40), "pdf", memory=True, height="250pt", engine=engine))
    (page,) = pages_of(pdf)
    assert 180 < page.height <= 250
    text = text_of(pdf)
    assert text.count("next") + int(re.search(r"and (\d+) more objects", text)[1]) == 40


def test_a_memory_that_cannot_be_cut_to_a_height_names_one_that_would_do():
    with pytest.raises(derive.DeriveError, match="the least that would do") as refusal:
        exported(samples.store(40), memory=True, height="30pt")
    least = str(refusal.value).split()[-1]
    assert "more objects" in exported(samples.store(40), memory=True, height=least)


_SLOW_TYPST = """
import threading
from export.typst.compiling import compiled
def tell():
    threading.Event().wait(0.5)
    print("running", flush=True)
threading.Thread(target=tell, daemon=True).start()
compiled("#for i in range(100000) { for j in range(100000) { let x = i + j } }", "pdf", 72)
"""


def test_ctrl_c_stops_typst():
    """The document would take hours, so the test ends only if the interruption is heeded."""

    def heed_ctrl_c():  # a test runner in the background hands SIGINT on as ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    call = [sys.executable, "-c", _SLOW_TYPST]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(call, preexec_fn=heed_ctrl_c, **pipes) as process:
        try:
            assert process.stdout.readline() == b"running\n"
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()
