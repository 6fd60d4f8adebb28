"""A manuscript's stated rules, and its derivations judged by them."""

from pathlib import Path

import pytest

import derive
from derive.coe.rules.rule import our_rules
from derive.coe.syntax.types import SYSTEMS
from tests.support import example

CASES = Path(__file__).with_name("cases")
LISTING = r"\begin{lstlisting}" "\nclass B { int n; }\nclass A { B f; }\n" r"\end{lstlisting}" "\n"


def rule(name, above, below):
    return rf"\inferrule*[left={name}]{{{above or ' '}}}{{{below}}}"


def figure(*rules):
    return "\\begin{mathpar}\n" + "\n\\and\n".join(rules) + "\n\\end{mathpar}\n"


def assign(sum_, receiver="C"):
    above = rf"\Gamma \vdash e : {receiver} \\ \Delta \vdash e' : T"
    return rule("T-Field-Assign", above, rf"{sum_} \vdash e.f = e' : T")


def block(plus):
    above = r"\Gamma \vdash e : T \\ \Delta, x :_X T \vdash e' : T' \\ \ell \text{ fresh}"
    context = rf"(X \cup \{{\ell\}}) \times \Gamma {plus} \Delta"
    return rule("T-Block", above, context + r" \vdash \{T\ x = e; e'\} : T'")


ACCESS = rule("T-Field-Access", r"\Gamma \vdash e : C^{m}", r"\Gamma \vdash e.f : T[m]")
ASSIGN = assign(r"\Gamma \oplus \Delta", r"C^{\mathsf{mut}}")
EXAMPLE = figure(
    rule(
        "T-Field-Assign",
        r"r :_{\{res\}} \mathtt{B}^{\mathsf{read}} \vdash r : \mathtt{B}^{\mathsf{read}}"
        r" \\ \emptyset \vdash 1 : \mathtt{int}",
        r"r :_{\{res\}} \mathtt{B}^{\mathsf{read}} \vdash \texttt{r.n = 1} : \mathtt{int}",
    )
)


@pytest.fixture
def audit(program):
    def run(*parts):
        head = (
            "\\documentclass{article}\\usepackage{amsmath,mathpartir,listings}\\begin{document}\n"
        )
        return derive.audit_file(
            program(head + "".join(parts) + r"\end{document}", "paper.tex")
        ).audit

    return run


def statuses(audit):
    return [(c.text, c.status) for c in audit.claims if c.kind == "rule"]


@pytest.mark.parametrize(("name", "status"), [("breaks", "invalid"), ("follows", "valid")])
def test_an_example_is_judged_by_the_manuscripts_own_rule(name, status):
    found = derive.audit_file(CASES / f"example-{name}-own-rule.tex").audit
    assert statuses(found) == [("t-field-assign", "unsound")]
    assert [j.status for j in found.judgements if j.rule == "t-field-assign"] == [status]


def test_the_example_of_the_manual():
    found = derive.audit_file(example("rules/extension.tex")).audit
    assert statuses(found) == [("t-new", "unsound")]
    assert {j.status for j in found.judgements} <= {"valid", "derived"}


def test_a_derivation_is_judged_by_the_nearest_statement(audit):
    lax = assign(r"\Gamma \oplus \Delta", r"C^{\mathsf{read}}")
    between = "Some words. " * 200 + "\n\n"
    found = audit(
        LISTING, figure(ASSIGN), EXAMPLE, between, figure(ACCESS) * 3, figure(lax), EXAMPLE
    )
    steps = [j.status for j in found.judgements if j.rule == "t-field-assign"]
    assert steps == ["invalid", "valid"]


def test_an_example_without_modifiers_is_about_the_rules_before_it(audit):
    example = rule(
        "T-Field-Assign",
        r"a :_{\{res\}} \mathtt{A} \vdash a : \mathtt{A}"
        r" \\ b :_{\{res\}} \mathtt{B} \vdash b : \mathtt{B}",
        r"a :_{\{res\}} \mathtt{A} \vdash \texttt{a.f = b} : \mathtt{B}",
    )
    found = audit(
        LISTING, figure(assign(r"\Gamma")), figure(example), figure(ASSIGN), figure(example)
    )
    steps = [j.status for j in found.judgements if j.rule == "t-field-assign"]
    assert steps == ["valid", "invalid"]


