"""A `valid` verdict means that the whole page was read: nothing is dropped, and nothing guessed."""

import zipfile

import pytest

import derive
from tests.manuscripts.support import SAMPLES, audited

OK = r"\x \vdash x : \B"


def statuses(report):
    """But for that of the correct judgement that every manuscript here begins with."""
    return [judgement.status for judgement in report.audit.judgements[1:]]


@pytest.mark.parametrize(
    ("body", "why"),
    [
        (rf"${OK} \leq \B^{{caps}}$", "found `≤`"),
        (rf"${OK}, y : \B$", "found `,`"),
        (rf"$\Delta \preceq {OK}$", "`Δ`"),
        (rf"$\neg({OK})$", "this `(`"),
        (r"$\x \ x : \B$", "it has no ⊢"),
        (r"$\x \vDash x : \B$", "it has no ⊢"),
        (r"b : B $\vdash$ b : B", ""),
        (rf"$\infer[\textsc{{New}}]{{\x \ x}}{{{OK}}}$", "has no ⊢"),
        (rf"$\frac{{{OK}}}{{\x \quad x.f}}$", "has no ⊢"),
        (rf"$\infer[\textsc{{t-var}}^{{-1}}]{{{OK}}}{{}}$", "do not understand"),
        (rf"$\infer[\textsc{{t-var}}]{{{OK}}}{{x : \B}}$", "do not understand"),
        (rf"$\frac{{}}{{{OK}}} \quad \text{{by magic}}$", "no rule `magic`"),
        (rf"$\infer=[\textsc{{t-magic}}]{{{OK}}}{{}}$", "no rule `t-magic`"),
        (r"$\Gamma = \Theta + \x = \x$ and $\Gamma \vdash x : \B$", "`Θ`"),
        (r"$X = \{res\}$ and $x :_{\{X\}} \B \vdash x : \B$", "`X` has a definition"),
        (r"$x :_{\{\ell\}} \B \vdash x.f : int$, with $\ell = res$", "has a definition"),
        (r"$x :_{\{\ell\}} \C, y :_{\{l\}} \B \vdash x.f1 = y; 1 : int$", "both `l` and `ℓ`"),
        # Each of these is about an example, so its undefined name does not make it schematic.
        (r"$\Gamma \vdash e : \B$", "`Γ`"),
        (r"$\Gamma \vdash 1 : T$", "`Γ`"),
        (r"\begin{lemma} $\Gamma \vdash \mathtt{true} : T$ \end{lemma}", "`Γ`"),
        (r"$0 \times \Gamma \vdash \lambda k{:}int.\,k : int$", "`Γ`"),
        (r"$\Delta = \x$, $\Delta \vdash e_1 : int$", "`e1`"),
        (r"$u :_\omega P \vdash u : P$", ""),
        (r"$\vdash \lambda k.\,k : int$", "has no type"),
        (r"$k :_2 int \vdash k\ k : int$", "we guess"),
    ],
)
def test_what_is_not_understood_is_unread(body, why):
    report = audited(body)
    assert report.audit.verdict == "incomplete"
    assert any(j.status == "unread" and why in j.message for j in report.audit.judgements)


@pytest.mark.parametrize(
    "body",
    [
        r"$\Gamma \vdash e : T$, and the symbol $\vdash$ is read as it always is",
        r"$\Gamma, x : T \vdash x : T$",
        r"$\tau := int \mid \tau_1 \to \tau_2$, and $k : \tau \vdash k : \tau$",
        r"$\Gamma \vdash \mathtt{new}\ C(e_1, \ldots, e_n) : C$",
        r"\begin{proof} $y :_{\{res\}} C \vdash y : C$ \end{proof}",
        r"$e = \mathtt{x}$, $\infer[t-sub]{\Gamma \vdash e : T}{\Gamma \vdash e : T' & T' \leq T}$",
        r"$\infer[\textsc{ctx}]{E[e] \mid \mu \to E[e'] \mid \mu'}{e \mid \mu \to e' \mid \mu'}$",
    ],
)
def test_what_is_about_arbitrary_terms_is_schematic(body):
    report = audited(body)
    assert report.ok and report.audit.schematic and not statuses(report)


