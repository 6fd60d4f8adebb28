"""Program text: listings, and `\\lstinline` and its kin."""

import re
from functools import partial

from derive.core.source import Source
from derive.written.tex.engine.files import Refused
from derive.written.tex.engine.interpreter import FORMULA, TEXT, Command, Interpreter, ListingText
from derive.written.tex.engine.macros import Macro, verbatim
from derive.written.tex.engine.page import GroupState
from derive.written.tex.engine.tokens import (
    LITERAL,
    TexError,
    Token,
    each,
    options,
    spelt,
    tokenised,
)
from derive.written.tex.engine.words import TURNSTILES, Row, Spacing, printed

_OPTIONS = re.compile(r"[ \t]*(?:\[(?:[^\[\]{}]|\{(?:[^{}]|\{[^{}]*\})*+\}|\[[^\]]*\])*+\])?")
_ARGUMENTS = re.compile(r"(?:[ \t]*\{(?:[^{}\n]|\{[^{}\n]*\})*+\})*+")
_ESCAPE = re.compile(
    r"escape(?:char|inside)\s*=\s*(?:\{([^{}]+)\}\s*\{([^{}]+)\}|\{?\\?([^\s{}])\\?([^\s{},\]])?)"
)
_FORMULA = re.compile(r"(\$[^$]*\$)")
_FILE_NAME = re.compile(r"\{([^{}]*)\}")


def _passed_over(p: Interpreter, at: int) -> tuple[str, int]:
    """The text of an environment that TeX does not read, and its address. It is then closed."""
    input, name = p.input, p.page.frames[-1].name
    p.page.close()
    p.page.space(Spacing.HARD)
    raw = input.raw()
    if raw is None:
        if any(token[0] == "\\end" for token in input.stack[-2_000:]):
            raise TexError(f"`{name}` cannot be read inside a macro's argument")
        input.stack[:] = input.stack[: input.fresh]
        raw = input.raw() or ("", 0)
    text, start = raw
    # An environment of the author's may be made of this one.
    outer = [
        frame for frame in p.page.frames[-3:] if frame.kind == "environment" and frame.at == at
    ]
    closing = re.escape(outer[0].name if outer else name)
    end = re.compile(rf"\\end\s*\{{{closing}\}}").search(text, start)
    if end is None:
        p.files.note(at, f"`{name}` never ends, so the rest of the file is a part of it")
    input.seek(end.end() if end else len(text))
    if outer:
        p.close(outer[0])
    return text[start : end.start() if end else None], input.readings[-1].base + start


def listing(p: Interpreter, at: int, has_escapes: bool = True) -> None:
    text, base = _passed_over(p, at)
    head = _OPTIONS.match(text)
    start = head.end() if head else 0
    if has_escapes and (more := _ARGUMENTS.match(text, start)):
        start = more.end()
    escapes = p.escapes | _escapes(text[:start]) if has_escapes else {}
    _program(p, at, text[start:], base + start, escapes)


def _escapes(given: str) -> dict[str, str]:
    found = _ESCAPE.search(given)
    if not found:
        return {}
    return {found[1]: found[2]} if found[1] else {found[3]: found[4] or found[3]}


def _program(p: Interpreter, at: int, text: str, base: int, escapes: dict[str, str]) -> None:
    """What is escaped to LaTeX is replaced by what it prints."""
    pattern = "|".join(f"{re.escape(a)}(.{{0,999}}?){re.escape(b)}" for a, b in escapes.items())
    found = list(re.finditer(pattern, text)) if escapes else []
    parts = [
        (
            p.input.between(base + m.start(m.lastindex or 0), base + m.end(m.lastindex or 0)),
            FORMULA if m[0][0] == "$" else TEXT,
        )
        for m in found
    ]

    def done(rows: list[Row]) -> None:
        pieces: list[str] = []
        start = 0
        for match, row in zip(found, rows, strict=True):
            pieces += (text[start : match.start()], printed(row))
            pieces.append(" " if row and row[-1].text[0] == "^" else "")
            start = match.end()
            if any(word.text in TURNSTILES for word in row):
                row[0].gap = Spacing.HARD
                p.page.row += row
        p.programs.append(ListingText("".join(pieces) + text[start:], base, base + len(text), at))

    p.rows(at, parts, done)


def alltt(p: Interpreter, at: int) -> None:
    text, base = _passed_over(p, at)
    text = re.sub(r"\\([{}])|\\[a-zA-Z]+|[{}]", lambda found: found[1] or "", text)
    p.programs.append(ListingText(text, base, base, at))


def comment(p: Interpreter, at: int) -> None:
    _passed_over(p, at)


