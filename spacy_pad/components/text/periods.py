"""Deciding whether a period belongs to an abbreviation, and whether it lacks a space after it."""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from . import wordlists
from .markup import Kind
from .wordlists import is_final_mark, is_starter
from .words import read_token

# A token's text, whether a space follows, its norm if that is special, and whether it is a period
# that may belong to the token before it. A plain tuple, since there is one for each token.
Token: TypeAlias = tuple[str, bool, str, bool]

_LISTED = (
    wordlists.CONNECTIVES
    | wordlists.BEFORE_NAMES
    | wordlists.BEFORE_LOWER_CASE
    | wordlists.BEFORE_NUMBERS
)
_DOTTED = re.compile(r"(?:[a-z]\.)+[a-z]|(?:[A-Z][a-z]{0,2}\.)+[A-Z][a-z]{0,3}")
ITEM_NUMBER = re.compile(r"[1-9][0-9]?(?:\.[0-9]{1,2}){0,3}")
_NUMBER = re.compile(r"[\d§#]|[A-Z]-?\d|[IVX]{2,}$")
_STOP = re.compile(r"""(?<=[\w%)"”’])([.!?]+)["”’)]?(?=([^\W\d_]+)(.{0,2}))""")
_ADDRESS = re.compile(r"[@\\]|://|www\.|\.\w+/")
# No host name or attribute is likely to end in one of these.
_LOWER_CASE_STARTERS = frozenset({"the", "i", "we", "he", "she", "they", "there", "but"})
# So many tokens are searched for the word before or after an abbreviation.
_REACH = 8
_BREAKS = Kind.BLOCK_START, Kind.BLOCK_END, Kind.RULE, Kind.CODE_BLOCK


def may_take_period(text: str) -> bool:
    """Return whether a token and a period after it are one word in some contexts."""
    word, _ = read_token(text)
    if word in _LISTED or (len(word) == 1 and word.isalpha()):
        return True
    return bool(_DOTTED.fullmatch(word) or ITEM_NUMBER.fullmatch(word))


def join_abbreviations(tokens: list[Token], periods: Iterable[int]) -> list[Token]:
    """Join each of these periods to the token before it, if the context shows an abbreviation."""
    joined: list[Token] = []
    done, last_item = 0, 0
    for i in periods:
        joined += tokens[done : i - 1]
        done, text = i - 1, tokens[i - 1][0]
        before, new_line = _neighbour(reversed(joined[-_REACH:]))
        after, ends_line = _neighbour(tokens[i + 1 : i + 1 + _REACH])
        if ITEM_NUMBER.fullmatch(word := read_token(text)[0]):
            number = int(word.rpartition(".")[2])
            is_next = new_line and number in (1, last_item + 1)
            is_apart = not joined or joined[-1][1] or new_line or not before
            is_one = is_next or (is_apart and (not before or is_final_mark(before)))
            if is_one := is_one and bool(after) and not ends_line:
                last_item = number
        else:
            is_initial = after.isalpha() and len(after) == 1 and _has_period(tokens, i + 1)
            is_one = _is_abbreviation(before, word, "J." if is_initial else after)
        if is_one:
            joined.append((text + tokens[i][0], tokens[i][1], "", False))
            done = i + 1
    return joined + tokens[done:]


def _has_period(tokens: list[Token], start: int) -> bool:
    """Return whether a period is attached to the first word from `start` on."""
    ahead = [
        token
        for token in tokens[start : start + _REACH]
        if read_token(token[0])[1] in (None, Kind.CODE)
    ]
    return len(ahead) > 1 and ahead[1][3]


def _neighbour(tokens: Iterable[Token]) -> tuple[str, bool]:
    """Return the paragraph's first word in `tokens`, or "", and whether a line ends before it."""
    new_line = False
    for text, *_ in tokens:
        word, kind = read_token(text)
        if kind in (None, Kind.BULLET, Kind.HASHTAG, Kind.CODE, Kind.PLACEHOLDER):
            return word, new_line
        if kind in _BREAKS or text.count("\n") > 1:
            break
        new_line |= kind is Kind.NEWLINE
    return "", new_line


def _is_abbreviation(before: str, word: str, after: str) -> bool:
    if not after:
        return False
    if after in ",;:" or word in wordlists.CONNECTIVES:
        return word not in wordlists.BEFORE_NUMBERS or word in wordlists.BEFORE_LOWER_CASE
    if word in wordlists.BEFORE_NUMBERS and _NUMBER.match(after):
        return True
    continues = after[0].islower() or after[0].isdigit() or after[0] in "(&§$£€-"
    may_continue = continues or (after[0].isupper() and not is_starter(after))
    if len(word) == 1:
        if not before or (before == "(" and after != ")"):  # a list's item, or "(b. 1950)"
            return True
        is_label = before.lower() in wordlists.LABELLED or before[-1].isdigit() and word.islower()
        is_pronoun = word == "I" and before.isalpha() and not before.istitle() and before != "by"
        if after != "J." and (is_label or is_pronoun):
            return after[0].islower() and not is_pronoun
        return continues if word.islower() and after != "J." else may_continue
    if word in wordlists.BEFORE_NAMES or "." in word:
        return may_continue
    # In text that is all in capitals, the next word's capital shows nothing.
    is_shouted = word.isupper() and after.isupper()
    return word in wordlists.BEFORE_LOWER_CASE and (may_continue if is_shouted else continues)


def missing_spaces(text: str) -> Iterator[int]:
    """Yield the offsets at which a sentence seems to start in a short text without whitespace."""
    if _ADDRESS.search(text):
        return
    for stop in _STOP.finditer(text):
        marks, word, rest = stop.groups()
        name = re.split(r"[^\w.'’]", text[: stop.start()])[-1]
        last = name.rpartition(".")[2]
        if marks != "." or stop[0] != marks or not name:
            is_start = word[0].isupper()
        elif re.match(r"[\d_(=]|\.\w", rest):  # more of a dotted name follows
            is_start = is_starter(word) and len(word) > 1 and bool(re.match(r"\.[A-Z]", rest))
        elif len(word) == 1:
            is_start = len(last) > 1 and (word in "Ii" or word == "A" and last.islower())
        elif is_starter(word) or word in _LOWER_CASE_STARTERS:
            is_start = True
        else:
            is_word = word.istitle() or (word.isupper() and not last.isupper())
            is_plain = name == last and (last.isdigit() or len(last) > 1 and last.isalpha())
            is_start = is_word and is_plain and word.lower() not in wordlists.EXTENSIONS
        if is_start:
            yield stop.end()
