"""The parsers' tables, and our loop over them against Lark's own."""

import random
from functools import partial

import lark
import pytest

import corpus
from derive.coe.syntax import lexer as coe
from derive.core.errors import ParseError
from derive.core.source import Source
from derive.lam import lexer as lam
from derive.parsing.lalr import Parser
from derive.parsing.lexing import make_token
from derive.parsing.tables import make_tables, place_of, tables_of
from tests.tables import GRAMMARS

COE, LAM = GRAMMARS


class Trees:
    def __getattr__(self, rule):
        return partial(lark.Tree, rule)


def refusal(bad, accepted):
    return ParseError(str((bad, sorted(accepted))), None)


def by_us(parser, tokens):
    try:
        return parser.parse(tokens, refusal)
    except ParseError as error:
        return error.args


def by_lark(parser, tokens):
    interactive = parser.parse_interactive("")
    for index, (kind, text) in enumerate([*((t.type, t.value) for t in tokens), ("$END", "")]):
        before = interactive.copy(deepcopy_values=False)
        try:
            tree = interactive.feed_token(lark.Token(kind, text))
        except lark.UnexpectedToken:
            return refusal(index, before.accepts()).args
    return tree


@pytest.mark.parametrize(
    ("grammar", "suffix", "lexer"), [(COE, ".coe", coe), (LAM, ".lam", lam)], ids=["coe", "lam"]
)
def test_our_loop_gives_larks_trees_and_errors(grammar, suffix, lexer):
    ours = Parser(tables_of(grammar), Trees())
    theirs = lark.Lark(grammar.read_text("utf-8"), parser="lalr", lexer="basic")
    rng = random.Random(0)
    outcomes = set()
    for path in (path for path in corpus.programs() if path.suffix == suffix):
        try:
            tokens = lexer.tokenize(Source(path.read_text("utf-8")))
        except ParseError:  # an example of a mistake that the lexer finds
            continue
        places = [rng.randrange(len(tokens)) for _ in range(3)]
        spoiled = [[*tokens[:at], rng.choice(tokens), *tokens[at + 1 :]] for at in places]
        for each in (tokens, tokens[: places[0]], *spoiled):
            expected = by_lark(theirs, each)
            assert by_us(ours, each) == expected
            outcomes.add(type(expected))
    assert outcomes == {lark.Tree, tuple}


@pytest.mark.parametrize("grammar", GRAMMARS, ids=["coe", "lam"])
def test_the_tables_that_ship_are_of_the_grammar(grammar, monkeypatch):
    """If not, run `python -m tests.tables`."""
    made = make_tables(grammar.read_text("utf-8"))
    monkeypatch.delattr(lark, "Lark")
    assert tables_of(grammar) == made


@pytest.mark.parametrize(
    "tables",
    [None, b"", b'{"checksum": 1}', b"\xff", place_of(LAM).read_bytes()],
    ids=["lost", "empty", "partial", "binary", "stale"],
)
def test_without_good_tables_a_parser_is_built_and_nothing_is_written(tmp_path, tables):
    grammar = tmp_path / "grammar.lark"
    grammar.write_text("start: A\n%declare A\n")
    if tables is not None:
        place_of(grammar).write_bytes(tables)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert by_us(Parser(tables_of(grammar), Trees()), [make_token("A", "a", 0, 1)]).children == [
        "a"
    ]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
