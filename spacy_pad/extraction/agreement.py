"""English agreement: a verb with its subject, and "a" or "an" with the next word."""

import re
from collections.abc import Iterator
from typing import Literal

from .conjunct_ranges import conjunct_ranges, first_words, kind
from .penn_view import Node

Number = Literal["I", "singular", "plural"]

_FORMS: list[dict[Number, str]] = [
    dict(zip(("I", "singular", "plural"), forms.split()))
    for forms in ("am is are", "was was were", "have has have", "do does do", "'ve 's 've")
]
_PLURAL_WORDS = re.compile("we|you|they|us|them|these|those|both|many|few|several|others|people")
_COPULA = re.compile("are|'re|were|be|been|bec[ao]me|remain(ed)?")
_VOWEL_SOUND = re.compile(
    r"(?!eu|ewe|onc?e\b|uni(?![mn]|d[el])|u[bfkrstv][aeiou])[aeiou]|h(our|onest|onou?r|eir)"
    r"|8|1[18]((,?\d{3})*)(?!\d)"
)


def _head(phrase: Node) -> Node:
    """Return a noun phrase's head, or the coordination with "and" that stands in its place."""
    while phrase.children and not conjunct_ranges(phrase):
        nouns = [child for child in phrase.children if kind(child) == "noun"]
        words = [child for child in nouns if child.word]
        others = [child for child in phrase.children if kind(child) not in ("mark", "comma")]
        phrase = (words[-1:] or nouns[:1] or others[-1:] or phrase.children)[0]
    return phrase


def number_of(phrase: Node) -> Number:
    head = _head(phrase)
    if head.children:
        return "plural"
    if head.word in ("i", "me"):
        return "I"
    is_plural = head.label in ("NNS", "NNPS") or _PLURAL_WORDS.fullmatch(head.word or "")
    return "plural" if is_plural else "singular"


def subject_of(clause: Node) -> tuple[int, int] | None:
    """Return the positions of the subject and the predicate among a clause's children."""
    labels = [child.label for child in clause.children]
    predicate = labels.index("VP") if "VP" in labels else len(labels) - 1
    nouns = [i for i, label in enumerate(labels) if label == "NP"]
    if clause.label == "S":
        nouns = [i for i in nouns if i < predicate][-1:]
    return (nouns[0], predicate) if nouns else None


def has_plural_complement(predicate: Node) -> bool:
    """Check for "are doctors" or "have become friends"."""
    while inner := [child for child in predicate.children if child.label == "VP"]:
        predicate = inner[0]
    nouns = [child for child in predicate.children if child.label == "NP"][:1]
    if predicate.label == "NP":  # as in a question
        nouns = [predicate]
    elif not _COPULA.fullmatch(first_words(predicate, 1)):
        return False
    return any(number_of(noun) == "plural" for noun in nouns)


def finite_verbs(phrase: Node) -> Iterator[Node]:
    """Yield the verbs of a clause or VP that agree with its subject."""
    todo = [phrase]
    while todo:
        children = todo.pop().children
        verbs = [child for child in children if child.word and kind(child) == "verb"]
        yield from (verb for verb in verbs if verb.label in ("VBP", "VBZ", "VBD"))
        is_coordinated = any(child.label == "CC" for child in children)
        if not verbs or is_coordinated:
            todo += [child for child in children if child.label == "VP"]


def agreeing(verb: Node, number: Number) -> str:
    """Return the form of a finite verb, in lower case, for a subject of this number."""
    word = {"'re": "are", "'m": "am", "'s": "is"}.get(verb.word or "", verb.word or "")
    for forms in _FORMS:
        if word in forms.values():
            return verb.word or "" if forms[number] == word else forms[number]
    if verb.label == "VBP" and number == "singular":
        if re.search("[^aeiou]y$", word):
            return word[:-1] + "ies"
        return word + ("es" if re.search("([sxz]|[cs]h|[^o]o)$", word) else "s")
    if verb.label == "VBZ" and number != "singular":
        return re.sub(r"(?<=..)ies$|(?:(?<=ss|zz|ch|sh)|(?<=[xo]))es$|s$", _stem_ending, word)
    return word


def _stem_ending(ending: re.Match[str]) -> str:
    return "y" if ending[0] == "ies" else ""


def article_before(word: str) -> str:
    is_spelled_out = re.match(r"[A-Z]{1,3}(?![A-Za-z])|[A-Z](?=[^AEIOUa-z]{2})", word)
    is_vowel = word[0] in "AEFHILMNORSX" if is_spelled_out else _VOWEL_SOUND.match(word.lower())
    return "an" if is_vowel else "a"
