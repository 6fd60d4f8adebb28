"""Every condition that the kernel can find unmet, in words."""

from collections.abc import Callable

from derive.audit.kernel import Unmet

# `name`, `found` and `needed` are the fields of `Unmet`. `it` is the premise or the conclusion.
CONDITIONS = {
    "rule": "this system has no rule {name}",
    "subject": "the rule does not type this kind of term",
    "turnstile": "{it} has the wrong turnstile: ⊩ is for what a memory holds, and ⊢ for the rest",
    "premises": "the number of premises is {found}, where the rule needs {needed}",
    "term": "{it} is about `{found}`, where the rule needs `{needed}`",
    "unknown": "there is no {needed} `{name}`",
    "arity": "the number of values for `{name}` is {found}, where it takes {needed}",
    "type": "{it} has the type `{found}`, where the rule needs `{needed}`",
    "entry": "`{name}` has the wrong type: `{found}`, where the rule gives `{needed}`",
    "binder": "`{name}` is declared `{needed}`, and the body uses it as `{found}`",
    "sort": "`{found}` is not {needed}",
    "subtype": "`{found}` ≤ `{needed}` does not hold",
    "order": "{found} ≼ {needed} does not hold, for `{name}`",
    "comparable": "`{found}` and `{needed}` cannot be compared",
    "sum": "`{name}` has the type `{found}` in one premise and `{needed}` in another",
    "linearity": "linearity: `{name}` is a capsule or is sealed, and is used twice",
    "loop": "linearity: `{name}` is a capsule or is sealed, and is in a loop",
    "promotion": "`{name}` is read and linked to the result",
    "recovery": "`{name}` is neither caps nor imm",
    "parameter": "the method has no parameter `{name}` of the type `{found}`",
    "signature": "the body shares `{name}` more than the signature allows",
    "domain": "`{name}` is not in the memory",
    "lacks": "the context lacks `{name}`",
    "adds": "the context adds `{name}`",
    "class": "`{name}` has the wrong link",
    "grade": "`{name}` has the wrong grade: {found}, where the rule gives {needed}",
    "whole class": (
        "linearity: `{name}` is sealed in one operand of ⊕, and another has `{found}`, "
        "which shares with it in memory"
    ),
    "share": "t-share joins `{name}` to a reference that does not share with it",
}


def worded(unmet: Unmet, show: Callable[[object], str]) -> str:
    """`show` writes a type or a term, and is also given numbers and phrases."""
    it = "the conclusion" if unmet.premise is None else f"premise {unmet.premise + 1}"
    found, needed = show(unmet.found), show(unmet.needed)
    return CONDITIONS[unmet.condition].format(name=unmet.name, it=it, found=found, needed=needed)
