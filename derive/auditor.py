"""Checks a certificate of `derive`, sharing no code with the checker that wrote it.

    python auditor.py CERTIFICATE [--source PROGRAM]

This file needs only Python's standard library. It never searches or infers: a certificate states
every judgement, and each is compared with what its rule makes of the premises. The rules are those
of "Coeffects for Sharing and Mutation" (OOPSLA 2022), and docs/certificates.md has the format.

    1. Terms and types              5. The rules of the λ-calculus
    2. Reading a certificate        6. Reduction, for a certificate of a later step
    3. Walking a derivation         7. Parsing a program, for --source
    4. The rules for objects        8. The audit and its report

Sections 3 to 5 decide whether a derivation is right, and are the ones to read beside the paper.
"""

from __future__ import annotations

import argparse
import gc
import json
import operator
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

VERSION = 1

CERTIFICATE_BYTES = 24 * 2**20
SOURCE_BYTES, SOURCE_TOKENS = 4 * 2**20, 1_000_000
JSON_OBJECTS, JSON_ITEMS = 400_000, 4_000_000
LIST_LENGTH = 300_000
NAME_LENGTH, ACCENTS = 2_048, 100
TERM_SIZE = 10_000_000  # written out, since a small table can hold a huge term
PARSER_DEPTH = 1_000_000
REDUCTION_WORK = 2_000_000


