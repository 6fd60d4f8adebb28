"""Why a step of the Java-like calculus is wrong: the likely cause, where one is plain."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.audit.kernel import errors
from derive.coe.typing.judgement import Node
from derive.coe.written.search import Goal, Options, Proof, ProofSearch
from derive.core.derivation import failures
from derive.written import logic as generic
from derive.written.lexer import link_text
from derive.written.logic import Cause
from derive.written.statements import Typed

Logic: TypeAlias = generic.Logic[k.Type, int]
ObjectMistake: TypeAlias = generic.Mistake[k.Type, int]

_NOT_ITS_SIGNATURE = Cause(
    "this is not the method's signature",
    "a parameter has its annotation, or else the least links that the body needs",
)
_DISCARDED = (
    "a value is discarded by a statement before others, a loop's body, a void method's body, "
    "a branch of a void `if`, and the end of a discarded block"
)
_JUMPS = "a `return` that is not in tail position assigns the variable `return`"
_RESULT = ""  # in place of a variable


def of_mistake(logic: Logic, rules: k.Objects, mistake: ObjectMistake) -> Cause | None:
    """The cause of a refusal, where there is more to say than the kernel does."""
    if is_changed(rules, mistake.rule):  # the causes below are those of our rules
        return None
    match unmet := mistake.unmet:
        case errors.WrongContext() if mistake.rule == "t-meth":
            return _NOT_ITS_SIGNATURE
        case errors.ExceedsSignature() if not _is_its_signature(rules, mistake.claim):
            return _NOT_ITS_SIGNATURE
        case errors.WrongType(premise=None) if mistake.gives and mistake.gives.type == k.BOTTOM:
            try:  # t-sub may be left out, so the type is not what is wrong
                rules.compare(mistake.claim.context, mistake.gives.context, mistake.claim.term)
            except k.Unmet as fault:
                cause = of_mistake(logic, rules, replace(mistake, unmet=fault))
                return cause or Cause(fault.describe(partial(_type, logic)))
        case errors.WrongLinks() if mistake.gives:
            return _of_links(logic, rules, mistake, mistake.gives.context)
        case errors.MissingEntry(variable=x):
            return _lacking(rules, mistake, x)
        case errors.NotInMemory(variable=x):
            return _no_cell(x)
        case errors.ExtraEntry(variable=x) if mistake.claim.term.kind in ("memory", "conf"):
            return _not_in_memory(x)
        case errors.ExtraEntry(variable=x):
            message = f"`{x}` has links here, and the rule gives it none"
            note = "a variable that the term does not use has ∅, or no entry"
            return Cause(message, note, variable=x)
        case errors.WrongEntryType(variable=x, found=k.Type() as found, needed=k.Type() as needed):
            return _of_entry(logic, mistake, x, found, needed)
        case errors.UsedTwice(variable=x):
            types = (p.context[x][0] for p in mistake.premises if x in p.context)
            is_capsule = any(t.modifier == "caps" for t in types)
            message = f"the {'capsule' if is_capsule else 'sealed reference'} `{x}` is used twice"
            note = "⊕ is undefined where a caps or sealed variable is in both of its operands"
            hint = "put it in a mut variable first, and use that" if is_capsule else ""
            return Cause(message, note, hint, x)
        case errors.Unsealable(variable=x):
            message = f"`{x}` is read and is linked to the result, so it cannot be sealed"
            return Cause(message, "read[σ] is undefined", variable=x)
        case errors.WrongSort() if rules.table[mistake.rule].effect == "unlinks":
            message = f"`{_type(logic, unmet.found)}` is not {unmet.needed}"
            return Cause(message, "what can be changed through the result keeps its `res`")
        case errors.NotSharedInMemory(variable=x):
            note = "t-share links only references that share in the memory of a t-conf below it"
            return Cause(f"nothing lets `{x}` gain a link", note, variable=x)
        case errors.NotDiscarded():
            return Cause(unmet.describe(str), _DISCARDED)
        case errors.UnknownRule() if mistake.rule in ("t-prim", "t-imm") and rules.has_links:
            message = f"{mistake.rule} is not a rule of the system {rules.system}"
            other = k.OBJECT_RULES[mistake.rule].systems[0]
            return Cause(message, f"it is a rule of the system {other}")
    return None


def is_changed(rules: k.Objects, rule: str) -> bool:
    return rule in rules.table and rules.table[rule].origin == "changed"


def _is_its_signature(rules: k.Objects, claim: k.J) -> bool:
    try:
        rules.compare(claim.context, rules.method(claim.term.labels[0]).signature, claim.term)
    except k.Unmet:
        return False
    return True


def _type(logic: Logic, t: object) -> str:
    return logic.grammar.type_text(Typed(t)) if isinstance(t, k.Type) else str(t)


def _not_in_memory(x: str) -> Cause:
    note = "the context of a memory has just its references"
    return Cause(f"`{x}` is not in the memory", note, variable=x)


def _no_cell(x: str) -> Cause:
    note = "a memory has a cell for every reference that it or the term mentions"
    return Cause(f"`{x}` is not in the memory", note, variable=x)


def _lacking(rules: k.Objects, mistake: ObjectMistake, x: str) -> Cause:
    if x not in mistake.statement.context.entries:
        return Cause(f"the context lacks `{x}`", variable=x)
    note = "a variable that occurs in the term never has ∅"
    had_res = _share_above(mistake, x, _RESULT)
    if had_res and rules.table[mistake.rule].effect == "unlinks":
        note = "the rule replaces `res` with a fresh link, and does not just remove it"
    elif had_res and _creates_links(rules, mistake):
        note = "the fresh link was lost: it is what keeps the sharing of a value that is not used"
    return Cause(f"`{x}` has ∅, where it must have a link", note, variable=x)


def _of_entry(logic: Logic, mistake: ObjectMistake, x: str, found: k.Type, needed: k.Type) -> Cause:
    message = f"`{x}` has the type `{_type(logic, needed)}`, and not `{_type(logic, found)}`"
    if mistake.rule == "t-prom" and found.name == needed.name and needed.modifier == k.SEAL:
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


def _of_links(
    logic: Logic, rules: k.Objects, mistake: ObjectMistake, due: k.Context
) -> Cause | None:
    stated = logic.closed(mistake.statement.context)  # the claim has its holes filled
    if hidden := _split(due, stated):
        x, other = hidden
        if through := _closure_through(rules, mistake, x, other):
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
    entry = mistake.statement.context.entries.get(x)
    links = (
        [link for link in entry.scalar.members if link != "res"] if entry and entry.scalar else []
    )
    has_fresh_links = _creates_links(rules, mistake)
    is_sum = has_fresh_links or len(mistake.premises) > 1
    if other and links and is_sum and not _share_above(mistake, x, other):
        theirs = mistake.statement.context.entries[other].scalar
        link = link_text(next((n for n in links if theirs and n in theirs.members), links[0]))
        message = f"the link {link} is not fresh: it joins {_pair(x, other)}, which do not share"
        return Cause(message, help="give each of the two a link of its own", variable=x)
    note = "no rule adds sharing: a conclusion has exactly the sharing classes that its rule gives"
    if not other and has_fresh_links and _share_above(mistake, x, other):
        note = "the product puts its scalar in the place of that premise's `res`"
    return Cause(f"{_pair(x, other)} do not share", note, variable=x)


def _creates_links(rules: k.Objects, mistake: ObjectMistake) -> bool:
    fresh_links = rules.table[mistake.rule].fresh_links
    return bool(fresh_links and fresh_links(len(mistake.premises)))


def _share_above(mistake: ObjectMistake, x: str, other: str) -> bool:
    for context in (premise.context for premise in mistake.premises if x in premise.context):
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
        local = (len(premises) - 1, claim.term.bound)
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


def _closure_through(rules: k.Objects, mistake: ObjectMistake, x: str, other: str) -> str | None:
    """A variable whose uses in two premises are all that joins the two."""
    links = _pointwise(rules, mistake.rule, mistake.claim, mistake.premises)
    if not links or not mistake.gives or links[x] & (links[other] if other else {k.RES}):
        return None
    due = mistake.gives.context
    joining = [y for y in due if due[y][1] == due[x][1] and len(links[y]) > 1]
    return min(joining, key=lambda y: not links[y] & links[x], default=None)


def why_not(
    logic: Logic, rules: k.Objects, goal: Goal, proofs: Options, checked: Node | None
) -> Cause:
    """Why no proof reaches the goal. `checked` is the checker's derivation of its expression."""
    if goal.term.kind in ("memory", "conf"):
        memory = goal.term.parts[1] if goal.term.kind == "conf" else goal.term
        if dangling := rules.terms.free(goal.term) - set(memory.labels):
            if "return" in dangling:
                return Cause("`return` stands outside any method or frame")
            return _no_cell(min(dangling))
        stated = goal.scope.keys() if goal.context is None else goal.context.keys()
        if extra := stated - set(memory.labels):
            return _not_in_memory(min(extra))
    if lacking := sorted(rules.terms.free(goal.term) - goal.scope.keys()):
        note = _JUMPS if lacking[0] == "return" else ""
        return Cause(f"the context lacks `{lacking[0]}`", note, variable=lacking[0])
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
        if x and t.modifier == k.SEAL:
            message = f"the promotion would seal `{x}`, which is linked to the result"
            declared = _type(logic, scope[x])
            return Cause(f"{message}, but the context declares it `{declared}`", variable=x)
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
    """What the stated context hides, going by the derivation that shares least."""
    least = max(proved, key=lambda j: len({k.RES, *(link for _, link in j.context.values())}))
    if x := next((x for x in least.context if x not in stated), None):
        note = "a variable that occurs in the term never has ∅: it has a fresh link at least"
        return Cause(f"`{x}` has ∅, where it must have a link", note, variable=x)
    if hidden := _split(least.context, stated):
        return Cause(f"this hides sharing: {_pair(*hidden)} share", variable=hidden[0])
    return Cause("no derivation has this context", variable=next(iter(stated), ""))


