"""A tree as a list of nodes in pre-order, which is how patterns see it."""

from dataclasses import dataclass, field

from ..function_labels import Tags
from ..tree import Tree

ROOT = "ROOT"


@dataclass(slots=True)
class Node:
    """A phrase, tag or word. As in Tregex, a word is a node of its own, below its tag."""

    tree: Tree
    text: str
    is_word: bool
    parent: int | None
    place: int  # its position among its parent's children
    start: int
    end: int = 0
    children: list[int] = field(default_factory=list)
    function_tags: Tags = ()  # those that are given beside the tree


def list_nodes(tree: Tree) -> list[Node]:
    nodes: list[Node] = []
    stack: list[tuple[Tree, bool, int | None]] = [(tree, False, None)]
    position = 0
    while stack:
        subtree, is_word, parent = stack.pop()
        index, text = len(nodes), subtree.word or "" if is_word else subtree.label
        sisters = [] if parent is None else nodes[parent].children
        nodes.append(Node(subtree, text, is_word, parent, len(sisters), position))
        sisters.append(index)
        if is_word:
            position += 1
        elif subtree.word is not None:
            stack.append((subtree, True, index))
        stack += [(child, False, index) for child in reversed(subtree.children)]
    for node in reversed(nodes):
        node.end = nodes[node.children[-1]].end if node.children else node.start + node.is_word
    return nodes
