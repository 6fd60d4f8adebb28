"""On random programs: well typed, spoilt, dressed up as Java, and cut about."""

import random
import re
from functools import cache

import pytest

import derive
from derive.api.running import start
from derive.coe.fixes.syntax_fixes import SyntaxFixer
from derive.core.edits import Shift
from derive.core.source import Source
from tests.advice.support import after_fix, fixed
from tests.advice.test_fix import HERE
from tests.generator import FIELDS, random_program
from tests.support import each_example

SEEDS = range(12)


@cache
def program(seed):
    return random_program(seed, imperative=seed % 2 == 1)


_SPOILERS = [
    (r"\[read\]", ""),
    (r"\bread ", ""),
    (r"\b(?=[BCDN] \w+ =)", "caps "),
    (r"\b(?=[BCDN] \w+ =)", "imm "),
    (r"\b(?=[BCDN] p\d)", "caps "),
    (r"(?<=[BCDN]) (?=p\d)", "^{k} "),
    (r"this\.", ""),
    (r"\.f1\b", ".f11"),
]


def spoilt(text, rng):
    for pattern, new in rng.choices(_SPOILERS, k=4):
        if places := list(re.finditer(pattern, text)):
            start, end = rng.choice(places).span()
            if not re.search(r"(read|imm|caps) $", text[:start]):
                text = text[:start] + new + text[end:]
    return text


def as_java(text):
    for cls, fields in FIELDS.items():
        params = ", ".join(f"{t} {f}" for t, f in fields)
        stores = " ".join(f"this.{f} = {f};" for _, f in fields)
        constructor = f"public {cls}({params}) {{ super(); {stores} }}"
        text = text.replace(f"class {cls} {{", f"class {cls} extends Object {{ {constructor} @")
    text = (
        text.replace("this.f1 = o", "f1 = o").replace("this.next.", "next.").replace("@", "private")
    )
    text = text.replace("k.f = k.f + 1", "k.f++").replace("caps ", "isolated ").replace("^{", "{")
    return "package p;\n" + text.replace("static ", "public static ").replace(
        "class", "final class"
    )


def outcome(text):
    run = start(derive.check(text))
    list(run.go(300))
    return run.to_json()


def assert_fixes_work(text):
    """Each is judged by a whole new check. Gives their number."""
    report = derive.check(text)
    offered = [error for error in report.errors if error.fix]
    for error in offered:
        back = Shift(error.fix.edits).back
        after = derive.check(after_fix(report, error)).errors
        if report.main:
            others = {(e.code, e.span.start) for e in report.errors if e is not error}
            assert {(e.code, back(e.span.start)) for e in after} <= others, (text, error)
        else:  # a syntax error hides the rest
            places = [(e.message, back(e.span.start)) for e in after if e.code == "syntax"]
            assert (error.message, error.span.start) not in places, (text, error)
    return len(offered)


def assert_fix_settles(text):
    result = fixed(text)
    assert derive.check(result.source.text).ok == (not result.left), text
    assert fixed(result.source.text).data == result.data, text
    for word in ("caps", "imm"):
        promises = [len(re.findall(rf"\b{word} [A-Z]", t)) for t in (text, result.source.text)]
        assert promises[0] <= promises[1], text
    return result


def test_every_fix_removes_its_error_and_makes_no_other():
    rng = random.Random(0)
    texts = [spoilt(program(seed), rng) for seed in SEEDS for _ in range(4)]
    assert sum(map(assert_fixes_work, texts)) > 20
    assert sum(assert_fix_settles(text).fixes > 0 for text in texts) > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_an_accepted_program_is_kept_and_comes_back_from_java(seed):
    text = program(seed)
    assert fixed(text).data == text.encode()
    assert SyntaxFixer(Source(text)).problems == []
    result = fixed(as_java(text))
    assert result.fixes > 10
    assert outcome(result.source.text) == outcome(text)


@each_example(".coe")
def test_an_example_that_parses_has_nothing_of_java(path):
    report = derive.check_file(path)
    assert report.main is None or not [
        x.error for x in SyntaxFixer(report.source).problems if x.error.code == "syntax"
    ]


def cut_about(text, rng):
    choice = re.findall(r"\s*(?:\w+|\S)", text)
    words = list(choice)
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(words))
        words[at : at + rng.randint(0, 3)] = rng.choices(choice, k=rng.randint(0, 2))
    return "".join(words)


def test_java_that_is_cut_about():
    rng = random.Random(0)
    for path in sorted(HERE.glob("textbook/*")) * 4:
        text = cut_about(path.read_text(), rng)
        assert_fixes_work(text)
        assert_fix_settles(text)
