"""Programs as people save them, and files that are no programs."""

import json
import os
import unicodedata

import pytest

import derive
from derive.support import limits
from export.files import write_file
from tests import workloads

PROGRAM = """\
// Größe, and a prime
class Größe { int file; }
given Größe é, Größe x';
é.file = x'.file - 1;
caps Größe c = é
"""

SAVED = {
    "BOM": PROGRAM.encode("utf-8-sig"),
    "UTF-16": PROGRAM.encode("utf-16"),
    "UTF-16BE, unmarked": PROGRAM.encode("utf-16-be"),
    "UTF-16LE, unmarked": PROGRAM.encode("utf-16-le"),
    "UTF-32": PROGRAM.encode("utf-32"),
    "Windows-1252": PROGRAM.encode("cp1252"),
    "a stray byte in a comment": PROGRAM.encode().replace(b"and", b"\xe9"),
    "CRLF": PROGRAM.replace("\n", "\r\n"),
    "CR": PROGRAM.replace("\n", "\r"),
    "tabs": PROGRAM.replace(" ", "\t"),
    "no-break spaces": PROGRAM.replace(" ", "\u00a0"),
    "decomposed": unicodedata.normalize("NFD", PROGRAM),
    "ligature": PROGRAM.replace("x'.file", "x'.ﬁle"),
    "minus and prime": PROGRAM.replace("-", "−").replace("x'.", "x′."),
    "zero width": PROGRAM.replace("caps", "ca\u200bps\ufeff"),
    "DOS end of file": PROGRAM + "\x1a",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_the_same_program_gives_the_same_result(cli, program, content):
    status, out, _ = cli("check", "--json", program(content, "with a space.coe"))
    (error,) = json.loads(out)["errors"]
    assert (status, error["code"], error["line"], error["column"]) == (1, "promotion", 5, 16)
    assert "`é`" in error["message"]


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary file"),
        (bytes(5000), "binary file"),
        (b" " * (limits.FILE_BYTES + 1), "larger than 4 MiB"),
        (b"(" * (limits.NESTING + 1), "may nest 50,000 deep"),
        (b"1" * (limits.TOKEN_LENGTH + 1), "may have 1,000 characters"),
        (b"x" * (limits.TOKEN_LENGTH + 1), "may have 1,000 characters"),
        (("a" + "\u0301\u0316" * 200_000).encode(), "may have 100 accents"),
    ],
    ids=["PNG", "zeros", "size", "nesting", "literal", "name", "accents"],
)
def test_a_short_refusal(cli, program, content, says):
    status, out, err = cli("check", program(content))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert says in err


def test_an_error_says_that_the_encoding_was_a_guess(cli, program):
    status, _, err = cli("check", program("(λx:int. x) 1".encode("cp1253"), "greek.lam"))
    assert (status, "read as Windows-1252" in err) == (1, True)


def test_too_many_tokens(monkeypatch):
    monkeypatch.setattr(limits, "TOKENS", 5)
    assert derive.check("1 + 2 + 3").ok
    with pytest.raises(derive.LimitError, match="may have 5 tokens"):
        derive.check("1 + 2 + 3;")


def test_too_many_variables_at_once(monkeypatch):
    monkeypatch.setattr(limits, "CONTEXT_ENTRIES", 10_000)
    assert derive.check(workloads.chain(500)).ok
    with pytest.raises(derive.LimitError, match="too many variables"):
        derive.check(workloads.wide(500))


@pytest.mark.parametrize("name", ["missing.coe", ""])
def test_an_unreadable_file_does_not_stop_the_others(cli, program, tmp_path, name):
    status, out, err = cli("check", tmp_path / name, program("1"))
    assert (status, "cannot read" in err, "well typed" in out) == (2, True, True)


def test_control_characters_never_reach_the_terminal(cli, program):
    path = program("x // \x1b]0;title\x07 \u202e \x9b", "a\x1b[31m.coe")
    for command in (["check"], ["check", "--json"], ["show"], ["run"]):
        status, out, err = cli(*command, path)
        assert status == 1
        assert (out + err).replace("\n", "").isprintable()


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch, fault):
    def fail(_):
        raise fault

    path = tmp_path / "out.tex"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((derive.DeriveError, KeyboardInterrupt)):
        write_file(path, "new")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out.tex", "old")]


def test_a_write_keeps_the_mode_and_follows_a_link(tmp_path):
    real, link = tmp_path / "real.tex", tmp_path / "link.tex"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_file(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_the_input_is_not_overwritten_under_another_name(cli, program, tmp_path):
    source = program("1")
    (tmp_path / "alias.txt").symlink_to(source)
    status, _, err = cli("export", source, "-o", tmp_path / "alias.txt")
    assert (status, "is the input" in err, source.read_text()) == (2, True, "1")


def test_a_chapter_that_a_manuscript_inputs_is_not_overwritten(cli, program):
    chapter = program(r"$\vdash 1 : int$", "body.tex")
    main = program(r"\begin{document}\input{body}\end{document}", "main.tex")
    status, _, err = cli("export", main, "-o", chapter)
    assert (status, "is the input" in err, chapter.read_text()) == (2, True, r"$\vdash 1 : int$")


@pytest.mark.parametrize("has_hard_link", [False, True])
def test_a_save_made_since_the_reading_is_kept(program, tmp_path, has_hard_link):
    path = program("saved meanwhile")
    if has_hard_link:
        (tmp_path / "twin").hardlink_to(path)
    with pytest.raises(derive.DeriveError, match="has changed meanwhile"):
        write_file(path, "new", expected=b"as it was read")
    assert path.read_text() == "saved meanwhile"
    write_file(path, "new", expected=b"saved meanwhile")
    assert path.read_text() == "new"
