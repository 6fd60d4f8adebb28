"""The Java-like calculus's terms and types, to and from a certificate's spelling."""

from collections.abc import Iterator
from typing import Any

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NOTHING, NULL, PRIMITIVES, Type
from derive.core.errors import Span
from derive.core.tables import Shape

_CONSTANTS = {"true": True, "false": False, "{}": None}
_BUILT_IN = PRIMITIVES | {t.name: t for t in (NULL, NOTHING)}
_NOWHERE = Span(0, 0)


def spell_type(t: Type) -> str:
    return f"σ{t.seal} {t.name}" if t.modifier == "seal" else str(t)


def read_type(text: str) -> Type:
    modifier: Any
    modifier, _, name = text.rpartition(" ")
    if modifier.startswith("σ"):
        return Type(name, "seal", int(modifier[1:]))
    return _BUILT_IN.get(name) or Type(name, modifier or "mut")


def shape(e: Any) -> Shape:
    match e := s.unchecked(e):
        case s.Object():
            return ("object", e.written.type.name), e.values
        case s.Memory():
            return ("memory", *(entry.reference.text for entry in e.objects)), e.objects
        case s.Configuration():
            return ("conf",), (e.term, e.memory)
    construct = s.construct_of(e)
    labels = (text for label in construct.labels for text in _spell(getattr(e, label)))
    return (construct.kind, *labels), s.subterms(e)


def _spell(label: object) -> tuple[str, ...]:
    match label:
        case str(text) | s.Name(text=text) | s.Var(name=text):
            return (text,)
        case s.Written():
            return (spell_type(label.type),)
        case s.Variable():
            return (spell_type(label.written.type), label.name.text)
        case None | bool() | int():
            return ("{}" if label is None else str(label).lower(),)
    raise TypeError(label)


def _read(field: str, texts: Iterator[str]) -> object:
    """The label of that `field` of a term. It takes its spelling from `texts`."""
    text = next(texts)
    match field:
        case "name" | "operator":
            return text
        case "field" | "cls" | "method":
            return s.Name(text, _NOWHERE)
        case "target":
            return s.Var(_NOWHERE, text)
        case "result":
            return s.Written(read_type(text), _NOWHERE)
        case "local":
            return s.Variable(s.Written(read_type(text), _NOWHERE), s.Name(next(texts), _NOWHERE))
        case "value":
            return _CONSTANTS[text] if text in _CONSTANTS else int(text)
    raise KeyError(field)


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
        case "object":
            return s.Object(names[0], s.Written(read_type(labels[0]), at), parts, at)
        case "memory":
            pairs = zip(names, parts, strict=True)
            return s.Memory(tuple(s.Object(x, o.written, o.values, at) for x, o in pairs), at)
        case "conf":
            return s.Configuration(*parts)
    construct, texts = s.KINDS[kind], iter(labels)
    return s.make(construct, at, parts, [_read(field, texts) for field in construct.labels])
