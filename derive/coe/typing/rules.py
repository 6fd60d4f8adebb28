"""The typing rules for expressions, one function each, to be read beside the paper's figures.

A rule makes a node from premises that already have the right types; `infer.py` decides which rule
to use. Each takes first the `Calculation` of its derivation. The docstrings draw the rules of the
system with modifiers: the sharing system has + for ⊕, and no modifiers.
"""

from collections.abc import Sequence

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import BOOL, INT, NULL, VOID, Type
from derive.coe.typing import conditions as side
from derive.coe.typing import diagnostics
from derive.coe.typing.calculation import Calculation
from derive.coe.typing.class_table import MethodInfo
from derive.coe.typing.judgement import Gamma, Node
from derive.coe.typing.sharing import linked_to_result
from derive.coe.typing.signatures import Signature, method_type
from derive.core.context import EMPTY, Context
from derive.core.derivation import Condition, Judgement, Sealing
from derive.core.links import NO_LINKS, RESULT, Links

ARITHMETIC = ("+", "-", "*")
LOGIC = ("&&", "||", "!")
EQUALITY = ("==", "!=")


def t_var(c: Calculation, e: s.Var, t: Type) -> Node:
    """
    ──────────────────
    x :{res} T ⊢ x : T
    """
    gamma = Context({e.name: t}, {e.name: RESULT} if c.has_links else {})
    return c.conclude("t-var", Judgement(gamma, e, t), (), e.span)


def t_const(c: Calculation, e: s.Const) -> Node:
    """
    ──────────
    ∅ ⊢ k : Pₖ
    """
    return c.conclude("t-const", Judgement(EMPTY, e, type_of_constant(e)), (), e.span)


def t_field_access(c: Calculation, e: s.FieldAccess, receiver: Node, fields: side.Fields) -> Node:
    """
       Γ ⊢ e : C^m
    ────────────────  fields(C) = T₁ f₁; … Tₙ fₙ;
    Γ ⊢ e.fᵢ : Tᵢ[m]
    """
    t = fields.types[e.field.text].through(receiver.type)
    judgement = Judgement(receiver.context, e, t)
    return c.conclude("t-field-access", judgement, (receiver,), e.span, fields)


def t_field_assign(
    c: Calculation, e: s.FieldAssign, receiver: Node, value: Node, fields: side.Fields
) -> Node:
    """
    Γ ⊢ e : C^mut    Δ ⊢ e′ : Tᵢ
    ────────────────────────────  fields(C) = T₁ f₁; … Tₙ fₙ;
       Γ ⊕ Δ ⊢ e.fᵢ = e′ : Tᵢ
    """
    gamma = c.plus((receiver.context, value.context))
    judgement = Judgement(gamma, e, fields.types[e.field.text])
    return c.conclude("t-field-assign", judgement, (receiver, value), e.span, fields)


def t_new(c: Calculation, e: s.New, args: tuple[Node, ...], fields: side.Fields) -> Node:
    """
             Γᵢ ⊢ eᵢ : Tᵢ   ∀i ∈ 1..n
    ────────────────────────────────────────  fields(C) = T₁ f₁; … Tₙ fₙ;
    Γ₁ ⊕ … ⊕ Γₙ ⊢ new C(e₁, …, eₙ) : C^mut
    """
    gamma = c.plus([arg.context for arg in args])
    return c.conclude("t-new", Judgement(gamma, e, Type(fields.cls, "mut")), args, e.span, fields)


def t_invk(
    c: Calculation, e: s.Call, args: tuple[Node, ...], method: MethodInfo, signature: Signature
) -> Node:
    """
           Γ₀ ⊢ e₀ : C^m    Γᵢ ⊢ eᵢ : Tᵢ   ∀i ∈ 1..n               mtype(C, m) ≡fr
    ─────────────────────────────────────────────────────────────    m^X₀, T₁^X₁ … Tₙ^Xₙ → T
    (X₀ ∪ {ℓ₀}) × Γ₀ ⊕ … ⊕ (Xₙ ∪ {ℓₙ}) × Γₙ ⊢ e₀.m(e₁, …, eₙ) : T  ℓ₀, …, ℓₙ fresh

    Our t-static is the same without the receiver.
    """
    mtype = method_type(c, method, signature)
    scalars = mtype.coeffects or (NO_LINKS,) * len(args)
    gamma = c.plus([c.times(x, a.context, c.fresh()) for x, a in zip(scalars, args, strict=True)])
    rule = "t-invk" if mtype.has_receiver else "t-static"
    judgement = Judgement(gamma, e, method.result)
    return c.conclude(rule, judgement, args, e.span, side.MType(method.key, mtype))


