"""Preordered modules over a semiring, and the paper's two ways to make one."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from derive.algebra.semiring import R, Semiring

M = TypeVar("M")

# A function with finite support. A variable that it sends to 0 is left out, so `==` is equality.
Coeffects: TypeAlias = Mapping[Hashable, R]


@dataclass(frozen=True, kw_only=True, eq=False)
class Module(Generic[R, M]):
    """⟨M, ⪯, +, 0, ×⟩, where × takes a scalar of `semiring`. Elements are compared with `==`."""

    semiring: Semiring[R]
    zero: M
    plus: Callable[[M, M], M]
    times: Callable[[R, M], M]
    leq: Callable[[M, M], bool]


def structural(semiring: Semiring[R]) -> Module[R, Coeffects[R]]:
    """The functions from variables to scalars, with every operation pointwise.

    The λ-calculus orders its contexts by the inverse of `leq`.
    """
    zero = semiring.zero

    def support(pairs: Iterable[tuple[Hashable, R]]) -> Coeffects[R]:
        return {x: r for x, r in pairs if r != zero}

    def plus(a: Coeffects[R], b: Coeffects[R]) -> Coeffects[R]:
        return support((x, semiring.plus(a.get(x, zero), b.get(x, zero))) for x in {**a, **b})

    def times(r: R, a: Coeffects[R]) -> Coeffects[R]:
        return support((x, semiring.times(r, s)) for x, s in a.items())

    def leq(a: Coeffects[R], b: Coeffects[R]) -> bool:
        return all(semiring.leq(a.get(x, zero), b.get(x, zero)) for x in {**a, **b})

    return Module(semiring=semiring, zero={}, plus=plus, times=times, leq=leq)


def fixpoints(module: Module[R, M], idempotent: Callable[[M], M]) -> Module[R, M]:
    """The elements that `idempotent` leaves alone: each operation is followed by it.

    That is a module if the map is a homomorphism, and may be one otherwise: try `check_module`.
    """
    return Module(
        semiring=module.semiring,
        zero=idempotent(module.zero),
        plus=lambda a, b: idempotent(module.plus(a, b)),
        times=lambda r, a: idempotent(module.times(r, a)),
        leq=module.leq,
    )
