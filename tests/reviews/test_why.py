import json

import pytest
from msgspec.structs import replace

import derive
from derive.api.running import after_steps
from derive.api.why import variables, why
from derive.core.errors import DeriveError
from tests import workloads
from tests.support import CLASSES, accepted, example

GIVEN = CLASSES + "given C x, B y, B z;\n"


def rules(hops):
    return [(hop.depth, hop.rule) for hop in hops]


def test_the_chain_goes_into_the_body_that_made_a_link():
    answer = why(derive.check_file(example("paper/promotion-refused.coe")), "a1", "a2")
    assert rules(answer.hops) == [(0, "t-invk"), (1, "t-field-assign")]
    assert str(answer.hops[1].address) == "A.mix:3"
    assert answer.hops[1].text == "`this.f = a.f` stores `a.f` in a field of `this`"


@pytest.mark.parametrize(
    ("main", "b", "rule", "words"),
    [
        ("new B(y.f)", "res", "t-imm", "`y.f` has type `int`"),
        ("y.f = z.f", "z", "t-imm", "`z.f` has type `int`"),
        ("y == z", "z", "t-eq", "only compares"),
        ("y; z", "res", "t-block", "the value of `y` is discarded"),
        ("while (true) y", "res", "t-while", "the value of `y` is discarded"),
        ("if (true) y", "res", "t-if-void", "the value of `y` is discarded"),
        ("static B g(B a, B b) { a } g(y, z)", "z", "t-static", "`g` does not link `a`"),
    ],
)
def test_the_step_that_cuts_is_named(main, b, rule, words):
    answer = why(derive.check(GIVEN + main), "y", b)
    assert not answer.shares
    assert answer.cut.rule == rule
    assert words in answer.cut.text


def test_the_sharing_system_cuts_by_t_prim():
    assert why(accepted(GIVEN + "new B(y.f)", system="sharing"), "y", "res").cut.rule == "t-prim"


def test_an_imm_value_cuts_off_a_local_that_no_context_shows():
    text = CLASSES + "class D { imm B g; B h; } given B y; new D({ B z = new B(0); z }, y)"
    assert why(accepted(text), "z", "y").cut.rule == "t-imm"


def test_no_cut_is_made_up():
    report = accepted(GIVEN + "y.f = 1; x.f1.f = 2; 0")
    assert why(report, "x", "y").cut is None
    assert why(report, "z", "res").summary.endswith("`z` is never used")


def test_a_cut_in_a_signature_is_followed_into_the_body():
    answer = why(derive.check_file(example("paper/promotion.coe")), "a1", "mycaps")
    cuts = [hop for hop in answer.broken if hop.is_cut]
    assert rules(cuts) == [(0, "t-invk"), (1, "t-invk"), (2, "t-imm")]


def test_a_link_that_only_an_annotation_makes():
    method = "static int g(B^{l} a, B^{l} b, C c) { c.f1 = a; 0 }"
    report = accepted(f"{GIVEN}{method} g(y, z, x)")
    hops = why(report, "x", "z").hops
    assert rules(hops) == [(0, "t-static"), (1, "t-field-assign"), (1, "t-meth")]
    assert hops[2].text == "the annotation of `g` gives both `a` and `b` the link `l`"
    assert "the body does not link them" in why(report, "a", "b").notes[0]


def test_recursion_is_explained_by_its_base_case():
    method = "static int g(C c, B b) { g(c, b); B t = b; c.f1 = t; 0 }"
    hops = why(accepted(f"{GIVEN}{method} g(x, y)"), "x", "y").hops
    assert rules(hops) == [(0, "t-static"), (1, "t-field-assign"), (1, "t-block")]


def test_a_signature_that_is_not_the_least_is_called_so():
    """A certificate may have one. Here the call is typed against another body's signature."""
    linking, apart = (accepted(f"{GIVEN}static B g(B b) {{ {e} }} g(y)") for e in ("b", "null"))
    (hop,) = why(replace(linking, methods=apart.methods), "y", "res").hops
    assert hop.text.endswith("nothing in its body calls for that")


def test_doubling_calls_do_not_double_the_chain():
    methods = [f"static B m{i}(B b) {{ m{i + 1}(m{i + 1}(b)) }}" for i in range(60)]
    report = accepted(GIVEN + " ".join(methods) + "static B m60(B b) { b } m0(y)")
    assert len(why(report, "y", "res").hops) == 122


SHADOWS = GIVEN + "B t = y;\n{ B t = z; B y = t; 0 };\nB u = t; B u = z; B res = u;\nt"


