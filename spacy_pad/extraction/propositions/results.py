"""Propositions and triples as users get them: Tokens, Spans, strings and rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any, TypeGuard

from spacy.tokens import Doc, Span, Token

from ...annotations.records import StoredTree, trees_in
from ...annotations.views import bracketing, word_places
from ...base.errors import PadError
from ...dependencies.universal import has_penn_tags
from .english import EnglishReading
from .frames import ROLES, Extent, Wording
from .relations import RelationReading

_SENTENCE_COLUMNS = {"sentence": str, "sentence_start": int, "sentence_end": int}
PROPOSITION_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("subject", "predicate", "verb", *ROLES), str),
    "is_negated": bool,
    "is_passive": bool,
    "parent": str,
    **_SENTENCE_COLUMNS,
    **dict.fromkeys(("verb_start", "verb_end", "subject_start", "subject_end"), int),
    "parent_start": int,
}
TRIPLE_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("subject", "relation", "rest"), str),
    **_SENTENCE_COLUMNS,
    "start": int,
    "end": int,
}


class _Sentence:
    """Finds the Tokens and the text of a sentence's words."""

    def __init__(self, tree: StoredTree, n_words: int) -> None:
        sentence = tree.sentence
        self.doc = sentence.doc
        self.places: Sequence[int] = range(sentence.start, sentence.end)
        if n_words < len(sentence):
            self.places = [sentence.start + i for i in word_places(tree)]

    def span(self, words: Extent, label: str = "") -> Span:
        return Span(self.doc, self.places[words.start], self.places[words.end - 1] + 1, label)

    @cached_property
    def columns(self) -> dict[str, Any]:
        whole = self.span(Extent(0, len(self.places)))
        return dict(zip(_SENTENCE_COLUMNS, (whole.text, whole.start_char, whole.end_char)))

    def text(self, parts: list[Span | Token | str]) -> str:
        """Join the parts with a space, unless they touch in the Doc, as those of "can't" do."""
        text, offset = self.columns["sentence"], self.columns["sentence_start"]
        pieces: list[str] = []
        end = None
        for part in parts:
            if isinstance(part, str):
                pieces += "" if part == "'s" else " ", part
                end = None
                continue
            span = self.doc[part.i : part.i + 1] if isinstance(part, Token) else part
            pieces.append("" if span.start_char == end else " ")
            end = span.end_char
            pieces.append(text[span.start_char - offset : end - offset])
        return " ".join("".join(pieces).split())

    def worded(self, wording: Wording) -> str:
        return self.text([part if isinstance(part, str) else self.span(part) for part in wording])


@dataclass(eq=False)
class _InSentence:
    """Keeps the sentence, whose text all its rows share, out of a Proposition's public fields."""

    _sentence: _Sentence = field(compare=False)


