"""Writes derivations as indented lines, with a name for what repeats or stands too deep."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import count
from unicodedata import normalize

from derive.api.calculus import calculus_of
from derive.api.checking import check_bytes
from derive.core.authored import Verbatim
from derive.core.derivation import Node
from derive.core.errors import DeriveError
from derive.core.report import Report
from derive.pretty import LinkMode, Notation
from derive.support import limits
from derive.support.progress import advance
from derive.support.trampoline import Recursion, trampoline
from export import review
from export.chosen import ShownDerivation, entries
from export.drv.phrases import Items, Phrases, SharedPhrase, visible
from export.safe import cells, printable

_DOTS = ("...",)
_UNREAD = ("(unread)",)  # its text, without the marks and macros that it had, might be read
_INDENT = "  "
_COLUMNS = 100
_RULES_AT = 76  # the last column at which the names of rules line up
_LEVELS, _LOW = 9, 3  # a piece ends at so many levels, unless what is above is this low
_RECURRING = 4  # the lines of a subderivation that is named if it recurs


class _Line:
    """A judgement and its premises. Equal subderivations are one object."""

    __slots__ = ("height", "judgement", "name", "premises", "remark", "rule", "size", "uses")

    def __init__(
        self, judgement: Items, rule: str = "", remark: str = "", premises: "tuple[_Line, ...]" = ()
    ) -> None:
        self.judgement, self.rule, self.remark, self.premises = judgement, rule, remark, premises
        self.size: int = 1 + sum(premise.size for premise in premises)
        self.height: int = 1 + max((premise.height for premise in premises), default=0)
        self.uses = 0
        self.name = ""


def to_drv(
    report: Report,
    *,
    method: str | None = None,
    node: str | int | None = None,
    links: LinkMode = "compact",
    depth: int | None = None,
    folded: Collection[str | int] = (),
    focus: bool = False,
) -> str:
    """Every derivation, or the one at `method` or `node`. `...` stands for what is left out."""
    report.select()  # a syntax error leaves nothing to write
    chosen = entries(report, method, node, depth=depth, folded=folded, focus=focus)
    head = _head(report, chosen)
    file = _File()
    for entry in chosen:
        file.add(entry, links)
    origin = _comment(f"From {report.source.name} ({review.setting(report)})")
    if report.rules:
        origin += f"\n{_comment(f'With {report.rules.notice}. Audit it with --rules.')}"
    blocks = [f"{origin}\n{head}", *file.blocks(head)]
    return "\n\n".join(blocks) + "\n"


def _head(report: Report, chosen: list[ShownDerivation]) -> str:
    if not report.audit:
        return calculus_of(report.system).declarations(report)
    written = [entry.report.picked for entry in chosen if entry.report.picked]
    read = [d for d in written if any(claim.status != "unread" for claim in d.judgements)]
    heads = {d.declarations.strip() + "\n" for d in read or written[:1]}
    head = max(heads, key=len)
    if not all(map(head.startswith, heads)):
        raise DeriveError(
            f"the derivations in {report.source.name} differ in their systems or classes, "
            "which a .drv file has only once: choose one with --line"
        )
    return head.strip()


def judged_otherwise(report: Report, text: str) -> tuple[str, ...]:
    """A warning, if `text` does not have the verdict of the written derivations that it is from."""
    if not report.audit or report.rules or too_large(text):
        return ()
    again = check_bytes(text.encode("utf-8", "replace"), "exported.drv").audit
    before = (report.picked or report.audit).verdict
    if again is None or again.verdict == before:
        return ()
    return (f"warning: the source is {before}, but the exported file is {again.verdict}",)


def too_large(text: str) -> tuple[str, ...]:
    """A warning, if we could not read the file back."""
    if len(text.encode("utf-8", "replace")) <= limits.FILE_BYTES:
        return ()
    most = f"{limits.FILE_BYTES >> 20} MiB"
    return (f"the file is larger than the {most} that an audit takes: try --node or --depth",)


class _File:
    def __init__(self) -> None:
        self._phrases = Phrases()
        self._lines: dict[object, _Line] = {}
        self._roots: list[tuple[str, _Line]] = []
        self._wishes: dict[_Line, str] = {}  # the names that an author gave
        self._taken: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = {}
        self._defined: set[SharedPhrase] = set()
        self._begun: set[_Line] = set()

    def add(self, entry: ShownDerivation, links: LinkMode) -> None:
        selection = entry.selection
        self._phrases.begin(n := Notation(selection.root, links, spelled=True))
        root = trampoline(self._read(n, selection.node, selection.address.number, entry))
        self._roots.append((entry.title, root))

    def blocks(self, head: str) -> Iterator[str]:
        """Each piece comes after the names that it is the first to use."""
        judgements = [line.judgement for line in self._lines.values()]
        self._phrases.choose(judgements)
        self._taken = {*map(_plainly, (*self._phrases.words, *re.findall(r"\w+", head)))}
        for wishes in (self._phrases.wishes, self._wishes):
            for owner, name in wishes.items():
                if _plainly(name) not in self._taken:  # a manuscript may use one name twice
                    self._taken.add(_plainly(name))
                    owner.name = name
        in_lines = {
            x for items in judgements for x in visible(items) if isinstance(x, SharedPhrase)
        }
        for title, root in self._roots:
            tops, heading = [root], _comment(title.replace("`", "")) + "\n"
            for top in tops:  # the list grows
                advance("writing the file, piece", len(tops))
                rows = list(self._rows(top, top is root, tops))
                used = [
                    x for _, items, _ in rows for x in visible(items) if isinstance(x, SharedPhrase)
                ]
                if definitions := "\n".join(self._definitions(used, in_lines)):
                    yield heading + definitions
                    heading = ""
                yield heading + _aligned((head + _text(items), end) for head, items, end in rows)
                heading = ""

    def _read(
        self, n: Notation, node: Node, number: int, entry: ShownDerivation
    ) -> Recursion[_Line]:
        premises = []
        if number in entry.folds:
            premises.append(self._line(_DOTS, "", "", ()))
        else:
            for at, premise in node.numbered_premises(number):
                premises.append((yield self._read(n, premise, at, entry)))
        if node.claim and node.claim.status == "unread":
            line = self._line(_UNREAD, "", _remark(node), (*premises,))
        else:
            line = self._line(self._judgement(n, node), node.rule, _remark(node), (*premises,))
        if node.claim and node.claim.name:
            self._wishes.setdefault(line, node.claim.name)
        for above in () if node.naming else premises:  # an author's contexts stay as written
            self._phrases.relate(line.judgement, above.judgement)
        return line

    def _judgement(self, n: Notation, node: Node) -> Items:
        subject = node.conclusion.subject
        if not isinstance(subject, Verbatim):
            return self._phrases.read(n.judgement(node))
        return (" ".join(printable(subject.text).split()),) if node.claim else _DOTS

    def _line(self, judgement: Items, rule: str, remark: str, premises: tuple[_Line, ...]) -> _Line:
        key = (judgement, rule, remark, premises)
        if key not in self._lines:
            self._lines[key] = _Line(*key)
            advance("reading the derivation, node", len(self._lines))
            for premise in premises:
                premise.uses += 1
        return self._lines[key]

    def _rows(
        self, top: _Line, is_root: bool, tops: list[_Line]
    ) -> Iterator[tuple[str, Items, str]]:
        """For each line, what stands before its judgement, that, and what stands after."""
        todo = [(top, 0)]
        while todo:
            line, level = todo.pop()
            recurs = line.uses > 1 and line.size >= _RECURRING
            if level and (line.name or recurs or (level >= _LEVELS and line.height > _LOW)):
                line.name = line.name or self._name("D")
                if line not in self._begun:
                    self._begun.add(line)
                    tops.append(line)
                yield _INDENT * level, (line.name,), ""
                continue
            head = _INDENT * level if level or is_root else f"let {line.name} = "
            end = filter(
                None, (line.rule and f"by {line.rule}", line.remark and _comment(line.remark))
            )
            yield head, line.judgement, "   ".join(end)
            todo += ((premise, level + 1) for premise in reversed(line.premises))

    def _definitions(self, used: list[SharedPhrase], in_lines: set[SharedPhrase]) -> Iterator[str]:
        new = []
        for part in used:  # the list grows
            if part not in self._defined:
                self._defined.add(part)
                new.append(part)
                inner = [x for x in visible(part.items) if isinstance(x, SharedPhrase)]
                used += (x for x in inner if x not in in_lines)
                for each in (part, *inner):
                    each.name = each.name or self._name(each.letter)
        for part in sorted(new, key=lambda part: (part.role, len(part.name), part.name)):
            yield _wrapped(f"let {part.name} = {_text(part.items)}")

    def _name(self, letter: str) -> str:
        names = (f"{letter}{k}" for k in self._numbers.setdefault(letter, count(1)))
        return next(name for name in names if _plainly(name) not in self._taken)


def _remark(node: Node) -> str:
    if node.claim and node.claim.status == "unread":
        by = f" by {node.claim.rule}" if node.claim.rule else ""
        return f"{node.claim.text}{by} // {node.claim.message}"
    if node.claim:
        finding = node.claim.finding
        return f"{finding.code}: {node.claim.message}" if finding else ""
    if node.failure:
        return f"fails: {node.failure.message}"
    return ", ".join(["changed rule"] * node.changed + ["filled in"] * node.filled)


def _comment(text: str) -> str:
    return " ".join(("//", *printable(text).split()))


def _plainly(name: str) -> str:
    return normalize("NFKC", name).replace("_", "")


def _text(items: Items) -> str:
    return "".join(x if isinstance(x, str) else x.name for x in visible(items))


def _aligned(rows: Iterable[tuple[str, str]]) -> str:
    measured = [(text, cells(text), end) for text, end in rows]
    column = max((width for _, width, end in measured if end and width <= _RULES_AT), default=0)
    return "\n".join(
        f"{text}{' ' * (column - width)}   {end}".rstrip() for text, width, end in measured
    )


def _wrapped(text: str) -> str:
    """A line goes on if it ends in a comma. It breaks at those that are least deep in brackets."""
    if len(text) <= _COLUMNS:
        return text
    commas, depth = [], 0
    for found in re.finditer(r"[(\[{]|[)\]}]|, ", text):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if found[0] == ", ":
            commas.append((depth, found.end()))
    least = min((depth for depth, _ in commas), default=0)
    lines, start, last = [], 0, 0
    for end in (*(end for depth, end in commas if depth == least), len(text)):
        if end - start > _COLUMNS - 2 * len(_INDENT) and last > start:
            lines.append(text[start : last - 1])
            start = last
        last = end
    return f"\n{_INDENT * 2}".join((*lines, text[start:]))
