"""A trained neural parser: parsing words with it, saving it and loading it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..base.archive import Archive, require
from ..base.bounds import lengths_of
from ..base.jit import Array, int64
from ..converters.parser_scores import ARCS, SPAN
from .eisner import best_trees
from .labels import Labels
from .matmul import Rows, quantize
from .pretrained.encoder import Options, PretrainedEncoder
from .recurrent.encoder import RecurrentEncoder
from .recurrent.features import FAMILY
from .scorers import Scorers
from .tagging import TagFit, fitting_tags

KIND = "neural"

# A sentence that is too long for the encoder is cut after the last of the highest of these.
_BREAKS = {",": 1, "--": 2, ":": 2, ";": 3, ".": 3, "?": 3, "!": 3}


class ParserConfig(NamedTuple):
    """What a parser's results depend on besides its weights. New models get these defaults."""

    language: str = "en"
    sets_aside: bool = True  # whether emoji, markup and the like are hidden from it
    lowers_capitals: bool = True  # whether a sentence in capitals is read in lower case
    kept_capitals: str = "I"  # the words that keep their capitals then, separated by spaces
    phrase_cost: float = 1.0  # of heads that rule out a phrase, for each unit of its log-odds
    least_log_odds: float = -6.0  # less likely phrases are not listed


class Encoder(Protocol):
    width: int
    max_size: int  # of a sentence, in the unit of `sizes`
    window: int  # about this many words are parsed at a time, which bounds the memory

    def prepare(self, options: Options) -> None: ...

    def sizes(self, words: Sequence[str]) -> Iterable[int]:
        """Return how much of `max_size` each word takes."""

    def __call__(self, words: Sequence[str], tags: Array, bounds: Array) -> Array:
        """Return vectors [word, width]. The arguments are those of `NeuralParser.parse`."""


class NeuralParse(NamedTuple):
    """The analysis of a batch of words. Ranks count each sentence's parses, the best first."""

    tags: Array  # [word]: numbers of tags
    heads: Array  # [rank, word]: numbers of words; a root is its own head
    relations: Array  # [rank, word]: numbers in `NeuralParser.relations`
    scores: Array  # [rank, word]: a sentence's sum is its parse's score, or -inf if there is none
    arcs: Array  # [word]: ARCS rows
    spans: Array  # the likely phrases, as SPAN rows


