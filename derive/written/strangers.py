"""Recognises the parts of a manuscript that are about another calculus, to say so only once."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from derive.core.audit import Claim
from derive.core.authored import Authored
from derive.core.errors import Diagnostic, count
from derive.written.document import Item, Setting, Tree
from derive.written.statements import Unusable

MESSAGE = "this seems to be about another calculus"
DOUBT = "this is not in the syntax of our calculi, and may be about another"

_LEAST = 3  # fewer unread judgements than this are more likely mistakes
_LINKS_OR_MODIFIERS = re.compile(
    r":\s*\(?\{(?:res\b|ℓ[\w']*\s*[,}])|\^\{?(?:caps|imm|read|mut)\b|\bcaps [A-Z]|\{(?:res|ℓ)\} ×"
)
_COEFFECT = re.compile(r":\S|\}->")
_CLASS = re.compile(r"(?:: |new )[A-Z]")


def has_our_notation(items: Iterable[Item]) -> bool:
    trees = (tree for item in items for tree in item.tree.walk())
    return any(_LINKS_OR_MODIFIERS.search(tree.text.text) for tree in trees)


def foreign_sections(
    read: Mapping[Item, Mapping[Tree, Unusable | None]], settle: Callable[[Setting], Setting]
) -> set[int]:
    """Those with judgements that we cannot read, and with none that shows itself to be ours."""
    ours, unread, undefined = set(), Counter[int](), Counter[int]()
    for item, faults in read.items():
        section, setting = item.position.section, settle(item.position.setting)
        readable = (tree.text.text for tree, fault in faults.items() if not fault)
        is_shown = any(_COEFFECT.search(text) or _CLASS.search(text) for text in readable)
        if is_shown or setting.system or setting.programs or has_our_notation([item]):
            ours.add(section)
        else:
            for tree, fault in faults.items():
                counter = undefined if fault and fault.kind == "undefined" else unread
                counter[section] += bool(fault) and not tree.may_hide
    if not ours:  # otherwise an undefined name is more likely a mistake
        unread.update(undefined)
    strange = {section: number for section, number in unread.items() if section not in ours}
    if sum(strange.values()) < _LEAST:
        return set()
    return {section for section, number in strange.items() if number or not ours}


def are_foreign(rules: Sequence[Claim]) -> bool:
    """Of the stated rules of a manuscript that has none of our notation and no class."""
    return 2 * sum(rule.status in ("foreign", "unread") for rule in rules) >= len(rules)


def is_foreign_claim(claim: Claim) -> bool:
    """Of an equation or a reduction, in a part of a manuscript that is about another calculus."""
    return claim.is_fault and not _LINKS_OR_MODIFIERS.search(claim.text)


def finding(formulas: Sequence[Authored | Claim]) -> Diagnostic:
    """For all of them together, with the first, one from the middle and the last as examples."""
    first = formulas[0]
    examples = dict.fromkeys((first, formulas[len(formulas) // 2], formulas[-1]))
    notes = tuple(
        f"line {x.line}{f' of {x.source.name}' * (x.source is not first.source)}:  {x.text[:100]}"
        for x in examples
    )
    message = f"{MESSAGE}, so we did not judge {count(len(formulas), 'formula')}"
    help = "derive knows the calculi of Coeffects for Sharing and Mutation: see `derive rules`"
    return Diagnostic("unread", message, first.span, notes=notes, help=help, file=first.source.name)
