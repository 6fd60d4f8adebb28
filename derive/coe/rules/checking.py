"""Makes the type checker use changed rules.

The checker makes each step by our rule, which also finds what the class table says. Where the rule
is changed, that step is then made again by the interpreter. The rules that keep the term (t-sub,
t-imm and the promotions) are applied where ours would be.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Final

from msgspec.structs import replace

from derive.coe.rules import interpreter
from derive.coe.rules import schema as r
from derive.coe.rules.contexts import Obstacle
from derive.coe.rules.interpreter import MODIFIERS, Conclusion, Instance, Premise
from derive.coe.rules.rule import UNLINKING, InterpretedRule, our_rules
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import UNKNOWN, VOID, Type, is_subtype, promoted
from derive.coe.typing import conditions as side
from derive.coe.typing import diagnostics, rules
from derive.coe.typing.calculation import Calculation
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.coercion import Changes, Coercion, Reference
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.judgement import Gamma, Node
from derive.core.context import EMPTY
from derive.core.derivation import PROMOTIONS, Condition, Fresh, Judgement, Sealing, conclude
from derive.core.errors import Code, Diagnostic
from derive.core.links import Links
from derive.pretty.printer import Notation, write_condition

ABSENT: Final[Premise] = Judgement(EMPTY, None, VOID)  # for an optional subterm that is left out

_OPERAND: Final = Demand("operand")
_COERCIONS: Final = {name for name, rule in rules.RULES.items() if not rule.kinds} - {"t-discard"}
_CODES: Final[dict[str, Code]] = {"linearity": "linearity", "seal": "promotion"}


class Applied(Condition, frozen=True):
    """What the changed rule of a step was applied to, so that ours can be applied to the same."""

    instance: Instance


@write_condition.register
def _applied(condition: Applied, n: Notation) -> None:
    return None


class InterpretedChanges(Changes, frozen=True):
    """Changed rules of the Java-like calculus."""

    rules: Mapping[str, InterpretedRule]

    def coercion(
        self,
        c: Calculation,
        table: ClassTable,
        scope: Mapping[str, Type | Reference],
        class_in_memory: Callable[[str], Hashable],
    ) -> Coercion:
        return _ChangedCoercion(self, c, table.system, scope, class_in_memory)


def changes_of(system: str, origin: str, changed: Iterable[InterpretedRule]) -> InterpretedChanges:
    by_name = {rule.name: rule for rule in changed}
    stated = {name: rule.stated for name, rule in by_name.items()}
    return InterpretedChanges(system, origin, stated, by_name)


def instance_of(node: Node, rule: InterpretedRule) -> Instance:
    """The premises and the look-ups of a step that our own rule has made."""
    e, premises = node.subject(s.Term), node.premises
    mentioned = s.mentioned(e)
    x = mentioned.name if mentioned else s.declared(e)
    t = node.type
    lookups = {
        "class": t,
        "result": t,
        "constant": t,
        "variable": node.context.types.get(x or "", t),
    }
    if premises:
        lookups["operand"] = lookups["declared"] = premises[0].type
    if isinstance(e, s.ReturnFrame):
        lookups["variable"] = lookups["declared"] = t
    arguments: Iterable[tuple[int, Type]] = ()
    coeffects: Sequence[Links] = ()
    for condition in node.conditions:
        if isinstance(condition, side.Fields) and isinstance(e, s.FieldAccess | s.FieldAssign):
            lookups["field"] = condition.types[e.field.text]
        elif isinstance(condition, side.Fields):
            arguments = enumerate(condition.types.values(), 1)
        elif isinstance(condition, side.MType):
            mtype = condition.type
            arguments, coeffects = enumerate(mtype.types, 1 - mtype.has_receiver), mtype.coeffects
            if mtype.has_receiver:
                lookups["receiver"] = Type("", mtype.types[0].modifier)
    lookups |= {f"argument {i}": declared for i, declared in arguments}
    return Instance(padded([p.conclusion for p in premises], rule), lookups, coeffects, x)


def lookups_of(node: Node) -> tuple[Condition, ...]:
    """The side conditions of a step that consult the class table."""
    return tuple(c for c in node.conditions if isinstance(c, side.Fields | side.MType))


def padded(premises: Sequence[Premise], rule: InterpretedRule) -> list[Premise]:
    return [*premises, *[ABSENT] * (rule.shape.fixed - len(premises))]


def first_conclusion(rule: InterpretedRule, instance: Instance) -> Conclusion:
    """What the rule would give, with links that are fresh only for this instance."""
    return interpreter.conclude(rule.schema(len(instance.premises)), instance)


class _ChangedCoercion(Coercion):
    def __init__(
        self,
        changes: InterpretedChanges,
        c: Calculation,
        system: str,
        scope: Mapping[str, Type | Reference],
        class_in_memory: Callable[[str], Hashable],
    ) -> None:
        super().__init__(c, system, scope, class_in_memory)
        self._origin, self._rules = changes.origin, changes.rules
        self._unlinking = next(filter(None, map(self._rules.get, UNLINKING)), None)
        self._promotions = [name for name in our_rules(changes.system) if name in PROMOTIONS]

    # Rules that are directed by syntax

    def finish(self, node: Node) -> Node:
        rule = self._rules.get(node.rule)
        if rule is None or UNKNOWN in (node.type, *(p.type for p in node.premises)):
            return self.cut(node)
        instance = instance_of(node, rule)
        if node.failure and self._is_beyond(rule, node, instance):
            return self.cut(node)
        premises = self._premises(rule, node, instance)
        instance = replace(instance, premises=padded([p.conclusion for p in premises], rule))
        return self.cut(self._step(rule, instance, premises, node))

    def _is_beyond(self, rule: InterpretedRule, failed: Node, instance: Instance) -> bool:
        """Whether a failure is of something that the rule does not state, such as a name."""
        e = failed.conclusion.subject
        if isinstance(e, s.Assign):
            x = e.target.name
            if x == "this" or isinstance(self._scope[x], Reference):
                return True
        return first_conclusion(rule.ours, instance).obstacle is None

    def _premises(self, rule: InterpretedRule, node: Node, instance: Instance) -> Sequence[Node]:
        """Checked against the types that the changed rule asks for.

        Where it leaves a premise's type to its side conditions, the premise's own type is tried,
        then the one that our rule asks for, and then each modifier.
        """
        arity = len(instance.premises)
        schema, ours = rule.schema(arity), rule.ours.schema(arity)
        if _demands(schema) == _demands(ours):
            return node.premises
        parts = s.subterms(node.subject(s.Term))
        own = [self._own(p, part) for p, part in zip(node.premises, parts, strict=True)]
        attempts = [[p.type for p in own], [p.type for p in node.premises]]
        if len(set(schema.premises)) < len(schema.premises):  # two must have one type
            attempts.reverse()
        attempts += ([p.type.at(m) if p.type.modifier else p.type for p in own] for m in MODIFIERS)
        first = None
        for types in attempts:
            bindings, _ = interpreter.looked_up(schema, instance)
            premises = []
            for premise, pattern, t in zip(own, schema.premises, types, strict=False):
                needed = interpreter.required(pattern, bindings, t) or t
                premises.append(self.check(premise, needed, _OPERAND))
                interpreter.match(pattern, needed, bindings)
            first = first or premises
            tried = replace(instance, premises=padded([p.conclusion for p in premises], rule))
            is_coerced = all(new.ok or not old.ok for new, old in zip(premises, own, strict=True))
            if is_coerced and first_conclusion(rule, tried).obstacle is None:
                return premises
        return first or ()

    def _own(self, premise: Node, part: s.Term) -> Node:
        """`premise` without the steps that checked it against a type. A run's checks stay."""
        kept = part.type if isinstance(part, s.Checked) else None
        while premise.type != kept and premise.rule in _COERCIONS:
            premise = premise.premises[0]
        return self.cut(premise)

    # Rules that keep the term

    def cut(self, node: Node) -> Node:
        rule = self._unlinking
        if rule is None:
            return super().cut(node)
        if node.rule == rule.name or node.type == UNKNOWN:
            return node
        instance = Instance([node.conclusion])
        tried = first_conclusion(rule, instance)
        if tried.obstacle or (tried.type == node.type and _is_alike(tried.context, node.context)):
            return node
        return self._step(rule, instance, [node], node)

    def discard(self, node: Node) -> Node:
        rule = self._rules.get("t-discard")
        if rule is None or node.type == UNKNOWN:
            return super().discard(node)
        return self.check(
            self._step(rule, Instance([node.conclusion]), [node], node), VOID, _OPERAND
        )

    def check(self, node: Node, expected: Type, demand: Demand) -> Node:
        if node.type == expected or UNKNOWN in (node.type, expected):
            return node
        if not self._subsumes(node.conclusion, expected):
            node = self._promoted(node, expected, demand) or node
        node = self.cut(self._subsumed(node, expected, demand))
        return self._subsumed(node, expected, demand)  # a changed t-imm may have changed the type

    def _subsumes(self, premise: Premise, expected: Type) -> bool:
        rule, found = self._rules.get("t-sub"), interpreter.premise_type(premise)
        if rule is None or found == expected:
            return is_subtype(found, expected)
        tried = first_conclusion(rule, Instance([premise], goal=expected))
        return tried.obstacle is None and tried.type == expected

    def _subsumed(self, node: Node, expected: Type, demand: Demand) -> Node:
        if node.type == expected:
            return node
        rule, holds = self._rules.get("t-sub"), self._subsumes(node.conclusion, expected)
        if rule and holds:
            return self._step(rule, Instance([node.conclusion], goal=expected), [node], node)
        ours = rules.t_sub(self._c, node, expected)
        if holds:
            return ours
        better = promoted(node.type) or node.type
        if not is_subtype(node.type, expected) and not is_subtype(better, expected):
            return ours.failed(diagnostics.mismatch(node, expected, demand))
        message = f"the changed rules cannot take `{node.type}` to `{expected}`"
        notes = (f"{demand} must be `{expected}`", f"the rules are those of {self._origin}")
        failure = Diagnostic("modifier", message, node.span, f"this is `{node.type}`", notes=notes)
        return replace(ours.failed(failure), changed=rule is not None)

    def _promoted(self, node: Node, expected: Type, demand: Demand) -> Node | None:
        """By the first promotion that is for these types, even if a variable blocks it."""
        for name in self._promotions:
            rule = self._rules.get(name)
            if rule is None:
                better = promoted(node.type)
                is_for = name == "t-prom" or (name == "t-recov-iso") == (
                    node.type.modifier == "mut"
                )
                if better and is_for and self._subsumes(_at(node.context, better), expected):
                    promote = self._recover if self._recovery else self._promote
                    return promote(node, expected, demand)
                continue
            schema = rule.schema(1)
            for tried in interpreter.conclusions(schema, Instance([node.conclusion])):
                is_for = tried.obstacle is None or bool(tried.obstacle.name)
                if (
                    is_for
                    and tried.type
                    and self._subsumes(_at(tried.context, tried.type), expected)
                ):
                    return self._promote_by(rule, node, tried.type, expected, demand)
        return None

    def _promote_by(
        self, rule: InterpretedRule, node: Node, goal: Type, expected: Type, demand: Demand
    ) -> Node:
        seals = any(isinstance(part, r.Sealed) for part in r.subformulas(rule.schema(1).context))
        if seals and not self._blockers(node.context, demand):
            groups = self._shared_in_memory(node.context)
            node = rules.t_share(self._c, node, groups) if groups else node
        instance = Instance([node.conclusion], goal=goal)
        return self._step(rule, instance, [node], node, demand, expected)

    # One step

    def _step(
        self,
        rule: InterpretedRule,
        instance: Instance,
        premises: Sequence[Node],
        ours: Node,
        demand: Demand = _OPERAND,
        expected: Type | None = None,
    ) -> Node:
        """The node for a changed rule. `ours` has its subject, and stands in for what fails."""
        c, arity = self._c, len(instance.premises)
        gives = interpreter.conclude(rule.schema(arity), instance, c.fresh_link, c.seal)
        context, steps = (gives.context, gives.steps) if c.has_links else (ours.context, ())
        why = gives.obstacle
        failure = self._failure(rule, why, premises, ours, arity) if why else None
        made = [*(() if rule.is_structural else lookups_of(ours)), Applied(instance)]
        for step in (step for step in steps if isinstance(step, Sealing)):
            made.append(side.FreshSeal(step.seal))
            if blockers := self._blockers(step.operand, demand):
                # A refused promotion seals nothing, so that its failure does not spread.
                context, steps = ours.context, ()
                failure = self._blocked(rule, blockers, premises, ours, expected, demand)
        made += [Fresh(gives.fresh)] if gives.fresh and steps else []
        judgement = Judgement(context, ours.conclusion.subject, gives.type or ours.type)
        node = conclude(
            rule.name, judgement, tuple(premises), ours.span, tuple(made), steps, failure
        )
        return replace(node, changed=True)

    def _failure(
        self, rule: InterpretedRule, why: Obstacle, premises: Sequence[Node], at: Node, arity: int
    ) -> Diagnostic:
        if why.reason == "linearity" and sum(why.name in p.context.types for p in premises) > 1:
            return diagnostics.used_twice(why.name, premises)
        is_plain = why.found and why.needed and why.found.name != why.needed.name
        code = "promotion" if rule.name in PROMOTIONS else _CODES.get(why.reason, "modifier")
        return self._refusal("type" if is_plain else code, rule, rule.explain(why, arity), at)

    def _blocked(
        self,
        rule: InterpretedRule,
        blockers: Sequence[str],
        premises: Sequence[Node],
        at: Node,
        expected: Type | None,
        demand: Demand,
    ) -> Diagnostic:
        x = blockers[0]
        if expected and rule.name == "t-prom" and x in self._blockers(at.context, demand):
            in_memory = isinstance(self._scope.get(x), Reference)
            return diagnostics.promotion_blocked(premises[0], expected, demand, blockers, in_memory)
        return self._refusal(
            "promotion", rule, f"it would seal `{x}`, which keeps its modifier", at
        )

    def _refusal(self, code: Code, rule: InterpretedRule, because: str, at: Node) -> Diagnostic:
        message = f"the changed rule {rule.name} does not apply: {because}"
        line = rule.stated.source.position(rule.stated.span.start)[0]
        return Diagnostic(code, message, at.span, notes=(f"it is stated at {self._origin}:{line}",))


def _demands(schema: r.Schema) -> object:
    """What a rule asks of the types of its premises."""
    return schema.lookups, schema.premises, schema.conditions


def _at(context: Gamma, t: Type) -> Premise:
    return Judgement(context, None, t)


def _is_alike(one: Gamma, other: Gamma) -> bool:
    """Whether two contexts have the same entries, as compact notation shows them."""
    names = [{x: links.name for x, links in c.coeffects.items()} for c in (one, other)]
    return names[0] == names[1] and one.types == other.types
