"""Reads a `.drv` file: comments, declarations, `let`, and the trees that indentation makes."""

import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from msgspec import Struct
from msgspec.structs import replace

from derive.core.errors import Span
from derive.core.source import Source
from derive.written.conditions import is_side_condition
from derive.written.document import (
    Assertion,
    Definition,
    Document,
    Item,
    Listing,
    Note,
    Position,
    Problem,
    Scope,
    Setting,
    Text,
    Tree,
    WrittenStep,
)
from derive.written.lexer import DOTS, NAME, TURNSTILE, Cursor, canonical
from derive.written.names import circle
from derive.written.statements import whole

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_LET = re.compile(rf"let\s+({NAME})\s*:?=\s*")
_CODE = re.compile(r"(?:class|static)\s+[^\W\d]")
_SETTING = re.compile(r"(system|semiring|strategy)\s+([\w-]+)\s*(?:;\s*|\Z)")
_PROGRAM = re.compile(r"(given|expect)\s+[^\W\d]|(memory)\s*\{")
_BY = re.compile(r"(?:\A|(?<=[\s?)}]))by\s+([\w?(\[][\w ?()\[\],+;‐‑–-]{0,40})\Z")
_BODY = re.compile(r"(?<!\^)\{")
_WORD = re.compile(rf"(?<![\w.])(?:{NAME})")
_GOES_ON = (*",=+⊕⊢→", "->", "→*", "->*")
_BRACKETED_RULE = re.compile(r"\s[(\[](t[-‐‑–_][\w‐‑–-]+)[)\]]\Z", re.IGNORECASE)
_BAR = re.compile(r"[-─━=_]{3,}(?!>)")
_ARROW_FIRST = re.compile(r"(?:→|⟶|->)")
_SKIP = re.compile(r"//\s*derive:\s*skip\b")
_MARK = re.compile(r"\^\s*\{[^{}]*\}|[{}]")
_UPSIDE_DOWN = Problem(
    "this tree has its premises first, and a .drv file has the conclusion first",
    "write each premise under its conclusion, indented further, with no bar between them",
)


def without_comments(text: str) -> str:
    """With blanks in their place, so that no offset moves."""
    return _COMMENT.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), text)


class _IndentedLine(Struct, eq=False):
    """A judgement, a derivation's name or dots."""

    indent: str
    text: Text
    rule: Text | None
    name: Text | None


