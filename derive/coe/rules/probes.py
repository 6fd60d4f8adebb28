"""Small programs in which each rule is used, for the comparison and the search to fill in.

They say where a rule can stand, and know nothing of how it may be changed. A hole such as `‹B›`
takes an expression of that class, with any modifier, and `‹any›` one of any type.
"""

import re
from collections.abc import Callable, Iterator
from typing import Final

from msgspec import Struct

from derive.coe.rules.rule import our_rules
from derive.coe.syntax.types import PRIMITIVES, Modifier, Type, has_modifiers

CLASSES: Final = "class B {{ int n; }}\nclass A {{ B f; imm B g; {method}}}\n"
LOCAL: Final = "t"  # the variable that a probe declares, which its later holes may use
HOLE: Final = re.compile(r"‹(\w+)›")

_MODIFIERS: Final[tuple[Modifier, ...]] = ("mut", "read", "imm", "caps")
_CLOSED: Final = {
    "B": "new B(0)", "A": "new A(new B(0), new B(0))", "int": "0", "bool": "true", "any": "0",
}  # fmt: skip
_COUNT: Final = "(k = k + 1)"  # so that a loop runs twice

# The head and the body of a method of A, and the arguments of a call.
_METHODS: Final = (
    ("int m()", "0", ""),
    ("B m()", "this.f", ""),
    ("int m()", "this.f.n = 1", ""),
    ("read B m[read]()", "this.f", ""),
    ("imm B m[imm]()", "this.f", ""),
    ("imm B m[read]()", "this.g", ""),
    ("B m[caps]()", "this.f", ""),
    ("B m(B p)", "this.f = p", "‹B›"),
    ("int m(B p)", "this.f = p; 0", "‹B›"),
    ("imm B m(imm B p)", "this.g = p", "‹B›"),
)
_FUNCTIONS: Final = (
    ("int m(B p)", "0", "‹B›"),
    ("int m(B p)", "p.n = 1", "‹B›"),
    ("B m(B p)", "p", "‹B›"),
    ("read B m(read B p)", "p", "‹B›"),
    ("imm B m(imm B p)", "p", "‹B›"),
    ("B m(caps B p)", "p", "‹B›"),
    ("caps B m(int p)", "new B(p)", "‹int›"),
    ("int m(A p, B q)", "p.f = q; 0", "‹A›, ‹B›"),
    ("B m(imm B p, B q)", "q", "‹B›, ‹B›"),
    ("B m(B p, A q, B o)", "q.f = o; p", "‹B›, ‹A›, ‹B›"),
)


class Probe(Struct, frozen=True):
    """An expression with holes. With a `result` type, it is the body of a method."""

    template: str
    declarations: str = ""  # besides the classes A and B
    method: str = ""  # of the class A
    local: Type | None = None  # the type of `LOCAL`
    result: Type | None = None

    @property
    def classes(self) -> str:
        return CLASSES.format(method=self.method) + self.declarations

    def filled(self, operand: Callable[[str, bool], str]) -> str:
        """`operand` gets a hole's class, and whether `LOCAL` is in scope there."""
        scope = self.template.find(";") if self.local else len(self.template)
        return HOLE.sub(lambda hole: operand(hole[1], hole.start() > scope), self.template)

    @property
    def closed(self) -> str:
        """With operands that have no free variable."""
        return self.filled(lambda kind, _: _CLOSED[kind])


def types_of(system: str, *classes: str) -> list[Type]:
    modifiers = _MODIFIERS if has_modifiers(system) else _MODIFIERS[:1]
    return [Type(name, modifier) for name in classes for modifier in modifiers]


