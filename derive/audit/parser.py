"""The auditor's own parser for both languages."""

import re
from collections.abc import Callable, Generator, Iterator
from string import Formatter
from typing import Any

from derive.audit.kernel import OBJECT_KINDS, PRECEDENCE, PRIMITIVES, SYSTEMS, Term, Terms
from derive.audit.refusal import (
    NAME_LENGTH,
    SOURCE_TOKENS,
    Wrong,
    limit,
    quote,
    require,
)
from derive.audit.returns import method_body
from derive.audit.spelling import (
    MODIFIERS,
    is_lambda_name,
    is_name,
    is_variable,
    wrap,
)

SKIPPED = r"\s+|//[^\n]*|/\*.*?\*/"
WORD = r"[A-Za-z_\x80-\U0010ffff](?:[\w']|[^\x00-\x7f\s])*|[0-9]+|/\*.*|."
ARROW = r"-\s*\{\s*([0-9]+|[ωw])\s*\}\s*(?:->|→)"
OBJECT_TOKEN = re.compile(rf"{SKIPPED}|([<>=!]=|&&|\|\||\^\s*\{{|{WORD})", re.DOTALL)
LAMBDA_TOKEN = re.compile(rf"{SKIPPED}|({ARROW.replace('([', '(?:[')}|λ|{WORD})", re.DOTALL)
DECREMENT = re.compile(r"--[\w.']+\.[\w']+\s*(;|\Z)")
AFTER_AN_EXPRESSION = (";", ",", "}", ")", "else", "")
# The statements that begin with a reserved word, by that word.
STATEMENTS = {
    kind.keyword: name
    for name, kind in OBJECT_KINDS.items()
    if kind.keyword and kind.level == "statement"
}

Parse = Generator[Any, Any, Any]  # yields a Parse in place of calling it, and is sent its result


class SourceParser:
    """Recursive descent on a stack of its own. It makes its terms in the certificate's table, so
    two terms are equal exactly if they are one object."""

    def __init__(self, text: str, token: re.Pattern[str], syntax: Terms) -> None:
        self.text, self.pattern = text, token
        self.tokens = [*filter(None, token.findall(text)), "", "", ""]
        limit(len(self.tokens) - 3, SOURCE_TOKENS, "tokens in a program")
        self.at = 0
        self.term = syntax.make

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

    def listed(self, closer: str, may_be_empty: bool = True) -> Iterator[None]:
        """Stops at each item of a list with commas."""
        if not (may_be_empty and self.accept(closer)):
            yield
            while self.accept(","):
                yield
            self.expect(closer)

    def starts(self) -> list[int]:
        """Where each token is in the text, and then its end."""
        found = self.pattern.finditer(self.text)
        return [*(token.start() for token in found if token[1]), len(self.text)]

    def unexpected(self) -> Wrong:
        at = self.starts()[self.at]
        line = self.text.count("\n", 0, at) + 1
        token = quote(self.peek()) if self.peek() else "its end"
        return Wrong(f"it has a syntax error in line {line}, at {token}")


class LambdaParser(SourceParser):
    def __init__(self, text: str, syntax: Terms) -> None:
        super().__init__(text, LAMBDA_TOKEN, syntax)

    def program(self) -> Parse:
        given = []
        while self.accept("given"):
            for _ in self.listed(";", may_be_empty=False):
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
        if not (arrow := re.fullmatch(ARROW, self.peek())):
            return t
        self.take(lambda token: len(token) <= NAME_LENGTH)
        r = str(int(arrow[1])) if arrow[1].isdigit() else "ω"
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


