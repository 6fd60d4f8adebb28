"""The typing rules of "Coeffects for Sharing and Mutation" (OOPSLA 2022), and nothing else.

`Rules.judge` decides one inference from the judgements of its premises. It never searches, and it
reads a context by its sharing classes: but for res, a judgement's links are its own, so every link
that a rule calls fresh is so. `against_memory` has the two conditions that no single inference
shows. A rule is the method of its name, and those marked "ours" are not in the paper.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

T = TypeVar("T")  # a calculus's types
C = TypeVar("C")  # and its coeffects
Entries = Mapping[str, tuple[T, C]]
NO_EXPRESSIONS = ("object", "memory", "conf", "method")


@dataclass(slots=True, eq=False, repr=False)
class Term:
    """Made by `Syntax.make`, so two that are written alike are one object."""

    kind: str
    labels: tuple[str, ...]
    parts: tuple[Term, ...]


class Syntax(Protocol):
    """Makes terms, finds their free variables, and knows that `e; e′` is `{T w = e; e′}`."""

    def make(self, kind: str, labels: Iterable[str] = (), parts: Iterable[Term] = ()) -> Term: ...
    def free(self, term: Term) -> frozenset[str]: ...
    def alike(self, one: Term, other: Term) -> bool: ...


@dataclass(slots=True, eq=False)
class Judgement(Generic[T, C]):
    """Γ ⊢ e : T. A memory has no type. A method has its signature for Γ, and its result for T."""

    context: Entries[T, C]
    term: Term
    type: T
    stored: bool = False  # ⊩


@dataclass
class Unmet(Exception):
    """The condition that failed, at a premise (counted from 0) or else at the conclusion."""

    condition: str
    name: str = ""  # of the variable, rule, class or member that it is about
    found: object = None
    needed: object = None
    premise: int | None = None


def need(ok: object, condition: str, name: str = "", found: Any = None, needed: Any = None) -> None:
    if not ok:
        raise Unmet(condition, name, found, needed)


class Rules(Generic[T, C]):
    """A system. `subjects` has the kinds of term that each of its rules types: its premises are
    about the parts of the term, or, where it has no kinds, about the same expression."""

    subjects: Mapping[str, tuple[str, ...]]
    terms: Syntax
    system, has_modifiers = "lambda", False

    def judge(
        self, rule: str, claim: Judgement[T, C], premises: Sequence[Judgement[T, C]]
    ) -> tuple[Judgement[T, C] | None, Unmet | None]:
        """What the rule gives from these premises, if anything, and why the claim is not that."""
        gives = None
        try:
            gives = self.apply(rule, claim, premises)
            need(claim.type == gives.type, "type", "", claim.type, gives.type)
            if claim.context != gives.context:
                self.compare(claim.context, gives.context, claim.term)
        except Unmet as unmet:
            return gives, unmet.with_traceback(None)
        return gives, None

    def about(self, rule: str, term: Term) -> Sequence[Term]:
        """The terms that the premises must be about."""
        need(rule in self.subjects, "rule", rule)
        kinds = self.subjects[rule]
        need(term.kind in kinds if kinds else term.kind not in NO_EXPRESSIONS, "subject")
        return term.parts[rule == "t-abs" :] if kinds else (term,)

    def apply(
        self, rule: str, claim: Judgement[T, C], premises: Sequence[Judgement[T, C]]
    ) -> Judgement[T, C]:
        parts = self.about(rule, claim.term)
        need(len(premises) == len(parts), "premises", "", len(premises), len(parts))
        for i, premise in enumerate(premises):
            if premise.term is not parts[i] and not self.terms.alike(premise.term, parts[i]):
                raise Unmet("term", "", premise.term, parts[i], i)
            if premise.stored != (rule == "t-obj") and self.has_modifiers and rule != "t-mem":
                raise Unmet("turnstile", premise=i)
        if self.has_modifiers and rule != "t-obj":  # without, there is one turnstile
            need(claim.stored == (rule in STORED), "turnstile")
        context, t = getattr(self, rule.replace("-", "_"))(claim, *premises)
        return Judgement(context, claim.term, t, claim.stored)

    def compare(self, stated: Entries[T, C], due: Entries[T, C], term: Term) -> None:
        """An entry with no coeffect or the grade 0 is optional, unless its variable occurs."""
        if stated.keys() != due.keys():
            for x in sorted(stated.keys() ^ due.keys()):
                is_idle = self.system == "standard" or (due.get(x) or stated[x])[1] == "0"
                is_optional = is_idle and (x in stated or x not in self.terms.free(term))
                is_optional &= term.kind not in ("memory", "conf")  # there dom Γ = dom μ
                need(is_optional, "adds" if x in stated else "lacks", x)
            due = {x: entry for x, entry in due.items() if x in stated}
        for x, (t, _) in due.items():
            if stated[x][0] != t:
                raise Unmet("entry", x, stated[x][0], t)
        self.compare_coeffects(stated, due)

    def compare_coeffects(self, stated: Entries[T, C], due: Entries[T, C]) -> None:
        raise NotImplementedError


def variable_type(claim: Judgement[T, C]) -> T:
    (x,) = claim.term.labels
    return claim.context[x][0] if x in claim.context else claim.type


def have_types(premises: Sequence[Judgement[T, C]], types: Iterable[T]) -> None:
    for i, (premise, t) in enumerate(zip(premises, types, strict=False)):
        if premise.type != t:
            raise Unmet("type", "", premise.type, t, i)


# Types with modifiers -----------------------------------------------------------------------------

SEAL = "σ"  # any seal: σ ≤ σ′ holds both ways, so they are all one modifier
PRIMITIVES = ("int", "bool", "void")


class Type(NamedTuple):
    name: str
    modifier: str = ""  # mut, read, imm, caps or SEAL for a class, and nothing otherwise


INT, BOOL, VOID, NULL, NO_TYPE = map(Type, (*PRIMITIVES, "null", ""))
ABOVE = {m: {m, "read"} for m in ("read", "mut", "imm")}  # the m′ with m ≤ m′
ABOVE |= {m: {m, "caps", "mut", "imm", "read"} for m in ("caps", SEAL)}
LINEAR = ("caps", SEAL)
OPERATORS = {("!", 1): (BOOL, BOOL), ("-", 1): (INT, INT)}  # the operands' type, and the result's
OPERATORS |= {(op, 2): (INT, INT) for op in ("+", "-", "*")}
OPERATORS |= {(op, 2): (INT, BOOL) for op in ("<", "<=", ">", ">=")}
OPERATORS |= {(op, 2): (BOOL, BOOL) for op in ("&&", "||")}


def subtype(t: Type, u: Type) -> bool:
    """T ≤ U, where `null` is caps at every class."""
    if t == NULL and u.modifier:
        return u.modifier in ABOVE["caps"]
    return t == u or (t.name == u.name and u.modifier in ABOVE.get(t.modifier, ()))


def upper_bound(t: Type, u: Type) -> Type | None:
    return next((v for v in (t, u, Type(t.name, "read")) if subtype(t, v) and subtype(u, v)), None)


def through(t: Type, m: str) -> Type:
    """T[m] for a field's type T, which is primitive, mut or imm."""
    return Type(t.name, m) if t.modifier == "mut" else t


