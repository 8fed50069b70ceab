"""Trees as edges of the grammar: binarized to the right, with unary chains as single rules."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...trees.binary import BAR
from ...trees.tree import Tree, fold
from .forest import EMPTY_ITEM, TOP_ITEM
from .grammar import BINARY, CHAIN, INITIAL, LEXICAL, NOTHING, SAME, START

TAG_MARK = "#"

# A kind, three symbols, and for a unary rule its labels, or for a word rule its word.
RuleKey = tuple[int, int, int, int, str]


@dataclass
class Inventory:
    """The symbols and rules by name. Medial symbols start with BAR, and tags with TAG_MARK."""

    symbols: dict[str, int] = field(default_factory=lambda: {"": NOTHING, "^": START})
    rules: dict[RuleKey, int] = field(default_factory=dict)

    def symbol(self, name: str) -> int:
        return self.symbols.setdefault(name, len(self.symbols))

    def rule(self, key: RuleKey) -> int:
        return self.rules.setdefault(key, len(self.rules))


def word_classes(word: str) -> tuple[str, str, str]:
    """Return a word's back-off classes: the word itself, its shape, and the unknown word."""
    kind = "0" if any(map(str.isdigit, word)) else "A" if word[:1].isupper() else "a"
    return word.lower(), f" {kind}{word[-2:].lower() if kind == 'a' else ''}", " "


def tree_edges(
    tree: Tree, inventory: Inventory, word_class: Callable[[int, str], str]
) -> list[tuple[int, int, int, int]]:
    """Return the edges of a tree whose root is a phrase, adding to `inventory` what it lacks."""
    edges: list[tuple[int, int, int, int]] = []
    Made = tuple[int, int]  # an item and its symbol
    nothing = EMPTY_ITEM, NOTHING

    def add(kind: int, symbol: int, left: Made, right: Made = nothing, text: str = "") -> Made:
        item = TOP_ITEM if kind == INITIAL else len(edges) + 2
        edges.append(
            (inventory.rule((kind, symbol, left[1], right[1], text)), item, left[0], right[0])
        )
        return item, symbol

    def close(made: Made, chain: list[str]) -> Made:
        if not chain:
            return add(SAME, made[1], made)
        return add(CHAIN, inventory.symbol(chain[0]), made, text=" ".join(chain))

    def visit(node: Tree, below: list[tuple[Made, list[str]]]) -> tuple[Made, list[str]]:
        if node.word is not None:
            tag = inventory.symbol(TAG_MARK + node.label)
            return add(LEXICAL, tag, nothing, text=word_class(tag, node.word)), []
        if len(below) == 1:
            return below[0][0], [node.label, *below[0][1]]
        children = [close(*child) for child in below]
        right = children.pop()
        while len(children) > 1:
            right = close(
                add(BINARY, inventory.symbol(BAR + node.label), children.pop(), right), []
            )
        return add(BINARY, inventory.symbol(node.label), children[0], right), []

    add(INITIAL, START, close(*fold(tree, visit)))
    return edges
