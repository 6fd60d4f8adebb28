"""The tolerant parser for bodies. It reads our expressions and Java's, and skips anything else."""

from typing import Literal, TypeAlias

from derive.coe.fixes.declaration_parser import (
    Range,
    TypedName,
    after_type_arguments,
    read_prefixes,
    read_type,
    read_typed_name,
)
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import ast, java_hints
from derive.coe.syntax.java_hints import Hint
from derive.support.trampoline import Recursion, trampoline

Kind: TypeAlias = Literal[
    "name", "literal", "field", "call", "bare call", "new", "brackets", "block", "if", "while",
    "for", "return", "keyword", "prefix", "binary", "assignment", "step", "choice", "cast",
    "declaration", "declarator", "foreign expression", "foreign statement", "unread",
]  # fmt: skip

# Java's binary operators that we may lack, each with the one of ours that binds most like it.
_JAVA_OPERATORS = {"/": "*", "%": "*", "instanceof": "<", "&": "&&", "|": "&&", "^": "&&"}
PRECEDENCE = {word: ast.PRECEDENCE[like] for word, like in _JAVA_OPERATORS.items()}
PRECEDENCE |= {**ast.PRECEDENCE, "--": ast.PRECEDENCE["-"]}  # `a--b` is `a - -b`
_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=")
_LITERALS = ("this", "true", "false", "{}")
_ENDS = (";", "}", ")", "else", "")
# The rewriter knows which parts of these are statements. Of other constructs it assumes nothing.
_KNOWN: dict[str, Kind] = {"if": "if", "while": "while", "return": "return"}


class LooseTerm(Range, frozen=True, eq=False):
    """A node of the tolerant parser's tree, which keeps the tokens that it was read from.

    A `step` is `++` or `--`, and a `choice` is `?:`. A `keyword` is any other construct in
    the language's table. What is `foreign` is Java that is recognised only to be refused by name.
    """

    kind: Kind
    at: int  # the operator, the keyword, or the member's name
    parts: "tuple[LooseTerm, ...]" = ()
    head: TypedName | None = None  # of a declaration
    hint: Hint | None = None  # why it is refused, if it is foreign or has a foreign operator


def read_block(t: Tokens, first: int, last: int) -> LooseTerm:
    """The statements among these tokens, as a block."""
    return LooseTerm(first, last, "block", first, trampoline(_Parser(t).statements(first, last)))


