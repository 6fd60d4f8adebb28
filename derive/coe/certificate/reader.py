"""Makes the derivations of an audited `.coe` certificate, by replaying its nodes through the rules.

The side conditions and calculations in a view are thus computed from what the auditor checked.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

from derive.coe.certificate.source import program_text
from derive.coe.certificate.terms import read_type
from derive.coe.syntax import ast as s
from derive.coe.syntax.parser import parse
from derive.coe.syntax.types import VOID
from derive.coe.type_checker import make_report
from derive.coe.typing import memory_rules, rules
from derive.coe.typing.calculation import Budget, Calculation
from derive.coe.typing.class_table import ClassTable, MethodInfo
from derive.coe.typing.judgement import Node
from derive.coe.typing.program import CheckedProgram
from derive.coe.typing.signatures import Signature, least_signature
from derive.core.context import Context
from derive.core.json import Json
from derive.core.links import RES, Link, Links
from derive.core.report import Report
from derive.core.source import Source
from derive.support.trampoline import Recursion, trampoline

# A certificate has one link for each class of a signature, where an annotation may have several.
# Spreading its numbers makes room for those, and keeps the order that links are named by.
_ROOM = 2**32


def read(certificate: Json, name: str) -> Report:
    source = Source(program_text(certificate), name)
    program = parse(source, run_time=True)
    table = ClassTable(program, certificate["system"])
    replay = _Replay(certificate, table)
    methods = {key: replay.method(method) for key, method in table.methods.items()}
    subject = s.Configuration(program.main, program.memory) if program.memory else program.main
    main = replay.derivation(certificate["main"], subject)
    checked = CheckedProgram(program, table, replay.signatures)
    return make_report(source, checked, main, methods, certificate["step"])


class _Dictated(Calculation):
    """Takes its fresh links and seals from a certificate's node."""

    renamed: Iterator[Link]
    listed: Iterator[Link]
    next_seal: int

    def link(self) -> Link:
        return next(self.renamed)

    def fresh_link(self) -> Link:
        return next(self.listed, 1) * _ROOM

    def seal(self) -> int:
        return self.next_seal


class _Replay:
    def __init__(self, certificate: Json, table: ClassTable) -> None:
        self._nodes: list[Json] = certificate["nodes"]
        self._terms = certificate["terms"]
        self._methods = {method["name"]: method for method in certificate["methods"]}
        self._table = table
        self._c = _Dictated(table.system, Budget())
        self.signatures = {key: self._signature(method) for key, method in table.methods.items()}

    def _signature(self, method: MethodInfo) -> Signature:
        pairs = zip(method.names, self._methods[method.key]["signature"], strict=True)
        return least_signature(
            method, Context({}, {x: Links(n) for x, n in pairs if n is not None})
        )

    def method(self, method: MethodInfo) -> Node:
        (premise,) = self._nodes[self._methods[method.key]["root"]]["premises"]
        body = self.derivation(premise, method.declaration.body)
        self._c.renamed = count(_ROOM**3)
        return rules.t_meth(self._c, body, method, self.signatures[method.key])

    def derivation(self, index: int, subject: object) -> Node:
        return trampoline(self._node(index, subject))

    def _node(self, index: int, e: Any) -> Recursion[Node]:
        """`e` is the node's subject as parsed from the printed source, which gives it a span."""
        entry = self._nodes[index]
        rule, indices = rules.RULES[entry["rule"]], entry["premises"]
        premises = []
        for premise, part in zip(indices, _parts(e) if rule.kinds else (e,), strict=False):
            premises.append((yield self._node(premise, part)))
        c = self._c
        c.listed, c.next_seal = iter(entry.get("fresh", ())), entry.get("seal", 0)
        if rule.name == "t-sub":
            return rules.t_sub(c, premises[0], read_type(entry["type"]))
        if rule.name == "t-share":
            return rules.t_share(c, premises[0], entry["groups"])
        if rule.apply and not rule.kinds:
            return rule.apply(c, premises[0])
        if rule.name == "t-const" and isinstance(
            e, s.Op
        ):  # a negative number, which has no literal
            e = s.Const(e.span, int(self._terms[entry["term"]][1]))
        elif isinstance(e, s.Term):
            e = s.with_subterms(e, tuple(premise.conclusion.subject for premise in premises))
        return rule.apply(c, e, *premises) if rule.apply else self._apply(entry, e, tuple(premises))

    def _apply(self, entry: Json, e: Any, premises: tuple[Node, ...]) -> Node:
        c, fields = self._c, self._table.fields
        match entry["rule"]:
            case "t-var":
                return rules.t_var(c, e, read_type(entry["type"]))
            case "t-field-access":
                return rules.t_field_access(c, e, premises[0], fields[premises[0].type.name])
            case "t-field-assign":
                receiver, value = premises
                return rules.t_field_assign(c, e, receiver, value, fields[receiver.type.name])
            case "t-new":
                return rules.t_new(c, e, premises, fields[e.cls.text])
            case "t-invk" | "t-static":
                return self._call(entry, e, premises)
            case "t-op":
                return rules.t_op(c, e, premises)
            case "t-eq":
                return rules.t_eq(c, e, premises)
            case "t-if-void":
                return rules.t_if_void(c, e, premises[0], premises[1:])
            case "t-var-assign":
                return rules.t_var_assign(c, e, premises[0], premises[0].type)
            case "t-jump":
                return rules.t_jump(c, e, premises, premises[0].type if premises else VOID)
            case "t-frame":
                return rules.t_frame(c, e, premises[0], premises[0].type)
            case "t-return":
                return rules.t_return(c, e, premises[0] if premises else None)
            case "t-conf":
                return memory_rules.t_conf(c, *premises)
            case "t-mem":
                return memory_rules.t_mem(c, e, premises)
            case "t-obj":
                t = read_type(entry["type"])
                return memory_rules.t_obj(c, e, t, premises, fields[t.name])
            case "t-ref":
                return memory_rules.t_ref(c, e, read_type(entry["type"]))
            case "t-imm-ref":
                return memory_rules.t_imm_ref(c, e, read_type(entry["type"]))
            case "t-mem-const":
                return memory_rules.t_mem_const(c, e)
            case "t-mem-null":
                return memory_rules.t_mem_null(c, e, read_type(entry["type"]))
        raise AssertionError(entry["rule"])

    def _call(self, entry: Json, e: s.Call, premises: tuple[Node, ...]) -> Node:
        key = f"{premises[0].type.name}.{e.method.text}" if e.receiver else e.method.text
        signature = self.signatures[key]
        renaming = dict(entry.get("renaming", ()))
        # The links that an annotation has beside res come just before the call's own.
        renaming[RES] = entry.get("fresh", [1])[0] - 1
        classes = dict(zip(signature, self._methods[key]["signature"], strict=True))
        self._c.renamed = (
            renaming[name] * _ROOM + (_ROOM // 2 if name == RES else 0) + offset
            for links, name in classes.items()
            for offset, link in enumerate(links)
            if link != RES
        )
        return rules.t_invk(self._c, e, premises, self._table.methods[key], signature)


def _parts(subject: object) -> tuple[object, ...]:
    match subject:
        case s.Term():
            return s.subterms(subject)
        case s.Configuration():
            return (subject.term, subject.memory)
        case s.Memory():
            return subject.objects
        case s.Object():
            return subject.values
    raise TypeError(subject)
