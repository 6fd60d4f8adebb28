"""Java's expressions and statements: what each becomes here, or why it cannot."""

from collections.abc import Collection
from itertools import pairwise
from typing import TypeAlias

from derive.coe.fixes.assignments import Local, Place, rewrite_locals, rewrite_update
from derive.coe.fixes.declaration_parser import (
    ClassOutline,
    Field,
    MethodOutline,
    Range,
    TypedName,
    read_type,
)
from derive.coe.fixes.declaration_rewrites import (
    rewrite_declarators,
    rewrite_semicolon,
    rewrite_typed_name,
)
from derive.coe.fixes.expression_parser import LooseTerm
from derive.coe.fixes.problems import PLACEHOLDER, ProblemLog
from derive.coe.syntax import java_hints
from derive.coe.syntax.types import PRIMITIVES
from derive.support.trampoline import Recursion, trampoline

Scope: TypeAlias = dict[str, Local]


class BodyRewriter:
    """Inner problems come before outer ones, so theirs is the first fix where two touch."""

    def __init__(
        self,
        log: ProblemLog,
        cls: ClassOutline | None,
        method: MethodOutline | None,
        constants: Collection[str],
    ) -> None:
        self.log, self.t, self.outline = log, log.t, log.outline
        self._cls, self._method, self._constants = cls, method, constants
        self._has_this = (
            cls is not None and method is not None and not log.outline.is_static(method)
        )
        self._fields = {log.t[d.name] for _, d in log.outline.fields(cls)} if cls else set()
        self._scope: Scope = {}
        self._assigned: dict[Local, None] = {}

    def rewrite(self, block: LooseTerm, given: Collection[str] = ()) -> None:
        t, method = self.t, self._method
        self._scope = {name: Local(name, None, None) for name in given}
        for head in method.params if method else ():
            self._declare(head, head.name, block)
        is_void = method is not None and method.result and t[method.result.name] == "void"
        trampoline(self._walk(block, "discarded" if is_void else "free"))
        rewrite_locals(self.log, self._assigned)
        last = block.parts[-1] if block.parts else block
        if method is None and last.kind == "return" and last.parts:
            title = "remove `return`: the last expression is the program's value"
            self.log.fix(
                "only a method returns", t.span(last.at), title, t.cut(last.at, last.at + 1)
            )

    def _declare(self, head: TypedName, name: int, block: LooseTerm | None) -> Local:
        x = self.t[name]
        self._scope[x] = Local(x, head, block, hides_field=x in self._fields)
        return self._scope[x]

    def _is_own_field(self, phrase: LooseTerm) -> bool:
        x = self.t[phrase.at]
        return (
            phrase.kind == "name" and self._has_this and x in self._fields and x not in self._scope
        )

    def _walk(self, p: LooseTerm, place: Place, block: LooseTerm | None = None) -> Recursion[None]:
        """`block` is the one of which `p` is a statement."""
        log, t = self.log, self.t
        match p.kind:
            case "block":
                yield from self._block(p, place)
            case "name":
                self._name(p)
            case "literal":
                _literal(log, p)
            case "assignment" | "step":
                yield from self._update(p, place, block)
            case "if" | "while" | "choice":
                yield self._walk(p.parts[0], "free")
                for branch in p.parts[1:]:
                    yield self._walk(branch, place if len(p.parts) == 3 else "discarded")
                if p.kind == "choice":
                    _choice(log, p)
            case "for":
                outer = dict(self._scope)
                for i in range(p.head.name, p.parts[0].first) if p.head else ():
                    if p.head and (i == p.head.name or (t[i - 1], t[i + 1]) == (",", "=")):
                        self._declare(p.head, i, None)
                yield self._walk(p.parts[0], "discarded")
                self._scope = outer
                stub, head = (
                    log.stub(p.first, p.last, f"{PLACEHOLDER};"),
                    Range(p.first, p.parts[0].first),
                )
                log.refuse(java_hints.WORDS["for"], t.span(p.at), stub, extent=head)
            case "unread" if p.last > p.first:
                log.unread.append(log.stub(p.first, p.last, f"{PLACEHOLDER};"))
            case "foreign":
                stub = log.stub(p.first, p.last, f"{PLACEHOLDER};")
                log.refuse(java_hints.WORDS[t[p.at]], t.span(p.at), stub, extent=p)
            case "call" if t[p.first] == "System" and not self._is_declared("System"):
                log.refuse(
                    java_hints.NO_OUTPUT,
                    t.span(p.first, p.at + 1),
                    log.stub(p.first, p.last, PLACEHOLDER),
                )
                for arg in p.parts[1:]:
                    known = len(log.all)
                    yield self._walk(arg, "free")
                    log.all[known:] = [x for x in log.all[known:] if x.error.fix and not x.cast]
            case _:
                for index, part in enumerate(p.parts):
                    is_operand = p.kind in ("prefix", "binary", "cast") or (
                        p.kind in ("field", "call", "index") and index == 0
                    )
                    if p.kind == "brackets" and part.kind == "cast":
                        yield self._walk(part.parts[0], "operand")
                        _cast(log, part, p if place == "operand" else None)
                    else:
                        yield self._walk(part, "operand" if is_operand else "free")
                self._compound(p)

    def _block(self, block: LooseTerm, place: Place) -> Recursion[None]:
        log, t = self.log, self.t
        hidden: list[tuple[str, Local | None]] = []
        for p in block.parts:
            is_last = p is block.parts[-1]
            log.regions.append(log.stub(p.first, p.last, f"{PLACEHOLDER};"))
            if p.head is None or p.kind != "declaration":
                inner: Place = "free" if is_last and place != "discarded" else "discarded"
                yield self._walk(p, inner, block)
            else:
                rewrite_typed_name(log, p.head)
                rewrite_declarators(log, p.head.type, [part.at for part in p.parts])
                for declarator in p.parts:
                    for init in declarator.parts:
                        log.regions.append(log.stub(init.first, init.last, PLACEHOLDER))
                        yield self._walk(init, "free")
                    hidden.append((t[declarator.at], self._scope.get(t[declarator.at])))
                    local = self._declare(p.head, declarator.at, block)
                    if not declarator.parts:
                        local.lacks_value = p
                        self._assigned[local] = None
        for p, following in pairwise(block.parts):
            if t[p.last] != ";" and t[p.last - 1] != "}" and _is_read(p) and _is_read(following):
                rewrite_semicolon(log, p.last)
        for x, outer in reversed(hidden):
            del self._scope[x]
            self._scope |= {x: outer} if outer else {}

    def _name(self, p: LooseTerm) -> None:
        log, t, x = self.log, self.t, self.t[p.at]
        message = f"there is no variable `{x}`"
        if local := self._scope.get(x):
            local.is_read_early |= not local.updates
        elif self._is_own_field(p):
            log.fix(
                message, t.span(p.at), f"write `this.{x}`", [t.before(p.at, "this.")], code="name"
            )
        elif x in self._constants:
            log.fix(message, t.span(p.at), f"write `{x}()`", [t.behind(p.at, "()")], code="name")

    def _update(self, p: LooseTerm, place: Place, block: LooseTerm | None) -> Recursion[None]:
        t, target = self.t, p.parts[0]
        root = target
        while root.kind == "field":
            root = root.parts[0]
        is_path = root.kind == "name" or t[root.at] == "this"
        is_plain = t[p.at] == "=" and target.kind != "name"
        if is_plain or not is_path:
            yield self._walk(target, "operand")
        elif root.kind == "name" and t[p.at] != "=" and not self._is_own_field(root):
            self._name(root)
        for value in p.parts[1:]:
            yield self._walk(value, "free")
        is_double_negation = t[p.at] == "--" and p.at == p.first and place != "discarded"
        is_double_negation &= not (self.outline.is_java or self._is_own_field(root))
        if target.kind == "index":
            self.log.silent.append(self.log.stub(p.first, p.last, PLACEHOLDER))
        if is_plain or target.kind not in ("name", "field"):
            return
        x, known = t[target.at], len(self.log.all)
        if target.kind == "field" or self._is_own_field(target):
            rewrite_update(self.log, p, place, is_path=is_path, lacks_this=self._is_own_field(root))
            if is_double_negation:
                self.log.decrements += self.log.all[known:]
                del self.log.all[known:]
        elif is_double_negation:
            return
        elif x not in self._scope and (x in self.outline.statics or x in self.log.opaque):
            self.log.silent.append(self.log.stub(p.first, p.last, PLACEHOLDER))
        else:
            local = self._scope.get(x) or Local(x, None, None)
            is_in_line = block is not None and block is local.block and place == "discarded"
            local.updates.append((p, is_in_line))
            self._assigned[local] = None

    def _is_declared(self, x: str) -> bool:
        return x in self._scope or x in self._fields or x in self.outline.named

    def _compound(self, p: LooseTerm) -> None:
        log, t, word = self.log, self.t, self.t[p.at]
        match p.kind:
            case "bare call":
                self._bare_call(p)
            case "call" | "field":
                self._through_class(p)
            case "cast":
                _cast(log, p, None)
            case "index":
                log.refuse(
                    java_hints.NO_ARRAYS,
                    t.span(p.at),
                    log.stub(p.first, p.last, PLACEHOLDER),
                    extent=p,
                )
            case "new" if t[p.at + 1] == "<":
                span = t.span(p.at + 1)
                log.refuse(
                    java_hints.NO_GENERICS, span, log.stub(p.first, p.last, PLACEHOLDER), extent=p
                )
            case "binary" if word in ("/", "%"):
                log.refuse(java_hints.SYMBOLS[word], t.span(p.at), log.stub(p.at, p.at + 1, "*"))
            case "binary" if hint := java_hints.SYMBOLS.get(word) or java_hints.WORDS.get(word):
                log.refuse(hint, t.span(p.at), log.stub(p.first, p.last, PLACEHOLDER))
            case "prefix" if word == "consume":
                title = "remove it: using a capsule consumes it"
                log.fix(
                    "there is no `consume`", t.span(p.at), title, t.cut(p.at, p.at + 1), extent=p
                )

    def _own_methods(self, name: str, *, static: bool) -> list[MethodOutline]:
        members = self._cls.members if self._cls else []
        methods = (m for m in members if isinstance(m, MethodOutline) and self.t[m.name] == name)
        return [m for m in methods if self.outline.is_static(m) == static]

    def _bare_call(self, p: LooseTerm) -> None:
        """Java looks for the method in the class first, where we look only at static ones."""
        t, m = self.t, self.t[p.at]
        own = self._own_methods(m, static=False) if self._has_this else []
        if own and m in self.outline.statics:
            rivals = self._own_methods(m, static=True)
            if not self.outline.is_java or any(len(r.params) == len(p.parts) for r in rivals):
                return
            own = [method for method in own if len(method.params) == len(p.parts)]
        if own:
            message, edits = f"there is no static method `{m}`", [t.before(p.at, "this.")]
            self.log.fix(message, t.span(p.at), f"write `this.{m}(…)`", edits, code="name")

    def _through_class(self, p: LooseTerm) -> None:
        """`C.m(…)` and `C.K`."""
        t, holder, m = self.t, p.parts[0], self.t[p.at]
        x = t[holder.at]
        cls = self.outline.named.get(x)
        if holder.kind != "name" or cls is None or x in self._scope or x in self._fields:
            return
        statics = [member for member in cls.members if self.outline.is_static(member)]
        edits = t.cut(p.first, p.at)
        if p.kind == "field":
            names = [d.name for s in statics if isinstance(s, Field) for d in s.declarators]
            edits.append(t.behind(p.at, "()"))
        else:
            names = [s.name for s in statics if isinstance(s, MethodOutline)]
        if m not in (t[name] for name in names):
            return
        if p.kind == "field" and m not in self._constants:
            self.log.opaque.add(x)
        elif self.outline.statics[m] > 1 or self._own_methods(m, static=False):
            hint = (
                "a static method is called by its bare name",
                f"give `{x}.{m}` a name of its own",
            )
            self.log.refuse(
                hint, t.span(p.first, p.at + 1), self.log.stub(p.first, p.at + 1, PLACEHOLDER)
            )
        else:
            title = f"call `{m}` by its bare name"
            self.log.fix(f"there is no variable `{x}`", t.span(p.first), title, edits, code="name")


