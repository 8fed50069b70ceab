"""Algorithm 3: one projection chain for each word, minimal projection, lowest attachment."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...trees.tree import UNKNOWN_LABEL, Bracket, in_preorder
from .table import ANY, MAXIMAL, OUTSIDE, SISTER, STACK, Condition, Tables


@dataclass
class Word:
    """A word, and the phrase structure that has been built for it so far."""

    index: int
    text: str
    tag: str
    label: str
    head: "Word | None" = None
    left: list["Word"] = field(default_factory=list)  # nearest first
    right: list["Word"] = field(default_factory=list)
    chain: list[str] = field(default_factory=list)  # the tag, then its projections
    level: int = 0  # how far up the chain it has projected
    start: int = 0  # the span of that projection
    end: int = 0
    reach: tuple[int, int] = (0, 0)  # the span with what it has put outside
    has: set[str] = field(default_factory=set)
    optional: set[str] = field(default_factory=set)


class Position(NamedTuple):
    """A place on a head's chain. Adjoining comes above a level's own node."""

    level: int
    adjoined: bool


_OUTSIDE = Position(1_000_000, False)


def build_phrases(words: Sequence[Word], tables: Tables) -> list[Bracket]:
    """The phrases, in pre-order, of words that are listed dependents first."""
    built: list[Bracket] = []
    for word in words:
        _choose_chain(word, tables)
        placed = [
            *_place(word, word.right, "right", tables),
            *_place(word, word.left, "left", tables),
        ]
        for _, _, dependent, level in placed:
            _project(dependent, level, built)
        _attach(word, [entry[:3] for entry in placed], built)
    root = words[-1]
    root.start, root.end = root.reach
    levels = range(max(root.level, 1), len(root.chain))
    _project(root, next((i for i in levels if root.chain[i] in tables.roots), levels[0]), built)
    if (built[-1].start, built[-1].end) != root.reach:
        built.append(Bracket(root.chain[root.level], *root.reach, root.index))
    return in_preorder(reversed(built))


def _holds(conditions: list[Condition], word: Word) -> bool:
    for name, values, negated in conditions:
        subject = word.head if name.startswith("head.") else word
        name = name.removeprefix("head.")
        if subject is None:
            found = False
        elif name == "has":
            found = not values.isdisjoint(subject.has)
        else:
            found = getattr(subject, "text" if name == "word" else name) in values
        if found == negated:
            return False
    return True


def _choose_chain(word: Word, tables: Tables) -> None:
    word.chain, word.start, word.end = [word.tag], word.index, word.index + 1
    for tags, chain, optional, conditions in tables.projections:
        if (word.tag in tags or ANY in tags) and _holds(conditions, word):
            word.chain, word.optional = [word.tag, *chain], optional
            break
    if len(word.chain) == 1 and (word.left or word.right or word.head is None):
        word.chain.append(UNKNOWN_LABEL)


def _place(
    head: Word, dependents: list[Word], side: str, tables: Tables
) -> list[tuple[Position, str, Word, int]]:
    """For each dependent, from the nearest: where it attaches, how, and how far it projects."""
    placed = []
    lowest = Position(1, False)
    taken: Counter[int] = Counter()
    for dependent in dependents:
        options = []
        for level in range(min(lowest.level, len(head.chain) - 1), len(head.chain)):
            for rule in tables.attachments.get((head.chain[level], side), ()):
                if rule.limit is not None and taken[id(rule)] >= rule.limit:
                    continue
                projection = _minimal_projection(dependent, rule.categories)
                if projection is not None and _holds(rule.conditions, dependent):
                    position = Position(level, rule.mode != SISTER)
                    options.append(
                        (_OUTSIDE if rule.mode == OUTSIDE else position, projection, rule)
                    )
                    break  # of one level's rows, the first that fits
            if options:
                break
        if options:
            position, projection, rule = options[0]
            taken[id(rule)] += 1
            mode = rule.mode
        else:
            position, projection, mode = lowest, dependent.level, SISTER
        lowest = max(lowest, position)
        placed.append((lowest, mode, dependent, projection))
    return placed


def _minimal_projection(word: Word, categories: frozenset[str]) -> int | None:
    if MAXIMAL in categories:
        return len(word.chain) - 1
    for level in range(word.level, len(word.chain)):
        if word.chain[level] in categories:
            return level
    return word.level if ANY in categories else None


def _project(word: Word, level: int, built: list[Bracket]) -> None:
    for higher in range(word.level + 1, level + 1):
        if higher == level or word.chain[higher] not in word.optional:
            built.append(Bracket(word.chain[higher], word.start, word.end, word.index))
    word.level = max(word.level, level)


def _attach(word: Word, placed: list[tuple[Position, str, Word]], built: list[Bracket]) -> None:
    """Build the word's nodes from the bottom up. At each position, right dependents come first."""
    start, end = word.start, word.end
    placed.sort(key=lambda entry: entry[0])
    for i, (position, mode, dependent) in enumerate(placed):
        start, end = min(start, dependent.reach[0]), max(end, dependent.reach[1])
        if position == _OUTSIDE:
            continue
        if position.adjoined:
            _project(word, position.level, built)
        elif position.level > 1 and word.chain[position.level - 1] in word.optional:
            below = [j for j in range(position.level) if word.chain[j] not in word.optional]
            _project(word, below[-1], built)
        else:
            _project(word, position.level - 1, built)
        if mode == STACK or i + 1 == len(placed) or placed[i + 1][0] != position:
            built.append(Bracket(word.chain[position.level], start, end, word.index))
            word.level, word.start, word.end = position.level, start, end
    word.reach = start, end
