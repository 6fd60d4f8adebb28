"""Says of each expression and statement what it becomes here, or why it is refused.

This is a whitelist. `BodyRewriter._walk` has a case for every kind of `LooseTerm`, and lets one
stand only where it means the same in Java and in our language. What the tolerant parser does not
know is `unread`, which is an error.
"""

from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import assert_never

from derive.coe.fixes.declaration_parser import (
    ClassOutline,
    Field,
    MethodOutline,
    Range,
    TypeText,
    read_type,
    type_name,
    zero_value,
)
from derive.coe.fixes.declaration_rewrites import (
    rewrite_declarators,
    rewrite_number,
    rewrite_semicolon,
    rewrite_typed_name,
)
from derive.coe.fixes.expression_parser import LooseTerm
from derive.coe.fixes.name_resolution import OBJECT_METHODS, FieldOf, JavaScope, Local
from derive.coe.fixes.problems import PLACEHOLDER, ProblemLog
from derive.coe.fixes.updates import Place, rewrite_update, target_of
from derive.coe.syntax import java_hints
from derive.coe.syntax.types import PRIMITIVES
from derive.core.errors import Edit, Span
from derive.support.trampoline import Recursion, trampoline


class BodyRewriter:
    """Rewrites one method's body, or the main expression. Inner terms are logged before outer."""

    def __init__(
        self,
        log: ProblemLog,
        cls: ClassOutline | None,
        method: MethodOutline | None,
        constants: Collection[str],
    ) -> None:
        self.log, self.t, self.outline = log, log.t, log.outline
        self._cls, self._method, self._constants = cls, method, constants
        self._has_this = bool(cls and method and not log.outline.is_static(method))
        self._scope = JavaScope(log.outline, cls)

    def rewrite(self, block: LooseTerm, variables: Iterable[str]) -> None:
        """`variables` are the parameters, or those of the `given` and `memory` lines."""
        t, method = self.t, self._method
        for name in variables:
            self._scope.declare(name, Local())
        is_void = method is not None and method.result and t[method.result.name] == "void"
        trampoline(self._walk(block, "discarded" if is_void else "free"))
        last = block.parts[-1] if block.parts else block
        if method is None and last.kind == "return" and last.parts:
            title = "remove `return`: the last expression is the program's value"
            edits = t.cut(last.at, last.at + 1)
            self.log.fix("only a method returns", t.span(last.at), title, edits)

    def _walk(self, p: LooseTerm, place: Place) -> Recursion[None]:
        log, t = self.log, self.t
        match p.kind:
            case "block":
                yield from self._block(p, place)
            case "declaration":
                yield from self._declaration(p)
            case "name":
                self._name(p)
            case "literal":
                _literal(log, p)
            case "assignment" | "step":
                yield from self._update(p, place)
            case "if" | "while" | "choice":
                yield self._walk(p.parts[0], "free")
                for branch in p.parts[1:]:
                    yield self._walk(branch, place if len(p.parts) == 3 else "discarded")
                if p.kind == "choice":
                    _choice(log, p)
            case "for":
                start, test, step, body = p.parts
                yield self._walk(start, "discarded")
                yield self._walk(test, "free")
                yield self._walk(body, "discarded")
                yield self._walk(step, "discarded")
                self._end_scope(start)
            case "brackets" if p.parts[0].kind == "cast":
                yield from self._each(p.parts[0].parts, "operand")
                _cast(log, p.parts[0], p if place == "operand" else None)
            case "brackets" | "return" | "new" | "declarator":
                yield from self._each(p.parts, "free")
            case "prefix" | "binary" | "keyword":
                yield from self._each(p.parts, "operand")
                _operator(log, p)
            case "cast":
                yield from self._each(p.parts, "operand")
                _cast(log, p, None)
            case "bare call":
                yield from self._each(p.parts, "free")
                self._bare_call(p)
            case "call" if t[p.first] == "System" and not self._is_declared("System"):
                yield from self._output(p)
            case "call" | "field":
                yield self._walk(p.parts[0], "operand")
                yield from self._each(p.parts[1:], "free")
                self._static_member(p)
            case "foreign expression" | "foreign statement":
                yield from self._foreign(p)
            case "unread":
                if p.last > p.first:
                    log.unread.append(log.stub(p.first, p.last, f"{PLACEHOLDER};"))
            case _:
                assert_never(p.kind)

    def _each(self, parts: Iterable[LooseTerm], place: Place) -> Recursion[None]:
        for part in parts:
            yield self._walk(part, place)

    # Statements

    def _block(self, block: LooseTerm, place: Place) -> Recursion[None]:
        log, t = self.log, self.t
        for p in block.parts:
            log.regions.append(log.stub(p.first, p.last, f"{PLACEHOLDER};"))
            is_value = p is block.parts[-1] and place != "discarded"
            yield self._walk(p, "free" if is_value else "discarded")
        for p, following in pairwise(block.parts):
            if t[p.last] != ";" and t[p.last - 1] != "}" and _is_read(p) and _is_read(following):
                rewrite_semicolon(log, p.last)
        for p in reversed(block.parts):
            self._end_scope(p)

    def _declaration(self, p: LooseTerm) -> Recursion[None]:
        log, t = self.log, self.t
        assert p.head is not None
        rewrite_typed_name(log, p.head)
        rewrite_declarators(log, p.head.type, [part.at for part in p.parts])
        for declarator in p.parts:
            log.regions += map(log.placeholder, declarator.parts)
            name, local = t[declarator.at], Local(has_value=bool(declarator.parts))
            # Java forbids one local to hide another, so such a text has our scopes.
            if self.outline.is_java and not isinstance(self._scope.variable(name), Local):
                self._scope.declare(name, Local(is_being_declared=True))
                yield self._walk(declarator, "free")
                self._scope.forget(name)
            else:
                yield self._walk(declarator, "free")
            self._scope.declare(name, local)

    def _end_scope(self, statement: LooseTerm) -> None:
        """Forgets the locals that a statement has declared."""
        if statement.head is None:
            return
        for declarator in reversed(statement.parts):
            local = self._scope.forget(self.t[declarator.at])
            if not declarator.parts:
                _first_value(self.log, statement.head.type, declarator, local)

    def _foreign(self, p: LooseTerm) -> Recursion[None]:
        log, t = self.log, self.t
        assert p.hint is not None
        yield from self._each(p.parts, "operand")
        is_statement = p.kind == "foreign statement"
        stub = log.stub(p.first, p.last, f"{PLACEHOLDER};") if is_statement else log.placeholder(p)
        log.refuse(p.hint, t.span(p.at), stub, extent=p)

    def _output(self, p: LooseTerm) -> Recursion[None]:
        """The arguments are fixed, as the user will want them. Their other errors are noise."""
        log = self.log
        log.refuse(java_hints.NO_OUTPUT, self.t.span(p.first, p.at + 1), log.placeholder(p))
        known = len(log.all)
        yield from self._each(p.parts[1:], "free")
        log.all[known:] = [x for x in log.all[known:] if x.is_ambiguous or x.error.fix]

    def _update(self, p: LooseTerm, place: Place) -> Recursion[None]:
        """`x = e`, `x += e`, `x++` and the like, on a variable or a field."""
        log, t = self.log, self.t
        target = target_of(t, p)
        meaning = self._scope.variable(t[target.root.at]) if target.root.kind == "name" else None
        is_variable = target.term.kind == "name"
        is_plain, lacks_this = t[p.at] == "=", self._is_own_field(meaning)
        if is_plain and is_variable and isinstance(meaning, Local) and not meaning.has_value:
            yield from self._each(p.parts[1:], "free")
            meaning.has_value = True
            return
        if is_plain or not (target.is_path and lacks_this):
            yield self._walk(p.parts[0], "operand")
        yield from self._each(p.parts[1:], "free")
        is_hidden = is_variable and not isinstance(meaning, Local) and not lacks_this
        is_hidden &= t[target.term.at] in log.opaque or t[target.term.at] in self.outline.statics
        if is_hidden or target.term.kind == "foreign expression":
            log.silent.append(log.placeholder(p))
        elif not is_plain:
            rewrite_update(log, p, target, place, lacks_this=lacks_this)

    # Names

    def _is_own_field(self, meaning: Local | FieldOf | None) -> bool:
        is_own = isinstance(meaning, FieldOf) and meaning.owner is self._cls
        return is_own and self._has_this and isinstance(meaning, FieldOf) and not meaning.is_static

    def _is_declared(self, x: str) -> bool:
        return self._scope.variable(x) is not None or x in self.outline.named

    def _name(self, p: LooseTerm) -> None:
        log, t, x = self.log, self.t, self.t[p.at]
        meaning, span = self._scope.variable(x), t.span(p.at)
        message = f"there is no variable `{x}`"
        if isinstance(meaning, Local):
            meaning.is_read_early |= not meaning.has_value
            if meaning.is_being_declared:
                log.refuse_ambiguous(java_hints.in_own_initialiser(x), span)
        elif self._is_own_field(meaning):
            log.fix(message, span, f"write `this.{x}`", [t.before(p.at, "this.")], code="name")
        elif meaning and not meaning.is_static and meaning.owner is not self._cls:
            log.refuse_ambiguous(java_hints.of_outer_object(x), span)
        elif x in self._constants:
            log.fix(message, span, f"write `{x}()`", [t.behind(p.at, "()")], code="name")
        elif meaning is None and x in ("break", "continue"):
            log.refuse(java_hints.no_jump(x), span, log.placeholder(p))

    def _bare_call(self, p: LooseTerm) -> None:
        """`m(…)` means a static method here, and in Java a method of a class around the call."""
        log, t, m = self.log, self.t, self.t[p.at]
        found, has_rival = self._scope.methods(m), m in self.outline.statics
        if found is None or (has_rival and not self.outline.is_java):
            return
        methods = found.methods
        if has_rival:
            methods = [method for method in methods if len(method.params) == len(p.parts)]
        if not methods and has_rival and m in OBJECT_METHODS:
            log.refuse_ambiguous(java_hints.of_object(m), t.span(p.at))
        elif not methods or any(map(self.outline.is_static, methods)):
            return
        elif found.owner is not self._cls:
            log.refuse_ambiguous(java_hints.of_outer_object(m), t.span(p.at))
        elif self._has_this:
            message, title = f"there is no static method `{m}`", f"write `this.{m}(…)`"
            edits = [t.before(p.at, "this.")]
            log.fix(message, t.span(p.at), title, edits, code="name", is_ambiguous=has_rival)

    def _static_member(self, p: LooseTerm) -> None:
        """`C.m(…)` becomes `m(…)`, and the constant `C.K` becomes `K()`."""
        log, t, holder, m = self.log, self.t, p.parts[0], self.t[p.at]
        x = t[holder.at]
        cls = self.outline.named.get(x)
        if holder.kind != "name" or cls is None or self._scope.variable(x) is not None:
            return
        statics = filter(self.outline.is_static, self.outline.members_named(cls, m))
        if not any(isinstance(member, Field) == (p.kind == "field") for member in statics):
            return
        nearer = self._scope.methods(m)
        if p.kind == "field" and m not in self._constants:
            log.opaque.add(x)
        elif self.outline.statics[m] > 1 or (nearer and nearer.owner is not cls):
            advice = f"give `{x}.{m}` a name that no other method has"
            name = Range(p.first, p.at + 1)
            hint = ("a static method is called by its bare name", advice)
            log.refuse(hint, t.span(name.first, name.last), log.placeholder(name))
        else:
            edits = t.cut(p.first, p.at) + [t.behind(p.at, "()")] * (p.kind == "field")
            title = f"call `{m}` by its bare name"
            log.fix(f"there is no variable `{x}`", t.span(p.first), title, edits, code="name")


