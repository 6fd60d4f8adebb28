"""Lark's cache of the parsers' tables, in the user's cache folder."""

import lark
import pytest

from derive.parsing import parser
from derive.parsing.lexing import make_token


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(parser, "user_cache_path", lambda name: tmp_path / "cache" / name)
    return tmp_path / "cache" / "derive"


@pytest.fixture
def parses(tmp_path, capsys):
    def check(kind="A"):
        grammar = tmp_path / "grammar.lark"
        grammar.write_text(f"start: {kind}\n%declare {kind}\n")
        tree = parser.Parser(grammar).parse([make_token(kind, "a", 0, 1)], None)
        return tree.children == ["a"] and capsys.readouterr() == ("", "")

    return check


def test_the_second_start_reads_the_cache(folder, parses, monkeypatch):
    assert parses()
    assert [path.suffix for path in folder.iterdir()] == [".cache"]
    monkeypatch.delattr(lark.lark, "load_grammar")
    assert parses()


def test_a_changed_grammar_does_not_get_the_old_tables(folder, parses):
    assert parses("A")
    assert parses("B")


@pytest.mark.parametrize("kept", [0, 30, 80, -20])
@pytest.mark.parametrize("junk", [b"", b"\xff\x00junk"])
def test_a_corrupt_cache_is_made_anew(folder, parses, monkeypatch, kept, junk):
    assert parses()
    (cache,) = folder.iterdir()
    cache.write_bytes(cache.read_bytes()[:kept] + junk)
    assert parses()
    monkeypatch.delattr(lark.lark, "load_grammar")
    assert parses()


def test_a_cache_folder_that_cannot_be_written_is_no_error(folder, parses):
    folder.parent.write_text("a file, where a folder should be")
    assert parses()


def test_without_a_home_folder_nothing_is_written(tmp_path, parses, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(parser, "user_cache_path", lambda name: type(tmp_path)("~") / name)
    assert parses()
    assert [path.name for path in tmp_path.iterdir()] == ["grammar.lark"]
