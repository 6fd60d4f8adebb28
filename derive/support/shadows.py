"""Our other top-level names are common words, so a user's own module may hide one of them."""

import sys
import warnings
from collections.abc import Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

NAMES = ("export", "tui", "corpus")
_HOME = Path(__file__).parents[2]


class _Ours:
    """Finds the `NAMES` beside `derive`, whatever comes first on the path."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_HOME)]) if name in NAMES else None


def prefer_ours() -> None:
    """Only for a process of our own: in a user's, the names are theirs to give."""
    sys.meta_path.insert(0, _Ours())


def shadow_of(name: str) -> str | None:
    """The file that `import name` finds, if it is not ours."""
    module = sys.modules.get(name)
    specs = (finder.find_spec(name, None) for finder in sys.meta_path)
    spec = getattr(module, "__spec__", None) if module else next(filter(None, specs), None)
    if spec is None or spec.origin is None:
        return None
    is_ours = Path(spec.origin).resolve().parent == _HOME.resolve() / name
    return None if is_ours else spec.origin


@cache
def warn_of_shadow() -> None:
    """Once, since the error that the user meets next would not name the cause."""
    if other := shadow_of("export"):
        warnings.warn(
            f"{other} shadows the package `export`, which has derive's to_latex, to_html and "
            "to_markdown: to use those, rename it",
            RuntimeWarning,
            stacklevel=3,
        )
