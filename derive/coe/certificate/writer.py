"""Writes the certificate of a `.coe` program."""

from derive.coe.certificate.terms import shape, spell_type
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Type, has_links
from derive.coe.typing import conditions as side
from derive.coe.typing.judgement import Node
from derive.coe.typing.program import main_of, methods_of, program_of
from derive.core.derivation import Fresh
from derive.core.json import Json
from derive.core.links import Link
from derive.core.report import Report
from derive.core.tables import Tables


def write(report: Report) -> str:
    return _Writer(report).write()


class _Writer:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._program = program_of(report)
        self._tables = Tables(shape, self._node)

    def write(self) -> str:
        report, syntax, tables = self._report, self._program.syntax, self._tables
        roots = {key: tables.derivation(root) for key, root in methods_of(report).items()}
        head = {
            "system": report.system,
            "step": report.step,
            "main": tables.derivation(main_of(report)),
            "expression": tables.term(syntax.main),
            "expect": spell_type(syntax.expect.type) if syntax.expect else None,
            "given": list(map(_declared, syntax.given)),
            "memory": list(map(self._entry, syntax.memory.objects)) if syntax.memory else None,
            "classes": [
                {"name": cls.name.text, "fields": list(map(_declared, cls.fields))}
                for cls in syntax.classes
            ],
            "methods": [self._method(method, roots[method.key]) for method in syntax.methods],
        }
        versions = (s.KINDS[kind].version for kind in tables.kinds() if kind in s.KINDS)
        return tables.certificate(head, max(versions))

    def _entry(self, entry: s.Object) -> list[object]:
        return [entry.reference.text, entry.written.type.modifier, self._tables.term(entry)]

    def _method(self, method: s.Method, root: int) -> Json:
        return {
            "name": method.key,
            "parameters": [[*_declared(param), param.links] for param in method.params],
            "returns": spell_type(method.result.type),
            "signature": self._signature(method.key),
            "root": root,
        }

    def _signature(self, key: str) -> list[Link | None]:
        linked = has_links(self._report.system)
        return [links[0] if links and linked else None for links in self._program.signatures[key]]

    def _node(self, node: Node) -> Json:
        j = node.conclusion
        context = []
        if j.context:
            links = j.context.coeffects
            context = [
                [x, spell_type(t), links[x].name if links else None]
                for x, t in j.context.types.items()
            ]
        entry: Json = {
            "term": self._tables.term(
                j.subject if j.context else node.premises[0].conclusion.subject
            ),
            "type": spell_type(j.type) if isinstance(j.type, Type) else None,
            "context": context,
        }
        if node is self._report.main and self._program.table.errors:
            entry["failed"] = True  # a fault in a declaration has no node of its own
        for condition in node.conditions:
            match condition:
                case Fresh():
                    entry["fresh"] = condition.links
                case side.MType() if renaming := self._renaming(condition):
                    entry["renaming"] = renaming
                case side.SharedInMemory():
                    entry["groups"] = condition.groups
                case side.FreshSeal():
                    entry["seal"] = condition.seal
        return entry

    def _renaming(self, call: side.MType) -> list[tuple[Link, Link]]:
        pairs = zip(self._signature(call.key), call.type.coeffects, strict=False)
        return list({own: renamed.name for own, renamed in pairs if own}.items())


def _declared(variable: s.Variable) -> list[str]:
    return [variable.name.text, spell_type(variable.written.type)]
