"""What we export as `.drv` comes back with the verdict that the checker gave."""

import pytest

import derive
from derive.api.checking import check_bytes
from export.drv import to_drv
from tests.support import each_example, example
from tests.written.support import CASES, statuses


def again(report, **options):
    return check_bytes(to_drv(report, **options).encode(), "again.drv")


@each_example()
def test_each_example_is_valid_or_invalid_at_its_failure(path):
    report = derive.check_file(path)
    if report.main is None:
        assert not report.ok
        return
    back = again(report)
    assert back.ok == report.ok, [error.message for error in back.errors]
    failed = {node.rule for _, node in report.failures()}
    invalid = {claim.rule for claim in back.audit.judgements if claim.status == "invalid"}
    # The checker blames a field's value, where the rules fail at its object.
    assert {"t-obj" if rule == "t-ref" else rule for rule in failed} <= invalid
    assert (back.audit.verdict == "invalid") == bool(failed)
    if report.ok:
        assert set(statuses(back)) == {"valid"}


@pytest.mark.parametrize("name", ["paper/seals.coe", "language/seal-whole-class.coe"])
@pytest.mark.parametrize("system", ["standard", "sharing", "modifiers"])
def test_each_step_of_a_run(name, system):
    report = derive.check_file(example(name), system=system)
    for steps in range(5):
        step = derive.after_steps(report, steps)
        assert set(statuses(again(step, links="exact"))) == {"valid"}
        assert again(step, focus=True).ok
        for depth in (1, 2, 3, 5):
            assert again(step, depth=depth).ok


def test_a_negative_constant_is_printed_as_an_operation_is():
    step = derive.after_steps(derive.check("class B { int f; } new B(0 - 3).f + -4"), 1)
    assert set(statuses(again(step))) == {"valid"}
    assert set(statuses(again(derive.after_steps(derive.check(step.source.text), 2)))) == {"valid"}


@pytest.mark.parametrize("name", ["figure", "gaps", "placement", "seals"])
def test_the_steps_that_we_filled_in_are_valid_once_written(name):
    back = again(derive.audit_file(CASES / f"{name}.drv"))
    assert set(statuses(back)) == {"valid"}
