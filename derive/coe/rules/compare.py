"""Decides whether a stated rule gives what ours gives.

Equal schemas settle it at once. Otherwise both rules are applied to a seeded set of small
instances, and the first on which they differ is shrunk.
"""

import random
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import Final

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.rules.checking import instance_of, lookups_of
from derive.coe.rules.interpreter import (
    Conclusion,
    Instance,
    Premise,
    conclusions,
    looked_up,
    premise_type,
    required,
)
from derive.coe.rules.probes import probes, types_of
from derive.coe.rules.rule import UNLINKING, InterpretedRule, our_rules
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import (
    NOTHING,
    NULL,
    PRIMITIVES,
    VOID,
    Type,
    has_links,
    is_subtype,
)
from derive.coe.type_checker import check_source
from derive.coe.typing.judgement import Gamma, Node
from derive.coe.typing.program import main_of, methods_of
from derive.coe.typing.sharing import result_class
from derive.core.context import EMPTY, Context
from derive.core.derivation import PROMOTIONS, Condition, Judgement
from derive.core.links import RES, RESULT, Link, Links
from derive.core.source import Source

INSTANCES: Final = 600  # that two rules must agree on

_CANDIDATES: Final = 150  # differing instances, among which to look for one that claims more
_SHRUNK: Final = 8  # of those, to find the one to show
_VARIABLES: Final = ("x", "y", "z", "w")
_FIRST_LINK: Final = 100  # above those of any signature in a probe


class Trial(Struct, frozen=True, eq=False):
    """An instance of a rule, and a term that it could be about."""

    term: s.Term
    instance: Instance
    lookups: tuple[Condition, ...] = ()  # as a derivation shows them


def differs(rule: InterpretedRule) -> bool:
    return any(_differing(rule))


def difference(rule: InterpretedRule) -> Trial | None:
    """A small, natural instance on which the rule differs from ours: at best, by claiming more."""
    differing = list(islice(_differing(rule), _CANDIDATES))
    bolder = [trial for trial in differing if is_bolder(rule, trial.instance)]
    shows = partial(is_bolder if bolder else _differs_at, rule)
    oddness = partial(_oddness, rule)
    best = sorted(bolder or differing, key=oddness)[:_SHRUNK]
    return min((_shrunk(trial, shows) for trial in best), key=oddness, default=None)


def _oddness(rule: InterpretedRule, trial: Trial) -> int:
    """How much in an instance would distract a reader from the difference."""
    score = 0
    for premise in trial.instance.premises:
        t, context = premise_type(premise), premise.context or EMPTY
        score += sum(1 + (u.modifier != "mut") for u in context.types.values())
        score += 2 * (t.modifier not in ("mut", None)) + 4 * (t in (NULL, NOTHING, VOID))
        # A derivation would have used t-imm on such a premise.
        score += 6 * bool(t.is_immutable and result_class(context) and not rule.is_structural)
    return score


def _differing(rule: InterpretedRule) -> Iterator[Trial]:
    if rule.schemas() != rule.ours.schemas():
        tried = trials(rule.name, rule.system, INSTANCES)
        yield from (trial for trial in tried if _differs_at(rule, trial.instance))


def _differs_at(rule: InterpretedRule, instance: Instance) -> bool:
    theirs, ours = allowed(rule, instance), allowed(rule.ours, instance)
    return _keys(theirs, rule.system) != _keys(ours, rule.system)


def is_bolder(rule: InterpretedRule, instance: Instance) -> bool:
    """Whether the rule claims more than ours on an instance."""
    return any(claims_more(c, rule, instance) for c in allowed(rule, instance))


def allowed(rule: InterpretedRule, instance: Instance) -> list[Conclusion]:
    found = conclusions(rule.schema(len(instance.premises)), instance)
    return [conclusion for conclusion in found if conclusion.obstacle is None]


def key_of(conclusion: Conclusion, system: str) -> Hashable:
    """What a conclusion says: its types and its sharing classes, whatever their links."""
    t, context = conclusion.type, conclusion.context
    assert t
    if not has_links(system):
        return t
    classes: dict[Link, set[Hashable]] = {RES: {RES}}
    for x, links in context.coeffects.items():
        classes.setdefault(links.name, set()).add((x, context.types[x].modifier))
    return t.name, t.modifier, frozenset(map(frozenset, classes.values()))


def _keys(found: Iterable[Conclusion], system: str) -> set[Hashable]:
    return {key_of(conclusion, system) for conclusion in found}


def claims_more(theirs: Conclusion, rule: InterpretedRule, instance: Instance) -> bool:
    """Whether our rule gives neither `theirs` nor anything with a smaller type or less sharing,
    even with t-sub before it, and a promotion or t-imm after it."""
    schema = rule.ours.schema(len(instance.premises))
    bindings, _ = looked_up(schema, instance)
    raised = []
    for pattern, premise in zip(schema.premises, instance.premises, strict=True):
        t = premise_type(premise)
        needed = required(pattern, bindings, t)
        raised.append(
            replace(premise, type=needed) if needed and is_subtype(t, needed) else premise
        )
    ours = allowed(rule.ours, replace(instance, premises=raised))
    if rule.is_structural:  # it claims nothing by repeating its premise
        ours.append(Conclusion(raised[0].context or EMPTY, premise_type(raised[0])))
    book = our_rules(rule.system)
    for name in (name for name in (*sorted(PROMOTIONS), *UNLINKING) if name in book):
        if any(_implies(conclusion, theirs) for conclusion in ours):
            return False
        steps = [Instance([Judgement(c.context, None, c.type)]) for c in ours]
        ours += (conclusion for step in steps for conclusion in allowed(book[name], step))
    return not any(_implies(conclusion, theirs) for conclusion in ours)


