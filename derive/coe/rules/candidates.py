"""Writes the programs that the search tries: a small use of a rule, and surroundings for it.

A use fills a probe's holes from a few variables, so that its operands have variables in common. An
operand really does what its context allows: it links, changes or freezes the objects that it names.
"""

import random
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Final

from msgspec import Struct

from derive.coe.rules.probes import LOCAL, Probe
from derive.coe.syntax.types import Type, has_modifiers
from derive.coe.typing.class_table import ClassTable
from derive.coe.typing.judgement import Node

Scope = Mapping[str, Type]

_MODIFIER: Final = re.compile(r"\b(?:read|imm|caps) |\[\w+\]")
_NEW: Final = {"B": "new B(0)", "A": "new A(new B(0), new B(0))"}


class _Given(Struct, frozen=True):
    type: Type
    alias: str = ""  # the variable whose object it refers to, if it has none of its own
    weight: int = 2


_WORLD: Final = {
    "x": _Given(Type("B", "mut"), weight=4),
    "y": _Given(Type("B", "mut"), weight=1),
    "a": _Given(Type("A", "mut"), weight=5),
    "b": _Given(Type("A", "mut"), weight=1),
    "i": _Given(Type("B", "imm")),
    "j": _Given(Type("A", "imm")),
    "c": _Given(Type("B", "caps"), weight=4),
    "d": _Given(Type("A", "caps")),
    "r": _Given(Type("B", "read"), "x", 1),
    "s": _Given(Type("A", "read"), "a", 1),
    "q": _Given(Type("B", "read"), "i", 1),
    "u": _Given(Type("A", "read"), "j", 1),
}


class Use(Struct, frozen=True):
    """An expression that uses a rule, its free variables, and the declarations that it needs."""

    system: str
    declarations: str
    expression: str
    variables: tuple[str, ...]

    @property
    def alone(self) -> str:
        """A program that can be checked, but not run."""
        given = ", ".join(f"{_WORLD[x].type} {x}" for x in self.variables)
        return f"{self.declarations}{f'given {given}; ' * bool(given)}{self.expression}"


def some_variables(system: str, rng: random.Random) -> tuple[str, ...]:
    if rng.random() < 0.2:
        return "x", "a"  # the least that can be linked
    names = [x for x, v in _WORLD.items() if has_modifiers(system) or v.type.modifier == "mut"]
    chosen = rng.choices(names, [_WORLD[x].weight for x in names], k=rng.choice((1, 2, 2, 3)))
    return tuple(x for x in names if x in chosen)


def some_use(probe: Probe, variables: Sequence[str], system: str, rng: random.Random) -> Use:
    scope = {x: _WORLD[x].type for x in variables}
    inner = scope | {LOCAL: probe.local} if probe.local else scope
    writer = _OperandWriter(rng, has_modifiers(system))
    text = probe.filled(lambda kind, is_inner: writer.operand(kind, inner if is_inner else scope))
    used = tuple(x for x in variables if re.search(rf"(?<![.\w]){x}\b", text))
    classes = probe.classes if has_modifiers(system) else _MODIFIER.sub("", probe.classes)
    if probe.result is None:
        return Use(system, classes, text, used)
    parameters = ", ".join(f"{scope[x]} {x}" for x in used)
    method = f"static {probe.result} run({parameters}) {{ {text} }}\n"
    return Use(system, classes + method, f"run({', '.join(used)})", used)


