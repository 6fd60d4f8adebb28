"""Checks the equations, side conditions and reductions of the Java-like calculus."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeAlias

from derive.audit import kernel as k
from derive.coe.written.admitting import Mentions
from derive.coe.written.classes import Library
from derive.coe.written.equations import NOTATION, LiteralParser, links_text
from derive.coe.written.parser import ObjectJudgementParser, closed
from derive.coe.written.reductions import Reducer
from derive.coe.written.table import Table
from derive.coe.written.terms import Subjects
from derive.coe.written.typed_runs import TypedRuns
from derive.support.trampoline import trampoline
from derive.written.document import Assertion, Problem, Setting, Text, WrittenStep
from derive.written.equations import EquationChecker
from derive.written.findings import listed
from derive.written.lexer import DOTS, Cursor, canonical, link_text
from derive.written.rulings import UNCHECKED, Ruling, of_fault
from derive.written.statements import UNSTATED, Gamma, Scalar, Typed, Unusable, whole

Tables: TypeAlias = Callable[[Setting, Iterable[str]], Table | Problem]

_RECENT = 20  # formulas before a remark, among which is the one that it is about
_LINK = re.compile(r"res|l.{0,3}[\d′″]*")
_HOLDS = Ruling("valid", "it holds")


class ObjectClaims:
    """`grammar` is the parser of the file's judgements, which shares its terms with reductions."""

    def __init__(
        self, grammar: ObjectJudgementParser, library: Library, subjects: Subjects, tables: Tables
    ) -> None:
        self._grammar, self._tables, self._shelf = grammar, tables, library.shelf
        self._literal = LiteralParser(grammar.names.is_manuscript, library.fields)
        self._equations = EquationChecker(self._literal, grammar.names, NOTATION)
        self._reducer, self._mentions = Reducer(grammar.terms, subjects), Mentions()
        self._typed_runs = TypedRuns(grammar.terms)
        self._reached: k.Term | None = None  # the right side of the last reduction
        self._calculations: list[Assertion] = []  # the formulas so far in the figure in hand

    def check(self, assertion: Assertion, setting: Setting, is_example: bool) -> Ruling | None:
        self._grammar.setting = self._literal.setting = setting
        cursor = Cursor(assertion.text, assertion.scope)
        cursor.drop_punctuation()
        try:
            if assertion.arrow:
                return self._reduction(assertion, assertion.arrow, is_example)
            if cursor.peek(1) == "seals" or (
                "joins" in cursor.tokens[1:4] and cursor.peek(1) != ":"
            ):
                return self._remark(assertion, cursor)
            if ruling := self._aside(assertion, cursor):
                return ruling
            if assertion.within and (ruling := self._evident(cursor)):
                return ruling
            if rule := self._condition(cursor):
                is_open = assertion.position.is_general or DOTS.search(assertion.text.text)
                return None if is_open else rule(cursor, is_example)
        except Unusable as fault:
            in_figure = assertion.position.figure is not None and "≤" not in cursor.tokens
            is_shown = assertion.arrow or assertion.within or in_figure
            is_clear = is_shown and (is_example or fault.kind != "undefined")
            return of_fault(fault) if is_clear else None
        if self._calculations and self._calculations[-1].scope is not assertion.scope:
            self._calculations.clear()
        self._calculations.append(assertion)
        return self._equations.check(assertion, setting, is_example)

    def _table(self, names: Iterable[str], text: Text) -> Table:
        table = self._tables(self._grammar.setting, names)
        if isinstance(table, Problem):
            raise Unusable("unread", table.message, whole(text), table.help)
        return table

    # Reductions

    def _reduction(
        self, assertion: Assertion, arrow: WrittenStep, is_example: bool
    ) -> Ruling | None:
        cursors = [Cursor(text, assertion.scope) for text in (arrow.left, arrow.right)]
        if not any(cursor.outermost("|") for cursor in cursors):
            return None
        is_manuscript, self._reached = self._grammar.names.is_manuscript, None
        if is_manuscript and any("…" in cursor.tokens for cursor in cursors):
            return None  # a part is left out, so these are no concrete configurations
        try:
            left, right = map(self._configuration, cursors)
        except Unusable:
            if is_example:
                raise
            return None
        free = self._grammar.terms.free
        if arrow.steps != 0 and (lost := sorted(free(left) - {*left.parts[1].labels})):
            message = f"`{lost[0]}` is neither a reference of the memory nor a term that has a name"
            return Ruling("unread", message) if is_example else None
        if arrow.steps != 0 and not is_example and not free(right).issubset(right.parts[1].labels):
            return None
        self._reached = right
        table = self._table(self._mentions.in_term(left), assertion.text)
        return self._reducer.check(table, left, right, arrow)

    def _configuration(self, cursor: Cursor) -> k.Term:
        cursor.drop_punctuation()
        cursor.check_brackets()
        return trampoline(self._grammar.configuration(cursor))

    # Side conditions

    def _condition(self, cursor: Cursor) -> Callable[[Cursor, bool], Ruling | None] | None:
        if cursor.peek(1) == "(" or cursor.peek() in ("fields", "mtype"):
            looked_up = {"fields": self._fields, "mtype": self._mtype, "dom": self._domains}
            return (looked_up | {"IsoOrImm": self._iso_or_imm}).get(cursor.peek())
        return self._subtype if cursor.outermost("≤") else None

    def _evident(self, cursor: Cursor) -> Ruling | None:
        """Simple conditions at a bar, such as `ℓ ≠ res`, `B = C` and `ℓ ∈ X`."""
        tokens = cursor.tokens[: cursor.end]
        is_listed = tokens[-5:-2] == ["∈", "fields", "("] and len(tokens) > 6
        if is_listed or tokens[1:4:2] == [".", ":"]:
            return self._field(cursor)
        if tokens[1:2] in (["∈"], ["∉"]):
            return self._membership(cursor)
        if len(tokens) != 3 or tokens[1] not in ("=", "≠"):
            return None
        one, sign, other = tokens
        known = self._shelf(self._grammar.setting)
        are_links = sign == "≠" and all(_LINK.fullmatch(canonical(x)) for x in (one, other))
        if (
            one == other
            or are_links
            or all(x in known or x in k.PRIMITIVES or x.isdecimal() for x in (one, other))
        ):
            is_true = (one == other) == (sign == "=")
            said = "the same" if one == other else "different"
            return _HOLDS if is_true else Ruling("invalid", f"its sides are {said}")
        return None

    def _field(self, cursor: Cursor) -> Ruling | None:
        """`C.f : T`, `f : T ∈ fields(C)` and `T f ∈ fields(C)`."""
        tokens = cursor.tokens[: cursor.end]
        if tokens[1] == ".":
            cls, name, cursor.at = tokens[0], tokens[2], 4
        elif tokens[1] == ":":
            cls, name, cursor.at, cursor.end = tokens[-2], tokens[0], 2, cursor.end - 5
        else:
            cls, name, cursor.end = tokens[-2], tokens[-6], cursor.end - 6
        t = self._as_read(trampoline(self._literal.type(cursor)).type)
        cursor.finish("the end of the type")
        if self._table([cls], cursor.text).rules.fields.get(cls, {}).get(name) == t:
            return _HOLDS
        return Ruling("invalid", f"`{cls}` has no field `{self._type_text(t)} {name}`")

    def _membership(self, cursor: Cursor) -> Ruling | None:
        """`ℓ ∈ X`, `x ∈ dom(Γ)` and `f ∈ fields(C)`."""
        x, sign, *rest = cursor.tokens[: cursor.end]
        cursor.at += 2
        try:
            if rest[:2] == ["fields", "("] and rest[3:] == [")"]:
                found = x in self._table(rest[2:3], cursor.text).rules.fields.get(rest[2], ())
            elif rest[:1] == ["dom"]:
                found = x in self._applied_to_context(cursor).entries
            else:
                found = canonical(x) in trampoline(self._literal.scalar_formula(cursor)).members
        except Unusable:
            return None
        said = f"`{x}` is {'' if found else 'not '}in it"
        return _HOLDS if found == (sign == "∈") else Ruling("invalid", said)

    def _arguments(self, cursor: Cursor) -> list[str]:
        """Of `fields(C) =` or `mtype(C, m) ≡^fr`, which it takes."""
        cursor.at += 1
        cursor.expect("(")
        names = [cursor.name("a name")]
        while cursor.take(","):
            names.append(cursor.name("a name"))
        cursor.expect(")")
        if not cursor.take("=", "≡"):
            raise cursor.unexpected("`=`")
        cursor.at += 2 * (cursor.peek() == "^" and cursor.peek(1) == "fr")
        return names

    def _fields(self, cursor: Cursor, is_example: bool) -> Ruling | None:
        if not is_example:
            return None
        cls = self._arguments(cursor)[0]
        known = self._table([cls], cursor.text).rules.fields
        if cls not in known:
            return Ruling("invalid", f"there is no class `{cls}`")
        written = []
        cursor.take("ε", "∅")
        while cursor.peek():
            t = trampoline(self._literal.type(cursor)).type
            written.append((cursor.name("a field"), self._as_read(t)))
            cursor.take(";", ",")
        if written == list(known[cls].items()):
            return _HOLDS
        fields = " ".join(f"{self._type_text(t)} {name};" for name, t in known[cls].items())
        return Ruling("invalid", f"the fields of `{cls}` are `{fields or 'ε'}`")

    def _mtype(self, cursor: Cursor, is_example: bool) -> Ruling | None:
        if not is_example:
            return None
        *owner, name = self._arguments(cursor)
        key = ".".join([*owner, name])
        rules = self._table(owner or [f"{name}()"], cursor.text).rules
        if key not in rules.methods:
            return Ruling("invalid", f"there is no method `{key}`")
        method = rules.methods[key]
        entries = list(trampoline(self._grammar.signature(cursor)).entries.values())
        result = self._as_read(trampoline(self._grammar.type(cursor)).type)
        cursor.finish("the end of the method's type")
        has_links = any(entry.scalar is not UNSTATED for entry in entries)
        parameters = list(method.parameters.items())
        parameters = parameters[bool(owner) and len(entries) < len(parameters) and not has_links :]
        written = [self._as_read(entry.typed.type) for entry in entries if entry.typed]
        types = [t for _, t in parameters]
        if written and types and not written[0].name:  # the receiver is given by its modifier
            types[0] = k.Type("", types[0].modifier)
        if (written, result) != (types, method.returns):
            declared = ", ".join(self._type_text(t) for t in method.parameters.values()) or "ε"
            declared += f" → {self._type_text(method.returns)}"
            return Ruling("invalid", f"`{key}` is declared with the types `{declared}`")
        stated = closed(Gamma(dict(zip((x for x, _ in parameters), entries, strict=True))))
        if has_links and _classes(stated) != _classes(method.signature):
            return Ruling("invalid", f"these are not the coeffects of `{key}`", _sharing(method))
        return _HOLDS

    def _domains(self, cursor: Cursor, is_example: bool) -> Ruling | None:
        """dom(Δ) ⊆ dom(Γ)."""
        if cursor.tokens.count("dom") != 2 or not cursor.outermost("⊆"):
            return None
        inner = self._applied_to_context(cursor)
        cursor.expect("⊆")
        outer = self._applied_to_context(cursor)
        cursor.finish("the end of the formula")
        lacking = [x for x in inner.entries if x not in outer.entries]
        return Ruling("invalid", f"the right context lacks `{lacking[0]}`") if lacking else _HOLDS

    def _iso_or_imm(self, cursor: Cursor, is_example: bool) -> Ruling | None:
        for x, (t, _) in closed(self._applied_to_context(cursor)).items():
            if t.modifier in ("mut", "read"):
                return Ruling("invalid", f"`{x}` is {t.modifier}, and neither caps nor imm")
        return _HOLDS

    def _applied_to_context(self, cursor: Cursor) -> Gamma[k.Type]:
        cursor.name("a function")
        cursor.expect("(")
        context = trampoline(self._literal.context(cursor))
        cursor.expect(")")
        return context

    def _subtype(self, cursor: Cursor, is_example: bool) -> Ruling | None:
        if cursor.end == 3 and all(x in k.ABOVE for x in cursor.tokens[:3:2]):
            lower, upper = (k.Type("C", modifier) for modifier in cursor.tokens[:3:2])
        elif is_example and "." not in cursor.tokens and ":" not in cursor.tokens:
            lower = trampoline(self._literal.type(cursor)).type
            cursor.expect("≤")
            upper = trampoline(self._literal.type(cursor)).type
            cursor.finish("the end of the formula")
            self._table({t.name for t in (lower, upper) if t.modifier}, cursor.text)
        else:
            return None
        return _HOLDS if k.subtype(lower, upper) else Ruling("invalid", "this is no subtype")

    def _as_read(self, t: k.Type) -> k.Type:
        is_plain = self._grammar.setting.system in ("standard", "sharing") and t.modifier
        return k.Type(t.name, "mut") if is_plain else t

    def _type_text(self, t: k.Type) -> str:
        return self._grammar.type_text(Typed(t))

    # What our own figures say in words

    def _aside(self, assertion: Assertion, cursor: Cursor) -> Ruling | None:
        """`ℓ fresh`, `x ⋈ y`, `x now sealed`, and a drawing of a memory."""
        tokens = cursor.tokens[: cursor.end]
        if tokens[-2:-1] == ["now"]:
            return self._now(set(tokens[:-2]) - {",", "…"}, tokens[-1])
        if "fresh" in tokens:
            return self._fresh(assertion, tokens)
        if "⋈" in assertion.text.text and assertion.position.figure is not None:
            return None if assertion.position.is_general else self._shared(assertion)
        return UNCHECKED if tokens[-2:] == ["drv", "memory"] else None

    def _now(self, names: set[str], word: str) -> Ruling:
        """`x, y now sealed` or `x, y now imm`, after a step of a run."""
        setting = self._grammar.setting
        if self._reached is None or word not in ("sealed", "imm"):
            return UNCHECKED
        if lacking := sorted(names.difference(self._reached.parts[1].labels)):
            return Ruling("invalid", f"the memory of this step has no `{lacking[0]}`")
        if setting.rules or setting.rule_file:
            return UNCHECKED  # other rules may seal other references
        return self._typed_runs.check(setting.programs, self._reached, word, names)

    def _fresh(self, assertion: Assertion, tokens: list[str]) -> Ruling | None:
        """At a bar, it says that no premise has the link. Under a tree it names no step."""
        links = [canonical(x) for x in tokens if _LINK.fullmatch(canonical(x))]
        tree, is_shown = assertion.within, assertion.position.figure is not None
        if not tree and not (is_shown and links and not assertion.position.is_general):
            return None
        if "res" in links:
            return Ruling("invalid", "`res` is never fresh")
        if not (tree and links and assertion.is_at_bar):
            return UNCHECKED
        for premise in filter(None, tree.premises):
            with suppress(Unusable):
                setting = self._grammar.setting
                entries = self._grammar.statement(
                    premise.text, premise.scope, setting
                ).context.entries
                used = {link for e in entries.values() if e.scalar for link in e.scalar.members}
                if taken := next((link for link in links if link in used), None):
                    return Ruling("invalid", f"`{link_text(taken)}` is not fresh: a premise has it")
        return _HOLDS

    def _shared(self, assertion: Assertion) -> Ruling:
        """By the context that the figure gives its memory, which is judged in its turn."""
        contexts = [closed(context) for context in self._grammar.memories.get(assertion.scope, ())]
        text = re.sub(r"⋈[_\s]*μ[\d']*", "⋈", assertion.text.text)
        for group in text.split(",") if contexts else ():
            names = [name.strip() for name in group.split("⋈")]
            classes = ({c[x][1] if x in c else x for x in names} for c in contexts)
            if all(len(links) > 1 for links in classes):
                said = listed(f"`{x}`" for x in names)
                return Ruling("invalid", f"{said} do not share in the memory of this figure")
        return _HOLDS if contexts else UNCHECKED

    def _remark(self, assertion: Assertion, cursor: Cursor) -> Ruling | None:
        """It is about the last calculation before it that has a sum, or a seal."""
        parser, is_sum = self._literal, cursor.peek(1) != "seals"
        for earlier in reversed(self._calculations[-_RECENT:]):
            if earlier.scope is not assertion.scope:
                break
            for _ in range(2):  # the first time, it may work out the names that it uses as well
                parser.sums, parser.seals = [], []
                self._equations.evaluate(earlier)
            if parser.sums if is_sum else parser.seals:
                return self._joins(cursor) if is_sum else self._seals(cursor)
        return None

    def _joins(self, cursor: Cursor) -> Ruling:
        """`x joins X and Y`, or `ℓ joins X and Y into Z`."""
        sums, cause = list(self._literal.sums), cursor.name("a variable or a link")
        sets: list[set[str]] = []
        while cursor.take("joins", "and", "into"):
            sets.append(set(trampoline(self._literal.scalar(cursor)).members))
        cursor.finish("`and` or `into`")
        both = sets[0] | sets[1] if len(sets) > 1 else set()
        if sets[2:] not in ([], [both]):
            return Ruling("invalid", f"the union is {links_text(Scalar(tuple(sorted(both))))}")
        for operands, total in sums if both and sets[0] != sets[1] else ():
            classes = (set(e.scalar.members) for e in total.values() if e.scalar)
            if canonical(cause) in sets[0] & sets[1] and any(both <= links for links in classes):
                return _HOLDS
            entry = total.get(cause)
            # The two sets name sharing classes, so `cause` itself need have neither in an operand.
            is_twice = sum(cause in operand.entries for operand in operands) > 1
            is_bridge = is_twice and sets[0].isdisjoint(sets[1])
            if entry and entry.scalar and is_bridge and both.issubset(entry.scalar.members):
                return _HOLDS
        return Ruling("invalid", f"in the sum before this, `{cause}` does not join these two sets")

    def _seals(self, cursor: Cursor) -> Ruling:
        """`σ seals x y`."""
        seal, sealed = self._literal.seals[-1]
        if (canonical(cursor.peek()), set(cursor.tokens[2:])) == (seal, sealed):
            return _HOLDS
        names = listed(f"`{x}`" for x in sorted(sealed)) if sealed else "nothing"
        return Ruling("invalid", f"in the calculation before this, {seal} seals {names}")


def _classes(context: k.Context) -> set[tuple[bool, frozenset[str]]]:
    """Its sharing classes, each with whether it has the result."""
    members: dict[int, set[str]] = {}
    for x, (_, link) in context.items():
        members.setdefault(link, set()).add(x)
    return {(link == k.RES, frozenset(xs)) for link, xs in members.items()}


def _sharing(method: k.Method) -> tuple[str, ...]:
    classes = sorted(_classes(method.signature), key=lambda pair: sorted(pair[1]))
    names = ([*(f"`{x}`" for x in sorted(xs)), *["the result"] * res] for res, xs in classes)
    return tuple(
        f"its signature links {listed(xs)}" if xs[1:] else f"{xs[0]} has a link of its own"
        for xs in names
    )
