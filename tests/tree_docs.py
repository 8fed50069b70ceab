"""Docs that have only given trees."""

from functools import cache

import spacy
from helpers import tree
from spacy.tokens import Doc

from spacy_pad import set_trees

_CLOSING = (",", ".", ";", "?", "n't", "'s", "'re", ")")


@cache
def _vocab(language):
    return spacy.blank(language).vocab


def with_trees(*texts, has_tags=True, language="en"):
    """A Doc of bracketed trees, spaced as people write."""
    trees = list(map(tree, texts))
    leaves = [leaf for found in trees for leaf in found.leaves()]
    spaces = [
        leaf.label not in ("``", "-LRB-") and after.label != "''" and after.word not in _CLOSING
        for leaf, after in zip(leaves, leaves[1:])
    ]
    tags = [leaf.label for leaf in leaves] if has_tags else None
    doc = Doc(_vocab(language), [leaf.word for leaf in leaves], [*spaces, False], tags=tags)
    set_trees(doc, trees)
    return doc
