"""Clause segments and syntactic complexity, for Docs."""

from collections.abc import Iterable

from spacy.tokens import Doc, Span

from ..annotations.records import trees_in
from ..annotations.subtrees import subtrees
from ..annotations.views import bracketing, word_places
from ..base.errors import PadError
from ..dependencies.universal import PENN_TAGS, has_penn_tags
from ..trees.segments import cuts, is_mark, is_opening
from ..trees.tree import Tree, each_tree
from .complexity import measure


def segments(doclike: Doc | Span) -> list[Span]:
    """Cut a Doc or Span into segments of about one clause each.

    Args:
        doclike: A Doc with trees, or any Span of it.

    Returns:
        Spans from left to right, which do not overlap and together cover the input.

    Raises:
        PadError: If the Doc has no trees.

    Example:
        >>> [span.text for span in spacy_pad.segments(nlp("When the bell rang, we left."))]
        ['When the bell rang,', 'we left.']
    """
    within, starts = doclike[:], []
    opened = None  # where a sentence of only an opening quote or bracket began
    for tree in trees_in(within):
        places, found, first = word_places(tree), bracketing(tree), tree.sentence.start
        if all(map(is_mark, found.words)):
            if opened is None and any(map(is_opening, found.words[:1])):
                opened = first
            continue
        marks = (tag for word, tag in zip(found.words, found.tags) if is_mark(word))
        is_penn = has_penn_tags(found.tags) and PENN_TAGS.issuperset(marks)
        if not is_penn:
            tags = [tree.sentence[i].pos_ or tag for i, tag in zip(places, found.tags)]
            found = found._replace(tags=tags)
        starts.append(first if opened is None else opened)
        starts += [first + places[i] for i in cuts(found, is_penn)]
        opened = None
    edges = [within.start, *(i for i in starts[1:] if within.start < i < within.end), within.end]
    return [within.doc[start:end] for start, end in zip(edges, edges[1:]) if start < end]


def complexity(source: Doc | Span | Tree | Iterable[Tree]) -> dict[str, float | None]:
    """Measure syntactic complexity, as Lu's L2 Syntactic Complexity Analyzer (2010) does.

    The measures are defined for English trees with Penn tags, and other trees give a `PadWarning`.

    Args:
        source: A Doc, a Span that is a constituent or whole sentences, a Tree, or several Trees.

    Returns:
        Lu's nine counts and fourteen ratios, and `height` and `yngve`, by name. A ratio whose
        denominator is zero is None. See docs/extraction.md for the names.

    Raises:
        PadError: If `source` is a string, or a Doc without trees.

    Example:
        >>> measures = spacy_pad.complexity(nlp("We left because it rained."))
        >>> measures["W"], measures["C"], measures["DC/C"]
        (5, 2, 0.5)
    """
    if isinstance(source, str):
        raise PadError("complexity takes a Doc, a Span or trees; for a text, pass nlp(text)")
    if isinstance(source, (Doc, Span)):
        return measure(subtrees(source), is_foreign=source.vocab.lang not in ("en", "xx", "", None))
    return measure(each_tree(source))
