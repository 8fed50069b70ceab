"""How trees are stored in a Doc: two entries of `user_data` for each sentence.

Both keys have the form of an extension on the sentence's first token, which `Span.as_doc` and
`Doc.from_docs` carry over.

- Under the name "pad_record": the format version, and the number of tokens.
- Under "pad_tree" and the fingerprint of those tokens: a `Record`. `as_doc` copies the entries of
  all other sentences too, and the fingerprint keeps those from overwriting a Doc's own.

A sentence that has alternatives is in format 3, and any other in format 2, which lacks that field.
In format 1 the first entry was the only one, and also held the fingerprint, labels and phrases.
"""

import struct
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import IDS
from spacy.tokens import Doc, Span

from ..base.bounds import lengths_of
from ..base.errors import PadError, StaleTreeError
from ..trees.tree import Bracket

RECORD_VERSION = 3
PHRASE_BYTES = 16

_MARK, _TREE = "pad_record", "pad_tree"
_ROW = struct.Struct("<4i")
_COLUMNS: Any = int(IDS["ORTH"]), int(IDS["TAG"])


class Record(NamedTuple):
    """One sentence's tree as it is stored.

    `phrases` has rows of four little-endian int32, in pre-order: the label's index, and the start,
    end and head, counted from the sentence's first token.
    """

    n_tokens: int
    n_characters: int
    labels: str  # separated by spaces
    phrases: bytes
    confidences: bytes | None  # a little-endian float32 for each phrase
    own_tags: str | None  # separated by spaces, if the tree was not made from the Doc's tags
    alternatives: Sequence[Any] | None = None  # labels, then (probability, phrases) pairs


class NewTree(NamedTuple):
    """A sentence's tree that is about to be stored. From `labels` on, it has a Record's fields."""

    n_tokens: int
    fingerprint: int
    labels: str
    phrases: bytes
    confidences: bytes | None
    own_tags: str | None
    alternatives: Sequence[Any] | None

    @classmethod
    def of(
        cls,
        orths: Sequence[int],
        brackets: Sequence[Bracket],
        confidences: Sequence[float] | None = None,
        own_tags: Sequence[str] | None = None,
        alternatives: Sequence[Any] | None = None,
    ) -> "NewTree":
        labels = list(dict.fromkeys(bracket.label for bracket in brackets))
        return cls(
            len(orths),
            fingerprint(orths),
            " ".join(labels),
            b"".join(_ROW.pack(labels.index(label), *rest) for label, *rest in brackets),
            None if confidences is None else struct.pack(f"<{len(confidences)}f", *confidences),
            None if own_tags is None else " ".join(own_tags),
            alternatives,
        )


class StoredTree(NamedTuple):
    """A record together with the sentence whose tokens it matches."""

    sentence: Span
    orths: list[int]
    tags: list[int]
    labels: str
    phrases: bytes
    confidences: bytes | None = None
    own_tags: str | None = None
    alternatives: Sequence[Any] | None = None

    @property
    def brackets(self) -> Sequence[Bracket]:
        return unpack(self.labels, self.phrases)


@lru_cache(maxsize=64)
def unpack(labels: str, phrases: bytes) -> Sequence[Bracket]:
    names = labels.split(" ")
    return tuple(Bracket(names[label], i, j, head) for label, i, j, head in rows(phrases))


def rows(phrases: bytes) -> Iterator[tuple[int, int, int, int]]:
    return _ROW.iter_unpack(phrases)


def fingerprint(orths: Iterable[int]) -> int:
    """Hash a sentence's words in order, to detect that its tokens have changed."""
    return sum(map(mul, orths, count(1, 2))) % 2**63


def fingerprints(orths: np.ndarray[Any, Any], bounds: np.ndarray[Any, Any]) -> list[int]:
    """Compute `fingerprint` for all sentences of a batch at once."""
    starts = bounds[:-1]
    factors = np.arange(1, 2 * len(orths), 2) - (starts + starts).repeat(lengths_of(bounds))
    sums = np.add.reduceat(orths * factors.view(np.uint64), starts)
    return [total % 2**63 for total in sums.tolist()]


