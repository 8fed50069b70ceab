"""Head-outward binary trees."""

from ..base.errors import PadError
from .tree import Tree, fold

BAR = "@"


def binarize(tree: Tree) -> Tree:
    """Let each head take its right sisters, then its left, one at a time, under "@" labels."""

    def split(node: Tree, children: list[Tree]) -> Tree:
        if len(children) <= 2:
            return Tree(node.label, children, word=node.word, head=node.head)
        if node.head is None:
            raise PadError(f"The head of this {node.label} is unknown; use mark_heads first")
        built = children[node.head]
        for right in children[node.head + 1 :]:
            built = Tree(BAR + node.label, (built, right), head=0)
        for left in reversed(children[: node.head]):
            built = Tree(BAR + node.label, (left, built), head=1)
        return Tree(node.label, built.children, head=built.head)

    return fold(tree, split)
