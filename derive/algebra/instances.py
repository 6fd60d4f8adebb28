"""The two semirings that count uses."""

import operator
from typing import Any, Final, Literal, TypeAlias

from derive.algebra.semiring import Semiring

Usage: TypeAlias = Literal["0", "1", "ω"]

_USAGES: dict[str, Usage] = {"0": "0", "1": "1", "ω": "ω", "w": "ω"}


def _read_usage(text: str) -> Usage:
    if text not in _USAGES:
        raise ValueError("its grades are 0, 1 and ω (or w)")
    return _USAGES[text]


def _read_natural(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ValueError("its grades are 0, 1, 2, …")
    return int(text)


# Unused, used exactly once, and unrestricted. 0 and 1 are not comparable.
LINEAR: Final = Semiring[Usage](
    name="linear",
    zero="0",
    one="1",
    plus=lambda r, s: s if r == "0" else r if s == "0" else "ω",
    times=lambda r, s: "0" if "0" in (r, s) else s if r == "1" else "ω",
    leq=lambda r, s: s in (r, "ω"),
    join=lambda r, s: r if r == s else "ω",
    elements=("0", "1", "ω"),
    read=_read_usage,
)

NAT: Final = Semiring[int](
    name="nat",
    zero=0,
    one=1,
    plus=operator.add,
    times=operator.mul,
    leq=operator.le,
    join=max,
    elements=(0, 1, 2, 3, 5, 12),
    read=_read_natural,
)

BUILT_IN: Final[dict[str, Semiring[Any]]] = {"linear": LINEAR, "nat": NAT}