def _is_read(p: LooseTerm) -> bool:
    parts = [part for d in p.parts for part in d.parts] if p.kind == "declaration" else [p]
    return all(part.kind != "unread" for part in parts)


def _literal(log: ProblemLog, p: LooseTerm) -> None:
    t, word = log.t, log.t[p.at]
    if word[0] in "\"'":
        log.refuse(java_hints.SYMBOLS['"'], t.span(p.at), log.stub(p.at, p.last, PLACEHOLDER))
    elif word[0].isdigit() and (not word.isdigit() or (word[0] == "0" and word.strip("0"))):
        digits = word.replace("_", "").removesuffix("L").removesuffix("l")
        is_octal = digits.isdigit() and digits[0] == "0"
        if word.isdigit() and not log.outline.is_java:
            return
        try:
            value = int(digits[:100], 8 if is_octal else 0)
        except ValueError:
            if not word.isdigit() and not word.endswith("else"):
                log.refuse(
                    java_hints.NO_FRACTIONS, t.span(p.at), log.stub(p.at, p.last, PLACEHOLDER)
                )
            return
        # Java reads the top bit of 32 as the sign.
        is_signed = not digits.isdigit() and value >= 2**31 and word[-1] not in "Ll"
        if is_signed or len(digits) > 100:
            log.refuse(java_hints.ONLY_DECIMAL, t.span(p.at), log.stub(p.at, p.last, PLACEHOLDER))
        else:
            edits = [t.replace(p.at, str(value))]
            log.fix(java_hints.ONLY_DECIMAL[0], t.span(p.at), f"write `{value}`", edits)


