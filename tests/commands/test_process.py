"""What only a real process shows: pipes, encodings, signals, terminals and imports."""

import os
import pty
import signal
import subprocess
import sys

import pytest

from tests import workloads
from tests.support import example

DERIVE = [sys.executable, "-m", "tui"]


def call(*args, stdin=b"", **env):
    command = [*DERIVE, *map(str, args)]
    return subprocess.run(
        command, input=stdin, capture_output=True, env=os.environ | env, check=False
    )


def test_standard_input():
    done = call("check", "-", stdin=b"1 + 1")
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, b"<stdin>: well typed (modifiers)")


@pytest.mark.parametrize(
    "command", [["show", "-v"], ["check"], ["check", "--json"], ["check", "-h"]]
)
def test_an_ascii_terminal(command):
    done = call(*command, example("language/unicode-names.coe"), PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr, done.stdout.isascii()) == (0, b"", True)


def test_symbols_are_spelt_out_in_ascii():
    done = call("show", example("paper/figure.coe"), PYTHONIOENCODING="ascii")
    assert b"x :{l} C, y :{l} B |- {B z" in done.stdout


def test_a_closed_pipe_ends_in_silence(program):
    command = [*DERIVE, "show", program(workloads.chain(1000))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("closing", ["<&-", ">&-", "2>&-"])
def test_a_closed_stream(closing):
    command = ["sh", "-c", f'"$@" {closing}', "sh", *DERIVE, "check", "-"]
    done = subprocess.run(command, input=b"1", capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_long_run_shows_progress_and_ctrl_c_ends_it(program):
    ours, theirs = pty.openpty()
    command = [*DERIVE, "run", "-q", "--max-steps", "3000000", program("while (true) {}")]

    def heed_ctrl_c():  # a test runner in the background hands SIGINT on as ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stdout=theirs, stderr=theirs, preexec_fn=heed_ctrl_c) as process:
        seen = b""
        while b"running, step" not in seen and b"error" not in seen:
            seen += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    os.write(theirs, b"END")
    while not seen.endswith(b"END"):
        seen += os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)
    assert b"interrupted" in seen
    assert b"Traceback" not in seen


# Sends a signal at the first audit event of a kind, which makes the moment exact.
SIGNALLED = """
import os, signal, sys
name, event, detail = sys.argv[1:4]
del sys.argv[1:4]
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
sent = []
def hook(seen, args):
    if seen == event and detail in str(args[0]) and not sent:
        sent.append(name)
        signal.raise_signal(getattr(signal, name))
sys.addaudithook(hook)
from derive.__main__ import main
main()
"""


def signalled(*args):
    command = [sys.executable, "-c", SIGNALLED, *map(str, args)]
    return subprocess.run(command, capture_output=True, check=False)


@pytest.mark.parametrize("module", ["msgspec", "click", "derive.coe.syntax"])
def test_ctrl_c_during_start_up_prints_no_traceback(program, module):
    done = signalled("SIGINT", "import", module, "check", program("1"))
    assert done.returncode in (130, -signal.SIGINT)
    assert b"Traceback" not in done.stderr


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM", "SIGINT"])
def test_a_signal_during_a_write_leaves_no_temporary_file(program, tmp_path, name):
    old = program("old", "out.txt")
    done = signalled(name, "os.rename", ".derive-", "export", program("1"), "-o", old)
    assert (done.returncode, old.read_text()) == (130, "old")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.txt", "program.coe"]


def test_standard_input_from_a_file_is_not_overwritten(program):
    path = program("1", "both.txt")
    with path.open() as given:
        command = [*DERIVE, "export", "-", "-o", path]
        done = subprocess.run(command, stdin=given, capture_output=True, check=False)
    assert (done.returncode, path.read_text()) == (2, "1")


def test_check_loads_no_heavy_library():
    done = call("check", example("paper/promotion-refused.coe"), PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.split(b"|")[-1].strip().split(b".")[0] for line in done.stderr.splitlines()}
    assert b"click" in loaded
    assert not loaded & {b"textual", b"pylatex", b"jinja2"}


def test_a_small_check_loads_no_reader_auditor_or_typesetter():
    done = call("check", example("paper/promotion.coe"), PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "derive.coe.type_checker" in loaded
    assert not loaded & {"derive.written", "derive.audit", "export.layout", "export.typst", "typst"}
