"""Foretells the size of a program's contexts: n variables in use at once cost about n²."""

from collections import Counter
from collections.abc import Iterable

from derive.coe.syntax import ast as s
from derive.support.trampoline import Recursion, trampoline


def least_entries(program: s.Program) -> int:
    """A lower bound on the entries of a program's sums of contexts, from its free variables."""
    references = [entry.reference for entry in program.memory.objects] if program.memory else []
    bodies = {m.key: (m.body, [p.name for p in m.params]) for m in reversed(program.methods)}
    main = (program.main, [*references, *(variable.name for variable in program.given)])
    return sum(_in_sums(body, names) for body, names in (main, *bodies.values()))


def _in_sums(body: s.Term, names: Iterable[s.Name]) -> int:
    scope = Counter(name.text for name in names)
    total = 0

    def free(e: s.Term) -> Recursion[set[str]]:
        nonlocal total
        if isinstance(e, s.Var):
            return {e.name} if scope[e.name] else set()
        parts, x = s.subterms(e), s.declared(e)
        sets: list[set[str]] = []
        for index, part in enumerate(parts, 1):
            bound = [x] if x and index == len(parts) else []
            scope.update(bound)
            sets.append((yield free(part)))
            sets[-1].difference_update(bound)
            scope.subtract(bound)
        # Merging into the largest set keeps this walk nearly linear.
        largest, *others = sorted(filter(None, sets), key=len, reverse=True) or [set()]
        largest.update(*others)
        total += len(largest) if others else 0
        return largest

    trampoline(free(body))
    return total
