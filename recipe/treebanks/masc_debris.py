"""Remove what editing left in MASC's trees, and give brackets and quotes their usual tags."""

import re
from collections.abc import Callable

from spacy_pad.trees.normalize import split_label
from spacy_pad.trees.tree import Tree, fold

TRACE = "-NONE-"
OPENING, CLOSING = "-LRB-", "-RRB-"
# MASC's label for comments, markup and round brackets.
_CODE = "CODE"

_PHRASES = {
    *("S", "SBAR", "SBARQ", "SINV", "SQ", "FRAG", "RRC", "EDITED", "X"),
    *("ADJP", "ADVP", "CONJP", "INTJ", "LST", "NAC", "NML", "NP", "NX", "PP", "PRN", "PRT"),
    *("QP", "UCP", "VP", "WHADJP", "WHADVP", "WHNP", "WHPP"),
}
_TAG = re.compile(
    r"NNP?S?|VB[DGNPZ]?|(JJ|RB)[RS]?|(PRP|WP)\$?|[PW]?DT|WRB|C[CD]|EX|FW|IN|LS|MD|POS|RP|TO|UH"
    r"|SYM|HYPH|NFP|ADD|AFX|XX|[,.:$]|``|''|-[LR]RB-|-NONE-"
)
_MISSPELLED_TAGS = {"-LSB-": OPENING, "-RSB-": CLOSING, "PRO$": "PRP$"}
_COMMENT = re.compile(r"\{[A-Z]+:|<begin|<end")
_GARBLED_WORD = re.compile(r"XTILDE|\ufffd|\$\$")


def category(node: Tree) -> str:
    return split_label(node.label)[0]


def spoken(node: Tree) -> list[Tree]:
    """Return the leaves that are not traces."""
    return [leaf for leaf in node.leaves() if leaf.label != TRACE]


def without_debris(wrapped: Tree) -> Tree | None:
    """Return the clean phrase in a published tree's wrapper, or None if it cannot be mended."""
    kept = _pruned(wrapped, _is_comment)
    if not kept or len(kept.children) != 1 or not kept.children[0].children:
        return None
    tree = _pruned(_without_speaker(kept.children[0]), _is_stray_trace)
    tree = tree and _with_brackets_in_place(tree)
    if not tree or not spoken(tree):
        return None
    _respell(spoken(tree))
    return tree if all(map(_is_regular, tree.subtrees())) else None


def _pruned(tree: Tree, is_unwanted: Callable[[Tree], bool]) -> Tree | None:
    """Copy a tree without the unwanted nodes, and without the phrases that this leaves empty."""

    def copy(node: Tree, copies: list[Tree | None]) -> Tree | None:
        children = list(filter(None, copies))
        if is_unwanted(node) or not (children or node.word):
            return None
        return Tree(node.label, children, word=node.word)

    return fold(tree, copy)


def _is_comment(node: Tree) -> bool:
    return node.label == _CODE and (node.word is None or bool(_COMMENT.match(node.word)))


def _is_stray_trace(node: Tree) -> bool:
    return [child.label for child in node.children] == [TRACE] and category(node) not in _PHRASES


def _without_speaker(tree: Tree) -> Tree:
    match tree.children:
        case (Tree(label="REF"), Tree(label=":", word=":"), *speech) if speech:
            return Tree(tree.label, speech)
    return tree


def _with_brackets_in_place(tree: Tree) -> Tree | None:
    """Move each pair of round brackets beside what it encloses. MASC attaches them anywhere."""
    words: list[Tree] = []
    starts: list[int] = []
    pairs: list[range] = []
    for leaf in tree.leaves():
        if leaf.label != _CODE:
            words.append(leaf)
        elif leaf.word == OPENING:
            starts.append(len(words))
        elif leaf.word == CLOSING and starts and starts[-1] < len(words):
            pairs.append(range(starts.pop(), len(words)))
        else:
            return None
    bare = _pruned(tree, lambda node: node.label == _CODE)
    if starts or not bare:
        return None
    words = bare.leaves()
    return bare if all(_enclose(bare, words[pair[0]], words[pair[-1]]) for pair in pairs) else None


def _enclose(tree: Tree, first: Tree, last: Tree) -> bool:
    """Put brackets around the highest run of sisters from one leaf to another, if there is one."""
    for node in tree.subtrees():
        edges = [
            [leaf for leaf in child.leaves() if leaf.label != _CODE] for child in node.children
        ]
        starts = [i for i, leaves in enumerate(edges) if leaves and leaves[0] is first]
        ends = [i + 1 for i, leaves in enumerate(edges) if leaves and leaves[-1] is last]
        if starts and ends:
            (start,), (end,) = starts, ends
            if end - start == 1 and category(node.children[start]) == "PRN":
                node, start, end = node.children[start], 0, len(node.children[start])
            opening, closing = (Tree(_CODE, word=word) for word in (OPENING, CLOSING))
            own = node.children
            node.children = (*own[:start], opening, *own[start:end], closing, *own[end:])
            return True
    return False


def _respell(leaves: list[Tree]) -> None:
    """Correct words and tags in place. Straight quotes open and close in turns."""
    is_quoting = False
    for leaf in leaves:
        leaf.word = (leaf.word or "").replace("RSQUO", "’")
        leaf.label = leaf.word if leaf.label == _CODE else leaf.label
        leaf.label = _MISSPELLED_TAGS.get(leaf.label, leaf.label)
        if leaf.label == '"':
            is_quoting = not is_quoting and leaf is not leaves[-1]
            leaf.label = "``" if is_quoting else "''"


def _is_regular(node: Tree) -> bool:
    if node.word is None:
        return category(node) in _PHRASES
    return bool(_TAG.fullmatch(node.label)) and not _GARBLED_WORD.search(node.word)
