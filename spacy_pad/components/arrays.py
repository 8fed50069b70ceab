"""Docs to the arrays that kernels read, and back to CoNLL-like sentences."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IDS
from spacy.tokens import Doc, Span

from ..base.bounds import bounds_of, lengths_of
from ..base.errors import PadError
from ..dependencies.sentence import ROOT, Parse, Sentence
from ..dependencies.tokens import TOKEN, Batch, keys_of, read_marks
from .text.words import nearest_words

# What a parser's record is checked against, and what is written from it.
_ANNOTATED = np.dtype(
    [(name, TOKEN[name]) for name in ("orth", "idx", "sent_start", "tag", "pos", "head", "dep")]
)


class DocBatch(NamedTuple):
    """Doc i has the batch's sentences `first_sentences[i]` to `first_sentences[i + 1]`."""

    docs: Sequence[Doc]
    batch: Batch
    first_sentences: NDArray[Any]
    token_bounds: NDArray[Any]  # the same for its tokens

    def token_ranges(self) -> Iterator[tuple[Doc, int, int]]:
        edges = self.token_bounds.tolist()
        return zip(self.docs, edges, edges[1:])

    def split(self, is_start: NDArray[Any]) -> "DocBatch":
        """Return the batch with sentences that begin at these tokens, and at each Doc's first."""
        return _in_sentences(self.docs, self.batch.tokens, self.token_bounds, is_start)


def to_batch(docs: Sequence[Doc]) -> DocBatch:
    """Read the sentences of one or more Docs that share a vocabulary."""
    tokens, edges = _read(docs, TOKEN)
    read_marks(tokens, docs[0].vocab.strings, as_written=False)
    return _in_sentences(docs, tokens, edges, tokens["sent_start"] == 1)


def read_annotations(docs: Sequence[Doc]) -> DocBatch:
    """Read less than `to_batch`: no lexical columns, and each Doc counts as one sentence."""
    tokens, edges = _read(docs, _ANNOTATED)
    batch = Batch(tokens, edges, docs[0].vocab.strings)
    return DocBatch(docs, batch, np.arange(len(edges)), edges)


def _read(docs: Sequence[Doc], dtype: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the Docs' tokens, and their bounds."""
    attributes = _attributes(dtype.names)
    tables = [doc.to_array(attributes) for doc in docs]
    table: Any = tables[0] if len(docs) == 1 else np.concatenate(tables)
    return np.frombuffer(table, dtype), bounds_of(map(len, tables))  # `view` is slower


@cache
def _attributes(names: tuple[str, ...]) -> Any:
    return tuple(int(IDS[name.upper()]) for name in names)


def _in_sentences(
    docs: Sequence[Doc], tokens: NDArray[Any], edges: NDArray[Any], is_start: NDArray[Any]
) -> DocBatch:
    is_bound = np.empty(len(tokens) + 1, bool)
    is_bound[:-1], is_bound[edges] = is_start, True
    (bounds,) = is_bound.nonzero()
    batch = Batch(tokens, bounds, docs[0].vocab.strings)
    return DocBatch(docs, batch, bounds.searchsorted(edges), edges)


def require_heads(docs: DocBatch) -> None:
    tokens, edges = docs.batch.tokens, docs.token_bounds
    if np.count_nonzero(tokens["dep"]) == len(tokens):
        return
    parsed = np.append(0, np.cumsum((tokens["dep"] != 0) | (tokens["head"] != 0)))
    for i in np.flatnonzero((lengths_of(parsed[edges]) == 0) & (lengths_of(edges) > 0)).tolist():
        raise PadError(
            f"The Doc {docs.docs[i][:8].text!r} has no dependency heads. Put a parser before "
            "'pad' in the pipeline, or give the Doc heads and deps."
        )


def arc_columns(parses: Iterable[Parse]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Join parses into the columns that spaCy stores: relative heads, and the labels' keys."""
    heads: list[int] = []
    labels: list[str] = []
    for parse in parses:
        heads += [0 if head == ROOT else head - i for i, head in enumerate(parse.heads)]
        labels += parse.labels
    return np.array(heads, np.int64), keys_of(labels)


def to_sentence(doclike: Doc | Span) -> Sentence:
    """Read a Doc or Span as one sentence. A word whose head lies outside it is a root."""
    span = doclike[:]
    heads = [ROOT if token.head.i == token.i else token.head.i - span.start for token in span]
    return Sentence(
        [token.text for token in span],
        [token.tag_ or token.pos_ for token in span],
        [token.pos_ for token in span],
        [head if 0 <= head < len(span) else ROOT for head in heads],
        [token.dep_ for token in span],
    )


def with_whitespace(parse: Parse, is_word: NDArray[Any]) -> Parse:
    """Add whitespace to a parse of a sentence's words, as dependents of the word before it."""
    places = np.flatnonzero(is_word).tolist() or [0]
    heads = nearest_words(is_word, np.array([0, len(is_word)])).tolist()
    labels = ["dep"] * len(is_word)
    heads[places[0]] = ROOT
    for place, head, label in zip(places, parse.heads, parse.labels):
        heads[place], labels[place] = ROOT if head == ROOT else places[head], label
    return Parse(parse.log_probability, heads, labels)


def set_columns(sentences: DocBatch, tokens: NDArray[Any], names: list[str]) -> None:
    """Give the Docs these columns of the tokens."""
    known: Any = tokens.dtype.names
    table: Any = np.ndarray((len(tokens), len(known)), np.uint64, tokens)
    rows, attributes = table.take(list(map(known.index, names)), axis=1), _attributes(tuple(names))
    for doc, start, end in sentences.token_ranges():
        doc.from_array(attributes, rows[start:end])
