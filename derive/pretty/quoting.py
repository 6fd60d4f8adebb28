"""Parts of a judgement as short text, for use in a sentence."""

from derive.core.derivation import Node
from derive.pretty.plain import plain
from derive.pretty.printer import Notation


def term_of(node: Node) -> str:
    return plain(Notation(node, whole=False).subject(node), 44)


def written(root: Node) -> str:
    """The type or the signature that `root` concludes."""
    return plain(Notation(root, whole=False).type_of(root), 200)
