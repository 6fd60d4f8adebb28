"""The types of the Java-like calculus, with their modifiers and their order."""

from typing import NamedTuple

SEAL = "σ"  # any seal: σ ≤ σ′ holds both ways, so they are all one modifier
LINEAR = ("caps", SEAL)
PRIMITIVES = ("int", "bool", "void")

# For each modifier m, the m′ with m ≤ m′.
ABOVE = {
    "read": {"read"},
    "mut": {"mut", "read"},
    "imm": {"imm", "read"},
    "caps": {"caps", "mut", "imm", "read"},
    SEAL: {SEAL, "caps", "mut", "imm", "read"},
}


class Type(NamedTuple):
    name: str
    modifier: str = ""  # a key of `ABOVE` for a class, and nothing otherwise


INT, BOOL, VOID, NULL = Type("int"), Type("bool"), Type("void"), Type("null")
BOTTOM = Type("⊥")  # of an expression that yields nothing
NO_TYPE = Type("")  # of a memory

# What a rule may ask of a premise in place of one type. DROPPED says that the value is not used.
ANY, DROPPED = Type("(any)"), Type("(dropped)")


def subtype(t: Type, u: Type) -> bool:
    """T ≤ U, where `null` is caps at every class, and ⊥ is below every type."""
    if t == BOTTOM:
        return True
    if t == NULL and u.modifier:
        return u.modifier in ABOVE["caps"]
    return t == u or (t.name == u.name and u.modifier in ABOVE.get(t.modifier, ()))


def upper_bound(t: Type, u: Type) -> Type | None:
    """The least type above both, if there is one."""
    name = u.name if t == NULL else t.name
    for bound in (t, u, Type(name, "caps"), Type(name, "read")):
        if subtype(t, bound) and subtype(u, bound):
            return bound
    return None


def through(t: Type, m: str) -> Type:
    """T[m] for a field's type T, which is primitive, mut or imm."""
    return Type(t.name, m) if t.modifier == "mut" else t
