"""`derive prove` as a process, on a real terminal."""

import re
import signal
import sys

import pytest

import corpus
from tests.explorer.terminal import Terminal

PROVE = [sys.executable, "-m", "tui", "prove"]


def test_it_needs_a_terminal(cli):
    status, _, err = cli("prove")
    assert status == 2 and "needs a terminal" in err


def test_a_program_with_a_syntax_error_is_refused(program):
    with Terminal([*PROVE, program("1 +")]) as terminal:
        assert terminal.status() == 2 and b"there is no goal" in terminal.output


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_unsaved_work_in_a_file(number, program, tmp_path):
    with Terminal([*PROVE, program("given y : int; (\\x:int. x) y", "id.lam")]) as terminal:
        terminal.expect("1 open step")
        terminal.type("\rapp\r")
        terminal.expect("3 open steps")
        terminal.process.send_signal(number)
        assert terminal.status() == 130 and b"id-unsaved.drv" in terminal.output
    assert "by t-app" in (tmp_path / "id-unsaved.drv").read_text("utf-8")


def test_discarded_work_leaves_no_file(program, tmp_path):
    with Terminal([*PROVE, program("1")]) as terminal:
        terminal.expect("1 open step")
        terminal.type("aqd")
        assert terminal.status() == 0
    assert not list(tmp_path.glob("*.drv"))


@pytest.mark.parametrize("suffix", [None, "txt", "md", "html", "drv", "tex", "typ"])
@pytest.mark.parametrize(
    ("name", "answer"), [("01-variable", "t-var"), ("11-capsule-or-not", "seal `c`|invalid")]
)
def test_no_view_gives_an_answer_away(name, answer, suffix, cli, tmp_path):
    path, out = corpus.FOLDER / "prove" / f"{name}.drv", tmp_path / f"out.{suffix}"
    result = cli("export", path, "-o", out) if suffix else cli("show", path)
    text = out.read_text("utf-8") if suffix else ""
    shown = result.out + result.err + re.sub(r"(?s)<(style|script).*?</\1>", "", text)
    assert "Cell" in shown and not re.search(answer, shown)
    assert re.search(answer, "".join(cli("audit", path)[1:]))
