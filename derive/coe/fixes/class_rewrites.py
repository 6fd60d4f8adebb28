"""Rewrites what concerns a class as a whole: its header, its closing brace, its nesting, and the
way in which its objects are made. Here `new` gives each field a value, and does nothing else.
"""

import re
from collections.abc import Iterator, Mapping

from derive.coe.fixes.declaration_parser import (
    ClassOutline,
    Declarator,
    Field,
    MethodOutline,
    ProgramOutline,
    Range,
    TypeText,
    after_type_arguments,
    type_name,
    zero_value,
)
from derive.coe.fixes.declaration_rewrites import java_number, rewrite_prefixes
from derive.coe.fixes.problems import ProblemLog
from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax import java_hints
from derive.core.edits import edited
from derive.core.errors import Edit, Span

_MARKER_INTERFACES = ("Serializable", "Cloneable")
_MOVE = "move it to the top"
_SHUFFLED = "assigns the fields in another order"
_IN_CONSTANTS = frozenset(("true", "false", "null", "+", "-", "*", "(", ")"))
_REST_OF_LINE = re.compile(r"[ \t]*(//[^\n]*)?")


def rewrite_class(log: ProblemLog, cls: ClassOutline) -> None:
    """Rewrites what stands before the `{` of a class, and closes one that is not closed."""
    t, name = log.t, log.outline.name(cls)
    if t[cls.keyword] != "class":
        log.opaque.add(name)
        log.refuse(
            java_hints.WORDS[t[cls.keyword]], t.span(cls.keyword), log.stub(cls.first, cls.last)
        )
        return
    if log.outline.class_names[name] > 1:
        log.related.add(name)  # which of them a `new` makes cannot be told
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
    if log.outline.is_java:
        _refuse_overloading(log, cls)


def _refuse_overloading(log: ProblemLog, cls: ClassOutline) -> None:
    """Java may choose between a static method and another by types, where we go by the receiver.

    Any other overloading is a name declared twice, which the type checker refuses.
    """
    t, outline = log.t, log.outline
    kinds: dict[tuple[str, int], bool] = {}
    for method in cls.members:
        if isinstance(method, MethodOutline) and method.result:
            is_static = outline.is_static(method)
            if kinds.setdefault((t[method.name], len(method.params)), is_static) != is_static:
                log.refuse_ambiguous(java_hints.overloaded(t[method.name]), t.span(method.name))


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
    """Removes an `extends` or `implements` clause that inherits nothing, and refuses any other."""
    t = log.t
    parents = [t[i] for i in range(clause.first + 1, clause.last) if _is_class_name(t, i)]
    own = [log.outline.named[parent] for parent in parents if parent in log.outline.named]
    is_trivial = all(parent in ("Object", *_MARKER_INTERFACES) for parent in parents)
    if is_trivial and not any(parent.members for parent in own):
        text = " ".join(t.source[t.span(clause.first, clause.last)].split())
        edits = t.cut(clause.first, clause.last)
        log.fix(java_hints.NO_INHERITANCE[0], t.span(clause.first), f"remove `{text}`", edits)
        return
    # `Object` is part of the hierarchy, and no error of its own.
    log.opaque.update((log.outline.name(cls), *parents, "Object"))
    if t[clause.first] == "extends":
        log.related.update((log.outline.name(cls), *parents))
    for parent in own:
        log.opaque.update(t[d.name] for _, d in log.outline.fields(parent))
        log.opaque.update(t[m.name] for m in parent.members if isinstance(m, MethodOutline))
    span = t.span(clause.first, clause.last)
    log.refuse(java_hints.NO_INHERITANCE, span, log.stub(clause.first, clause.last))


def rewrite_nested(log: ProblemLog, top: ClassOutline, nested: list[ClassOutline]) -> None:
    """Moves all the classes nested in `top` before it, if their names mean them everywhere.

    They move together: once one is outside, its use of another's name would seem out of scope.
    """
    if not nested:
        return
    t, outline = log.t, log.outline
    clashing = {cls.keyword for cls in nested if outline.class_names[outline.name(cls)] > 1}
    start = _above_comments(t.text, t.start(top.first))
    texts = "".join(f"{_unnested(t, cls)}\n\n" for cls in nested)
    edits = (Edit(Span(start, start), texts), *_removals(t, top))
    for cls in nested:
        span, stub = t.span(cls.keyword), log.stub(cls.first, cls.last)
        if _is_named_outside(outline, cls):
            log.silent.append(stub)
            log.refuse_ambiguous(java_hints.out_of_scope(outline.name(cls)), span)
        elif clashing:
            advice = _MOVE + ", with a name that no other class has" * (cls.keyword in clashing)
            log.opaque.update(t.words[cls.keyword : cls.last])
            log.refuse((java_hints.NOT_NESTED, advice), span, stub)
        else:
            extent = Range(cls.first, cls.keyword + 1)
            log.fix(java_hints.NOT_NESTED, span, _MOVE, edits, extent=extent, stub=stub)