def _has_its_seals(proof: Proof, goal: Goal) -> bool:
    return all(goal.scope.get(x, t) == t for x, (t, _) in proof.judgement.context.items())


def _fitting(
    logic: Logic, rules: k.Objects, rule: str, goal: Goal, parts: list[Goal], options: list[Options]
) -> list[Proof]:
    """For each part, a proof with the type that the rule asks for and the seals of the goal, as
    far as there is one. So what the rule then says is the real obstacle."""
    receiver = options[0][0].judgement.type.name if options else ""
    wanted = ProofSearch(logic, rules).wanted(rule, goal, receiver)

    def misfit(index: int, proof: Proof) -> tuple[bool, bool]:
        is_typed = proof.judgement.type in wanted[index : index + 1]
        return not is_typed, not _has_its_seals(proof, parts[index])

    return [min(proofs, key=partial(misfit, i)) for i, proofs in enumerate(options)]


def _stuck(logic: Logic, rules: k.Objects, goal: Goal) -> Cause:
    """What the kernel says of the innermost part that has no derivation."""
    with suppress(generic.SearchExhausted, k.Unmet):
        needs_seals = False  # whether only a derivation with the goal's seals will do
        while True:
            rows = list(rules.rules_for(goal.term))
            rule = next((row for row in rows if row.stored == goal.stored), rows[0]).name
            parts = logic.subgoals(rule, goal)
            options = [logic.prove(part, thoroughly=True) for part in parts]
            # No promotion stands below t-conf, so its expression must have the memory's seals.
            needs_seals |= rule == "t-conf" and all(options)
            if needs_seals:
                each = zip(options, parts, strict=True)
                options = [[p for p in ps if _has_its_seals(p, part)] for ps, part in each]
            if all(options):
                break
            goal = parts[[*map(bool, options)].index(False)]
        if goal.term.kind == "memory":
            for x, entry in zip(goal.term.labels, goal.term.parts, strict=True):
                if goal.scope[x].name != entry.labels[0]:
                    message = f"`{x}` is of the class `{entry.labels[0]}` in the memory"
                    return Cause(f"{message}, and not `{goal.scope[x].name}`", variable=x)
        premises = _fitting(logic, rules, rule, goal, parts, options)
        if unmet := _refusal(logic, rule, goal, premises):
            return _ill_typed(logic, goal.term, parts, unmet)
    return Cause("no derivation gives this")


