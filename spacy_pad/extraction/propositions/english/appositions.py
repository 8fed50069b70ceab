"""Find appositions, in which a noun phrase says what something is, without a verb."""

from collections.abc import Iterator
from typing import NamedTuple

from . import lexicon
from .nodes import CONJUNCTIONS, NOUNS, Node


class Apposition(NamedTuple):
    """`subject` is `description`, which other triples leave out if `is_aside`."""

    subject: Node
    description: Node
    is_aside: bool = False
    preposition: str = ""  # as in "Austin is in Texas"


def find_appositions(phrases: list[Node]) -> Iterator[Apposition]:
    for phrase in phrases:
        if phrase.label == "NP" and not phrase.child(*CONJUNCTIONS):
            found = _titled_name(phrase) if phrase.child(*NOUNS) else _pair(phrase)
            if found and found.subject.first.word not in lexicon.QUANTIFIERS:
                yield found


def _pair(phrase: Node) -> Apposition | None:
    """Read "Ann, the captain" and "her son Tom". Three phrases are a list."""
    parts = [child for child in phrase.children if child.label in ("NP", "ADJP")]
    if len(parts) != 2 or parts[0].label != "NP" or parts[0].last.label == "POS":
        return None
    first, second = parts
    if first.position > 1 or not all(
        n.word for n in phrase.children[first.position + 1 : second.position]
    ):
        return None
    if second.functions or second.sister(-1).label == "-LRB-" or second.last.word == "etc.":
        return None
    if second.first.word in lexicon.NO_APPOSITION or _is_date_or_number(first):
        return None
    if not second.is_set_off:
        is_named = second.sister(-1) is first and _is_name(second) and not _is_name(first)
        return Apposition(second, first) if is_named else None
    if second.only_word and second.first.label == "CD":
        is_age = _is_name(first) and second.only_word.isdigit() and len(second.only_word) < 3
        return Apposition(first, second, is_aside=True) if is_age else None
    if first.last.label.startswith("NNP") and _is_name(first) and _is_place(second):
        is_located = phrase.sister(-1).word in lexicon.PREPOSITIONS_OF_PLACE
        return Apposition(first, second, preposition="in") if is_located else None
    return Apposition(first, second, is_aside=not _is_name(second))


def _is_name(phrase: Node) -> bool:
    return all(child.label in ("NNP", "NNPS", "HYPH", "``", "''") for child in phrase.children)


def _is_place(phrase: Node) -> bool:
    """Tell whether a name after a name may say where that is, as in "Austin, Texas"."""
    if phrase.children[0].label == "NP" and phrase.children[0].sister(1).label == ",":
        phrase = phrase.children[0]
    return _is_name(phrase) and phrase.last.word not in lexicon.TITLES


def _is_date_or_number(phrase: Node) -> bool:
    head = phrase.head_noun()
    return head.word in lexicon.CALENDAR or head.label == "CD" or phrase.last.word == "%"


def _titled_name(phrase: Node) -> Apposition | None:
    """Split a flat "coach Ann Lee" or "President Ann Lee" into the name and the title."""
    children = phrase.children
    at = len(children)
    while at and children[at - 1].label == "NNP" and children[at - 1].word not in lexicon.TITLES:
        at -= 1
    if not 0 < at < len(children) - 1:
        return None
    title = children[at - 1].last
    if title.label != "NN" and title.word not in lexicon.TITLES:
        return None
    return Apposition(phrase.part(at, len(children)), phrase.part(0, at))
