"""Training `pad` from spaCy's Examples, as `spacy train` does."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example

from ..annotations.records import has_trees
from ..annotations.views import whole_doc
from ..base.errors import PadError
from ..base.settings import make_settings
from ..converters.converter import TrainingPair
from ..converters.pad.model import PadModel
from ..converters.pad.training import Settings, Trainer
from ..trees.alignment import transfer
from ..trees.tree import Bracket, Bracketing
from .arrays import require_heads, to_batch, to_sentence


class Training:
    """A trainer, and whether it has been updated since its model was last taken."""

    def __init__(self, trainer: Trainer) -> None:
        self.trainer, self.has_news = trainer, True

    def model(self) -> PadModel:
        self.has_news = False
        return self.trainer.model()


def start_training(
    examples: Iterable[Example], earlier: Sequence[Any], settings: dict[str, Any]
) -> Training | None:
    """Make a trainer from the examples that have gold trees, or return None if none has.

    spaCy runs no annotating component while it initializes, so unparsed Docs are first run through
    the `earlier` components here.
    """
    examples = [example for example in examples if has_trees(example.reference)]
    docs = [example.predicted for example in examples]
    if not all(doc.has_annotation("DEP") for doc in docs):
        docs = [doc.copy() for doc in docs]
        for component in earlier:
            docs = list(
                component.pipe(docs) if hasattr(component, "pipe") else map(component, docs)
            )
    pairs = _sentences(docs, examples)
    return Training(Trainer(pairs, make_settings(Settings, settings))) if pairs else None


def ignored_setting(
    training: Training | None, choice: dict[str, Any], settings: dict[str, Any]
) -> str | None:
    """Describe a setting of the component or of its training that has no effect, if any."""
    if training is None:
        return "`settings` has no effect, as no example has gold trees" if settings else None
    if choice.get("model") or choice.get("method") not in (None, "pad"):
        return "`model` and `method` have no effect, as gold trees start a new PAD model"
    if unused := sorted({"epochs", "seed"}.intersection(settings)):
        return f"the setting {unused[0]} has no effect, as spaCy's training loop has its own"
    return None


def update_training(training: Training | None, examples: Iterable[Example]) -> float:
    """Learn from the examples that have gold trees. Return how many steps were wrong."""
    examples = [example for example in examples if has_trees(example.reference)]
    pairs = _sentences([example.predicted for example in examples], examples)
    if not pairs:
        return 0.0
    if training is None:
        raise PadError("Call nlp.initialize with examples that have gold trees before nlp.update")
    training.has_news = True
    return training.trainer.update(training.trainer.derive(pairs), np.arange(len(pairs)))


def _sentences(docs: Sequence[Doc], examples: Sequence[Example]) -> list[TrainingPair]:
    if docs:
        require_heads(to_batch(docs))
    return [
        pair
        for doc, example in zip(docs, examples)
        for pair in _split(doc, whole_doc(example.reference))
    ]


def _split(doc: Doc, gold: Bracketing) -> Iterator[TrainingPair]:
    """Yield each sentence that the parser found, with the gold phrases that lie within it."""
    brackets = transfer(gold, [token.text for token in doc])
    for span in doc.sents:
        sentence = to_sentence(span)
        own = [
            Bracket(label, max(start - span.start, 0), min(end, span.end) - span.start)
            for label, start, end, _ in brackets
            if start < span.end and end > span.start
            if not (doc[start : span.start].text + doc[span.end : end].text).strip()
        ]
        yield TrainingPair(sentence, Bracketing(sentence.words, sentence.tags, own))