def _refusal(logic: Logic, rule: str, goal: Goal, premises: Sequence[Proof]) -> k.Unmet | None:
    t = goal.type or goal.scope.get(next(iter(goal.term.labels), ""), k.NO_TYPE)
    claim: k.J = k.Judgement({}, goal.term, t, goal.stored)
    try:
        return logic.forbids(logic.rules.infer(rule, claim, premises), goal)
    except k.Unmet as unmet:
        return unmet


def _ill_typed(logic: Logic, term: k.Term, parts: Sequence[Goal], unmet: k.Unmet) -> Cause:
    """A refusal of a step that we tried, so it speaks of the term's parts and not of premises."""
    part = None if unmet.premise is None else parts[unmet.premise].term
    x = part.labels[0] if part and part.kind == "var" else ""
    said = unmet.describe(partial(_type, logic))
    if part and isinstance(unmet, errors.WrongType):
        found, needed = _type(logic, unmet.found), _type(logic, unmet.needed)
        said = f"`{logic.term_text(part)}` has the type `{found}`, and not `{needed}`"
    elif isinstance(unmet, errors.ConflictingTypes):
        x, one, other = unmet.variable, _type(logic, unmet.one), _type(logic, unmet.other)
        said = f"one part needs `{x}` as `{one}`, and another as `{other}`"
    return Cause(f"`{logic.term_text(term)}` is ill typed: {said}", variable=x)
