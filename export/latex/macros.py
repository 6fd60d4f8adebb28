"""The macros that figures are written in. They are defined once, in derive.sty."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).with_name("derive.sty")

_INVITATION = "% To change the notation, define any of these macros first."
_SECTION = re.compile(r"^% === (\w+)\n", re.MULTILINE)
_DEFINITION = re.compile(r"^\\(?:providecommand\{|def)\\(drv[A-Za-z]+).*(?:\n .*)*", re.MULTILINE)
_USE = re.compile(r"\\(drv[A-Za-z]+)")


@cache
def _sections() -> dict[str, dict[str, str]]:
    """For each section of the package, the definition of each macro."""
    _, *parts = _SECTION.split(_PACKAGE.read_text("utf-8"))
    return {
        name: {found[1]: found[0] for found in _DEFINITION.finditer(text)}
        for name, text in zip(parts[::2], parts[1::2], strict=True)
    }


def plain_catcodes() -> list[str]:
    """Lines after which no punctuation is active, to the end of the group."""
    return [_sections()["catcodes"]["drvcatcodes"], r"\drvcatcodes"]


def prelude(body: str) -> list[str]:
    """The definitions that `body` needs. Each yields to one that the author has made first."""
    macros, for_latexml = _sections()["macros"], _sections()["latexml"]
    used: set[str] = set()
    todo = _USE.findall(body)
    while todo:
        if (name := todo.pop()) not in used:
            used.add(name)
            todo += _USE.findall(macros.get(name, ""))
    replaced = [f"  {text}" for name, text in for_latexml.items() if name in used]
    return [
        _INVITATION,
        *((r"\ifcsname lx@tag\endcsname % LaTeXML", *replaced, r"\fi") if replaced else ()),
        *(text for name, text in macros.items() if name in used),
    ]
