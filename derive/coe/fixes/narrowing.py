"""Replaces Java's `Object`. With no subtyping, a place of that type can hold only one class."""

from collections.abc import Hashable, Iterable

from derive.coe.fixes.incremental import IncrementalChecker
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import NOTHING, NULL, UNKNOWN, VOID
from derive.coe.typing.judgement import Node
from derive.core.errors import Edit, Fix, Span
from derive.support.partition import Partition
from derive.support.trampoline import Recursion, trampoline

OBJECT = "Object"


def narrowed(checker: IncrementalChecker) -> Fix | str:
    """Each `Object` as the one class that reaches it, or else why that cannot be."""
    for key, method in checker.checked.table.methods.items():
        types = [param.written.type.name for param in method.declaration.params]
        if key.rpartition(".")[2] == "equals" and types[-1:] != [OBJECT]:
            return f"`{key}` overloads `equals(Object)`, so a narrower type could change a call"
    flows = _Flows(checker)
    partition = Partition(flows.meetings)
    held: dict[Hashable, set[str]] = {}
    for place, cls in flows.classes:
        held.setdefault(partition.find(place), set()).add(cls)
    edits, needs_class = [], flows.makes_one
    for place in dict.fromkeys(flows.places):
        cls, *others = sorted(held.get(partition.find(place), {OBJECT}))
        line, _ = checker.source.position(place.start)
        if others:
            return f"the `Object` on line {line} would have to be both `{cls}` and `{others[0]}`"
        if cls not in (OBJECT, *checker.checked.table.classes):
            return f"the `Object` on line {line} would have to be `{cls}`, which is no class"
        needs_class |= cls == OBJECT
        edits += [Edit(place, checker.source[place].replace(OBJECT, cls))] * (cls != OBJECT)
    if needs_class:
        names = [c.name.span.start for c in checker.checked.syntax.classes]
        start = checker.source.text.rfind("class", 0, names[0]) if names else 0
        edits.append(Edit(Span(start, start), "class Object {}\n"))
    title = "in place of each `Object`, write the one class that it holds"
    return Fix("declare the class" if len(edits) == needs_class else title, tuple(edits))


class _Flows:
    """Follows values through a program, to and from each *place*: a type that is written `Object`.

    `meetings` are the places that exchange values, and `classes` says which class reaches which.
    """

    def __init__(self, checker: IncrementalChecker) -> None:
        self._table = table = checker.checked.table
        syntax = checker.checked.syntax
        self.places: list[Span] = []
        self.meetings: list[list[Span]] = []
        self.classes: list[tuple[Span, str]] = []
        self.makes_one = False
        self._scope: dict[str, Span | str | None] = {}
        for field in (field for cls in syntax.classes for field in cls.fields):
            self._declared(field.written)
        for key, root in checker.roots.items():
            method = table.methods[key].declaration if key else None
            variables = method.params if method else syntax.given
            self._scope = {v.name.text: self._declared(v.written) for v in variables}
            result = method.result if method else syntax.expect
            self._result = self._declared(result) if result and result.type != VOID else None
            body = root.premises[0] if key or syntax.memory else root
            self._meet(trampoline(self._value(body)), self._result)

    def _declared(self, written: s.Written) -> Span | str:
        if written.type.name != OBJECT:
            return written.type.name
        self.places.append(written.span)
        return written.span

    def _meet(self, *values: Span | str | None) -> Span | str | None:
        places = [value for value in values if isinstance(value, Span)]
        self.meetings.append(places)
        self.classes += ((p, value) for p in places for value in values if isinstance(value, str))
        return places[0] if places else next(filter(None, values), None)

    def _fields(self, cls: str) -> dict[str, Span | str]:
        declared = self._table.classes.get(cls)
        return {f.name.text: self._declared(f.written) for f in declared.fields} if declared else {}

    def _pass(self, values: list[Span | str | None], to: Iterable[Span | str]) -> None:
        for pair in zip(values, to, strict=False):
            self._meet(*pair)

    def _value(self, node: Node) -> Recursion[Span | str | None]:
        """The place that a value comes from, or its class."""
        e = node.conclusion.subject
        while node.premises and node.premises[0].conclusion.subject is e:
            node = node.premises[0]
        if isinstance(e, s.Block) and e.local:
            x = e.local.name.text
            outer = self._scope.get(x)
            self._meet((yield self._value(node.premises[0])), self._declared(e.local.written))
            self._scope[x] = self._declared(e.local.written)
            value: Span | str | None = yield self._value(node.premises[1])
            self._scope[x] = outer
            return value
        values: list[Span | str | None] = []
        for premise in node.premises:
            values.append((yield self._value(premise)))
        match e:
            case s.Var():
                return self._scope.get(e.name)
            case s.FieldAccess() | s.FieldAssign():
                field = self._fields(node.premises[0].type.name).get(e.field.text)
                return self._meet(field, *values[1:])
            case s.Assign():
                return self._meet(self._scope.get(e.target.name), *values)
            case s.Jump():
                self._meet(self._result, *values)
                return None
            case s.New():
                self.makes_one |= e.cls.text == OBJECT
                self._pass(values, self._fields(e.cls.text).values())
                return e.cls.text
            case s.Call() if node.callee:
                method = self._table.methods[node.callee].declaration
                self._pass(values, (self._declared(param.written) for param in method.params))
                return self._declared(method.result)
            case s.If() if node.rule == "t-if":
                return self._meet(*values[1:])
            case s.Block() | s.Return() | s.ReturnFrame() if values:
                return values[-1]
        return None if node.type in (NULL, UNKNOWN, NOTHING) else node.type.name
