"""Reduces a configuration that a person wrote, which need not be well typed."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import count

from derive.coe.eval.frames import Focus, is_value, refocus
from derive.coe.eval.heap import Heap
from derive.coe.eval.reduction import Reduction, bare
from derive.coe.eval.substitution import Substitution
from derive.coe.syntax import ast as s
from derive.coe.syntax.returns import with_jumps
from derive.coe.syntax.types import BOOL, INT, Type
from derive.coe.typing import rules
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node
from derive.support.trampoline import Recursion, trampoline


def reductions(
    table: ClassTable, methods: Mapping[str, Node], start: s.Configuration
) -> Iterator[tuple[str, Callable[[], s.Configuration]]]:
    """Each step's rule, and a function for the configuration that it reaches, which holds only
    until the next step is taken. They end at a value, or where no rule applies."""
    heap = Heap(start.memory.objects)
    reduction = Reduction(table, methods, heap)

    def configuration(focus: Focus) -> s.Configuration:
        e, frame = focus
        while frame:
            e, frame = frame.fill(e), frame.outer
        return s.Configuration(e, s.Memory(tuple(heap.objects.values()), start.memory.span))

    focus = refocus(trampoline(_runnable(with_jumps(start.term), table, Substitution())), None)
    for number in count(1):
        if is_value(focus[0]) or not _has_rule(focus[0], table, heap):
            return
        step, focus = reduction.step(number, *focus)
        yield step.rule, partial(configuration, focus)


def _runnable(e: s.Term, table: ClassTable, substitute: Substitution) -> Recursion[s.Term]:
    """`e` without tail returns, and with its held variables told from references."""
    parts = []
    for part in s.subterms(e):
        parts.append((yield _runnable(part, table, substitute)))
    if isinstance(e, s.Return):
        return parts[0] if parts else s.Const(e.span, None)
    if isinstance(e, s.Held) and e.local:
        x, (t, _) = e.local.name, table.resolve(e.local.written)
        parts[1] = substitute(parts[1], {x.text: s.Var(x.span, x.text, t)})
    return s.with_subterms(e, parts)


def _has_rule(e: s.Term, table: ClassTable, heap: Heap) -> bool:
    """Whether the side conditions of the rule for the redex `e` hold."""
    match e:
        case s.FieldAccess() | s.FieldAssign():
            entry = _object(e.receiver, heap)
            fields = table.fields.get(entry.written.type.name) if entry else None
            if entry is None or fields is None:
                return False
            return e.field.text in fields.types and len(entry.values) == len(fields.fields)
        case s.New():
            fields = table.fields.get(e.cls.text)
            return fields is not None and len(fields.fields) == len(e.args)
        case s.Call():
            entry = _object(e.receiver, heap) if e.receiver else None
            owner = f"{entry.written.type.name if entry else ''}." if e.receiver else ""
            method = table.methods.get(owner + e.method.text)
            return method is not None and len(method.names) == len(s.subterms(e))
        case s.If():
            return _primitive(e.test) == BOOL
        case s.Op() if e.operator in rules.LOGIC:
            return _primitive(e.args[0]) == BOOL
        case s.Op() if e.operator in rules.EQUALITY:
            return _primitive(e.args[0]) == _primitive(e.args[1])
        case s.Op():
            return all(_primitive(arg) == INT for arg in e.args)
        case s.Assign():
            return e.target.held is not None
    return not isinstance(e, s.Jump)


def _object(e: s.Term, heap: Heap) -> s.Object | None:
    value = bare(e)
    return heap.objects.get(value.name) if isinstance(value, s.Var) else None


def _primitive(e: s.Term) -> Type | None:
    value = bare(e)
    return rules.type_of_constant(value) if isinstance(value, s.Const) else None