class ObjectParser(SourceParser):
    def __init__(self, text: str, syntax: Terms, has_modifiers: bool) -> None:
        super().__init__(text, OBJECT_TOKEN, syntax)
        self.has_modifiers = has_modifiers
        self.syntax = syntax
        self.loop_heads = self.parentheses_with_semicolons() if "for" in self.tokens else set()

    def parentheses_with_semicolons(self) -> set[int]:
        """Where a `(` directly holds a `;`. Before any other, `for` is a name."""
        found: set[int] = set()
        opened: list[int] = []
        for at, token in enumerate(self.tokens):
            if token == "(" or token.endswith("{"):
                opened.append(at)
            elif token in (")", "}") and opened:
                opened.pop()
            elif token == ";" and opened and self.tokens[at + 1] != "else":
                found.add(opened[-1])
        return {at for at in found if self.tokens[at] == "("}

    def refuse_decrements(self) -> None:
        """As a statement, `--x.f` would do nothing, so the language has no such statement."""
        for at, start in enumerate(self.starts() if "--" in self.text else ()):
            if self.tokens[at - 1] in (";", "{", "") and DECREMENT.match(self.text, start):
                self.at = at
                raise self.unexpected()

    def is_heading(self) -> bool:
        if self.peek() == "memory":
            return self.peek(1) == "{"
        return self.peek() in ("given", "system", "expect") and self.is_type_or_name(self.peek(1))

    def program(self) -> Parse:
        """The program in the shape of a certificate, where a method has a body and no root."""
        p: dict[str, Any] = {"classes": [], "methods": [], "given": []}
        p |= {"system": None, "expect": None, "memory": None}
        self.refuse_decrements()
        if self.peek() == ";":
            raise self.unexpected()
        while True:
            word = self.peek()
            if self.accept("class"):
                yield self.class_(p)
            elif word == "static":
                yield self.member(p, {})
            elif not self.is_heading() or (word in ("system", "expect") and p[word]):
                self.tokens[self.at - 1] = ""  # a `-` may follow the `}` of a declaration
                return p | {"expression": (yield self.block(""))}
            elif self.accept("given"):
                p["given"] += [self.variable() for _ in self.listed(";")]
            elif self.accept("memory"):
                p["memory"] = p["memory"] or []
                p["memory"] += yield self.memory()
            else:
                self.expect(word)
                p[word] = self.type() if word == "expect" else self.take(SYSTEMS.__contains__)
                self.expect(";")
            self.skip_semicolons()

    def is_type_or_name(self, token: str) -> bool:
        return token in PRIMITIVES or token == "boolean" or is_name(token)

    def type(self) -> str:
        m = self.take(bool) if self.peek() in MODIFIERS else None
        name = self.take(lambda t: self.is_type_or_name(t) and t not in MODIFIERS)
        name = "bool" if name == "boolean" else name
        if not m and self.peek(1) in MODIFIERS and self.accept("^"):
            m = self.take(bool)
        if m == "mut" and name in PRIMITIVES and self.has_modifiers:
            raise Wrong(f"it has `mut {name}`, and a primitive type takes no modifier")
        return name if m in (None, "mut") else f"{m} {name}"

    def class_name(self) -> str:
        return self.take(lambda name: is_name(name) and name not in MODIFIERS)

    def variable(self) -> list[str]:
        t = self.type()
        return [self.take(is_name), t]

    def annotation(self) -> list[str] | None:
        if self.peek()[:1] + self.peek()[-1:] != "^{":
            return None
        self.at += 1
        return [self.take(is_name) for _ in self.listed("}")]

    def class_(self, p: dict[str, Any]) -> Parse:
        owner = {"name": self.class_name(), "fields": []}
        p["classes"].append(owner)
        self.expect("{")
        while not self.accept("}"):
            yield self.member(p, owner)
            self.skip_semicolons()

    def member(self, p: dict[str, Any], owner: dict[str, Any]) -> Parse:
        is_static = self.accept("static")
        name, t = self.variable()
        if not is_static and self.accept(";"):
            owner["fields"].append([name, t])
            return
        parameters, m, links = [], "mut", None
        if self.accept("["):
            m = self.take(bool) if self.peek() in MODIFIERS else m
            links = self.annotation()
            self.expect("]")
        if is_static:
            require(m == "mut" and links is None, f"the static method `{name}` has no `this`")
        else:
            name = f"{owner['name']}.{name}"
            parameters.append(["this", f"{m} {owner['name']}".removeprefix("mut "), links])
        self.expect("(")
        for _ in self.listed(")"):
            u, links = self.type(), self.annotation()
            parameters.append([self.take(is_name), u, links])
        self.expect("{")
        start = self.at
        body = yield self.block("}")
        if "return" in self.tokens[start : self.at]:
            body = method_body(self.syntax, body, t)
        p["methods"].append({"name": name, "returns": t, "parameters": parameters, "body": body})

    def memory(self) -> Parse:
        entries = []
        self.expect("{")
        while not self.accept("}"):
            m = self.take(bool) if self.peek() in MODIFIERS and self.peek(1) != "=" else "mut"
            x = self.take(is_name)
            self.expect("=")
            name = self.class_name()
            values = map(self.stored, (yield self.arguments()))
            entries.append((x, m, self.term("object", [name], values)))
            if self.peek() != "}":
                self.expect(";")
            self.skip_semicolons()
        return entries

    def stored(self, e: Term) -> Term:
        """A field's value in `memory`, where a number may have a sign."""
        if e.kind == "op" and e.labels == ("-",) and len(e.parts) == 1:
            number = e.parts[0].labels[0] if e.parts[0].kind == "const" else ""
            if number.removeprefix("-").isdigit():
                return self.term("const", [wrap(-int(number))])
        require(e.kind in ("var", "const", "null"), "its `memory` holds more than values")
        return e

    def atom(self) -> Term:
        if self.peek().isdigit():
            return self.term("const", [wrap(self.number())])
        if self.peek() in ("true", "false"):
            return self.term("const", [self.take(bool)])
        return (
            self.term("null") if self.accept("null") else self.term("var", [self.take(is_variable)])
        )

    def block(self, closer: str) -> Parse:
        statements: list[
            tuple[list[str], Term]
        ] = []  # each with the type and name that it declares
        while not self.accept(closer):
            if self.accept(";"):
                continue
            if closer == "" and self.is_heading():
                raise self.unexpected()
            declared = []
            follows = self.peek(1) == "^" or self.is_type_or_name(self.peek(1))
            if follows and self.is_type_or_name(self.peek()):
                declared = self.variable()[::-1]
                self.expect("=")
            statements.append((declared, (yield self.expression())))
            if self.peek(-1) != "}" and self.peek() != closer:
                self.expect(";")
        if statements and not statements[-1][0]:
            rest = statements.pop()[1]
        elif statements and closer == "":
            rest = self.term("var", statements[-1][0][1:])
        else:
            rest = self.term("const", ["{}"])
        for declared, e in reversed(statements):
            rest = self.term("let" if declared else "seq", declared, [e, rest])
        return rest

    def expression(self) -> Parse:
        if self.peek() in STATEMENTS:
            return (yield self.statement(STATEMENTS[self.peek()]))
        if self.peek() == "for" and self.at + 1 in self.loop_heads:
            return (yield self.for_loop())
        e = yield self.operation(1)
        if e.kind in ("field", "var") and self.accept("="):
            kind = "assign" if e.kind == "field" else "set"
            return self.term(kind, e.labels, [*e.parts, (yield self.expression())])
        return e

    def statement(self, name: str) -> Parse:
        """Reads a statement by its notation in the table of constructs."""
        kind, parts = OBJECT_KINDS[name], list[Term]()
        yield self.notation(kind.notation[0], parts)
        if optional := kind.notation[-1].removeprefix(kind.notation[0]):
            word = optional.partition("{")[0].strip()  # which announces the optional part
            if word and self.peek(1) == word:
                self.accept(";")
            is_present = self.peek() == word if word else self.peek() not in AFTER_AN_EXPRESSION
            if is_present:
                yield self.notation(optional, parts)
        return self.term(name, [], parts)

    def notation(self, text: str, parts: list[Term]) -> Parse:
        for literal, blank, _, _ in Formatter().parse(text):
            for token in filter(None, OBJECT_TOKEN.findall(literal)):
                self.expect(token)
            if blank is not None:
                parts.append((yield self.expression()))

    def for_loop(self) -> Parse:
        self.expect("for")
        self.expect("(")
        x, t = self.variable()
        parts: list[Term] = []
        yield self.notation("= {}; {}; {}) {}", parts)
        first, test, step, body = parts
        loop = self.term("while", [], [test, self.term("seq", [], [body, step])])
        return self.term("for", [t, x], [first, loop])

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
            e = self.term("new", [self.class_name()], (yield self.arguments()))
        elif self.peek(1) == "(":
            e = self.term("static", [self.take(is_name)], (yield self.arguments()))
        else:
            e = self.atom()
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
