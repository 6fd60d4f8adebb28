import json

import pytest

import corpus
from tests.support import example
from tui.cli import cli as group

FIGURE = example("paper/figure.coe")
PROMOTION = example("paper/promotion.coe")


@pytest.mark.parametrize("command", ["", *group.list_commands(None)])
def test_help_has_examples(cli, command):
    status, out, _ = cli(*command.split(), "--help")
    assert (status, "Examples:" in out) == (0, True)


def test_version(cli):
    assert cli("--version").out.startswith("derive 1.")


@pytest.mark.parametrize(
    ("args", "says"),
    [
        (["chekc", FIGURE], "Did you mean `derive check`?"),
        (["check"], "Missing argument"),
        (["check", "--system", "linear", FIGURE], "'linear' is not one of"),
        (["show", PROMOTION, "--method", "mix"], "did you mean `A.mix`?"),
        (["show", FIGURE, "--node", "11"], "has 10 nodes"),
        (["show", FIGURE, "--node", "1.2"], "is not an address"),
        (["show", PROMOTION, "--method", "A.mix", "--node", "A.clone:1"], "is not in the method"),
    ],
)
def test_a_wrong_call(cli, args, says):
    status, out, err = cli(*args)
    assert (status, out) == (2, "")
    assert says in err


def test_check_prints_one_line_of_json_for_each_file(cli):
    status, out, _ = cli("check", "--json", FIGURE, example("paper/capsule-twice.coe"))
    assert (status, [json.loads(line)["ok"] for line in out.splitlines()]) == (1, [True, False])


def test_check_prints_signatures(cli):
    assert cli("check", example("paper/call.coe")).out.splitlines()[1:] == [
        "  x :{ℓ} C, z :{ℓ} B, y1 :{res} B, y2 :{res} B ⊢ main : C",
        "  C.m : {ℓ}, B^{ℓ}, B^{res}, B^{res} → C",
    ]


def test_a_parameters_modifier_stands_apart_from_its_coeffect(cli):
    assert "increment : (IntBox^caps)^{res} →" in cli("check", example("paper/increment.coe")).out


def test_show_prints_the_papers_figure(cli):
    assert cli("show", FIGURE).out.splitlines() == [
        " 1  t-block  x :{ℓ} C, y :{ℓ} B ⊢ {B z = new B(2); x.f1 = y; new C(z, z)} : C",
        " 2  ├─ t-new  ∅ ⊢ new B(2) : B",
        " 3  │  └─ t-const  ∅ ⊢ 2 : int",
        " 4  t-block  x :{ℓ} C, y :{ℓ} B, z :{res} B ⊢ x.f1 = y; new C(z, z) : C",
        " 5  ├─ t-field-assign  x :{res} C, y :{res} B ⊢ x.f1 = y : B",
        " 6  │  ├─ t-var  x :{res} C ⊢ x : C",
        " 7  │  └─ t-var  y :{res} B ⊢ y : B",
        " 8  └─ t-new  z :{res} B ⊢ new C(z, z) : C",
        " 9     ├─ t-var  z :{res} B ⊢ z : B",
        "10     └─ t-var  z :{res} B ⊢ z : B",
    ]


def test_a_subderivation_keeps_its_addresses(cli):
    assert cli("show", PROMOTION, "--node", "A.mix:3", "--depth", 1).out.splitlines() == [
        "A.mix:3  t-field-assign  this :{res} A, a :{res} A ⊢ this.f = a.f : B",
        "         └─ ⋮ 3 nodes",
    ]


def test_show_prints_the_partial_derivation_of_an_ill_typed_program(cli):
    status, out, err = cli("show", example("paper/promotion-refused.coe"))
    assert (status, "t-prom ✗" in out, "error[promotion]" in err) == (1, True, True)


def test_examples_are_listed_and_copied_without_loss(cli, tmp_path):
    examples = corpus.every_file()
    assert len(cli("examples").out.splitlines()) == len(examples)
    assert cli("examples", tmp_path).status == 0
    edited = tmp_path / "paper" / "figure.coe"
    assert edited.read_bytes() == FIGURE.read_bytes()
    edited.write_text("0")
    assert "kept" in cli("examples", tmp_path).err
    assert edited.read_text() == "0"


def test_why_takes_a_selector(cli):
    assert cli("why", FIGURE, "x", "res").status == 1
    assert cli("why", FIGURE, "x", "res", "--at", "t-field-assign").status == 0


def test_with_may_be_repeated_and_replaces_only_its_own_classes(cli, program):
    own = "class A { int n; } class B { int n; } class C { int n; }"
    derivation = program(f"{own}\n⊢ new A(new B(new C(1))) : A", "d.drv")
    first = program("class A { B b; }", "a.coe")
    second = program("class B { C c; }", "b.coe")
    assert cli("audit", derivation, "--with", first).status == 1
    assert cli("audit", derivation, "--with", first, "--with", second).status == 0
