"""What `derive fix` makes of a program. The values are those that Java gives."""

import json
import re
from pathlib import Path

import pytest

from derive.coe.fixes import tokens
from derive.coe.fixes.expression_parser import read_block
from derive.coe.syntax import ast
from derive.core.source import Source
from tests.advice.support import fixed, said, value

HERE = Path(__file__).parent
C = "class C { int n; }\n"
BURN = C + "static int burn(caps C c) { c.n }\n"


@pytest.mark.parametrize("path", sorted(HERE.glob("faults/*")), ids=lambda path: path.name)
def test_a_program_gives_what_its_first_line_says(cli, tmp_path, path):
    claim = re.match(r"// fix: (\w+)( or none)?\.", path.read_text("utf-8"))
    out = tmp_path / "out.coe"
    status = cli("fix", path, "-o", out).status
    if claim[1] == "none" or (claim[2] and status):
        assert (status, out.read_bytes()) == (1, path.read_bytes())
    else:
        assert (status, json.dumps(value(out.read_text("utf-8")))) == (0, claim[1])


@pytest.mark.parametrize(
    ("name", "main", "expected"),
    [
        (
            "BankAccount.java",
            "BankAccount a = new BankAccount(1, 5); a.transferTo(a, 9); a.withdraw(200); a.balance",
            4,
        ),
        ("Counter.java", "Counter c = new Counter(4); c.decrement(); c.next() * 10 + c.count", 34),
        ("IntList.java", "new IntList(3, null).append(new IntList(7, null)).max()", 7),
        ("Queue.java", "", 5),
        ("Tree.java", "insert(insert(insert(null, 2), 1), 2).size()", 2),
    ],
)
def test_textbook_java_that_goes_in(name, main, expected):
    result = fixed((HERE / "textbook" / name).read_text(), name)
    assert value(result.source.text + main) == expected


