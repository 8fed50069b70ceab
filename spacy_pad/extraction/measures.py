"""Clause segments and syntactic complexity, for Docs."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import pairwise

from spacy.tokens import Doc, Span

from ..annotations.records import trees_in
from ..annotations.subtrees import subtrees
from ..annotations.views import bracketing, word_places
from ..base.errors import PadError
from ..trees.lengths import check_max_chars, shortened
from ..trees.segments import cuts, is_mark, is_opening
from ..trees.tree import Bracket, Bracketing, Tree, each_tree
from .complexity import measure
from .penn_view import is_penn


def segments(doclike: Doc | Span, *, max_chars: int | None = None) -> list[Span]:
    """Cut a Doc or Span into segments of about one clause each.

    Args:
        doclike: A Doc with trees, or any Span of it.
        max_chars: Cut further, at the highest phrase boundaries, until no segment's text is longer
            than this, unless it is one word with its punctuation.

    Returns:
        Spans from left to right, which do not overlap and together cover the input.

    Raises:
        PadError: If the Doc has no trees, or `max_chars` is not a positive whole number.

    Example:
        >>> [span.text for span in spacy_pad.segments(nlp("When the bell rang, we left."))]
        ['When the bell rang,', 'we left.']
        >>> spacy_pad.segments(nlp("The old ferry crossed the river."), max_chars=20)
        [The old ferry, crossed the river.]
    """
    if max_chars is not None:
        check_max_chars(max_chars)
    within, starts = doclike[:], []
    places: list[int] = []  # each word's index in the Doc
    sentences: list[Bracketing] = []
    opened = None  # where a sentence of only an opening quote or bracket began
    for tree in trees_in(within):
        found, first = bracketing(tree), tree.sentence.start
        own = [first + i for i in word_places(tree)]
        has_penn = is_penn(found)
        if not has_penn:
            tags = [within.doc[i].pos_ or tag for i, tag in zip(own, found.tags)]
            found = found._replace(tags=tags)
        places += own
        sentences.append(found)
        if not all(map(is_mark, found.words)):
            starts.append(first if opened is None else opened)
            starts += [own[i] for i in cuts(found, has_penn)]
            opened = None
        elif opened is None and any(map(is_opening, found.words[:1])):
            opened = first
    edges = [within.start, *(i for i in starts[1:] if within.start < i < within.end), within.end]
    if max_chars is not None:
        edges = _shortened(within, _joined(sentences), places, edges, max_chars)
    return [within.doc[start:end] for start, end in pairwise(edges) if start < end]


def _joined(trees: list[Bracketing]) -> Bracketing:
    words: list[str] = []
    tags: list[str] = []
    brackets = []
    for tree in trees:
        brackets += [Bracket(x, len(words) + i, len(words) + j) for x, i, j, _ in tree.brackets]
        words += tree.words
        tags += tree.tags
    return Bracketing(words, tags, brackets)


def _shortened(
    within: Span, tree: Bracketing, places: list[int], edges: list[int], max_chars: int
) -> list[int]:
    """Return the edges of shorter segments. A whitespace token counts with the word beside it."""
    doc, firsts = within.doc, {bisect_left(places, edge): edge for edge in edges}
    if len(firsts) < 2:
        return edges
    tokens = [firsts.get(i, place) for i, place in enumerate([*places, len(doc)])]
    starts = [doc[i].idx for i in tokens[:-1]]
    ends = [doc[i - 1].idx + len(doc[i - 1]) for i in tokens[1:]]
    spaces = [bool(doc[i].whitespace_) or j > i + 1 for i, j in pairwise([*places, len(doc)])]
    found = shortened(tree, list(firsts), starts, ends, max_chars, spaces)
    return sorted({*edges, *(tokens[i] for i in found)})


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
