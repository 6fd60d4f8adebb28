"""A class's head, its closing brace, and its place."""

import re

from derive.coe.fixes.declarations import survey_prefixes
from derive.coe.fixes.findings import Findings
from derive.coe.fixes.heads import Range, after_type_arguments
from derive.coe.fixes.outline import ClassOutline, MethodOutline
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import java_hints
from derive.core.errors import Edit, Span

_IDLE_INTERFACES = ("Serializable", "Cloneable")
_REST_OF_LINE = re.compile(r"[ \t]*(//[^\n]*)?")


def survey_class(f: Findings, cls: ClassOutline) -> None:
    t, name = f.t, f.outline.name(cls)
    if t[cls.keyword] != "class":
        f.opaque.add(name)
        f.obstacle(
            java_hints.WORDS[t[cls.keyword]], t.span(cls.keyword), f.hide(cls.first, cls.last)
        )
        return
    if f.outline.is_open(cls):
        _survey_open(f, cls)
    survey_prefixes(f, cls.prefixes, Range(cls.keyword, cls.keyword + 1))
    i = after_type_arguments(t, cls.keyword + 2)
    if i > cls.keyword + 2:
        f.opaque.update(t.words[cls.keyword + 1 : i])
        f.obstacle(java_hints.NO_GENERICS, t.span(cls.keyword + 2, i), f.hide(cls.keyword + 2, i))
    while t[i] in ("extends", "implements"):
        end = t.until(i + 1, cls.lbrace, "implements")
        _survey_parents(f, cls, Range(i, end))
        i = end


def _survey_open(f: Findings, cls: ClassOutline) -> None:
    t, name, margin = f.t, f.outline.name(cls), f.t.indent(cls.keyword)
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
        habit = ("a `{` in this method is not closed", "add `}` where that block ends")
        f.opaque.update(t.words[last.first : last.last])
        mask = f.hide(last.first, last.last, "}")
        f.obstacle(habit, t.span(last.first), mask, extent=Range(last.first, t.count + 1))
        cls.members.pop()
        return
    title = f"close the `{{` on line {t.source.position(t.start(cls.lbrace))[0]}"
    f.fix(f"the class `{name}` is not closed", t.span(cls.lbrace), title, [edit], extent=extent)


def _is_class_name(t: Tokens, i: int) -> bool:
    return t.is_name(i) and not (t[i] in ("java", "lang", "io") and t[i + 1] == ".")


def _survey_parents(f: Findings, cls: ClassOutline, clause: Range) -> None:
    t = f.t
    parents = [t[i] for i in range(clause.first + 1, clause.last) if _is_class_name(t, i)]
    own = [f.outline.named[parent] for parent in parents if parent in f.outline.named]
    is_idle = all(parent in ("Object", *_IDLE_INTERFACES) for parent in parents)
    if is_idle and not any(parent.members for parent in own):
        text = " ".join(t.source[t.span(clause.first, clause.last)].split())
        edits = t.cut(clause.first, clause.last)
        f.fix(java_hints.NO_INHERITANCE[0], t.span(clause.first), f"remove `{text}`", edits)
        return
    f.opaque.update((f.outline.name(cls), *parents))
    if t[clause.first] == "extends":
        f.related.update((f.outline.name(cls), *parents))
    for parent in own:
        f.opaque.update(t[d.name] for _, d in f.outline.fields(parent))
        f.opaque.update(t[m.name] for m in parent.members if isinstance(m, MethodOutline))
    span = t.span(clause.first, clause.last)
    f.obstacle(java_hints.NO_INHERITANCE, span, f.hide(clause.first, clause.last))


def survey_nested(f: Findings, cls: ClassOutline, top: Range) -> None:
    """A class in a class goes before the outermost, where its names mean the same."""
    t = f.t
    if t[cls.keyword] != "class":
        return
    if sum(f.outline.name(other) == f.outline.name(cls) for other in f.outline.classes) > 1:
        habit = (java_hints.NOT_NESTED, "move it to the top, with a name that no other class has")
        f.obstacle(habit, t.span(cls.keyword), f.hide(cls.first, cls.last))
        return
    words = "".join(
        f"{t.source[t.span(p.first, p.last)]} " for p in cls.prefixes if t[p.first] != "static"
    )
    text = t.source[t.span(cls.keyword, cls.last)].replace(f"\n{t.indent(cls.first)}", "\n")
    removal = Edit(t.with_space(t.span(cls.first, cls.last)), "")
    start = _above_comments(t.text, t.start(top.first))
    edits = [Edit(Span(start, start), f"{words}{text}\n\n"), removal]
    extent = Range(cls.first, cls.keyword + 1)
    f.fix(
        java_hints.NOT_NESTED,
        t.span(cls.keyword),
        "move it to the top",
        edits,
        extent=extent,
        mask=f.hide(cls.first, cls.last),
    )


def _above_comments(text: str, at: int) -> int:
    """Where the comment begins that stands on the lines just above `at`, or else `at`."""
    if text.endswith("*/\n", 0, at):
        start = text.rfind("\n/*", 0, at) + 1
        if text.startswith("/*", start) and text.find("*/", start) == at - 3:
            return start
    return at
