"""Every name is set, letter for letter, or refused with the reason."""

import re
import string
import unicodedata

import pytest

from derive.api.calculus import BOOKS
from derive.pretty.doc import Atom
from export import to_latex
from export.latex import macros
from export.latex.formulas import source
from export.latex.letters import beyond_pdflatex
from export.latex.medium import medium_of
from export.layout.typesetter import Typesetter
from tests.figures.hosts import ENGINES, assert_fit, compile_in, document, needs_tex, text_of
from tests.figures.samples import paper, rules
from tests.support import accepted

each_engine = pytest.mark.parametrize(
    "engine", [pytest.param(e, marks=needs_tex("lmodern.sty", engine=e)) for e in ENGINES]
)

LATIN = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿßāăąćċčďđēėęěğġīįıķĺļľłńņňŋōőœŕřśşšșțţťūůűųŵŷźżžÅĄÐÞŁŐİ"
GREEK = "αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊΐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩΆ"


def given(*names):
    declared = ", ".join(f"int {name}" for name in names)
    return to_latex(accepted(f"given {declared}; {' + '.join(names)}"), fragment=True, width=240)


@each_engine
def test_latin_and_greek_names_need_no_special_engine(tmp_path, engine):
    latex = given("a_b", "x''", "_", "ℓ'", LATIN, GREEK)
    assert latex.isascii()
    assert_fit(tmp_path, [latex], 240, engine=engine)
    letters = unicodedata.normalize("NFD", text_of(tmp_path / "main.pdf"))
    assert "a_b" in letters
    assert all(letter in letters for letter in "æðøþßłŋœαβγδλξπσωΓΘΛΞΠΣΨ")


@needs_tex(engine="lualatex")
def test_another_script_is_set_by_lualatex(tmp_path):
    latex = given("имя", "переменная_ж" * 6, "tiếng")
    assert latex.startswith("% !TeX program = lualatex")
    assert_fit(tmp_path, [latex], 240, engine="lualatex")
    assert "имя" in text_of(tmp_path / "main.pdf")


@needs_tex()
def test_pdflatex_names_the_engine_that_can_set_it(tmp_path):
    with pytest.raises(AssertionError, match="Only lualatex can set"):
        compile_in(tmp_path, document("article", given("имя")))


@each_engine
@pytest.mark.parametrize("kind", ["code", "text"])
def test_text_stays_text(tmp_path, engine, kind):
    formula = source(
        Typesetter(medium_of("paper")).formula(Atom(kind, rf"\input{{x}}{string.punctuation}%end"))
    )
    body = "\n".join((*macros.prelude(formula), f"${formula}$"))
    compile_in(tmp_path, document("article", body), engine)
    assert re.search(r"input.*#\$%&.*%end", "".join(text_of(tmp_path / "main.pdf").split()))


@pytest.mark.parametrize("book", BOOKS)
def test_every_symbol_of_the_rules_is_known(book):
    latex = rules(book)
    assert latex.isascii()
    assert not beyond_pdflatex(latex)


@needs_tex()
def test_an_authors_macros_win_and_ours_do_not_outlast_the_figure(tmp_path):
    figure = to_latex(paper("figure.coe"), fragment=True, width=300)
    preamble = r"\newcommand{\drvname}[1]{[rule #1]}"
    compile_in(tmp_path, document("article", figure + r"\newcommand{\drvcode}{}", preamble))
    assert "[rule t-block]" in text_of(tmp_path / "main.pdf")
