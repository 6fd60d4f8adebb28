"""Rewrites Java's boilerplate, other systems' spellings and a PDF's superscripts, in the
declarations of fields and methods and in the text as a whole.
"""

import re
from collections.abc import Container, Iterable
from unicodedata import normalize

from derive.coe.fixes.declaration_parser import (
    SPELLINGS,
    Field,
    Member,
    MethodOutline,
    Range,
    TypedName,
    TypeText,
    after_type_arguments,
    are_links,
    is_index,
    is_modifier,
    setting_types,
)
from derive.coe.fixes.problems import PLACEHOLDER, ProblemLog
from derive.coe.syntax import java_hints
from derive.coe.syntax.types import MODIFIERS
from derive.core.errors import Edit, Span
from derive.parsing.lexing import STANDS_FOR, bad_character

# Any other annotation may be a promise, such as @Immutable, which we must not drop.
_HARMLESS_ANNOTATIONS = frozenset(
    ("Override", "SuppressWarnings", "Deprecated", "SafeVarargs", "FunctionalInterface")
) | {"Nullable", "NonNull", "Nonnull", "NotNull", "Test"}
_IN_BRACES = "links are written in braces, after `^`"
_OCTAL = re.compile(r"0[0-9_]*[1-9][0-9_]*[Ll]?")
# Java reads these before all else, even in a comment, which one of them may end.
_ASCII_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*+(\\u+00[0-7][0-9A-Fa-f])")
_FOREIGN_TYPES = {"<": java_hints.NO_GENERICS, ".": java_hints.NO_PACKAGES}


def rewrite_text(log: ProblemLog) -> None:
    """Rewrites what may stand anywhere: the marks of a PDF, and Java's lexical differences."""
    t = log.t
    if numbers := t.line_numbers:
        edits = (Edit(span, "") for span in numbers)
        log.fix("the lines are numbered", numbers[0], "remove the numbers", edits)
    for i in t.strays:
        stray = t.source[t.span(i)]
        error = bad_character(stray, t.start(i)).diagnostic
        log.fix(error.message, error.span, error.help, [t.replace(i, STANDS_FOR[stray])])
    if not log.outline.is_java:
        return
    for found in _ASCII_ESCAPE.finditer(t.text):
        log.refuse_ambiguous(java_hints.NO_ESCAPES, Span(*found.span(1)))
    for i, word in enumerate(t.words):
        if word[0] == "0" and _OCTAL.fullmatch(word):
            _rewrite_octal(log, i)


def _rewrite_octal(log: ProblemLog, i: int) -> None:
    t, value = log.t, java_number(log.t[i])
    message = "in Java a number that begins with 0 is octal, and here it is decimal"
    if value is None:
        log.refuse_ambiguous((message, "write it in decimal"), t.span(i))
    else:
        edits = [t.replace(i, str(value))]
        log.fix(message, t.span(i), f"write `{value}`", edits, is_ambiguous=True)


def rewrite_number(log: ProblemLog, i: int) -> None:
    """Writes a whole number in decimal digits. `rewrite_text` has seen to the octal ones."""
    t, word = log.t, log.t[i]
    if word.removesuffix("else").isdigit() or (log.outline.is_java and _OCTAL.fullmatch(word)):
        return
    if (value := java_number(word)) is not None:
        edits = [t.replace(i, str(value))]
        log.fix(java_hints.ONLY_DECIMAL[0], t.span(i), f"write `{value}`", edits)
    else:
        is_fraction = re.fullmatch(r"[0-9_]*(\..*|[DdEeFf][0-9]*)", word)
        hint = java_hints.NO_FRACTIONS if is_fraction else java_hints.ONLY_DECIMAL
        log.refuse(hint, t.span(i), log.placeholder(Range(i, i + 1)))


def java_number(word: str) -> int | None:
    """The value of an integer literal. None if it is none, or Java takes its top bit for a sign."""
    if not word[0].isdigit():
        return None
    digits = word.replace("_", "").removesuffix("L").removesuffix("l")
    is_octal = digits.isdigit() and digits[0] == "0"
    try:
        value = int(digits[:100], 8 if is_octal else 0)
    except ValueError:
        return None
    is_decimal = digits.isdigit() and not is_octal
    return value if value < 2 ** (63 if is_decimal or word[-1] in "Ll" else 31) else None


