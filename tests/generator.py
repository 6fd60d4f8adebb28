"""Random well-typed programs, rich in promotions, calls, aliasing, assignment and early returns.

Programs are built by type, so what the checker may still refuse is only a promotion or a second use
of a capsule. Statements are added one by one, and each is kept if the checker accepts it. A test
that breaks a rule on purpose therefore gets the programs that the broken checker lets through.
"""

import random

from hypothesis import strategies as st

from derive.coe.type_checker import check_source
from derive.core.source import Source

FIELDS = {
    "B": [("int", "f")],
    "C": [("B", "f1"), ("B", "f2")],
    "D": [("imm B", "g"), ("C", "c")],
    "N": [("B", "v"), ("N", "next")],
}
_CLASSES = """\
class B { int f; B copy[read]() { new B(this.f) } read B view[read]() { this } }
class C { B f1; B f2; C mix(C o) { this.f1 = o.f2; o } B open[caps]() { this.f1 } }
class D { imm B g; C c; imm B part[imm]() { this.c.f2 } }
class N { B v; N next;
  N copy[read]() { new N(this.v.copy(), if (this.next == null) null else this.next.copy()) } }
"""
# The receiver's type, the name, the parameters' types and the result's.
_METHODS = [
    ("read B", "copy", [], "B"),
    ("read B", "view", [], "read B"),
    ("C", "mix", ["C"], "C"),
    ("caps C", "open", [], "B"),
    ("imm D", "part", [], "imm B"),
    ("read N", "copy", [], "N"),
]
_MEMORY = "memory { b = B(1); b2 = B(2); c = C(b, b2); e = B(3); imm i = B(4); n = N(e, null); }"
_OUTSIDE = {"b": "B", "b2": "B", "c": "C", "e": "B", "i": "imm B", "n": "N"}
_FITS = {"mut": ("mut", "caps"), "caps": ("mut", "caps"), "imm": ("imm", "caps", "mut", "read")}
_FITS["read"] = _FITS["imm"]
_LIST = """\
class L { int n; L next; L self() { this } L rest() { if (this.next == null) this else this.next } }
"""
_ALIAS_TYPES = ["L", "L", "L", "read L", "imm L", "caps L"]
_NAMES = ["x", "y", "z", "b", "w1", "t'", "imm", "α"]


def _split(t):
    modifier, _, name = t.rpartition(" ")
    return modifier or "mut", name


class _Reference(str):
    """The type of a name in the memory, which cannot be assigned."""


