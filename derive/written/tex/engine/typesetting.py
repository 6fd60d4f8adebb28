"""The commands that set type: groups, formulas, fonts, boxes and spaces."""

import re
from collections.abc import Callable
from functools import partial

from derive.written.tex.engine import predefined, quantities
from derive.written.tex.engine.interpreter import Command, Interpreter
from derive.written.tex.engine.page import LIGATURES, Frame, GroupState, Kind
from derive.written.tex.engine.symbols import SYMBOLS
from derive.written.tex.engine.tokens import (
    GROUP,
    UNKNOWN,
    TexError,
    Token,
    each,
    flat,
    group,
    spelt,
)
from derive.written.tex.engine.words import TURNSTILES, Font, Location, Row, Spacing, all_words

_BOX_SIZE = re.compile("to|spread")
_TYPEWRITER = re.compile("tt|pcr|zi4|[Mm]ono")
_AMS_SYMBOLS = {13: "⊩", 103: "⋎"}  # that our figures take straight from the font
_HAS_CELLS = re.compile(r"(?:array|tabular|align(?:ed)?|gather(?:ed)?|eqnarray)\*?$")
_RULE_SIZE = re.compile("width|height|depth")


def begin_formula(p: Interpreter, frame: Frame, is_display: bool) -> None:
    page = p.page
    is_inner = page.style.in_formula or page.style.font == "code"
    gap = Spacing.NONE if is_inner else Spacing.HARD if is_display else Spacing.EDGE
    page.style = p.styled("italic", True)
    page.space(gap)
    outer = page.place
    if gap == Spacing.HARD and not (outer.is_theorem or outer.figures):
        begin_figure(p, frame)  # a display's own definitions are the nearest to it

    def end() -> None:
        page.place = Location(page.place.section, outer.is_theorem, outer.figures)
        page.space(gap)
        if not is_inner:
            _suspect(frame.row[frame.start :])
            if p.state.ligatures:
                _blame_ligatures(p, frame.row[frame.start :])

    frame.then = end


def _suspect(formula: Row) -> None:
    """In `Γ \\entails e : T`, a command that we do not know may well be the turnstile."""
    unknown = None
    for word in formula:
        if word.text in TURNSTILES or word.bar:
            return
        if word.fault and word.text[0] == "\\" and predefined.may_be_turnstile(word.text[1:]):
            unknown = unknown or word
    after = formula[formula.index(unknown) + 2 :] if unknown else []
    if unknown and any(word.is_colon for word in after):
        unknown.must_report = True


def _open(p: Interpreter, at: int, closer: str) -> None:
    begin_formula(p, p.page.open("formula", at, closer), closer in ("$$", "\\]"))


def _close(p: Interpreter, at: int) -> None:
    if frame := p.innermost(lambda frame: frame.kind == "formula"):
        p.close(frame)


def _dollar(p: Interpreter, at: int) -> None:
    style = p.page.style
    if not style.is_math:
        is_display = not style.in_formula and p.input.peek()[0] == "$" and p.input.take()
        _open(p, at, "$$" if is_display else "$")
    elif frame := p.innermost(lambda frame: frame.kind in ("formula", "environment")):
        if frame.kind == "environment" and not p.innermost(_is_dollar):
            _open(p, at, "$")  # an environment that we do not know may well hold text
            return
        frame = p.innermost(lambda frame: frame.kind == "formula") or frame
        if frame.name == "$$" and p.input.peek()[0] == "$":
            p.input.take()
        p.close(frame)


def _is_dollar(frame: Frame) -> bool:
    return frame.kind == "formula" and frame.name in ("$", "$$")


def _paragraph(p: Interpreter, at: int) -> None:
    page = p.page
    frame = page.style.is_math and p.innermost(lambda frame: frame.kind != "brace")
    if frame and frame.name == "$":
        p.unbalanced(frame.at, "a formula is never closed")
        p.close(frame)
    page.space(Spacing.WIDE if page.style.is_math else Spacing.HARD)