class Refusal(Exception):
    """Why an audit did not pass. `status` is 1 for "no", and 2 if no answer can be given."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class Unmet(Exception):
    """A condition that does not hold. Whoever catches it knows the place."""


def need(condition: object, otherwise: str) -> None:
    if not condition:
        raise Unmet(otherwise)


@contextmanager
def blaming(place: str) -> Iterator[None]:
    try:
        yield
    except Unmet as unmet:
        raise Refusal(f"{place}: {unmet}") from None


def limit(amount: int, most: int, what: str) -> None:
    if amount > most:
        raise Refusal(f"past a limit: at most {most:,} {what}", 2)


def cut(text: str, most: int = 100) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def quote(value: object) -> str:
    """Anything from a file, made short and harmless to a terminal."""
    text = cut(str(value), 40) if isinstance(value, (str, int)) else "…"
    return f"`{text if text.isprintable() else ascii(text)[1:-1]}`"


# 1. Terms and types -------------------------------------------------------------------------------

PRIMITIVES = ("int", "bool", "void")
MODIFIERS = ("mut", "read", "imm", "caps")
KEYWORDS = {*PRIMITIVES, "boolean", "class", "static", "new", "this", "null", "true", "false"}
KEYWORDS |= {"if", "else", "while", "return"}

# An operator and its number of operands: their type, the result's type, and the function.
OPERATORS: dict[tuple[str, int], tuple[str, str, Callable[..., Any]]] = {
    ("-", 1): ("int", "int", operator.neg), ("!", 1): ("bool", "bool", operator.not_),
    ("+", 2): ("int", "int", operator.add), ("-", 2): ("int", "int", operator.sub),
    ("*", 2): ("int", "int", operator.mul),
    ("<", 2): ("int", "bool", operator.lt), ("<=", 2): ("int", "bool", operator.le),
    (">", 2): ("int", "bool", operator.gt), (">=", 2): ("int", "bool", operator.ge),
    ("&&", 2): ("bool", "bool", operator.and_), ("||", 2): ("bool", "bool", operator.or_),
}  # fmt: skip
PRECEDENCE = {"||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4}
PRECEDENCE |= {"+": 5, "-": 5, "*": 6}

# For each kind of term: its sort, its labels, and the sorts of its parts, as patterns over
# letters. e is an expression, o an object, m a memory, c a configuration and t a λ-term's type.
OBJECT_TERMS = {
    "var": ("e", "x", ""), "const": ("e", "k", ""), "null": ("e", "", ""),
    "field": ("e", "n", "e"), "assign": ("e", "n", "ee"), "new": ("e", "n", "e*"),
    "call": ("e", "n", "e+"), "static": ("e", "n", "e*"), "op": ("e", "o", "ee?"),
    "let": ("e", "Tn", "ee"), "seq": ("e", "", "ee"), "if": ("e", "", "eee?"),
    "while": ("e", "", "ee"), "return": ("e", "", "e?"),
    "object": ("o", "n", "e*"), "memory": ("m", "n*", "o*"), "conf": ("c", "", "em"),
}  # fmt: skip
LAMBDA_TERMS = {
    "var": ("e", "v", ""), "const": ("e", "N", ""), "abs": ("e", "v", "te"),
    "app": ("e", "", "ee"), "int": ("t", "", ""), "arrow": ("t", "g", "tt"),
}  # fmt: skip


class Term(NamedTuple):
    kind: str
    labels: tuple[str, ...]
    parts: tuple[int, ...]  # indices of earlier terms


def is_identifier(text: Any) -> bool:
    if not (isinstance(text, str) and 0 < len(text) <= NAME_LENGTH and text[0].isidentifier()):
        return False
    if text.isascii():
        return text.replace("'", "").isidentifier()
    return is_unicode_identifier(text)


@lru_cache(4096)
def is_unicode_identifier(text: str) -> bool:
    letters = all(c.isalnum() or c == "'" or f"a{c}".isidentifier() for c in set(text))
    return letters and text == normalise(text)


def is_name(text: Any) -> bool:
    return is_identifier(text) and text not in KEYWORDS


def is_numeral(text: Any) -> bool:
    return isinstance(text, str) and len(text) <= NAME_LENGTH and bool(NUMERAL.fullmatch(text))


NUMERAL = re.compile("0|[1-9][0-9]*")


def wrap(number: int) -> str:
    return str((number + 2**63) % 2**64 - 2**63)


def constant_type(text: str) -> str | None:
    if is_numeral(text.removeprefix("-")):
        return "int" if wrap(int(text)) == text else None
    return {"true": "bool", "false": "bool", "{}": "void"}.get(text)


def is_written_type(text: Any) -> bool:
    if not isinstance(text, str):
        return False
    m, space, name = text.rpartition(" ")
    is_known = name in PRIMITIVES or (is_name(name) and name not in MODIFIERS)
    return is_known and (not space or m in MODIFIERS[1:])


def base(t: str) -> str:
    """The class of a type, or the primitive type, or `null`."""
    return t.rpartition(" ")[2]


def modifier(t: str) -> str | None:
    """One of MODIFIERS, or σ for any seal, or None if this is no class type."""
    m, _, name = t.rpartition(" ")
    if name in PRIMITIVES or name == "null":
        return None
    return "σ" if m.startswith("σ") else m or "mut"


def modified(m: str, name: str) -> str:
    return name if m == "mut" else f"{m} {name}"


def through(field: str, owner: str) -> str:
    """T[m], for a field's type T and its owner's modifier m: mut[m] = m, and imm[m] = imm."""
    return owner.removesuffix(base(owner)) + field if modifier(field) == "mut" else field


def same(t: str, u: str) -> bool:
    """Equality of types, where any two seals are one modifier since σ ≤ σ′ both ways."""
    return t == u or (modifier(t) == modifier(u) == "σ" and base(t) == base(u))


def subtype(t: str, u: str) -> bool:
    """caps ≤ mut ≤ read and caps ≤ imm ≤ read, and `null` is below every class type."""
    if t == u or modifier(u) is None:
        return t == u
    return t == "null" or (base(t) == base(u) and (modifier(t) == "caps" or modifier(u) == "read"))


def upper_bound(t: str, u: str) -> str | None:
    return next((v for v in (t, u, f"read {base(t)}") if subtype(t, v) and subtype(u, v)), None)


def is_linear(t: str) -> bool:
    return modifier(t) in ("caps", "σ")


def show_term(terms: Sequence[Term], index: int, most: int = 100) -> str:
    """The start of a term as text."""
    text = ""
    todo: list[str | int] = [index]
    while todo and len(text) <= most:
        piece = todo.pop()
        if isinstance(piece, str):
            text += piece
        else:
            todo += reversed(pieces(terms, terms[piece]))
    return cut(text, most)


def pieces(terms: Sequence[Term], term: Term) -> list[str | int]:
    kind, labels, parts = term
    name = labels[0] if labels else ""

    def part(i: int, *bare: str) -> list[str | int]:
        inner = terms[parts[i]].kind
        if inner in ("let", "seq"):
            return ["{", parts[i], "}"]
        loose = inner in ("assign", "op", "if", "while", "return", "abs", "app", "arrow")
        return ["(", parts[i], ")"] if loose and inner not in bare else [parts[i]]

    def arguments(start: int) -> list[str | int]:
        each = ([", ", *part(i, "op")] for i in range(start, min(len(parts), 50)))
        return ["(", *[piece for group in each for piece in group][1:], ")"]

    forms: dict[str, Callable[[], list[str | int]]] = {
        "field": lambda: [*part(0), f".{name}"],
        "assign": lambda: [*part(0), f".{name} = ", *part(1, "op")],
        "new": lambda: [f"new {name}", *arguments(0)],
        "call": lambda: [*part(0), f".{name}", *arguments(1)],
        "static": lambda: [name, *arguments(0)],
        "op": lambda: [*part(0), f" {name} ", *part(1)] if parts[1:] else [name, *part(0)],
        "let": lambda: [f"{name} {labels[1]} = ", *part(0, "op"), "; ", parts[1]],
        "seq": lambda: [*part(0, "assign", "if", "while"), "; ", parts[1]],
        "if": lambda: ["if (", parts[0], ") ", *part(1), *(parts[2:] and [" else ", *part(2)])],
        "while": lambda: ["while (", parts[0], ") ", *part(1)],
        "return": lambda: ["return ", *part(0, "op")] if parts else ["return"],
        "object": lambda: [name, *arguments(0)],
        "memory": lambda: ["μ"],
        "conf": lambda: [*part(0), " | ", parts[1]],
        "abs": lambda: [f"λ{name}:", parts[0], ". ", parts[1]],
        "app": lambda: [*part(0, "app"), " ", *part(1)],
        "arrow": lambda: [*part(0), f" -{{{name}}}-> ", parts[1]],
    }  # fmt: skip
    return forms[kind]() if kind in forms else [name or kind]


# 2. Reading a certificate -------------------------------------------------------------------------

LAMBDA_SYSTEMS = ("lambda-name", "lambda-value")
SYSTEMS = ("standard", "sharing", "modifiers", "recovery")
RES = 0

Context = dict[str, tuple[Any, Any]]  # a variable's type and coeffect


def is_number(value: Any) -> bool:
    return type(value) is int and 0 <= value < 2**63


def by_name(pairs: Iterable[Sequence[Any]], what: str) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for name, value, *_ in pairs:
        need(name not in table, f"the {what} `{name}` is declared twice")
        table[name] = value
    return table


def read_json(data: bytes) -> dict[str, Any]:
    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        need(len(found) == len(pairs), "an object has a key twice")
        return found

    limit(len(data), CERTIFICATE_BYTES, "bytes in a certificate")
    limit(data.count(b"{") - data.count(b'"{}"'), JSON_OBJECTS, "objects in a certificate")
    limit(data.count(b"[") + data.count(b","), JSON_ITEMS, "items in a certificate")
    text = data.decode(json.detect_encoding(data), "replace")
    need(text.lstrip()[:1] == "{", "it is no JSON object; `derive export FILE -o X.json` makes one")
    try:
        found = json.loads(text, object_pairs_hook=distinct)
    except json.JSONDecodeError as error:
        rest = text[error.pos :].rstrip()
        ended = error.msg.startswith("Unterm") or not (rest.endswith("}") or "Extra" in error.msg)
        place = f"line {error.lineno}, column {error.colno}"
        raise Unmet("it is cut short" if ended else f"it is not JSON, at {place}") from None
    except (ValueError, RecursionError):
        raise Unmet("its JSON nests too deep, or has a number that is too long") from None
    need(found.get("format") == "derive-certificate", 'it lacks "format": "derive-certificate"')
    version = found.get("version")
    if is_number(version) and version > VERSION:
        known = f"this auditor reads version {VERSION}: use a newer derive"
        raise Refusal(f"the certificate has format version {version}, and {known}", 2)
    return dict(found)


def expect_shape(value: Any, shape: Any, where: str) -> None:
    """A shape is a test, a dict or a tuple of shapes, or [shape] for a list of any length."""
    if isinstance(shape, dict):
        need(isinstance(value, dict), f"{where} must be an object")
        for key in value:
            need(key in shape, f"{where} has the unknown key {quote(key)}")
        for key in shape:
            need(key in value, f"{where} lacks the key `{key}`")
            expect_shape(value[key], shape[key], f"{where}.{key}".removeprefix("it."))
    elif isinstance(shape, (list, tuple)):
        if not is_list(value):
            raise Unmet(f"{where} must be a list")
        each = shape if isinstance(shape, tuple) else shape * len(value)
        if len(each) != len(value):
            raise Unmet(f"{where} must have {len(each)} items")
        for i, item in enumerate(value):
            if not (callable(each[i]) and each[i](item)):  # most items need no name
                expect_shape(item, each[i], f"{where}[{i}]")
    elif not shape(value):
        raise Unmet(f"{where} cannot be {quote('null' if value is None else value)}")


def is_list(value: Any) -> bool:
    if isinstance(value, list):
        limit(len(value), LIST_LENGTH, "items in one list")
    return isinstance(value, list)


def is_variable(text: Any) -> bool:
    return text == "this" or is_name(text)


def is_method_name(text: Any) -> bool:
    return isinstance(text, str) and all(map(is_name, text.split(".", 1)))


def is_lambda_name(text: Any) -> bool:
    return is_identifier(text) and text not in ("int", "given") and text[0] != "λ"


def is_annotation(links: Any) -> bool:
    return links is None or (is_list(links) and all(map(is_name, links)))


COMMON_SHAPE = {
    "format": bool, "version": lambda v: is_number(v) and v == VERSION,
    "system": lambda s: s in SYSTEMS + LAMBDA_SYSTEMS, "step": is_number,
    "terms": is_list, "nodes": is_list, "main": is_number, "expression": is_number,
}  # fmt: skip
LAMBDA_SHAPE = COMMON_SHAPE | {
    "semiring": lambda s: s in ("linear", "nat"),
    "given": [(is_lambda_name, is_number)],
}
METHOD_SHAPE = {
    "name": is_method_name, "returns": is_written_type, "root": is_number,
    "parameters": [(is_variable, is_written_type, is_annotation)],
    "signature": [lambda link: link is None or is_number(link)],
}  # fmt: skip
OBJECT_SHAPE = COMMON_SHAPE | {
    "classes": [{"name": is_name, "fields": [(is_name, is_written_type)]}],
    "methods": [METHOD_SHAPE],
    "given": [(is_name, is_written_type)],
    "expect": lambda t: t is None or is_written_type(t),
    "memory": lambda m: m is None or is_list(m),
}
MEMORY_SHAPE = [(is_name, lambda m: m in MODIFIERS, is_number)]
NODE_KEYS = {"rule", "premises", "term", "type", "context"}
NODE_OPTIONS = {
    "fresh": [is_number], "renaming": [(is_number, is_number)], "groups": [[is_name]],
    "seal": is_number, "failed": lambda mark: mark is True,
}  # fmt: skip
NODE_TYPE = re.compile(r"((read|imm|caps|σ[1-9][0-9]{0,17}) )?([^ ]+)")


class Node:
    """One use of a rule, as stated. The walk adds where it stands."""

    def __init__(self, entry: dict[str, Any], premises: list[Node], term: Term) -> None:
        self.rule: str = entry["rule"]
        self.premises = premises
        self.index: int = entry["term"]
        self.term = term
        self.type: Any = entry["type"]
        self.context: Context = {x: (t, c) for x, t, c in entry["context"]}
        # A rule takes the extras that it checks, and any that are left are refused.
        self.extras = {key: entry[key] for key in entry if key not in NODE_KEYS}
        self.parent: Node | None = None
        self.number = self.position = 0  # in pre-order, and among its parent's premises
        self.tail = self.discarded = self.top = False


class Certificate:
    """A certificate whose form is right: its terms have no cycle, and its nodes are trees."""

    def __init__(self, data: bytes) -> None:
        self.json = c = read_json(data)
        self.is_lambda = c.get("system") in LAMBDA_SYSTEMS
        expect_shape(c, LAMBDA_SHAPE if self.is_lambda else OBJECT_SHAPE, "it")
        expect_shape(c.get("memory") or [], MEMORY_SHAPE, "memory")
        self.system: str = c["system"]
        self.has_modifiers = self.system in ("modifiers", "recovery")
        self.step: int = c["step"]
        self.terms: list[Term] = []
        self.sorts: list[str] = []
        self.used: set[int] = set()
        self.nodes: list[Node | None] = []
        self.read_terms(c["terms"])
        self.use(c["expression"], "e", "expression")
        for _, _, index in c.get("memory") or []:
            self.use(index, "o", "memory")
        for _, index in c["given"] if self.is_lambda else []:
            self.use(index, "t", "given")
        self.is_type = lru_cache(None)(self.is_node_type)
        for i, entry in enumerate(c["nodes"]):
            self.nodes.append(self.read_node(entry, f"nodes[{i}]"))
        with blaming("the declarations"):
            by_name(((m["name"], m) for m in c.get("methods", [])), "method")
            is_open = by_name(c["given"], "variable")
            is_run = self.step or c.get("memory") is not None or "c" in self.sorts
            need(not (is_open and is_run), "what has `given` variables has no memory and no run")
        self.methods = [(m, self.take(m["root"], m["name"])) for m in c.get("methods", [])]
        self.main = self.take(c["main"], "main")

    def read_terms(self, entries: list[Any]) -> None:
        tests: dict[str, Callable[[str], object]] = {
            "x": is_variable, "n": is_name, "k": constant_type, "T": is_written_type,
            "o": lambda o: o in PRECEDENCE or o == "!",
            "v": is_lambda_name, "N": is_numeral, "g": self.is_grade,
        }  # fmt: skip
        kinds = LAMBDA_TERMS if self.is_lambda else OBJECT_TERMS
        sizes: list[int] = []
        for i, entry in enumerate(entries):
            known = is_list(entry) and entry and isinstance(entry[0], str) and entry[0] in kinds
            need(known, f"terms[{i}] is no kind of term")
            sort, letters, pattern = kinds[entry[0]]
            letters = "n" * (len(entry) // 2) if letters == "n*" else letters
            labels, parts = tuple(entry[1 : len(letters) + 1]), tuple(entry[len(letters) + 1 :])
            fits = len(labels) == len(letters) and (sort != "m" or len(parts) == len(labels))
            for letter, label in zip(letters, labels, strict=False):
                fits = fits and isinstance(label, str) and bool(tests[letter](label))
            need(fits, f"terms[{i}] has a wrong name or label")
            need(all(is_number(p) and p < i for p in parts), f"terms[{i}] needs earlier parts")
            found = "".join([self.sorts[p] for p in parts])
            need(re.fullmatch(pattern, found), f"terms[{i}] has the wrong parts for its kind")
            kinds_held = {self.terms[p].kind for p in parts} if sort == "o" else set()
            need(kinds_held <= {"var", "const", "null"}, f"terms[{i}] holds more than values")
            sizes.append(1 + sum([sizes[p] for p in parts]))
            limit(sizes[i], TERM_SIZE, "symbols in a term")
            self.terms.append(Term(entry[0], labels, parts))
            self.sorts.append(sort)
            self.used.update(parts)
        need(len(set(self.terms)) == len(self.terms), "a term is listed twice")

    def read_node(self, entry: Any, where: str) -> Node:
        if not (isinstance(entry, dict) and entry.keys() >= NODE_KEYS):
            raise Unmet(f"{where} must have rule, premises, term, type and context")
        for key in sorted(entry.keys() - NODE_KEYS):
            need(key in NODE_OPTIONS, f"{where} has the unknown key {quote(key)}")
            expect_shape(entry[key], NODE_OPTIONS[key], f"{where}.{key}")
            need(entry[key] != [], f"{where}.{key} must be left out if it is empty")
        need(isinstance(entry["rule"], str), f"{where}.rule must be a name")
        need(is_list(entry["premises"]), f"{where}.premises must be a list")
        need(entry["type"] is None or self.has_type(entry["type"]), f"{where}.type is no type")
        if not (is_list(entry["context"]) and all(map(self.is_entry, entry["context"]))):
            raise Unmet(f"{where}.context must be a list of [name, type, coeffect]")
        premises = [self.take(p, where) for p in entry["premises"]]
        node = Node(entry, premises, self.use(entry["term"], "eomc", where))
        need(len(node.context) == len(entry["context"]), f"{where}.context has a variable twice")
        return node

    def is_entry(self, entry: Any) -> bool:
        """Its name needs no test: a rule admits only the names of variables in scope."""
        if not (type(entry) is list and len(entry) == 3 and type(entry[0]) is str):
            return False
        c = entry[2]
        is_coeffect = self.is_grade(c) if self.is_lambda else c is None or is_number(c)
        return is_coeffect and self.has_type(entry[1])

    def has_type(self, t: Any) -> bool:
        return type(t) is (int if self.is_lambda else str) and self.is_type(t)

    def is_node_type(self, t: Any) -> bool:
        if self.is_lambda:
            self.used.add(t)
            return t in range(len(self.terms)) and self.sorts[int(t)] == "t"
        found = NODE_TYPE.fullmatch(t)
        return bool(found and (is_name(found[3]) or found[3] in (*PRIMITIVES, "null", "?")))

    def is_grade(self, text: Any) -> bool:
        return is_numeral(text) if self.json["semiring"] == "nat" else text in ("0", "1", "ω")

    def use(self, index: Any, sorts: str, where: str) -> Term:
        known = is_number(index) and index < len(self.terms) and self.sorts[index] in sorts
        need(known, f"{where} does not refer to a term of the right sort")
        self.used.add(index)
        return self.terms[int(index)]

    def take(self, index: Any, where: str) -> Node:
        """An earlier node, which nothing can take again. So there are no cycles."""
        need(is_number(index) and index < len(self.nodes), f"{where} needs an earlier node")
        node: Node | None = self.nodes[index]
        self.nodes[index] = None
        if node is None:
            raise Unmet(f"nodes[{index}] is used twice")
        return node

    def nothing_is_left_over(self) -> None:
        for i, node in enumerate(self.nodes):
            if node is not None:
                raise Unmet(f"nodes[{i}] is in no derivation")
        need(len(self.used) == len(self.terms), "it has a term that nothing uses")


# 3. Walking a derivation --------------------------------------------------------------------------

# Each rule, and the kinds of term that it types. Its premises type the term's parts, or, for the
# rules with no kinds, the term itself.
SUBJECTS = {
    "t-var": "var", "t-const": "const", "t-null": "null", "t-field-access": "field",
    "t-field-assign": "assign", "t-new": "new", "t-invk": "call", "t-static": "static",
    "t-block": "let seq", "t-op": "op", "t-eq": "op", "t-if": "if", "t-if-void": "if",
    "t-while": "while", "t-return": "return", "t-abs": "abs", "t-app": "app",
    "t-conf": "conf", "t-mem": "memory", "t-obj": "object", "t-ref": "var", "t-imm-ref": "var",
    "t-mem-const": "const", "t-mem-null": "null",
    "t-sub": "", "t-prim": "", "t-imm": "", "t-prom": "", "t-recov-iso": "", "t-recov-imm": "",
    "t-share": "", "t-discard": "", "t-meth": "",
}  # fmt: skip
OURS = {"t-null", "t-static", "t-op", "t-eq", "t-if", "t-if-void", "t-while", "t-return"}
OURS |= {"t-discard", "t-meth", "t-share", "t-mem-null"}


class Replay:
    """Checks derivations. A subclass has a method for each rule, which raises `Unmet`."""

    def __init__(self, certificate: Certificate) -> None:
        self.certificate = certificate
        self.terms = certificate.terms
        self.used: Counter[str] = Counter()
        self.scope: dict[str, list[Any]] = {}  # the declared types of a name, the innermost last

    def walk(self, root: Node, prefix: str, variables: Iterable[Sequence[Any]]) -> None:
        """Enters the nodes in pre-order, and checks each after its premises."""
        self.scope = {x: [t] for x, t, *_ in variables}
        todo: list[tuple[Node, bool, tuple[str, Any] | None]] = [(root, True, None)]
        count = 0
        while todo:
            n, is_new, bound = todo.pop()
            try:
                if is_new:
                    n.number = count = count + 1
                    if bound:
                        self.scope.setdefault(bound[0], []).append(bound[1])
                    self.enter(n)
                    todo.append((n, False, bound))
                    for i, premise in reversed(list(enumerate(n.premises))):
                        premise.parent, premise.position = n, i
                        todo.append((premise, True, self.binds(n, i)))
                else:
                    self.leave(n)
                    if bound:
                        self.scope[bound[0]].pop()
            except Unmet as unmet:
                rule = n.rule if n.rule in SUBJECTS else quote(n.rule)
                subject = show_term(self.terms, n.index, 60)
                raise Refusal(f"node {prefix}{n.number}, {rule} on `{subject}`: {unmet}") from None

    def enter(self, n: Node) -> None:
        if n.rule not in self.rules_at(n):
            raise Unmet(f"the system {self.certificate.system} has no such rule for this place")
        kinds = SUBJECTS[n.rule].split()
        need(not kinds or n.term.kind in kinds, "the rule does not type this kind of term")
        parts = n.term.parts[n.rule == "t-abs" :] if kinds else (n.index,)
        found = tuple([premise.index for premise in n.premises])
        need(found == parts, "the premises are not about the terms that the rule asks for")

    def leave(self, n: Node) -> None:
        need((n.type is None) == (n.rule in ("t-mem", "t-meth")), "a type is missing, or is extra")
        getattr(self, n.rule.replace("-", "_"))(n)
        need("failed" not in n.extras, "the checker marked this node as failed")
        if n.extras:
            raise Unmet(f"the rule has no `{min(n.extras)}` here")
        self.used[n.rule] += 1

    def rules_at(self, n: Node) -> Iterable[str]:
        raise NotImplementedError

    def binds(self, n: Node, position: int) -> tuple[str, Any] | None:
        """The variable that `n` declares for one of its premises, with its type."""
        raise NotImplementedError

    def show_type(self, t: Any) -> str:
        return show_term(self.terms, t, 200) if self.certificate.is_lambda else str(t)

    def show_context(self, context: Context, most: int) -> str:
        def coeffect(c: Any) -> str:
            return "" if c is None else c if isinstance(c, str) else show_link(c)

        shown = (
            f"{x if x.isprintable() else quote(x)} :{coeffect(c)} {self.show_type(t)}"
            for x, (t, c) in list(context.items())[:most]
        )
        return (", ".join(shown) or "∅") + (", …" if len(context) > most else "")

    def has_type(self, n: Node, t: Any, what: str = "the conclusion") -> None:
        if n.type != t:
            stated, due = self.show_type(n.type), self.show_type(t)
            raise Unmet(f"{what} has the type `{stated}`, where the rule needs `{due}`")

    def wrong_context(self, n: Node, due: Context, why: str) -> Unmet:
        stated, given = (cut(self.show_context(c, 40), 200) for c in (n.context, due))
        return Unmet(f"{why}\n  stated:         {stated}\n  the rule gives: {given}")


def show_link(link: int | None) -> str:
    return "∅" if link is None else "{res}" if link == RES else f"{{ℓ{link}}}"


# 4. The rules for objects -------------------------------------------------------------------------


class Closure:
    """The classes of links that closure makes. A class is named by its least link, so by res."""

    def __init__(self) -> None:
        self.above: dict[Any, Any] = {}

    def find(self, link: Any) -> Any:
        root = link
        while root in self.above:
            root = self.above[root]
        while link != root:
            self.above[link], link = root, self.above[link]
        return root

    def join(self, one: Any, other: Any) -> None:
        one, other = self.find(one), self.find(other)
        if one != other:
            self.above[max(one, other)] = min(one, other)


PLAIN_RULES = {"t-var", "t-const", "t-null", "t-field-access", "t-field-assign", "t-new", "t-invk"}
PLAIN_RULES |= {"t-static", "t-block", "t-op", "t-eq", "t-if", "t-if-void", "t-while", "t-return"}
PLAIN_RULES |= {"t-sub", "t-discard"}
EXPRESSION_RULES = {
    "standard": PLAIN_RULES,
    "sharing": PLAIN_RULES | {"t-prim"},
    "modifiers": PLAIN_RULES | {"t-imm", "t-prom", "t-share"},
    "recovery": PLAIN_RULES | {"t-imm", "t-recov-iso", "t-recov-imm"},
}
PROMOTIONS = ("t-prom", "t-recov-iso", "t-recov-imm")
CUTS = ("t-prim", "t-imm")


def adjusts(n: Node | None) -> bool:
    """Whether a node only changes the type or the context of its premise."""
    return n is not None and not SUBJECTS[n.rule] and n.rule != "t-meth"


def own(n: Node) -> Node:
    """The node that gives an expression its own type, before it is checked against another."""
    while adjusts(n):
        n = n.premises[0]
    return n


def reaches_result(context: Context) -> bool:
    return any(link == RES for _, link in context.values())


class Objects(Replay):
    """The four systems of the Java-like calculus. `standard` is `sharing` with no links, and
    `sharing` is `modifiers` with every class type mut."""

    def __init__(self, certificate: Certificate) -> None:
        super().__init__(certificate)
        self.has_links = certificate.system != "standard"
        self.has_modifiers = certificate.has_modifiers
        self.fields: dict[str, dict[str, str]] = {}
        self.methods: dict[str, dict[str, Any]] = {}
        self.references: dict[str, str] = {}  # the class of each, in the typed memory
        self.written: dict[str, str] = {}  # the modifier of each reference in `memory`
        self.method: dict[str, Any] | None = None  # the one being checked
        self.in_source = True  # and not in a configuration that a run made
        self.created: set[int | str] = set()  # this derivation's links and seals so far
        self.shared: list[list[str]] = []  # what t-share claims of the memory
        self.closure = Closure()

    def check(self) -> None:
        c = self.certificate
        with blaming("the declarations"):
            self.declarations(c.json)
        for self.method, root in c.methods:  # before t-conf brings any reference into scope
            self.derivation(root, f"{self.method['name']}:", self.method["parameters"])
        self.method, self.in_source = None, c.step == 0
        self.derivation(c.main, "", c.json["given"])
        if c.json["expect"] is not None and c.main.type != self.type(c.json["expect"]):
            raise Refusal(f"node 1, {c.main.rule}: its type is not the one that `expect` asks for")

    def derivation(self, root: Node, prefix: str, variables: list[Any]) -> None:
        self.created = {RES}
        self.walk(root, prefix, [(x, self.type(t)) for x, t, *_ in variables])

    def declarations(self, c: dict[str, Any]) -> None:
        classes = by_name(((k["name"], k["fields"]) for k in c["classes"]), "class")
        self.fields = {name: {} for name in classes}
        for name, fields in classes.items():
            need(name not in MODIFIERS, f"`{name}` cannot name a class")
            self.fields[name] = by_name(((f, self.type(t)) for f, t in fields), "field")
            for f, t in self.fields[name].items():
                need(modifier(t) not in ("read", "caps"), f"`{name}.{f}` is neither mut nor imm")
        self.methods = {m["name"]: m for m in c["methods"]}
        for name, m in self.methods.items():
            types = by_name(((x, self.type(t)) for x, t, _ in m["parameters"]), "parameter")
            owner, receiver = name.rpartition(".")[0], base(types.get("this", ""))
            is_first = not owner or (owner in classes and next(iter(types), "") == "this")
            need(owner == receiver and is_first, f"`{name}` has the wrong `this`")
            need(len(m["signature"]) == len(types), f"`{name}` needs a coeffect for each parameter")
            self.type(m["returns"])
        for _, t in [*c["given"], (None, c["expect"] or "void")]:
            self.type(t)
        self.written = by_name(c["memory"] or [], "reference")
        for x, mark in self.written.items():
            need(mark in ("mut", "imm") or not self.has_modifiers, f"`{x}` is neither mut nor imm")

    def type(self, written: str) -> str:
        """A written type as this system reads it."""
        name = base(written)
        if name not in PRIMITIVES and name not in self.fields:
            raise Unmet(f"there is no class `{name}`")
        if self.has_modifiers and name in PRIMITIVES and name != written:
            raise Unmet(f"the primitive type `{name}` takes no modifier")
        return written if self.has_modifiers else name

    # Where each rule may stand.

    def rules_at(self, n: Node) -> Iterable[str]:
        c, above = self.certificate, n.parent.rule if n.parent else None
        if above is None and self.method:
            return ("t-meth",)
        if above is None and (c.step or c.json["memory"] is not None or n.term.kind == "conf"):
            return ("t-conf",)
        if above == "t-conf" and n.position == 1:
            return ("t-mem",)
        if above == "t-mem":
            return ("t-obj",)
        if above == "t-obj" and self.has_modifiers:
            return ("t-ref", "t-imm-ref", "t-mem-const", "t-mem-null")
        if above == "t-obj":
            return ("t-var", "t-const", "t-sub") if n.term.kind == "null" else ("t-var", "t-const")
        return EXPRESSION_RULES[c.system]

    def binds(self, n: Node, position: int) -> tuple[str, Any] | None:
        if n.rule == "t-block" and n.term.kind == "let" and position == 1:
            return n.term.labels[1], self.type(n.term.labels[0])
        return None

    def enter(self, n: Node) -> None:
        super().enter(n)
        if n.rule == "t-conf":
            memory = self.terms[n.term.parts[1]]
            classes = (self.terms[o].labels[0] for o in memory.parts)
            self.references = by_name(zip(memory.labels, classes, strict=True), "reference")
        if (p := n.parent) is None:
            return
        passes = adjusts(p) or p.rule == "t-return" or (p.rule == "t-block" and n.position == 1)
        branches = p.rule in ("t-if", "t-if-void") and n.position > 0
        n.tail = p.rule == "t-meth" or (p.tail and (passes or branches))
        n.top = p.rule == "t-conf" or (p.top and adjusts(p))
        n.discarded = (
            (p.discarded and passes)
            or (p.rule == "t-meth" and self.type((self.method or {})["returns"]) == "void")
            or (p.rule == "t-block" and p.term.kind == "seq" and n.position == 0)
            or (p.rule in ("t-while", "t-if-void") and n.position > 0)
        )

    def leave(self, n: Node) -> None:
        self.closure = Closure()
        super().leave(n)
        if self.in_source and n.rule != "t-meth":
            self.follows_the_algorithm(n)

    def follows_the_algorithm(self, n: Node) -> None:
        """The rules allow more than the language: it applies some only at set places."""
        above = n.parent.rule if n.parent else None
        if n.type is not None and is_cut(n.type) and above not in CUTS:
            need(not reaches_result(n.context), "t-prim or t-imm must follow, for this type")
        if not adjusts(n) or adjusts(n.parent):
            return
        steps, m = [], n
        while adjusts(m):
            steps += [] if m.rule in (*CUTS, "t-share") else [m.rule]
            m = m.premises[0]
        if "t-discard" in steps:
            alone = steps == ["t-discard"] and above == "t-meth"
            need(alone, "t-discard is only for the body of a void method")
        elif steps:
            is_branch = above == "t-if" and n.position > 0 and steps == ["t-sub"]
            need(is_branch or self.is_checked(n), "no type is expected here, so none can change")
            need(steps.count("t-sub") <= 1, "t-sub is used once")
            need(steps == ["t-sub"] or not subtype(m.type, n.type), "t-sub is enough here")
            receives = above in ("t-invk", "t-field-assign") and n.position == 0
            need(not (receives and m.type == "null"), "`null` is no receiver")

    def is_checked(self, n: Node) -> bool:
        p = n.parent
        if p is None or p.rule == "t-conf":
            return self.certificate.json["expect"] is not None
        if p.rule == "t-block":
            return p.term.kind == "let" and n.position == 0
        return p.rule in ("t-field-assign", "t-new", "t-invk", "t-static", "t-meth", "t-obj")

    # The operations on contexts. They all record in `self.closure` the links that they join.

    def fresh(self, n: Node, count: int) -> list[Any]:
        """The links that a node creates: no other node of the derivation may create them."""
        if not self.has_links:
            return [None] * count
        links: list[int] = n.extras.pop("fresh", [])
        if len(links) != count:
            raise Unmet(f"the rule creates {counted(count, 'fresh link')}, and not {len(links)}")
        self.create(links)
        return links

    def create(self, links: Iterable[int | str]) -> None:
        for link in links:
            if link in self.created:
                name = link if isinstance(link, str) else show_link(link)[1:-1]
                raise Unmet(f"{name} is not fresh")
            self.created.add(link)

    def times(self, link: int | None, context: Context, also: int | None = None) -> Context:
        """({also} ∪ {link}) × Γ: the scalar takes the place of res."""
        if not reaches_result(context):
            return context
        if also is not None:
            self.closure.join(link, also)
        return {x: (t, link if c == RES else c) for x, (t, c) in context.items()}

    def plus(self, contexts: Iterable[Context], linear: bool = False) -> Context:
        """Γ₁ + … + Γₙ: a variable that is in two of them joins its links."""
        total: Context = {}
        for context in contexts:
            for x in filter(total.__contains__, context):
                (t, link), (u, other) = total[x], context[x]
                if linear and (is_linear(t) or is_linear(u)):
                    raise Unmet(f"linearity: `{x}` is a capsule or is sealed, and is used twice")
                if not same(t, u):
                    raise Unmet(f"`{x}` has the type `{t}` in one premise and `{u}` in another")
                self.closure.join(link, other)
            total.update(context)
        return total

    def oplus(self, contexts: Iterable[Context]) -> Context:
        """Γ₁ ⊕ … ⊕ Γₙ: as +, but a caps or sealed variable may be in only one."""
        return self.plus(contexts, linear=True)

    def concludes(self, n: Node, context: Context, t: str | None) -> None:
        """The node states the type `t` and the closure of `context`, with one link for a class."""
        self.has_type(n, t)
        if n.context == context and not self.closure.above:
            return
        find = self.closure.find
        due = {x: (u, find(link)) for x, (u, link) in context.items()}
        if n.context.keys() != due.keys():
            x = min(n.context.keys() ^ due.keys())
            raise self.wrong_context(
                n, due, f"the context {'lacks' if x in due else 'adds'} {quote(x)}"
            )
        names: dict[Any, Any] = {RES: RES}
        for x, (u, link) in n.context.items():
            if u != due[x][0] and not (same(u, due[x][0]) and self.is_sealed(u)):
                raise self.wrong_context(n, due, f"`{x}` has the wrong type")
            if find(link) != due[x][1]:
                raise self.wrong_context(n, due, f"`{x}` has the wrong link")
            if names.setdefault(due[x][1], link) != link:
                raise self.wrong_context(n, due, f"the context is not closed at `{x}`")

    def is_sealed(self, t: str) -> bool:
        """Whether the type has a seal that some t-prom of this derivation made."""
        return modifier(t) == "σ" and t.partition(" ")[0] in self.created

    def fields_of(self, t: str) -> dict[str, str]:
        if base(t) not in self.fields:
            raise Unmet(f"`{t}` is no class")
        return self.fields[base(t)]

    def field(self, t: str, name: str) -> str:
        need(name in self.fields_of(t), f"`{base(t)}` has no field `{name}`")
        return self.fields_of(t)[name]

    def have_types(self, premises: Sequence[Node], types: Sequence[str]) -> None:
        if len(premises) != len(types):
            raise Unmet(f"it needs {counted(len(types), 'value')}, and not {len(premises)}")
        for premise, t in zip(premises, types, strict=True):
            if not same(premise.type, t):
                self.has_type(premise, t, f"premise {premise.position + 1}")

    def is_reference(self, x: str) -> bool:
        return x in self.references and not self.scope.get(x)

    # The paper's rules for expressions.

    def t_var(self, n: Node) -> None:
        """x :{res} T ⊢ x : T, where T is as declared. A reference is mut or imm, as t-conf says."""
        (x,) = n.term.labels
        if self.is_reference(x):
            t = self.references[x]
            t = f"imm {t}" if self.has_modifiers and modifier(n.type) == "imm" else t
        else:
            need(self.scope.get(x), f"there is no variable `{x}` here")
            t = self.scope[x][-1]
        self.concludes(n, {x: (t, RES if self.has_links else None)}, t)

    def t_const(self, n: Node) -> None:
        """∅ ⊢ k : P"""
        self.concludes(n, {}, constant_type(n.term.labels[0]))

    def t_field_access(self, n: Node) -> None:
        """Γ ⊢ e : Cᵐ  ⟹  Γ ⊢ e.fᵢ : Tᵢ[m]"""
        (e,) = n.premises
        self.concludes(n, e.context, through(self.field(e.type, n.term.labels[0]), e.type))

    def t_field_assign(self, n: Node) -> None:
        """Γ ⊢ e : C mut,  Δ ⊢ e′ : Tᵢ  ⟹  Γ ⊕ Δ ⊢ e.fᵢ = e′ : Tᵢ"""
        e, value = n.premises
        t = self.field(e.type, n.term.labels[0])
        self.have_types(n.premises, [base(e.type), t])
        self.concludes(n, self.oplus([e.context, value.context]), t)

    def t_new(self, n: Node) -> None:
        """Γᵢ ⊢ eᵢ : Tᵢ  ⟹  Γ₁ ⊕ … ⊕ Γₙ ⊢ new C(e₁, …, eₙ) : C mut"""
        (name,) = n.term.labels
        self.have_types(n.premises, list(self.fields_of(name).values()))
        self.concludes(n, self.oplus(e.context for e in n.premises), name)

    def t_invk(self, n: Node) -> None:
        """Γᵢ ⊢ eᵢ : Tᵢ  ⟹  ⊕ᵢ (Xᵢ ∪ {ℓᵢ}) × Γᵢ ⊢ e₀.m(e₁, …, eₙ) : T, with the Xᵢ renamed"""
        self.call(n, f"{base(n.premises[0].type)}.{n.term.labels[0]}")

    def call(self, n: Node, name: str) -> None:
        need(name in self.methods, f"there is no method `{name}`")
        m = self.methods[name]
        self.have_types(n.premises, [self.type(t) for _, t, _ in m["parameters"]])
        pairs = n.extras.pop("renaming", [])
        to_rename = sorted(set(m["signature"]) - {RES, None})
        need(sorted(old for old, _ in pairs) == to_rename, "it must rename the signature's links")
        self.create(new for _, new in pairs)
        renamed = {RES: RES, None: None, **dict(pairs)}
        each = zip(self.fresh(n, len(n.premises)), n.premises, m["signature"], strict=True)
        products = [self.times(link, e.context, renamed[x]) for link, e, x in each]
        self.concludes(n, self.oplus(products), self.type(m["returns"]))

    def t_block(self, n: Node) -> None:
        """Γ ⊢ e : T,  Γ′, x :X T ⊢ e′ : T′  ⟹  (X ∪ {ℓ}) × Γ ⊕ Γ′ ⊢ {T x = e; e′} : T′"""
        e, body = n.premises
        rest, links_of_x = dict(body.context), None
        if n.term.kind == "let":
            self.have_types([e], [self.type(n.term.labels[0])])
            _, links_of_x = rest.pop(n.term.labels[1], (None, None))
        (link,) = self.fresh(n, 1)
        self.concludes(n, self.oplus([self.times(link, e.context, links_of_x), rest]), body.type)

    def t_sub(self, n: Node) -> None:
        """Γ ⊢ e : T′,  T′ ≤ T  ⟹  Γ ⊢ e : T"""
        (e,) = n.premises
        is_known = modifier(n.type) != "σ" and self.type(n.type) == n.type
        need(is_known and subtype(e.type, n.type), f"`{e.type}` ≤ `{n.type}` does not hold")
        self.concludes(n, e.context, n.type)

    def t_imm(self, n: Node) -> None:
        """Γ ⊢ e : T,  T primitive or imm  ⟹  {ℓ} × Γ ⊢ e : T"""
        (e,), (link,) = n.premises, self.fresh(n, 1)
        need(is_cut(e.type), f"`{e.type}` is neither primitive nor imm")
        self.concludes(n, self.times(link, e.context), e.type)

    t_prim = t_imm  # without modifiers, no type is imm

    def t_prom(self, n: Node) -> None:
        """Γ ⊢ e : Cᵐ,  mut ≤ m,  σ fresh  ⟹  Γ[σ] ⊢ e : C m[caps]"""
        (e,) = n.premises
        need(modifier(e.type) in ("mut", "read"), f"`{e.type}` is neither mut nor read")
        need(n.extras.get("seal"), "the rule needs a fresh seal")
        seal = f"σ{n.extras.pop('seal')}"
        self.create([seal])
        sealed = dict(e.context)
        for x, (t, link) in e.context.items():
            if link == RES and modifier(t) in ("mut", "read"):
                blocks = f"`{x}` is {modifier(t)} and linked to the result"
                need(modifier(t) == "mut" and self.is_reference(x), blocks)
                is_expected = n.top and self.certificate.json["expect"] is not None
                need(x not in self.written or is_expected, f"{blocks}, and is written in `memory`")
                sealed[x] = (f"{seal} {t}", link)
        promoted = "caps" if modifier(e.type) == "mut" else "imm"
        self.concludes(n, sealed, f"{promoted} {base(e.type)}")

    def t_recov_iso(self, n: Node) -> None:
        """Γ ⊢ e : C mut,  Γ only caps or imm  ⟹  Γ ⊢ e : C caps"""
        self.recover(n, "mut", "caps")

    def t_recov_imm(self, n: Node) -> None:
        """Γ ⊢ e : C read,  Γ only caps or imm  ⟹  Γ ⊢ e : C imm"""
        self.recover(n, "read", "imm")

    def recover(self, n: Node, before: str, after: str) -> None:
        (e,) = n.premises
        need(modifier(e.type) == before, f"`{e.type}` is not {before}")
        for x, (t, _) in e.context.items():
            need(modifier(t) not in ("mut", "read"), f"`{x}` is neither caps nor imm")
        self.concludes(n, e.context, f"{after} {base(e.type)}")

    # The paper's rules for configurations.

    def t_conf(self, n: Node) -> None:
        """Δ ⊢ e : T,  Γ ⊢ μ  ⟹  Δ + Γ ⊢ e|μ : T. That dom Δ ⊆ dom Γ was seen at t-var."""
        e, memory = n.premises
        held = memory.context
        for group in self.shared:
            sharing = len({held[x][1] for x in group}) == 1
            need(sharing, f"t-share joins `{group[0]}` to a reference that does not share with it")
        self.concludes(n, self.plus([e.context, held]), e.type)
        sealed = {held[x][1] for x, (t, _) in e.context.items() if modifier(t) == "σ"}
        for x, (t, link) in held.items():
            need(modifier(t) != "σ" or link in sealed, f"no promotion seals `{x}`")

    def t_mem(self, n: Node) -> None:
        """Γᵢ ⊩ μ(xᵢ) : Tᵢ  ⟹  (x₁ :{ℓ₁} T₁, …) + Σᵢ {ℓᵢ} × Γᵢ ⊢ μ"""
        each = list(zip(n.term.labels, n.premises, self.fresh(n, len(n.premises)), strict=True))
        for x, o, _ in each if self.has_modifiers else ():
            was_imm, is_imm = self.written.get(x) == "imm", modifier(o.type) == "imm"
            froze = is_imm and not self.in_source
            need(is_imm == was_imm or froze, f"`{x}` does not have the modifier written for it")
        references = {x: (o.type, link) for x, o, link in each}
        products = [self.times(link, o.context) for _, o, link in each]
        self.concludes(n, self.plus([references, *products]), None)

    def t_obj(self, n: Node) -> None:
        """Γᵢ ⊩ vᵢ : Tᵢ[m]  ⟹  Γ₁ + … + Γₙ ⊩ [v₁, …, vₙ]^C : Cᵐ"""
        t = self.stored(n, n.term.labels[0])
        self.have_types(n.premises, [through(f, t) for f in self.fields_of(t).values()])
        self.concludes(n, self.plus(v.context for v in n.premises), t)

    def stored(self, n: Node, name: str) -> str:
        """The class `name` with the node's modifier, if memory can have it: mut, imm or a seal."""
        allowed = self.has_modifiers and (modifier(n.type) == "imm" or self.is_sealed(n.type))
        return through(name, n.type) if allowed else name

    def t_ref(self, n: Node) -> None:
        """x :{res} Cᵐ ⊩ x : Cᵐ,  m mut or a seal"""
        (x,) = n.term.labels
        need(self.is_reference(x) and modifier(n.type) != "imm", f"`{x}` is no mut reference")
        t = self.stored(n, self.references[x])
        self.concludes(n, {x: (t, RES)}, t)

    def t_imm_ref(self, n: Node) -> None:
        """x :{ℓ} C imm ⊩ x : C imm"""
        (x,), (link,) = n.term.labels, self.fresh(n, 1)
        need(self.is_reference(x), f"`{x}` is no reference")
        t = f"imm {self.references[x]}"
        self.concludes(n, {x: (t, link)}, t)

    t_mem_const = t_const

    # Our rules.

    def t_null(self, n: Node) -> None:
        """∅ ⊢ null : null"""
        self.concludes(n, {}, "null")

    def t_mem_null(self, n: Node) -> None:
        """∅ ⊩ null : Cᵐ"""
        self.fields_of(n.type)
        self.concludes(n, {}, self.stored(n, base(n.type)))

    def t_static(self, n: Node) -> None:
        """As t-invk, with no receiver."""
        self.call(n, n.term.labels[0])

    def t_op(self, n: Node) -> None:
        """Γᵢ ⊢ eᵢ : P  ⟹  Γ₁ ⊕ … ⊕ Γₙ ⊢ op(e₁, …, eₙ) : P′"""
        key = (n.term.labels[0], len(n.premises))
        need(key in OPERATORS, "the rule has no such operator")
        operand, result, _ = OPERATORS[key]
        self.have_types(n.premises, [operand] * len(n.premises))
        self.concludes(n, self.oplus(e.context for e in n.premises), result)

    def t_eq(self, n: Node) -> None:
        """Γᵢ ⊢ eᵢ : Tᵢ, with an upper bound  ⟹  {ℓ₁} × Γ₁ ⊕ {ℓ₂} × Γ₂ ⊢ e₁ == e₂ : bool"""
        need(n.term.labels[0] in ("==", "!=") and len(n.premises) == 2, "this is no comparison")
        t, u = (e.type for e in n.premises)
        need(upper_bound(t, u), f"`{t}` and `{u}` cannot be compared")
        self.concludes(n, self.oplus(self.unlinked(n, n.premises)), "bool")

    def unlinked(self, n: Node, premises: Sequence[Node]) -> list[Context]:
        """{ℓᵢ} × Γᵢ for each of the premises."""
        each = zip(self.fresh(n, len(premises)), premises, strict=True)
        return [self.times(link, e.context) for link, e in each]

    def t_if(self, n: Node) -> None:
        """Γ ⊢ e : bool,  Γᵢ ⊢ eᵢ : T  ⟹  Γ ⊕ (Γ₁ + Γ₂) ⊢ if (e) e₁ else e₂ : T"""
        need(len(n.premises) == 3, "the rule needs an `else`")
        test, one, other = n.premises
        if self.in_source:
            need(not n.discarded, "an `if` that is discarded is typed by t-if-void")
            least = upper_bound(own(one).type, own(other).type)
            need(n.type == least, "the type is not the least upper bound of the branches")
        self.have_types(n.premises, ["bool", n.type, n.type])
        branches = self.plus([one.context, other.context])
        self.concludes(n, self.oplus([test.context, branches]), one.type)

    def t_if_void(self, n: Node) -> None:
        """Γ ⊢ e : bool,  Γᵢ ⊢ eᵢ : Tᵢ  ⟹  Γ ⊕ ({ℓ₁} × Γ₁ + {ℓ₂} × Γ₂) ⊢ if (e) e₁ else e₂ : void"""
        test, *branches = n.premises
        need(len(branches) == 1 or n.discarded or not self.in_source, "this `if` is not discarded")
        self.have_types([test], ["bool"])
        self.concludes(n, self.oplus([test.context, self.plus(self.unlinked(n, branches))]), "void")

    def t_while(self, n: Node) -> None:
        """Γ ⊢ e : bool,  Δ ⊢ e′ : T,  nothing linear  ⟹  Γ ⊕ {ℓ} × Δ ⊢ while (e) e′ : void"""
        test, body = n.premises
        self.have_types([test], ["bool"])
        for x, (t, _) in (*test.context.items(), *body.context.items()):
            need(not is_linear(t), f"linearity: `{x}` is a capsule or is sealed, and is in a loop")
        self.concludes(n, self.oplus([test.context, *self.unlinked(n, [body])]), "void")

    def t_return(self, n: Node) -> None:
        """Γ ⊢ e : T  ⟹  Γ ⊢ return e : T,  and  ∅ ⊢ return : void"""
        need(n.tail, "`return` is not at the end of a method")
        context, t = (n.premises[0].context, n.premises[0].type) if n.premises else ({}, "void")
        self.concludes(n, context, t)

    def t_discard(self, n: Node) -> None:
        """Γ ⊢ e : T  ⟹  {ℓ} × Γ ⊢ e : void"""
        self.concludes(n, self.unlinked(n, n.premises)[0], "void")

    def t_share(self, n: Node) -> None:
        """Γ ⊢ e : T  ⟹  Γ + Δ ⊢ e : T, where Δ links references that share in memory"""
        (e,), groups = n.premises, n.extras.pop("groups", [])
        need(groups and n.parent and n.parent.rule == "t-prom", "it must add sharing for t-prom")
        added = []
        for link, group in zip(self.fresh(n, len(groups)), groups, strict=True):
            need(len(set(group)) == len(group) > 1, "a group has two or more references")
            for x in group:
                need(x in e.context and self.is_reference(x), f"`{x}` is no reference used here")
            added.append({x: (e.context[x][0], link) for x in group})
        self.shared += groups  # for t-conf, which has the memory
        self.concludes(n, self.plus([e.context, *added]), e.type)

    def t_meth(self, n: Node) -> None:
        """Γ ⊢ e : T, sharing no more than the annotations  ⟹  ⊢ C.m : its signature"""
        (body,), m = n.premises, self.method or {}
        self.have_types([body], [self.type(m["returns"])])
        self.concludes(n, {}, None)
        due = self.signature(m["parameters"], body.context)
        ours: dict[Any, Any] = {None: None, RES: "res"}  # one renaming of links, both ways
        theirs: dict[Any, Any] = {None: None, "res": RES}
        for (x, _, _), stated, link in zip(m["parameters"], m["signature"], due, strict=True):
            agrees = ours.setdefault(stated, link) == link
            need(
                agrees and theirs.setdefault(link, stated) == stated,
                f"the signature is false at `{x}`",
            )

    def signature(self, parameters: list[Any], body: Context) -> list[Any]:
        """The closed annotations, and for any other parameter what the body links it to."""
        if not self.has_links:
            return [None] * len(parameters)
        closure = Closure()
        for _, _, annotation in parameters:
            for link in annotation or ():
                closure.join(link, annotation[0])

        def closed(annotation: list[str]) -> str | None:
            link = closure.find(annotation[0]) if annotation else None
            return "res" if link == closure.find("res") else link

        seen_as: dict[int, str | None] = {RES: "res"}  # for the links of the body
        for x, _, annotation in parameters:
            if annotation is not None and x in body:
                link = closed(annotation)
                allowed = link is not None and seen_as.setdefault(body[x][1], link) == link
                need(allowed, f"the body shares `{x}` more than its annotation allows")
        inferred = {x: seen_as.get(link, link) for x, (_, link) in body.items()}
        return [inferred.get(x) if a is None else closed(a) for x, _, a in parameters]


