"""Written derivations at the command line, in the Python API and in the corpus."""

import json
import subprocess
import sys

import pytest

import corpus
import derive
from tests.support import CLASSES, example
from tests.written.support import CASES, audited


def test_audit_prints_findings_where_an_editor_finds_them(cli):
    path = CASES / "calls.drv"
    status, out, err = cli("audit", path)
    assert (status, out) == (
        1,
        f"{path}: invalid: 15 judgements (14 valid, 1 invalid); system: sharing\n",
    )
    assert err.startswith(f"{path}:21:1: invalid: t-invk does not give this: closure was skipped")


def test_verbose_lists_every_judgement(cli):
    status, out, _ = cli("audit", "-v", CASES / "gaps.drv")
    assert status == 0
    assert "gaps.drv:6:1: derived: it follows, with t-sub filled in" in out


@pytest.mark.parametrize("command", ["audit", "check"])
def test_json(cli, command):
    got = json.loads(cli(command, "--json", CASES / "too-much-sharing.drv").out)
    assert (got["ok"], got["verdict"]) == (False, "incomplete")
    assert [(j["line"], j["rule"], j["status"]) for j in got["judgements"]] == [
        (6, None, "unproved")
    ]


def test_the_classes_may_come_from_a_program(cli, program):
    classes = program(f"system sharing;\n{CLASSES}not ( a main expression")
    path = program("y :{l} B |- y.f : int by t-prim\n  y :{res} B |- y.f : int", "mine.txt")
    assert cli("audit", path).status == 1
    assert cli("audit", path, "--with", classes).status == 0


def test_filled_steps_are_shown_or_left_out(cli):
    shown = cli("show", CASES / "gaps.drv", "--line", 7).out
    hidden = cli("show", CASES / "gaps.drv", "--line", 7, "--filled", "hide").out
    assert ("t-sub" in shown, "t-sub" in hidden, "t-var" in hidden) == (True, False, True)
    assert "the nearest are at 6, 9, 11" in cli("show", CASES / "gaps.drv", "--line", 1).err


@pytest.mark.parametrize(
    "words",
    [
        ("run", "FILE"),
        ("why", "FILE", "x", "y"),
        ("diff", "FILE", "FILE"),
        ("show", "FILE", "--step", "1"),
        ("export", "FILE", "--format", "json", "-o", "-"),
    ],
)
@pytest.mark.parametrize("name", ["figure.drv", "slips.drv"])
def test_what_needs_a_program_says_so(cli, words, name):
    status, _, err = cli(*(CASES / name if word == "FILE" else word for word in words))
    assert status == 2
    assert "needs a program" in err


def test_a_program_is_not_audited(cli):
    assert "`derive check`" in cli("audit", example("paper/figure.coe")).err


def test_the_nodes_keep_the_authors_names():
    report = derive.audit_file(CASES / "seals.drv")
    assert report.audit.verdict == "valid"
    assert {"e1", "μ1", "Δ", "Γ"} == set(report.main.naming.phrases.values())
    assert {"ℓ", "ℓx", "ℓy", "ℓw"} <= set(report.main.naming.links.values())
    assert [node.status for node in report.with_filled(False).main.walk()] == [
        *("valid", "valid", "derived", "derived")
    ]
    assert all(node.filled == (node.status is None) for node in report.main.walk())


def test_a_named_derivation_is_judged_once():
    report = audited("⊢ 1 + 1 : int by t-op\n  D\n  D\nlet D = ⊢ 1 : int by t-var")
    assert (len(report.audit.judgements), len(report.errors), report.main.size) == (2, 1, 3)


@pytest.mark.parametrize(
    "path",
    [path for path in corpus.exercises() if path.parent.name == "exercises"],
    ids=lambda path: path.name,
)
def test_each_exercise_has_the_findings_that_stand_beside_it(path):
    errors = derive.audit_file(path).to_json()["errors"]
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    assert [[error["line"], error["message"]] for error in errors] == expected


def test_a_check_of_a_program_loads_no_reader():
    code = "import sys, derive; derive.check_file(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, example("paper/figure.coe")], capture_output=True, check=True
    )
    assert b".written" not in done.stdout
