"""Count the obligatory phrases in a treebank's gold trees.

A word's *spine* is the word, its own phrases from the inside out, and the first phrase that also
holds its head: IN, PP, VP. Neighbours on a spine are child and parent. If two symbols are often on
the spines of a kind of word, but nearly never as neighbours, then a phrase has to come between.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.jit import Array
from ...dependencies.sentence import Sentence
from ...dependencies.tokens import encode, key_of
from ...trees.alignment import offsets
from ..converter import TrainingPair
from ..projection import gold_over_words
from ..skeleton import empty_skeleton
from .grammar import BARS, PHRASES, WORD_SYMBOL, Grammar, count_symbols, symbol_of
from .model import PadModel
from .obligations import (
    ANY_RELATION,
    LACKING,
    WORD_KIND,
    Obligations,
    build_obligations,
    table_widths,
)

# These were tuned on MASC dev. A parent lacks a phrase if it is the child's neighbour on less than
# this share of the spines that have both. That takes about 25 spines.
_LACKING_SHARE, _PRIOR = 0.01, 0.25
# But a parent that this share of a kind's children have is always allowed.
_COMMON_SHARE = 0.02
# A word's parent is rare below this share. That costs a little, or else the chart would avoid an
# obligatory phrase by some odd label whose weights were hardly trained.
_RARE_SHARE, _RARE_COST = 0.003, 10
_UNSEEN_SHARE, _UNSEEN_COST = 0.0002, 40  # for the word's tag with any relation
# A word may have the parent that this share of the words with its relation have. Its tag may be
# wrong, and a verb that is tagged as a noun should still head a VP.
_RELATION_SHARE = 0.7
# That is only for open classes: tags with this share of words that occur once. A word with a closed
# class's tag, such as a preposition, more likely has the wrong relation.
_OPEN_SHARE = 0.01
# A kind is phrasal if this share of its words have a phrase of their own.
_PHRASAL_SHARE = 0.9
# A kind's counts are smoothed with this many words' worth of its tag's.
_SMOOTHING = 10


class Spine(NamedTuple):
    symbols: tuple[int, ...]
    n_own: int  # how many of them are the word's own phrases


def count_obligations(examples: Sequence[TrainingPair], model: PadModel) -> Obligations:
    """Count in the gold trees themselves, since their projections on wrong heads lack phrases."""
    grammar, size = model.search.grammar, count_symbols(len(model.labels))
    by_kind: dict[tuple[int, int], Counter[Spine]] = defaultdict(Counter)
    by_relation: dict[int, Array] = defaultdict(lambda: np.zeros(size))
    for (tag, relation, spine), n in Counter(_spines(examples, model)).items():
        for kind in {(tag, relation), (tag, int(ANY_RELATION))}:
            by_kind[kind][spine] += n
        if relation != ANY_RELATION and len(spine.symbols) > 1:
            by_relation[relation][spine.symbols[1]] += n

    open_tags = _open_classes(examples)
    kinds: list[tuple[int, int, int]] = []
    rows: dict[bytes, int] = {}  # many kinds share a row
    for (tag, relation), spines in sorted(by_kind.items()):
        counts = _count_pairs(spines, size)
        if relation == ANY_RELATION:  # which sorts before the tag's other kinds
            of_tag = counts
        as_dependent = _costs(counts, of_tag)
        as_head, parents = as_dependent.copy(), by_relation[relation]
        if tag in open_tags:
            as_head[WORD_SYMBOL, parents > _RELATION_SHARE * parents.sum()] = 0
        for costs in (as_head, as_dependent):  # a bar symbol's children become those of its phrase
            costs[:, BARS] = costs[:, PHRASES]
        # An object's NP is often the child of a VP, but never its head.
        is_never_head = counts[2] + 0.5 < _RARE_SHARE * counts[0]
        as_head[PHRASES] += _RARE_COST * is_never_head[PHRASES]
        n_phrasal = sum(n for spine, n in spines.items() if spine.n_own)
        row = _row(grammar, n_phrasal > _PHRASAL_SHARE * spines.total(), as_head, as_dependent)
        kinds.append((tag, relation, rows.setdefault(row, len(rows) + 1)))
    return build_obligations(grammar, np.array(kinds, WORD_KIND).tobytes(), b"".join(rows))


def _spines(examples: Sequence[TrainingPair], model: PadModel) -> Iterator[tuple[int, int, Spine]]:
    """Yield each word's tag, relation and spine."""
    symbols = {label: symbol_of(i) for i, label in enumerate(model.labels)}
    batch, skeleton = encode(list(_with_gold_tags(examples))), empty_skeleton(normalizes=True)
    for brackets, n in gold_over_words(examples, batch, model.search.word_tags, skeleton):
        heads = skeleton.layout.nodes["head"][:n].tolist()
        spines, n_own = [[WORD_SYMBOL] for _ in range(n)], [0] * n
        for label, start, end, _ in reversed(brackets):  # so inner phrases come first
            if label not in symbols:
                continue
            for word in range(start, end):
                if len(spines[word]) == n_own[word] + 1:
                    spines[word].append(symbols[label])
                    n_own[word] += not start <= heads[word] < end
        kinds = skeleton.words[:n][["tag", "label"]].tolist()
        for (tag, relation), spine, own in zip(kinds, spines, n_own):
            yield tag, relation, Spine(tuple(spine), own)


