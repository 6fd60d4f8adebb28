"""Parses the types, link sets, contexts and side conditions of one rule, resolving their names."""

from collections.abc import Callable
from typing import Final, TypeVar

from derive.coe.rules import schema as r
from derive.coe.rules.lexer import Malformed, Tokens, check_brackets, is_name, outermost
from derive.coe.syntax.types import NOTHING, NULL, PRIMITIVES, Modifier, Type
from derive.core.errors import Span

T = TypeVar("T")

MUT: Final = Type("", "mut")
_MODIFIERS: Final[dict[str, Modifier]] = {
    "mut": "mut", "read": "read", "imm": "imm", "caps": "caps",
}  # fmt: skip
_TYPES: Final = {**PRIMITIVES, "null": NULL, "⊥": NOTHING}
_SORTS: Final[dict[str, r.Sort]] = {"C": "class", "D": "class", "P": "primitive"}
_CLOSING: Final = {"(": ")", "{": "}"}
_RELATIONS: Final[dict[str, r.Relation]] = {"≤": "≤", "=": "=", "≠": "≠", "⊔": "⊔"}
_DEPTH: Final = 40


def modifier_named(token: str) -> Modifier | None:
    """Any name that begins with σ is a seal: all seals are one modifier."""
    return "seal" if token.startswith("σ") else _MODIFIERS.get(token)