def t_block(c: Calculation, e: s.Block, init: Node, body: Node) -> Node:
    """
       Γ ⊢ e : T    Γ′, x :X T ⊢ e′ : T′
    ────────────────────────────────────────  ℓ fresh
    (X ∪ {ℓ}) × Γ ⊕ Γ′ ⊢ {T x = e; e′} : T′
    """
    x = e.local.name.text if e.local else None
    scalar = body.context.coeffects.get(x, NO_LINKS) if x else NO_LINKS
    gamma = c.plus((c.times(scalar, init.context, c.fresh()), body.context.without(x)))
    return c.conclude("t-block", Judgement(gamma, e, body.type), (init, body), e.span)


def t_imm(c: Calculation, premise: Node) -> Node:
    """
       Γ ⊢ e : T
    ───────────────  ℓ fresh;  T = P or T = C^imm
    {ℓ} × Γ ⊢ e : T

    The sharing system has this rule for T = P alone, as t-prim.
    """
    rule = "t-imm" if c.has_modifiers else "t-prim"
    return _again(c, rule, premise, c.times(c.fresh(), premise.context), premise.type)


def t_sub(c: Calculation, premise: Node, t: Type) -> Node:
    """
    Γ ⊢ e : T′
    ──────────  T′ ≤ T
    Γ ⊢ e : T
    """
    return _again(c, "t-sub", premise, premise.context, t, side.Subtype(premise.type, t))


def t_prom(c: Calculation, premise: Node, *, refused: bool = False) -> Node:
    """
        Γ ⊢ e : C^m
    ──────────────────────  mut ≤ m;  σ fresh
    Γ[σ] ⊢ e : C^m[caps]

    A `refused` promotion seals nothing, so that its failure does not spread.
    """
    gamma, seal = premise.context, c.seal()
    if not refused:
        sealed = tuple(x for x in linked_to_result(gamma) if gamma.types[x].modifier == "mut")
        types = dict(gamma.types) | {x: gamma.types[x].at("seal", seal) for x in sealed}
        before = premise.premises[0].context if premise.rule == "t-share" else gamma
        direct = set(linked_to_result(before))
        by_memory = tuple(x for x in sealed if x not in direct)
        gamma = Context(types, gamma.coeffects) if sealed else gamma
        c.steps.append(Sealing(seal, premise.context, gamma, sealed, by_memory))
    t = premise.type.at("caps" if premise.type.modifier == "mut" else "imm")
    return _again(
        c, "t-prom", premise, gamma, t, side.Promotable(premise.type), side.FreshSeal(seal)
    )


def t_recov_iso(c: Calculation, premise: Node) -> Node:
    """
    Γ ⊢ e : C^mut
    ──────────────  IsoOrImm(Γ)
    Γ ⊢ e : C^caps
    """
    t = premise.type.at("caps")
    return _again(c, "t-recov-iso", premise, premise.context, t, side.IsoOrImm(premise.context))


def t_recov_imm(c: Calculation, premise: Node) -> Node:
    """
    Γ ⊢ e : C^read
    ──────────────  IsoOrImm(Γ)
    Γ ⊢ e : C^imm
    """
    t = premise.type.at("imm")
    return _again(c, "t-recov-imm", premise, premise.context, t, side.IsoOrImm(premise.context))


# The rules from here on are ours, not the paper's.


def t_null(c: Calculation, e: s.Null) -> Node:
    """
    ───────────────
    ∅ ⊢ null : null
    """
    return c.conclude("t-null", Judgement(EMPTY, e, NULL), (), e.span)


def t_op(c: Calculation, e: s.Op, args: tuple[Node, ...]) -> Node:
    """
        Γᵢ ⊢ eᵢ : P   ∀i ∈ 1..n
    ─────────────────────────────────  op : P … P → P′
    Γ₁ ⊕ … ⊕ Γₙ ⊢ op(e₁, …, eₙ) : P′
    """
    gamma = c.plus([arg.context for arg in args])
    t = INT if e.operator in ARITHMETIC else BOOL
    return c.conclude("t-op", Judgement(gamma, e, t), args, e.span)


def t_eq(c: Calculation, e: s.Op, args: tuple[Node, ...]) -> Node:
    """
        Γ₁ ⊢ e₁ : T₁    Γ₂ ⊢ e₂ : T₂
    ───────────────────────────────────────  T₁ and T₂ have an upper bound;  ℓ₁, ℓ₂ fresh
    {ℓ₁} × Γ₁ ⊕ {ℓ₂} × Γ₂ ⊢ e₁ == e₂ : bool
    """
    gamma = c.plus([c.times(c.fresh(), arg.context) for arg in args])
    return c.conclude("t-eq", Judgement(gamma, e, BOOL), args, e.span)


