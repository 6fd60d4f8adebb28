"""Preordered semirings with binary joins."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

R = TypeVar("R", bound=Hashable)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Semiring(Generic[R]):
    """⟨R, ⪯, +, ×, 0, 1⟩ with ⋎. Its elements are hashable, and are compared with `==`.

    `elements` has all of them, or samples if there are too many: the laws are tried on those.
    `show` writes one. `read` is its inverse, and raises ValueError, with the reason, for any
    other text. Without it, a term may name just the `elements`.
    """

    name: str
    zero: R
    one: R
    plus: Callable[[R, R], R]
    times: Callable[[R, R], R]
    leq: Callable[[R, R], bool]
    join: Callable[[R, R], R]
    elements: Sequence[R] = ()
    show: Callable[[R], str] = str
    read: Callable[[str], R] | None = None

    @property
    def samples(self) -> tuple[R, ...]:
        """The `elements`, with 0 and 1 if they are not among them."""
        return tuple(dict.fromkeys((*self.elements, self.zero, self.one)))

    def element(self, text: str) -> R:
        """The element that is written so. Raises ValueError if there is none."""
        if self.read:
            return self.read(text)
        for element in self.samples:
            if self.show(element) == text:
                return element
        raise ValueError(text)

    def __repr__(self) -> str:
        return f"<Semiring {self.name}>"
