"""One function for each way in which a program can be ill typed. All the wording is here."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain, islice
from typing import Literal

from msgspec import Struct

from derive.coe.syntax import ast as s
from derive.coe.syntax.java_hints import UNDECLARED
from derive.coe.syntax.types import NOTHING, NULL, UNKNOWN, VOID, Type
from derive.coe.typing.conditions import Fields
from derive.coe.typing.judgement import Node
from derive.core.errors import Diagnostic, Label, Span, count, nearest
from derive.core.links import RES

_PLACES = {
    "variable": "the variable `{name}`",
    "field": "the field `{name}`",
    "parameter": "`{name}` in `{owner}`",
    "result": "the result of `{owner}`",
    "main": "the main expression",
    "assigned": "an object whose field `{name}` is assigned",
    "test": "a test",
    "operand": "this operand",
    "branch": "this branch",
    "kept": "what this replaced",
    "returned": "what the method returns",
}
_ONE_USE = (
    "a capsule that is opened into a mut variable may be used again, but is no capsule any more: "
    "each place that needs one must get its own"
)


class Demand(Struct, frozen=True, gc=False):
    """The place that wants a type. `span` is where that type is written, if near."""

    place: Literal[
        "variable", "field", "parameter", "result", "main",
        "assigned", "test", "operand", "branch", "kept", "returned",
    ]  # fmt: skip
    name: str = ""
    owner: str = ""
    span: Span | None = None

    def __str__(self) -> str:
        return _PLACES[self.place].format(name=self.name, owner=self.owner)

    def labels(self, expected: Type) -> tuple[Label, ...]:
        return (Label(self.span, f"`{expected}` is required here"),) if self.span else ()


class Suggester:
    """Finds near names, within a budget: a file may have thousands of unknown ones."""

    def __init__(self) -> None:
        self._left = 100_000

    def __call__(self, name: str, *known: Iterable[str]) -> str | None:
        candidates = list(islice(chain(*known), max(self._left, 0)))
        self._left -= sum(1 + len(name) * len(other) // 200 for other in candidates)
        return nearest(name, candidates) if self._left > 0 else None


# Names


def unknown_class(name: s.Name, near: str | None) -> Diagnostic:
    advice = UNDECLARED.get(name.text) or did_you_mean(near)
    return Diagnostic(
        "name", f"there is no class `{name.text}`", name.span, "not declared", help=advice
    )


def unknown_variable(e: s.Var, near: str | None, is_class: bool) -> Diagnostic:
    advice = UNDECLARED.get(e.name) or did_you_mean(near)
    if e.name == "this":
        advice = "only a method of a class has `this`, and not a static one"
    elif is_class:
        advice = f"`{e.name}` is a class: call a static method by its bare name, or write `new`"
    advice = (
        advice or f"declare it first; for the main expression alone, `given T {e.name};` will do"
    )
    return Diagnostic(
        "name", f"there is no variable `{e.name}`", e.span, "not in scope", help=advice
    )


def unknown_reference(e: s.Var, near: str | None) -> Diagnostic:
    message = f"the memory has no reference `{e.name}`"
    return Diagnostic("name", message, e.span, "not declared", help=did_you_mean(near))


def unknown_member(
    kind: str, cls: str, name: s.Name, near: str | None, known: Collection[str]
) -> Diagnostic:
    note = f"the {kind}s of `{cls}`: {_listed(known)}" if known else f"`{cls}` has no {kind}s"
    message = f"class `{cls}` has no {kind} `{name.text}`"
    return Diagnostic(
        "name", message, name.span, f"unknown {kind}", notes=(note,), help=did_you_mean(near)
    )


def unknown_static(name: s.Name, advice: str) -> Diagnostic:
    message = f"there is no static method `{name.text}`"
    return Diagnostic("name", message, name.span, "not declared", help=advice)


def static_on_object(cls: str, call: s.Call) -> Diagnostic:
    name = call.method
    advice = f"`{name.text}` is static: call it as `{name.text}(…)`, with no receiver"
    if not isinstance(call.receiver, s.Var):  # dropping the receiver might drop an effect
        advice = f"`{name.text}` is static: make the receiver a statement, and then call it"
    message = f"class `{cls}` has no method `{name.text}`"
    return Diagnostic("name", message, name.span, "unknown method", help=advice)


# Types and modifiers


def arity(callee: str, e: s.New | s.Call, wanted: Sequence[str]) -> Diagnostic:
    message = f"`{callee}` takes {count(len(wanted), 'argument')}, but is given {len(e.args)}"
    advice = f"it takes: {_listed(wanted)}" if wanted else "remove the arguments"
    return Diagnostic("arity", message, e.span, count(len(e.args), "argument"), help=advice)


def not_an_object(receiver: Node, member: s.Name, kind: str) -> Diagnostic | None:
    if receiver.type == UNKNOWN:
        return None
    if receiver.type == NOTHING:
        message = f"this never yields an object, so `.{member.text}` is never reached"
        return Diagnostic("type", message, receiver.span, help=f"remove `.{member.text}`")
    advice = "make an object with `new`" if receiver.type == NULL else ""
    message = f"`{receiver.type}` has no {kind}, so `.{member.text}` does not apply"
    return Diagnostic("type", message, receiver.span, f"this is `{receiver.type}`", help=advice)


def unrelated(what: str, left: Node, right: Node) -> Diagnostic | None:
    if UNKNOWN in (left.type, right.type):
        return None
    return Diagnostic(
        "type",
        f"the {what} have unrelated types, `{left.type}` and `{right.type}`",
        right.span,
        f"this is `{right.type}`",
        (Label(left.span, f"this is `{left.type}`"),),
        help="both must be of one primitive type, or of one class",
    )


def mismatch(node: Node, expected: Type, demand: Demand) -> Diagnostic:
    found, related = node.type, demand.labels(expected)
    label = f"this is `{found}`"
    if found.name != expected.name:
        advice = ""
        if found == VOID:
            advice = "a loop, an `if` with no `else` and a block ending in a declaration are void"
        message = f"expected `{expected}`, found `{found}`"
        note = f"{demand} must be `{expected}`"
        return Diagnostic("type", message, node.span, label, related, (note,), advice)
    if demand.place == "assigned":
        message = f"cannot assign the field `{demand.name}` through a{_n(found)} reference"
        rule = "t-field-assign needs a mut receiver, and modifiers are deep"
    else:
        message = f"a{_n(found)} reference cannot become {expected.modifier}"
        rule = f"{demand} must be `{expected}`, but {found.modifier} promotes to imm at most"
        if found.modifier == "imm":
            rule = f"{demand} must be `{expected}`, but imm is a subtype of read alone"
    advice = "the object must not change by way of this reference: use a copy, made with `new`"
    if demand.place == "assigned":
        advice = "assign through a mut reference, or to a copy"
    return Diagnostic("modifier", message, node.span, label, related, (rule,), advice)


def not_assignable(x: s.Var, t: Type, is_reference: bool) -> Diagnostic | None:
    copy = f"declare another variable, as in `{t} x = {x.name};`, and assign that"
    if is_reference:
        what, why, advice = f"the reference `{x.name}`", "it names one object of the memory", copy
    elif x.name == "this":
        what, why, advice = "`this`", "it is the receiver for the whole call", copy
    elif t.is_linear:
        what, why = f"the capsule `{x.name}`", "a caps variable is used once, and never assigned"
        advice = f"declare a new variable for the new value, or make `{x.name}` mut"
    else:
        return None
    return Diagnostic("modifier", f"cannot assign {what}", x.span, notes=(why,), help=advice)


def no_value(e: s.Jump, result: Type) -> Diagnostic:
    message = f"expected `{result}`, but this `return` has no value"
    return Diagnostic("type", message, e.span, help="only a void method may have a bare `return`")


def no_frame(e: s.Jump) -> Diagnostic:
    advice = "an early `return` needs the variable `return` in its context, with the result's type"
    return Diagnostic("name", "there is no method for this `return` to leave", e.span, help=advice)


def field_modifier(field: s.Variable) -> Diagnostic:
    modifier = field.written.type.modifier
    return Diagnostic(
        "modifier",
        f"the field `{field.name.text}` cannot be {modifier}",
        field.written.span,
        "a field is mut or imm",
        help=f"no field can promise to be {modifier}: a mut one may be shared and changed, "
        "and an imm one never changes",
    )


def modified_primitive(written: s.Written) -> Diagnostic:
    t = written.type
    message = f"the primitive type `{t.name}` takes no modifier"
    return Diagnostic("modifier", message, written.span, help=f"remove `{t.modifier}`")


def two_modifiers(x: str, span: Span) -> Diagnostic:
    note = "a sum of contexts is defined only where they agree on the types"
    return Diagnostic("modifier", f"`{x}` has two modifiers here", span, notes=(note,))


# Promotion and linearity


def promotion_blocked(
    node: Node, expected: Type, demand: Demand, blockers: Sequence[str], in_memory: bool
) -> Diagnostic:
    x = blockers[0]
    t = node.context.types[x]
    if x == s.RETURN:
        return _returned_too(node, expected, demand)
    noun = "reference" if in_memory else "variable"
    kind = "a reference written in `memory`" if in_memory else "a declared variable"
    notes = [
        f"{demand} must be `{expected}`, and t-prom would have to seal `{x}`; "
        f"but {kind} stays {t.modifier}"
    ]
    if len(blockers) > 1:
        notes.append(f"also linked to the result: {_listed(blockers[1:])}")
    return Diagnostic(
        "promotion",
        f"cannot promote `{node.type}` to `{expected}`: "
        f"the {t.modifier} {noun} `{x}` is linked to the result",
        node.span,
        f"the result may share with `{x}`",
        demand.labels(expected),
        tuple(notes),
        _copy_from(x),
        culprit=x,
    )


def _returned_too(node: Node, expected: Type, demand: Demand) -> Diagnostic:
    return Diagnostic(
        "promotion",
        f"cannot promote `{node.type}` to `{expected}`: "
        "it is linked to a value that the method returns early",
        node.span,
        "the result may share with what is returned",
        demand.labels(expected),
        (f"{demand} must be `{expected}`; but `return e` assigns `e` to a variable, `return`",),
        "return a copy, or move the `return` out of this expression",
        culprit=s.RETURN,
    )


def recovery_blocked(
    node: Node, expected: Type, demand: Demand, blockers: Sequence[str]
) -> Diagnostic:
    linked = [x for x in blockers if node.context.coeffects[x].name == RES]
    x = (linked or blockers)[0]
    modifier = node.context.types[x].modifier
    advice = f"recovery cannot use `{x}` at all: take what you need from it before, as imm or int"
    if not linked:
        advice = f"`{x}` is not linked to the result, so promotion accepts this: --system modifiers"
    return Diagnostic(
        "promotion",
        f"cannot recover `{expected}` from `{node.type}`: it uses the {modifier} variable `{x}`",
        node.span,
        f"this is `{node.type}`",
        (*demand.labels(expected), Label(use_of(x, node), f"`{x}` is {modifier}")),
        ("recovery needs IsoOrImm(Γ): every variable that it uses is caps or imm",),
        advice,
        culprit=x if linked else None,
    )


def used_twice(x: str, premises: Sequence[Node]) -> Diagnostic:
    first, second, *_ = (premise for premise in premises if x in premise.context.types)
    t = first.context.types[x]
    notes = ["⊕ is undefined where a caps variable occurs on both sides: a capsule is used once"]
    subject = s.unchecked(first.subject(s.Term))
    if isinstance(subject, s.Op) and subject.operator in ("==", "!="):
        notes.append("a test is a use")
    return Diagnostic(
        "linearity",
        f"the {'capsule' if t.modifier == 'caps' else 'sealed reference'} `{x}` is used twice",
        use_of(x, second),
        "second use",
        (Label(use_of(x, first), "first use"),),
        tuple(notes),
        _ONE_USE if t.modifier == "caps" else "",
    )


def used_in_loop(x: str, loop: Node) -> Diagnostic:
    head = loop.premises[0].span  # the loop that a `for` means begins with its test
    if head.start > loop.span.start + len("while"):
        head = Span(loop.span.start, loop.span.start + len("while"))
    return Diagnostic(
        "linearity",
        f"the capsule `{x}` is used in a loop",
        use_of(x, loop),
        "used again in each round",
        (Label(head, "this may repeat"),),
        ("a capsule is used once, so one from outside may occur in neither the test nor the body",),
        _ONE_USE,
    )


def use_of(x: str, node: Node) -> Span:
    """The first free occurrence of `x` in the subject of `node`."""
    while premise := next((p for p in node.premises if x in p.context.types), None):
        node = premise
    return node.span


def _copy_from(x: str) -> str:
    return f"the result must not reach the objects of `{x}`: copy what it takes from them"


# Annotations


def annotated_unused(method: s.Method, param: s.Variable) -> Diagnostic:
    x = param.name.text
    return _annotation(
        method,
        f"uses `{x}`, whose coeffect is annotated as ∅",
        (Label(param.name.span, "∅ promises that this is not used"),),
        f"give `{x}` a link, or do not use it",
    )


def annotation_hides_result(method: s.Method, param: s.Variable) -> Diagnostic:
    x = param.name.text
    return _annotation(
        method,
        f"links `{x}` to the result, but its annotation has no `res`",
        (Label(param.name.span, f"`{x}` is annotated {_links(param)}"),),
        f"add `res` to the annotation of `{x}`, or return a copy",
    )


def annotation_hides_link(method: s.Method, one: s.Variable, other: s.Variable) -> Diagnostic:
    x, y = one.name.text, other.name.text
    return _annotation(
        method,
        f"links `{x}` and `{y}`, but their annotations keep them apart",
        tuple(
            Label(p.name.span, f"`{p.name.text}` is annotated {_links(p)}") for p in (one, other)
        ),
        f"give `{x}` and `{y}` a link in common, or do not put them in sharing",
    )


def _annotation(method: s.Method, what: str, related: tuple[Label, ...], advice: str) -> Diagnostic:
    message = f"the body of `{method.key}` {what}"
    note = "a body may share no more than its signature says"
    return Diagnostic("annotation", message, method.head, "", related, (note,), advice)


# Memory


def given_and_memory(memory: s.Memory, given: s.Variable) -> Diagnostic:
    return Diagnostic(
        "memory",
        "a program has `given` variables or a `memory`, not both",
        memory.span,
        related=(Label(given.name.span, "a `given` variable"),),
        help=f"make `{given.name.text}` a reference in the memory",
    )


def object_arity(entry: s.Object, fields: Fields) -> Diagnostic:
    wanted = [f"{t} {name}" for name, t in fields.fields]
    message = (
        f"`{fields.cls}` has {count(len(wanted), 'field')}, "
        f"but `{entry.reference.text}` is given {count(len(entry.values), 'value')}"
    )
    advice = f"it takes: {_listed(wanted)}" if wanted else "remove the values"
    return Diagnostic("memory", message, entry.span, help=advice)


def object_modifier(entry: s.Object) -> Diagnostic:
    modifier = entry.written.type.modifier
    message = f"a reference in memory cannot be {modifier}"
    return Diagnostic("memory", message, entry.span, help="it is mut, or else `imm`")


def field_value(value: s.Value, found: Type, wanted: Type, place: str) -> Diagnostic:
    notes: tuple[str, ...] = ()
    advice = ""
    if found.name == wanted.name and isinstance(value, s.Var):
        notes = ("memory has no subsumption: just the imm fields and objects hold imm references",)
        advice = f"give `{place}` an object of its own, which is {wanted.modifier}"
    message = f"`{place}` must hold `{wanted}`, but holds `{found}`"
    return Diagnostic("memory", message, value.span, f"this is `{found}`", (), notes, advice)


def did_you_mean(near: str | None) -> str:
    return f"did you mean `{near}`?" if near else ""


def suggestion_in(error: Diagnostic) -> str:
    """The name that an error's "did you mean" suggests, or ""."""
    before, _, rest = error.help.partition("did you mean `")
    return "" if before else rest.removesuffix("`?")


def _listed(names: Collection[str], most: int = 8) -> str:
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"`{name}`" for name in islice(names, most)) + more


def _links(param: s.Variable) -> str:
    return f"{{{', '.join(param.links or ())}}}"


def _n(t: Type) -> str:
    """The modifier, to follow "a"."""
    return "n imm" if t.modifier == "imm" else f" {t.modifier}"
