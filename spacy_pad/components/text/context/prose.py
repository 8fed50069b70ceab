"""Finders for ordinary words and marks that the other rules would misread."""

import re

from .. import markup, wordlists
from .found import SENTENCE_REACH, WORD_REACH, Found, ending_at, word_before

_LETTERS_BEFORE, _ALTERED = re.compile(r"(?<!\w)[A-Za-z]+\Z"), re.compile(markup.ALTERED)
_NOTE = re.compile(markup.NUMBERED_NOTE)


def altered_word(text: str, done: int, at: int) -> Found | None:
    """Find a word with some letters in brackets: "friend(s)", "[T]he", "cause[d]"."""
    start = at - len(ending_at(_LETTERS_BEFORE, text, done, at))
    word = _ALTERED.match(text, start)
    return Found(start, word.end()) if word and word.end() > at else None


def plain_bracket(text: str, done: int, at: int) -> Found | None:
    """Find a bracket that opens no footnote mark, since nothing before it could have a note."""
    before = text[max(at - 2, 0) : at]
    is_opening = before.endswith(tuple("=“‘")) or before.strip() in ('"', "'")
    return Found(at, at + 1) if is_opening and _NOTE.match(text, at) else None


def plain_mark(text: str, done: int, at: int) -> Found | None:
    """Find a colon or the like that is not the eyes of an emoticon."""
    mouth, word = text[at + 1], word_before(text, at)
    if mouth == ")":
        before = text[max(at - SENTENCE_REACH, 0) : at]
        after = text[at + 2 : at + SENTENCE_REACH].partition("(")[0]
        is_open = before.rfind("(") > max(before.rfind(")"), before.rfind("\n\n"))
        is_text = is_open and ")" not in after
    elif mouth == "*":  # which ends emphasis, as in "*Note:*"
        is_text = "*" in text[max(at - WORD_REACH, 0) : at]
    elif mouth == "(":
        is_text = ")" in text[at : at + SENTENCE_REACH].partition("\n")[0]
    elif text[at + 2 : at + 3].isalnum() or mouth in "/|":
        is_text = False
    else:
        is_label = word.istitle() and not wordlists.is_starter(word) or word.isdigit()
        is_text = is_label or text[at] == "=" or word.lower() in wordlists.LABELLED | {"answer"}
    is_reference = text[at] == ";" and "&" in text[max(at - 10, 0) : at]
    return Found(at, at + 1) if is_text and not is_reference else None