def read(source: Source) -> Document:
    return _Reader(source).document()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.text = source, without_comments(source.text)
        self.scope = Scope()
        self.listing: Listing | None = None
        self.settings: dict[str, str] = {}
        self.blocks: list[list[_IndentedLine]] = [[]]  # no tree reaches from one into the next
        self.faults: list[Note] = []
        self.formulas: list[tuple[Text, Tree | None, Definition | None]] = []

    def document(self) -> Document:
        document = Document(self.source, faults=self.faults)
        for comment in _COMMENT.finditer(self.source.text):
            if comment[0].startswith("/*") and not comment[0][2:].endswith("*/"):
                self._fault(comment.start(), comment.start() + 2, "this comment is never closed")
            elif _SKIP.match(comment[0]):
                document.skips.append(
                    Text("", self.source, Span(*comment.span()), (), comment.end())
                )
        for indent, start, end in _logical_lines(self.text):
            self._line(indent, start, end)
        setting = replace(Setting(self.listing), **self.settings)
        for tree, end in (pair for block in self.blocks for pair in self._trees(block)):
            document.items.append(Item(tree, Position(setting, end)))
        self._find_idle_circle()
        for text, within, defines in sorted(self.formulas, key=lambda formula: formula[0].order):
            position = Position(setting, text.span.end)
            document.assertions += (
                Assertion(part, self.scope, position, arrow, defines, within)
                for part, arrow in self._steps(text, defines)
            )
        return document

    def _steps(
        self, text: Text, defines: Definition | None
    ) -> list[tuple[Text, WrittenStep | None]]:
        """Each step of a reduction, from its arrow on. Any other formula stays whole."""
        cursor = Cursor(text, self.scope)
        arrows, in_binder = [], False
        for at in cursor.outermost("→", ":", ".") if not defines else ():
            in_binder = cursor.tokens[at] == ":" or (in_binder and cursor.tokens[at] != ".")
            arrows += [at] * (cursor.tokens[at] == "→" and not in_binder)
        if not arrows or cursor.tokens[0] == "mtype":
            return [(text, None)]

        def part(first: int, end: int) -> Text:
            place = cursor.place(first, end)
            return self._slice(text.span.start + place.start, text.span.start + place.end)

        steps: list[tuple[Text, WrittenStep | None]] = []
        left = part(0, arrows[0])
        for at, end in zip(arrows, [*arrows[1:], cursor.end], strict=True):
            star = 1 + (cursor.tokens[at + 1 : at + 2] == ["^"])
            is_many = cursor.tokens[at + star : at + star + 1] in (["×"], ["⋆"])
            right = part(at + 1 + star * is_many, end)
            steps.append((part(at, end), WrittenStep(left, right, None if is_many else 1)))
            left = right
        return steps

    def _find_idle_circle(self) -> None:
        """Among the names that no judgement uses. Any other is found where it is used."""
        idle = {
            canonical(definition.name.text): (definition.name, definition.body)
            for definition in self.scope.definitions
            if isinstance(definition.body, Text)
        }
        todo = [line.text for block in self.blocks for line in block] if idle else []
        while todo and idle:
            todo += (idle.pop(x)[1] for x in _words(todo.pop()) if x in idle)
        try:
            uses = {x: [y for y in _words(text) if y in idle] for x, (_, text) in idle.items()}
            TopologicalSorter(uses).prepare()
        except CycleError as error:
            names = [idle[x][0] for x in error.args[1][:0:-1]]
            fault = circle([name.text for name in names], whole(names[0]))
            self._fault(names[0].span.start, names[0].span.end, fault.message)

    def _slice(self, start: int, end: int) -> Text:
        text = self.text[start:end].rstrip()
        return Text(text, self.source, Span(start, start + len(text)), order=start)

    def _fault(self, start: int, end: int, message: str) -> None:
        self.faults.append(Note(self.source, Span(start, end), message))

    def _line(self, indent: str, start: int, end: int) -> None:
        text, block = self.text, self.blocks[-1]
        while start < end:  # settings and declarations may share a line
            if found := _SETTING.match(text, start, end):
                if self.settings.setdefault(found[1], found[2]) != found[2]:
                    self._fault(*found.span(), f"a file has one `{found[1]}` line")
                start = found.end()
            elif _CODE.match(text, start, end):
                stop = _end_of_declaration(text, start, end)
                self.listing = Listing(self._slice(start, stop), self.listing)
                start = end - len(text[stop:end].lstrip("; \t\n"))
            else:
                break
        if start == end:
            return
        is_judgement = TURNSTILE.search(text, start, end)
        if not is_judgement and (found := _PROGRAM.match(text, start, end)):
            what = "the judgement itself has the variables, the type and the memory"
            self._fault(start, end, f"a .drv file has no `{found[1] or found[2]}` line: {what}")
            return
        name = None
        if found := _LET.match(text, start, end):
            name, start = self._slice(*found.span(1)), found.end()
            if not is_judgement:
                self.scope.definitions.append(Definition(name, self._slice(start, end)))
                self.formulas.append((self._slice(start, end), None, self.scope.definitions[-1]))
                if block and len(indent) <= len(block[0].indent):
                    self.blocks.append([])
                return
        by = _BY.search(text[start:end]) if is_judgement or text.startswith("by", start) else None
        by = by or (_BRACKETED_RULE.search(text[start:end]) if is_judgement else None)
        rule = self._slice(start + by.start(1), start + by.end(1)) if by else None
        if by and not by.start() and block and not block[-1].rule:
            block[-1].rule = rule
        else:
            end = start + by.start() if by and by.start() else end
            block.append(_IndentedLine(indent, self._slice(start, end), rule, name))

    def _trees(self, block: list[_IndentedLine]) -> list[tuple[Tree, int]]:
        """The roots and the named trees within them, each with the end of its whole tree."""
        parents, doubts = _parents(block)
        if _is_upside_down(block, parents):
            lines = (line for line in block if not _BAR.match(line.text.text))
            last = block[-1].text.span.end
            return [
                (Tree(x.text, self.scope, x.rule, problem=_UPSIDE_DOWN), last) for x in lines
            ] or [(Tree(block[0].text, self.scope, problem=_UPSIDE_DOWN), last)]
        premises: list[list[Tree]] = [[] for _ in block]
        conditions: list[list[Text]] = [[] for _ in block]
        trees: list[tuple[Tree, int]] = []
        # Where a line may belong to either of two, neither is blamed for lacking it.
        wanting = {other for others, _ in doubts.values() for other in others}
        end: int | None = None
        for index in reversed(range(len(block))):
            line, above, parent = block[index], premises[index][::-1], parents[index]
            end = end or line.text.span.end
            if _is_formula(line) and not above and not conditions[index]:
                if parent is None:
                    self.formulas.append((line.text, None, None))
                else:
                    conditions[parent].append(line.text)
            else:
                if index in wanting and line.rule:
                    above.append(Tree(replace(line.text, text="..."), self.scope))
                tree = Tree(
                    line.text, self.scope, line.rule, tuple(above), tuple(conditions[index])
                )
                tree.problem = _problem(tree, doubts[index][1] if index in doubts else "")
                self.formulas += ((text, tree, None) for text in tree.conditions)
                if line.name:
                    self.scope.definitions.append(Definition(line.name, tree))
                if parent is not None:
                    premises[parent].append(tree)
                if parent is None or line.name:
                    trees.append((tree, end))
            end = None if parent is None else end
        return trees[::-1]


def _problem(tree: Tree, doubt: str) -> Problem | None:
    if doubt:
        return Problem(
            doubt, "indent it as its fellow premises are, with spaces or with tabs alone"
        )
    if (tree.premises or tree.conditions) and not TURNSTILE.search(tree.text.text):
        what = "dots" if DOTS.fullmatch(tree.text.text) else "a line that is no judgement"
        hint = "a judgement is written `Γ ⊢ e : T`, with `|-` for ⊢ if you like"
        return Problem(f"premises stand under {what}", hint)
    return None


