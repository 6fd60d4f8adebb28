"""Makes a counterexample small, by deleting whatever it does not need."""

import re
from collections.abc import Callable, Iterator
from typing import Final

from msgspec.structs import replace

from derive.coe.eval.substitution import Substitution
from derive.coe.pretty.terms import term
from derive.coe.syntax import ast as s
from derive.coe.syntax.parser import parse
from derive.core.errors import Span
from derive.core.source import Source
from derive.pretty.plain import plain

_NOWHERE: Final = Span(0, 0)
_ZERO: Final = s.Const(_NOWHERE, 0)
_SIMPLEST: Final = (_ZERO, s.New(_NOWHERE, s.Name("B", _NOWHERE), (_ZERO,)))


def minimised(text: str, shows: Callable[[str], bool]) -> str:
    """A program of which `shows` holds, as it does of `text`, and that no one deletion shortens."""
    program = parse(Source(text))
    best, tried = program_text(program), set[str]()
    while True:
        for smaller in _smaller(program):
            candidate = program_text(smaller)
            if len(candidate) < len(best) and candidate not in tried:
                tried.add(candidate)
                if shows(candidate):
                    program, best = smaller, candidate
                    break
        else:
            return best


def _smaller(program: s.Program) -> Iterator[s.Program]:
    """What removes most comes first."""
    bodies = [program.main, *(method.body for method in program.methods)]
    terms = [e for body in bodies for e in s.walk(body)]
    called = {e.method.text for e in terms if isinstance(e, s.Call)}
    yield replace(program, methods=tuple(m for m in program.methods if m.name.text in called))
    yield replace(program, expect=None)
    words = re.findall(r"\w+", program_text(program))
    yield replace(
        program, classes=tuple(c for c in program.classes if words.count(c.name.text) > 1)
    )
    if program.memory:
        used = tuple(o for o in program.memory.objects if words.count(o.reference.text) > 1)
        yield replace(program, memory=replace(program.memory, objects=used) if used else None)
    for cls in program.classes:
        for index, field in enumerate(cls.fields):
            if cls.name.text != "B" and words.count(field.name.text) == 1:
                yield _without_field(program, cls, index)
    for method in program.methods:
        for index, param in enumerate(method.params):
            if not any(
                isinstance(e, s.Var) and e.name == param.name.text for e in s.walk(method.body)
            ):
                yield _without_parameter(program, method, index)
    for shorten in (_without_statement, _simplified):
        yield from (replace(program, main=e) for e in _variants(program.main, shorten))
        for at, method in enumerate(program.methods):
            for body in _variants(method.body, shorten):
                methods = (
                    *program.methods[:at],
                    replace(method, body=body),
                    *program.methods[at + 1 :],
                )
                yield replace(program, methods=methods)


def _variants(e: s.Term, shorten: Callable[[s.Term], Iterator[s.Term]]) -> Iterator[s.Term]:
    """`e`, with one subterm shortened. The last statements go first, since nothing needs them."""
    parts = s.subterms(e)
    if not isinstance(e, s.Block):
        yield from shorten(e)
    for at in reversed(range(len(parts))):
        for part in _variants(parts[at], shorten):
            yield s.with_subterms(e, (*parts[:at], part, *parts[at + 1 :]))
    if isinstance(e, s.Block):
        yield from shorten(e)


def _without_statement(e: s.Term) -> Iterator[s.Term]:
    if isinstance(e, s.Block) and not _uses(e):
        yield e.body


def _simplified(e: s.Term) -> Iterator[s.Term]:
    if isinstance(e, s.ReturnFrame):
        return
    if not isinstance(e, s.Block):
        yield from s.subterms(e)
    else:
        yield e.init
        if isinstance(e.init, s.Block):  # {{a; b}; c} is {a; b; c}
            yield replace(e.init, body=replace(e, init=e.init.body))
        if e.local and not _uses(e):
            yield replace(e, local=None)
        elif e.local and _uses(e) == 1 and not any(isinstance(x, s.Assign) for x in s.walk(e.body)):
            yield Substitution()(e.body, {e.local.name.text: e.init})
    yield from _SIMPLEST


