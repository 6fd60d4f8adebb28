"""A certificate's form: its JSON is read into terms and trees of judgements, and not yet judged."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from derive.audit.kernel import (
    BOTTOM,
    LAMBDA_KINDS,
    NO_TYPE,
    NULL,
    OBJECT_KINDS,
    OBJECT_RULES,
    PRECEDENCE,
    PRIMITIVES,
    RES,
    SEAL,
    SYSTEMS,
    Judgement,
    Proof,
    Term,
    TermKind,
    Terms,
    Type,
    Unmet,
)
from derive.audit.pretty import show, show_term
from derive.audit.refusal import (
    LIST_LENGTH,
    TERM_SIZE,
    Refusal,
    Wrong,
    blaming,
    limit,
    limit_size,
    quote,
    require,
)
from derive.audit.spelling import (
    MODIFIERS,
    is_constant,
    is_lambda_name,
    is_method_name,
    is_name,
    is_numeral,
    is_variable,
    is_written_type,
)

VERSION = max(kind.since for kind in OBJECT_KINDS.values())  # the newest that is read
LAMBDA_SYSTEMS = ("lambda-name", "lambda-value")
NUMBERS = 2**63

SUBJECT_SORTS = ("expression", "object", "memory", "configuration")
# The test of each sort of label, but for a grade, which depends on the semiring.
LABELS: dict[str, Callable[[str], bool]] = {
    "variable": is_variable,
    "name": is_name,
    "constant": is_constant,
    "type": is_written_type,
    "operator": lambda text: text in PRECEDENCE or text == "!",
    "λ-variable": is_lambda_name,
    "numeral": is_numeral,
}


def is_number(value: Any) -> bool:
    return type(value) is int and 0 <= value < NUMBERS


def fills_slots(kind: TermKind, sorts: Sequence[str]) -> bool:
    """Whether a term of this kind may have parts of these sorts."""
    slots = list(kind.slots)
    if slots and slots[-1].times == "*":
        slots[-1:] = [slots[-1]] * (len(sorts) - len(slots) + 1)
    elif len(sorts) < len(slots) and slots[-1].times == "?":
        slots.pop()
    return [slot.sort for slot in slots] == sorts


def is_for_loop(loop: Term) -> bool:
    return loop.kind == "while" and loop.parts[1].kind == "seq"


def by_name(pairs: Iterable[Sequence[Any]], what: str) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for name, value, *_ in pairs:
        require(name not in table, f"the {what} `{name}` is declared twice")
        table[name] = value
    return table


def read_json(data: bytes) -> dict[str, Any]:
    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        require(len(found) == len(pairs), "an object has a key twice")
        return found

    limit_size(data)
    text = data.decode(json.detect_encoding(data), "replace")
    require(
        text.lstrip()[:1] == "{", "it is no JSON object; `derive export FILE -o X.json` makes one"
    )
    try:
        found = json.loads(text, object_pairs_hook=distinct)
    except json.JSONDecodeError as error:
        rest = text[error.pos :].rstrip()
        ended = error.msg.startswith("Unterm") or not (rest.endswith("}") or "Extra" in error.msg)
        place = f"line {error.lineno}, column {error.colno}"
        raise Wrong("it is cut short" if ended else f"it is not JSON, at {place}") from None
    except (ValueError, RecursionError):
        raise Wrong("its JSON nests too deep, or has a number that is too long") from None
    require(found.get("format") == "derive-certificate", 'it lacks "format": "derive-certificate"')
    version = found.get("version")
    if is_number(version) and version > VERSION:
        known = f"this auditor reads versions up to {VERSION}: use a newer derive"
        raise Refusal(f"the certificate has format version {version}, and {known}", 2)
    return dict(found)


def expect_shape(value: Any, shape: Any, where: str) -> None:
    if fault := misshapen(value, shape):
        raise Wrong(fault[1:] if (where, fault[0]) == ("it", ".") else where + fault)


def misshapen(value: Any, shape: Any) -> str | None:
    """The path to a fault, and the fault. A shape is a test, a dict or a tuple of shapes, or
    [shape] for a list of any length."""
    if callable(shape):
        return None if shape(value) else f" cannot be {quote('null' if value is None else value)}"
    if isinstance(shape, dict):
        if not isinstance(value, dict):
            return " must be an object"
        if value.keys() != shape.keys():
            key = next(key for key in (*value, *shape) if key not in shape or key not in value)
            return (
                f" has the unknown key {quote(key)}" if key in value else f" lacks the key `{key}`"
            )
        for key in shape:
            if fault := misshapen(value[key], shape[key]):
                return f".{key}{fault}"
        return None
    if not is_list(value):
        return " must be a list"
    each = shape if isinstance(shape, tuple) else shape * len(value)
    if len(each) != len(value):
        return f" must have {len(each)} items"
    for i, item in enumerate(value):
        if fault := misshapen(item, each[i]):
            return f"[{i}]{fault}"
    return None


def is_list(value: Any) -> bool:
    if type(value) is not list:
        return False
    if len(value) > LIST_LENGTH:
        limit(len(value), LIST_LENGTH, "items in one list")
    return True


def is_annotation(links: Any) -> bool:
    return links is None or (is_list(links) and all(map(is_name, links)))


COMMON_SHAPE = {
    "format": bool, "version": lambda v: is_number(v) and 1 <= v <= VERSION,
    "system": lambda s: s in (*SYSTEMS, *LAMBDA_SYSTEMS), "step": is_number,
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
CLASSLESS = (*PRIMITIVES, NULL.name, BOTTOM.name)
NODE_TYPE = re.compile(r"((read|imm|caps|σ[1-9][0-9]{0,17}) )?([^ ]+)")


@dataclass(slots=True, eq=False)
class CertificateNode:
    """One use of a rule. `extras` has its optional keys, until they have been checked."""

    rule: str
    judgement: Judgement[Any, Any]
    premises: Sequence[CertificateNode]
    extras: dict[str, Any] | None = None
    proof: Proof[Any, Any] | None = None  # once the kernel has passed it

    def walk(self) -> Iterator[CertificateNode]:
        """In pre-order, which is the order of addresses."""
        todo = [self]
        while todo:
            yield (node := todo.pop())
            todo += reversed(node.premises)


class ExactTerms(Terms):
    """A certificate does not write one term in two ways."""

    def alike(self, one: Term, other: Term) -> bool:
        return one is other


class Spellings(dict[Any, Any]):
    """Reads each distinct spelling once."""

    def __init__(self, read: Callable[[Any], Any]) -> None:
        self.read = read

    def __missing__(self, spelled: Any) -> Any:
        self[spelled] = value = self.read(spelled)
        return value


class Certificate:
    """A certificate whose form is right: its terms have no cycle, and its nodes are trees."""

    def __init__(self, data: bytes) -> None:
        self.json = c = read_json(data)
        self.is_lambda = c.get("system") in LAMBDA_SYSTEMS
        expect_shape(c, LAMBDA_SHAPE if self.is_lambda else OBJECT_SHAPE, "it")
        expect_shape(c.get("memory") or [], MEMORY_SHAPE, "memory")
        self.system: str = c["system"]
        self.step: int = c["step"]
        self.version: int = c["version"]
        self.syntax = ExactTerms()
        self.terms: list[Term] = []
        self.sorts: list[str] = []
        self.used: set[int] = set()
        self.seals: set[int] = set()  # those that its types name
        self.types, self.grades = Spellings(self.read_type), Spellings(self.is_grade)
        self.read_terms(c["terms"])
        self.expression = self.use(c["expression"], ("expression",), "expression")
        self.memory = [
            (x, m, self.use(o, ("object",), "memory")) for x, m, o in c.get("memory") or []
        ]
        self.given = [
            (x, self.use(t, ("type",), "given") if self.is_lambda else t) for x, t in c["given"]
        ]
        self.nodes: list[CertificateNode | None] = []
        for entry in c["nodes"]:
            try:
                self.nodes.append(self.read_node(entry))
            except Wrong as wrong:
                raise Wrong(str(wrong).replace("it", f"nodes[{len(self.nodes)}]", 1)) from None
        del self.types, self.grades  # they hold `self`, and a cycle is slow to collect
        with blaming("the declarations"):
            by_name(((m["name"], m) for m in c.get("methods", [])), "method")
            is_open = by_name(c["given"], "variable")
            is_run = self.step or c.get("memory") is not None or "configuration" in self.sorts
            require(not (is_open and is_run), "what has `given` variables has no memory and no run")
        self.methods = [(m, self.take(m["root"], m["name"])) for m in c.get("methods", [])]
        self.main = self.take(c["main"], "main")

    def read_terms(self, entries: list[Any]) -> None:
        tests = LABELS | {"grade": self.is_grade}
        is_label = Spellings(lambda pair: tests[pair[0]](pair[1]))
        kinds = {
            name: kind
            for name, kind in (LAMBDA_KINDS if self.is_lambda else OBJECT_KINDS).items()
            if kind.sort != "method"  # a t-meth node has the method's body for its term
        }
        sizes: list[int] = []
        for i, entry in enumerate(entries):
            if not (is_list(entry) and entry and type(entry[0]) is str and entry[0] in kinds):
                raise Wrong(f"terms[{i}] is no kind of term")
            kind = kinds[entry[0]]
            if kind.since > self.version:
                raise Wrong(f"terms[{i}] is of a kind that needs version {kind.since}")
            label_sorts = kind.labels * (len(entry) // 2) if kind.sort == "memory" else kind.labels
            labels, indices = entry[1 : len(label_sorts) + 1], entry[len(label_sorts) + 1 :]
            needed = len(indices) if kind.sort == "memory" else len(label_sorts)
            if len(labels) != needed or not all(
                type(label) is str and is_label[sort, label]
                for sort, label in zip(label_sorts, labels, strict=True)
            ):
                raise Wrong(f"terms[{i}] has a wrong name or label")
            if not all(type(p) is int and 0 <= p < i for p in indices):
                raise Wrong(f"terms[{i}] needs earlier parts")
            if not fills_slots(kind, [self.sorts[p] for p in indices]):
                raise Wrong(f"terms[{i}] has the wrong parts for its kind")
            parts = [self.terms[p] for p in indices]
            if kind.sort == "object" and not {v.kind for v in parts} <= {"var", "const", "null"}:
                raise Wrong(f"terms[{i}] holds more than values")
            if entry[0] == "for" and not is_for_loop(parts[1]):
                raise Wrong(f"terms[{i}] has no `while (c) {{e; s}}` for its last part")
            sizes.append(1 + sum(sizes[p] for p in indices))
            limit(sizes[-1], TERM_SIZE, "symbols in a term")
            self.terms.append(self.syntax.make(entry[0], labels, parts))
            self.sorts.append(kind.sort)
            self.used.update(indices)
        require(len(set(self.terms)) == len(self.terms), "a term is listed twice")
        needed = max((kinds[term.kind].since for term in self.terms), default=1)
        require(needed == self.version, f"it has version {self.version}, and {needed} suffices")

    def read_node(self, entry: Any) -> CertificateNode:
        """Reads an entry of `nodes`. An error calls the node "it", which the caller replaces."""
        if not (type(entry) is dict and entry.keys() >= NODE_KEYS):
            raise Wrong("it must have rule, premises, term, type and context")
        extras = None
        if len(entry) > len(NODE_KEYS):
            extras = {key: value for key, value in entry.items() if key not in NODE_KEYS}
            for key, value in extras.items():
                if key not in NODE_OPTIONS:
                    raise Wrong(f"it has the unknown key {quote(key)}")
                require(value != [], f"it.{key} must be left out if it is empty")
                expect_shape(value, NODE_OPTIONS[key], f"it.{key}")
        rule, t = entry["rule"], entry["type"]
        require(type(rule) is str, "it.rule must be a name")
        require(is_list(entry["premises"]), "it.premises must be a list")
        require(t is None or type(t) is (int if self.is_lambda else str), "it.type is no type")
        context = self.read_context(entry["context"])
        term = self.use(entry["term"], SUBJECT_SORTS, "it")
        stored = rule in OBJECT_RULES and OBJECT_RULES[rule].stored
        judgement = Judgement(context, term, NO_TYPE if t is None else self.types[t], stored)
        return CertificateNode(
            rule, judgement, [self.take(p, "it") for p in entry["premises"]], extras
        )

    def read_context(self, entries: Any) -> dict[str, tuple[Any, Any]]:
        """Reads a context. Its names are not tested, as a rule admits only those in scope."""
        types, context = self.types, {}
        require(is_list(entries), "it.context must be a list")
        try:
            if self.is_lambda:
                context = {
                    x: (types[t], c)
                    for x, t, c in entries
                    if type(x) is str and type(t) is int and self.grades[c]
                }
            elif self.system == "standard":
                context = {
                    x: (types[t], RES) for x, t, c in entries if type(x) is str and c is None
                }
            else:
                context = {
                    x: (types[t], c)
                    for x, t, c in entries
                    if type(x) is str and type(c) is int and 0 <= c < NUMBERS
                }
        except (TypeError, ValueError):  # an entry is no triple, or holds a list
            pass
        if len(context) != len(entries):
            raise Wrong("it.context must have one [name, type, coeffect] for each variable")
        return context

    def read_type(self, spelled: Any) -> Type | Term:
        if self.is_lambda:
            return self.use(spelled, ("type",), "a type of it")
        found = NODE_TYPE.fullmatch(spelled)
        if not (found and (is_name(found[3]) or found[3] in (*CLASSLESS, "?"))):
            raise Wrong(f"it has {quote(spelled)}, which is no type")
        modifier, name = found[2] or "", found[3]
        if modifier.startswith(SEAL):
            self.seals.add(int(modifier[1:]))
            return Type(name, SEAL)
        return Type(name, modifier or ("" if name in CLASSLESS else "mut"))

    def is_grade(self, text: Any) -> bool:
        return is_numeral(text) if self.json["semiring"] == "nat" else text in ("0", "1", "ω")

    def use(self, index: Any, sorts: Sequence[str], where: str) -> Term:
        if not (type(index) is int and 0 <= index < len(self.terms) and self.sorts[index] in sorts):
            raise Wrong(f"{where} does not refer to a term of the right sort")
        self.used.add(index)
        return self.terms[index]

    def take(self, index: Any, where: str) -> CertificateNode:
        """Takes an earlier node, which nothing can take again. So there are no cycles."""
        if not (type(index) is int and 0 <= index < len(self.nodes)):
            raise Wrong(f"{where} needs an earlier node")
        node, self.nodes[index] = self.nodes[index], None
        if node is None:
            raise Wrong(f"{where} needs a node of its own: nodes[{index}] is used twice")
        return node

    def nothing_is_left_over(self) -> None:
        for i, node in enumerate(self.nodes):
            if node is not None:
                raise Wrong(f"nodes[{i}] is in no derivation")
        require(len(self.used) == len(self.terms), "it has a term that nothing uses")

    def blame(self, node: object, condition: object) -> Refusal:
        """Names a node by the address that `derive show` gives it."""
        roots = [("", self.main), *((f"{m['name']}:", root) for m, root in self.methods)]
        each = ((prefix, i, n) for prefix, root in roots for i, n in enumerate(root.walk(), 1))
        prefix, number, found = next(place for place in each if place[2] is node)
        rule = found.rule if re.fullmatch("t-[a-z-]{1,30}", found.rule) else quote(found.rule)
        if isinstance(condition, Unmet):
            condition = condition.describe(show)
        subject = show_term(found.judgement.term, 60)
        refusal = Refusal(f"node {prefix}{number}, {rule} on `{subject}`: {condition}")
        refusal.node, refusal.rule = f"{prefix}{number}", found.rule
        refusal.condition = str(condition)
        return refusal
