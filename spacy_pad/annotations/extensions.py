"""The `._` attributes. Getters are module-level functions so that they pickle."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

from spacy.tokens import Doc, Span, Token

from ..base.errors import PadWarning
from ..trees.tree import Tree, bracketed, each_tree, from_brackets
from .given_trees import set_trees
from .json_brackets import doc_brackets, set_doc_brackets
from .records import trees_in
from .strings import sentence_string
from .views import (
    bracketing,
    confidences_of,
    find_node,
    phrases_within,
    span_of,
    stored_tree,
)


def doc_constituents(doc: Doc) -> list[Span]:
    """Return every phrase of the Doc as a Span with its category as `label_`, in pre-order.

    Example:
        >>> [(span.label_, span.text) for span in nlp("Owls hunt mice.")._.constituents]
        [('S', 'Owls hunt mice.'), ('NP', 'Owls'), ('VP', 'hunt mice'), ('NP', 'mice')]
    """
    return [
        span_of(tree, start, end, label)
        for tree in trees_in(doc)
        for label, start, end, _ in tree.brackets
    ]


def doc_trees(doc: Doc) -> list[Tree]:
    """Return one `Tree` for each sentence. Assigning to it calls `spacy_pad.set_trees`.

    Invisible tokens, such as whitespace, are no leaves. A sentence without a word has the
    tree `(X)`.
    """
    return [from_brackets(*bracketing(tree)) for tree in trees_in(doc)]


def set_doc_trees(doc: Doc, trees: list[Any]) -> None:
    """Store Trees in a Doc, or the dicts that `Doc.from_json` passes in their place."""
    set_trees(doc, (t if isinstance(t, Tree) else Tree.from_dict(t) for t in each_tree(trees)))


def span_labels(span: Span) -> tuple[str, ...]:
    """Return the labels of the phrases with exactly this span, outermost first.

    A token that is not a phrase by itself gives `()`. Its tag is not included.

    Example:
        >>> nlp("Owls hunt mice.")[1:3]._.labels
        ('VP',)
    """
    nodes, node = find_node(span, stored_tree(span))
    return tuple(phrase.label for phrase in nodes.phrases[node])


def span_parse_string(span: Span) -> str:
    """Return the span's tree on one line, in bracket notation.

    If several phrases have this span, all are printed. Invisible tokens lie inside Spans but are
    never printed, so a sentence without a word gives `(X)`.

    Example:
        >>> nlp("Owls hunt mice.")[1:3]._.parse_string
        '(VP (VBP hunt) (NP (NNS mice)))'
    """
    tree = stored_tree(span)
    if len(span) == len(tree.orths) and span.start == tree.sentence.start:
        return sentence_string(tree)
    return bracketed(*bracketing(tree, span, phrases_within(span, tree, by_label=False)))


def span_confidence(span: Span) -> float | None:
    """Return the probability that the phrase is right, or None for a token that is not a phrase.

    If several phrases have this span, the Span's label picks one, by default the outermost.

    Raises:
        PadError: If the trees were made without the setting `confidence`.
    """
    tree = stored_tree(span)
    confidences, kept = confidences_of(tree), phrases_within(span, tree)
    return confidences[kept.start] if kept else None


def span_constituents(span: Span) -> Iterator[Span]:
    """Iterate over the span itself and every node below it, in pre-order, tokens included."""
    tree = stored_tree(span)
    nodes, node = find_node(span, tree)
    return (span_of(tree, *nodes.spans[inner]) for inner in nodes.subtree(node))


def span_children(span: Span) -> Iterator[Span]:
    """Iterate over the nodes directly below the span, from left to right, tokens included.

    Example:
        >>> [child.text for child in nlp("Owls hunt mice.")[:]._.children]
        ['Owls', 'hunt mice', '.']
    """
    tree = stored_tree(span)
    nodes, node = find_node(span, tree)
    return (span_of(tree, *nodes.spans[child]) for child in nodes.children[node])


def span_parent(span: Span) -> Span | None:
    """Return the smallest larger node that contains the span, or None for a whole sentence."""
    tree = stored_tree(span)
    nodes, node = find_node(span, tree)
    parent = nodes.parents[node]
    return None if parent is None else span_of(tree, *nodes.spans[parent])


def token_labels(token: Token) -> tuple[str, ...]:
    """Return `labels` of the one-token span `doc[i : i + 1]`."""
    return span_labels(token.doc[token.i : token.i + 1])


def token_parse_string(token: Token) -> str:
    """Return `parse_string` of the one-token span `doc[i : i + 1]`."""
    return span_parse_string(token.doc[token.i : token.i + 1])


def token_parent(token: Token) -> Span | None:
    """Return `parent` of the one-token span `doc[i : i + 1]`."""
    return span_parent(token.doc[token.i : token.i + 1])


GETTERS: list[tuple[Any, str, Callable[[Any], Any]]] = [
    (Doc, "constituents", doc_constituents),
    (Doc, "trees", doc_trees),
    (Doc, "brackets", doc_brackets),
    (Span, "labels", span_labels),
    (Span, "parse_string", span_parse_string),
    (Span, "constituents", span_constituents),
    (Span, "children", span_children),
    (Span, "parent", span_parent),
    (Span, "confidence", span_confidence),
    (Token, "labels", token_labels),
    (Token, "parse_string", token_parse_string),
    (Token, "parent", token_parent),
]


_SETTERS: dict[Any, Any] = {doc_trees: set_doc_trees, doc_brackets: set_doc_brackets}
# A program's own extensions by these names are kept, as most programs do not need ours.
_OPTIONAL = (span_confidence, doc_brackets)


def register_extensions() -> None:
    """Register the `._` extensions on Doc, Span and Token.

    Making the `pad` component does this, so call it only in a process that reads saved Docs without
    making the component. Existing extensions with the same names, such as benepar's, are replaced
    with a `PadWarning`. The exceptions are your own `Span._.confidence` and `Doc._.brackets`, which
    are kept.
    """
    taken = []
    for owner, name, getter in GETTERS:
        if owner.has_extension(name) and owner.get_extension(name)[2] is not getter:
            if getter in _OPTIONAL:
                continue
            taken.append(f"{owner.__name__}._.{name}")
        owner.set_extension(name, getter=getter, setter=_SETTERS.get(getter), force=True)
    if taken:
        message = f"spacy-pad replaces the extensions {', '.join(taken)}, which were already set"
        warnings.warn(message, PadWarning, stacklevel=2)
