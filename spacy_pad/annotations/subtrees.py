"""Extract part of a Doc with its trees: as Tree objects, or as a new Doc."""

from collections.abc import Iterator

from spacy.tokens import Doc, Span

from ..trees.tree import UNKNOWN_LABEL, Bracket, Tree, from_brackets
from .records import NewTree, StoredTree, trees_in, write_records
from .views import bracketing, confidences_of, phrases_within, shifted, stored_tree, tags_of


def subtree(constituent: Span) -> Tree:
    """Return the tree of one constituent.

    Args:
        constituent: A Span that is a constituent. If several phrases have that span, the Span's
            label picks one, by default the outermost.

    Returns:
        A `Tree` of the phrase and everything below it.

    Raises:
        NonConstituentException: If the span is not a constituent.

    Example:
        >>> print(spacy_pad.subtree(nlp("Owls hunt mice.")[1:3]))
        (VP (VBP hunt) (NP (NNS mice)))
    """
    tree = stored_tree(constituent)
    words, tags, brackets = bracketing(tree, constituent, phrases_within(constituent, tree))
    return from_brackets(words, tags, brackets) if words else Tree(UNKNOWN_LABEL)


def subtrees(doclike: Doc | Span) -> Iterator[Tree]:
    """Yield the tree of one constituent, or the trees of whole sentences."""
    return (subtree(part) for _, part in _parts(doclike[:]))


def as_doc(span: Span) -> Doc:
    """Copy a Span to a new Doc, together with its trees.

    spaCy's `span.as_doc(copy_user_data=True)` works only for whole sentences, and also copies the
    trees of all the other sentences.

    Args:
        span: One constituent, or one or more whole sentences.

    Returns:
        The result of `span.as_doc()`, with only the span's own trees.

    Raises:
        NonConstituentException: If the span is neither a constituent nor whole sentences.

    Example:
        >>> spacy_pad.as_doc(nlp("Owls hunt mice.")[1:3])._.trees
        [<Tree (VP (VBP hunt) (NP (NNS mice)))>]
    """
    records = []
    for tree, part in _parts(span):
        kept = phrases_within(part, tree)
        brackets = shifted(tree, part, kept) or [Bracket(UNKNOWN_LABEL, 0, 1, 0)]
        own = slice(part.start - tree.sentence.start, part.end - tree.sentence.start)
        confidences = None
        if tree.confidences:
            confidences = confidences_of(tree)[kept.start : kept.stop] or [0.0]
        tags = tags_of(tree)[own] if tree.own_tags else None
        others = tree.alternatives if len(kept) == len(tree.brackets) else None
        records.append(NewTree.of(tree.orths[own], brackets, confidences, tags, others))
    doc = span.as_doc()
    write_records(doc, records)
    return doc


def _parts(span: Span) -> Iterator[tuple[StoredTree, Span]]:
    for tree in trees_in(span):
        sentence = tree.sentence
        is_inside = span.start <= sentence.start and sentence.end <= span.end
        yield tree, sentence if is_inside and len(sentence) < len(span) else span