@pytest.mark.parametrize(
    ("name", "left"),
    [
        ("LinkedList.java", "constructor|String|strings|output"),
        ("Nat.fj", "inheritance"),
        ("Pair.fj", "both `A` and `B`"),
        ("Point.java", "constructor|overloading|division|Object|casts"),
        ("Shapes.java", "inheritance|body|double|constructor|Math|fractions|casts"),
        ("Stack.java", "generics|initialiser|arrays|exceptions"),
        (
            "Student.java",
            "static fields|strings|generics|initialiser|constructor|switch|x : xs|lambdas"
            "|exceptions",
        ),
    ],
)
def test_what_is_left_is_listed_at_once_and_nothing_else(name, left):
    result = fixed((HERE / "textbook" / name).read_text(), name)
    assert all(re.search(left, said(error)) for error in result.left)
    assert all(any(word in said(error) for error in result.left) for word in left.split("|"))
    assert fixed(result.source.text, name).fixes == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # An implicit `this`, and what hides a field.
        ("class A { int n; int m(int n) { this.n += n; return n; } } new A(1).m(5)", 5),
        ("class A { int n; int m() { { int n = 7; } return n; } } new A(1).m()", 1),
        ("class A { int n; int m() { int k = n; int n = 7; return n + k; } } new A(1).m()", 8),
        ("class A { int n; int m() { n = n * 2; return n; } } new A(3).m()", 6),
        (C + "class A { C c; int m() { c.n++; c.n = c.n + 1; c.n } } new A(new C(1)).m()", 3),
        (
            "class A { static int size() { 1 } }"
            "class B { int size() { 2 } public int m() { size() > 1 ? 5 : 6 } } new B().m()",
            5,
        ),
        (
            "class A { static int f(int k) { k } int f() { 2 } public int m() { f(7) + f() } }"
            "new A().m()",
            9,
        ),
        # Updates, as statements and as values.
        (C + "C c = new C(1); c.n++", 1),
        (C + "C c = new C(1); ++c.n", 2),
        (C + "C c = new C(5); c.n++ * 10 + c.n-- - 2 * ++c.n", 44),
        (C + "C c = new C(5); c.n -= 3 - 1; c.n *= 1 + 2; c.n", 9),
        (C + "C c = new C(5); c.n += c.n += c.n++; c.n", 15),
        (C + "C c = new C(5); c.n += c.n > 1 ? 2 : 3", 7),
        (C + "C c = new C(5); int k = if (true) c.n-- else 0; k * 10 + c.n", 54),
        (C + "C c = new C(5); if (true) { c.n++; } --c.n; --c.n; c.n", 4),
        ("class A { int n; int m() { return --n; } } new A(3).m()", 2),
        (C + "iso C c = new C(3); 1--c.n", 4),
        (C + "iso C c = new C(3); int k = --c.n; k * 10 + c.n", 33),
        (C + "final C c = new C(3); int k = --c.n; k * 10 + c.n", 22),
        (C + "C c = new C(5); c.n -= c.n++; c.n", 0),
        ("class A { int n; int m() { --this.n } int get() { n } } new A(3).m()", 3),
        (C + "caps C c = new C(3); int k = --c.n; k * 10 + c.n", 33),
        # A receiver that has an effect is evaluated once.
        ("class A { int n; A me() { n += 10; this } } A a = new A(0); a.me().n += 1; a.n", 11),
        ("class A { int n; A me() { n += 10; this } } A a = new A(0); a.me().n++ - a.n", -1),
        ("class A { int n; A me() { n += 10; this } } A a = new A(0); 2 * ++a.me().n", 22),
        # Constructors and initialisers.
        ("class A { int a; int b; A(int x, int y) { a = x; b = y; } } new A(1, 2).b", 2),
        ("class A { int a = 9; A(int a) { this.a = a; } } new A(1).a", 1),
        ("class A { int a = 2 * -3, b; bool c; } A x = new A(); if (x.c) 0 else x.a + x.b", -6),
        ("class B { int k = 4; } class A { B b = new B(); } new A().b.k", 4),
        ("class A { static final int K = 6; int n; int m() { n += K; A.K + n } } new A(1).m()", 13),
        ("class A { int a = 7; int b; A() { super(); } } A x = new A(); x.a + x.b", 7),
        ("class A extends java.lang.Object { int a; A() { } } new A().a", 0),
        # Locals.
        ("int x = 1; x = x + 1; x += 3; x++; x", 6),
        ("int x; x = 4; x", 4),
        ("int x = 1; while (x < 3) x++; x", 3),
        ("int x; bool b; if (true) x = 1; else x = 2; b = x > 1; if (b) 0 else x", 1),
        (C + "iso C c = new C(1); int k = 5; --k; k", 5),
        ("int a = 1, b = a + 1; b", 2),
        ("int a = 1\nint b = 2\na + b", 3),
        # Other spellings.
        (C + "immutable C a = new C(1); readable C b = a; writable C c = new C(2); b.n + c.n", 3),
        (C + "C iso a = new C(1); C^iso b = consume a; Cimm c = b; C imm d = c; d.n", 1),
        ("class C { int n; int get() readable { n } } imm C c = new C(1); c.get()", 1),
        (C + "C twice(C{ℓ} a, C∅ b) { new C(a.n × 2) } twice(new C(2), null).n", 4),
        ("1 class C { int n; }\n2 C c = new C(8);\n3 c.n\n", 8),
        ("class C {\n  int n;\n  int m() { n }\nC c = new C(8);\nc.m()\n", 8),
        ("class B { int k; class C { int n\nnew C(3).n", 3),
        ("final long a = 0x10 + 1_0L + 010; return a;", 34),
        (C + "memory { x = new C(2); } ((C) x).n", 2),
        # Receivers and parameters that should be read.
        ("class C { int a() { this.b() } int b[^{l}]() { 1 } } imm C c = new C(); c.a()", 1),
        (C + "class D { C c; C get[mut]() { this.c } } imm D d = new D(new C(1)); d.get().n", 1),
        (C + "static int peek(C c) { C d = c; d.n } imm C c = new C(1); peek(c)", 1),
        (
            C + "class D { C c; C get() { while (true) return this.c; } }"
            "imm D d = new D(new C(1)); d.get().n",
            1,
        ),
        # Capsules.
        (C + "caps C c = new C(1); int s = 0; for (int i = 0; i < 3; i++) s += c.n; s", 3),
        (C + "caps C c = new C(1); if (c != null) c.n else 0", 1),
        (C + "caps C c = new C(1); while (c.n < 4) c.n++; c.n", 4),
        (C + "caps C c = new C(1); imm C a = c; imm C b = c; a.n + b.n", 2),
        (C + "caps C a = new C(1); caps C b = new C(2); a.n + b.n + (a.n + b.n)", 6),
        (C + "caps C c = new C(1); C c' = new C(9); c.n++; { C c = c'; c.n++; } c.n + c'.n", 12),
        (C + "caps C c = new C(1); caps C c' = new C(20); c.n + c'.n + c.n + c'.n", 42),
        (BURN + "caps C c = new C(1); burn({ c.n = 5; c })", 5),
        (BURN + "caps C c = new C(1); burn(if (c != null) c else null)", 1),
        (BURN + "caps C c = new C(1); c.n = 5; c.n++; burn(c)", 6),
        (BURN + "caps C c = new C(1); int k = c.n; c.n = k + 2; burn(c)", 3),
        ("class C { int n; int m[caps]() { n++; n } } new C(1).m()", 2),
        ("class C { int n; int k[caps]() { n } int m[caps]() { n++; k() } } new C(1).m()", 2),
    ],
)  # fmt: skip
def test_the_meaning_is_kept(text, expected):
    result = fixed(text)
    assert not result.left, (result.source.text, [said(error) for error in result.left])
    assert result.fixes
    assert value(result.source.text) == expected


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("class A { int a; int b; A(int b, int a) { this.a = a; this.b = b; } }", "order"),
        ("class A { int a; int b; A(int a, int b) { this.a = b; this.b = a; } }", "order"),
        ("class A { int a; int b; A(int a, int b) { this.b = b; this.a = a; } }", "assignments in"),
        ("class A { int a; A(int a) { this.a = a + 1; } }", "something other"),
        ("class A { int a; A(int a) { a = a; } }", "something other"),
        ("class A { int a; A(int a) { this.a = a; this.a = 0; } }", "something other"),
        ("class A { int a; A() { } } new A(1)", "one parameter for each"),
        ("class A { int a; A() { this.a = 1; } }", "one parameter for each"),
        ("class A { int a; A(int a) { this.a = a; } } new A()", "gives it none"),
        (C + "class A { C c; A(caps C c) { this.c = c; } }", "another type"),
        ("class A { int a; A(int a) { this.a = a; } { a = 2; } }", "initialising block"),
        ("class A { int a; A(int a) { this.a = a; } } class B extends A { }", "inheritance"),
        ("class A { int a; int b = a + 1; }", "no initialiser"),
        ("class A { A next = new A(); }", "no initialiser"),
        ("class A { int a; } new A()", "takes 1 argument"),
        ("int x; x + 1", "where it is declared"),
        (C + "caps C c; c = new C(1)", "where it is declared"),
        ("final int k = 2; --k; k", "could be either"),
        ("class A { int n; static int m() { n } }", "no variable `n`"),
        (C + "class D { int n; } static C f() { null } f().n++", "evaluated once"),
        (C + "class D { } (D) new C(1)", "no casts"),
        (C + "(imm C) new C(1)", "no casts"),
        ("@Immutable class A { }", "annotations"),
        ("class A {\n  int m() { 1\n  int n() { 2 }\n}\n", "in this method is not closed"),
        ("0xFFFFFFFF", "decimal"),
        ("class A { static int m() { 1 } } class B { int m() { A.m() } }", "no other method has"),
        ("class C { int n; void m() { this.n = 1 } } imm C c = new C(1); c.m()", "cannot assign"),
        (C + "imm C c = new C(1); C d = c; d.n = 2", "does not help"),
        (C + "class A { caps C c; }", "cannot be caps"),
        (C + "C a = new C(1); caps C b = a; b.n", "linked to the result"),
        (C + "static C id(C^{l} c) { c }", "no `res`"),
        (BURN + "caps C c = new C(1); burn(c); burn(c)", "does not help"),
        (BURN + "caps C c = new C(1); C d = c; d.n = 2; burn(c)", "does not help"),
        (BURN + "caps C c = new C(1); while (true) burn(c)", "does not help"),
        (BURN + "int k = 7; caps C c = new C(1); int k = c.n; burn(c) * k", "does not help"),
        ("class A { n : int; }", "before its name"),
        ("int a$b = 1", "only letters"),
        ("~1", "bitwise"),
        (C + "lent C c = null", "`lent` is no modifier"),
        ("const int n = 1", "`const` is no modifier"),
        ("if (true) 1 elif (false) 2 else 3", "write `else if`"),
        ("class A { int m(read A this) { 1 } }", "`m[read]()`"),
        ("int total = 1; totl", "did you mean"),
    ],
)  # fmt: skip
def test_what_has_no_safe_fix_is_left_as_it_is(text, says):
    result = fixed(text)
    assert result.source.text == text
    assert any(says in said(error) for error in result.left), list(map(said, result.left))


