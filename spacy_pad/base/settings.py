"""Training settings, from a section of a config."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

from .errors import PadError

T = TypeVar("T")


def make_settings(kind: type[T], values: Mapping[str, Any]) -> T:
    """Validate config values and fill a dataclass of booleans, non-negative numbers and tuples."""
    defaults = {field.name: field.default for field in fields(kind)}  # type: ignore[arg-type]
    for name, value in values.items():
        if name not in defaults:
            raise PadError(f"Unknown setting {name!r}; expected one of {', '.join(defaults)}")
        if not _is_like(value, defaults[name]):
            raise PadError(f"The setting {name} is {value!r}; expected one like {defaults[name]}")
    return kind(**values)


def _is_like(value: Any, default: Any) -> bool:
    if isinstance(default, tuple):  # of names, or the numbers that stand for them
        return isinstance(value, (list, tuple)) and all(type(x) in (str, int) for x in value)
    return (
        type(value) in ((float, int) if type(default) is float else (type(default),)) and value >= 0
    )
