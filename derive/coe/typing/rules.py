"""The typing rules for expressions, one function each, to be read beside the paper's figures.

A rule makes a node from premises that already have the right types; `infer.py` decides which rule
to use. Each takes first the `Calculation` of its derivation. The docstrings draw the rules of the
system with modifiers: the sharing system has + for ⊕, and no modifiers. The table of all the
rules is at the end.
"""

from collections.abc import Callable, Sequence
from typing import Final, Literal, TypeAlias

from msgspec import Struct

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import BOOL, INT, NOTHING, NULL, VOID, Type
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
    return c.conclude("t-var", Judgement(_result(c, e.name, t), e, t), (), e.span)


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
    return _repeated(c, "t-while", e, test, body, VOID)


def t_loop(c: Calculation, e: s.While, test: Node, body: Node) -> Node:
    """
      Γ ⊢ true : bool    Δ ⊢ e : T
    ─────────────────────────────────  ℓ fresh;  no caps or σ in Γ or Δ
    Γ ⊕ {ℓ} × Δ ⊢ while (true) e : ⊥
    """
    return _repeated(c, "t-loop", e, test, body, NOTHING)


def t_var_assign(c: Calculation, e: s.Assign, value: Node, t: Type) -> Node:
    """
            Γ ⊢ e : T
    ──────────────────────────  T is not caps;  x is neither this nor a reference
    x :{res} T ⊕ Γ ⊢ x = e : T
    """
    # Assigning a capsule is an error of its own, which is not to be called a second use as well.
    gamma = c.plus((_result(c, e.target.name, t), value.context), linear=not t.is_linear)
    return c.conclude("t-var-assign", Judgement(gamma, e, t), (value,), e.span)


def t_return(c: Calculation, e: s.Return, value: Node | None) -> Node:
    """
       Γ ⊢ e : T
    ────────────────    ─────────────────
    Γ ⊢ return e : T    ∅ ⊢ return : void
    """
    judgement = Judgement(value.context, e, value.type) if value else Judgement(EMPTY, e, VOID)
    return c.conclude("t-return", judgement, (value,) if value else (), e.span)


def t_jump(c: Calculation, e: s.Jump, values: tuple[Node, ...], result: Type) -> Node:
    """
                   Γ ⊢ e : R
    ─────────────────────────────────────────  ℓ fresh;  e is optional if R is void
    {ℓ} × (return :{res} R ⊕ Γ) ⊢ return e : ⊥
    """
    returned = c.plus([_result(c, s.RETURN, result), *(value.context for value in values)])
    return c.conclude("t-jump", Judgement(c.times(c.fresh(), returned), e, NOTHING), values, e.span)


def t_frame(c: Calculation, e: s.ReturnFrame, body: Node, result: Type) -> Node:
    """
    Γ ⊢ e : R    Γ′, return :X R = return :{res} R ⊕ Γ
    ──────────────────────────────────────────────────  R is not caps or imm
                 Γ′ ⊢ {R return; e} : R
    """
    gamma = c.plus((_result(c, s.RETURN, result), body.context)).without(s.RETURN)
    return c.conclude("t-frame", Judgement(gamma, e, result), (body,), e.span)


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


def _result(c: Calculation, x: str, t: Type) -> Gamma:
    """x :{res} T"""
    return Context({x: t}, {x: RESULT} if c.has_links else {})


def _repeated(c: Calculation, rule: str, e: s.While, test: Node, body: Node, t: Type) -> Node:
    gamma = c.plus((test.context, c.times(c.fresh(), body.context)))
    conditions = (side.NoCapsules(),) if c.has_modifiers else ()
    node = c.conclude(rule, Judgement(gamma, e, t), (test, body), e.span, *conditions)
    capsule = next((x for x, u in gamma.types.items() if u.is_linear), None)
    return node.failed(diagnostics.used_in_loop(capsule, node)) if capsule else node


