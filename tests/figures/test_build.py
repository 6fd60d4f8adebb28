"""`derive build`, without TeX. test_package.py runs LaTeX on what it makes."""

import os
import random
import shlex
from pathlib import Path

import pytest

import derive
from derive.core.figure_index import INDEX, read_index
from tests.support import CLASSES

PROGRAM = f"{CLASSES} given B y; new C(y, new B(7))"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.coe").write_text(PROGRAM)
    Path("b.coe").write_text("1 + 2")


def write(body, name="paper.tex", host="{llncs}"):
    preamble = rf"\documentclass{host}\usepackage{{derive}}"
    Path(name).write_text(f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")


def record(*calls, name="paper"):
    """As a run of LaTeX leaves it."""
    lines = (
        f"{options}\n{file}\n{width}pt 300.0pt 400.0pt 500.0pt\n" for options, file, width in calls
    )
    Path(f"{name}.drvcalls").write_text("".join(lines))


def entries():
    return list(read_index(Path(INDEX).read_text("utf-8")))


def files():
    return {x: (x.read_bytes(), x.stat().st_mtime_ns) for x in Path().rglob("*") if x.is_file()}


def test_a_figure_is_just_its_tree_and_says_how_it_was_made(cli):
    write(r"\derivation[at=new B(7), highlight=t-new]{a.coe}")
    assert cli("build", "paper.tex").status == 0
    (entry,) = entries()
    text = Path(entry.path).read_text("utf-8")
    assert r"\providecommand" not in text
    command = shlex.split(text.splitlines()[2].removeprefix("%"))
    assert command[:3] == ["derive", "export", "a.coe"]
    assert "347pt" in command
    tree = text[text.index(r"\drvbegin") : text.index(r"\drvend")]
    assert tree in cli(*command[1:], "--fragment").out


def test_only_what_has_changed_is_built_again(cli):
    write(r"\derivation{a.coe} \derivation{b.coe}")
    assert "2 built" in cli("build", "paper.tex").out
    before = files()
    assert "0 built" in cli("build", "paper").out
    assert cli("build", "paper.tex", "--check").status == 0
    assert files() == before
    Path("b.coe").write_text("1 + 3")
    before = files()
    status, out, _ = cli("build", "paper.tex", "--check")
    assert (status, out) == (1, "out of date: paper.tex:3: \\derivation{b.coe}\n")
    assert files() == before
    assert "1 built" in cli("build", "paper.tex").out


def test_a_check_before_any_build_writes_nothing(cli):
    write(r"\derivation{a.coe}")
    before = files()
    assert cli("build", "paper.tex", "--check").status == 1
    assert files() == before
    assert not Path(INDEX).parent.exists()


def test_the_width_is_that_of_latexs_run_and_outlasts_its_record(cli):
    write(r"\derivation{a.coe} \derivation[width=0.5\textwidth]{b.coe}")
    assert "guessed" in cli("build", "paper.tex").err
    record(("", "a.coe", 250.7), ("", "a.coe", 180.0), (r"width=0.5\textwidth ", "b.coe", 250.7))
    assert cli("build", "paper.tex", "--check").status == 1
    assert cli("build", "paper.tex").err == ""
    assert sorted(entry.width for entry in entries()) == ["0pt", "180pt", "250pt"]
    headers = sorted(Path(x.path).read_text().split("\n")[0][-6:] for x in entries())
    assert headers == ["180pt.", "200pt.", "250pt."]
    assert len(list(Path(INDEX).parent.iterdir())) == 4
    Path("paper.drvcalls").unlink()  # as in a fresh clone
    assert cli("build", "paper.tex", "--check").status == 0


def test_a_checkout_with_other_line_ends_is_up_to_date(cli):
    write(r"\derivation{a.coe}")
    cli("build", "paper.tex")
    for path, (content, _) in files().items():
        path.write_bytes(content.replace(b"\n", b"\r\n"))
    assert cli("build", "paper.tex", "--check").status == 0


def test_a_call_that_only_latex_can_see_is_built_from_its_record(cli):
    write(r"\foreach\n in {1} {\derivation[depth=\n]{a.coe}}")
    record(("depth=1", "a.coe", 300.0))
    assert cli("build", "paper.tex").status == 0
    assert [entry.call.options for entry in entries()] == ["depth=1"]
    Path("paper.drvcalls").unlink()
    assert "1 figure, 0 built" in cli("build", "paper.tex").out


def test_a_corrected_call_is_built_though_the_record_has_the_wrong_one(cli):
    write(r"\derivation[at=t-new 7]{a.coe}")
    record(("at=t-nwe", "a.coe", 300.0))
    os.utime("paper.drvcalls", (1, 1))
    assert cli("build", "paper.tex").status == 0


def test_calls_are_found_in_inputs_and_macros_but_not_in_comments(cli):
    Path("text").mkdir()
    Path("text/one.tex").write_text(r"\fig{a} % \derivation{gone.coe}")
    write(r"\newcommand{\fig}[1]{\derivation[focus]{#1.coe}} \input{text/one}")
    os.chdir("text")
    assert cli("build", "../paper.tex").status == 0
    os.chdir("..")
    assert [str(entry.call) for entry in entries()] == [r"\derivation[focus]{a.coe}"]


def test_two_manuscripts_share_a_folder_and_only_unused_figures_go(cli):
    write(r"\derivation{a.coe} \derivation{b.coe}")
    write(r"\derivation{a.coe}", "other.tex")
    cli("build", "paper.tex")
    assert "0 built" in cli("build", "other.tex").out
    Path(INDEX).with_name("mine.tex").write_text("mine")
    write("")
    cli("build", "paper.tex")
    (entry,) = entries()
    assert {x.name for x in Path(INDEX).parent.iterdir()} == {
        "index.tex",
        "mine.tex",
        f"{entry.name}.tex",
    }
    assert cli("build", "other.tex", "--check").status == 0


@pytest.mark.parametrize("which", ["package", "index", "figure"])
@pytest.mark.parametrize(
    "edit", [lambda _: "mine", lambda x: f"% mine\n{x}", lambda x: f"{x}% mine"]
)
def test_a_file_that_someone_else_wrote_or_edited_is_left_alone(cli, which, edit):
    write(r"\derivation{a.coe}")
    cli("build", "paper.tex")
    path = Path({"package": "derive.sty", "index": INDEX, "figure": entries()[0].path}[which])
    path.write_text(mine := edit(path.read_text("utf-8")), encoding="utf-8")
    Path("a.coe").write_text("4")
    status, _, err = cli("build", "paper.tex")
    assert status == 2
    assert f"{path} was edited, or not written by derive build" in err
    assert cli("build", "paper.tex", "--check").status == 1
    write("")
    cli("build", "paper.tex")
    assert path.read_text("utf-8") == mine


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (r"[stpe=1]{a.coe}", "no key `stpe`: did you mean `step`?"),
        (r"[step=one]{a.coe}", "'one' is not a valid"),
        (r"[step]{a.coe}", "needs a value"),
        (r"[focus=maybe]{a.coe}", "`true` or `false`"),
        (r"[output=x.tex]{a.coe}", "no key `output`"),
        (r"[dpi=300]{a.coe}", "does not apply"),
        (r"[run, memory]{a.coe}", "Choose one"),
        (r"[at=t-new]{a.coe}", "matches 2 nodes"),
        (r"{gone.coe}", "cannot read gone.coe"),
        (r"{paper.tex}", "is not a program"),
        (r"[rule=t-nwe]{}", "t-new"),
        (r"[rule=t-new, label=a b]{}", "cannot start a label"),
    ],
)
def test_a_wrong_call_is_named_and_the_others_are_built(cli, call, message):
    write(rf"\derivation{call} \derivation{{b.coe}}")
    status, _, err = cli("build", "paper.tex")
    assert status == 2
    assert rf"paper.tex:3: \derivation{call}: " in err
    assert message in err
    assert [entry.call.file for entry in entries()] == ["b.coe"]