def test_namesakes_are_told_apart():
    report = accepted(SHADOWS)
    assert sorted(variables(report)) == sorted(
        ["x", "y", "z", "y@5", "t@4", "t@5", "u@6:3", "u@6:12", "res@6"]
    )
    shares = {name: why(report, name, "res").shares for name in variables(report)}
    assert {name for name in shares if shares[name]} == {"y", "t@4", "u@6:3"}
    assert "`y@5`" in why(report, "y", "z").notes[0]
    assert "`res@6`" in why(report, "z", "res").notes[0]
    assert why(report, "y@3", "t@4").a == "y"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("t", "`t` is ambiguous: write `t@4` or `t@5`"),
        ("u@6", "write `u@6:3` or `u@6:12`"),
        ("t@9", "no variable `t@9`: write `t@4` or `t@5`"),
        ("zz", "did you mean `z`"),
        ("", "no variable ``"),
    ],
)
def test_a_name_that_picks_out_no_one_variable(name, message):
    with pytest.raises(DeriveError, match=message):
        why(accepted(SHADOWS), name, "res")


def test_a_method_is_found_by_its_variables_or_asked_for():
    report = derive.check_file(example("paper/promotion.coe"))
    with pytest.raises(DeriveError, match=r"`--method A\.mix` or `--method A\.nonMix`"):
        why(report, "this", "a")
    assert why(report, "this", "a", method="A.mix").shares
    assert not why(report, "this", "a", method="A.nonMix").shares


def test_references_share_through_memory_as_it_is_at_each_step():
    report = accepted(CLASSES + "memory { c = C(b, b); b = B(0); d = B(1); } c.f2 = d; 0")
    assert [hop.rule for hop in why(report, "b", "d").hops] == ["t-obj", "t-field-assign"]
    assert [hop.rule for hop in why(after_steps(report, 1), "b", "d").hops] == ["t-obj"] * 2


def test_a_refused_promotion_has_the_chain_in_its_error(cli):
    outcome = cli("check", example("paper/promotion-refused.coe"))
    assert "the chain from `a1` to the result:" in outcome.err
    assert "line 5, t-field-assign: `this.f = a.f` stores" in outcome.err


def test_the_chain_of_an_error_stays_inside_the_promoted_expression():
    error = derive.check(GIVEN + "x.f1 = y; caps B k = { B t = y; t }; 0").errors[0]
    assert error.notes[0].splitlines()[1:] == [
        "  line 4, t-block: `t` is initialised with `y`",
        "  line 4, t-var: `t` is the result",
    ]


def test_the_chain_of_an_error_is_short_whatever_the_program():
    ring = workloads.ring(300).replace("b; m0(a, b) }", "b }")
    for text, cls in ((workloads.chain(3000), "N"), (ring, "B")):
        refused = text.replace("given", f"expect caps {cls}; given")
        assert 3 <= len(derive.check(refused).errors[0].notes[0].splitlines()) <= 10


def test_nested_refusals_do_not_read_the_program_again_and_again():
    n = 1500
    text = GIVEN + "{ caps B k = " * n + "y" + "; y }" * n
    notes = [error.notes[0] for error in derive.check(text).errors]
    assert len(notes) == n
    assert notes[0].startswith("the chain")
    assert sum(note.startswith("the chain") for note in notes) < n / 10


def test_each_of_many_small_refusals_has_its_chain():
    errors = derive.check(GIVEN + "caps B k = y;\n" * 2000 + "0").errors
    assert sum(error.notes[0].startswith("the chain") for error in errors) == 2000


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("shape", "a", "b", "hops"),
    [("chain", "n0", "res", 4001), ("nested", "tail", "res", 2000), ("ring", "x", "y", 2002)],
)
def test_deep_programs_have_a_readable_answer(cli, program, shape, a, b, hops):
    outcome = cli("why", program(getattr(workloads, shape)(2000)), a, b)
    assert outcome.status == 0
    assert f"⋮ {hops - 20:,} more steps" in outcome.out
    assert len(outcome.out) < 6000


def test_the_command(cli, program):
    figure = example("paper/figure.coe")
    assert cli("why", figure, "x", "y").out.splitlines()[2:] == [
        "  x → y   (t-field-assign, node 5)",
        "    `x.f1 = y` stores `y` in a field of `x`",
        "    line 6: { B z = new B(2); x.f1 = y; new C(z, z) }",
    ]
    no = cli("why", figure, "x", "res", "--json")
    assert (no.status, json.loads(no.out)["cut"]["line"]) == (1, 6)
    assert cli("why", example("paper/promotion-refused.coe"), "a1", "a2").status == 0
    assert cli("why", example("paper/seals.coe"), "w1", "res", "--step", 1).status == 0
    assert cli("why", figure, "x", "y", "--system", "standard").status == 2
    broken = cli("why", program("class {"), "x", "y")
    assert (broken.status, broken.err[:13]) == (1, "error[syntax]")


