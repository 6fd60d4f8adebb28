"""A macro: the arguments that it takes, and what it is replaced by."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from derive.written.tex.engine.tokens import (
    BARRIERS,
    GROUP,
    LITERAL,
    Input,
    TexError,
    Token,
    flat,
    group,
    tokenised,
    trimmed,
    unbraced,
)

Body: TypeAlias = tuple[str | int, ...]  # a number stands for an argument, from 0

NO_VALUE = LITERAL + "-NoValue-"
TRUE, FALSE = "\\BooleanTrue", "\\BooleanFalse"


class Parameter(Struct, frozen=True):
    """`marks` are what must come (`prefix`), may come (`flag`), ends it or encloses it."""

    kind: Literal["plain", "prefix", "flag", "delimited", "optional", "verbatim", "body", "scripts"]
    marks: tuple[str, ...] = ()
    default: Body = (NO_VALUE,)
    split: tuple[str, int] | None = None  # at which mark, and into how many parts: 0 for any
    nests: bool = False  # its brackets are matched, as xparse does
    is_tight: bool = False  # a space before it means that it is absent


PLAIN = Parameter("plain")


class Macro(Struct, frozen=True):
    parameters: tuple[Parameter, ...]
    body: Body
    is_robust: bool = False  # \edef leaves it alone
    is_long: bool = False  # only \ifx can tell
    builtin: str = ""  # the name of the command of LaTeX that it is our model of
    dropped: tuple[int, ...] = ()  # arguments that the real command may print, and this does not

    def arguments(self, input: Input, at: int) -> list[list[Token]]:
        found: list[list[Token]] = []
        for parameter in self.parameters:
            if parameter is PLAIN:
                found.append(input.argument())
            elif parameter.kind == "prefix":
                _expect(input, parameter.marks)
            elif parameter.kind == "scripts":
                found += _scripts(input, parameter.marks, at)
            else:
                value = _argument(parameter, input, at)
                value = filled(parameter.default, found, at) if value is None else value
                found.append(_split(value, *parameter.split, at) if parameter.split else value)
        return found


def _scripts(input: Input, marks: tuple[str, ...], at: int) -> list[list[Token]]:
    """Each mark may come once, in any order."""
    found: dict[str, list[Token]] = {}
    while mark := next((m for m in marks if m not in found and input.accept(m)), ""):
        found[mark] = input.argument()
    return [found.get(mark, [(NO_VALUE, at, None)]) for mark in marks]


def _split(tokens: list[Token], mark: str, count: int, at: int) -> list[Token]:
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token[0] == "{") - (token[0] == "}")
        if token[0] == mark and not depth and len(parts) != count:
            parts.append([])
        else:
            parts[-1].append(token)
    parts += [[(NO_VALUE, at, None)]] * (count - len(parts))
    return [group(trimmed(part), at) for part in parts]


def filled(body: Body, arguments: list[list[Token]], at: int) -> list[Token]:
    """The body's own tokens are placed at the call, and the arguments stay where they are."""
    tokens: list[Token] = []
    for part in body:
        if isinstance(part, str):
            tokens.append((part, at, None))
        elif part < len(arguments):
            tokens += arguments[part]
    return tokens


def body_of(tokens: list[Token]) -> Body:
    return _body(token[0] for token in flat(tokens))


def _body(texts: Iterable[str]) -> Body:
    body: list[str | int] = []
    after_hash = False
    for text in texts:
        if after_hash and text[0] in "123456789":
            body[-1] = int(text[0]) - 1
            body += [text[1:]] if text[1:] else []
        elif not (after_hash and text == "#"):
            body.append(text)
        after_hash = text == "#" and not after_hash
    return tuple(body)


