"""The document classes that a fragment must fit in, and a way to compile in them."""

import re
import subprocess

CLASSES = {
    "article": r"\documentclass{article}",
    "acmart": r"\documentclass[acmsmall]{acmart}",
    "llncs": r"\documentclass{llncs}",
    "IEEEtran": r"\documentclass[conference]{IEEEtran}",
    "beamer": r"\documentclass{beamer}",
}
ENGINES = ("pdflatex", "lualatex")


def document(host, body, preamble=""):
    return "\n".join(
        (
            CLASSES[host],
            r"\usepackage{amsmath}",
            preamble,
            r"\begin{document}",
            body,
            r"\end{document}",
        )
    )


def compile_in(folder, text, engine="pdflatex"):
    """The log of a run that must end well, with no glyph missing. It leaves main.pdf."""
    (folder / "main.tex").write_text(text, encoding="utf-8")
    command = [engine, "-no-shell-escape", "-interaction=batchmode", "-halt-on-error", "main.tex"]
    status = subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode
    log = (folder / "main.log").read_text("utf-8", "replace")
    assert status == 0, re.findall(r"^!(?:.*\n){1,8}", log, re.MULTILINE) or log[-2000:]
    assert "Missing character" not in log
    return log
