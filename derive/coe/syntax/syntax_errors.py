"""Words a syntax error in the user's terms, not in the grammar's."""

from itertools import pairwise

from derive.coe.syntax import ast, java_hints, lexer
from derive.core.errors import ParseError, Span, nearest
from derive.core.source import Source
from derive.parsing.lexing import Token, span_of, unclosed

_WORDS = {
    "NAME": "a name", "OPERATOR": "an operator", "MODIFIER": "a modifier",
    "_ASSIGN": "`=`", "_SEMI": "`;`", "_COMMA": "`,`", "LPAR": "`(`", "RPAR": "`)`",
    "LBRACE": "`{`", "RBRACE": "`}`", "_RSQB": "`]`", "_END_LINKS": "`}`",
}  # fmt: skip
_BEFORE_A_TYPE = ("_SEMI", "LBRACE", "RBRACE", "LPAR", "_COMMA", "_STATIC", "_GIVEN")
# Those that may begin a line, and are long enough for a near miss to be told from a name.
_KEYWORDS = sorted({"class", "static", *lexer.HEADINGS, *ast.KEYWORDS} - {"if", "null"})
_FOR = "write `for (T x = a; c; s) e` with all three parts, or else use `while`"


def explain(source: Source, tokens: list[Token], bad: int, accepted: set[str]) -> ParseError:
    """The error for the token with the index `bad`, where only `accepted` kinds could stand."""
    accepted = accepted - lexer.RUN_TIME_KINDS
    while bad < len(tokens) and not tokens[bad]:  # a `;` that the lexer supplied
        bad += 1
    token = tokens[bad] if bad < len(tokens) else None
    end = span_of(tokens[bad - 1]).end if bad else 0
    span = span_of(token) if token else Span(end, end)
    known = java_hints.diagnose(source, tokens, bad, span)
    if known:
        return known
    if token and token.type in lexer.HEADING_KINDS and ("$END" in accepted or "NEW" in accepted):
        advice = (
            "close the open `{`" if "RBRACE" in accepted else "move it above the main expression"
        )
        return ParseError(f"`{token}` cannot stand inside or after an expression", span, advice)
    if token and token.type == "_LINKS":
        advice = "remove them: links stand on a parameter's type, or in `[…]` for `this`"
        return ParseError("only parameters have link annotations", span, advice)
    wanted = _wanted(accepted)
    found = f"`{token}`" if token else "the end of the file"
    advice = _advice(source, tokens, bad, accepted)
    return ParseError(f"expected {wanted}, found {found}", span, advice, f"expected {wanted}")


def _wanted(accepted: set[str]) -> str:
    kinds = set(accepted)
    words = []
    if "NEW" in kinds:
        words.append("an expression")
        kinds -= {"NAME", "MODIFIER", "LPAR", "LBRACE", "_SEMI"}
    elif "PRIMITIVE" in kinds:
        words += ["a field", "a method"] if "_STATIC" in kinds else ["a type"]
        kinds -= {"NAME", "MODIFIER", "_SEMI"}
    if "OPERATOR" in kinds:  # after a whole expression, say what ends it
        kinds -= {"NAME", "MODIFIER", "LPAR", "_ASSIGN"}
    if "NAME" in kinds:
        kinds.discard("MODIFIER")
    words += (word for kind, word in _WORDS.items() if kind in kinds)
    words.sort(key=lambda word: word == "an operator")
    if len(words) > 1:
        return f"{', '.join(words[:-1])} or {words[-1]}"
    return words[0] if words else "the end of the file"


def _advice(source: Source, tokens: list[Token], bad: int, accepted: set[str]) -> str:
    kind = tokens[bad].type if bad < len(tokens) else "$END"
    before = [token.type for token in tokens[max(0, bad - 3) : bad]]
    opened = unclosed(tokens[:bad])
    if opened and kind in ("$END", *lexer.HEADING_KINDS):
        return f"close the `{opened}` on line {source.position(span_of(opened).start)[0]}"
    if kind in ("RPAR", "RBRACE") and not opened:
        return "remove it: it closes nothing"
    if misspelt := _misspelt_keyword(tokens[max(0, bad - 2) : bad]):
        return misspelt
    if foreign := _foreign_word(source, tokens, bad):
        return foreign
    if kind in ("IF", "WHILE", "FOR") and "NEW" in accepted:
        return f"put the whole `{tokens[bad]}` in parentheses"
    if opened and any(a.type == "FOR" and b is opened for a, b in pairwise(tokens[:bad])):
        return _FOR
    if kind == "NEW" and before[-1:] == ["_ASSIGN"]:
        return "remove `new`: an object in `memory` is written `x = C(…)`"
    if kind == "_ASSIGN" and {"_SEMI", "_LSQB"} <= accepted:
        return ": ".join(java_hints.NO_INITIALISER)
    if accepted == {"_ASSIGN"} and kind == "LPAR":
        return "a method outside a class begins with `static`, and comes before the main expression"
    if accepted == {"_ASSIGN"}:
        return ": ".join(java_hints.NO_VALUE)
    if (
        "_CARET" in accepted
        and "OPERATOR" not in accepted
        and kind in ("LPAR", "RPAR", "_SEMI", "_COMMA")
    ):
        return f"write a type and then a name, as in `T {tokens[bad - 1]}`"
    if (
        kind == "THIS"
        and before[-1:] in (["NAME"], ["PRIMITIVE"])
        and opened == "("
        and "OPERATOR" not in accepted
    ):
        return "`this` is not listed: its modifier follows the method's name, as in `m[read]()`"
    if "NAME" in accepted and "NEW" not in accepted and kind != "$END" and tokens[bad].isalpha():
        return f"`{tokens[bad]}` is a keyword: choose another name"
    if "_SEMI" in accepted and "NEW" not in accepted and before and kind not in ("$END", "ELSE"):
        return f"add `;` after `{tokens[bad - 1]}`, if the statement ends there"
    return ""


def _foreign_word(source: Source, tokens: list[Token], bad: int) -> str:
    """Help for a word of another language, as in `elif`, `lent B b` and `const int n`."""
    if not 0 < bad < len(tokens):
        return ""
    for word in tokens[max(0, bad - 4) : bad + 1]:
        if word in ("elif", "elsif", "elseif"):
            return f"write `else if`, in place of `{word}`"
    at = bad - 1 if tokens[bad].type in ("PRIMITIVE", "MODIFIER") else bad - 2
    words = tokens[max(0, at) : at + 3]
    if at < 0 or len(words) < 3 or (at and tokens[at - 1].type not in _BEFORE_A_TYPE):
        return ""
    is_type = words[1].type in ("PRIMITIVE", "MODIFIER") or words[1][:1].isupper()
    is_declared = words[0].type == words[2].type == "NAME" and words[0].islower() and is_type
    if is_declared and "\n" not in source[Span(span_of(words[0]).end, span_of(words[2]).start)]:
        return f"`{words[0]}` is no modifier: a class takes `mut`, `read`, `imm` or `caps`"
    return ""


def _misspelt_keyword(tokens: list[Token]) -> str:
    for token in tokens:
        near = nearest(token, _KEYWORDS) if token.type == "NAME" and len(token) > 3 else None
        if near and near != token and abs(len(near) - len(token)) <= 1:
            return f"did you mean `{near}`, in place of `{token}`?"
    return ""
