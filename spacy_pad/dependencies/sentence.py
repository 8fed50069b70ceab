"""A sentence with its dependency tree."""

from collections.abc import Sequence
from typing import NamedTuple

ROOT = -1


class Sentence(NamedTuple):
    """Parallel columns. Heads count from 0, and a root's is ROOT. Missing values are ""."""

    words: Sequence[str]
    tags: Sequence[str]
    pos: Sequence[str]
    heads: Sequence[int]
    labels: Sequence[str]


class Parse(NamedTuple):
    """One of a parser's analyses of a sentence."""

    log_probability: float
    heads: Sequence[int]
    labels: Sequence[str]


def find_cycle(heads: Sequence[int]) -> int | None:
    """A word that is its own ancestor, if there is one."""
    reached_from = [-1] * len(heads)
    for start in range(len(heads)):
        word = start
        while word != ROOT and reached_from[word] < 0:
            reached_from[word] = start
            word = heads[word]
        if word != ROOT and reached_from[word] == start:
            return word
    return None