def getters(n):
    chain = "".join(f"int g{i}() {{ this.g{i + 1}() }}\n" for i in range(n))
    return f"class C {{ int n;\n{chain}int g{n}() {{ this.n }} }}\nimm C c = new C(7); c.g0()"


def test_a_long_chain_of_getters_becomes_read():
    result = fixed(getters(40))
    assert (result.source.text.count("[read]"), value(result.source.text)) == (41, 7)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("derive.coe.fixes.advice._IN_A_ROUND", (0, 500))
    (error,) = fixed(getters(40)).left
    assert "cut short" in said(error)


def test_a_static_call_keeps_the_effect_of_its_receiver():
    text = (HERE / "messages/advice-changes-value.java").read_text()
    assert value(fixed(text, "Desk.java").source.text) == 51


def test_a_call_is_not_blamed_for_its_refused_constructor():
    (error,) = fixed((HERE / "messages/ctor-false-type-error.java").read_text(), "House.java").left
    assert "this one does something other than store" in error.message


def test_object_is_not_narrowed_where_inheritance_is_refused():
    result = fixed((HERE / "messages/object-narrowed.java").read_text(), "Crate.java")
    assert "  Object item;" in result.source.text
    assert [error.message for error in result.left] == [
        "there is no inheritance",
        "a class declares no constructor, and this one calls another class's",
    ]


