"""Each forgery is consistent but for one lie, and the auditor names that lie."""

from dataclasses import replace

import pytest

from derive.audit.kernel import RES
from tests.audit.forging import Forger, forgeries, insert, remove, tidy
from tests.audit.support import (
    certificate,
    lambda_certificate,
    nodes,
    passed,
    refused,
    text_of,
    unmarked,
)
from tests.support import CLASSES


def forged(c):
    """The certificate with its contexts calculated anew, whatever the side conditions say."""
    return Forger(tidy(unmarked(c))).forge()


def test_a_forger_with_no_lie_writes_a_good_certificate():
    text = text_of("paper/promotion.coe")
    assert passed(forged(certificate(text)), text).rules["t-prom"]


class DropsRes(Forger):
    def lie(self, n, context):
        return {x: (t, 999 if link == RES else link) for x, (t, link) in context.items()}


@pytest.mark.parametrize(
    "name",
    [
        "paper/promotion-refused.coe",
        "language/guard-clause.coe",
        "language/read-to-imm-refused.coe",
        "language/memory-blocks-promotion.coe",
        "language/annotation-hides-result.coe",
    ],
)
def test_a_dropped_link(name):
    found = forgeries(DropsRes, certificate(text_of(name)))
    assert found
    for address, c in found:
        message = refused(c)
        assert message.startswith(f"node {address},") and "has the wrong link" in message


class SkipsClosure(Forger):
    def lie(self, n, context):
        """Each variable keeps what the first premise that has it gives it."""
        first = {}
        for i, premise in enumerate(n.premises):
            for x, (_, link) in premise.judgement.context.items():
                first.setdefault(x, link and 100 * (i + 1) + link)
        return {x: (t, link or first.get(x, RES)) for x, (t, link) in context.items()}


def test_a_skipped_closure():
    found = forgeries(SkipsClosure, certificate(text_of("paper/promotion-refused.coe")))
    assert found
    for address, c in found:
        message = refused(c)
        assert message.startswith(f"node {address},")
        assert "has the wrong link" in message


def test_a_class_with_two_names_is_not_closed():
    c = certificate(CLASSES + "given C x, B y, B z; {x.f1 = y; 0} + {x.f2 = z; 0}")
    first, second = (c["nodes"][p]["context"][0][2] for p in c["nodes"][c["main"]]["premises"])
    c["nodes"][c["main"]]["context"] = [["x", "C", first], ["y", "B", first], ["z", "B", second]]
    assert "`z` has the wrong link" in refused(c)
    c["nodes"][c["main"]]["context"] = [["z", "B", second], ["x", "C", second], ["y", "B", second]]
    assert passed(c).judgements[0].startswith(f"z :{{ℓ{second}}} B, x :{{ℓ{second}}} C")


class DropsVariables(Forger):
    def lie(self, n, context):
        return {}


@pytest.mark.parametrize(
    "name",
    ["paper/capsule-twice.coe", "language/capsule-in-loop.coe", "language/annotation-empty.coe"],
)
def test_a_dropped_variable(name):
    found = forgeries(DropsVariables, certificate(text_of(name)))
    assert found
    for address, c in found:
        message = refused(c)
        assert message.startswith(f"node {address},") and "the context lacks" in message


class Trusting(Forger):
    def create(self, links):
        pass

    def method_judgement(self, n):
        return n.judgement


@pytest.mark.parametrize("name", ["paper/teams-mixed.coe", "paper/call.coe", "paper/teams.coe"])
def test_a_link_reused_as_fresh(name):
    c = unmarked(certificate(text_of(name)))
    call = next(n for n in c["nodes"] if len(n.get("fresh", [])) > 1)
    call["fresh"][1] = link = call["fresh"][0]
    assert f"ℓ{link} is not fresh" in refused(Trusting(c).forge())


def test_res_and_the_links_of_another_call_are_not_fresh():
    text = CLASSES + "static int f(B b) { b.f } given B x, B y; f(x) + f(y)"
    c = certificate(text)
    one, other = nodes(c, "t-static")
    other["renaming"] = one["renaming"]
    assert "is not fresh" in refused(Trusting(c).forge())
    other["renaming"] = [[one["renaming"][0][0], RES]]
    assert "res is not fresh" in refused(Trusting(c).forge())


def test_a_seal_reused_as_fresh():
    c = certificate(CLASSES + "caps B a = new B(1); caps B b = new B(2); 0")
    one, other = nodes(c, "t-prom")
    other["seal"] = one["seal"]
    assert f"σ{one['seal']} is not fresh" in refused(c)


