"""Our rules, for what the paper assumes and gives no rule for. They have the form of the paper's.

Where two rules type one term, the language uses the last that may stand in its place.
"""

from functools import partial

from derive.audit.kernel.contexts import (
    RES,
    J,
    fresh,
    joined,
    oplus,
    oversharing,
    plus,
    total,
    unlinked,
)
from derive.audit.kernel.declarations import EVERY_SYSTEM, WITH_MODIFIERS, Declarations
from derive.audit.kernel.errors import (
    ExceedsSignature,
    Incomparable,
    NotAssignable,
    NotDiscarded,
    NotInFrame,
    NotInTail,
    UnknownParameter,
    UsedInLoop,
    WrongBinder,
    WrongSort,
)
from derive.audit.kernel.modifiers import (
    ANY,
    BOOL,
    BOTTOM,
    DROPPED,
    INT,
    LINEAR,
    NO_TYPE,
    NULL,
    SEAL,
    VOID,
    Type,
    upper_bound,
)
from derive.audit.kernel.paper_rules import (
    Gives,
    Types,
    in_memory,
    invocation,
    parameter_types,
)
from derive.audit.kernel.proofs import RuleTable, link_per_premise, no_links, one_link
from derive.audit.kernel.terms import Place, Term

ADDED_RULES = RuleTable()
our_rule = partial(ADDED_RULES.define, origin="ours", systems=EVERY_SYSTEM)

# For an operator with so many operands: their type, and that of the result.
OPERATORS = {("!", 1): (BOOL, BOOL), ("-", 1): (INT, INT)}
OPERATORS |= {(op, 2): (INT, INT) for op in ("+", "-", "*")}
OPERATORS |= {(op, 2): (INT, BOOL) for op in ("<", "<=", ">", ">=")}
OPERATORS |= {(op, 2): (BOOL, BOOL) for op in ("&&", "||")}


@our_rule(kinds=("null",), premise_types=None, fresh_links=no_links)
def t_null(d: Declarations, c: J) -> Gives:
    """
    ───────────────    ─────────────────  which is C without modifiers
    ∅ ⊢ null : null    ∅ ⊢ null : C caps
    """
    least = "caps" if d.has_modifiers else "mut"
    return {}, d.known(c.type) if c.type.modifier == least else NULL


@our_rule(
    kinds=("null",), systems=WITH_MODIFIERS, premise_types=None, fresh_links=no_links, stored=True
)
def t_mem_null(d: Declarations, c: J) -> Gives:
    """
    ─────────────
    ∅ ⊩ null : Cᵐ
    """
    return {}, in_memory(d, c.type, "mut", "imm", SEAL)


@our_rule(kinds=("static",), premise_types=parameter_types, fresh_links=link_per_premise)
def t_static(d: Declarations, c: J, *arguments: J) -> Gives:
    """
                 Γᵢ ⊢ eᵢ : Tᵢ
    ──────────────────────────────────────  as in t-invk
    ⊕ᵢ (Xᵢ ∪ {ℓᵢ}) × Γᵢ ⊢ m(e₁, …, eₙ) : T
    """
    return invocation(d.method(c.term.labels[0]), arguments)


def is_operation(term: Term) -> bool:
    return (term.labels[0], len(term.parts)) in OPERATORS


