"""The `._` attributes. Getters are module-level functions so that they pickle."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

from spacy.tokens import Doc, Span, Token

from ..base.errors import PadWarning
from ..trees.tree import Bracket, Tree, bracketed, from_brackets
from .records import trees_in
from .views import find_node, phrases_within, span_of, stored_tree, without_whitespace


def doc_constituents(doc: Doc) -> list[Span]:
    return [
        span_of(tree, start, end, label)
        for tree in trees_in(doc)
        for label, start, end, _ in tree.brackets
    ]


def doc_trees(doc: Doc) -> list[Tree]:
    return [
        from_brackets(*without_whitespace(tree.sentence, tree.brackets)) for tree in trees_in(doc)
    ]


def span_labels(span: Span) -> tuple[str, ...]:
    nodes, node = find_node(span, stored_tree(span))
    return tuple(phrase.label for phrase in nodes.phrases[node])


def span_parse_string(span: Span) -> str:
    tree = stored_tree(span)
    kept, shift = phrases_within(span, tree, by_label=False), span.start - tree.sentence.start
    brackets = [
        Bracket(label, start - shift, end - shift)
        for label, start, end, _ in tree.brackets[kept.start : kept.stop]
    ]
    return bracketed(*without_whitespace(span, brackets))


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
    (Span, "labels", span_labels),
    (Span, "parse_string", span_parse_string),
    (Span, "constituents", span_constituents),
    (Span, "children", span_children),
    (Span, "parent", span_parent),
    (Token, "labels", token_labels),
    (Token, "parse_string", token_parse_string),
    (Token, "parent", token_parent),
]


def register_extensions() -> None:
    """Set up the `._` attributes. Only a process that never makes the component needs to ask."""
    taken = []
    for owner, name, getter in _GETTERS:
        if owner.has_extension(name) and owner.get_extension(name)[2] is not getter:
            taken.append(f"{owner.__name__}._.{name}")
        owner.set_extension(name, getter=getter, force=True)
    if taken:
        message = f"spacy-pad replaces the extensions {', '.join(taken)}, which were already set"
        warnings.warn(message, PadWarning, stacklevel=2)