def test_the_rest_of_a_tree_with_an_undefined_name_is_judged():
    wrong = r"\x \vdash x : \C"
    tree = rf"$\infer[t-new]{{\Gamma \vdash \texttt{{new C(x, x)}} : \C}}{{{OK} & {wrong}}}$"
    assert sorted(statuses(audited(tree))) == ["derived", "invalid", "unread"]


@pytest.mark.parametrize("label", [r"\quad\text{by new}", r"\ (\textsc{New})", r"\ \text{t‑new}"])
def test_a_name_beside_a_fraction_is_its_rule(label):
    assert statuses(audited(rf"$\frac{{}}{{{OK}}}{label}$")) == ["invalid"]


def test_a_bar_for_several_steps_must_name_steps_that_there_are():
    step = r"$\infer[\text{%s}]{\vdash \texttt{new B(1)} : \B^{caps}}{}$"
    assert statuses(audited(step % "t-new, t-prom")) == ["derived"]
    assert statuses(audited(step % "t-invk, t-prom")) == ["unproved"]


def test_a_tree_that_is_not_judged_proves_no_method():
    liar = "class A { B f; B get[^{l}]() { this.f } }"
    tree = r"$\infer[t-meth]{\vdash \texttt{A.get} : \{\ell\} \to \B}{\Gamma \vdash e : \B}$"
    call = r"$a :_{\{\ell\}} \texttt{A} \vdash \texttt{a.get()} : \B^{caps}$"
    report = audited(tree + call, liar)
    assert not report.ok and not report.audit.schematic
    report = audited(f"% derive: skip\n{tree}{call}", liar)
    assert any("relies on the signature" in note for e in report.errors for note in e.notes)


def test_an_error_in_a_class_that_is_used_is_a_finding():
    report = audited(r"$k :_{\{\ell\}} K \vdash \texttt{k.c.f} : int$", "class K { read B c; }")
    assert not report.ok and any("field" in error.message for error in report.errors)


def test_a_modifier_in_a_class_rules_out_the_system_sharing():
    judgement = r"d :_{\{%s\}} D \vdash \texttt{d.g.f} : int"
    tree = rf"$\infer[t-prim]{{{judgement % 'l'}}}{{{judgement % 'res'}}}$"
    assert "system: modifiers and sharing" in audited(tree, "class D { B g; }").audit.summary
    report = audited(tree, "class D { imm B g; }")
    assert report.audit.systems == ["modifiers"] and "invalid" in statuses(report)


def test_a_class_that_lacks_its_brace_is_closed_and_the_judgement_says_so():
    report = audited(r"$\vdash \texttt{new D(1)} : D$", "class D { int n;")
    judgement = report.audit.judgements[1]
    assert judgement.status == "derived" and "the `}` that `D`" in judgement.message
    assert report.audit.verdict == "invalid"


def test_one_cause_makes_one_finding_which_names_its_section():
    report = audited(r"\section{Lost} " + "$\\Theta \\vdash x : \\B$\n\n" * 3)
    (finding,) = report.errors
    assert "2 more judgements" in finding.notes[-1] and "Lost" in finding.where
    assert statuses(report) == ["unread"] * 3


def test_what_is_invalid_is_listed_first():
    report = audited(r"$\Theta \vdash x : \B$ and $\x \vdash x : \C$")
    assert [error.code for error in report.errors] == ["invalid", "unread"]


def test_a_comment_that_cannot_be_obeyed_spoils_the_verdict():
    assert audited("% derive: sytem sharing\n").audit.verdict == "incomplete"


def test_another_calculus_is_one_finding():
    report = derive.audit_file(SAMPLES / "foreign/homework.tex")
    (finding,) = report.errors
    assert "another calculus" in finding.message and len(finding.notes) == 3
    assert report.audit.verdict == "incomplete" and report.audit.counts["unread"] > 5


