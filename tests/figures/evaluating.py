"""Evaluates a printed expression on contexts, by the paper's definitions and nothing of ours."""

import re

_LINKS = r"\{[^{}]*\}|∅|[XYZ][₀-₉]*"
_SCALAR = rf"{_LINKS}|[0-9₀-₉]+|ω"
_FACTOR = re.compile(rf"(?:\(({_SCALAR}) ([∪⋎]) ({_SCALAR})\)|({_SCALAR})) × ")
_BINDING = re.compile(rf"([\w']+) :({_SCALAR}) ")
_NAME = re.compile(r"[ΓΔ][₀-₉]*")
_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


class Links:
    zero = frozenset()

    def read(self, text):
        return frozenset(text.strip("{}∅").split(", ")) - {""}

    def plus(self, x, y):
        return x | y

    join = plus

    def times(self, x, y):
        return frozenset() if not x else y - {"res"} | x if "res" in y else y

    def close(self, context):
        sets = {x for _, x in context.values()}
        while pair := next(((x, y) for x in sets for y in sets if x != y and x & y), None):
            sets = sets - set(pair) | {pair[0] | pair[1]}
        return {v: (t, next((y for y in sets if x & y), x)) for v, (t, x) in context.items()}


class Grades:
    """Naturals, or with a `limit` 0, 1 and ω."""

    zero = 0

    def __init__(self, limit=None):
        self.limit = limit

    def read(self, text):
        return 2 if text == "ω" else int(text.translate(_DIGITS))

    def plus(self, c, d):
        return min(c + d, self.limit or c + d)

    def times(self, c, d):
        return min(c * d, self.limit or c * d)

    def join(self, c, d):
        return self.limit if self.limit and c != d else max(c, d)

    def close(self, context):
        return context


def evaluate(text, scalars, definitions=None):
    """Each variable's type and coeffect. `definitions` has the text that each name stands for."""
    reader = _Reader(text, scalars, definitions or {})
    value = reader.sum()
    assert not reader.rest, f"cannot read `{reader.rest}` in `{text}`"
    # Any two seals are one modifier, and a variable that is not used is as good as absent.
    return {v: (re.sub("σ.*", "σ", t), x) for v, (t, x) in value.items() if x != scalars.zero}


class _Reader:
    def __init__(self, text, scalars, definitions):
        self.rest, self.scalars, self.definitions = text, scalars, definitions

    def take(self, pattern):
        if found := re.match(pattern, self.rest):
            self.rest = self.rest[found.end() :]
        return found

    def scalar(self, text):
        return self.scalars.read(self.definitions.get(text, text))

    def sum(self):
        total = self.product()
        while self.take(" [+⊕] "):
            for v, (t, x) in self.product().items():
                first, y = total.get(v, (t, self.scalars.zero))
                assert first.partition("σ")[0] == t.partition("σ")[0]
                total = total | {v: (first, self.scalars.plus(x, y))}
            total = self.scalars.close(total)
        return total

    def product(self):
        found = self.take(_FACTOR)
        if not found:
            return self.bracketed()
        c = self.scalar(found[4] or found[1])
        c = self.scalars.join(c, self.scalar(found[3])) if found[2] else c
        context = self.bracketed()
        return self.scalars.close(
            {v: (t, self.scalars.times(c, x)) for v, (t, x) in context.items()}
        )

    def bracketed(self):
        context = self.primary()
        while found := self.take(r" ?\[([^\]]*)\]"):
            context = _sealed(context, found[1]) if "/" not in found[1] else _put(context, found[1])
        return context

    def primary(self):
        if self.take(r"\("):
            context = self.sum()
            assert self.take(r"\)")
            return context
        if self.take("∅"):
            return {}
        context = self.entry()
        while self.take(", "):
            context = context | self.entry()
        return context

    def entry(self):
        if found := self.take(_BINDING):
            return {found[1]: (self.type(), self.scalar(found[2]))}
        name = self.take(_NAME)
        assert name, self.rest
        return evaluate(self.definitions[name[0]], self.scalars, self.definitions)

    def type(self):
        depth, text = 0, ""
        while self.rest and (depth or not re.match(r"[,)]| [+⊕] ", self.rest)):
            text += self.take(".")[0]
            depth += (text[-1] == "(") - (text[-1] == ")")
        return text


def _sealed(context, seal):
    """mut becomes the seal, where it is linked to the result."""
    plain = ("int", "bool", "void")
    return {
        v: (f"{t}^{seal}" if "res" in x and "^" not in t and t not in plain else t, x)
        for v, (t, x) in context.items()
    }


def _put(context, substitution):
    new = dict(reversed(pair.split("/")) for pair in substitution.split(", "))
    return {v: (t, frozenset(new.get(a, a) for a in x)) for v, (t, x) in context.items()}
