"""`derive export` and `derive rules`, and the pictures that they make."""

import json
import re
import shlex
import struct
import subprocess
import sys

import msgspec
import pytest

import export
from export import to_latex
from export.latex import CALCULATIONS, STYLES, compiling
from export.paint import DPI
from tests import workloads
from tests.figures.hosts import compile_in, has_ink, needs_tex, overfull, text_of
from tests.figures.samples import paper
from tests.support import example
from tui import exporting
from tui.commands.export import command

FIGURE = example("paper/figure.coe")
TEX = ("--engine", "tex")
SEALS = example("paper/seals.coe")


def png_size(path):
    """In points."""
    return [pixels * 72.27 / DPI for pixels in struct.unpack(">II", path.read_bytes()[16:24])]


@pytest.fixture
def fake_tex(tmp_path, monkeypatch):
    """Puts a shell script in the place of pdflatex."""

    def install(script):
        path = tmp_path / "bin" / "pdflatex"
        path.parent.mkdir()
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("PATH", f"{path.parent}:/bin:/usr/bin")

    return install


def test_standard_output_gets_what_the_library_gives(cli):
    status, out, err = cli("export", FIGURE, "-o", "-")
    assert (status, headless(out), err) == (0, headless(to_latex(paper("figure.coe"))), "")


@pytest.mark.parametrize(("format", "sign"), [("tex", "%"), ("typ", "//")])
def test_the_header_names_the_source_and_a_command_that_makes_the_file_again(cli, format, sign):
    out = cli("export", FIGURE, "--at", "new B(2)", "--fragment", "--format", format, "-o", "-").out
    _, source, command, *_ = out.splitlines()
    assert str(FIGURE) in source
    assert cli(*shlex.split(command.removeprefix(sign))[1:]).out == out


def test_the_name_of_a_file_cannot_end_the_header(cli, program):
    out = cli("export", program("1", "a\n\\b\r\u2028.coe"), "-o", "-").out
    assert headless(out).startswith(r"\documentclass")


def headless(latex):
    return re.sub(r"\A(%.*\n)+", "", latex)


def test_the_choices_of_the_command_are_those_of_the_library():
    choices = {p.name: tuple(getattr(p.type, "choices", ())) for p in command.params}
    assert (choices["style"], choices["calculations"]) == (STYLES, CALCULATIONS)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("a.tex", r"\documentclass"),
        ("a.TEX", r"\documentclass"),
        ("a.txt", "├─ t-new"),
        ("a.md", "t-block"),
        ("a.html", "<html"),
        ("a.json", "derive-certificate"),
    ],
)
def test_the_extension_chooses_the_format(cli, tmp_path, name, expected):
    assert cli("export", FIGURE, "-o", tmp_path / name) == (0, "", "")
    assert expected in (tmp_path / name).read_text("utf-8")


def test_a_certificate_gives_the_figure_of_its_program(cli, program):
    certificate = cli("export", SEALS, "--step", 1, "-o", "-", "--format", "json").out
    assert json.loads(certificate)["version"] == 1
    for extra in ((), ("--memory",)):
        direct = cli("export", SEALS, "--step", 1, "-o", "-", *extra)
        read = cli("export", program(certificate, "c.json"), "-o", "-", *extra)
        assert headless(read.out) == headless(direct.out) != ""


def test_an_ill_typed_program_is_written_and_exits_1(cli, tmp_path):
    outcome = cli("export", example("paper/promotion-refused.coe"), "-o", tmp_path / "a.tex")
    assert outcome.status == 1
    assert "error[promotion]" in outcome.err
    assert r"\drvfailed" in (tmp_path / "a.tex").read_text()


def test_a_syntax_error_leaves_the_old_file(cli, program):
    old = program("old", "a.tex")
    assert cli("export", program("new"), "-o", old).status == 1
    assert old.read_text() == "old"


