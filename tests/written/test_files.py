"""Files as people save them, files that are broken, and files that are hostile."""

import json
import random
import re
import unicodedata

import pytest

import derive
from derive.api.checking import check_bytes
from derive.pretty import Notation
from derive.pretty.plain import plain
from tests.written.support import CASES, audited, only_finding, said, statuses

EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8"))
ASCII = {"⊢": "|-", "⊩": "||-", "↦": "|->", "∅": "{}", "⊕": "(+)", "×": "*", "σ": "sigma"}
ASCII |= {"ℓ": "l", "Γ": "G", "Δ": "Delta", "μ": "mu", "′": "'"}


def indented(text, indent):
    return re.sub(r"(?m)^(?:  )+", lambda found: indent(len(found[0]) // 2), text)


WAYS = {
    "as it is": str.encode,
    "utf-16": lambda text: text.encode("utf-16"),
    "a mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "ascii": lambda text: text.translate(str.maketrans(ASCII)).encode("ascii"),
    "tabs": lambda text: indented(text, lambda n: "\t" * n).encode(),
    "tabs for four blanks": lambda text: text.replace(" " * 4, "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "all indented": lambda text: text.replace("\n", "\n    ").encode(),
    "subscripts": lambda text: re.sub(r"(?<=[a-zDμ])1", "₁", text).encode(),
    "capitals": lambda text: re.sub(r"by (t-\S+)", lambda m: f"by ({m[1].title()})", text).encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
}  # fmt: skip


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_however_it_is_saved(name, way):
    data = WAYS[way]((CASES / name).read_text("utf-8"))
    got = check_bytes(data, name).to_json()
    lines = {str(judgement["line"]): judgement["status"] for judgement in got["judgements"]}
    assert {"ok": got["ok"], "verdict": got["verdict"], "lines": lines} == EXPECTED[name]


def test_one_link_in_several_spellings():
    assert audited("x :{ℓ′} C, y :{l'} B ⊢ x.f1 = y; 0 : int").ok
    assert audited("x :{ℓ₁} C, y :{l_1} B ⊢ x.f1 = y; 0 : int").ok
    assert not audited("x :{ℓ′} C, y :{ℓ″} B ⊢ x.f1 = y; 0 : int").ok


def test_a_line_goes_on_after_a_comma_and_inside_brackets():
    report = audited("""
        x :{l} C,
        y :{l} B |- { x.f1 = y;  // a comment
          0 } : int
            by t-block
          ...
    """)
    assert [(c.line, c.rule, c.status) for c in report.audit.judgements] == [
        (1, "t-block", "derived")
    ]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("y :{res} B ⊢ new C(y, y : C by t-new", 1, "`(` is never closed"),
        ("y :{res} B ⊢ y", 1, "expected `:` and a type"),
        ("y :res B ⊢ y : B", 1, "write `{res}`"),
        ("x, y :{res} B ⊢ y : B", 1, "expected `:` after `x`"),
        ("y : B ⊢ y : B", 1, "`y` has no coeffect"),
        ("y :{res} B ⊢ y. : B", 1, "found the end of the term"),
        ("let Γ1 = y :{res} B\nΓ2 ⊢ y : B", 2, "did you mean `Γ1`?"),
        ("y :X B ⊢ y : B", 1, "nothing defines the link set `X`"),
        ("⊢ e1 : B", 1, "nothing defines the term `e1`"),
        ("let G = H\nlet H = G\nG ⊢ 1 : int", 3, "G uses H uses G"),
        ("let e = new B(e.f)\n⊢ e : B", 2, "defined in a circle"),
        ("let G = ∅\nlet G = ∅\nG ⊢ 1 : int", 3, "defined twice, on lines 1 and 2"),
        ("let D = ⊢ 1 : int by t-sub\n  D", 2, "defined in a circle"),
        ("⊢ new B(1) : B by t-new\n  D", 2, "nothing defines the derivation `D`"),
        ("⊢ 1 + 2 : int by t-op\n    ⊢ 1 : int\n  ⊢ 2 : int", 3, "indentation is ambiguous"),
        ("⊢ 1 + 2 : int by t-op\n    ⊢ 1 : int\n\t⊢ 2 : int", 3, "the width of a tab"),
        ("given B b;", 1, "a .drv file has no `given` line"),
        ("system sharring;", 1, "there is no system `sharring`"),
        ("class A { int f }", 1, "expected `;`"),
        ("class A { Z z; }", 1, "`Z`"),
        ("some words", 1, "this is not a judgement"),
    ],
)
def test_what_cannot_be_read_is_said_once_and_judging_goes_on(text, line, words):
    report = audited(f"{text}\n⊢ 7 : int by t-const")
    finding = only_finding(report)
    assert report.source.position(finding.span.start)[0] == line
    assert words in said(finding)
    assert report.audit.verdict == "incomplete"
    assert statuses(report)[-1] == "valid"


def test_a_file_with_no_judgement_says_so():
    report = audited("// nothing")
    assert "no judgement" in only_finding(report).message
    with pytest.raises(derive.DeriveError, match="has no derivation"):
        report.select()


def doubling(first, next_one, last):
    lines = [first, *(next_one.format(n=n, m=n - 1) for n in range(1, 200)), last]
    return audited("\n".join(lines))


def test_a_context_or_a_link_set_that_doubles_is_cheap():
    report = doubling("let G0 = y :{res} B", "let G{n} = G{m} + G{m}", "G199 ⊢ y : B by t-var")
    assert report.ok
    assert len(plain(Notation(report.main, spelled=True).judgement(report.main))) < 1000
    assert doubling("let X0 = {res}", "let X{n} = X{m} ∪ X{m}", "y :X199 B ⊢ y : B by t-var").ok


@pytest.mark.parametrize(
    "lines",
    [
        ("let e0 = 1", "let e{n} = e{m} + e{m}", "⊢ e199 : int"),
        ("let T0 = int", "let T{n} = T{m} -{{1}}-> T{m}", "x :1 T199 ⊢ λy:int. x : int"),
        ("let D0 = ⊢ 1 : int", "let D{n} = ⊢ 1 : int by t-op\n  D{m}\n  D{m}", ""),
    ],
)
def test_a_term_a_type_or_a_derivation_that_doubles_is_refused(lines):
    assert "past a limit" in only_finding(doubling(*lines)).message


def test_nothing_depends_on_the_call_stack():
    n = 1500
    names = "\n".join(f"let G{i} = (G{i - 1})\nlet e{i} = -e{i - 1}" for i in range(1, n))
    steps = "\n".join(f"let D{i} = ⊢ 1 : int by t-sub\n  D{i - 1}" for i in range(1, n))
    head = "let G0 = x :{l} int\nlet e0 = x\nlet D0 = ⊢ 1 : int by t-const"
    assert audited(f"{head}\n{names}\n{steps}\nG{n - 1} ⊢ e{n - 1} : int").ok


PIECES = [
    *"⊢⊩↦∅⊕×σℓ?|:;,.()[]{}^+=λ\\\n\t 0xye",
    *("...", "by ", "let ", "t-sub", "t-prom", "t-share", "t-conf", "res", "caps ", "null", "D1"),
    *("->", "-{1}->", "int", "B", "C", "class ", "/*", "//", "\n  ", "system standard;\n", "Γ"),
]
LAMBDA = """\
let T = int -{1}-> int
y :ω int ⊢ (λf:T. f (f y)) (λx:int. x) : int by t-app
  y :1 int ⊢ λf:T. f (f y) : T -{ω}-> int by t-abs
    ...
  ⊢ λx:int. x : ? by ?
"""
METHODS = """\
class B { int f; B get[read](imm B b) { if (b == null) return new B(1); new B(this.f) } }
⊢ B.get : read^{ℓ}, (B^imm)^{ℓ′} → B by t-meth
  ...
x :{res} B^σ ⊢ x | {x ↦ [0]^B} : caps B by t-conf
  x :{res} B^σ ⊢ x : caps B
  ? ⊢ {x ↦ [0]^B} by t-mem
    ⊩ [0]^B : B^σ by t-obj
      ⊩ 0 : int by t-mem-const
"""


def damaged(rng):
    text = rng.choice([*((CASES / name).read_text("utf-8") for name in EXPECTED), LAMBDA, METHODS])
    tokens = re.findall(r"[\w-]+|\s+|.", re.sub(r"//.*", "", text))
    for _ in range(rng.randrange(1, 6)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.randrange(3)] = rng.choice([[], [rng.choice(PIECES + tokens)], ["?"]])
    return "".join(tokens)


def survives(text):
    report = check_bytes(text.encode(), "damaged.drv")
    assert report.ok == (report.to_json()["verdict"] == "valid")
    assert all(error.span.end <= len(report.source.text) + 1 for error in report.errors)
    for derivation in report.audit.derivations:
        for root in (derivation.root, derivation.as_written):
            notation = Notation(root, spelled=True)
            assert all(plain(notation.judgement(node)) for node in root.walk())


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_file_gets_an_answer(seed):
    rng = random.Random(seed)
    for _ in range(100):
        survives(damaged(rng))


@pytest.mark.parametrize("bar", ["  ----------\n", ""])
def test_a_tree_that_has_its_premises_first_is_one_finding(bar):
    text = f"  y :{{res}} B ⊢ y : B   by t-var\n{bar}y :{{res}} B ⊢ y.f : int   by t-field-access\n"
    report = check_bytes(f"class B {{ int f; }}\n{text}".encode(), "test.drv")
    assert statuses(report) == ["unread"] * 2
    assert "conclusion first" in only_finding(report).message


def test_what_follows_a_class_on_its_line_is_read():
    report = audited("class A { int n; } system recovery; ⊢ new A(1) : A", "")
    assert report.ok and report.audit.systems == ["recovery"]


def test_a_question_mark_may_stand_for_a_premise():
    report = audited("⊢ new B(1) : B   by t-new\n  ?")
    assert statuses(report) == ["derived", "unproved"] and report.audit.has_holes
    assert only_finding(report).code == "hole"


@pytest.mark.parametrize("name", ["नाम", "ชื่อ", "பெயர்", "שֵׁם", "e\u0301"])
def test_a_name_with_combining_marks_round_trips(name, cli, program, tmp_path):
    source = program(f"class B {{ int f; }} B {name} = new B(1); {name}")
    assert cli("export", source, "-o", tmp_path / "out.drv").status == 0
    assert cli("audit", tmp_path / "out.drv").status == 0


def test_a_derivation_as_written_does_not_give_away_its_holes():
    audit = audited("? ⊢ y : B   by ?").audit
    (derivation,) = audit.derivations
    assert "t-var" in derivation.claim.message and "t-var" in audit.findings[0].message
    hidden = derivation.as_written.claim
    assert "t-var" not in said(hidden.finding) + hidden.message + derivation.as_written.rule
    assert audit.shown(audit.findings, with_answers=False) == (hidden.finding,)
