"""Keeps out of the explorer's start what libraries import for features that it seldom uses.

Those imports are a sixth of the time to the first paint. Whoever imports one of them later gets the
real module.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

# Textual's own command palette with all its widgets, its downloads, and Lark's other parsers.
_PUT_OFF = (
    "textual.command", "platformdirs", "mimetypes", "uuid", "rich.table",
    "lark.parsers.earley", "lark.parsers.xearley", "lark.parsers.cyk", "getpass",
)  # fmt: skip
_OPTIONAL = ("ssl", "_hashlib")  # OpenSSL, which asyncio and hashlib do without


class _PutOff(ModuleType):
    """Each of its names serves for an annotation or as a base, and calls the real thing."""

    def __getattr__(self, name: str) -> type:
        def call(_: type, *args: object, **options: object) -> object:
            return getattr(import_module(self.__name__), name)(*args, **options)

        if name.startswith("__"):
            raise AttributeError(name)
        return type(name, (), {"__new__": call})


@contextmanager
def lean_imports() -> Iterator[None]:
    stand_ins = {name: _PutOff(name) for name in _PUT_OFF} | dict.fromkeys(_OPTIONAL)
    stand_ins = {name: module for name, module in stand_ins.items() if name not in sys.modules}
    sys.modules.update(stand_ins)  # type: ignore[arg-type]  # None makes an import fail
    try:
        yield
    finally:
        for name in stand_ins:
            del sys.modules[name]