def parameter_text(texts: list[str]) -> tuple[Parameter, ...]:
    """Of a `\\def`, from single tokens."""
    marks: list[list[str]] = [[]]
    for part in _body(texts):
        if isinstance(part, int):
            marks.append([])
        else:
            marks[-1].append("{" if part == "#" else part)  # a last `#` stands for the body's brace
    first = [Parameter("prefix", tuple(marks[0]))] if marks[0] else []
    return (*first, *(Parameter("delimited", tuple(m)) if m else PLAIN for m in marks[1:]))


def signature(tokens: list[Token]) -> tuple[Parameter, ...]:
    """Of xparse."""
    todo: list[Body] = []
    for text, _, held in tokens:
        if isinstance(held, list):
            todo.append(body_of(held))
        else:
            todo += [(text,)] if text[0] == "\\" else [(c,) for c in text if c != " "]
    todo.reverse()
    found: list[Parameter] = []
    try:
        while todo:
            found += _specified(str(todo.pop()[0]), todo)
    except (IndexError, ValueError):
        raise TexError("its list of arguments is cut short") from None
    if any(isinstance(part, int) and part >= n for n, p in enumerate(found) for part in p.default):
        raise TexError("we do not read a default that refers to a later argument")
    return tuple(found)


def _specified(letter: str, todo: list[Body]) -> list[Parameter]:
    def marks() -> tuple[str, ...]:
        return tuple(str(part) for part in todo.pop() if part != " ")

    if letter == "+":
        return []
    if letter == "!":
        return [replace(p, is_tight=True) for p in _specified(str(todo.pop()[0]), todo)]
    if letter == ">":
        name, *given = (part for part in marks() if part not in ("{", "}"))
        parameters = _specified(str(todo.pop()[0]), todo) if todo[-1] != (">",) else []
        if parameters and name == "\\TrimSpaces":
            return parameters
        if parameters and name == "\\SplitList":
            return [replace(parameters[0], split=(given[0], 0))]
        if parameters and name == "\\SplitArgument" and given[0] in set("12345678"):
            return [replace(parameters[0], split=(given[1], int(given[0]) + 1))]
    if letter in ("m", "v", "b"):
        return [{"m": PLAIN, "v": Parameter("verbatim"), "b": Parameter("body")}[letter]]
    if letter in ("s", "t"):
        return [Parameter("flag", ("*",) if letter == "s" else (marks()[0],))]
    if letter == "u":
        return [Parameter("delimited", tuple(c for m in marks() for c in _singles(m)))]
    if letter == "e":
        return [Parameter("scripts", marks())]
    if letter in ("o", "O", "g", "G", "d", "D", "r", "R"):
        pair = {"o": ("[", "]"), "g": ("{", "}")}.get(letter.lower()) or (marks()[0], marks()[0])
        default = todo.pop() if letter.isupper() else (NO_VALUE,)
        return [Parameter("optional", pair, default, nests=True)]
    raise TexError(f"we do not read xparse's argument type `{letter}`")


def _singles(text: str) -> list[str]:
    return [text] if text[0] in "\\\0" else list(text)


def singles(body: Body) -> Body:
    """With each run of letters cut into TeX's own tokens, so that bodies can be compared."""
    return tuple(c for part in body for c in ([part] if isinstance(part, int) else _singles(part)))


def builtin(letters: str, body: str) -> Macro:
    """`m` is an argument. Optional ones are `s`, a star; `_` and `^`; and `o`, `p` and `a`, which
    stand in [], () and <>."""
    kinds = {
        "m": PLAIN,
        "o": Parameter("optional", ("[", "]"), ()),
        "p": Parameter("optional", ("(", ")"), ()),
        "a": Parameter("optional", ("<", ">"), ()),
        **{mark: Parameter("optional", (mark,), ()) for mark in "_^"},
        "s": Parameter("flag", ("*",)),
    }
    return Macro(tuple(kinds[letter] for letter in letters), _body(tokenised(body)), True)


def _expect(input: Input, marks: tuple[str, ...]) -> None:
    for mark in marks:
        if not (mark in " {" or input.accept(mark)):
            raise TexError(f"its definition wants `{mark}` after it")


