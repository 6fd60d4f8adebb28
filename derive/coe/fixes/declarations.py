"""Java's boilerplate and other systems' spellings, in the declarations of fields and methods."""

from collections.abc import Container, Iterable
from unicodedata import normalize

from derive.coe.fixes.findings import HOLE, Findings
from derive.coe.fixes.heads import (
    MODIFIERS,
    SPELLINGS,
    Head,
    Range,
    TypeText,
    after_type_arguments,
    are_links,
    is_index,
    is_modifier,
)
from derive.coe.fixes.outline import Field, Member, MethodOutline, setting_types
from derive.coe.syntax import java_hints
from derive.core.errors import Edit, Span
from derive.parsing.lexing import STANDS_FOR, bad_character

# Any other annotation may be a promise, such as @Immutable, which we must not drop.
_IDLE_ANNOTATIONS = frozenset(
    ("Override", "SuppressWarnings", "Deprecated", "SafeVarargs", "FunctionalInterface")
) | {"Nullable", "NonNull", "Nonnull", "NotNull", "Test"}
_IN_BRACES = "links are written in braces, after `^`"
_FOREIGN_TYPES = {"<": java_hints.NO_GENERICS, ".": java_hints.NO_PACKAGES}


def survey_text(f: Findings) -> None:
    """What copying from a PDF leaves behind."""
    t = f.t
    if numbers := t.line_numbers:
        edits = (Edit(span, "") for span in numbers)
        f.fix("the lines are numbered", numbers[0], "remove the numbers", edits)
    for i in t.strays:
        stray = t.source[t.span(i)]
        error = bad_character(stray, t.start(i)).diagnostic
        f.fix(error.message, error.span, error.help, [t.replace(i, STANDS_FOR[stray])])


def survey_line(f: Findings, line: Range) -> None:
    t = f.t
    if t[line.first] in ("import", "package"):
        edits = t.cut(line.first, line.last)
        title = "remove the `package` and `import` lines"
        f.fix(java_hints.ONE_FILE[0], t.span(line.first), title, edits, extent=line)
    for written in setting_types(t, line):
        survey_type(f, written)
    for i in range(line.first, line.last) if t[line.first] == "memory" else ():
        if (t[i - 1], t[i]) == ("=", "new"):
            message = "an object in `memory` is written `x = C(…)`"
            f.fix(message, t.span(i), "remove `new`", t.cut(i, i + 1))
        elif t[i] in SPELLINGS and t.is_name(i + 1):
            _respell(f, i)


def survey_prefixes(f: Findings, prefixes: Iterable[Range], whole: Range) -> None:
    t = f.t
    for prefix in prefixes:
        word, span, cut = t[prefix.first], t.span(prefix.first), t.cut(prefix.first, prefix.last)
        extent = Range(prefix.first, max(whole.last, prefix.last))
        if word == "@":
            name = t[t.until(prefix.first, prefix.last, "(") - 1]
            if name in _IDLE_ANNOTATIONS:
                f.fix(java_hints.NO_ANNOTATIONS[0], span, f"remove `@{name}`", cut)
            else:
                f.obstacle(java_hints.NO_ANNOTATIONS, span, f.hide(prefix.first, prefix.last))
        elif word in ("abstract", "default", "native"):
            f.obstacle(java_hints.WORDS[word], span, f.hide(prefix.first, prefix.last))
        elif word != "static":
            f.fix(java_hints.WORDS[word][0], span, java_hints.WORDS[word][1], cut, extent=extent)


def survey_type(f: Findings, written: TypeText, *, is_parameter: bool = False) -> None:
    t = f.t
    extent = Range(written.first, written.last + 2)
    if written.foreign is not None:
        habit = _FOREIGN_TYPES.get(t[written.foreign], java_hints.NO_ARRAYS)
        mask = f.hide(written.first, written.last, HOLE)
        f.obstacle(habit, t.span(written.first, written.last), mask, extent=extent)
        return
    if t[written.name] == "long" and "long" not in f.outline.named:
        edit = t.replace(written.name, "int")
        title = "write `int`, which has 64 bits"
        f.fix("there is no class `long`", edit.span, title, [edit], code="name")
    if (at := written.modifier) is None:
        if _survey_superscript(f, written, is_parameter=is_parameter):
            return
    elif at > written.name and t[at - 1] != "^":
        _raise(f, at, SPELLINGS.get(t[at], t[at]), extent)
    elif t[at] in SPELLINGS:
        _respell(f, at, extent)
    if written.links is not None:
        _survey_links(f, written.links, extent)


