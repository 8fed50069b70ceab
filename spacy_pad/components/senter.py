"""The `pad_senter` component: sentence boundaries from a text's layout and a linear model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from spacy.tokens import Doc

from ..base import bundled
from ..base.archive import Archive, read_model, require
from ..base.files import Source
from ..base.jit import Array
from ..base.logistic import Logistic
from .arrays import DocBatch, set_columns, to_batch
from .base import Component
from .text.gaps import GapFeatures
from .text.layout import follow_layout
from .text.words import Words, find_words

KIND = "senter"


@dataclass(frozen=True, eq=False)
class Senter:
    """A logistic model of the gaps between words. With `sets_aside`, it does not read markup."""

    model: Logistic
    features: GapFeatures
    sets_aside: bool
    language: str

    def __post_init__(self) -> None:
        self.features.prepare(self.model)

    def starts(self, docs: DocBatch, words: Words) -> Array:
        """Return whether each token starts a sentence. A Doc's own boundaries are kept."""
        tokens, edges = docs.batch.tokens, docs.token_bounds
        given = tokens["sent_start"]
        if (n_given := np.count_nonzero(given)) == len(tokens):
            return given == 1
        is_start, firsts = np.zeros(len(tokens), bool), words.before(edges)
        self.features.mark_starts(self.model, tokens, words, firsts, is_start)
        is_space, firsts = tokens["is_space"], firsts.tolist()
        for (doc, start, end), first, last in zip(docs.token_ranges(), firsts, firsts[1:]):
            is_one_line = last - first == end - start or not np.count_nonzero(is_space[start:end])
            if first < last and not (is_one_line and doc[0].is_alpha):
                places = words.places[first:last] - start
                offsets = tokens["idx"][words.places[first:last]]
                follow_layout(doc, places, offsets, is_one_line, is_start[start:end])
        for first, start, word, ends_sentence in words.intervals:
            if ends_sentence or is_start[word]:
                is_start[word] = False
                if n_given == 1 or not given[first : word + 1].any():
                    is_start[start] = True
                elif not (given[first:word] == 1).any():
                    is_start[word] = True
        return np.where(given, given == 1, is_start)

    def to_archive(self) -> Archive:
        meta = {
            "language": self.language,
            "unit": self.model.unit,
            "sets_aside": self.sets_aside,
            "follows_rules": self.features.follows_rules,
            "templates": self.features.templates,
        }
        arrays = {
            "weights": self.model.weights,
            "words": self.features.words,
            "classes": self.features.classes,
        }
        return Archive.of(KIND, meta, arrays)

    @classmethod
    def from_archive(cls, archive: Archive) -> "Senter":
        archive.expect(KIND, "a senter")
        meta = archive.meta
        require(isinstance(meta["language"], str), "language")
        features = GapFeatures(
            meta["templates"],
            archive.array("words", np.uint32),
            archive.array("classes", np.uint16),
            bool(meta["follows_rules"]),
        )
        model = Logistic.checked(archive.array("weights", np.int8), meta["unit"])
        return cls(model, features, bool(meta["sets_aside"]), meta["language"])


class PadSenter(Component[Senter]):
    """Sets sentence boundaries. A single line break counts as a space."""

    build = staticmethod(Senter.from_archive)

    def __init__(self, name: str, *, model: Source | None) -> None:
        super().__init__(name, lambda: read_model(model or bundled.SENTER, self.build), model=model)

    def prepare(self, model: Senter) -> None:
        """Do nothing: a senter loads its kernels when it is made."""

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Array]:
        sentences = to_batch(docs)
        words = find_words(sentences.batch, self.loaded.sets_aside)
        is_start = self.loaded.starts(sentences, words)
        return sentences, sentences.split(is_start).batch.bounds[:-1]

    def write(self, sentences: DocBatch, starts: Array) -> None:
        tokens = sentences.batch.tokens
        tokens["sent_start"] = -1
        tokens["sent_start"][starts] = 1
        set_columns(sentences, tokens, ["sent_start"])
