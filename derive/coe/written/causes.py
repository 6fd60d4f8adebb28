"""Why a step of the Java-like calculus is wrong: the likely cause, where one is plain."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from derive.audit import kernel as k
from derive.audit.conditions import worded
from derive.coe.typing.judgement import Node
from derive.coe.written.search import Goal, Options, Proof, ProofSearch
from derive.core.derivation import failures
from derive.written import logic as generic
from derive.written.lexer import link_text
from derive.written.logic import Cause
from derive.written.statements import Typed

Logic: TypeAlias = generic.Logic[k.Type, int]
Slip: TypeAlias = generic.Mistake[k.Type, int]

_HAVE_FRESH_LINKS = (
    "t-block", "t-invk", "t-static", "t-prim", "t-imm", "t-imm-ref", "t-mem", "t-eq", "t-if-void",
    "t-while", "t-discard",
)  # fmt: skip
_NOT_ITS_SIGNATURE = Cause(
    "this is not the method's signature",
    "a parameter has its annotation, or else the least links that the body needs",
)
_RESULT = ""  # in place of a variable


def of_slip(logic: Logic, rules: k.Objects, slip: Slip) -> Cause | None:
    unmet, x = slip.unmet, slip.unmet.name
    match unmet.condition:
        case "class" | "lacks" | "adds" if slip.gives and slip.rule == "t-meth":
            return _NOT_ITS_SIGNATURE
        case "class" if slip.gives:
            return _of_links(logic, rules, slip, slip.gives.context)
        case "lacks":
            return _lacking(slip, x)
        case "adds" if slip.claim.term.kind in ("memory", "conf"):
            return _not_in_memory(x)
        case "adds":
            message = f"`{x}` has links here, and the rule gives it none"
            note = "a variable that the term does not use has ∅, or no entry"
            return Cause(message, note, variable=x)
        case "entry" if isinstance(unmet.needed, k.Type) and isinstance(unmet.found, k.Type):
            return _of_entry(logic, slip, x, unmet.found, unmet.needed)
        case "linearity":
            types = (p.context[x][0] for p in slip.premises if x in p.context)
            is_capsule = any(t.modifier == "caps" for t in types)
            message = f"the {'capsule' if is_capsule else 'sealed reference'} `{x}` is used twice"
            note = "⊕ is undefined where a caps or sealed variable is in both of its operands"
            hint = "put it in a mut variable first, and use that" if is_capsule else ""
            return Cause(message, note, hint, x)
        case "promotion":
            message = f"`{x}` is read and is linked to the result, so it cannot be sealed"
            return Cause(message, "read[σ] is undefined", variable=x)
        case "sort" if slip.rule in ("t-imm", "t-prim"):
            message = f"`{_type(logic, unmet.found)}` is not {unmet.needed}"
            return Cause(message, "what can be changed through the result keeps its `res`")
        case "share":
            note = "t-share links only references that share in the memory of a t-conf below it"
            return Cause(f"nothing lets `{x}` gain a link", note, variable=x)
        case "rule" if slip.rule in ("t-prim", "t-imm") and rules.system != "standard":
            other = "sharing" if slip.rule == "t-prim" else "modifiers"
            message = f"{slip.rule} is not a rule of the system {rules.system}"
            return Cause(message, f"it is a rule of the system {other}")
    return None


def _type(logic: Logic, t: object) -> str:
    return logic.grammar.type_text(Typed(t)) if isinstance(t, k.Type) else str(t)


def _not_in_memory(x: str) -> Cause:
    note = "the context of a memory has just its references"
    return Cause(f"`{x}` is not in the memory", note, variable=x)


def _lacking(slip: Slip, x: str) -> Cause:
    if x not in slip.statement.context.entries:
        return Cause(f"the context lacks `{x}`", variable=x)
    note = "a variable that occurs in the term never has ∅"
    if slip.rule in ("t-block", "t-invk", "t-static"):
        note = "the fresh link was lost: it is what keeps the sharing of a value that is not used"
    elif slip.rule in ("t-prim", "t-imm"):
        note = "the rule puts a fresh link in the place of `res`, and not nothing"
    return Cause(f"`{x}` has ∅, where it must have a link", note, variable=x)


def _of_entry(logic: Logic, slip: Slip, x: str, found: k.Type, needed: k.Type) -> Cause:
    message = f"`{x}` has the type `{_type(logic, needed)}`, and not `{_type(logic, found)}`"
    if slip.rule == "t-prom" and found.name == needed.name and needed.modifier == k.SEAL:
        note = "Γ[σ] seals each mut variable that is linked to the result"
        return Cause(f"`{x}` is not sealed", note, variable=x)
    if found.name == needed.name and found.modifier == k.SEAL:
        note = "only t-prom seals, and only the mut variables that are linked to the result"
        return Cause(f"`{x}` is sealed, and should not be", note, variable=x)
    return Cause(message, variable=x)


def _split(context: k.Context, by: k.Context) -> tuple[str, str] | None:
    """A variable, and the result or another, that share in `context` and not in `by`."""
    first = {k.RES: (_RESULT, k.RES)}
    for x, (_, link) in context.items():
        if x in by:
            other, theirs = first.setdefault(link, (x, by[x][1]))
            if theirs != by[x][1]:
                return x, other
    return None


def _pair(x: str, other: str) -> str:
    return f"`{other}` and `{x}`" if other else f"`{x}` and the result"


def _of_links(logic: Logic, rules: k.Objects, slip: Slip, due: k.Context) -> Cause | None:
    stated = logic.closed(slip.statement.context)  # the claim has its holes filled
    if hidden := _split(due, stated):
        x, other = hidden
        if through := _closure_through(rules, slip, x, other):
            note = f"`{through}` is in two premises, so the sum joins what it is linked to in each"
            return Cause(f"closure was skipped: {_pair(x, other)} share", note, variable=x)
        if not other:
            rule = (
                "t-imm, at a primitive or imm" if rules.has_modifiers else "t-prim, at a primitive"
            )
            note = f"only {rule} type, takes the link with the result away"
            return Cause(f"`res` was dropped from `{x}`", note, variable=x)
        return Cause(f"{_pair(x, other)} share, so they must have a link in common", variable=x)
    if not (extra := _split(stated, due)):
        return None
    x, other = extra
    entry = slip.statement.context.entries.get(x)
    links = (
        [link for link in entry.scalar.members if link != "res"] if entry and entry.scalar else []
    )
    is_sum = slip.rule in _HAVE_FRESH_LINKS or len(slip.premises) > 1
    if other and links and is_sum and not _share_above(slip, x, other):
        theirs = slip.statement.context.entries[other].scalar
        link = link_text(next((n for n in links if theirs and n in theirs.members), links[0]))
        message = f"the link {link} is not fresh: it joins {_pair(x, other)}, which do not share"
        return Cause(message, help="give each of the two a link of its own", variable=x)
    note = "no rule adds sharing: a conclusion has exactly the classes that its rule gives"
    if not other and slip.rule in _HAVE_FRESH_LINKS and _share_above(slip, x, other):
        note = "the product puts its scalar in the place of that premise's `res`"
    return Cause(f"{_pair(x, other)} do not share", note, variable=x)


def _share_above(slip: Slip, x: str, other: str) -> bool:
    for context in (premise.context for premise in slip.premises if x in premise.context):
        if context[x][1] == (context.get(other, (None, -1))[1] if other else k.RES):
            return True
    return False


def _pointwise(
    rules: k.Objects, rule: str, claim: k.J, premises: Sequence[k.J]
) -> dict[str, set[int]]:
    """The links of each variable before the rule's sum is closed, if it has one."""
    if len(premises) < 2 or rule == "t-mem":
        return {}
    if rule == "t-conf":  # which asks that the memory has each variable under its own name
        summed = k.plus(
            *({f"{y} {i}": e for y, e in p.context.items()} for i, p in enumerate(premises))
        )
    else:
        local = (1, claim.term.labels[1]) if claim.term.kind == "let" else None
        apart = []
        for i, p in enumerate(premises):
            context = {y if (i, y) == local else f"{y} {i}": e for y, e in p.context.items()}
            apart.append(k.Judgement(context, p.term, p.type, p.stored))
        summed = rules.apply(rule, claim, apart).context
    links: dict[str, set[int]] = {}
    for copy, (_, link) in summed.items():
        links.setdefault(copy.rpartition(" ")[0], set()).add(link)
    return links


