import re

from export import to_latex
from tests.figures import gallery
from tests.figures.hosts import needs_tex
from tests.figures.samples import awkward, examples


@needs_tex("tikz.sty", "ebproof.sty", "bussproofs.sty", "mathpartir.sty")
def test_each_picture_of_the_gallery_has_a_command_that_makes_it(tmp_path):
    made = {path.name for path in gallery.draw(tmp_path) if path.read_bytes()[1:4] == b"PNG"}
    assert made == {path.name for path in (gallery.DOCS / "gallery").iterdir()}
    shown = re.findall(r"\]\(gallery/(.*?)\)", (gallery.DOCS / "gallery.md").read_text("utf-8"))
    assert made == set(shown)


def test_the_manual_lists_only_macros_that_figures_have():
    manual = (gallery.DOCS / "figures.md").read_text("utf-8")
    listed = set(re.findall(r"^\| `(\\drv[A-Za-z]+)", manual, re.MULTILINE))
    reports = [report for report in examples() if "unicode" in report.source.name]
    latex = "".join(
        to_latex(report, depth=2) for report, _ in awkward()[1:] if report.main.size < 99
    )
    latex += "".join(to_latex(report, fragment=True) for report in reports)
    assert len(listed) > 8
    assert listed <= set(re.findall(r"providecommand\{(\\drv\w+)\}", latex))
