"""Correct MASC's habits where they depart from the Penn Treebank's guidelines."""

import re

from spacy_pad.trees.tree import Tree, fold

from .masc_debris import CLOSING, OPENING, category, spoken

# For each of MASC's tags: the words that have another tag in the Penn Treebank.
_NUMBER, _SEPARATOR = r"\d[\d,.:/-]*", r"[;:—–]|-+"
_RETAGGED = {
    "NN": {_NUMBER: "CD"},
    "NNP": {_NUMBER: "CD"},
    "WP": {"which": "WDT"},
    "FW": {r"[ap]\.?m\.?": "NN"},
    "IN": {"such": "JJ"},
    ",": {r"[?!]+": ".", _SEPARATOR: ":", r"\.{2,}|…": ":"},
    ".": {_SEPARATOR: ":"},
}
_PUNCTUATION = {",", ":", ".", "``", "''", OPENING, CLOSING, "NFP"}
_CLAUSES = {"S", "SINV", "SQ", "SBARQ"}
_BETWEEN_CLAUSES = {"CC", "CONJP", "IN", "RB", "ADVP", "INTJ", "FRAG"}
_COMPLEMENTS = {"PP", "NP", "S", "SBAR"}
_PREMODIFIERS = {"ADJP", "ADVP", "NML", "QP"}
_MONTH = re.compile(
    r"(Jan(uary)?|Feb(ruary)?|Mar(ch)?|Apr(il)?|May|June?|July?|Aug(ust)?|Sep(t|tember)?"
    r"|Oct(ober)?|(Nov|Dec)(ember)?)\.?"
)


def in_penn_conventions(tree: Tree) -> Tree:
    """Apply every correction from the leaves up. Traces and function tags stay."""

    def corrected(node: Tree, children: list[Tree]) -> Tree:
        if node.word is not None:
            return _retagged(node.label, node.word)
        node = Tree(node.label, children)
        for correction in _CORRECTIONS.get(category(node), ()):
            node = correction(node)
        return node

    return _rooted_in_a_clause(fold(tree, corrected))


def with_flat_dates(tree: Tree) -> Tree:
    """Remove the NML from "May 3, 2011". MASC has both forms, and the Penn Treebank's is flat."""
    leaves = spoken(tree)
    dates = {
        (id(leaves[i]), id(leaves[i + 1]))
        for i in range(len(leaves))
        if [leaf.label for leaf in leaves[i : i + 4]] == ["NNP", "CD", ",", "CD"]
    }

    def flattened(node: Tree, parts: list[list[Tree]]) -> list[Tree]:
        children = [child for part in parts for child in part]
        if category(node) == "NML" and node is not tree and tuple(map(id, children)) in dates:
            return children
        return [Tree(node.label, children) if children else node]

    return fold(tree, flattened)[0]


def _retagged(tag: str, word: str) -> Tree:
    for pattern, new_tag in _RETAGGED.get(tag, {}).items():
        if re.fullmatch(pattern, word, re.IGNORECASE):
            return Tree(new_tag, word=word)
    return Tree(tag, word=word)


def _content(node: Tree) -> list[Tree]:
    """Return the children that are neither punctuation nor empty."""
    return [child for child in node.children if child.label not in _PUNCTUATION and spoken(child)]


def _shape(node: Tree) -> list[str]:
    return list(map(category, _content(node)))


def _words(node: Tree) -> list[str]:
    return [leaf.word or "" for leaf in spoken(node)]


def _is_flat(node: Tree) -> bool:
    """Tell whether a phrase has only words, premodifiers and possessives."""
    return all(
        child.word or category(child) in _PREMODIFIERS or child.children[-1].label == "POS"
        for child in _content(node)
    )


def _relabelled(node: Tree, label: str) -> Tree:
    return Tree(label + node.label.removeprefix(category(node)), node.children)


