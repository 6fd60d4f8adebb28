"""The LALR tables that Lark makes of a grammar, as plain data."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from zlib import crc32

from msgspec import MsgspecError, Struct, json

if TYPE_CHECKING:
    from lark.grammar import Rule


class Production(Struct, frozen=True, array_like=True):
    """One alternative of a rule, and the parts that Lark's notation gives its builder."""

    origin: str
    size: int
    method: str | None  # a `_rule` has none: its parts go into its parent's
    is_inline: bool  # in a `?rule`, a sole part stands for the whole
    kept: tuple[int | None, ...]  # the symbols that are parts, with None for an absent `[…]`
    spliced: tuple[int, ...]  # those that are a `_rule`


class Tables(Struct, frozen=True):
    checksum: int  # of the grammar
    end: int  # the accepting state; the first is 0
    productions: list[Production]
    actions: list[dict[str, int]]  # by state and symbol: a state to go to, or ~n for production n


def tables_of(grammar: Path) -> Tables:
    """Lark takes longer to import than a small program takes to check, so the tables ship beside
    the grammar. If they are lost or out of date they are made in memory: nothing is written.
    """
    text = grammar.read_text(encoding="utf-8")
    with suppress(OSError, MsgspecError):
        shipped = json.decode(place_of(grammar).read_bytes(), type=Tables)
        if shipped.checksum == crc32(text.encode()):
            return shipped
    return make_tables(text)


def place_of(grammar: Path) -> Path:
    return grammar.with_suffix(".tables.json")


def make_tables(text: str) -> Tables:
    from lark import Lark

    lark = Lark(text, parser="lalr", lexer="basic", maybe_placeholders=True)
    conf = lark.parse_interactive("").parser_state.parse_conf
    reductions = {rule: ~n for n, rule in enumerate(lark.rules)}
    # Lark's numbers vary from run to run. These are in the order that the states are reached.
    reached, numbers, actions = [conf.start_state], {conf.start_state: 0}, []
    for state in reached:
        row = {str(symbol): to for symbol, (_, to) in sorted(conf.states[state].items())}
        for to in row.values():
            if to not in reductions and to not in numbers:
                numbers[to] = len(reached)
                reached.append(to)
        actions.append({symbol: reductions.get(to) or numbers[to] for symbol, to in row.items()})
    productions = [_production(rule) for rule in lark.rules]
    return Tables(crc32(text.encode()), numbers[conf.end_state], productions, actions)


def _production(rule: "Rule") -> Production:
    origin, symbols = str(rule.origin.name), rule.expansion
    places = iter(range(len(symbols)))
    absent = rule.options.empty_indices or [False] * len(symbols)
    slots = [None if is_absent else next(places) for is_absent in absent]
    return Production(
        origin,
        len(symbols),
        None if origin.startswith("_") else str(rule.alias or origin),
        rule.options.expand1 and not rule.alias,
        tuple(at for at in slots if at is None or not getattr(symbols[at], "filter_out", False)),
        tuple(at for at, x in enumerate(symbols) if not x.is_term and x.name.startswith("_")),
    )
