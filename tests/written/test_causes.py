"""A rule stands only where it is sound, and a finding says nothing that is false."""

import random

import pytest

import derive
from tests.written.support import Draft, audited, only_finding, said, statuses

HEAD = """class B { int f; } class C { B f1; B f2; } class V { void v; void u; void w; }
static void drop(B x) { x } static int pk(imm B a) { a.f }"""
X = "x :{l} B ⊢"
DISCARD = f"{X} x : void by t-discard"
VAR = "x :{res} B ⊢ x : B by t-var"


def status(text, **options):
    found = statuses(audited(text, HEAD, **options))
    return next((worst for worst in ("invalid", "unread", "unproved") if worst in found), "valid")


@pytest.mark.parametrize("system", ["sharing", "modifiers", "recovery"])
@pytest.mark.parametrize(
    "text",
    [
        f"{X} new V(x, {{}}, {{}}) | {{x ↦ [0]^B}} : V",
        f"{X} new V(x, {{}}, {{}}) : V",
        f"{X} {{void v = x; 1}} | {{x ↦ [0]^B}} : int",
        f"{X} new V({{}}, {{}}, {{}}).v = {{1; x}} | {{x ↦ [0]^B}} : void",
        f"{X} new V(if (true) x else x, {{}}, {{}}) : V",
        f"{X} new V({{}}, x, {{}}) : V by t-new\n  ...\n  {DISCARD}\n    {VAR}",
        f"{X} new V({{}}, x, {{}}) : V by t-new\n  ⊢ {{}} : void\n  {DISCARD}\n    {VAR}\n  ...",
        # The term is in a discarded place too, but this premise is taken for the initialiser.
        f"{X} {{void v = x; x}}; 1 : int by t-block\n"
        f"  {X} {{void v = x; x}} : void by t-block\n    {DISCARD}\n      {VAR}\n    ...\n    ...\n"
        "  ...",
        f"{X} x; new V(x, {{}}, {{}}) : V by t-block\n  D\n"
        f"  {X} new V(x, {{}}, {{}}) : V by t-new\n    D\n    ...\nlet D = {DISCARD}\n  {VAR}",
    ],
)
def test_a_value_that_is_used_is_not_discarded(text, system):
    assert status(text, system=system) == "invalid"


@pytest.mark.parametrize(
    "text",
    [
        f"{X} x; 1 : int by t-block\n  {DISCARD}\n    {VAR}\n  ⊢ 1 : int",
        f"{X} while (true) x : void by t-while\n  ⊢ true : bool\n  {DISCARD}\n    {VAR}",
        f"{X} if (true) x : void by t-if-void\n  ⊢ true : bool\n  {DISCARD}\n    {VAR}",
        f"⊢ drop : B^{{l}} → void by t-meth\n  {DISCARD}\n    {VAR}",
        f"{X} {{if (true) x else 1}}; 2 : int",
        f"{X} new V(if (true) x, {{}}, {{}}) : V",
    ],
)
def test_a_value_that_the_language_discards(text):
    assert status(text) == "valid"


def test_t_discard_with_no_surroundings_is_not_proved():
    report = audited(f"{X} x.f = 1 : void by t-discard\n  {X} x.f = 1 : int", HEAD)
    assert statuses(report) == ["unproved", "derived"]
    assert "nothing here discards it" in only_finding(report).message


@pytest.mark.parametrize(
    "text",
    [
        "x :{l} C, y :{l} B ⊢ x.f1.f | {x ↦ [y, y]^C} : int",
        "x :{l} C, y :{l} B ⊢ {x ↦ [y, y]^C}",
        "x :{l} C, y :{l} B ⊢ {x ↦ [y, y]^C} by t-mem\n  y :{res} B ⊩ [y, y]^C : C",
        "x :{l} B, y :{k} B ⊢ y.f | {x ↦ [0]^B} : int",
    ],
)
def test_a_memory_that_lacks_a_cell(text):
    assert "`y` is not in the memory" in only_finding(audited(text, HEAD)).message


def test_the_premises_of_t_mem_come_in_any_order():
    head = "x :{l} B, y :{k} imm B ⊢ {x ↦ [0]^B, y ↦ [0]^B} by t-mem"
    assert status(f"{head}\n  ⊩ [0]^B : imm B\n  ⊩ [0]^B : B") == "valid"
    assert status(f"{head}\n  ⊩ [0]^B : B\n  ⊩ [0]^B : B") == "invalid"
    assert status(f"{head}\n  ⊩ [0]^B : B") == "invalid"


def test_a_repeated_parameter_is_an_error_of_the_declarations():
    report = audited("⊢ 1 : int", "static int m(int a, int a) { a }")
    assert "`a`" in only_finding(report).message


@pytest.mark.parametrize(
    "premises",
    [
        "x :{l} C ⊢ x : C by t-var\n  y :{l} B ⊢ y : B by t-var",
        "x :{l} C ⊢ x : C\n  y :{res} B ⊢ y : B",
        "x :{l} C ⊢ x : C by t-sub\n    x :{l} C ⊢ x : C by t-var\n  y :{res} B ⊢ y : B",
        "x :{l} C ⊢ x : C by t-var\n  ...",
    ],
)
def test_nothing_that_follows_from_a_wrong_premise_is_given_as_a_fact(premises):
    report = audited(f"x :{{l}} C, y :{{l}} B ⊢ x.f1 = y : B by t-field-assign\n  {premises}", HEAD)
    (conclusion,) = [f for f in report.errors if f.span.start < len("x :{l} C, y :{l} B ⊢ x.f1")]
    assert "as they are written" in conclusion.message or "held as written" in conclusion.message
    assert "is wrong: fix that first" in conclusion.help
    assert not any("do not share" in said(finding) for finding in report.errors)


def test_a_hole_that_is_filled_from_a_wrong_premise_says_so():
    report = audited("? ⊢ x.f1 : B by t-field-access\n  x :{l} C ⊢ x : C by t-var", HEAD)
    (hole,) = [finding for finding in report.errors if finding.code == "hole"]
    assert hole.message.startswith("if line 2 held as written: the context is")


def test_a_signature_that_is_not_the_methods():
    text = "⊢ pk : (B^imm)^{res} → int by t-meth\n  a :{res} imm B ⊢ a.f : int"
    assert "this is not the method's signature" in only_finding(audited(text, HEAD)).message


def test_two_references_of_one_sealed_class():
    text = "x :{l} C^σ, y :{l} B^σ ⊢ x.f1.f + y.f | {x ↦ [y, y]^C, y ↦ [0]^B} : int"
    message = only_finding(audited(text, HEAD)).message
    assert "linearity" in message and "premise" not in message


def test_a_promotion_that_would_seal_a_declared_variable():
    finding = only_finding(audited("x :? B ⊢ new C(x, null) : caps C", HEAD))
    assert finding.message.startswith("the promotion would seal `x`, which is linked to the result")


@pytest.mark.parametrize("body", ["x", "if (true) x else 1"])
def test_our_figure_of_a_void_body_in_an_argument_is_unproved_and_not_invalid(body):
    head = f"class B {{ int f; }} class V {{ void v; }} static void f(B x) {{ {body} }}"
    step = derive.after_steps(derive.check(f"{head} new V(f(new B(1)))"), 2)
    report = audited(Draft.of(step.main).text(random.Random(0)), head)
    assert set(statuses(report)) == {"valid", "unproved"}
    assert "a certificate of the step does" in only_finding(report).help
