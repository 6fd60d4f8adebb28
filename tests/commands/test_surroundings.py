"""The command among other people's modules, shells and files."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import derive
from export.files import write_file
from tests.commands.test_process import DERIVE, call
from tests.support import example

COMMAND = Path(sys.executable).with_name("derive")
FIGURE = example("paper/figure.coe")


@pytest.fixture
def crowded(tmp_path):
    """A folder with a module under each of our common names."""
    for name in ("export", "tui", "corpus"):
        (tmp_path / f"{name}.py").write_text("mine = True\n")
    return tmp_path


@pytest.mark.parametrize("args", [["check", FIGURE], ["examples"], ["export", FIGURE, "-o", "-"]])
def test_the_command_works_whatever_shadows_our_names(crowded, args):
    env = os.environ | {"PYTHONPATH": str(crowded)}
    done = subprocess.run([COMMAND, *args], env=env, cwd=crowded, capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_library_says_what_shadows_its_exporters(crowded):
    script = crowded / "script.py"
    script.write_text("import derive, export\nprint(derive.check('1').ok, export.mine)\n")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout == "True True\n"
    assert f"{crowded / 'export.py'} shadows the package `export`" in done.stderr


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
@pytest.mark.parametrize("redirect", [">>", ">"])
def test_a_descriptor_is_written_through(tmp_path, name, redirect):
    log = tmp_path / "log.md"
    log.write_text("earlier\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    inode = log.stat().st_ino
    script = f'{{ echo before; "$@"; echo after; }} {redirect} log.md'
    export = [*DERIVE, "export", FIGURE, "--format", "txt", "-o", name]
    subprocess.run(["sh", "-c", script, "sh", *export], cwd=tmp_path, check=True)
    text = log.read_text("utf-8")
    assert text.startswith("earlier\nbefore\n" if redirect == ">>" else "before\n")
    assert "t-block" in text
    assert text.endswith("\nafter\n")
    assert log.stat().st_ino == inode


@pytest.fixture
def linked(tmp_path):
    path, other = tmp_path / "out.tex", tmp_path / "other.tex"
    path.write_text("the old text")
    other.hardlink_to(path)
    return path, other


@pytest.mark.parametrize("text", ["new", "a new and longer text"])
def test_a_write_keeps_hard_links(linked, text):
    write_file(linked[0], text)
    assert [path.read_text() for path in linked] == [text, text]


@pytest.mark.parametrize("text", ["new", "a new and longer text"])
@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_a_linked_file_whole(linked, monkeypatch, text, fault):
    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((derive.DeriveError, KeyboardInterrupt)):
        write_file(linked[0], text)
    assert [path.read_text() for path in linked] == ["the old text"] * 2


def test_a_write_past_the_size_limit_leaves_a_linked_file_whole(linked):
    export = [*DERIVE, "export", FIGURE, "-o", linked[0]]
    done = subprocess.run(
        ["sh", "-c", 'ulimit -f 1; "$@"', "sh", *export], capture_output=True, check=False
    )
    assert done.returncode == 2
    assert linked[1].read_text() == "the old text"


def test_a_write_keeps_the_owner(tmp_path):
    path = tmp_path / "out.tex"
    path.write_text("old")
    owner = (1234, 5678) if os.geteuid() == 0 else (os.geteuid(), max(os.getgroups(), default=-1))
    os.chown(path, *owner)
    path.chmod(0o2750)
    before = path.stat()
    write_file(path, "new")
    after = path.stat()
    assert path.read_text() == "new"
    assert (after.st_uid, after.st_gid, after.st_mode) == (owner[0], before.st_gid, before.st_mode)


def offered(line):
    words = {"COMP_WORDS": line, "COMP_CWORD": str(len(line.split()) - 1)}
    return call(_DERIVE_COMPLETE="bash_complete", **words).stdout.decode().split()


def test_completion_offers_commands_and_choices():
    assert offered("derive sho")[0] == "plain,show"
    assert offered("derive check --system re") == ["plain,recovery"]
    assert offered("derive my") == ["file,my"]


def test_completion_offers_the_explorers_options():
    assert offered("derive p.coe --met") == offered("derive --met") == ["plain,--method"]
    assert offered("derive p.coe --links e") == ["plain,exact"]


def test_completion_offers_files_beside_commands(tmp_path, monkeypatch):
    (tmp_path / "shapes.coe").touch()
    (tmp_path / "shared").mkdir()
    monkeypatch.chdir(tmp_path)
    assert offered("derive sh") == ["plain,show", "plain,shapes.coe", "plain,shared/"]
