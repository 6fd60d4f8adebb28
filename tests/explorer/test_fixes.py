"""Applying an error's fix on a key."""

import pytest

from tests.explorer.driving import NARROW, piloted, using
from tui.explorer.actions import reloading

GETTER = "// é\nclass Cell { int n; int get() { this.n } }\nimm Cell c = new Cell(1);\nc.get()\n"
MENDED = GETTER.replace("get() {", "get[read]() {")


def saved(text, encoding):
    return text.replace("\n", "\r\n").encode(encoding)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
@piloted
async def test_a_fix_is_shown_and_applied_after_asking(program, encoding):
    path = program(saved(GETTER, encoding))
    async with using(path, NARROW) as user:
        assert "2 - class Cell { int n; int get() {" in user.screen("detail")
        assert "+ class Cell { int n; int get[read]() {" in user.screen("detail")
        await user.press("m", "enter")
        assert path.read_bytes() == saved(GETTER, encoding)
        await user.press("g", "m", "y")
        assert "✓ accepted" in user.heading
        await user.press("m")
        assert "no fix" in user.status
    assert path.read_bytes() == saved(MENDED, encoding)


@piloted
async def test_a_file_that_changed_meanwhile_is_left_alone(program, monkeypatch):
    monkeypatch.setattr(reloading, "watch", lambda main: None)
    path = program(GETTER)
    async with using(path) as user:
        await user.press("m")
        path.write_text(f"// mine\n{GETTER}")
        for key in "ym":  # while it asks, and before
            await user.press(key)
            assert "has changed meanwhile" in user.status
    assert path.read_text() == f"// mine\n{GETTER}"


@piloted
async def test_the_fix_of_a_syntax_error_above_the_last_good_tree(program):
    path = program(MENDED)
    async with using(path, NARROW) as user:
        path.write_text(MENDED.replace("Cell {", "Cell extends Object {"))
        await user.until("apply the fix")
        await user.press("m", "y")
        assert "✓ accepted" in user.heading
    assert path.read_text() == MENDED