class _Writer:
    def __init__(self, rng, imperative):
        self.rng = rng
        self.methods = list(_METHODS)
        self.imperative = imperative  # whether to write assignment, `for` and early `return`
        self.result = None  # of the method that is being written, if it may return early

    def some_type(self):
        modifier = self.rng.choice(["", "", "", "caps ", "caps ", "imm ", "read "])
        return self.rng.choice([f"{modifier}{cls}" for cls in "BBCCDN"] + ["int"])

    def expression(self, t, scope, depth):
        if t in ("int", "bool"):
            return self._primitive(t, scope, depth)
        modifier, cls = _split(t)
        fitting = [x for x, u in scope.items() if self._fits(u, t)]
        kinds = ["variable"] * 4 * bool(fitting) + ["new"]
        if depth > 0:
            kinds += ["new", "block", "block", "field", "call", "call", "assign", "if"]
        settable = [x for x in self._assignable(scope) if x in fitting]
        kinds += ["set"] * 2 * bool(settable and depth > 0)
        kinds += ["escape"] * bool(self.result and depth > 0)
        kind = self.rng.choice(kinds)
        own = f"{'' if modifier in ('mut', 'caps') else self.rng.choice(['', f'{modifier} '])}{cls}"

        def part(u):
            return self.expression(u, scope, depth - 1)

        holders = [(k, f) for k, fields in FIELDS.items() for u, f in fields if u == cls]
        calls = [method for method in self.methods if self._fits(method[3], t)]
        if kind == "variable":
            return self.rng.choice(fitting)
        if kind == "set":
            x = self.rng.choice(settable)
            return f"({x} = {part(scope[x])})"
        if kind == "escape":
            return f"(if ({part('bool')}) {self._return(scope, depth)} else {part(own)})"
        if kind == "block":
            inner = dict(scope)
            statements = [self.statement(inner, depth - 1) for _ in range(self.rng.randint(1, 3))]
            return f"{{ {' '.join(statements)} {self.expression(own, inner, depth - 1)} }}"
        if kind == "if":
            return f"(if ({part('bool')}) {part(own)} else {part(own)})"
        if kind == "call" and calls:
            return self._call(self.rng.choice(calls), scope, depth)
        if kind in ("field", "assign") and holders and cls != "N":
            holder, field = self.rng.choice(holders)
            if kind == "assign":
                return f"({part(holder)}.{field} = {part(cls)})"
            return f"{part(own.replace(cls, holder))}.{field}"
        args = ("null" if u == "N" and depth <= 0 else part(u) for u, _ in FIELDS[cls])
        return f"new {cls}({', '.join(args)})"

    def _assignable(self, scope):
        variables = (x for x, t in scope.items() if not isinstance(t, _Reference))
        return [x for x in variables if self.imperative and "caps" not in scope[x]]

    def _return(self, scope, depth):
        value = "" if self.result == "void" else self.expression(self.result, scope, depth - 1)
        return f"{{ return {value} }}"

    def _fits(self, t, wanted):
        (m, cls), (wanted_m, wanted_cls) = _split(t), _split(wanted)
        return cls == wanted_cls and m in _FITS[wanted_m]

    def _call(self, method, scope, depth):
        receiver, name, params, _ = method
        args = ", ".join(self.expression(u, scope, depth - 1) for u in params)
        on = f"{self.expression(receiver, scope, depth - 1)}." if receiver else ""
        return f"{on}{name}({args})"

    def _primitive(self, t, scope, depth):
        def part(u):
            return self.expression(u, scope, depth - 1)

        kind = self.rng.randrange(4) if depth > 0 else 0
        if t == "bool":
            if kind == 0:
                return self.rng.choice(["true", "false"])
            if kind == 1:
                return f"({part('read B')} {self.rng.choice(['==', '!='])} {part('read B')})"
            if kind == 2:
                return f"(!{part('bool')} {self.rng.choice(['&&', '||'])} {part('bool')})"
            return f"({part('int')} < {part('int')})"
        if kind == 0:
            return self.rng.choice(["0", "7", *(x for x, u in scope.items() if u == "int")])
        return f"({part('int')} * -{part('int')})" if kind == 1 else f"{part('read B')}.f"

    def statement(self, scope, depth):
        """A statement, whose variable, if it declares one, is added to `scope`."""
        kinds = ["declare"] * 5 + ["assign"] * 4 + ["call", "if", "while"]
        kinds += ["set"] * 6 * bool(self._assignable(scope)) + ["for"] * 2 * self.imperative
        kinds += ["return", "return", "endless"] * bool(self.result)
        kinds += ["result"] * 6 * (self.imperative and len(self.methods) > len(_METHODS))
        kind = self.rng.choice(kinds)
        if kind == "set":
            x = self.rng.choice(self._assignable(scope))
            return f"{x} = {self.expression(scope[x], scope, depth)};"
        if kind == "return":
            return f"if ({self.expression('bool', scope, depth)}) {self._return(scope, depth)};"
        if kind == "for" and depth > 0:
            inner = dict(scope)
            body = " ".join(self.statement(inner, depth - 1) for _ in range(self.rng.randint(1, 2)))
            return f"for (int j = 0; j < 2; j = j + 1) {{ {body} }};"
        if kind == "endless" and depth > 0:
            return f"if ({self.expression('bool', scope, 0)}) {self._endless(scope, depth)};"
        if kind == "assign":
            holder = self.rng.choice("BBCCDN")
            t, field = self.rng.choice(FIELDS[holder])
            value = "null" if t == "N" else self.expression(t, scope, depth - 1)  # no cycle to copy
            return f"{self.expression(holder, scope, depth - 1)}.{field} = {value};"
        if kind == "call":
            return f"{self._call(self.rng.choice(self.methods), scope, depth)};"
        if kind == "if" and depth > 0:
            then, otherwise = (self.statement(dict(scope), depth - 1) for _ in range(2))
            tail = self.rng.choice(["", f" else {{ {otherwise} }}"])
            return f"if ({self.expression('bool', scope, depth - 1)}) {{ {then} }}{tail}"
        if kind == "while" and depth > 0:
            body = self.statement(dict(scope), depth - 1)
            return f"{{ B k = new B(0); while (k.f < 2) {{ k.f = k.f + 1; {body} }} }};"
        t, x = self.some_type(), self.rng.choice(_NAMES)
        if kind == "result":
            method = self.rng.choice(self.methods[len(_METHODS) :])
            if method[3] == "void":
                return f"{self._call(method, scope, depth)};"
            t = t if self._fits(method[3], t) else method[3]
            init = self._call(method, scope, depth)
        else:
            init = self.expression(t, scope, depth)
        scope[x] = t
        return f"{t} {x} = {init};"

    def _endless(self, scope, depth):
        leave, body = self._return(scope, depth), self.statement(dict(scope), depth - 1)
        return f"{{ int j = 0; while (true) {{ if (j > 0) {leave}; j = j + 1; {body} }} }}"

    def method(self, name):
        params = {f"p{i}": self.some_type() for i in range(self.rng.randint(1, 3))}
        result = self.rng.choice([self.some_type()] * 4 + ["void"])
        scope = dict(params)
        self.result = result if self.imperative and self.rng.random() < 0.6 else None
        body = [self.statement(scope, 1) for _ in range(self.rng.randint(result == "void", 2))]
        if self.result:
            inner = dict(scope)
            before, test = self.statement(inner, 1), self.expression("bool", inner, 0)
            leave = f"if ({test} || j > 0) {self._return(inner, 2)}"
            loop = f"for (int j = 0; j < 2; j = j + 1) {{ {before} {leave} }};"
            once = f"{{ int j = {self.rng.randrange(2)}; {before} {leave} }};"
            body.append(self.rng.choice([loop, once]))
        if result != "void":
            if self.rng.random() < 0.3:
                test, early = (self.expression(t, scope, 1) for t in ("bool", result))
                body.append(f"if ({test}) return {early};")
            is_endless = self.result and self.rng.random() < 0.2
            body.append(
                self._endless(scope, 1) if is_endless else self.expression(result, scope, 2)
            )
        self.result = None
        links = self.rng.choice([[""], [""], ["", "^{l}", "^{l, m}", "^{res}"]])
        declared = ", ".join(f"{t}{self.rng.choice(links)} {x}" for x, t in params.items())
        text = f"static {result} {name}({declared}) {{ {' '.join(body)} }}\n"
        return text, (None, name, list(params.values()), result)


