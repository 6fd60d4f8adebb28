"""The styles of the explorer: for a dark theme, a light one, and no colour at all."""

from msgspec import Struct
from rich.style import Style

from export.marks import Sign

BOLD = Style(bold=True)


class Palette(Struct, frozen=True, eq=False):
    """The bright colours are for sharing classes, so syntax gets only quiet ones."""

    classes: tuple[Style, ...]  # the first is that of res
    faint: Style
    keyword: Style
    rule: Style
    key: Style
    good: Style
    bad: Style
    doubt: Style
    marks: dict[Sign, Style]
    cursor: Style  # the selected row of the focused pane
    resting: Style  # that of another pane
    span: Style
    redex: Style
    caret: Style = Style(reverse=True)
    found: Style = Style(reverse=True)

    def sharing(self, order: int) -> Style:
        """Other classes take turns with the colours, but none takes that of res."""
        return self.classes[order and 1 + (order - 1) % (len(self.classes) - 1)]


def _coloured(classes: str, **colours: str) -> Palette:
    styles = {name: Style.parse(style) for name, style in colours.items()}
    notable = styles.pop("notable")
    marks: dict[Sign, Style] = {
        "failure": styles["bad"], "changed": styles["doubt"],
        "promotion": notable, "seal": notable, "closure": notable,
        "valid": styles["good"], "derived": styles["good"], "invalid": styles["bad"],
        "unproved": styles["doubt"], "unread": styles["doubt"], "filled": styles["faint"],
    }  # fmt: skip
    return Palette(tuple(Style(color=colour) for colour in classes.split()), marks=marks, **styles)


DARK = _coloured(
    "#ffaf3f #4fd1ff #8fe36b #ff8ad8 #b9a2ff #f0e660 #4fe3c1 #ffb3a0 #7fa8ff",
    faint="#8b919c", keyword="#9db4d6", rule="bold", key="bold #7fb8ff",
    good="bold #7fd88f", bad="bold #ff7070", doubt="bold #ffd75f", notable="bold #ffffff",
    cursor="on #1f4468", resting="on #2b323c", span="on #26384c", redex="bold on #4d3a66",
)  # fmt: skip
LIGHT = _coloured(
    "#b04a00 #00679e #25700f #b01884 #6238d0 #756400 #00705f #8a4b38 #2447d6",
    faint="#666c76", keyword="#3f5677", rule="bold", key="bold #0b57a8",
    good="bold #1a6e2e", bad="bold #bd1616", doubt="bold #805c00", notable="bold #000000",
    cursor="on #c3ddf7", resting="on #d8dce2", span="on #d3e3f5", redex="bold on #e3cff7",
)  # fmt: skip
PLAIN = _coloured(
    "default default",
    faint="dim", keyword="none", rule="bold", key="bold", good="bold", bad="bold", notable="bold",
    doubt="bold", cursor="reverse not dim", resting="underline", span="bold underline",
    redex="bold italic",
)  # fmt: skip
