"""Random Java programs that compile and end. `Main.run()` gives a number.

Fields, locals and methods draw on a few shared names, so that they hide one another, and nearly
every expression may have an effect, so that the order of evaluation shows in the result. The number
type is written `NUMBER`, for the caller to replace by `int` or `long`.
"""

import random
from dataclasses import dataclass, field, replace

ASSIGN, CHOICE, OR, AND, EQUAL, LESS, SUM, PRODUCT, UNARY, PRIMARY = range(10)
NAMES = ("a", "b", "c", "n", "val", "read", "given", "res", "w1", "box")
FIELDS = {
    "Cell": {"a": "NUMBER", "n": "NUMBER", "on": "boolean"},
    "Pair": {"a": "NUMBER", "b": "NUMBER", "cell": "Cell"},
    "Main": {},
}
OWN_FIELD = {"Cell": "n", "Pair": "b"}  # no other class has it


@dataclass
class Method:
    owner: str
    name: str
    params: list
    result: str
    is_static: bool


@dataclass
class Context:
    cls: str
    has_this: bool
    result: str
    variables: dict = field(default_factory=dict)
    counters: frozenset = frozenset()  # of loops, which the body must not assign
    unset: frozenset = frozenset()  # in scope, but with no value yet

    def inner(self, **changes):
        return replace(self, variables=dict(self.variables), **changes)

    def names(self, kind):
        """The locals and the bare fields of a type."""
        visible = (FIELDS[self.cls] if self.has_this else {}) | self.variables
        return [x for x, t in visible.items() if t == kind and x not in self.unset]