def closes(rules: k.Objects, rule: str, gives: k.J, premises: Sequence[k.J]) -> bool:
    """Whether closure gives a variable links that the pointwise union did not."""
    first: dict[int, set[int]] = {}
    each = _pointwise(rules, rule, gives, premises).items()
    return any(first.setdefault(gives.context[x][1], links) != links for x, links in each)


def _closure_through(rules: k.Objects, slip: Slip, x: str, other: str) -> str | None:
    """A variable whose uses in two premises are all that joins the two."""
    links = _pointwise(rules, slip.rule, slip.claim, slip.premises)
    if not links or not slip.gives or links[x] & (links[other] if other else {k.RES}):
        return None
    due = slip.gives.context
    joining = [y for y in due if due[y][1] == due[x][1] and len(links[y]) > 1]
    return min(joining, key=lambda y: not links[y] & links[x], default=None)


def why_not(
    logic: Logic, rules: k.Objects, goal: Goal, proofs: Options, checked: Node | None
) -> Cause:
    """`checked` is what our algorithm makes of the expression, if there is one."""
    if lacking := sorted(rules.terms.free(goal.term) - goal.scope.keys()):
        return Cause(f"the context lacks `{lacking[0]}`", variable=lacking[0])
    if rules.system == "standard" and goal.term.kind in ("memory", "conf"):
        memory = goal.term.parts[1] if goal.term.kind == "conf" else goal.term
        for x in sorted(goal.scope.keys() - memory.labels):
            return _not_in_memory(x)
    if goal.term.kind == "method" and proofs:
        return _NOT_ITS_SIGNATURE
    typed = [p.judgement for p in proofs if goal.type in (None, p.judgement.type)]
    scope = goal.scope
    alike = [j for j in typed if all(scope.get(x, t) == t for x, (t, _) in j.context.items())]
    if alike and goal.context is not None:
        return _hiding(alike, goal.context)
    if typed:
        x, (t, _) = next(
            ((x, e) for x, e in typed[0].context.items() if scope.get(x, e[0]) != e[0]),
            ("", (k.NO_TYPE, 0)),
        )
        if x:
            return Cause(f"every derivation has `{x}` as `{_type(logic, t)}`", variable=x)
        return Cause(
            "no context fits what is written round the hole", variable=next(iter(scope), "")
        )
    errors = (node for _, node in failures(checked)) if checked else ()
    for node in errors:
        error = node.failure
        assert error
        is_root = checked and node.conclusion.subject is checked.conclusion.subject
        if error.culprit and is_root:
            return _unpromotable(logic, rules, goal, error.culprit)
        if any(t.modifier == k.SEAL for t in scope.values()) and error.code == "modifier":
            break  # the algorithm seals in one way only, so its reason may not be the rules'
        if not (is_root and proofs):
            return Cause(f"the term is ill typed: {error.message}")
    if proofs:
        own = min(proofs, key=lambda proof: proof.rule == "t-if-void")  # which fits any `if`
        found = _type(logic, own.judgement.type)
        return Cause(f"the term has the type `{found}`, and not `{_type(logic, goal.type)}`")
    return _stuck(logic, rules, goal)


