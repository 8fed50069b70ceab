"""The `pad_neural` component: tags and heads from a neural parser."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc

from ..base import bundled
from ..base.archive import read_model
from ..base.errors import PadError
from ..base.files import Source
from ..base.jit import Array
from ..base.spelling import cleaned
from ..converters.hints import HINT, Hints
from ..dependencies.sentence import Parse
from ..dependencies.tokens import Batch, keys_of
from ..dependencies.universal import universal_tag
from ..neural.parser import NeuralParser
from ..neural.pretrained.encoder import Options
from . import handover
from .arrays import DocBatch, arc_columns, set_columns, to_batch, with_whitespace
from .base import Component

_WHITESPACE_TAG = "_SP"


class Parsed(NamedTuple):
    """A batch as the neural parser has it."""

    batch: Batch
    tags: list[str]
    hints: Hints


class PadNeural(Component[NeuralParser]):
    """Sets tags, heads and labels within the sentences that a Doc already has."""

    build = staticmethod(NeuralParser.from_archive)

    def __init__(self, name: str, *, model: Source, options: Options) -> None:
        self._options = options
        path = bundled.NEURAL.get(str(model), model)
        super().__init__(name, lambda: read_model(path, self.build), model=model)

    def prepare(self, parser: NeuralParser) -> None:
        parser.prepare(self._options)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.loaded.labels.relations)

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Parsed]:
        parser = self.loaded
        for doc in docs:
            if len(doc) > 1 and not doc.has_annotation("SENT_START"):
                raise PadError(
                    f"The Doc {doc[:8].text!r} has no sentence boundaries. Put a component that "
                    f"sets them, such as 'sentencizer', before '{self.name}' in the pipeline."
                )
        sentences = to_batch(docs)
        return sentences, _parse(parser, sentences.batch)

    def set_annotations(self, sentences: DocBatch, parsed: Parsed) -> None:
        set_columns(sentences, parsed.batch.tokens, ["tag", "pos", "head", "dep"])
        handover.leave(sentences, parsed.hints)


def _parse(parser: NeuralParser, batch: Batch) -> Parsed:
    tokens, bounds, strings = batch
    is_word = tokens["is_space"] == 0
    places = [start + np.flatnonzero(is_word[start:end]) for start, end in zip(bounds, bounds[1:])]
    analyses = parser.analyze(
        [[cleaned(strings[key]) for key in tokens["orth"][own].tolist()] for own in places]
    )
    tags: Any = np.full(len(tokens), _WHITESPACE_TAG, object)
    sureness: Array = np.ones(len(tokens), np.float32)
    parses, rows = [], [np.empty(0, HINT)]
    for start, end, own, analysis in zip(bounds, bounds[1:], places, analyses):
        tags[own], sureness[own] = analysis.tags, analysis.sureness
        parse = Parse(0.0, analysis.heads, analysis.relations)
        parses.append(with_whitespace(parse, is_word[start:end]))
        hints = analysis.hints
        first, last = own[hints["first"]], own[hints["first"] + hints["reach"]]
        hints["first"], hints["reach"] = first, last - first
        rows.append(hints)

    relations = [label for parse in parses for label in parse.labels]
    for label in {*tags, *relations}:
        strings.add(label)
    tokens = tokens.copy()
    tokens["tag"], tokens["pos"] = keys_of(tags), keys_of(map(universal_tag, tags, relations))
    tokens["head"], tokens["dep"] = arc_columns(parses)
    hints = Hints(parser.labels.phrases, np.concatenate(rows), sureness)
    return Parsed(Batch(tokens, bounds, strings), tags.tolist(), hints)
