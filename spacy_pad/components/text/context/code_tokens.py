"""Finders for code, and for the markup that may look like it."""

import re

from .. import code, markup, wordlists
from ..periods import may_take_period, missing_spaces
from .found import WORD_REACH, Found, ending_at, is_described, word_after, word_before

_TAG, _LINK_END, _PLACEHOLDER = map(re.compile, (markup.TAG, markup.LINK_END, code.PLACEHOLDER))
_ADDRESS = re.compile(f"://{markup.ADDRESS_END}")
_OPTION, _MAGNITUDE = re.compile(code.OPTION), re.compile(r"\|[^|\s]{1,20}\|(?= [^|\n]*\w)")
_NAME_BEFORE = re.compile(rf"(?<![\w'’])(?!(?<=[.)\]])\.){code.NAME}\Z")
_ROLE_BEFORE = re.compile(rf"(?<!\w){code.ROLE}\Z")
_PAGE_BEFORE = re.compile(r"""(?<![^\s(\[<"'“‘*])\w[\w./?=&%~+@-]*\Z""")
_ANCHORED, _LAST_NAME = re.compile(code.ANCHORED), re.compile(r"\.[^\W\d_]+(?![\w(]|\.\w)")
_LINK_TARGET = re.compile(rf"{markup.RST_LINK_END}\Z")
_SENTENCE_END = re.compile(r"""(?m)[a-z]{2}[.!?]["”’]?\r?$""")
_CITATION = re.compile(r"[A-Z][a-z]{1,4}\.[A-Z][a-z]{1,4}\.(?= ?[\d(§,])")
_BLANK_LINE = re.compile(r"\r?\n[ \t\r]*\n")
# Words that a name follows, and that follow it, far more often than they do a sentence's end.
_BEFORE_A_NAME = re.compile(r"(?i)(?:use|import|call|raise|return|subclass|extend|throw|\.|\()?s?")
_AFTER_A_NAME = re.compile(r"(?:[.)]|for|from|instead|when|if|that|which|or)?")


def span(text: str, done: int, at: int) -> Found | None:
    """Find a code span. After a letter, a backtick is an apostrophe."""
    if text[at - 1 : at].isalnum() or not (match := code.SPAN.match(text, at)):
        return None
    if target := _LINK_TARGET.search(match[0]):  # the words before it are prose
        return Found(at + target.start(), match.end())
    return Found(at - len(ending_at(_ROLE_BEFORE, text, done, at)), match.end())


def fenced(text: str, done: int, at: int) -> Found | None:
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
    body, lead = text[opening.end() : place], text[max(at - WORD_REACH, 0) : at]
    starts_line = not lead.rpartition("\n")[2].strip(" \t>")
    is_plain = fence in ("```", "````") and starts_line and not _BLANK_LINE.match(body)
    if not (opening["language"] or is_plain) and (len(fence) > 4 or _SENTENCE_END.search(body)):
        return None
    return Found(at, closing.end("fence"))


def element(text: str, done: int, at: int) -> Found | None:
    """Find an element that holds code, or pass over a tag, a script or a comment."""
    holds_code = code.PREFORMATTED.match(text, at) or code.ELEMENT.match(text, at)
    if not (match := holds_code or _TAG.match(text, at)):
        return None
    if _is_mentioned(match[0], word_before(text, at)):
        return Found(at, at + 4 if match[0][1] == "!" else text.index(">", at) + 1)
    return Found(at, match.end(), bool(holds_code))


def _is_mentioned(whole: str, before: str) -> bool:
    """Return whether this is prose, which speaks of the two ends of a script or the like."""
    if whole.startswith("<!--"):
        return bool(re.match(r"<!--(?:[,.]| (?:and|or|to|is)\b)", whole))
    inside = whole[whole.find(">") + 1 : max(whole.rfind("<"), 0)]
    if not re.match(r"[,.]?\s", inside):
        return False
    is_in_sentence = (
        before.isalpha() and inside[0] != "\n" and not inside.rstrip(" ").endswith("\n")
    )
    return is_in_sentence or bool(re.fullmatch(r"[a-z] ", inside[-2:]))


def applied(text: str, done: int, at: int) -> Found | None:
    """Find a call, a subscript or a generic type."""
    name = ending_at(_NAME_BEFORE, text, done, at) if text[at - 1 : at].strip() else ""
    brackets = code.BRACKETS.match(text, at) if name else None
    if not brackets or not code.is_applied(name, brackets[0]):
        return None
    end = (code.TRAILERS.match(text, brackets.end()) or brackets).end()
    return None if text[end : end + 1].isalnum() else Found(at - len(name), end)


def dotted_name(text: str, done: int, at: int) -> Found | None:
    """Find a name such as `torch.Tensor`, which looks like two sentences that lack a space."""
    first, last = ending_at(_NAME_BEFORE, text, done, at), _LAST_NAME.match(text, at)
    if not last or not first.isalpha() or not any(missing_spaces(first + last[0])):
        return None
    start, end, after = at - len(first), last.end(), word_after(text, last.end())
    if first in wordlists.MODULES:
        return Found(start, end)
    if first.lower() in wordlists.STARTERS or wordlists.is_starter(last[0][1:]):
        return None
    if _CITATION.match(text, start):
        return Found(start, end + 1)
    if may_take_period(first):
        return None
    follows_verb = first.islower() and _BEFORE_A_NAME.fullmatch(word_before(text, start))
    is_name = follows_verb or is_described(text, end) or _AFTER_A_NAME.fullmatch(after)
    return Found(start, end) if is_name else None


def anchor(text: str, done: int, at: int) -> Found | None:
    """Find an address or a method with a number sign inside, which starts no hashtag."""
    page = ending_at(_PAGE_BEFORE, text, done, at)
    return _matched(_ANCHORED, text, at - len(page)) if page else None


def magnitude(text: str, done: int, at: int) -> Found | None:
    """Find bars such as those of `|x|` at the start of a line, where they start no table."""
    match = _MAGNITUDE.match(text, at, at + WORD_REACH)
    line = text[at : at + 10 * WORD_REACH].partition("\n")[0]
    return Found(at, match.end()) if match and not line.rstrip().endswith("|") else None


def option(text: str, done: int, at: int) -> Found | None:
    return _matched(_OPTION, text, at)


def placeholder(text: str, done: int, at: int) -> Found | None:
    return _matched(_PLACEHOLDER, text, at)


def link_target(text: str, done: int, at: int) -> Found | None:
    return _matched(_LINK_END, text, at, is_token=False)


def address(text: str, done: int, at: int) -> Found | None:
    return _matched(_ADDRESS, text, at, is_token=False)


def _matched(pattern: re.Pattern[str], text: str, at: int, is_token: bool = True) -> Found | None:
    match = pattern.match(text, at)
    return match and Found(at, match.end(), is_token)
