import pytest
from hypothesis import given, settings

import derive
from derive.coe.pretty.terms import term
from derive.coe.syntax.parser import parse
from derive.core.source import Source
from derive.pretty.plain import plain
from tests.generator import programs
from tests.support import CLASSES, accepted


def shown(text):
    return plain(term(parse(Source(text)).main))


def body(text):
    return plain(term(parse(Source(f"static void m() {{ {text} }}")).methods[0].body))


@pytest.mark.parametrize(
    ("text", "read_as"),
    [
        ("1+2*3<4==true&&a||!b", "1 + 2 * 3 < 4 == true && a || !b"),
        ("(1+2)*3", "(1 + 2) * 3"),
        ("(1-2)-(3-4)", "1 - 2 - (3 - 4)"),
        ("- -x.f", "-(-x.f)"),
        ("x.f = y.f = z", "x.f = y.f = z"),
        ("(x.f = y).g", "(x.f = y).g"),
        ("if (a) if (b) c else d", "if (a) if (b) c else d"),
        ("if (a) { if (b) c } else d", "if (a) {if (b) c} else d"),
        ("if (a) b; else c;", "if (a) b else c"),
        ("while (a) { b } c", "while (a) b; c"),
        ("{ a; b } (c).f", "{a; b}; c.f"),
        ("{ a; b }.f", "{a; b}.f"),
        ("({ a; b }) - 1", "({a; b}) - 1"),
        ("B x = y", "{B x = y; x}"),
        ("{ B x = y }", "{B x = y; {}}"),
        ("imm B imm = read; imm.caps", "{B^imm imm = read; imm.caps}"),
        ("system.f; given; memory(expect)", "system.f; given; memory(expect)"),
        ("a /* } */ ; // b", "a"),
        ("", "{}"),
        ("class A {} -1", "-1"),
        ("class A { int f; } memory { a = A(1); } -1", "-1"),
        ("18446744073709551617", "1"),
        ("x = y.f = (z) = 1", "x = y.f = z = 1"),
        ("B x = y = z; (x = y).f", "{B x = (y = z); (x = y).f}"),
        ("for (int i = 0; a; b) { c; d } e", "for (int i = 0; a; b) {c; d}; e"),
        ("for (int i = 0; a; b) if (c) d; else e", "for (int i = 0; a; b) if (c) d else e"),
        ("if (a) { for (int i = 0; a; b) c } else d", "if (a) {for (int i = 0; a; b) c} else d"),
        ("int for = 1; for = for(for); x.for()", "{int for = 1; for = for(for); x.for()}"),
        ("for(if (a) b; else c); for({a; b})", "for(if (a) b else c); for({a; b})"),
    ],
)
def test_how_text_is_read(text, read_as):
    assert shown(text) == read_as


@pytest.mark.parametrize(
    ("text", "read_as"),
    [
        ("if (a) return b; c; d", "if (a) return b else {c; d}"),
        (
            "if (a) return b; else if (c) { return d; } e; f",
            "if (a) return b else if (c) return d else {e; f}",
        ),
        ("if (a) { x; return; } y", "if (a) {x; return} else y"),
        ("{ if (a) return b; } c", "if (a) return b else c"),
        ("return a; b", "{void return; return a; b}"),
        ("if (a) return b; else c; d", "{void return; if (a) return b else c; d}"),
        ("if (a) return; while (b) return", "{void return; if (a) return else {while (b) return}}"),
        ("if (a) return b; if (c) return d; e", "if (a) return b else if (c) return d else e"),
        ("if (a) if (b) return c else return d; e", "if (a) if (b) return c else return d else e"),
    ],
)
def test_a_guard_clause_takes_the_rest_as_its_else(text, read_as):
    assert body(text) == read_as


@settings(max_examples=25)
@given(programs())
def test_a_shown_term_reads_back_as_itself(text):
    assert shown(shown(text)) == shown(text)