def test_with_replaces_only_its_own_classes_and_may_be_repeated(program):
    body = r"$\vdash \texttt{new D(new C(new B(true), null), new E())} : D$"
    first = program("class B { bool f; } class D { int n; }", "first.coe")
    second = program("class D { C c; E e; } class E { }", "second.coe")
    assert statuses(audited(body, with_program=[first, second])) == ["derived"]
    assert statuses(audited(body, with_program=[second, first])) == ["invalid"]


def test_a_comment_may_name_a_certificate_or_rules(cli, program, tmp_path):
    source = program("class A { int n; } new A(1)")
    assert cli("export", source, "-o", tmp_path / "a.json").status == 0
    program("system modifiers;\nt-new:\n  Γ₁ ⊢ e₁ : T₁\n  ---\n  ⊢\n", "broken.rules")
    text = "% derive: with a.json\n$\\vdash \\texttt{new A(1)} : A$"
    assert cli("audit", program(text, "paper.tex")).status == 0
    outcome = cli("audit", program(f"% derive: rules broken.rules\n{text}", "paper.tex"))
    assert outcome.status == 1 and "broken.rules" in outcome.err


def test_the_command_takes_an_archive_and_a_root(cli, tmp_path):
    main = "\\documentclass{article}\\input{../macros}\\begin{document}$\\one$\\end{document}"
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper/main.tex").write_text(main)
    (tmp_path / "macros.tex").write_text(r"\def\one{\vdash 1 : \mathtt{int}}")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name in ("paper/main.tex", "macros.tex"):
            archive.write(tmp_path / name, name)
    assert cli("audit", tmp_path / "paper/main.tex").status == 1
    assert cli("audit", tmp_path / "paper/main.tex", "--root", tmp_path).status == 0
    assert cli("audit", tmp_path / "all.zip").status == 0


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        (rf"$\infer[t-var]{{{OK}}}{{\text{{x is immutable}}}}$", "incomplete"),
        (rf"$\infer[t-var]{{{OK}}}{{x \sqsubseteq y}}$", "incomplete"),
        (rf"${OK} \implies \bot$", "incomplete"),
        (rf"${OK} \wedge 1 : bool$", "incomplete"),
        (r"$\infer={\vdash 1 : int}{\vdash \mathtt{true} : bool}$", "incomplete"),
        (rf"$\infer[t-var]{{{OK}}}{{\B.f : bool}}$", "invalid"),
        (rf"$\infer[t-var]{{{OK}}}{{\B.f : int & \ell \neq res}}$", "valid"),
        (rf"${OK} \wedge {OK} \implies \ell \neq res$", "valid"),
        (r"$\infer={\vdash 1 + 2 : int}{\vdash 2 : int}$", "valid"),
    ],
)
def test_all_that_stands_at_a_judgement_is_read(body, verdict):
    assert audited(body).audit.verdict == verdict


def test_a_step_with_premises_left_out_is_at_best_derived():
    assert statuses(audited(rf"$\infer[t-var]{{{OK}}}{{\text{{as above}}}}$")) == ["derived"]


def test_a_premise_that_names_an_undefined_derivation_is_unread():
    report = audited(r"$\infer[t-new]{\vdash \texttt{new B(1)} : \B}{\mathcal{D}_7}$")
    assert sorted(statuses(report)) == ["derived", "unread"]
    assert "nothing defines the derivation" in report.errors[0].message


def test_a_fresh_link_is_in_no_premise():
    judgement = r"x :_{\{\ell\}} \B \vdash x.f : int"
    step = rf"$\infer[t-imm]{{{judgement}}}{{{judgement} & LINK\ \text{{fresh}}}}$"
    assert audited(step.replace("LINK", r"\ell'")).ok
    assert "is not fresh" in audited(step.replace("LINK", r"\ell")).errors[0].message


def test_one_judgement_of_another_calculus_gets_no_advice_about_java(program):
    path = program(r"$\vdash \mathsf{succ}\ 0 : \mathsf{nat}$", "paper.tex")
    (finding,) = derive.audit_file(path).errors
    assert "may be about another" in finding.message and not finding.help


def test_a_rule_with_no_name_gets_a_note():
    report = audited(r"$\frac{\Gamma \vdash e : T}{\Gamma \vdash e.f : T'}$")
    assert report.ok and "not compared" in report.audit.notes[0].message