def _end_of_declaration(text: str, start: int, end: int) -> int:
    depth = 0
    for mark in _MARK.finditer(text, start, end):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if mark[0] == "}" and not depth:
            return mark.end()
    return end


def _is_formula(line: _IndentedLine) -> bool:
    """Whether it is an equation, a side condition or a reduction."""
    text = line.text.text
    if line.rule or line.name or TURNSTILE.search(text):
        return False
    is_reduction = re.search(r"(?<![|}])->|[→⟶]", text) and re.search(
        r"\|(?!->)|[λ\\]|^\w+ *[-→]", text
    )
    return bool(is_reduction) or is_side_condition(text)


def _is_upside_down(block: list[_IndentedLine], parents: list[int | None]) -> bool:
    """Whether it has a bar, or begins further in than a rule with no premises that follows it."""
    if any(_BAR.match(line.text.text) for line in block):
        return True
    roots, has_premises = [at for at, up in enumerate(parents) if up is None], set(parents)
    return any(
        len(block[at].indent) < len(block[before].indent)
        and block[at].rule
        and at not in has_premises
        for before, at in pairwise(roots)
    )


def _words(text: Text) -> list[str]:
    """The names in a text, but for those of fields and methods."""
    return [canonical(word) for word in dict.fromkeys(_WORD.findall(text.text))]


def _logical_lines(text: str) -> Iterator[tuple[str, int, int]]:
    """The indent and the extent of each. A bracket that is never closed spoils only its own."""
    lines = list(re.finditer(r"(?m)^([^\S\n]*+)(\S(?:.*\S)?)", text))
    index = 0
    while index < len(lines):
        first, last, depth, turnstiles = lines[index], index, 0, 0
        is_code = bool(_CODE.match(first[2]))
        has_body, sure = False, index  # `sure` is the last line that has to be part of it
        while True:
            line = lines[last][2]
            depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
            has_body = has_body or bool(_BODY.search(line))
            turnstiles += bool(TURNSTILE.search(line))
            sure = last if turnstiles == bool(TURNSTILE.search(first[2])) else sure
            following = lines[last + 1][2] if last + 1 < len(lines) else None
            goes_on = line.endswith(_GOES_ON) and not _BAR.match(line)
            if following and not turnstiles and not _BAR.match(following):
                goes_on = goes_on or following[0] == "=" or bool(_ARROW_FIRST.match(following))
            if depth <= 0 and (has_body if is_code else not goes_on):
                break
            if following is None or _begins(following, is_code, turnstiles > 0):
                last = sure
                break
            if turnstiles and not is_code and _BY.search(line):
                break
            last += 1
        yield first[1], first.start(2), lines[last].end()
        index = last + 1


def _begins(line: str, in_code: bool, after_turnstile: bool) -> bool:
    """Whether a line cannot be the rest of the one before it."""
    if _LET.match(line) or line.startswith("class "):
        return True
    if in_code:
        return any(found[0] != "||-" for found in TURNSTILE.finditer(line))
    return after_turnstile and bool(TURNSTILE.search(line) or DOTS.fullmatch(line))


def _parents(
    block: list[_IndentedLine],
) -> tuple[list[int | None], dict[int, tuple[list[int], str]]]:
    """Each line's conclusion. A doubtful line has the others that it may belong to, and why."""
    indents = [line.indent for line in block]
    parents, doubts = _nest([len(indent.expandtabs(8)) for indent in indents])
    kinds = set(indents)
    # An editor that turns eight blanks into a tab leaves five to seven as they are.
    if not any("\t" in i for i in kinds) or any(i.count(" ") in (5, 6, 7) for i in kinds):
        return parents, doubts
    others, other_doubts = _nest([len(indent.expandtabs(4)) for indent in indents])
    if bool(doubts) != bool(other_doubts):
        return (others, other_doubts) if doubts else (parents, doubts)
    why = "the indentation is ambiguous: what this is a premise of depends on the width of a tab"
    for index, (one, other) in enumerate(zip(parents, others, strict=True)):
        if one != other:
            doubts[index] = ([] if other is None else [other], why)
    return parents, doubts


def _nest(columns: list[int]) -> tuple[list[int | None], dict[int, tuple[list[int], str]]]:
    parents: list[int | None] = []
    doubts: dict[int, tuple[list[int], str]] = {}
    stack: list[int] = []
    levels: dict[int, int] = {}  # the column of each line's first premise
    for index, column in enumerate(columns):
        closed = None
        while stack and columns[stack[-1]] >= column:
            closed = stack.pop()
        # After a doubtful line, the next one that is in its right place goes back to it.
        while stack and stack[-1] in doubts and len(stack) > 1 and levels[stack[-2]] == column:
            stack.pop()
        parents.append(stack[-1] if stack else None)
        if stack and levels.setdefault(stack[-1], column) != column:
            why = "the indentation is ambiguous: this line is level with none of those above it"
            doubts[index] = ([] if closed is None else [closed], why)
        stack.append(index)
    return parents, doubts
