"""A neural parser for Docs: it maps tokens to the words that the parser reads, and back."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.lang.lex_attrs import is_punct

from ..base.archive import Archive, unpack_model
from ..base.bounds import lengths_of
from ..base.errors import PadError
from ..base.jit import Array, int64
from ..converters.parser_scores import ARCS, ParserScores
from ..dependencies.tokens import Batch, key_of, keys_of
from ..neural.parser import NeuralParse, NeuralParser
from .arrays import DocBatch, to_batch
from .parse_records import ROW, ParseRecords, ParserId, read_parses, split_spans
from .senter import Senter
from .text.code import STAND_IN_TAG
from .text.words import Words, find_words, nearest_words

WHITESPACE_TAG, ASIDE_TAG = "_SP", "NFP"
_WHITESPACE_LABEL, _ASIDE_LABEL = "dep", "punct"
# Where a parser's file may hold a senter: in format 1, and since.
SENTER_BLOBS = frozenset({"senter", "senter.zip"})


class TokenParse(NamedTuple):
    """A NeuralParse for all tokens, in the columns that spaCy stores."""

    tags: Array  # [token]
    heads: Array  # [rank, token]: offsets
    labels: Array  # [rank, token]
    scores: Array  # [rank, sentence]: -inf where the sentence has no more parses
    parser_scores: ParserScores


class DocParser:
    """A parser, and perhaps a senter. Without one, Docs must have their sentence boundaries."""

    def __init__(self, archive: Archive) -> None:
        self.parser, self.senter = NeuralParser.from_archive(archive), _read_senter(archive)
        self.id = ParserId(digest_of(archive), " ".join(self.parser.labels.phrases))
        tags, relations = self.parser.labels.tags, self.parser.relations
        self._tag_keys, self._relation_keys = keys_of(tags), keys_of(relations)
        labels = *tags, *relations, WHITESPACE_TAG, ASIDE_TAG, _ASIDE_LABEL
        self._labels = {key_of(label): label for label in labels}
        self._tag_numbers = {key_of(tag): i for i, tag in enumerate(tags, 1)}

    def add_labels(self, batch: Batch) -> None:
        """Add the tags and labels that we gave a batch to its vocabulary, which may lack them."""
        keys = {*batch.tokens["tag"].tolist(), *batch.tokens["dep"].tolist()}
        for key in keys & self._labels.keys():
            if key not in batch.strings:
                batch.strings.add(self._labels[key])

    def to_archive(self) -> Archive:
        archive = self.parser.to_archive()
        return with_senter(archive, self.senter) if self.senter else archive

    def parse(self, docs: DocBatch) -> ParseRecords:
        """Parse Docs, or return the records in them if this parser made those from this input.

        `docs` need only be from `read_annotations`.
        """
        stored = read_parses(docs)
        given = given_tags(docs.batch, stored)
        if (
            stored
            and set(stored.parsers) == {self.id}
            and stored.rows["given_tag"].tobytes() == given.tobytes()
            and stored.rows["given_start"].tolist() == docs.batch.tokens["sent_start"].tolist()
        ):
            return stored
        return self.parse_anew(to_batch(docs.docs), stored)

    def parse_anew(
        self, docs: DocBatch, stored: ParseRecords | None, tensor: Array | None = None
    ) -> ParseRecords:
        """Parse Docs. `tensor` [token, width], if it is given, gets the words' vectors."""
        tokens, given = docs.batch.tokens, given_tags(docs.batch, stored)
        words = find_words(docs.batch, self.parser.config.sets_aside)
        batch = self._in_sentences(docs, words).batch
        parse = self.parse_sentences(batch, given, words=words, tensor=tensor)
        rows = np.zeros(len(tokens), ROW)
        rows["orth"], rows["idx"] = tokens["orth"], tokens["idx"]
        rows["given_tag"], rows["given_start"] = given, tokens["sent_start"]
        rows["tag"], rows["head"], rows["dep"] = parse.tags, parse.heads[0], parse.labels[0]
        rows["arcs"] = parse.parser_scores.arcs
        rows["is_start"][batch.bounds[:-1]] = True
        if stored:
            rows["written_tag"] = tokens["tag"] * (given == 0)
        if self.parser.reads_tags and np.count_nonzero(given):
            rows["unknown_tag"] = given * (given != parse.tags)
        if self.parser.config.sets_aside:
            if len(words.places) < len(tokens):
                rows["is_aside"] = _is_aside(batch, words)
            marks = [len(spelling) == 1 and is_punct(spelling) for spelling in words.spellings]
            rows["is_punct"][words.places] = np.array(marks, bool)[words.rows]
        spans = split_spans(docs, parse.parser_scores.spans)
        return ParseRecords(rows, spans, [self.id] * len(spans))

    def _in_sentences(self, docs: DocBatch, words: Words) -> DocBatch:
        if self.senter:
            if self.senter.sets_aside != self.parser.config.sets_aside:
                words = find_words(docs.batch, self.senter.sets_aside)
            return docs.split(self.senter.starts(docs, words))
        for doc in docs.docs:
            if len(doc) > 1 and not doc.has_annotation("SENT_START"):
                raise PadError(
                    f"The Doc {doc[:8].text!r} has no sentence boundaries. Put a component that "
                    "sets them, such as 'sentencizer', before the neural parser in the pipeline."
                )
        return docs

    def parse_sentences(
        self,
        batch: Batch,
        given: Array,
        n_best: int = 1,
        words: Words | None = None,
        tensor: Array | None = None,
    ) -> TokenParse:
        """Parse a batch's sentences. `given` has each token's given tag, or 0."""
        words = words or find_words(batch, self.parser.config.sets_aside)
        places, numbers = words.places, np.zeros(len(words.places), int64)
        if self.parser.reads_tags and np.count_nonzero(given):
            numbers[:] = [self._tag_numbers.get(key, 0) for key in given[places].tolist()]
        if words.code:
            code = places.searchsorted(words.code)
            numbers[code[numbers[code] == 0]] = self._tag_numbers.get(key_of(STAND_IN_TAG), 0)

        def keep_vectors(window: slice, vectors: Array) -> None:
            if tensor is not None:
                tensor[places[window]] = vectors

        bounds = words.before(batch.bounds)
        parse = self.parser.parse(words.texts, numbers, bounds, n_best, keep_vectors)
        tags, relations = self._tag_keys[parse.tags], self._relation_keys.take(parse.relations)
        parse = parse._replace(tags=tags, relations=relations)
        if len(places) < len(batch.tokens):
            parse = _for_all_tokens(parse, batch, words)
        return TokenParse(
            parse.tags,
            parse.heads - np.arange(len(batch.tokens)),
            parse.relations,
            np.add.reduceat(parse.scores, batch.bounds[:-1], axis=1),
            ParserScores(self.parser.labels.phrases, parse.spans, parse.arcs),
        )


