"""Certificates of assignment, `for` and early `return`: audited, and opened again."""

import json

import pytest

import derive
from derive import auditor
from derive.api.certificates import read_certificate
from derive.api.running import start
from derive.coe.typing.sharing import linked_to_result
from derive.pretty.quoting import term_of
from tests.generator import aliasing_program, random_program
from tests.support import CLASSES, accepted


def judgements(report):
    nodes = (node for _, root in report.derivations() for node in root.walk())
    return [
        (node.rule, term_of(node), node.type, node.context.types, linked_to_result(node.context))
        for node in nodes
        if node.rule != "t-meth"
    ]


def assert_opens_as_it_was(report):
    certificate = derive.to_certificate(report).encode()
    auditor.audit(certificate, report.source.text.encode())
    assert judgements(read_certificate(certificate, "c.json")) == judgements(report)


@pytest.mark.parametrize(
    ("text", "version"),
    [
        ("static int m(int for) { if (for > 0) return 1; while (true) 2; return 3 } m(1)", 1),
        ("int x = 1; x = 2", 2),
        ("for (B b = new B(0); b.f < 2; b.f = b.f + 1) {}", 2),
        ("static int m() { while (true) return 1 }", 2),
        ("static void m(bool b) { { if (b) return; } while (b) return }", 2),
        ("static caps B m() { { return new B(1) }; null } m()", 2),
    ],
)
def test_version_2_is_written_only_where_it_is_needed(text, version):
    report = accepted(CLASSES + text)
    assert json.loads(derive.to_certificate(report))["version"] == version
    assert_opens_as_it_was(report)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(4, 24))]
)
def test_random_programs_and_their_steps(seed):
    text = aliasing_program(seed) if seed % 2 else random_program(seed, imperative=True)
    report = derive.check(text, system="sharing" if seed % 5 == 4 else "modifiers")
    if not report.ok:  # an annotation may hide a link once imm is ignored
        report = accepted(text)
    assert_opens_as_it_was(report)
    run = start(report)
    for step in run.go(150):
        if step.number % 17 == seed % 17:
            assert_opens_as_it_was(run.report(step.number))
