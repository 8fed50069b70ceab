"""Get phrases out of a Doc as ordinary Spans, each with its category as `label_`."""

import re
from collections.abc import Iterable
from itertools import repeat
from typing import Literal

from spacy.tokens import Doc, Span, Token

from ..annotations.records import trees_in
from ..annotations.views import bracketing, confidences_of, find_node, span_of, stored_tree
from ..base.errors import PadError
from ..trees.function_labels import fits, tags_named
from .coordination import CLAUSES
from .function_tags import PREDICTED, TagRequest

Keep = Literal["all", "outermost", "innermost"]


def phrases(
    doclike: Doc | Span,
    labels: str | Iterable[str] | None = None,
    *,
    keep: Keep = "all",
    min_confidence: float | None = None,
) -> list[Span]:
    """Find the phrases in a Doc or Span.

    Args:
        doclike: A Doc with trees, or any Span of it. Only phrases wholly inside the Span count.
        labels: One label or several, such as `"NP"` or `["NP", "PP"]`. None means all. A label may
            name function tags: `"NP-SBJ"`, or `"-TMP"` for any category. They are the tree's own
            or those of `with_function_tags`. Where there are neither, a `PadWarning` says so.
        keep: Which of the matching phrases to keep where they nest: `"all"`, the `"outermost"`,
            which are inside no other, or the `"innermost"`, which contain no other.
        min_confidence: Drop phrases whose probability is below this number, from 0 to 1. The trees
            must have been made with the setting `confidence`.

    Returns:
        Spans in pre-order, each with its category as `label_`.

    Raises:
        PadError: If the Doc has no trees, an argument is invalid, or a label is clearly a typo,
            such as `"np"` or `"NP|PP"`.

    Example:
        >>> spacy_pad.phrases(nlp("The captain checked the ropes."), "NP")
        [The captain, the ropes]
        >>> spacy_pad.phrases(nlp("The captain checked the ropes."), "NP-SBJ")
        [The captain]
    """
    if keep not in ("all", "outermost", "innermost"):
        raise PadError(f"keep is {keep!r}; expected 'all', 'outermost' or 'innermost'")
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise PadError(f"min_confidence is {min_confidence}, but must be from 0 to 1")
    wanted = None if labels is None else {labels} if isinstance(labels, str) else set(labels)
    within = doclike[:]
    found: list[Span] = []
    tagged = list(filter(tags_named, wanted or ()))
    request = TagRequest.in_language(within.vocab.lang, set().union(*map(tags_named, tagged)))
    for tree in trees_in(within):
        first = tree.sentence.start
        _check_labels(wanted or (), tree.labels)
        confidences = repeat(1.0) if min_confidence is None else confidences_of(tree)
        functions = request(bracketing(tree)) if tagged else repeat(())
        for (label, start, end, _), confidence, tags in zip(tree.brackets, confidences, functions):
            is_named = wanted is None or label in wanted
            if not (is_named or (tags and any(fits(query, label, tags) for query in tagged))):
                continue
            if min_confidence and confidence < min_confidence:
                continue
            if not (within.start <= first + start and first + end <= within.end):
                continue
            nested = bool(found) and first + start < found[-1].end
            if nested and keep == "innermost":
                found.pop()
            if not (nested and keep == "outermost"):
                found.append(span_of(tree, start, end, label))
    return found


def _check_labels(wanted: Iterable[str], known: str) -> None:
    """Reject labels that must be typos. Other unknown labels may just not occur in this text."""
    for label in wanted:
        if f" {label} " in f" {known} " and " " not in label:
            continue
        if len(parts := re.split(r"[|,\s]+", label.strip("|, "))) > 1:
            raise PadError(f"{label!r} is not a label; for several, pass a list: {parts}")
        is_miscased = not label.isupper() and tags_named(label.upper()).intersection(PREDICTED)
        if is_miscased or f" {label.upper()} " in f" {known} ":
            raise PadError(f"{label!r} is not a label, but {label.upper()!r} is: case matters")


def clauses(
    doclike: Doc | Span, *, keep: Keep = "all", min_confidence: float | None = None
) -> list[Span]:
    """Find the clauses in a Doc or Span: phrases labelled S, SBAR, SBARQ, SINV, SQ, IP or CP.

    Args:
        doclike: A Doc with trees, or any Span of it.
        keep: `"all"`, `"outermost"` or `"innermost"`, as for `phrases`.
        min_confidence: Drop clauses whose probability is below this number, as for `phrases`.

    Returns:
        Spans in pre-order, each with its category as `label_`. They may nest.

    Raises:
        PadError: If the Doc has no trees, or an argument is invalid.

    Example:
        >>> spacy_pad.clauses(nlp("We left because it rained."))
        [We left because it rained., because it rained, it rained]
    """
    return phrases(doclike, CLAUSES, keep=keep, min_confidence=min_confidence)


def head(phrase: Span) -> Token:
    """Find the head word of a phrase.

    Args:
        phrase: A constituent.

    Returns:
        The token that the phrase's other tokens depend on.

    Raises:
        NonConstituentException: If the span is not a constituent.

    Example:
        >>> spacy_pad.head(nlp("The captain checked the ropes.")[0:2])
        captain
    """
    tree = stored_tree(phrase)
    nodes, node = find_node(phrase, tree)
    heads = [bracket.head for bracket in nodes.phrases[node] if bracket.head >= 0]
    return tree.sentence[heads[0]] if heads else phrase.root


def covering(span: Span | Token) -> Span | None:
    """Find the smallest phrase that contains a Span or Token.

    Args:
        span: A Token, or any Span. It need not be a constituent.

    Returns:
        The phrase, with its category as `label_`, or None if the span crosses a sentence boundary.

    Raises:
        NonConstituentException: If the Span is empty.

    Example:
        >>> spacy_pad.covering(nlp("The captain checked the ropes.")[2:4])
        checked the ropes
    """
    if isinstance(span, Token):
        span = span.doc[span.i : span.i + 1]
    tree = stored_tree(span)
    first = tree.sentence.start
    for label, start, end, _ in reversed(tree.brackets):
        if first + start <= span.start and span.end <= first + end:
            return span_of(tree, start, end, label)
    return None


def depth(constituent: Span | Token) -> int:
    """Count the phrases above a constituent.

    Args:
        constituent: A Token, or a Span that is a constituent. If several phrases have that span,
            the Span's label picks one, by default the outermost.

    Returns:
        The number of phrases above it, which is 0 for a sentence's top phrase.

    Raises:
        NonConstituentException: If the Span is not a constituent.

    Example:
        >>> spacy_pad.depth(nlp("The captain checked the ropes.")[3:5])
        2
    """
    is_token = isinstance(constituent, Token)
    span = (
        constituent.doc[constituent.i : constituent.i + 1]
        if isinstance(constituent, Token)
        else constituent
    )
    nodes, node = find_node(span, stored_tree(span))
    labels = [bracket.label for bracket in nodes.phrases[node]]
    above = len(labels) if is_token else labels.index(span.label_) if span.label_ in labels else 0
    while (parent := nodes.parents[node]) is not None:
        node = parent
        above += len(nodes.phrases[node])
    return above
