"""The notation of the Java-like calculus's subjects, types and side conditions."""

from collections.abc import Iterable

from derive.coe.pretty import terms
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Type
from derive.coe.typing import conditions as side
from derive.coe.typing.judgement import MethodType
from derive.core import derivation
from derive.pretty import doc as f
from derive.pretty.doc import Form, Gap, Phrase, Script, code
from derive.pretty.printer import Notation, Remark, write_condition, write_subject, write_type


@write_subject.register
def _term(e: s.Term, n: Notation) -> Form:
    return terms.term(e)


@write_subject.register
def _object(entry: s.Object, n: Notation) -> Form:
    values = f.joined(map(terms.term, entry.values))
    return (
        f.symbol("["),
        *values,
        Script(f.symbol("]"), sup=f.class_name(entry.written.type.name)),
    )


@write_subject.register
def _memory(memory: s.Memory, n: Notation) -> Form:
    def parts() -> Iterable[Form]:
        yield f.symbol("{")
        yield from f.interleaved(
            (
                (f.variable(o.reference.text), f.relation("↦", None), _object(o, n))
                for o in memory.objects
            ),
            (f.symbol(","), Gap("thin", 1)),
        )
        yield f.symbol("}")

    return Phrase("memory", memory, parts) if memory.objects else f.NOTHING


@write_subject.register
def _configuration(configuration: s.Configuration, n: Notation) -> Form:
    bar = (Gap("none", 1), f.symbol("|"))
    return (terms.term(configuration.term), *bar, _memory(configuration.memory, n))


@write_subject.register
def _method_name(name: side.MethodName, n: Notation) -> Form:
    return f.joined(_owner_and_name(name.key), code("."))


def _owner_and_name(key: str) -> list[Form]:
    *owner, name = key.split(".")
    return [*map(f.class_name, owner), f.method_name(name)]


@write_type.register
def _type(t: Type, n: Notation, in_full: bool) -> Form:
    if t.modifier == "seal":
        return Script(f.class_name(t.name), sup=n.names.seal(t.seal))
    return terms.plain_type(t, in_full)


@write_type.register(derivation.MethodType)
def _method_type(mtype: MethodType, n: Notation, in_full: bool = False) -> Form:
    """m^X₀, T₁^X₁, … → T. A receiver that is mut is just its coeffect, as in the sharing system."""
    params: list[Form] = [n.type(t) for t in mtype.types]
    modifier = mtype.types[0].modifier if mtype.has_receiver else None
    if modifier:
        params[0] = f.modifier(modifier)
    if mtype.coeffects:
        pairs = zip(params, mtype.coeffects, strict=True)
        params = [Script(_base(param), sup=n.coeffect(x)) for param, x in pairs]
    if modifier == "mut":
        params[:1] = [n.coeffect(x) for x in mtype.coeffects[:1]]
    parts = (*(f.joined(params) or (f.meta("ε"),)), f.relation("→", 1), n.type(mtype.result))
    return Phrase("type", mtype, lambda: parts)


def _base(t: Form) -> Form:
    """A modifier and a coeffect would run together as one superscript."""
    return f.parenthesised(t) if isinstance(t, Script) else t


@write_condition.register
def _fields(condition: side.Fields, n: Notation) -> Remark:
    fields = ((n.type(t), f.SPACE, f.field_name(name), code(";")) for name, t in condition.fields)
    listed = f.joined(fields, Gap("word", 2)) or f.meta("ε")
    looked_up = f.applied("fields", f.class_name(condition.cls))
    return Remark("lookup", (looked_up, f.relation("="), listed))


@write_condition.register
def _mtype(condition: side.MType, n: Notation) -> Remark:
    looked_up = f.applied("mtype", *_owner_and_name(condition.key))
    renamed = Script(f.symbol("≡"), sup=f.sans("fr")) if condition.type.coeffects else f.symbol("=")
    is_ = (Gap("relation", 0), renamed, Gap("relation"))
    return Remark("lookup", (looked_up, *is_, _method_type(condition.type, n)))


@write_condition.register
def _subtype(condition: side.Subtype, n: Notation) -> Remark | None:
    if condition.lower == condition.upper:
        return None
    in_full = condition.lower.name == condition.upper.name
    lower, upper = _type(condition.lower, n, in_full), _type(condition.upper, n, in_full)
    return Remark("check", (lower, f.relation("≤"), upper))


@write_condition.register
def _promotable(condition: side.Promotable, n: Notation) -> Remark | None:
    if condition.type.modifier == "mut":
        return None
    found = f.modifier(str(condition.type.modifier))
    return Remark("check", (f.modifier("mut"), f.relation("≤"), found))


@write_condition.register
def _fresh_seal(condition: side.FreshSeal, n: Notation) -> Remark:
    return Remark("fresh", (n.names.seal(condition.seal), f.SPACE, f.words("fresh")))


@write_condition.register
def _iso_or_imm(condition: side.IsoOrImm, n: Notation) -> Remark | None:
    if not condition.context.types:
        return None
    return Remark("check", f.applied("IsoOrImm", n.context(condition.context)))


@write_condition.register
def _no_capsules(condition: side.NoCapsules, n: Notation) -> Remark:
    return Remark(
        "check", (f.words("no"), f.SPACE, f.modifier("caps"), f.SPACE, f.words("variable"))
    )


@write_condition.register
def _shared(condition: side.SharedInMemory, n: Notation) -> Remark:
    shares = (Gap("relation", 3), Script(f.symbol("⋈"), sub=f.meta("μ")), Gap("relation"))
    return Remark("check", f.joined(f.joined(map(f.variable, g), shares) for g in condition.groups))


@write_condition.register
def _in_memory(condition: side.InMemory, n: Notation) -> Remark | None:
    if not condition.inner.types:
        return None
    inner, outer = (f.applied("dom", n.context(c)) for c in (condition.inner, condition.outer))
    return Remark("lookup", (inner, f.relation("⊆"), outer))


@write_condition.register
def _coherent(condition: side.Coherent, n: Notation) -> Remark:
    return Remark("lookup", f.words("the body shares no more than the signature"))
