"""Training `pad` from spaCy's Examples, as `spacy train` does."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from spacy.training import Example

from ..converters import converter
from ..converters.pad.model import PadModel
from ..converters.pad.training import Settings, Trainer
from ..errors import PadError
from ..settings import make_settings
from .arrays import require_heads, to_batch, to_sentence
from .records import has_trees
from .scorer import whole_doc


class Training:
    def __init__(self, trainer: Trainer) -> None:
        self.trainer, self.has_news = trainer, True

    def model(self) -> PadModel:
        self.has_news = False
        return self.trainer.model()


def start_training(examples: Iterable[Example], settings: dict[str, Any]) -> Training | None:
    pairs = _with_gold_trees(examples)
    return Training(Trainer(pairs, make_settings(Settings, settings))) if pairs else None


def update_training(training: Training | None, examples: Iterable[Example]) -> float:
    """Learn from the examples that have gold trees. Return how many steps were wrong."""
    pairs = _with_gold_trees(examples)
    if not pairs:
        return 0.0
    if training is None:
        raise PadError("Call nlp.initialize with examples that have gold trees before nlp.update")
    training.has_news = True
    return training.trainer.update(training.trainer.derive(pairs), np.arange(len(pairs)))


def _with_gold_trees(examples: Iterable[Example]) -> list[converter.Example]:
    examples = [example for example in examples if has_trees(example.reference)]
    if examples:
        require_heads(to_batch([example.predicted for example in examples]))
    return [
        converter.Example(to_sentence(example.predicted), whole_doc(example.reference))
        for example in examples
    ]
