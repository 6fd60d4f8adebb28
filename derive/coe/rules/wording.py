"""What the audit says of a stated rule. All the wording of a finding is here."""

from collections.abc import Sequence
from textwrap import indent
from typing import Final

from msgspec.structs import replace

from derive.coe.pretty.terms import term
from derive.coe.rules.checking import InterpretedChanges, first_conclusion, lookups_of
from derive.coe.rules.compare import allowed, difference, key_of
from derive.coe.rules.interpreter import Conclusion, Instance, Premise
from derive.coe.rules.rule import InterpretedRule
from derive.coe.rules.search import SearchResult, UnsafeProgram, bolder_steps
from derive.coe.rules.stated import Reading
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import has_links
from derive.coe.typing.judgement import Node
from derive.core.context import EMPTY
from derive.core.derivation import Condition, Judgement, conclude
from derive.core.errors import Span, count
from derive.pretty.plain import plain
from derive.pretty.printer import Notation

_BROKEN: Final = {
    "sharing": "that creates sharing which its context does not show",
    "immutability": "that changes an immutable object",
    "capsule": "in which a capsule is not isolated",
}


def verdict(reading: Reading) -> str:
    name, systems = reading.stated.name, list(reading.rules)
    if reading.status == "unread":
        return f"the rule {name} cannot be interpreted: {reading.reason}"
    if reading.status == "foreign":
        return f"the rule {name} is not compared: {reading.reason}"
    ours = reading.rules[systems[0]].name
    original = f"the original {ours if ours != name else 'rule'} of the system {systems[0]}"
    return f"{name} {'is' if reading.status == 'same' else 'differs from'} {original}"


def unsound(rule: InterpretedRule, found: UnsafeProgram) -> str:
    return f"{rule.stated.name} is unsound: it accepts a program {_BROKEN[found.damage.breaks]}"


def difference_of(rule: InterpretedRule) -> str:
    """A small inference, with what each of the two rules gives."""
    trial = difference(rule)
    assert trial
    instance = trial.instance
    written = [premise for premise in instance.premises if premise.subject is not None]
    names = ["e"] if len(written) == 1 else [f"e{i}" for i in "₁₂₃₄₅₆₇₈₉"[: len(written)]]
    parts = [s.Var(Span(0, 0), name) for name in names]
    e = parts[0] if rule.is_structural else s.with_subterms(trial.term, parts[: len(written)])
    premises = [replace(p, subject=part) for p, part in zip(written, parts, strict=False)]
    lines = _compared(
        rule,
        replace(instance, premises=[*premises, *instance.premises[len(premises) :]]),
        e,
        trial.lookups,
    )
    if not all(rule.schema(len(instance.premises)).fresh):
        lines.append(
            "a link that need not be fresh may be any link, though `--rules` takes a fresh one"
        )
    return "\n".join(("the two rules differ on this inference:", *lines))


def _compared(
    rule: InterpretedRule,
    instance: Instance,
    e: s.Term,
    lookups: Sequence[Condition],
    claimed: Conclusion | None = None,
) -> list[str]:
    """Lines with the premises, and with the conclusion by each rule, or why it has none."""
    theirs, ours = [claimed] if claimed else allowed(rule, instance), allowed(rule.ours, instance)
    keys = [{key_of(c, rule.system) for c in found} for found in (theirs, ours)]
    # Of a rule that has several conclusions, one that the other rule does not have.
    theirs.sort(key=lambda c: key_of(c, rule.system) in keys[1])
    ours.sort(key=lambda c: key_of(c, rule.system) in keys[0])

    def node(j: Premise, above: Sequence[Node] = ()) -> Node:
        return conclude("", j, tuple(above), Span(0, 0))

    def concluded(c: Conclusion) -> Node:
        return node(Judgement(c.context if has_links(rule.system) else EMPTY, e, c.type))

    premises = [node(p) for p in instance.premises if p.subject is not None]
    results = [[concluded(c) for c in found[:1]] for found in (theirs, ours)]
    root = replace(
        node(Judgement(EMPTY, e, None), [*premises, *results[0], *results[1]]),
        conditions=tuple(lookups),
    )
    n = Notation(root)
    rows = [("premise", plain(n.judgement(p), 80)) for p in premises]
    rows += (("where", plain(remark.form)) for remark in n.conditions(root))
    if not rule.is_structural and (x := s.mentioned(e)):
        rows.append(
            ("where", f"{x.name} has the type {plain(n.type(instance.lookups['variable']))}")
        )
    for who, version, found, result in zip(
        ("this rule", "the original"), (rule, rule.ours), keys, results, strict=True
    ):
        if result:
            rows.append(
                (
                    f"{who} {'allows' if len(found) > 1 else 'gives'}",
                    plain(n.judgement(result[0]), 80),
                )
            )
        else:
            obstacle = first_conclusion(version, instance).obstacle
            assert obstacle
            rows.append((f"{who} refuses:", version.explain(obstacle, len(instance.premises))))
    width = max(len(label) for label, _ in rows)
    return [f"  {label:<{width}}  {text}" for label, text in rows]


def search_notes(
    rule: InterpretedRule, changes: InterpretedChanges, result: SearchResult
) -> list[str]:
    found = result.counterexample
    if found is None:
        return [_tried(rule, result)]
    notes = ["it accepts this program:\n" + indent(found.report.source.text.rstrip(), "  ")]
    for address, node, instance in bolder_steps(found.report, rule.name, changes):
        e = node.subject(s.Term)
        lines = _compared(rule, instance, e, lookups_of(node), Conclusion(node.context, node.type))
        about = f"node {address} of its derivation, for `{plain(term(e), 60)}`"
        notes.append("\n".join((f"the original rule does not allow {about}:", *lines)))
        break
    return [*notes, f"in its run, {found.damage.how}"]


def _tried(rule: InterpretedRule, result: SearchResult) -> str:
    if not has_links(rule.system):
        return "there was no search for a counterexample: this system promises nothing of sharing"
    bolder = f"{result.bolder:,}" if result.bolder else "none"
    return (
        f"no counterexample was found, which does not show that there is none. The search checked "
        f"{count(result.checked, 'small program')} and ran {result.runs:,}. The changed rules "
        f"accepted {count(result.uses, 'use')} of {rule.name}, and in {bolder} of them it claimed "
        "more than the original rule allows"
    )


def advice(result: SearchResult, budget: int) -> str:
    if result.counterexample:
        return "`--save DIR` writes the program and the rules, to open in the explorer"
    return f"`--budget {budget * 10}` searches longer" if result.checked >= budget else ""