def test_each_statement_is_compared_with_the_system_that_it_fits(audit):
    found = audit(figure(assign(r"\Gamma + \Delta"), block("+")), figure(ASSIGN, block(r"\oplus")))
    assert [(c.status, c.details["system"]) for c in found.claims if c.kind == "rule"] == [
        *[("same", "sharing")] * 2,
        *[("same", "modifiers")] * 2,
    ]


def test_a_changed_rule_that_fits_any_system_is_compared_with_the_default(audit):
    flipped = rule("T-Sub", r"\Gamma \vdash e : S \\ T \leq S", r"\Gamma \vdash e : T")
    (claim,) = (c for c in audit(LISTING, figure(flipped)).claims if c.kind == "rule")
    assert (claim.status, claim.details["system"]) == ("unsound", "modifiers")


def test_a_plain_sum_among_rules_with_modifiers_is_a_change(audit):
    assert statuses(audit(figure(ACCESS, ASSIGN, block("+"))))[-1] == ("t-block", "unsound")


def test_rules_of_the_lambda_calculus_are_not_ours_of_the_same_names(audit):
    var = rule("T-Var", "", r"0 \times \Gamma + x :_1 T \vdash x : T")
    sub = rule("T-Sub", r"\Gamma \vdash t : T", r"\Delta \vdash t : T")
    abstraction = rule(
        "T-Abs", r"\Gamma, x : T \vdash t : U", r"\Gamma \vdash \lambda x. t : T \to U"
    )
    found = audit(figure(var, sub, abstraction), figure(ACCESS, ASSIGN))
    assert [status for _, status in statuses(found)] == ["foreign"] * 3 + ["same"] * 2


def test_a_step_by_a_rule_that_we_lack_is_unproved(audit):
    freeze = rule("T-Freeze", r"\Gamma \vdash e : C", r"\Gamma \vdash e : C^{\mathsf{imm}}")
    use = rule(
        "T-Freeze",
        r"\emptyset \vdash \texttt{new B(1)} : \mathtt{B}",
        r"\emptyset \vdash \texttt{new B(1)} : \mathtt{B}^{\mathsf{imm}}",
    )
    found = audit(LISTING, figure(ASSIGN, freeze), figure(use))
    assert statuses(found)[-1] == ("t-freeze", "foreign")
    assert found.verdict == "incomplete"
    assert "unproved" in {j.status for j in found.judgements}


def test_a_rule_under_another_name_is_known_by_its_term(audit):
    renamed = ACCESS.replace("T-Field-Access", "T-Select").replace("T[m]", "T")
    assert statuses(audit(figure(renamed, ASSIGN)))[0] == ("t-select", "unsound")


def test_a_rule_that_we_cannot_interpret_makes_the_audit_incomplete(audit):
    found = audit(LISTING, figure(ACCESS, assign(r"\Gamma \sqcup \Delta")))
    assert (statuses(found)[-1], found.verdict) == (("t-field-assign", "unread"), "incomplete")


def test_a_figure_of_an_authors_rule_is_read_as_that_rule(cli, tmp_path):
    path, rules = tmp_path / "rules.tex", CASES / "assign-read.rules"
    assert cli("rules", "t-field-assign", "--rules", rules, "-o", path).status == 0
    assert statuses(derive.audit_file(path).audit) == [("t-field-assign", "unsound")]


@pytest.mark.parametrize("system", SYSTEMS)
def test_our_own_figure_of_rules_raises_no_alarm(cli, tmp_path, system):
    path = tmp_path / "rules.tex"
    assert cli("rules", "--system", system, "-o", path).status == 0
    found = statuses(derive.audit_file(path).audit)
    stated = our_rules(system).keys() - {"t-null"}  # with no metavariable, that is a judgement
    assert {name for name, status in found if status == "same"} >= stated
    assert {status for _, status in found} == {"same", "foreign"}
