"""Certificates of version 2: assignment, `for` and early `return`, honest and forged."""

import pytest

import derive
from derive.audit.kernel import RES
from tests.audit.forging import Forger, forgeries, insert, tidy
from tests.audit.support import certificate, nodes, passed, refused, sample, unmarked
from tests.audit.test_honest import agree
from tests.support import CLASSES

FIND = "static B find(B b, bool c) { while (c) { return b }; new B(0) } "
ENDLESS = "static int once() { while (true) { return 1 } } "


def terms(c, kind):
    return [term for term in c["terms"] if term[0] == kind]


@pytest.mark.parametrize(
    "text",
    [
        "B x = new B(1); B y = x; (x) = new B(2); x.f + y.f",
        "imm B i = new B(1); i = new B(2); read B r = i; r = new B(3); r.f + i.f",
        "int w1 = 0; w1 = new B(w1 + 1).f; w1",
        "memory { x = B(1); } B y = x; { B x = null; x = y; B x' = x; x' }",
        "void v = {}; v = if (true) 1; v == v",
        "int for = 0; for (int i = 0; i < 2; i = i + 1) for = for + i; for",
        "static int for(int n) { n } for(if (true) 1; else 2)",
        "for (int i = 0; false; {}) {}",
        FIND + "find(new B(1), true).f + find(new B(2), false).f",
        ENDLESS + "once() + once()",
        ENDLESS + "static int spin(bool b) { while (b) { b = false }; once() } spin(true)",
        "static int g() { int i = 0; while (true) { i = i + 1; if (i > 1) return i } } "
        "static int f() { { if (false) return 1; 2 } + g() } f()",
        "static int f(bool c) { (if (c) return 1 else 2) + 1 } f(true) + f(false)",
        "static int f(bool c) { (if (c) return 1 else 2); 3 } f(true) + f(false)",
        "static int f(bool c) { (if (c) return 1 else return 2); 3 } f(true)",
        "static int f() { bool b = true && (return 1); 2 } f()",
        "static int f() { (true && (return 1)); 2 } f()",
        "static bool f() { (return true) == (return false) } f()",
        "static int f() { return return 1; 2 } f()",
        "static C f() { new C(new B(1), return null) } f()",
        "static void f(B b) { while (true) { if (b.f > 0) return b; return } } "
        "f(new B(1)); f(new B(0))",
        "static void f(B b) { while (false) return; if (true) b else 1 } f(new B(1))",
        "static imm B f(imm B i) { while (true) { return i } } f(new B(1)).f",
        "static imm B f() { while (true) { return new B(1) } } imm B i = f(); i.f",
        "static caps B f(B b) { b = new B(1); while (true) return new B(2) } f(null)",
        "static int f(int a, B b, int c) { c = a; a = b.f; a + c } f(1, new B(2), 3)",
    ],
)
@pytest.mark.parametrize("system", sample(["modifiers", "standard", "sharing", "recovery"], 1))
def test_corners_pass_at_every_step(text, system):
    assert derive.check(CLASSES + text).ok
    assert certificate(CLASSES + text)["version"] == 2 - ("int for(" in text)
    agree(CLASSES + text, 60, system=system)


def test_version_1_has_none_of_the_new_terms_or_rules():
    c = certificate("int x = 0; x = 1")
    assert "needs version 2" in refused(c | {"version": 1})
    c = certificate("static void f() { while (true) {} }")
    assert "and 1 suffices" in refused(c | {"version": 2})
    nodes(c, "t-while")[0].update(rule="t-loop", type="⊥")
    assert "needs a certificate of version 2" in refused(c)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("given caps B c, caps B d; c = d; 0", "`c` cannot be assigned, since it is a capsule"),
        ("class A { A m(A a) { this = a } }", "`this` cannot be assigned"),
        ("memory { x = B(1); } x = new B(2)", "`x` is a reference"),
        ("B k = null; caps B c = { B y = new B(1); k = y; y }; c", "`k` is mut and linked"),
        ("static caps B f(B b) { while (true) return b }", "`b` is mut and linked"),
        (
            "static B f() { caps B c = { B y = new B(1); if (true) return y; y }; c }",
            "`return` is mut and linked",
        ),
        ("static B f(caps B c) { while (true) return c }", "is in a loop"),
    ],
)
def test_an_ill_typed_program_that_does_not_admit_it(text, why):
    assert why in refused(unmarked(certificate(CLASSES + text)))


class HidesAssignment(Forger):
    def lie(self, n, context):
        x = n.judgement.term.target
        return context | {x: (context[x][0], 999)} if x else context