def _survey_links(f: Findings, i: int, extent: Range) -> None:
    """They begin at `i`, with `{` or, after `^`, as one bare link."""
    t = f.t
    if t.is_name(i):
        edit = t.replace(i, f"{{{_plain(t[i])}}}")
        f.fix(_IN_BRACES, t.span(i - 1, i + 1), f"write `^{edit.text}`", [edit], extent=extent)
    elif t[i - 1] != "^":
        inside = range(i + 1, t.after(i) - 1)
        edits = [t.replace(j, "res") for j in inside if t[j] != "res" == _plain(t[j])]
        edits += (t.spaced(j, t[j], is_last=True) for j in inside if is_index(t, j))
        _raise(f, i, "", extent, *edits)


def _plain(link: str) -> str:
    """`res` has a meaning, and a viewer may copy it in raised or mathematical letters."""
    return "res" if normalize("NFKC", link) == "res" else link


def _glued_link(word: str, stems: Container[str]) -> str | None:
    """`Bres` or `readℓ` as we write it. Another letter after the stem is as likely a slip."""
    at = word.find("ℓ") if "ℓ" in word else len(word) - len("res")
    stem, link = word[:at], _plain(word[at:])
    return f"{stem}^{{{link}}}" if stem in stems and (link == "res" or "ℓ" in link) else None


def _survey_superscript(f: Findings, written: TypeText, *, is_parameter: bool) -> bool:
    """`Aimm` and `A^{imm}`, which on a parameter names a link. Tells whether it was the latter."""
    t, name, links = f.t, f.t[written.name], written.links
    if links is not None and t[links + 1] in MODIFIERS and t[links + 2] == "}":
        if is_parameter and t[links - 1] == "^":
            return False
        edit = Edit(t.span(written.first, written.last), f"{name}^{t[links + 1]}")
        f.fix("a modifier stands in no braces", edit.span, f"write `{edit.text}`", [edit])
        return True
    for word in MODIFIERS if name not in f.outline.named else ():
        cls = name[: -len(word)]
        if cls in f.outline.named and normalize("NFKC", name[len(cls) :]) == word:
            edit, message = t.replace(written.name, f"{cls}^{word}"), f"there is no class `{name}`"
            f.fix(message, edit.span, f"write `{edit.text}`", [edit], code="name")
    may_be_glued = is_parameter and links is None and name not in f.outline.named
    if may_be_glued and (text := _glued_link(name, f.outline.named)):
        edit, message = t.replace(written.name, text), f"there is no class `{name}`"
        f.fix(message, edit.span, f"write `{text}`", [edit], code="name")
    return False


def survey_head(f: Findings, head: Head, *, is_parameter: bool = False) -> None:
    survey_prefixes(f, head.prefixes, Range(head.type.first, head.name + 1))
    survey_type(f, head.type, is_parameter=is_parameter)


def _respell(f: Findings, i: int, extent: Range | None = None) -> None:
    word = f.t[i]
    message = f"`{word}` is another system's name for `{SPELLINGS[word]}`"
    edit = f.t.replace(i, SPELLINGS[word])
    f.fix(message, edit.span, f"write `{edit.text}`", [edit], extent=extent)


def _raise(f: Findings, i: int, word: str, extent: Range, *more: Edit) -> None:
    """Puts `^` before a token, and `word` in its place if there is one."""
    t = f.t
    start = t.start(i) if t.text[t.end(i - 1) : t.start(i)].strip(" ") else t.end(i - 1)
    edit = Edit(Span(start, t.end(i) if word else t.start(i)), f"^{word}")
    f.fix("a superscript is written after `^`", t.span(i), "add `^`", [edit, *more], extent=extent)


def survey_field(f: Findings, field: Field) -> None:
    t = f.t
    survey_prefixes(f, field.prefixes, Range(field.first, field.type.last + 1))
    survey_type(f, field.type)
    names = [declarator.name for declarator in field.declarators]
    if not f.outline.is_static(field):
        survey_declarators(f, field.type, names)
    if t[field.last - 1] != ";":
        survey_semicolon(f, field.last)


def survey_declarators(f: Findings, written: TypeText, names: list[int]) -> None:
    """`T a, b` becomes `T a; T b`."""
    t = f.t
    edits: list[Edit] = []
    for name in names[1:]:
        text = t.source[t.span(written.first, written.last)]
        edits += (t.replace(name - 1, ";"), t.before(name, f"{text} "))
    if edits:
        message = "a declaration names one variable or field"
        f.fix(message, t.span(names[1] - 1), "give each its own", edits)