def _uses(block: s.Block) -> int:
    x = s.declared(block)
    return sum(use.name == x for use in map(s.mentioned, s.walk(block.body)) if use)


def _without_parameter(program: s.Program, method: s.Method, index: int) -> s.Program:
    if method.owner and not index:
        return program
    smaller = replace(method, params=method.params[:index] + method.params[index + 1 :])
    program = replace(
        program, methods=tuple(smaller if m is method else m for m in program.methods)
    )
    return _without_argument(program, method.name.text, index - bool(method.owner))


def _without_argument(program: s.Program, name: str, index: int) -> s.Program:
    """In each call of the method, or each `new` of the class, that has this `name`."""

    def in_term(e: s.Term) -> s.Term:
        e = s.with_subterms(e, list(map(in_term, s.subterms(e))))
        if isinstance(e, s.New | s.Call) and s.describe(e)[0] == name:
            return replace(e, args=e.args[:index] + e.args[index + 1 :])
        return e

    methods = tuple(replace(method, body=in_term(method.body)) for method in program.methods)
    return replace(program, methods=methods, main=in_term(program.main))


def _without_field(program: s.Program, cls: s.Class, index: int) -> s.Program:
    def in_object(o: s.Object) -> s.Object:
        is_of = o.written.type.name == cls.name.text
        return replace(o, values=o.values[:index] + o.values[index + 1 :]) if is_of else o

    smaller, memory = (
        replace(cls, fields=cls.fields[:index] + cls.fields[index + 1 :]),
        program.memory,
    )
    return replace(
        _without_argument(program, cls.name.text, index),
        classes=tuple(smaller if c is cls else c for c in program.classes),
        memory=memory and replace(memory, objects=tuple(map(in_object, memory.objects))),
    )


# Printing


def program_text(program: s.Program) -> str:
    """For a program without `given` or link annotations, as the search writes them."""
    lines = []
    for cls in program.classes:
        members = [f"{field.written.type} {field.name.text};" for field in cls.fields]
        members += (_method(m) for m in program.methods if m.owner == cls.name.text)
        lines.append(" ".join((f"class {cls.name.text} {{", *members, "}")))
    lines += (f"static {_method(m)}" for m in program.methods if m.owner is None)
    if program.expect:
        lines.append(f"expect {program.expect.type};")
    if program.memory:
        lines.append(f"memory {{ {' '.join(map(_entry, program.memory.objects))} }}")
    return "\n".join((*lines, *_statements(program.main))) + "\n"


def _method(method: s.Method) -> str:
    params, receiver = method.params, ""
    if method.owner:
        modifier, params = params[0].written.type.modifier, params[1:]
        receiver = f"[{modifier}]" * (modifier != "mut")
    listed = ", ".join(f"{param.written.type} {param.name.text}" for param in params)
    body = method.body.body if isinstance(method.body, s.ReturnFrame) else method.body
    head = f"{method.result.type} {method.name.text}{receiver}({listed})"
    return f"{head} {{ {' '.join(_statements(body))} }}"


def _entry(entry: s.Object) -> str:
    t, values = entry.written.type, ", ".join(map(expression_text, entry.values))
    return f"{'imm ' * (t.modifier == 'imm')}{entry.reference.text} = {t.name}({values});"


def _statements(e: s.Term) -> Iterator[str]:
    while isinstance(e, s.Block):
        declared = f"{e.local.written.type} {e.local.name.text} = " if e.local else ""
        init = expression_text(e.init)
        is_sequence = isinstance(e.init, s.Block) and e.init.local is None
        yield f"{declared}{{{init}}};" if is_sequence else f"{declared}{init};"
        e = e.body
    yield expression_text(e)


def expression_text(e: s.Term) -> str:
    """With `imm B` for the paper's B^imm, as programs usually have it."""
    return re.sub(r"(\w+)\^(\w+)", r"\2 \1", plain(term(e)))
