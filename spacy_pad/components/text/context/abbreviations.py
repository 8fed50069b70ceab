"""A finder for abbreviations that no list has, before a word in lower case or in a citation.

People who type without capitals start sentences in lower case, and so do names such as "numpy".
So the word must also look cut short, in text that is otherwise written with care.
"""

import re

from ..wordlists import (
    BEFORE_LOWER_CASE,
    BEFORE_NAMES,
    BEFORE_NUMBERS,
    CONNECTIVES,
    INCOMPLETE,
    STARTERS,
    as_words,
)
from .found import SENTENCE_REACH, Found, ending_at, word_after, word_before

_ALWAYS_JOINED = BEFORE_LOWER_CASE | BEFORE_NAMES | CONNECTIVES  # by `periods.py`
_WORD_BEFORE = re.compile(r"(?<![\w.'’/@&-])[A-Za-z][a-z]{0,7}\Z")
_NO_VOWEL = re.compile(r"(?i)(?!hm|mm|thx|pls|tv|pc|cd|dvd|[kmgt]b)[^aeiouy]{2,}")
_WHOLE_WORD = re.compile(
    r".*(?:[aeowxyk]|[^e]s|es|ed|ing|on|[eo]r|[ae]n|(?<=...)al|[lr]d|[aeiou]n[dt]|ght|[aeio]st"
    r"|[cst]h|ll|[aeiou]{2}.|[flr]t|rm|et|it|um|em|ong|gn|[ou]p|ic)"
)
_UNITS = as_words("in c g t gal bu fl mil doz pkg cal")
# No sentence is likely to start with one of these in lower case.
_LINKS = as_words("of per than v de")
_PREPOSITIONS = as_words("at in for to on and or by with from is was are were has had")
_CITED = re.compile(r"\d+:\d+(?!\d| ?[AaPp]\.?[Mm]\b)|(?!\d{4})\d+(?:[-–.]\d+)*(?:[;)(]|, )")
_PLAIN_WORD = re.compile(r"[a-z]+(?![\w(]|[-./]\w)|[a-z]+-[a-z]+ing")
_CARELESS = re.compile(r"\bi\b|[a-z]{2}[.!?] +(?:the|it|its|we|you|they|this|but|so|then|very)\b")
_VERB = re.compile(r"is|was|has|can|will|does|[a-z]+[^s]s")


def unlisted(text: str, done: int, at: int) -> Found | None:
    if not (word := ending_at(_WORD_BEFORE, text, done, at)):
        return None
    if word in _ALWAYS_JOINED or (text[at + 2].isdigit() and word in BEFORE_NUMBERS):
        return None
    start = at - len(word)
    before = word_before(text, start)
    if text[at + 2].isdigit():
        is_abbreviation = _is_cited(before, word, bool(_CITED.match(text, at + 2)))
    else:
        is_abbreviation = _goes_on(text, at, before, word)
    return Found(start, at + 1) if is_abbreviation else None


def _is_cited(before: str, word: str, has_section: bool) -> bool:
    """Recognize "Matt. 5:9", "197 Okl. 592", "Dkt. 7" and "21 n. 7"."""
    if word.lower() in STARTERS or not word.istitle():
        return word == "n" and before.isdigit() or has_section and not _WHOLE_WORD.fullmatch(word)
    is_short = len(word) < 5 and (before.isdigit() or bool(_NO_VOWEL.fullmatch(word)))
    return is_short or has_section and len(word) < 7


def _goes_on(text: str, at: int, before: str, word: str) -> bool:
    """Return whether the sentence goes on with the word in lower case after this period."""
    if not (match := _PLAIN_WORD.match(text, at + 2)):
        return False
    after, later = match[0], word_after(text, match.end())
    is_unit = before[-1:].isdigit() and word in _UNITS
    is_linked = after in _LINKS and later != "course"
    is_tied = is_linked or after in _PREPOSITIONS and later not in ("i", "it", "you", "there")
    if after in STARTERS | {"thanks", "sorry", "anyone"} and not is_tied:
        return False
    if is_unit:
        return True
    if word.lower() in STARTERS | INCOMPLETE or len(word) == 1:
        return False
    if _NO_VOWEL.fullmatch(word) or word.istitle() and len(word) < 7 and is_tied:
        return is_linked or _is_careful(text, at)
    if _WHOLE_WORD.fullmatch(word):
        return is_linked and _is_careful(text, at)
    is_subject = not is_tied and _VERB.fullmatch(later) and before.lower() not in INCOMPLETE
    return not is_subject and _is_careful(text, at)


def _is_careful(text: str, at: int) -> bool:
    """Return whether the text around a period has its capitals and its final marks."""
    before = text[max(at - SENTENCE_REACH, 0) : at]
    after = text[at + 1 : at + SENTENCE_REACH].partition("\n\n")[0]
    has_capital = any(map(str.isupper, before[:1] if at < 80 and "." not in before else before))
    has_end = len(after) + 1 == SENTENCE_REACH or re.search(r"[.!?]", after)
    return has_capital and bool(has_end) and not _CARELESS.search(f"{before} {after}")
