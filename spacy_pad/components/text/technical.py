"""Finding the tokens that only their context shows: code, and marks that merely look like markup.

They are found before the text is cut into chunks, so no other rule applies inside them. A clue is
a character that ordinary text seldom has in that place, and each kind of clue has a function.
"""

import re
from collections.abc import Callable, Iterator
from keyword import iskeyword
from typing import NamedTuple

from . import code, markup, wordlists

# So many characters are searched for the start of a name, and for an opening bracket.
_NAME_REACH, _BRACKET_REACH = 80, 300

_CLUE = re.compile(
    r"[`~<(\[\]_*:;](?:(?<=[`<])|(?<=~)~~|(?<=\w[(\[])|(?<=\])\(|(?<=:)//|(?<=\S[:;])[)DPO]"
    r"|(?<=[_*])(?:(?<![^\W_].)|(?![^\W_])))"
)
_TAG, _LINK_END, _ADDRESS = map(
    re.compile, (markup.TAG, markup.LINK_END, "://" + markup.ADDRESS_END)
)
_PLACEHOLDER = re.compile(code.PLACEHOLDER)
_NAME_BEFORE = re.compile(rf"(?<![\w'’])(?!(?<=[.)\]])\.){code.NAME}\Z")
_ROLE_BEFORE = re.compile(rf"(?<!\w){code.ROLE}\Z")
_PATH_BEFORE = re.compile(r"(?<!\w)\w+(?:[./]\w+)*[./]?\Z")
_OPERAND = rf"(?:\w+(?:\.\w+)*|{code.GROUP})"
_OPERAND_BEFORE = re.compile(rf"(?<![\w)*])(?:\w*{code.GROUP}|\w+)(?:[-+/^]{_OPERAND})*\Z")
_OPERATIONS = re.compile(rf"(?:(?:\*\*?|[-+/^]){_OPERAND}){{1,20}}(?!\*)")
_PATH = re.compile(r"\w+(?:[./]\w+)*")
_RUN = re.compile(r"`+|~+|_+|\*+")
_STARRED = re.compile(r"\*\*?(?:\w*args|kw\w*|opts|params|[a-z]*_\w+|\.\w+)(?![\w*])")
_NEXT_WORD = re.compile(r"\s+([a-z]+)")
_SENTENCE_END = re.compile(r"""(?m)[a-z]{2}[.!?]["”’]?\r?$""")
_BLANK_LINE = re.compile(r"\n[ \t\r]*\n")
# The next mark that can end emphasis, or that shows that there is none.
_PARTNERS = {
    "_": re.compile(r"(?<![^\W_])_+|_+(?![^\W_])|\n[ \t\r]*\n"),
    "*": re.compile(r"\*+|\n[ \t\r]*\n"),
}


class Found(NamedTuple):
    start: int
    end: int
    is_token: bool = True  # else it is markup, and the clues in it mean nothing


