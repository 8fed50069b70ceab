"""Algorithm 3: one projection chain for each word, minimal projection, lowest attachment."""

from typing import Any, NamedTuple

import numpy as np

from ...base.jit import Array, int64, kernel, step
from ...dependencies.sentence import ROOT
from ..phrases import PHRASE, add_phrase, restore_punctuation
from ..skeleton import Skeleton, fill_skeleton_step
from .compiled import (
    ATTACHMENTS,
    BEYOND,
    HAS,
    HEIGHTS,
    OUTER,
    PAIR,
    PROJECTIONS,
    Compiled,
    holds,
    note,
    note_token,
    pair_key,
)

# The phrase structure that has been built for a word so far.
_STATE = np.dtype(
    [
        ("chain", "i8"),  # level i of its chain is levels[chain + i]; level 0 is the tag
        ("top", "i8"),
        ("level", "i8"),  # how far up the chain it has projected
        ("start", "i8"),  # the span of that projection
        ("end", "i8"),
        ("position", "i8"),  # where it attaches on its head's chain
        ("is_stacked", "?"),
        ("slot", "i8"),  # for sorting: where the next phrase that starts at this word goes
    ],
    align=True,
)


class Workspace(NamedTuple):
    """Scratch space for one sentence."""

    states: Array
    facts: Array  # [word, test]. The last row, which ROOT indexes, stays empty.
    outer: Array  # [test]: the facts that a dependent gets from its outer sisters
    taken: Array  # [rule]: how many dependents it has attached on this side of this head
    built: Array  # phrases, each after those inside it


def phrases_per_word(tables: Compiled) -> int:
    """Return a bound: a word makes its chain, one node where it attaches, and one as the root."""
    return int(tables.rules["top"].max()) + 3


def make_workspace(tables: Compiled, length: int) -> Workspace:
    return Workspace(
        np.zeros(length, _STATE),
        np.zeros((length + 1, len(tables.accepts)), bool),
        np.zeros(len(tables.accepts), bool),
        np.zeros(len(tables.rules), np.int32),
        np.zeros(length * phrases_per_word(tables), PHRASE),
    )


