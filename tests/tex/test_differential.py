"""We read what pdflatex prints, or we say that we do not know."""

import re
import subprocess
from collections import Counter

import pytest

from derive.written.tex.engine import typeset
from derive.written.tex.engine.folders import open_manuscript
from derive.written.tex.engine.words import all_words
from tests.support import needs
from tests.tex import predefined
from tests.tex.forms import Manuscript

pytestmark = needs("pdflatex", "pdftotext")

CASES = 60
_PROBE = re.compile(r"⊢\s*([\d ]+?)\s*:\s*T|([rRkK] ?\d ?\d ?\d(?: ?\d)?)")


def probes(text):
    """The judgements, the rules' names and the lines of listings."""
    return Counter(
        (number or name).replace(" ", "").lower() for number, name in _PROBE.findall(text)
    )


def printed_by_tex(folder):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    text = subprocess.check_output(["pdftotext", "-raw", "main.pdf", "-"], cwd=folder, text=True)
    return [probes(case) for case in re.split(r"case\d+", text.replace("`", "⊢"))[1:]]


def read_by_us(folder):
    """For each case, what we are sure of, and the causes of what we are not."""
    printout = typeset(*open_manuscript(str(folder / "main.tex")))
    cases, starts, everywhere = [], [], []
    for word in all_words(printout.row, with_labels=True):
        if re.fullmatch(r"case\d+", word.text):
            cases.append(["", []])
            starts.append(printout.files.order(word.first))
        elif not cases:
            everywhere += [str(word.fault)] * word.must_report
        else:
            cases[-1][0] += (
                " ? " if word.fault else f" {word.text} ;" if word.text[0] in "rR" else word.text
            )
            cases[-1][1] += [str(word.fault)] if word.fault else []
    for listing in printout.listings:
        case = cases[sum(start < printout.files.order(listing.at) for start in starts) - 1]
        case[0] += "" if listing.fault else listing.text.replace("\n", ";")
        case[1] += [str(listing.fault)] if listing.fault else []
    return [(probes(text), causes, everywhere) for text, causes in cases]


def compare(folder, seed, is_modelled):
    manuscript = Manuscript(seed, CASES, is_modelled)
    manuscript.write(folder)
    theirs, ours = printed_by_tex(folder), read_by_us(folder)
    assert len(theirs) == len(ours) == CASES + 1
    for text, printed, (sure, causes, everywhere) in zip(
        [*manuscript.cases, "the end"], theirs, ours, strict=True
    ):
        assert sure <= printed, text
        assert sure == printed or causes, text
        assert not (is_modelled and (causes or everywhere)), text
    assert sum(sure.total() for sure, _, _ in ours) > CASES // 4


@pytest.mark.parametrize("is_modelled", [True, False])
def test_a_sample(tmp_path, is_modelled):
    compare(tmp_path, 0, is_modelled)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(1, 31))
def test_many(tmp_path, seed):
    compare(tmp_path, seed, is_modelled=seed % 2 == 0)


@pytest.mark.sweep
def test_what_we_take_for_predefined_is_so():
    """A later LaTeX may have more names, but it has hardly any fewer."""
    ours, real = set(predefined.TABLE.read_text().split()), set(predefined.table().split())
    assert len(ours - real) < len(ours) // 50
