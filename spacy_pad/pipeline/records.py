"""How trees are stored in a Doc: one record a sentence, in `user_data`, on its first token.

A record is (format version, number of tokens, fingerprint of the tokens, labels, phrases). The
labels are parted by spaces. The phrases are rows of four little-endian int32, in pre-order: the
label's number, and the start, end and head, counted from the sentence's first token.

The key has the form of a token extension's, which `Span.as_doc` and `Doc.from_docs` carry over.
"""

import struct
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc, Span, Token

from ..errors import PadError, StaleTreeError
from ..trees.tree import Bracket

RECORD_VERSION = 1
PHRASE_BYTES = 16

_NAME = "pad_record"
_ROW = struct.Struct("<4i")


class StoredTree(NamedTuple):
    """A record that fits the tokens of `sentence`."""

    sentence: Span
    tokens: list[Token]  # the sentence's, kept because making them takes time
    labels: str
    phrases: bytes

    @property
    def brackets(self) -> Sequence[Bracket]:
        return unpack(self.labels, self.phrases)


@lru_cache(maxsize=16)
def _split(labels: str) -> list[str]:
    return labels.split(" ")


def rows(labels: str, phrases: bytes) -> list[tuple[str, int, int, int]]:
    names = _split(labels)
    return [
        (names[label], start, end, head) for label, start, end, head in _ROW.iter_unpack(phrases)
    ]


@lru_cache(maxsize=64)
def unpack(labels: str, phrases: bytes) -> Sequence[Bracket]:
    return tuple(map(Bracket._make, rows(labels, phrases)))


def pack(brackets: Sequence[Bracket]) -> tuple[str, bytes]:
    labels = list(dict.fromkeys(bracket.label for bracket in brackets))
    phrases = b"".join(_ROW.pack(labels.index(label), *rest) for label, *rest in brackets)
    return " ".join(labels), phrases


def fingerprint(orths: Iterable[int]) -> int:
    return sum(map(mul, orths, count(1, 2))) % 2**63


def fingerprints(orths: np.ndarray[Any, Any], bounds: np.ndarray[Any, Any]) -> list[int]:
    """`fingerprint` for all sentences of a batch at once."""
    positions = np.arange(len(orths)) - np.repeat(bounds[:-1], np.diff(bounds))
    sums = np.add.reduceat(orths * (2 * positions + 1).astype(np.uint64), bounds[:-1])
    return (sums % np.uint64(2**63)).tolist()


def write_records(doc: Doc, records: Iterable[tuple[int, int, int, str, bytes]]) -> None:
    """Replace the Doc's records with these, which cover it from its start."""
    data: dict[Any, Any] = doc.user_data
    if data:
        for key in [key for key in data if _is_record(key)]:
            del data[key]
    start = 0
    for record in records:
        data["._.", _NAME, doc[start].idx if start else 0, None] = record
        start += record[1]


def _is_record(key: object) -> bool:
    return isinstance(key, tuple) and key[:2] == ("._.", _NAME)


def has_trees(doc: Doc) -> bool:
    return any(map(_is_record, doc.user_data))


def tree_at(doc: Doc, i: int) -> StoredTree:
    """The tree of the sentence that token i is in."""
    data: dict[Any, Any] = doc.user_data
    for start in range(i, -1, -1):
        record = data.get(("._.", _NAME, doc[start].idx, None))
        if record is None:
            continue
        if record[0] != RECORD_VERSION:
            raise PadError(f"This Doc's trees have format version {record[0]}; upgrade spacy-pad")
        _, length, expected, labels, phrases = record
        if i < start + length <= len(doc):
            sentence = Span(doc, start, start + length)
            tokens = list(sentence)
            if fingerprint([token.orth for token in tokens]) == expected:
                return StoredTree(sentence, tokens, labels, phrases)
        break
    if has_trees(doc):
        raise StaleTreeError(
            f"The tree at {doc[i].text!r} (token {i}) is stale: the tokens have changed since it "
            "was made. Run 'pad' again, after any component that merges or splits tokens."
        )
    raise PadError(
        "This Doc has no trees. Run the 'pad' component on it; if it was saved in a DocBin, "
        "that needs store_user_data=True."
    )


def trees_in(doclike: Doc | Span) -> Iterator[StoredTree]:
    """The trees of all the sentences that a Doc or Span touches."""
    span = doclike[:]
    i = span.start
    while i < span.end:
        tree = tree_at(span.doc, i)
        yield tree
        i = tree.sentence.end
