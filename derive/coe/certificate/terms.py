"""The Java-like calculus's terms and types, to and from a certificate's spelling."""

from typing import Any

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NULL, PRIMITIVES, Type
from derive.core.errors import Span
from derive.core.tables import Shape

_CONSTANTS = {"true": True, "false": False, "{}": None}
_NOWHERE = Span(0, 0)


def spell_type(t: Type) -> str:
    return f"σ{t.seal} {t.name}" if t.modifier == "seal" else str(t)


def read_type(text: str) -> Type:
    modifier: Any
    modifier, _, name = text.rpartition(" ")
    if modifier.startswith("σ"):
        return Type(name, "seal", int(modifier[1:]))
    return NULL if name == "null" else PRIMITIVES.get(name) or Type(name, modifier or "mut")


def shape(e: Any) -> Shape:
    match e := s.unchecked(e):
        case s.Object():
            return ("object", e.written.type.name), e.values
        case s.Memory():
            return ("memory", *(entry.reference.text for entry in e.objects)), e.objects
        case s.Configuration():
            return ("conf",), (e.term, e.memory)
    return _labels(e), s.subterms(e)


def _labels(e: s.Term) -> tuple[str, ...]:
    match e:
        case s.Var():
            return ("var", e.name)
        case s.FieldAccess():
            return ("field", e.field.text)
        case s.FieldAssign():
            return ("assign", e.field.text)
        case s.Const():
            return ("const", "{}" if e.value is None else str(e.value).lower())
        case s.New():
            return ("new", e.cls.text)
        case s.Call():
            return ("call" if e.receiver else "static", e.method.text)
        case s.Block():
            return (
                ("let", spell_type(e.local.written.type), e.local.name.text)
                if e.local
                else ("seq",)
            )
        case s.Op():
            return ("op", e.operator)
    return ({s.Null: "null", s.If: "if", s.While: "while", s.Return: "return"}[type(e)],)


def read_terms(table: list[list[Any]]) -> list[Any]:
    """The table's expressions, objects and memories, with no place in any source."""
    terms: list[Any] = []
    for kind, *rest in table:
        labels = [item for item in rest if isinstance(item, str)]
        terms.append(read_term(kind, labels, tuple(terms[index] for index in rest[len(labels) :])))
    return terms


def read_term(kind: str, labels: list[str], parts: tuple[Any, ...]) -> Any:
    at = _NOWHERE
    names = [s.Name(label, at) for label in labels]
    match kind:
        case "var":
            return s.Var(at, labels[0])
        case "const":
            return s.Const(at, _CONSTANTS[labels[0]] if labels[0] in _CONSTANTS else int(labels[0]))
        case "null":
            return s.Null(at)
        case "field":
            return s.FieldAccess(at, parts[0], names[0])
        case "assign":
            return s.FieldAssign(at, parts[0], names[0], parts[1])
        case "new":
            return s.New(at, names[0], parts)
        case "call":
            return s.Call(at, parts[0], names[0], parts[1:])
        case "static":
            return s.Call(at, None, names[0], parts)
        case "let":
            return s.Block(at, s.Variable(s.Written(read_type(labels[0]), at), names[1]), *parts)
        case "seq":
            return s.Block(at, None, *parts)
        case "op":
            return s.Op(at, labels[0], parts)
        case "if":
            return s.If(at, parts[0], parts[1], parts[2] if len(parts) > 2 else None)
        case "while":
            return s.While(at, *parts)
        case "return":
            return s.Return(at, parts[0] if parts else None)
        case "object":
            return s.Object(names[0], s.Written(read_type(labels[0]), at), parts, at)
        case "memory":
            pairs = zip(names, parts, strict=True)
            return s.Memory(tuple(s.Object(x, o.written, o.values, at) for x, o in pairs), at)
    return s.Configuration(*parts)
