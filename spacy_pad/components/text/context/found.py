"""What the finders share.

A finder gets a text, the end of the last thing that was found in it, and the place of a clue.
"""

import re
from typing import NamedTuple

from ..wordlists import NAMED

# So many characters are searched for the start of a word, and of a sentence or a remark.
WORD_REACH, SENTENCE_REACH = 80, 300
_WORD = re.compile(r"\s*([\w'’]+|\S)?")


class Found(NamedTuple):
    start: int
    end: int
    is_token: bool = True  # else the other rules split it, and the clues in it mean nothing


def ending_at(pattern: re.Pattern[str], text: str, done: int, at: int) -> str:
    """Return the text after `done` that ends at `at` and matches a pattern, or ""."""
    match = pattern.search(text, max(done, at - WORD_REACH), at)
    return match[0] if match else ""


def word_before(text: str, at: int) -> str:
    """Return the word or mark before this place, or ""."""
    return word_after(text[max(at - WORD_REACH, 0) : at][::-1], 0)[::-1]


def word_after(text: str, at: int) -> str:
    match = _WORD.match(text, at, at + WORD_REACH)
    return match and match[1] or ""


def is_described(text: str, end: int) -> bool:
    """Return whether a noun such as "field" follows the name that ends here."""
    word = word_after(text, end)
    return bool({word, word.removesuffix("s"), word.removesuffix("es")} & NAMED)
