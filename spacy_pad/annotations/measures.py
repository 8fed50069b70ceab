"""Clause segments and syntactic complexity, for Docs."""

from collections.abc import Iterable

from spacy.tokens import Doc, Span

from ..base.errors import PadError
from ..dependencies.complexity import measure
from ..trees.segments import cuts
from ..trees.tree import Tree, each_tree
from .parts import subtrees
from .records import trees_in
from .views import bracketing, word_places


def segments(doclike: Doc | Span) -> list[Span]:
    """Spans of about a clause each, which do not overlap and together cover the Doc or Span."""
    within, starts = doclike[:], []
    for tree in trees_in(within):
        places = word_places(tree)
        own = [0, *(places[i] for i in cuts(bracketing(tree)))] if places else []
        starts += [tree.sentence.start + place for place in own]
    edges = [within.start, *(i for i in starts[1:] if within.start < i < within.end), within.end]
    return [within.doc[start:end] for start, end in zip(edges, edges[1:]) if start < end]


def complexity(source: Doc | Span | Tree | Iterable[Tree]) -> dict[str, float | None]:
    """Lu's nine counts and fourteen ratios, `height` and `yngve`. A ratio over zero is None."""
    if isinstance(source, str):
        raise PadError("complexity takes a Doc, a Span or trees; for a text, pass nlp(text)")
    return measure(subtrees(source) if isinstance(source, (Doc, Span)) else each_tree(source))