def _ensuremath(p: Interpreter, at: int) -> None:
    if p.page.style.is_math:
        p.input.push(p.input.argument())
    else:
        begin_formula(p, p.within(at, p.input.argument(), p.page.style), False)


def _invisible(p: Interpreter, at: int) -> None:
    """TeX sets it, with all that this defines, and shows nothing."""
    parts = [(p.input.argument(), p.page.style)]
    p.rows(at, parts, lambda rows: p.page.forget(list(all_words(rows[0], with_labels=True))))


def _only(p: Interpreter, at: int) -> None:
    """We read a frame's last slide, and in running text its other slides too."""
    slides, tokens = spelt(p.input.optional("<", ">") or []), p.input.argument()
    if not slides or slides.endswith("-"):
        p.input.push(tokens)
    elif p.page.style.in_formula:
        p.tex.branch(f"a part of it is shown only on the slides `{slides}`", [tokens, []], at)
    else:
        p.tex.defer(tokens, f"it is changed on the slides `{slides}`")
        p.input.push(tokens)


def _ligature(p: Interpreter, at: int) -> None:
    """semantic's `\\mathlig{=>}{\\vdash}`, which we follow only where it agrees with our own."""
    chars, tokens = spelt(p.input.argument()), p.input.argument()
    ours = LIGATURES.get(chars, chars)
    if chars and SYMBOLS.get(spelt(tokens)) != ("⊢" if ours == "|-" else ours):
        p.state.ligatures[ours] = chars, p.tex.may_print_judgement(tokens)


def _blame_ligatures(p: Interpreter, formula: Row) -> None:
    text = "".join(word.text for word in all_words(formula, with_labels=True))
    for ours, (chars, is_formal) in p.state.ligatures.items():
        if ours in text:
            fault = TexError(f"`\\mathlig` makes `{chars}` print something that we do not follow")
            p.page.blame(formula, fault)
            formula[0].must_report |= is_formal


def _begingroup(p: Interpreter, at: int) -> None:
    begin_figure(p, p.page.open("group", at))


def begin_figure(p: Interpreter, frame: Frame) -> None:
    page, outer = p.page, p.page.place
    p.state.figures += 1
    page.place = Location(outer.section, outer.is_theorem, (*outer.figures[:3], p.state.figures))

    def end() -> None:
        # A macro's last token has the address of its call, which is before a file that it inputs.
        last = max(p.tex.current[1], p.input.left_at, key=p.files.order)
        p.state.extents.append((frame.at, last))
        page.place = Location(page.place.section, outer.is_theorem, outer.figures)

    frame.then = end


def _endgroup(p: Interpreter, at: int) -> None:
    if p.page.frames and p.page.frames[-1].kind == "group":
        p.page.close()


def _font(p: Interpreter, at: int, font: Font | None, is_math: bool) -> None:
    style = p.page.style
    if is_math and font and style.is_math:
        style = GroupState(font, True, True, style.tab)
    else:
        style = p.styled(font or ("text" if style.is_math else style.font), is_math)
    p.print(at, p.input.argument(), style)


def _switch(p: Interpreter, at: int, font: Font) -> None:
    style = p.page.style
    is_prose = not style.in_formula and font not in ("code", "capitals")
    font = "upright" if font == "text" and style.is_math else font
    p.page.style = GroupState(
        "prose" if is_prose else font, style.is_math, style.in_formula, style.tab
    )


def _family(p: Interpreter, at: int) -> None:
    name = p.tex.name()
    if name.startswith("ms") or "symbol font" in p.tex.meanings:  # one of the AMS's
        p.tex.set("symbol font", name if name.startswith("ms") else "")
    if _TYPEWRITER.search(name):
        _switch(p, at, "code")


def _bold(p: Interpreter, at: int) -> None:
    style = p.page.style
    _font(p, at, style.font if style.font in ("prose", "code") else "upright", False)