class _OperandWriter:
    def __init__(self, rng: random.Random, has_modifiers: bool) -> None:
        self._rng, self._has_modifiers = rng, has_modifiers

    def operand(self, kind: str, scope: Scope) -> str:
        is_idle = kind in ("int", "bool", "any")  # so that only an effect can matter
        effects = self._effects(scope)
        if not effects or self._rng.random() > (0.7 if is_idle else 0.4):
            return self._value(kind, scope)
        weights = [3 if LOCAL in spent else 1 for _, spent in effects]
        effect, spent = self._rng.choices(effects, weights)[0]
        rest = {x: t for x, t in scope.items() if x not in spent or t.modifier != "caps"}
        return f"{{{effect}; {self._value(kind, rest)}}}"

    def _value(self, kind: str, scope: Scope) -> str:
        rng = self._rng
        if kind == "any":
            kind = rng.choice(("int", "B", *(t.name for t in scope.values())))
        if kind == "bool":
            return rng.choice(("true", "false"))
        named = [x for x, t in scope.items() if t.name == kind]
        if kind == "int":
            return rng.choice(("0", *named))
        holders = [x for x, t in scope.items() if t.name == "A"]
        parts = [x for x, t in scope.items() if t.name == "B"]
        built = [f"{x}.{f}" for x in holders for f in "ffg"] if kind == "B" else []
        built += [f"new A({x}, new B(0))" for x in parts] if kind == "A" else []
        value = rng.choice((*named * 4, *built, _NEW[kind]))
        if self._has_modifiers and rng.random() < 0.15:
            return f"{{{rng.choice(('read', 'read', 'imm', 'caps'))} {kind} v = {value}; v}}"
        return value

    def _effects(self, scope: Scope) -> list[tuple[str, Sequence[str]]]:
        """Statements, each with the variables that it uses."""
        writable = {x: t for x, t in scope.items() if t.modifier in ("mut", "caps")}
        parts = {x: x if t.name == "B" else f"{x}.f" for x, t in writable.items()}
        effects: list[tuple[str, Sequence[str]]] = []
        for x, t in writable.items():
            effects.append((f"{parts[x]}.n = 1", [x]))
            if t.modifier == "caps":
                effects += [(f"imm {t.name} v = {x}", [x])] * 2
                effects.append((f"imm B w = {{B v = {parts[x]}; v.n = 1; v}}", [x]))
            for y in writable if t.name == "A" else ():
                if y != x:
                    effects += [(f"{x}.f = {parts[y]}", [x, y])] * 3
                if y != x and scope[y].modifier == "caps":
                    effects.append((f"{x}.f = {{caps B v = {parts[y]}; v}}", [x, y]))
        return effects


def surroundings(use: Use, typed: Node, table: ClassTable) -> Iterator[str]:
    """Programs whose run shows whether the judgement `typed`, of the use alone, claims too much."""
    aliases = {_WORLD[x].alias for x in use.variables}
    world = {x: v for x, v in _WORLD.items() if x in use.variables or x in aliases}
    locals_ = "".join(_declaration(x, v) for x, v in world.items())
    stored = {x: v.type for x, v in world.items() if v.type.modifier in ("mut", "imm")}
    memory = f"memory {{ {''.join(_entry(x, t) for x, t in stored.items())}}}\n"
    memory = memory if has_modifiers(use.system) else _MODIFIER.sub("", memory)
    memory += "".join(_declaration(x, v) for x, v in world.items() if x not in stored)
    t, e = typed.type, use.expression

    # Its types: keep the result at its type, and change all that may be changed.
    bound = f"{t} z = {e}; " if t.modifier else f"{e}; "
    mutable = {x: v.type for x, v in world.items() if v.type.modifier == "mut"}
    changes = "".join(_changes(x, u.name, table) for x, u in mutable.items())
    if t.modifier in ("mut", "caps"):
        changes += f"{t.name} o = z; {_changes('o', t.name, table)}"
    if has_modifiers(use.system):
        yield f"{use.declarations}{locals_}{bound}{changes}0"
        if stored:  # since the changed rules may have no way to make such objects
            yield f"{use.declarations}{memory}{bound}{changes}0"

    # Its links: start from a memory in which nothing shares, and which a promotion may seal.
    if mutable:
        yield f"{use.declarations}{memory}{e}"
        if has_modifiers(use.system) and t.modifier == "mut":
            yield f"{use.declarations}expect caps {t.name}; {memory}{e}"

    # Its variables: a capsule that the context has lost can be used again.
    for x, v in world.items():
        if v.type.modifier == "caps" and x not in typed.context.types:
            frozen, opened = f"imm {v.type.name} v = {x}; ", f"{v.type.name} v = {x}; "
            yield f"{use.declarations}{locals_}{frozen}{bound}{changes}0"
            yield f"{use.declarations}{locals_}{bound}{opened}{_changes('v', v.type.name, table)}0"


def _declaration(x: str, variable: _Given) -> str:
    return f"{variable.type} {x} = {variable.alias or _NEW[variable.type.name]}; "


def _entry(x: str, t: Type) -> str:
    imm = "imm " * (t.modifier == "imm")
    if t.name == "B":
        return f"{imm}{x} = B(0); "
    return f"{imm}{x} = A({x}1, {x}2); {imm}{x}1 = B(0); imm {x}2 = B(0); "


def _changes(path: str, name: str, table: ClassTable) -> str:
    """Statements that assign to each object that `path` reaches by mut fields."""
    if name == "B":
        return f"{path}.n = 1; "
    fields = [(f, t.name) for f, t in table.fields[name].fields if t.modifier == "mut"]
    inner = "".join(_changes(f"{path}.{f}", of, table) for f, of in fields)
    return inner + "".join(f"{path}.{f} = {_NEW[of]}; " for f, of in fields[:1])
