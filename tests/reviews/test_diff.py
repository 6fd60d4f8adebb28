import io
import json
import os
import random
import re

import pytest

import derive
from derive.api.certificates import read_certificate, to_certificate
from derive.api.compare import diff
from derive.api.why import why
from derive.core.errors import DeriveError
from derive.pretty.quoting import term_of
from tests import workloads
from tests.generator import random_program
from tests.reviews.test_why_properties import carries_a_link, recursive_program, spoiled
from tests.support import CLASSES, each_example, example

GIVEN = CLASSES + "given C x, B y, B z;\n"


def changes(old, new, head=GIVEN, **options):
    """Each change as its kind, how it went, and its lines in the two versions."""
    difference = diff(derive.check(head + old, **options), derive.check(head + new, **options))
    return [
        (c["kind"], c["how"], c["old"] and c["old"]["line"], c["new"] and c["new"]["line"])
        for c in difference.to_json()["changes"]
    ]


def texts(old, new, head=GIVEN, **options):
    difference = diff(derive.check(head + old, **options), derive.check(head + new, **options))
    return [change.text for change in difference.changes]


@each_example()
def test_layout_and_comments_make_no_difference(path):
    old = derive.check_file(path)
    text = re.sub(r"//.*", "", old.source.text).replace("; ", ";\n  /* ; */ ")
    difference = diff(old, derive.check("\n\n" + text, name=path.name))
    assert [c.kind for c in difference.changes] == ["error"] * (old.main is None)
    assert difference.edited is None


@each_example()
def test_a_certificate_means_what_its_program_does(path):
    report = derive.check_file(path)
    if report.ok:
        opened = read_certificate(to_certificate(report).encode(), "c.json")
        assert diff(report, opened).changes == ()
    else:
        assert diff(None, report).changes[0].text == "refused"


def test_the_order_of_declarations_and_the_names_of_links_make_no_difference():
    old = """class B { int f; B a() { this } B b() { this } } class C { B f1; B f2; }
        static int g(B^{l} p, B^{l} q, B^{m} r) { 0 }
        memory { u = B(0); c = C(u, u); } g(u, u, u)"""
    new = """memory { c = C(u, u); u = B(0); } class C { B f2; B f1; }
        static int g(B^{m, k} p, B^{k} q, B^{l} r) { 0 }
        class B { B b() { this } int f; B a() { this } } g(u, u, u)"""
    assert changes(old, new, head="") == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("B t = y; x.f1 = t; 0", "B u = y; x.f1 = u; 0"),
        ("static B g(B a, B b) { a } 0", "static B g(B p, B q) { p } 0"),
        ("B p = y; B q = z; p", "B q = y; B p = z; q"),
        ("B a = null; B b = null; x.f1 = a; b", "B b = null; B c = null; x.f1 = b; c"),
        ("static B g(B a, B b) { a } 0", "static B g(B b, B a) { b } 0"),
        ("static B g(B a, B b) { b.f; a } 0", "static B g(B b, B c) { c.f; 1; b } 0"),
        (
            "static int g(caps B b) { 0 } caps B k = new B(y.f); g(k)",
            "static int g(caps B b) { 0 } g(new B(y.f))",
        ),
        ("caps B k = new B(1); 0", "caps B k = new B(2); 0"),
        ("caps B k = new B(1); x.f1 = y; 0", "x.f1 = y; caps B k = new B(1); 0"),
        ("caps B k = new B(1); x.f1 = y; 0", "if (true) { caps B k = new B(1); x.f1 = y; }; 0"),
        ("x.f1 = y; 0", "B t = y; x.f2 = t; 0"),
        ("expect caps B; new B(1)", "expect caps B; int n = 1; new B(n)"),
        ("caps B k = new B(0); k; k; 0", "caps B k = new B(0); 1; k; 2; k; 0"),
    ],
)
def test_edits_that_keep_the_meaning(old, new):
    assert changes(old, new) == changes(new, old) == []


def test_what_is_no_renaming_and_no_move():
    head = "B a = null; B b = null; "
    assert texts(head + "x.f1 = a; 0", head + "x.f1 = b; 0") == [
        "`x` now shares with `b`",
        "`x` no longer shares with `a`",
    ]
    old, new = "caps B a = new B(0); B b = new B(0); 0", "B a = new B(0); caps B b = new B(0); 0"
    assert [how for _, how, *_ in changes(old, new)] == ["removed", "added"]


@pytest.mark.parametrize("head", ["C c, B d, int n", "B d, C c", "C e, B d, B n"])
def test_a_parameter_renamed_in_a_new_signature_shares_as_before(head):
    new = f"static void g({head}) {{ {'e' if 'C e' in head else 'c'}.f1 = d; }}"
    found = changes("static void g(C c, B b) { c.f1 = b; }", new)
    assert [kind for kind, *_ in found] == ["signature"]


