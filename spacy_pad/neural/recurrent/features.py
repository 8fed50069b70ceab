"""What the small encoder reads of a word: its first and last piece, and spelling features."""

import re
import unicodedata
from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache

from spacy.lang.lex_attrs import word_shape
from spacy.strings import get_string_id

FAMILY = "lstm"
# A longer sentence is parsed in parts, since time grows with the cube of the length.
MAX_WORDS = 128
UNKNOWN_PIECE = 0

_MAX_CHARACTERS = 40
_RUN = re.compile(r"[^\W_]+|\S")
_ACCENT = re.compile("[\u0300-\u036f]")


class Lexicon:
    """`pieces` are in lower case, and those that continue a word begin with ##, as BERT's do."""

    def __init__(self, pieces: Sequence[str], n_features: int) -> None:
        self._numbers, self._n_features = {piece: i for i, piece in enumerate(pieces)}, n_features
        self.rows = lru_cache(maxsize=1 << 15)(self._rows)

    def _rows(self, word: str) -> "array[int]":
        """Return two rows of the table of pieces, then four of the table of hashed features."""
        if len(word) > _MAX_CHARACTERS:
            word = word[: _MAX_CHARACTERS // 2] + word[-_MAX_CHARACTERS // 2 :]
        bare = _ACCENT.sub("", unicodedata.normalize("NFD", word.lower()))
        pieces = [i for run in _RUN.findall(bare) for i in self._split(run)] or [UNKNOWN_PIECE]
        features = word_shape(word), bare[-2:], bare[-3:], min(len(pieces), 5)
        hashed = (
            get_string_id(f"{i}{feature}") % self._n_features for i, feature in enumerate(features)
        )
        return array("q", (pieces[0], pieces[-1], *hashed))

    def _split(self, run: str) -> Iterator[int]:
        """Split a run of letters greedily into the longest pieces that match."""
        start = 0
        while start < len(run):
            for end in range(len(run), start, -1):
                piece = "##" * (start > 0) + run[start:end]
                if piece in self._numbers:
                    break
            yield self._numbers.get(piece, UNKNOWN_PIECE)
            start = end
