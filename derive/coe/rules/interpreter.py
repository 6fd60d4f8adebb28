"""Applies a rule's schema to an inference: it computes a conclusion, or says why there is none.

A rule may leave something open, such as the type of t-sub or a link that need not be fresh. It then
has several conclusions, of which the first says the most: the least type, and the least sharing.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, product
from typing import Final, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.rules import schema as r
from derive.coe.rules.contexts import ContextAlgebra, Obstacle
from derive.coe.syntax.types import NULL, PRIMITIVES, Modifier, Type, is_subtype, join
from derive.coe.typing.judgement import Gamma, Step
from derive.core.context import EMPTY, Context
from derive.core.derivation import Judgement
from derive.core.links import NO_LINKS, RES, RESULT, Link, Links

Premise: TypeAlias = Judgement[Type, Links]
Bindings: TypeAlias = dict[r.Metavariable, Type]

MODIFIERS: Final[tuple[Modifier, ...]] = ("caps", "mut", "imm", "read")  # the least first


class Instance(Struct, frozen=True, eq=False):
    """All that a rule is applied to. Two premises have no link in common, but for res.

    `lookups` has what the term and the class table give, of: `declared`, `class`, `field`,
    `argument 1` and so on, `receiver` (a modifier), `result`, `operand`, `constant`, `variable`.
    """

    premises: Sequence[Premise]
    lookups: Mapping[str, Type] = {}
    coeffects: Sequence[Links] = ()  # of a method's parameters, one for each premise
    variable: str | None = None  # that the term names or declares
    goal: Type | None = None  # the type that is wanted, for a rule that leaves it open
    stated: Gamma = EMPTY  # and the context


class Conclusion(Struct, frozen=True, eq=False):
    """What a rule gives. With an `obstacle` it does not apply, and this is what it would give."""

    context: Gamma
    type: Type | None
    steps: tuple[Step, ...] = ()
    fresh: tuple[Link, ...] = ()
    obstacle: Obstacle | None = None


def conclude(
    schema: r.Schema,
    instance: Instance,
    link: Callable[[], Link] | None = None,
    seal: Callable[[], int] = lambda: 1,
) -> Conclusion:
    """The first conclusion that the rule allows, or else the reason why it allows none.

    `link` and `seal` make fresh ones. Without them, those are fresh only for this instance.
    """
    refused, with_fresh_links = None, replace(schema, fresh=(True,) * len(schema.fresh))
    for conclusion in conclusions(with_fresh_links, instance, link, seal):
        if conclusion.obstacle is None:
            return conclusion
        refused = refused or conclusion
    assert refused
    return refused


def conclusions(
    schema: r.Schema,
    instance: Instance,
    link: Callable[[], Link] | None = None,
    seal: Callable[[], int] = lambda: 1,
) -> Iterator[Conclusion]:
    """One for each way to choose what the rule leaves open. There is at least one."""
    typings = list(_typings(schema, instance))
    allowed = [(t, None) for t, obstacle in typings if obstacle is None] or typings[:1]
    used = _links_in(instance)
    link = link or count(max(used, default=RES) + 1).__next__
    fresh = [link() for _ in schema.fresh]
    formulas = list(r.subformulas(schema.context))
    number = seal() if any(isinstance(part, r.Sealed) for part in formulas) else 1
    is_arbitrary = r.AnyContext() in formulas and instance.stated.types
    for chosen in _choices(fresh, schema.fresh, used):
        for arbitrary in (EMPTY, instance.stated) if is_arbitrary else (EMPTY,):
            evaluator = _Evaluator(schema, instance, chosen, number, arbitrary)
            context = evaluator.context(schema.context)
            steps, undefined = tuple(evaluator.algebra.steps), evaluator.algebra.obstacle
            for bindings, obstacle in allowed:
                obstacle = obstacle or undefined or evaluator.unmet(bindings)
                t = evaluate(schema.type, bindings)
                if t is None:
                    obstacle = obstacle or Obstacle("undefined")
                elif instance.goal not in (None, t) and schema.open:
                    obstacle = obstacle or Obstacle("goal")
                yield Conclusion(context, t, steps, tuple(fresh), obstacle)


def _choices(
    fresh: list[Link], must_be_fresh: Sequence[bool], used: Sequence[Link]
) -> Iterator[list[Link]]:
    """The fresh links, and then those with another link for one, or all, of the free ones."""
    yield fresh
    free = [i for i, is_fresh in enumerate(must_be_fresh) if not is_fresh]
    for places in [[i] for i in free] + [free] * (len(free) > 1):
        for other in (RES, *used, fresh[places[0] - 1]):
            yield [other if i in places else link for i, link in enumerate(fresh)]


def _links_in(instance: Instance) -> list[Link]:
    contexts = [p.context or EMPTY for p in instance.premises] + [instance.stated]
    sets = [links for context in contexts for links in context.coeffects.values()]
    return sorted({links.name for links in (*sets, *instance.coeffects) if links.name > RES})


# Types


def evaluate(formula: r.TypeFormula, bindings: Bindings) -> Type | None:
    """None if it has a metavariable that is not bound, or is undefined, as read[σ] is."""
    if isinstance(formula, Type):
        return formula
    if isinstance(formula, r.Metavariable):
        return bindings.get(formula)
    base, by = evaluate(formula.base, bindings), evaluate(formula.modifier, bindings)
    if base is None or by is None or by.modifier is None:
        return None
    if base.modifier is None:
        return base
    if isinstance(formula, r.Modified) or base.modifier == "mut":
        return base.at(by.modifier, by.seal)
    if base.modifier != "read":
        return base
    if by.modifier == "seal":
        return None
    return base.at("imm") if by.modifier in ("imm", "caps") else base


def match(pattern: r.TypeFormula, t: Type, bindings: Bindings) -> bool:
    """Whether `t` has the form of `pattern`, as far as that can be told yet. Adds to `bindings`."""
    if isinstance(pattern, r.Metavariable) and pattern not in bindings:
        bindings[pattern] = t
        return pattern.sort != "primitive" or t.name in PRIMITIVES
    known = evaluate(pattern, bindings)
    if known is not None:
        return (known.name, known.modifier) == (t.name, t.modifier)
    if not isinstance(pattern, r.Modified):
        return True
    if t.modifier is None:
        return evaluate(pattern.base, bindings) == t
    base = evaluate(pattern.base, bindings)
    is_class = base.name == t.name if base else match(pattern.base, t.at("mut"), bindings)
    return is_class and match(pattern.modifier, Type("", t.modifier, t.seal), bindings)


def looked_up(schema: r.Schema, instance: Instance) -> tuple[Bindings, Obstacle | None]:
    bindings: Bindings = {}
    for key, pattern in schema.lookups:
        if not match(pattern, instance.lookups[key], bindings):
            return bindings, Obstacle("lookup", key, found=instance.lookups[key])
    return bindings, None


def required(pattern: r.TypeFormula, bindings: Bindings, own: Type) -> Type | None:
    """The type that a premise must have, if `pattern` says, given the type that it has."""
    if isinstance(pattern, r.Modified) and own.modifier and not evaluate(pattern.base, bindings):
        pattern = r.Modified(own, pattern.modifier)
    return evaluate(pattern, bindings)


def _typings(schema: r.Schema, instance: Instance) -> Iterator[tuple[Bindings, Obstacle | None]]:
    bindings, obstacle = looked_up(schema, instance)
    types = [premise_type(premise) for premise in instance.premises]
    obstacle = obstacle or _mismatch(schema, types, bindings)
    if obstacle or not schema.open:
        yield bindings, obstacle or _mismatch(schema, types, bindings, again=True)
        return
    known = [*filter(None, [instance.goal]), *types, *instance.lookups.values()]
    found = False
    for values in product(*(_domain(v.sort, known) for v in schema.open)):
        chosen, found = bindings | dict(zip(schema.open, values, strict=True)), True
        yield chosen, _mismatch(schema, types, chosen, again=True)
    if not found:
        yield bindings, Obstacle("undefined")


def _mismatch(
    schema: r.Schema, types: Sequence[Type], bindings: Bindings, again: bool = False
) -> Obstacle | None:
    """The first premise of the wrong type. A T[m] is known only once all else has been matched."""
    for index, (pattern, t) in enumerate(zip(schema.premises, types, strict=True)):
        needed = required(pattern, bindings, t)
        if not match(pattern, t, bindings) or (again and needed is None):
            return Obstacle("premise", premise=index, found=t, needed=needed)
    return None


def _domain(sort: r.Sort, known: Sequence[Type]) -> list[Type]:
    """The values to try for an open metavariable. Other classes than the `known` add nothing."""
    if sort == "modifier":
        return [*(Type("", modifier) for modifier in MODIFIERS), Type("", "seal")]
    classes = list(dict.fromkeys(t.at("mut") for t in known if t.modifier and t.name))
    if sort != "type":
        return classes if sort == "class" else list(PRIMITIVES.values())
    others = (c.at(modifier) for c in classes for modifier in MODIFIERS)
    return list(dict.fromkeys([*(t for t in known if t.name), *others, *PRIMITIVES.values()]))


def premise_type(premise: Premise) -> Type:
    assert isinstance(premise.type, Type)
    return premise.type


# Contexts and side conditions


class _Evaluator:
    """Evaluates one rule's formulas, once its links are chosen."""

    def __init__(
        self, schema: r.Schema, instance: Instance, links: Sequence[Link], seal: int, any: Gamma
    ) -> None:
        self.algebra = ContextAlgebra()
        self._schema, self._instance, self._seal, self._arbitrary = schema, instance, seal, any
        self._links = [Links(link) if link != RES else RESULT for link in links]

    def context(self, formula: r.ContextFormula) -> Gamma:
        x, algebra = self._instance.variable, self.algebra
        match formula:
            case r.PremiseContext(index):
                context = self._instance.premises[index].context or EMPTY
                return context.without(x) if index == self._schema.binder else context
            case r.AnyContext():
                return self._arbitrary.without(x)
            case r.VariableEntry():
                assert x is not None
                links = algebra.union(self._scalars(formula.links))
                t = self._instance.lookups["variable"]
                return EMPTY if links is NO_LINKS else Context({x: t}, {x: links})
            case r.Scaled():
                return algebra.times(self._scalars(formula.links), self.context(formula.operand))
            case r.Summed():
                return algebra.plus(list(map(self.context, formula.operands)), formula.is_linear)
            case r.Sealed():
                return algebra.seal(self.context(formula.operand), self._seal)
            case r.Hidden():
                return self.context(formula.operand).without(x)

    def _scalars(self, formula: r.LinkFormula) -> tuple[Links, ...]:
        return tuple(map(self._scalar, formula))

    def _scalar(self, term: r.LinkTerm) -> Links:
        match term.kind:
            case "empty":
                return NO_LINKS
            case "res":
                return RESULT
            case "link":
                return self._links[term.index]
            case "parameter":
                return self._instance.coeffects[term.index]
            case "binder":
                context = self._instance.premises[term.index].context or EMPTY
                return context.coeffects.get(self._instance.variable or "", NO_LINKS)

    def unmet(self, bindings: Bindings) -> Obstacle | None:
        """The first side condition that fails."""
        for index, condition in enumerate(self._schema.conditions):
            culprits = [self._first_failure(tests, bindings) for tests in condition.alternatives]
            if None not in culprits:
                return Obstacle("condition", culprits[0] or "", condition=index)
        return None

    def _first_failure(self, tests: Sequence[r.Test], bindings: Bindings) -> str | None:
        """None if all hold, and otherwise the variable that is to blame, or ""."""
        bindings = dict(bindings)  # `T = C^imm` says what C is, for this alternative alone
        for test in tests:
            if isinstance(test, r.Excluded):
                types = (e for part in test.contexts for e in self.context(part).types.items())
                if x := next((x for x, t in types if t.modifier in test.modifiers), None):
                    return x
            elif not self._passes(test, bindings):
                return ""
        return None

    def _passes(self, test: r.Related | r.HasResult | r.Included, bindings: Bindings) -> bool:
        if isinstance(test, r.HasResult):
            return (self.algebra.union(self._scalars(test.links)).name == RES) == test.holds
        if isinstance(test, r.Included):
            return self.context(test.inner).types.keys() <= self.context(test.outer).types.keys()
        left, right = evaluate(test.left, bindings), evaluate(test.right, bindings)
        if left is None:
            return False
        if test.relation in ("=", "≠"):
            is_defined = right is not None or not isinstance(test.right, r.Combined)
            return is_defined and match(test.right, left, bindings) == (test.relation == "=")
        if right is None:
            return False
        if test.relation == "⊔":
            return join(left, right) is not None
        # null is caps at every class, and so is not below a sealed type. The checker's subtyping
        # never meets that case, since no term of a program has a sealed type.
        return is_subtype(left, right) and not (left == NULL and right.modifier == "seal")
