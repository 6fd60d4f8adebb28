import pytest

import derive
from export.diagnostics import format_error
from tests.support import CLASSES


def only_error(text, **options):
    report = derive.check(text, **options)
    assert len(report.errors) == 1, [error.message for error in report.errors]
    return report.source, report.errors[0]


@pytest.mark.parametrize(
    ("text", "code", "place", "says"),
    [
        ("given B total; totl", "name", "totl", "did you mean `total`?"),
        ("class Player {} new Playr()", "name", "Playr", "did you mean `Player`?"),
        ("class A { int size; } new A(1).sise", "name", "sise", "did you mean `size`?"),
        ("class A { int grow() { 1 } } new A().grwo()", "name", "grwo", "did you mean `grow`?"),
        ("class A { int g; int m() { g } }", "name", "g", "did you mean `this.g`?"),
        ("class A { int m() { m() } }", "name", "m", "did you mean `this.m(…)`?"),
        ("static int z() { 0 } given B b; b.z()", "name", "z", "by its bare name"),
        ("static int z() { 0 } new B(1).z()", "name", "z", "make the receiver a statement"),
        ("class B {}", "name", "B", "declared twice"),
        ("static int m(B x, B x) { 0 }", "name", "x", "declared twice"),
        ("static int m() { 0 } static int m(B x) { 0 }", "name", "m", "no overloading"),
        ("given B x, C x;", "name", "x", "declared twice"),
        ("{ B x = null; 0 }; x", "name", "x", "no variable `x`"),
        ("null.f", "type", "null", "has no fields"),
        ("(1).m()", "type", "1", "has no methods"),
        ("if (true) { (zz); }", "name", "zz", "no variable"),
        ("int x = (new C(null, null)).f1", "type", "(new C(null, null)).f1", "found `B`"),
        ("given caps B c; c.f; if (true) { c }", "linearity", "c", "used twice"),
        ("given caps B a, caps B b; new C(a, b); b.f; a.f", "linearity", "b", "used twice"),
        ("given caps B c; while (c.f > 0) c.f", "linearity", "c", "in a loop"),
        ("1 + true", "type", "true", "expected `int`, found `bool`"),
        ("if (1) 2", "type", "1", "a test must be `bool`"),
        ("if (true) 1 else false", "type", "false", "unrelated types"),
        ("given B x, C y; x == y", "type", "y", "unrelated types"),
        ("1 == null", "type", "null", "unrelated types"),
        ("int x = if (true) 1", "type", "if (true) 1", "found `void`"),
        ("expect void; 1", "type", "1", "expected `void`"),
        ("static int m(B x) { 0 } m()", "arity", "m()", "takes 1 argument, but is given 0"),
        ("given imm B x; x.f = 1", "modifier", "x", "through an imm reference"),
        ("given read B x; caps B y = x", "modifier", "x", "cannot become caps"),
        ("imm int x = 1", "modifier", "imm int", "takes no modifier"),
        ("given B x; caps C c = new C(x, null)", "promotion", "new C(x, null)", "variable `x`"),
        ("given read B x; imm B y = x", "promotion", "x", "read variable `x`"),
        ("given caps B c; if (c != null) c else null", "linearity", "c", "into a mut variable"),
        ("memory { x = B(true); }", "memory", "true", "`x.f` must hold `int`"),
        ("memory { x = B(1, 2); }", "memory", "x = B(1, 2)", "has 1 field"),
        ("memory { x = B(null); }", "memory", "null", "must hold `int`"),
        ("memory { caps x = B(1); }", "memory", "caps x = B(1)", "cannot be caps"),
        ("memory { imm i = B(1); x = C(i, null); }", "memory", "i", "holds `imm B`"),
        ("memory { b = B(1); imm x = C(b, null); }", "memory", "b", "must hold `imm B`"),
        ("memory { x = C(y, null); }", "name", "y", "no reference `y`"),
        ("memory { x = D(); }", "name", "D", "no class `D`"),
        ("memory { x = B(1); x = B(2); }", "name", "x", "declared twice"),
        ("given B y; memory { }", "memory", "memory { }", "not both"),
    ],
)
def test_one_error_with_its_place_and_cause(text, code, place, says):
    source, error = only_error(CLASSES + text)
    assert (error.code, source[error.span]) == (code, place)
    assert says in " ".join([error.message, *error.notes, error.help])


def test_a_linearity_error_shows_both_uses():
    source, error = only_error(CLASSES + "given caps B c;\nB x = c;\nnew C(x, c)", name="p.coe")
    assert format_error(source, error).splitlines()[:7] == [
        "error[linearity]: the capsule `c` is used twice",
        " --> p.coe:5:10",
        "  |",
        "4 | B x = c;",
        "  |       - first use",
        "5 | new C(x, c)",
        "  |          ^ second use",
    ]


def test_marks_line_up_under_tabs_and_wide_characters():
    source, error = only_error("\tint 数 = 1;\t数 + true")
    assert source.position(error.span.start) == (1, 17)
    assert format_error(source, error).splitlines()[3:5] == [
        "1 |     int 数 = 1;    数 + true",
        "  |                         ^^^^ this is `bool`",
    ]


def test_a_very_long_line_is_shown_around_the_error():
    source, error = only_error("1 + " * 5000 + "true")
    text, mark = format_error(source, error).splitlines()[3:5]
    assert len(text) < 130
    assert text[mark.index("^") :] == "true"


def test_recovery_points_to_promotion_where_that_would_do():
    _, error = only_error(CLASSES + "given B x; caps B y = new B(x.f)", system="recovery")
    assert "--system modifiers" in error.help


def test_a_failure_is_a_node_and_the_other_methods_are_still_derived():
    report = derive.check(CLASSES + "static B bad(B x) { x.g } static B good(B x) { x } bad(null)")
    ((address, node),) = report.failures()
    assert (str(address), node.rule, node.marks) == ("bad:2", "t-field-access", ("failure",))
    assert [root.ok for _, root in report.derivations()] == [True, False, True]


def test_an_expression_that_failed_causes_no_further_error():
    _, error = only_error(CLASSES + "given B x; caps C c = new C(x.g.h, null); c.f1.f + 1")
    assert error.code == "name"