def t_if(c: Calculation, e: s.If, test: Node, then: Node, otherwise: Node) -> Node:
    """
    Γ ⊢ e : bool    Γ₁ ⊢ e₁ : T    Γ₂ ⊢ e₂ : T
    ──────────────────────────────────────────
      Γ ⊕ (Γ₁ + Γ₂) ⊢ if (e) e₁ else e₂ : T
    """
    gamma = c.plus((test.context, c.plus((then.context, otherwise.context), linear=False)))
    return c.conclude("t-if", Judgement(gamma, e, then.type), (test, then, otherwise), e.span)


def t_if_void(c: Calculation, e: s.If, test: Node, branches: tuple[Node, ...]) -> Node:
    """
           Γ ⊢ e : bool    Γ₁ ⊢ e₁ : T₁    Γ₂ ⊢ e₂ : T₂
    ──────────────────────────────────────────────────────  ℓ₁, ℓ₂ fresh;  e₂ is optional
    Γ ⊕ ({ℓ₁} × Γ₁ + {ℓ₂} × Γ₂) ⊢ if (e) e₁ else e₂ : void
    """
    either = c.plus([c.times(c.fresh(), branch.context) for branch in branches], linear=False)
    gamma = c.plus((test.context, either))
    return c.conclude("t-if-void", Judgement(gamma, e, VOID), (test, *branches), e.span)


def t_while(c: Calculation, e: s.While, test: Node, body: Node) -> Node:
    """
        Γ ⊢ e : bool    Δ ⊢ e′ : T
    ──────────────────────────────────  ℓ fresh;  no caps or σ in Γ or Δ
    Γ ⊕ {ℓ} × Δ ⊢ while (e) e′ : void
    """
    gamma = c.plus((test.context, c.times(c.fresh(), body.context)))
    conditions = (side.NoCapsules(),) if c.has_modifiers else ()
    node = c.conclude("t-while", Judgement(gamma, e, VOID), (test, body), e.span, *conditions)
    capsule = next((x for x, t in gamma.types.items() if t.is_linear), None)
    return node.failed(diagnostics.used_in_loop(capsule, node)) if capsule else node


def t_return(c: Calculation, e: s.Return, value: Node | None) -> Node:
    """
       Γ ⊢ e : T
    ────────────────    ─────────────────
    Γ ⊢ return e : T    ∅ ⊢ return : void
    """
    judgement = Judgement(value.context, e, value.type) if value else Judgement(EMPTY, e, VOID)
    return c.conclude("t-return", judgement, (value,) if value else (), e.span)


def t_discard(c: Calculation, premise: Node) -> Node:
    """
        Γ ⊢ e : T
    ──────────────────  ℓ fresh
    {ℓ} × Γ ⊢ e : void
    """
    return _again(c, "t-discard", premise, c.times(c.fresh(), premise.context), VOID)


def t_share(c: Calculation, premise: Node, groups: Sequence[Sequence[str]]) -> Node:
    """
      Γ ⊢ e : T
    ─────────────  Δ gives a fresh link to each group of references that share in memory
    Γ + Δ ⊢ e : T
    """
    coeffects = {x: link for group in groups for link in [c.fresh()] for x in group}
    delta = Context({x: premise.context.types[x] for x in coeffects}, coeffects)
    gamma = c.plus((premise.context, delta), linear=False)
    shared = side.SharedInMemory(tuple(map(tuple, groups)))
    return _again(c, "t-share", premise, gamma, premise.type, shared)


def t_meth(c: Calculation, body: Node, method: MethodInfo, signature: Signature) -> Node:
    """
    this :X′₀ C^m, x₁ :X′₁ T₁, …, xₙ :X′ₙ Tₙ ⊢ e : T    X′ᵢ = X′ⱼ ≠ ∅ implies Xᵢ = Xⱼ ≠ ∅
    ────────────────────────────────────────────────    res ∈ X′ᵢ implies res ∈ Xᵢ
         ⊢ C.m : m^X₀, T₁^X₁ … Tₙ^Xₙ → T
    """
    mtype = method_type(c, method, signature, like=body.context)
    judgement: Judgement[Type, Links] = Judgement(None, side.MethodName(method.key), mtype)
    conditions = (side.Coherent(),) if c.has_links else ()
    return c.conclude("t-meth", judgement, (body,), method.declaration.head, *conditions)


def type_of_constant(e: s.Const) -> Type:
    return VOID if e.value is None else BOOL if isinstance(e.value, bool) else INT


def _again(
    c: Calculation, rule: str, premise: Node, gamma: Gamma, t: Type, *conditions: Condition
) -> Node:
    """The conclusion of a rule that is not directed by syntax: its subject is its premise's."""
    judgement = Judgement(gamma, premise.conclusion.subject, t)
    return c.conclude(rule, judgement, (premise,), premise.span, *conditions)
