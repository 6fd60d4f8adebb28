"""The typing rules of the λ-calculus, one function each, to be read beside the paper's figure.

A rule makes a node from premises that already have the right types; `infer.py` decides which rule
to use, and marks the nodes that fail. A context has just the free variables.
"""

import derive.lam.pretty  # noqa: F401  (so that any view can write the nodes made here)
from derive.core.context import EMPTY, Context
from derive.core.derivation import Judgement, conclude
from derive.lam import ast as s
from derive.lam.grades import Grading
from derive.lam.judgement import Below, Node
from derive.lam.types import INT, UNKNOWN, Function, Grade, Type


def t_const(e: s.Const) -> Node:
    """
    ───────────
    ∅ ⊢ n : int
    """
    return conclude("t-const", Judgement(EMPTY, e, INT), (), e.span)


def t_var(c: Grading, e: s.Var, t: Type) -> Node:
    """
    ──────────────
    x :₁ T ⊢ x : T
    """
    return conclude("t-var", Judgement(Context({e.name: t}, {e.name: c.one}), e, t), (), e.span)


def t_sub(premise: Node, x: str, t: Type, grade: Grade) -> Node:
    """
    Γ ⊢ t : T
    ──────────  Γ′ ⪯ Γ
    Γ′ ⊢ t : T

    Γ′ is Γ with `x` raised to `grade`. If Γ lacks `x`, it is added with the type `t`.
    """
    gamma = premise.context
    raised = Context({**gamma.types, x: t}, {**gamma.coeffects, x: grade})
    judgement = Judgement(raised, premise.conclusion.subject, premise.type)
    return conclude("t-sub", judgement, (premise,), premise.span, (Below(raised, gamma, x),))


def t_abs(c: Grading, e: s.Abs, body: Node) -> Node:
    """
       Γ, x :c T₁ ⊢ t : T₂
    ──────────────────────────
    Γ ⊢ λx:T₁.t : T₁ -{c}-> T₂
    """
    x = e.binder.name
    t = Function(e.binder.type, c.usage(body.context, x), body.type)
    return conclude("t-abs", Judgement(body.context.without(x), e, t), (body,), e.span)


def t_app(c: Grading, e: s.App, function: Node, argument: Node) -> Node:
    """
    Γ₁ ⊢ t₁ : T₂ -{c}-> T₁    Γ₂ ⊢ t₂ : T₂
    ──────────────────────────────────────  by name, without the ⋎ 1
       Γ₁ + ((c ⋎ 1) × Γ₂) ⊢ t₁ t₂ : T₁
    """
    t = function.type if isinstance(function.type, Function) else Function(UNKNOWN, c.one, UNKNOWN)
    product = c.times(t.grade, argument.context, joined=c.one if c.by_value else None)
    total = c.plus(function.context, product.result)
    judgement = Judgement(total.result, e, t.result)
    return conclude("t-app", judgement, (function, argument), e.span, steps=(product, total))
