"""The packaged examples. Beside each one, a `.json` file has its expected results."""

from pathlib import Path

FOLDER = Path(__file__).parent
SUFFIXES = (".coe", ".lam")


def programs() -> list[Path]:
    """Every example, the paper's first."""
    found = (path for path in FOLDER.glob("*/*") if path.suffix in SUFFIXES)
    return sorted(found, key=lambda path: (path.parent.name != "paper", path.parent, path.stem))


def exercises() -> list[Path]:
    """Derivations to build, easiest first, then those with a mistake to find."""
    found = (
        path for folder in ("prove", "exercises") for path in sorted(FOLDER.glob(f"{folder}/*"))
    )
    return [path for path in found if path.suffix in (".drv", ".tex")]


def for_authors() -> list[Path]:
    """A paper and a talk that use the LaTeX package, with all that they need."""
    return sorted(path for path in FOLDER.glob("authors/**/*") if path.is_file())


def changed_rules() -> list[Path]:
    """Changed typing rules, in `.rules` files and in a manuscript."""
    return sorted(path for path in FOLDER.glob("rules/*") if path.suffix in (".rules", ".tex"))


def every_file() -> list[Path]:
    """All that `derive examples` offers."""
    return [*programs(), *exercises(), *for_authors(), *changed_rules()]


def description(program: Path) -> str:
    """What an example shows, from its first line."""
    return program.read_text(encoding="utf-8").partition("\n")[0].lstrip("/%#").strip()