def _choice(log: ProblemLog, p: LooseTerm) -> None:
    t, (test, then, _) = log.t, p.parts
    opening, closing = ("if ", "") if test.kind == "brackets" else ("if (", ")")
    edits = [t.before(p.first, opening), t.spaced(then.last, " else")]
    if t.begins_line(p.at):
        edits += (t.behind(p.at - 1, closing), *t.cut(p.at, p.at + 1))
    else:
        edits.append(t.spaced(p.at, closing))
    log.fix(java_hints.SYMBOLS["?"][0], t.span(p.at), java_hints.SYMBOLS["?"][1], edits)


def _cast(log: ProblemLog, p: LooseTerm, spare: LooseTerm | None) -> None:
    """`spare` are brackets that only the cast has needed."""
    t, operand = log.t, p.parts[0]
    written = read_type(t, p.first + 1, is_named=False)
    assert written is not None
    cls, span = t[written.name], t.span(p.first, operand.first)
    extent = Range(p.first, operand.first + 1)
    is_number = cls in PRIMITIVES or cls in java_hints.NUMBERS
    if is_number or written.last > written.first + 1:
        log.refuse(java_hints.NO_CASTS, span, log.stub(p.first, p.last, PLACEHOLDER), extent=extent)
        return
    edits = t.cut(p.first, operand.first)
    if spare and operand.kind in ("name", "field", "call", "bare call", "new"):
        edits = [*t.cut(spare.first, operand.first), t.replace(p.last, "")]
    while operand.kind == "brackets":
        operand = operand.parts[0]
    needs = None if cls == "Object" else (t.span(operand.first, operand.last), cls)
    title = "remove it: it changes nothing"
    log.fix(java_hints.NO_CASTS[0], span, title, edits, extent=extent, cast=needs)
