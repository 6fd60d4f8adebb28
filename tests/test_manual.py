"""Runs the manual's commands and Python examples as they are written, and follows its links.

They run with the `derive` and `python` of this environment, or of the one in $DERIVE_VENV.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.explorer.terminal import Terminal
from tests.support import needs
from tui.cli import cli

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
BIN = Path(os.environ.get("DERIVE_VENV", sys.prefix)) / "bin"
ENV = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "PYTHONUTF8": "1"}


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def blocks(page, *languages):
    return re.findall(rf"^```({'|'.join(languages)})\n(.*?)^```", PAGES[page], re.S | re.M)


def pages_with(*languages):
    return pytest.mark.parametrize(
        "page",
        [
            pytest.param(page, id=name_of(page), marks=marks_of(page, languages))
            for page in PAGES
            if blocks(page, *languages)
        ],
    )


def marks_of(page, languages):
    """Each command is a process, so only those that a newcomer meets first are always run."""
    is_slow = "sh" in languages and name_of(page) not in ("README.md", "tour.md")
    tools = [needs("pdflatex", "pdftocairo")] if page.name == "gallery.md" else []
    return [*tools, pytest.mark.sweep] if is_slow else tools


def shell(command, folder):
    return subprocess.run(
        command, shell=True, cwd=folder, env=ENV, capture_output=True, encoding="utf-8", check=False
    )


def opens_the_explorer(words):
    others = set(cli.list_commands(None)) - {"explore", "prove"}
    return words[0] == "derive" and not set(words[1:2]) & others


@pages_with("sh", "console")
def test_commands(page, tmp_path):
    assert shell("derive examples ex", tmp_path).returncode == 0
    for language, block in blocks(page, "sh", "console"):
        if language == "console":
            command, _, shown = block.removeprefix("$ ").partition("\n")
            pattern = ".*".join(map(re.escape, shown.split("…\n")))
            printed = shell(command, tmp_path).stdout
            assert re.fullmatch(pattern, printed, re.S), printed
            continue
        # CI runs the installing commands, and the recipes for git have tests of their own.
        if block.startswith(("python3 -m venv", "git ", "python -m tests")):
            continue
        for line in block.splitlines():
            words = shlex.split(line, comments=True)
            if opens_the_explorer(words):
                with Terminal([BIN / "derive", *words[1:]], cwd=tmp_path) as terminal:
                    terminal.expect("Derivation")
                    terminal.type("\x11")  # Ctrl-Q, since a list of files would take q for a name
                    assert terminal.status() == 0, line
            else:
                done = shell(line, tmp_path)
                assert done.returncode == ("exits 1" in line), (line, done.stderr)
                assert "Traceback" not in done.stderr


@pages_with("python")
def test_python_examples_print_what_follows_them(page, tmp_path):
    found = blocks(page, "python", "text")
    (tmp_path / "example.py").write_text(
        "".join(b for kind, b in found if kind == "python"), "utf-8"
    )
    done = shell("python example.py", tmp_path)
    assert (done.stdout, done.stderr) == ("".join(b for kind, b in found if kind == "text"), "")


@pages_with("java")
def test_programs_are_well_typed(page, tmp_path):
    for _, text in blocks(page, "java"):
        (tmp_path / "example.coe").write_text(text, "utf-8")
        assert shell("derive check example.coe", tmp_path).returncode == 0


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", PAGES[page]))
    targets = [((page.parent / name).resolve() if name else page, anchor) for name, anchor in links]
    assert [
        (target.name, anchor)
        for target, anchor in targets
        if not target.exists() or (anchor and anchor not in anchors(PAGES[target]))
    ] == []
