"""Keeps out of the explorer's start what libraries import for features that it seldom uses.

Those imports are a tenth of the time to the first paint. Whoever imports one of them later gets the
real module.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

# Textual's own command palette with all its widgets, and its downloads.
_PUT_OFF = ("textual.command", "platformdirs", "mimetypes", "uuid", "rich.table", "getpass")
_OPTIONAL = ("ssl",)  # OpenSSL, which asyncio does without


class _StandIn(type):
    """Serves for an annotation or as a base, and hands every real use on to the real thing."""

    def _real(cls) -> Any:
        _withdraw(cls.__module__)  # it may be needed before the start is over
        return getattr(import_module(cls.__module__), cls.__name__)

    def __call__(cls, *args: object, **options: object) -> object:
        return cls._real()(*args, **options)

    def __getattr__(cls, name: str) -> object:
        if name.startswith("_"):  # what `typing` and `dataclasses` probe for
            raise AttributeError(name)
        return getattr(cls._real(), name)

    def __instancecheck__(cls, instance: object) -> bool:
        return cls.__module__ in sys.modules and isinstance(instance, cls._real())


class _PutOff(ModuleType):
    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)
        return _StandIn(name, (), {"__module__": self.__name__})


@contextmanager
def lean_imports() -> Iterator[None]:
    stand_ins = {name: _PutOff(name) for name in _PUT_OFF} | dict.fromkeys(_OPTIONAL)
    stand_ins = {name: module for name, module in stand_ins.items() if name not in sys.modules}
    sys.modules.update(stand_ins)  # type: ignore[arg-type]  # None makes an import fail
    try:
        yield
    finally:
        for name in stand_ins:
            _withdraw(name)


def _withdraw(name: str) -> None:
    if isinstance(sys.modules.get(name), _PutOff | None):
        sys.modules.pop(name, None)
