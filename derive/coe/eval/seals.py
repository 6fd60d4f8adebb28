"""Which references a configuration's derivation seals, found without making that derivation.

A full derivation costs as much as the memory and the whole term. Here each frame and each waiting
subterm is typed once, by the same rules, and only their sharing classes are composed at each step.
The tests hold the result to that of the full derivation.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.eval.frames import Frame
from derive.coe.eval.heap import Heap, SharingClass
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import VOID, Type
from derive.coe.typing.calculation import Budget
from derive.coe.typing.coercion import Reference
from derive.coe.typing.infer import TypeChecker
from derive.coe.typing.judgement import Gamma, Node
from derive.coe.typing.program import CheckedProgram
from derive.coe.typing.sharing import classes
from derive.core.links import RES
from derive.support.trampoline import Recursion, trampoline

_HOLE = "[ ]"  # no program can have this name
_REMEMBERED = 200_000
_NONE: frozenset[str] = frozenset()


class _LinkedSet(Struct, frozen=True):
    """A sharing class of a context, which may have the hole and the result in it."""

    references: frozenset[str] = _NONE
    variables: frozenset[str] = _NONE  # held ones, and `return`
    has_hole: bool = False
    has_result: bool = False

    def __or__(self, other: "_LinkedSet") -> "_LinkedSet":
        return _LinkedSet(
            self.references | other.references,
            self.variables | other.variables,
            self.has_hole or other.has_hole,
            self.has_result or other.has_result,
        )

    def overlaps(self, other: "_LinkedSet") -> bool:
        apart = self.references.isdisjoint(other.references)
        return not (apart and self.variables.isdisjoint(other.variables))

    @property
    def links_anything(self) -> bool:
        return len(self.references) + len(self.variables) + self.has_hole + self.has_result > 1


class _Around(Struct, frozen=True, eq=False):
    """What a frame and those outside it do to a term in its hole."""

    groups: tuple[_LinkedSet, ...]
    promotes: bool  # the term in the hole
    outer: "_Around | None"  # None if no frame further out promotes
    waiting: frozenset[str]  # sealed within the other subterms, here or further out
    declares: frozenset[str]  # the variables of class types whose scope is the hole


class _Remembering(TypeChecker):
    """A term that stays in the configuration keeps its derivation."""

    known: dict[s.Term, Node]

    def lookup(self, e: s.Var) -> Type | Reference | None:
        """A frame is typed apart from the blocks around it."""
        return e.held or super().lookup(e)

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
        self._classes: set[SharingClass] = set()
        self._sealed: set[str] = set()
        self.declare(heap.objects)

    def declare(self, references: Iterable[str]) -> None:
        """Takes note of references that are new, or newly imm."""
        for x in references:
            self._scope[x] = Reference(self._heap.type_of(x), created=True)

    def changes(self, focus: s.Term, frame: Frame | None) -> tuple[list[str], list[str]]:
        """The references that have gained a seal since the last call, and those that lost one."""
        classes, class_of = self._sealed_classes(focus, frame), self._heap.class_of
        suspects = self._heap.take_moved().union(*(c.members for c in classes ^ self._classes))
        now = {x for x in suspects if class_of.get(x) in classes}
        added, removed = now - self._sealed, (suspects - now) & self._sealed
        self._classes = classes
        self._sealed ^= added | removed
        return sorted(added), sorted(removed)

    def _sealed_classes(self, focus: s.Term, frame: Frame | None) -> set[SharingClass]:
        if len(self._inference.known) > _REMEMBERED:
            self._inference.known.clear()
            self._around.clear()
        node = self._derive(focus, frame)
        around = self._around_term(frame, node.type)
        seeds = _sealed_in(node.context).union(around.waiting if around else ())
        return self._in_memory(seeds) | self._promoted(self._groups(node.context), around)

    def _in_memory(self, references: Iterable[str]) -> set[SharingClass]:
        return set(filter(None, map(self._heap.class_of.get, references)))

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
            around = self._around[frame, t] = self._enclose(frame, node, around)
        return around

    def _enclose(self, frame: Frame, node: Node, outer: _Around | None) -> _Around:
        """`node` derives `frame` with a variable in its hole."""
        groups, declares = _with_variable(frame, self._groups(node.context))
        waiting = outer.waiting if outer else _NONE
        if own := _sealed_in(node.context) - {_HOLE}:
            waiting |= own
        # The frames between two promotions are fused, so that a deep recursion is not walked at
        # every step. That cannot be done if this one hides a variable from further out.
        if outer and not outer.promotes:
            free = (group.variables - outer.declares for group in outer.groups)
            if not declares or all(map(declares.isdisjoint, free)):
                groups = _fused(groups, declares, outer.groups)
                declares, outer = declares | outer.declares, outer.outer
        matters = outer is not None and (outer.promotes or outer.outer is not None)
        return _Around(groups, _promotes_hole(node), outer if matters else None, waiting, declares)

    def _groups(self, context: Gamma) -> tuple[_LinkedSet, ...]:
        """The sharing classes that link anything."""
        groups = []
        for name, members in classes(context).items():
            if len(members) > 1 or name == RES:
                references = frozenset(filter(self._heap.objects.__contains__, members))
                variables = frozenset(members) - references - {_HOLE}
                groups.append(_LinkedSet(references, variables, _HOLE in members, name == RES))
        return tuple(groups)

    def _promoted(self, groups: Sequence[_LinkedSet], around: _Around | None) -> set[SharingClass]:
        """The classes of memory that are linked to the result of a promotion around the focus."""
        promoted: set[SharingClass] = set()
        result: set[SharingClass] = set()
        apart: list[set[SharingClass]] = []
        # A held variable links the groups that it is in, like a class of memory with no members.
        variables: defaultdict[str, SharingClass] = defaultdict(lambda: SharingClass(set()))
        declared = _NONE
        while around and (around.promotes or around.outer):
            hole, result = result, set()
            for group in groups:
                linked = self._in_memory(group.references)
                linked.update(variables[x] for x in group.variables)
                if group.has_hole:
                    hole |= linked
                    linked, hole = hole, set()
                if group.has_result:
                    result = linked
                elif len(linked) > 1:
                    apart.append(linked)
            apart += [hole] if len(hole) > 1 else []
            for x in declared:
                variables.pop(x, None)
            if around.promotes:
                _share(result, apart)
                promoted |= result
            groups, declared, around = around.groups, around.declares, around.outer
        return promoted


def _share(result: set[SharingClass], apart: list[set[SharingClass]]) -> None:
    """t-share: moves into `result` the groups that have a class of memory in common with it."""
    while joining := [group for group in apart if not group.isdisjoint(result)]:
        apart[:] = [group for group in apart if group.isdisjoint(result)]
        result.update(*joining)


def _with_variable(
    frame: Frame, groups: tuple[_LinkedSet, ...]
) -> tuple[tuple[_LinkedSet, ...], frozenset[str]]:
    """Adds the link of the variable that `frame` declares, which only the term in its hole uses."""
    match frame.term:
        case s.Held(local=s.Variable(written=t, name=x), init=value) if t.type.modifier:
            held = frozenset([value.name] if isinstance(value, s.Var) else ())
            declared = frozenset([x.text])
            return (*groups, _LinkedSet(held, declared)), declared
        case s.ReturnFrame(result=t) if t.type.modifier:
            has_hole = any(group.has_hole and group.has_result for group in groups)
            declared = frozenset([s.RETURN])
            return (_LinkedSet(_NONE, declared, has_hole, has_result=True),), declared
    return groups, _NONE


def _fused(
    inner: Sequence[_LinkedSet], declares: frozenset[str], outer: Sequence[_LinkedSet]
) -> tuple[_LinkedSet, ...]:
    """The groups of one frame in the hole of another. The inner one `declares` some variables."""
    groups = []
    between = _LinkedSet()  # the result of the inner frame, which is the hole of the outer one
    for group in outer:
        if declares & group.variables:
            group = replace(group, variables=group.variables - declares)
        if group.has_hole:
            between = replace(group, has_hole=False)
        else:
            groups.append(group)
    for group in inner:
        if group.has_result:
            between |= replace(group, has_result=False)
    for group in (between, *(group for group in inner if not group.has_result)):
        apart = []
        for other in groups:
            if group.overlaps(other):
                group |= other
            else:
                apart.append(other)
        groups = [*apart, group]
    return tuple(group for group in groups if group.links_anything)


def _promotes_hole(node: Node) -> bool:
    while node.premises and node.rule != "t-prom":
        node = next(premise for premise in node.premises if _HOLE in premise.context.types)
    return node.rule == "t-prom"


def _sealed_in(context: Gamma) -> frozenset[str]:
    return frozenset(x for x, t in context.types.items() if t.modifier == "seal")
