"""What the kernel allows that no certificate shows: the rules as printed, read by classes."""

from dataclasses import replace

import pytest

from derive.audit.kernel import (
    BOOL,
    INT,
    LAMBDA_RULES,
    NO_TYPE,
    NULL,
    OBJECT_RULES,
    SEAL,
    Judgement,
    Lambda,
    Objects,
    Proof,
    Terms,
    Type,
    assume,
    check_memory,
    close,
    errors,
    upper_bound,
)
from derive.audit.pretty import show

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
    return unmet and unmet.describe(show)


def test_a_context_is_closed_first_and_an_empty_coeffect_is_no_entry():
    entries = [("x", B, "a"), ("y", B, "ab"), ("z", B, ["b", "res"]), ("u", B, "c"), ("w", B, "")]
    assert close(entries) == {"x": (B, 0), "y": (B, 0), "z": (B, 0), "u": (B, 1)}


def test_links_are_a_judgements_own_and_a_refusal_has_what_the_rule_gives():
    left = judgement(make("field", ["f"], [X]), INT, x=(B, "l"))
    right = judgement(make("field", ["f"], [Y]), INT, y=(B, "l"))
    e = make("op", ["+"], [left.term, right.term])
    assert why("sharing", "t-op", judgement(e, INT, y=(B, "a b"), x=(B, "c")), left, right) is None
    gives, unmet = rules().judge("t-op", judgement(e, INT, x=(B, "l"), y=(B, "l")), [left, right])
    assert unmet == errors.WrongLinks("y")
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
    assert why("modifiers", "t-sub", read, claim) == errors.WrongSubject.text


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
    assert lambdas.judge("t-app", claim, premises)[1] == errors.MissingEntry("y")
    claim = replace(claim, context=claim.context | {"y": (number, "0")})
    assert lambdas.judge("t-app", claim, premises)[1] is None


def test_null_and_a_sealed_type_have_a_capsule_for_their_bound():
    assert upper_bound(NULL, SEALED) == upper_bound(SEALED, NULL) == Type("B", "caps")


def test_only_the_kernel_makes_a_proof():
    claim = judgement(X, B, x=(B, "res"))
    proof = rules().prove("t-var", claim, [])
    with pytest.raises(TypeError, match="only the kernel"):
        Proof(object(), "t-var", claim, ())
    with pytest.raises(AttributeError):
        proof.judgement = judgement(X, C)
    with pytest.raises(errors.WrongTerm):
        rules().restate(proof, judgement(Y, B, x=(B, "res")))
    with pytest.raises(errors.WrongLinks):
        rules().restate(proof, judgement(X, B, x=(B, "l")))


def test_each_rule_is_drawn_in_its_docstring():
    rows = [*OBJECT_RULES.values(), *LAMBDA_RULES.values()]
    assert [row.name for row in rows if "───" not in row.conclude.__doc__] == []


def test_an_unknown_kind_of_term_raises():
    with pytest.raises(ValueError, match="no kind of term"):
        make("assert", [], [X])


def test_a_changed_rule_is_marked_and_leaves_the_kernels_alone():
    ours = rules()
    row = replace(ours.table["t-imm"], conclude=lambda system, claim, e: ({}, e.type))
    changed, premise = ours.with_changed([row]), judgement(X, B, x=(B, "res"))
    assert changed.judge("t-imm", judgement(X, B), [premise])[1] is None
    assert (changed.table["t-imm"].origin, ours.table["t-imm"].origin) == ("changed", "paper")
    assert isinstance(rules().judge("t-imm", judgement(X, B), [premise])[1], errors.WrongSort)


@pytest.mark.parametrize("system", ["standard", "sharing", "modifiers", "recovery"])
def test_a_memory_has_a_cell_for_each_reference_in_it(system):
    cell = make("object", ["C"], [Y, Y])
    claim = judgement(make("memory", ["x"], [cell]), NO_TYPE, x=(C, "l"), y=(B, "l"))
    assert why(system, "t-mem", claim, judgement(cell, C, y=(B, "res"))) == (
        "`y` is not in the memory"
    )


def in_memory(rule, claim, premises, link_of_y):
    """Why a memory in which x has the link l forbids the step, if it does."""
    step = rules().infer(rule, claim, [assume(premise) for premise in premises])
    try:
        check_memory(step, close([("x", SEALED, "l"), ("y", SEALED, link_of_y)]))
    except errors.Unmet as unmet:
        return type(unmet)
    return None


@pytest.mark.parametrize("types", [(SEALED, SEALED), (SEALED, B), (B, SEALED)])
def test_a_seal_is_linear_in_its_whole_class(types):
    one, other = judgement(X, B, x=(types[0], "res")), judgement(Y, B, y=(types[1], "res"))
    new = judgement(make("new", ["C"], [X, Y]), C)
    assert in_memory("t-new", new, [one, other], "l") is errors.SealedClassUsedTwice
    assert in_memory("t-new", new, [one, other], "m") is None
    test, nothing = judgement(ONE, BOOL), judgement(ONE, B)
    branches = judgement(make("if", [], [ONE, X, Y]), B)
    assert in_memory("t-if", branches, [test, one, other], "l") is None
    tested = judgement(make("if", [], [X, ONE, Y]), B)
    premises = [replace(one, type=BOOL), nothing, other]
    assert in_memory("t-if", tested, premises, "l") is errors.SealedClassUsedTwice
    local = judgement(make("let", ["B", "y"], [X, Y]), B)
    assert in_memory("t-block", local, [one, judgement(Y, B, y=(B, "res"))], "l") is None


def test_t_share_needs_a_memory_that_shares():
    apart, joined = (judgement(X, B, x=(B, "res"), y=(B, links)) for links in ("l", "res"))
    assert why("modifiers", "t-share", joined, apart) is None
    assert why("modifiers", "t-share", apart, joined) == "`y` has the wrong link"
    assert in_memory("t-share", joined, [apart], "l") is None
    assert in_memory("t-share", joined, [apart], "m") is errors.NotSharedInMemory
