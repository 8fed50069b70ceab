"""The interface that all converters share, and what training them has in common."""

import threading
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..base.archive import Archive
from ..base.bounds import lengths_of
from ..base.errors import PadError, PadWarning
from ..base.jit import Array
from ..dependencies.sentence import ROOT, Sentence
from ..dependencies.tokens import Batch, encode
from ..trees.scoring import Score, score
from ..trees.tree import UNKNOWN_LABEL, Bracket, Bracketing, Tree
from .hints import Hints
from .phrases import PHRASE, UNKNOWN, Conversion, finish_phrases
from .skeleton import MAX_DEPENDENTS, MAX_LENGTH, Skeleton

T = TypeVar("T")


class Example(NamedTuple):
    """A dependency parse and the gold tree of the same text, which may be split differently."""

    sentence: Sentence
    gold: Bracketing


class Converter(ABC):
    """Dependency arrays in, labelled spans out. One converter may serve several threads."""

    method: str
    labels: list[str]  # of the phrases that it can make

    def __init__(self) -> None:
        self._buffers = threading.local()

    @abstractmethod
    def convert(self, batch: Batch) -> Conversion:
        """A tree for every sentence of the batch."""

    @abstractmethod
    def to_archive(self) -> Archive: ...

    @classmethod
    @abstractmethod
    def from_archive(cls, archive: Archive) -> "Converter": ...

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_archive, (self.to_archive(),)

    def heeded(self, hints: Hints | None) -> Hints | None:
        """Not those of a parser with other labels, which would overrule this one's treebank."""
        return hints if hints and set(self.labels).issuperset(hints.labels) else None

    def convert_hinted(self, batch: Batch, hints: Hints) -> Conversion:
        """Only PAD's chart takes hints."""
        return self.convert(batch)

    def confidences(self, batch: Batch, trees: Conversion, hints: Hints | None) -> Array:
        """The probability that each phrase is right."""
        raise PadError(
            f"This model for the method {self.method} gives no confidence. The bundled one for pad "
            "does, as do those for pad that `spacy-pad train` makes now. Or leave `confidence` off."
        )

    def warm_up(self, confidence: bool = False) -> None:
        """Compile or load the kernels now, so that forked workers need not each do it."""
        batch = encode([Sentence(["a"], [""], [""], [ROOT], [""])])
        trees = self.convert(batch)
        if confidence:
            self.confidences(batch, trees, None)

    def set_pruning(self, *, rules: bool, sides: bool, beam: bool) -> None:  # noqa: B027
        """Switch PAD's kinds of pruning. Other converters have none."""

    def log_probability(self, tree: Tree) -> float:
        raise PadError(f"The method {self.method} gives trees no probability; pcfg does")

    def bracketings(self, sentences: Sequence[Sentence]) -> Iterator[Bracketing]:
        return bracketings(sentences, self.convert(encode(sentences)))

    def evaluate(self, examples: Sequence[Example]) -> Score:
        return evaluate(examples, self.convert(encode([sentence for sentence, _ in examples])))

    def _reused(self, make: Callable[[int], T], batch: Batch) -> T:
        """This thread's buffers, made anew only for a sentence longer than they have room for."""
        buffers: Any = self._buffers
        needed = min(int(lengths_of(batch.bounds).max(initial=1)), MAX_LENGTH)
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


def evaluate(examples: Sequence[Example], conversion: Conversion) -> Score:
    trees = bracketings([example.sentence for example in examples], conversion)
    return score(zip((example.gold for example in examples), trees))
