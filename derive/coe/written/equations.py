"""Evaluates the contexts of equations to the letter, with every link that closure gives them."""

import re
from collections.abc import Callable, Mapping, Sequence

from msgspec.structs import replace

from derive.audit import kernel as k
from derive.coe.written.parser import ObjectJudgementParser
from derive.support.partition import Partition
from derive.written.document import Setting
from derive.written.equations import CoeffectSyntax
from derive.written.lexer import link_text
from derive.written.statements import Entry, Gamma, Scalar, TextPosition

_LINK = r"(?:res|[ℓl][\w'′″]{0,4})"


def links_text(scalar: Scalar) -> str:
    names = sorted(scalar.members, key=lambda link: link != "res")
    return f"{{{', '.join(map(link_text, names))}}}" if names else "∅"


NOTATION = CoeffectSyntax(
    re.compile(rf":_?\s*\(?(?:\{{\s*{_LINK}\s*[,}}]|∅|\{{\s*\}})"),
    re.compile(rf"(?=.*\{{\s*{_LINK})(?:{_LINK}\b|[\s{{}}(),.=+∪U×*◁∅'′″])*+", re.DOTALL),
    links_text,
)


class LiteralParser(ObjectJudgementParser):
    """It keeps a record of its sums and seals, which a figure's remarks are about."""

    def __init__(
        self, is_manuscript: bool, fields: Callable[[Setting, str], Sequence[str]]
    ) -> None:
        super().__init__(is_manuscript, fields, is_literal=True)
        self.sums: list[tuple[Sequence[Gamma[k.Type]], Mapping[str, Entry[k.Type]]]] = []
        self.seals: list[tuple[str, set[str]]] = []  # each, and the variables that got it

    def closure(self, entries: Mapping[str, Entry[k.Type]]) -> Mapping[str, Entry[k.Type]]:
        scalars = dict.fromkeys(e.scalar for e in entries.values() if e.scalar and e.scalar.members)
        partition = Partition(scalar.members for scalar in scalars)
        classes = {partition.find(links[0]): Scalar(tuple(links)) for links in partition.groups()}
        closed = {scalar: classes[partition.find(scalar.members[0])] for scalar in scalars}
        return {
            x: replace(entry, scalar=closed[entry.scalar]) if entry.scalar in closed else entry
            for x, entry in entries.items()
        }

    def summed(self, operands: Sequence[Gamma[k.Type]], total: Mapping[str, Entry[k.Type]]) -> None:
        self.sums.append((operands, total))

    def sealed(
        self, context: Gamma[k.Type], seal: str, place: TextPosition
    ) -> Mapping[str, Entry[k.Type]]:
        entries = super().sealed(context, seal, place)
        self.seals.append((seal, {x for x in entries if entries[x] is not context.entries[x]}))
        return entries
