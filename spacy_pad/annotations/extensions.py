"""The `._` attributes. Getters are module-level functions so that they pickle."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

from spacy.tokens import Doc, Span, Token

from ..base.errors import PadWarning
from ..trees.tree import Tree, bracketed, each_tree, from_brackets
from .plain import doc_brackets, set_doc_brackets
from .records import trees_in
from .strings import sentence_string
from .views import (
    bracketing,
    confidences_of,
    find_node,
    phrases_within,
    set_trees,
    span_of,
    stored_tree,
)


def doc_constituents(doc: Doc) -> list[Span]:
    return [
        span_of(tree, start, end, label)
        for tree in trees_in(doc)
        for label, start, end, _ in tree.brackets
    ]


def doc_trees(doc: Doc) -> list[Tree]:
    return [from_brackets(*bracketing(tree)) for tree in trees_in(doc)]


def set_doc_trees(doc: Doc, trees: list[Any]) -> None:
    """They are dicts when they come from `Doc.from_json`."""
    set_trees(doc, (t if isinstance(t, Tree) else Tree.from_dict(t) for t in each_tree(trees)))


def span_labels(span: Span) -> tuple[str, ...]:
    nodes, node = find_node(span, stored_tree(span))
    return tuple(phrase.label for phrase in nodes.phrases[node])


def span_parse_string(span: Span) -> str:
    tree = stored_tree(span)
    if len(span) == len(tree.orths) and span.start == tree.sentence.start:
        return sentence_string(tree)
    return bracketed(*bracketing(tree, span, phrases_within(span, tree, by_label=False)))


def span_confidence(span: Span) -> float | None:
    """Of the phrase with the Span's label, or else the outermost; None for a bare token."""
    tree = stored_tree(span)
    confidences, kept = confidences_of(tree), phrases_within(span, tree)
    return confidences[kept.start] if kept else None


def span_constituents(span: Span) -> Iterator[Span]:
    tree = stored_tree(span)
    nodes, node = find_node(span, tree)
    return (span_of(tree, *nodes.spans[inner]) for inner in nodes.subtree(node))


def span_children(span: Span) -> Iterator[Span]:
    tree = stored_tree(span)
    nodes, node = find_node(span, tree)
    return (span_of(tree, *nodes.spans[child]) for child in nodes.children[node])


def span_parent(span: Span) -> Span | None:
    tree = stored_tree(span)
    nodes, node = find_node(span, tree)
    parent = nodes.parents[node]
    return None if parent is None else span_of(tree, *nodes.spans[parent])


def token_labels(token: Token) -> tuple[str, ...]:
    return span_labels(token.doc[token.i : token.i + 1])


def token_parse_string(token: Token) -> str:
    return span_parse_string(token.doc[token.i : token.i + 1])


def token_parent(token: Token) -> Span | None:
    return span_parent(token.doc[token.i : token.i + 1])


_GETTERS: list[tuple[Any, str, Callable[[Any], Any]]] = [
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
# Programs may have extensions of their own by these names, and most do not need ours.
_YIELDING = (span_confidence, doc_brackets)


def register_extensions() -> None:
    """Set up the `._` attributes. Only a process that never makes the component needs to ask."""
    taken = []
    for owner, name, getter in _GETTERS:
        if owner.has_extension(name) and owner.get_extension(name)[2] is not getter:
            if getter in _YIELDING:
                continue
            taken.append(f"{owner.__name__}._.{name}")
        owner.set_extension(name, getter=getter, setter=_SETTERS.get(getter), force=True)
    if taken:
        message = f"spacy-pad replaces the extensions {', '.join(taken)}, which were already set"
        warnings.warn(message, PadWarning, stacklevel=2)
