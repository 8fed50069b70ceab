"""The components that run a neural parser. Each is a thin layer over `DocParser`.

The first of them in a pipeline parses the Doc and keeps the result in it. The others reuse that
result for as long as it fits the Doc, and each writes only its own attributes.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words

from ..base import bundled
from ..base.archive import Archive, read_header, read_model
from ..base.errors import PadWarning
from ..base.files import Source
from ..base.jit import Array
from ..dependencies.universal import universal_tags
from ..neural.parser import read_config
from ..neural.pretrained.encoder import Options
from ..neural.recurrent.features import FAMILY
from .arrays import DocBatch, read_annotations, set_columns, to_batch
from .base import Component
from .doc_parser import ASIDE_TAG, SENTER_BLOBS, WHITESPACE_TAG, DocParser, digest_of, with_senter
from .pad_parser import score_parses
from .parse_records import ParseRecords, read_parses, write_parses
from .senter import Senter

# About this many tokens are annotated at a time, which bounds the memory.
_BATCH_TOKENS = 4096
_CPU = "CPUExecutionProvider"
# Every component's parser, by its `id`, for finished.py.
parsers_in_use: WeakValueDictionary[int, DocParser] = WeakValueDictionary()


class NeuralComponent(Component[DocParser]):
    _options = Options()

    def __init__(self, name: str, model: Source | None, default: str) -> None:
        self._source = source = str(model or default)
        load = partial(read_model, bundled.NEURAL.get(source, source), self.build)
        # A bundled model waits for its first use, since `spacy.load` may be about to replace it.
        super().__init__(name, load, is_deferred=source in bundled.NEURAL, model=model)

    def prepare(self, model: DocParser) -> None:
        model.parser.prepare(self._options)
        parsers_in_use[id(model)] = model
        if problem := unusable_options(model.parser.encoder_config, self._options):
            warnings.warn(problem, PadWarning, stacklevel=2)

    @property
    def language(self) -> str:
        return self.loaded.parser.config.language

    def _labels(self, kind: str) -> tuple[str, ...]:
        if self.is_deferred:
            return tuple(read_header(bundled.NEURAL[self._source]).strings(kind))
        return tuple(getattr(self.loaded.parser.labels, kind))

    def annotate(self, docs: Sequence[Doc]) -> None:
        for some in minibatch_by_words(docs, _BATCH_TOKENS, 0) if len(docs) > 1 else [docs]:
            super().annotate(some)

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Any]:
        batch = read_annotations(docs)
        return batch, self.loaded.parse(batch)

    def _write_columns(self, docs: DocBatch, records: ParseRecords, columns: list[str]) -> None:
        self.loaded.add_labels(docs.batch)
        set_columns(docs, docs.batch.tokens, columns)
        write_parses(docs, records)


def unusable_options(encoder_config: Mapping[str, Any], options: Options) -> str | None:
    """Describe the first option that a parser with this encoder cannot obey, if there is one."""
    if encoder_config["family"] != FAMILY:
        return None
    is_unusable = {
        "encoder": options.encoder is not None,
        "providers": list(options.providers or [_CPU]) != [_CPU],
        "threads": options.threads not in (None, 1),
    }
    for name in filter(is_unusable.get, is_unusable):
        return (
            f"The setting {name}={getattr(options, name)!r} is for a parser on a pretrained "
            "encoder, such as 'large'. This parser needs no encoder files, and runs on one thread "
            "of the CPU. To use more cores, use more processes."
        )
    return None


class PadNeural(NeuralComponent):
    """Sets tags, heads and labels within the sentences that a Doc already has."""

    def __init__(self, name: str, *, model: Source, options: Options) -> None:
        self._options = options
        super().__init__(name, model, "large")

    @staticmethod
    def build(archive: Archive) -> DocParser:
        blobs = {name: blob for name, blob in archive.blobs.items() if name not in SENTER_BLOBS}
        return DocParser(Archive(archive.meta, blobs))

    @property
    def labels(self) -> tuple[str, ...]:
        return self._labels("relations")

    def write(self, docs: DocBatch, records: ParseRecords) -> None:
        _overwrite_tokens(docs.batch.tokens, records.rows)
        self._write_columns(docs, records, ["tag", "pos", "head", "dep"])

    def parse_privately(self, docs: DocBatch) -> ParseRecords:
        """Parse without the Docs' tags, and write the result to the batch's tokens alone."""
        docs.batch.tokens["tag"] = 0
        records = self.loaded.parse_anew(docs, None)
        _overwrite_tokens(docs.batch.tokens, records.rows)
        self.loaded.add_labels(docs.batch)
        self.check_language(docs.docs[0])
        return records

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        return _score_tags(examples) | _score_sentences(examples) | score_parses(examples)


# The stages of a pipeline each have the whole model, so that each works alone. Equal models are
# built only once, and are never changed.
_stage_models: WeakValueDictionary[str, DocParser] = WeakValueDictionary()


class Stage(NeuralComponent):
    """A component of the default pipeline. Its model includes a senter."""

    def __init__(self, name: str, *, model: Source | None) -> None:
        super().__init__(name, model, bundled.DEFAULT)

    @staticmethod
    def build(archive: Archive) -> DocParser:
        key = digest_of(archive)
        if not (model := _stage_models.get(key)):
            if read_config(archive).language == "en" and not archive.blobs.keys() & SENTER_BLOBS:
                archive = with_senter(archive, read_model(bundled.SENTER, Senter.from_archive))
            model = _stage_models[key] = DocParser(archive)
        return model


class PadTok2Vec(Stage):
    """Sets `doc.tensor`. Tokens that the parser does not read have zeros in it."""

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, tuple[ParseRecords, Array]]:
        model, batch = self.loaded, to_batch(docs)
        tensor = np.zeros((len(batch.batch.tokens), model.parser.encoder.width), np.float32)
        return batch, (model.parse_anew(batch, read_parses(batch), tensor), tensor)

    def write(self, docs: DocBatch, prediction: tuple[ParseRecords, Array]) -> None:
        records, tensor = prediction
        for doc, start, end in docs.token_ranges():
            doc.tensor = tensor if len(docs.docs) == 1 else tensor[start:end].copy()
        write_parses(docs, records)


class PadTagger(Stage):
    """Sets `tag_` and `pos_`, except where they were given."""

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self._labels("tags"), WHITESPACE_TAG, ASIDE_TAG]))

    def write(self, docs: DocBatch, records: ParseRecords) -> None:
        _update_tokens(docs.batch.tokens, records.rows, records.rows["given_tag"] == 0)
        self._write_columns(docs, records, ["tag", "pos"])

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        return _score_tags(examples)


class PadHeads(Stage):
    """Sets sentences, heads and labels. It also updates the tagger's tags to fit the parse."""

    @property
    def labels(self) -> tuple[str, ...]:
        return self._labels("relations")

    def write(self, docs: DocBatch, records: ParseRecords) -> None:
        tokens, rows = docs.batch.tokens, records.rows
        is_ours = (tokens["tag"] != 0) & (rows["given_tag"] == 0)
        _update_tokens(tokens, rows, is_ours, "head", "dep")
        self._write_columns(docs, records, ["tag", "pos", "head", "dep"])

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        return _score_sentences(examples) | score_parses(examples)