def is_cut(t: str) -> bool:
    """Whether t-prim or t-imm applies to the type."""
    return t in PRIMITIVES or modifier(t) == "imm"


# 5. The rules of the λ-calculus -------------------------------------------------------------------


class Semiring(NamedTuple):
    add: Callable[[str, str], str]
    multiply: Callable[[str, str], str]
    join: Callable[[str, str], str]  # which also gives the order: r ≼ s if r ∨ s = s


SEMIRINGS = {
    "linear": Semiring(
        add=lambda r, s: s if r == "0" else r if s == "0" else "ω",
        multiply=lambda r, s: "0" if "0" in (r, s) else "1" if r == s == "1" else "ω",
        join=lambda r, s: r if r == s else "ω",
    ),
    "nat": Semiring(
        add=lambda r, s: str(int(r) + int(s)),
        multiply=lambda r, s: str(int(r) * int(s)),
        join=lambda r, s: max(r, s, key=int),
    ),
}


class Lambda(Replay):
    """The simple structural system. A variable that a context lacks has the grade 0."""

    def __init__(self, certificate: Certificate) -> None:
        super().__init__(certificate)
        self.semiring = SEMIRINGS[certificate.json["semiring"]]

    def check(self) -> None:
        self.walk(self.certificate.main, "", self.certificate.json["given"])

    def rules_at(self, n: Node) -> Iterable[str]:
        return ("t-var", "t-const", "t-sub", "t-abs", "t-app")

    def binds(self, n: Node, position: int) -> tuple[str, Any] | None:
        return (n.term.labels[0], n.term.parts[0]) if n.rule == "t-abs" else None

    def enter(self, n: Node) -> None:
        super().enter(n)
        if p := n.parent:  # `tail`: an argument, or the body of an abstraction that is one
            n.tail = n.position == 1 if p.rule == "t-app" else p.tail

    def concludes(self, n: Node, context: Context, t: Any) -> None:
        self.has_type(n, t)
        for x, (u, _) in n.context.items():
            if self.scope.get(x, [])[-1:] != [u]:
                raise self.wrong_context(n, context, f"{quote(x)} is not declared with this type")
        for x in (*context, *n.context):
            if grade(n.context, x) != grade(context, x):
                raise self.wrong_context(n, context, f"`{x}` has the wrong grade")

    def t_const(self, n: Node) -> None:
        """∅ ⊢ n : int"""
        need(self.terms[n.type].kind == "int", "a numeral has the type `int`")
        self.concludes(n, {}, n.type)

    def t_var(self, n: Node) -> None:
        """0 × Γ + x :1 T ⊢ x : T"""
        (x,) = n.term.labels
        need(self.scope.get(x), f"there is no variable `{x}` here")
        self.concludes(n, {x: (self.scope[x][-1], "1")}, self.scope[x][-1])

    def t_sub(self, n: Node) -> None:
        """Γ ⊢ t : T,  Γ′ ≼ Γ  ⟹  Γ′ ⊢ t : T, to raise the variable of an abstraction"""
        (t,), above = n.premises, n.parent
        if above is None or above.rule != "t-abs" or not (n.tail or self.certificate.step):
            raise Unmet("it stands only on the body of an abstraction that is an argument")
        (x,) = above.term.labels
        low, high = grade(t.context, x), grade(n.context, x)
        need(self.semiring.join(low, high) == high, f"{low} ≼ {high} does not hold, for `{x}`")
        self.concludes(n, t.context | {x: (above.term.parts[0], high)}, t.type)

    def t_abs(self, n: Node) -> None:
        """Γ, x :r T₁ ⊢ t : T₂  ⟹  Γ ⊢ λx:T₁. t : T₁ -{r}-> T₂"""
        (x,), (t,) = n.term.labels, n.premises
        r = grade(t.context, x)
        arrow = Term("arrow", (r,), (n.term.parts[0], t.type))
        need(self.terms[n.type] == arrow, f"the type is not the arrow of grade {r} to the body's")
        self.concludes(n, {y: entry for y, entry in t.context.items() if y != x}, n.type)

    def t_app(self, n: Node) -> None:
        """Γ₁ ⊢ t₁ : T₂ -{r}-> T₁,  Γ₂ ⊢ t₂ : T₂  ⟹  Γ₁ + r × Γ₂ ⊢ t₁ t₂ : T₁. By value, r ∨ 1."""
        function, argument = n.premises
        kind, grades, types = self.terms[function.type]
        need(kind == "arrow", "the first premise is no function")
        self.has_type(argument, types[0], "the argument")
        add, multiply, join = self.semiring
        r = join(grades[0], "1") if self.certificate.system == "lambda-value" else grades[0]
        total = dict(function.context)
        for x, (t, s) in argument.context.items():
            total[x] = (t, add(grade(total, x), multiply(r, s)))
        self.concludes(n, total, types[1])


