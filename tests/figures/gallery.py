"""Makes the pictures of docs/gallery.md from the commands that stand above them.

Run it as `python -m tests.figures.gallery`.
"""

import re
import shlex
import shutil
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


if __name__ == "__main__":
    (DOCS / "gallery").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for picture in list(draw(scratch)):
            shutil.copyfile(picture, DOCS / "gallery" / picture.name)
