"""A class's head, its closing brace, and its place."""

import re

from derive.coe.fixes.declaration_parser import ClassOutline, MethodOutline
from derive.coe.fixes.declaration_rewrites import rewrite_prefixes
from derive.coe.fixes.heads import Range, after_type_arguments
from derive.coe.fixes.problems import ProblemLog
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import java_hints
from derive.core.errors import Edit, Span

_IDLE_INTERFACES = ("Serializable", "Cloneable")
_REST_OF_LINE = re.compile(r"[ \t]*(//[^\n]*)?")


def rewrite_class(log: ProblemLog, cls: ClassOutline) -> None:
    t, name = log.t, log.outline.name(cls)
    if t[cls.keyword] != "class":
        log.opaque.add(name)
        log.refuse(
            java_hints.WORDS[t[cls.keyword]], t.span(cls.keyword), log.stub(cls.first, cls.last)
        )
        return
    if log.outline.is_open(cls):
        _rewrite_open(log, cls)
    rewrite_prefixes(log, cls.prefixes, Range(cls.keyword, cls.keyword + 1))
    i = after_type_arguments(t, cls.keyword + 2)
    if i > cls.keyword + 2:
        log.opaque.update(t.words[cls.keyword + 1 : i])
        log.refuse(java_hints.NO_GENERICS, t.span(cls.keyword + 2, i), log.stub(cls.keyword + 2, i))
    while t[i] in ("extends", "implements"):
        end = t.until(i + 1, cls.lbrace, "implements")
        _rewrite_parents(log, cls, Range(i, end))
        i = end


def _rewrite_open(log: ProblemLog, cls: ClassOutline) -> None:
    t, name, margin = log.t, log.outline.name(cls), log.t.indent(cls.keyword)
    edit = t.behind(cls.last - 1, " }")
    is_one_line = "\n" not in t.source[t.span(cls.lbrace, cls.last)]
    if not is_one_line and (t.begins_line(cls.last) or cls.last == t.count):
        rest = _REST_OF_LINE.match(t.text, edit.span.end)
        end = rest.end() if rest else edit.span.end
        edit = Edit(Span(end, end), f"\n{margin}}}")
    extent = Range(min(cls.last, t.count - 1), t.count + 1)
    last = cls.members[-1] if cls.members else None
    if (
        last
        and t.begins_line(last.last - 1)
        and t.indent(last.last - 1) == margin != t.indent(last.first)
    ):
        # By the layout, this method has taken the class's `}`, and any members in between.
        hint = ("a `{` in this method is not closed", "add `}` where that block ends")
        log.opaque.update(t.words[last.first : last.last])
        stub = log.stub(last.first, last.last, "}")
        log.refuse(hint, t.span(last.first), stub, extent=Range(last.first, t.count + 1))
        cls.members.pop()
        return
    title = f"close the `{{` on line {t.source.position(t.start(cls.lbrace))[0]}"
    log.fix(f"the class `{name}` is not closed", t.span(cls.lbrace), title, [edit], extent=extent)


def _is_class_name(t: Tokens, i: int) -> bool:
    return t.is_name(i) and not (t[i] in ("java", "lang", "io") and t[i + 1] == ".")


def _rewrite_parents(log: ProblemLog, cls: ClassOutline, clause: Range) -> None:
    t = log.t
    parents = [t[i] for i in range(clause.first + 1, clause.last) if _is_class_name(t, i)]
    own = [log.outline.named[parent] for parent in parents if parent in log.outline.named]
    is_idle = all(parent in ("Object", *_IDLE_INTERFACES) for parent in parents)
    if is_idle and not any(parent.members for parent in own):
        text = " ".join(t.source[t.span(clause.first, clause.last)].split())
        edits = t.cut(clause.first, clause.last)
        log.fix(java_hints.NO_INHERITANCE[0], t.span(clause.first), f"remove `{text}`", edits)
        return
    log.opaque.update((log.outline.name(cls), *parents))
    if t[clause.first] == "extends":
        log.related.update((log.outline.name(cls), *parents))
    for parent in own:
        log.opaque.update(t[d.name] for _, d in log.outline.fields(parent))
        log.opaque.update(t[m.name] for m in parent.members if isinstance(m, MethodOutline))
    span = t.span(clause.first, clause.last)
    log.refuse(java_hints.NO_INHERITANCE, span, log.stub(clause.first, clause.last))


def rewrite_nested(log: ProblemLog, cls: ClassOutline, top: Range) -> None:
    """A class in a class goes before the outermost, where its names mean the same."""
    t = log.t
    if t[cls.keyword] != "class":
        return
    if sum(log.outline.name(other) == log.outline.name(cls) for other in log.outline.classes) > 1:
        hint = (java_hints.NOT_NESTED, "move it to the top, with a name that no other class has")
        log.refuse(hint, t.span(cls.keyword), log.stub(cls.first, cls.last))
        return
    words = "".join(
        f"{t.source[t.span(p.first, p.last)]} " for p in cls.prefixes if t[p.first] != "static"
    )
    text = t.source[t.span(cls.keyword, cls.last)].replace(f"\n{t.indent(cls.first)}", "\n")
    removal = Edit(t.with_space(t.span(cls.first, cls.last)), "")
    start = _above_comments(t.text, t.start(top.first))
    edits = [Edit(Span(start, start), f"{words}{text}\n\n"), removal]
    extent = Range(cls.first, cls.keyword + 1)
    log.fix(
        java_hints.NOT_NESTED,
        t.span(cls.keyword),
        "move it to the top",
        edits,
        extent=extent,
        stub=log.stub(cls.first, cls.last),
    )


def _above_comments(text: str, at: int) -> int:
    """Where the comment begins that stands on the lines just above `at`, or else `at`."""
    if text.endswith("*/\n", 0, at):
        start = text.rfind("\n/*", 0, at) + 1
        if text.startswith("/*", start) and text.find("*/", start) == at - 3:
            return start
    return at
