"""The tolerant parser for declarations: types, classes and members, in Java's syntax or ours.

It never fails. A member that it cannot read is skipped, and bodies are left to `expression_parser`.
Its trees hold the indices of tokens, so that an edit can be made at any of them.
"""

from bisect import bisect_right
from collections import Counter
from functools import cached_property

from msgspec import Struct

from derive.coe.fixes.tokens import Tokens
from derive.coe.syntax.types import MODIFIERS
from derive.core.source import Source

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
    """A type as it is written, with the tokens of its parts."""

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


_KINDS_OF_CLASS = ("interface", "enum", "record")
_JAVA_SIGNS = ("public", "private", "protected", "final", "extends", "import", "package")
_ZEROS = dict.fromkeys(("int", "short", "byte", "char", "float", "double"), "0") | {"bool": "false"}


class Declarator(Struct, frozen=True):
    """One of the names that a field declaration has, with its initialiser."""

    name: int
    init: Range | None


class Member(Range, frozen=True):
    """Anything that a class holds. A plain `Member` is one that could not be read."""

    prefixes: tuple[Range, ...]  # Java's modifiers and annotations


class Field(Member, frozen=True):
    type: TypeText
    declarators: tuple[Declarator, ...]


class MethodOutline(Member, frozen=True):
    """A method whose body has not been read, or a constructor, which has no `result`."""

    generic: int | None
    result: TypeText | None
    name: int
    lpar: int
    params: tuple[TypedName, ...]
    body: int | None  # its `{`


class ClassOutline(Member, frozen=True):
    """A class, an interface, an enum or a record."""

    keyword: int
    lbrace: int
    members: list[Member]