def _argument(parameter: Parameter, input: Input, at: int) -> list[Token] | None:
    marks = parameter.marks
    if parameter.kind == "plain":
        return input.argument()
    if parameter.is_tight and marks and input.peek()[0][0] == " ":
        return [(FALSE, at, None)] if parameter.kind == "flag" else None
    if parameter.kind == "flag":
        return [(TRUE if input.accept(marks[0]) else FALSE, at, None)]
    if parameter.kind == "verbatim":
        return verbatim(input)
    if parameter.kind == "body":
        return _environment(input, at)
    if parameter.kind == "delimited":
        return _delimited(input, marks, at)
    if len(marks) == 1:
        return input.argument() if input.accept(marks[0]) else None
    if marks[0] == "{":
        return input.argument() if input.skip_spaces() in ("{", GROUP) else None
    tokens = input.optional(*marks)
    while tokens and parameter.nests and _count(tokens, marks[0]) > _count(tokens, marks[1]):
        tokens += ((marks[1], at, None), *input.until(marks[1], at))
    return tokens and unbraced(tokens)


def _count(tokens: list[Token], text: str) -> int:
    return sum(token[0] == text for token in tokens)


def _delimited(input: Input, marks: tuple[str, ...], at: int) -> list[Token]:
    tokens: list[Token] = []
    if marks == ("{",):
        while input.peek()[0] not in ("{", GROUP, *BARRIERS):
            tokens.append(input.take())
        return tokens
    while True:
        tokens += input.until(marks[0], at)
        matched = [(marks[0], at, None)]
        while len(matched) < len(marks) and _comes(input, marks[len(matched)]):
            matched.append((input.single()[0], at, None))
        if len(matched) == len(marks):
            return unbraced(tokens)
        tokens += matched


def _environment(input: Input, at: int) -> list[Token]:
    """Up to the `\\end` of the environment that has just begun, which is left to be read."""
    tokens: list[Token] = []
    depth = 1
    while depth:
        part = input.until("\\end", at)
        depth += sum(token[0] == "\\begin" for token in part) - 1
        tokens += (*part, ("\\end", at, None))
    input.push([tokens.pop()])
    return tokens


def _comes(input: Input, mark: str) -> bool:
    text = input.peek()[0]
    return text == mark or text[0] == mark


def verbatim(input: Input) -> list[Token]:
    """The text in braces, or between two like characters, with nothing special in it."""
    input.skip_spaces()
    raw, at = input.raw(), input.peek()[1]
    if raw:
        text, start = raw
        end = _closing(text, start)
        input.seek(end + 1)
        code = text[start + 1 : end]
        return [(LITERAL + code.replace("\\{", "{").replace("\\}", "}"), at + 1, None)]
    # A macro has had it as an argument, so it is tokens already.
    is_braced = input.peek()[0] in ("{", GROUP)
    tokens = input.argument() if is_braced else input.until(input.single()[0], at)
    in_formula = False
    found: list[Token] = []
    for text, at, _ in flat(tokens):
        in_formula ^= text == "$"
        is_special = not in_formula and text in ("{", "}", "_", "^", "&", "#", "~")
        found.append((LITERAL + text if is_special else text, at, None))
    return found


def _closing(text: str, start: int) -> int:
    opening, depth = text[start : start + 1], 0
    closing, first = "}" if opening == "{" else opening, None
    for index in range(start + 1, min(len(text), start + 2_000)):
        char = text[index]
        if char == "\n" and (opening != "{" or text.startswith("\n\n", index)):
            break
        if char == closing and not depth:
            return index
        if opening == "{" and char in "{}":
            depth += 1 if char == "{" else -1
            first = index if first is None and char == "}" else first
    if first is None:
        raise TexError(f"its text has no closing `{closing}`", "close it on the same line")
    return first
