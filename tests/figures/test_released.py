"""Fragments that an earlier release wrote, and that authors have stored."""

from pathlib import Path

import pytest

import derive
from tests.figures.hosts import compile_in, document, needs_tex, overfull, pages_of, text_of

FOLDER = Path(__file__).with_name("released")
FRAGMENTS = sorted(FOLDER.glob("*.tex"))


@pytest.mark.parametrize("name", ["narrow", "ebproof", "run"])
def test_a_stored_fragment_passes_the_audit(name):
    report = derive.audit_file(FOLDER / f"{name}.tex", with_program=FOLDER / "build.coe")
    assert report.audit.verdict == "valid"


@needs_tex("ebproof.sty", "tikz.sty")
def test_stored_fragments_compile_beside_the_package_and_take_its_hooks(cli, tmp_path):
    body = "\n".join(path.read_text("utf-8") for path in FRAGMENTS)
    hook = r"\newcommand{\drvname}[1]{\mbox{\tiny[#1]}}"
    text = document("article", body, hook + r"\usepackage{ebproof,tikz,derive}")
    (tmp_path / "main.tex").write_text(text, encoding="utf-8")
    assert cli("build", tmp_path / "main.tex").status == 0
    assert not overfull(compile_in(tmp_path, text))
    printed = text_of(tmp_path / "main.pdf")
    assert all(word in printed for word in ("[t-prom]", "[t-field-assign]", "[new]", "sealed"))


@needs_tex("ebproof.sty")
def test_a_stored_fragment_keeps_its_size_where_the_package_is_loaded(cli, tmp_path):
    body = (FOLDER / "ebproof.tex").read_text("utf-8")  # made with --size 8
    (tmp_path / "main.tex").write_text("", encoding="utf-8")
    cli("build", tmp_path / "main.tex")
    extents = []
    for packages in ("ebproof", "ebproof,derive"):
        compile_in(
            tmp_path, document("article", body, rf"\usepackage{{{packages}}}\pagestyle{{empty}}")
        )
        extents.append(pages_of(tmp_path / "main.pdf", 2)[0].ink())
    assert extents[0] == pytest.approx(extents[1], abs=2)
