"""Reads a body loosely: our expressions and Java's, going on past what is neither."""

from typing import Literal, TypeAlias

from derive.coe.fixes.declaration_parser import (
    Range,
    TypedName,
    after_type_arguments,
    read_type,
    read_typed_name,
)
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import ast
from derive.support.trampoline import Recursion, trampoline

Kind: TypeAlias = Literal[
    "name", "literal", "field", "call", "bare call", "new", "brackets", "block", "if", "while",
    "return", "prefix", "binary", "assignment", "step", "choice", "cast", "index",
    "declaration", "declarator", "for", "foreign", "unread",
]  # fmt: skip

PRECEDENCE: dict[str, float] = {**ast.PRECEDENCE, "/": 6, "%": 6, "--": 5, "instanceof": 4}
PRECEDENCE |= dict.fromkeys("&|^", 2.5)
_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "%=", "&=", "|=")
_LITERALS = ("this", "null", "true", "false", "{}")


class LooseTerm(Range, frozen=True, eq=False):
    """`at` is the token that tells: the operator, the keyword, or the member's name."""

    kind: Kind
    at: int
    parts: "tuple[LooseTerm, ...]" = ()
    head: TypedName | None = None  # of a declaration


def read_block(t: Tokens, first: int, last: int) -> LooseTerm:
    """The statements among these tokens, as a block."""
    return LooseTerm(first, last, "block", first, trampoline(_Reader(t).statements(first, last)))