def _is_read(p: LooseTerm) -> bool:
    parts = [part for d in p.parts for part in d.parts] if p.kind == "declaration" else [p]
    return all(part.kind not in ("unread", "foreign statement") for part in parts)


def _first_value(log: ProblemLog, written: TypeText, declarator: LooseTerm, local: Local) -> None:
    """`T x;` gets a zero, which is never seen: Java has no read before an assignment."""
    t, name = log.t, declarator.at
    extent, zero = Range(name, name + 2), zero_value(t, written)
    stub = Edit(Span(t.end(name), t.end(name)), f" = {PLACEHOLDER}")
    is_known = zero != "null" or t[written.name] in (*log.outline.named, "Object")
    if not is_known and t[written.name] != "var":
        log.silent.append(stub)  # the type is the error
    elif local.is_read_early or not is_known or type_name(t, written).startswith("caps "):
        log.refuse(java_hints.NO_VALUE, t.span(name), stub, extent=extent)
    else:
        title = f"add `= {zero}`: a declaration has the form `T x = e`"
        edits = [t.behind(name, f" = {zero}")]
        log.fix(java_hints.NO_VALUE[0], t.span(name), title, edits, extent=extent)


def _literal(log: ProblemLog, p: LooseTerm) -> None:
    word = log.t[p.at]
    if word[0] in "\"'":
        log.refuse(java_hints.SYMBOLS['"'], log.t.span(p.at), log.placeholder(p))
    elif word[0].isdigit():
        rewrite_number(log, p.at)