def constant_type(text: str) -> Type:
    return BOOL if text in ("true", "false") else VOID if text == "{}" else INT


# Sharing contexts ---------------------------------------------------------------------------------

RES = 0
Context = Mapping[str, tuple[Type, int]]  # closed: each variable has the number of its class
Gives = tuple[Context, Type]
J = Judgement[Type, int]
fresh = object  # makes a link that equals no other


class Closure:
    """The classes of links that the transitive closure makes."""

    def __init__(self) -> None:
        self.above: dict[Hashable, Hashable] = {}

    def find(self, link: Hashable) -> Hashable:
        root = link
        while root in self.above:
            root = self.above[root]
        while link != root:
            self.above[link], link = root, self.above[link]
        return root

    def join(self, one: Hashable, other: Hashable) -> None:
        one, other = self.find(one), self.find(other)
        if one != other:
            self.above[other] = one

    def numbered(self, entries: Mapping[str, tuple[Type, Hashable]], res: Hashable) -> Context:
        numbers, find, above = {self.find(res): RES}, self.find, self.above
        return {
            x: (t, numbers.setdefault(find(link) if link in above else link, len(numbers)))
            for x, (t, link) in entries.items()
        }


def close(entries: Iterable[tuple[str, Type, Iterable[Hashable]]]) -> Context:
    """Γ⋆, from literal sets of links, among which "res" may be. `x :∅ T` is no entry."""
    closure, linked = Closure(), dict[str, tuple[Type, Hashable]]()
    for x, t, links in entries:
        for link in links:
            closure.join(linked.setdefault(x, (t, link))[1], link)
    return closure.numbered(linked, "res")