def test_a_false_signature():
    c = unmarked(certificate(text_of("language/guard-clause.coe")))
    (pick,) = (m for m in c["methods"] if m["name"] == "pick")
    assert pick["signature"][0] == RES
    pick["signature"][0] = 900
    for i, call in enumerate(nodes(c, "t-static")):
        if c["terms"][call["term"]][1] == "pick":
            call.setdefault("renaming", []).append([900, 901 + i])
    message = refused(Trusting(c).forge())
    assert message.startswith("node pick:1, t-meth") and "the signature is false" in message


@pytest.mark.parametrize("callee", ["f", "g"])
def test_a_signature_that_justifies_itself(callee):
    methods = f"static B f(B a#) {{ {callee}(a) }} static B g(B a#) {{ f(a) }} given B x; f(x)"
    text = CLASSES + methods.replace("#", "")
    assert passed(certificate(text), text).judgements[0].startswith("x :{ℓ")
    c = certificate(CLASSES + methods.replace("B a#", "B^{res} a"))
    for m in c["methods"]:
        m["parameters"][0][2] = None
    assert "t-meth on" in refused(c, text) and "the signature is not the least" in refused(c)


@pytest.mark.parametrize(
    "name",
    ["paper/teams-mixed.coe", "language/annotation-hides-result.coe"],
)
def test_a_false_annotation(name):
    c = Trusting(unmarked(certificate(text_of(name)))).forge()
    assert "more than its annotation allows" in refused(c)


def test_a_missing_method():
    text = text_of("language/annotation-hides-result.coe")
    c = unmarked(certificate(text))
    c["methods"] = [m for m in c["methods"] if m["name"] != "A.leak"]
    assert "there is no method `A.leak`" in refused(tidy(c))


def test_a_missing_method_that_nothing_calls_is_found_by_the_source():
    text = CLASSES + "static caps B steal(B b) { b } 1"
    c = tidy(certificate(text) | {"methods": []})
    assert passed(c).judgements == ["∅ ⊢ 1 : int"]
    assert "the certificate lacks the method `steal`" in refused(c, text)


def test_a_method_with_the_derivation_of_another():
    text = CLASSES + "static caps B steal(B b) { b } static caps B make(B b) { new B(1) }"
    c = certificate(text)
    c["methods"][0] = c["methods"][1] | {"name": "steal"}
    assert "is used twice" in refused(c)
    assert "the body of `steal` differs" in refused(tidy(c), text)


class SealsAnything(Forger):
    def seals_references(self, n, context):
        pass


def test_a_declared_variable_is_not_sealed():
    c = SealsAnything(unmarked(certificate(CLASSES + "given B b; expect caps B; b"))).forge()
    assert c["nodes"][c["main"]]["context"] == [["b", "σ1 B", RES]]
    assert "`b` is mut and linked to the result" in refused(c)


def test_a_written_reference_is_sealed_only_at_the_top():
    head = CLASSES + "memory { b = B(1); } expect caps B; "
    assert passed(certificate(head + "b")).judgements[0].startswith("b :{res} σ1 B")
    c = unmarked(certificate(head + "caps B c = b; c"))
    nodes(c, "t-obj")[0]["type"] = "σ1 B"
    assert "is written in `memory`" in refused(SealsAnything(c).forge())


def test_memory_seals_only_what_a_promotion_does():
    c = certificate(CLASSES + "memory { a = B(1); b = B(2); } expect caps B; a")
    nodes(c, "t-obj")[1]["type"] = "σ1 B"
    for n in nodes(c, "t-mem") + nodes(c, "t-conf"):
        n["context"] = [[x, "σ1 B", link] for x, _, link in n["context"]]
    assert "no promotion seals `b`" in refused(c)


def test_memory_has_the_written_modifiers():
    c = certificate(CLASSES + "memory { imm b = B(1); } expect imm B; b")
    c["memory"][0][1] = "mut"
    assert "`b` does not have the modifier written for it" in refused(c)


def test_t_share_adds_only_what_is_in_memory():
    c = certificate(CLASSES + "memory { a = B(1); b = B(2); } expect caps B; b.f; a")
    (promotion,) = nodes(c, "t-prom")
    insert(c, c["nodes"][promotion["premises"][0]], "t-share", "B", fresh=[99], groups=[["a", "b"]])
    nodes(c, "t-obj")[1]["type"] = "σ1 B"

    class BelievesTShare(Forger):
        def has_groups(self, n):
            n.extras = None

        AFTER = Forger.AFTER | {"t-share": has_groups}

        def judge(self, n):
            if n.rule == "t-share":
                linked = {x: (t, RES) for x, (t, _) in n.judgement.context.items()}
                n.judgement = replace(n.judgement, context=linked)
            super().judge(n)

        def forbidden_by_memory(self):
            pass

    assert "a reference that does not share with it" in refused(BelievesTShare(tidy(c)).forge())


