"""A tree as a list of nodes in pre-order, and what each Tregex operator reaches from a node."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from ..tree import Tree


@dataclass(slots=True)
class Node:
    """As in Tregex, a word is a node of its own, below its tag."""

    tree: Tree
    text: str
    is_word: bool
    parent: int | None
    start: int
    end: int = 0
    after: int = 0  # the first node that is not below it
    children: list[int] = field(default_factory=list)


def list_nodes(tree: Tree) -> list[Node]:
    nodes: list[Node] = []
    stack: list[tuple[Tree, bool, int | None]] = [(tree, False, None)]
    position = 0
    while stack:
        subtree, is_word, parent = stack.pop()
        index = len(nodes)
        text = subtree.word or "" if is_word else subtree.label
        nodes.append(Node(subtree, text, is_word, parent, position))
        if parent is not None:
            nodes[parent].children.append(index)
        if is_word:
            position += 1
        elif subtree.word is not None:
            stack.append((subtree, True, index))
        stack += [(child, False, index) for child in reversed(subtree.children)]
    for index, node in reversed(list(enumerate(nodes))):
        last = nodes[node.children[-1]] if node.children else None
        node.end, node.after = (
            (last.end, last.after) if last else (node.start + node.is_word, index + 1)
        )
    return nodes


def _ancestors(nodes: list[Node], i: int) -> Iterator[int]:
    while (parent := nodes[i].parent) is not None:
        yield (i := parent)


def _sisters(nodes: list[Node], i: int) -> list[int]:
    parent = nodes[i].parent
    return [] if parent is None else [j for j in nodes[parent].children if j != i]


def _head_child(nodes: list[Node], i: int) -> list[int]:
    node = nodes[i]
    if len(node.children) <= 1:
        return node.children
    return [] if node.tree.head is None else [node.children[node.tree.head]]


def _just_after(nodes: list[Node], i: int) -> Iterator[int]:
    j = nodes[i].after
    while j < len(nodes) and nodes[j].start == nodes[i].end:
        yield j
        j += 1


RELATIONS: dict[str, Callable[[list[Node], int], Iterable[int]]] = {
    "<": lambda nodes, i: nodes[i].children,
    ">": lambda nodes, i: [j for j in [nodes[i].parent] if j is not None],
    "<<": lambda nodes, i: range(i + 1, nodes[i].after),
    ">>": _ancestors,
    "<,": lambda nodes, i: nodes[i].children[:1],
    "<-": lambda nodes, i: nodes[i].children[-1:],
    "<:": lambda nodes, i: nodes[i].children if len(nodes[i].children) == 1 else [],
    "<#": _head_child,
    "$": _sisters,
    "$+": lambda nodes, i: [j for j in _sisters(nodes, i) if j > i][:1],
    "$-": lambda nodes, i: [j for j in _sisters(nodes, i) if j < i][-1:],
    "$++": lambda nodes, i: [j for j in _sisters(nodes, i) if j > i],
    "$--": lambda nodes, i: [j for j in _sisters(nodes, i) if j < i],
    ".": _just_after,
    "..": lambda nodes, i: range(nodes[i].after, len(nodes)),
    ",": lambda nodes, i: (j for j in range(i) if nodes[j].end == nodes[i].start),
    ",,": lambda nodes, i: (j for j in range(i) if nodes[j].end <= nodes[i].start),
}
