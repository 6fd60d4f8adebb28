"""Which editor is run, and what it is told."""

from pathlib import Path, PureWindowsPath

import pytest

from tui.explorer.model import editor


@pytest.fixture
def fake(tmp_path, monkeypatch):
    """Makes an editor that writes down its arguments."""
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")

    def make(name):
        (tmp_path / name).write_text('#!/bin/sh\nprintf "%s\\n" "$@" > told\n')
        (tmp_path / name).chmod(0o755)

    return make


def told(setting, name="a b.coe"):
    assert editor.run(setting, Path(name), 7, 3) is None
    return Path("told").read_text().replace(f"{Path.cwd()}/", "").splitlines()


def test_visual_comes_before_editor():
    assert editor.chosen({"VISUAL": "code -w", "EDITOR": "ed"}) == "code -w"
    assert editor.chosen({"VISUAL": " ", "EDITOR": "ed"}) == "ed"
    assert [editor.chosen({}, on_windows=so) for so in (False, True)] == ["vi", "notepad"]


@pytest.mark.parametrize(
    ("name", "setting", "arguments"),
    [
        ("vim", "vim", ["+7", "a b.coe"]),
        ("gedit", "env A=1 gedit -w", ["-w", "+7", "a b.coe"]),
        ("code", "code --wait", ["--wait", "--goto", "a b.coe:7:3"]),
        ("subl", "A='b c' subl", ["a b.coe:7:3"]),
        ("zed", '"$PWD"/zed', ["a b.coe:7:3"]),
        ("kate", "kate -b", ["-b", "--line", "7", "--column", "3", "a b.coe"]),
        ("idea.sh", "idea.sh", ["--line", "7", "a b.coe"]),
        ("mine", "mine 'x y' code", ["x y", "code", "a b.coe"]),
        ("my editor", "my editor", ["a b.coe"]),
        (r"C:\bin\notepad++.exe", r"C:\bin\notepad++.exe -x", ["-x", "-n7", "-c3", "a b.coe"]),
    ],
)
def test_an_editor_is_told_the_line_in_its_own_way(fake, name, setting, arguments):
    fake(name)
    assert told(setting) == arguments


def test_a_link_to_an_editor_is_followed(fake):
    fake("vim.basic")
    Path("editor").symlink_to("vim.basic")
    assert told("editor") == ["+7", "a b.coe"]


def test_a_files_name_is_not_for_the_shell(fake):
    fake("mine")
    name = "$(touch x); {line} 'a.coe"
    assert told("mine", name) == [name] and not Path("x").exists()


@pytest.mark.parametrize(
    "setting",
    [
        r'"C:\Program Files\Notepad++\notepad++.exe" -multiInst',
        r"'C:\Program Files\Notepad++\notepad++.exe' -multiInst",
        r"C:\Program Files\Notepad++\notepad++.exe -multiInst",
    ],
)
def test_a_windows_path_keeps_its_backslashes(setting):
    line = editor.command(setting, PureWindowsPath(r"D:\a&b.coe"), 7, 3, on_windows=True)
    assert line == r'"C:\Program Files\Notepad++\notepad++.exe" -multiInst -n7 -c3 "D:\a&b.coe"'


def test_a_failure_is_named():
    assert "cannot start `./absent -w`" in editor.run("./absent -w", Path("a"), 1, 1)
    assert editor.run("exit 3;", Path("a"), 1, 1) == "`exit 3;` ended with status 3"
