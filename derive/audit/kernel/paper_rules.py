"""The paper's rules for the Java-like calculus.

Each is a function of the class table `d`, the claim `c` and the premises, and returns the context
and the type of the conclusion. Above it stands its row in the table of rules. Before it is called,
the premises are known to be about the right terms, and to have the row's `premise_types`.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import partial

from derive.audit.kernel.contexts import RES, Context, J, fresh, oplus, plus, total, unlinked
from derive.audit.kernel.declarations import EVERY_SYSTEM, WITH_MODIFIERS, Declarations, Method
from derive.audit.kernel.errors import (
    NotAssignable,
    NotInMemory,
    NotSubtype,
    Unrecoverable,
    Unsealable,
    WrongArity,
    WrongBinder,
    WrongSort,
)
from derive.audit.kernel.modifiers import (
    ANY,
    BOOL,
    BOTTOM,
    DROPPED,
    INT,
    NO_TYPE,
    NULL,
    PRIMITIVES,
    SEAL,
    VOID,
    Type,
    subtype,
    through,
)
from derive.audit.kernel.proofs import (
    RuleTable,
    link_per_premise,
    no_links,
    one_link,
    variable_type,
)
from derive.audit.kernel.terms import Term

Gives = tuple[Context, Type]
Types = Sequence[Type]

PAPER_RULES = RuleTable()
paper_rule = partial(PAPER_RULES.define, origin="paper", systems=EVERY_SYSTEM)


# Expressions


@paper_rule(kinds=("var",), premise_types=None, fresh_links=no_links)
def t_var(d: Declarations, c: J) -> Gives:
    """
    ──────────────────
    x :{res} T ⊢ x : T
    """
    t = d.known(variable_type(c))
    return {c.term.labels[0]: (t, RES)}, t


@paper_rule(kinds=("const",), premise_types=None, fresh_links=no_links)
def t_const(d: Declarations, c: J) -> Gives:
    """
    ──────────
    ∅ ⊢ k : Pₖ
    """
    (k,) = c.term.labels
    if k in ("true", "false"):
        return {}, BOOL
    return {}, VOID if k == "{}" else INT


@paper_rule(kinds=("field",), premise_types=None, fresh_links=no_links)
def t_field_access(d: Declarations, c: J, e: J) -> Gives:
    """
       Γ ⊢ e : Cᵐ
    ────────────────  Tᵢ fᵢ is a field of C
    Γ ⊢ e.fᵢ : Tᵢ[m]
    """
    return e.context, through(d.field(e.type, c.term.labels[0]), e.type.modifier)


def receiver_and_field(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    return [Type(found[0].name, "mut"), d.field(found[0], term.labels[0])]


@paper_rule(kinds=("assign",), premise_types=receiver_and_field, fresh_links=no_links)
def t_field_assign(d: Declarations, c: J, e: J, value: J) -> Gives:
    """
    Γ ⊢ e : C mut    Δ ⊢ e′ : Tᵢ
    ────────────────────────────  Tᵢ fᵢ is a field of C
       Γ ⊕ Δ ⊢ e.fᵢ = e′ : Tᵢ
    """
    return oplus(e.context, value.context), value.type


def one_each(name: str, term: Term, types: Iterable[Type]) -> Types:
    """The types, if the term has a part for each."""
    needed = list(types)
    if len(term.parts) != len(needed):
        raise WrongArity(name, len(term.parts), len(needed))
    return needed


def field_types(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    (name,) = term.labels
    return one_each(name, term, d.fields_of(Type(name, "mut")).values())


@paper_rule(kinds=("new",), premise_types=field_types, fresh_links=no_links)
def t_new(d: Declarations, c: J, *arguments: J) -> Gives:
    """
                 Γᵢ ⊢ eᵢ : Tᵢ
    ──────────────────────────────────────  the fields of C have the types T₁, …, Tₙ
    Γ₁ ⊕ … ⊕ Γₙ ⊢ new C(e₁, …, eₙ) : C mut
    """
    return oplus(*[e.context for e in arguments]), Type(c.term.labels[0], "mut")


def parameter_types(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    name = f"{found[0].name}.{term.labels[0]}" if term.kind == "call" else term.labels[0]
    return one_each(name, term, d.method(name).parameters.values())


@paper_rule(kinds=("call",), premise_types=parameter_types, fresh_links=link_per_premise)
def t_invk(d: Declarations, c: J, receiver: J, *arguments: J) -> Gives:
    """
                   Γᵢ ⊢ eᵢ : Tᵢ                 m has the type T₀^X₀, …, Tₙ^Xₙ → T,
    ─────────────────────────────────────────  with its links renamed afresh
    ⊕ᵢ (Xᵢ ∪ {ℓᵢ}) × Γᵢ ⊢ e₀.m(e₁, …, eₙ) : T   ℓ₀, …, ℓₙ fresh
    """
    method = d.method(f"{receiver.type.name}.{c.term.labels[0]}")
    return invocation(method, (receiver, *arguments))


def invocation(m: Method, arguments: Sequence[J]) -> Gives:
    scalars = [m.signature[x][1] if x in m.signature else fresh() for x in m.parameters]
    products = zip(scalars, [e.context for e in arguments], strict=True)
    return total(products, linear=True), m.returns


def initialiser_type(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    return [d.declared(term.labels[0]) if term.bound else DROPPED, ANY]


@paper_rule(
    kinds=("let", "seq", "for", "held"), premise_types=initialiser_type, fresh_links=one_link
)
def t_block(d: Declarations, c: J, e: J, body: J) -> Gives:
    """
       Γ ⊢ e : T    Γ′, x :X T ⊢ e′ : T′
    ───────────────────────────────────────  ℓ fresh
    (X ∪ {ℓ}) × Γ ⊕ Γ′ ⊢ {T x = e; e′} : T′
    """
    x, rest = c.term.bound, dict(body.context)
    scalar = fresh()
    if x is not None and x in rest:
        t, link = rest.pop(x)
        if t != e.type:
            raise WrongBinder(x, t, e.type)
        scalar = RES if link == RES else (1, link)  # as `total` names a link of its operand 1
    return total([(scalar, e.context), (RES, rest)], linear=True), body.type


# Rules that keep the expression

keeping_rule = partial(paper_rule, kinds=(), premise_types=None)


@keeping_rule(effect="subsumes", fresh_links=no_links)
def t_sub(d: Declarations, c: J, e: J) -> Gives:
    """
    Γ ⊢ e : T′
    ──────────  T′ ≤ T
    Γ ⊢ e : T
    """
    if not subtype(e.type, c.type):
        raise NotSubtype(e.type, c.type)
    return e.context, c.type if c.type in (NULL, BOTTOM) else d.known(c.type)


@keeping_rule(systems=("sharing",), effect="unlinks", fresh_links=one_link)
def t_prim(d: Declarations, c: J, e: J) -> Gives:
    """
       Γ ⊢ e : P
    ───────────────  ℓ fresh
    {ℓ} × Γ ⊢ e : P
    """
    if e.type.name not in PRIMITIVES:
        raise WrongSort(e.type, "primitive")
    return unlinked(e.context), e.type


@keeping_rule(systems=WITH_MODIFIERS, effect="unlinks", fresh_links=one_link)
def t_imm(d: Declarations, c: J, e: J) -> Gives:
    """
       Γ ⊢ e : T      T is primitive or imm
    ───────────────
    {ℓ} × Γ ⊢ e : T   ℓ fresh
    """
    if e.type.name not in PRIMITIVES and e.type.modifier != "imm":
        raise WrongSort(e.type, "primitive or imm")
    return unlinked(e.context), e.type


@keeping_rule(systems=("modifiers",), effect="promotes", fresh_links=no_links)
def t_prom(d: Declarations, c: J, e: J) -> Gives:
    """
         Γ ⊢ e : Cᵐ        mut ≤ m
    ────────────────────
    Γ[σ] ⊢ e : C m[caps]   σ fresh
    """
    if e.type.modifier not in ("mut", "read"):
        raise WrongSort(e.type, "mut or read")
    sealed = dict(e.context)
    for x, (t, link) in e.context.items():
        if link == RES:
            if t.modifier == "read":  # read[σ] is undefined
                raise Unsealable(x)
            sealed[x] = (through(t, SEAL), link)
    return sealed, Type(e.type.name, "caps" if e.type.modifier == "mut" else "imm")


@keeping_rule(systems=("recovery",), effect="promotes", fresh_links=no_links)
def t_recov_iso(d: Declarations, c: J, e: J) -> Gives:
    """
    Γ ⊢ e : C mut
    ──────────────  IsoOrImm(Γ)
    Γ ⊢ e : C caps
    """
    return recovered(e, "mut", "caps")


@keeping_rule(systems=("recovery",), effect="promotes", fresh_links=no_links)
def t_recov_imm(d: Declarations, c: J, e: J) -> Gives:
    """
    Γ ⊢ e : C read
    ──────────────  IsoOrImm(Γ)
    Γ ⊢ e : C imm
    """
    return recovered(e, "read", "imm")


def recovered(e: J, before: str, after: str) -> Gives:
    if e.type.modifier != before:
        raise WrongSort(e.type, before)
    for x, (t, _) in e.context.items():
        if t.modifier not in ("", "caps", "imm"):
            raise Unrecoverable(x)
    return e.context, Type(e.type.name, after)


# Configurations and memories


@paper_rule(kinds=("conf",), premise_types=None, fresh_links=no_links)
def t_conf(d: Declarations, c: J, e: J, memory: J) -> Gives:
    """
    Δ ⊢ e : T    Γ ⊢ μ   dom Δ ⊆ dom Γ
    ──────────────────
     Δ + Γ ⊢ e|μ : T     e assigns no reference, which is our condition
    """
    for x in e.context:
        if x not in memory.context:
            raise NotInMemory(x)
    if assigned := d.terms.assigned(e.term):
        raise NotAssignable(min(assigned), "a reference of the memory")
    return plus(e.context, memory.context), e.type


@paper_rule(kinds=("memory",), premise_types=None, fresh_links=link_per_premise)
def t_mem(d: Declarations, c: J, *objects: J) -> Gives:
    """
                       Γᵢ ⊩ μ(xᵢ) : Tᵢ                     ℓ₁, …, ℓₙ fresh
    ────────────────────────────────────────────────────
    (x₁ :{ℓ₁} T₁, …, xₙ :{ℓₙ} Tₙ) + Σᵢ {ℓᵢ} × Γᵢ ⊢ μ       dom Γᵢ ⊆ dom μ

    The paper assumes the last condition, and does not print it.
    """
    products: list[tuple[Hashable, Context]] = []
    for x, o in zip(c.term.labels, objects, strict=True):
        link = fresh()
        products += [(link, {x: (o.type, RES)}), (link, o.context)]
    context = total(products, linear=False)
    if dangling := context.keys() - c.term.labels:
        raise NotInMemory(min(dangling))
    return context, NO_TYPE


def in_memory(d: Declarations, t: Type, *modifiers: str) -> Type:
    """`t`, if it has one of the modifiers."""
    if t.modifier not in modifiers:
        raise WrongSort(t, " or ".join(modifiers))
    return d.known(t)


def object_type(d: Declarations, term: Term, claimed: Type) -> Type:
    modifier = claimed.modifier if d.has_modifiers else "mut"
    return in_memory(d, Type(term.labels[0], modifier), "mut", "imm", SEAL)


def stored_types(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    modifier = object_type(d, term, claimed).modifier
    return [through(t, modifier) for t in field_types(d, term, found, claimed)]


@paper_rule(kinds=("object",), premise_types=stored_types, fresh_links=no_links)
def t_obj(d: Declarations, c: J, *values: J) -> Gives:
    """
             Γᵢ ⊩ vᵢ : Tᵢ[m]
    ────────────────────────────────  the fields of C have the types T₁, …, Tₙ
    Γ₁ + … + Γₙ ⊩ [v₁, …, vₙ]^C : Cᵐ
    """
    return plus(*[v.context for v in values]), object_type(d, c.term, c.type)


stored_rule = partial(paper_rule, systems=WITH_MODIFIERS, premise_types=None, stored=True)


@stored_rule(kinds=("var",), fresh_links=no_links)
def t_ref(d: Declarations, c: J) -> Gives:
    """
    ────────────────────  m = mut or m = σ
    x :{res} Cᵐ ⊩ x : Cᵐ
    """
    t = in_memory(d, variable_type(c), "mut", SEAL)
    return {c.term.labels[0]: (t, RES)}, t


@stored_rule(kinds=("var",), fresh_links=one_link)
def t_imm_ref(d: Declarations, c: J) -> Gives:
    """
    ────────────────────────  ℓ fresh
    x :{ℓ} C imm ⊩ x : C imm
    """
    t = in_memory(d, variable_type(c), "imm")
    return unlinked({c.term.labels[0]: (t, RES)}), t


@stored_rule(kinds=("const",), fresh_links=no_links)
def t_mem_const(d: Declarations, c: J) -> Gives:
    """
    ──────────
    ∅ ⊩ k : Pₖ
    """
    return t_const(d, c)