def test_each_exchanged_link_is_told_and_nothing_else():
    assert sorted(texts("B p = y; B q = z; 0", "B p = z; B q = y; 0")) == [
        "`y` no longer shares with `p`",
        "`y` now shares with `q`",
        "`z` no longer shares with `q`",
        "`z` now shares with `p`",
    ]


def test_the_order_of_a_constructors_types_is_its_signature():
    assert texts("class D { B a; imm B b; }", "class D { imm B b; B a; }") == [
        "`class D { B a; imm B b; }` becomes `class D { imm B b; B a; }`"
    ]


def test_an_inserted_statement_is_the_only_change():
    lines = [f"caps B k{i} = new B(y.f);\nx.f1 = z;" for i in range(20)]
    new = [*lines[:5], "x.f2 = y;", *lines[5:]]
    assert changes("\n".join([*lines, "0"]), "\n".join([*new, "0"])) == [
        ("sharing", "added", 14, 14)
    ]


def test_the_promotion_that_appears_is_told_from_its_equals():
    lines = [f"caps B k{i} = new B(0);" for i in range(9)]
    new = [*lines[:4], "caps B j = new B(0);", *lines[4:]]
    old, new = "\n".join([*lines, "0"]), "\n".join([*new, "0"])
    assert changes(old, new) == [("promotion", "added", 8, 8)]
    assert changes(new, old) == [("promotion", "removed", 8, 8)]


def test_sharing_among_locals_is_put_down_to_the_edit():
    old = "B t = new B(y.f);\nC c = new C(null, null);\nc.f1 = t;\n0"
    new = old.replace("new B(y.f)", "y")
    assert changes(old, new) == [("sharing", "added", 4, 4)]
    assert texts(old, new) == ["`y` now shares with `t` (and so `c`)"]
    assert texts(new, old) == ["`y` no longer shares with `t` (and so `c`)"]


def test_variables_go_by_the_names_that_why_takes():
    assert texts("B z = null; y; 0", "B z = y; 0") == ["`y` now shares with `z@4`"]


def test_a_change_in_a_body_shows_there_and_at_the_call():
    old = "static B g(B b) {\nnew B(b.f) }\nB t =\ng(y);\nx.f1 = t; 0"
    assert changes(old, old.replace("new B(b.f)", "b")) == [
        ("sharing", "added", 7, 7),
        ("signature", "changed", 5, 5),
        ("sharing", "added", 5, 5),
    ]


def test_an_annotation_alone_changes_a_signature():
    old = "static int g(B^{l} a, B^{m} b) { 0 }\ng(y, z)"
    assert changes(old, old.replace("{m}", "{l}")) == [
        ("sharing", "added", 5, 5),
        ("signature", "changed", 4, 4),
    ]


def test_declarations_that_come_and_go():
    assert texts("static int g() { 0 } 0", "class D { } static int h() { 0 } 0") == [
        "the class `D`",
        "`h : ε → int`",
        "`g : ε → int`",
    ]
    assert texts("class D { B b; }", "class D { imm B b; }") == [
        "`class D { B b; }` becomes `class D { imm B b; }`"
    ]
    assert texts("given B y; y.f", "given read B y; y.f", CLASSES) == [
        "`y` goes from `B` to `read B`"
    ]
    assert changes("0", "system sharing; 0") == [("system", "changed", None, None)]


def test_a_verdict_stands_at_the_error():
    assert changes("y.f;\n0", "y.f;\n\ny.g;\n0") == [
        ("verdict", "changed", 5, 6),
        ("error", "added", 5, 6),
    ]
    assert changes("0", "\n0 +") == [("verdict", "changed", None, 5), ("error", "added", None, 5)]


def test_lambda_terms():
    head = "given y : int, g : int -{1}-> int -{1}-> int;\n"
    old, new = "(\\x:int. x)\n(g y\n0)", "(\\x:int. x)\n(g y\ny)"
    assert texts(old, new, head, semiring="nat") == [
        "`y` goes from `int` with grade `1` to `int` with grade `2`"
    ]
    assert changes(old, new, head, semiring="nat") == [("signature", "changed", 4, 4)]
    assert changes("\\x:int. x", "\\z:int. z", head, semiring="nat") == []
    assert changes("\\x:int.\nx", "\\x:int.\n0", head, semiring="nat")[0][2:] == (3, 3)
    with pytest.raises(DeriveError, match="different languages"):
        diff(derive.check("0"), derive.check("0", semiring="nat"))


