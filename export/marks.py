"""The signs that stand beside a rule's name in every view, and what they mean."""

from collections.abc import Iterable
from typing import Literal, TypeAlias, cast

from derive.core.authored import Status
from derive.core.derivation import Mark, Node

Sign: TypeAlias = Mark | Status | Literal["filled"]

MARKS: dict[Mark, str] = {
    "failure": "✗",
    "changed": "†",
    "promotion": "↑",
    "seal": "σ",
    "closure": "⋆",
}

# A status that asks for attention is a word, which needs neither colour nor a legend.
SIGNS: dict[Sign, str] = {
    **dict(MARKS.items()),
    "valid": "✓",
    "derived": "derived",
    "unproved": "unproved",
    "invalid": "✗ invalid",
    "unread": "unread",
    "filled": "filled",
}

MEANINGS: dict[Sign, str] = {
    "failure": "the rule fails here",
    "changed": "a changed rule",
    "promotion": "promotion",
    "seal": "seals a reference",
    "closure": "closure merges sharing classes",
    "valid": "follows by its rule",
    "derived": "we found the missing steps",
    "unproved": "we found no proof",
    "invalid": "does not follow",
    "unread": "we could not read it",
    "filled": "a step that derive supplied",
}


def signs_of(node: Node) -> tuple[Sign, ...]:
    """Its marks, and then what the audit says of it, if a person wrote the derivation."""
    if node.status:
        return (*(mark for mark in node.marks if mark != "failure"), node.status)
    return (*node.marks, "filled") if node.filled else node.marks


def beside_failure(signs: Iterable[str]) -> str:
    """The signs in a laid-out tree, where a failure has its ✗ already, as a side condition."""
    shown = (SIGNS[cast(Sign, sign)].removeprefix(MARKS["failure"]).strip() for sign in signs)
    return " ".join(filter(None, shown))


def stroke(node: Node) -> str:
    """What a terminal draws the node's bar with, so that it stands out without colour."""
    if node.filled or node.status == "derived":
        return "╌"
    return "━" if node.marks or node.status not in (None, "valid") else "─"


def label(node: Node) -> str:
    """The rule's name with its signs."""
    return " ".join(filter(None, (node.rule, *(SIGNS[sign] for sign in signs_of(node)))))