def rewrite_line(log: ProblemLog, line: Range) -> None:
    """Rewrites the imports, or a `given`, `expect` or `memory` line."""
    t = log.t
    for i in range(line.first, line.last):
        if (t[i], t[i + 1]) == ("import", "static"):
            log.refuse_ambiguous(java_hints.NO_STATIC_IMPORTS, t.span(i, i + 2))
    if t[line.first] in ("import", "package"):
        edits = t.cut(line.first, line.last)
        title = "remove the `package` and `import` lines"
        log.fix(java_hints.ONE_FILE[0], t.span(line.first), title, edits, extent=line)
    for written in setting_types(t, line):
        rewrite_type(log, written)
    for i in range(line.first, line.last) if t[line.first] == "memory" else ():
        if (t[i - 1], t[i]) == ("=", "new"):
            message = "an object in `memory` is written `x = C(…)`"
            log.fix(message, t.span(i), "remove `new`", t.cut(i, i + 1))
        elif t[i] in SPELLINGS and t.is_name(i + 1):
            _respell(log, i)


def rewrite_prefixes(log: ProblemLog, prefixes: Iterable[Range], whole: Range) -> None:
    """Removes Java's modifiers and annotations from `whole`, or refuses those that matter."""
    t = log.t
    for prefix in prefixes:
        word, span, cut = t[prefix.first], t.span(prefix.first), t.cut(prefix.first, prefix.last)
        extent = Range(prefix.first, max(whole.last, prefix.last))
        if word == "@":
            name = t[t.until(prefix.first, prefix.last, "(") - 1]
            if name in _HARMLESS_ANNOTATIONS:
                log.fix(java_hints.NO_ANNOTATIONS[0], span, f"remove `@{name}`", cut)
            else:
                log.refuse(java_hints.NO_ANNOTATIONS, span, log.stub(prefix.first, prefix.last))
        elif word in ("abstract", "default", "native"):
            log.refuse(java_hints.WORDS[word], span, log.stub(prefix.first, prefix.last))
        elif word != "static":
            log.fix(java_hints.WORDS[word][0], span, java_hints.WORDS[word][1], cut, extent=extent)


def rewrite_type(log: ProblemLog, written: TypeText, *, is_parameter: bool = False) -> None:
    t = log.t
    extent = Range(written.first, written.last + 2)
    if written.foreign is not None:
        hint = _FOREIGN_TYPES.get(t[written.foreign], java_hints.NO_ARRAYS)
        stub = log.stub(written.first, written.last, PLACEHOLDER)
        log.refuse(hint, t.span(written.first, written.last), stub, extent=extent)
        return
    if t[written.name] == "long" and "long" not in log.outline.named:
        edit = t.replace(written.name, "int")
        title = "write `int`, which has 64 bits"
        log.fix("there is no class `long`", edit.span, title, [edit], code="name")
    if (at := written.modifier) is None:
        if _rewrite_superscript(log, written, is_parameter=is_parameter):
            return
    elif at > written.name and t[at - 1] != "^":
        _raise(log, at, SPELLINGS.get(t[at], t[at]), extent)
    elif t[at] in SPELLINGS:
        _respell(log, at, extent)
    if written.links is not None:
        _rewrite_links(log, written.links, extent)


def _rewrite_links(log: ProblemLog, i: int, extent: Range) -> None:
    """Rewrites the links that begin at `i`: with `{` or, after `^`, as one bare link."""
    t = log.t
    if t.is_name(i):
        edit = t.replace(i, f"{{{_plain(t[i])}}}")
        log.fix(_IN_BRACES, t.span(i - 1, i + 1), f"write `^{edit.text}`", [edit], extent=extent)
    elif t[i - 1] != "^":
        inside = range(i + 1, t.after(i) - 1)
        edits = [t.replace(j, "res") for j in inside if t[j] != "res" == _plain(t[j])]
        edits += (t.spaced(j, t[j], is_last=True) for j in inside if is_index(t, j))
        _raise(log, i, "", extent, *edits)


