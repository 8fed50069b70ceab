"""Hints, on their way from a neural parser to a `pad` later in the pipeline.

They are kept beside the Doc and not in it, so that they are never saved with it.
"""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from spacy.tokens import Doc

from ..converters.hints import HINT, Hints
from .arrays import DocBatch

# They lapse if a later component changes any of these.
_BASIS: Any = ["ORTH", "HEAD"]

waiting: WeakKeyDictionary[Doc, tuple[bytes, Hints]] = WeakKeyDictionary()


def leave(sentences: DocBatch, hints: Hints) -> None:
    for doc, start, end in sentences.token_ranges():
        first, last = np.searchsorted(hints.rows["first"], [start, end])
        rows = hints.rows[first:last].copy()
        rows["first"] -= start
        own = Hints(hints.labels, rows, hints.sureness[start:end].copy())
        waiting[doc] = doc.to_array(_BASIS).tobytes(), own


def hint_labels(doc: Doc) -> Sequence[str] | None:
    """The labels of the Doc's hints, if it has some that still hold."""
    basis, hints = waiting.get(doc, (b"", None))
    return hints.labels if hints and basis == doc.to_array(_BASIS).tobytes() else None


def collect(sentences: DocBatch) -> Hints | None:
    """The hints of Docs whose `hint_labels` are all the same."""
    if not (labels := hint_labels(sentences.docs[0])):
        return None
    rows, sureness = [np.empty(0, HINT)], []
    for doc, start, _ in sentences.token_ranges():
        _, hints = waiting[doc]
        rows.append(hints.rows.copy())
        rows[-1]["first"] += start
        sureness.append(hints.sureness)
    return Hints(labels, np.concatenate(rows), np.concatenate(sureness))
