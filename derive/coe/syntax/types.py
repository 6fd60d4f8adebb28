"""Types, modifiers and the four systems."""

from typing import Final, Literal, TypeAlias

from msgspec import Struct

Modifier: TypeAlias = Literal["mut", "read", "imm", "caps", "seal"]

MODIFIERS: Final = ("mut", "read", "imm", "caps")  # those that a program may write
SYSTEMS: Final = ("standard", "sharing", "modifiers", "recovery")

_ABOVE: Final[dict[Modifier, tuple[Modifier, ...]]] = {
    "seal": ("seal", "caps", "mut", "imm", "read"),
    "caps": ("caps", "mut", "imm", "read"),
    "mut": ("mut", "read"),
    "imm": ("imm", "read"),
    "read": ("read",),
}


class Type(Struct, frozen=True, gc=False):
    """A class with a modifier, or a primitive type with none. `seal` tells seals apart."""

    name: str
    modifier: Modifier | None = None
    seal: int = 0

    def __str__(self) -> str:
        if self.modifier in (None, "mut"):
            return self.name
        return f"{'sealed' if self.modifier == 'seal' else self.modifier} {self.name}"

    def at(self, modifier: Modifier, seal: int = 0) -> "Type":
        return Type(self.name, modifier, seal)

    def through(self, holder: "Type") -> "Type":
        """T[m] for a field's type T, which is not read, and the modifier m of its `holder`."""
        return Type(self.name, holder.modifier, holder.seal) if self.modifier == "mut" else self

    @property
    def is_linear(self) -> bool:
        return self.modifier == "caps" or self.modifier == "seal"

    @property
    def is_immutable(self) -> bool:
        """Whether t-prim or t-imm applies."""
        return self.modifier == "imm" or self.name in PRIMITIVES


INT: Final = Type("int")
BOOL: Final = Type("bool")
VOID: Final = Type("void")
NULL: Final = Type("null")
NOTHING: Final = Type("⊥")  # of an expression that never yields a value
# Of an expression that failed: it fits anywhere, so errors do not spread.
UNKNOWN: Final = Type("?")

PRIMITIVES: Final = {"int": INT, "bool": BOOL, "void": VOID}


def has_links(system: str) -> bool:
    return system != "standard"


def has_modifiers(system: str) -> bool:
    return system in ("modifiers", "recovery")


def is_subtype(t: Type, u: Type) -> bool:
    """t ≤ u."""
    if t.modifier is None or u.modifier is None:
        return t in (u, NOTHING) or (t == NULL and u.modifier is not None)
    return t.name == u.name and u.modifier in _ABOVE[t.modifier]


def join(t: Type, u: Type) -> Type | None:
    """The least upper bound, where there is one."""
    if is_subtype(t, u):
        return u
    if is_subtype(u, t):
        return t
    return t.at("read") if t.name == u.name else None


def promoted(t: Type) -> Type | None:
    """C^m[caps], where mut ≤ m."""
    return t.at("caps") if t.modifier == "mut" else t.at("imm") if t.modifier == "read" else None
