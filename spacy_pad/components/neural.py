"""The `pad_neural` component: tags and heads from a neural parser."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from ..base import bundled
from ..base.archive import read_model
from ..base.errors import PadError
from ..base.files import Source
from ..converters.hints import Hints
from ..dependencies.tokens import Batch
from ..dependencies.universal import universal_tags
from ..neural.parser import NeuralParser
from ..neural.pretrained.encoder import Options
from . import handover
from .arrays import DocBatch, set_columns, to_batch
from .base import Component
from .pad_parser import score_parses
from .reading import Parses, Reading, tag_column


class Parsed(NamedTuple):
    """A batch as the neural parser has it."""

    batch: Batch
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
        reading = Reading(parser, sentences.batch)
        tags, parts = [], []
        for window, vectors in reading.encode():
            tags.append(parser.tag(vectors))
            parts.append(parser.parse(vectors, window))
        parses, tokens = reading.parses(parts), sentences.batch.tokens.copy()
        tokens["tag"], tokens["head"], tokens["dep"] = (
            tag_column(parser, sentences.batch, tags),
            *parses.best,
        )
        tokens["pos"] = universal_tags(tokens["tag"], tokens["dep"])
        return sentences, Parsed(sentences.batch._replace(tokens=tokens), parses.hints)

    def set_annotations(self, sentences: DocBatch, parsed: Parsed) -> None:
        set_columns(sentences, parsed.batch.tokens, ["tag", "pos", "head", "dep"])
        handover.leave(sentences, parsed.hints)

    def n_best(self, sentences: DocBatch, n: int) -> Parses:
        reading = Reading(self.loaded, sentences.batch)
        return reading.parses(
            [self.loaded.parse(v, window, n) for window, v in reading.encode()], n
        )

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        return Scorer.score_token_attr(examples, "tag") | score_parses(examples)
