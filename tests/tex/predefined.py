"""Makes predefined.txt by asking pdflatex: `python -m tests.tex.predefined`."""

import re
import subprocess
import tempfile
import textwrap
from pathlib import Path

from derive.written.tex.engine import predefined

# Each comes after those that it loads.
PACKAGES = """
    amsfonts amssymb amstext amsmath amsthm latexsym graphics graphicx color xcolor ifthen
    etoolbox iftex url array verbatim proof bussproofs mathpartir listings import calc xspace
    xparse bm booktabs stmaryrd mathrsfs mathtools upgreek textcomp lmodern geometry enumitem
    multirow multicol float caption subcaption wrapfig fancyvrb cancel ulem soul relsize pifont
    xifthen xargs xstring natbib microtype tikz hyperref cleveref
"""
FORMAT = ["latex.ltx", "fontmath.ltx", "fonttext.ltx", "plain.tex", "expl3-code.tex"]
TABLE = Path(predefined.__file__).with_suffix(".txt")

ASK = r"""
\newwrite\Out \immediate\openout\Out=names.txt
\def\Each#1 {\ifx\Each#1\else \ifcsname seen:#1\endcsname\else \ifcsname#1\endcsname
  \immediate\write\Out{#1}\expandafter\let\csname seen:#1\endcsname\Each
  \fi\fi \expandafter\Each\fi}
\def\Ask#1{\immediate\write\Out{=#1}\Each NAMES {\Each} }
"""


def run(folder, text):
    (folder / "a.tex").write_text(text + r"\stop")
    command = ["pdflatex", "-recorder", "-interaction=batchmode", "a"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def candidates(folder):
    run(
        folder,
        r"\documentclass{article}" + "".join(rf"\usepackage{{{p}}}" for p in PACKAGES.split()),
    )
    paths = re.findall(r"INPUT (/.*\.(?:sty|tex|cls|clo))\n", (folder / "a.fls").read_text())
    paths += subprocess.check_output(["kpsewhich", *FORMAT], text=True).split()
    text = "".join(Path(path).read_text("latin-1") for path in set(paths))
    names = re.findall(r"\\([A-Za-z]+)(?![@_:A-Za-z])", text)
    names += re.findall(r"(?:nvironment|counter)\*? *\{([A-Za-z]+)\}", text)
    return sorted(set(names) - {"Out", "Each", "Ask"})


def table():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ask = ASK.replace("NAMES", "\n".join(candidates(folder)))
        loads = "".join(f"\\usepackage{{{p}}}\\Ask{{{p}.sty}}\n" for p in PACKAGES.split())
        run(folder, ask + r"\Ask{latex}\documentclass{article}\Ask{article.cls}" + loads)
        entries = (folder / "names.txt").read_text().split("=")[1:]
    return "".join(textwrap.fill("=" + " ".join(e.split()), 100) + "\n" for e in entries)


if __name__ == "__main__":
    TABLE.write_text(table())
