"""What the kernel allows that no certificate shows: the rules as printed, read by classes."""

from typing import NamedTuple

import pytest

from derive.audit.conditions import CONDITIONS, worded
from derive.audit.kernel import (
    INT,
    NO_TYPE,
    SEAL,
    Judgement,
    Lambda,
    Objects,
    Type,
    against_memory,
    close,
)
from derive.audit.pretty import show
from derive.audit.terms import Terms

B, C, SEALED = Type("B", "mut"), Type("C", "mut"), Type("B", SEAL)
TERMS = Terms()
make = TERMS.make
X, Y, ONE = make("var", ["x"]), make("var", ["y"]), make("const", ["1"])


def rules(system="modifiers"):
    return Objects(system, TERMS, {"B": {"f": INT}, "C": {"f1": B, "f2": B}})


def judgement(term, t, **entries):
    context = close((x, u, links.split()) for x, (u, links) in entries.items())
    return Judgement(context, term, t)


def why(system, rule, claim, *premises):
    unmet = rules(system).judge(rule, claim, premises)[1]
    return unmet and worded(unmet, show)


def test_a_context_is_closed_first_and_an_empty_coeffect_is_no_entry():
    entries = [("x", B, "a"), ("y", B, "ab"), ("z", B, ["b", "res"]), ("u", B, "c"), ("w", B, "")]
    assert close(entries) == {"x": (B, 0), "y": (B, 0), "z": (B, 0), "u": (B, 1)}


def test_links_are_a_judgements_own_and_a_refusal_has_what_the_rule_gives():
    left = judgement(make("field", ["f"], [X]), INT, x=(B, "l"))
    right = judgement(make("field", ["f"], [Y]), INT, y=(B, "l"))
    e = make("op", ["+"], [left.term, right.term])
    assert why("sharing", "t-op", judgement(e, INT, y=(B, "a b"), x=(B, "c")), left, right) is None
    gives, unmet = rules().judge("t-op", judgement(e, INT, x=(B, "l"), y=(B, "l")), [left, right])
    assert (unmet.condition, unmet.name) == ("class", "y")
    assert gives.context == {"x": (B, 1), "y": (B, 2)}


def test_a_sequence_is_a_block_whose_variable_is_not_used():
    def deep(inner):
        for _ in range(5000):
            inner = make("op", ["+"], [inner, inner])
        return inner

    sequence = deep(make("seq", [], [X, Y]))
    assert TERMS.alike(sequence, deep(make("let", ["B", "w"], [X, Y])))
    assert not TERMS.alike(sequence, deep(make("let", ["B", "y"], [X, Y])))
    assert not TERMS.alike(make("let", ["B", "w"], [X, Y]), make("let", ["C", "w"], [X, Y]))


def test_promotion_seals_any_mut_variable_and_a_seal_is_below_every_modifier():
    sealed = judgement(X, Type("B", "caps"), x=(SEALED, "res"))
    assert why("modifiers", "t-prom", sealed, judgement(X, B, x=(B, "res"))) is None
    used = judgement(X, SEALED, x=(SEALED, "res"))
    assert why("modifiers", "t-var", used) is why("modifiers", "t-sub", sealed, used) is None
    assert why("modifiers", "t-sub", used, sealed) == "`caps B` ≤ `σ B` does not hold"


def test_what_a_memory_holds_has_no_subsumption():
    o = make("object", ["C"], [X, X])
    claim, value = judgement(o, C, x=(B, "res")), judgement(X, B, x=(B, "res"))
    assert why("sharing", "t-obj", claim, value, value) is None
    assert "premise 1 has the wrong turnstile" in why("modifiers", "t-obj", claim, value, value)
    read = judgement(o, Type("C", "read"), x=(B, "res"))
    assert why("modifiers", "t-sub", read, claim) == CONDITIONS["subject"]


def test_only_a_variable_that_does_not_occur_is_optional():
    premise, e = judgement(X, B, x=(B, "res"), y=(C, "res")), make("field", ["f"], [X])
    assert (
        why("standard", "t-field-access", judgement(e, INT, x=(B, "res"), z=(B, "res")), premise)
        is None
    )
    assert why("standard", "t-field-access", judgement(e, INT), premise) == "the context lacks `x`"
    number, lambdas = make("int"), Lambda(TERMS, "linear", by_value=False)
    function = Judgement(
        {}, make("abs", ["x"], [number, ONE]), make("arrow", ["0"], [number, number])
    )
    premises = [function, Judgement({"y": (number, "1")}, Y, number)]
    claim = Judgement({"z": (number, "0")}, make("app", [], [function.term, Y]), number)
    assert lambdas.judge("t-app", claim, premises)[1].condition == "lacks"
    claim.context |= {"y": (number, "0")}
    assert lambdas.judge("t-app", claim, premises)[1] is None


class Proof(NamedTuple):
    rule: str
    judgement: Judgement
    premises: tuple = ()


def in_memory(proof, links):
    memory = judgement(make("memory"), NO_TYPE, x=(SEALED, "l"), y=(SEALED, links))
    root = Proof("t-conf", memory, (proof, Proof("t-mem", memory)))
    return [(node.rule, unmet.condition) for node, unmet in against_memory(root)]


@pytest.mark.parametrize("types", [(SEALED, SEALED), (SEALED, B), (B, SEALED)])
def test_a_seal_is_linear_in_its_whole_class(types):
    one, other = (
        Proof("", judgement(e, B, **{e.labels[0]: (t, "res")}))
        for e, t in zip((X, Y), types, strict=True)
    )
    both = {"x": (types[0], "res"), "y": (types[1], "res")}
    new = Proof("t-new", judgement(make("new", ["C"], [X, Y]), C, **both), (one, other))
    assert in_memory(new, "l") == [("t-new", "whole class")]
    assert in_memory(new, "other") == []
    test = Proof("t-const", judgement(ONE, INT))
    branches = judgement(make("if", [], [ONE, X, Y]), B, **both)
    assert in_memory(Proof("t-if", branches, (test, one, other)), "l") == []
    assert in_memory(Proof("t-if", branches, (one, test, other)), "l") == [("t-if", "whole class")]
    local = judgement(make("let", ["B", "y"], [X, Y]), B, **both)
    assert in_memory(Proof("t-block", local, (one, other)), "l") == []


def test_t_share_needs_a_memory_that_shares():
    apart, joined = (judgement(X, B, x=(B, "res"), y=(B, links)) for links in ("l", "res"))
    assert why("modifiers", "t-share", joined, apart) is None
    assert why("modifiers", "t-share", apart, joined) == "`y` has the wrong link"
    share = Proof("t-share", joined, (Proof("", apart),))
    assert in_memory(share, "l") == []
    assert in_memory(share, "other") == [("t-share", "share")]
    assert [unmet.condition for _, unmet in against_memory(share)] == ["share"]