def _removals(t: Tokens, cls: ClassOutline) -> list[Edit]:
    """Removes the classes that are nested directly in this one."""
    inner = (m for m in cls.members if isinstance(m, ClassOutline) and t[m.keyword] == "class")
    spans = [t.with_space(t.span(m.first, m.last)) for m in inner]
    ends = [0, *(span.end for span in spans)]  # two neighbours may claim the same blanks
    return [Edit(Span(max(x.start, end), x.end), "") for x, end in zip(spans, ends, strict=False)]


def _unnested(t: Tokens, cls: ClassOutline) -> str:
    """The text of a nested class as it will stand at the top."""
    prefixes = [t.source[t.span(p.first, p.last)] for p in cls.prefixes if t[p.first] != "static"]
    whole = t.span(cls.keyword, cls.last)
    removals = [Edit(Span(e.span.start, min(e.span.end, whole.end)), "") for e in _removals(t, cls)]
    text = edited(t.text, removals, whole).replace(f"\n{t.indent(cls.first)}", "\n")
    return " ".join((*prefixes, text))


def _is_named_outside(outline: ProgramOutline, nested: ClassOutline) -> bool:
    """Out of its scope, Java takes the name of a nested class for that of a library's."""
    t, name, outer = outline.t, outline.name(nested), outline.enclosing(nested)[1]
    places = t.places(name) if outline.is_java else ()
    outside = (i for i in places if not outer.first <= i < outer.last and t[i - 1] != ".")
    return any(isinstance(outline.item_at(i), ClassOutline) for i in outside)


def _above_comments(text: str, at: int) -> int:
    """Where the comment begins that stands on the lines just above `at`, or else `at`."""
    if text.endswith("*/\n", 0, at):
        start = text.rfind("\n/*", 0, at) + 1
        if text.startswith("/*", start) and text.find("*/", start) == at - 3:
            return start
    return at


def rewrite_construction(log: ProblemLog, cls: ClassOutline) -> None:
    """Removes a constructor and field initialisers, where `new` alone can do all that they do.

    That is so for a canonical constructor, and for initialisers that can move into each `new C()`.
    """
    t, name = log.t, log.outline.name(cls)
    made = [i + 1 for i in t.places(name) if t[i - 1] == "new"]  # the `(` of each `new C(…)`
    fields, constructors = log.outline.fields(cls), log.outline.constructors(cls)
    inits = [d.init for _, d in fields if d.init]
    bare = [lpar for lpar in made if (t[lpar], t[lpar + 1]) == ("(", ")")]
    differences = {c: _difference(log.outline, cls, c) for c in constructors}
    is_default = bool(fields) and len(constructors) == 1 and _does_nothing(t, constructors[0])
    if bare and fields and len(constructors) == 1 and not differences[constructors[0]]:
        differences[constructors[0]] = f"takes arguments, but `new {name}()` gives it none"
    if constructors and not is_default:
        can_go = not any(differences.values()) and all(_is_constant(t, init) for init in inits)
    else:
        can_go = bare == made and all(_can_move(t, init, name) for init in inits)
    has_unread = any(map(_is_unread, cls.members))
    can_go = can_go and name not in log.related and not has_unread
    if not can_go:
        if is_default and (inits or name in log.related):
            differences[constructors[0]] = ""  # it is not the cause
        if constructors or inits or has_unread:
            _refuse_construction(log, name, differences, inits)
        return
    drops = [edit for init in inits for edit in _without(t, init)]
    values = ", ".join(_first_value(t, field.type, d) for field, d in fields)
    moves = [*drops, *(t.behind(lpar, values) for lpar in bare)]
    for constructor in constructors:
        title = f"remove it: `new {name}(…)` takes one argument for each field, in order"
        edits = [*t.cut(constructor.first, constructor.last), *(moves if is_default else drops)]
        log.fix(
            java_hints.NO_CONSTRUCTOR, t.span(constructor.name), title, edits, extent=constructor
        )
    title = f"give each field its first value where the object is made: `new {name}({values})`"
    if constructors and not is_default:
        title = "remove it, with the constructor that overwrites it"
    elif not constructors and (inits or (bare and fields and log.outline.is_java)):
        edits = moves
        for lpar in () if inits else bare:
            message = f"`new {name}` takes one argument for each field"
            span = t.span(lpar - 2, lpar + 2)
            log.fix(message, span, title, edits, code="arity", is_ambiguous=True)
    for init in inits:
        log.fix(java_hints.NO_INITIALISER[0], t.span(init.first - 1), title, edits)