def technical_tokens(text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each such token, in order."""
    done = at = 0
    closers: set[int] = set()
    while clue := _CLUE.search(text, at):
        at = clue.start()
        if text[at] in "_*":
            found = None if at in closers else _emphasis_or_name(text, done, at, closers)
        else:
            found = _FINDERS[text[at]](text, done, at)
        if found:
            if found.is_token:
                yield found.start, found.end
            done = at = found.end
        else:
            at = run.end() if (run := _RUN.match(text, at)) else at + 1


def _before(pattern: re.Pattern[str], text: str, done: int, at: int) -> str:
    """Return the text that matches a pattern and ends at `at`, or ""."""
    match = pattern.search(text, max(done, at - _NAME_REACH), at)
    return match[0] if match else ""


def _backticks(text: str, done: int, at: int) -> Found | None:
    if block := _fenced(text, done, at):
        return block
    # After a letter, a backtick is an apostrophe.
    if text[at - 1 : at].isalnum() or not (span := code.SPAN.match(text, at)):
        return None
    return Found(at - len(_before(_ROLE_BEFORE, text, done, at)), span.end())


def _fenced(text: str, done: int, at: int) -> Found | None:
    """Find a block between fences. One that is never closed would hide the rest of the text."""
    if not (opening := code.FENCE.match(text, at)):
        return None
    fence, place = opening["fence"], opening.end()
    while (place := text.find(fence, place)) >= 0:
        if closing := code.FENCE.match(text, place):
            break
        place += len(fence)
    if place < 0 or not closing or closing["language"]:
        return None
    # The same marks underline headings and separate scenes, with prose between them.
    body, starts_line = text[opening.end() : place], not text[max(at - 1, 0) : at].strip("\n")
    is_plain = fence == "```" and not _BLANK_LINE.match(body.lstrip("\r"))
    is_indented = text[max(at - 2, 0) : at] == "  "
    is_clear = opening["language"] or is_plain and (starts_line or is_indented)
    if not is_clear and (len(fence) > 4 or _SENTENCE_END.search(body)):
        return None
    return Found(at, closing.end("fence"))


def _angle_bracket(text: str, done: int, at: int) -> Found | None:
    if element := code.PREFORMATTED.match(text, at) or code.ELEMENT.match(text, at):
        return None if _is_mentioned(text, element) else Found(at, element.end())
    if tag := _TAG.match(text, at):
        if _is_mentioned(text, tag):
            return Found(at, at + 4 if tag[0][1] == "!" else text.index(">", at) + 1)
        return Found(at, tag.end(), False)
    if applied := _applied(text, done, at):
        return applied
    placeholder = _PLACEHOLDER.match(text, at)
    return placeholder and Found(at, placeholder.end())


def _is_mentioned(text: str, element: re.Match[str]) -> bool:
    """Return whether prose speaks of the two ends of a script, a comment or the like."""
    start, whole = element.start(), element[0]
    if whole.startswith("<!--"):
        return bool(re.match(r"<!--(?:[,.]| (?:and|or|to|is)\b)", whole))
    inside = whole[whole.find(">") + 1 : whole.rfind("<")]
    if not re.match(r"[,.]?\s", inside):
        return False
    follows_word = re.fullmatch(r"[A-Za-z] ", text[max(start - 2, 0) : start])
    return bool(follows_word and inside[-1] != "\n" or re.fullmatch(r"[a-z] ", inside[-2:]))


def _applied(text: str, done: int, at: int) -> Found | None:
    """Find a call, a subscript or a generic type."""
    brackets = code.BRACKETS.match(text, at)
    name = brackets and _before(_NAME_BEFORE, text, done, at)
    if not (brackets and name and code.is_applied(name, brackets[0])):
        return None
    trailers = code.TRAILERS.match(text, brackets.end())
    assert trailers
    if text[trailers.end() : trailers.end() + 1].isalnum():
        return None
    return Found(at - len(name), trailers.end())


def _link_end(text: str, done: int, at: int) -> Found | None:
    link = _LINK_END.match(text, at)
    return link and Found(at, link.end(), False)


def _colon(text: str, done: int, at: int) -> Found | None:
    """Pass over an address, and find a mark that is not the eyes of an emoticon."""
    if address := _ADDRESS.match(text, at):
        return Found(at, address.end(), False)
    if text[at + 1] == ")":
        before, after = text[max(at - _BRACKET_REACH, 0) : at], text[at + 2 : at + _BRACKET_REACH]
        is_open = before.rfind("(") > max(before.rfind(")"), before.rfind("\n\n"))
        is_text = is_open and "&" not in before[-8:] and ")" not in after.partition("(")[0]
    else:
        word = _before(_NAME_BEFORE, text, done, at)
        is_label = word.istitle() and not wordlists.is_starter(word)
        is_text = is_label or word.lower() in wordlists.LABELLED | {"answer"}
        is_text &= not text[at + 2 : at + 3].isalnum()
    return Found(at, at + 1) if is_text else None


def _emphasis_or_name(text: str, done: int, at: int, closers: set[int]) -> Found | None:
    """Find a name or formula with underscores or asterisks. Note where emphasis will end."""
    run = _RUN.match(text, at)
    assert run
    mark = run[0]
    if len(mark) > 3:
        return None
    if mark[0] == "*":
        left, right = _before(_OPERAND_BEFORE, text, done, at), _OPERATIONS.match(text, at)
        if left and right and code.is_code(left + right[0]):
            return Found(at - len(left), right.end())
        name = _STARRED.match(text, at)
    else:
        left, name = _before(_PATH_BEFORE, text, done, at), _PATH.match(text, at)
    if not left and (closer := _closer(text, run)) and not _is_name(text, name, closer):
        closers.add(closer.start())
        return None
    if not name or (left and mark[0] == "*") or not code.is_code(whole := left + name[0]):
        return None
    # An underscore after a plain word may be a slip of the finger.
    is_plain = left.isalpha() and left.islower() and name[0] == mark and not iskeyword(left)
    if is_plain and not _is_described(text, name.end()):
        return None
    return Found(name.end() - len(whole), name.end())


def _closer(text: str, opener: re.Match[str]) -> re.Match[str] | None:
    """Return the mark that ends the emphasis that this mark starts, if there is one."""
    if not text[opener.end() : opener.end() + 1].strip():
        return None
    partner, at = _PARTNERS[opener[0][0]], opener.end()
    for _ in range(5):  # other emphasis may lie inside
        if not (mark := partner.search(text, at)) or mark[0].isspace():
            break
        if mark[0].endswith(opener[0]) and not text[mark.start() - 1].isspace():
            return None if text[mark.end() : mark.end() + 1].isalnum() else mark
        if mark[0] == opener[0]:
            break
        at = mark.end()
    return None


def _is_name(text: str, name: re.Match[str] | None, closer: re.Match[str]) -> bool:
    """Return whether the marks belong to a name, although they pair up as emphasis does."""
    if not name:
        return False
    word = name[0].strip("_*")
    if closer.start() < name.end():  # as in `__init__`
        is_stressed = word in wordlists.STRESSED or word.endswith("ly") or not word.islower()
        return name[0].startswith("__") and not is_stressed
    are_described = _is_described(text, name.end()) and _is_described(text, closer.end())
    return are_described or "_" in word or word in ("id", "args", "kwargs")


def _is_described(text: str, end: int) -> bool:
    """Return whether a noun such as "field" follows the name that ends here."""
    after = _NEXT_WORD.match(text, end)
    return bool(after and after[1].removesuffix("s") in wordlists.NAMED)


_FINDERS: dict[str, Callable[[str, int, int], Found | None]] = {
    "`": _backticks,
    "~": _fenced,
    "<": _angle_bracket,
    "(": _applied,
    "[": _applied,
    "]": _link_end,
    ":": _colon,
    ";": _colon,
}
