"""Finders for names and formulas whose underscores or asterisks look like marks of emphasis."""

import re
from keyword import iskeyword

from .. import code
from ..wordlists import STRESSED
from .found import SENTENCE_REACH, Found, ending_at, is_described

# Emphasis is at most so many characters long.
_REACH = 600

_PATH, _PATH_BEFORE = re.compile(r"\w+(?:[./]\w+)*"), re.compile(r"(?<!\w)\w+(?:[./]\w+)*[./]?\Z")
_OPERAND = rf"(?:\w+(?:\.\w+)*|{code.GROUP})"
_OPERAND_BEFORE = re.compile(rf"(?<![\w)*])(?:\w*{code.GROUP}|\w+)(?:[-+/^]{_OPERAND})*\Z")
_OPERATIONS = re.compile(rf"(?:(?:\*\*?|[-+/^]){_OPERAND}){{1,20}}(?![*\w])")
_NAME = re.compile(r"(?<![\w./])_\w+")
_STARRED = re.compile(code.STARRED)
_UNDERSCORES = re.compile(r"(?<![^\W_])_+|_+(?![^\W_])|\n[ \t\r]*\n")


def with_asterisks(text: str, done: int, at: int) -> Found | None:
    """Find a formula such as `(a+b)**2`, or a name such as `**kwargs`."""
    if right := _OPERATIONS.match(text, at, at + SENTENCE_REACH):
        left = ending_at(_OPERAND_BEFORE, text, done, at) if text[at - 1 : at].strip() else ""
        if left and code.is_code(left + right[0]):
            return Found(at - len(left), right.end())
    name = None if text[at - 1 : at].isalnum() else _STARRED.match(text, at)
    closer = re.search(r"\*+", text[name.end() : name.end() + SENTENCE_REACH]) if name else None
    if not name or closer and closer.string[closer.start() - 1] not in " \n(/,":
        return None
    return Found(at, name.end())


def with_underscores(text: str, done: int, at: int) -> Found | None:
    """Find a name that has an underscore at the edge of a word, and that is not emphasized."""
    left = ending_at(_PATH_BEFORE, text, done, at)
    right = _PATH.match(text, at, at + SENTENCE_REACH)
    if not right or not code.is_code(name := left + right[0]) or "____" in name:
        return None
    start, end = at - len(left), right.end()
    if name[0] == "_":
        closer = _closer(text, start)
        is_name = closer is None or _is_name(text, start, end, closer)
    elif name[-1] == "_":
        # After a plain word, an underscore may be a slip of the finger.
        is_plain = left.isalpha() and left.islower() and not iskeyword(left)
        is_name = is_described(text, end) or not is_plain
        is_name = is_name and not _ends_emphasis(text, end)
    else:
        is_name = not _ends_emphasis(text, at + 1)
    return Found(start, end) if is_name else None


def _closer(text: str, opener: int) -> int | None:
    """Return the end of the emphasis that starts here, if there is one."""
    marks = _UNDERSCORES.finditer(text, opener, opener + _REACH)
    first, second = next(marks), next(marks, None)
    if not second or second[0] != first[0] or text[second.start() - 1].isspace():
        return None
    return None if text[second.end() : second.end() + 1].isalnum() else second.end()


def _ends_emphasis(text: str, end: int) -> bool:
    """Return whether the underscores that end here are the partner of earlier ones."""
    marks = list(_UNDERSCORES.finditer(text, max(end - _REACH, 0), end))[-2:-1]
    name = _NAME.match(text, marks[0].start(), end) if marks else None
    return bool(name and not _is_name(text, name.start(), name.end(), end))


def _is_name(text: str, start: int, end: int, closer: int) -> bool:
    """Return whether underscores belong to a name, although they pair up as emphasis does."""
    word = text[start:end].strip("_")
    if closer <= end:  # as in `__init__`
        is_stressed = word in STRESSED or word.endswith("ly") or not word.islower()
        return text.startswith("__", start) and not is_stressed
    return is_described(text, end) and is_described(text, closer) or "_" in word or word == "id"