def test_the_expected_type_is_not_pushed_inside():
    text = CLASSES + "given B x; expect caps B; x.f = 1; new B(1)"
    c = unmarked(certificate(text, system="recovery"))
    remove(c, nodes(c, "t-recov-iso")[0])
    insert(c, nodes(c, "t-new")[0], "t-recov-iso", "caps B")
    assert "its own type `B` must stay as it is here" in refused(forged(c))


def test_an_if_is_void_only_where_it_is_discarded():
    c = certificate("if (true) 1 else false; 0")
    c["main"] = c["nodes"][c["main"]]["premises"][0]
    c["expression"] = c["nodes"][c["main"]]["term"]
    assert "is not discarded" in refused(tidy(c))


def test_only_a_void_method_discards_its_value():
    c = certificate("1") | {"expect": "void"}
    insert(c, c["nodes"][0], "t-discard", "void", fresh=[1])
    assert "t-discard on `1`: its own type `int` must" in refused(tidy(c))


def test_null_is_no_receiver():
    c = certificate(CLASSES + "{ B b = null; b }.f = 1")
    (block,), (assign,) = nodes(c, "t-block"), nodes(c, "t-field-assign")
    assign["premises"][0] = block["premises"][0]
    c["terms"][assign["term"]][2] = nodes(c, "t-null")[0]["term"]
    assert "`null` is no receiver" in refused(tidy(c))


def test_return_is_only_in_tail_position():
    c = certificate("static int f() { return 1 }")
    c["main"] = c["nodes"][c["methods"].pop()["root"]]["premises"][0]
    c["expression"] = c["nodes"][c["main"]]["term"]
    assert "`return` is not at the end of a method" in refused(tidy(c))


def test_the_branches_go_to_their_least_upper_bound():
    c = certificate(CLASSES + "given B b; if (true) b else b")
    for n in nodes(c, "t-var"):
        insert(c, n, "t-sub", "read B")
    nodes(c, "t-if")[0]["type"] = "read B"
    assert "t-sub on `b`: its own type `B` must stay as it is" in refused(tidy(c))


def test_t_imm_is_not_left_out():
    c = certificate(CLASSES + "given B b; b.f")
    remove(c, c["nodes"][c["main"]])
    assert "t-imm must follow" in refused(tidy(c))


def test_t_imm_does_not_cut_a_mutable_result_loose():
    c = unmarked(certificate(CLASSES + "given B b; expect caps B; b"))
    insert(c, nodes(c, "t-var")[0], "t-imm", "B", fresh=[1])
    for n in nodes(c, "t-imm") + nodes(c, "t-prom"):
        n["context"] = [["b", "B", 1]]
    assert "`B` is not primitive or imm" in refused(tidy(c))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("given caps B c; new C(c, c)", "linearity: `c` is a capsule or is sealed, and is used"),
        ("given caps B c; while (true) c", "and is in a loop"),
        ("given caps B c; while (c.f < 1) 1", "and is in a loop"),
        ("given read B r; expect imm B; r", "`r` is read and linked to the result"),
        ("given imm B i; i.f = 1", "`imm B` ≤ `B` does not hold"),
        ("system recovery; given B b; expect caps B; new B(b.f)", "`b` is neither caps nor imm"),
        ("given B b, C c; b == c", "`B` and `C` cannot be compared"),
        ("class B {}", "the class `B` is declared twice"),
        ("class A { int f; int f; }", "the field `f` is declared twice"),
        ("class A { caps B f; }", "`A.f` is neither mut nor imm"),
        ("class A { D f; }", "there is no class `D`"),
        ("class A { imm int f; }", "`imm int` is not a primitive type with no modifier"),
        ("static int f() { 1 } static int f() { 1 }", "the method `f` is declared twice"),
        ("static int f(B b, B b) { 1 }", "the parameter `b` is declared twice"),
        ("given B b, B b;", "the variable `b` is declared twice"),
        ("given B b; memory {}", "has no memory and no run"),
        ("memory { b = B(1); b = B(2); }", "the reference `b` is declared twice"),
        ("memory { read b = B(1); }", "`b` is neither mut nor imm"),
        ("memory { imm c = C(b, b); b = B(1); }", "has the type `B`, where the rule needs `imm B`"),
    ],
)
def test_what_the_language_refuses_is_refused_without_the_checkers_marks(text, reason):
    assert reason in refused(unmarked(certificate(CLASSES + text)))


def test_a_mark_alone_is_enough():
    c = certificate("1")
    c["nodes"][0]["failed"] = True
    assert refused(c) == "node 1, t-const on `1`: the checker marked this node as failed"