def _box(p: Interpreter, at: int, is_vertical: bool) -> None:
    """An `\\hbox` that begins a paragraph is a line of its own."""
    page = p.page
    if quantities.keyword(p.tex, _BOX_SIZE):
        quantities.length(p.tex)
    is_line = page.gap == Spacing.HARD and not page.style.in_formula
    if p.tex.upcoming() not in ("{", GROUP):
        return
    frame = p.within(at, p.input.argument(), p.styled("text", False))
    if is_vertical:
        page.box(frame)
    if is_line:
        frame.then = partial(page.space, Spacing.HARD)


def _alignment(p: Interpreter, at: int) -> None:
    """Of its template, only whether the cells are formulas counts."""
    tokens = p.input.argument()
    texts = [token[0] for token in tokens]
    start = texts.index("\\cr") if "\\cr" in texts else 0
    is_math = "$" in texts[:start]
    p.tex.drop(tokens[:start], at)
    style = p.styled("italic" if is_math else "text", is_math)
    frame = p.within(at, tokens[start + 1 :], GroupState(style.font, is_math, style.in_formula))
    p.page.box(frame)
    frame.then = partial(end_table, p)


def end_table(p: Interpreter) -> None:
    """What stands beside a table is not on a new line."""
    if p.page.gap == Spacing.LINE:
        p.page.gap = Spacing.THIN


def _end_cell(p: Interpreter) -> None:
    """What a cell defines ends with it."""
    frame = p.page.frames[-1] if p.page.frames else None
    if frame and frame.kind == "environment" and _HAS_CELLS.match(frame.name):
        p.tex.restart_group()


def _tab(p: Interpreter, at: int) -> None:
    _end_cell(p)
    p.page.space(p.page.style.tab)


def _filled_box(p: Interpreter, at: int) -> None:
    """A long and thin `\\rule` may be the bar of an inference."""
    p.input.optional()
    width, height = (quantities.points(spelt(p.input.argument())) for _ in range(2))
    if (width is None or width >= 20) and height and height <= 2:
        p.page.rule()


def _newline(p: Interpreter, at: int) -> None:
    input = p.input
    _end_cell(p)
    if input.peek()[0] == "*":
        input.take()
    if input.peek()[0] == "[":
        opening, held = input.peek(), input.optional() or []
        text = spelt(held)
        if quantities.points(text) is None and not text.lstrip("-.0123456789").startswith("\\"):
            input.push([opening, *held, ("]", at, None)])
    p.page.space(Spacing.LINE)


def _hspace(p: Interpreter, at: int) -> None:
    p.input.accept("*")
    points = quantities.points(p.tex.name())
    p.page.kern(10 if points is None else points)


def _rule(p: Interpreter, at: int, is_horizontal: bool) -> None:
    while quantities.keyword(p.tex, _RULE_SIZE):
        quantities.length(p.tex)
    if is_horizontal:
        p.page.rule()


def _vskip(p: Interpreter, at: int) -> None:
    quantities.length(p.tex)
    p.page.space(Spacing.LINE if p.page.style.in_formula else Spacing.HARD)


def _delimiter(p: Interpreter, at: int) -> None:
    p.input.accept(".")


def _left(p: Interpreter, at: int) -> None:
    p.page.open("group", at, "\\left")
    _delimiter(p, at)


def _right(p: Interpreter, at: int) -> None:
    if p.page.frames and p.page.frames[-1].name == "\\left":
        p.page.close()
    _delimiter(p, at)


def _char(p: Interpreter, at: int) -> None:
    code = quantities.number(p.tex)
    family = p.tex.get_text("symbol font")
    if family == "msa" and code in _AMS_SYMBOLS and not p.tex.unknown:
        p.page.symbol(_AMS_SYMBOLS[code], at)
    elif p.tex.unknown or family or not 32 <= code < 0xD800:
        cause = p.tex.unknown or f"we do not know character {code} of this font"
        p.input.push([(UNKNOWN + cause, at, None)])
    else:
        p.literal(chr(code), at)


