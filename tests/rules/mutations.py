"""Every change of one symbol in one of our rules, as a `.rules` file."""

import re
from typing import NamedTuple

from derive.api.rules import editable_rules
from derive.coe.rules.compare import INSTANCES, differs, is_bolder, trials
from derive.coe.rules.lexer import Malformed
from derive.coe.rules.rule import our_rules
from derive.coe.rules.search import search
from tests.rules.support import changes_in

_MODIFIERS = ("mut", "read", "imm", "caps")
_CONTEXT = r"[ΓΔ][′₀₁₂ₙ]?"

# What may stand for each symbol.
_REPLACEMENTS = (
    (r"⊕", ("+",)),
    (r"\+", ("⊕",)),
    (r"\b(?:mut|read|imm|caps|ᴍ)\b", _MODIFIERS),
    (r"\{ℓ[₀₁₂ₙ]?\}|\{res\}|∅(?= ×)|(?<![:^])X[₀₁ₙ]?", ("∅", "{res}")),
    (r"\[(?:σ|ᴍ|caps)\]", ("",)),
    (r"≤", ("=", "≥")),
    (r"≠", ("=",)),
    (r" or σ", ("",)),
    (r"\bT′?(?![₀₁₂ᵢₙ])", ("T", "T′")),
    (r"\bT[₁₂](?!\^| f)", ("T₁", "T₂")),
    (r"\b(?:bool|void)\b|⊥", ("int", "void", "⊥")),
)


class Mutant(NamedTuple):
    system: str
    name: str
    change: str  # the line as it has become
    text: str


def mutants(system, names=None):
    for name in names or our_rules(system):
        text = editable_rules(system, (name,), None)
        lines = text[text.index(f"{name}:\n") :].splitlines()
        seen = {tuple(lines)}
        for at, line in enumerate(lines):
            for new in _changed(line, is_conclusion=lines[at - 1].startswith("  --")):
                changed = (*lines[:at], new, *lines[at + 1 :])
                if changed not in seen:
                    seen.add(changed)
                    change = new.strip() or f"without `{line.strip()}`"
                    yield Mutant(system, name, change, "\n".join((f"system {system};", *changed)))


def _changed(line, is_conclusion):
    if not line.startswith("  ") or re.match(r"\s*(--|fields|mtype|op :|i ∈|.* optional)", line):
        return
    if line.startswith("    "):
        yield ""
    replacements = list(_REPLACEMENTS)
    if is_conclusion:
        contexts = re.findall(_CONTEXT, line)
        replacements.append((_CONTEXT, ("∅", *(contexts if "…" not in line else ()))))
    context_end = line.index("⊢") if is_conclusion else 0
    for pattern, others in replacements:
        found = list(re.finditer(pattern, line))
        # The two ends of a `…` are one symbol.
        family = [m for m in found if m.start() < context_end and "…" in line[:context_end]]
        groups = [[m] for m in found if m not in family]
        groups += [[m for m in family if m[0][0] == first] for first in {m[0][0] for m in family}]
        for group in sorted(groups, key=lambda g: g[0].start()):
            for other in others:
                new = line
                for match in reversed(group):
                    new = new[: match.start()] + other + new[match.end() :]
                yield new


def examine(mutant, budget):
    """What becomes of a mutant, and the result of its search, if it had one."""
    try:
        changes = changes_in(mutant.text)
    except Malformed:
        return "malformed", None
    rule = changes.rules[mutant.name]
    if not differs(rule):
        return "same", None
    bolder = any(is_bolder(rule, t.instance) for t in trials(rule.name, rule.system, INSTANCES))
    # One that never claims more than ours gets a short search, to confirm that.
    result = search(mutant.name, changes, budget if bolder else budget // 20)
    return "unsound" if result.counterexample else "bolder" if bolder else "weaker", result
