"""A figure as a PDF, SVG or PNG file, by way of TeX and Poppler."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from derive.core.errors import DeriveError, LimitError
from derive.support.progress import advance
from export.latex import document
from export.latex.figure import Figure
from export.latex.letters import beyond_pdflatex

FORMATS = ("pdf", "svg", "png")
SECONDS = 120  # for each program that is run
DPI = 200

_TALLEST = 11_000  # points in one image: TeX measures 16,383, and Cairo draws 32,767 pixels

_DEBIAN = {
    "pdflatex": "texlive-latex-recommended lmodern",
    "lualatex": "texlive-latex-recommended texlive-luatex",
    "pdftocairo": "poppler-utils",
    "ebproof.sty": "texlive-science",
    "bussproofs.sty": "texlive-science",
    "mathpartir.sty": "texlive-science",
    "tikz.sty": "texlive-pictures",
    "luaotfload": "texlive-luatex",
    "fonts": "fonts-dejavu-core fonts-freefont-otf fonts-noto-cjk",
}
_PART = "choose a part with --node or --depth, or with --step for a run"


def to_picture(figure: Figure, format: str) -> bytes:
    """A PDF file may have several pages. An image has the whole figure."""
    latex = document.cropped(figure) if format == "pdf" else _on_one_page(figure)
    engine = "lualatex" if beyond_pdflatex(latex) else "pdflatex"
    _require((engine,) if format == "pdf" else (engine, "pdftocairo"), figure, format)
    with tempfile.TemporaryDirectory(prefix="derive-") as name:
        folder = Path(name)
        (folder / "figure.tex").write_text(latex, encoding="utf-8")
        options = ("-no-shell-escape", "-interaction=batchmode", "-halt-on-error")
        if not _run(folder, engine, *options, "figure.tex") or not (folder / "figure.pdf").exists():
            raise DeriveError(_tex_failure(engine, folder / "figure.log"))
        if format != "pdf":
            _convert(folder, format)
        return (folder / f"figure.{format}").read_bytes()


def _on_one_page(figure: Figure) -> str:
    if len(list(document.paginated(figure, _TALLEST))) > 1:
        raise LimitError(
            f"this figure is too long for one image: write a .pdf file, which has pages, or {_PART}"
        )
    return document.cropped(figure, _TALLEST)


def _require(programs: tuple[str, ...], figure: Figure, format: str) -> None:
    """The first program is TeX. One message names all that there is to install."""
    missing = [program for program in programs if not shutil.which(program)]
    if not missing:
        return
    suites = ("Poppler" if x == "pdftocairo" else "TeX Live (or MacTeX or MiKTeX)" for x in missing)
    files = [f"{name}.sty" for name in figure.packages if programs[0] in missing]
    raise DeriveError(
        f"a .{format} file needs {' and '.join(missing)} on the PATH: "
        f"install {' and '.join(suites)}, or write a .tex file{_apt(*missing, *files)}"
    )


def _apt(*needs: str) -> str:
    packages = " ".join(_DEBIAN[need] for need in needs if need in _DEBIAN)
    return packages and f"; on Debian or Ubuntu, `apt install {packages}`"


def _convert(folder: Path, format: str) -> None:
    png = ("-png", "-r", str(DPI), "-singlefile", "figure.pdf", "figure")
    options = png if format == "png" else ("-svg", "figure.pdf", "figure.svg")
    if not _run(folder, "pdftocairo", *options) or not (folder / f"figure.{format}").exists():
        raise DeriveError(f"pdftocairo could not make a .{format} file: try a smaller figure")


def _run(folder: Path, program: str, *arguments: str) -> bool:
    advance(f"running {program}")
    # A fixed date gives the same bytes for the same figure, and long lines keep errors whole.
    settings = {"SOURCE_DATE_EPOCH": "0", "max_print_line": "1000", "openout_any": "p"}
    try:
        done = subprocess.run(
            (program, *arguments),
            cwd=folder,
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise LimitError(
            f"{program} did not finish in {SECONDS} seconds: write a .tex file, or {_PART}"
        ) from None
    except OSError as error:
        raise DeriveError(f"cannot run {program}: {error.strerror}") from error
    return done.returncode == 0


def _tex_failure(engine: str, log: Path) -> str:
    text = log.read_text("utf-8", "replace") if log.exists() else ""
    if missing := re.search(r"File `(\S+)' not found", text):
        return f"TeX lacks {missing[1]}: install it{_apt(missing[1]) or _apt(engine)}"
    if "module 'luaotfload-main' not found" in text:
        return f"lualatex lacks luaotfload, which loads its fonts: install it{_apt('luaotfload')}"
    if letters := re.search(r"No font here has the letters of `(.*)'", text):
        lacks = f"{engine} finds no font with the letters of `{letters[1]}`"
        return f"{lacks}: install one{_apt('fonts')}"
    error = re.search(r"^! (?! ==>)(.*)", text, re.MULTILINE)
    return f"{engine} failed: {error[1] if error else 'it left no message'}"
