"""Cutting a long text where it hurts least."""

import re
from collections.abc import Iterator

# Where to cut, best first. Each finds the last such place.
_CUTS = [
    re.compile(f"(?s).*{end}")
    for end in (r"\n\r?\n", r"[.!?\"”]\r?\n", r"(?:[.!?]\s|[。！？])", r"\s", ".")
]


def cut_text(text: str, limit: int) -> Iterator[tuple[int, str]]:
    """Pieces of at most `limit` characters that add up to the text, each after its offset."""
    start = 0
    while len(text) - start > limit:
        end = next(m for cut in _CUTS if (m := cut.match(text, start, start + limit))).end()
        yield start, text[start:end]
        start = end
    yield start, text[start:]
