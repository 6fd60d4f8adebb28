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
)
from derive.coe.fixes.declaration_rewrites import rewrite_prefixes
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


_DEFAULTS = {"int": "0", "bool": "false"}
_SHUFFLED = "assigns the fields in another order"
_IN_CONSTANTS = frozenset(("true", "false", "null", "+", "-", "*", "(", ")"))


def creations(t: Tokens) -> Mapping[str, list[int]]:
    """The `(` of each `new C(…)`, by class."""
    found: dict[str, list[int]] = {}
    for i in [i for i, word in enumerate(t.words) if word == "new"]:
        found.setdefault(t[i + 1], []).append(i + 2)
    return found


def rewrite_construction(log: ProblemLog, cls: ClassOutline, made: list[int]) -> None:
    """`made` is where objects of the class are made."""
    t, name = log.t, log.outline.name(cls)
    fields, constructors = log.outline.fields(cls), log.outline.constructors(cls)
    inits = [d.init for _, d in fields if d.init]
    bare = [lpar for lpar in made if (t[lpar], t[lpar + 1]) == ("(", ")")]
    faults = {c: _fault(log.outline, cls, c) for c in constructors}
    is_default = bool(fields) and len(constructors) == 1 and _does_nothing(t, constructors[0])
    if bare and fields and len(constructors) == 1 and not faults[constructors[0]]:
        faults[constructors[0]] = f"takes arguments, but `new {name}()` gives it none"
    if constructors and not is_default:
        can_go = not any(faults.values()) and all(is_constant(t, init) for init in inits)
    else:
        can_go = bare == made and all(_can_move(t, init, name) for init in inits)
    can_go = can_go and name not in log.related and not any(map(_is_unread, cls.members))
    if not can_go:
        if constructors or inits:
            _refuse_construction(log, name, faults, inits)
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
            log.fix(message, t.span(lpar - 2, lpar + 2), title, edits, code="arity")
    for init in inits:
        log.fix(java_hints.NO_INITIALISER[0], t.span(init.first - 1), title, edits)


def _refuse_construction(
    log: ProblemLog, name: str, faults: Mapping[MethodOutline, str], inits: list[Range]
) -> None:
    t = log.t
    log.opaque.add(f"new {name}")
    for constructor, fault in faults.items():
        stub = log.stub(constructor.first, constructor.last)
        if not fault and (inits or name in log.related or any(faults.values())):
            log.silent.append(stub)
            continue
        advice = (
            f"`new {name}(…)` only stores one argument in each field, in order: put "
            f"`static {name} make{name}(…)` in this one's place, and call it for this `new`"
        )
        if fault == _SHUFFLED:
            advice = "put its assignments in the order of the fields, and then it can be removed"
        message = f"{java_hints.NO_CONSTRUCTOR}, and this one {fault or 'may not be all that runs'}"
        log.refuse((message, advice), t.span(constructor.name), stub, extent=constructor)
    for init in inits:
        log.refuse(
            java_hints.NO_INITIALISER, t.span(init.first - 1), log.stub(init.first - 1, init.last)
        )


def _fault(outline: ProgramOutline, cls: ClassOutline, constructor: MethodOutline) -> str:
    """How a constructor differs from the canonical one, if it does."""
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


def is_constant(t: Tokens, value: Range) -> bool:
    words = t.words[value.first : value.last]
    return bool(words) and all(w in _IN_CONSTANTS or w[0].isdigit() for w in words)


def _can_move(t: Tokens, init: Range, owner: str) -> bool:
    """Whether it means the same anywhere: it has only constants, and new objects of others."""
    return init.last > init.first and all(
        t[i] != owner
        if t[i - 1] == "new"
        else t[i] in ("new", ",") or is_constant(t, Range(i, i + 1))
        for i in range(init.first, init.last)
    )


def _first_value(t: Tokens, written: TypeText, declarator: Declarator) -> str:
    if init := declarator.init:
        words = t.words[init.first : init.last]
        return "".join(f"{word} " if word in ("new", ",") else word for word in words)
    return "null" if written.foreign else _DEFAULTS.get(type_name(t, written), "null")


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
        is_plain = type_name(t, field.type) in _DEFAULTS and field.type.foreign is None
        if {"static", "final"} <= words and is_alone and is_plain and t[field.last - 1] == ";":
            found |= {name: field} if declarator.init and is_constant(t, declarator.init) else {}
    return found
