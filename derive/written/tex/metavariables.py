"""What fonts tell of which names are metavariables. They count for nothing else."""

import re
from collections import Counter
from collections.abc import Iterable

from derive.written.document import Tree
from derive.written.tex.engine.symbols import KEYWORDS
from derive.written.tex.engine.words import Location, Row

_ANY_CONSTANT = re.compile(r"(?:∅ )?⊢ [bci] : \w+")
_TERM_NAME = re.compile(r"e[\dijkn']*")


class Metavariables:
    """How a manuscript sets its classes, outside its rules and theorems."""

    def __init__(self, trees: Iterable[tuple[Tree, Location, Row]]) -> None:
        self._upright = Counter[str]()  # how much more often than in italics
        for tree, place, words in trees:
            is_general = _is_general(tree, place, words)
            for word in _names(words):
                if word.text[0].isupper() and not (is_general and word.font == "italic"):
                    self._upright[word.text] += -1 if word.font == "italic" else 1
        self._mostly_upright = self._upright.total() > 0

    def is_schematic(self, tree: Tree, place: Location, words: Row) -> bool:
        """In a rule or a theorem, an italic C is any class, if classes have another font."""
        names = _names(words)
        if not _is_general(tree, place, words) or any(w.font != "italic" for w in names):
            return False
        is_constant = bool(_ANY_CONSTANT.fullmatch(tree.text.text))
        return is_constant or any(self._is_any_class(word.text) for word in names)

    def _is_any_class(self, name: str) -> bool:
        if name in self._upright:
            return self._upright[name] > 0
        return self._mostly_upright and len(name) == 1 and name.isupper()


def variables(place: Location, words: Row) -> frozenset[str]:
    """An italic v that no context has is any value, but one in program text is a slip."""
    names = (word.text for word in words if word.font == "code" and not place.is_theorem)
    return frozenset(name for name in names if name.isascii() and not _TERM_NAME.fullmatch(name))


def _names(words: Row) -> Row:
    return [w for w in words if w.is_name and w.text[0].isascii() and w.text not in KEYWORDS]


def _is_general(tree: Tree, place: Location, words: Row) -> bool:
    is_axiom = tree.rule is not None and not tree.premises
    return place.is_theorem or is_axiom or any(word.text == "e" for word in words)