def test_a_certificate_of_one_step_is_not_that_of_another():
    text = text_of("language/seal-whole-class.coe")
    c = certificate(text, 4)
    assert "node 1 is not about the program's main expression" in refused(c | {"step": 0})
    assert "what the program is after step 5" in refused(c | {"step": 5})
    assert "the run has ended" in refused(c | {"step": 500})


def test_a_run_does_not_capture():
    c = certificate(CLASSES + "memory { x = B(1); } B z = x; { B x = null; z }", 1)
    (let,) = (term for term in c["terms"] if term[:3] == ["let", "B", "x'"])
    let[2] = "x"
    assert "what the program is after step 1" in refused(forged(c))


def test_a_rule_of_another_system():
    c = certificate(text_of("paper/es1.coe"))
    assert "the system recovery has no such rule" in refused(c | {"system": "recovery"})


def test_a_lambda_term_by_name_is_not_one_by_value():
    c = lambda_certificate(text_of("paper/unused-argument.lam"))
    assert "`y` has the wrong grade" in refused(c | {"system": "lambda-value"})


def test_a_grade_is_raised_only_as_the_order_allows():
    text = text_of("paper/not-linear.lam")
    c = lambda_certificate(text, semiring="nat")
    assert passed(c, text).rules["t-sub"] == 1
    assert "0 ≼ 1 does not hold, for `x`" in refused(c | {"semiring": "linear"})


def test_t_sub_raises_only_in_an_argument():
    text = "(λf:int -{ω}-> int. f) (λx:int. x)"
    c = lambda_certificate(text, 1)
    assert passed(c, text).rules["t-sub"] == 1
    c |= {"step": 0, "expression": c["nodes"][c["main"]]["term"]}
    assert "an abstraction that is an argument" in refused(c)


@pytest.mark.parametrize(
    ("text", "rule", "other", "reason"),
    [
        ("1 == 1", "t-eq", "t-op", "does not type this kind of term"),
        ("1 < 1", "t-op", "t-eq", "does not type this kind of term"),
        ("if (true) 1", "t-if-void", "t-if", "does not type this kind of term"),
        ("system recovery; expect caps B; new B(1)", "t-recov-iso", "t-recov-imm", "is not read"),
    ],
)
def test_a_neighbouring_rule(text, rule, other, reason):
    c = certificate(CLASSES + text)
    nodes(c, rule)[0]["rule"] = other
    assert reason in refused(c)


def test_a_discarded_if_has_no_value():
    c = certificate("if (true) 1 else 2; 3")
    (n,) = nodes(c, "t-if-void")
    del n["fresh"]
    n |= {"rule": "t-if", "type": "int"}
    assert "is typed by t-if-void" in refused(c)


def test_a_check_takes_no_detour():
    c = certificate(CLASSES + "given caps B c; expect read B; c")
    insert(c, nodes(c, "t-var")[0], "t-sub", "B")
    assert "own type `caps B` must go by t-sub to `read B`" in refused(tidy(c))
    c = certificate(CLASSES + "expect read B; new B(1)")
    insert(c, nodes(c, "t-new")[0], "t-prom", "caps B", seal=1)
    assert "t-prom on `new B(1)`: its own type `B` must go by t-sub" in refused(tidy(c))


def test_a_reference_has_one_modifier():
    c = certificate(CLASSES + "memory { b = B(1); } expect imm B; b")
    nodes(c, "t-obj")[0]["type"] = nodes(c, "t-mem")[0]["context"][0][1] = "B"
    assert "`b` has the type `σ B` in one premise and `B` in another" in refused(c)


def test_a_numeral_is_no_function():
    c = lambda_certificate("(λx:int. x) 1")
    (function,), (number,) = nodes(c, "t-abs"), nodes(c, "t-const")
    number["type"] = function["type"]
    assert "where the rule needs `int`" in refused(c)
    c = lambda_certificate("1")
    c["terms"].append(["app", c["expression"], c["expression"]])
    app = {"rule": "t-app", "premises": [0, 1], "term": len(c["terms"]) - 1}
    c["nodes"] += [c["nodes"][0], c["nodes"][0] | app]
    assert "`int` is not a function's type" in refused(c | {"main": 2, "expression": app["term"]})


@pytest.mark.parametrize(
    "start", [["op", "!", 0], ["op", "*", 0], ["static", "f", 0], ["field", "f", 0], ["if", 0, 0]]
)
def test_a_start_that_is_stuck_reaches_nothing(start):
    c = certificate("0 + 1", 1)
    c["terms"].append(start)
    assert "the run starts from an ill-typed program" in refused(
        c | {"expression": len(c["terms"]) - 1}
    )


def test_a_fault_that_the_format_cannot_spell_is_marked():
    assert "marked this node as failed" in refused(certificate("class A { mut int f; }"))