def write_records(doc: Doc, trees: Iterable[NewTree]) -> None:
    """Replace the Doc's trees with `trees`, which cover the Doc from its first token."""
    data: dict[Any, Any] = doc.user_data
    if data:
        for key in [key for key in data if _is_ours(key)]:
            del data[key]
    start = 0
    for n, tokens, labels, phrases, confidences, tags, alternatives in trees:
        sentence = Span(doc, start, start + n)
        at = sentence.start_char
        data["._.", _MARK, at, None] = 3 if alternatives else 2, n
        record = n, sentence.end_char - at, labels, phrases, confidences, tags  # as a plain tuple
        data["._.", f"{_TREE}{tokens}", at, None] = (
            (*record, alternatives) if alternatives else record
        )
        start += n


def _is_ours(key: Any) -> bool:
    is_extension = isinstance(key, tuple) and len(key) == 4 and key[0] == "._."
    return is_extension and (key[1] == _MARK or str(key[1]).startswith(_TREE))


def has_trees(doc: Doc) -> bool:
    return any(map(_is_ours, doc.user_data))


def tree_at(doc: Doc, i: int) -> StoredTree:
    """Return the tree of the sentence that token i is in."""
    data: dict[Any, Any] = doc.user_data
    for start in range(i, -1, -1):
        mark = data.get(("._.", _MARK, doc[start].idx, None))
        if mark is not None:
            if i < start + mark[1] and (tree := _matching_tree(doc, start, mark)):
                return tree
            break
    return _search(doc, i)


def _matching_tree(doc: Doc, start: int, mark: Sequence[Any]) -> StoredTree | None:
    """Return the tree of the sentence at token `start`, or None if its tokens have changed."""
    if mark[0] > RECORD_VERSION:
        raise PadError(f"This Doc's trees have format version {mark[0]}; upgrade spacy-pad")
    if start + mark[1] > len(doc):
        return None
    sentence: Any = Span(doc, start, start + mark[1])
    if 4 * mark[1] > len(doc):  # Doc.to_array is far faster per token than Span.to_array
        orths, tags = doc.to_array(_COLUMNS)[start : start + mark[1]].T.tolist()
    else:
        orths, tags = sentence.to_array(_COLUMNS).T.tolist()
    if mark[0] == 1:
        fits = fingerprint(orths) == mark[2]
        return StoredTree(sentence, orths, tags, *mark[3:]) if fits else None
    data: dict[Any, Any] = doc.user_data
    record = data.get(("._.", f"{_TREE}{fingerprint(orths)}", sentence.start_char, None))
    return StoredTree(sentence, orths, tags, *record[2:]) if record else None


def _search(doc: Doc, i: int) -> StoredTree:
    """Find token i's tree when an entry copied from another Doc hides its marker.

    If there is no such tree, raise an error that says why.
    """
    at, is_cut = doc[i].idx, False
    data: dict[Any, Any] = doc.user_data
    for key in filter(_is_ours, data):
        if key[1] != _MARK and key[2] <= at < key[2] + (record := Record(*data[key])).n_characters:
            start = bisect_left(doc, key[2], key=lambda token: token.idx)
            tree = _matching_tree(doc, start, (RECORD_VERSION, record.n_tokens))
            if tree and i < tree.sentence.end:
                return tree
            is_cut |= key[2] < 0 or key[2] + record.n_characters > doc[:].end_char
    if is_cut:
        raise PadError(
            f"This Doc has only a part of the sentence around {doc[i].text!r} (token {i}), so the "
            "tree does not fit it. spacy_pad.as_doc(phrase) makes a Doc with a phrase's own tree."
        )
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
    """Yield the trees of all the sentences that a Doc or Span touches."""
    span = doclike[:]
    i = span.start
    while i < span.end:
        tree = tree_at(span.doc, i)
        yield tree
        i = tree.sentence.end