def _operator(log: ProblemLog, p: LooseTerm) -> None:
    """Our own operators mean what Java's do. The others that reach here are rewritten."""
    t, word = log.t, log.t[p.at]
    if p.kind == "prefix" and word == "consume":
        title = "remove it: using a capsule consumes it"
        log.fix("there is no `consume`", t.span(p.at), title, t.cut(p.at, p.at + 1), extent=p)
    elif p.hint:
        # Division has the type of a product, so the rest can be checked in full.
        stub = log.stub(p.at, p.at + 1, "*") if word in ("/", "%") else log.placeholder(p)
        log.refuse(p.hint, t.span(p.at), stub, extent=Range(p.at, p.parts[-1].first))


def _choice(log: ProblemLog, p: LooseTerm) -> None:
    """`c ? a : b` becomes `if (c) a else b`."""
    t, (test, then, _) = log.t, p.parts
    opening, closing = ("if ", "") if test.kind == "brackets" else ("if (", ")")
    edits = [t.before(p.first, opening), t.spaced(then.last, " else")]
    if t.begins_line(p.at):
        edits += (t.behind(p.at - 1, closing), *t.cut(p.at, p.at + 1))
    else:
        edits.append(t.spaced(p.at, closing))
    log.fix(java_hints.SYMBOLS["?"][0], t.span(p.at), java_hints.SYMBOLS["?"][1], edits)


def _cast(log: ProblemLog, p: LooseTerm, spare: LooseTerm | None) -> None:
    """Removes a cast that changes nothing, with the `spare` brackets that only it has needed."""
    t, operand = log.t, p.parts[0]
    written = read_type(t, p.first + 1, is_named=False)
    assert written is not None
    cls, span = t[written.name], t.span(p.first, operand.first)
    extent = Range(p.first, operand.first + 1)
    is_number = cls in PRIMITIVES or cls in java_hints.NUMBERS
    if is_number or written.last > written.first + 1:
        log.refuse(java_hints.NO_CASTS, span, log.placeholder(p), extent=extent)
        return
    edits = t.cut(p.first, operand.first)
    if spare and operand.kind in ("name", "field", "call", "bare call", "new"):
        edits = [*t.cut(spare.first, operand.first), t.replace(p.last, "")]
    while operand.kind == "brackets":
        operand = operand.parts[0]
    needs = (t.span(operand.first, operand.last), cls)
    title = "remove it: it changes nothing"
    log.fix(java_hints.NO_CASTS[0], span, title, edits, extent=extent, cast=needs)
