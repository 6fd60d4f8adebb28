"""The laws of semirings, modules and homomorphisms, tried on every choice of some elements."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from inspect import signature
from itertools import product
from typing import Any, TypeAlias

from derive.algebra.module import M, Module
from derive.algebra.semiring import R, Semiring

# A law's parameters are its variables: r, s and t are scalars, and a, b and c are of a module.
_Laws: TypeAlias = Mapping[str, Callable[..., bool]]
_SCALARS = ("r", "s", "t")


@dataclass(frozen=True)
class Counterexample:
    """A law, and values of its variables for which it is false."""

    law: str
    values: Mapping[str, Any]
    message: str

    def __str__(self) -> str:
        return self.message


def check_laws(semiring: Semiring[R], elements: Iterable[R] = ()) -> Counterexample | None:
    """A counterexample among the semiring's own elements and these, or None if there is none."""
    zero, one, plus, times = semiring.zero, semiring.one, semiring.plus, semiring.times
    leq, join = semiring.leq, semiring.join
    laws: _Laws = {
        "r ⪯ r": lambda r: leq(r, r),
        "r ⪯ s and s ⪯ t imply r ⪯ t": lambda r, s, t: not (leq(r, s) and leq(s, t)) or leq(r, t),
        "r + 0 = r": lambda r: plus(r, zero) == r,
        "r + s = s + r": lambda r, s: plus(r, s) == plus(s, r),
        "(r + s) + t = r + (s + t)": lambda r, s, t: plus(plus(r, s), t) == plus(r, plus(s, t)),
        "1 × r = r": lambda r: times(one, r) == r,
        "r × 1 = r": lambda r: times(r, one) == r,
        "0 × r = 0": lambda r: times(zero, r) == zero,
        "r × 0 = 0": lambda r: times(r, zero) == zero,
        "(r × s) × t = r × (s × t)": lambda r, s, t: times(times(r, s), t) == times(r, times(s, t)),
        "(r + s) × t = r × t + s × t": lambda r, s, t: (
            times(plus(r, s), t) == plus(times(r, t), times(s, t))
        ),
        "r × (s + t) = r × s + r × t": lambda r, s, t: (
            times(r, plus(s, t)) == plus(times(r, s), times(r, t))
        ),
        "r ⪯ s implies r + t ⪯ s + t": lambda r, s, t: not leq(r, s) or leq(plus(r, t), plus(s, t)),
        "r ⪯ s implies r × t ⪯ s × t": lambda r, s, t: (
            not leq(r, s) or leq(times(r, t), times(s, t))
        ),
        "r ⪯ s implies t × r ⪯ t × s": lambda r, s, t: (
            not leq(r, s) or leq(times(t, r), times(t, s))
        ),
        "r ⪯ r ⋎ s": lambda r, s: leq(r, join(r, s)),
        "s ⪯ r ⋎ s": lambda r, s: leq(s, join(r, s)),
        "r ⪯ t and s ⪯ t imply r ⋎ s ⪯ t": lambda r, s, t: (
            not (leq(r, t) and leq(s, t)) or leq(join(r, s), t)
        ),
    }
    return _search(laws, semiring, elements, ())


def check_module(
    module: Module[R, M], elements: Iterable[M], scalars: Iterable[R] = ()
) -> Counterexample | None:
    """The same for a module's laws. `scalars` are tried besides those of its semiring."""
    zero, plus, times, leq = module.zero, module.plus, module.times, module.leq
    ring = module.semiring
    laws: _Laws = {
        "a ⪯ a": lambda a: leq(a, a),
        "a ⪯ b and b ⪯ c imply a ⪯ c": lambda a, b, c: not (leq(a, b) and leq(b, c)) or leq(a, c),
        "a + 0 = a": lambda a: plus(a, zero) == a,
        "a + b = b + a": lambda a, b: plus(a, b) == plus(b, a),
        "(a + b) + c = a + (b + c)": lambda a, b, c: plus(plus(a, b), c) == plus(a, plus(b, c)),
        "1 × a = a": lambda a: times(ring.one, a) == a,
        "0 × a = 0": lambda a: times(ring.zero, a) == zero,
        "r × 0 = 0": lambda r: times(r, zero) == zero,
        "(r × s) × a = r × (s × a)": lambda r, s, a: (
            times(ring.times(r, s), a) == times(r, times(s, a))
        ),
        "(r + s) × a = r × a + s × a": lambda r, s, a: (
            times(ring.plus(r, s), a) == plus(times(r, a), times(s, a))
        ),
        "r × (a + b) = r × a + r × b": lambda r, a, b: (
            times(r, plus(a, b)) == plus(times(r, a), times(r, b))
        ),
        "r ⪯ s implies r × a ⪯ s × a": lambda r, s, a: (
            not ring.leq(r, s) or leq(times(r, a), times(s, a))
        ),
        "a ⪯ b implies r × a ⪯ r × b": lambda r, a, b: (
            not leq(a, b) or leq(times(r, a), times(r, b))
        ),
    }
    return _search(laws, ring, scalars, (*elements, zero))


def check_homomorphism(
    module: Module[R, M], f: Callable[[M], M], elements: Iterable[M], scalars: Iterable[R] = ()
) -> Counterexample | None:
    """The same for an idempotent lax homomorphism from a module to itself."""
    plus, times, leq = module.plus, module.times, module.leq
    laws: _Laws = {
        "f(f(a)) = f(a)": lambda a: f(f(a)) == f(a),
        "a ⪯ b implies f(a) ⪯ f(b)": lambda a, b: not leq(a, b) or leq(f(a), f(b)),
        "f(a) + f(b) ⪯ f(a + b)": lambda a, b: leq(plus(f(a), f(b)), f(plus(a, b))),
        "f(r × a) = r × f(a)": lambda r, a: f(times(r, a)) == times(r, f(a)),
    }
    return _search(laws, module.semiring, scalars, (*elements, module.zero))


def _search(
    laws: _Laws, semiring: Semiring[R], more: Iterable[R], elements: Sequence[Any]
) -> Counterexample | None:
    scalars = tuple(dict.fromkeys((*semiring.samples, *more)))
    for law, holds in laws.items():
        names = signature(holds).parameters
        for choice in product(*(scalars if name in _SCALARS else elements for name in names)):
            if not holds(*choice):
                values = dict(zip(names, choice, strict=True))
                listed = ", ".join(f"{x} = {_show(semiring, x, v)}" for x, v in values.items())
                return Counterexample(law, values, f"{law} fails for {listed}")
    return None


def _show(semiring: Semiring[Any], name: str, value: Any) -> str:
    if name in _SCALARS:
        return semiring.show(value)
    if isinstance(value, Mapping) and all(r in semiring.samples for r in value.values()):
        return f"({', '.join(f'{x}: {semiring.show(r)}' for x, r in value.items())})"
    return repr(value)