def given_tags(batch: Batch, stored: ParseRecords | None) -> Array:
    """Return each token's tag, or 0 if it has none or one that our own components wrote."""
    tags = batch.tokens["tag"]
    return tags * (tags != stored.rows["written_tag"]) if stored else tags.copy()


def digest_of(archive: Archive) -> str:
    digest = hashlib.sha256(repr(archive.meta).encode())
    for blob in archive.blobs.values():
        digest.update(blob)
    return digest.hexdigest()[:16]


def with_senter(archive: Archive, senter: Senter) -> Archive:
    return Archive(archive.meta, {**archive.blobs, "senter.zip": senter.to_archive().to_bytes()})


def _read_senter(archive: Archive) -> Senter | None:
    if "senter" in archive.blobs:  # as format 1 holds it
        meta = {"kind": "senter", "unit": archive.meta["senter_unit"]}
        return Senter.from_archive(Archive(meta, {"weights": archive.blobs["senter"]}).upgraded())
    data = archive.blobs.get("senter.zip")
    return unpack_model(data, Senter.from_archive, "of its senter") if data else None


def _is_aside(batch: Batch, words: Words) -> Array:
    is_aside = batch.tokens["is_space"] == 0
    is_aside[words.places] = False
    return is_aside


def _for_all_tokens(parse: NeuralParse, batch: Batch, words: Words) -> NeuralParse:
    """Add the whitespace and the tokens that were set aside to a parse of the words."""
    places, is_aside, n_tokens = words.places, _is_aside(batch, words), len(batch.tokens)

    def widened(column: Array, fillers: Sequence[str]) -> Array:
        whole = np.empty((*column.shape[:-1], n_tokens), np.uint64)
        whole[:] = keys_of(fillers)[is_aside.view(np.int8)]
        whole[..., places] = column
        return whole

    heads = _attach_others(places[parse.heads], places, is_aside, batch.bounds)
    labels = widened(parse.relations, (_WHITESPACE_LABEL, _ASIDE_LABEL))
    labels[(heads == np.arange(n_tokens)) & is_aside] = key_of("ROOT")
    scores, arcs, spans = np.zeros(heads.shape, np.float32), np.zeros(n_tokens, ARCS), parse.spans
    offsets = parse.arcs["offsets"]
    offsets[:] = places[np.arange(len(places))[:, None] + offsets] - places[:, None]
    arcs["probability"] = 1
    scores[:, places], arcs[places] = parse.scores, parse.arcs
    first, last = places[spans["first"]], places[spans["first"] + spans["reach"]]
    spans["first"], spans["reach"] = first, last - first
    tags = widened(parse.tags, (WHITESPACE_TAG, ASIDE_TAG))
    return NeuralParse(tags, heads, labels, scores, arcs, spans)


def _attach_others(word_heads: Array, places: Array, is_aside: Array, bounds: Array) -> Array:
    """Return heads [rank, token] in which a token that is no word depends on the word before it.

    What opens a sentence depends on the root instead, so that it is in no noun chunk. So does what
    is set aside after the last word, as final punctuation does.
    """
    numbers, is_word = np.arange(len(is_aside)), np.zeros(len(is_aside), bool)
    is_word[places] = True
    nearest = nearest_words(is_word, bounds)
    sentences = np.arange(len(bounds) - 1).repeat(lengths_of(bounds))
    is_last = nearest == nearest[bounds[1:] - 1][sentences]
    follows_aside = np.maximum.accumulate(np.where(is_aside, numbers, -1)) > nearest
    outer = np.flatnonzero((nearest > numbers) | (is_last & follows_aside))
    heads = np.tile(nearest, (len(word_heads), 1))
    heads[:, places] = word_heads
    for own in heads:
        own[outer] = np.flatnonzero(own == numbers)[sentences[outer]]
    return heads