class FormulaParser:
    """Holds what each name of one rule stands for. The first use of a type's name declares it."""

    def __init__(self, variable: str | None, is_axiom: bool) -> None:
        self.types: dict[str, r.Metavariable] = {}
        self.modifiers: dict[str, r.Metavariable] = {}
        self.coeffects: dict[str, r.LinkTerm] = {}
        self.contexts: dict[str, r.ContextFormula] = {}
        self.links: dict[str, int] = {}
        self.entry_types: list[r.TypeFormula] = []  # that entries give the term's variable
        self._variable, self._is_axiom = variable, is_axiom
        self._tokens: Tokens = ()
        self._at, self._span, self._depth = 0, Span(0, 0), 0

    def parse(self, tokens: Tokens, span: Span, part: Callable[[], T]) -> T:
        """All of `tokens`, by the method `part`."""
        check_brackets(tokens, span)
        self._tokens, self._at, self._span, self._depth = tokens, 0, span, 0
        result = part()
        if self._peek():
            raise self._unexpected("the end of the formula")
        return result

    # Types and modifiers

    def type(self) -> r.TypeFormula:
        """`T`, `C^m`, `T[m]`, or `imm C` as in a program."""
        if modifier_named(self._peek()) and is_name(self._peek(1)):
            modifier = self._modifier_atom()
            return self._combined(r.Modified(self._type_atom(has_modifier=True), modifier))
        base = self._type_atom(has_modifier=self._peek(1) == "^")
        if self._take("^"):
            base = r.Modified(base, self.modifier())
        elif isinstance(base, r.Metavariable) and base.sort == "class":
            base = r.Modified(base, MUT)
        return self._combined(base)

    def _type_atom(self, has_modifier: bool) -> r.TypeFormula:
        token = self._peek()
        if token == "(":
            return self._bracketed(self.type)
        if token not in _TYPES and not is_name(token):
            raise self._unexpected("a type")
        self._at += 1
        sort = "class" if has_modifier else _SORTS.get(token[0], "type")
        return _TYPES.get(token) or self._declared(self.types, token, sort)

    def modifier(self) -> r.TypeFormula:
        return self._combined(self._modifier_atom())

    def _modifier_atom(self) -> r.TypeFormula:
        token = self._peek()
        if token in _CLOSING:
            return self._bracketed(self.modifier)
        constant = modifier_named(token)
        if not constant and not (is_name(token) and len(token.rstrip("0123456789′")) <= 2):
            raise self._unexpected("a modifier")
        self._at += 1
        return Type("", constant) if constant else self._declared(self.modifiers, token, "modifier")

    def _combined(self, base: r.TypeFormula) -> r.TypeFormula:
        while self._take("["):
            base = r.Combined(base, self._nested(self.modifier))
            self._expect("]")
        return base

    def _declared(
        self, names: dict[str, r.Metavariable], name: str, sort: r.Sort
    ) -> r.Metavariable:
        number = len(self.types) + len(self.modifiers)
        return names.setdefault(name, r.Metavariable(number, sort))

    # Link sets

    def link_set(self) -> r.LinkFormula:
        terms = self._link_atom()
        while self._take("∪"):
            terms += self._link_atom()
        return terms

    def _link_union(self) -> r.LinkFormula:
        """Inside parentheses, where the paper's + for ∪ is unambiguous."""
        terms = self.link_set()
        while self._take("+"):
            terms += self.link_set()
        return terms

    def _link_atom(self) -> r.LinkFormula:
        token = self._peek()
        if token == "(":
            return self._bracketed(self._link_union)
        if token == "{":
            return self._bracketed(lambda: tuple(self._listed(self._link)))
        if token != "∅" and token not in self.coeffects:
            if is_name(token):
                raise self._fault(f"`{token}` is not a coeffect that a premise or `mtype` gives")
            raise self._unexpected("a set of links")
        self._at += 1
        return (self.coeffects.get(token, r.LinkTerm("empty")),)

    def _link(self) -> r.LinkTerm:
        if self._take("res"):
            return r.LinkTerm("res")
        name = self._peek()
        if not is_name(name) or name in self.coeffects or name in self.contexts:
            raise self._unexpected("a link")
        self._at += 1
        return r.LinkTerm("link", self.links.setdefault(name, len(self.links)))

    # Contexts

    def context(self) -> r.ContextFormula:
        """Sums group to the left. A comma, as in `Γ, x :X T`, is read as +."""
        left = self._product()
        while (operator := self._peek()) in ("+", "⊕", ","):
            operands = [left]
            while self._take(operator):
                operands.append(self._product())
            left = r.Summed(operator == "⊕", tuple(operands))
        return left

    def _product(self) -> r.ContextFormula:
        rest = self._tokens[self._at :]
        after = rest[next(iter(outermost(rest, *_CLOSING.values())), 0) + 1 :]
        if (after[:1] if self._peek() in _CLOSING else rest[1:2]) in (("×",), ("∪",)):
            links = self.link_set()
            self._expect("×")
            return r.Scaled(links, self._nested(self._product))
        operand = self._context_atom()
        while operator := self._take("[", "∖"):
            if operator == "∖":
                self._expect(self._variable or "the term's variable")
                operand = r.Hidden(operand)
            elif modifier_named(self._peek()) == "seal" and self._peek(1) == "]":
                self._at += 2
                operand = r.Sealed(operand)
            else:
                raise self._unexpected("a seal, as in Γ[σ]")
        return operand

    def _context_atom(self) -> r.ContextFormula:
        token = self._peek()
        if token == "(":
            return self._bracketed(self.context)
        if self._take("∅"):
            return r.Summed(False, ())
        if self._peek(1) == ":":
            if token != self._variable:
                raise self._fault(f"the term names no variable `{token}`")
            self._at += 2
            links = self._link_atom()
            self.entry_types.append(self.type())
            return r.VariableEntry(links)
        if not is_name(token):
            raise self._unexpected("a context")
        if token not in self.contexts and not self._is_axiom:
            raise self._fault(f"`{token}` is not the context of a premise")
        self._at += 1
        return self.contexts.get(token, r.AnyContext())

    # Side conditions

    def conditions(self) -> list[r.Disjunction]:
        """Any number, with commas, semicolons or nothing between them."""
        found: list[r.Disjunction] = []
        while True:
            while self._take(",", ";", ".", "and", "with", "where"):
                pass
            if not self._peek():
                return found
            alternatives = [self._tests()]
            while self._take("or"):
                alternatives.append(self._tests())
            found.append(r.Disjunction(tuple(alternatives)))

    def _tests(self) -> tuple[r.Test, ...]:
        tests = self._test()
        while self._peek() == "and" and self._peek(1):
            self._at += 1
            tests += self._test()
        return tests

    def _test(self) -> tuple[r.Test, ...]:
        if self._take("IsoOrImm"):
            return (r.Excluded(frozenset(("mut", "read")), (self._argument(),)),)
        if self._take("no"):
            modifiers = frozenset(self._listed(self._constant_modifier, "or"))
            self._expect("∈")
            return (r.Excluded(modifiers, tuple(self._contexts_listed())),)
        if self._take("dom"):
            inner = self._argument()
            self._expect("⊆")
            self._expect("dom")
            return (r.Included(inner, self._argument()),)
        if self._take("res"):
            if not (relation := self._take("∈", "∉")):
                raise self._unexpected("`∈` or `∉`")
            return (r.HasResult(self.link_set(), relation == "∈"),)
        return self._relations()

    def _relations(self) -> tuple[r.Test, ...]:
        """`a ≤ b`, or a chain of them."""
        first = self._peek()
        if not (is_name(first) or first in _TYPES or first in _MODIFIERS or first == "("):
            raise self._unexpected("a side condition")
        is_modifier = first in self.modifiers or first[0] in "mM"
        if modifier_named(first):
            is_modifier = not is_name(self._peek(1))
        operand = self.modifier if is_modifier and first not in self.types else self.type
        left, tests = operand(), list[r.Test]()
        while relation := self._take("≤", "≥", "=", "≠", "⊔"):
            if self._peek() in (self.types if is_modifier else self.modifiers):
                raise self._fault("a type cannot be compared with a modifier")
            right = operand()
            if relation == "≥":
                tests.append(r.Related("≤", right, left))
            else:
                tests.append(r.Related(_RELATIONS[relation], left, right))
            left = right
        if not tests:
            text = " ".join(self._tokens)
            raise self._fault(f"`{text}` is not a side condition that we can interpret")
        return tuple(tests)

    def _constant_modifier(self) -> Modifier:
        modifier = modifier_named(self._peek())
        if modifier is None:
            raise self._unexpected("a modifier")
        self._at += 1
        return modifier

    def _contexts_listed(self) -> list[r.ContextFormula]:
        contexts = [self._product()]
        while self._peek() in (",", "or") and self._peek(1) in self.contexts:
            self._at += 1
            contexts.append(self._product())
        return contexts

    def _argument(self) -> r.ContextFormula:
        if self._peek() != "(":
            raise self._unexpected("`(`")
        return self._bracketed(self.context)

    # Tokens

    def _bracketed(self, part: Callable[[], T]) -> T:
        closing = _CLOSING[self._peek()]
        self._at += 1
        result = self._nested(part)
        self._expect(closing)
        return result

    def _nested(self, part: Callable[[], T]) -> T:
        self._depth += 1
        if self._depth > _DEPTH:
            raise self._fault(f"a formula may be nested at most {_DEPTH} deep")
        result = part()
        self._depth -= 1
        return result

    def _listed(self, part: Callable[[], T], *separators: str) -> list[T]:
        found = [part()]
        while self._take(",", *separators):
            found.append(part())
        return found

    def _peek(self, ahead: int = 0) -> str:
        return self._tokens[self._at + ahead] if self._at + ahead < len(self._tokens) else ""

    def _take(self, *tokens: str) -> str:
        token = self._peek()
        if token not in tokens:
            return ""
        self._at += 1
        return token

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._unexpected(f"`{token}`")

    def _unexpected(self, what: str) -> Malformed:
        found = f"`{self._peek()}`" if self._peek() else "nothing"
        return self._fault(f"expected {what}, found {found}")

    def _fault(self, message: str) -> Malformed:
        return Malformed(message, self._span)