class Generator:
    """With `is_plain`, it keeps to what `derive fix` must translate."""

    def __init__(self, seed, is_plain):
        self.rng, self.is_plain = random.Random(seed), is_plain
        self.methods = []
        self.styles = {
            cls: self.pick("canonical", "initialisers", "empty") for cls in ("Cell", "Pair")
        }

    def pick(self, *choices):
        return self.rng.choice(choices)

    def chance(self, p):
        return self.rng.random() < p

    def odd(self, p):
        """Whether to write something that may be refused."""
        return not self.is_plain and self.chance(p)

    # Declarations

    def program(self):
        cell, pair, main = self.cls("Cell"), self.cls("Pair"), self.cls("Main")
        # A nested class has no bare name outside the class that holds it.
        if self.chance(0.25):
            return main.replace("{", f"{{\nstatic {cell}\nstatic {pair}", 1)
        return f"{cell}\n{pair}\n{main}"

    def cls(self, cls):
        members = self.construction(cls) if FIELDS[cls] else []
        if cls == "Cell":
            members.append(f"static final NUMBER K = {self.literal()};")
        if FIELDS[cls]:
            members.append(f"{cls} me() {{ a = a * 2 + 1; return this; }}")
        for name in self.rng.sample(("f", "g", "h"), 2):
            is_static = cls == "Main" or self.chance(0.25)
            if is_static and not self.odd(0.3):
                name += cls
            members.append(self.method(cls, name, is_static))
        if cls == "Main":
            members.append(self.run())
        parent = self.pick("", "", " extends Object")
        return f"class {cls}{parent} {{\n" + "\n".join(members) + "\n}"

    def construction(self, cls):
        style, members = self.styles[cls], []
        for name, kind in FIELDS[cls].items():
            value = ""
            if kind == "Cell" and style != "canonical":
                given = "1, 2, true" if self.styles["Cell"] == "canonical" else ""
                value = f" = new Cell({given})"
            elif kind != "Cell" and self.chance(0.5):
                number = self.pick("{}", "{} - -{}", "- -{} * {}")
                number = number.format(self.literal(), self.literal())
                value = " = " + ("true" if kind == "boolean" else number)
            members.append(f"{self.pick('', 'public ', 'protected ')}{kind} {name}{value};")
        if style == "canonical":
            params = {x: self.pick(x, f"{x}0") for x in FIELDS[cls]}
            head = ", ".join(f"{kind} {params[x]}" for x, kind in FIELDS[cls].items())
            stores = [f"{'this.' * (p == x)}{x} = {p};" for x, p in params.items()]
            if self.odd(0.1):
                stores[0] = stores[0].removeprefix("this.")  # the parameter may hide the field
            members.append(f"{cls}({head}) {{ {' '.join(stores)} }}")
        elif style == "empty":
            members.append(f"public {cls}() {{ }}")
        return members

    def method(self, cls, name, is_static):
        kinds = [self.kind(cls) for _ in range(self.rng.randint(0, 2))]
        params = dict(zip(self.rng.sample(NAMES, len(kinds)), kinds, strict=True))
        result = self.pick("NUMBER", "NUMBER", "NUMBER", "boolean", "void")
        context = Context(cls, not is_static, result, dict(params))
        body = self.statements(context, 2, self.rng.randint(1, 3))
        if result != "void":
            body += f"\nreturn {self.expression(context, result, 2)};"
        self.methods.append(Method(cls, name, kinds, result, is_static))
        head = ", ".join(f"{kind} {x}" for x, kind in params.items())
        prefix = self.pick("", "public ", "final ") + "static " * is_static
        return f"{prefix}{result} {name}({head}) {{\n{body}\n}}"

    def run(self):
        context = Context("Main", False, "NUMBER")
        body = f"Pair p = {self.new(context, 'Pair', 1)}; Cell q = p.cell; NUMBER sum = 0;\n"
        context.variables |= {"p": "Pair", "q": "Cell", "sum": "NUMBER"}
        for method in self.methods:
            call = self.call(context, method, 1)
            uses = {"void": "{};", "boolean": "if ({}) sum++;", "NUMBER": "sum = sum * 2 + {};"}
            body += uses[method.result].format(call) + "\n"
        body += self.statements(context.inner(result=""), 2, 3)
        total = "sum + 3 * p.a + 5 * p.b + 7 * p.cell.n + 11 * q.a + 13 * q.n + (q.on ? 17 : 0)"
        return f"public static NUMBER run() {{\n{body}\nreturn {total};\n}}"

    def kind(self, cls):
        return self.pick("NUMBER", "NUMBER", "boolean", "Cell", *["Pair"] * (cls != "Cell"))

    # Statements

    def statements(self, context, depth, count):
        parts = [
            self.declaration(context) if self.chance(0.35) else self.statement(context, depth)
            for _ in range(count)
        ]
        return self.pick(" ", "\n", " // a++; }\n", " /* \\u00e9 --n */ ").join(parts)

    def fresh(self, context):
        free = [x for x in NAMES if x not in context.variables]
        return self.pick(*free) if free else f"x{len(context.variables)}"

    def declaration(self, context):
        kind, x = self.kind(context.cls), self.fresh(context)
        context.variables[x] = kind
        before = context.inner(unset=context.unset | {x})
        value = self.expression(before, kind, 2)
        if self.odd(0.03):
            return f"{kind} {x} = ({x} = {value});"
        if self.chance(0.25):
            test, other = self.expression(before, "boolean", 1), self.expression(before, kind, 1)
            return f"{kind} {x}; if ({test}) {x} = {value}; else {{ {x} = {other}; }}"
        if self.chance(0.2):
            y = self.fresh(context)
            second = self.expression(context.inner(unset=context.unset | {y}), kind, 1)
            context.variables[y] = kind
            return f"{kind} {x} = {value}, {y} = {second};"
        return f"{'var' if kind != 'NUMBER' and self.chance(0.2) else kind} {x} = {value};"

    def statement(self, context, depth):
        form = self.pick(*["effect"] * 3, *["if", "else", "block", "loop", "return"] * (depth > 0))
        if form == "effect":
            return f"{self.effect(context)};"
        if form == "block":
            return f"{{ {self.statements(context.inner(), depth - 1, self.rng.randint(0, 2))} }}"
        if form == "loop":
            return self.loop(context, depth)
        test = self.expression(context, "boolean", 2)
        if form == "return" and context.result:
            value = "" if context.result == "void" else self.expression(context, context.result, 1)
            return f"if ({test}) {self.pick('return {};', '{{ return {}; }}').format(value)}"
        # Which `if` an `else` belongs to is left to the parsers. The first branch can always end,
        # so Java finds nothing unreachable.
        text = f"if ({test}) {self.statement(context, depth - 1)}"
        return text + (f" else {self.effect(context)};" if form == "else" else "")

    def loop(self, context, depth):
        i = self.fresh(context)
        inner = context.inner(counters=context.counters | {i})
        inner.variables[i] = "NUMBER"
        body = self.statement(inner, depth - 1)
        if self.odd(0.1):
            return f"for (NUMBER {i} = 0; {i} < 3; {i}++) {{ if ({i} == 1) continue; {body} }}"
        return self.pick(
            "for (NUMBER # = 0; # < 2; #++) @",
            "for (NUMBER # = 2; # > 0; --#) @",
            "for (NUMBER # = 0; # <= 2; # += 2) @",
            "{ NUMBER # = 2; while (#-- > 0) @ }",
            "{ NUMBER # = 2; while (# > 0) { --#; @ } }",
        ).replace("#", i).replace("@", body)  # fmt: skip

    def effect(self, context):
        if self.methods and self.chance(0.2):
            return self.call(context, self.pick(*self.methods), 1)
        kind = self.pick("NUMBER", "NUMBER", "NUMBER", "boolean", "Cell")
        return self.update(context, kind, 2)[0]

    # Expressions

    def expression(self, context, kind, depth, level=ASSIGN):
        """Its text, with brackets only where Java needs them, or now and then for nothing."""
        text, own = self.term(context, kind, depth)
        return f"({text})" if own < level or self.chance(0.04) else text

    def term(self, context, kind, depth):
        if depth <= 0 or self.chance(0.15):
            return self.leaf(context, kind), PRIMARY
        depth -= 1
        form = self.pick("update", "call", "choice", "operator", "operator", "field")
        methods = [m for m in self.methods if m.result == kind]
        if form == "update" and kind != "Pair":
            return self.update(context, kind, depth)
        if form == "call" and methods:
            return self.call(context, self.pick(*methods), depth), PRIMARY
        if form == "choice":
            test = self.expression(context, "boolean", depth, OR)
            then, other = (self.expression(context, kind, depth, at) for at in (ASSIGN, CHOICE))
            return self.pick("{} ? {} : {}", "{}?{}:{}", "{}\n? {}\n: {}").format(
                test, then, other
            ), CHOICE
        if form == "field" and kind != "Pair":
            return self.field(context, kind, depth), PRIMARY
        if kind in FIELDS:
            operand = self.expression(context, kind, depth, PRIMARY)
            return (
                (f"({kind}) {operand}", UNARY) if self.chance(0.2) else (f"{operand}.me()", PRIMARY)
            )
        return self.operation(context, kind, depth)

    def operation(self, context, kind, depth):
        if self.chance(0.15):
            operand = self.expression(context, kind, depth, UNARY)
            return (
                "!" if kind == "boolean" else "- " if operand[0] == "-" else "-"
            ) + operand, UNARY
        if kind == "NUMBER":
            operator, level, of = *self.pick(("+", SUM), ("-", SUM), ("*", PRODUCT)), kind
        else:
            operator, level, of = self.pick(
                ("&&", AND, kind), ("||", OR, kind), ("<", LESS, "NUMBER"), (">=", LESS, "NUMBER"),
                ("==", EQUAL, kind), ("!=", EQUAL, "NUMBER"), ("==", EQUAL, "Cell"),
            )  # fmt: skip
        left, right = (self.expression(context, of, depth, at) for at in (level, level + 1))
        gap = " " if right[0] in "+-" else self.pick(" ", "")
        return f"{left}{gap}{operator}{gap}{right}", level

    def update(self, context, kind, depth):
        names = [x for x in context.names(kind) if x not in context.counters]
        is_variable = names and self.chance(0.6)
        if not is_variable and kind == "Cell" and context.cls == "Cell":
            return self.new(context, kind, depth), PRIMARY
        target = self.pick(*names) if is_variable else self.field(context, kind, depth)
        form = (
            self.pick("=", "+=", "-=", "*=", "++#", "--#", "#++", "#--")
            if kind == "NUMBER"
            else "="
        )
        if self.odd(0.02):
            target = f"({target})"
        if "#" in form:
            return form.replace("#", target), UNARY
        gap = self.pick(" ", "")
        return f"{target}{gap}{form}{gap}{self.expression(context, kind, depth)}", ASSIGN

    def field(self, context, kind, depth):
        owners = [cls for cls, fields in FIELDS.items() if kind in fields.values()]
        cls = self.pick(*owners)
        receiver = self.expression(context, cls, depth, PRIMARY)
        names = [x for x, t in FIELDS[cls].items() if t == kind]
        if kind == "NUMBER" and not receiver.isidentifier() and not self.odd(0.03):
            names = [OWN_FIELD[cls]]
        return f"{receiver}.{self.pick(*names)}"

    def call(self, context, method, depth):
        args = ", ".join(self.expression(context, kind, depth) for kind in method.params)
        is_own = method.owner == context.cls and (method.is_static or context.has_this)
        if is_own and self.chance(0.7):
            return f"{method.name}({args})"
        if method.is_static and (method.owner == "Main" or self.chance(0.7)):
            return f"{method.owner}.{method.name}({args})"
        return f"{self.expression(context, method.owner, depth, PRIMARY)}.{method.name}({args})"

    def leaf(self, context, kind):
        names = context.names(kind) + ["this"] * (context.has_this and kind == context.cls)
        if names and self.chance(0.9 if kind in FIELDS else 0.65):
            return self.pick(*names)
        if kind in FIELDS:
            return self.new(context, kind, 0)
        if kind == "boolean":
            return self.pick("true", "false")
        if self.chance(0.15):
            return "K" if context.cls == "Cell" else "Cell.K"
        return self.literal()

    def new(self, context, cls, depth):
        kinds = FIELDS[cls].values() if self.styles[cls] == "canonical" else ()
        return f"new {cls}({', '.join(self.expression(context, k, depth) for k in kinds)})"

    def literal(self):
        n = self.rng.randint(0, 12)
        if self.odd(0.02):
            return self.pick("037777777777", "0xFFFFFFFE", "'a'", "(7 / 2)", "(1 << 2)")
        return self.pick(*[str(n)] * 5, f"0{n:o}", hex(n), bin(n), f"1_{n % 10}")


def random_java(seed, is_plain=True):
    return Generator(seed, is_plain).program()
