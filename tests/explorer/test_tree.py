"""The proof tree as a view."""

import pytest

from tests import workloads
from tests.explorer.driving import NARROW, WIDE, piloted, settle, using
from tests.support import CLASSES, each_example
from tui.explorer.drawing.palette import DARK
from tui.explorer.drawing.proof import NodeTexts, TreePicture
from tui.explorer.model.files import OpenFile
from tui.explorer.model.launch import LaunchOptions
from tui.explorer.model.viewport import Viewport

FIGURE, REFUSED = "paper/figure.coe", "paper/promotion-refused.coe"


def view_of(path):
    return LaunchOptions(OpenFile.read(path, path.name, {}), shown="tree").view()


def picture(view, parts, width, height):
    return TreePicture(view, Viewport(view, parts, width, height), parts, DARK.cursor)


@each_example()
def test_the_cursors_inference_is_whole_and_the_tree_fits(path):
    view, sizes = view_of(path), [(78, 10), (122, 17), (78, 7)]
    parts = {width: NodeTexts(view, width, DARK) for width, _ in sizes}
    document = view.document
    for item in range(len(document.problems), document.size, 2):
        view.select(item)
        width, height = sizes[item % 3]
        drawn = picture(view, parts[width], width, height)
        assert len(drawn.lines) <= height and max(line.cell_len for line in drawn.lines) <= width
        spot, premises = drawn.spots[item], list(document.premises(item))
        assert document.node(item).rule in drawn.lines[spot.row - 1].plain
        assert {drawn.spots[premise].row for premise in premises[:3]} <= {spot.row - 2}
        assert drawn.at(spot.row, spot.column + 1) == (item, False)


@pytest.mark.parametrize("shape", ["chain", "nested"])
def test_only_what_is_near_the_cursor_is_written(shape, program):
    view = view_of(program(getattr(workloads, shape)(1500)))
    for item in (0, view.document.size // 2, view.document.size - 1):
        view.select(item)
        parts = NodeTexts(view, 78, DARK)
        drawn = picture(view, parts, 78, 10)
        assert sum(line.plain.count("─ t-") for line in drawn.lines) >= (2 if item else 3)
        assert len({slot for slot, _ in parts._texts}) < 30


@piloted
async def test_the_arrows_move_as_the_picture_suggests():
    async with using(FIGURE, WIDE, shown="tree") as user:
        before, path = user.screen("proof"), []
        for key in [
            "up",
            "up",
            "right",
            "right",
            "up",
            "right",
            "down",
            "down",
            "down",
            "down",
            "up",
            "up",
            "left",
            "left",
            "left",
        ]:
            await user.press(key)
            path.append(user.at)
        assert path == ["2", "3", "5", "8", "9", "10", "8", "4", "1", "1", "4", "8", "5", "3", "3"]
        assert user.marked("proof", DARK.cursor) == "∅ ⊢ 2 : int"
        assert user.screen("proof") == before


@piloted
async def test_switching_keeps_the_place_and_the_folds():
    async with using(FIGURE, NARROW, node="5") as user:
        await user.press("space", "V")
        assert (
            user.at == "5" and "▸" in user.screen("proof") and "t-var" not in user.screen("proof")
        )
        assert user.marked("source", DARK.span).strip() == "x.f1 = y"
        await user.press("up")
        assert user.at == "6" and "─ t-field-assign" in user.screen("proof")
        await user.press("V")
        assert (
            user.at == "6"
            and "╴ t-var" in user.screen("outline")
            and "Derivation of" not in user.screen()
        )


@piloted
async def test_the_mouse_selects_and_unfolds():
    async with using(FIGURE, WIDE, shown="tree") as user:
        await user.click("t-field-assign", "proof")
        assert user.at == "5"
        await user.press("space", "u")
        await user.click("▸", "proof")
        await user.click("⊢ y : B", "proof")
        assert user.at == "7"
        await user.click("new B(2)", "source")
        assert user.marked("proof", DARK.resting) == "∅ ⊢ new B(2) : B"


@piloted
async def test_search_why_the_calculation_and_the_methods():
    async with using(REFUSED, NARROW, shown="tree") as user:
        assert "━ t-prom ✗ ↑" in user.screen("proof") and "⋮ ⋆" in user.screen("proof")
        await user.press("w", "enter", "enter", "j")
        assert user.at == "A.mix:3" and "Derivation of A.mix" in user.screen("proof")
        await user.press("escape", "slash")
        await user.type("t-field-access")
        assert user.rule == "t-field-access"
        assert "t-field-access" in user.styled("proof", lambda style: style.reverse)
        await user.press("G", "left", "left")
        assert user.at == "1"
        await user.press("c", "z")
        assert "a2 joins" in user.screen("detail")


@piloted
async def test_it_follows_a_resize():
    async with using(FIGURE, NARROW, shown="tree") as user:
        assert "of 10 nodes" in user.screen("proof")
        for size in ((20, 8), (200, 50)):
            await user.pilot.resize_terminal(*size)
            await settle(user.pilot)
        assert "⋮" not in user.screen("proof") and user.screen("proof").count("─ t-") == 10


@piloted
async def test_a_row_of_very_many_premises(program):
    fields = " ".join(f"int f{i};" for i in range(40))
    text = f"{CLASSES} class W {{ {fields} }} new W({', '.join(map(str, range(40)))})"
    async with using(program(text), NARROW, shown="tree") as user:
        assert "⋯ 37" in user.screen("proof")
        await user.click("⋯", "proof")
        await user.press("right")
        assert user.marked("proof", DARK.cursor) == "∅ ⊢ 4 : int"


@piloted
async def test_an_error_with_no_node_has_no_tree(program):
    async with using(program("class {"), NARROW, shown="tree") as user:
        await user.press("up", "down", "left", "right", "space", "g", "L")
        assert "✗" in user.screen("proof") and "no derivation" in user.status