def _plain(link: str) -> str:
    """`res` has a meaning, and a viewer may copy it in raised or mathematical letters."""
    return "res" if normalize("NFKC", link) == "res" else link


def _glued_link(word: str, stems: Container[str]) -> str | None:
    """`Bres` or `readℓ` as we write it. Another letter after the stem is as likely a mistake."""
    at = word.find("ℓ") if "ℓ" in word else len(word) - len("res")
    stem, link = word[:at], _plain(word[at:])
    return f"{stem}^{{{link}}}" if stem in stems and (link == "res" or "ℓ" in link) else None


def _rewrite_superscript(log: ProblemLog, written: TypeText, *, is_parameter: bool) -> bool:
    """Rewrites `Aimm`, `Ares` and `A^{imm}`. Tells whether it was the last, and so has no links."""
    t, name, links = log.t, log.t[written.name], written.links
    if links is not None and t[links + 1] in MODIFIERS and t[links + 2] == "}":
        if is_parameter and t[links - 1] == "^":
            return False
        edit = Edit(t.span(written.first, written.last), f"{name}^{t[links + 1]}")
        log.fix("a modifier stands in no braces", edit.span, f"write `{edit.text}`", [edit])
        return True
    for word in MODIFIERS if name not in log.outline.named else ():
        cls = name[: -len(word)]
        if cls in log.outline.named and normalize("NFKC", name[len(cls) :]) == word:
            edit, message = t.replace(written.name, f"{cls}^{word}"), f"there is no class `{name}`"
            log.fix(message, edit.span, f"write `{edit.text}`", [edit], code="name")
    may_be_glued = is_parameter and links is None and name not in log.outline.named
    if may_be_glued and (text := _glued_link(name, log.outline.named)):
        edit, message = t.replace(written.name, text), f"there is no class `{name}`"
        log.fix(message, edit.span, f"write `{text}`", [edit], code="name")
    return False


def rewrite_typed_name(log: ProblemLog, head: TypedName, *, is_parameter: bool = False) -> None:
    rewrite_prefixes(log, head.prefixes, Range(head.type.first, head.name + 1))
    rewrite_type(log, head.type, is_parameter=is_parameter)


def _respell(log: ProblemLog, i: int, extent: Range | None = None) -> None:
    word = log.t[i]
    message = f"`{word}` is another system's name for `{SPELLINGS[word]}`"
    edit = log.t.replace(i, SPELLINGS[word])
    log.fix(message, edit.span, f"write `{edit.text}`", [edit], extent=extent)


def _raise(log: ProblemLog, i: int, word: str, extent: Range, *more: Edit) -> None:
    """Puts `^` before a token, and `word` in its place if there is one."""
    t = log.t
    start = t.start(i) if t.text[t.end(i - 1) : t.start(i)].strip(" ") else t.end(i - 1)
    edit = Edit(Span(start, t.end(i) if word else t.start(i)), f"^{word}")
    log.fix(
        "a superscript is written after `^`", t.span(i), "add `^`", [edit, *more], extent=extent
    )


def rewrite_field(log: ProblemLog, field: Field) -> None:
    t = log.t
    rewrite_prefixes(log, field.prefixes, Range(field.first, field.type.last + 1))
    rewrite_type(log, field.type)
    names = [declarator.name for declarator in field.declarators]
    if not log.outline.is_static(field):
        rewrite_declarators(log, field.type, names)
    if t[field.last - 1] != ";":
        rewrite_semicolon(log, field.last)


def rewrite_declarators(log: ProblemLog, written: TypeText, names: list[int]) -> None:
    """`T a, b` becomes `T a; T b`."""
    t = log.t
    edits: list[Edit] = []
    for name in names[1:]:
        text = t.source[t.span(written.first, written.last)]
        edits += (t.replace(name - 1, ";"), t.before(name, f"{text} "))
    if edits:
        message = "a declaration names one variable or field"
        log.fix(message, t.span(names[1] - 1), "give each its own", edits)


def rewrite_semicolon(log: ProblemLog, i: int) -> None:
    """Adds the `;` that is missing before this token."""
    t = log.t
    edits = [t.behind(i - 1, ";")]
    title = f"add `;` after `{t[i - 1]}`"
    log.fix("a `;` is missing", t.span(i - 1), title, edits, extent=Range(i, i + 2))


