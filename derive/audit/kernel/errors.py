"""A class for each way in which the kernel can refuse an inference."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import ClassVar

from derive.audit.kernel.terms import Term


@dataclass
class Unmet(Exception):
    """A condition that failed, at a premise (counted from 0) or else at the conclusion."""

    text: ClassVar[str]  # with a blank for each field, and `it` for the premise or the conclusion
    premise: int | None = field(default=None, kw_only=True)

    def describe(self, show: Callable[[object], str]) -> str:
        """The condition in words. `show` writes a type or a term."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        shown = {
            name: value if isinstance(value, str | int | None) else show(value)
            for name, value in values.items()
        }
        it = "the conclusion" if self.premise is None else f"premise {self.premise + 1}"
        return self.text.format(it=it, **shown)


@dataclass
class BadVariable(Unmet):
    """Any condition that is about one variable."""

    variable: str


class BadPremiseEntry(BadVariable):
    """The rule does not apply, because of what the premises say of the variable."""


class WrongContext(BadVariable):
    """The rule applies, and gives another context than the one that is claimed."""


class Misplaced(Unmet):
    """The rule is not for the place where the term stands."""


# The form of an inference


@dataclass
class UnknownRule(Unmet):
    text = "this system has no rule {name}"
    name: str


class WrongSubject(Unmet):
    text = "the rule does not type this kind of term"


class WrongTurnstile(Unmet):
    text = "{it} has the wrong turnstile: ⊩ is for what a memory holds, and ⊢ for the rest"


@dataclass
class WrongPremiseCount(Unmet):
    text = "the number of premises is {found}, where the rule needs {needed}"
    found: int
    needed: int


@dataclass
class WrongTerm(Unmet):
    text = "{it} is about `{found}`, where the rule needs `{needed}`"
    found: Term
    needed: Term


# Types


@dataclass
class Undeclared(Unmet):
    text = "there is no {what} `{name}`"
    what: str  # class, field or method
    name: str


@dataclass
class WrongArity(Unmet):
    text = "the number of values for `{name}` is {found}, where it takes {needed}"
    name: str
    found: int
    needed: int


@dataclass
class WrongType(Unmet):
    text = "{it} has the type `{found}`, where the rule needs `{needed}`"
    found: object
    needed: object


@dataclass
class WrongSort(Unmet):
    text = "`{found}` is not {needed}"
    found: object
    needed: str  # in words


@dataclass
class NotSubtype(Unmet):
    text = "`{found}` ≤ `{needed}` does not hold"
    found: object
    needed: object


@dataclass
class Incomparable(Unmet):
    text = "`{one}` and `{other}` cannot be compared"
    one: object
    other: object


# What the premises say of a variable


@dataclass
class WrongBinder(BadPremiseEntry):
    text = "`{variable}` is declared `{needed}`, and the body uses it as `{found}`"
    found: object
    needed: object


@dataclass
class ConflictingTypes(BadPremiseEntry):
    text = "`{variable}` has the type `{one}` in one premise and `{other}` in another"
    one: object
    other: object


class UsedTwice(BadPremiseEntry):
    text = "linearity: `{variable}` is a capsule or is sealed, and is used twice"


class UsedInLoop(BadPremiseEntry):
    text = "linearity: `{variable}` is a capsule or is sealed, and is in a loop"


class Unsealable(BadPremiseEntry):
    text = "`{variable}` is read and linked to the result"


class Unrecoverable(BadPremiseEntry):
    text = "`{variable}` is neither caps nor imm"


@dataclass
class UnknownParameter(BadPremiseEntry):
    text = "the method has no parameter `{variable}` of the type `{found}`"
    found: object


class ExceedsSignature(BadPremiseEntry):
    text = "the body shares `{variable}` more than the signature allows"


class NotInMemory(BadPremiseEntry):
    text = "`{variable}` is not in the memory"


@dataclass
class NotAssignable(BadVariable):
    text = "`{variable}` cannot be assigned, since it is {what}"
    what: str


@dataclass
class GradeNotBelow(BadVariable):
    text = "{found} ≼ {needed} does not hold, for `{variable}`"
    found: str
    needed: str


# The context of the conclusion


class MissingEntry(WrongContext):
    text = "the context lacks `{variable}`"


class ExtraEntry(WrongContext):
    text = "the context adds `{variable}`"


@dataclass
class WrongEntryType(WrongContext):
    text = "`{variable}` has the wrong type: `{found}`, where the rule gives `{needed}`"
    found: object
    needed: object


class WrongLinks(WrongContext):
    text = "`{variable}` has the wrong link"


@dataclass
class WrongGrade(WrongContext):
    text = "`{variable}` has the wrong grade: {found}, where the rule gives {needed}"
    found: str
    needed: str


# The surroundings of a step


class NotDiscarded(Misplaced):
    text = "the value of this expression is not discarded"


class NotInTail(Misplaced):
    text = "`return` is not at the end of a method"


class NotInFrame(Misplaced):
    text = "this loop is not in a method that returns early"


class NotSharedInMemory(BadVariable):
    text = "t-share joins `{variable}` to a reference that does not share with it"


@dataclass
class SealedClassUsedTwice(BadVariable):
    text = (
        "linearity: `{variable}` is sealed in one operand of ⊕, and another has `{other}`, "
        "which shares with it in memory"
    )
    other: str


@dataclass
class SideCondition(Unmet):
    """For a changed rule, whose conditions the kernel does not know."""

    text = "{sentence}"
    sentence: str
