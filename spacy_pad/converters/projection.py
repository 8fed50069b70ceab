"""The oracle projection: the closest match to a gold tree that a given dependency tree allows.

A head with its l nearest left and r nearest right dependents covers one span, a *cell*. The gold
brackets that equal a cell are kept and joined by a path that takes right dependents first. The
other cells on that path get the bar symbol of the nearest phrase around them. For heads that come
from head rules, this is head-outward binarization.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..base.jit import Array
from ..dependencies.tokens import Batch
from ..trees.alignment import transfer
from ..trees.normalize import TOP
from ..trees.tree import UNKNOWN_LABEL, Bracket
from .converter import TrainingPair
from .skeleton import Skeleton, empty_skeleton, fill_skeleton

# The most labels that a unary rule stacks on one span.
MAX_CHAIN = 3


class Symbol(NamedTuple):
    """A phrase label. With `bar`, an intermediate node whose children belong to its parent."""

    label: str
    bar: bool = False


BARE_WORD = Symbol("")


class Step(NamedTuple):
    """One cell on a head's path. The first is the word alone, and each next adds a dependent."""

    head: int
    n_left: int
    dependent: int  # -1 in the first step
    symbol: Symbol
    chain: tuple[str, ...]  # the labels that unary rules put on top, outermost first

    @property
    def top(self) -> Symbol:
        return Symbol(self.chain[0]) if self.chain else self.symbol


def project_all(
    examples: Sequence[TrainingPair], batch: Batch, word_tags: Array
) -> Iterator[tuple[list[list[Step]], Skeleton]]:
    """Yield every word's path and the skeleton, for each example. The skeleton is reused."""
    skeleton = empty_skeleton()
    for brackets, n in gold_over_words(examples, batch, word_tags, skeleton):
        yield project(brackets, skeleton, n), skeleton


def gold_over_words(
    examples: Sequence[TrainingPair], batch: Batch, word_tags: Array, skeleton: Skeleton
) -> Iterator[tuple[list[Bracket], int]]:
    """Fill the skeleton with each example. Yield the gold brackets over its n words, and n."""
    for i, (sentence, gold) in enumerate(examples):
        n = fill_skeleton(batch.sentence(i), word_tags, skeleton)
        is_word = (skeleton.word_of[: len(sentence.words)] >= 0).tolist()
        edges = [0, *accumulate(is_word)]
        brackets = [
            Bracket(label, edges[start], edges[end])
            for label, start, end, _ in (transfer(gold, sentence.words) if n else ())
            if label != TOP
        ]
        yield brackets, n


def project(brackets: Sequence[Bracket], skeleton: Skeleton, n: int) -> list[list[Step]]:
    """Return every word's path, given gold brackets over the skeleton's n words."""
    labels: dict[tuple[int, int], list[str]] = {}
    ends: dict[int, list[int]] = {}
    for label, start, end, _ in brackets:
        if label not in labels.setdefault((start, end), []):
            labels[start, end].append(label)
            ends.setdefault(start, []).append(end)
    if (0, n) not in labels:
        labels[0, n] = [UNKNOWN_LABEL]
        ends.setdefault(0, []).append(n)

    nodes = skeleton.layout.nodes[:n].tolist()
    dependents = skeleton.layout.dependents[:n].tolist()
    paths: list[list[Step]] = [[] for _ in range(n)]
    around = [UNKNOWN_LABEL] * n  # the nearest phrase around each word's subtree
    for head in skeleton.layout.order[:n].tolist()[::-1]:
        n_left, n_right, first = nodes[head][3:6]
        lefts = dependents[first : first + n_left]
        rights = dependents[first + n_left : first + n_left + n_right]
        starts = [head, *(nodes[word][1] for word in lefts)]
        stops = [head + 1, *(nodes[word][2] for word in rights)]
        right_of = {stop: r for r, stop in enumerate(stops)}

        # Walk inwards: drop a left dependent unless that would pass a gold bracket.
        left, right, enclosing = n_left, n_right, around[head]
        while True:
            *chain, bottom = labels.get((starts[left], stops[right]), [""])
            if left == right == 0:
                chain = [*chain, bottom] if bottom else []
                paths[head].append(Step(head, 0, -1, BARE_WORD, tuple(chain[:MAX_CHAIN])))
                break
            enclosing = bottom or enclosing
            drops_left = left > 0 and all(
                right_of.get(end, right) >= right for end in ends.get(starts[left], ())
            )
            dependent = lefts[left - 1] if drops_left else rights[right - 1]
            symbol = Symbol(enclosing, bar=not bottom)
            paths[head].append(Step(head, left, dependent, symbol, tuple(chain[:MAX_CHAIN])))
            around[dependent] = enclosing
            left, right = (left - 1, right) if drops_left else (left, right - 1)
        paths[head].reverse()
    return paths
