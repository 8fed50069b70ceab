"""A treebank PCFG whose symbols may each be split into latent states.

Every rule has a parent and two children, either of which may be NOTHING, and a block of
probabilities [parent's state, left's state, right's state].
"""

from typing import NamedTuple

import numpy as np

from ...base.archive import require, within
from ...base.jit import Array

NOTHING, START = 0, 1  # symbols that always have one state
MAX_STATES = 64

# BINARY joins two spans. A span then takes one unary rule: CHAIN, which stands for a whole chain of
# labels, or SAME, which changes nothing. LEXICAL rules emit a word, and INITIAL ones start a tree.
BINARY, CHAIN, SAME, LEXICAL, INITIAL = KINDS = range(5)
PRODUCTION = np.dtype(
    [("kind", "<i4"), ("parent", "<i4"), ("left", "<i4"), ("right", "<i4")], align=True
)


class Parameters(NamedTuple):
    states: Array  # [symbol]: its number of latent states
    offsets: Array  # [rule]: where its block starts
    values: Array


class Coordinates(NamedTuple):
    """The rule and the three latent states that each value of a Parameters belongs to."""

    rule: Array
    parent: Array
    left: Array
    right: Array


def block_offsets(rules: Array, states: Array) -> Array:
    sizes = states[rules["parent"]] * states[rules["left"]] * states[rules["right"]]
    return np.append(0, np.cumsum(sizes))


def coordinates(rules: Array, states: Array) -> Coordinates:
    offsets = block_offsets(rules, states)
    rule = np.repeat(np.arange(len(rules)), np.diff(offsets))
    rest, right = np.divmod(np.arange(offsets[-1]) - offsets[rule], states[rules["right"]][rule])
    parent, left = np.divmod(rest, states[rules["left"]][rule])
    return Coordinates(rule, parent, left, right)


def make_parameters(rules: Array, states: Array, values: Array) -> Parameters:
    require(within(states, 1, MAX_STATES + 1) and list(states[:2]) == [1, 1], "states")
    require(within(rules["kind"], 0, len(KINDS)), "rules")
    require(
        all(within(rules[name], 0, len(states)) for name in ("parent", "left", "right")), "rules"
    )
    kinds = rules["kind"]
    require(
        ((rules["parent"] == START) == (kinds == INITIAL)).all() and rules["parent"].all(), "rules"
    )
    require(((rules["right"] != NOTHING) == (kinds == BINARY)).all(), "rules")
    require(((rules["left"] == NOTHING) == (kinds == LEXICAL)).all(), "rules")
    offsets = block_offsets(rules, states)
    require(len(values) == offsets[-1] and within(values, 0, 2), "probabilities")
    return Parameters(states, offsets, values)
