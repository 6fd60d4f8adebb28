r"""The options of a `\derivation`, as the flags of `derive export` or of `derive rules`."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from derive.core.errors import DeriveError
from derive.core.figure_index import FigureCall

Keys: TypeAlias = list[tuple[str, str | None]]  # a key that stands alone has no value


class Lengths(NamedTuple):
    """LaTeX's lengths at the place of a call, in points."""

    linewidth: float
    columnwidth: float
    textwidth: float
    textheight: float


_LENGTH = re.compile(rf"([0-9]+\.?[0-9]*|\.[0-9]+)?\s*\\({'|'.join(Lengths._fields)})\s*")
_ESCAPED = re.compile(r"\\([%&_#${}])")
_SIZES = re.compile(r"size\s*=\s*\\[a-z]+")
_TOKEN = re.compile(r"\\.|.", re.DOTALL)
_LISTS = ("fold", "rule")  # their values may be lists
_FILES = ("with", "rules")


def keys_of(call: FigureCall) -> Keys:
    keys: Keys = []
    for item in _items(call.options):
        key, equals, value = (x.strip() for x in item.partition("="))
        key = "-".join(key.split())
        if value.startswith("{") and _items(value[1:-1], whole=True):
            value = value[1:-1].strip()
        for each in _items(value) if key in _LISTS else (value,):
            keys.append((key, _ESCAPED.sub(r"\1", each) if equals else None))
    return keys


def file_of(call: FigureCall) -> str:
    return _ESCAPED.sub(r"\1", call.file.strip())


def sources_of(call: FigureCall) -> list[str]:
    """The files that its figure is made from."""
    others = (value for key, value in keys_of(call) if key in _FILES)
    return [name for name in (file_of(call), *others) if name]


def is_literal(call: FigureCall) -> bool:
    """Whether it has no macro or parameter left whose value only LaTeX knows."""
    text = _LENGTH.sub("", _SIZES.sub("", _ESCAPED.sub("", call.options + call.file)))
    return not {"\\", "#"} & set(text)


def fits_any_line(call: FigureCall) -> bool:
    """Whether its figure is the same however wide the line is."""
    keys = dict(keys_of(call))
    is_fixed = "width" in keys and not re.search(r"\\(line|column)width", call.options)
    return is_fixed or keys.get("judgement", "false") != "false"


def with_lengths(keys: Keys, lengths: Lengths) -> Keys:
    r"""With a `width`, and with whole points for a length such as `0.8\linewidth`."""
    if "width" not in dict(keys):
        keys = [*keys, ("width", r"\linewidth")]
    return [
        (key, _points(key, x, lengths) if x and key in ("width", "height") else x)
        for key, x in keys
    ]


def _points(key: str, length: str, lengths: Lengths) -> str:
    found = _LENGTH.fullmatch(length)
    if found is None:
        if "\\" in length:
            known = ", ".join(f"\\{name}" for name in Lengths._fields)
            raise DeriveError(f"`{length}` is not a length, nor a multiple of one of {known}")
        return length
    points = int(float(found[1] or 1) * lengths._asdict()[found[2]])
    # A slide is as wide as a page of lipics, but its trees must be lower.
    is_slide = key == "width" and points == 398 and lengths.textheight < 300
    return "beamer169" if is_slide else f"{points}pt"


def _items(text: str, *, whole: bool = False) -> list[str]:
    """Split at the commas outside braces and parentheses. If it is to be `whole`, it is not split,
    and there is no item unless its braces are balanced."""
    items = [""]
    braces = parentheses = 0
    for token in _tokens(text):
        braces += (token == "{") - (token == "}")
        parentheses += 0 if braces else (token == "(") - (token == ")")
        if braces < 0:
            return []
        if token == "," and not whole and braces == 0 and parentheses <= 0:
            items.append("")
        else:
            items[-1] += token
    return items if whole else [item.strip() for item in items if item.strip()]


def _tokens(text: str) -> Iterator[str]:
    return (found[0] for found in _TOKEN.finditer(text))