def test_the_input_is_never_overwritten(cli, program, tmp_path):
    source = program("1 + 1", "a.txt")
    (tmp_path / "link.tex").symlink_to(source)
    for out in (source, tmp_path / "link.tex"):
        outcome = cli("export", source, "-o", out)
        assert (outcome.status, source.read_text()) == (2, "1 + 1")
        assert "is the input" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o a.doc", "names no format"),
        ("-o a.json --method m", "has no method `m`"),
        ("-o a.md --memory", "makes a figure"),
        ("-o a.tex --memory --run", "one of"),
        ("-o a.tex --run --step 99", "ends after 5 steps"),
        ("-o a.tex --step 99", "ends after 5 steps"),
        ("-o a.tex --width 3", "not a width"),
        ("-o no/such/a.tex", "cannot write"),
    ],
)
def test_a_wrong_call_writes_nothing(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("export", SEALS, *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_run_goes_up_to_a_step_or_to_its_limit(cli, program):
    assert cli("export", SEALS, "--run", "--step", 2, "-o", "-").out.count(r"\rightarrow") == 2
    endless = cli("export", program("while (true) 0"), "--run", "--max-steps", 7, "-o", "-")
    assert (endless.status, endless.out.count(r"\rightarrow")) == (1, 7)
    assert "may not end" in endless.err


def test_a_name_that_needs_lualatex_is_pointed_out(cli, program):
    outcome = cli("export", program("given int имя; имя"), "-o", "-")
    assert outcome.status == 0
    assert "cannot set `имя`, so compile this with lualatex" in outcome.err


def test_every_public_name_is_there():
    assert all(callable(getattr(export, name)) for name in export.__all__)
    assert not hasattr(export, "to_word")


def test_checking_loads_no_typesetter():
    code = "import sys, export, tui.commands.check, tui.commands.export; print(*sys.modules)"
    assert "pylatex" not in subprocess.check_output([sys.executable, "-c", code], text=True)


@needs_tex("geometry.sty")
def test_a_long_document_breaks_across_pages(cli, program, tmp_path):
    log = compile_in(tmp_path, cli("export", program(workloads.chain(20)), "-o", "-").out)
    assert not overfull(log)
    assert int(re.search(r"\((\d+) pages", log)[1]) > 2


@needs_tex()
def test_the_papers_figure_is_cropped_and_no_taller_than_the_papers(cli, tmp_path):
    assert cli("export", FIGURE, "-o", tmp_path / "a.png", *TEX).status == 0
    width, height = png_size(tmp_path / "a.png")
    assert 250 < width < 395
    assert height < 185  # that of the paper's own


@needs_tex()
def test_a_pdf_file_is_cropped_and_always_the_same(cli, tmp_path):
    first, second = tmp_path / "a.pdf", tmp_path / "b.pdf"
    for out in (first, second):
        assert cli("export", FIGURE, "-o", out, *TEX).status == 0
    assert first.read_bytes() == second.read_bytes()
    assert has_ink(first, 0, 5)
    assert "fresh" in text_of(first)


@needs_tex("tikz.sty")
def test_a_memory_becomes_an_svg_file(cli, tmp_path):
    assert cli("export", SEALS, "--step", 1, "--memory", "-o", tmp_path / "a.svg", *TEX).status == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()


@needs_tex(engine="lualatex")
def test_a_picture_takes_the_engine_that_its_names_need(cli, program, tmp_path):
    assert cli("export", program("given int имя; имя"), "-o", tmp_path / "a.pdf", *TEX).status == 0
    assert "имя" in text_of(tmp_path / "a.pdf")


@needs_tex(engine="lualatex")
def test_a_letter_that_no_font_has_is_not_dropped(cli, program, tmp_path):
    outcome = cli("export", program("given int 𘬀; 𘬀"), "-o", tmp_path / "a.pdf", *TEX)
    assert outcome.status == 2
    assert "no font with the letters of `𘬀`" in outcome.err


def test_a_figure_too_long_for_an_image_is_refused(cli, program, tmp_path):
    outcome = cli("export", program(workloads.chain(200)), "-o", tmp_path / "a.png")
    assert outcome.status == 2
    assert "write a .pdf file" in outcome.err


def test_without_tex_the_message_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = cli("export", FIGURE, "-o", tmp_path / "a.pdf", *TEX)
    assert outcome.status == 2
    assert "install TeX Live" in outcome.err
    assert "poppler" not in outcome.err
    everything = cli("export", FIGURE, "--style", "ebproof", "-o", tmp_path / "a.png").err
    assert (
        "apt install texlive-latex-recommended lmodern poppler-utils texlive-science" in everything
    )


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo '! Emergency stop.' > figure.log; exit 1", "pdflatex failed: Emergency stop."),
        ('echo "! File \\`ebproof.sty\' not found." > figure.log; exit 1', "texlive-science"),
        ("echo \"module 'luaotfload-main' not found\" > figure.log; exit 1", "texlive-luatex"),
        ("exec sleep 30", "did not finish"),
    ],
)
def test_a_failure_of_tex_leaves_the_old_file(cli, program, fake_tex, monkeypatch, script, message):
    fake_tex(script)
    monkeypatch.setattr(compiling, "SECONDS", 2)
    old = program("old", "a.pdf")
    outcome = cli("export", FIGURE, "-o", old, *TEX)
    assert (outcome.status, old.read_text()) == (2, "old")
    assert message in outcome.err