class ProgramOutline:
    """The declarations of a text that need not parse."""

    def __init__(self, t: Tokens) -> None:
        self.t = t
        self.items: list[Range] = []  # all that stands at the top, in order, and `main` last
        self.classes: list[ClassOutline] = []  # nested ones too
        self.imports: list[Range] = []
        self.settings: list[Range] = []  # the `system`, `given`, `expect` and `memory` lines
        i = 0
        while item := self._item(i):
            self.items.append(item)
            i = _after_semicolons(t, item.last)
        self.main = Range(i, t.count)
        self.items.append(self.main)
        for cls in self.classes:  # which grows as nested ones are found
            if cls.lbrace in t.partner and t[cls.keyword] == "class":
                self._members(cls.keyword, cls.lbrace, cls.members)

    def name(self, cls: ClassOutline) -> str:
        return self.t[cls.keyword + 1]

    def is_open(self, item: Range) -> bool:
        """Whether it is a class that lacks its closing brace."""
        return isinstance(item, ClassOutline) and item.lbrace not in self.t.partner

    def is_static(self, member: Member) -> bool:
        return any(self.t[prefix.first] == "static" for prefix in member.prefixes)

    def fields(self, cls: ClassOutline) -> list[tuple[Field, Declarator]]:
        own = (m for m in cls.members if isinstance(m, Field) and not self.is_static(m))
        return [(field, declarator) for field in own for declarator in field.declarators]

    def constructors(self, cls: ClassOutline) -> list[MethodOutline]:
        return [m for m in cls.members if isinstance(m, MethodOutline) and m.result is None]

    @cached_property
    def named(self) -> dict[str, ClassOutline]:
        return {self.name(cls): cls for cls in self.classes}

    @cached_property
    def statics(self) -> Counter[str]:
        """How many static methods and fields have each name."""
        members = [m for cls in self.classes for m in cls.members if self.is_static(m)]
        members += (item for item in self.items if isinstance(item, MethodOutline | Field))
        names = [m.name for m in members if isinstance(m, MethodOutline)]
        names += (d.name for m in members if isinstance(m, Field) for d in m.declarators)
        return Counter(self.t[name] for name in names)

    @cached_property
    def owners(self) -> dict[str, set[str]]:
        """The classes that have a field of each name."""
        owners: dict[str, set[str]] = {}
        for cls in self.classes:
            for _, declarator in self.fields(cls):
                owners.setdefault(self.t[declarator.name], set()).add(self.name(cls))
        return owners

    def item_at(self, i: int) -> Range:
        """The declaration at the top, or the main expression, that has this token."""
        return self.items[bisect_right(self.items, i, key=lambda item: item.first) - 1]

    def members_named(self, cls: ClassOutline, name: str) -> list[Field | MethodOutline]:
        return self._members_by_name.get((cls.keyword, name), [])

    def methods_named(self, cls: ClassOutline, name: str) -> list[MethodOutline]:
        return [m for m in self.members_named(cls, name) if isinstance(m, MethodOutline)]

    @cached_property
    def _members_by_name(self) -> dict[tuple[int, str], list[Field | MethodOutline]]:
        found: dict[tuple[int, str], list[Field | MethodOutline]] = {}
        for cls in self.classes:
            for member in cls.members:
                if isinstance(member, Field):
                    for declarator in member.declarators:
                        found.setdefault((cls.keyword, self.t[declarator.name]), []).append(member)
                elif isinstance(member, MethodOutline) and member.result:
                    found.setdefault((cls.keyword, self.t[member.name]), []).append(member)
        return found

    @cached_property
    def method_names(self) -> set[str]:
        members = (member for cls in self.classes for member in cls.members)
        return {self.t[m.name] for m in members if isinstance(m, MethodOutline)}

    @cached_property
    def class_names(self) -> Counter[str]:
        """How many classes have each name."""
        return Counter(map(self.name, self.classes))

    def enclosing(self, cls: ClassOutline) -> list[ClassOutline]:
        """The class, and those that it is nested in, from the inside outwards."""
        found = [cls]
        while outer := self._outer.get(found[-1].keyword):
            found.append(outer)
        return found

    @cached_property
    def _outer(self) -> dict[int, ClassOutline]:
        pairs = ((member, cls) for cls in self.classes for member in cls.members)
        return {inner.keyword: cls for inner, cls in pairs if isinstance(inner, ClassOutline)}

    @cached_property
    def is_java(self) -> bool:
        """Whether to give Java's meaning to text that the two languages read differently."""
        return (
            is_java_file(self.t.source)
            or any(map(_is_sign_of_java, self.t.words, [*self.t.words[1:], ""]))
            or any(map(self.constructors, self.classes))
            or any(d.init for cls in self.classes for _, d in self.fields(cls))
        )

    def _item(self, i: int) -> Range | None:
        t, first = self.t, i
        while t[i] in ("import", "package") and t[i + 1][:1].isalpha() and t[i + 2] != "=":
            i += 2 + (t[i + 1] == "static")
            while t[i] == "." and (t.is_name(i + 1) or t[i + 1] == "*"):
                i += 2
            i += t[i] == ";"
        if i > first:
            self.imports.append(Range(first, i))
            return self.imports[-1]
        is_line = t[i] in ("system", "given", "expect") and t.is_name(i + 1)
        if is_line or (t[i], t[i + 1]) == ("memory", "{"):
            last = t.until(i, t.count - 1, ";") + 1 if is_line else t.after(i + 1)
            self.settings.append(Range(i, last))
            return self.settings[-1]
        member = self._member(i, t.count, "")
        if isinstance(member, Field) and not self.is_static(member):
            return None
        return member

    def _members(self, keyword: int, lbrace: int, members: list[Member]) -> int:
        """Fills `members`, and gives the token after the last. An open class ends by its layout."""
        t = self.t
        is_closed, last = lbrace in t.partner, t.partner.get(lbrace, t.count)
        margin, i = len(t.indent(keyword)), lbrace + 1
        while (at := _after_semicolons(t, i)) < last:
            if not is_closed:
                is_outside = t.begins_line(at) and len(t.indent(at)) <= margin
                is_class = t[read_prefixes(t, at)[1]] == "class"
                is_flat = members and t.begins_line(members[0].first)
                is_flat = is_flat and len(t.indent(members[0].first)) <= margin
                if is_class or (is_outside and members and not is_flat):
                    break
            member = self._member(at, last, t[keyword + 1])
            # A field with a value may as well be the main expression's first variable.
            is_local = isinstance(member, Field) and member.declarators[0].init is not None
            is_indented = t.begins_line(at) and len(t.indent(at)) > margin
            if not is_closed and (member is None or (is_local and not is_indented)):
                break
            members.append(member or Member(at, _after_unread(t, at, last), ()))
            i = members[-1].last
        return i

    def _member(self, first: int, last: int, owner: str) -> Member | None:
        t = self.t
        prefixes, i = read_prefixes(t, first)
        is_other = t[i] in _KINDS_OF_CLASS and t[i + 2] not in ("=", ";")
        if (t[i] == "class" or is_other) and t.is_name(i + 1):
            lbrace = t.until(i, last, "{", ";", "}")
            if t[lbrace] != "{":
                return None
            members: list[Member] = []
            end = t.after(lbrace) if lbrace in t.partner else self._members(i, lbrace, members)
            self.classes.append(ClassOutline(first, end, prefixes, i, lbrace, members))
            return self.classes[-1]
        generic = i if (start := after_type_arguments(t, i)) > i else None
        if t[start] == owner and t[start + 1] == "(":
            result, name = None, start
        elif head := read_typed_name(t, start):
            result, name = head.type, head.name
            prefixes += head.prefixes
        else:
            return None
        lpar = t.after(name + 1) if t[name + 1] == "[" else name + 1
        if t[lpar] != "(":
            return self._field(first, last, prefixes, result) if result else None
        params = read_parameters(t, lpar + 1, t.partner[lpar]) if lpar in t.partner else None
        i = t.after(lpar)
        while t.is_name(i) or t[i] in (",", "."):
            i += 1
        if params is None or not (i in t.partner if t[i] == "{" else t[i] == ";" and owner):
            return None
        body = i if t[i] == "{" else None
        return MethodOutline(first, t.after(i), prefixes, generic, result, name, lpar, params, body)

    def _field(
        self, first: int, last: int, prefixes: tuple[Range, ...], written: TypeText
    ) -> Field | None:
        t, i, declarators = self.t, written.last, []
        while t.is_name(i):
            name, init, i = i, None, i + 1
            if t[i] == "=":
                init = Range(i + 1, _after_initialiser(t, i + 1, last))
                i = init.last
            declarators.append(Declarator(name, init))
            if t[i] != ",":
                ends = t[i] == ";" or i == last or t.begins_line(i)
                end = i + (t[i] == ";")
                return Field(first, end, prefixes, written, tuple(declarators)) if ends else None
            i += 1
        return None


