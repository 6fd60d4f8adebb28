"""The type of what goes to JSON or comes from it."""

from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]
