"""Sections and captions, whose numbers and titles tell a reader where a finding is."""

from functools import partial

from derive.written.tex.engine.files import Heading
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.page import Frame
from derive.written.tex.engine.standard import MACROS
from derive.written.tex.engine.tokens import Token
from derive.written.tex.engine.words import Location, Spacing

_LEVELS = ("chapter", "section", "subsection", "subsubsection")
_LONGEST = 40  # characters of a title


def _title(p: Interpreter, at: int, tokens: list[Token], part: Heading, name: str) -> None:
    page = p.page
    page.space(Spacing.HARD)
    frame = p.within(at, tokens, p.styled("text", False))

    def end() -> None:
        words = [word for word in frame.row[frame.start :][:_LONGEST] if word.text[:1] != "\\"]
        # `[0]` is what a reference prints for us.
        spaced = "".join(" " * bool(word.gap) + word.text for word in words)
        title = " ".join(spaced.replace("[0]", "…").split()).rstrip(".")
        title = title if len(title) <= _LONGEST else title[:_LONGEST].rsplit(" ", 1)[0] + "…"
        part.name = f"{name} ({title})" if title else name
        page.space(Spacing.HARD)

    frame.then = end


def _number(p: Interpreter, level: int) -> str:
    numbers = p.state.numbers
    numbers[_LEVELS[level]] = numbers.get(_LEVELS[level], 0) + 1
    numbers |= dict.fromkeys(_LEVELS[level + 1 :], 0)
    if not level:
        numbers |= {"figure": 0, "table": 0}
    return _prefixed(p, [numbers.get(name, 0) for name in _LEVELS[1 : level + 1]])


def _prefixed(p: Interpreter, parts: list[int], is_float: bool = False) -> str:
    """With the chapter's number, and a letter in an appendix."""
    numbers = p.state.numbers
    has_chapters = "chapter" in numbers
    first, *rest = [numbers["chapter"], *parts] if has_chapters else parts
    is_lettered = "appendix" in numbers and 0 < first < 27 and (has_chapters or not is_float)
    return ".".join([chr(64 + first) if is_lettered else str(first), *map(str, rest)])


def _section(p: Interpreter, at: int, level: int) -> None:
    page = p.page
    is_numbered = not p.input.accept("*")
    p.input.optional()
    tokens = p.input.argument()
    if level < 2:
        page.place = Location(page.place.section + 1, page.place.is_theorem, page.place.figures)
    name = "section" if level else "chapter"
    p.files.begin_part(at, part := Heading())
    _title(p, at, tokens, part, f"{name} {_number(p, level)}" if is_numbered else name)


def _start_section(p: Interpreter, at: int) -> None:
    """With which a style file makes its own headings."""
    name = p.tex.name()
    for _ in range(5):
        p.input.argument()
    if name in _LEVELS:
        _section(p, at, _LEVELS.index(name))
    else:
        p.input.push([p.tex.token_for(MACROS["\\paragraph"], at)])


def _appendix(p: Interpreter, at: int) -> None:
    numbers = p.state.numbers
    numbers |= {"appendix": 1, "chapter" if "chapter" in numbers else "section": 0}


def begin_float(p: Interpreter, frame: Frame) -> None:
    outer, then = p.files.current_part, frame.then
    p.files.begin_part(frame.at, Heading(outer=outer))

    def end() -> None:
        p.files.begin_part(p.tex.current[1], outer)
        if then:
            then()

    frame.then = end


def _caption(p: Interpreter, at: int) -> None:
    is_numbered = not p.input.accept("*")
    p.input.optional()
    tokens = p.input.argument()
    names = [frame.name for frame in p.page.frames[-20:] if frame.kind == "environment"]
    kind = next((k for name in names for k in ("figure", "table") if k in name), "")
    if not (kind and is_numbered) or any(name.startswith("sub") for name in names):
        _title(p, at, tokens, Heading(), "")
        return
    number = p.state.numbers[kind] = p.state.numbers.get(kind, 0) + 1
    part = p.files.current_part
    if part.name and part.outer:  # a second caption in one float
        p.files.begin_part(at, part := Heading(outer=part.outer))
    _title(p, at, tokens, part, f"{kind} {_prefixed(p, [number], is_float=True)}")


COMMANDS: dict[str, Command] = {
    **{f"\\{name}": partial(_section, level=level) for level, name in enumerate(_LEVELS)},
    "\\@startsection": _start_section,
    "\\appendix": _appendix,
    "\\caption": _caption,
}