def rewrite_method(log: ProblemLog, method: MethodOutline, *, is_top: bool) -> None:
    t = log.t
    assert method.result is not None
    if method.body is None:
        log.opaque.add(t[method.name])
        stub = log.stub(method.first, method.last)
        log.refuse(java_hints.NO_BODY, t.span(method.name), stub, extent=method)
        return
    rewrite_prefixes(log, method.prefixes, Range(method.first, method.lpar + 1))
    if is_top and not log.outline.is_static(method):
        _rewrite_stray_method(log, method, method.result)
    if method.generic is not None:
        end = after_type_arguments(t, method.generic)
        log.opaque.update(t.words[method.generic : end])
        log.refuse(
            java_hints.NO_GENERICS, t.span(method.generic, end), log.stub(method.generic, end)
        )
    rewrite_type(log, method.result)
    if method.lpar > method.name + 1:
        _rewrite_receiver(log, Range(method.name + 1, method.lpar))
    if not _rewrite_main(log, method):
        for head in method.params:
            rewrite_typed_name(log, head, is_parameter=True)
    _rewrite_trailer(log, method, Range(t.after(method.lpar), method.body))


def _rewrite_receiver(log: ProblemLog, brackets: Range) -> None:
    t, i, end = log.t, brackets.first + 1, brackets.last - 1
    if t[i] in SPELLINGS:
        _respell(log, i, brackets)
    if i + 1 == end and (text := _glued_link(t[i], ("", *MODIFIERS))):
        log.fix(_IN_BRACES, t.span(i), f"write `{text}`", [t.replace(i, text)], extent=brackets)
        return
    i += is_modifier(t[i])
    if are_links(t, i):
        _rewrite_links(log, i, brackets)
    elif t[i] == "^" and t.is_name(i + 1) and not is_modifier(t[i + 1]) and i + 2 == end:
        _rewrite_links(log, i + 1, brackets)


def _rewrite_stray_method(log: ProblemLog, method: MethodOutline, result: TypeText) -> None:
    t = log.t
    message, extent = (
        "a method outside a class begins with `static`",
        Range(method.name, method.lpar + 1),
    )
    if "this" in t.words[method.first : method.last] or method.lpar > method.name + 1:
        hint = (message, "this one has a receiver, so move it into the class of `this`")
        log.opaque.add(t[method.name])
        log.refuse(hint, t.span(method.name), log.stub(method.first, method.last), extent=extent)
    else:
        edits = [t.before(result.first, "static ")]
        log.fix(message, t.span(method.name), "add `static`", edits, extent=extent)


def _rewrite_main(log: ProblemLog, method: MethodOutline) -> bool:
    """Removes the unused parameter of Java's `main`, and tells whether there was one."""
    t = log.t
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
    log.fix(java_hints.NO_ARRAYS[0], span, title, t.cut(inside.first, inside.last))
    return True


def _rewrite_trailer(log: ProblemLog, method: MethodOutline, trailer: Range) -> None:
    """Rewrites what stands between the parameters and the body, such as `throws`."""
    t, word = log.t, log.t[trailer.first]
    cut, span = t.cut(trailer.first, trailer.last), t.span(trailer.first)
    if word == "throws":
        log.fix(java_hints.NO_EXCEPTIONS[0], span, "remove the `throws` clause", cut)
    elif is_modifier(word) and (trailer.last, method.lpar) == (trailer.first + 1, method.name + 1):
        receiver = f"[{SPELLINGS.get(word, word)}]"
        message = "the modifier of `this` stands after the method's name"
        edits = [t.behind(method.name, receiver), *cut]
        log.fix(message, span, f"write `{t[method.name]}{receiver}(…)`", edits)


def rewrite_unread(log: ProblemLog, member: Member) -> None:
    """Refuses an initialiser block. Our parser explains any other member that was not read."""
    t = log.t
    if t[member.first + (t[member.first] == "static")] != "{":
        log.skipped.append(t.span(member.first, member.last))
    else:
        hint = ("a class has no initialising block", "do this where the object is made")
        log.refuse(hint, t.span(member.first), log.stub(member.first, member.last), extent=member)
