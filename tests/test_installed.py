"""The main jobs, by the `derive` of this environment, or of the one in $DERIVE_VENV."""

import pytest

from tests.explorer.terminal import Terminal
from tests.test_manual import BIN, shell


@pytest.fixture
def folder(tmp_path):
    assert shell("derive examples ex", tmp_path).returncode == 0
    return tmp_path


def test_check_export_and_audit(folder):
    program = "ex/paper/promotion.coe"
    for command, says in (
        (f"derive check {program}", "well typed"),
        (f"derive run {program}", "block"),
        (f"derive export {program} -o claim.json", ""),
        (f"derive export {program} -o figure.png", ""),
        (f"derive export {program} -o figure.tex --fragment", ""),
        (f"derive audit figure.tex --with {program}", ": valid"),
        (f"derive export {program} -o mine.drv", ""),
        ("derive audit mine.drv", ": valid"),
        (f"derive show {program} --view tree", "── t-block"),
        ("echo 'final int a = 2; a' | derive fix - -o -", "int a = 2"),
        (f"derive audit claim.json --source {program}", "audit passed"),
    ):
        done = shell(command, folder)
        assert done.returncode == 0, (command, done.stderr)
        assert says in done.stdout


@pytest.mark.parametrize("settings", [{}, {"NO_COLOR": "1"}], ids=["colour", "no colour"])
def test_the_explorer(folder, settings):
    command = [BIN / "derive", "ex/paper/promotion-refused.coe", "--view", "tree"]
    with Terminal(command, cwd=folder, **settings) as terminal:
        terminal.expect("Derivation", "t-prom")
        terminal.type("Vjj?")
        terminal.expect("Help")
        terminal.type("\x11")  # Ctrl-Q
        assert terminal.status() == 0