def test_res_is_the_result_of_the_chosen_node(cli):
    path = example("language/memory-blocks-promotion.coe")
    status, out, _ = cli("why", path, "b", "res")
    assert (status, "ask with --node 5" in out) == (1, True)
    assert cli("why", path, "b", "res", "--node", 5).status == 0
    assert "node 5 has no variable `c`" in cli("why", path, "b", "c", "--node", 5).err


@pytest.mark.parametrize(("number", "end"), [(8, "`v7` or `res`"), (9, "`v7` or one of 2 more")])
def test_the_choices_that_an_unknown_name_gets(number, end):
    given = ", ".join(f"int v{i}" for i in range(number))
    with pytest.raises(DeriveError, match=f"{end}$"):
        why(derive.check(f"given {given}; 0"), "nothing", "res")


@pytest.mark.parametrize(
    ("main", "a", "b"),
    [
        ("imm B i = y; y.f = 2", "y", "i"),
        ("imm B i = y; imm B j = i; 0", "y", "j"),
        ("imm C i = x; imm B j = i.f1; 0", "x", "j"),
        ("caps B c = y; imm B j = c; 0", "y", "j"),
        ("read B r = y; imm B j = { 1; if (true) r else r }; j", "y", "res"),
        ("class D { imm B g; } new D(y)", "y", "res"),
    ],
)
def test_a_refused_promotion_freezes_nothing(main, a, b):
    answer = why(derive.check(GIVEN + main), a, b)
    assert answer.shares
    assert any("only by a step that failed" in hop.text for hop in answer.hops)


@pytest.mark.parametrize(
    ("main", "a", "b"),
    [
        ("new C(y, z, z)", "y", "z"),
        ("static B g(B^{l} a) { a } g(y)", "y", "res"),
        ("int k = y; 0", "y", "k"),
        ("static imm B g(B a) { a } static imm B h(B a) { g(a) } imm B i = h(y); 0", "y", "i"),
        ("static imm B g(imm B a) { a } imm B i = g(y); 0", "y", "i"),
        ("class D { imm B g; } D d = new D(y); imm B i = d.g; 0", "y", "i"),
        ("caps B c = new B(0); B m = c; imm B i = c; 0", "m", "i"),
    ],
)
def test_a_cut_that_rests_on_a_failure_is_no_answer(main, a, b):
    answer = why(derive.check(GIVEN + main), a, b)
    assert (answer.shares, answer.is_certain, answer.cut) == (False, False, None)
    assert "so the derivation cannot tell" in answer.summary


@pytest.mark.parametrize(
    ("main", "b"), [("imm B i = y; int n = i.f; 0", "n"), ("imm B i = y; z.f = y.f", "z")]
)
def test_a_failure_leaves_the_other_cuts_as_they_are(main, b):
    answer = why(derive.check(GIVEN + main), "y", b)
    assert (answer.shares, answer.is_certain) == (False, True)
    assert "primitive" in answer.cut.text


def test_the_command_says_that_a_refused_freeze_shares(cli, program):
    text = "class Cell { int n; }\nCell a = new Cell(1);\nimm Cell b = a;\na.n = 2"
    done = cli("why", program(text), "a", "b")
    assert done.status == 0
    assert done.out.startswith("`a` and `b` share")


def test_no_chain_is_given_through_a_changed_rule(cli, program):
    rules = program(
        "system modifiers;\n\nt-var-assign:\n  Γ ⊢ e : T\n  ---\n"
        "  x :{res} T ⊕ {ℓ} × Γ ⊢ x = e : T\n    ℓ fresh\n",
        "mine.rules",
    )
    head = "class B { int f; } given B x, B t;"
    status, _, err = cli("why", program(f"{head} t = x"), "x", "t", "--rules", rules)
    assert status == 2
    assert "depends on the changed t-var-assign" in err
    _, _, err = cli("check", program(f"{head} caps B c = (t = x)"), "--rules", rules)
    assert "error[promotion]" in err
    assert "the chain from" not in err
    assert cli("why", program(f"{head} x"), "x", "res", "--rules", rules).status == 0
