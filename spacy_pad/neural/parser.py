"""A trained neural parser: parsing with it, saving it and loading it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..base.archive import Archive, require
from ..base.bounds import lengths_of
from ..base.errors import ModelError
from ..base.jit import Array, int64
from ..converters.hints import HINT
from .eisner import best_trees
from .heads import Heads
from .labels import MAX_DISTANCE, Labels
from .pretrained.encoder import Options, PretrainedEncoder
from .products import rounded
from .recurrent.encoder import RecurrentEncoder
from .recurrent.words import FAMILY

KIND = "neural"
# What the heads pay for ruling out a phrase, for each unit of its log-odds. Tuned on MASC dev.
PHRASE_COST = 1.0
# About this many words are worked on at a time, which bounds the memory.
WINDOW = 2048

# Where to cut a sentence that is too long for the encoder: after these, the later the better.
_BREAKS = {",": 1, "--": 2, ":": 2, ";": 3, ".": 3, "?": 3, "!": 3}


class Encoder(Protocol):
    width: int
    max_size: int

    def prepare(self, options: Options) -> None: ...

    def sizes(self, words: Sequence[str]) -> Iterable[int]:
        """How much of `max_size` each word takes."""

    def __call__(self, words: Sequence[str], bounds: Array) -> Array:
        """[word, width], for the sentences `words[bounds[i] : bounds[i + 1]]`."""


class Window(NamedTuple):
    """Some of a batch's words: sentences, or parts of long ones, that begin at `bounds`."""

    words: slice
    bounds: Array  # counted from the window's first word


class Analysis(NamedTuple):
    """Of a batch's words. Ranks are those of each sentence's parses, and a root heads itself."""

    heads: Array  # [rank, word]
    relations: Array  # [rank, word]: numbers of labels
    scores: Array  # [rank, word]: a sentence's sum is its parse's score, or -inf if there is none
    sureness: Array  # [word]: the probability of its best head
    hints: Array  # the likely phrases, as HINT rows that count words


class NeuralParser:
    """Words must be `cleaned`. Nothing that it finds in one sentence depends on the others."""

    def __init__(
        self, labels: Labels, encoder: dict[str, Any], weights: Mapping[str, Array]
    ) -> None:
        """`encoder` describes it, and the weights' names begin with "encoder." or "heads."."""
        self.labels, self._facts, self._weights = labels, encoder, weights
        self.heads = Heads(_named("heads.", weights))
        kind = RecurrentEncoder if encoder["family"] == FAMILY else PretrainedEncoder
        self.encoder: Encoder = kind(encoder, _named("encoder.", weights))
        # Two labels that a treebank may lack are given by rule. spaCy keeps the first for roots.
        self.relations = list(dict.fromkeys([*labels.relations, "ROOT", "dep"]))

    def prepare(self, options: Options) -> None:
        self.encoder.prepare(options)

    def windows(self, words: Sequence[str], bounds: Array) -> list[Window]:
        """For the sentences `words[bounds[i] : bounds[i + 1]]`, which may be empty."""
        taken, starts = [0, *accumulate(self.encoder.sizes(words))], bounds.tolist()
        cuts = [cut for i, j in pairwise(starts) for cut in self._cuts(words, taken, i, j)]
        edges = np.array(sorted({*starts, *cuts}))
        firsts = [bisect_left(edges, i) for i in range(0, len(words), WINDOW)]
        return [
            Window(slice(edges[i], edges[j]), edges[i : j + 1] - edges[i])
            for i, j in pairwise([*firsts, len(edges) - 1])
            if i < j
        ]

    def _cuts(self, words: Sequence[str], taken: list[int], start: int, end: int) -> Iterator[int]:
        while taken[end] - taken[start] > self.encoder.max_size:
            furthest = bisect_right(taken, taken[start] + self.encoder.max_size) - 1
            later_half = range((start + furthest) // 2, furthest)
            start = 1 + max(later_half, key=lambda i: (_BREAKS.get(words[i], 0), i))
            yield start

    def encode(self, words: Sequence[str], window: Window) -> Array:
        """The window's vectors, as the other methods take them."""
        return rounded(self.encoder(words[window.words], window.bounds))

    def tag(self, vectors: Array) -> Array:
        return self.heads.tags(vectors).argmax(axis=1)

    def parse(self, vectors: Array, window: Window, n_best: int = 1) -> Analysis:
        """The parts of a long sentence stay apart until they are `joined`."""
        starts, lengths = window.bounds[:-1], lengths_of(window.bounds)
        arcs = self.heads.arcs(vectors, window.bounds)
        hints = self.heads.phrases(vectors, window.bounds)
        costs = hints[hints["log_odds"] > 0]
        costs["log_odds"] *= PHRASE_COST
        heads, totals = best_trees(arcs, window.bounds, costs, n_best)
        scores = np.zeros(heads.shape, np.float32)
        scores[:, starts] = totals
        sureness = np.exp(arcs[np.arange(len(arcs)), heads[0] - starts.repeat(lengths)])
        relations = np.array([self._label(vectors, own) for own in heads])
        hints["first"] += window.words.start
        return Analysis(heads + window.words.start, relations, scores, sureness, hints)

    def _label(self, vectors: Array, heads: Array) -> Array:
        scores, root = self.heads.relations(vectors, heads), self.relations.index("ROOT")
        scores[:, root : root + 1] = -np.inf
        return np.where(heads == np.arange(len(heads)), root, scores.argmax(axis=1))

    def joined(self, parts: Sequence[Analysis], bounds: Array, n_best: int = 1) -> Analysis:
        """One analysis of all windows. A sentence's first root governs those of its other parts."""
        if not parts:
            no_words = np.empty((n_best, 0), int64)
            return Analysis(no_words, no_words, no_words, np.empty(0), np.empty(0, HINT))
        whole = Analysis._make(map(np.hstack, zip(*parts))) if len(parts) > 1 else parts[0]
        for heads, relations in zip(whole.heads, whole.relations):
            (roots,) = (heads == np.arange(len(heads))).nonzero()
            sentences = bounds.searchsorted(roots, "right")
            heads[roots] = firsts = roots[sentences.searchsorted(sentences)]
            relations[roots[firsts != roots]] = self.relations.index("dep")
        return whole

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
        for name, array in weights.items():
            require(np.isfinite(array).all(), f"weights in {name}")
        labels = Labels._make(map(archive.strings, Labels._fields))
        sizes = [len(weights[f"heads.{name}.bias"]) for name in Labels._fields]
        require(sizes == list(map(len, labels)) and all(sizes), "labels")
        parser = cls(labels, dict(archive.meta["encoder"]), weights)
        # A trial shows whether the heads' shapes fit, and has the kernels ready before any fork.
        n = MAX_DISTANCE + 1
        vectors = np.zeros((n, parser.encoder.width), np.float32)
        parser.tag(vectors)
        parser.parse(vectors, Window(slice(0, n), np.array([0, n])))
        return parser


def _named(prefix: str, weights: Mapping[str, Array]) -> dict[str, Array]:
    return {name.removeprefix(prefix): weights[name] for name in weights if name.startswith(prefix)}