@step
def _find_facts(
    tables: Compiled, tokens: Array, relations: Array, skeleton: Skeleton, space: Workspace, n: int
) -> None:
    words, facts, (nodes, _, dependents) = skeleton.words, space.facts, skeleton.layout
    for i in range(n):
        at = words[i].token
        note_token(tables, tokens[at], tokens[at].tag, relations[at], facts[i])
    for head in range(n):
        node, above = nodes[head], words[head].token
        left_end = node.dependents + node.n_left
        right_end = left_end + node.n_right
        for i in range(right_end - 1, node.dependents - 1, -1):  # each side from its far end
            word = dependents[i]
            if i + 1 == right_end or i + 1 == left_end:
                space.outer[:] = False
            for test in range(len(space.outer)):
                facts[word, test] |= space.outer[test]
            at = words[word].token
            for value in (tokens[at].tag, tokens[at].dep, relations[at]):
                note(tables, HAS, value, facts[head])
                note(tables, OUTER, value, space.outer)
            if node.head != ROOT:
                uppers = tokens[above].dep, relations[above]
                lowers = tokens[at].dep, relations[at]
                for j in range(4 if tables.subtypes else 1):
                    note(tables, PAIR, pair_key(uppers[j // 2], lowers[j % 2]), facts[node.head])


@step
def _choose_chain(tables: Compiled, space: Workspace, word: int, node: Any) -> None:
    state = space.states[word]
    state.chain, state.top, state.level, state.start, state.end = 0, 0, 0, word, word + 1
    for i in range(tables.groups[PROJECTIONS], tables.groups[PROJECTIONS + 1]):
        rule = tables.rules[i]
        if holds(tables, rule, space.facts[word], space.facts[node.head]):
            state.chain, state.top = rule.chain, rule.top
            break
    if state.top == 0 and (node.n_left or node.n_right or node.head == ROOT):
        state.top = 1


@step
def _minimal_projection(tables: Compiled, rule: Any, state: Any, facts: Array) -> int:
    """Return the lowest level at which a dependent has one of the rule's categories, or -1."""
    if rule.takes_maximal:
        return state.top
    if state.level == 0 and facts[rule.categories]:
        return state.level
    for level in range(max(state.level, 1), state.top + 1):
        if tables.accepts[rule.categories, tables.levels[state.chain + level].category]:
            return level
    return state.level if rule.takes_any else -1


@step
def _place(tables: Compiled, space: Workspace, head: int, word: int, side: int, lowest: int) -> int:
    """Set a dependent's position, no lower than `lowest`. Return the level that it needs."""
    above, state, facts = space.states[head], space.states[word], space.facts[word]
    state.position, state.is_stacked = lowest, False
    for level in range(min(lowest // HEIGHTS, above.top), above.top + 1):
        group = ATTACHMENTS + 2 * tables.levels[above.chain + level].category + side
        for i in range(tables.groups[group], tables.groups[group + 1]):
            rule = tables.rules[i]
            if space.taken[i] >= rule.limit or not holds(tables, rule, facts, space.facts[head]):
                continue
            needed = _minimal_projection(tables, rule, state, facts)
            if needed >= 0:
                state.position = max(lowest, min(HEIGHTS * level + rule.height, BEYOND))
                state.is_stacked = rule.stacks
                space.taken[i] += 1
                return needed
    return state.level


@step
def _project(tables: Compiled, space: Workspace, word: int, level: int, count: int) -> int:
    """Build a word's nodes up to `level`, skipping optional ones below it."""
    state = space.states[word]
    for higher in range(state.level + 1, level + 1):
        own = tables.levels[state.chain + higher]
        if higher == level or not own.optional:
            count = add_phrase(space.built, count, own.category, state.start, state.end, word)
    state.level = max(state.level, level)
    return count


@step
def _attach(tables: Compiled, skeleton: Skeleton, space: Workspace, word: int, count: int) -> int:
    """Build a head's nodes from the bottom up. At each position, right dependents come first."""
    nodes, _, dependents = skeleton.layout
    node, state, states = nodes[word], space.states[word], space.states
    left = int64(node.dependents)
    right = left_end = left + node.n_left
    right_end = right + node.n_right
    start, end = state.start, state.end
    open_at, is_stacked = int64(0), False  # the position whose node is not built yet
    while True:
        on_left = states[dependents[left]].position if left < left_end else BEYOND
        on_right = states[dependents[right]].position if right < right_end else BEYOND
        position = min(on_left, on_right)
        if open_at and (is_stacked or position != open_at):
            category = tables.levels[state.chain + open_at // HEIGHTS].category
            count = add_phrase(space.built, count, category, start, end, word)
            state.level, state.start, state.end = open_at // HEIGHTS, start, end
        if position == BEYOND:
            return count
        if on_right == position:
            dependent, right = dependents[right], right + 1
            end = int64(nodes[dependent].end)
        else:
            dependent, left = dependents[left], left + 1
            start = int64(nodes[dependent].start)
        open_at, is_stacked, below = position, states[dependent].is_stacked, position // HEIGHTS
        if position % HEIGHTS == 0:
            below -= 1
            while below > 0 and tables.levels[state.chain + below].optional:
                below -= 1
        count = _project(tables, space, word, below, count)


@step
def _close_root(tables: Compiled, space: Workspace, root: int, n: int, count: int) -> int:
    """Project the root to a category of [root], over what it has put outside too."""
    state = space.states[root]
    state.start, state.end = 0, n
    level = max(state.level, 1)
    for higher in range(level, state.top + 1):
        if tables.levels[state.chain + higher].is_root:
            level = higher
            break
    count = _project(tables, space, root, level, count)
    last = space.built[count - 1]
    if last.end - last.start < n:
        count = add_phrase(space.built, count, last.label, state.start, state.end, root)
    return count


@step
def _sort(space: Workspace, n: int, count: int, phrases: Array) -> None:
    """Copy the phrases in pre-order, by a counting sort on their first words."""
    states, built = space.states, space.built
    for i in range(n):
        states[i].slot = 0
    for i in range(count):
        states[built[i].start].slot += 1
    for i in range(1, n):
        states[i].slot += states[i - 1].slot
    for i in range(count):
        state = states[built[i].start]
        state.slot -= 1
        phrases[state.slot] = built[i]


@step
def _build(tables: Compiled, skeleton: Skeleton, space: Workspace, n: int) -> int:
    """Build the phrases of n words, dependents first. Return how many there are."""
    nodes, order, dependents = skeleton.layout
    count = int64(0)
    for place in range(n):
        head = int64(order[place])
        node = nodes[head]
        _choose_chain(tables, space, head, node)
        for side in range(2):
            first, lowest = node.dependents + side * node.n_left, int64(HEIGHTS)
            for i in range(first, first + (node.n_right if side else node.n_left)):
                if i == first:
                    space.taken[:] = 0
                word = int64(dependents[i])
                level = _place(tables, space, head, word, side, lowest)
                count = _project(tables, space, word, level, count)
                lowest = space.states[word].position
        count = _attach(tables, skeleton, space, head, count)
    return _close_root(tables, space, int64(order[n - 1]), n, count)


@kernel
def apply_rules(
    tables: Compiled,
    skeleton: Skeleton,
    space: Workspace,
    tokens: Array,
    relations: Array,
    token_bounds: Array,
    phrases: Array,
    bounds: Array,
    over_tokens: bool,
) -> None:
    """Write sentence i's tree to `phrases[bounds[i]:bounds[i + 1]]`, given `bounds[0]`.

    `relations` are the tokens' labels without subtypes. Unless `over_tokens`, the phrases count
    the skeleton's words, and punctuation is not put back.
    """
    for i in range(len(bounds) - 1):
        start, end = token_bounds[i], token_bounds[i + 1]
        sentence, out, count = tokens[start:end], phrases[bounds[i] :], int64(0)
        n = fill_skeleton_step(sentence, tables.word_tags, skeleton)
        if n > 0:
            _find_facts(tables, sentence, relations[start:end], skeleton, space, n)
            count = _build(tables, skeleton, space, n)
            _sort(space, n, count, out)
        if over_tokens:
            count = restore_punctuation(sentence, skeleton, out, count)
        bounds[i + 1] = bounds[i] + count
