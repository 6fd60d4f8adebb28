"""Program text: listings, and `\\lstinline` and its kin."""

import posixpath
import re
from functools import partial
from itertools import pairwise

from derive.core.errors import Span
from derive.core.source import Source
from derive.written.tex.engine import hooks, inputs
from derive.written.tex.engine.folders import Refused
from derive.written.tex.engine.interpreter import FORMULA, TEXT, Command, Interpreter
from derive.written.tex.engine.listing_options import ListingOptions, given_to, remember
from derive.written.tex.engine.macros import Macro, builtin, verbatim
from derive.written.tex.engine.page import GroupState
from derive.written.tex.engine.state import ListingText
from derive.written.tex.engine.tokens import LITERAL, TexError, Token, each, group, spelt, tokenised
from derive.written.tex.engine.words import TURNSTILES, Row, Spacing, all_words, printed

_OPTIONS = re.compile(
    r"[ \t]*(?:\[((?:[^\[\]{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*+\})*+\}|\[[^\]]*\])*+)\])?"
)
_ARGUMENTS = re.compile(r"(?:[ \t]*\{(?:[^{}\n]|\{[^{}\n]*\})*+\})*+")
_FORMULA = re.compile(r"(\$[^$]*\$)")
_FILE_NAME = re.compile(r"\{([^{}]*)\}")
_JUDGEMENT = re.compile(r"[⊢⊩⊬]|\|-.{0,500}:")
_CODE = GroupState("code", False, True)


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
    base, stop = input.readings[-1].base, end.start() if end else len(text)
    if any(base + start <= mark < base + stop for mark in input.marks):
        raise TexError(f"`{name}` begins in a branch that we cannot decide, and ends after it")
    input.seek(end.end() if end else len(text))
    if end is None:
        p.report(at, f"`{name}` never ends, so the rest of the file is a part of it")
    if outer:
        p.close(outer[0])
    input.push(hooks.code(p, f"env/{outer[0].name if outer else name}/after", at))
    return text[start:stop], base + start


def listing(p: Interpreter, at: int, has_language: bool = False) -> None:
    name, doubt = p.page.frames[-1].name, p.page.frames[-1].fault
    text, base = _passed_over(p, at)
    head = _OPTIONS.match(text)
    assert head
    given = p.input.between(base + head.start(1), base + head.end(1)) if head[1] else []
    start = head.end()
    more = _ARGUMENTS.match(text, start) if has_language or name in p.state.environments else None
    chosen = given_to(p, name, given, at)
    chosen.fault = chosen.fault or doubt
    if more:
        start = more.end()
        chosen.language = more[0].strip("{} \t").lower() if has_language else chosen.language
    _program(p, at, text[start:], base + start, chosen, first_line=0)


def verbatim_text(p: Interpreter, at: int) -> None:
    text, base = _passed_over(p, at)
    _program(p, at, text, base, ListingOptions(), first_line=0)


def _program(
    p: Interpreter, at: int, text: str, base: int, chosen: ListingOptions, first_line: int
) -> None:
    """Lines that are left out become blank, and what is escaped to LaTeX becomes what it prints."""
    if chosen.is_hidden:
        return
    fault, text = p.page.doubt or chosen.fault_for(text), chosen.shown(text, first_line)
    escapes = chosen.escapes.items()
    pattern = "|".join(f"{re.escape(a)}(.{{0,999}}?){re.escape(b)}" for a, b in escapes)
    found = list(re.finditer(pattern, text)) if escapes else []
    parts = [
        (
            p.input.between(base + m.start(m.lastindex or 0), base + m.end(m.lastindex or 0)),
            FORMULA if m[0][0] == "$" else TEXT,
        )
        for m in found
    ]
    offset = p.files.locate(base)[1]

    def done(rows: list[Row]) -> None:
        pieces: list[tuple[str, int, int]] = []
        start, unknown = 0, fault
        for match, row in zip(found, rows, strict=True):
            is_open = bool(row) and row[-1].text[0] == "^"
            pieces.append((text[start : match.start()], start, match.start()))
            pieces.append((printed(row) + " " * is_open, *match.span()))
            start = match.end()
            if "//" not in text[text.rfind("\n", 0, start) + 1 : match.start()]:
                unknown = unknown or next((word.fault for word in row if word.fault), None)
            if any(word.text in TURNSTILES or word.must_report for word in all_words(row)):
                row[0].gap = Spacing.HARD
                p.page.row += row
        pieces.append((text[start:], start, len(text)))
        runs, length = [], 0
        for piece, first, last in pieces:
            runs += [(length, Span(offset + first, offset + last))] if piece else []
            length += len(piece)
        whole = "".join(piece for piece, _, _ in pieces)
        p.state.listings.append(
            ListingText(whole, base, base + len(text), at, unknown, chosen.language, tuple(runs))
        )
        outside = re.sub(pattern, lambda m: " " * len(m[0]), text) if found else text
        _print_judgements(p, outside, base)
        p.input.push([("\\par", at, None), group(chosen.caption, at), ("\\par", at, None)])

    p.rows(at, parts, done)