@pytest.mark.parametrize(
    ("text", "at", "says"),
    [
        ("public class A {}", "public", "remove `public`"),
        ("class A { private int f; }", "private", "remove `private`"),
        ("class A { public A() {} }", "public", "remove `public`"),
        ("class A extends B {}", "extends", "no inheritance"),
        ("class A { int f; A(int f) { this.f = f; } }", "A(int", "one argument for each field"),
        ("class A { static int n; }", "; }", "no static fields"),
        ("class A { int f = 0; }", "= 0", "no initialiser"),
        ("class A { m() { 1 } }", "() {", "as in `T m`"),
        ("int m() { 1 } m()", "() {", "begins with `static`"),
        ('new B("x")', '"x', "no strings"),
        ("String s = null", "String", "no strings"),
        ("given B b; b.f++; 0", "+;", "x.f = x.f + 1"),
        ("given B b; b.f--; 0", "; 0", "x.f = x.f - 1"),
        ("given B b; --b.f; 0", "--", "x.f = x.f - 1"),
        ("given B b; b.f += 1", "= 1", "no compound assignment"),
        ("int x = 0; x + 1 = 1", "x + 1", "assigned"),
        ("int x; 0", "; 0", "`T x = e`"),
        ("int[] a = null", "[]", "no arrays"),
        ("List<B> l = null", "List", "no generics"),
        ("(B) null", "null", "no casts"),
        ("1.5", "5", "no fractions"),
        ("0x10", "x10", "decimal digits"),
        ("true ? 1 : 2", "?", "`if (c) a else b`"),
        ("1 / 2", "/", "no division"),
        ("1 + if (true) 1 else 2", "if", "in parentheses"),
        ("new B(1))", ")", "closes nothing"),
        ("clas A {}", "{", "did you mean `class`"),
        ("0; class A {}", "class A", "above the main expression"),
        ("given B x, y; x", "; x", "as in `T y`"),
        ("class A { int new; }", "new", "is a keyword"),
        ("B^{l} x = null", "^", "only parameters"),
        ("given B^{l} x;", "x", "only parameters"),
        ("static int m[read]() { 1 }", "int m", "no `this`"),
        ("system modifier;", "modifier", "did you mean `modifiers`"),
        ("expect B; expect C;", "expect C", "one `expect` line"),
        ("memory { x = new B(1); }", "new", "remove `new`"),
        ("memory { x = C(B(1), null); }", "B(1)", "a reference or a constant"),
        ("return 1", "return", "remove `return`"),
        ("for (;;) 1", ";;", "all three parts"),
        ("int i = 0; for (i = 0; i < 3; i = i + 1) 1", "= 0; i <", "all three parts"),
        ("1 + for (int i = 0; true; 1) 2", "for", "in parentheses"),
        ("while (true) return 1", "return", "only in a method"),
        ("int x := 1; x", ":=", "no `:`"),
        ("{ int return; 1 }", "return", "is a keyword"),
        ("/* open", "/*", "never closed"),
        ("1 – 2", "–", "U+2013 EN DASH"),
        ("a€b", "€", "U+20AC EURO SIGN"),
        ("1 \x1b[31m", "\x1b", "U+001B"),
    ],
)
def test_a_refusal_says_where_and_what_to_write(text, at, says):
    report = derive.check(CLASSES + text)
    error = report.errors[0]
    assert error.span.start == len(CLASSES) + text.rindex(at)
    assert says in f"{error.message} {error.help}"


@pytest.mark.parametrize("stride", [1, 2, 3, 7])
def test_an_error_is_the_same_wherever_the_parser_was_last_copied(monkeypatch, stride):
    texts = [CLASSES + text for text in ("given B b, B c; 1 + 2 * b.f + m(1, 2) 3", "{ 1; 2; ) }")]
    expected = [derive.check(text).errors for text in texts]
    monkeypatch.setattr("derive.parsing.parser._STRIDE", stride)
    assert [derive.check(text).errors for text in texts] == expected


def test_an_unclosed_bracket_is_named_with_its_line():
    (error,) = derive.check("class A {\n int m() { 1 }\n").errors
    assert error.message == "expected a field, a method or `}`, found the end of the file"
    assert error.help == "close the `{` on line 1"


def test_headings_come_in_any_order_and_boolean_is_bool():
    report = accepted(
        "expect bool; given boolean b; static bool id(bool x) { x } system sharing; id(b)"
    )
    assert (report.system, report.summary["main"]["type"]) == ("sharing", "bool")
