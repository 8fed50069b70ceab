"""Telling markup that a text mentions, as in "the <title> element", from markup that it uses."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .markup import Kind
from .wordlists import INCOMPLETE, NAMED, as_words

_TAG = re.compile(r"<(/?)([\w:.-]+)([^<]*)>")
# These have no closing tag, and stand between words when they are used.
_VOID = as_words("br wbr hr img")
_VERBS_OF_USE = as_words("use using add insert put write type avoid")
# The marks that may touch a noun.
_BEFORE_A_NOUN, _AFTER_A_NOUN = as_words('( " /'), as_words(". , ; : ? ! ) 's")
_AFTER_A_SUBJECT = re.compile(r"[a-z]+[^s]s|is|can|must|may|should|will|and|or")
# An emoticon of letters is a name beside one of these, as in "an xD card".
_BEFORE_A_NAME = as_words("a an the my of with from use uses using adobe disney")
_AFTER_A_NAME = as_words("is was has 's card cards file files")


class _Neighbour(NamedTuple):
    word: str  # or "", if the paragraph has none there
    touches: bool


def mentioned(
    texts: Sequence[str],
    kinds: Sequence[Kind | None],
    spaces: Sequence[int],
    candidates: Sequence[int],
    doc: range,
) -> list[int]:
    """Return those of a Doc's `candidates` that are nouns. The columns are a Scanner's."""

    def neighbour(i: int, step: int) -> _Neighbour:
        j = i + step
        touches = j in doc and not spaces[min(i, j)]
        if j in doc and kinds[j] in (Kind.SPACE, Kind.NEWLINE) and texts[j].count("\n") < 2:
            j, touches = j + step, False
        return _Neighbour(texts[j] if j in doc and kinds[j] in (None, Kind.CODE) else "", touches)

    is_noun: dict[int, bool] = {}
    opened: dict[str, list[int]] = {}
    for i in candidates:
        if kinds[i] is Kind.EMOJI and texts[i].isalpha():
            before, after = neighbour(i, -1), neighbour(i, 1)
            is_noun[i] = before.word.lower() in _BEFORE_A_NAME or after.word in _AFTER_A_NAME
        elif tag := _TAG.fullmatch(texts[i]):
            is_closing, name, has_attributes = (
                bool(tag[1]),
                tag[2].lower(),
                bool(tag[3].strip(" /")),
            )
            before, after = neighbour(i, -1), neighbour(i, 1)
            is_loose = (not before.touches or before.word in _BEFORE_A_NOUN) and (
                not after.touches or after.word in _AFTER_A_NOUN or after.word in ('"', "/")
            )
            if is_loose and _is_clear(is_closing, before.word, after.word):
                is_noun[i] = True
            elif is_closing and opened.get(name):  # a pair is markup
                is_noun[opened[name].pop()] = False
            else:
                fits = _fills_gap if name in _VOID or has_attributes else _is_in_sentence
                is_noun[i] = kinds[i] is Kind.PLACEHOLDER or (is_loose and fits(before, after))
                if not is_closing:
                    opened.setdefault(name, []).append(i)
    return list(filter(is_noun.get, is_noun))


def _goes_on(word: str) -> bool:
    return word[:1].islower() or word in _AFTER_A_NOUN


def _needs_noun(word: str) -> bool:
    return word.lower() in INCOMPLETE or word.lower() in _VERBS_OF_USE


def _is_clear(is_closing: bool, before: str, after: str) -> bool:
    """Return whether a tag is a noun even if it has a partner."""
    is_object = before.isalpha() and _needs_noun(before) and _goes_on(after)
    return after.removesuffix("s") in ("tag", "element") or (is_closing and is_object)


def _is_in_sentence(before: _Neighbour, after: _Neighbour) -> bool:
    if before.word[-1:].isalnum() or before.word in _BEFORE_A_NOUN or before.word == ",":
        return _goes_on(after.word) or (_needs_noun(before.word) and not after.word)
    return bool(_AFTER_A_SUBJECT.fullmatch(after.word))


def _fills_gap(before: _Neighbour, after: _Neighbour) -> bool:
    """Return whether the sentence would lack a noun without the tag."""
    if before.word.lower() in ("a", "an") and after.word.removesuffix("s") in NAMED:
        return True
    ends_phrase = after.touches or after.word in INCOMPLETE
    is_object = before.word.lower() in _VERBS_OF_USE or (_needs_noun(before.word) and ends_phrase)
    return is_object and _goes_on(after.word)