def survey_semicolon(f: Findings, i: int) -> None:
    t = f.t
    edits = [t.behind(i - 1, ";")]
    title = f"add `;` after `{t[i - 1]}`"
    f.fix("a `;` is missing", t.span(i - 1), title, edits, extent=Range(i, i + 2))


def survey_method(f: Findings, method: MethodOutline, *, is_top: bool) -> None:
    t = f.t
    assert method.result is not None
    if method.body is None:
        f.opaque.add(t[method.name])
        mask = f.hide(method.first, method.last)
        f.obstacle(java_hints.NO_BODY, t.span(method.name), mask, extent=method)
        return
    survey_prefixes(f, method.prefixes, Range(method.first, method.lpar + 1))
    if is_top and not f.outline.is_static(method):
        _survey_stray_method(f, method, method.result)
    if method.generic is not None:
        end = after_type_arguments(t, method.generic)
        f.opaque.update(t.words[method.generic : end])
        f.obstacle(java_hints.NO_GENERICS, t.span(method.generic, end), f.hide(method.generic, end))
    survey_type(f, method.result)
    if method.lpar > method.name + 1:
        _survey_receiver(f, Range(method.name + 1, method.lpar))
    if not _survey_main(f, method):
        for head in method.params:
            survey_head(f, head, is_parameter=True)
    _survey_trailer(f, method, Range(t.after(method.lpar), method.body))


def _survey_receiver(f: Findings, brackets: Range) -> None:
    t, i, end = f.t, brackets.first + 1, brackets.last - 1
    if t[i] in SPELLINGS:
        _respell(f, i, brackets)
    if i + 1 == end and (text := _glued_link(t[i], ("", *MODIFIERS))):
        f.fix(_IN_BRACES, t.span(i), f"write `{text}`", [t.replace(i, text)], extent=brackets)
        return
    i += is_modifier(t[i])
    if are_links(t, i):
        _survey_links(f, i, brackets)
    elif t[i] == "^" and t.is_name(i + 1) and not is_modifier(t[i + 1]) and i + 2 == end:
        _survey_links(f, i + 1, brackets)


def _survey_stray_method(f: Findings, method: MethodOutline, result: TypeText) -> None:
    t = f.t
    message, extent = (
        "a method outside a class begins with `static`",
        Range(method.name, method.lpar + 1),
    )
    if "this" in t.words[method.first : method.last] or method.lpar > method.name + 1:
        habit = (message, "this one has a receiver, so move it into the class of `this`")
        f.opaque.add(t[method.name])
        f.obstacle(habit, t.span(method.name), f.hide(method.first, method.last), extent=extent)
    else:
        edits = [t.before(result.first, "static ")]
        f.fix(message, t.span(method.name), "add `static`", edits, extent=extent)


def _survey_main(f: Findings, method: MethodOutline) -> bool:
    """Whether it is Java's `main`, and does not read its arguments."""
    t = f.t
    if t[method.name] != "main" or len(method.params) != 1:
        return False
    (head,) = method.params
    inside = Range(method.lpar + 1, t.partner[method.lpar])
    is_array = head.type.foreign is not None or t[head.name + 1] == "["
    if t[head.type.name] != "String" or not is_array:
        return False
    if t[head.name] in t.words[inside.last : method.last]:
        return False
    title = f"remove `{t[head.name]}`, which is not used"
    span = t.span(inside.first, inside.last)
    f.fix(java_hints.NO_ARRAYS[0], span, title, t.cut(inside.first, inside.last))
    return True


def _survey_trailer(f: Findings, method: MethodOutline, trailer: Range) -> None:
    """What stands between the parameters and the body."""
    t, word = f.t, f.t[trailer.first]
    cut, span = t.cut(trailer.first, trailer.last), t.span(trailer.first)
    if word == "throws":
        f.fix(java_hints.NO_EXCEPTIONS[0], span, "remove the `throws` clause", cut)
    elif is_modifier(word) and (trailer.last, method.lpar) == (trailer.first + 1, method.name + 1):
        receiver = f"[{SPELLINGS.get(word, word)}]"
        message = "the modifier of `this` stands after the method's name"
        edits = [t.behind(method.name, receiver), *cut]
        f.fix(message, span, f"write `{t[method.name]}{receiver}(…)`", edits)


def survey_unread(f: Findings, member: Member) -> None:
    """A block that initialises a class or an object. For anything else, the parser has words."""
    t = f.t
    if t[member.first + (t[member.first] == "static")] == "{":
        habit = ("a class has no initialising block", "do this where the object is made")
        f.obstacle(habit, t.span(member.first), f.hide(member.first, member.last), extent=member)