def total(products: Iterable[tuple[Hashable, Context]], linear: bool) -> Context:
    """X₁ × Γ₁ + … + Xₙ × Γₙ, or the same with ⊕. A scalar takes the place of res, so RES × Γ is Γ.
    The other links of each Γᵢ are kept apart as (i, link)."""
    closure, entries = Closure(), dict[str, tuple[Type, Hashable]]()
    for i, (scalar, context) in enumerate(products):
        operand = {x: (t, scalar if c == RES else (i, c)) for x, (t, c) in context.items()}
        for x in filter(entries.__contains__, operand):
            (t, link), (u, other) = entries[x], operand[x]
            need(not (linear and (t.modifier in LINEAR or u.modifier in LINEAR)), "linearity", x)
            need(t == u, "sum", x, t, u)
            closure.join(link, other)
        entries |= operand
    return closure.numbered(entries, RES)


def plus(*contexts: Context) -> Context:
    return total([(RES, context) for context in contexts], linear=False)


def oplus(*contexts: Context) -> Context:
    return total([(RES, context) for context in contexts], linear=True)


def unlinked(context: Context) -> Context:
    """{ℓ} × Γ, with ℓ fresh."""
    return total([(fresh(), context)], linear=False)


def joined(context: Context, by: Context) -> Context:
    """Γ + Δ, where Δ gives one fresh link to the variables of Γ in each class of `by`."""
    return plus(context, {x: (t, by[x][1] + 1) for x, (t, _) in context.items() if x in by})


def shares_no_more(context: Context, bound: Context, condition: str) -> None:
    """Each class of `context`, with res if it has that, is within one class of `bound`."""
    within = {RES: RES}
    for x, (_, link) in context.items():
        if x not in bound or within.setdefault(link, bound[x][1]) != bound[x][1]:
            raise Unmet(condition, x)


# The Java-like calculus ---------------------------------------------------------------------------


class Method(NamedTuple):
    parameters: Mapping[str, Type]  # with `this` first, unless it is static
    signature: Context  # the coeffects that callers see. A parameter with ∅ is not in it
    returns: Type
    body: Term


PLAIN: dict[str, tuple[str, ...]] = {
    "t-var": ("var",), "t-const": ("const",), "t-field-access": ("field",), "t-new": ("new",),
    "t-field-assign": ("assign",), "t-invk": ("call",), "t-block": ("let", "seq"), "t-sub": (),
    "t-conf": ("conf",), "t-mem": ("memory",), "t-obj": ("object",), "t-meth": ("method",),
    "t-null": ("null",), "t-static": ("static",), "t-op": ("op",), "t-eq": ("op",), "t-if": ("if",),
    "t-if-void": ("if",), "t-while": ("while",), "t-return": ("return",), "t-discard": (),
}  # fmt: skip
STORED: dict[str, tuple[str, ...]] = {
    "t-ref": ("var",), "t-imm-ref": ("var",), "t-mem-const": ("const",), "t-mem-null": ("null",),
}  # fmt: skip
SYSTEMS = {
    "standard": PLAIN,
    "sharing": PLAIN | {"t-prim": ()},
    "modifiers": PLAIN | STORED | {"t-imm": (), "t-prom": (), "t-share": ()},
    "recovery": PLAIN | STORED | {"t-imm": (), "t-recov-iso": (), "t-recov-imm": ()},
}


