"""What a sentence says, in any language. Positions count its words, without whitespace."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

ROLES = ("OBJ", "IOBJ", "PRD", "LGS", "COMP", "TMP", "LOC", "DIR", "MNR", "PRP", "OTHER")
# A triple leaves out the stated clauses that are nested deeper than this in it. They have their own
# triples, and would make the text of a sentence's triples grow with the square of its length.
MAX_DEPTH = 2


class Extent(NamedTuple):
    """The words from start to end, half-open."""

    start: int
    end: int


@dataclass(eq=False, slots=True)
class Frame:
    """A proposition as positions."""

    verb: int
    predicate: list[int]
    subject: Extent | None
    arguments: list[tuple[str, Extent]] = field(default_factory=list)
    is_negated: bool = False
    is_passive: bool = False
    parent: int | None = None  # the verb of the governing frame


# Words of the sentence, and words that it lacks, such as the "is" of an apposition.
Wording = Sequence[Extent | str]


class Triple(NamedTuple):
    """`anchor` is the word that makes the statement: a verb, or the start of an apposition."""

    anchor: int
    subject: Wording
    relation: Wording
    rest: Wording


_MARKS = frozenset({",", ";", ":", ".", "!", "?", "...", "-", "--", "、", "。", "¿", "¡"})
_QUOTES = frozenset("\"'")


def is_punctuation(word: str) -> bool:
    """Tell whether a word in normalized spelling is a separator or a quotation mark."""
    return word in _MARKS or word in _QUOTES


class Edges:
    """Trims the punctuation at the edges of a sentence's phrases, each in constant time."""

    def __init__(self, words: Sequence[str], is_mark: Sequence[bool]) -> None:
        n = len(words)
        self._next_word, self._previous_end = [n] * (n + 1), [0] * (n + 1)
        for i in range(n):
            self._previous_end[i + 1] = self._previous_end[i] if is_mark[i] else i + 1
            j = n - 1 - i
            self._next_word[j] = self._next_word[j + 1] if is_mark[j] else j
        self._partners: dict[int, int] = {}
        opened: dict[str, int] = {}
        for i, word in enumerate(words):
            if is_mark[i] and word in _QUOTES and opened.setdefault(word, i) != i:
                self._partners[i] = opened.pop(word)
                self._partners[self._partners[i]] = i

    def adjoin(self, end: int, start: int) -> bool:
        """Tell whether nothing but punctuation lies between one place and a later one."""
        return end <= start <= self._next_word[end]

    def trimmed(self, start: int, end: int) -> Extent:
        """Keep only a quotation mark whose partner is inside. Marks alone give an empty Extent."""
        first, last = self._next_word[start], self._previous_end[end]
        if first >= last:
            return Extent(start, start)
        if self._partners:
            closing = last if last in self._partners else last + 1  # as in: the film "Jaws,"
            if first < self._partners.get(first - 1, -1) < last:
                first -= 1
            if first <= self._partners.get(closing, -1) < last:
                last = closing + 1
        return Extent(first, last)
