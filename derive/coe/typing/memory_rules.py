"""The typing rules for memories and configurations, in the manner of `rules.py`."""

from collections.abc import Sequence

from derive.coe.syntax import ast as s
from derive.coe.syntax.types import Type
from derive.coe.typing import conditions as side
from derive.coe.typing.calculation import Calculation
from derive.coe.typing.judgement import Node
from derive.coe.typing.rules import type_of_constant
from derive.core.context import EMPTY, Context
from derive.core.derivation import Judgement
from derive.core.links import RESULT, Link


def t_conf(c: Calculation, expression: Node, memory: Node) -> Node:
    """
    Δ ⊢ e : T    Γ ⊢ μ
    ──────────────────  dom(Δ) ⊆ dom(Γ)
     Δ + Γ ⊢ e|μ : T
    """
    gamma = c.plus((expression.context, memory.context), linear=False)
    subject = s.Configuration(expression.subject(s.Term), memory.subject(s.Memory))
    judgement = Judgement(gamma, subject, expression.type)
    inside = side.InMemory(expression.context, memory.context)
    return c.conclude("t-conf", judgement, (expression, memory), expression.span, inside)


def t_mem(
    c: Calculation,
    memory: s.Memory,
    objects: tuple[Node, ...],
    reserved: Sequence[Link] | None = None,
) -> Node:
    """
    Γᵢ ⊩ μ(xᵢ) : Cᵢ^mᵢ   ∀i ∈ 1..n    Γμ = x₁ :{ℓ₁} C₁^m₁, …, xₙ :{ℓₙ} Cₙ^mₙ
    ──────────────────────────────    Γ = {ℓ₁} × Γ₁ + … + {ℓₙ} × Γₙ
             Γμ + Γ ⊢ μ               ℓ₁, …, ℓₙ fresh
    """
    names = tuple(entry.reference.text for entry in memory.objects)
    links = list(map(c.fresh, reserved)) if reserved else [c.fresh() for _ in names]
    types = {x: node.type for x, node in zip(names, objects, strict=True)}
    own = Context(types, dict(zip(names, links, strict=True)) if c.has_links else {})
    parts = [c.times(link, node.context) for link, node in zip(links, objects, strict=True)]
    judgement = Judgement(c.plus([own, *parts], linear=False), memory, None)
    return c.conclude("t-mem", judgement, objects, memory.span, owners=names)


def t_obj(
    c: Calculation, entry: s.Object, t: Type, values: tuple[Node, ...], fields: side.Fields
) -> Node:
    """
       Γᵢ ⊩ vᵢ : Tᵢ[m]   ∀i ∈ 1..n
    ──────────────────────────────────  fields(C) = T₁ f₁; … Tₙ fₙ;
    Γ₁ + … + Γₙ ⊩ [v₁, …, vₙ]^C : C^m
    """
    gamma = c.plus([value.context for value in values], linear=False)
    return c.conclude("t-obj", Judgement(gamma, entry, t, c.turnstile), values, entry.span, fields)


def t_ref(c: Calculation, x: s.Var, t: Type) -> Node:
    """
    ──────────────────────  m = mut or m = σ
    x :{res} C^m ⊩ x : C^m
    """
    gamma = Context({x.name: t}, {x.name: RESULT})
    return c.conclude("t-ref", Judgement(gamma, x, t, "⊩"), (), x.span)


def t_imm_ref(c: Calculation, x: s.Var, t: Type) -> Node:
    """
    ────────────────────────  ℓ fresh
    x :{ℓ} C^imm ⊩ x : C^imm
    """
    gamma = Context({x.name: t}, {x.name: c.fresh()})
    return c.conclude("t-imm-ref", Judgement(gamma, x, t, "⊩"), (), x.span)


def t_mem_const(c: Calculation, k: s.Const) -> Node:
    """
    ──────────
    ∅ ⊩ k : Pₖ
    """
    return c.conclude("t-mem-const", Judgement(EMPTY, k, type_of_constant(k), "⊩"), (), k.span)


def t_mem_null(c: Calculation, null: s.Null, t: Type) -> Node:
    """
    ──────────────  (ours)
    ∅ ⊩ null : C^m
    """
    return c.conclude("t-mem-null", Judgement(EMPTY, null, t, "⊩"), (), null.span)
