"""The class table: `fields`, `mtype` and `mbody`, as one system reads a program."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property

from msgspec import Struct

from derive.coe.syntax.ast import Call, Method, Name, Program, Variable, Written
from derive.coe.syntax.types import PRIMITIVES, UNKNOWN, Type, has_modifiers
from derive.coe.typing import diagnostics
from derive.coe.typing.conditions import Fields
from derive.core.errors import Diagnostic, declared_twice
from derive.core.rules import ChangedRules


class MethodInfo(Struct, frozen=True, eq=False):
    """A method with its types resolved. `names` and `types` count `this` as a parameter."""

    key: str
    declaration: Method
    names: tuple[str, ...]
    types: tuple[Type, ...]
    result: Type


class ClassTable:
    """Faults in the declarations go to `errors`; of two with one name, the first counts."""

    def __init__(self, program: Program, system: str, changes: ChangedRules | None = None) -> None:
        self.system = system
        self.changes = changes
        self.errors: list[Diagnostic] = []
        self.suggest = diagnostics.Suggester()
        self.classes = {c.name.text: c for c in reversed(program.classes)}
        self.unique((c.name for c in program.classes), "class")
        self.fields: dict[str, Fields] = {}
        for cls in program.classes:
            self.unique((field.name for field in cls.fields), "field")
            named = tuple((field.name.text, self._field_type(field)) for field in cls.fields)
            self.fields.setdefault(cls.name.text, Fields(cls.name.text, named, dict(named)))
        self.unique((Name(m.key, m.name.span) for m in program.methods), "method")
        self.methods: dict[str, MethodInfo] = {}
        for method in program.methods:
            self.methods.setdefault(method.key, self._method(method))

    def amended(self, *methods: Method) -> "ClassTable":
        """A copy with new versions of `methods`, and only their errors."""
        table = copy(self)
        table.errors = []
        table.methods = self.methods | {method.key: table._method(method) for method in methods}
        return table

    def resolve(self, written: Written) -> tuple[Type, Diagnostic | None]:
        """The type that `written` stands for in this system, and what is wrong with it."""
        t = written.type
        if t.modifier is None:
            return t, None
        if t.name in PRIMITIVES:
            wrong = has_modifiers(self.system)
            return PRIMITIVES[t.name], diagnostics.modified_primitive(written) if wrong else None
        if t.name not in self.classes:
            return UNKNOWN, self.unknown_class(Name(t.name, written.span))
        return (t if t.modifier == "mut" or has_modifiers(self.system) else t.at("mut")), None

    def declared(self, written: Written) -> Type:
        """As `resolve`, for a declaration that no node of a derivation stands for."""
        resolved, fault = self.resolve(written)
        if fault:
            self.errors.append(fault)
        return resolved

    def unknown_class(self, name: Name) -> Diagnostic:
        return diagnostics.unknown_class(name, self.suggest(name.text, PRIMITIVES, self.classes))

    def unknown_method(self, owner: str | None, call: Call, here: str | None) -> Diagnostic:
        """For a call on the class `owner`, or a static call, in a method of the class `here`."""
        name = call.method
        if owner is None and f"{here}.{name.text}" in self.methods:
            return diagnostics.unknown_static(
                name, diagnostics.did_you_mean(f"this.{name.text}(…)")
            )
        if owner is None and name.text in self.classes:
            return diagnostics.unknown_static(name, diagnostics.did_you_mean(f"new {name.text}(…)"))
        known = self._method_names.get(owner, [])
        near = self.suggest(name.text, known)
        if owner is None:
            return diagnostics.unknown_static(name, diagnostics.did_you_mean(near))
        if name.text in self.methods:
            return diagnostics.static_on_object(owner, call)
        return diagnostics.unknown_member("method", owner, name, near, known)

    @cached_property
    def _method_names(self) -> dict[str | None, list[str]]:
        names: dict[str | None, list[str]] = {}
        for method in self.methods.values():
            names.setdefault(method.declaration.owner, []).append(method.declaration.name.text)
        return names

    def unique(self, names: Iterable[Name], what: str) -> None:
        first: dict[str, Name] = {}
        for name in names:
            if first.setdefault(name.text, name) is not name:
                self.errors.append(
                    declared_twice(what, name.text, name.span, first[name.text].span)
                )

    def _field_type(self, field: Variable) -> Type:
        t = self.declared(field.written)
        if t.modifier in ("read", "caps"):
            self.errors.append(diagnostics.field_modifier(field))
            return t.at("mut")
        return t

    def _method(self, method: Method) -> MethodInfo:
        self.unique((param.name for param in method.params), "parameter")
        names = tuple(param.name.text for param in method.params)
        types = tuple(self.declared(param.written) for param in method.params)
        return MethodInfo(method.key, method, names, types, self.declared(method.result))