class NeuralParser:
    """A tagger, dependency parser and span scorer on one encoder. It knows nothing of spaCy."""

    def __init__(
        self,
        labels: Labels,
        config: ParserConfig,
        encoder_config: dict[str, Any],
        weights: Mapping[str, Array],
    ) -> None:
        """The weights' names begin with "encoder.", "heads." for the scorers, or "fit."."""
        self.labels, self.config = labels, config
        self.encoder_config, self.weights = encoder_config, weights
        kind = RecurrentEncoder if encoder_config["family"] == FAMILY else PretrainedEncoder
        self.encoder: Encoder = kind(encoder_config, _with_prefix("encoder.", weights))
        self.scorers = Scorers(_with_prefix("heads.", weights), labels, self.encoder.width)
        self.reads_tags = "encoder.tags" in weights
        require(len(weights.get("encoder.tags", labels.tags)) == len(labels.tags), "labels")
        # A treebank may lack these two labels, which are given by rule.
        self.relations = list(dict.fromkeys([*labels.relations, "ROOT", "dep"]))
        self._root = self.relations.index("ROOT")
        self._fit = TagFit(
            self._read_fit("phrases", labels.phrases), self._read_fit("relations", self.relations)
        )

    def _read_fit(self, name: str, contexts: Sequence[str]) -> Array:
        """Read a table of `TagFit`. Every tag fits where the file has no row."""
        table = np.ones((len(contexts), len(self.labels.tags)), np.float32)
        stored = self.weights.get(f"fit.{name}", table)
        require(stored.shape[1:] == table.shape[1:] and (stored > 0).all(), "fit of tags")
        table[: len(stored)] = stored
        return table

    def prepare(self, options: Options) -> None:
        """Get the encoder ready, and compile or load the kernels, so that forks need not."""
        self.encoder.prepare(options)
        vectors = quantize(np.zeros((1, self.encoder.width), np.float32))
        self._decode(vectors, np.zeros(1, int64), np.arange(2), 1)

    def parse(
        self,
        words: Sequence[str],
        tags: Array,
        bounds: Array,
        n_best: int = 1,
        on_vectors: Callable[[slice, Array], None] | None = None,
    ) -> NeuralParse:
        """Parse the sentences `words[bounds[i] : bounds[i + 1]]`, each independently of the others.

        The words must be `cleaned`, and a sentence may be empty. `tags` is 0 for a word without a
        given tag, else the tag's number plus 1. `on_vectors` is called with slices of the words and
        the encoder's vectors for them.
        """
        if self.config.lowers_capitals:
            words = lower_capitals(words, bounds, self.config.kept_capitals.split())
        taken, starts = [0, *accumulate(self.encoder.sizes(words))], bounds.tolist()
        cuts = [cut for i, j in pairwise(starts) for cut in self._cuts(words, taken, i, j)]
        parts = []
        for window, edges in self._windows(sorted({*starts, *cuts})):
            vectors = self.encoder(words[window], tags[window], edges)
            if on_vectors:
                on_vectors(window, vectors)
            part = self._decode(quantize(vectors), tags[window], edges, n_best)
            if window.start:
                part.heads[:] += window.start
                part.spans["first"] += window.start
            parts.append(part)
        whole = parts[0] if len(parts) == 1 else _concatenate(parts, n_best)
        if cuts:
            self._join_roots(whole, bounds)
        return whole

    def _windows(self, edges: list[int]) -> Iterator[tuple[slice, Array]]:
        """Yield some of the words at a time, with the edges of their sentences or parts."""
        firsts = [bisect_left(edges, i) for i in range(0, edges[-1], self.encoder.window)]
        for i, j in pairwise([*firsts, len(edges) - 1]):
            if i < j:
                yield (
                    slice(edges[i], edges[j]),
                    np.array([at - edges[i] for at in edges[i : j + 1]]),
                )

    def _cuts(self, words: Sequence[str], taken: list[int], start: int, end: int) -> Iterator[int]:
        while taken[end] - taken[start] > self.encoder.max_size:
            furthest = bisect_right(taken, taken[start] + self.encoder.max_size) - 1
            later_half = range((start + furthest) // 2, furthest)
            start = 1 + max(later_half, key=lambda i: (_BREAKS.get(words[i], 0), i))
            yield start

    def _decode(self, vectors: Rows, given: Array, bounds: Array, n_best: int) -> NeuralParse:
        starts, lengths = bounds[:-1], lengths_of(bounds)
        longest, words = max(lengths.tolist()), np.arange(len(given))
        maps = self.scorers.maps(vectors, bounds)
        arc_scores, arcs = self.scorers.arcs(maps, bounds, longest)
        spans = self.scorers.spans(maps, bounds, longest, self.config.least_log_odds)
        heads, totals = best_trees(arc_scores, bounds, spans, self.config.phrase_cost, n_best)
        scores = np.zeros(heads.shape, np.float32)
        scores[:, starts] = totals
        arcs["probability"] = np.exp(arc_scores[words, heads[0] - starts.repeat(lengths)])
        relations = np.empty(heads.shape, int64)
        for rank in range(n_best):
            label_scores = self.scorers.relations(maps, heads[rank])
            label_scores[:, self._root : self._root + 1] = -np.inf
            label_scores.argmax(axis=1, out=relations[rank])
        relations[heads == words] = self._root
        tags = fitting_tags(self._fit, self.scorers.tags(vectors), relations[0], spans)
        if np.count_nonzero(given):
            tags = np.where(given, given - 1, tags)
        return NeuralParse(tags, heads, relations, scores, arcs, spans)

    def _join_roots(self, parse: NeuralParse, bounds: Array) -> None:
        """Where a sentence was cut, make its first root govern the roots of its other parts."""
        for heads, relations in zip(parse.heads, parse.relations):
            (roots,) = (relations == self._root).nonzero()
            sentences = bounds.searchsorted(roots, "right")
            heads[roots] = firsts = roots[sentences.searchsorted(sentences)]
            relations[roots[firsts != roots]] = self.relations.index("dep")

    def to_archive(self) -> Archive:
        meta = self.labels._asdict()
        meta |= {"config": self.config._asdict(), "encoder": self.encoder_config}
        meta["shapes"] = {name: list(array.shape) for name, array in self.weights.items()}
        halves = {name: array.astype("<f2") for name, array in self.weights.items()}
        return Archive.of(KIND, meta, halves)

    @classmethod
    def from_archive(cls, archive: Archive) -> "NeuralParser":
        config = read_config(archive)
        weights = {
            name: archive.array(name, "<f2").reshape(shape)
            for name, shape in dict(archive.meta["shapes"]).items()
        }
        for name, array in weights.items():
            require(np.isfinite(array).all(), f"weights in {name}")
        labels = Labels._make(map(archive.strings, Labels._fields))
        return cls(labels, config, dict(archive.meta["encoder"]), weights)


def read_config(archive: Archive) -> ParserConfig:
    archive.expect(KIND, "a neural parser")
    return archive.constants("config", ParserConfig(), optional={"kept_capitals": ""})


def _with_prefix(prefix: str, weights: Mapping[str, Array]) -> dict[str, Array]:
    return {name.removeprefix(prefix): weights[name] for name in weights if name.startswith(prefix)}


def lower_capitals(words: Sequence[str], bounds: Array, kept: list[str]) -> Sequence[str]:
    """Put sentences that are all in capitals in lower case, which encoders have seen far more of.

    One or two such words are likelier to be acronyms, and stay as they are.
    """
    lowered = list(words)
    for start, end in pairwise(bounds.tolist()):
        sentence = words[start:end]
        if "".join(sentence).isupper() and sum(map(str.isupper, sentence)) > 2:
            lowered[start:end] = [word if word in kept else word.lower() for word in sentence]
    return lowered


def _concatenate(parts: Sequence[NeuralParse], n_best: int) -> NeuralParse:
    no_words = np.empty((n_best, 0), int64)
    empty = no_words[0], no_words, no_words, no_words.astype(np.float32)
    columns = list(zip((*empty, np.empty(0, ARCS), np.empty(0, SPAN)), *parts))
    # numpy is slow to concatenate arrays of records, so these are joined as bytes.
    arcs, spans = (np.frombuffer(bytearray().join(own), own[0].dtype) for own in columns[4:])
    return NeuralParse._make([*map(np.hstack, columns[:4]), arcs, spans])
