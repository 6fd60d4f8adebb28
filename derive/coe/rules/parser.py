"""Parses a stated rule into a `Schema`.

Our own statement of the rule is the model: it gives the shape of the term, the order of the
premises, and the look-ups in the class table, which hold whether they are written or not.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Final

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.rules import schema as r
from derive.coe.rules.formulas import FormulaParser, modifier_named
from derive.coe.rules.lexer import (
    NAME,
    Malformed,
    Tokens,
    check_brackets,
    expanded,
    index_of,
    indexed,
    instance,
    is_name,
    split,
    with_dots,
)
from derive.coe.rules.statement import (
    DECLARATIONS,
    DOTS,
    RuleTokens,
    TermShape,
    WrittenJudgement,
    find,
    without,
)
from derive.coe.syntax.types import has_links, has_modifiers
from derive.core.errors import Span

_LINKS: Final = rf"{NAME}(?: (?:, |and |{DOTS}){NAME})*"
_FRESH: Final = rf"(?<![≤≥=≠^∈] )(?:{_LINKS}) (?:is |are )?fresh|fresh (?:\( )?(?:{_LINKS})(?: \))?"
_UPPER_BOUND: Final = r"(\S+) (?:,|and) (\S+) have an upper bound"


class ParsedRule(Struct, frozen=True, eq=False):
    """A schema, and the text of each of its side conditions."""

    schema: r.Schema
    conditions: tuple[str, ...]


def parse(rule: RuleTokens, shape: TermShape, system: str, arity: int) -> ParsedRule:
    """The rule, for a term with `arity` subterms. Raises `Malformed`."""
    return _RuleParser(rule, shape, system, arity).parse()


class _RuleParser:
    def __init__(self, rule: RuleTokens, shape: TermShape, system: str, arity: int) -> None:
        self._rule, self._shape, self._system = rule, shape, system
        self._conclusion, self._span = rule.conclusion, rule.conclusion.span
        places = shape.match(rule.conclusion.term)
        if places is None:
            ours = shape.ours.stated.conclusion.text.partition("⊢")[2].rpartition(" :")[0]
            raise Malformed(
                f"the conclusion must be about a term like `{ours.strip()}`", self._span
            )
        self._places = places
        self._arguments = max(0, arity - shape.fixed) if shape.has_arguments else 0
        self._family: WrittenJudgement | None = None  # the premise about any one argument
        self._index = ""  # and its index variable
        self._premises = self._ordered_premises()
        self._variable = places.get(
            "variable", "return" if "return" in rule.conclusion.term else ""
        )
        self._names = FormulaParser(self._variable or None, is_axiom=not rule.premises)
        self._lookups: list[tuple[str, r.TypeFormula]] = []

    def parse(self) -> ParsedRule:
        names = self._names
        self._check_notation()
        self._look_up()
        binder = self._bind_contexts()
        premises = tuple(names.parse(p.type, p.span, names.type) for p in self._premises)
        context = self._context()
        t = names.parse(self._conclusion.type, self._span, names.type)
        self._lookups += (("variable", entry) for entry in names.entry_types)
        if self._variable and premises and binder is None and not names.entry_types:
            self._given("variable", _named(self._premises[0].type))  # the assigned value's type
        fresh, conditions = self._conditions()
        if names.modifiers and not has_modifiers(self._system):
            raise Malformed(f"the system {self._system} has no modifiers", self._span)
        tests = tuple(condition for condition, _ in conditions)
        schema = r.Schema(
            tuple(self._lookups), premises, binder, context, t, tests,
            tuple(link in fresh for link in names.links), self._open(premises, t, tests),
        )  # fmt: skip
        return ParsedRule(schema, tuple(text for _, text in conditions))

    def _check_notation(self) -> None:
        for token, span in self._rule.tokens():
            if not has_modifiers(self._system) and (token == "⊕" or modifier_named(token)):
                raise Malformed(f"the system {self._system} has no `{token}`", span)
        for lowest, span in self._rule.lowest.items():
            if lowest != 1 - self._covers_receiver:
                raise Malformed(f"an index here ranges over `{1 - self._covers_receiver}..n`", span)

    # Premises

    def _ordered_premises(self) -> list[WrittenJudgement]:
        """One for each subterm, in the order of ours."""
        about: dict[Tokens, WrittenJudgement] = {}
        for premise in self._rule.premises:
            if about.setdefault(premise.term, premise) is not premise:
                raise Malformed(f"two premises are about `{_text(premise.term)}`", premise.span)
        subterms = [self._places[f"e{i}"] for i in range(self._shape.fixed)]
        self._covers_receiver = False
        arguments = self._argument_premises(about) if self._shape.has_arguments else []
        ordered = []
        for subterm in subterms:
            if (subterm,) not in about:
                raise Malformed(f"there is no premise about `{subterm}`", self._span)
            ordered.append(about.pop((subterm,)))
        for term, premise in about.items():
            raise Malformed(f"`{_text(term)}` is not a subterm of the conclusion's", premise.span)
        return ordered + arguments

    def _argument_premises(self, about: dict[Tokens, WrittenJudgement]) -> list[WrittenJudgement]:
        """The instances of `Γᵢ ⊢ eᵢ : Tᵢ`. What it stands for is taken out of `about`."""
        listed = re.fullmatch(rf"(\S)1(′*) {DOTS}\1[a-z]\2|{NAME}", self._places["arguments"])
        if not listed:
            raise Malformed("the arguments must be written `e₁, …, eₙ`", self._span)
        receiver = self._places.get("e0", "")
        for term in about:
            is_argument = len(term) == 1 and term[0] != receiver and term[0][0] == listed[0][0]
            if is_argument and index_of(term[0]).isalpha():
                self._family, self._index = about.pop(term), index_of(term[0])
                break
        else:
            raise Malformed("there is no premise about the arguments", self._span)
        for index in (0, 1, 2):
            spelt = self._family.at(self._index, index)
            written = about.get(spelt.term)
            if index and written and (written.context, written.type) == (spelt.context, spelt.type):
                del about[spelt.term]
            elif not index and not written and spelt.term == (receiver,):
                about[spelt.term], self._covers_receiver = spelt, True
        return [self._family.at(self._index, i + 1) for i in range(self._arguments)]

    def _bind_contexts(self) -> int | None:
        """Names each premise's context, and returns the premise that has `x :X T` in it."""
        names, binder = self._names, None
        models = self._shape.ours.premises
        for i, premise in enumerate(self._premises):
            parts = split(premise.context, ",")
            binds = i < len(models) and len(split(models[i].context, ",")) > 1
            if len(parts) != 1 + binds or len(parts[0]) != 1 or not is_name(parts[0][0]):
                like = "a name and the block's variable" if binds else "just a name"
                raise Malformed(f"the context of this premise must be {like}", premise.span)
            name = parts[0][0]
            if has_links(self._system) and name in names.contexts:
                raise Malformed(f"`{name}` is the context of two premises", premise.span)
            if not has_links(self._system) and (name,) != self._conclusion.context:
                raise Malformed("in the system standard, a rule has one context", premise.span)
            names.contexts[name] = r.PremiseContext(i)
            if binds:
                binder = i
                self._bind_variable(parts[1], i, premise.span)
        if self._family:  # a formula may name Γ₁, though there is no first argument
            for i in range(self._arguments + 1, 4):
                for name in self._family.at(self._index, i).context[:1]:
                    names.contexts.setdefault(name, r.Summed(False, ()))
        return binder

    def _bind_variable(self, entry: Tokens, premise: int, span: Span) -> None:
        links = rf"(?:{{ )?({NAME}) (?:}} )?" if has_links(self._system) else "()"
        declared = re.escape(self._places["declared"])
        found = re.fullmatch(rf"{re.escape(self._variable)} : {links}{declared}", " ".join(entry))
        if not found:
            like = f"{self._variable} :{'X' * has_links(self._system)} {self._places['declared']}"
            raise Malformed(f"the entry of the block's variable must be like `{like}`", span)
        self._names.coeffects[found[1]] = r.LinkTerm("binder", premise)

    def _context(self) -> r.ContextFormula:
        names, tokens = self._names, self._conclusion.context
        if has_links(self._system):
            check_brackets(tokens, self._span)
            tokens = with_dots(tokens, 1 - self._shape.fixed, self._span)
            tokens = expanded(tokens, self._arguments, self._span) or ("∅",)
            return names.parse(tokens, self._span, names.context)
        if tokens[1:] == (",", self._variable, ":", *self._conclusion.type) and not self._premises:
            tokens = tokens[:1]  # t-var, with its entry written out
        if len(tokens) != 1:
            raise Malformed("in the system standard, a rule has one context", self._span)
        operands: list[r.ContextFormula] = list(map(r.PremiseContext, range(len(self._premises))))
        if self._shape.ours.declaration("variable"):
            written = self._rule.declaration("variable", "entry")
            t = (written["type"],) if written else (*self._premises, self._conclusion)[0].type
            self._names.entry_types.append(self._names.parse(t, self._span, self._names.type))
            operands.insert(0, r.VariableEntry((r.LinkTerm("res"),)))
        return r.Summed(False, tuple(operands))

    # Look-ups

    def _look_up(self) -> None:
        """Declares the names that stand for what the term and the class table give."""
        ours, places, result = self._shape.ours, self._places, self._conclusion.type
        if "declared" in places:
            self._given("declared", tuple(places["declared"].split()))
        if "class" in places:
            self._given("class", (places["class"], "^", "mut"))
        if "field" in places:
            self._look_up_field(places["field"])
        elif ours.declaration("fields"):
            self._look_up_arguments(self._written("fields"))
        elif ours.declaration("mtype"):
            self._look_up_method(self._written("mtype"))
        elif ours.declaration("operator"):
            assert self._family
            written = self._rule.declaration("operator")
            self._given("operand", (written["type"],) if written else _named(self._family.type))
            self._given("result", (written["result"],) if written else _named(result))
        elif ours.conclusion.type == ("Pk",):
            if self._conclusion.term != ("k",) and result in (("int",), ("bool",)):
                # `n : int` is the rule for one kind of constant, and says nothing of the others.
                self._conclusion = replace(self._conclusion, type=("Pk",))
            self._given("constant", _named(self._conclusion.type))

    def _written(self, *kinds: str) -> re.Match[str] | None:
        """A look-up as the rule writes it, which must be in the class of the receiver."""
        written = self._rule.declaration(*kinds)
        receiver = self._premises[0].type if self._shape.fixed else self._conclusion.term
        if written and written["owner"] and written["owner"] not in receiver:
            raise Malformed(f"`{written['owner']}` is not the class of the object", self._span)
        is_class = "^" in receiver or any(map(modifier_named, receiver)) or receiver[0][0] in "CD"
        if self._shape.fixed and not (written or is_class or self._covers_receiver):
            raise Malformed(
                "the object must have a class type, such as `C`", self._premises[0].span
            )
        return written

    def _look_up_field(self, field: str) -> None:
        written = self._written("field", "ftype", "fields")
        if written and not written[0].startswith("fields"):
            return self._given("field", (written["type"],))
        if written and index_of(field):
            return self._given("field", (indexed(written["type"], index_of(field)),))
        receiver, *value = (premise.type for premise in self._premises)
        types = (self._conclusion.type, *value)
        others = [name for t in types for name in _named(t) if name not in receiver]
        if index_of(field):  # then Tᵢ is its type, and Tⱼ is not
            others = sorted(
                (x for x in others if index_of(x) in ("", index_of(field))),
                key=lambda x: not index_of(x),
            )
        return self._given("field", tuple(others[:1]))

    def _look_up_arguments(self, written: re.Match[str] | None) -> None:
        assert self._family
        for name in (written["type"],) if written else _named(self._family.type):
            for i in range(1 - self._covers_receiver, self._arguments + 1):
                self._given(f"argument {i}", (indexed(name, i),))

    def _look_up_method(self, written: re.Match[str] | None) -> None:
        self._look_up_arguments(written)
        self._given("result", (written["result"],) if written else _named(self._conclusion.type))
        names, has_receiver = self._names, self._shape.fixed
        tokens = self._conclusion.context
        scalars = [a for a, b in pairwise(tokens) if b in ("×", "∪")]
        scalars += [b for a, b in pairwise(tokens) if a == "∪"]
        stem = (
            written["links"] if written and written["links"] else next(filter(is_name, scalars), "")
        )
        for i in range(1 - has_receiver, self._arguments + 1) if stem else ():
            names.coeffects[indexed(stem, i)] = r.LinkTerm("parameter", i - 1 + has_receiver)
        if not has_receiver:
            return
        first, this = (written["receiver"], written["this"]) if written else (None, None)
        if this or (first and not has_modifiers(self._system)):
            names.coeffects[this or first or ""] = r.LinkTerm("parameter", 0)
        receiver = self._premises[0].type
        if first and (this or first not in names.coeffects) and not self._covers_receiver:
            modifier: Tokens = (first,)
        else:
            modifier = tuple(filter(is_name, receiver[2:3])) if receiver[1:2] == ("^",) else ()
        if modifier and has_modifiers(self._system):
            self._lookups.append(("receiver", names.parse(modifier, self._span, names.modifier)))

    def _given(self, key: str, pattern: Tokens) -> None:
        if pattern:
            self._lookups.append((key, self._names.parse(pattern, self._span, self._names.type)))

    # Side conditions

    def _conditions(self) -> tuple[set[str], list[tuple[r.Disjunction, str]]]:
        """The links that are fresh, and the conditions that are more than a declaration."""
        fresh: set[str] = set()
        conditions: list[tuple[r.Disjunction, str]] = []
        for text, span in self._rule.conditions:
            for kind in self._declarable():
                text = without(DECLARATIONS[kind], text)
            for found in find(_FRESH, text):
                fresh.update(self._fresh(found[0].split()))
            text = without(_FRESH, text)
            tokens = tuple(re.sub(_UPPER_BOUND, r"\1 ⊔ \2", text).split())
            is_family = self._index and self._index in map(index_of, tokens)
            for i in range(1, self._arguments + 1) if is_family else [0]:
                each = instance(tokens, self._index, i) if is_family else tokens
                parsed = self._names.parse(each, span, self._names.conditions)
                conditions += ((condition, _text(tuple(text.split()))) for condition in parsed)
        return fresh, conditions

    def _declarable(self) -> list[str]:
        """The kinds of declaration that our rule has, in any of their spellings."""
        kinds = [kind for kind in DECLARATIONS if self._shape.ours.declaration(kind)]
        kinds += ["field", "ftype"] * ("field" in self._places)
        return kinds + ["entry"] * ("variable" in kinds)

    def _fresh(self, tokens: list[str]) -> Iterator[str]:
        names = [token for token in tokens if is_name(token)]
        yield from names
        lowest = index_of(names[0]) if "…" in tokens else "0"
        for name in names:
            if lowest.isdigit() and len(lowest) == 1 and index_of(name).isalpha():
                yield from (indexed(name, i) for i in range(int(lowest), self._arguments + 1))

    def _open(
        self,
        premises: tuple[r.TypeFormula, ...],
        t: r.TypeFormula,
        tests: tuple[r.Disjunction, ...],
    ) -> tuple[r.Metavariable, ...]:
        """The metavariables that neither a premise nor a look-up determines."""
        patterns = (*(pattern for _, pattern in self._lookups), *premises)
        bound = {v for pattern in patterns for v in r.matched(pattern)}
        needed = [v for formula in (*patterns, t) for v in r.metavariables(formula)]
        related = [x for c in tests for a in c.alternatives for x in a if isinstance(x, r.Related)]
        mentioned: set[r.Metavariable] = set()
        for test in related:
            left, right = set(r.metavariables(test.left)), set(r.metavariables(test.right))
            mentioned |= left | right
            if test.relation in "=≠" and left <= bound | set(needed):
                right -= set(r.matched(test.right))
            needed += sorted(left | right, key=lambda v: v.number)
        found = tuple(v for v in dict.fromkeys(needed) if v not in bound)
        for name, v in self._names.types.items():
            if v in found and v not in mentioned and self._rule.stated.name != "t-sub":
                raise Malformed(f"no premise or look-up says what `{name}` is", self._span)
        if len(found) > 3:
            raise Malformed("too many types or modifiers are left undetermined", self._span)
        return found


def _named(t: Tokens) -> Tokens:
    """The metavariable that a type begins with, if any."""
    name = next((token for token in t if token != "(" and not modifier_named(token)), "")
    return (name,) if is_name(name) else ()


def _text(tokens: Tokens) -> str:
    text = re.sub(r" ?([\^(\[.]) | (?=[)\],;])", r"\1", " ".join(tokens))
    return text.replace("∈", "in") if "no" in tokens else text
