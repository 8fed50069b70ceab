"""Trees to dependencies. A scheme is a table: see docs/schemes.md for its format."""

from .conversion import mark_heads, to_dependencies
from .table import SCHEMES, Scheme, load_scheme

__all__ = ["SCHEMES", "Scheme", "load_scheme", "mark_heads", "to_dependencies"]
