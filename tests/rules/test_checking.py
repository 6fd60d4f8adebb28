"""The type checker, runs and views under changed rules."""

import json
from pathlib import Path

import pytest

import corpus
import derive
from derive.api.rulebook import rules_of
from derive.api.rules import editable_rules
from derive.coe.rules.lexer import Malformed
from derive.coe.syntax.types import SYSTEMS
from derive.coe.type_checker import check_source
from derive.core.source import Source
from tests.generator import random_program
from tests.rules.mutations import mutants
from tests.rules.support import changes_in, edited
from tests.support import example

CASES = Path(__file__).with_name("cases")
FROZEN = "class B { int n; }\nB x = new B(0);\nimm B z = x;\nx.n = 1\n"
VARIED = """\
class B { int n; } class A { B f; B put(B p, int k) { this.f = p } }
given A a, B x, B y;
B t = x; a.f = t; imm B i = new B(y.n); a.put(y, i.n)
"""
PAPER_RULES = [rule.name for rule in rules_of("modifiers")[:10] if not rule.is_ours]
PROGRAMS = [path.read_text("utf-8") for path in corpus.programs() if path.suffix == ".coe"]


def outline(report):
    """Each node's rule, type and sharing classes. Of a refused program, where it first fails."""
    if not report.ok:
        return [(method, root.ok) for method, root in report.derivations()]
    found = []
    for _, root in report.derivations():
        for node in root.walk():
            context, classes = node.conclusion.context, {}
            for x, links in context.coeffects.items() if context else ():
                classes.setdefault(links.name, {links.name == 0}).add((x, str(context.types[x])))
            t = None if node.rule == "t-meth" else str(node.type)
            found.append((node.rule, t, set(map(frozenset, classes.values()))))
    return found


