import re

import pytest

from export.latex import macros
from tests.figures import gallery
from tests.figures.hosts import needs_tex


@pytest.mark.sweep  # test_manual.py runs the same commands
@needs_tex("tikz.sty", "ebproof.sty", "bussproofs.sty", "mathpartir.sty")
def test_each_picture_of_the_gallery_has_a_command_that_makes_it(tmp_path):
    made = {path.name for path in gallery.draw(tmp_path) if path.read_bytes()[1:4] == b"PNG"}
    made.add("paper.png")  # test_package.py builds the example paper
    assert made == {path.name for path in (gallery.DOCS / "gallery").iterdir()}
    shown = re.findall(r"\]\(gallery/(.*?)\)", (gallery.DOCS / "gallery.md").read_text("utf-8"))
    assert made == set(shown)


@pytest.mark.parametrize("page", ["package.md", "reference/figures.md"])
def test_the_manual_lists_only_macros_that_figures_have(page):
    rows = re.findall(r"^\| (`\\drv.*?) \|", (gallery.DOCS / page).read_text("utf-8"), re.MULTILINE)
    listed = set(re.findall(r"\\drv[A-Za-z]+", " ".join(rows)))
    defined = "\n".join(macros.prelude(" ".join(listed)))
    assert len(listed) > 8
    assert listed <= set(re.findall(r"providecommand\{(\\drv\w+)\}", defined))
