"""What a bare name means by Java's rules: a local, then a member of each class around it."""

from dataclasses import dataclass
from typing import NamedTuple

from derive.coe.fixes.declaration_parser import ClassOutline, Field, MethodOutline, ProgramOutline

# Every Java class has these, so a bare call finds them before any static method of another class.
OBJECT_METHODS = frozenset(
    ("clone", "equals", "finalize", "getClass", "hashCode", "notify", "notifyAll", "toString")
) | {"wait"}


@dataclass(eq=False)
class Local:
    """A local or a parameter. The flags follow the text in order, as the rewriter reads it."""

    has_value: bool = True
    is_read_early: bool = False  # before it has a value
    is_being_declared: bool = False  # we are in its initialiser, where only Java has it in scope


class FieldOf(NamedTuple):
    owner: ClassOutline
    is_static: bool


class MethodsOf(NamedTuple):
    """The methods of one name that a class declares. None, if it inherits them from `Object`."""

    owner: ClassOutline
    methods: list[MethodOutline]


class JavaScope:
    """The names that are visible at the current point of one body."""

    def __init__(self, outline: ProgramOutline, cls: ClassOutline | None) -> None:
        self._outline = outline
        self._classes = outline.enclosing(cls) if cls else []
        self._locals: dict[str, list[Local]] = {}

    def declare(self, name: str, local: Local) -> None:
        self._locals.setdefault(name, []).append(local)

    def forget(self, name: str) -> Local:
        """Ends the scope of the innermost local of that name."""
        return self._locals[name].pop()

    def variable(self, name: str) -> Local | FieldOf | None:
        if locals_ := self._locals.get(name):
            return locals_[-1]
        for cls in self._classes:
            for member in self._outline.members_named(cls, name):
                if isinstance(member, Field):
                    return FieldOf(cls, self._outline.is_static(member))
        return None

    def methods(self, name: str) -> MethodsOf | None:
        """Java looks only in the innermost class that has the name, whatever the arguments."""
        for cls in self._classes:
            methods = self._outline.methods_named(cls, name)
            if methods or (name in OBJECT_METHODS and self._outline.is_java):
                return MethodsOf(cls, methods)
        return None
