"""Get phrases out of a Doc as ordinary Spans, each with its category as `label_`."""

import re
from collections.abc import Iterable
from itertools import compress, groupby
from typing import Literal, NamedTuple

from spacy.tokens import Doc, Span, Token

from ..base.errors import PadError
from ..base.spelling import is_blank
from ..trees.tree import Bracket
from .records import StoredTree, trees_in
from .views import Nodes, confidences_of, find_node, span_of, stored_tree, tags_of

Keep = Literal["all", "outermost", "innermost"]

# The Penn Treebank's, then those of the Chinese and Keyaki treebanks.
_CLAUSES = ("S", "SBAR", "SBARQ", "SINV", "SQ", "IP", "CP")
_CONJUNCTIONS = frozenset({"CONJP", "CC", "CCONJ", "cc", "preconj", "cc:preconj"})
_LISTED_CLAUSES = ("ccomp", "parataxis")
# The tags of a mark that belongs to a word, by how they begin.
_WORD_MARKS = ("HYPH", "POS", "SYM", "NN", "JJ", "VB", "RB")


def phrases(
    doclike: Doc | Span,
    labels: str | Iterable[str] | None = None,
    *,
    keep: Keep = "all",
    min_confidence: float | None = None,
) -> list[Span]:
    """The phrases within a Doc or Span that have one of these labels, in pre-order.

    "outermost" keeps those inside no other of them, and "innermost" those that hold no other.
    """
    if keep not in ("all", "outermost", "innermost"):
        raise PadError(f"keep is {keep!r}; expected 'all', 'outermost' or 'innermost'")
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise PadError(f"min_confidence is {min_confidence}, but must be from 0 to 1")
    wanted = None if labels is None else {labels} if isinstance(labels, str) else set(labels)
    within = doclike[:]
    found: list[Span] = []
    for tree in trees_in(within):
        first = tree.sentence.start
        _check_labels(wanted or (), tree.labels)
        brackets: Iterable[Bracket] = tree.brackets
        if min_confidence is not None:
            brackets = compress(brackets, (p >= min_confidence for p in confidences_of(tree)))
        for label, start, end, _ in brackets:
            if wanted is not None and label not in wanted:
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
    """Refuse what can only be a slip. Any other label may simply not occur in this text."""
    for label in wanted:
        if f" {label} " in f" {known} " and " " not in label:
            continue
        if len(parts := re.split(r"[|,\s]+", label.strip("|, "))) > 1:
            raise PadError(f"{label!r} is no label; for several, pass a list: {parts}")
        if f" {label.upper()} " in f" {known} ":
            raise PadError(f"{label!r} is no label, as case counts; {label.upper()!r} is")


def clauses(
    doclike: Doc | Span, *, keep: Keep = "all", min_confidence: float | None = None
) -> list[Span]:
    """The phrases that have a clause's label."""
    return phrases(doclike, _CLAUSES, keep=keep, min_confidence=min_confidence)


def head(phrase: Span) -> Token:
    """The token of a constituent that the others depend on."""
    tree = stored_tree(phrase)
    nodes, node = find_node(phrase, tree)
    heads = [bracket.head for bracket in nodes.phrases[node] if bracket.head >= 0]
    return tree.sentence[heads[0]] if heads else phrase.root


def covering(span: Span | Token) -> Span | None:
    """The smallest phrase that holds the span, or None if it runs over a sentence boundary."""
    if isinstance(span, Token):
        span = span.doc[span.i : span.i + 1]
    tree = stored_tree(span)
    first = tree.sentence.start
    for label, start, end, _ in reversed(tree.brackets):
        if first + start <= span.start and span.end <= first + end:
            return span_of(tree, start, end, label)
    return None


def depth(constituent: Span | Token) -> int:
    """How many phrases lie above a constituent: 0 for a sentence's top phrase.

    Of several phrases with one span, the Span's label picks one; without it, the outermost.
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


def conjuncts(phrase: Span) -> list[Span]:
    """What a phrase coordinates, without conjunctions and commas; [] if it is no coordination."""
    tree = stored_tree(phrase)
    nodes, node = find_node(phrase, tree)
    reader = _Children(tree, nodes, tags_of(tree))
    # spaCy makes the first clauses of "A, B, and C" depend on B, which can give (S A (S B and C)).
    leading: list[Span] = []
    while not (found := reader.coordinated(node)):
        parts = [child for child in reader.of(node) if not reader.is_link(child)]
        if len(parts) < 2 or any(part.label_ != "S" for part in parts):
            return []
        if any(part.root.dep_ not in _LISTED_CLAUSES for part in parts[:-1]):
            return []
        leading += parts[:-1]
        node = find_node(parts[-1], tree)[1]
    return leading + found if not leading or all(c.label_ in _CLAUSES for c in found) else []


class _Children(NamedTuple):
    """Reads the children of a tree's nodes."""

    tree: StoredTree
    nodes: Nodes
    tags: list[str]

    def of(self, node: int) -> list[Span]:
        spans, phrases = self.nodes.spans, self.nodes.phrases
        children = (
            span_of(self.tree, *spans[child], phrases[child][0].label if phrases[child] else "")
            for child in self.nodes.children[node]
        )
        return [child for child in children if len(child) > 1 or not is_blank(child.text)]

    def coordinated(self, node: int) -> list[Span]:
        children = self.of(node)
        content = [i for i, child in enumerate(children) if not self.is_link(child)]
        inside = children[content[0] + 1 : content[-1] + 1] if content else []
        if not any(self.is_conjunction(child) or child.root.dep_ == "conj" for child in inside):
            return []
        # Where whole phrases are coordinated, what else stands beside them is shared.
        own = self.nodes.phrases[node][-1].label
        kin = _CLAUSES if own in _CLAUSES else (own,)
        if len(alike := [child for child in children if child.label_ in kin]) > 1:
            return alike
        groups = [list(group) for is_link, group in groupby(children, self.is_link) if not is_link]
        if len(groups) < 2:
            return []
        return [g[0] if len(g) == 1 else g[0].doc[g[0].start : g[-1].end] for g in groups]

    def is_conjunction(self, child: Span) -> bool:
        names = [child.label_] if child.label_ else [self._tag(child), child[0].pos_, child[0].dep_]
        return not _CONJUNCTIONS.isdisjoint(names)

    def is_link(self, child: Span) -> bool:
        """A conjunction, or punctuation that is not part of a word, as a hyphen is."""
        if len(child) == 1 and not child.label_ and child[0].is_punct:
            return not self._tag(child).startswith(_WORD_MARKS)
        return self.is_conjunction(child)

    def _tag(self, child: Span) -> str:
        return self.tags[child.start - self.tree.sentence.start]
