"""The one spelling of a word that models read, however it was typeset."""

import unicodedata
from functools import lru_cache

_PLAIN_MARKS = {
    "'": "‘’‚‛′ʼ´‹›",
    '"': "“”„‟″«»",
    "-": "‐‑‒–−",
    "--": "—―",
    "...": "…",
    "": "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff",  # soft hyphens and marks of no width
}
_PLAIN = {ord(mark): plain for plain, marks in _PLAIN_MARKS.items() for mark in marks}
# Quotes as TeX and treebanks write them, and a dash that stands alone.
WHOLE_MARKS = {"``": '"', "''": '"', "`": "'", "–": "--"}


def plain_marks(word: str) -> str:
    """With the quotes, dashes and dots of a typewriter, and nothing invisible."""
    return WHOLE_MARKS.get(word) or (word if word.isascii() else word.translate(_PLAIN))


@lru_cache(maxsize=1 << 15)
def cleaned(word: str) -> str:
    """With plain marks, composed accents and no ligatures."""
    word = plain_marks(word).encode("utf-8", "replace").decode()  # half a surrogate pair is "?"
    return unicodedata.normalize("NFKC", word)


def is_blank(word: str) -> bool:
    """Whether a token shows nothing: it is whitespace, or has no width."""
    return not plain_marks(word).strip()