def _symbol(p: Interpreter, at: int) -> None:
    p.input.push([("\\char", at, None), *p.input.argument(), (" ", at, None)])


def _box_name(p: Interpreter) -> str:
    name = p.tex.resolved(p.tex.upcoming())
    if name[0] != "\\":
        return str(quantities.number(p.tex))
    p.input.take()
    return name


def keep_box(p: Interpreter, frame: Frame, name: str) -> None:
    """What that group prints is saved, and is printed where the box is used, if it ever is."""
    page, gap = p.page, p.page.gap
    page.row, page.gap, page.style = [], Spacing.NONE, p.styled("text", False)
    row = page.row

    def end() -> None:
        page.row, page.gap = frame.row, gap
        p.state.boxes[name] = (p.state.boxes.get(name, []) if page.doubt else []) + row
        if name.isdigit() or name.startswith("\\@temp"):  # these are mostly only measured
            page.forget([w for w in all_words(row, with_labels=True) if not w.must_report])

    frame.then = end


def box_argument(p: Interpreter, at: int) -> str:
    p.input.push([*p.input.argument(), (" ", at, None)])
    return _box_name(p)


def _save_box(p: Interpreter, at: int) -> None:
    name = box_argument(p, at)
    p.input.optional()
    p.input.optional()
    keep_box(p, p.within(at, p.input.argument(), p.page.style), name)


def _set_box(p: Interpreter, at: int) -> None:
    name = _box_name(p)
    p.input.accept("=")
    p.input.skip_spaces()
    kind = p.tex.upcoming()
    if kind in ("\\hbox", "\\vbox", "\\vtop"):
        p.input.take()
        if quantities.keyword(p.tex, _BOX_SIZE):
            quantities.length(p.tex)
        p.input.skip_spaces()
        opening = p.tex.resolved(p.tex.upcoming())
        if opening == "\\bgroup":
            p.input.take()
            keep_box(p, p.page.open("group", at), name)
            return
        if opening in ("{", GROUP):
            box = [(kind, at, None), group(p.input.argument(), at)]
            keep_box(p, p.within(at, box, p.page.style), name)
            return
    p.state.boxes.pop(name, None)  # it is made in a way that we print at once


def _use_box(p: Interpreter, at: int, is_argument: bool = False) -> None:
    page, name = p.page, box_argument(p, at) if is_argument else _box_name(p)
    row = p.state.boxes.get(name)
    if row is None and page.style.in_formula:
        page.fault(TexError("we do not know what this box holds"), p.tex.current[0], at)
    if row:
        p.tex.spend(at, len(row))
        page.reprint(row)


def _change_case(p: Interpreter, at: int, change: Callable[[str], str], expands: bool) -> None:
    tokens = p.input.argument()
    tokens = list(
        flat(p.tex.expanded(tokens, at, fully=False, protects=True) if expands else tokens)
    )
    changed: list[Token] = [
        (text if text[0] in "\\\0" else change(text), start, None) for text, start, _ in tokens
    ]
    p.tex.spend(at, len(changed))
    if expands and any(token[0] in ("$", "\\(", "\\ensuremath") for token in tokens):
        cause = "whether a formula's case is changed depends on the version of LaTeX"
        p.tex.branch(cause, [tokens, changed], at)
    else:
        p.input.push(changed)


def _math_choice(p: Interpreter, at: int) -> None:
    branches = [[group(p.input.argument(), at)] for _ in range(4)]
    p.tex.branch("we do not follow which style `\\mathchoice` is in", branches, at)


def _nothing(p: Interpreter, at: int) -> None:
    pass


def _length(p: Interpreter, at: int) -> None:
    quantities.length(p.tex)


def _count(p: Interpreter, at: int) -> None:
    quantities.number(p.tex)


def _brace(p: Interpreter, at: int, kind: Kind = "brace") -> None:
    p.page.open(kind, at)


def _negation(p: Interpreter, at: int) -> None:
    p.page.add("̸", at)


