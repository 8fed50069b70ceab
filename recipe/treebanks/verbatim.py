"""Read and print trees with their words spelled as they were published, escaped or not."""

from collections.abc import Iterator

from spacy_pad.trees.brackets import parse_brackets
from spacy_pad.trees.normalize import WRAPPERS
from spacy_pad.trees.tree import Tree, fold


def well_formed_trees(file: bytes) -> Iterator[Tree]:
    """Yield a file's trees, but for malformed ones. The step's digest shows any that are lost."""
    lines = file.decode(errors="replace").split("\n")
    found = parse_brackets(
        lines, lambda tag, word: Tree(tag, word=word), Tree, on_error=lambda _: None
    )
    return (tree for _, tree in found)


def printed(tree: Tree, wrapper: str) -> str:
    """Return a tree's line, with this label on its wrapper, whether or not it had one."""

    def bracketed(node: Tree, children: list[str]) -> str:
        return f"({node.label} {node.word or ' '.join(children)})"

    children = tree.children if tree.label in WRAPPERS else [tree]
    return fold(Tree(wrapper, children), bracketed) + "\n"
