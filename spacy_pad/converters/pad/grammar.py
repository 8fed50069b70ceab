"""The binary and unary rules, numbered for the kernels."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...base.archive import require, within
from ...base.errors import PadError
from ...base.jit import Array, step
from ...trees.tree import UNKNOWN_LABEL
from ..projection import BARE_WORD, MAX_CHAIN, Step, Symbol

LEFT, RIGHT = 0, 1
NO_RULE = -1
MAX_LABELS = 255
MAX_RULES = 25_000

# A bare word is symbol 0. Label k is 2k + 1, and its bar symbol 2k + 2.
WORD_SYMBOL = 0
PHRASES, BARS = slice(1, None, 2), slice(2, None, 2)  # of an array that is indexed by symbol
BINARY_RULE = np.dtype(
    [
        ("side", "<i2"),  # of the dependent
        ("head", "<i2"),
        ("dependent", "<i2"),
        ("parent", "<i2"),
        ("head_pair", "<i2"),  # numbers for (parent, head) and (parent, dependent)
        ("dependent_pair", "<i2"),
    ],
    align=True,
)
# The chain is outermost first, and is padded with WORD_SYMBOL.
UNARY_RULE = np.dtype([("child", "<i2"), ("chain", "<i2", MAX_CHAIN)], align=True)

BinaryRule = tuple[int, Symbol, Symbol, Symbol]
UnaryRule = tuple[Symbol, tuple[str, ...]]


class Grammar(NamedTuple):
    """The rules of the treebank come first. The rest are glue, which can join anything."""

    binary: Array
    unary: Array
    n_seen_binary: int
    n_seen_unary: int
    unary_numbers: Array  # 0, 1, 2 and so on, to slice as a pruning table's rules are sliced
    # The numbers of the binary rules, sorted by their side and children, and where each kind
    # starts among them: [treebank or glue, side, head, dependent], with one more dependent.
    by_children: Array
    children_starts: Array


@step
def is_phrase(symbol: int) -> bool:
    """Tell a finished phrase from a bare word and a bar symbol."""
    return symbol & 1 == 1


@step
def label_of(symbol: int) -> int:
    return (symbol - 1) >> 1


def symbol_of(label: Any) -> Any:
    """Return the symbol of a finished phrase, for a label's number or an array of them."""
    return 2 * label + 1


phrase_symbol = step(symbol_of)


def count_symbols(n_labels: int) -> int:
    return 2 * n_labels + 1


@step
def phrase_symbols(n_symbols: int) -> range:
    return range(1, n_symbols, 2)


@step
def bar_symbols(n_symbols: int) -> range:
    return range(2, n_symbols, 2)


def binary_rule(paths: list[list[Step]], before: Step, after: Step) -> BinaryRule:
    side = LEFT if after.dependent < after.head else RIGHT
    return side, before.top, paths[after.dependent][-1].top, after.symbol


def list_labels(binary: Iterable[BinaryRule], unary: Iterable[UnaryRule]) -> list[str]:
    labels = {parent.label for *_, parent in binary}
    labels.update(label for _, chain in unary for label in chain)
    return [UNKNOWN_LABEL, *sorted(labels - {UNKNOWN_LABEL})]


def number_symbols(
    labels: list[str], binary: Iterable[BinaryRule], unary: Iterable[UnaryRule]
) -> tuple[Array, Array]:
    """Return the rules as rows of numbers, in their order."""
    symbols = [BARE_WORD, *(Symbol(label, bar) for label in labels for bar in (False, True))]
    number = {symbol: i for i, symbol in enumerate(symbols)}
    padding = [WORD_SYMBOL] * MAX_CHAIN
    binary_rows = [(side, number[a], number[b], number[c]) for side, a, b, c in binary]
    unary_rows = [
        [number[child], *(number[Symbol(label)] for label in chain), *padding[len(chain) :]]
        for child, chain in unary
    ]
    if len(labels) > MAX_LABELS or len(binary_rows) + len(unary_rows) > MAX_RULES:
        raise PadError(
            f"The treebank needs {len(labels)} labels and {len(binary_rows):,} binary rules; "
            f"the limits are {MAX_LABELS} and about {MAX_RULES:,}"
        )
    return (
        np.array(binary_rows, "<i2").reshape(-1, 4),
        np.array(unary_rows, "<i2").reshape(-1, 1 + MAX_CHAIN),
    )


def build_grammar(n_labels: int, binary: Array, unary: Array) -> Grammar:
    """Check rows of numbers, and add the glue rules."""
    size = count_symbols(n_labels)
    require(0 < n_labels <= MAX_LABELS and len(binary) + len(unary) <= MAX_RULES, "grammar size")
    require(within(binary, 0, size) and within(binary[:, 0], 0, 2), "binary rules")
    require(within(binary[:, 3], 1, size), "binary rules")
    require(within(unary, 0, size), "unary rules")
    require(np.isin(unary[:, 1], range(size)[PHRASES]).all(), "unary rules")

    glue, bar = 1, 2  # the symbols of UNKNOWN_LABEL
    binary_glue = np.array(
        list(product((LEFT, RIGHT), (WORD_SYMBOL, bar), range(size), (glue, bar)))
    )
    unary_glue = np.array([[WORD_SYMBOL, glue] + [WORD_SYMBOL] * (MAX_CHAIN - 1)])
    rows = np.concatenate([binary, binary_glue])
    pairs = [np.unique(rows[:, 3] * size + rows[:, i], return_inverse=True)[1] for i in (1, 2)]
    shape = 2, 2, size, size + 1
    kinds = np.ravel_multi_index((np.arange(len(rows)) >= len(binary), *rows[:, :3].T), shape)
    return Grammar(
        np.column_stack([rows, *pairs]).astype("<i2").view(BINARY_RULE).ravel(),
        np.concatenate([unary, unary_glue]).astype("<i2").view(UNARY_RULE).ravel(),
        len(binary),
        len(unary),
        np.arange(len(unary) + len(unary_glue), dtype="<i2"),
        kinds.argsort(kind="stable").astype("<i2"),
        np.sort(kinds).searchsorted(np.arange(np.prod(shape))).astype("<i4").reshape(shape),
    )


def seen_rules(grammar: Grammar) -> tuple[Array, Array]:
    """Return the rows that `build_grammar` takes."""
    binary = grammar.binary.view("<i2").reshape(len(grammar.binary), -1)
    unary = grammar.unary.view("<i2").reshape(len(grammar.unary), -1)
    return binary[: grammar.n_seen_binary, :4], unary[: grammar.n_seen_unary]
