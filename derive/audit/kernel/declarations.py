"""The class table, as one system of the Java-like calculus reads it."""

from collections.abc import Mapping
from typing import NamedTuple

from derive.audit.kernel.contexts import Context
from derive.audit.kernel.errors import Undeclared, WrongSort
from derive.audit.kernel.modifiers import ABOVE, PRIMITIVES, Type
from derive.audit.kernel.terms import Term, Terms

PLAIN = ("standard", "sharing")
WITH_MODIFIERS = ("modifiers", "recovery")
EVERY_SYSTEM = (*PLAIN, *WITH_MODIFIERS)


class Method(NamedTuple):
    parameters: Mapping[str, Type]  # with `this` first, unless it is static
    signature: Context  # the coeffects that callers see. A parameter with ∅ is not in it
    returns: Type
    body: Term


class Declarations:
    """Classes and methods. The signatures are taken on trust here: t-meth confirms one.

    `sharing` is `modifiers` with every class type mut, and `standard` is `sharing` where coeffects
    say nothing.
    """

    def __init__(self, system: str, terms: Terms, fields: dict[str, dict[str, Type]]) -> None:
        self.system, self.terms, self.fields = system, terms, fields
        self.has_modifiers = system in WITH_MODIFIERS
        self.has_links = system != "standard"
        self.methods: dict[str, Method] = {}  # by `C.m`, or by `m` for a static one

    def declared(self, written: str) -> Type:
        """The type that a declaration such as `imm B` has in this system."""
        modifier, _, name = written.rpartition(" ")
        if not (modifier and self.has_modifiers):
            modifier = "" if name in PRIMITIVES else "mut"
        return self.known(Type(name, modifier))

    def known(self, t: Type) -> Type:
        """`t`, if it is a type of this system with these classes."""
        if t.name in PRIMITIVES:
            if t.modifier:
                raise WrongSort(t, "a primitive type with no modifier")
        elif t.name not in self.fields:
            raise Undeclared("class", t.name)
        elif t.modifier not in (ABOVE if self.has_modifiers else ("mut",)):
            raise WrongSort(t, "a type of this system")
        return t

    def fields_of(self, t: Type) -> Mapping[str, Type]:
        if not t.modifier:
            raise WrongSort(t, "a class type")
        return self.fields[self.known(t).name]

    def field(self, t: Type, name: str) -> Type:
        if name not in self.fields_of(t):
            raise Undeclared("field", f"{t.name}.{name}")
        return self.fields[t.name][name]

    def method(self, name: str) -> Method:
        if name not in self.methods:
            raise Undeclared("method", name)
        return self.methods[name]
