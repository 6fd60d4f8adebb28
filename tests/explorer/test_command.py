"""`derive PATH` as a process, on a real terminal."""

import re
import shlex
import signal
import sys

import pytest
from rich.cells import cell_len

from tests import workloads
from tests.support import example
from tui.explorer.terminal import InputFilter, keeping_columns

pytest.importorskip("termios", reason="needs pseudo-terminals")

from tests.explorer.terminal import Terminal

DERIVE = [sys.executable, "-m", "tui"]
FIGURE = example("paper/figure.coe")
LEAVES_SCREEN = b"\x1b[?1049l"


def test_with_no_terminal_it_points_to_show(cli):
    status, out, err = cli(FIGURE)
    assert (status, out) == (2, "")
    assert "needs a terminal" in err and f"derive show {FIGURE}" in err
    assert "derive show FILE" in cli().err
    assert "cannot read missing.coe" in cli("missing.coe").err


def test_the_command_that_it_points_to_can_be_pasted(cli, program):
    path = program("1", "a b.coe")
    assert f"derive show '{path}'" in cli(path).err


def test_an_ascii_terminal_keeps_its_columns():
    with Terminal([*DERIVE, FIGURE], PYTHONIOENCODING="ascii") as terminal:
        terminal.expect("Node 1", "|-", "quit")
        terminal.type("q")
        assert terminal.status() == 0
        assert terminal.output.isascii() and not re.search(rb"\\[ux]\w", terminal.output)


def test_a_stand_in_is_as_wide_as_its_character():
    text = "╭─ ∅ ⊢ 日本.é : x₁^σ → ℓ′ e\u0301…"
    with keeping_columns():
        spelled = text.encode("ascii", "keep-columns").decode()
    assert spelled == "+- 0 |-????.e : x1^s ->l' e~"
    assert len(spelled) == cell_len(text)


def test_keys_may_be_typed_ahead():
    with Terminal(DERIVE) as terminal:
        terminal.expect("Node 6")
        terminal.type(":A.mix:5\r:11\r\rj")
        terminal.expect("Node A.clone:3")
        terminal.type("q")
        assert terminal.status() == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([FIGURE, "--method", "m"], "has no method `m`"),
        ([FIGURE, "--node", "99"], "there is no node 99"),
        ([example("paper/seals.coe"), "--step", "9"], "the run ends after 5 steps"),
        (["."], "there is no .coe, .lam"),
    ],
)
def test_a_wrong_call_is_refused(arguments, message):
    with Terminal([*DERIVE, *arguments]) as terminal:
        assert terminal.status() == 2
        assert message.encode() in terminal.output and b"Traceback" not in terminal.output


def test_a_program_may_come_from_standard_input():
    with FIGURE.open() as file, Terminal([*DERIVE, "-"], stdin=file) as terminal:
        terminal.expect("<stdin>", "Node 1")
        terminal.type("j")
        terminal.expect("Node 2")


def test_the_editor_is_run_and_the_file_reloaded(program):
    script = "import sys; open(sys.argv[1], 'w').write('true')"
    editor = shlex.join([sys.executable, "-c", script])
    with Terminal([*DERIVE, program("1", "a b.coe").name], EDITOR=editor) as terminal:
        terminal.expect("Node 1")
        terminal.type("v")
        terminal.expect("bool", "reloaded")


def test_a_missing_editor_is_named(program):
    with Terminal([*DERIVE, program("1")], EDITOR="./no-editor") as terminal:
        terminal.expect("Node 1")
        terminal.type("v")
        terminal.expect("cannot start", "no-editor")


def test_quitting_does_not_wait_for_a_long_check(program):
    with Terminal([*DERIVE, program(workloads.classes(6000))]) as terminal:
        terminal.expect("quit")
        terminal.type("q")
        assert terminal.status() == 0
        assert b"accepted" not in terminal.output


def test_a_signal_gives_the_terminal_back():
    with Terminal([*DERIVE, FIGURE]) as terminal:
        terminal.expect("Node 1")
        terminal.process.send_signal(signal.SIGTERM)
        assert terminal.status() == 130
        assert LEAVES_SCREEN in terminal.output and b"Traceback" not in terminal.output


def test_a_picture_is_exported_from_a_real_terminal(tmp_path):
    with Terminal([*DERIVE, FIGURE, "--view", "tree"], cwd=tmp_path) as terminal:
        terminal.expect("Derivation of", "t-block", "Node 1")
        terminal.type(".")
        terminal.expect("✗")
        terminal.type("\x10export\r")
        terminal.expect("Height")
        terminal.type("a.svg\r")
        terminal.expect("wrote a.svg")


def test_no_color_sends_no_colour():
    with Terminal([*DERIVE, FIGURE], NO_COLOR="1") as terminal:
        terminal.expect("Node 1", "quit")
        assert b"38;5;" not in terminal.output and b"38;2;" not in terminal.output


@pytest.mark.parametrize("junk", [b"\xff", b"\xe9", b"\x1b[M \xff\xa0", b"\x1b[M q!"])
def test_input_that_is_no_key_is_ignored(junk):
    with Terminal([*DERIVE, FIGURE]) as terminal:
        terminal.expect("Node 1")
        terminal.type(junk + b"j")
        terminal.expect("Node 2")
        terminal.type("q")
        assert terminal.status() == 0 and b"Traceback" not in terminal.output


def test_the_filter_keeps_what_is_split_between_reads():
    keys = InputFilter()
    chunks = [b"\xe2\x84", b"\x93\x1b[M", b" \xff", b"\xc3q", b"\x1b"]
    assert b"".join(map(keys.feed, chunks)) == "ℓq\x1b".encode()


@pytest.mark.parametrize(
    "victim", ["terminal._FilteringDriver.run_input_thread", "screen.MainScreen.redraw"]
)
def test_a_crash_does_not_exit_0(victim):
    script = (
        "from tui.explorer import screen, terminal; from tui.cli import main\n"
        f"{victim} = lambda self: 1 / 0\nmain()"
    )
    with Terminal([sys.executable, "-c", script, FIGURE]) as terminal:
        assert terminal.status() == 2 and b"ZeroDivisionError" in terminal.output