def build_program(rng, *, runnable=True, statements=6, imperative=False):
    """A program that `modifiers` accepts. If it is `runnable`, it has a memory, and it ends.

    Unless it is `imperative`, it has no assigned variable, no `for` and no early `return`.
    """
    writer = _Writer(rng, imperative)
    head = _CLASSES
    for index in range(rng.randint(0, 4) + 3 * imperative):
        text, method = writer.method(f"m{index}")
        if _is_accepted(head + text):
            head += text
            writer.methods += [method] * 2
    scope = dict(_OUTSIDE)
    if runnable:
        head += f"{_MEMORY}\n"
        scope = {x: _Reference(t) for x, t in scope.items()}
    else:
        scope |= {"k1": "caps C", "r": "read C"}
        head += f"given {', '.join(f'{t} {x}' for x, t in scope.items())};\n"
    body = ""
    for _ in range(statements):
        after = dict(scope)
        statement = writer.statement(after, 2) + "\n"
        if _is_accepted(f"{head}{body}{statement}0"):
            body, scope = body + statement, after
    for _ in range(3):
        t = writer.some_type()
        text = f"{head}expect {t};\n{body}{writer.expression(t, scope, 2)}\n"
        if _is_accepted(text):
            return text
    return f"{head}{body}0\n"


