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
    ours, unread = set(), Counter[int]()
    for item, faults in read.items():
        section, setting = item.position.section, settle(item.position.setting)
        readable = (tree.text.text for tree, fault in faults.items() if not fault)
        is_shown = any(_COEFFECT.search(text) or _CLASS.search(text) for text in readable)
        if is_shown or setting.system or setting.programs or has_our_notation([item]):
            ours.add(section)
        else:
            unread[section] += sum(
                bool(fault) and not tree.may_hide for tree, fault in faults.items()
            )
    strange = {section: number for section, number in unread.items() if section not in ours}
    if sum(strange.values()) < _LEAST:
        return set()
    return {section for section, number in strange.items() if number or not ours}


def are_foreign(rules: Sequence[Claim]) -> bool:
    """Of the stated rules of a manuscript that has none of our notation and no class."""
    return 2 * sum(rule.status in ("foreign", "unread") for rule in rules) >= len(rules)


def finding(judgements: Sequence[Authored]) -> Diagnostic:
    """For all of them together, with the first, one from the middle and the last as examples."""
    first = judgements[0]
    examples = dict.fromkeys((first, judgements[len(judgements) // 2], judgements[-1]))
    notes = tuple(
        f"line {j.line}{f' of {j.source.name}' * (j.source is not first.source)}:  {j.text[:100]}"
        for j in examples
    )
    number = count(len(judgements), "judgement")
    message = f"we did not judge {number} that seem to be about another calculus"
    help = "derive knows the calculi of Coeffects for Sharing and Mutation: see `derive rules`"
    return Diagnostic("unread", message, first.span, notes=notes, help=help, file=first.source.name)
