"""Get phrases out of a Doc as ordinary Spans, each with its category as `label_`."""

from collections.abc import Iterable
from itertools import groupby
from typing import Literal

from spacy.tokens import Doc, Span, Token

from ..base.errors import PadError
from .records import trees_in
from .views import Nodes, find_node, span_of, stored_tree, tag_of

Keep = Literal["all", "outermost", "innermost"]

# The Penn Treebank's, then those of the Chinese and Keyaki treebanks.
_CLAUSES = ("S", "SBAR", "SBARQ", "SINV", "SQ", "IP", "CP")
_CONJUNCTIONS = frozenset({"CONJP", "CC", "CCONJ", "cc", "preconj", "cc:preconj"})


def phrases(
    doclike: Doc | Span, labels: str | Iterable[str] | None = None, *, keep: Keep = "all"
) -> list[Span]:
    """The phrases within a Doc or Span that have one of these labels, in pre-order.

    "outermost" keeps those inside no other of them, and "innermost" those that hold no other.
    """
    if keep not in ("all", "outermost", "innermost"):
        raise PadError(f"keep is {keep!r}; expected 'all', 'outermost' or 'innermost'")
    wanted = None if labels is None else {labels} if isinstance(labels, str) else set(labels)
    within = doclike[:]
    found: list[Span] = []
    for tree in trees_in(within):
        first = tree.sentence.start
        for label, start, end, _ in tree.brackets:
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


def clauses(doclike: Doc | Span, *, keep: Keep = "all") -> list[Span]:
    """The phrases that have a clause's label."""
    return phrases(doclike, _CLAUSES, keep=keep)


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
    children = [
        span_of(tree, *nodes.spans[child], _top_label(nodes, child))
        for child in nodes.children[node]
        if not tree.sentence[nodes.spans[child][0]].is_space
    ]
    content = [i for i, child in enumerate(children) if not _is_link(child)]
    inside = children[content[0] + 1 : content[-1] + 1] if content else []
    if not any(_is_conjunction(child) or child.root.dep_ == "conj" for child in inside):
        return []
    # Where whole phrases are coordinated, what else stands beside them is shared.
    own = nodes.phrases[node][-1].label
    alike = [c for c in children if c.label_ == own or (own in _CLAUSES and c.label_ in _CLAUSES)]
    if len(alike) > 1:
        return alike
    groups = [list(group) for is_link, group in groupby(children, _is_link) if not is_link]
    if len(groups) < 2:
        return []
    return [g[0] if len(g) == 1 else phrase.doc[g[0].start : g[-1].end] for g in groups]


def _top_label(nodes: Nodes, node: int) -> str:
    return nodes.phrases[node][0].label if nodes.phrases[node] else ""


def _is_conjunction(child: Span) -> bool:
    names = [child.label_] if child.label_ else [tag_of(child[0]), child[0].pos_, child[0].dep_]
    return not _CONJUNCTIONS.isdisjoint(names)


def _is_link(child: Span) -> bool:
    """A conjunction, or punctuation that is not part of a word, as a hyphen is."""
    if len(child) == 1 and not child.label_ and child[0].is_punct:
        return child[0].tag_ not in ("HYPH", "POS", "NN", "SYM")
    return _is_conjunction(child)