def is_java_file(source: Source) -> bool:
    return source.name.lower().endswith(".java")


def _is_sign_of_java(word: str, following: str) -> bool:
    """Whether these two tokens stand together in Java, and never in a program of ours."""
    if word in _JAVA_SIGNS:
        return following[:1].isalpha() and following != "else"
    return word in ("++", "+=", "-=", "*=") or (word == "--" and following in (";", ")"))


def zero_value(t: Tokens, written: TypeText) -> str:
    """What Java puts in a field of this type that has no initialiser."""
    return "null" if written.foreign else _ZEROS.get(type_name(t, written), "null")


def setting_types(t: Tokens, line: Range) -> list[TypeText]:
    """The types in a `given` or an `expect` line."""
    if t[line.first] == "given":
        return [head.type for head in read_parameters(t, line.first + 1, line.last - 1) or ()]
    written = read_type(t, line.first + 1, is_named=False) if t[line.first] == "expect" else None
    return [written] if written else []


def _after_initialiser(t: Tokens, i: int, last: int) -> int:
    while i < last and t[i] not in (",", ";"):
        i = max(t.after(i), after_type_arguments(t, i))
    return min(i, last)


def _after_unread(t: Tokens, i: int, last: int) -> int:
    return min(t.after(t.until(i, last, ";", "{")), last)


def _after_semicolons(t: Tokens, i: int) -> int:
    while t[i] == ";":
        i += 1
    return i