def _replaced(node: Tree, old: Tree, *new: Tree) -> Tree:
    return Tree(node.label, [x for own in node.children for x in (new if own is old else [own])])


def _adjective_beside_its_complement(node: Tree) -> Tree:
    """(ADJP (ADJP proud) (PP of you)) becomes (ADJP proud (PP of you)). Comparisons stay."""
    shape = _shape(node)
    if len(shape) < 2 or shape[0] != "ADJP" or not _COMPLEMENTS.issuperset(shape[1:]):
        return node
    head, complement, *_ = _content(node)
    has_degree = {"JJR", "RBR"} & {*head.tags()} or {"as", "so", "too"} & {*_lower(head)}
    is_comparison = has_degree and _lower(complement)[0] in ("than", "as", "that")
    return _replaced(node, head, *head.children) if _is_flat(head) and not is_comparison else node


def _lower(node: Tree) -> list[str]:
    return list(map(str.lower, _words(node)))


def _noun_beside_its_infinitive(node: Tree) -> Tree:
    """(NP (NP a right) (S to strike)) becomes (NP a right (S to strike))."""
    head = node.children[0]
    is_adjoined = len(node.children) == 2 and _shape(node) == ["NP", "S"] and _is_flat(head)
    return _replaced(node, head, *head.children) if is_adjoined else node


def _date_as_one_phrase(node: Tree) -> Tree:
    """(NP (NP May 3) , (NP 2011)) becomes (NP May 3 , 2011)."""
    if _shape(node) != ["NP", "NP"] or len(words := _words(node)) > 5:
        return node
    is_date = any(map(_MONTH.fullmatch, words)) and re.fullmatch(r"\d{4}", words[-1])
    return Tree(node.label, spoken(node)) if is_date else node


def _price_without_qp(node: Tree) -> Tree:
    """(NP (QP $ 30)) becomes (NP $ 30), and beside other words the price is an NML."""
    content = _content(node)
    for child in content:
        if category(child) == "QP" and _shape(child) == ["$", "CD"]:
            new = child.children if len(content) == 1 else [_relabelled(child, "NML")]
            node = _replaced(node, child, *new)
    return node


def _partitive_with_pp(node: Tree) -> Tree:
    """(NP (QP some of) them) becomes (NP (NP some) (PP of (NP them)))."""
    first, *rest = node.children
    if first.label != "QP" or len(first) < 2 or first.children[-1].word != "of":
        return node
    if len(_shape(node)) < 2 or "CC" in _shape(node) or len(first.leaves()) > len(first):
        return node
    whole = Tree("PP", [Tree("IN", word="of"), Tree("NP", rest)])
    return Tree(node.label, [Tree("NP", first.children[:-1]), whole])


def _coordinated_clauses_as_s(node: Tree) -> Tree:
    shape = set(_shape(node))
    has_only_clauses = shape & _CLAUSES and shape <= _CLAUSES | _BETWEEN_CLAUSES
    return _relabelled(node, "S") if has_only_clauses else node


def _of_course_as_pp(node: Tree) -> Tree:
    if _lower(node) != ["of", "course"]:
        return node
    of, course = _words(node)
    children = Tree("IN", word=of), Tree("NP", [Tree("NN", word=course)])
    return _relabelled(Tree(node.label, children), "PP")


def _rooted_in_a_clause(root: Tree) -> Tree:
    """Put an S over a VP at the root. The final punctuation moves up to it."""
    if category(root) != "VP" or not (content := _content(root)):
        return root
    end = max(i + 1 for i, child in enumerate(root.children) if child is content[-1])
    return Tree("S", [Tree(root.label, root.children[:end]), *root.children[end:]])


_CORRECTIONS = {
    "ADJP": [_adjective_beside_its_complement],
    "ADVP": [_of_course_as_pp],
    "UCP": [_coordinated_clauses_as_s],
    "NP": [_noun_beside_its_infinitive, _date_as_one_phrase, _price_without_qp, _partitive_with_pp],
}