class _Reader:
    """Each method reads from a token on. What it cannot read sets `failed`, and is `unread`."""

    def __init__(self, t: Tokens) -> None:
        self.t = t
        self.failed = False

    def statements(self, i: int, last: int) -> Recursion[tuple[LooseTerm, ...]]:
        t, found, outer = self.t, [], self.failed
        while i < last:
            if t[i] == ";":
                i += 1
                continue
            head = read_typed_name(t, i)
            if head and t[head.name + 1] not in ("=", ";", ",") and head.name + 1 != last:
                head = None
            if head and t[i] in ("throw", "assert", "consume") and t[head.name + 1] != "=":
                head = None
            found.append((yield self._declaration(i, head, last) if head else self._whole(i, last)))
            i = max(found[-1].last, i + 1)
        self.failed = outer
        return tuple(found)

    def _whole(self, i: int, last: int, *enders: str) -> Recursion[LooseTerm]:
        """An expression that ends a statement."""
        t, self.failed = self.t, False
        phrase: LooseTerm = yield self._expression(i)
        end = phrase.last
        ends = end == last or t[end] in (";", *enders) or t[end - 1] == "}" or t.begins_line(end)
        if ends and end <= last and not self.failed:
            return phrase
        end = i
        while end < last and t[end] != ";" and (end == i or t[end - 1] != "}" or t[end] == "else"):
            end = t.after(end)
        return LooseTerm(i, min(end, last), "unread", i)

    def _declaration(self, first: int, head: TypedName, last: int) -> Recursion[LooseTerm]:
        t, i, parts = self.t, head.name, []
        while True:
            init = ((yield self._whole(i + 2, last, ",")),) if t[i + 1] == "=" else ()
            parts.append(LooseTerm(i, init[0].last if init else i + 1, "declarator", i, init))
            i = parts[-1].last + 1
            if not (t[i - 1] == "," and t.is_name(i) and i < last):
                return LooseTerm(first, i - 1, "declaration", first, tuple(parts), head)

    def _unread(self, i: int) -> LooseTerm:
        self.failed = True
        return LooseTerm(i, i, "unread", i)

    def _expression(self, i: int) -> Recursion[LooseTerm]:
        t = self.t
        if t[i] in ("if", "while") and t[i + 1] == "(":
            test = yield self._brackets(i + 1)
            parts = [test, (yield self._expression(test.last))]
            at = parts[1].last + (t[parts[1].last] == ";")
            if t[i] == "if" and t[at] == "else":
                parts.append((yield self._expression(at + 1)))
            return LooseTerm(i, parts[-1].last, "if" if t[i] == "if" else "while", i, tuple(parts))
        if t[i] == "return":
            is_bare = t[i + 1] in (";", "}", ")", "else", "")
            value = () if is_bare else ((yield self._expression(i + 1)),)
            return LooseTerm(i, value[0].last if value else i + 1, "return", i, value)
        if (
            t[i] == "for"
            and t[i + 1] == "("
            and t.until(i + 2, t.after(i + 1), ";", ":") < t.after(i + 1)
        ):
            body = yield self._expression(t.after(i + 1))
            return LooseTerm(i, body.last, "for", i, (body,), read_typed_name(t, i + 2))
        if end := self._after_foreign(i):
            return LooseTerm(i, end, "foreign", i)
        left: LooseTerm = yield self._operation(i, 0)
        at = left.last
        if t[at] in _ASSIGNMENTS:
            right = yield self._expression(at + 1)
            return LooseTerm(i, right.last, "assignment", at, (left, right))
        if t[at] == "?":
            then = yield self._expression(at + 1)
            if t[then.last] != ":":
                return self._unread(i)
            otherwise = yield self._expression(then.last + 1)
            return LooseTerm(i, otherwise.last, "choice", at, (left, then, otherwise))
        return left

    def _after_foreign(self, i: int) -> int | None:
        """The end of a statement of Java's that we only skip."""
        t = self.t
        if t[i] in ("throw", "assert") and (t[i + 1] == "new" or t.is_name(i + 1)):
            return t.until(i, t.count, ";", "}")
        at = t.after(i + 1) if t[i + 1] == "(" else i + 1
        if t[i] not in ("switch", "try", "do", "synchronized") or t[at] != "{":
            return None
        at = t.after(at)
        if t[i] == "do" and (t[at], t[at + 1]) == ("while", "("):
            return t.after(at + 1)
        while t[i] == "try" and t[at] in ("catch", "finally"):
            at = t.after(t.until(at, t.count, "{"))
        return min(at, t.count)

    def _operation(self, i: int, above: float) -> Recursion[LooseTerm]:
        t = self.t
        left: LooseTerm = yield self._operand(i)
        while (level := PRECEDENCE.get(t[left.last], 0)) > above and not self.failed:
            if t[left.last] in ("-", "--") and t[left.last - 1] == "}":
                break
            right = yield self._operation(left.last + 1, level)
            left = LooseTerm(i, right.last, "binary", left.last, (left, right))
        return left

    def _operand(self, i: int) -> Recursion[LooseTerm]:
        t = self.t
        kind: Kind | None = None
        if t[i] in ("-", "!") or (t[i] == "consume" and t.is_name(i + 1)):
            kind = "prefix"
        elif t[i] in ("++", "--"):
            kind = "step"
        elif t[i] == "(" and i in t.partner and self._begins_operand(t.after(i)):
            written = read_type(t, i + 1, is_named=False)
            kind = "cast" if written and written.last == t.partner[i] else None
        if kind:
            operand = yield self._operand(t.after(i))
            return LooseTerm(i, operand.last, kind, i, (operand,))
        phrase: LooseTerm = yield self._primary(i)
        while not self.failed:
            at = phrase.last
            if t[at] == "." and t.is_name(at + 1) and t[at + 2] == "(":
                args = yield self._arguments(at + 2)
                phrase = LooseTerm(i, t.after(at + 2), "call", at + 1, (phrase, *args))
            elif t[at] == "." and t.is_name(at + 1):
                phrase = LooseTerm(i, at + 2, "field", at + 1, (phrase,))
            elif t[at] == "[" and at in t.partner:
                phrase = LooseTerm(i, t.after(at), "index", at, (phrase,))
            elif t[at] in ("++", "--") and t[at - 1] != "}" and not self._begins_operand(at + 1):
                phrase = LooseTerm(i, at + 1, "step", at, (phrase,))
            else:
                break
        return phrase

    def _begins_operand(self, i: int) -> bool:
        word = self.t[i]
        begins = word[:1].isalnum() or word[:1] in ("_", '"', "(")
        return begins and word not in ("else", "instanceof") and not self.t.begins_line(i)

    def _primary(self, i: int) -> Recursion[LooseTerm]:
        t = self.t
        if t.is_name(i) and t[i + 1] == "(":
            return LooseTerm(i, t.after(i + 1), "bare call", i, (yield self._arguments(i + 1)))
        if t.is_name(i):
            return LooseTerm(i, i + 1, "name", i)
        if t[i] in _LITERALS or t[i][:1].isdigit() or (len(t[i]) > 1 and t[i][0] in "\"'"):
            return LooseTerm(i, i + 1, "literal", i)
        if t[i] == "(":
            brackets: LooseTerm = yield self._brackets(i)
            return brackets
        if t[i] == "{" and i in t.partner:
            return LooseTerm(
                i, t.after(i), "block", i, (yield self.statements(i + 1, t.partner[i]))
            )
        if t[i] == "new" and t.is_name(i + 1):
            at = after_type_arguments(t, i + 2)
            if t[at] == "(":
                return LooseTerm(i, t.after(at), "new", i + 1, (yield self._arguments(at)))
            if t[at] == "[":
                end = t.after(at)
                return LooseTerm(i, t.after(end) if t[end] == "{" else end, "index", at)
        return self._unread(i)

    def _brackets(self, i: int) -> Recursion[LooseTerm]:
        inner = yield self._expression(i + 1)
        if inner.last != self.t.partner.get(i):
            return self._unread(i)
        return LooseTerm(i, inner.last + 1, "brackets", i, (inner,))

    def _arguments(self, lpar: int) -> Recursion[tuple[LooseTerm, ...]]:
        t, i, args = self.t, lpar + 1, []
        while t[i] != ")" and not self.failed:
            args.append((yield self._expression(i)))
            i = args[-1].last
            if t[i] != ",":
                break
            i += 1
        self.failed |= i != t.partner.get(lpar)
        return tuple(args)
