"""Builds and drives Lark's LALR parsers, for any grammar in this package."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, cast
from zlib import crc32

from lark import Lark, Token, Transformer
from lark.grammar import Rule
from lark.lexer import Lexer, TerminalDef

from derive.core.errors import ParseError

# What a builder's method is given. Only the grammar says which types those have.
Parts: TypeAlias = list[Any]
# A state to shift to, or a reduction: how many parts it takes, what it makes, and how.
_Action: TypeAlias = int | tuple[int, str, Callable[[Parts], object]]


class _Tokens(Lexer):
    """Hands Lark the tokens that we made ourselves."""

    def __init__(self, conf: object) -> None:
        pass

    def lex(self, tokens: Iterable[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


def lalr(grammar: Path, builder: Transformer[Token, Any]) -> Lark:
    """A parser that calls `builder` as it reduces, so it builds no parse tree and never recurses.

    Its tables take longer to make than a small program takes to check, so they ship beside the
    grammar, and nothing is ever written at run time. If they are of another grammar, or this
    version of Lark cannot read them, they are made anew in memory.
    """
    text = grammar.read_text(encoding="utf-8")
    with suppress(Exception):
        return load_tables(grammar, text, builder)
    return _build(text, builder)


def _build(text: str, builder: Transformer[Token, Any] | None = None) -> Lark:
    return Lark(text, parser="lalr", lexer=_Tokens, transformer=builder, maybe_placeholders=True)


def tables_of(grammar: Path) -> Path:
    return grammar.with_suffix(".tables.json")


def load_tables(grammar: Path, text: str, builder: Transformer[Token, Any] | None) -> Lark:
    kept = json.loads(tables_of(grammar).read_bytes(), object_hook=_revive)
    if kept["grammar"] != crc32(text.encode()):
        raise ValueError(f"the tables of {grammar} are out of date")
    # Lark's own stand-alone parsers are loaded this way. `Lark.load` takes no builder.
    load: Callable[..., Lark] = Lark._load_from_dict
    return load(kept["data"], kept["memo"], transformer=builder)


def make_tables(text: str) -> str:
    """The content of a grammar's file of tables."""
    data, memo = _build(text).memo_serialize([TerminalDef, Rule])
    kept = {"grammar": crc32(text.encode()), "data": data, "memo": memo}
    return json.dumps(kept, default=_portable, separators=(",", ":")) + "\n"


def _portable(value: object) -> object:
    return {"lexer": "ours"} if value is _Tokens else sorted(cast(Iterable[str], value))


def _revive(entry: dict[str, object]) -> object:
    """JSON has neither classes nor numbers as keys."""
    if entry == {"lexer": "ours"}:
        return _Tokens
    return {int(key) if key.isdigit() else key: value for key, value in entry.items()}


def parse_tokens(
    parser: Lark, tokens: list[Token], explain: Callable[[int, set[str]], ParseError]
) -> Any:
    """The builder's result. `explain` gets the index of a bad token, and what could stand there."""
    # Lark's own loop hashes a rule in Python at each reduction, which is an eighth of a check.
    table, start, end = _table(parser)
    states, values = [start], list[object]()
    for index, kind in enumerate([*(token.type for token in tokens), "$END"]):
        while type(action := table[states[-1]].get(kind)) is tuple:
            size, origin, build = action
            first = len(values) - size
            values[first:] = (build(values[first:]),)
            del states[first + 1 :]
            states.append(table[states[-1]][origin])  # type: ignore[arg-type]
            if kind == "$END" and states[-1] == end:
                return values[-1]
        if type(action) is not int:
            break
        states.append(action)
        values.append(tokens[index])
    raise explain(index, _acceptable(parser, tokens[:index]))


@cache
def _table(parser: Lark) -> tuple[dict[int, dict[str, _Action]], int, int]:
    """Lark's table with each reduction looked up, and its first and last state."""
    conf = parser.parse_interactive().parser_state.parse_conf
    builders = cast(dict[Rule, Callable[[Parts], object]], conf.callbacks)
    reductions = {
        rule: (len(rule.expansion), rule.origin.name, builders[rule]) for rule in parser.rules
    }
    table = {
        state: {kind: to if type(to) is int else reductions[to] for kind, (_, to) in row.items()}
        for state, row in conf.states.items()
    }
    return table, conf.start_state, conf.end_state


def _acceptable(parser: Lark, tokens: list[Token]) -> set[str]:
    # An LALR parser may reduce before it meets the error, and so forget some of what it would have
    # taken. Replaying the good tokens, with no builder, finds it all.
    interactive = parser.parse_interactive()
    conf = interactive.parser_state.parse_conf
    conf.callbacks = {}
    for token in tokens:
        interactive.feed_token(token)
    interactive.parser_state.value_stack[:] = [None] * len(interactive.parser_state.value_stack)
    accepted: set[str] = interactive.accepts()  # type: ignore[no-untyped-call]
    return accepted