@pytest.mark.parametrize(
    "text",
    [
        "B k = null; caps B c = { B y = new B(1); k = y; y }; c",
        FIND + "B b = null; caps B c = find(b, true); c",
    ],
)
def test_an_assignment_that_links_nothing(text):
    c = unmarked(certificate(CLASSES + text))
    if "find" in text:  # the lie must be told in the signature too
        c["methods"][-1]["signature"][0] = 77
        nodes(c, "t-static")[0]["renaming"].append([77, 78])
    found = forgeries(HidesAssignment, c)
    assert found
    for address, forged in found:
        assert refused(forged).startswith(f"node {address},")


def test_a_variable_is_assigned_at_its_declared_type():
    c = certificate(CLASSES + "given read B x, read B y; x = y")
    c["given"][0][1] = "B"
    assert "`x` is declared `B`, and not `read B`" in refused(c)


def test_a_jump_is_not_passed_off_as_the_last_return():
    c = certificate(CLASSES + FIND)
    terms(c, "jump")[0][0] = "return"
    (jump,) = nodes(c, "t-jump")
    jump["rule"] = "t-return"
    del jump["fresh"]
    c["methods"][-1]["signature"][0] = 77  # so `b` seems not to be returned
    assert "no program has this body" in refused(Forger(c).forge())


def test_a_jump_needs_a_frame():
    c = certificate(CLASSES + "static int f() { return 1 } int x = 0; x = 1")
    terms(c, "return")[0][0] = "jump"
    nodes(c, "t-return")[0].update(
        rule="t-jump", type="⊥", context=[["return", "int", 9]], fresh=[9]
    )
    assert "there is no variable `return` here" in refused(c)


def test_a_frame_has_the_result_type_of_its_method():
    c = certificate(CLASSES + "static read B f() { while (true) return null }", system="sharing")
    terms(c, "frame")[0][1] = "B"
    assert "no program has this body" in refused(c)


def test_only_a_run_holds_a_variable():
    c = certificate("int x = 0; x = 1")
    terms(c, "let")[0][0] = "held"
    assert "a form that no program can have" in refused(c)


def test_a_for_is_a_loop():
    c = certificate("int x = 0; x = 1")
    terms(c, "let")[0][0] = "for"
    assert "has no `while (c) {e; s}`" in refused(c)


def test_only_an_endless_loop_in_a_frame_yields_nothing():
    c = certificate(CLASSES + FIND)
    nodes(c, "t-while")[0].update(rule="t-loop", type="⊥")
    assert "the rule does not type this kind of term" in refused(c)
    c = certificate("int x = 0; while (true) x = 1; 2")
    nodes(c, "t-while")[0].update(rule="t-loop", type="⊥")
    assert "not in a method that returns early" in refused(c)


def test_a_loop_keeps_its_rule_in_a_run():
    text = "static int f() { { while (true) {}; return 1 }; 2 } f()"
    c = certificate(text, 1)
    (*_, running) = nodes(c, "t-loop")
    running.update(rule="t-while", type="void")
    assert "not about what the program is after step 1" in refused(c, text)


def test_a_block_holds_the_value_that_the_run_gave_it():
    text = "int x = 5; x = 7; x + 5"
    c = certificate(text, 2)
    (held,) = nodes(c, "t-block")[-1:]
    five = c["terms"].index(["const", "5"])
    c["terms"][held["term"]][3] = c["nodes"][held["premises"][0]]["term"] = five
    assert "not about what the program is after step 2" in refused(tidy(c), text)


def test_an_assignment_is_to_the_variable_that_the_run_has():
    text = "int x = 0; int y = 0; x = 1; y = 1"
    c = certificate(text, 2)
    other = certificate("int x = 0; int y = 0; y = 1; x = 1", 2)
    base = len(other["terms"])
    moved = [[p + base if isinstance(p, int) else p for p in term] for term in c["terms"]]
    other |= {"terms": other["terms"] + moved, "expression": base + c["expression"]}
    assert "not about what the program is after step 2" in refused(tidy(other), text)


def test_what_a_jump_returns_is_not_discarded_unless_the_method_is_void():
    c = certificate("static int f() { while (true) return 1 }")
    (jump,) = nodes(c, "t-jump")
    insert(c, c["nodes"][jump["premises"][0]], "t-discard", "void", fresh=[99])
    jump["context"] = [["return", "void", RES + 1]]
    assert "`return` is declared `int`, and not `void`" in refused(tidy(c))


def test_the_source_tells_a_for_from_the_block_that_it_means():
    loop, block = "for (int i = 0; i < 2; i = i + 1) 1", "int i = 0; while (i < 2) {1; i = i + 1}"
    assert passed(certificate(loop), loop).has_source
    assert "the main expression differs" in refused(certificate(loop), block)
