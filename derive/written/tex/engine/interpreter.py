"""Reads a manuscript as TeX would, and hands what is printed to a page."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeAlias

from derive.core.source import Source
from derive.written.tex.engine import (
    choices,
    conditionals,
    counters,
    definitions,
    patches,
    predefined,
    scripts,
    standard,
)
from derive.written.tex.engine.branches import HELP, Branches
from derive.written.tex.engine.expander import Endless, Expander, ExpansionExhausted
from derive.written.tex.engine.files import Files
from derive.written.tex.engine.folders import DiskFolder, Folder
from derive.written.tex.engine.macros import Macro
from derive.written.tex.engine.page import Frame, GroupState, PageBuilder
from derive.written.tex.engine.state import LatexState
from derive.written.tex.engine.symbols import ACCENTS, SYMBOLS
from derive.written.tex.engine.tokens import (
    EITHER,
    END,
    GROUP,
    JOIN,
    LITERAL,
    OR,
    REPORT,
    UNKNOWN,
    Input,
    Runaway,
    TexError,
    Token,
    each,
    spelt,
)
from derive.written.tex.engine.words import TURNSTILES, Font, Row, Spacing

Command: TypeAlias = "Callable[[Interpreter, int], None]"

FORMULA, TEXT = GroupState("italic", True, True), GroupState("text", False, True)

DEFINERS = definitions.DEFINERS | counters.DEFINERS | patches.DEFINERS
_EXPANDABLE = standard.MACROS | conditionals.PRIMITIVES | choices.PRIMITIVES | counters.PRIMITIVES

_DEFINE_IT = "put the file that defines it beside the manuscript, or define it there"
_OF_JUDGEMENTS = each(
    "colon Gamma Delta emptyset varnothing lambda texttt mathtt mathsf lstinline", None
) | {":": None}
_RESETS = re.compile("count|within|reset")
_CONTROLS = re.compile(r"\\@?(?:[iI]f|At[A-Z]|After|Before|for|loop|while)")
_PIECE = re.compile(r"([A-Za-z0-9]+)|(\s+)|(.)")
_BALANCE = "balance the braces here"
_IN_TEXT = TexError(
    "this turnstile is in no formula that we know of",
    "define the command or the environment around it in the manuscript, or put it between `$`",
)
_FORMULA_ENDS = re.compile(r"(?<!\\)\$+(?![}\w\\])|\\[\])]|(?=\\end\b)|\n[ \t]*\n")


class Interpreter:
    def __init__(
        self, main: Source, folder: Folder | Path | None, commands: Mapping[str, Command]
    ) -> None:
        self.files = Files(main, DiskFolder(folder) if isinstance(folder, Path) else folder)
        self.input = Input(self.files, main)
        self.commands = dict(commands)
        self.tex = Expander(self.input, _EXPANDABLE, {*commands, *DEFINERS, *SYMBOLS, *ACCENTS})
        self.page = PageBuilder(self.tex)
        self.tex.in_math = lambda: self.page.style.is_math
        self.state = LatexState()
        self.tex.assign("\\jobname", Macro((), (Path(main.name).stem or " ",)))
        self._branches = Branches(self.tex, self.page)

    def run(self) -> None:
        try:
            while not self._attempt():
                self.tex.waste(self.input.wasted // 3)
                self.input.wasted = 0
        except ExpansionExhausted:
            self.tex.lift_limits()
            self._abandon()
            cause = "macros grow past the limit for a manuscript, so the rest is not read"
            self.report(self.tex.current[1], cause)
        self.page.restore_lost()

    def _attempt(self) -> bool:
        """Reads to the end, or to an error and past it."""
        try:
            self._print()
        except TexError as fault:
            self.tex.prefixes.clear()
            self._recover(fault)
            return False
        return True

    def _print(self) -> None:
        tex, page, commands = self.tex, self.page, self.commands
        while True:
            text, at, held = token = tex.next()
            first = text[0]
            if first.isalnum():
                page.text(text, at) if first.isascii() else page.symbol(text, at)
            elif command := commands.get(text):
                tex.current = token
                command(self, at)
            elif first == " ":
                self._space(text, at)
            elif first == "\\":
                tex.current = token
                self._other(text, at)
            elif first != "\0":
                page.symbol(text, at)
            elif held is not None:
                tex.spend(at, 1 + len(held) // 8)
                page.open("brace", at)
                self.input.push([*held, ("}", at, None)])
            elif text != END:
                self._mark(text, at)
            elif not self._leave() and not self._finish():
                return
            if tex.prefixes and text not in (*definitions.PREFIXES, " ", "\\relax"):
                tex.prefixes.clear()

    def _mark(self, mark: str, at: int) -> None:
        kind, text = mark[:2], mark[2:]
        if kind == LITERAL:
            self.literal(text, at)
        elif kind == UNKNOWN:
            self.page.fault(TexError(text, HELP), self.files.spelling(at) or "?", at)
            if not self.page.style.in_formula and self.input.peek()[0] in ("{", GROUP):
                self.tex.branch(text, [self.input.groups(), []], at)
        elif kind == REPORT:
            self.report(at, text)
        elif kind == EITHER:
            self._branches.begin(text)
        elif kind == OR:
            self._branches.next()
        elif kind == JOIN:
            self._branches.join()

    def doubt_rest_of_file(self, cause: str) -> None:
        """For an `\\endinput` in a branch that we cannot decide."""
        self._branches.after_join(cause, len(self.input.readings))

    def _leave(self) -> bool:
        self._branches.end_file(len(self.input.readings))
        return self.input.leave()

    def report(self, at: int, cause: str, help: str = "") -> None:
        """Something here may be a judgement, and is not read."""
        page = self.page
        is_apart = not page.style.in_formula
        page.space(Spacing.HARD if is_apart else Spacing.NONE)
        page.fault(TexError(cause, help), self.files.spelling(at) or "?", at, must_report=True)
        page.space(Spacing.HARD if is_apart else Spacing.NONE)

    def _space(self, text: str, at: int) -> None:
        if self.page.style.is_math and not text[1:]:
            self.page.is_apart = True
        else:
            self.page.space(Spacing.THIN)
        if text[1:]:
            self.page.text(text[1:], at)

    def literal(self, text: str, at: int) -> None:
        for letters, space, char in _PIECE.findall(text):
            if space:
                self.page.space(Spacing.THIN)
            else:
                self.page.text(letters, at) if letters else self.page.symbol(char, at)

    def _other(self, name: str, at: int) -> None:
        if SYMBOLS.get(name) in TURNSTILES and self.page.style.font == "prose":
            self.page.fault(_IN_TEXT, name, at, must_report=True)
        elif name in SYMBOLS:
            self.page.symbol(SYMBOLS[name], at)
        elif name in DEFINERS:
            DEFINERS[name](self.tex)
        elif name in ACCENTS and not (len(name) == 2 and self.page.style.is_math):
            self._accent(name, at)
        elif conditionals.is_foreign(self.tex, name):
            conditionals.undecided(self.tex, at, f"nothing that we read defines the test `{name}`")
        elif not counters.assignment(self.tex, name, at):
            self._unknown(name, at)

    def _accent(self, name: str, at: int) -> None:
        tokens = self.input.argument()
        if tokens:
            self.page.accent = ACCENTS[name] + self.page.accent
            self.input.push(tokens)
        else:
            self.page.symbol(name[-1], at)

    def _unknown(self, name: str, at: int) -> None:
        """A command that we do not model, with what seem to be its arguments."""
        input, page = self.input, self.page
        if self.tex.of_class.get(name) and not (page.style.in_formula or self.state.in_preamble):
            self.report(at, f"`{name}` is defined by the class, which we do not read")
        if page.style.in_formula:
            self._unknown_in_formula(name, at)
            return
        is_plain = predefined.is_listed(name[1:]) and not _CONTROLS.match(name)
        if is_plain and not patches.is_defining(name):
            following = input.groups(1) if _RESETS.search(name) else []
        else:
            following = input.groups()
        given = [token[2] for token in following if token[2] is not None]
        if given and len(given[0]) < 10:
            counters.give_up(self.tex, spelt(given[0]))
        if patches.may_define(self.tex, name, following):
            return
        cause = f"we do not know what `{name}` does with its arguments"
        if self.state.in_preamble and not patches.is_test(name):
            self.tex.defer(following, cause)
        is_printed = not (is_plain or self.state.in_preamble or _CONTROLS.match(name))
        if is_printed and len(given) > 2 and self.tex.leads_to(following, _OF_JUDGEMENTS):
            self.report(at, _undefined(name), _DEFINE_IT)
        else:
            page.add(name, at).font = "prose"
        if is_plain or not given:
            input.push(following)
        elif self.state.in_preamble or _CONTROLS.match(name):
            # Without their braces, so that what they define is uncertain afterwards.
            self.tex.branch(cause, [[t for g in given for t in (*g, (" ", at, None))], []], at)
        else:
            self.tex.branch(cause, [following, []], at)

    def _unknown_in_formula(self, name: str, at: int) -> None:
        page = self.page
        fault = TexError(_undefined(name), _DEFINE_IT)
        arguments = []
        while self.input.peek()[0] in ("{", GROUP):
            arguments.append(self.input.argument())
        if arguments and patches.may_define(self.tex, name, [(GROUP, at, a) for a in arguments]):
            return

        def done(rows: list[Row]) -> None:
            # With so many arguments, it may well be a judgement.
            is_likely = len(rows) > 2 and predefined.may_be_turnstile(name[1:])
            page.fault(fault, name, at, is_likely or self.tex.of_class.get(name, False))
            for row in filter(None, rows):
                row[0].gap = Spacing.THIN
                page.blame(row, fault)
                page.row += row

        self.rows(at, [(tokens, page.style) for tokens in arguments], done)

    def within(self, at: int, tokens: list[Token], style: GroupState) -> Frame:
        """Prints an argument, in a group."""
        self.tex.spend(at, 1 + len(tokens) // 8)
        frame = self.page.open("argument", at)
        self.page.style = style
        self.input.push([*tokens, ("}", at, None)])
        return frame

    def print(self, at: int, tokens: list[Token], style: GroupState) -> None:
        """As `within`. Most arguments are a plain word, which needs no group."""
        if _is_plain(tokens):
            page = self.page
            outer, page.style = page.style, style
            for text, start, _ in tokens:
                page.text(text, start)
            page.style = outer
        else:
            self.within(at, tokens, style)

    def rows(
        self,
        at: int,
        parts: list[tuple[list[Token], GroupState]],
        then: Callable[[list[Row]], None],
    ) -> None:
        """Prints each argument in a row of its own, and `then` is given those."""
        page = self.page
        row, gap = page.row, page.gap
        rows: list[Row] = []

        def step() -> None:
            while len(rows) < len(parts) and _is_plain(parts[len(rows)][0]):
                page.row, page.gap = [], Spacing.NONE
                self.print(at, *parts[len(rows)])
                rows.append(page.row)
            page.row, page.gap = row, gap
            if len(rows) == len(parts):
                self.tex.spend(at, sum(map(len, rows)) // 4)
                then(rows)
                return
            self.within(at, *parts[len(rows)]).then = step
            page.row, page.gap = [], Spacing.NONE
            rows.append(page.row)

        step()

    def styled(self, font: Font, is_math: bool) -> GroupState:
        """For an argument. What stands inside program text is program text."""
        style = self.page.style
        is_kept = style.font == "code" and font in ("text", "italic")
        if not (style.in_formula or is_math) and font in ("text", "italic"):
            font = "prose"
        return GroupState(
            "code" if is_kept else font, is_math, style.in_formula or is_math, style.tab
        )

    def script(self, at: int, is_raised: bool) -> None:
        input = self.input
        input.skip_spaces()
        name = self.tex.upcoming()
        tokens = input.argument()
        if name.startswith(("\\math", "\\text", "\\mbox", "\\ensuremath")) and name not in SYMBOLS:
            tokens = [*tokens, (GROUP, at, input.argument())]
        style = self.styled("italic", True)
        self.rows(at, [(tokens, style)], lambda r: scripts.attach(self.page, r[0], is_raised, at))

    def close_brace(self, at: int) -> None:
        frames = self.page.frames
        if frames and frames[-1].kind in ("brace", "argument"):
            self.page.close()
        elif frame := self.innermost(lambda frame: frame.kind == "argument"):
            self.close(frame)
        else:
            self.unbalanced(at, "a `}` closes nothing")

    def innermost(self, test: Callable[[Frame], bool]) -> Frame | None:
        """Among the frames of the argument that is being printed, and that argument's own."""
        for frame in self.page.frames[:-200:-1]:
            if test(frame):
                return frame
            if frame.kind == "argument":
                break
        return None

    def close(self, frame: Frame) -> None:
        """With all that is still open inside it."""
        page = self.page
        while page.frames[-1] is not frame:
            if page.frames[-1].kind in ("brace", "formula"):
                inner = page.frames[-1]
                what = "a `{`" if inner.kind == "brace" else "a formula"
                self.unbalanced(inner.at, f"{what} is never closed")
            page.close()
        page.close()

    def unbalanced(self, at: int, message: str) -> None:
        self.files.note(at, message)
        for frame in self.page.frames[:-200:-1]:
            if not frame.style.in_formula and self.page.style.in_formula:
                frame.fault = TexError(message, _BALANCE)
                break

    def _finish(self) -> bool:
        """At the end of the manuscript, closes one thing that is still open."""
        frames = self.page.frames
        if frames:
            if frames[-1].kind in ("brace", "formula"):
                what = "a `{`" if frames[-1].kind == "brace" else "a formula"
                self.unbalanced(frames[-1].at, f"{what} is never closed")
            self.page.close()
            return True
        self.flush()
        return False

    def flush(self) -> None:
        """Prints the trees that bussproofs or ebproof has made."""
        stack = self.state.stack
        for row in filter(None, stack.rows):
            if len(stack.rows) > 1:
                row[0].gap = Spacing.HARD
            else:
                row[0].gap, self.page.gap = self.page.gap, Spacing.NONE
            self.page.row += row
        stack.rows, stack.fault = [], None
        self.page.space(Spacing.THIN)

    def _recover(self, fault: TexError) -> None:
        name, at, _ = self.tex.current
        is_formula = self.page.style.in_formula
        if isinstance(fault, Runaway):
            self._abandon()
            if self.state.stack.is_open or self.state.stack.rows:
                self.state.stack.fault = TexError(
                    "a line above it in its tree is cut short", _BALANCE
                )
            self._resume(max(at, fault.at), is_formula)
        elif isinstance(fault, Endless):
            stack = self.input.stack
            while stack and stack[-1][1] == at and stack[-1][0] != "}":
                self._skip(stack.pop())
        name = name if name[:1] == "\\" and not name[1:3].isdigit() else self.files.spelling(at)
        fault = TexError(f"at `{name}`: {fault}", fault.help)
        last = self.page.row[-1] if self.page.row else None
        is_setup = self.state.packages or (self.state.in_preamble and not is_formula)
        if is_setup or name in DEFINERS:
            self.files.note(at, str(fault))
        elif not (last and last.must_report and last.first == at):
            self.report(at, str(fault), fault.help)

    def _skip(self, token: Token) -> None:
        """For a token that is given up: the branches that it ends are ended all the same."""
        if token[0].startswith((EITHER, OR, JOIN)):
            self._mark(token[0], token[1])

    def _abandon(self) -> None:
        """Gives up the arguments that are being printed, and the formula that they are in."""
        page = self.page
        lost = TexError("the formula that it stands in is cut short", _BALANCE)
        while page.frames and (page.style.in_formula or page.frames[-1].kind == "argument"):
            frame = page.frames[-1]
            if frame.kind == "environment" and not frame.style.in_formula:
                frame.fault = lost
                break
            frame.then, frame.fault = None, None if frame.style.in_formula else lost
            frame.rules = frame.rules and []
            page.close()
            page.row = frame.row

    def _resume(self, at: int, is_formula: bool) -> None:
        """After a formula, or else after a line."""
        reading = self.input.readings[-1]
        text, offset = reading.source.text, max(0, at - reading.base)
        end = _FORMULA_ENDS.search(text, offset) if is_formula else None
        line = text.find("\n", offset)
        for token in reversed(self.input.stack[self.input.fresh :]):
            self._skip(token)
        self.input.seek(end.end() if end else len(text) if line < 0 else line)


def _is_plain(tokens: list[Token]) -> bool:
    return not tokens or (len(tokens) == 1 and tokens[0][0].isalnum() and tokens[0][0].isascii())


def _undefined(name: str) -> str:
    if predefined.is_listed(name[1:]):
        return f"we do not know what `{name}` prints"
    return f"`{name}` is not defined in the files that we could read"
