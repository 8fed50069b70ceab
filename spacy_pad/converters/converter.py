"""The interface that all converters share, and what training them has in common."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..archive import Archive
from ..dependencies.sentence import Sentence
from ..dependencies.tokens import Batch, encode
from ..trees.scoring import Score, score
from ..trees.tree import Bracketing
from .phrases import Conversion
from .skeleton import MAX_LENGTH

T = TypeVar("T")


class Example(NamedTuple):
    """A dependency parse and the gold tree of the same text, which may be split differently."""

    sentence: Sentence
    gold: Bracketing


class Converter(ABC):
    """Dependency arrays in, labelled spans out. One converter may serve several threads."""

    method: str

    def __init__(self) -> None:
        self._buffers = threading.local()

    @abstractmethod
    def convert(self, batch: Batch) -> Conversion:
        """A tree for every sentence of the batch."""

    @abstractmethod
    def to_archive(self) -> Archive: ...

    def bracketings(self, sentences: Sequence[Sentence]) -> Iterator[Bracketing]:
        return bracketings(sentences, self.convert(encode(sentences)))

    def evaluate(self, examples: Sequence[Example]) -> Score:
        return evaluate(examples, self.convert(encode([sentence for sentence, _ in examples])))

    def _reused(self, make: Callable[[int], T], batch: Batch) -> T:
        """This thread's buffers, made anew only for a sentence longer than they have room for."""
        buffers: Any = self._buffers
        needed = min(int(np.diff(batch.bounds).max(initial=1)), MAX_LENGTH)
        if getattr(buffers, "length", 0) < needed:
            length = min(max(2 * needed, 256), MAX_LENGTH)
            buffers.value, buffers.length = make(length), length
        return buffers.value


def bracketings(sentences: Sequence[Sentence], conversion: Conversion) -> Iterator[Bracketing]:
    for i, sentence in enumerate(sentences):
        yield Bracketing(sentence.words, sentence.tags, conversion.brackets(i))


def evaluate(examples: Sequence[Example], conversion: Conversion) -> Score:
    trees = bracketings([example.sentence for example in examples], conversion)
    return score(zip((example.gold for example in examples), trees))
