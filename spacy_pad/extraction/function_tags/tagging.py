"""Decide where a tree's function tags come from: its labels, the model, or nowhere."""

import warnings
from collections.abc import Collection
from itertools import compress

from spacy.lang.en.stop_words import STOP_WORDS

from ...base.errors import PadError, PadWarning
from ...dependencies.universal import universal_tag
from ...trees.function_labels import (
    ANY_TAG,
    PENN_FUNCTIONS,
    Tags,
    bare,
    is_category,
    tagged_tree,
    tags_in,
)
from ...trees.normalize import WRAPPERS, split_label
from ...trees.tree import UNKNOWN_TAG, Bracketing, Tree, flatten

# The training treebanks have too few of the others.
PREDICTED = tuple(tag for tag in PENN_FUNCTIONS if tag not in ("PUT", "CLF", "HLN", "TTL"))

_TRACE = "-NONE-"
_CLOSED_CLASSES = ("ADP", "AUX", "CCONJ", "DET", "PRON", "SCONJ")


def with_function_tags(tree: Tree) -> Tree:
    """Add the Penn Treebank's function tags to an English tree, as in `NP-SBJ` and `PP-TMP`.

    A small bundled model predicts them from the words and the brackets. See docs/labels.md for
    the tags.

    Args:
        tree: A sentence's tree. If it has any function tags, it keeps them and gets no others.

    Returns:
        A copy of the tree. If its labels or part-of-speech tags show that it is not an English
        tree in the Penn Treebank's style, the copy is unchanged and a `PadWarning` says so.

    Raises:
        PadError: If `tree` is not a Tree.

    Example:
        >>> (tree,) = nlp("We sailed yesterday.")._.trees
        >>> print(spacy_pad.with_function_tags(tree))
        (S (NP-SBJ (PRP We)) (VP (VBD sailed) (NP-TMP (NN yesterday))) (. .))
    """
    if not isinstance(tree, Tree):
        raise PadError(
            f"with_function_tags takes a Tree, not a {type(tree).__name__}; a Doc's trees are in "
            "doc._.trees"
        )
    return tagged_tree(tree, TagRequest()(flatten(tree)))


def function_tags(tree: Bracketing) -> list[Tags]:
    """Return each bracket's tags in an English tree: its own if it has any, or else predicted."""
    labels = {bracket.label for bracket in tree.brackets}
    if any(map(tags_in, labels)) or not labels:
        return [tags_in(bracket.label) for bracket in tree.brackets]
    from .model import bundled_tagger

    if _TRACE not in tree.tags and all(map(_is_plain, labels)):
        return bundled_tagger()(tree)
    words, tags, brackets = bare(tree, [tag != _TRACE for tag in tree.tags])
    is_kept = [start < end and label not in WRAPPERS for label, start, end, _ in brackets]
    predicted = iter(bundled_tagger()(Bracketing(words, tags, [*compress(brackets, is_kept)])))
    return [next(predicted) if kept else () for kept in is_kept]


def _is_plain(label: str) -> bool:
    return label not in WRAPPERS and not split_label(label)[1]


class TagRequest:
    """Gives the function tags of one tree after another, and warns once if it cannot.

    `wanted` are the tags that a user has asked for. If `is_english` is None, each tree is judged.
    """

    def __init__(self, wanted: Collection[str] = (), is_english: bool | None = None) -> None:
        self.wanted, self.is_english = wanted, is_english
        self._is_quiet = False  # after a warning, or a tree that has its own tags

    @classmethod
    def in_language(cls, language: str | None, wanted: Collection[str] = ()) -> "TagRequest":
        """`language` is spaCy's code, which a blank or multilingual vocabulary does not give."""
        return cls(wanted, None if language in ("xx", "", None) else language == "en")

    def __call__(self, tree: Bracketing) -> list[Tags]:
        if any(tags_in(bracket.label) for bracket in tree.brackets):
            self._is_quiet = True
            return function_tags(tree)
        if problem := self._obstacle(tree):
            self._warn(f"These trees have no function tags, and none are predicted: {problem}.")
            return [()] * len(tree.brackets)
        if unknown := sorted(set(self.wanted).difference(PREDICTED, [ANY_TAG])):
            self._warn(
                f"The function tag {unknown[0]} is never predicted, so no phrase has it. The "
                f"predicted tags are {', '.join(PREDICTED)}."
            )
        return function_tags(tree)

    def _obstacle(self, tree: Bracketing) -> str | None:
        if not (_seems_english(tree) if self.is_english is None else self.is_english):
            return "the model is only for English"
        labels = [split_label(bracket.label)[0] for bracket in tree.brackets]
        others = [x for x in labels if x in ("IP", "CP") or not (is_category(x) or x in WRAPPERS)]
        if 4 * len(others) > len(labels):
            return f"the model is for the Penn Treebank's labels, and they have {others[0]}"
        return None

    def _warn(self, message: str) -> None:
        if not self._is_quiet:
            warnings.warn(message, PadWarning, stacklevel=4)
        self._is_quiet = True


def _seems_english(tree: Bracketing) -> bool:
    """Guess from the script, the tag set and the function words. If unsure, say yes."""
    rows = [
        (word.lower(), tag or UNKNOWN_TAG)
        for word, tag in zip(tree.words, tree.tags)
        if tag != _TRACE and any(map(str.isalpha, word))
    ]
    is_latin = [min(filter(str.isalpha, word), default="") <= "\u024f" for word, _ in rows]
    is_known = [bool(universal_tag(tag, "")) for _, tag in rows]
    is_listed = [word in STOP_WORDS for word, tag in rows if tag in _CLOSED_CLASSES]
    return (
        2 * sum(is_latin) >= len(rows)
        and 5 * sum(is_known) >= 4 * len(rows)
        and (not is_listed or 2 * sum(is_listed) > len(is_listed))
    )