def probes(rule: str, system: str) -> list[Probe]:
    """Those that are listed several times are drawn more often."""
    types = [*types_of(system, "B", "A"), PRIMITIVES["int"]]
    declared = [
        Probe(f"{{{t} {LOCAL} = ‹{t.name}›; {body}}}", local=t)
        for t in types
        for body in (LOCAL, "‹any›")
    ]
    bound = declared[::2]
    opened = [probe for probe in declared[1::2] if probe.local and probe.local.modifier == "mut"]
    if our_rules(system)[rule].is_structural and rule != "t-discard":
        return [*bound, Probe("‹any›")]
    if rule in ("t-invk", "t-static"):
        return list(_calls(rule == "t-invk"))
    returning = [t for t in types if t.name != "A"]
    early = [
        Probe(f"if (‹bool›) {{return ‹{t.name}›; 0}}; ‹{t.name}›", result=t) for t in returning
    ]
    assigned = [
        Probe(f"{{{t} {LOCAL} = ‹{t.name}›; {rest}}}", local=t)
        for t in returning
        for rest in (
            f"{LOCAL} = ‹{t.name}›",
            *(f"{LOCAL} = ‹{t.name}›; {e}" for e in (LOCAL, "‹any›")),
        )
    ]
    listed = {
        "t-var": [*bound, *_plain("‹any›", "new A(‹B›, ‹B›)")],
        "t-const": _plain("0", "true", "{}", "{‹any›; ‹any›}"),
        "t-null": _plain("null", "new A(null, ‹B›)", "if (‹bool›) ‹B› else null"),
        "t-field-access": _plain("‹A›.f", "‹A›.g", "‹B›.n"),
        "t-field-assign": _plain("‹A›.f = ‹B›", "‹A›.g = ‹B›", "‹B›.n = ‹int›"),
        "t-new": [
            *_plain("new A(‹B›, ‹B›)", "new B(‹int›)"),
            Probe("new P(‹B›, ‹B›)", "class P { B l; B r; }\n"),
            Probe("new P(‹B›)", "class P { B l; }\n"),
            Probe("new P()", "class P { }\n"),
            Probe("new P(‹B›, ‹A›, ‹B›)", "class P { imm B l; A o; B r; }\n"),
        ],
        "t-block": [*declared, *opened * 5, *_plain("{‹any›; ‹any›}") * 5],
        "t-op": _plain("‹int› + ‹int›", "‹int› < ‹int›", "‹bool› && ‹bool›", "-‹int›"),
        "t-if": _plain(*(f"if (‹bool›) ‹{c}› else ‹{c}›" for c in ("B", "A", "int"))),
        "t-if-void": _plain("if (‹bool›) ‹any›", "{if (‹bool›) ‹any› else ‹any›; 0}"),
        "t-while": [
            Probe(f"{{int k = 0; while ({{‹any›; {_COUNT} < 3}}) ‹any›}}"),
            Probe(f"{{int k = 0; while ({_COUNT} < 3) ‹any›}}"),
        ],
        "t-discard": [Probe("‹any›", result=PRIMITIVES["void"])],
        "t-return": [Probe(f"return ‹{t.name}›", result=t) for t in returning],
        "t-var-assign": assigned,
        "t-jump": early,
        "t-frame": early,
        "t-loop": [
            Probe(
                f"int k = 0; while (true) {{‹any›; if ({_COUNT} > 1) return ‹{t.name}›}}",
                result=t,
            )
            for t in returning
        ],
    }
    return listed.get(rule) or [_own_term(rule, system)]


def _own_term(name: str, system: str) -> Probe:
    """The term of the rule's conclusion, which will do for a rule that looks nothing up."""
    rule = our_rules(system)[name].tokens
    holes = {p.term[0]: p.type[0] if p.type[0] in _CLOSED else "any" for p in rule.premises}
    return Probe(" ".join(f"‹{holes[t]}›" if t in holes else t for t in rule.conclusion.term))


def _plain(*templates: str) -> list[Probe]:
    return list(map(Probe, templates))


def _calls(has_receiver: bool) -> Iterator[Probe]:
    for head, body, arguments in _FUNCTIONS + _METHODS * has_receiver:
        if has_receiver:
            yield Probe(f"‹A›.m({arguments})", method=f"{head} {{ {body} }} ")
        else:
            yield Probe(f"m({arguments})", f"static {head} {{ {body} }}\n")
