"""What a neural parser is trained to predict for each sentence."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..base.jit import Array
from ..base.spelling import cleaned
from ..converters.converter import TrainingPair
from ..converters.skeleton import empty_skeleton, fill_skeleton, find_word_tags
from ..dependencies.sentence import Sentence
from ..dependencies.tokens import encode, keys_of
from ..neural.labels import Labels
from ..neural.tagging import TagFit
from ..trees.alignment import transfer
from ..trees.escapes import plain
from ..trees.normalize import TOP
from ..trees.tree import UNKNOWN_LABEL

# A tag fully fits a context that it has this often, compared with how often chance would give it.
_OFTEN_ENOUGH, _LEAST_FIT = 0.3, 0.001


class Target(NamedTuple):
    """A parse, and phrases as a label with their first and last word."""

    sentence: Sentence
    phrases: list[tuple[str, int, int]]
    given: Collection[int] = ()  # the words whose tags the encoder may read


def make_targets(examples: Sequence[TrainingPair]) -> list[Target]:
    """Make targets, whose phrases lack the punctuation at their edges, as in PAD's chart."""
    sentences = [example.sentence for example in examples]
    batch, skeleton = encode(sentences), empty_skeleton()
    word_tags = keys_of(find_word_tags(sentences))
    targets = []
    for i, (sentence, gold) in enumerate(examples):
        n = fill_skeleton(batch.sentence(i), word_tags, skeleton)
        places = skeleton.words["token"][:n].tolist()
        phrases = [
            (label, inside[0], inside[-1])
            for label, start, end, _ in transfer(gold, sentence.words)
            if label != TOP and (inside := [place for place in places if start <= place < end])
        ]
        words = [cleaned(plain(word)) for word in sentence.words]
        targets.append(Target(sentence._replace(words=words), phrases))
    return targets


def list_labels(targets: Sequence[Target]) -> Labels:
    return Labels(
        sorted({tag for target in targets for tag in target.sentence.tags}),
        sorted({label or "dep" for target in targets for label in target.sentence.labels}),
        sorted({label for target in targets for label, _, _ in target.phrases} or {UNKNOWN_LABEL}),
    )


def count_tag_fit(targets: Iterable[Target], labels: Labels) -> TagFit:
    """Count how well each tag fits under each phrase, and with each relation."""
    by_parent: Counter[tuple[str, str]] = Counter()
    by_relation: Counter[tuple[str, str]] = Counter()
    for sentence, phrases, _ in targets:
        parents = [""] * len(sentence.words)
        for label, first, last in phrases:  # inner phrases come later
            parents[first : last + 1] = [label] * (last + 1 - first)
        by_parent.update(zip(parents, sentence.tags))
        by_relation.update(zip(sentence.labels, sentence.tags))

    def fit(pairs: Counter[tuple[str, str]], contexts: Sequence[str]) -> Array:
        counts = np.array([[pairs[context, tag] for tag in labels.tags] for context in contexts])
        expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
        return np.clip((counts + 1) / (_OFTEN_ENOUGH * expected + 1), _LEAST_FIT, 1)

    return TagFit(fit(by_parent, labels.phrases), fit(by_relation, labels.relations))