class _Aliaser:
    """Writes short statements over a few variables of one class, so that nearly every value goes
    through an assignment or a `return`, and is then stored, frozen or changed."""

    def __init__(self, rng):
        self.rng = rng
        self.methods = []
        self.result = None

    def value(self, scope, depth):
        x = self.rng.choice(list(scope))
        forms = [x] * 5 + ["new L(0, null)"] * 2 + [f"new L(0, {x})", f"{x}.self()", f"{x}.rest()"]
        if depth and self.rng.random() < 0.5:
            inner = dict(scope)
            block = f"{{ {self.block(inner, depth - 1)} {self.value(inner, depth - 1)} }}"
            one, other = (self.value(scope, depth - 1) for _ in range(2))
            forms = [block, block, f"({x} = {one})", f"(if ({x}.n < 1) {one} else {other})"]
            forms += [f"{name}({one}, {other})" for name in self.methods] * 2
        return self.rng.choice(forms)

    def block(self, scope, depth):
        return " ".join(self.statement(scope, depth) for _ in range(self.rng.randint(1, 2)))

    def statement(self, scope, depth):
        x, value = self.rng.choice(list(scope)), self.value(scope, depth)
        kind = self.rng.randrange(12 if self.result else 10)
        if kind < 3:
            t, x = self.rng.choice(_ALIAS_TYPES), self.rng.choice(_NAMES)
            scope[x] = t
            return f"{t} {x} = {value};"
        if kind == 9 and depth:
            return f"for (int j = 0; j < 2; j = j + 1) {{ {self.block(dict(scope), depth - 1)} }};"
        if kind >= 10:
            return f"{{ if ({x}.n < {self.rng.randrange(3)}) return {value}; 0 }};"
        return self.rng.choice(
            [*[f"{x} = {value};"] * 3, *[f"{x}.next = {value};"] * 2, f"{x}.n = 1;"]
        )

    def extend(self, text, end, scope, statements):
        """`text` with each of some statements that leaves it well typed, before `end`."""
        for _ in range(statements):
            after = dict(scope)
            longer = f"{text}  {self.statement(after, 2)}\n"
            if _is_accepted(longer + end):
                text = longer
                scope.update(after)
        return text


def _is_accepted(text):
    return check_source(Source(text)).ok  # `derive.check` would go on to look for fixes


def aliasing_program(seed):
    """A small program that `modifiers` accepts, and that ends."""
    rng = random.Random(seed)
    writer, text = _Aliaser(rng), _LIST
    for name in ("f", "g")[: rng.randrange(3)]:
        writer.result, p, q = (rng.choice(_ALIAS_TYPES) for _ in range(3))
        scope = {"p": p, "q": q}
        head = f"{text}static {writer.result} {name}({p} p, {q} q) {{\n"
        body = writer.extend(head, "null }", scope, 6)
        endings = (f"{body}  {writer.value(scope, 1)}\n}}\n" for _ in range(3))
        text = next(filter(_is_accepted, endings), f"{body}  new L(0, null)\n}}\n")
        writer.methods.append(name)
    writer.result, scope = None, {"a": "L", "b": "L", "x": "L", "y": "L"}
    text += (
        "memory { a = L(0, null); b = L(0, null); }\nL x = new L(0, null); L y = new L(0, null);\n"
    )
    text = writer.extend(text, "0", scope, 16)
    return next(
        filter(_is_accepted, (f"{text}{x}\n" for x in rng.sample(list(scope), 4))), f"{text}0\n"
    )


def random_program(seed, **options):
    return build_program(random.Random(seed), **options)


def programs(**options):
    """The Hypothesis strategy."""
    return st.randoms(use_true_random=True).map(lambda rng: build_program(rng, **options))
