"""The `pad_parser` component."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example

from ..base import bundled
from ..base.archive import read_model
from ..base.errors import PadError
from ..base.files import Source
from ..dependencies.parser.model import Parser
from ..dependencies.sentence import Parse
from ..dependencies.tokens import Batch, encode
from .arrays import DocBatch, arc_columns, set_columns, to_batch, with_whitespace
from .base import Component
from .parse_records import drop_span_scores, read_parses


class PadParser(Component[Parser]):
    """Sets heads and labels from tags and sentence boundaries."""

    build = staticmethod(Parser.from_archive)

    def __init__(self, name: str, *, model: Source | None, beam: int) -> None:
        if not 1 <= beam <= 1024:
            raise PadError(f"beam is {beam}, but must be from 1 to 1024")
        self.beam = beam
        super().__init__(
            name, lambda: read_model(model or bundled.PARSER, Parser.from_archive), model=model
        )

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted({label for _, label in self.loaded.actions if label}))

    def prepare(self, parser: Parser) -> None:
        parser.n_best(encode([]), 1)

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, list[Parse]]:
        sentences = to_batch(docs)
        # After our own `tok2vec`, the sentences are those that it found.
        if records := read_parses(sentences):
            given = sentences.batch.tokens["sent_start"]
            sentences = sentences.split(np.where(given, given == 1, records.rows["is_start"]))
        return sentences, [parses[0] for parses in self.n_best(sentences, self.beam)]

    def n_best(self, sentences: DocBatch, beam: int) -> list[list[Parse]]:
        """Return each sentence's parses, best first. Whitespace depends on the word before it."""
        tokens, bounds, strings = sentences.batch
        is_word = tokens["is_space"] == 0
        words, word_bounds = tokens[is_word], np.append(0, np.cumsum(is_word))[bounds]
        words["tag"] = np.where(words["tag"], words["tag"], words["pos"])
        for i in np.flatnonzero(words["tag"] == 0)[:1]:
            raise PadError(
                f"The token {strings[int(words['orth'][i])]!r} has no tag. Put a tagger before "
                f"'{self.name}' in the pipeline."
            )
        found = self.loaded.n_best(Batch(words, word_bounds, strings), beam)
        for i in np.flatnonzero(np.diff(word_bounds) < np.diff(bounds)):
            found[i] = [
                with_whitespace(parse, is_word[bounds[i] : bounds[i + 1]]) for parse in found[i]
            ]
        return found

    def write(self, sentences: DocBatch, parses: list[Parse]) -> None:
        tokens = sentences.batch.tokens
        tokens["head"], tokens["dep"] = arc_columns(parses)
        self.add_labels(sentences.batch.strings)
        set_columns(sentences, tokens, ["head", "dep"])
        for doc in sentences.docs:
            drop_span_scores(doc)

    def add_labels(self, strings: Any) -> None:
        for label in self.labels:
            strings.add(label)

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        return score_parses(examples)


def score_parses(examples: Iterable[Example]) -> dict[str, Any]:
    """Score heads and labels as spaCy scores its own parser's."""

    def label(token: Any, attribute: str) -> str:
        return token.dep_.lower()

    return Scorer.score_deps(examples, "dep", getter=label, ignore_labels=("punct",))
