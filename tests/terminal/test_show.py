"""The options of `derive show`, and what it does on a terminal."""

import os
import re
import subprocess
import sys
from itertools import pairwise

import pytest
from rich.cells import cell_len

from tests.support import example
from tests.terminal.test_tree import FIGURE, rules

SEALS, PROMOTION = example("paper/seals.coe"), example("paper/promotion.coe")


def shown_rules(view, text):
    if view == "tree":
        return sorted(rules(text.splitlines()).elements())
    return sorted(re.findall(r"^ *[\w.:]+  [│├└─ ]*(t-[a-z-]+)", text, re.M))


@pytest.mark.parametrize("view", ["outline", "tree"])
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((FIGURE, "--depth", 2), "t-block t-block t-new"),
        (
            (FIGURE, "--fold", 2, "--fold", 5, "--fold", 8),
            "t-block t-block t-field-assign t-new t-new",
        ),
        ((FIGURE, "--node", 5), "t-field-assign t-var t-var"),
        ((PROMOTION, "--method", "A.mix", "--fold", 2), "t-block t-meth"),
        ((PROMOTION, "--node", "A.mix:2", "--fold", "A.mix:3"), "t-block t-field-assign t-var"),
        ((SEALS, "--step", 1, "--node", 2, "--focus"), "t-block t-prom"),
    ],
)
def test_a_part_of_a_derivation(cli, view, arguments, expected):
    done = cli("show", *arguments, "--view", view)
    assert shown_rules(view, done.out) == expected.split()
    assert ("⋮" in done.out) == (arguments[1] != "--node" or len(arguments) > 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--fold", 99), "there is no node 99 to fold"),
        (("--node", 5, "--fold", 2), "has the nodes 5 to 7"),
        (("--view", "tree", "--width", 5), "x>=20"),
        (("--line", 3), "neither a .drv file nor a manuscript"),
    ],
)
def test_a_wrong_call(cli, arguments, message):
    done = cli("show", FIGURE, *arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_an_outline_keeps_to_a_width_that_is_given(cli):
    lines = cli("show", SEALS, "--step", 1, "--width", 60).out.splitlines()
    assert max(map(cell_len, lines)) == 60
    assert len(lines) == len(cli("show", SEALS, "--step", 1).out.splitlines())


@pytest.mark.parametrize("options", [("--view", "tree", "--width", 50), ("--focus",)])
def test_a_text_file_has_what_show_prints(cli, tmp_path, options):
    assert cli("export", PROMOTION, "-o", tmp_path / "a.txt", *options) == (0, "", "")
    assert (tmp_path / "a.txt").read_text("utf-8") == cli("show", PROMOTION, *options).out


def test_a_text_file_counts_its_width_in_columns(cli, tmp_path):
    done = cli("export", FIGURE, "-o", tmp_path / "a.txt", "--view", "tree", "--width", "347pt")
    assert (done.status, done.err) == (
        2,
        "error: text cannot be `347pt` wide: give 20 columns or more\n",
    )


def test_the_step_of_a_certificate_is_said(cli, tmp_path):
    certificate = tmp_path / "step.json"
    cli("export", SEALS, "--step", 2, "-o", certificate)
    said = "audited certificate of the configuration after 2 steps"
    assert said in cli("show", certificate).out
    for format in ("txt", "md", "html", "drv"):
        assert said in cli("export", certificate, "-o", "-", "--format", format).out


def on_a_terminal(*arguments, columns, **env):
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    inherited = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "NO_COLOR")}
    env = inherited | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | env
    command = [sys.executable, "-m", "tui", "show", *map(str, arguments)]
    with subprocess.Popen(command, stdout=theirs, stderr=subprocess.DEVNULL, env=env):
        os.close(theirs)
        data = b""
        try:
            while chunk := os.read(ours, 65536):
                data += chunk
        except OSError:  # as Linux says that the other end is closed
            pass
    os.close(ours)
    return data.decode().replace("\r\n", "\n")


def test_a_terminal_gets_its_own_width_colour_and_a_legend(cli):
    arguments = (SEALS, "--step", 1, "--view", "tree")
    plain = on_a_terminal(*arguments, columns=66, NO_COLOR="1")
    legend = "\n↑: promotion   σ: seals a reference\n⋆: closure merges sharing classes\n"
    assert plain == cli("show", *arguments, "--width", 66).out + legend
    coloured = on_a_terminal(*arguments, columns=66)
    assert coloured != plain == re.sub(r"\x1b\[[\d;]*m", "", coloured)


def test_an_ascii_terminal_keeps_the_width_and_the_alignment():
    text = on_a_terminal(
        FIGURE, "--view", "tree", columns=70, PYTHONIOENCODING="ascii", NO_COLOR="1"
    )
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 70
    assert rules(text.splitlines()).total() == 10
    bars, below = next(pair for pair in pairwise(text.splitlines()) if "t-const" in pair[0])
    assert below[slice(*re.search("-+(?= t-const)", bars).span())] == "{} |- 2 : int"
