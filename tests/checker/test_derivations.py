"""What derivations record, beyond their conclusions."""

import pytest

import derive
from derive.core.derivation import Sealing, Sum
from derive.core.links import RES
from derive.pretty import Notation, calculation
from derive.pretty.plain import plain
from tests import workloads
from tests.support import CLASSES, accepted, example


def rules(text, method=None, **options):
    return [node.rule for node in accepted(CLASSES + text, **options).select(method).node.walk()]


def exact(name):
    context = derive.check_file(example(name)).main.context
    return {x: set(links.exact()) for x, links in context.coeffects.items()}


def test_exact_links_of_a_call_are_the_papers():
    links = exact("paper/call.coe")
    assert (links["x"], links["y1"]) == (links["z"], links["y2"])
    assert (len(links["x"]), len(links["y1"])) == (3, 3)
    assert RES in links["y1"]
    assert not links["x"] & links["y1"]


def test_exact_links_after_closure_are_the_papers():
    links = exact("paper/call-closure.coe")
    assert links["x"] == links["y"] == links["z"]
    assert len(links["x"]) == 6
    assert RES in links["x"]


def test_each_merge_has_its_cause():
    root = derive.check_file(example("paper/call-closure.coe")).main
    (total,) = (step for step in root.steps if isinstance(step, Sum))
    renamed = root.conditions[0].type.coeffects[0].name
    assert [merge.cause for merge in total.merges] == [renamed, "z", RES]
    assert root.marks == ("closure",)


def test_a_pointwise_union_is_not_marked_as_closure():
    assert accepted(CLASSES + "given B x; x.f + x.f").main.marks == ()


def test_the_figures_calculation():
    root = derive.check_file(example("paper/figure.coe")).main
    n = Notation(root)
    assert [plain(calculation.equation(n, node)) for node in (root, root.premises[1])] == [
        "({res} ∪ {ℓ′}) × ∅ + x :{ℓ} C, y :{ℓ} B",
        "(∅ ∪ {ℓ}) × (x :{res} C, y :{res} B) + z :{res} B",
    ]


@pytest.mark.parametrize(
    ("text", "system", "expected"),
    [
        ("given B x; x.f", "standard", "t-field-access t-var"),
        ("given B x; x.f", "sharing", "t-prim t-field-access t-var"),
        ("given B x; x.f", "modifiers", "t-imm t-field-access t-var"),
        ("new B(1).f", "modifiers", "t-field-access t-new t-const"),
        ("expect read B; given B x; x", "modifiers", "t-sub t-var"),
        ("expect caps B; new B(1)", "modifiers", "t-prom t-new t-const"),
        ("expect imm B; new B(1)", "modifiers", "t-sub t-prom t-new t-const"),
        ("expect imm B; new B(1)", "recovery", "t-sub t-recov-iso t-new t-const"),
        ("expect imm B; given caps B x; x", "modifiers", "t-imm t-sub t-var"),
        ("expect read B; given imm B x; x", "modifiers", "t-sub t-imm t-var"),
        ("expect B; null", "standard", "t-sub t-null"),
        ("given B x, imm B y; if (true) x else y", "modifiers",
         "t-if t-const t-sub t-var t-sub t-imm t-var"),
        ("if (true) 1 else false; 0", "modifiers",
         "t-block t-if-void t-const t-const t-const t-const"),
    ],
)  # fmt: skip
def test_where_the_non_structural_rules_stand(text, system, expected):
    assert rules(text, system=system) == expected.split()


def test_a_void_method_discards_its_body():
    found = rules("static void m(B x) { return x; }", "m")
    assert found == ["t-meth", "t-discard", "t-return", "t-var"]


def test_promoting_a_memory_seals_through_its_sharing():
    memory = "memory { b = B(0); c = C(b, b); far = C(b, b); other = B(1); } expect caps B;"
    root = accepted(f"{CLASSES}{memory} c.f1.f = 1; c.f2.f = other.f; b").main
    promotion = root.premises[0]
    (sealing,) = (step for step in promotion.steps if isinstance(step, Sealing))
    assert promotion.premises[0].rule == "t-share"
    assert (set(sealing.sealed), sealing.by_memory) == ({"b", "c"}, ("c",))
    assert {x for x, t in root.context.types.items() if t.seal} == {"b", "c", "far"}


def test_signatures_do_not_depend_on_the_order_of_methods():
    methods = [
        "static B a(B x, B y) { b(y, x) }",
        "static B b(B x, B y) { c(x, y) }",
        "static B c(B x, B y) { x }",
        "static caps B d(B x) { a(x, new B(0)) }",
    ]
    one, other = (accepted(CLASSES + "".join(order)) for order in (methods, methods[::-1]))
    assert one.summary == other.summary
    assert one.summary["methods"]["a"]["result"] == ["y"]


def test_a_promotion_is_judged_against_the_final_signatures():
    report = derive.check(CLASSES + "static caps B a(B x) { b(x) } static B b(B x) { x }")
    assert [(e.code, e.culprit) for e in report.errors] == [("promotion", "x")]


def test_addresses_count_in_pre_order():
    report = derive.check_file(example("paper/promotion.coe"))
    for method, root in report.derivations():
        for number, node in enumerate(root.walk(), 1):
            assert report.select(node=f"{method or ''}:{number}".lstrip(":")).node is node


def test_a_derivation_is_immutable():
    with pytest.raises(AttributeError):
        accepted("0").main.rule = "t-var"


each_deep_program = pytest.mark.parametrize(
    ("text", "result"),
    [
        (workloads.chain(3000), ["n0"]),
        (workloads.nested(3000), ["tail"]),
        (workloads.ring(1500), []),
        (workloads.wide(300), []),
        ("+".join("1" * 5000), []),
        ("-(" * 3000 + "1" + ")" * 3000, []),
        ("static int m() {" + "if (true) return 1;" * 3000 + "2 } m()", []),
        ("static int m(int n) {" + "while (true) " * 3000 + "return n = 1 } m(0)", []),
    ],
    ids=["chain", "nested", "ring", "wide", "sum", "negation", "guards", "jump"],
)


@each_deep_program
def test_depth_needs_no_call_stack(text, result):
    assert accepted(text).summary["main"]["result"] == result


@pytest.mark.sweep
@each_deep_program
def test_a_deep_derivation_is_shown_in_short_lines(cli, program, text, result):
    status, out, _ = cli("show", program(text))
    assert status == 0
    assert max(map(len, out.splitlines())) < 400
