"""Prints the program that an audited certificate is about, for views to show as its source."""

from collections.abc import Iterator
from typing import Any

from derive.coe.certificate.terms import read_terms, read_type
from derive.coe.pretty.terms import term
from derive.coe.syntax import ast as s
from derive.coe.syntax.lexer import HEADINGS
from derive.core.json import Json
from derive.pretty.plain import plain


def program_text(certificate: Json) -> str:
    """After a step, the program is the configuration that the main derivation types."""
    return "".join(f"{line}\n" for line in _lines(certificate))


def _lines(certificate: Json) -> Iterator[str]:
    terms, nodes = read_terms(certificate["terms"]), certificate["nodes"]
    methods: dict[str, list[Json]] = {}
    for method in certificate["methods"]:
        methods.setdefault(method["name"].rpartition(".")[0], []).append(method)

    def declared(owner: str, indent: str) -> Iterator[str]:
        for method in methods.get(owner, ()):
            e = terms[nodes[method["root"]]["term"]]
            *body, last = _statements(e.body if isinstance(e, s.ReturnFrame) else e)
            if body:
                yield f"{indent}{_head(method)} {{"
                yield from (f"{indent}  {statement}" for statement in (*body, last))
                yield f"{indent}}}"
            else:
                yield f"{indent}{_head(method)} {{ {last} }}"

    yield f"system {certificate['system']};"
    for cls in certificate["classes"]:
        yield f"class {cls['name']} {{"
        yield from (f"  {t} {name};" for name, t in cls["fields"])
        yield from declared(cls["name"], "  ")
        yield "}"
    yield from declared("", "")
    yield from (f"given {t} {name};" for name, t in certificate["given"])
    root = nodes[certificate["main"]]
    main = terms[root["term"]]
    if isinstance(main, s.Configuration):
        objects = nodes[root["premises"][1]]["premises"]
        yield from _memory(main.memory, [nodes[index]["type"] for index in objects])
        main = main.term
    if certificate["expect"]:
        yield f"expect {certificate['expect']};"
    statements = _statements(main)
    # Outside braces, a local of a class named `given` would read as a `given` line.
    if any(statement.partition(" ")[0] in HEADINGS for statement in statements):
        statements = ["{", *(f"  {statement}" for statement in statements), "}"]
    yield from statements


def _head(method: Json) -> str:
    owner, _, name = method["name"].rpartition(".")
    params = [
        (t, "" if links is None else f"^{{{', '.join(links)}}}", x)
        for x, t, links in method["parameters"]
    ]
    if owner:
        t, links, _ = params.pop(0)
        receiver = t.rpartition(" ")[0] + links
        name += f"[{receiver}]" if receiver else ""
    listed = ", ".join(f"{t}{links} {x}" for t, links, x in params)
    return f"{'' if owner else 'static '}{method['returns']} {name}({listed})"


def _memory(memory: s.Memory, types: list[str]) -> Iterator[str]:
    yield "memory {"
    for entry, t in zip(memory.objects, map(read_type, types), strict=True):
        values = ", ".join(map(_text, entry.values))
        yield f"  {'imm ' * (t.modifier == 'imm')}{entry.reference.text} = {t.name}({values});"
    yield "}"


def _statements(e: Any) -> list[str]:
    statements = []
    while type(e) is s.Block:
        declared = f"{e.local.written.type} {e.local.name.text} = " if e.local else ""
        init = _text(e.init)
        is_sequence = isinstance(e.init, s.Block) and not e.init.local
        statements.append(f"{declared}{{{init}}};" if is_sequence else f"{declared}{init};")
        e = e.body
    return [*statements, _text(e)]


def _text(e: s.Term) -> str:
    return plain(term(e))