def _with_gold_tags(examples: Sequence[TrainingPair]) -> Iterator[Sentence]:
    """Correct a tagger's mistakes, which would suggest that a noun can do without its NP.

    A tag that the treebank never uses is from another tag set, and stays.
    """
    treebank_tags = {tag for _, gold in examples for tag in gold.tags}
    for sentence, gold in examples:
        gold_edges, edges = offsets(gold.words, sentence.words)
        gold_tags = dict(zip(pairwise(gold_edges), gold.tags))
        tags = [
            gold_tags.get(span, tag) if tag in treebank_tags else tag
            for span, tag in zip(pairwise(edges), sentence.tags)
        ]
        yield sentence._replace(tags=tags)


def _open_classes(examples: Sequence[TrainingPair]) -> set[int]:
    """Return the keys of the tags that often have new words."""
    words: dict[str, Counter[str]] = defaultdict(Counter)
    for sentence, _ in examples:
        for word, tag, pos in zip(sentence.words, sentence.tags, sentence.pos):
            words[tag or pos][word.lower()] += 1
    return {
        key_of(tag)
        for tag, counts in words.items()
        if list(counts.values()).count(1) >= _OPEN_SHARE * counts.total()
    }


def _count_pairs(spines: Counter[Spine], size: int) -> Array:
    """Count the spines that have a pair of symbols: [how, lower symbol, higher symbol].

    They may have it as neighbours, at all, or as neighbours that the word both heads.
    """
    counts = np.zeros((3, size, size), np.float32)
    for (symbols, n_own), n in spines.items():
        for child, parent in set(zip(symbols, symbols[1 : n_own + 1])):
            counts[2, child, parent] += n
        for child, parent in set(zip(symbols, symbols[1:])):
            counts[0, child, parent] += n
        for lower, higher in {(a, b) for i, a in enumerate(symbols) for b in symbols[i + 1 :]}:
            counts[1, lower, higher] += n
    return counts


def _costs(of_kind: Array, of_tag: Array) -> Array:
    """Return the cost [child, parent] of each pair of symbols, for a kind of word."""
    neighbours_of_tag = (of_tag[0] + _PRIOR) / (of_tag[1] + _PRIOR)
    neighbours = (of_kind[0] + _SMOOTHING * neighbours_of_tag) / (of_kind[1] + _SMOOTHING)
    n_children_of_tag, n_children = (own[0].sum(axis=1, keepdims=True) for own in (of_tag, of_kind))
    parents_of_tag = of_tag[0] / np.maximum(n_children_of_tag, 1)
    parents = (of_kind[0] + _SMOOTHING * parents_of_tag) / (n_children + _SMOOTHING)

    costs = np.zeros(parents.shape, int)
    costs[WORD_SYMBOL, parents[WORD_SYMBOL] < _RARE_SHARE] = _RARE_COST
    is_unseen = of_tag[0, WORD_SYMBOL] + 0.5 < _UNSEEN_SHARE * n_children_of_tag[WORD_SYMBOL]
    costs[WORD_SYMBOL, is_unseen] = _UNSEEN_COST
    lacks = np.minimum(neighbours, neighbours_of_tag) < _LACKING_SHARE
    costs[lacks & (parents < _COMMON_SHARE)] = LACKING
    return costs


def _row(grammar: Grammar, is_phrasal: bool, as_head: Array, as_dependent: Array) -> bytes:
    """Turn the costs [child, parent] into a row of each table of `Obligations`."""
    as_head[:, WORD_SYMBOL] = 0  # which pads a unary rule's chain
    binary, unary = grammar.binary[: grammar.n_seen_binary], grammar.unary[: grammar.n_seen_unary]
    _, heads, dependents, unaries = (np.zeros(width, int) for width in table_widths(grammar))
    heads[binary["head_pair"]] = as_head[binary["head"], binary["parent"]]
    dependents[binary["dependent_pair"]] = as_dependent[binary["dependent"], binary["parent"]]
    child = unary["child"]
    for parent in unary["chain"].T[::-1]:
        unaries[: len(unary)] += as_head[child, parent]
        child = np.where(parent == WORD_SYMBOL, child, parent)
    row = np.concatenate([[is_phrasal], heads, dependents, unaries])
    return np.minimum(row, LACKING).astype(np.uint8).tobytes()