def operand_types(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    operand, _ = OPERATORS[term.labels[0], len(term.parts)]
    return [operand] * len(term.parts)


@our_rule(kinds=("op",), only_if=is_operation, premise_types=operand_types, fresh_links=no_links)
def t_op(d: Declarations, c: J, *operands: J) -> Gives:
    """
              Γᵢ ⊢ eᵢ : P
    ────────────────────────────────  op : P … P → P′
    Γ₁ ⊕ … ⊕ Γₙ ⊢ op(e₁, …, eₙ) : P′
    """
    _, result = OPERATORS[c.term.labels[0], len(operands)]
    return oplus(*[e.context for e in operands]), result


def is_comparison(term: Term) -> bool:
    return term.labels[0] in ("==", "!=") and len(term.parts) == 2


def all_dropped(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    return [DROPPED] * len(term.parts)


@our_rule(
    kinds=("op",), only_if=is_comparison, premise_types=all_dropped, fresh_links=link_per_premise
)
def t_eq(d: Declarations, c: J, left: J, right: J) -> Gives:
    """
         Γ₁ ⊢ e₁ : T₁    Γ₂ ⊢ e₂ : T₂         T₁ and T₂ have an upper bound
    ───────────────────────────────────────
    {ℓ₁} × Γ₁ ⊕ {ℓ₂} × Γ₂ ⊢ e₁ == e₂ : bool   ℓ₁, ℓ₂ fresh
    """
    if upper_bound(left.type, right.type) is None:
        raise Incomparable(left.type, right.type)
    return oplus(unlinked(left.context), unlinked(right.context)), BOOL


def has_else(term: Term) -> bool:
    return len(term.parts) == 3


def a_test_and_one_type(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    t = upper_bound(found[1], found[2]) or found[1]
    return [BOOL, t, t]


@our_rule(kinds=("if",), only_if=has_else, premise_types=a_test_and_one_type, fresh_links=no_links)
def t_if(d: Declarations, c: J, test: J, one: J, other: J) -> Gives:
    """
    Γ ⊢ e : bool    Γ₁ ⊢ e₁ : T    Γ₂ ⊢ e₂ : T
    ──────────────────────────────────────────
      Γ ⊕ (Γ₁ + Γ₂) ⊢ if (e) e₁ else e₂ : T
    """
    return oplus(test.context, plus(one.context, other.context)), one.type


def a_test_and_statements(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    return [BOOL] + [DROPPED] * (len(term.parts) - 1)


def unused_if_it_has_else(term: Term, place: Place) -> None:
    if has_else(term) and place.value == "used":
        raise NotDiscarded


@our_rule(
    kinds=("if",),
    premise_types=a_test_and_statements,
    fresh_links=lambda premises: premises - 1,
    check_place=unused_if_it_has_else,
)
def t_if_void(d: Declarations, c: J, test: J, *branches: J) -> Gives:
    """
             Γ ⊢ e : bool    Γᵢ ⊢ eᵢ : Tᵢ         the `if` has no `else`, or is discarded
    ───────────────────────────────────────────
    Γ ⊕ Σᵢ {ℓᵢ} × Γᵢ ⊢ if (e) e₁ else e₂ : void   ℓᵢ fresh
    """
    either = total([(fresh(), e.context) for e in branches], linear=False)
    return oplus(test.context, either), VOID


@our_rule(kinds=("while",), premise_types=a_test_and_statements, fresh_links=one_link)
def t_while(d: Declarations, c: J, test: J, body: J) -> Gives:
    """
       Γ ⊢ e : bool    Δ ⊢ e′ : T       nothing in Γ or Δ is caps or sealed
    ─────────────────────────────────
    Γ ⊕ {ℓ} × Δ ⊢ while (e) e′ : void   ℓ fresh
    """
    for x, (t, _) in (*test.context.items(), *body.context.items()):
        if t.modifier in LINEAR:
            raise UsedInLoop(x)
    return oplus(test.context, unlinked(body.context)), VOID


def is_endless(term: Term) -> bool:
    return (term.parts[0].kind, term.parts[0].labels) == ("const", ("true",))


def framed_only(term: Term, place: Place) -> None:
    if not place.frame:
        raise NotInFrame


@our_rule(
    kinds=("while",),
    only_if=is_endless,
    premise_types=a_test_and_statements,
    fresh_links=one_link,
    check_place=framed_only,
    since=2,
)
def t_loop(d: Declarations, c: J, test: J, body: J) -> Gives:
    """
      Γ ⊢ true : bool    Δ ⊢ e : T     in a method that returns early
    ────────────────────────────────
    Γ ⊕ {ℓ} × Δ ⊢ while (true) e : ⊥   otherwise as in t-while
    """
    context, _ = t_while(d, c, test, body)
    return context, BOTTOM


def target_type(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    return [ANY if claimed == NO_TYPE else claimed] * len(term.parts)


@our_rule(kinds=("set",), premise_types=target_type, fresh_links=no_links, since=2)
def t_var_assign(d: Declarations, c: J, e: J) -> Gives:
    """
            Γ ⊢ e : T            T is neither caps nor sealed
    ──────────────────────────
    x :{res} T ⊕ Γ ⊢ x = e : T   x is not this
    """
    (x,) = c.term.labels
    if x == "this":
        raise NotAssignable(x, "the receiver")
    if e.type.modifier in LINEAR:
        raise NotAssignable(x, "a capsule" if e.type.modifier == "caps" else "sealed")
    return oplus({x: (d.known(e.type), RES)}, e.context), e.type


def frame_type(d: Declarations, t: Type) -> Type:
    """`t`, if the variable `return` may have it."""
    if t.modifier not in ("", "mut", "read"):
        raise WrongSort(t, "primitive, mut or read, as the type of `return` must be")
    return d.known(t)


@our_rule(kinds=("jump",), premise_types=target_type, fresh_links=one_link, since=2)
def t_jump(d: Declarations, c: J, e: J | None = None) -> Gives:
    """
                    Γ ⊢ e : R                    ℓ fresh
    ──────────────────────────────────────────
    {ℓ} × (return :{res} R ⊕ Γ) ⊢ return e : ⊥   with no e, Γ is ∅ and R is void
    """
    context, t = (e.context, e.type) if e else ({}, VOID)
    return unlinked(oplus({"return": (frame_type(d, t), RES)}, context)), BOTTOM


def declared_result(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    return [frame_type(d, d.declared(term.labels[0]))]


@our_rule(kinds=("frame",), premise_types=declared_result, fresh_links=no_links, since=2)
def t_frame(d: Declarations, c: J, body: J) -> Gives:
    """
          Γ ⊢ e : R
    ──────────────────────  Γ′, return :X R = return :{res} R ⊕ Γ
    Γ′ ⊢ {R return; e} : R
    """
    if "return" in body.context and (t := body.context["return"][0]) != body.type:
        raise WrongBinder("return", t, body.type)
    summed = oplus({"return": (body.type, RES)}, body.context)
    return {x: entry for x, entry in summed.items() if x != "return"}, body.type


def tail_only(term: Term, place: Place) -> None:
    if not place.is_tail:
        raise NotInTail


@our_rule(kinds=("return",), premise_types=None, fresh_links=no_links, check_place=tail_only)
def t_return(d: Declarations, c: J, e: J | None = None) -> Gives:
    """
       Γ ⊢ e : T
    ────────────────    ─────────────────  in tail position
    Γ ⊢ return e : T    ∅ ⊢ return : void
    """
    return (e.context, e.type) if e else ({}, VOID)


def discarded_only(term: Term, place: Place) -> None:
    if place.value != "discarded":
        raise NotDiscarded


@our_rule(
    kinds=(),
    effect="discards",
    premise_types=None,
    fresh_links=one_link,
    check_place=discarded_only,
)
def t_discard(d: Declarations, c: J, e: J) -> Gives:
    """
        Γ ⊢ e : T        e is discarded
    ──────────────────
    {ℓ} × Γ ⊢ e : void   ℓ fresh
    """
    return unlinked(e.context), VOID


@our_rule(kinds=(), systems=("modifiers",), effect="shares", premise_types=None, fresh_links=None)
def t_share(d: Declarations, c: J, e: J) -> Gives:
    """
      Γ ⊢ e : T
    ─────────────  Δ gives fresh links to references of Γ that share in memory
    Γ + Δ ⊢ e : T

    The claim says what Δ is, and `check_memory` holds it to the memory.
    """
    return joined(e.context, c.context), e.type


def result_type(d: Declarations, term: Term, found: Types, claimed: Type) -> Types:
    return [d.method(term.labels[0]).returns]


@our_rule(kinds=("method",), premise_types=result_type, fresh_links=no_links)
def t_meth(d: Declarations, c: J, body: J) -> Gives:
    """
           Γ ⊢ e : T            e is the body of C.m, and Γ has only its parameters
    ─────────────────────────
    ⊢ C.m : its signature → T   Γ shares no more than the signature
    """
    m = d.method(c.term.labels[0])
    for x, (t, _) in body.context.items():
        if t != m.parameters.get(x):
            raise UnknownParameter(x, t)
    if d.has_links and (exceeding := oversharing(body.context, m.signature)):
        raise ExceedsSignature(exceeding)
    return m.signature, m.returns