def test_a_new_construct_needs_only_its_row_in_the_table(monkeypatch):
    shape = ("assert", ast.SLOT, "else", ast.SLOT)
    row = ast.Construct("assert", ast.If, ("test", "then?"), shape=shape, precedence=ast.EXPRESSION)
    monkeypatch.setitem(ast.BY_KEYWORD, "assert", row)
    monkeypatch.setattr(tokens, "RESERVED", tokens.RESERVED | {"assert"})
    t = tokens.Tokens(Source("assert x; assert n > 0 else n++; n"))
    parts = read_block(t, 0, t.count).parts
    assert [(p.kind, [q.kind for q in p.parts]) for p in parts] == [
        ("keyword", ["name"]),
        ("keyword", ["binary", "step"]),
        ("name", []),
    ]


def test_comments_and_strings_are_not_touched():
    text = """\
// public class A { int n++; }
public class A { /* private */ private int n;
  A(int n) { // keeps it
    this.n = n; /* n++ */ }
  int m() { return "private n++; }"; }
}
"""
    assert (
        fixed(text).source.text
        == """\
// public class A { int n++; }
class A { /* private */ int n;
  // keeps it
    /* n++ */
  int m() { return "private n++; }"; }
}
"""
    )


def test_no_fix_rests_on_a_part_that_could_not_be_checked():
    text = "class C { int n; void m() { for (;;) this.n = 1; } } imm C c = new C(1); c.m()"
    assert fixed(text).source.text == text


def test_a_method_that_cannot_be_read_is_not_said_to_be_missing():
    (error,) = fixed(C + "static int f(lent C c) { c.n }\nf(null)").left
    assert error.code == "syntax"


def test_deep_nesting_needs_no_call_stack():
    result = fixed("class A { int n; public int m() { " + "(" * 3000 + "n++" + ")" * 3000 + " } }")
    assert (result.fixes, result.left) == (2, ())
