"""The getter and setter of `Doc._.brackets`, which has the trees as plain JSON values."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from spacy.tokens import Doc

from ..base.errors import PadError
from ..trees.tree import Bracket
from .records import NewTree, trees_in, write_records
from .views import confidences_of, tags_of

Phrase = Mapping[str, Any]


def doc_brackets(doc: Doc) -> list[dict[str, Any]]:
    """Return every phrase as a dict of plain JSON values, in pre-order.

    Each dict has the `label`, the token offsets `start`, `end` and `head`, and the `confidence` if
    there is one. A sentence's top phrase also has `tags`, if the tree's tags are not the Doc's own.
    Assigning such a list sets the trees, so they survive `doc.to_json(underscore=["brackets"])` and
    `Doc.from_json`.

    Raises:
        PadError: On assignment: if the phrases are malformed, cross, or leave a token uncovered.

    Example:
        >>> nlp("Owls hunt mice.")._.brackets[2]
        {'label': 'VP', 'start': 1, 'end': 3, 'head': 1}
    """
    found = []
    for tree in trees_in(doc):
        shift = tree.sentence.start
        own: list[dict[str, Any]] = [
            {"label": label, "start": start + shift, "end": end + shift}
            | {"head": head + shift if head >= 0 else None}
            for label, start, end, head in tree.brackets
        ]
        for phrase, confidence in zip(own, confidences_of(tree) if tree.confidences else ()):
            phrase["confidence"] = confidence
        if tree.own_tags is not None:
            own[0]["tags"] = tags_of(tree)
        found += own
    return found


def set_doc_brackets(doc: Doc, phrases: Iterable[Phrase]) -> None:
    write_records(doc, [_tree(doc, sentence) for sentence in _sentences(phrases, len(doc))])


def _sentences(phrases: Iterable[Phrase], length: int) -> Iterator[list[Phrase]]:
    """Validate the phrases, and group them by sentence."""
    sentence: list[Phrase] = []
    ends: list[int] = []  # the ends of the latest phrase and of its ancestors
    start = covered = 0
    for phrase in phrases:
        if not _is_phrase(phrase) or not start <= phrase["start"] < phrase["end"] <= length:
            raise PadError(
                f"Doc._.brackets: {phrase!r} is no phrase of these {length} tokens, in pre-order; "
                "expected one like {'label': 'NP', 'start': 0, 'end': 2}"
            )
        start = phrase["start"]
        while ends and ends[-1] <= start:
            ends.pop()
        if ends and phrase["end"] > ends[-1]:
            raise PadError(f"Doc._.brackets: {phrase!r} reaches out of a phrase before it")
        if not ends:
            if start > covered:
                break
            yield from [sentence] if sentence else []
            sentence, covered = [], phrase["end"]
        sentence.append(phrase)
        ends.append(phrase["end"])
    if covered < length:
        raise PadError(f"Doc._.brackets: token {covered} is in no phrase")
    yield from [sentence] if sentence else []


def _is_phrase(phrase: Any) -> bool:
    match phrase:
        case {"label": str(label), "start": int(start), "end": int(end)}:
            head, tags = phrase.get("head"), phrase.get("tags", [])
            return (
                (head is None or (isinstance(head, int) and start <= head < end))
                and isinstance(tags, (list, tuple))
                and isinstance(phrase.get("confidence", 0), (int, float))
                and all(isinstance(name, str) and name.split() == [name] for name in (label, *tags))
                and ("tags" not in phrase or len(tags) == end - start)
            )
    return False


def _tree(doc: Doc, phrases: list[Phrase]) -> NewTree:
    top, shift = phrases[0], phrases[0]["start"]
    brackets = [
        Bracket(
            p["label"],
            p["start"] - shift,
            p["end"] - shift,
            -1 if p.get("head") is None else p["head"] - shift,
        )
        for p in phrases
    ]
    confidences = None
    if all("confidence" in phrase for phrase in phrases):
        confidences = [phrase["confidence"] for phrase in phrases]
    orths = [token.orth for token in doc[shift : top["end"]]]
    return NewTree.of(orths, brackets, confidences, top.get("tags"))