def _again(
    c: Calculation, rule: str, premise: Node, gamma: Gamma, t: Type, *conditions: Condition
) -> Node:
    """The conclusion of a rule that is not directed by syntax: its subject is its premise's."""
    judgement = Judgement(gamma, premise.conclusion.subject, t)
    return c.conclude(rule, judgement, (premise,), premise.span, *conditions)


# What a rule asks of a premise: to be checked against a type, to be discarded, or nothing.
Premise: TypeAlias = Type | Literal["discarded", "any"]


class TypingRule(Struct, frozen=True):
    """A row of the table of rules.

    A rule whose `premises` are the same at every use needs no code but its function, `apply`: the
    type checker, the reader of certificates and `why` all work from the row. The other rules take
    types from declarations or from their place, and `infer.py` has a method for each.
    """

    name: str
    origin: Literal["paper", "ours"]
    kinds: tuple[str, ...] = ()  # of the subjects that it types; none if it keeps its premise's
    fresh: bool = False  # whether it makes fresh links
    premises: tuple[Premise, ...] | None = None
    apply: Callable[..., Node] | None = None
    node: type[s.Term] | None = None  # the terms that the type checker uses `apply` for


def _fixed(
    name: str,
    origin: Literal["paper", "ours"],
    node: type[s.Term],
    apply: Callable[..., Node],
    *premises: Premise,
    fresh: bool = False,
) -> TypingRule:
    kinds = tuple(construct.kind for construct in s.CONSTRUCTS if construct.node is node)
    return TypingRule(name, origin, kinds, fresh, premises, apply, node)


_TABLE = (
    TypingRule("t-var", "paper", ("var",)),
    _fixed("t-const", "paper", s.Const, t_const),
    TypingRule("t-field-access", "paper", ("field",)),
    TypingRule("t-field-assign", "paper", ("assign",)),
    TypingRule("t-new", "paper", ("new",)),
    TypingRule("t-invk", "paper", ("call",), fresh=True),
    TypingRule("t-block", "paper", ("let", "seq", "for", "held"), fresh=True, apply=t_block),
    TypingRule("t-prim", "paper", fresh=True, apply=t_imm),
    TypingRule("t-imm", "paper", fresh=True, apply=t_imm),
    TypingRule("t-sub", "paper"),
    TypingRule("t-prom", "paper", apply=t_prom),
    TypingRule("t-recov-iso", "paper", apply=t_recov_iso),
    TypingRule("t-recov-imm", "paper", apply=t_recov_imm),
    TypingRule("t-conf", "paper", ("conf",)),
    TypingRule("t-mem", "paper", ("memory",), fresh=True),
    TypingRule("t-obj", "paper", ("object",)),
    TypingRule("t-ref", "paper", ("var",)),
    TypingRule("t-imm-ref", "paper", ("var",), fresh=True),
    TypingRule("t-mem-const", "paper", ("const",)),
    TypingRule("t-mem-null", "ours", ("null",)),
    _fixed("t-null", "ours", s.Null, t_null),
    TypingRule("t-static", "ours", ("static",), fresh=True),
    TypingRule("t-op", "ours", ("op",)),
    TypingRule("t-eq", "ours", ("op",), fresh=True),
    TypingRule("t-if", "ours", ("if",), apply=t_if),
    TypingRule("t-if-void", "ours", ("if",), fresh=True),
    _fixed("t-while", "ours", s.While, t_while, BOOL, "discarded", fresh=True),
    _fixed("t-loop", "ours", s.Loop, t_loop, BOOL, "discarded", fresh=True),
    TypingRule("t-var-assign", "ours", ("set",)),
    TypingRule("t-return", "ours", ("return",)),
    TypingRule("t-jump", "ours", ("jump",), fresh=True),
    TypingRule("t-frame", "ours", ("frame",)),
    TypingRule("t-discard", "ours", fresh=True, apply=t_discard),
    TypingRule("t-share", "ours", fresh=True),
    TypingRule("t-meth", "ours", ("method",)),
)
RULES: Final = {rule.name: rule for rule in _TABLE}
FIXED: Final = {rule.node: rule for rule in _TABLE if rule.node}
