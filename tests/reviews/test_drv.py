"""What `derive export` writes as .drv is audited again."""

import re

import pytest

import derive
from derive.api.checking import check_bytes
from export.drv import to_drv
from tests import workloads
from tests.support import CLASSES, each_example, example
from tui import exporting


def audited(text):
    return check_bytes(text.encode(), "exported.drv")


def statuses(text):
    report = audited(text)
    return report.audit.verdict, {claim.status for claim in report.audit.judgements}


def failing_lines(text):
    """The checker blames a field's value, which is true as it stands: the audit, its object."""
    found, above = set(), 0
    for number, line in enumerate(text.splitlines(), 1):
        above = number if "by t-obj" in line else above
        if "// fails: " in line:
            found.add(above if "must hold" in line and "⊩" in line else number)
    return found


@each_example()
@pytest.mark.parametrize("links", ["compact", "exact"])
def test_a_derivation_comes_back_valid_or_invalid_at_its_failure(path, links):
    report = derive.check_file(path)
    if report.main is None:
        with pytest.raises(derive.DeriveError, match="syntax error"):
            to_drv(report)
        return
    text = to_drv(report, links=links)
    audit = audited(text).audit
    if report.ok:
        assert statuses(text) == ("valid", {"valid"}), text
    elif any(report.failures()):
        assert audit.verdict == "invalid", text
        assert {c.line for c in audit.judgements if c.status == "invalid"} == failing_lines(text), (
            text
        )
    else:
        assert audit.verdict != "valid", text


@pytest.mark.parametrize("system", ["standard", "sharing", "recovery"])
@pytest.mark.parametrize("name", ["promotion.coe", "teams.coe", "memory.coe", "recovery-clone.coe"])
def test_every_system(system, name):
    report = derive.check_file(example(f"paper/{name}"), system=system)
    assert statuses(to_drv(report))[0] == ("valid" if report.ok else "invalid")


@pytest.mark.parametrize("options", [{"semiring": "nat"}, {"strategy": "value"}])
def test_a_semiring_and_a_strategy(options):
    report = derive.check_file(example("paper/unused-argument.lam"), **options)
    assert statuses(to_drv(report)) == ("valid", {"valid"})


@pytest.mark.parametrize(
    ("name", "steps"),
    [("paper/seals.coe", 6), ("language/seal-whole-class.coe", 8), ("lessons/two-seals.coe", 6)],
)
def test_steps_with_seals_and_sharing_in_memory(name, steps):
    first = derive.check_file(example(name))
    texts = [to_drv(derive.after_steps(first, step)) for step in range(steps)]
    assert [statuses(text) for text in texts] == [("valid", {"valid"})] * steps
    assert any("^σ" in text for text in texts)
    assert any("by t-share" in text for text in texts) or "whole" not in name


def test_a_certificate_gives_the_derivations_of_its_program():
    report = derive.check_file(example("paper/promotion.coe"))
    text = to_drv(check_bytes(derive.to_certificate(report).encode(), "a.json"))
    assert statuses(text) == ("valid", {"valid"})
    assert text.partition("// The main")[2] == to_drv(report).partition("// The main")[2]


def test_what_is_left_out_is_derived():
    text = to_drv(derive.check_file(example("paper/figure.coe")), depth=2)
    assert re.findall(r"^ +\.\.\.$", text, re.M) == ["    ...", "    ..."]
    assert statuses(text) == ("valid", {"valid", "derived"})


def test_what_recurs_is_named_by_a_name_that_the_program_lacks():
    twice = "new B(1000000 + 2000000 + 3000000 + 4000000)"
    text = to_drv(derive.check(f"{CLASSES}given B e1, B D1; e1; D1; new C({twice}, {twice})"))
    names = re.findall(r"^let (\S+) =", text, re.M)
    assert {"D2", "e2"} <= set(names)
    assert not {"e1", "D1"} & set(names)
    assert statuses(text) == ("valid", {"valid"})


@pytest.mark.sweep
@pytest.mark.parametrize(("shape", "size"), [("chain", 100), ("nested", 100), ("wide", 20)])
def test_a_deep_derivation_takes_linear_room_in_short_lines(shape, size):
    small, large = (to_drv(derive.check(getattr(workloads, shape)(n))) for n in (size, 10 * size))
    assert len(large) < 12 * len(small)
    assert max(map(len, large.splitlines())) <= 120
    assert statuses(small) == ("valid", {"valid"})


def manuscript(body):
    return check_bytes(rf"\begin{{verbatim}}{CLASSES}\end{{verbatim}} {body}".encode(), "a.tex")


@pytest.mark.parametrize(
    "unread",
    [
        r"$\vdash_a 1 : int$",
        r"$x :_{\{res\}} \texttt{Zork} \vdash x : \texttt{Zork}$",
        r"$\infer[\textsc{t-magic}]{\vdash 1 : int}{}$",
        r"$\vdash \foo{(} : int$",
    ],
)
def test_what_was_unread_stays_unread(unread):
    report = manuscript(rf"{unread} and $\vdash 2 : int$ and $x :_{{\{{res\}}}} C \vdash x : C$")
    assert [claim.status for claim in report.audit.judgements] == ["unread", "derived", "derived"]
    made = exporting.make(report, "drv", exporting.Request())
    assert [claim.status for claim in audited(made.data).audit.judgements] == [
        "unread",
        *["valid"] * 2,
    ]
    assert not made.notes


def test_another_verdict_than_the_sources_is_a_warning():
    made = exporting.make(audited("|- 1 : ?"), "drv", exporting.Request())
    assert made.notes == ("warning: the source is incomplete, but the exported file is valid",)