def grade(context: Context, x: str) -> str:
    return str(context[x][1]) if x in context else "0"


# 6. Reduction, for a certificate of a later step --------------------------------------------------


@dataclass(slots=True)
class Live:
    """A term in a run. A part is a Live, or a term of the table with the substitution that is
    pending on it. A substitution is None or (variable, replacement, substitution), and a reference
    has a kind of its own, so nothing is ever captured."""

    kind: str
    labels: tuple[str, ...] = ()
    parts: Any = ()
    done: int = 0  # so many of its parts are values already


VOID = Live("const", ("{}",))
VALUES = ("ref", "const", "null", "abs", "discard")


class Run:
    """The paper's reduction. The `frames` are the evaluation context around the `focus`."""

    def __init__(self, certificate: Certificate) -> None:
        c = certificate.json
        self.certificate = certificate
        self.work = 0.0
        self.fields = {
            k["name"]: {f: i for i, (f, _) in enumerate(k["fields"])} for k in c.get("classes", [])
        }
        self.methods = {m["name"]: (m, root.index) for m, root in certificate.methods}
        self.memory: dict[str, Live] = {}
        for x, _, index in c.get("memory") or []:
            self.memory[x] = o = self.open((index, None))
            o.parts = [self.open(v) for v in o.parts]
        self.created = 0
        self.focus = self.open((c["expression"], None))
        self.frames: list[Live] = []

    def spend(self, work: float) -> None:
        self.work += work
        limit(int(self.work), REDUCTION_WORK, "moves in replaying a run")

    def open(self, part: Any) -> Live:
        """Takes a pending substitution one level down. A run drops each `return`."""
        while not isinstance(part, Live):
            index, pending = part
            kind, labels, parts = self.certificate.terms[index]
            self.spend(1 + len(parts) / 2)
            if kind == "var":
                passed = 0
                while pending and pending[0] != labels[0]:
                    pending, passed = pending[2], passed + 1
                self.spend(passed / 50)
                part = pending[1] if pending else Live("ref", labels)
            elif kind == "return":
                part = (parts[0], pending) if parts else VOID
            else:
                part = Live(kind, labels, [(p, pending) for p in parts])
        return part

    def strict(self, e: Live) -> int:
        """How many of its parts are reduced before a term is."""
        if e.kind in ("let", "seq", "if") or (e.kind == "op" and e.labels[0] in ("&&", "||")):
            return 1
        if e.kind == "app":
            return 2 if self.certificate.system == "lambda-value" else 1
        return 0 if e.kind in ("while", "abs") else len(e.parts)

    def step(self) -> None:
        while True:
            e = self.focus
            if e.done < self.strict(e):
                self.frames.append(e)
                self.focus = self.open(e.parts[e.done])
            elif e.kind in VALUES:
                need(self.frames, "the run has ended")
                self.plug().done += 1
            else:
                self.focus = self.open(self.contract(e))
                return

    def plug(self) -> Live:
        frame = self.frames.pop()
        frame.parts[frame.done] = self.focus
        self.focus = frame
        return frame

    def contract(self, e: Live) -> Any:
        """One computational rule. A discarded value that is used after all is `{}`."""
        kind, labels, parts = e.kind, e.labels, e.parts
        self.spend(1)
        values = [VOID if v.kind == "discard" else v for v in parts[: e.done]]
        if kind == "app":
            need(parts[0].kind == "abs", "the run is stuck at an application")
            return substitute(parts[0].parts[1], parts[0].labels[0], parts[1])
        if kind in ("let", "seq"):
            return substitute(parts[1], labels[1], values[0]) if labels else parts[1]
        if kind == "if":
            branch = parts[1] if constant(values[0], "bool") else [*parts, VOID][2]
            return branch if len(parts) == 3 else Live("discard", (), [branch])
        if kind == "while":
            again = Live("seq", (), [parts[1], Live("while", (), list(parts))])
            return Live("if", (), [parts[0], again])
        if kind == "op":
            return self.operate(labels[0], values, parts)
        if kind == "new":
            while (x := f"w{self.created + 1}") in self.memory:
                self.created += 1
            self.memory[x] = Live("object", labels, values)
            return Live("ref", (x,))
        if kind == "static":
            return self.invoke(labels[0], values)
        o = self.memory.get(values[0].labels[0]) if values[0].kind == "ref" else None
        if o is None:
            raise Unmet("the run has met a receiver that is no object")
        if kind == "call":
            return self.invoke(f"{o.labels[0]}.{labels[0]}", values)
        i = self.fields.get(o.labels[0], {}).get(labels[0], len(o.parts))
        need(i < len(o.parts), "the run is stuck at a field")
        if kind == "assign":
            o.parts[i] = values[1]
        return o.parts[i]

    def invoke(self, name: str, values: list[Live]) -> Any:
        m, index = self.methods.get(name, (None, 0))
        if m is None or len(m["parameters"]) != len(values):
            raise Unmet("the run is stuck at a call")
        body = (index, None)
        for (x, _, _), value in zip(m["parameters"], values, strict=True):
            body = substitute(body, x, value)
        return Live("discard", (), [body]) if base(m["returns"]) == "void" else body

    def operate(self, op: str, values: list[Live], parts: list[Any]) -> Any:
        if op in ("==", "!=") and len(parts) == 2:
            equal = (values[0].kind, values[0].labels) == (values[1].kind, values[1].labels)
            return Live("const", (str(equal == (op == "==")).lower(),))
        need((op, len(parts)) in OPERATORS, "the run is stuck at an operator")
        if op in ("&&", "||"):
            return parts[1] if constant(values[0], "bool") == (op == "&&") else values[0]
        operand, result, function = OPERATORS[op, len(parts)]
        value = function(*(constant(v, operand) for v in values))
        return Live("const", (wrap(value) if result == "int" else str(value).lower(),))

    def has_reached(self, index: int) -> bool:
        """Whether the run is now at this term, but for primes added to locals."""
        while self.frames:
            self.plug()
        memory = Live("memory", tuple(self.memory), list(self.memory.values()))
        is_conf = self.certificate.terms[index].kind == "conf"
        todo = [(Live("conf", (), [self.focus, memory]) if is_conf else self.focus, (index, None))]
        while todo:
            ours, stated = map(self.open, todo.pop())
            while ours.kind == "discard":
                ours = self.open(ours.parts[0])
            kind, labels = ours.kind, ours.labels
            parts, others = list(ours.parts), list(stated.parts)
            if (kind, len(parts)) != (stated.kind, len(others)):
                return False
            if kind in ("let", "abs"):
                x, y = labels[-1], stated.labels[-1]
                if kind == "let" and y.startswith(x) and not y[len(x) :].strip("'"):
                    labels = (labels[0], y)
                bound = Live("bound", (str(self.work),))
                parts[1], others[1] = (
                    substitute(parts[1], x, bound),
                    substitute(others[1], y, bound),
                )
            if labels != stated.labels:
                return False
            todo += zip(parts, others, strict=True)
        return True


