"""The binary and unary rules, numbered for the kernels."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from ...archive import require, within
from ...errors import PadError
from ...linear import Array
from ...trees.tree import UNKNOWN_LABEL
from ..projection import MAX_CHAIN, WORD, Step, Symbol

LEFT, RIGHT = 0, 1
NO_RULE = -1
MAX_LABELS = 255
MAX_RULES = 25_000

# A bare word is symbol 0. Label k is 2k + 1, and its bar symbol 2k + 2.
WORD_SYMBOL = 0
BINARY = np.dtype(
    [
        ("side", "<i2"),  # of the dependent
        ("parent", "<i2"),
        ("head", "<i2"),
        ("dependent", "<i2"),
        ("head_pair", "<i2"),  # numbers for (parent, head) and (parent, dependent)
        ("dependent_pair", "<i2"),
    ],
    align=True,
)
# The chain is outermost first, and is padded with WORD_SYMBOL.
UNARY = np.dtype([("child", "<i2"), ("chain", "<i2", MAX_CHAIN)], align=True)

BinaryRule = tuple[int, Symbol, Symbol, Symbol]
UnaryRule = tuple[Symbol, tuple[str, ...]]


class Grammar(NamedTuple):
    """The rules seen in training come first. The rest are glue, which can join anything."""

    binary: Array
    unary: Array
    n_seen_binary: int
    n_seen_unary: int


def binary_rule(paths: list[list[Step]], before: Step, step: Step) -> BinaryRule:
    side = LEFT if step.dependent < step.head else RIGHT
    return side, step.symbol, before.top, paths[step.dependent][-1].top


def list_labels(binary: Iterable[BinaryRule], unary: Iterable[UnaryRule]) -> list[str]:
    labels = {parent.label for _, parent, _, _ in binary}
    labels.update(label for _, chain in unary for label in chain)
    return [UNKNOWN_LABEL, *sorted(labels - {UNKNOWN_LABEL})]


def build_grammar(labels: list[str], binary: list[BinaryRule], unary: list[UnaryRule]) -> Grammar:
    """Number the symbols of these rules, which keep their order, and add the glue."""
    if len(labels) > MAX_LABELS or len(binary) + len(unary) > MAX_RULES:
        raise PadError(
            f"The treebank needs {len(labels)} labels and {len(binary) + len(unary):,} rules; "
            f"the limits are {MAX_LABELS} and {MAX_RULES:,}"
        )
    symbols = [WORD, *(Symbol(label, bar) for label in labels for bar in (False, True))]
    number = {symbol: i for i, symbol in enumerate(symbols)}
    return add_glue(
        len(labels),
        np.array([(side, *(number[s] for s in rule)) for side, *rule in binary]).reshape(-1, 4),  # type: ignore[index]
        np.array(
            [
                (number[child], *(number[Symbol(label)] for label in chain), *[0] * (MAX_CHAIN - len(chain)))
                for child, chain in unary
            ]
        ).reshape(-1, 1 + MAX_CHAIN),
    )


def add_glue(n_labels: int, binary: Array, unary: Array) -> Grammar:
    """Check rules given as rows of numbers, and complete them to a grammar."""
    n_symbols = 2 * n_labels + 1
    require(0 < n_labels <= MAX_LABELS and len(binary) + len(unary) <= MAX_RULES, "grammar size")
    require(within(binary, 0, n_symbols) and within(binary[:, 0], 0, 2), "binary rules")
    require(within(binary[:, 1], 1, n_symbols), "binary rules")
    require(within(unary, 0, n_symbols) and (unary[:, 1] % 2).all(), "unary rules")

    glue, bar = 1, 2  # the symbols of UNKNOWN_LABEL
    glue_rules = product((LEFT, RIGHT), (glue, bar), (WORD_SYMBOL, bar), range(n_symbols))
    rows = np.concatenate([binary, list(glue_rules)])
    pairs = [np.unique(rows[:, 1] * n_symbols + rows[:, i], return_inverse=True)[1] for i in (2, 3)]
    unary_glue = [[WORD_SYMBOL, glue] + [WORD_SYMBOL] * (MAX_CHAIN - 1)]
    return Grammar(
        np.column_stack([rows, *pairs]).astype("<i2").view(BINARY).ravel(),
        np.concatenate([unary, unary_glue]).astype("<i2").view(UNARY).ravel(),
        len(binary),
        len(unary),
    )


def seen_rules(grammar: Grammar) -> tuple[Array, Array]:
    """The rows that `add_glue` takes."""
    binary = grammar.binary.view("<i2").reshape(len(grammar.binary), -1)
    unary = grammar.unary.view("<i2").reshape(len(grammar.unary), -1)
    return binary[: grammar.n_seen_binary, :4], unary[: grammar.n_seen_unary]
