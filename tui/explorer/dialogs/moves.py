"""Asks for a rule, a context or a type, and stays open until the kernel accepts the answer."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.widgets import Input, Static
from textual.widgets.input import Selection

from derive.core.errors import DeriveError
from derive.pretty.template import Rule
from tui.explorer.dialogs.dialog import Dialog
from tui.explorer.drawing.layout import prose, wrap
from tui.explorer.drawing.palette import Palette
from tui.explorer.drawing.proving import refusal_lines
from tui.explorer.model.session import Session

Draw = Callable[[int], Iterable[Text]]  # the step, in so many columns
Judge = Callable[[str], Session]  # raises `DeriveError` for a wrong answer


class MovePrompt(Dialog[Session]):
    """It stands at the bottom, so that the tree stays in sight."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", priority=True),
        Binding("f1,ctrl+t", "hint", priority=True),
        Binding("ctrl+u", "clear", priority=True),
    ]
    AUTO_FOCUS = "Input"
    DEFAULT_CSS = """
    MovePrompt { align: left bottom; background: transparent; }
    MovePrompt > Vertical.box { width: 100%; max-width: 100%; min-height: 13; max-height: 100%; }
    MovePrompt VerticalScroll { height: auto; max-height: 55vh; scrollbar-size-vertical: 1; }
    MovePrompt Input { margin-top: 1; background: $panel; }
    """

    def __init__(
        self, field: Input, draw: Draw, judge: Judge, hint: Callable[[], bool], palette: Palette
    ) -> None:
        super().__init__()
        self.field, self.palette = field, palette
        self._draw, self._judge, self._hint = draw, judge, hint
        self.box, self.advice = Vertical(classes="box"), Static()
        self._step, self._verdict = Static(), Static()

    @property
    def columns(self) -> int:
        return self.app.size.width - 5

    def compose(self) -> ComposeResult:
        with self.box:
            yield VerticalScroll(self._step, can_focus=False)
            yield from (self.field, self._verdict, self.advice)

    def on_mount(self) -> None:
        self._verdict.display = False
        self._step.update(Text("\n").join(self._draw(self.columns)))

    async def action_clear(self) -> None:
        await self.catch_up()
        self.field.clear()

    def action_hint(self) -> None:
        self._hint()
        self._step.update(Text("\n").join(self._draw(self.columns)))
        self.query_one(VerticalScroll).scroll_end(animate=False)

    async def action_submit(self) -> None:
        try:
            result = await asyncio.to_thread(self._judge, self.chosen(await self.typed()))
        except DeriveError as error:
            self._verdict.update(
                Text("\n").join(refusal_lines(str(error), self.columns, self.palette))
            )
            self._verdict.display = True
            self.after_refusal()
        else:
            await self.answer(result)

    def chosen(self, typed: str) -> str:
        """The answer that the typed text stands for."""
        return typed

    def after_refusal(self) -> None:
        """Gets ready for another try."""


class RulePrompt(MovePrompt):
    """Typing narrows the list of rules, and the arrows move in it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,down,tab", "move(1)", priority=True),
        Binding("left,up,shift+tab", "move(-1)", priority=True),
    ]

    def __init__(
        self,
        rules: Sequence[Rule],
        draw: Draw,
        judge: Judge,
        hint: Callable[[], bool],
        palette: Palette,
    ) -> None:
        field = Input(placeholder="type a rule's name, or choose with the arrows", compact=True)
        super().__init__(field, draw, judge, hint, palette)
        self._rules = self._listed = rules
        self._filter, self._index = "", 0
        self.box.border_title = "Which rule?"
        self.box.border_subtitle = "enter apply  F1 hint  esc back"

    def on_mount(self) -> None:
        self._show()

    def on_input_changed(self, event: Input.Changed) -> None:
        self._narrow(event.input.value.strip())

    def _narrow(self, text: str) -> None:
        if text != self._filter:
            self._filter, self._index, word = text, 0, text.casefold()
            found = [rule for rule in self._rules if word in rule.name]
            self._listed = sorted(found, key=lambda rule: rule.name not in (word, f"t-{word}"))
            self._show()

    async def action_move(self, by: int) -> None:
        self._narrow(await self.typed())
        self._index = (self._index + by) % max(1, len(self._listed))
        self._show()

    def _show(self) -> None:
        names = [Text(rule.name) for rule in self._listed]
        summary = "No rule has that name."
        if names:
            names[self._index].stylize(self.palette.found)
            summary = f"`{names[self._index]}`: {self._listed[self._index].summary}"
        lines = (*wrap(Text("  ").join(names), self.columns), *wrap(prose(summary), self.columns))
        self.advice.update(Text("\n").join(lines))

    def chosen(self, typed: str) -> str:
        self._narrow(typed)
        if not self._listed:
            raise DeriveError(f"this system has no rule `{typed}`")
        return self._listed[self._index].name

    def after_refusal(self) -> None:
        self.field.select_all()


class HolePrompt(MovePrompt):
    """Tab writes the variables with their types, and then goes from one `?` to the next."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "next_hole", priority=True)]

    def __init__(
        self,
        what: str,
        template: str,
        example: str,
        draft: str,
        draw: Draw,
        judge: Judge,
        hint: Callable[[], bool],
        palette: Palette,
    ) -> None:
        super().__init__(
            Input(draft, placeholder=template, compact=True), draw, judge, hint, palette
        )
        self._template = template
        self.box.border_title = f"Which {what}?"
        self.box.border_subtitle = "enter check  F1 hint  esc back"
        how = f"Tab copies the variables and selects a `?`. {example} " * bool(template)
        self.advice.update(prose(f"{how}A lone `?` asks for the answer.", palette.faint))

    async def action_next_hole(self) -> None:
        field = self.field
        if not await self.typed():
            field.value = self._template
        after = field.value.find("?", field.cursor_position)
        if (at := after if after >= 0 else field.value.find("?")) >= 0:
            field.selection = Selection(at, at + 1)
