"""The figure of a derivation that a person wrote."""

import re

import pytest

import derive
from export import to_latex
from tests.figures.reading import Reading, lines
from tests.support import CLASSES

NAMED = """
let e7 = {B z = w; x.f1 = y; new C(z, z)}
let μ1 = {x ↦ [y, y]^C, y ↦ [1]^B, w ↦ [2]^B}
let X = {ℓ5}
let Δ = x :X C, y :X B
let Γ = x :{ℓx} C, y :{ℓx} B

Δ, w :{res} B^σ2 + Γ, w :{ℓ'} B^σ2 ⊢ e7 | μ1 : C^caps   by t-conf
  D3
  Γ, w :{ℓ'} B^σ2 ⊢ μ1

let D3 = Δ, w :{res} B^σ2 ⊢ e7 : C^caps   by t-prom
  Δ, w :{res} B ⊢ e7 : C
"""


@pytest.fixture
def written(tmp_path):
    def audited(text):
        path = tmp_path / "proof.drv"
        path.write_text(CLASSES + text, encoding="utf-8")
        return derive.check_file(path)

    return audited


def body(report, **options):
    return " ".join(lines(to_latex(report, fragment=True, **options)))


def test_the_authors_names_are_kept(written):
    report = written(NAMED).with_filled(False)
    assert report.ok
    latex = to_latex(report, width=900)
    names = {r"\Gamma", r"\Delta", "X", "e_{7}", r"\mu_{1}", r"\drvtree_{3}"}
    assert set(Reading(latex).definitions) == names
    text = " ".join(lines(latex))
    assert r"X = \drvlinks{\drvlink_{5}}" in text
    assert r"{\drvclass{B}}{\sigma_{2}}} \drvplus \Gamma, " in text
    assert r"\drvlink_{\drvvar{x}}" in text
    assert r"\drvlink'" in text


def test_our_names_keep_clear_of_the_authors(written):
    latex = to_latex(written(NAMED.replace("D3", "D1").replace("e7", "e0")), width=200)
    definitions = Reading(latex).definitions  # which refuses a name that is defined twice
    assert "t-prom" in definitions[r"\drvtree_{1}"]
    assert r"\drvtree_{2}" in definitions


def test_steps_that_we_filled_in_are_marked(written):
    report = written("y :{res} B ⊢ new C(y, y) : C   by t-new\n  ...\n")
    text = body(report, width=900)
    assert len(re.findall(r"\\drvname\{t-var\}\}\{\\drvside\{\{\\dagger\}", text)) == 2
    assert r"\drvname{t-new}}{}" in text
    assert "filled in" in text
    assert r"\dagger" not in body(report.with_filled(False))


def test_steps_that_are_invalid_or_unproved_are_marked(written):
    invalid = body(written("y :{res} B ⊢ y : C   by t-var\n"))
    assert invalid.count(r"\drvfailed") == 2
    assert "unproved" in body(written("x :{res} C, y :{res} B ⊢ {x.f1 = y; new B(0)} : B\n"))


def test_a_height_keeps_the_step_that_is_invalid(written):
    term, rows = "y.f", ["y :{ℓ} B ⊢ y.f : int   by t-var"]
    for _ in range(12):
        term = f"-({term})"
        rows = [f"y :{{ℓ}} B ⊢ {term} : int   by t-op", *(f"  {row}" for row in rows)]
    text = body(written("\n".join(rows)), height=70)
    assert r"\drvname{t-var}}{\drvside{\drvfailed" in text
    assert r"\drvsteps" in text
