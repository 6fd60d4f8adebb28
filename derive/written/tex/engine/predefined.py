"""Which commands LaTeX and the well-known packages define, for tests such as `\\ifdefined`.

`predefined.txt` lists packages in an order of loading, each with the names that it adds to those
before it. tests/tex/predefined.py makes it by asking pdflatex.
"""

from collections.abc import Set
from functools import cache
from importlib.resources import files

from derive.written.tex.engine.tokens import word_set

_PLAIN_CLASSES = ("article.cls", "standalone.cls")
_OF_CLASSES = word_set(
    "chapter frontmatter mainmatter backmatter thechapter subtitle institute email keywords "
    "affiliation address acks theorem lemma corollary proposition definition example remark "
    "conjecture claim exercise problem question solution note case property alert doi"
)
_OF_PICTURES = word_set("node draw path fill filldraw coordinate")  # only inside a `tikzpicture`
_OF_LATEX = ("@", "if@", "r@", "b@", "c@", "l@", "p@", "f@", "z@")  # too many to list


@cache
def _table() -> tuple[dict[str, int], dict[str, int]]:
    """The place in the list of each package, and of the package that defines each name."""
    packages: dict[str, int] = {}
    names: dict[str, int] = {}
    for entry in files(__package__).joinpath("predefined.txt").read_text("ascii").split("=")[1:]:
        package, *own = entry.split()
        packages[package] = len(packages)
        names |= dict.fromkeys(own, packages[package])
    return packages, names


def is_listed(name: str) -> bool:
    """Whether LaTeX or some well-known package has such a command."""
    return name in _table()[1] or name in _OF_CLASSES | _OF_PICTURES or name.startswith(_OF_LATEX)


def may_be_turnstile(name: str) -> bool:
    """Of a command that we do not model: `\\Vvdash` may be one, and `\\max` is not."""
    return not is_listed(name) or any(part in name.lower() for part in ("dash", "char", "box"))


def is_defined(name: str, loaded: Set[str]) -> bool | None:
    """None if a class or package that is loaded may define it."""
    packages, names = _table()
    if name in names:
        is_there = names[name] <= packages["article.cls"] or any(
            packages.get(package) == names[name] for package in loaded
        )
        return is_there or _may_load(loaded, names[name])
    if name in _OF_CLASSES:
        return _may_load(loaded, len(packages))
    if name.startswith("ver@"):
        is_class = name.endswith(".cls")
        others = {package for package in loaded if package.endswith(".cls") or not is_class}
        return _may_load(others, packages.get(name[4:], len(packages)))
    return None if name.startswith(_OF_LATEX) and name != "@undefined" else False


def _may_load(loaded: Set[str], place: int) -> bool | None:
    """A package loads none that comes after it in the list."""
    packages = _table()[0]
    is_before = all(p in _PLAIN_CLASSES or packages.get(p, place) < place for p in loaded)
    return False if is_before else None
