"""Checks the paper's theorems on a run, against the memory itself.

Sharing and reachability are found here anew from the objects' fields, by their definitions, and
every configuration gets its full derivation.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property

from derive.coe.eval.reduction import datum
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Type, has_links, has_modifiers, is_subtype
from derive.coe.typing.judgement import Node
from derive.coe.typing.program import main_of
from derive.core.links import RES
from derive.core.run import Run
from derive.core.theorems import TYPES, Instances, State, Theorem, Verifier, keeps_its_type, unless
from derive.support.partition import Partition


class _State(State):
    """A configuration, with what the theorems ask of its memory."""

    @property
    def root(self) -> Node:
        return main_of(self.report)

    @property
    def types(self) -> Mapping[str, Type]:
        return self.root.context.types

    @cached_property
    def objects(self) -> dict[str, tuple[object, ...]]:
        memory: s.Memory = self.root.subject(s.Configuration).memory
        return {o.reference.text: tuple(map(datum, o.values)) for o in memory.objects}

    @cached_property
    def imm(self) -> set[str]:
        return {x for x, t in self.types.items() if t.modifier == "imm"}

    @cached_property
    def sharing(self) -> Partition[str]:
        edges = ((x, y) for x in self.objects for y in self.successors(x))
        return Partition(edge for edge in edges if self.imm.isdisjoint(edge))

    def successors(self, x: str) -> list[str]:
        return [value for value in self.objects[x] if isinstance(value, str)]

    def shares(self, x: str, y: str) -> bool:
        return self.sharing.find(x) == self.sharing.find(y)

    def link(self, x: str) -> int:
        name: int = self.root.context.coeffects[x].name
        return name

    @cached_property
    def result(self) -> str | None:
        """The reference that the run has ended in."""
        e = s.unchecked(self.root.subject(s.Configuration).term)
        return e.name if isinstance(e, s.Var) and self.root.type.modifier else None


def _sharing(first: _State, before: _State, now: _State) -> Iterator[str]:
    for x, y in _pairs(first.objects, now.sharing.find):
        yield unless(first.link(x) == first.link(y), f"`{x}` and `{y}` have come to share")
    for x, y in _pairs(first.objects, now.link):
        yield unless(first.link(x) == first.link(y), f"`{x}` and `{y}` have come to be linked")
    for x in first.objects:
        yield unless(now.link(x) != RES or first.link(x) == RES, f"`{x}` has gained res")


def _modifiers(first: _State, before: _State, now: _State) -> Iterator[str]:
    for x, t in before.types.items():
        yield unless(is_subtype(t, now.types[x]), f"`{x}` went from `{t}` to `{now.types[x]}`")


def _memory(first: _State, before: _State, now: _State) -> Iterator[str]:
    coeffects = now.root.premises[1].context.coeffects
    for x, y in _pairs(now.objects, now.sharing.find):
        same = coeffects[x].name == coeffects[y].name
        yield unless(same, f"`{x}` and `{y}` share, but their coeffects differ")
    for x, y in _pairs(now.objects, lambda x: coeffects[x].name):
        yield unless(now.shares(x, y), f"`{x}` and `{y}` have one coeffect, but do not share")


def _lent(first: _State, before: _State, now: _State) -> Iterator[str]:
    # t-imm cuts the links of an imm result, since nothing can be changed through it.
    if now.result and now.result not in now.imm and first.root.type.modifier != "imm":
        for x in first.objects:
            if first.link(x) != RES:
                yield unless(not now.shares(x, now.result), f"`{x}` shares with the result")


def _capsule(first: _State, before: _State, now: _State) -> Iterator[str]:
    if now.result and first.root.type.modifier == "caps":
        yield ""
        for x in first.objects:
            if first.types[x].modifier == "mut" and now.shares(x, now.result):
                yield f"the capsule `{now.result}` shares with the mut reference `{x}`"
    # A value that is bound or passed as a capsule is the only way in to its sharing class.
    for capsule in now.step.capsules if now.step else ():
        uses = _uses(before.root) + Counter(
            x for x, t in first.types.items() if t.modifier == "mut"
        )
        uses[capsule] -= 1
        others = [x for x in +uses if before.shares(x, capsule)]
        yield f"the capsule `{capsule}` can also be reached from `{others[0]}`" if others else ""


def _immutable(first: _State, before: _State, now: _State) -> Iterator[str]:
    reached, todo = set(before.imm), list(before.imm)
    while todo:
        new = set(before.successors(todo.pop())) - reached
        reached |= new
        todo += new
    for x in sorted(reached):
        yield unless(now.objects[x] == before.objects[x], f"`{x}` has changed")


_THEOREMS: tuple[tuple[str, str, Callable[[str], bool], Instances[_State]], ...] = (
    (*TYPES, bool, keeps_its_type),
    ("sharing", "no sharing appears that the first context did not allow", has_links, _sharing),
    ("modifiers", "modifiers only increase", has_modifiers, _modifiers),
    ("memory", "the coeffects of memory are exactly its sharing relation", has_links, _memory),
    ("lent", "a lent reference does not share with the result", has_links, _lent),
    ("capsule", "a capsule shares with no earlier mut reference", has_modifiers, _capsule),
    ("immutable", "nothing reachable from an imm reference changes", has_modifiers, _immutable),
)


def verifier(run: Run) -> Verifier[_State]:
    theorems = [
        Theorem(name, statement, instances)
        for name, statement, applies, instances in _THEOREMS
        if applies(run.first.system)
    ]
    has_memory = run.report(0).select().node.rule == "t-conf"
    return Verifier(run, _State, theorems if has_memory else theorems[:1])


def _pairs(references: Iterable[str], key: Callable[[str], object]) -> Iterator[tuple[str, str]]:
    """Each reference with the first one that has its key."""
    first: dict[object, str] = {}
    return ((first.setdefault(key(x), x), x) for x in references)


def _uses(root: Node) -> Counter[str]:
    """How often each reference occurs in the configuration's term."""
    uses: Counter[str] = Counter()
    todo = [(root.premises[0], frozenset(root.premises[0].context.types))]
    while todo:
        node, free = todo.pop()
        if node.rule == "t-var":
            uses.update(free)
        for premise in node.premises:
            inner = free & premise.context.types.keys()
            e = node.conclusion.subject
            if isinstance(e, s.Block) and e.local and premise in node.premises[1:]:
                inner -= {e.local.name.text}
            todo.append((premise, frozenset(inner)))
    return uses
