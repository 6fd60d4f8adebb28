"""Writing certificates, and opening them in the views."""

import json

import pytest
from hypothesis import given, settings

import derive
from derive.api.certificates import read_certificate, to_certificate
from derive.api.running import start
from derive.coe.syntax.types import SYSTEMS
from export.text import tree_lines
from tests import workloads
from tests.generator import programs
from tests.support import CLASSES, accepted, each_example, example


def everything_shown(report):
    return [
        line
        for method, _ in sorted(report.derivations(), key=lambda pair: pair[0] or "")
        for links in ("compact", "exact")
        for line in tree_lines(report.select(method), links, details=True, most=None)
    ]


def assert_reads_back(report):
    text = to_certificate(report)
    opened = read_certificate(text.encode(), "c.json")
    assert everything_shown(opened) == everything_shown(report)
    assert (opened.ok, opened.summary, opened.step) == (True, report.summary, report.step)
    assert to_certificate(opened) == text


@each_example()
def test_a_certificate_shows_what_its_program_shows(path):
    for system in SYSTEMS:
        report = derive.check_file(path, system=system)
        if report.ok:
            assert_reads_back(report)
        elif report.main:
            with pytest.raises(derive.AuditError):
                read_certificate(to_certificate(report).encode(), "c.json")


@pytest.mark.parametrize("name", ["given", "expect", "system", "memory"])
@pytest.mark.parametrize("main", ["mut N x = new N(1); x", "int N = 1; mut N x = new N(N); N + 1"])
def test_so_does_one_whose_names_could_begin_a_heading(name, main):
    assert_reads_back(accepted(f"class N {{ int f; }} {main}".replace("N", name)))


@pytest.mark.sweep
@settings(max_examples=15)
@given(programs())
def test_so_does_that_of_a_step(text):
    run = start(accepted(text))
    run.reach(40)
    for n in range(0, len(run.steps) + 1, 8):
        assert_reads_back(run.report(n))


@each_example(".lam")
@pytest.mark.parametrize("semiring", ["linear", "nat"])
@pytest.mark.parametrize("strategy", ["name", "value"])
def test_so_does_that_of_a_lambda_term_at_each_step(path, semiring, strategy):
    report = derive.check_file(path, semiring=semiring, strategy=strategy)
    if not report.ok:
        with pytest.raises(derive.AuditError):
            read_certificate(to_certificate(report).encode(), "c.json")
    elif report.program.syntax.given:
        assert_reads_back(report)
    else:
        run = start(report)
        for n in [0, *(step.number for step in run.go(8))]:
            assert_reads_back(run.report(n))


def test_a_fault_in_a_declaration_fails_the_audit():
    report = derive.check("class A { mut int f; }")
    with pytest.raises(derive.AuditError):
        read_certificate(to_certificate(report).encode(), "c.json")


def test_negative_numbers_have_no_literal_and_read_back_all_the_same():
    run = start(accepted(CLASSES + "new B(0 - 5).f - 9223372036854775808 * -1"))
    run.reach(10)
    for n in range(len(run.steps) + 1):
        assert_reads_back(run.report(n))


def test_a_certificate_is_flat_and_linear():
    small, large = (to_certificate(accepted(workloads.chain(n))) for n in (200, 2000))
    assert len(large) < 11.5 * len(small)
    nodes = json.loads(small)["nodes"]
    assert all(premise < index for index, node in enumerate(nodes) for premise in node["premises"])


def test_layout_and_comments_leave_no_trace():
    one = accepted(CLASSES + "given B x; new C(x, x)", name="one.coe")
    other = accepted(CLASSES + "given B x;\n// twice\nnew C( x,{x} );", name="other.coe")
    assert to_certificate(one) == to_certificate(other)


def test_views_audit_before_they_show(cli, program):
    certificate = json.loads(to_certificate(derive.check_file(example("paper/figure.coe"))))
    assert cli("show", program(json.dumps(certificate), "good.json")).status == 0
    certificate["nodes"][certificate["main"]]["context"].pop()
    status, out, err = cli("show", program(json.dumps(certificate), "bad.json"))
    assert (status, out, "t-block" in err) == (1, "", True)


def test_a_certificate_is_not_shown_under_another_system(cli, program):
    path = program(to_certificate(derive.check_file(example("paper/es1.coe"))), "c.json")
    status, _, err = cli("show", "--system", "recovery", path)
    assert (status, "give the program itself" in err) == (2, True)