class Objects(Rules[Type, int]):
    """`sharing` is `modifiers` with every class type mut, and `standard` is `sharing` where
    coeffects say nothing. The signatures are assumed: t-meth confirms one."""

    def __init__(self, system: str, terms: Syntax, fields: dict[str, dict[str, Type]]) -> None:
        self.system, self.subjects, self.terms, self.fields = system, SYSTEMS[system], terms, fields
        self.has_modifiers = system in ("modifiers", "recovery")
        self.methods: dict[str, Method] = {}  # as `C.m`, or `m` for a static one

    def declared(self, written: str) -> Type:
        """The type that a declaration such as `imm B` has in this system."""
        m, _, name = written.rpartition(" ")
        m = m if self.has_modifiers else ""
        return self.known(Type(name, m or ("" if name in PRIMITIVES else "mut")))

    def known(self, t: Type) -> Type:
        if t.name in PRIMITIVES:
            need(not t.modifier, "sort", "", t, "a primitive type with no modifier")
        else:
            need(t.name in self.fields, "unknown", t.name, None, "class")
            allowed = ABOVE if self.has_modifiers else ("mut",)
            need(t.modifier in allowed, "sort", "", t, "a type of this system")
        return t

    def fields_of(self, t: Type) -> Mapping[str, Type]:
        need(t.modifier, "sort", "", t, "a class type")
        return self.fields[self.known(t).name]

    def field(self, t: Type, name: str) -> Type:
        need(name in self.fields_of(t), "unknown", f"{t.name}.{name}", None, "field")
        return self.fields[t.name][name]

    def method(self, name: str) -> Method:
        need(name in self.methods, "unknown", name, None, "method")
        return self.methods[name]

    def about(self, rule: str, term: Term) -> Sequence[Term]:
        parts = super().about(rule, term)
        return (self.method(term.labels[0]).body,) if rule == "t-meth" else parts

    def compare_coeffects(self, stated: Context, due: Context) -> None:
        if self.system != "standard":
            shares_no_more(due, stated, "class")
            shares_no_more(stated, due, "class")

    def t_var(self, c: J) -> Gives:
        """x :{res} T ⊢ x : T"""
        t = self.known(variable_type(c))
        return {c.term.labels[0]: (t, RES)}, t

    def t_const(self, c: J) -> Gives:
        """∅ ⊢ k : Pₖ"""
        return {}, constant_type(c.term.labels[0])

    def t_field_access(self, c: J, e: J) -> Gives:
        """Γ ⊢ e : Cᵐ  ⟹  Γ ⊢ e.fᵢ : Tᵢ[m]"""
        return e.context, through(self.field(e.type, c.term.labels[0]), e.type.modifier)

    def t_field_assign(self, c: J, e: J, value: J) -> Gives:
        """Γ ⊢ e : C mut,  Δ ⊢ e′ : Tᵢ  ⟹  Γ ⊕ Δ ⊢ e.fᵢ = e′ : Tᵢ"""
        t = self.field(e.type, c.term.labels[0])
        have_types([e, value], [Type(e.type.name, "mut"), t])
        return oplus(e.context, value.context), t

    def t_new(self, c: J, *args: J) -> Gives:
        """Γᵢ ⊢ eᵢ : Tᵢ  ⟹  Γ₁ ⊕ … ⊕ Γₙ ⊢ new C(e₁, …, eₙ) : C mut"""
        t = Type(c.term.labels[0], "mut")
        takes(t.name, args, list(self.fields_of(t).values()))
        return oplus(*[e.context for e in args]), t

    def t_invk(self, c: J, receiver: J, *args: J) -> Gives:
        """Γᵢ ⊢ eᵢ : Tᵢ  ⟹  ⊕ᵢ (Xᵢ ∪ {ℓᵢ}) × Γᵢ ⊢ e₀.m(e₁, …, eₙ) : T"""
        return self.call(f"{receiver.type.name}.{c.term.labels[0]}", (receiver, *args))

    def call(self, name: str, args: Sequence[J]) -> Gives:
        m = self.method(name)
        takes(name, args, list(m.parameters.values()))
        scalars = [m.signature[x][1] if x in m.signature else fresh() for x in m.parameters]
        return total(zip(scalars, [e.context for e in args], strict=True), linear=True), m.returns

    def t_block(self, c: J, e: J, body: J) -> Gives:
        """Γ ⊢ e : T,  Γ′, x :X T ⊢ e′ : T′  ⟹  (X ∪ {ℓ}) × Γ ⊕ Γ′ ⊢ {T x = e; e′} : T′"""
        rest, scalar = dict(body.context), fresh()
        if c.term.kind == "let":
            t, x = self.declared(c.term.labels[0]), c.term.labels[1]
            have_types([e], [t])
            if x in rest:
                u, link = rest.pop(x)
                need(u == t, "binder", x, u, t)
                scalar = RES if link == RES else (1, link)
        return total([(scalar, e.context), (RES, rest)], linear=True), body.type

    def t_sub(self, c: J, e: J) -> Gives:
        """Γ ⊢ e : T′,  T′ ≤ T  ⟹  Γ ⊢ e : T"""
        need(subtype(e.type, c.type), "subtype", "", e.type, c.type)
        return e.context, NULL if c.type == NULL else self.known(c.type)

    def t_imm(self, c: J, e: J) -> Gives:
        """Γ ⊢ e : T,  T primitive or imm  ⟹  {ℓ} × Γ ⊢ e : T"""
        needed = "primitive or imm" if self.has_modifiers else "primitive"
        need(e.type.name in PRIMITIVES or e.type.modifier == "imm", "sort", "", e.type, needed)
        return unlinked(e.context), e.type

    t_prim = t_imm  # without modifiers, no type is imm

    def t_prom(self, c: J, e: J) -> Gives:
        """Γ ⊢ e : Cᵐ,  mut ≤ m  ⟹  Γ[σ] ⊢ e : C m[caps]"""
        need(e.type.modifier in ABOVE["mut"], "sort", "", e.type, "mut or read")
        sealed = dict(e.context)
        for x, (t, link) in e.context.items():
            if link == RES:
                need(t.modifier != "read", "promotion", x, t)  # read[σ] is undefined
                sealed[x] = (through(t, SEAL), link)
        return sealed, Type(e.type.name, "caps" if e.type.modifier == "mut" else "imm")

    def t_recov_iso(self, c: J, e: J) -> Gives:
        """Γ ⊢ e : C mut,  IsoOrImm(Γ)  ⟹  Γ ⊢ e : C caps"""
        return recover(e, "mut", "caps")

    def t_recov_imm(self, c: J, e: J) -> Gives:
        """Γ ⊢ e : C read,  IsoOrImm(Γ)  ⟹  Γ ⊢ e : C imm"""
        return recover(e, "read", "imm")

    def t_conf(self, c: J, e: J, memory: J) -> Gives:
        """Δ ⊢ e : T,  Γ ⊢ μ,  dom Δ ⊆ dom Γ  ⟹  Δ + Γ ⊢ e|μ : T"""
        for x in e.context:
            need(x in memory.context, "domain", x)
        return plus(e.context, memory.context), e.type

    def t_mem(self, c: J, *objects: J) -> Gives:
        """Γᵢ ⊩ μ(xᵢ) : Tᵢ  ⟹  (x₁ :{ℓ₁} T₁, …, xₙ :{ℓₙ} Tₙ) + Σᵢ {ℓᵢ} × Γᵢ ⊢ μ"""
        products: list[tuple[Hashable, Context]] = []
        for x, o in zip(c.term.labels, objects, strict=True):
            products += [(link := fresh(), {x: (o.type, RES)}), (link, o.context)]
        context = total(products, linear=False)
        for x in sorted(context.keys() - c.term.labels) if self.system == "standard" else ():
            raise Unmet("domain", x)  # only there does the rule ask that dom Γ = dom μ
        return context, NO_TYPE

    def t_obj(self, c: J, *values: J) -> Gives:
        """Γᵢ ⊩ vᵢ : Tᵢ[m]  ⟹  Γ₁ + … + Γₙ ⊩ [v₁, …, vₙ]^C : Cᵐ"""
        m = c.type.modifier if self.has_modifiers else "mut"
        t = self.in_memory(Type(c.term.labels[0], m), "mut", "imm", SEAL)
        takes(t.name, values, [through(f, m) for f in self.fields[t.name].values()])
        return plus(*[v.context for v in values]), t

    def in_memory(self, t: Type, *modifiers: str) -> Type:
        need(t.modifier in modifiers, "sort", "", t, " or ".join(modifiers))
        return self.known(t)

    def t_ref(self, c: J) -> Gives:
        """m = mut or m = σ  ⟹  x :{res} Cᵐ ⊩ x : Cᵐ"""
        t = self.in_memory(variable_type(c), "mut", SEAL)
        return {c.term.labels[0]: (t, RES)}, t

    def t_imm_ref(self, c: J) -> Gives:
        """x :{ℓ} C imm ⊩ x : C imm"""
        t = self.in_memory(variable_type(c), "imm")
        return unlinked({c.term.labels[0]: (t, RES)}), t

    t_mem_const = t_const

    def t_mem_null(self, c: J) -> Gives:
        """Ours: ∅ ⊩ null : Cᵐ"""
        return {}, self.in_memory(c.type, "mut", "imm", SEAL)

    def t_null(self, c: J) -> Gives:
        """Ours: ∅ ⊢ null : null, and ∅ ⊢ null : C caps, which is C without modifiers"""
        least = "caps" if self.has_modifiers else "mut"
        return {}, self.known(c.type) if c.type.modifier == least else NULL

    def t_static(self, c: J, *args: J) -> Gives:
        """Ours: as t-invk, with no receiver"""
        return self.call(c.term.labels[0], args)

    def t_op(self, c: J, *operands: J) -> Gives:
        """Ours: Γᵢ ⊢ eᵢ : P  ⟹  Γ₁ ⊕ … ⊕ Γₙ ⊢ op(e₁, …, eₙ) : P′"""
        need((c.term.labels[0], len(operands)) in OPERATORS, "subject")
        operand, result = OPERATORS[c.term.labels[0], len(operands)]
        have_types(operands, [operand, operand])
        return oplus(*[e.context for e in operands]), result

    def t_eq(self, c: J, *sides: J) -> Gives:
        """Ours: Γᵢ ⊢ eᵢ : Tᵢ ≤ T  ⟹  {ℓ₁} × Γ₁ ⊕ {ℓ₂} × Γ₂ ⊢ e₁ == e₂ : bool"""
        need(c.term.labels[0] in ("==", "!=") and len(sides) == 2, "subject")
        t, u = (e.type for e in sides)
        need(upper_bound(t, u), "comparable", "", t, u)
        return total([(fresh(), e.context) for e in sides], linear=True), BOOL

    def t_if(self, c: J, test: J, *branches: J) -> Gives:
        """Ours: Γ ⊢ e : bool,  Γᵢ ⊢ eᵢ : T  ⟹  Γ ⊕ (Γ₁ + Γ₂) ⊢ if (e) e₁ else e₂ : T"""
        need(len(branches) == 2, "subject")
        one, other = branches
        have_types([test, one, other], [BOOL, one.type, one.type])
        return oplus(test.context, plus(one.context, other.context)), one.type

    def t_if_void(self, c: J, test: J, *branches: J) -> Gives:
        """Ours: Γ ⊢ e : bool,  Γᵢ ⊢ eᵢ : Tᵢ  ⟹  Γ ⊕ Σᵢ {ℓᵢ} × Γᵢ ⊢ if (e) e₁ else e₂ : void"""
        have_types([test], [BOOL])
        either = total([(fresh(), e.context) for e in branches], linear=False)
        return oplus(test.context, either), VOID

    def t_while(self, c: J, test: J, body: J) -> Gives:
        """Ours: Γ ⊢ e : bool,  Δ ⊢ e′ : T,  none linear  ⟹  Γ ⊕ {ℓ} × Δ ⊢ while (e) e′ : void"""
        have_types([test], [BOOL])
        for x, (t, _) in (*test.context.items(), *body.context.items()):
            need(t.modifier not in LINEAR, "loop", x)
        return oplus(test.context, unlinked(body.context)), VOID

    def t_return(self, c: J, e: J | None = None) -> Gives:
        """Ours: Γ ⊢ e : T  ⟹  Γ ⊢ return e : T,  and  ∅ ⊢ return : void"""
        return (e.context, e.type) if e else ({}, VOID)

    def t_discard(self, c: J, e: J) -> Gives:
        """Ours: Γ ⊢ e : T  ⟹  {ℓ} × Γ ⊢ e : void"""
        return unlinked(e.context), VOID

    def t_share(self, c: J, e: J) -> Gives:
        """Ours: Γ ⊢ e : T  ⟹  Γ + Δ ⊢ e : T, where Δ links what shares in memory"""
        return joined(e.context, c.context), e.type

    def t_meth(self, c: J, body: J) -> Gives:
        """Ours: Γ ⊢ e : T, and Γ shares no more than the signature  ⟹  ⊢ C.m : the signature"""
        m = self.method(c.term.labels[0])
        have_types([body], [m.returns])
        for x, (t, _) in body.context.items():
            need(t == m.parameters.get(x), "parameter", x, t, m.parameters.get(x))
        if self.system != "standard":
            shares_no_more(body.context, m.signature, "signature")
        return m.signature, m.returns