def file_contents(p: Interpreter, at: int) -> None:
    text, _ = _passed_over(p, at)
    head, _, rest = text.partition("\n")
    if found := _FILE_NAME.search(head):
        p.files.written[found[1]] = Source(rest, found[1])


def _input_listing(p: Interpreter, at: int, has_language: bool = False) -> None:
    p.input.optional()
    if has_language:
        p.input.argument()
    name = p.tex.name()
    try:
        source = p.files.find(name, ("",), p.input.readings[-1].source)
    except Refused as reason:
        p.files.note(at, f"the listing `{name}` {reason}")
    else:
        base = p.files.admit(source)
        p.programs.append(ListingText(source.text, base, base + len(source.text), at))


def _inline(p: Interpreter, at: int, has_options: bool = True, has_language: bool = False) -> None:
    input = p.input
    if input.peek()[0] == "*":
        input.take()
    if has_options and input.peek()[0] == "[":
        input.optional()
    if has_language:
        input.argument()
    _print(p, at, verbatim(input), has_options)


def _print(p: Interpreter, at: int, tokens: list[Token], has_escapes: bool = True) -> None:
    text, start, _ = tokens[0] if tokens else ("", at, None)
    if has_escapes and text.startswith(LITERAL) and "$" in text:
        tokens = []
        for index, part in enumerate(_FORMULA.split(text.removeprefix(LITERAL))):
            texts = tokenised(part) if index % 2 else [LITERAL + part]
            tokens += [(text, start, None) for text in texts]
    p.within(at, tokens, GroupState("code", False, p.page.style.in_formula))


def _short(p: Interpreter, at: int, char: str) -> None:
    """`|x.f|`, after `\\lstMakeShortInline|`."""
    input = p.input
    raw = input.raw()
    end = raw[0].find(char, raw[1], raw[1] + 2_000) if raw else -1
    if raw and end >= 0 and "\n" not in raw[0][raw[1] : end]:
        input.seek(end + 1)
        _print(p, at, [(LITERAL + raw[0][raw[1] : end], at, None)])
    elif not raw and any(token[0] == char for token in input.stack[-200:]):
        input.push([(char, at, None)])
        _print(p, at, verbatim(input))
    else:
        p.page.symbol(char, at)


def _make_short(p: Interpreter, at: int, is_made: bool = True) -> None:
    p.input.optional()
    char = spelt(p.input.argument())[-1:]
    if char and not char.isalnum() and char not in "{}$\\":
        p.commands[f"\\verb{char}"] = partial(_short, char=char)
        p.tex.define(char, f"\\verb{char}" if is_made else char, is_global=True)


def _set(p: Interpreter, at: int) -> None:
    given = options(p.input.argument())
    for key in ("escapechar", "escapeinside"):
        if key in given:
            p.escapes = {"$": "$"} | _escapes(f"{key}={spelt(given[key])}")


def _new_environment(p: Interpreter, at: int, more: int) -> None:
    name = p.tex.name()
    p.input.optional()
    p.input.optional()
    p.escapes |= _escapes(" ".join([spelt(p.input.argument()) for _ in range(more)]))
    p.environments[name] = listing


def _new_minted(p: Interpreter, at: int, is_inline: bool) -> None:
    given, language = spelt(p.input.optional() or []), p.tex.name()
    p.input.argument()
    if is_inline:
        p.tex.define(f"\\{given or language + 'inline'}", Macro((), ("\\lstinline",)))
    else:
        for name in (given or f"{language}code", f"{given or language + 'code'}*"):
            p.environments[name] = listing


def _url(p: Interpreter, at: int) -> None:
    verbatim(p.input)
    p.page.add("url", at).font = "prose"


COMMANDS: dict[str, Command] = {
    **each("lstinline Verb", _inline),
    "\\verb": partial(_inline, has_options=False),
    "\\mintinline": partial(_inline, has_language=True),
    **each("lstinputlisting verbatiminput VerbatimInput", _input_listing),
    "\\inputminted": partial(_input_listing, has_language=True),
    **each("lstMakeShortInline MakeShortVerb DefineShortVerb", _make_short),
    **each(
        "lstDeleteShortInline DeleteShortVerb UndefineShortVerb",
        partial(_make_short, is_made=False),
    ),
    "\\lstset": _set,
    **each("lstnewenvironment DefineVerbatimEnvironment", partial(_new_environment, more=2)),
    "\\newtcblisting": partial(_new_environment, more=1),
    "\\newminted": partial(_new_minted, is_inline=False),
    "\\newmintinline": partial(_new_minted, is_inline=True),
    "\\url": _url,
}