@dataclass(unsafe_hash=True, repr=False)
class Proposition(_InSentence):
    """A main verb with its subject and arguments. `propositions` makes these.

    Attributes:
        verb: The main verb's Token.
        predicate: A list of Tokens, in order: the verb, its auxiliaries, negation and particle.
        subject: A Span, or None. It may stand outside the verb's own clause.
        arguments: A list of Spans, in order, each with its role as `label_`: `OBJ`, `IOBJ`, `PRD`,
            `LGS`, `COMP`, `TMP`, `LOC`, `DIR`, `MNR`, `PRP` or `OTHER`. See docs/propositions.md.
        is_negated: Whether the predicate has a negation.
        is_passive: Whether the verb is passive. Its agent is then the argument `LGS`.
        parent: The Proposition that governs this one, or None for that of a main clause.

    Example:
        >>> wish, act = spacy_pad.propositions(nlp("The crew did not want to leave the ship."))
        >>> wish.predicate, wish.is_negated
        ([did, not, want], True)
        >>> act.subject, act.verb, act.arguments, act.parent.verb
        (The crew, leave, [the ship], want)
    """

    verb: Token
    predicate: list[Token] = field(compare=False)
    subject: Span | None = field(compare=False)
    arguments: list[Span] = field(compare=False)
    is_negated: bool = field(compare=False)
    is_passive: bool = field(compare=False)
    parent: "Proposition | None" = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return a flat row of strings, booleans and offsets, with the same keys for every verb.

        Each role is a key. Several arguments of one role are joined by "; ", and what is absent is
        None. docs/propositions.md lists the keys.

        Example:
            >>> row = spacy_pad.propositions(nlp("Owls hunt mice."))[0].to_dict()
            >>> row["subject"], row["predicate"], row["OBJ"], row["TMP"]
            ('Owls', 'hunt', 'mice', None)
        """
        text = self._sentence.text
        row: dict[str, Any] = dict.fromkeys(PROPOSITION_COLUMNS) | self._sentence.columns
        row.update(
            predicate=text([*self.predicate]),
            verb=self.verb.text,
            is_negated=self.is_negated,
            is_passive=self.is_passive,
            verb_start=self.verb.idx,
            verb_end=self.verb.idx + len(self.verb),
        )
        for role in {span.label_ for span in self.arguments}:
            row[role] = "; ".join(text([span]) for span in self.arguments if span.label_ == role)
        if (subject := self.subject) is not None:
            row["subject"] = text([subject])
            row["subject_start"], row["subject_end"] = subject.start_char, subject.end_char
        if self.parent is not None:
            row.update(parent=text([*self.parent.predicate]), parent_start=self.parent.verb.idx)
        return row

    def __repr__(self) -> str:
        text = self._sentence.text
        parts = [] if self.subject is None else [text([self.subject])]
        parts.append(text([*self.predicate]))
        parts += (f"{span.label_}: {text([span])}" for span in self.arguments)
        return f"<Proposition {' | '.join(parts)}>"


def _has_words(words: Extent | None) -> TypeGuard[Extent]:
    """A parser can make a subject or an argument of punctuation alone."""
    return words is not None and words.start < words.end


def _readings(doclike: Doc | Span) -> Iterator[tuple[_Sentence, EnglishReading | RelationReading]]:
    if not isinstance(doclike, (Doc, Span)):
        kind = type(doclike).__name__
        raise PadError(f"Expected a Doc or a Span, but got a {kind}; for a text, pass nlp(text)")
    language = doclike.vocab.lang
    for tree in trees_in(doclike):
        found = bracketing(tree)
        if not found.words:
            continue
        sentence = _Sentence(tree, len(found.words))
        is_english = language == "en"
        if language in ("xx", "", None):  # as when a DocBin is read with a blank Vocab
            is_english = not any(found.tags) or has_penn_tags(found.tags)
        if is_english:
            yield sentence, EnglishReading(found)
        else:
            yield sentence, RelationReading([sentence.doc[i] for i in sentence.places])


def propositions(doclike: Doc | Span) -> list[Proposition]:
    """Find who did what: each main verb, with its subject and arguments as whole phrases.

    English is read from the tree alone, and other languages from the pipeline's relations.

    Args:
        doclike: A Doc with trees, or any Span of it. A Span gives the propositions whose verb is
            inside it, though their other parts may not be.

    Returns:
        A `Proposition` for each main verb, in order. Copulas and non-finite verbs count.

    Raises:
        PadError: If the Doc has no trees, or is not English and has no dependency relations.

    Example:
        >>> spacy_pad.propositions(nlp("The captain checked the ropes on Monday."))
        [<Proposition The captain | checked | OBJ: the ropes | TMP: on Monday>]
    """
    found: list[Proposition] = []
    for sentence, reading in _readings(doclike):
        doc, places, frames = sentence.doc, sentence.places, reading.frames()
        by_verb = {
            frame.verb: Proposition(
                sentence,
                doc[places[frame.verb]],
                [doc[places[i]] for i in frame.predicate],
                sentence.span(frame.subject) if _has_words(frame.subject) else None,
                [
                    sentence.span(words, role)
                    for role, words in sorted(frame.arguments, key=itemgetter(1))
                    if _has_words(words)
                ],
                frame.is_negated,
                frame.is_passive,
                None,
            )
            for frame in frames
        }
        for frame in frames:
            if frame.parent is not None:
                by_verb[frame.verb].parent = by_verb[frame.parent]
        within = doclike[:]
        found += (by_verb[i] for i in sorted(by_verb) if within.start <= places[i] < within.end)
    return found


def triples(doclike: Doc | Span) -> list[tuple[str, str, str]]:
    """Find what a text states, as triples of a subject, a relation and the rest.

    What is only asked, ordered, reported, wished or supposed has no triple of its own. A triple
    keeps its negation, modals and conditions. An apposition gives a triple with "is" or "are".

    Args:
        doclike: A Doc with trees, or any Span of it. A Span gives the triples whose verb or
            apposition starts inside it.

    Returns:
        Tuples of three strings, in order. The last string is "" if the verb has no arguments.

    Raises:
        PadError: If the Doc has no trees, or is not English and has no dependency relations.

    Example:
        >>> spacy_pad.triples(nlp("Ann Lee, the captain, did not check the ropes."))
        [('Ann Lee', 'is', 'the captain'), ('Ann Lee', 'did not check', 'the ropes')]
    """
    return [(row["subject"], row["relation"], row["rest"]) for row in triple_rows(doclike)]


def triple_rows(doclike: Doc | Span) -> list[dict[str, Any]]:
    """Return each triple with its sentence and offsets, under the keys of `TRIPLE_COLUMNS`."""
    rows = []
    for sentence, reading in _readings(doclike):
        within = doclike[:]
        for anchor, *wordings in sorted(reading.triples(), key=itemgetter(0)):
            if within.start <= sentence.places[anchor] < within.end:
                used = [part for wording in wordings for part in wording if isinstance(part, tuple)]
                span = sentence.span(Extent(min(used).start, max(part.end for part in used)))
                cells = *map(sentence.worded, wordings), *sentence.columns.values()
                rows.append(dict(zip(TRIPLE_COLUMNS, (*cells, span.start_char, span.end_char))))
    return rows
