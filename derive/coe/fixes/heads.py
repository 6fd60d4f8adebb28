"""Reads what stands before a declared name, in Java's spelling or in another system's."""

from msgspec import Struct

from derive.coe.fixes.tokens import Tokens

MODIFIERS = ("mut", "read", "imm", "caps")
SPELLINGS = {
    **dict.fromkeys(("isolated", "iso", "capsule", "unique"), "caps"),
    **dict.fromkeys(("immutable", "val"), "imm"),
    **dict.fromkeys(("readable", "readonly", "box"), "read"),
    **dict.fromkeys(("writable", "mutable", "ref"), "mut"),
}
_JAVA_WORDS = frozenset(
    ("public", "private", "protected", "final", "abstract", "native", "default", "static")
) | {"synchronized", "volatile", "transient", "strictfp"}
_IN_TYPE_ARGUMENTS = frozenset(",.?[]&")


class Range(Struct, frozen=True):
    """The tokens from `first` up to `last`, which is not included."""

    first: int
    last: int


class TypeText(Range, frozen=True):
    name: int
    modifier: int | None
    foreign: int | None  # the `<`, `[`, `.` or `...` that makes it a type that we lack
    links: int | None  # their `{`, or the one link that has no braces


class TypedName(Struct, frozen=True):
    """Java's words and annotations, a type, and the name that they declare."""

    prefixes: tuple[Range, ...]
    type: TypeText
    name: int


def is_modifier(word: str) -> bool:
    return word in MODIFIERS or word in SPELLINGS


def read_prefixes(t: Tokens, i: int) -> tuple[tuple[Range, ...], int]:
    """Java's words and annotations from `i` on, and the token after them."""
    found: list[Range] = []
    while True:
        first = i
        if t[i] == "@" and t.is_name(i + 1):
            i += 2
            while t[i] == "." and t.is_name(i + 1):
                i += 2
            i = t.after(i) if t[i] == "(" else i
        elif t[i] == "static" or (t[i] in _JAVA_WORDS and _goes_on(t, i + 1)):
            i += 1
        else:
            return tuple(found), i
        found.append(Range(first, i))


def _goes_on(t: Tokens, i: int) -> bool:
    """Whether a declaration follows, so that the word before is not itself a class or a name."""
    if t.is_name(i):
        return t[i + 1] not in ("=", ";", ",", ")")
    return t[i] in ("class", "static", "@") or (t[i] == "<" and after_type_arguments(t, i) > i)


def read_typed_name(t: Tokens, i: int) -> TypedName | None:
    prefixes, i = read_prefixes(t, i)
    written = read_type(t, i)
    if written is None or not t.is_name(written.last):
        return None
    return TypedName(prefixes, written, written.last)


def read_type(t: Tokens, first: int, *, is_named: bool = True) -> TypeText | None:
    """A type, which leaves the name after it unread if it `is_named`."""
    i, modifier, links = first, None, None
    is_last_word = t[i + 2] in ("=", ";", ",", ")", "(", "") or (
        t[i + 2] == "[" and t[i + 3] != "]"
    )
    if is_modifier(t[i]) and t.is_name(i + 1) and not (is_named and is_last_word):
        modifier, i = i, i + 1
    if not t.is_name(i):
        return None
    name, i = i, i + 1
    while t[i] == "." and t.is_name(i + 1):
        i += 2
    i = after_type_arguments(t, i)
    while (t[i], t[i + 1]) == ("[", "]") or t[i] == "...":
        i = t.after(i)
    foreign = name + 1 if i > name + 1 else None
    if modifier is None and t[i] == "^" and is_modifier(t[i + 1]):
        modifier, i = i + 1, i + 2
    elif modifier is None and is_modifier(t[i]) and (t.is_name(i + 1) or not is_named):
        modifier, i = i, i + 1
    if are_links(t, i + (t[i] == "^")):
        links = i + (t[i] == "^")
        i = t.after(links)
    elif t[i] == "^" and t.is_name(i + 1) and t.is_name(i + 2) and not is_modifier(t[i + 1]):
        links, i = i + 1, i + 2
    return TypeText(first, i, name, modifier, foreign, links)


def are_links(t: Tokens, i: int) -> bool:
    if t[i] != "{" or i not in t.partner:
        return t[i] == "{}"
    return all(
        t.is_name(j) if t[j - 1] in ("{", ",") else t[j] == "," or is_index(t, j)
        for j in range(i + 1, t.partner[i])
    )


def is_index(t: Tokens, i: int) -> bool:
    """A link's subscript or prime, which a PDF viewer may set apart."""
    return t[i].isdigit() or not t[i].strip("'′")


def after_type_arguments(t: Tokens, first: int) -> int:
    """The token after `<…>`, or `first` if none begins there."""
    depth, i = 0, first
    while t[i] == "<" or (depth and (t.is_name(i) or t[i] == ">" or t[i] in _IN_TYPE_ARGUMENTS)):
        depth += (t[i] == "<") - (t[i] == ">")
        i += 1
        if not depth:
            return i
        if i > first + 100:
            break
    return first


def read_parameters(t: Tokens, i: int, last: int) -> tuple[TypedName, ...] | None:
    heads = []
    while i < last:
        head = read_typed_name(t, i)
        if head is None:
            return None
        heads.append(head)
        i = t.until(head.name, last, ",") + 1
    return tuple(heads)


def type_name(t: Tokens, written: TypeText) -> str:
    """The type as we write it, without links."""
    name = {"boolean": "bool", "long": "int"}.get(t[written.name], t[written.name])
    word = "mut" if written.modifier is None else t[written.modifier]
    modifier = SPELLINGS.get(word, word)
    return name if modifier == "mut" else f"{modifier} {name}"