_FONTS: dict[Font, tuple[str, str, str]] = {  # for a formula, for text, and as a switch
    "code": ("mathtt symtt", "texttt", "tt ttfamily"),
    "upright": (
        "mathsf mathrm mathbf mathbb mathbbm mathds mathfrak mathup symup symsf symbf symbb",
        "textsf",
        "sf sffamily",
    ),
    "italic": ("mathit mathnormal mathsfit mathbfit symit", "textit textsl emph", "it sl mit"),
    "capitals": ("mathsc", "textsc", "sc scshape"),
    "script": ("mathcal mathscr", "", "cal"),
    "text": ("", "textrm textnormal", "rm bf rmfamily normalfont"),
}
_SIZES = [size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")]

COMMANDS: dict[str, Command] = {
    "{": _brace,
    "}": Interpreter.close_brace,
    "$": _dollar,
    "^": partial(Interpreter.script, is_raised=True),
    "_": partial(Interpreter.script, is_raised=False),
    "&": _tab,
    "~": lambda p, _: p.page.space(Spacing.THIN),
    "\\sp": partial(Interpreter.script, is_raised=True),
    "\\sb": partial(Interpreter.script, is_raised=False),
    "\\(": partial(_open, closer="\\)"),
    "\\[": partial(_open, closer="\\]"),
    **each(") ]", _close),
    "\\par": _paragraph,
    "\\ensuremath": _ensuremath,
    "\\begingroup": _begingroup,
    "\\bgroup": partial(_brace, kind="group"),
    **each("endgroup egroup", _endgroup),
    **each("relax active noindent indent", _nothing),
    **each("mbox text textup textmd", partial(_font, font=None, is_math=False)),
    "\\textbf": _bold,
    "\\fontfamily": _family,
    "\\hbox": partial(_box, is_vertical=False),
    **each("vbox vtop vcenter", partial(_box, is_vertical=True)),
    **each("halign ialign", _alignment),
    "\\\\": _newline,
    "\\newline": lambda p, _: p.page.space(Spacing.LINE),
    **dict.fromkeys(("\\,", "\\ "), lambda p, _: p.page.space(Spacing.THIN)),
    "\\quad": lambda p, _: p.page.space(Spacing.WIDE),
    **each("kern hskip mkern mskip", lambda p, _: p.page.kern(quantities.length(p.tex))),
    **each("hspace mspace", _hspace),
    "\\vskip": _vskip,
    **each("raise lower moveleft moveright", _length),
    "\\penalty": _count,
    **each("box copy unhbox unvbox unhcopy unvcopy", _use_box),
    "\\vrule": partial(_rule, is_horizontal=False),
    "\\hrule": partial(_rule, is_horizontal=True),
    "\\rule": _filled_box,
    "\\hline": lambda p, _: p.page.rule(),
    **each("middle " + " ".join(_SIZES), _delimiter),
    "\\left": _left,
    "\\right": _right,
    "\\@invisible": _invisible,
    "\\only": _only,
    "\\mathlig": _ligature,
    "\\char": _char,
    "\\symbol": _symbol,
    "\\not": _negation,
    "\\usebox": partial(_use_box, is_argument=True),
    "\\mathchoice": _math_choice,
    "\\uppercase": partial(_change_case, change=str.upper, expands=False),
    "\\lowercase": partial(_change_case, change=str.lower, expands=False),
    **each(
        "MakeUppercase MakeTextUppercase", partial(_change_case, change=str.upper, expands=True)
    ),
    **each(
        "MakeLowercase MakeTextLowercase", partial(_change_case, change=str.lower, expands=True)
    ),
    **each("sbox savebox", _save_box),
    "\\setbox": _set_box,
}
for _name, (_math, _text, _switches) in _FONTS.items():
    COMMANDS |= each(_math, partial(_font, font=_name, is_math=True))
    COMMANDS |= each(_text, partial(_font, font=_name, is_math=False))
    COMMANDS |= each(_switches, partial(_switch, font=_name))
