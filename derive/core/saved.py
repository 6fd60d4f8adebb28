"""Edits a file as it was saved: every byte that an edit does not replace stays as it is."""

import codecs
import re
import unicodedata
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate

from derive.core.edits import edited, in_order
from derive.core.errors import DeriveError, Edit
from derive.core.source import Source, encoding_of, normalised

# Normalising never reaches back across the start of one of these.
_RUN = re.compile(r"\r\n?|[^\r]?[^\x00-\x7f]+|(?:[\x00-\x0c\x0e-\x7f](?![^\x00-\x7f]))+")


def apply_edits(data: bytes, edits: Iterable[Edit], name: str = "<text>") -> bytes:
    """`data` after `edits`, whose spans are of `Source.from_bytes(data)`.

    New text gets the file's encoding, and the line end that the file has most of.
    """
    edits = in_order(edits)
    before = Source.from_bytes(data, name).text
    saved = _Saved(data)
    try:
        parts, at = [saved.mark], 0
        for edit in edits:
            parts += (saved.between(at, edit.span.start), saved.encode(edit.text))
            at = edit.span.end
        result = b"".join((*parts, saved.between(at, None)))
        if Source.from_bytes(result, name).text == Source(edited(before, edits)).text:
            return result
    except UnicodeEncodeError:
        pass
    raise DeriveError(f"the fix cannot be written in the encoding of {name}: save it as UTF-8")


class _Saved:
    """A file in pieces, each with the text that `Source` makes of it."""

    def __init__(self, data: bytes) -> None:
        self.mark, self._codec = encoding_of(data)
        body = data[len(self.mark) :]
        ends = Counter(re.findall(r"\r\n?|\n", body.decode(self._codec, "replace")))
        self._line_end = max(ends, key=ends.__getitem__, default="\n")
        self._pieces = [*self._split(body), (b"", "")]
        self._starts = list(accumulate((len(text) for _, text in self._pieces[:-1]), initial=0))

    def encode(self, text: str) -> bytes:
        return text.replace("\n", self._line_end).encode(self._codec)

    def between(self, start: int, end: int | None) -> bytes:
        """The bytes of a stretch of the text. A piece that has no text goes with what follows."""
        index = max(0, bisect_right(self._starts, start - 1) - 1)
        parts = []
        while index < len(self._pieces) and (end is None or self._starts[index] < end):
            (raw, text), at = self._pieces[index], self._starts[index]
            whole = at >= start and (end is None or at + len(text) <= end)
            part = slice(max(0, start - at), None if end is None else end - at)
            parts.append(raw if whole else text[part].encode(self._codec))
            index += 1
        return b"".join(parts)

    def _split(self, body: bytes) -> Iterator[tuple[bytes, str]]:
        damaged: list[tuple[int, int]] = []

        def note(error: UnicodeError) -> tuple[str, int]:
            assert isinstance(error, UnicodeDecodeError)
            damaged.append((error.start, error.end))
            return "", error.end

        codecs.register_error("derive-damage", note)
        body.decode(self._codec, "derive-damage")
        at = 0
        for start, end in (*damaged, (len(body), len(body))):
            for run in _RUN.findall(body[at:start].decode(self._codec)):
                for cluster in (run,) if normalised(run) == run else _clusters(run):
                    yield cluster.encode(self._codec), normalised(cluster)
            if start < end:
                yield body[start:end], "\ufffd"
            at = end


def _clusters(run: str) -> Iterator[str]:
    """The shortest parts that can be normalised apart."""
    cluster = run[0]
    for c in run[1:]:
        is_mark = unicodedata.combining(unicodedata.normalize("NFD", c)[0]) or not normalised(c)
        if is_mark or normalised(cluster + c) != normalised(cluster) + normalised(c):
            cluster += c
        else:
            yield cluster
            cluster = c
    yield cluster