def takes(name: str, values: Sequence[J], types: Sequence[Type]) -> None:
    need(len(values) == len(types), "arity", name, len(values), len(types))
    have_types(values, types)


def recover(e: J, before: str, after: str) -> Gives:
    need(e.type.modifier == before, "sort", "", e.type, before)
    for x, (t, _) in e.context.items():
        need(t.modifier in ("", "caps", "imm"), "recovery", x, t)
    return e.context, Type(e.type.name, after)


class Proof(Protocol):
    @property
    def rule(self) -> str: ...
    @property
    def judgement(self) -> J: ...
    @property
    def premises(self) -> Sequence[Proof]: ...


def against_memory(root: Proof) -> Iterator[tuple[Proof, Unmet]]:
    """The inferences of a whole derivation that its memory forbids. With no t-conf, none shares."""
    is_conf = root.rule == "t-conf" and len(root.premises) == 2
    todo = [(root.premises[0], root.premises[1].judgement.context) if is_conf else (root, {})]
    seen = set()
    while todo:
        node, memory = todo.pop()
        shared = {x: memory[x] for x in node.judgement.context if x in memory}
        if (key := (id(node), frozenset(shared))) in seen:
            continue
        seen.add(key)
        term, operands = node.judgement.term, [p.judgement.context for p in node.premises]
        visible = [shared] * len(operands)
        if node.rule == "t-block" and term.kind == "let" and len(operands) == 2:
            visible[1] = {x: entry for x, entry in shared.items() if x != term.labels[1]}
        todo += reversed(list(zip(node.premises, visible, strict=True)))
        try:
            if node.rule == "t-share" and operands:
                shares_no_more(node.judgement.context, joined(operands[0], shared), "share")
            elif shared and len(operands) > 1:
                each = zip(operands, visible, strict=True)
                references = [{x: (g[x][0], m[x][1]) for x in g if x in m} for g, m in each]
                is_if = node.rule in ("t-if", "t-if-void")  # whose branches are summed with +
                for summed in [references[:2], references[::2]] if is_if else [references]:
                    linear_in_classes(summed)
        except Unmet as unmet:
            yield node, unmet


