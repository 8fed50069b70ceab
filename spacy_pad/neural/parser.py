"""A trained neural parser: parsing with it, saving it and loading it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..base.archive import Archive, require
from ..base.errors import ModelError
from ..base.jit import Array
from ..converters.hints import HINT, LEAST_LOG_ODDS
from ..dependencies.sentence import ROOT
from .eisner import best_tree
from .heads import Heads
from .labels import MAX_DISTANCE, Labels
from .pretrained.encoder import Options, PretrainedEncoder

KIND = "neural"
# What the heads pay for ruling out a phrase, for each unit of its log-odds. Tuned on MASC dev.
PHRASE_COST = 1.0

# Where to cut a sentence that is too long for the encoder: after these, the later the better.
_BREAKS = {",": 1, "--": 2, ":": 2, ";": 3, ".": 3, "?": 3, "!": 3}


class Analysis(NamedTuple):
    tags: list[str]
    heads: list[int]
    relations: list[str]
    sureness: list[float]  # the probability of each word's head
    hints: Array  # the likely phrases, as HINT rows that count words


class NeuralParser:
    """It does not know its encoder, beyond `size`, `max_size`, `width` and a call."""

    def __init__(
        self, labels: Labels, encoder: dict[str, Any], weights: Mapping[str, Array]
    ) -> None:
        """`encoder` describes it, and the weights' names begin with "encoder." or "heads."."""
        self.labels, self._facts, self._weights = labels, encoder, weights
        self.heads = Heads(_named("heads.", weights))
        self.encoder = PretrainedEncoder(encoder, _named("encoder.", weights))

    def prepare(self, options: Options) -> None:
        self.encoder.prepare(options)
        best_tree(np.zeros((1, 1)))

    def analyze(self, sentences: Sequence[Sequence[str]]) -> list[Analysis]:
        """The words must be `cleaned`. No sentence's analysis depends on the others."""
        cut = [list(self._parts(words)) for words in sentences]
        parts = [part for parts in cut for part in parts]
        found = {i: self._decode(vectors) for i, vectors in self.encoder(parts)}
        edges = [0, *accumulate(map(len, cut))]
        return [_joined([found[i] for i in range(a, b)]) for a, b in zip(edges, edges[1:])]

    def _parts(self, words: Sequence[str]) -> Iterator[Sequence[str]]:
        start = 0
        while start < len(words):
            end, room = start, self.encoder.max_size
            while end < len(words) and (room := room - self.encoder.size(words[end])) >= 0:
                end += 1
            if end < len(words):
                later_half = range((start + end) // 2, end)
                end = 1 + max(later_half, key=lambda i: (_BREAKS.get(words[i], 0), i))
            yield words[start:end]
            start = end

    def _decode(self, words: Array) -> Analysis:
        arcs, phrases = self.heads.arcs(words), self.heads.phrases(words)
        heads = best_tree(arcs, PHRASE_COST * np.maximum(phrases.max(axis=2), 0))
        places = np.arange(len(words))
        relations = self.heads.relations(words, heads)
        if "ROOT" in self.labels.relations:  # spaCy keeps this label for roots
            relations[:, self.labels.relations.index("ROOT")] = -np.inf
        first, last, label = likely = np.nonzero(phrases > LEAST_LOG_ODDS)
        return Analysis(
            [self.labels.tags[i] for i in self.heads.tags(words).argmax(axis=1)],
            np.where(heads == places, ROOT, heads).tolist(),
            [self.labels.relations[i] for i in relations.argmax(axis=1)],
            np.exp(arcs[places, heads]).tolist(),
            np.rec.fromarrays([first, last - first, label, phrases[likely]], HINT),
        )

    def to_archive(self) -> Archive:
        shapes = {name: list(array.shape) for name, array in self._weights.items()}
        meta = {"kind": KIND, **self.labels._asdict(), "encoder": self._facts, "shapes": shapes}
        blobs = {name: array.astype("<f2").tobytes() for name, array in self._weights.items()}
        return Archive(meta, blobs)

    @classmethod
    def from_archive(cls, archive: Archive) -> "NeuralParser":
        if archive.meta["kind"] != KIND:
            raise ModelError(f"it holds a {archive.meta['kind']} model, not a neural parser")
        weights = {
            name: archive.array(name, "<f2").reshape(shape)
            for name, shape in dict(archive.meta["shapes"]).items()
        }
        require(all(np.isfinite(array).all() for array in weights.values()), "weights")
        labels = Labels._make(map(archive.strings, Labels._fields))
        parser = cls(labels, dict(archive.meta["encoder"]), weights)
        heads, words = parser.heads, np.zeros((MAX_DISTANCE + 1, parser.encoder.width), np.float32)
        tried = heads.tags(words), heads.relations(words, heads.arcs(words).argmax(axis=1))
        sizes = [scores.shape[-1] for scores in (*tried, heads.phrases(words))]
        require(sizes == list(map(len, labels)), "labels")
        return parser


def _named(prefix: str, weights: Mapping[str, Array]) -> dict[str, Array]:
    return {name.removeprefix(prefix): weights[name] for name in weights if name.startswith(prefix)}


def _joined(parts: list[Analysis]) -> Analysis:
    """One tree of a sentence's parts: the root of the first governs those of the others."""
    whole, hints, root = Analysis([], [], [], [], None), [np.empty(0, HINT)], ROOT
    for tags, heads, relations, sureness, own in parts:
        shift, top = len(whole.tags), heads.index(ROOT)
        relations[top] = "ROOT" if root == ROOT else "dep"
        whole.tags.extend(tags)
        whole.heads.extend(root if head == ROOT else head + shift for head in heads)
        whole.relations.extend(relations)
        whole.sureness.extend(sureness)
        own["first"] += shift
        hints.append(own)
        root = top if root == ROOT else root
    return whole._replace(hints=np.concatenate(hints))
