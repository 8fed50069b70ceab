"""Storing trees from elsewhere in a Doc, such as a treebank's."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from spacy.tokens import Doc

from ..base.errors import PadError
from ..base.spelling import is_blank
from ..trees.alignment import offsets
from ..trees.tree import UNKNOWN_LABEL, Bracket, Bracketing, Tree, each_tree, flatten
from .records import NewTree, write_records


def set_trees(doc: Doc, trees: Iterable[Tree]) -> None:
    """Store trees from elsewhere in a Doc, such as gold trees for `nlp.evaluate`.

    Args:
        doc: The Doc. Any trees that it has are replaced. Its tokens keep their tags. In a
            sentence that has none, the stored tree keeps those of its leaves.
        trees: One Tree for each sentence, or a single Tree. Their leaves, in order, must be the
            Doc's tokens without the invisible ones, such as whitespace.

    Raises:
        PadError: If the trees have other words than the Doc, or are tokenized differently.

    Example:
        >>> doc = nlp.make_doc("Owls hunt")
        >>> tree = spacy_pad.Tree.fromstring("(S (NP (NNS Owls)) (VP (VBP hunt)))")
        >>> spacy_pad.set_trees(doc, [tree])
        >>> spacy_pad.phrases(doc, "VP")
        [hunt]
    """
    store_bracketings(doc, [flatten(tree) for tree in each_tree(trees)])


def store_bracketings(doc: Doc, trees: Sequence[Bracketing]) -> None:
    places = [token.i for token in doc if not is_blank(token.text)]
    leaves = [word for tree in trees for word in tree.words if not is_blank(word)]
    ours, theirs = offsets(leaves, [doc[i].text for i in places])
    if ours != theirs:
        raise PadError(
            f"The trees are tokenized differently from the Doc: they have {len(leaves)} words, "
            f"and it has {len(places)}"
        )
    records, start, seen = [], 0, 0
    for words, tags, brackets in trees:
        edges = [seen, *(seen + n for n in accumulate(not is_blank(word) for word in words))]
        seen = edges[-1]
        end = places[seen] if seen < len(places) else len(doc)
        if seen == edges[0]:
            continue
        moved = [
            Bracket(
                label,
                places[edges[i]] - start,
                places[edges[j] - 1] + 1 - start,
                places[edges[head]] - start if head >= 0 and edges[head] < seen else -1,
            )
            for label, i, j, head in brackets or [Bracket(UNKNOWN_LABEL, 0, len(words))]
            if edges[i] < edges[j]
        ]
        moved[0] = moved[0]._replace(start=0, end=end - start)
        tokens, own_tags = doc[start:end], None
        if not any(token.tag or token.pos for token in tokens):
            leaf_tags = (tag for word, tag in zip(words, tags) if not is_blank(word))
            own_tags = ["" if is_blank(token.text) else next(leaf_tags) for token in tokens]
        records.append(NewTree.of([token.orth for token in tokens], moved, own_tags=own_tags))
        start = end
    write_records(doc, records)
