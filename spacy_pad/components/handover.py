"""What a component leaves for later ones: a parser's hints, and where a tensor came from.

It is kept beside the Doc and not in it, so that it is never saved with it, and it lapses when the
Doc changes.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from weakref import ReferenceType, WeakKeyDictionary, ref

import numpy as np
from spacy.attrs import IDS
from spacy.tokens import Doc

from ..base.jit import Array
from ..converters.hints import HINT, Hints
from .arrays import DocBatch

# Hints lapse if a later component changes any of these.
_BASIS: Any = [int(IDS[name]) for name in ("ORTH", "HEAD")]


class _Encoded(NamedTuple):
    network: object
    words: int  # a hash
    # Only the parser sets boundaries, so that other components may do so first.
    refusals: Array  # [token]: the value of `sent_start` that would go against those that it took
    tensor: ReferenceType[Any]


waiting: WeakKeyDictionary[Doc, tuple[int, Hints]] = WeakKeyDictionary()
_encoded: WeakKeyDictionary[Doc, _Encoded] = WeakKeyDictionary()


def _basis(doc: Doc) -> int:
    return hash(doc.to_array(_BASIS).tobytes())


def leave(sentences: DocBatch, hints: Hints) -> None:
    edges = hints.rows["first"].searchsorted(sentences.token_bounds).tolist()
    for (doc, start, end), first, last in zip(sentences.token_ranges(), edges, edges[1:]):
        rows = hints.rows[first:last].copy()
        rows["first"] -= start
        waiting[doc] = _basis(doc), Hints(hints.labels, rows, hints.sureness[start:end].copy())


def hint_labels(doc: Doc) -> Sequence[str] | None:
    """The labels of the Doc's hints, if it has some that still hold."""
    basis, hints = waiting.get(doc, (0, None))
    return hints.labels if hints and basis == _basis(doc) else None


def collect(sentences: DocBatch) -> Hints | None:
    """The hints of Docs whose `hint_labels` are all the same."""
    if not (labels := hint_labels(sentences.docs[0])):
        return None
    _, parts, sureness = zip(*(waiting[doc][1] for doc in sentences.docs))
    rows = np.frombuffer(bytearray().join(part.tobytes() for part in parts), HINT)
    rows["first"] += sentences.token_bounds[:-1].repeat(list(map(len, parts)))
    return Hints(labels, rows, np.concatenate(sureness))


def note_encoded(sentences: DocBatch, network: object) -> None:
    """The network has just given these Docs their tensors."""
    tokens, bounds, _ = sentences.batch
    refusals = np.ones(len(tokens), np.int8)
    refusals[bounds[:-1]] = -1
    for doc, start, end in sentences.token_ranges():
        words = hash(tokens["orth"][start:end].tobytes())
        _encoded[doc] = _Encoded(network, words, refusals[start:end], ref(doc.tensor))


def encoded_starts(sentences: DocBatch, network: object = None) -> Iterator[Array | None]:
    """For each Doc, which tokens began a sentence when this network, or any, made its tensor.

    None if it did not, or if the Doc has had other words or boundaries since.
    """
    words, given = sentences.batch.tokens["orth"], sentences.batch.tokens["sent_start"]
    for doc, start, end in sentences.token_ranges():
        known = _encoded.get(doc)
        if (
            known
            and known.tensor() is doc.tensor
            and network in (None, known.network)
            and known.words == hash(words[start:end].tobytes())
            and not (given[start:end] == known.refusals).any()
        ):
            yield known.refusals < 0
        else:
            yield None
