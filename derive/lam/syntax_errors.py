"""Words a syntax error in the user's terms, not in the grammar's."""

from derive.core.errors import ParseError, Span, nearest
from derive.core.source import Source
from derive.parsing.lexing import Token, span_of, unclosed

_WORDS = {
    "NAME": "a name", "ARROW": "an arrow", "_COLON": "`:`", "_DOT": "`.`", "_COMMA": "`,`",
    "_SEMI": "`;`", "RPAR": "`)`", "$END": "the end of the file",
}  # fmt: skip
_WHERE_TYPES_STAND = "a type stands only after `given x` or `λx`"
_OTHER_LAMBDAS = ("lambda", "fun", "fn", "Λ")


def explain(source: Source, tokens: list[Token], bad: int, accepted: set[str]) -> ParseError:
    """The error for the token with the index `bad`, where only `accepted` kinds could stand."""
    token = tokens[bad] if bad < len(tokens) else None
    end = span_of(tokens[bad - 1]).end if bad else 0
    wanted = _wanted(accepted)
    found = f"`{' '.join(token.split())}`" if token else "the end of the file"
    return ParseError(
        f"expected {wanted}, found {found}",
        span_of(token) if token else Span(end, end),
        _advice(source, tokens[:bad], token, accepted),
        f"expected {wanted}",
    )


def _wanted(accepted: set[str]) -> str:
    if "_INT" in accepted:
        return "a type"
    words = []
    if "INTEGER" in accepted:
        words.append("an argument" if accepted & {"RPAR", "$END"} else "a term")
        accepted = accepted - {"NAME", "_SEMI"}
    words += (word for kind, word in _WORDS.items() if kind in accepted)
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else words[0]


def _advice(source: Source, before: list[Token], token: Token | None, accepted: set[str]) -> str:
    text, kind = (str(token), token.type) if token else ("", "$END")
    if "ARROW" in accepted and text in ("-", "->", "=>", "→", "{"):
        ending = "; the body of an abstraction follows a `.`" if "_DOT" in accepted else ""
        return f"write an arrow with its grade, as in `int -{{1}}-> int`{ending}"
    if kind in ("$END", "_SEMI") and "RPAR" in accepted and (opened := unclosed(before)):
        return f"close the `(` on line {source.position(span_of(opened).start)[0]}"
    if "_INT" in accepted:
        return "a type is `int`, or a function type such as `int -{1}-> int`"
    if "_COLON" in accepted:
        return f"every variable is declared with its type, as in `{before[-1]} : int`"
    if "_DOT" in accepted:
        return "a `.` ends the type, and each variable has a λ of its own: `λx:int. λy:int. x`"
    if "_COMMA" in accepted:
        return "separate the `given` variables with `,`, and end them with `;`"
    if "INTEGER" not in accepted and "NAME" in accepted and kind in ("_INT", "_GIVEN"):
        return f"`{text}` is a keyword: the name comes first, as in `x : int`"
    return _advice_in_term(before, text, kind) if "INTEGER" in accepted else ""


def _advice_in_term(before: list[Token], text: str, kind: str) -> str:
    if kind == "_GIVEN":
        return "move `given` above the term"
    if kind == "RPAR" and before and before[-1].type in ("NAME", "INTEGER", "RPAR"):
        return "remove it: no `(` is open"
    if text in ("+", "-", "*", "/", "<", ">"):
        return "there are no operators: declare a function with `given`, and write `add x y`"
    if before and before[0] in ("class", "static", "system", "memory", "expect"):
        return "this is read as a λ-term: a program with classes goes in a `.coe` file"
    word = before[-2] if len(before) > 1 and before[-2].type == "NAME" else ""
    if word in _OTHER_LAMBDAS:
        return f"write `\\` or `λ` in place of `{word}`"
    if kind == "_COLON":
        misspelt = nearest(word, ("given",))
        return f"did you mean `given`, in place of `{word}`?" if misspelt else _WHERE_TYPES_STAND
    return ""