def edited(text, rng):
    lines = text.splitlines()
    at = rng.randrange(len(lines) - 4, len(lines) - 1)
    return rng.choice([spoiled(text, rng), "\n".join(lines[:at] + lines[at + 1 :])])


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(40))
def test_random_edits_agree_with_check_and_why(seed):
    rng = random.Random(seed)
    text = random_program(seed, runnable=seed % 2 == 0, imperative=seed % 4 < 2)
    versions = [(text, edited(text, rng)) for _ in range(3)]
    versions += [(recursive_program(rng), recursive_program(rng)), (text, random_program(seed + 1))]
    for old, new in ((derive.check(a), derive.check(b)) for a, b in versions):
        found = diff(old, new).changes
        assert any(c.kind == "verdict" for c in found) == (old.ok != new.ok)
        if new.main is None:
            continue
        assert diff(new, new).changes == ()
        if old.ok and new.ok and old.summary["main"] != new.summary["main"]:
            assert any(c.kind in ("sharing", "signature") and not c.method for c in found)
        for key in old.methods.keys() & new.methods.keys():
            same_names = old.methods[key].type.names == new.methods[key].type.names
            if same_names and old.summary["methods"][key] != new.summary["methods"][key]:
                assert any(c.kind == "signature" and c.method == key for c in found)
        promotions = [sum(n.rule == "t-prom" for n in r.main.walk()) for r in (old, new)]
        hows = [c.how for c in found if c.kind == "promotion" and not c.method]
        assert hows.count("added") - hows.count("removed") == promotions[1] - promotions[0]
        for change in found:
            for report, place in ((old, change.old), (new, change.new)):
                if place and place.address:
                    assert report.select(node=str(place.address)).node.rule == place.rule
            if change.kind == "sharing" and not change.method:
                first, *others = re.findall("`(.+?)`", change.text.replace("the result", "`res`"))
                report = new if change.how == "added" else old
                assert set(change.variables) <= {first, *others}
                assert all(why(report, first, other).shares for other in others)
                assert_is_on_a_chain(report, change)


def assert_is_on_a_chain(report, change):
    """Each operand that a cause names can carry a link."""
    place = change.new if change.how == "added" else change.old
    node = report.select(node=str(place.address)).node
    if report.ok and node.rule in ("t-new", "t-field-assign", "t-if", "t-invk", "t-static"):
        for quoted in re.findall("`(.+?)`", change.cause):
            named = [premise for premise in node.premises if term_of(premise) == quoted]
            assert not named or any(map(carries_a_link, named)), change.cause


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("new W(y.f, null)", "new W(y.f, y)", "`new W(y.f, y)` holds `y` in its field `b`"),
        (
            "if (y == null) null else new B(y.f)",
            "if (y == null) null else y",
            "the branch `y` may be the value of its `if`",
        ),
        (
            "if (y == null) null else new W(1, new B(y.f))",
            "if (y == null) null else new W(1, y)",
            "`new W(1, y)` holds `y` in its field `b`",
        ),
        ("new C(null, z)", "new C(new B(y.f), y)", "holds `y` in its field `f2`"),
    ],
)
def test_an_int_or_a_test_is_never_the_cause(old, new, cause):
    head = GIVEN + "class W { int k; B b; }\n"
    for before, after, how in ((old, new, "added"), (new, old, "removed")):
        found = diff(derive.check(head + before), derive.check(head + after)).changes
        (change,) = (c for c in found if c.kind == "sharing" and c.how == how)
        assert change.cause.endswith(cause)


def test_a_failure_is_not_taken_for_sharing_lost():
    assert "sharing" not in [kind for kind, *_ in changes("new C(y, z)", "new C(y, z, z)")]


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("shape", "before", "after", "found"),
    [
        ("chain", "n999);", "null);", 1),
        ("nested", "\ntail", "\nnull", 2),
        ("wide", "x99.next = x100;", "", 1),
    ],
)
def test_one_edit_in_a_large_program(shape, before, after, found):
    text = getattr(workloads, shape)(200 if shape == "wide" else 2000)
    assert len(changes(text, text.replace(before, after), head="")) == found


def test_the_command(cli):
    old, new = example("paper/promotion.coe"), example("paper/promotion-refused.coe")
    assert cli("diff", old, old)[:2] == (0, f"{old}: no change of meaning\n")
    text = cli("diff", old, new, "--name", "a.coe")
    assert text.status == 1
    assert text.out.startswith("a.coe: 3 changes of meaning\n\n~ verdict changed: was well typed")
    assert "new line 10, node 11 (t-invk) │ caps A mycaps" in text.out
    assert "- **Sharing gained**: `a2` (and so `a1`)" in cli("diff", old, new, "--markdown").out
    data = json.loads(cli("diff", old, new, "--json").out)
    assert [change["kind"] for change in data["changes"]] == ["verdict", "promotion", "sharing"]
    assert cli("diff", old, "missing.coe").status == 2
    assert cli("diff", "-", "-").status == 2
    assert cli("diff", old, new, "--json", "--markdown").status == 2


def test_files_that_are_not_there_or_have_no_suffix(cli, monkeypatch):
    term = example("paper/twice.lam")
    assert "+ verdict added" in cli("diff", os.devnull, term).out
    assert "- promotion vanishes" in cli("diff", example("paper/es2.coe"), os.devnull).out
    assert cli("diff", os.devnull, os.devnull).status == 0
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(term.read_bytes())))
    assert cli("diff", "-", term).status == 0