def linear_in_classes(operands: Iterable[Context]) -> None:
    """Where one operand of ⊕ has a sealed reference, no other has one of its class in memory."""
    used: dict[int, str] = {}
    sealed: dict[int, str] = {}
    for operand in operands:
        for x, (t, link) in operand.items():
            need(sealed.get(link, x) == x, "whole class", sealed.get(link, ""), x)
            need(t.modifier != SEAL or used.get(link, x) == x, "whole class", x, used.get(link))
        used |= {link: x for x, (_, link) in operand.items()}
        sealed |= {link: x for x, (t, link) in operand.items() if t.modifier == SEAL}


# The λ-calculus -----------------------------------------------------------------------------------

Graded = Mapping[str, tuple[Term, str]]  # a type is a term, and a grade is a numeral or ω
L = Judgement[Term, str]


class Lambda(Rules[Term, str]):
    """The structural system over the semiring `linear` (0, 1, ω) or `nat`."""

    def __init__(self, terms: Syntax, semiring: str, by_value: bool) -> None:
        self.terms, self.is_nat, self.by_value = terms, semiring == "nat", by_value
        self.subjects = {"t-sub": (), **{f"t-{k}": (k,) for k in ("var", "const", "abs", "app")}}

    def add(self, r: str, s: str) -> str:
        return str(int(r) + int(s)) if self.is_nat else s if r == "0" else r if s == "0" else "ω"

    def multiply(self, r: str, s: str) -> str:
        if self.is_nat:
            return str(int(r) * int(s))
        return "0" if "0" in (r, s) else "1" if r == s == "1" else "ω"

    def join(self, r: str, s: str) -> str:
        """r ∨ s, which gives the order too: r ≼ s if r ∨ s = s."""
        return max(r, s, key=int) if self.is_nat else r if r == s else "ω"

    def compare_coeffects(self, stated: Graded, due: Graded) -> None:
        for x, (_, r) in due.items():
            need(stated[x][1] == r, "grade", x, stated[x][1], r)

    def t_const(self, c: L) -> tuple[Graded, Term]:
        """∅ ⊢ n : int"""
        return {}, self.terms.make("int")

    def t_var(self, c: L) -> tuple[Graded, Term]:
        """0 × Γ + x :1 T ⊢ x : T"""
        t = variable_type(c)
        return {c.term.labels[0]: (t, "1")}, t

    def t_sub(self, c: L, t: L) -> tuple[Graded, Term]:
        """Γ ⊢ t : T,  Γ′ ≼ Γ  ⟹  Γ′ ⊢ t : T"""
        raised = dict(t.context)
        for x, (u, high) in c.context.items():
            u, low = raised.get(x, (u, "0"))
            need(self.join(low, high) == high, "order", x, low, high)
            raised[x] = (u, high)
        return raised, t.type

    def t_abs(self, c: L, t: L) -> tuple[Graded, Term]:
        """Γ, x :r T₁ ⊢ t : T₂  ⟹  Γ ⊢ λx:T₁. t : T₁ -{r}-> T₂"""
        (x,), declared, rest = c.term.labels, c.term.parts[0], dict(t.context)
        u, r = rest.pop(x, (declared, "0"))
        need(u is declared, "binder", x, u, declared)
        return rest, self.terms.make("arrow", [r], [declared, t.type])

    def t_app(self, c: L, function: L, argument: L) -> tuple[Graded, Term]:
        """Γ₁ ⊢ t₁ : T₂ -{r}-> T₁,  Γ₂ ⊢ t₂ : T₂  ⟹  Γ₁ + r × Γ₂ ⊢ t₁ t₂ : T₁.  By value, r ∨ 1"""
        need(function.type.kind == "arrow", "sort", "", function.type, "a function's type")
        (r,), (parameter, result) = function.type.labels, function.type.parts
        have_types([function, argument], [function.type, parameter])
        r, summed = self.join(r, "1") if self.by_value else r, dict(function.context)
        for x, (t, s) in argument.context.items():
            u, own = summed.get(x, (t, "0"))
            need(t is u, "sum", x, u, t)
            summed[x] = (t, self.add(own, self.multiply(r, s)))
        return summed, result
