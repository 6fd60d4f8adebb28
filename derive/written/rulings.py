"""What a calculus says of an equation, a side condition or a reduction."""

from typing import Final, Literal

from msgspec import Struct

from derive.written.statements import Unusable


class Ruling(Struct, frozen=True):
    """The status of a claim, with the words of its finding."""

    status: Literal["valid", "invalid", "unread", "unchecked"]  # the last is only counted
    message: str
    notes: tuple[str, ...] = ()
    help: str = ""


UNCHECKED: Final = Ruling("unchecked", "")


def of_fault(fault: Unusable) -> Ruling:
    return Ruling("invalid" if fault.kind == "invalid" else "unread", fault.message, (), fault.help)