def _implies(strong: Conclusion, weak: Conclusion) -> bool:
    assert strong.type and weak.type
    within = {RES: RES}
    for x, links in strong.context.coeffects.items():
        if x not in weak.context.types:
            return False
        is_sealed = [c.context.types[x].modifier == "seal" for c in (strong, weak)]
        link = weak.context.coeffects[x].name
        if is_sealed == [True, False] or within.setdefault(links.name, link) != link:
            return False
    return is_subtype(strong.type, weak.type)


# Instances


def trials(name: str, system: str, count: int, seed: int = 0) -> Iterator[Trial]:
    """Uses of a rule with all kinds of premises, the smallest first. Many do not satisfy it."""
    rng, uses = random.Random(seed), _uses(name, system)
    for number in range(count):
        trial = uses[number % len(uses)]
        size = min(len(_VARIABLES), 1 + 8 * number // count)
        instance = trial.instance
        if s.mentioned(trial.term) and instance.variable and rng.random() < 0.3:
            # No well-typed probe assigns a capsule, but an inference may.
            t = rng.choice(types_of(system, "B"))
            premises = [replace(premise, type=t) for premise in instance.premises]
            instance = replace(instance, premises=premises, lookups={"variable": t})
        yield replace(trial, instance=_varied(instance, system, size, rng))


@cache
def _uses(name: str, system: str) -> list[Trial]:
    """The steps by our rule in its probes, one for each way that the look-ups can turn out."""
    rule, found = our_rules(system)[name], dict[Hashable, Trial]()
    for probe in probes(name, system):
        main = f"static {probe.result} run() {{ {probe.closed} }}" if probe.result else probe.closed
        report = check_source(Source(probe.classes + main), system)
        for node in (
            n for root in (main_of(report), *methods_of(report).values()) for n in root.walk()
        ):
            if rule.is_structural and isinstance(node.conclusion.subject, s.Term):
                found.setdefault(
                    node.type, Trial(node.subject(s.Term), Instance([node.conclusion]))
                )
            elif node.rule == name and node.ok and not _is_sequence(node):
                instance = instance_of(node, rule)
                keys = [key for key, _ in rule.schema(len(instance.premises)).lookups]
                signature = tuple(links.name for links in instance.coeffects)
                key = (*map(instance.lookups.get, keys), len(node.premises), signature, node.type)
                found.setdefault(key, Trial(node.subject(s.Term), instance, lookups_of(node)))
    return list(found.values())


def _is_sequence(node: Node) -> bool:
    e = node.conclusion.subject
    return isinstance(e, s.Block) and e.local is None


def _varied(instance: Instance, system: str, size: int, rng: random.Random) -> Instance:
    """With other types and contexts for its premises, over at most `size` variables."""
    types = types_of(system, "B") + [Type("B", "seal", 1)] * (system == "modifiers")
    scope = {x: rng.choice([types[0], *types, *types[3:4]]) for x in _VARIABLES[:size]}
    x = instance.variable
    has_receiver = "field" in instance.lookups or "receiver" in instance.lookups
    premises: list[Premise] = []
    for i, premise in enumerate(instance.premises):
        t = premise_type(premise)
        if rng.random() < 1.2 / (1 + len(instance.premises)):
            others = [*types, *PRIMITIVES.values(), NULL, NOTHING, Type("A", "mut")]
            is_alike = t.modifier and ((has_receiver and not i) or rng.random() < 0.8)
            t = replace(rng.choice(types), name=t.name) if is_alike else rng.choice(others)
        visible = dict(scope)
        if x and (i or len(instance.premises) == 1):
            visible[x] = instance.lookups["declared" if i else "variable"]
        context = _context(visible, _FIRST_LINK * (i + 1), rng) if has_links(system) else EMPTY
        is_absent = premise.subject is None
        premises.append(premise if is_absent else Judgement(context, premise.subject, t))
    stated = EMPTY if premises else _context(scope, _FIRST_LINK, rng)
    return replace(instance, premises=premises, stated=stated)


def _context(scope: dict[str, Type], first: Link, rng: random.Random) -> Gamma:
    """Some of the variables, each in the class of the result or in one of two others."""
    classes = [RESULT, RESULT, Links(first), Links(first), Links(first + 1)]
    types = {x: t for x, t in scope.items() if rng.random() < 0.65}
    return Context(types, {x: rng.choice(classes) for x in types})


def _shrunk(trial: Trial, shows: Callable[[Instance], bool]) -> Trial:
    """Without the entries that the difference does not need, and with the usual modifiers."""
    instance = trial.instance
    while smaller := next(filter(shows, _smaller(instance)), None):
        instance = smaller
    return replace(trial, instance=instance)


def _smaller(instance: Instance) -> Iterator[Instance]:
    premises = list(instance.premises)
    contexts = [premise.context or EMPTY for premise in premises]

    def having(changed: Sequence[Gamma]) -> Instance:
        pairs = zip(premises, changed, strict=True)
        return replace(instance, premises=[replace(p, context=c) for p, c in pairs])

    for x in instance.stated.types:
        yield replace(instance, stated=instance.stated.without(x))
    for i, context in enumerate(contexts):
        for x in context.types:
            yield having([*contexts[:i], context.without(x), *contexts[i + 1 :]])
    for x, t in {x: t for c in contexts for x, t in c.types.items()}.items():
        if x != instance.variable and t.modifier not in (None, "mut"):
            usual = {x: t.at("caps" if t.modifier == "seal" else "mut")}
            yield having(
                [
                    Context({**c.types, **usual}, c.coeffects) if x in c.types else c
                    for c in contexts
                ]
            )
