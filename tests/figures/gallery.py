"""Makes the pictures of docs/gallery.md from the commands that stand above them.

Run it as `python -m tests.figures.gallery`.
"""

import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

from tui.cli import run

DOCS = Path(__file__).parents[2] / "docs"

_ENTRY = re.compile(r"^derive (.* -o (\S+\.png))", re.MULTILINE)


def entries():
    """Each picture's name, with the arguments that make it."""
    text = (DOCS / "gallery.md").read_text("utf-8")
    return {name: shlex.split(command, comments=True) for command, name in _ENTRY.findall(text)}


def draw(folder):
    with chdir(folder):
        run(["examples", "ex"])
        for name, arguments in entries().items():
            assert run(arguments) in (0, 1)
            yield Path(folder) / name


def first_page(folder):
    """Of the example paper, which `draw` has copied out."""
    authors = Path(folder) / "ex" / "authors"
    subprocess.run(["latexmk", "-quiet", "paper"], cwd=authors, check=True)
    crop = ["-r", "130", "-x", "70", "-y", "100", "-W", "970", "-H", "1240"]
    subprocess.run(
        ["pdftoppm", "-png", *crop, "-singlefile", "paper.pdf", "paper"], cwd=authors, check=True
    )
    return authors / "paper.png"


if __name__ == "__main__":
    (DOCS / "gallery").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for picture in [*draw(scratch), first_page(scratch)]:
            shutil.copyfile(picture, DOCS / "gallery" / picture.name)
