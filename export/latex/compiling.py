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
from export.latex.document import Figure
from export.latex.letters import beyond_pdflatex
from export.paint import Paint

SECONDS = 120  # for each program that is run

# All that TeX learns of the environment: any other variable might have it read the user's files.
_KEPT = (
    "PATH", "HOME", "TMPDIR", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "TEXMFVAR", "TEXMFCACHE",
    "SYSTEMROOT", "WINDIR", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "PROGRAMDATA", "TEMP", "TMP",
)  # fmt: skip
_MISSING = re.compile(r"File `([\w.-]+)' not found")
_MOST_BORROWED = 8

_DEBIAN = {
    "pdflatex": "texlive-latex-recommended lmodern",
    "lualatex": "texlive-latex-recommended texlive-luatex",
    "pdftocairo": "poppler-utils",
    "ebproof.sty": "texlive-science",
    "bussproofs.sty": "texlive-science",
    "mathpartir.sty": "texlive-science",
    "tikz.sty": "texlive-pictures",
    "luaotfload": "texlive-luatex",
    "xcolor.sty": "texlive-latex-recommended",
    "fonts": "fonts-dejavu-core fonts-freefont-otf fonts-noto-cjk",
}
_PART = "choose a part with --height, --node or --depth"


def compiled(figure: Figure, format: str, paint: Paint, height: float) -> bytes:
    """No page is much taller than `height`."""
    latex = document.cropped(figure, paint, height)
    engine = "lualatex" if beyond_pdflatex(latex) else "pdflatex"
    _require((engine,) if format == "pdf" else (engine, "pdftocairo"), figure, format)
    with tempfile.TemporaryDirectory(prefix="derive-") as name:
        folder = Path(name)
        (folder / "figure.tex").write_text(latex, encoding="utf-8")
        _typeset(folder, engine)
        if format != "pdf":
            _convert(folder, format, paint)
        return (folder / f"figure.{format}").read_bytes()


def _typeset(folder: Path, engine: str) -> None:
    options = ("-no-shell-escape", "-interaction=batchmode", "-halt-on-error")
    for _ in range(_MOST_BORROWED):
        if _run(folder, engine, *options, "./figure.tex") and (folder / "figure.pdf").exists():
            return
        path = folder / "figure.log"
        log = path.read_text("utf-8", "replace") if path.exists() else ""
        if not ((missing := _MISSING.search(log)) and _borrow(missing[1], folder)):
            break
    raise DeriveError(_tex_failure(engine, log))


def _borrow(name: str, folder: Path) -> bool:
    """A package that TeX's own tree lacks may come from the user's."""
    try:
        call = ("kpsewhich", "--", name)
        found = subprocess.run(call, capture_output=True, timeout=SECONDS, check=True).stdout
        shutil.copyfile(os.fsdecode(found.strip()), folder / name)
    except (OSError, subprocess.SubprocessError):
        return False
    return True


def _require(programs: tuple[str, ...], figure: Figure, format: str) -> None:
    """The first program is TeX. One message names all that there is to install."""
    missing = [program for program in programs if not shutil.which(program)]
    if not missing:
        return
    suites = ("Poppler" if x == "pdftocairo" else "TeX Live (or MacTeX or MiKTeX)" for x in missing)
    files = [f"{name}.sty" for name in figure.packages if programs[0] in missing]
    raise DeriveError(
        f"a .{format} file by TeX needs {' and '.join(missing)} on the PATH: leave out --engine "
        f"and --style, or install {' and '.join(suites)}{_apt(*missing, *files)}"
    )


def _apt(*needs: str) -> str:
    packages = " ".join(_DEBIAN[need] for need in needs if need in _DEBIAN)
    return packages and f"; on Debian or Ubuntu, `apt install {packages}`"


def _convert(folder: Path, format: str, paint: Paint) -> None:
    clear = () if paint.background else ("-transp",)
    png = ("-png", *clear, "-r", str(paint.dpi), "-singlefile", "figure.pdf", "figure")
    options = png if format == "png" else ("-svg", "figure.pdf", "figure.svg")
    if not _run(folder, "pdftocairo", *options) or not (folder / f"figure.{format}").exists():
        raise DeriveError(f"pdftocairo could not make a .{format} file: try a smaller figure")


def _run(folder: Path, program: str, *arguments: str) -> bool:
    advance(f"running {program}")
    # A fixed date gives the same bytes for the same figure, and long lines keep errors whole.
    settings = {"SOURCE_DATE_EPOCH": "0", "max_print_line": "1000", "openout_any": "p"}
    settings |= dict.fromkeys(("TEXMFHOME", "TEXMFCONFIG"), str(folder / "none"))
    kept = {name: os.environ[name] for name in _KEPT if name in os.environ}
    try:
        done = subprocess.run(
            (Path(shutil.which(program) or program).absolute(), *arguments),
            cwd=folder,
            env=kept | settings,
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


def _tex_failure(engine: str, text: str) -> str:
    if missing := _MISSING.search(text):
        return f"TeX lacks {missing[1]}: install it{_apt(missing[1]) or _apt(engine)}"
    if "module 'luaotfload-main' not found" in text:
        return f"lualatex lacks luaotfload, which loads its fonts: install it{_apt('luaotfload')}"
    if letters := re.search(r"No font here has the letters of `(.*)'", text):
        lacks = f"{engine} finds no font with the letters of `{letters[1]}`"
        return f"{lacks}: install one{_apt('fonts')}"
    error = re.search(r"^! (?! ==>)(.*)", text, re.MULTILINE)
    return f"{engine} failed: {error[1] if error else 'it left no message'}"