class _Parser:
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
            if foreign := self._label_or_class(i, last):
                found.append(foreign)
                i = foreign.last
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

    def _label_or_class(self, i: int, last: int) -> LooseTerm | None:
        t = self.t
        if t.is_name(i) and t[i + 1] == ":" and t[i + 2] in ("for", "while", "do", "{"):
            return LooseTerm(i, i + 2, "foreign statement", i, hint=java_hints.NO_LABELS)
        keyword = read_prefixes(t, i)[1]
        if t[keyword] == "class" and t[last] == "}":
            end = min(t.after(t.until(keyword, last, "{")), last)
            return LooseTerm(i, end, "foreign statement", keyword, hint=java_hints.NO_LOCAL_CLASSES)
        return None

    def _whole(self, i: int, last: int, *enders: str) -> Recursion[LooseTerm]:
        """An expression that ends a statement."""
        t, self.failed = self.t, False
        term: LooseTerm = yield self._expression(i)
        end = term.last
        ends = end == last or t[end] in (";", *enders) or t[end - 1] == "}" or t.begins_line(end)
        if ends and end <= last and not self.failed:
            return term
        end = i
        while end < last and t[end] != ";" and (end == i or t[end - 1] != "}" or t[end] == "else"):
            end = t.after(end)
        return LooseTerm(i, min(end, last), "unread", i)

    def _declaration(self, first: int, head: TypedName, last: int) -> Recursion[LooseTerm]:
        t, i, parts = self.t, head.name, []
        while True:
            init: tuple[LooseTerm, ...] = ()
            if (t[i + 1], t[i + 2]) == ("=", "{") and head.type.foreign is not None:
                end, hint = t.after(i + 2), java_hints.NO_ARRAYS
                init = (LooseTerm(i + 2, end, "foreign expression", i + 2, hint=hint),)
            elif t[i + 1] == "=":
                init = ((yield self._whole(i + 2, last, ",")),)
            parts.append(LooseTerm(i, init[0].last if init else i + 1, "declarator", i, init))
            i = parts[-1].last + 1
            if not (t[i - 1] == "," and t.is_name(i) and i < last):
                return LooseTerm(first, i - 1, "declaration", first, tuple(parts), head)

    def _unread(self, i: int) -> LooseTerm:
        self.failed = True
        return LooseTerm(i, i, "unread", i)

    def _expression(self, i: int) -> Recursion[LooseTerm]:
        t = self.t
        if (construct := ast.BY_KEYWORD.get(t[i])) and construct.precedence <= ast.EXPRESSION:
            term: LooseTerm = yield self._construct(i, construct)
            return term
        if t[i] == "for" and t[i + 1] == "(":
            close = t.after(i + 1) - 1
            if t.until(i + 2, close, ";", ":") < close:
                loop: LooseTerm = yield self._for(i, close)
                return loop
        if end := self._after_foreign(i):
            return LooseTerm(i, end, "foreign statement", i, hint=java_hints.WORDS[t[i]])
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

    def _construct(self, first: int, construct: ast.Construct) -> Recursion[LooseTerm]:
        """A construct of ours that begins with a keyword, read by its shape in the table."""
        t, shape, i = self.t, construct.shape, first + 1
        parts: list[LooseTerm] = []
        is_optional = "".join(construct.parts).endswith("?")
        for index, word in enumerate(shape[1:], 1):
            begins_tail = is_optional and len(parts) == len(construct.parts) - 1
            is_optional &= not begins_tail
            if word == ast.SLOT:
                if begins_tail and t[i] in _ENDS:
                    break
                is_operand = construct.precedence >= ast.PREFIX and index == len(shape) - 1
                parts.append((yield self._operand(i) if is_operand else self._body(i)))
                i = parts[-1].last
            elif t[at := i + (word == "else" and t[i] == ";")] == word:
                i = at + 1
            elif begins_tail:
                break
            else:
                return self._unread(first)
        return LooseTerm(first, i, _KNOWN.get(t[first], "keyword"), first, tuple(parts))

    def _body(self, i: int) -> Recursion[LooseTerm]:
        """A branch of an `if`, or the body of a loop."""
        if self.t[i] == ";":
            return LooseTerm(i, i, "foreign expression", i, hint=java_hints.NO_EMPTY_STATEMENT)
        body: LooseTerm = yield self._expression(i)
        return body

    def _for(self, i: int, close: int) -> Recursion[LooseTerm]:
        """Only `for (T x = a; c; s) e` is ours. `close` is the `)` of its head."""
        t, failed = self.t, self.failed
        parts: list[LooseTerm] = []
        if (head := read_typed_name(t, i + 2)) and t[head.name + 1] == "=":
            parts.append((yield self._declaration(i + 2, head, close)))
            while len(parts) < 3 and t[parts[-1].last] == ";":
                parts.append((yield self._expression(parts[-1].last + 1)))
        is_ours = len(parts) == 3 and len(parts[0].parts) == 1 and parts[2].last == close
        is_ours &= not self.failed
        self.failed = failed
        body = yield self._body(close + 1)
        if is_ours:
            return LooseTerm(i, body.last, "for", i, (*parts, body))
        is_for_each = t.until(i + 2, close, ";") == close
        hint = java_hints.NO_FOR_EACH if is_for_each else java_hints.ONLY_PLAIN_FOR
        return LooseTerm(i, body.last, "foreign statement", i, hint=hint)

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
            at = end = left.last
            while t[at] in ("<", ">") and t[end + 1] in (t[at], f"{t[at]}="):
                end += 1
            hint = java_hints.NO_SHIFTS if end > at else None
            if t[at] in _JAVA_OPERATORS and t[at] not in ast.PRECEDENCE:
                hint = java_hints.SYMBOLS.get(t[at]) or java_hints.WORDS[t[at]]
            right = yield self._operation(end + 1, level)
            left = LooseTerm(i, right.last, "binary", at, (left, right), hint=hint)
        return left

    def _operand(self, i: int) -> Recursion[LooseTerm]:
        t = self.t
        kind: Kind | None = None
        if t[i] in ast.PREFIX_OPERATORS or (t[i] == "consume" and t.is_name(i + 1)):
            kind = "prefix"
        elif t[i] in ("++", "--"):
            kind = "step"
        elif t[i] in ("+", "~"):
            operand = yield self._operand(i + 1)
            hint = java_hints.SYMBOLS.get(t[i], java_hints.NO_UNARY_PLUS)
            return LooseTerm(i, operand.last, "foreign expression", i, (operand,), hint=hint)
        elif t[i] == "(" and i in t.partner and self._begins_operand(t.after(i)):
            written = read_type(t, i + 1, is_named=False)
            kind = "cast" if written and written.last == t.partner[i] else None
        if kind:
            operand = yield self._operand(t.after(i))
            return LooseTerm(i, operand.last, kind, i, (operand,))
        term: LooseTerm = yield self._primary(i)
        while not self.failed:
            at = term.last
            if t[at] == "." and t.is_name(at + 1) and t[at + 2] == "(":
                args = yield self._arguments(at + 2)
                term = LooseTerm(i, t.after(at + 2), "call", at + 1, (term, *args))
            elif t[at] == "." and t.is_name(at + 1):
                term = LooseTerm(i, at + 2, "field", at + 1, (term,))
            elif t[at] == "[" and at in t.partner:
                hint = java_hints.NO_ARRAYS
                term = LooseTerm(i, t.after(at), "foreign expression", at, (term,), hint=hint)
            elif t[at] in ("++", "--") and t[at - 1] != "}":
                if self._begins_operand(at + 1) and not t.begins_line(at + 1):
                    break
                term = LooseTerm(i, at + 1, "step", at, (term,))
            else:
                break
        return term

    def _begins_operand(self, i: int) -> bool:
        word = self.t[i]
        begins = word[:1].isalnum() or word[:1] in ("_", '"', "(")
        return begins and word not in ("else", "instanceof")

    def _primary(self, i: int) -> Recursion[LooseTerm]:
        t = self.t
        if t.is_name(i) and t[i + 1] == "(":
            return LooseTerm(i, t.after(i + 1), "bare call", i, (yield self._arguments(i + 1)))
        if t.is_name(i):
            return LooseTerm(i, i + 1, "name", i)
        if t[i] in _LITERALS or t[i][:1].isdigit() or (len(t[i]) > 1 and t[i][0] in "\"'"):
            return LooseTerm(i, i + 1, "literal", i)
        if (construct := ast.BY_KEYWORD.get(t[i])) and construct.precedence > ast.EXPRESSION:
            term: LooseTerm = yield self._construct(i, construct)
            return term
        if t[i] == "(":
            brackets: LooseTerm = yield self._brackets(i)
            return brackets
        if t[i] == "{" and i in t.partner:
            return LooseTerm(
                i, t.after(i), "block", i, (yield self.statements(i + 1, t.partner[i]))
            )
        if t[i] == "new" and t.is_name(i + 1):
            creation: LooseTerm = yield self._new(i)
            return creation
        return self._unread(i)

    def _new(self, i: int) -> Recursion[LooseTerm]:
        t = self.t
        at = after_type_arguments(t, i + 2)
        if t[at] not in ("(", "["):
            return self._unread(i)
        end = t.after(at)
        args = (yield self._arguments(at)) if t[at] == "(" else ()
        if t[at] == "[":
            hint = java_hints.NO_ARRAYS
        elif at > i + 2:
            hint, at = java_hints.NO_GENERICS, i + 2
        elif t[end] == "{":
            hint, at = java_hints.NO_ANONYMOUS_CLASSES, end
        else:
            return LooseTerm(i, end, "new", i + 1, args)
        end = t.after(end) if t[end] == "{" else end
        return LooseTerm(i, end, "foreign expression", at, args, hint=hint)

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
