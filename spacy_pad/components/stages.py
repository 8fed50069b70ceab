"""The default pipeline's `tok2vec`, `tagger` and `parser`: one network, in spaCy's usual stages.

Each stage has the whole model, which is in memory only once. So each works alone, and in any
pipeline; after `tok2vec`, the others are spared the encoder.
"""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words

from ..base import bundled
from ..base.archive import Archive, read_model
from ..base.files import Source
from ..base.jit import Array
from ..converters.hints import Hints
from ..dependencies.universal import universal_tags
from ..neural.parser import WINDOW, NeuralParser
from ..neural.pretrained.encoder import Options
from . import handover
from .arrays import DocBatch, set_columns, to_batch
from .base import Component
from .pad_parser import score_parses
from .reading import WHITESPACE_TAG, Parses, Reading, tag_column
from .senter import Senter
from .words import find_words


@dataclass(eq=False)
class Network:
    """Its file is a neural parser's, with the senter's weights added."""

    parser: NeuralParser
    senter: Senter

    def to_archive(self) -> Archive:
        meta, blobs = self.parser.to_archive()
        weights, unit = self.senter
        return Archive(meta | {"senter_unit": unit}, {**blobs, "senter": weights.tobytes()})


_networks: WeakValueDictionary[bytes, Network] = WeakValueDictionary()


def _network(archive: Archive) -> Network:
    digest = hashlib.sha256(repr(archive.meta).encode())
    for blob in archive.blobs.values():
        digest.update(blob)
    if not (network := _networks.get(digest.digest())):
        parser = NeuralParser.from_archive(archive)
        parser.prepare(Options())
        if "senter" in archive.blobs:
            senter = Senter.checked(archive.array("senter", np.int8), archive.meta["senter_unit"])
        else:
            senter = read_model(bundled.SENTER, Senter.from_archive)
        network = _networks[digest.digest()] = Network(parser, senter)
    return network


@cache
def _bundled_network() -> Network:
    return read_model(bundled.NEURAL[bundled.DEFAULT], _network)


class Stage(Component[Network]):
    build = staticmethod(_network)

    def __init__(self, name: str, *, model: Source | None) -> None:
        def load() -> Network:
            return read_model(model, _network) if model else _bundled_network()

        super().__init__(name, load, model=model)

    def prepare(self, network: Network) -> None:
        """It was made ready when it was built."""

    def annotate(self, docs: Sequence[Doc]) -> None:
        for some in minibatch_by_words(docs, WINDOW, tolerance=0):
            super().annotate(some)

    def _encoded_starts(self, sentences: DocBatch) -> Array | None:
        """Where sentences start, if this network has made all the Docs' tensors."""
        known: Any = list(handover.encoded_starts(sentences, self.loaded))
        return None if any(own is None for own in known) else np.concatenate(known)

    def _read(self, sentences: DocBatch, starts: Array | None = None) -> tuple[DocBatch, Reading]:
        """In sentences: those given, or else those that the senter finds."""
        network, words = self.loaded, find_words(sentences.batch)
        starts = network.senter.starts(sentences, words) if starts is None else starts
        sentences = sentences.split(starts)
        return sentences, Reading(network.parser, sentences.batch, words)


def _tensor(docs: Sequence[Doc]) -> Array:
    """One Doc's may be too large to copy."""
    return docs[0].tensor if len(docs) == 1 else np.concatenate([doc.tensor for doc in docs])


class PadTok2Vec(Stage):
    """Sets `doc.tensor`, in which whitespace has zeros."""

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Array]:
        sentences, reading = self._read(to_batch(docs))
        tensor = np.zeros((len(sentences.batch.tokens), reading.parser.encoder.width), np.float32)
        for window, vectors in reading.encode():
            tensor[reading.words.places[window.words]] = vectors
        return sentences, tensor

    def set_annotations(self, sentences: DocBatch, tensor: Array) -> None:
        for doc, start, end in sentences.token_ranges():
            doc.tensor = tensor if len(sentences.docs) == 1 else tensor[start:end].copy()
        handover.note_encoded(sentences, self.loaded)


class PadTagger(Stage):
    """Sets `tag_` and `pos_`, where they are empty."""

    @property
    def labels(self) -> tuple[str, ...]:
        return *self.loaded.parser.labels.tags, WHITESPACE_TAG

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Array]:
        parser, sentences = self.loaded.parser, to_batch(docs)
        tokens = sentences.batch.tokens
        if self._encoded_starts(sentences) is None:
            parts = (vectors for _, vectors in self._read(sentences)[1].encode())
        else:
            tensor, (places,) = _tensor(docs), (tokens["is_space"] == 0).nonzero()
            parts = (tensor[places[i : i + WINDOW]] for i in range(0, len(places), WINDOW))
        tags = tag_column(parser, sentences.batch, list(map(parser.tag, parts)))
        tokens["tag"] = np.where(tokens["tag"], tokens["tag"], tags)
        universal = universal_tags(tokens["tag"], tokens["dep"])
        tokens["pos"] = np.where(tokens["pos"], tokens["pos"], universal)
        return sentences, tokens

    def set_annotations(self, sentences: DocBatch, tokens: Array) -> None:
        set_columns(sentences, tokens, ["tag", "pos"])

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        return Scorer.score_token_attr(examples, "tag") | Scorer.score_token_attr(examples, "pos")


class PadHeads(Stage):
    """Sets sentences, heads and labels, and mends the tagger's `pos_` where the parse decides."""

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.loaded.parser.labels.relations)

    def _parse(self, docs: Sequence[Doc], n_best: int) -> tuple[DocBatch, Parses]:
        starts = self._encoded_starts(sentences := to_batch(docs))
        sentences, reading = self._read(sentences, starts)
        if starts is None:
            windows = reading.encode()
        else:
            tensor, places = _tensor(docs), reading.words.places
            windows = ((window, tensor[places[window.words]]) for window in reading.windows)
        parts = [reading.parser.parse(vectors, window, n_best) for window, vectors in windows]
        return sentences, reading.parses(parts, n_best)

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, tuple[Array, Hints]]:
        sentences, parses = self._parse(docs, 1)
        tokens = sentences.batch.tokens
        is_taggers = tokens["pos"] == universal_tags(tokens["tag"], tokens["dep"])
        tokens["head"], tokens["dep"] = parses.best
        universal = universal_tags(tokens["tag"], tokens["dep"])
        tokens["pos"] = np.where(is_taggers, universal, tokens["pos"])
        return sentences, (tokens, parses.hints)

    def set_annotations(self, sentences: DocBatch, parsed: tuple[Array, Hints]) -> None:
        set_columns(sentences, parsed[0], ["pos", "head", "dep"])
        handover.leave(sentences, parsed[1])

    def n_best(self, sentences: DocBatch, n: int) -> Parses:
        return self._parse(sentences.docs, n)[1]

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        def has_sentences(doc: Doc) -> bool:
            return doc.has_annotation("SENT_START")

        sentences = Scorer.score_spans(examples, "sents", has_annotation=has_sentences)
        return sentences | score_parses(examples)
