"""A part of a Doc on its own: as a Tree, or as a Doc that carries no tree but its own."""

from collections.abc import Sequence

from spacy.tokens import Doc, Span

from ..trees.tree import UNKNOWN_LABEL, Bracket, Tree, from_brackets
from .records import fingerprint, pack, trees_in, write_records
from .views import phrases_within, stored_tree, without_whitespace


def subtree(constituent: Span) -> Tree:
    """The tree of a constituent. Of several phrases with its span, the Span's label picks one."""
    tree = stored_tree(constituent)
    own = _shifted(tree.brackets, phrases_within(constituent, tree), constituent, tree.sentence)
    words, tags, brackets = without_whitespace(constituent, own)
    return from_brackets(words, tags, brackets) if words else Tree(UNKNOWN_LABEL)


def as_doc(span: Span) -> Doc:
    """`span.as_doc()` with the trees of one constituent, or of whole sentences."""
    records = []
    for tree in trees_in(span):
        sentence = tree.sentence
        is_one_of_many = span.start <= sentence.start and sentence.end <= span.end
        part = sentence if is_one_of_many and len(sentence) < len(span) else span
        kept = phrases_within(part, tree)
        brackets = _shifted(tree.brackets, kept, part, sentence) or [
            Bracket(UNKNOWN_LABEL, 0, 1, 0)
        ]
        confidences = tree.confidences and tree.confidences[4 * kept.start : 4 * kept.stop]
        orths = (token.orth for token in part)
        records.append((len(part), fingerprint(orths), *pack(brackets), confidences or None))
    doc = span.as_doc()
    write_records(doc, records)
    return doc


def _shifted(brackets: Sequence[Bracket], kept: range, part: Span, sentence: Span) -> list[Bracket]:
    shift = part.start - sentence.start
    return [
        Bracket(label, start - shift, end - shift, max(head - shift, -1))
        for label, start, end, head in brackets[kept.start : kept.stop]
    ]