def test_tex_runs_without_shell_escape_in_a_folder_that_is_removed(cli, fake_tex, tmp_path):
    fake_tex('echo "$PWD" "$@" > figure.pdf')
    assert cli("export", FIGURE, "-o", tmp_path / "a.pdf", *TEX).status == 0
    folder, *arguments = (tmp_path / "a.pdf").read_text().split()
    assert "-no-shell-escape" in arguments
    assert not (tmp_path / folder).exists()


def test_an_interrupted_export_leaves_the_old_file(program, fake_tex):
    fake_tex("kill -TERM $PPID; exec sleep 30")
    old = program("old", "a.pdf")
    call = [sys.executable, "-m", "tui", "export", FIGURE, "-o", old, *TEX]
    assert subprocess.run(call, capture_output=True, check=False).returncode == 130
    assert old.read_text() == "old"


def test_rules_are_text_unless_a_figure_is_asked_for(cli):
    assert "t-prom" in cli("rules").out
    assert "t-prom" not in cli("rules", "--system", "sharing").out
    assert "⋎" in cli("rules", "--strategy", "value").out
    assert r"\drvname{t-recov-iso}" in cli("rules", "--system", "recovery", "-o", "-").out


def test_rules_can_be_chosen_by_name(cli):
    assert cli("rules", "t-prom", "t-var", "-o", "-").out.count(r"\drvname{") == 2
    assert cli("rules", "t-prom").out.startswith("t-prom: ")
    assert cli("rules", "t-while").out.startswith("t-while (ours): ")
    assert "does not apply" in cli("rules", "--system", "sharing", "--strategy", "value").err
    assert "did you mean `t-prom`" in cli("rules", "t-pom").err
    assert "add -o" in cli("rules", "--style", "ebproof").err


@pytest.mark.parametrize(
    ("out", "unused"),
    [("a.md", "--fragment"), ("a.html", "--style ebproof"), ("a.tex --run", "--node 2")],
)
def test_an_option_with_no_effect_gets_a_note(cli, tmp_path, monkeypatch, out, unused):
    monkeypatch.chdir(tmp_path)
    outcome = cli("export", SEALS, "-o", *out.split(), *unused.split())
    assert (outcome.status, len(list(tmp_path.iterdir()))) == (0, 1)
    assert f"note: {unused.split()[0]} does not apply" in outcome.err


def test_a_certificate_for_a_method_has_every_derivation(cli):
    call = ("export", example("paper/promotion.coe"), "-o", "-", "--format", "json")
    assert cli(*call, "--method", "A.mix") == cli(*call)


@pytest.mark.parametrize(
    ("format", "choices", "flags"),
    [
        ("tex", {}, ""),
        (
            "tex",
            {"node": "2", "width": "8 cm", "fragment": True},
            " --node 2 --width '8 cm' --fragment",
        ),
        ("txt", {"depth": 2, "style": "ebproof"}, " --depth 2"),
    ],
)
def test_a_request_has_a_command_line_that_makes_the_same_file(cli, format, choices, flags):
    request = exporting.Request(**choices)
    line = exporting.command_line("my file.coe", f"a.{format}", format, request)
    assert line == f"derive export 'my file.coe'{flags} -o a.{format}"
    _, *words = shlex.split(exporting.command_line(str(FIGURE), "-", format, request))
    assert cli(*words) == (0, exporting.make(paper("figure.coe"), format, request).data, "")


def test_a_request_has_the_defaults_of_the_command():
    given = command.make_context("export", ["a.coe", "-o", "-"]).params
    choices = {name: x for name, x in given.items() if name not in ("file", "out", "format")}
    assert choices == msgspec.structs.asdict(exporting.Request())
