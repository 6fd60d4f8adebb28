"""The text of the source pane: one file, or a manuscript's files one after another."""

import re
from bisect import bisect_left
from collections.abc import Sequence

from markupsafe import Markup

from derive.core.source import Source

_COMMENT = re.compile(r"(//[^\n]*|/\*.*?(?:\*/|\Z))", re.DOTALL)
_TEX_COMMENT = re.compile(r"((?<!\\)%[^\n]*)")


class SourceText:
    def __init__(self, sources: Sequence[Source]) -> None:
        self.digits = len(str(max(source.line_count for source in sources)))
        self._starts: dict[Source, int] = {}
        texts: list[str] = []
        marked: list[str] = []
        length = 0
        for source in sources:
            title = f"{source.name}\n" if len(sources) > 1 else ""
            text = source.text
            text += "\n" * bool(title and not text.endswith("\n"))
            self._starts[source] = length + len(title)
            length += len(title) + len(text)
            texts += (title, text)
            marked += (Markup("<em>%s</em>") % title if title else "", _marked(text, source.name))
        self.markup = Markup().join(marked)
        self._wide = [x.start() for x in re.finditer("[\U00010000-\U0010ffff]", "".join(texts))]

    def offset(self, source: Source, at: int) -> int:
        """As the page's script counts, in UTF-16."""
        at += self._starts[source]
        return at + bisect_left(self._wide, at)


def _marked(text: str, name: str) -> Markup:
    """Comments are in `i`, and an empty `u` stands where each line's number is drawn."""
    is_tex = name.lower().endswith((".tex", ".sty", ".ltx"))
    parts = enumerate((_TEX_COMMENT if is_tex else _COMMENT).split(text))
    marked = Markup().join(Markup("<i>%s</i>") % part if i % 2 else part for i, part in parts)
    return Markup(re.sub(r"\A|(?<=\n)(?!\Z)", "<u></u>", marked))