def _unpromotable(logic: Logic, rules: k.Objects, goal: Goal, x: str) -> Cause:
    t, head = goal.scope[x], f"the term cannot be promoted to `{_type(logic, goal.type)}`"
    if rules.system == "recovery":
        return Cause(f"{head}: `{x}` is neither caps nor imm", variable=x)
    hint = f"t-prom would seal it: write its type as `{t.name}^σ`" if t.modifier == "mut" else ""
    return Cause(f"{head}: `{x}` is {t.modifier}, and is linked to the result", "", hint, x)


def _hiding(proved: Sequence[k.J], stated: k.Context) -> Cause:
    """By the derivation that shares least."""
    least = max(proved, key=lambda j: len({k.RES, *(link for _, link in j.context.values())}))
    if x := next((x for x in least.context if x not in stated), None):
        note = "a variable that occurs in the term never has ∅: it has a fresh link at least"
        return Cause(f"`{x}` has ∅, where it must have a link", note, variable=x)
    if hidden := _split(least.context, stated):
        return Cause(f"this hides sharing: {_pair(*hidden)} share", variable=hidden[0])
    return Cause("no derivation has this context", variable=next(iter(stated), ""))


def _fitting(
    logic: Logic, rules: k.Objects, rule: str, goal: Goal, parts: list[Goal], options: list[Options]
) -> list[Proof]:
    """For each part, a proof with the type that the rule asks for and the seals of the goal, as
    far as there is one. So what the rule then says is the real obstacle."""
    wanted: Sequence[k.Type] = ()
    with suppress(k.Unmet):
        has_receiver = rule in ("t-invk", "t-field-assign")
        receiver = options[0][0].judgement.type.name if has_receiver else ""
        wanted = ProofSearch(logic, rules).wanted(rule, goal, receiver)

    def misfit(index: int, proof: Proof) -> tuple[bool, bool]:
        j, scope = proof.judgement, parts[index].scope
        is_unsealed = any(scope.get(x, t) != t for x, (t, _) in j.context.items())
        return j.type not in wanted[index : index + 1], is_unsealed

    return [min(proofs, key=partial(misfit, i)) for i, proofs in enumerate(options)]


