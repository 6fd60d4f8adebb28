"""Which references a configuration's derivation seals, found without making that derivation.

A full derivation costs as much as the memory and the whole term. Here each frame and each waiting
subterm is typed once, by the same rules, and only their sharing classes are composed at each step.
The tests hold the result to that of the full derivation.
"""

from collections.abc import Hashable, Iterable
from math import inf

from msgspec import Struct

from derive.coe import syntax as s
from derive.coe.calculation import Budget
from derive.coe.checker import CheckedProgram
from derive.coe.coercion import Reference
from derive.coe.infer import Inference
from derive.coe.sharing import Gamma, classes
from derive.coe.types import VOID, Type
from derive.derivation import Node
from derive.links import RES
from derive.partition import Partition
from derive.running.frames import Frame
from derive.running.heap import Heap, SharingClass
from derive.trampoline import Recursion, trampoline

_HOLE, _RESULT = "[ ]", "[res]"  # no program can have these names
_REMEMBERED = 200_000


class _Around(Struct, frozen=True, eq=False):
    """What a frame and those outside it do to a term in its hole."""

    groups: tuple[tuple[str, ...], ...]  # over references, _HOLE and _RESULT
    promotes: bool  # the term in the hole
    outer: "_Around | None"  # None if no frame further out promotes
    waiting: frozenset[str]  # sealed within the other subterms, here or further out


class _Remembering(Inference):
    """A term that stays in the configuration keeps its derivation."""

    known: dict[s.Term, Node]

    def infer(self, e: s.Term, discarded: bool = False) -> Recursion[Node]:
        if e not in self.known:
            self.known[e] = yield from super().infer(e, discarded)
        return self.known[e]


class Seals:
    def __init__(self, program: CheckedProgram, heap: Heap) -> None:
        self._heap = heap
        self._scope: dict[str, Type | Reference] = {}
        self._inference = _Remembering(program.table, program.signatures, self._scope, Budget(inf))
        self._inference.known = {}
        self._around: dict[tuple[Frame, Type], _Around] = {}
        self.declare(heap.objects)

    def declare(self, references: Iterable[str]) -> None:
        """Takes note of references that are new, or newly imm."""
        for x in references:
            self._scope[x] = Reference(self._heap.type_of(x), created=True)

    def sealed(self, focus: s.Term, frame: Frame | None) -> frozenset[str]:
        if len(self._inference.known) > _REMEMBERED:
            self._inference.known.clear()
            self._around.clear()
        node = self._derive(focus, frame)
        around = self._around_term(frame, node.type)
        seeds = _sealed_in(node.context).union(around.waiting if around else ())
        found = {self._heap.class_of[x] for x in seeds if x in self._heap.class_of}
        found.update(self._promoted(node.context, around))
        return frozenset().union(*(sharing.members for sharing in found))

    def _derive(self, e: s.Term, frame: Frame | None) -> Node:
        return trampoline(self._inference.infer(e, frame is not None and frame.check == VOID))

    def _around_term(self, frame: Frame | None, t: Type) -> _Around | None:
        new = []
        while frame and (frame, t) not in self._around:
            self._scope[_HOLE] = Reference(t, created=True)
            node = self._derive(frame.fill(s.Var(frame.term.span, _HOLE)), frame.outer)
            new.append((frame, t, node))
            frame, t = frame.outer, node.type
        around = self._around[frame, t] if frame else None
        for frame, t, node in reversed(new):
            around = self._around[frame, t] = _enclose(node, around)
        return around

    def _promoted(self, focus: Gamma, around: _Around | None) -> list[SharingClass]:
        """The classes of memory that are linked to the result of a promotion around the focus."""
        promoted: list[SharingClass] = []
        linked = _Links()
        groups, level = _groups(focus), 0
        while around and (around.promotes or around.outer):
            ports = {_HOLE: level - 1, _RESULT: level}
            for group in groups:
                linked.join(ports.get(x, self._heap.class_of.get(x, x)) for x in group)
            if around.promotes:
                promoted += linked.take(level)
            groups, level, around = around.groups, level + 1, around.outer
        return promoted


class _Links:
    """Joins classes of memory and the results of frames, and hands each class out once."""

    def __init__(self) -> None:
        self._partition: Partition[Hashable] = Partition()
        self._untaken: dict[Hashable, list[SharingClass]] = {}

    def join(self, items: Iterable[Hashable]) -> None:
        roots = list(dict.fromkeys(map(self._partition.find, items)))
        *shorter, longest = sorted(map(self._pop, roots), key=len)
        for untaken in shorter:
            longest += untaken
        self._partition.join(roots)
        self._untaken[roots[0]] = longest

    def take(self, item: Hashable) -> list[SharingClass]:
        root = self._partition.find(item)
        taken, self._untaken[root] = self._pop(root), []
        return taken

    def _pop(self, root: Hashable) -> list[SharingClass]:
        return self._untaken.pop(root, [root] if isinstance(root, SharingClass) else [])


def _enclose(node: Node, outer: _Around | None) -> _Around:
    """`node` derives a frame with a variable in its hole."""
    groups = tuple(group for group in _groups(node.context) if len(group) > 1)
    promotes = _promotes_hole(node)
    waiting = outer.waiting if outer else frozenset()
    if own := _sealed_in(node.context) - {_HOLE}:
        waiting |= own
    elif outer and not promotes and _adds_nothing(groups, outer):
        return outer  # so that a deep recursion on numbers is not walked at every step
    matters = outer is not None and (outer.promotes or outer.outer is not None)
    return _Around(groups, promotes, outer if matters else None, waiting)


def _adds_nothing(groups: tuple[tuple[str, ...], ...], outer: _Around) -> bool:
    return groups == ((_HOLE, _RESULT),) or not (groups or outer.groups or outer.promotes)


def _promotes_hole(node: Node) -> bool:
    while node.premises and node.rule != "t-prom":
        node = next(premise for premise in node.premises if _HOLE in premise.context.types)
    return node.rule == "t-prom"


def _groups(context: Gamma) -> tuple[tuple[str, ...], ...]:
    return tuple(
        (*xs, _RESULT) if name == RES else tuple(xs) for name, xs in classes(context).items()
    )


def _sealed_in(context: Gamma) -> frozenset[str]:
    return frozenset(x for x, t in context.types.items() if t.modifier == "seal")
