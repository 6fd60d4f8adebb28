"""Whole manuscripts in several styles. `%= valid` on a line is the status expected there."""

import json
import re

import pytest

import derive
from derive.api.checking import check_bytes
from tests.manuscripts import generated
from tests.manuscripts.support import FINE, SAMPLES
from tests.manuscripts.test_strangers import mangled
from tests.support import CLASSES

LISTING = f"\\begin{{lstlisting}}\n{CLASSES}\\end{{lstlisting}}\n"


@pytest.fixture
def audit(cli, program):
    """The statuses of a manuscript's judgements."""

    def call(text, *options):
        outcome = cli("audit", program(text, "paper.tex"), "--json", *options)
        return [judgement["status"] for judgement in json.loads(outcome.out)["judgements"]]

    return call


@pytest.mark.parametrize(
    "path", [*sorted(SAMPLES.glob("*.tex")), SAMPLES / "thesis/main.tex"], ids=lambda p: p.name
)
def test_sample(path, cli):
    files = path.parent.rglob("*.tex") if path.name == "main.tex" else [path]
    expected = [
        (str(file), number, status)
        for file in files
        for number, line in enumerate(file.read_text("utf-8").splitlines(), 1)
        for status in line.partition("%= ")[2].split()
    ]
    outcome = cli("audit", path, "--json")
    found = [(j["file"], j["line"], j["status"]) for j in json.loads(outcome.out)["judgements"]]
    assert sorted(found) == sorted(expected)
    assert outcome.status == 1 and "note" not in outcome.err


def test_generated_manuscripts_are_valid(audit):
    assert sorted(audit(generated.paper(2))) == ["derived"] * 2 + ["valid"] * 6
    claims = check_bytes(generated.paper(2).encode(), "paper.tex").audit.claim_counts
    assert claims == {kind: {"valid": 2} for kind in ("equation", "reduction", "listing")}
    assert audit(generated.tall(1_200)) == ["valid"] * 1_200


def test_a_finding_stands_at_the_authors_line_and_shows_the_reading(cli, program):
    macros = "\\def\\j#1#2{x :_{\\{\\ell\\}} C \\vdash #1 : #2}\n"
    path = program(f"{macros}{LISTING}We have $\\j{{x.f1}}{{B}}$.", "paper.tex")
    outcome = cli("audit", path)
    assert outcome.status == 1
    assert f"{path}:6:10: invalid: " in outcome.err
    assert "x :{ℓ} C ⊢ x.f1 : B" in outcome.err


def test_no_judgement_is_no_pass(cli, program):
    outcome = cli("audit", program(r"A rule: $\Gamma \vdash e : T$.", "paper.tex"))
    assert outcome.status == 1
    assert "incomplete: no judgement; not checked: 1 schematic" in outcome.out


@pytest.mark.parametrize(
    "bad",
    [
        r"\def\a{\a} \a",
        r"\def\a{\a}" + r" \a" * 2_000,
        r"$\typing{x}{y}{z}$",
        r"$\vdash \mathtt{new\ Nowhere()} : \mathtt{Nowhere}$",
        r"$x :_{\{\mathsf{res}\}} C \vdash \mystery{x} : C$",
        r"$\infer[\text{t-magic}]{\vdash 1 : \mathtt{int}}{}$",
        r"$\vdash \mathtt{1 : \mathtt{int}$",
    ],
    ids=lambda text: text[:30],
)
def test_what_is_unread_is_neither_passed_nor_wrong(audit, bad):
    assert set(audit(f"{LISTING}{FINE}\n\n{bad}")) == {"derived", "unread"}


def test_an_unread_premise_does_not_make_its_conclusion_wrong(audit):
    tree = r"$\infer[\text{t-new}]{\vdash \mathtt{new\ B(1)} : B}{\mine{1}}$"
    assert "invalid" not in audit(LISTING + tree)


def test_an_italic_class_in_a_rule_is_any_class(audit):
    concrete = r"$\mathtt{x} :_{\{\mathsf{res}\}} \mathtt{C} \vdash \mathtt{x} : \mathtt{C}$"
    rule = r"\[\frac{\Gamma \vdash e : C}{\Gamma \vdash e.f : C}\ \text{t-field-access}\]"
    names = r"Let $e = \mathtt{x}$ and $\Gamma = \emptyset$."
    assert audit(LISTING + rule + names + concrete) == ["derived"]


@pytest.mark.parametrize("premise", [r"\Gamma_2 \vdash x", r"\Gamma_1 \vdash e_2"])
def test_a_tree_that_a_misspelt_name_is_in_is_still_an_example(cli, program, premise):
    fine = r"\Gamma_1 \vdash x : B"
    tree = rf"\frac{{{fine} \quad {premise} : B}}{{\Gamma_1 \vdash \texttt{{new C(x, x)}} : C}}"
    text = rf"{LISTING}${tree}$, where $\Gamma_1 = x :_{{\{{res\}}}} B$."
    said = cli("audit", program(text, "paper.tex")).err
    assert "unread: nothing defines the " in said


def test_an_arrow_may_stand_between_two_judgements(audit):
    judgement = r"x :_{\{res\}} B \vdash x : "
    assert audit(rf"{LISTING}${judgement} C \to {judgement} B$") == ["invalid", "derived"]


def test_with_replaces_a_class_of_the_listings(audit, program):
    text = LISTING + r"$\vdash \texttt{new B(true)} : B$"
    assert audit(text) == ["invalid"]
    assert audit(text, "--with", program("class B { bool f; } nonsense")) == ["derived"]


def test_a_derivation_is_picked_by_its_line(cli, tmp_path):
    out = tmp_path / "picked.drv"
    assert cli("export", SAMPLES / "sequents.tex", "--line", 21, "-o", out).status == 0
    assert re.search(r"p\.l = b : Box +by t-field-assign", out.read_text("utf-8"))
    assert derive.audit_file(out).audit.counts["valid"] == 3


@pytest.mark.sweep
def test_fuzzing(program):
    verdicts = {
        derive.audit_file(program(mangled(seed), "paper.tex")).audit.verdict
        for seed in range(1_000, 1_100)
    }
    assert verdicts >= {"invalid", "incomplete"}