def substitute(part: Any, x: str, replacement: Any) -> Any:
    index, pending = part
    return index, (x, replacement, pending)


def constant(value: Live, t: str) -> int:
    need(value.kind == "const" and constant_type(value.labels[0]) == t, "the run is stuck")
    return int(value.labels[0]) if t == "int" else value.labels[0] == "true"


def confirm_subject(c: Certificate) -> None:
    """The main derivation is about what the program is after `step` steps."""
    if c.step == 0:
        written = c.json.get("memory") or []
        typed, memory = c.main.index, Term("memory", (), ())
        if c.main.rule == "t-conf":
            typed, memory = c.main.term.parts[0], c.terms[c.main.term.parts[1]]
        entries = list(zip(memory.labels, memory.parts, strict=True))
        if typed != c.json["expression"] or entries != [(x, o) for x, _, o in written]:
            raise Refusal("node 1 is not about the program's main expression and memory")
        return
    if c.system == "recovery":
        raise Refusal("after step 0 a certificate cannot have the system recovery")
    run = Run(c)
    for taken in range(c.step):
        with blaming(f"it claims step {c.step}, but after step {taken}"):
            run.step()
    if not run.has_reached(c.main.index):
        raise Refusal(f"node 1 is not about what the program is after step {c.step}")


# 7. Parsing a program, for --source ---------------------------------------------------------------