def _overwrite_tokens(tokens: Array, rows: Array) -> None:
    tokens["pos"] = 0
    _update_tokens(tokens, rows, rows["tag"] != rows["given_tag"], "head", "dep")


def _update_tokens(tokens: Array, rows: Array, gets_tag: Array, *columns: str) -> None:
    """Copy tags where `gets_tag` says, and other columns. `pos` follows, unless it was given."""
    tags, pos, labels, new_tags = tokens["tag"], tokens["pos"], tokens["dep"], rows["tag"]
    is_derived = np.logical_not(pos)
    if np.count_nonzero(pos):
        is_derived |= pos == universal_tags(tags, labels)
    np.copyto(tags, new_tags, where=gets_tag)
    rows["written_tag"] = np.where(gets_tag, new_tags, 0)
    for name in columns:
        tokens[name] = rows[name]
    np.copyto(pos, universal_tags(tags, labels), where=is_derived)


def _score_tags(examples: Iterable[Example]) -> dict[str, Any]:
    return Scorer.score_token_attr(examples, "tag") | Scorer.score_token_attr(examples, "pos")


def _score_sentences(examples: Iterable[Example]) -> dict[str, Any]:
    def has_sentences(doc: Doc) -> bool:
        return doc.has_annotation("SENT_START")

    return Scorer.score_spans(examples, "sents", has_annotation=has_sentences)
