"""Cut segments down to a length, at the cheapest places, as a typesetter breaks lines."""

import unicodedata
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import inf

from ..base.errors import PadError
from ..base.spelling import plain_marks
from .segments import is_mark, is_opening
from .tree import Bracketing

# The unit of these costs is what a cut pays for each phrase that it breaks.
_CUT = 8
_BEFORE_HEAD = 8  # no phrase starts there, as between an adjective and its noun
_AFTER_HEAD = 2  # no phrase ends there, as between a verb and its object
_INSIDE_COMPOUND = 36  # after a hyphen or slash with no space
_DANGLING = 24  # after a word that belongs with the next
_AFTER_PUNCTUATION = -2
_EMPTY_PIECE = 8  # times the square of the unused share, which keeps the pieces even

# Penn's tags, universal ones, and those of STTS.
_LEADING_TAGS = frozenset(
    "CC DT IN PDT PRP$ TO WDT WP WP$ WRB $ ADP CCONJ DET SCONJ APPR APPRART ART KON KOUS".split()  # noqa: SIM905
)
_LEADING_WORDS = ("a", "an", "the", "and", "or", "but", "of", "to")  # for trees without tags
_MODIFIERS = ("NML", "QP")
_LEADING_PHRASES = ("CONJP", "WHNP", "WHADVP")


def shortened(
    tree: Bracketing,
    edges: Sequence[int],
    starts: Sequence[int],
    ends: Sequence[int],
    max_chars: int,
    spaces: Sequence[bool] | None = None,
) -> list[int]:
    """Add edges between words until each piece fits in `max_chars`, or is one word with its marks.

    `edges` has each piece's first word, and then the end of the last. Word i covers the characters
    from `starts[i]` to `ends[i]`. `spaces` says which words a space follows, if those
    characters can include it.
    """
    check_max_chars(max_chars)
    if spaces is None:
        spaces = [end < start for end, start in zip(ends, [*starts[1:], inf])]
    costs, found = cut_costs(tree, spaces), list(edges[:1])
    for first, last in pairwise(edges):
        if ends[last - 1] - starts[first] <= max_chars:
            found.append(last)
            continue
        places = [first, *(i for i in range(first + 1, last) if costs[i] < inf), last]
        best, before = [0.0], [0]
        for j, end in enumerate(places[1:], 1):
            options: list[tuple[float, int]] = []
            for i in range(j - 1, -1, -1):
                length = ends[end - 1] - starts[places[i]]
                if length > max_chars and options:
                    break
                options.append((best[i] + piece_cost(length, max_chars), i))
            cost, i = min(options)
            best.append(cost + (costs[end] if end < last else 0))
            before.append(i)
        path = [len(places) - 1]
        while before[path[-1]]:
            path.append(before[path[-1]])
        found += (places[j] for j in reversed(path))
    return found


def check_max_chars(max_chars: int) -> None:
    if isinstance(max_chars, bool) or not hasattr(max_chars, "__index__") or max_chars < 1:
        raise PadError(f"max_chars is {max_chars!r}, but must be a whole number of at least 1")


def piece_cost(length: int, max_chars: int) -> float:
    return _EMPTY_PIECE * max(1 - length / max_chars, 0) ** 2


def cut_costs(tree: Bracketing, spaces: Sequence[bool]) -> list[float]:
    """Return the cost of a cut before each word. It is infinite within a word and its marks."""
    words, tags, brackets = tree
    steps = [0] * (len(words) + 1)
    for start, end in {bracket[1:3] for bracket in brackets if bracket.start < bracket.end}:
        steps[start + 1] += 1
        steps[end] -= 1
    opened = {bracket.start for bracket in brackets if bracket.label not in _MODIFIERS}
    closed = {bracket.end for bracket in brackets if bracket.label not in _LEADING_PHRASES}
    costs = [inf]
    is_leading_mark = False
    for i, broken in enumerate(list(accumulate(steps))[1:-1], 1):
        before, word, is_spaced = words[i - 1], words[i], spaces[i - 1]
        if i == 1 or spaces[i - 2]:
            is_leading_mark = True
        is_leading_mark &= is_mark(before)  # only marks since the last space
        cost: float = _CUT + broken
        if not is_spaced and (is_leading_mark or not _can_part(before, word)):
            cost = inf
        elif not is_spaced and plain_marks(before) in ("-", "/", "."):
            cost += _INSIDE_COMPOUND
        elif _opens(before, tags[i - 1]) or (is_spaced and _closes(words, tags, spaces, i)):
            cost += 2 * _DANGLING
        elif is_mark(before):
            cost += _AFTER_PUNCTUATION
        elif i not in closed and _leads(before, tags[i - 1]):
            cost += _DANGLING
        elif i not in opened and tags[i] not in ("CC", "CCONJ", "KON"):
            cost += _BEFORE_HEAD
        elif i not in closed:
            cost += _AFTER_HEAD
        costs.append(cost)
    return costs


def _leads(word: str, tag: str) -> bool:
    return tag in _LEADING_TAGS or word.lower() in _LEADING_WORDS


def _opens(word: str, tag: str) -> bool:
    return tag == "``" or (tag != "''" and is_opening(word))


def _closes(words: Sequence[str], tags: Sequence[str], spaces: Sequence[bool], i: int) -> bool:
    """Check for a mark or clitic after a space, as in French or in tokenized text."""
    leads = i + 1 < len(words) and not spaces[i] and not is_mark(words[i + 1])
    is_clitic = tags[i] == "POS" or words[i] == "n't"
    return is_clitic or (is_mark(words[i]) and not leads and not _opens(words[i], tags[i]))


def _can_part(before: str, word: str) -> bool:
    """Check whether a cut may fall between two tokens that no space separates."""
    if is_opening(before):
        return False
    if is_mark(word):
        return is_opening(word) and (_is_unspaced(before[-1]) or _is_unspaced(word[0]))
    return is_mark(before) or _is_unspaced(before[-1]) or _is_unspaced(word[0])


def _is_unspaced(character: str) -> bool:
    """Check for a script without spaces: Chinese, Japanese, Thai or Lao."""
    is_wide = unicodedata.east_asian_width(character) in "WF" and not "가" <= character <= "힣"
    return is_wide or "\u0e00" <= character <= "\u0eff"