PASTED = str.maketrans(
    {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"}
    | {"−": "-", "∗": "*", "ˆ": "^", "′": "'", "″": "''", "’": "'"}
    | dict.fromkeys("\r\x85\u2028\u2029", "\n")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u2060\ufeff", "")
)
SKIPPED = r"\s+|//[^\n]*|/\*.*?\*/"
WORD = r"[A-Za-z_\x80-\U0010ffff](?:[\w']|[^\x00-\x7f\s])*|[0-9]+|/\*.*|."
OBJECT_TOKEN = re.compile(rf"{SKIPPED}|([<>=!]=|&&|\|\||{WORD})", re.DOTALL)
LAMBDA_TOKEN = re.compile(rf"{SKIPPED}|(->|[λ→]|{WORD})", re.DOTALL)

Parse = Generator[Any, Any, Any]  # yields a Parse in place of calling it, and is sent its result


def decode(data: bytes) -> str:
    """Text in UTF-32, UTF-16, UTF-8 or Windows-1252."""
    encoding: str = json.detect_encoding(data)
    if encoding not in ("utf-8-sig", "utf-16", "utf-32"):  # which have a byte-order mark
        # A program is mostly ASCII, so in UTF-16 most of its high bytes are zero.
        low, high = (data[i:4096:2].count(0) > len(data[:4096]) / 4 for i in (0, 1))
        encoding = encoding if low and high else "utf-16-le" if high else "utf-16-be" if low else ""
    text = data.decode(encoding or "utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if not encoding and 2 * text.count("\ufffd") > beyond_ascii:
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise Refusal("the source is binary, or text in none of UTF-8, UTF-16 and Windows-1252", 2)
    return text


def normalise(text: str) -> str:
    text = text.replace("\r\n", "\n").translate(PASTED)
    # Composing takes quadratic time in the number of accents on one letter.
    used = set(text) if len(text) > ACCENTS else ()
    marks = "".join(c for c in used if unicodedata.combining(unicodedata.normalize("NFD", c)[0]))
    if marks:
        limit(max(map(len, re.findall(f"[{marks}]+", text))), ACCENTS, "accents on one letter")
    return unicodedata.normalize("NFC", text)


class Parser:
    """Recursive descent on a stack of its own. Terms get their indices in the certificate's table,
    or new ones if it lacks them, so that two terms are equal exactly if their indices are."""

    def __init__(self, text: str, token: re.Pattern[str], c: Certificate) -> None:
        self.text, self.pattern = text, token
        self.tokens = [*filter(None, token.findall(text)), "", "", ""]
        limit(len(self.tokens) - 3, SOURCE_TOKENS, "tokens in a program")
        self.at = 0
        self.has_modifiers = c.has_modifiers
        self.terms = list(c.terms)
        self.indices = {term: i for i, term in enumerate(c.terms)}

    def parse(self, goal: Parse) -> Any:
        stack, result = [goal], None
        while stack:
            try:
                stack.append(stack[-1].send(result))
                result = None
                limit(len(stack), PARSER_DEPTH, "phrases may nest in a program")
            except StopIteration as stop:
                stack.pop()
                result = stop.value
        return result

    def term(self, kind: str, labels: Sequence[str] = (), parts: Sequence[int] = ()) -> int:
        term = Term(kind, tuple(labels), tuple(parts))
        index = self.indices.setdefault(term, len(self.terms))
        if index == len(self.terms):
            self.terms.append(term)
        return index

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead]

    def accept(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found
        return found

    def take(self, test: Callable[[str], object]) -> str:
        if not test(self.peek()):
            raise self.unexpected()
        self.at += 1
        return self.peek(-1)

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected()

    def skip_semicolons(self) -> None:
        while self.accept(";"):
            pass

    def number(self) -> int:
        return int(self.take(lambda t: t.isascii() and t.isdigit() and len(t) <= NAME_LENGTH))

    def listed(self, closer: str) -> Iterator[None]:
        """Stops at each item of a list with commas."""
        if not self.accept(closer):
            yield
            while self.accept(","):
                yield
            self.expect(closer)

    def unexpected(self) -> Unmet:
        starts = (found.start() for found in self.pattern.finditer(self.text) if found[1])
        at = next((start for i, start in enumerate(starts) if i == self.at), len(self.text))
        line = self.text.count("\n", 0, at) + 1
        token = quote(self.peek()) if self.peek() else "its end"
        return Unmet(f"it has a syntax error in line {line}, at {token}")


class LambdaParser(Parser):
    def program(self) -> Parse:
        given = []
        while self.accept("given"):
            for _ in self.listed(";"):
                x = self.take(is_lambda_name)
                self.expect(":")
                given.append([x, (yield self.type())])
        expression = yield self.expression()
        self.accept(";")
        self.expect("")
        return {"given": given, "expression": expression}

    def type(self) -> Parse:
        if self.accept("("):
            t = yield self.type()
            self.expect(")")
        else:
            t = self.term(self.take("int".__eq__))
        if not self.accept("-"):
            return t
        self.expect("{")
        r = "ω" if self.accept("ω") or self.accept("w") else str(self.number())
        self.expect("}")
        self.take(("->", "→").__contains__)
        return self.term("arrow", [r], [t, (yield self.type())])

    def expression(self) -> Parse:
        t = yield self.atom()
        while self.peek() not in (")", ";", ""):
            t = self.term("app", [], [t, (yield self.atom())])
        return t

    def atom(self) -> Parse:
        if self.accept("\\") or self.accept("λ"):
            x = self.take(is_lambda_name)
            self.expect(":")
            t = yield self.type()
            self.expect(".")
            return self.term("abs", [x], [t, (yield self.expression())])
        if self.accept("("):
            t = yield self.expression()
            self.expect(")")
            return t
        if self.peek().isdigit():
            return self.term("const", [str(self.number())])
        return self.term("var", [self.take(is_lambda_name)])


class ObjectParser(Parser):
    def program(self) -> Parse:
        """The program in the shape of a certificate, where a method has a body and no root."""
        p: dict[str, Any] = {"classes": [], "methods": [], "given": []}
        p |= {"system": None, "expect": None, "memory": None}
        self.returning: set[int] = set()  # the terms that always end in `return`
        while True:
            word, declares = self.peek(), self.is_type_or_name(self.peek(1))
            if self.accept("class"):
                yield self.class_(p)
            elif word == "static":
                yield self.member(p, {})
            elif declares and self.accept("given"):
                p["given"] += [self.variable() for _ in self.listed(";")]
            elif declares and word in ("system", "expect") and p[word] is None:
                self.expect(word)
                p[word] = self.type() if word == "expect" else self.take(SYSTEMS.__contains__)
                self.expect(";")
            elif self.peek(1) == "{" and self.accept("memory"):
                p["memory"] = p["memory"] or []
                p["memory"] += self.memory()
            else:
                self.tokens[self.at - 1] = ""  # a `-` may follow the `}` of a declaration
                return p | {"expression": (yield self.block(""))}
            self.skip_semicolons()

    def is_type_or_name(self, token: str) -> bool:
        return token in PRIMITIVES or token == "boolean" or is_name(token)

    def type(self) -> str:
        m = self.take(bool) if self.peek() in MODIFIERS else None
        name = self.take(self.is_type_or_name)
        name = "bool" if name == "boolean" else name
        if not m and self.peek(1) in MODIFIERS and self.accept("^"):
            m = self.take(bool)
        if m == "mut" and name in PRIMITIVES and self.has_modifiers:
            raise Unmet(f"it has `mut {name}`, and a primitive type takes no modifier")
        return modified(m or "mut", name)

    def variable(self) -> list[str]:
        t = self.type()
        return [self.take(is_name), t]

    def annotation(self) -> list[str] | None:
        if not self.accept("^"):
            return None
        self.expect("{")
        return [self.take(is_name) for _ in self.listed("}")]

    def class_(self, p: dict[str, Any]) -> Parse:
        owner = {"name": self.take(is_name), "fields": []}
        p["classes"].append(owner)
        self.expect("{")
        while not self.accept("}"):
            yield self.member(p, owner)
            self.skip_semicolons()

    def member(self, p: dict[str, Any], owner: dict[str, Any]) -> Parse:
        is_static = self.accept("static")
        name, t = self.variable()
        parameters = []
        if not is_static:
            if self.accept(";"):
                owner["fields"].append([name, t])
                return
            name, m, links = f"{owner['name']}.{name}", "mut", None
            if self.accept("["):
                m = self.take(bool) if self.peek() in MODIFIERS else m
                links = self.annotation()
                self.expect("]")
            parameters.append(["this", modified(m, owner["name"]), links])
        self.expect("(")
        for _ in self.listed(")"):
            u, links = self.type(), self.annotation()
            parameters.append([self.take(is_name), u, links])
        self.expect("{")
        body = yield self.block("}")
        p["methods"].append({"name": name, "returns": t, "parameters": parameters, "body": body})

    def memory(self) -> Iterator[list[Any]]:
        self.expect("{")
        while not self.accept("}"):
            m = self.take(bool) if self.peek() in MODIFIERS and self.peek(1) != "=" else "mut"
            x = self.take(is_name)
            self.expect("=")
            name = self.take(is_name)
            self.expect("(")
            yield [x, m, self.term("object", [name], [self.value() for _ in self.listed(")")])]
            if self.peek() != "}":
                self.expect(";")
            self.skip_semicolons()

    def value(self) -> int:
        if self.accept("{"):
            self.expect("}")
            return self.term("const", ["{}"])
        if self.peek().isdigit() or self.peek() == "-":
            sign = -1 if self.accept("-") else 1
            return self.term("const", [wrap(sign * self.number())])
        if self.peek() in ("true", "false"):
            return self.term("const", [self.take(bool)])
        return (
            self.term("null") if self.accept("null") else self.term("var", [self.take(is_variable)])
        )

    def block(self, closer: str) -> Parse:
        statements: list[tuple[list[str], str, int]] = []  # what it declares, first token, term
        while not self.accept(closer):
            if self.accept(";"):
                continue
            declared = []
            follows = self.peek(1) == "^" or self.is_type_or_name(self.peek(1))
            if follows and self.is_type_or_name(self.peek()):
                declared = self.variable()[::-1]
                self.expect("=")
            statements.append((declared, self.peek(), (yield self.expression())))
            if self.peek(-1) != "}" and self.peek() != closer:
                self.expect(";")
        if statements and not statements[-1][0]:
            rest = statements.pop()[2]
        elif statements and closer == "":
            rest = self.term("var", statements[-1][0][1:])
        else:
            rest = self.term("const", ["{}"])
        for declared, first, e in reversed(statements):
            parts = self.terms[e][2]
            if not declared and first == "if" and len(parts) == 2 and parts[1] in self.returning:
                rest = self.ending("if", [], [*parts, rest])  # a guard clause
            else:
                rest = self.ending("let" if declared else "seq", declared, [e, rest])
        return rest

    def ending(self, kind: str, labels: list[str], parts: list[int]) -> int:
        """A block or an `if` with an `else`, noting whether it always ends in `return`."""
        index = self.term(kind, labels, parts)
        if self.returning.issuperset(parts[1:]):
            self.returning.add(index)
        return index

    def expression(self) -> Parse:
        if self.accept("return"):
            is_bare = self.peek() in (";", "}", ")", "else", "")
            index = self.term("return", [], [] if is_bare else [(yield self.expression())])
            self.returning.add(index)
            return index
        if self.peek() in ("if", "while"):
            return (yield self.conditional(self.take(bool)))
        e = yield self.operation(1)
        kind, labels, parts = self.terms[e]
        if kind == "field" and self.accept("="):
            return self.term("assign", labels, [*parts, (yield self.expression())])
        return e

    def conditional(self, kind: str) -> Parse:
        self.expect("(")
        parts = [(yield self.expression())]
        self.expect(")")
        parts.append((yield self.expression()))
        if kind == "if" and self.peek(1) == "else":
            self.accept(";")
        if kind == "if" and self.accept("else"):
            return self.ending(kind, [], [*parts, (yield self.expression())])
        return self.term(kind, [], parts)

    def operation(self, least: int) -> Parse:
        e = yield self.operand()
        while PRECEDENCE.get(self.peek(), 0) >= least:
            op = self.operator()
            e = self.term("op", [op], [e, (yield self.operation(PRECEDENCE[op] + 1))])
        return e

    def operator(self) -> str:
        return self.take(lambda op: (self.peek(-1), op) != ("}", "-"))  # which is ambiguous

    def operand(self) -> Parse:
        if self.peek() in ("-", "!"):
            return self.term("op", [self.operator()], [(yield self.operand())])
        if self.accept("{"):
            e = yield self.block("}")
        elif self.accept("("):
            e = yield self.expression()
            self.expect(")")
        elif self.accept("new"):
            e = self.term("new", [self.take(is_name)], (yield self.arguments()))
        elif self.peek(1) == "(":
            e = self.term("static", [self.take(is_name)], (yield self.arguments()))
        else:
            e = self.value()
        while self.accept("."):
            name = self.take(is_name)
            if self.peek() == "(":
                e = self.term("call", [name], [e, *(yield self.arguments())])
            else:
                e = self.term("field", [name], [e])
        return e

    def arguments(self) -> Parse:
        self.expect("(")
        found = []
        for _ in self.listed(")"):
            found.append((yield self.expression()))
        return found


def outline(p: dict[str, Any]) -> dict[str, Any]:
    """What a program says, by the name of each part. Only the order of declarations is lost."""

    def unordered(links: list[str] | None) -> set[str] | None:
        return None if links is None else set(links)

    parts = [("the main expression", p["expression"]), ("`expect`", p.get("expect"))]
    parts += [("`memory`", p.get("memory"))]
    parts += [(f"the `given` variable `{x}`", t) for x, t in p["given"]]
    parts += [(f"the class `{k['name']}`", k["fields"]) for k in p.get("classes", [])]
    for m in p.get("methods", []):
        head = [m["returns"], *((x, t, unordered(links)) for x, t, links in m["parameters"])]
        parts += [(f"the method `{m['name']}`", head), (f"the body of `{m['name']}`", m["body"])]
    found: dict[str, Any] = {}
    for name, value in parts:
        need(name not in found, f"it has {name} twice")
        found[name] = value
    return found


def confirm_source(c: Certificate, source: bytes) -> str | None:
    """The certificate is about this program. Gives the system that the program asks for."""
    limit(len(source), SOURCE_BYTES, "bytes in a program")
    text = normalise(decode(source)).rstrip("\x1a")
    parser: LambdaParser | ObjectParser
    if c.is_lambda:
        parser = LambdaParser(text, LAMBDA_TOKEN, c)
    else:
        parser = ObjectParser(text, OBJECT_TOKEN, c)
    stated = outline(c.json | {"methods": [m | {"body": root.index} for m, root in c.methods]})
    with blaming("the source is not the certificate's program"):
        program = parser.parse(parser.program())
        written = outline(program)
        for name in written | stated:
            need(name in stated, f"the certificate lacks {name}")
            need(name in written, f"the certificate adds {name}")
            need(written[name] == stated[name], f"{name} differs")
    return None if c.is_lambda else program["system"] or "modifiers"


# 8. The audit and its report ----------------------------------------------------------------------


@dataclass(frozen=True)
class Audit:
    """What an audit confirmed."""

    certificate: dict[str, Any]  # the JSON
    judgements: list[str]  # of the main derivation, and then of each method
    rules: dict[str, int]  # how often each was used
    has_source: bool
    source_system: str | None  # the system that the source asks for

    def lines(self) -> list[str]:
        c, step = self.certificate, self.certificate["step"]
        system = f"{c['system']}, over {c['semiring']}" if "semiring" in c else c["system"]
        lines = [f"audit passed ({system}): {counted(sum(self.rules.values()), 'node')}"]
        lines += [f"  {judgement}" for judgement in self.judgements]
        # Without modifiers the paper has no t-sub, and ours is for `null`.
        ours = OURS | {"t-sub"} if c["system"] in ("standard", "sharing") else OURS
        for title, is_ours in (("rules of the paper", False), ("our extensions", True)):
            used = [f"{r} ×{n:,}" for r, n in sorted(self.rules.items()) if (r in ours) == is_ours]
            lines.append(f"{title}: {', '.join(used) or 'none'}")
        if step:
            lines.append(
                f"step: the main expression is typed as it is after step {step}. "
                "This does not show that it was well typed before"
            )
        if not self.has_source:
            return [*lines, "source: not compared; --source FILE confirms whose certificate it is"]
        lines.append("source: the certificate's terms and declarations are those of the program")
        if self.source_system not in (None, c["system"]):
            lines.append(
                f"warning: the source asks for the system {self.source_system}, but this is a "
                f"certificate for {c['system']}. It does not show that {self.source_system} "
                "accepts the program"
            )
        return lines


def judgements(c: Certificate, replay: Replay) -> Iterator[str]:
    subject, t = show_term(c.terms, c.main.index), replay.show_type(c.main.type)
    yield f"{replay.show_context(c.main.context, 2_000)} ⊢ {subject} : {t}"
    read = str if c.has_modifiers else base
    for m, _ in c.methods:
        each = zip(m["parameters"], m["signature"], strict=True)
        shown = [
            f"{x} :{'' if c.system == 'standard' else show_link(link)} {read(u)}"
            for (x, u, _), link in each
        ]
        yield f"⊢ {m['name']} : ({', '.join(shown)}) → {read(m['returns'])}"


@contextmanager
def no_collections() -> Iterator[None]:
    """An audit makes many objects and little garbage, so looking for some doubles its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@no_collections()
def audit(data: bytes, source: bytes | None = None) -> Audit:
    """Checks a certificate, and that it is about `source` if that is given. Raises `Refusal`."""
    with blaming("the certificate is malformed"):
        c = Certificate(data)
        replay = Lambda(c) if c.is_lambda else Objects(c)
        replay.check()
        confirm_subject(c)
        c.nothing_is_left_over()
    asked = None if source is None else confirm_source(c, source)
    return Audit(c.json, list(judgements(c, replay)), dict(replay.used), source is not None, asked)


IN_ASCII = str.maketrans(
    {"⊢": "|-", "∅": "{}", "→": "->", "≼": "<=", "…": "...", "μ": "mu"}
    | dict(zip("ℓσλω×", "ls\\w*", strict=True))
)


def read_file(path: str, most: int) -> bytes:
    try:
        with open(0 if path == "-" else path, "rb") as file:  # noqa: PTH123
            return file.read(most + 1)
    except OSError as error:
        raise Refusal(f"cannot read {path!r}: {error.strerror}", 2) from None


def main() -> None:
    parser = argparse.ArgumentParser(description="Check a certificate of derive.")
    parser.add_argument("certificate")
    parser.add_argument("--source", metavar="FILE", help="the program that it must be about")
    args = parser.parse_args()
    if args.certificate == args.source == "-":
        parser.error("the certificate and the source cannot both be standard input")
    stream, status = sys.stdout, 0
    try:
        source = None if args.source is None else read_file(args.source, SOURCE_BYTES)
        text = "\n".join(audit(read_file(args.certificate, CERTIFICATE_BYTES), source).lines())
    except Refusal as refusal:
        stream, status, text = sys.stderr, refusal.status, f"error: {refusal}"
    if stream:  # which is None if it was closed
        text = text if stream.encoding.lower().startswith("utf") else text.translate(IN_ASCII)
        try:
            with open(stream.fileno(), "wb", closefd=False) as out:
                out.write(f"{text}\n".encode(stream.encoding, "backslashreplace"))
        except BrokenPipeError:
            pass
        except OSError as error:
            parser.exit(2, f"error: cannot write the output: {error.strerror}\n")
    sys.exit(status)


if __name__ == "__main__":
    main()
