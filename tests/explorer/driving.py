"""Drives the real app, and reads its screen."""

import asyncio
import functools
from contextlib import asynccontextmanager
from pathlib import Path

from tests.support import example
from tui.explorer.app import Explorer
from tui.explorer.model.files import OpenFile
from tui.explorer.model.launch import LaunchOptions

NARROW, WIDE = (80, 24), (150, 44)


def explorer(path=None, calculus=None, **options):
    """`path` may be an example's name. A file goes by its bare name, wherever it is."""
    path = example(path) if isinstance(path, str) else path
    calculus = calculus or {}
    if path is None or Path(path).is_dir():
        return Explorer(LaunchOptions(None, path, calculus, **options))
    return Explorer(
        LaunchOptions(OpenFile.read(path, path.name, calculus), None, calculus, **options)
    )


async def settle(pilot):
    """Waits until no job is left, and the screen is drawn."""
    await pilot.pause()
    while pilot.app.main.is_working():
        await asyncio.sleep(0.01)
    await pilot.pause()


def piloted(test):
    """Lets pytest run a coroutine."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


@asynccontextmanager
async def using(path=None, size=WIDE, **options):
    async with explorer(path, **options).run_test(size=size) as pilot:
        await settle(pilot)
        yield User(pilot)


class User:
    def __init__(self, pilot):
        self.pilot, self.app, self.main = pilot, pilot.app, pilot.app.main

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await settle(self.pilot)

    async def type(self, text):
        await self.pilot.press(*text)
        await self.press("enter")

    async def click(self, text, pane=None, after=0):
        """On the first place where the text is shown, or so many cells into it."""
        region = self._region(pane)
        y, line = next((y, row) for y, row in enumerate(self.rows(pane)) if text in row)
        await self.pilot.click(offset=(region.x + line.index(text) + after, region.y + y))
        await settle(self.pilot)

    async def until(self, text):
        """For what happens with no key."""
        async with asyncio.timeout(60):
            while text not in self.screen():
                await asyncio.sleep(0.05)
        await settle(self.pilot)

    def _region(self, pane):
        return getattr(self.main.panes, pane).region if pane else self.app.screen.region

    def strips(self, pane=None):
        x, y, width, height = self._region(pane)
        strips = self.app.screen._compositor.render_strips()
        return [strip.crop(x, x + width) for strip in strips[y : y + height]]

    def rows(self, pane=None):
        return [strip.text for strip in self.strips(pane)]

    def screen(self, pane=None):
        return "\n".join(self.rows(pane))

    def styled(self, pane, holds):
        """The text on screen whose style passes a test."""
        segments = (segment for strip in self.strips(pane) for segment in strip)
        return "".join(s.text for s in segments if s.style and holds(s.style))

    def marked(self, pane, style):
        return self.styled(pane, lambda other: other.bgcolor == style.bgcolor)

    @property
    def at(self):
        view = self.main.view
        return str(view.document.address(view.cursor))

    @property
    def rule(self):
        return self.main.view.document.node(self.main.view.cursor).rule

    @property
    def text(self):
        """The source of the selected node."""
        document = self.main.view.document
        return document.report.source[document.span(self.main.view.cursor)]

    @property
    def heading(self):
        return self.rows()[0]

    @property
    def status(self):
        return self.rows()[-2]
