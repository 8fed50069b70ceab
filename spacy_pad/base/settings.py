"""Training settings, from a section of a config."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

from .errors import PadError

T = TypeVar("T")


def make_settings(kind: type[T], values: Mapping[str, Any]) -> T:
    """Fill a dataclass whose fields are all switches or numbers that cannot be negative."""
    defaults = {field.name: field.default for field in fields(kind)}  # type: ignore[arg-type]
    for name, value in values.items():
        if name not in defaults:
            raise PadError(f"Unknown setting {name!r}; expected one of {', '.join(defaults)}")
        expected = type(defaults[name])
        if type(value) not in (expected, int if expected is float else expected) or value < 0:
            raise PadError(f"The setting {name} is {value!r}; expected one like {defaults[name]}")
    return kind(**values)
