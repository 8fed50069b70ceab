"""The interface that all converters share, and what training them has in common."""

import threading
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..base.archive import Archive
from ..base.bounds import bounds_of, lengths_of
from ..base.errors import PadError, PadWarning
from ..base.jit import Array
from ..dependencies.sentence import ROOT, Sentence
from ..dependencies.tokens import Batch, encode
from ..trees.scoring import Score, score
from ..trees.tree import UNKNOWN_LABEL, Bracket, Bracketing, Tree
from .constraints import Constraint
from .parser_scores import ParserScores
from .phrases import PHRASE, UNKNOWN, Conversion, finish_phrases
from .skeleton import MAX_DEPENDENTS, MAX_LENGTH, Skeleton

T = TypeVar("T")


class TrainingPair(NamedTuple):
    """A dependency parse and the gold tree of the same text, which may be split differently."""

    sentence: Sentence
    gold: Bracketing


class Input(NamedTuple):
    """A batch of parses, with whatever else is known about its sentences."""

    batch: Batch
    scores: ParserScores | None = None
    constraints: Sequence[Sequence[Constraint]] | None = None  # [sentence]

    def repeated(self, counts: Sequence[int]) -> "Input":
        """Return an input that has sentence i `counts[i]` times."""
        (tokens, bounds, strings), scores, constraints = self
        numbers = np.repeat(np.arange(len(counts)), counts)
        lengths = lengths_of(bounds)[numbers]
        edges = bounds_of(lengths.tolist())
        places = np.arange(edges[-1]) + (bounds[numbers] - edges[:-1]).repeat(lengths)
        return Input(
            Batch(tokens[places], edges, strings),
            scores and scores.repeated(bounds, numbers, places),
            constraints and [constraints[i] for i in numbers.tolist()],
        )


class NextBest(NamedTuple):
    """Parse i has the trees `bounds[i]` to `bounds[i + 1]`, which need not be distinct."""

    trees: Conversion
    bounds: Array
    losses: Array  # [tree]: how much lower its log-probability is than the best tree's


class Converter(ABC):
    """Dependency arrays in, labelled spans out. One converter may serve several threads."""

    method: str
    labels: list[str]  # of the phrases that it can make
    takes_constraints = False
    joins_code = False  # whether a code span that a tokenizer has split is read as one noun
    # After a neural parser: the weight of a tree's score beside the parser's score for its heads,
    # and the factor that turns their sum into a log-probability.
    tree_weight, candidate_weight = 0.0, 0.3

    def __init__(self) -> None:
        self._buffers = threading.local()

    @abstractmethod
    def convert(self, batch: Batch) -> Conversion:
        """Return a tree for every sentence of the batch."""

    @abstractmethod
    def to_archive(self) -> Archive: ...

    @classmethod
    @abstractmethod
    def from_archive(cls, archive: Archive) -> "Converter": ...

    @property
    def language(self) -> str:
        """spaCy's code for the language of its treebank, or "xx" if that is not known."""
        return "xx"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_archive, (self.to_archive(),)

    def usable(self, scores: ParserScores | None) -> ParserScores | None:
        """Drop the scores of a parser with other labels, which learned from another treebank."""
        return scores if scores and set(self.labels).issuperset(scores.labels) else None

    def decode(self, parses: Input) -> Conversion:
        """Convert with as much of the input as this converter can use."""
        return self.convert(parses.batch)

    def next_best(self, parses: Input, best: Conversion, count: int) -> Iterator[NextBest]:
        """Find trees near the `best` ones, up to `count` of each kind for each parse. PAD can."""
        return iter(())

    def confidences(
        self, batch: Batch, trees: Conversion, scores: ParserScores | None = None
    ) -> Array:
        """Return the probability that each phrase is right."""
        raise PadError(
            f"This model for the method {self.method} gives no confidence. The bundled one for pad "
            "does, as do those for pad that `spacy-pad train` makes now. Or leave `confidence` off."
        )

    def warm_up(self, confidence: bool = False) -> None:
        """Compile or load the kernels now, so that forked workers need not each do it."""
        batch = encode([Sentence(["a"], [""], [""], [ROOT], [""])])
        trees = self.convert(batch)
        if confidence:
            self.confidences(batch, trees)

    def set_pruning(self, *, rules: bool, sides: bool, beam: bool) -> None:  # noqa: B027
        """Switch PAD's kinds of pruning. Other converters have none."""

    def log_probability(self, tree: Tree) -> float:
        raise PadError(f"The method {self.method} gives trees no probability; pcfg does")

    def bracketings(self, sentences: Sequence[Sentence]) -> Iterator[Bracketing]:
        return bracketings(sentences, self.convert(encode(sentences)))

    def evaluate(self, examples: Sequence[TrainingPair]) -> Score:
        return evaluate(examples, self.convert(encode([sentence for sentence, _ in examples])))

    def _reused(self, make: Callable[[int], T], batch: Batch) -> T:
        """Return this thread's buffers, which are made anew only when a sentence outgrows them."""
        buffers: Any = self._buffers
        needed = min(max(lengths_of(batch.bounds).tolist(), default=1), MAX_LENGTH)
        if getattr(buffers, "length", 0) < needed:
            length = min(max(2 * needed, 256), MAX_LENGTH)
            buffers.value, buffers.length = make(length), length
        return buffers.value


def convert_each(
    batch: Batch, skeleton: Skeleton, convert: Callable[[Array], tuple[list[Bracket], float]]
) -> Conversion:
    """For converters written in Python: `convert` fills the skeleton and brackets its words."""
    labels = {UNKNOWN_LABEL: UNKNOWN}
    rows, scores = [np.empty(0, PHRASE)], []
    for tokens in map(batch.sentence, range(batch.size)):
        brackets, score = convert(tokens)
        numbered = [(labels.setdefault(label, len(labels)), *rest) for label, *rest in brackets]
        phrases = np.array(numbered or [(0, 0, 0, 0)], PHRASE)
        finish_phrases(tokens, skeleton, phrases, len(brackets))
        rows.append(phrases)
        scores.append(score)
    bounds = np.cumsum([len(phrases) for phrases in rows])
    joined = np.frombuffer(b"".join(phrases.tobytes() for phrases in rows), PHRASE)
    return Conversion(list(labels), joined, bounds, np.array(scores), crowded=False)


def warn_of_limits(batch: Batch, conversion: Conversion, warned: set[str]) -> None:
    """Say which limits a batch went past, unless they are in `warned` already."""
    messages = []
    if len(batch.tokens) > MAX_LENGTH and lengths_of(batch.bounds).max() > MAX_LENGTH:
        messages.append(
            f"A sentence has over {MAX_LENGTH:,} tokens, so its tree is one flat phrase."
        )
    if conversion.crowded:
        messages.append(
            f"A word has over {MAX_DEPENDENTS} dependents, so fewer trees were searched."
        )
    for message in messages:
        if message not in warned:
            warned.add(message)
            warnings.warn(message, PadWarning, stacklevel=2)


def bracketings(
    sentences: Sequence[Sentence | Bracketing], conversion: Conversion
) -> Iterator[Bracketing]:
    for i, sentence in enumerate(sentences):
        yield Bracketing(sentence.words, sentence.tags, conversion.brackets(i))


def evaluate(examples: Sequence[TrainingPair], conversion: Conversion) -> Score:
    trees = bracketings([example.sentence for example in examples], conversion)
    return score(zip((example.gold for example in examples), trees))
