"""A stored tree seen as a Tree, as a string, or as benepar's nodes."""

import struct
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, compress, takewhile

from spacy.tokens import Doc, Span

from ..base.errors import NonConstituentException, PadError
from ..base.spelling import is_blank
from ..trees.tree import Bracket, Bracketing
from .records import StoredTree, tree_at, trees_in, unpack


def without_whitespace(
    words: list[str], tags: list[str], brackets: Sequence[Bracket]
) -> Bracketing:
    """Remove whitespace tokens, and renumber the brackets to match."""
    shown = [not is_blank(word) for word in words]
    if all(shown):
        return Bracketing(words, tags, brackets)
    edges = [0, *accumulate(shown)]
    brackets = [
        Bracket(label, edges[start], edges[end], edges[head] if head >= 0 else head)
        for label, start, end, head in brackets
    ]
    return Bracketing(list(compress(words, shown)), list(compress(tags, shown)), brackets)


def tags_of(tree: StoredTree) -> list[str]:
    if tree.own_tags is not None:
        return tree.own_tags.split(" ")
    sentence, strings = tree.sentence, tree.sentence.vocab.strings
    return [strings[key] if key else sentence[i].pos_ for i, key in enumerate(tree.tags)]


def word_places(tree: StoredTree) -> list[int]:
    """Return the index in the sentence of each leaf. Invisible tokens are no leaves."""
    strings = tree.sentence.vocab.strings
    return [i for i, key in enumerate(tree.orths) if not is_blank(strings[key])]


def confidences_of(tree: StoredTree) -> Sequence[float]:
    if tree.confidences is None:
        raise PadError(
            "These trees have no confidences. Make them with config={'confidence': True}, or with "
            "--confidence on the command line."
        )
    return struct.unpack(f"<{len(tree.confidences) // 4}f", tree.confidences)


def shifted(tree: StoredTree, span: Span, kept: range) -> list[Bracket]:
    """Return the brackets in the range `kept`, with offsets counted from the span's first token."""
    shift = span.start - tree.sentence.start
    return [
        Bracket(label, start - shift, end - shift, max(head - shift, -1))
        for label, start, end, head in tree.brackets[kept.start : kept.stop]
    ]


def bracketing(tree: StoredTree, span: Span | None = None, kept: range | None = None) -> Bracketing:
    """Return the whole tree in flat form, or only the brackets `kept` over one of its spans."""
    span, strings = tree.sentence if span is None else span, tree.sentence.vocab.strings
    own = slice(span.start - tree.sentence.start, span.end - tree.sentence.start)
    brackets = tree.brackets if kept is None else shifted(tree, span, kept)
    return without_whitespace(
        [strings[key] for key in tree.orths[own]], tags_of(tree)[own], brackets
    )


def whole_doc(doc: Doc) -> Bracketing:
    """Return all a Doc's phrases as one Bracketing, so that scoring ignores sentence boundaries."""
    tags: list[str] = []
    brackets = []
    for tree in trees_in(doc):
        brackets += [Bracket(x, len(tags) + i, len(tags) + j) for x, i, j, _ in tree.brackets]
        tags += tags_of(tree)
    return without_whitespace([token.text for token in doc], tags, brackets)


class Nodes:
    """One node for each distinct span of a sentence's phrases and tokens, in pre-order."""

    def __init__(self, brackets: Sequence[Bracket]) -> None:
        phrases: dict[tuple[int, int], list[Bracket]] = {
            (i, i + 1): [] for i in range(brackets[0].end)
        }
        for bracket in brackets:
            phrases.setdefault((bracket.start, bracket.end), []).append(bracket)
        self.spans = sorted(phrases, key=lambda span: (span[0], -span[1]))
        self.phrases = [phrases[span] for span in self.spans]  # outermost first
        self.index = {span: i for i, span in enumerate(self.spans)}
        self.children: list[list[int]] = [[] for _ in self.spans]
        self.parents: list[int | None] = []
        path: list[int] = []
        for node, (start, _) in enumerate(self.spans):
            while path and self.spans[path[-1]][1] <= start:
                path.pop()
            self.parents.append(path[-1] if path else None)
            if path:
                self.children[path[-1]].append(node)
            path.append(node)

    def subtree(self, node: int) -> range:
        end = self.spans[node][1]
        return range(node, self.index[end - 1, end] + 1)


@lru_cache(maxsize=64)
def _nodes(labels: str, phrases: bytes) -> Nodes:
    return Nodes(unpack(labels, phrases))


def stored_tree(span: Span) -> StoredTree:
    if len(span) == 0:
        raise NonConstituentException("An empty span is not a constituent")
    return tree_at(span.doc, span.start)


def find_node(span: Span, tree: StoredTree) -> tuple[Nodes, int]:
    nodes, first = _nodes(tree.labels, tree.phrases), tree.sentence.start
    node = nodes.index.get((span.start - first, span.end - first))
    if node is None:
        raise NonConstituentException(f"The span {span.text[:80]!r} is not a constituent")
    return nodes, node


def phrases_within(span: Span, tree: StoredTree, by_label: bool = True) -> range:
    """Return the range of the tree's brackets that are a constituent's own or below it.

    If several brackets have its span, `by_label` omits those above the one with the Span's label.
    """
    find_node(span, tree)
    start, end = span.start - tree.sentence.start, span.end - tree.sentence.start
    first = bisect_left(tree.brackets, (start, -end), key=lambda b: (b.start, -b.end))
    last = bisect_left(tree.brackets, end, first, key=lambda b: b.start)
    same_span = takewhile(lambda i: tree.brackets[i][1:3] == (start, end), range(first, last))
    own = (i for i in same_span if by_label and tree.brackets[i].label == span.label_)
    return range(next(own, first), last)


def span_of(tree: StoredTree, start: int, end: int, label: str = "") -> Span:
    sentence = tree.sentence
    return Span(sentence.doc, sentence.start + start, sentence.start + end, label)