def _stuck(logic: Logic, rules: k.Objects, goal: Goal) -> Cause:
    """What the kernel says of the innermost part that has no derivation."""
    with suppress(generic.SearchExhausted, k.Unmet):
        while True:
            named = [r for r, kinds in rules.subjects.items() if goal.term.kind in kinds]
            rule = next((r for r in named if (r in k.STORED) == goal.stored), named[0])
            parts = logic.subgoals(rule, goal)
            options = [logic.prove(part, thoroughly=True) for part in parts]
            if all(options):
                break
            goal = parts[[*map(bool, options)].index(False)]
        if goal.term.kind == "memory":
            for x, entry in zip(goal.term.labels, goal.term.parts, strict=True):
                if goal.scope[x].name != entry.labels[0]:
                    message = f"`{x}` is of the class `{entry.labels[0]}` in the memory"
                    return Cause(f"{message}, and not `{goal.scope[x].name}`", variable=x)
        t = goal.type or goal.scope.get(next(iter(goal.term.labels), ""), k.NO_TYPE)
        claim = k.Judgement(dict[str, tuple[k.Type, int]](), goal.term, t, goal.stored)
        premises = _fitting(logic, rules, rule, goal, parts, options)
        gives, unmet = rules.judge(rule, claim, [proof.judgement for proof in premises])
        if gives and (forbidden := logic.forbids(generic.concluded(rule, gives, premises), goal)):
            gives, unmet = None, forbidden
        if unmet and not gives:
            value = parts[unmet.premise].term if unmet.premise is not None else None
            x = value.labels[0] if value and value.kind == "var" else ""
            said = worded(unmet, lambda t: _type(logic, t))
            if value and unmet.condition == "type":
                found, needed = _type(logic, unmet.found), _type(logic, unmet.needed)
                said = f"`{logic.term_text(value)}` has the type `{found}`, and not `{needed}`"
            return Cause(f"`{logic.term_text(goal.term)}` is ill typed: {said}", variable=x)
    return Cause("no derivation gives this")