def _refuse_construction(
    log: ProblemLog, name: str, differences: Mapping[MethodOutline, str], inits: list[Range]
) -> None:
    t = log.t
    log.opaque.add(f"new {name}")
    for constructor, difference in differences.items():
        stub = log.stub(constructor.first, constructor.last)
        if not difference and (inits or name in log.related or any(differences.values())):
            log.silent.append(stub)
            continue
        advice = (
            f"`new {name}(…)` only stores one argument in each field, in order: put "
            f"`static {name} make{name}(…)` in this one's place, and call it for this `new`"
        )
        if difference == _SHUFFLED:
            advice = "put its assignments in the order of the fields, and then it can be removed"
        why = difference or "may not be all that runs"
        message = f"{java_hints.NO_CONSTRUCTOR}, and this one {why}"
        log.refuse((message, advice), t.span(constructor.name), stub, extent=constructor)
    for init in inits:
        log.refuse(
            java_hints.NO_INITIALISER, t.span(init.first - 1), log.stub(init.first - 1, init.last)
        )


def _difference(outline: ProgramOutline, cls: ClassOutline, constructor: MethodOutline) -> str:
    """How a constructor differs from the canonical one, which stores a parameter in each field."""
    t, fields = outline.t, outline.fields(cls)
    if constructor.body is None:
        return "has no body"
    body = list(_statements(t, constructor.body))
    if body[:1] == [["super", "(", ")"]]:
        del body[0]
    if any(statement[0] == "super" for statement in body):
        return "calls another class's"
    params = [t[head.name] for head in constructor.params]
    names = [t[d.name] for _, d in fields]
    if len(params) != len(names) or len(set(params)) != len(params):
        return "does not take one parameter for each field"
    # Without `this`, a field that a parameter hides is not assigned.
    stores = [s[2:] if s[:2] == ["this", "."] else s if s[0] not in params else [] for s in body]
    canonical = [[name, "=", param] for name, param in zip(names, params, strict=True)]
    if stores != canonical and sorted(stores) == sorted(canonical):
        return _SHUFFLED
    if stores != canonical:
        is_shuffled = sorted(s[:2] for s in stores) == sorted(s[:2] for s in canonical)
        if is_shuffled and sorted(s[2:] for s in stores) == sorted([x] for x in params):
            return "does not keep to the order of the fields"
        return "does something other than store its parameters"
    for head, (field, _) in zip(constructor.params, fields, strict=True):
        if _spelt(t, head.type) != _spelt(t, field.type) or head.type.links is not None:
            return f"gives `{t[head.name]}` another type than its field has"
    return ""


def _does_nothing(t: Tokens, constructor: MethodOutline) -> bool:
    """Whether it is the one that Java gives a class that declares none."""
    if constructor.body is None or constructor.params:
        return False
    return list(_statements(t, constructor.body)) in ([], [["super", "(", ")"]])


def _spelt(t: Tokens, written: TypeText) -> list[str]:
    rest = [] if written.foreign is None else t.words[written.foreign : written.last]
    return [type_name(t, written), *rest]


def _statements(t: Tokens, lbrace: int) -> Iterator[list[str]]:
    i, last = lbrace + 1, t.partner[lbrace]
    while i < last:
        end = t.until(i, last, ";")
        if end > i:
            yield t.words[i:end]
        i = end + 1


def _is_unread(member: Range) -> bool:
    return not isinstance(member, Field | MethodOutline | ClassOutline)


def _is_constant(t: Tokens, value: Range) -> bool:
    words = t.words[value.first : value.last]
    return bool(words) and all(w in _IN_CONSTANTS or java_number(w) is not None for w in words)


def _can_move(t: Tokens, init: Range, owner: str) -> bool:
    """Whether it means the same anywhere: it has only constants, and new objects of others."""
    return init.last > init.first and all(
        t[i] != owner
        if t[i - 1] == "new"
        else t[i] in ("new", ",") or _is_constant(t, Range(i, i + 1))
        for i in range(init.first, init.last)
    )


def _first_value(t: Tokens, written: TypeText, declarator: Declarator) -> str:
    if init := declarator.init:
        gaps = (i > init.first and t.end(i - 1) < t.start(i) for i in range(init.first, init.last))
        words = (
            str(java_number(w)) if w[0].isdigit() else w for w in t.words[init.first : init.last]
        )
        return "".join(" " * gap + word for gap, word in zip(gaps, words, strict=True))
    return zero_value(t, written)


def _without(t: Tokens, init: Range) -> list[Edit]:
    return t.cut(init.first - 1, init.last)


def constants(outline: ProgramOutline, members: list[Field]) -> dict[str, Field]:
    """The `static final` fields that a static method can stand for, by name."""
    t = outline.t
    found: dict[str, Field] = {}
    for field in members:
        words = {t[prefix.first] for prefix in field.prefixes}
        (declarator, *others), name = field.declarators, t[field.declarators[0].name]
        is_alone = not others and outline.statics[name] == 1 and name not in outline.owners
        is_alone &= name not in outline.method_names
        is_plain = type_name(t, field.type) in ("int", "bool") and field.type.foreign is None
        if {"static", "final"} <= words and is_alone and is_plain and t[field.last - 1] == ";":
            found |= {name: field} if declarator.init and _is_constant(t, declarator.init) else {}
    return found
