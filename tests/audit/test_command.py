"""`derive audit`, and the auditor as a file of its own."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from derive import auditor
from derive.api.rulebook import rules_of
from derive.audit import kernel
from derive.audit.standalone import standalone
from tests.audit.support import SYSTEMS, as_bytes, certificate, lambda_certificate, passed
from tests.support import CLASSES

TEXT = CLASSES + "static B id(B b) { b } given B x, C y; y.f1 = x; caps B c = id(new B(x.f)); c"


@pytest.fixture
def files(program):
    return program(as_bytes(certificate(TEXT)), "good.json"), program(TEXT)


def test_the_report(cli, files):
    status, out, err = cli("audit", files[0], "--source", files[1])
    assert (status, err) == (0, "")
    head, main, method, papers, ours, source = out.splitlines()
    assert head == "audit passed (modifiers): 14 nodes"
    link = main.split()[1]
    assert main == f"  y {link} C, x {link} B ⊢ y.f1 = x; caps B c = id(new B(x.f)); c : caps B"
    assert method == "  ⊢ id : (b :{res} B) → B"
    assert papers.startswith("rules of the paper: t-block ×2, t-field-access ×1")
    assert ours == "our extensions: t-meth ×1, t-static ×1"
    assert source.startswith("source: the certificate's terms and declarations are those")
    assert "source: not compared" in cli("audit", files[0]).out


def test_the_report_on_a_lambda_term():
    c = lambda_certificate("given y : int; λf:int -{ω}-> int. f y", strategy="value")
    assert passed(c).lines()[:2] == [
        "audit passed (lambda-value, over linear): 4 nodes",
        "  y :ω int ⊢ λf:int -{ω}-> int. f y : (int -{ω}-> int) -{1}-> int",
    ]


@pytest.mark.parametrize("system", [*SYSTEMS, "lambda-name", "lambda-value"])
def test_our_extensions_are_those_of_the_rulebook(system):
    rules = rules_of(system)
    assert {rule.name for rule in rules} <= auditor.SUBJECTS.keys()
    used = {rule.name: 1 for rule in rules}
    lines = auditor.Audit({"system": system, "step": 0}, [], used, False, None).lines()
    ours = ", ".join(sorted(f"{rule.name} ×1" for rule in rules if rule.is_ours))
    assert f"our extensions: {ours or 'none'}" in lines


def test_a_failure_names_the_node_the_rule_and_the_condition(cli, program):
    path = program(as_bytes(certificate(CLASSES + "static caps B f(B b) { b }")), "bad.json")
    message = f"error: {path}: node f:2, t-prom on `b`: `b` is mut and linked to the result\n"
    assert cli("audit", path) == (1, "", message)


def test_json(cli, program, files, tmp_path):
    good = json.loads(cli("audit", files[0], "--source", files[1], "--json").out)
    assert (good["ok"], good["verdict"], good["step"]) == (True, "valid", 0)
    assert good["source"] == {"confirmed": True, "system": "modifiers"}
    assert good["judgements"][1] == {
        "node": "id:1", "rule": "t-meth", "status": "valid", "judgement": "⊢ id : (b :{res} B) → B",
    }  # fmt: skip
    path = program(as_bytes(certificate(CLASSES + "static caps B f(B b) { b }")), "bad.json")
    status, out, _ = cli("audit", path, "--json")
    bad, why = json.loads(out), "`b` is mut and linked to the result"
    assert (status, bad["ok"], bad["verdict"]) == (1, False, "invalid")
    assert bad["judgements"] == [
        {"node": "f:2", "rule": "t-prom", "status": "invalid", "message": why}
    ]
    status, out, _ = cli("audit", tmp_path / "absent.json", "--json")
    assert (status, json.loads(out)["verdict"]) == (2, "incomplete")


def test_check_and_show_say_which_step_a_certificate_is_of(cli, program):
    path = program(as_bytes(certificate("1 + 2 + 3 + 4", 2)), "step.json")
    assert "a certificate of step 2" in cli("check", path).out
    assert json.loads(cli("check", path, "--json").out)["step"] == 2
    assert re.search("step 2|2 steps", "".join(cli("show", path)[1:]))


@pytest.mark.parametrize(
    ("name", "step", "what"),
    [
        ("audit.refusal.CERTIFICATE_BYTES", 0, "bytes in a certificate"),
        ("audit.refusal.JSON_OBJECTS", 0, "objects in a certificate"),
        ("audit.refusal.JSON_ITEMS", 0, "items in a certificate"),
        ("api.certificates.LIST_LENGTH audit.schema.LIST_LENGTH", 0, "items in one list"),
        ("audit.replay.REDUCTION_WORK", 2, "moves in replaying a run"),
        ("audit.initial_typing.TYPING_WORK", 2, "moves in typing"),
    ],
)
def test_export_says_when_an_audit_would_stop(cli, program, monkeypatch, name, step, what):
    export = ("export", program("1 + 2 + 3 + 4"), "-o", "-", "--format", "json", "--step", step)
    assert cli(*export).err == ""
    for each in name.split():
        monkeypatch.setattr(f"derive.{each}", 5)
    status, out, err = cli(*export)
    assert status == 0 and json.loads(out)["step"] == step
    assert f"an audit of this certificate will stop: past a limit: at most 5 {what}" in err


def test_exit_statuses(cli, program, files, tmp_path):
    good, source = files
    assert cli("audit", program(good.read_bytes()[:99], "cut.json")).status == 1
    assert cli("audit", good, "--source", program("1", "other.coe")).status == 1
    newer = program('{"format": "derive-certificate", "version": 7}', "newer.json")
    assert cli("audit", newer).status == 2
    assert cli("audit", tmp_path / "absent.json", "--source", source).status == 2
    assert cli("audit", good, "--source", tmp_path).status == 2
    assert cli("audit", "-", "--source", "-").status == 2
    assert cli("audit").status == cli("audit", good, "--standalone", "-").status == 2


def test_the_standalone_file_is_the_kernel_and_then_the_rest():
    text = standalone()
    for path in Path(kernel.__file__).parent.glob("[a-z]*.py"):
        last_definition = path.read_text(encoding="utf-8").rpartition("\n\n\n")[2]
        assert text.index(last_definition) < text.index("class Refusal")
    tree = ast.parse(text, feature_version=(3, 10))
    modules = {a.name for n in ast.walk(tree) if isinstance(n, ast.Import) for a in n.names}
    modules |= {n.module for n in ast.walk(tree) if isinstance(n, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names
    defined = [s.name for s in tree.body if isinstance(s, ast.FunctionDef | ast.ClassDef)]
    for target in (t for s in tree.body if isinstance(s, ast.Assign) for t in s.targets):
        defined += [n.id for n in ast.walk(target) if isinstance(n, ast.Name)]
    assert [name for name, times in Counter(defined).items() if times > 1] == []


@pytest.mark.parametrize("is_whole", [True, False])
def test_a_copy_runs_alone(cli, files, tmp_path, is_whole):
    copy = [shutil.copy(auditor.__file__, tmp_path)]
    if is_whole:
        assert cli("audit", "--standalone", copy[0]) == (0, "", "")
        copy.insert(0, "-S")

    def run(*args, encoding="utf-8", **options):
        environment = os.environ | {"PYTHONIOENCODING": encoding}
        command = [sys.executable, *copy, *args]
        return subprocess.run(command, capture_output=True, env=environment, **options)

    done = run("-", "--source", files[1], input=files[0].read_bytes())
    assert done.returncode == 0
    assert done.stdout.decode() == cli("audit", files[0], "--source", files[1]).out
    assert json.loads(run(files[0], "--json").stdout) == json.loads(
        cli("audit", files[0], "--json").out
    )
    spelled = run(files[0], encoding="ascii").stdout
    assert b":{l1} B |- " in spelled and b"t-prom *1" in spelled
    assert run("-", "--source", "-", input=b"").returncode == 2
    for closed, status in ((0, 2), (1, 0)):
        done = run(files[0] if closed else "-", preexec_fn=lambda fd=closed: os.close(fd))
        assert done.returncode == status and b"Traceback" not in done.stderr
    for path, status in ((files[1], 1), (tmp_path / "absent.json", 2)):
        done = run(path)
        assert (done.returncode, done.stdout) == (status, b"")
        assert done.stderr.startswith(b"error: ")
