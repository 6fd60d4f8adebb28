"""Reads the branches of a test that we cannot decide, and keeps only what they agree on.

Each branch starts from the meanings before the test. A command to which they give different
meanings becomes `Uncertain`. Unless they all print the same, all their words stay, with a fault.
"""

from itertools import pairwise

from msgspec import Struct

from derive.written.tex.engine import predefined
from derive.written.tex.engine.expander import Expander, Meaning, one_of, opaque
from derive.written.tex.engine.page import GroupState, PageBuilder
from derive.written.tex.engine.tokens import TexError
from derive.written.tex.engine.words import Row, Spacing, all_words

HELP = "make the text unconditional, or put `% derive: skip` before it"


class OpenTest(Struct):
    doubt: TexError
    outer: TexError | None
    row: Row
    depth: int  # of groups
    gap: Spacing
    style: GroupState
    starts: list[int]  # of each branch so far, in `row`
    results: "list[dict[str, Meaning | None]]"  # what each of them has defined
    before: "dict[str, Meaning | None]"  # what those commands meant
    fonts: set[str] = set()  # that the branches leave in force
    opened_in: int = 0  # how deep its file is
    is_balanced: bool = True
    ends_file: tuple[str, int] | None = None  # the cause, and how deep the file is
    file: int = 0  # if this is the rest of a file that may have ended, how deep that is


class Branches:
    def __init__(self, tex: Expander, page: PageBuilder) -> None:
        self._tex, self._page = tex, page
        self._open: list[OpenTest] = []

    def begin(self, cause: str) -> None:
        page, doubt = self._page, TexError(cause, HELP)
        start = [len(page.row)]
        test = OpenTest(
            doubt, page.doubt, page.row, len(page.frames), page.gap, page.style, start, [], {}
        )
        test.opened_in = len(self._tex.input.readings)
        self._open.append(test)
        self._tex.changes.append({})
        page.doubt = doubt

    def next(self) -> None:
        if self._open:
            test = self._end_branch()
            self._tex.changes.append({})
            self._page.space(test.gap)
            self._page.is_apart = True
            if test.is_balanced:
                self._page.style = test.style

    def join(self) -> None:
        if not self._open:
            return
        test, tex = self._end_branch(), self._tex
        self._open.pop()
        self._page.doubt = test.outer
        for name, before in test.before.items():
            if tex.changes:
                tex.changes[-1].setdefault(name, before)
            meanings = [result.get(name, before) for result in test.results]
            tex.restore({name: self._merged(name, meanings, str(test.doubt))})
        if test.is_balanced and test.starts[0] < len(test.row):
            self._keep_one(test)
        if test.is_balanced and len(test.fonts) > 1:
            self._doubt_font(test)
        if test.ends_file:
            self.begin(test.ends_file[0])
            self._open[-1].file = test.ends_file[1]

    def after_join(self, cause: str, file: int) -> None:
        """Makes the rest of that file a branch, once the tests that are open in it have ended."""
        own = (test for test in self._open if test.opened_in == file and not test.file)
        if outermost := next(own, None):
            outermost.ends_file = cause, file

    def end_file(self, file: int) -> None:
        while self._open and self._open[-1].file == file:
            self.next()
            self.join()

    def _end_branch(self) -> OpenTest:
        test, tex, page = self._open[-1], self._tex, self._page
        before = tex.changes.pop()
        test.results.append({name: tex.meanings.get(name) for name in before})
        test.before |= before
        tex.restore(before)
        tex.waste(len(before))
        test.starts.append(len(test.row))
        test.fonts.add(page.style.font)
        test.is_balanced &= page.row is test.row and len(page.frames) == test.depth
        return test

    def _doubt_font(self, test: OpenTest) -> None:
        """A font tells program text from names, so the rest of its group is in doubt."""
        page = self._page
        page.style = test.style
        if page.frames and (page.style.in_formula or page.frames[-1].kind != "environment"):
            page.frames[-1].fault = page.frames[-1].fault or test.doubt

    def _merged(self, name: str, meanings: "list[Meaning | None]", cause: str) -> "Meaning | None":
        if all(meaning == meanings[0] for meaning in meanings):
            return meanings[0]
        if None in meanings and name[0] == "\\":
            if self._tex.is_modelled(name) and name not in self._tex.meanings:
                meanings = [name, *meanings]
            elif predefined.is_listed(name[1:]) and self._tex.is_defined(name) is not False:
                meanings = [opaque(cause), *meanings]
        return one_of(cause, meanings)

    def _keep_one(self, test: OpenTest) -> None:
        row, starts = test.row, test.starts
        parts = [row[start:end] for start, end in pairwise(starts)]
        words = [list(all_words(part, with_labels=True)) for part in parts]
        self._tex.waste(sum(map(len, words)) // 4)
        shapes = [
            [
                (w.text, w.fault is test.doubt, w.bar and (w.bar.kind, len(w.bar.above)))
                for w in each
            ]
            for each in words
        ]
        if len(shapes) > 1 and all(shape == shapes[0] for shape in shapes):
            del row[starts[1] :]
            self._page.forget([word for each in words[1:] for word in each])
            for word in words[0]:
                word.fault = test.outer if word.fault is test.doubt else word.fault