def test_a_program_that_no_longer_parses_keeps_its_last_figure(cli):
    write(r"\derivation{a.coe}")
    cli("build", "paper.tex")
    Path("a.coe").write_text("new")
    before = files()
    assert cli("build", "paper.tex").status == 1
    assert files() == before


def test_a_refused_program_is_a_figure_like_any_other(cli):
    Path("a.coe").write_text("1 + true")
    write(r"\derivation{a.coe}")
    status, _, err = cli("build", "paper.tex")
    assert status == 0
    assert "a.coe is refused" in err


def test_the_audit_judges_the_figures_that_are_built(cli):
    Path("id.lam").write_text(r"\x:int. x")
    cli("export", "a.coe", "-o", "a.drv")
    calls = ("{a.coe}", "[judgement]{b.coe}", "[semiring=nat]{id.lam}", "[bare axioms]{a.drv}")
    write("\n\n".join(rf"\derivation{call}" for call in calls))
    assert derive.audit_file("paper.tex").audit.verdict == "incomplete"
    assert cli("build", "paper.tex").status == 0
    audit = derive.audit_file("paper.tex").audit
    assert (audit.verdict, len(audit.judgements)) == ("valid", 4 + 1 + 2 + 4)
    figure = Path(next(x.path for x in entries() if x.call.file == "a.coe"))
    figure.write_text(figure.read_text().replace(r"\drvres", r"\drvlink", 1))
    assert derive.audit_file("paper.tex").audit.verdict == "invalid"


def test_the_audit_judges_a_figure_by_its_changed_rules(cli):
    rules = cli("rules", "t-block", "--format", "rules", "-o", "-").out
    Path("mine.rules").write_text(rules.replace("X ∪ {ℓ}", "X ∪ {res}"), encoding="utf-8")
    write(r"\derivation[rules=mine.rules]{c.coe}")
    Path("c.coe").write_text(f"{CLASSES} given B y; B z = y; new B(1)")
    assert cli("build", "paper.tex").status == 0
    figure = Path(entries()[0].path).read_text("utf-8")
    assert r"\dagger" in figure
    assert {x.status for x in derive.audit_file("paper.tex").audit.judgements} == {"valid"}
    Path("mine.rules").write_text(rules, encoding="utf-8")
    assert cli("build", "paper.tex", "--check").status == 1


def test_no_options_and_no_record_give_a_traceback(cli):
    chance = random.Random(24)
    text = "step at rule fold width height label run memory = = , , { } ( ) 1 -1 t-new é"
    words = text.split()
    words += (r"\linewidth", r"\%", r"\x", "9" * 30, "overlays", "size", "steps", "..", " ")
    write("")
    for _ in range(60):
        options = "".join(chance.choices(words, k=chance.randint(1, 7)))
        record((options, chance.choice(("a.coe", "", ".", "a\0")), chance.choice((0.0, 300.0))))
        assert cli("build", "paper.tex").status in (0, 1, 2)