@pytest.mark.parametrize("every", [6, pytest.param(1, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("system", SYSTEMS)
def test_our_own_rules_give_our_derivations_when_they_are_interpreted(system, every):
    interpreted = changes_in(editable_rules(system, (), None))
    generated = [random_program(seed, imperative=True) for seed in range(12 // every)]
    for text in [*PROGRAMS[::every], *generated]:
        source = Source(text.replace("\nsystem ", "\n// "))
        ours, theirs = check_source(source, system), check_source(source, None, interpreted)
        assert outline(theirs) == outline(ours), text


@pytest.mark.parametrize(
    ("change", "main", "expected"),
    [
        (("t-new", "C^mut", "C^read"), "new B(0)", "read B"),
        (("t-field-assign", "C^mut", "C^read"), "given imm B i; i.n = 1", "int"),
        (("t-field-assign", "C^mut", "C^caps"), "new B(0).n = 1", "int"),
        (("t-field-assign", "C^mut", "C^caps"), "given B x; x.n = 1", "promotion"),
        (("t-field-access", "i ∈ 1..n", "mut ≤ ᴍ"), "given caps B c; c.n", "int"),
        (("t-field-access", "i ∈ 1..n", "ᴍ ≤ mut"), "given imm B i; i.n", "modifier"),
        (("t-if", "Γ₁ + Γ₂", "Γ₁ ⊕ Γ₂"), "given caps B c; if (true) c else c", "linearity"),
        (("t-while", "no caps or σ in Γ, Δ", ""), "given caps B c; while (true) c", "void"),
        (("t-prom", "mut ≤ ᴍ", "ᴍ = read"), "caps B c = new B(0); c", "modifier"),
        (("t-prom", "ᴍ[caps]", "ᴍ[imm]"), "imm B i = new B(0); i", "imm B"),
        (("t-sub", "T′ ≤ T", "T′ = T"), "read B r = new B(0); r", "modifier"),
        (("t-new", "Γ₁ ⊕ … ⊕ Γₙ", "(Γ₁ ⊕ … ⊕ Γₙ)[σ]"), "given B x; new A(x)", "promotion"),
        (("t-block", "⊕", "+"), "Absent x = 0; 1", "name"),
        (
            ("t-var-assign", "T ≠ C^caps and ", ""),
            "class D { D m[caps]() { this = null } }",
            "modifier",
        ),
    ],
)
def test_a_changed_rule_decides(change, main, expected):
    source = Source(f"class B {{ int n; }} class A {{ B f; }} {main}")
    report = check_source(source, None, changes_in(edited(*change)))
    assert (str(report.main.type) if report.ok else report.errors[0].code) == expected


def test_a_refusal_names_the_rule_and_its_line():
    changes = changes_in(edited("t-field-access", "i ∈ 1..n", "ᴍ ≤ mut"))
    (error,) = check_source(Source("class B { int n; } given imm B i; i.n"), None, changes).errors
    assert "t-field-access does not apply: its side condition `M ≤ mut` fails" in error.message
    assert error.notes == ("it is stated at mine.rules:3",)


def test_a_scalar_with_res_links_the_rest_of_its_sharing_class():
    text = "class B { int n; } class A { B f; } given A a, B x; B t = x; a.f = t; new B(0)"
    report = check_source(Source(text), None, changes_in(edited("t-block", "{ℓ}", "{res}")))
    assert report.summary["main"]["result"] == ["a", "x"]
    assert derive.check(text).summary["main"]["result"] == []


@pytest.mark.parametrize("command", ["check", "show", "run", "export -o - --format tex"])
def test_every_view_says_that_rules_are_changed(cli, program, command):
    path = program(FROZEN)
    assert cli("check", path).status == 1
    status, out, _ = cli(*command.split(), path, "--rules", CASES / "prom-no-seal.rules")
    assert status == 0 and "changed rules" in out


def test_just_the_steps_by_a_changed_rule_are_marked(cli, program):
    rules = CASES / "prom-no-seal.rules"
    report = derive.check(FROZEN, rules=rules)
    assert [node.rule for node in report.main.walk() if "changed" in node.marks] == ["t-prom"]
    assert cli("show", program(FROZEN), "--rules", rules).out.count("†") == 1
    said = json.loads(cli("check", "--json", program(FROZEN), "--rules", rules).out)
    assert said["rules"]["changed"] == ["t-prom"]


def test_no_certificate_is_written_under_changed_rules(cli, program, tmp_path):
    out = tmp_path / "proof.json"
    done = cli("export", program(FROZEN), "--rules", CASES / "prom-no-seal.rules", "-o", out)
    assert done.status == 2 and "no certificate" in done.err and not out.exists()


def test_a_derivation_by_changed_rules_is_valid_by_them_alone(cli, program, tmp_path):
    rules, out = CASES / "prom-no-seal.rules", tmp_path / "proof.drv"
    assert cli("export", program(FROZEN), "--rules", rules, "-o", out).status == 0
    assert derive.audit_file(out, rules=rules).audit.verdict == "valid"
    (wrong,) = (j for j in derive.audit_file(out).audit.judgements if j.status == "invalid")
    assert wrong.rule == "t-prom"


@pytest.mark.parametrize("every", [40, pytest.param(3, marks=pytest.mark.sweep)])
def test_no_changed_rule_breaks_a_command(cli, program, every):
    names = ("language/seal-whole-class", "language/found-in-loop", "paper/e1", "paper/teams")
    commands = ("show --links exact", "run --verify --max-steps 12", "export -o - --format tex")
    statuses = set()
    for at, mutant in enumerate(list(mutants("modifiers"))[::every]):
        try:
            changes_in(mutant.text)
        except Malformed:
            continue
        rules, path = program(mutant.text, "mine.rules"), example(f"{names[at % 4]}.coe")
        for command in commands:
            status, _, err = cli(*command.split(), path, "--rules", rules)
            assert "Traceback" not in err and "internal" not in err, (mutant.text, command)
            statuses.add(status)
    assert statuses >= {0, 1}


@pytest.mark.parametrize("every", [30, pytest.param(4, marks=pytest.mark.sweep)])
def test_our_figures_under_changed_rules_pass_the_audit_by_those_rules(cli, program, every):
    """So the checker and the judging of written steps agree, and each printed equation holds."""
    path, audited = program(VARIED), 0
    for mutant in list(mutants("modifiers", PAPER_RULES))[::every]:
        rules, out = program(mutant.text, "mine.rules"), path.with_name("figure.tex")
        if cli("check", path, "--rules", rules).status == 0:
            assert cli("export", path, "--rules", rules, "-o", out).status == 0
            audit = derive.audit_file(out, rules=rules, with_program=path).audit
            assert audit.verdict == "valid", (mutant.change, [f.message for f in audit.findings])
            audited += 1
    assert audited
