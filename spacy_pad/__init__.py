"""Phrase-structure trees for spaCy, from the dependency parse that you already have.

The public interface is the names in `__all__`, and `spacy_pad.spark.add_trees`.
"""

import os
from typing import Any

from spacy.language import Language

from . import moved as moved
from .annotations.alternatives import alternatives
from .annotations.extensions import register_extensions
from .annotations.given_trees import set_trees
from .annotations.subtrees import as_doc, subtree
from .base.bundled import DEFAULT
from .base.errors import NonConstituentException, PadError, PadWarning, StaleTreeError
from .components import factories as factories
from .components.pipelines import neural_pipeline_with_pad
from .components.replacing import replace_parser
from .dependencies import schemes
from .dependencies.conll import read_conll
from .dependencies.right_branching import reverse_transform, transform
from .dependencies.sentence import Sentence
from .extraction.chunks import chunks
from .extraction.coordination import conjuncts
from .extraction.expansion import expand
from .extraction.function_tags import with_function_tags
from .extraction.matcher import TreeMatch, TreeMatcher
from .extraction.measures import complexity, segments
from .extraction.phrases import clauses, covering, depth, head, phrases
from .extraction.propositions import Proposition, propositions, triples
from .trees.binary import binarize
from .trees.normalize import normalize
from .trees.reading import read_trees, write_trees
from .trees.tree import Tree

__all__ = [
    "NonConstituentException",
    "PadError",
    "PadWarning",
    "Proposition",
    "Sentence",
    "StaleTreeError",
    "Tree",
    "TreeMatch",
    "TreeMatcher",
    "alternatives",
    "as_doc",
    "binarize",
    "chunks",
    "clauses",
    "complexity",
    "conjuncts",
    "covering",
    "depth",
    "expand",
    "head",
    "load",
    "mark_heads",
    "normalize",
    "phrases",
    "propositions",
    "read_conll",
    "read_trees",
    "register_extensions",
    "replace_parser",
    "reverse_transform",
    "segments",
    "set_trees",
    "subtree",
    "transform",
    "triples",
    "with_function_tags",
    "write_trees",
]


def load(name: str | os.PathLike[str] | None = None, /, **config: Any) -> Language:
    """Load a whole pipeline that finds sentences, tags, dependencies and trees.

    Args:
        name: `"small"` (the default), `"large"`, or the folder of a neural parser that you trained.
            The first two are English. A trained parser gets the tokenizer of its own language.
        **config: Settings for the `pad` component, such as `confidence=True`. For a parser on a
            pretrained encoder, also `threads`, `providers` and `encoder`.

    Returns:
        A spaCy pipeline that ends in `pad`.

    Raises:
        PadError: If the parser is missing or damaged, or cannot obey a setting.

    Example:
        >>> nlp = spacy_pad.load()
        >>> print(nlp("Owls hunt mice.")._.trees[0])
        (S (NP (NNS Owls)) (VP (VBP hunt) (NP (NNS mice))) (. .))
    """
    return neural_pipeline_with_pad(os.fspath(name or DEFAULT), config)


def mark_heads(tree: Tree, scheme: str = "collins") -> Tree:
    """Find the head child of each phrase by head rules.

    Args:
        tree: Any tree, such as one from a treebank.
        scheme: `"collins"`, `"spacy"`, `"ud"`, `"chinese"`, `"tiger"`, or the path of your own
            table of rules. See docs/schemes.md.

    Returns:
        A copy of the tree in which each phrase's `head` is the position of its head child.

    Raises:
        PadError: If the scheme is unknown, or its table is malformed.

    Example:
        >>> tree = spacy_pad.Tree.fromstring("(S (NP (NNS Owls)) (VP (VBP hunt)))")
        >>> spacy_pad.mark_heads(tree).head
        1
    """
    return schemes.mark_heads(tree, schemes.load_scheme(scheme))