def _print_judgements(p: Interpreter, text: str, base: int) -> None:
    """A line of a listing that has a turnstile is read as a formula too."""
    page, style = p.page, p.page.style
    for line in re.finditer(".+", text) if _JUDGEMENT.search(text) else ():
        if _JUDGEMENT.search(line[0]):
            page.style = _CODE
            page.space(Spacing.HARD)
            p.literal(line[0], base + line.start())
            page.space(Spacing.HARD)
    page.style = style


def alltt(p: Interpreter, at: int) -> None:
    text, base = _passed_over(p, at)
    tokens = p.input.between(base, base + len(text))
    p.tex.drop(tokens, at)
    own = next((name for name, _, _ in tokens if p.tex.is_authors(name)), "")
    fault = TexError(f"we do not expand `{own}` inside `alltt`") if own else p.page.doubt
    text = re.sub(r"\\([{}])|\\[a-zA-Z]+|[{}]", lambda found: found[1] or "", text)
    p.state.listings.append(ListingText(text, base, base, at, fault))


def comment(p: Interpreter, at: int) -> None:
    _passed_over(p, at)


def file_contents(p: Interpreter, at: int) -> None:
    text, _ = _passed_over(p, at)
    head, _, rest = text.partition("\n")
    if found := _FILE_NAME.search(head):
        p.files.write(found[1], Source(rest, found[1]), "overwrite" in head or "force" in head)


def _input_listing(p: Interpreter, at: int, has_language: bool = False) -> None:
    chosen = given_to(p, "", p.input.optional() or [], at)
    if has_language:
        chosen.language = p.tex.name().lower()
    p.tex.unknown = ""
    name = p.tex.name()
    try:
        source = inputs.find(p, posixpath.join(chosen.folder, name), ("", ".tex"))
    except Refused as reason:
        p.report(at, f"the listing `{name}` {reason}", inputs.ADD_IT)
    else:
        _program(p, at, source.text, p.files.admit(source), chosen, first_line=1)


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
    remember(p, "", p.input.argument())


def _define_style(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    remember(p, f"style {name}", p.input.argument())


def _define_language(p: Interpreter, at: int) -> None:
    """`[dialect]{name}[dialect]{base}{options}`, with or without a base."""
    p.input.optional()
    name = p.tex.name().lower()
    if p.input.optional() is not None:
        p.input.argument()
    remember(p, f"language {name}", p.input.argument())
    p.input.optional()


def _new_environment(p: Interpreter, at: int) -> None:
    """Of its code, we follow only `\\lstset`."""
    name, _, _, begin, end = builtin("moomm", "").arguments(p.input, at)
    for command, (_, _, held) in pairwise(begin):
        if command[0] == "\\lstset" and held:
            remember(p, f"environment {spelt(name)}", held)
    rest = [t for before, t in zip([("",), *begin], begin, strict=False) if before[0] != "\\lstset"]
    p.tex.drop([*rest, *end], at)
    p.state.environments[spelt(name)] = "listing"


def _new_verbatim(p: Interpreter, at: int, letters: str) -> None:
    name = builtin(letters, "").arguments(p.input, at)[letters.index("m")]
    p.state.environments[spelt(name)] = "listing"


def _new_minted(p: Interpreter, at: int, is_inline: bool) -> None:
    given, language = spelt(p.input.optional() or []), p.tex.name()
    p.input.argument()
    if is_inline:
        p.tex.define(f"\\{given or language + 'inline'}", Macro((), ("\\lstinline",)))
    else:
        for name in (given or f"{language}code", f"{given or language + 'code'}*"):
            p.state.environments[name] = "listing"
            remember(
                p,
                f"environment {name}",
                [(t, at, None) for t in ("language", "=", language or " ")],
            )


def _url(p: Interpreter, at: int) -> None:
    verbatim(p.input)
    p.page.add("url", at).font = "prose"


def _href(p: Interpreter, at: int) -> None:
    """Its address may have a `%`. Its text follows as a group."""
    p.input.optional()
    verbatim(p.input)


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
    "\\lstdefinestyle": _define_style,
    "\\lstdefinelanguage": _define_language,
    "\\lstnewenvironment": _new_environment,
    "\\DefineVerbatimEnvironment": partial(_new_verbatim, letters="mmm"),
    "\\newtcblisting": partial(_new_verbatim, letters="omoom"),
    "\\newminted": partial(_new_minted, is_inline=False),
    "\\newmintinline": partial(_new_minted, is_inline=True),
    **each("url nolinkurl", _url),
    "\\href": _href,
}
