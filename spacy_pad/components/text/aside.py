"""Deciding which of a Doc's tokens are set aside, and how they bear on sentence boundaries."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .markup import Kind
from .wordlists import INCOMPLETE, is_final_mark, is_starter

# The flags of a token that is not a word. At a sentence boundary, a token that opens goes with the
# next sentence. A token that closes stays with the last one, as does all before it.
_OPENS, _CLOSES, _ENDS_SENTENCE = 1, 2, 4
_FIXED_FLAGS = {
    Kind.INVISIBLE: 0,
    Kind.HASHTAG: 0,
    Kind.LINE_BREAK: _CLOSES,
    Kind.NOTE: _CLOSES,
    Kind.TAG: _OPENS,
    Kind.PLACEHOLDER: _OPENS,
    Kind.CODE_BLOCK: _CLOSES | _ENDS_SENTENCE,
    Kind.BLOCK_START: _OPENS | _ENDS_SENTENCE,
    Kind.BLOCK_END: _CLOSES | _ENDS_SENTENCE,
}
_WHITESPACE = Kind.SPACE, Kind.NEWLINE
_EXPRESSIVE = Kind.EMOJI, Kind.HASHTAG
# A rule of this many characters is one even in the middle of a line.
_LONG_RULE = 12


class Interval(NamedTuple):
    """The tokens between two words, of which at least one is set aside or ends a heading."""

    first: int
    start: int  # the token at which a sentence would start
    word: int  # the word after the interval
    ends_sentence: bool


class Scanner:
    """One pass over the tokens of a Doc that have a kind, from token `start` up to `end`.

    `texts` are normalized spellings, and `spaces` says whether a space follows each token.
    `flags` gets an entry for each token that is whitespace or is set aside.
    """

    def __init__(
        self,
        texts: Sequence[str],
        kinds: Sequence[Kind | None],
        spaces: Sequence[int],
        start: int,
        end: int,
    ) -> None:
        self.texts, self.kinds, self.spaces, self.start, self.end = texts, kinds, spaces, start, end
        self.flags: dict[int, int] = {}
        self.line = self.body = start  # where the line starts, and where it does after its marks
        self.is_heading = self.is_table = False
        self._start_paragraph()

    def scan(self, candidates: Sequence[int]) -> list[Interval]:
        """Fill in `flags`, and return the intervals."""
        for i in candidates:
            if (flags := self._flags_of(i)) is not None:
                self.flags[i] = flags
                self.body += i == self.body
        if Kind.HASHTAG in map(self.kinds.__getitem__, self.flags):
            for first, word in list(self._runs()):
                for i in self._hashtags_as_words(first, word):
                    del self.flags[i]
        return [
            self._interval(first, word)
            for first, word in self._runs()
            if self.start < first and word < self.end
            if word > first + 1 or self.flags[first] or self.kinds[first] not in _WHITESPACE
        ]

    def _start_paragraph(self) -> None:
        self.openers: dict[str, list[int]] = {}
        self.is_list_expected = True  # on this line
        self.is_list = False
        self.doubtful_bullet: int | None = None

    def _text(self, i: int) -> str:
        return self.texts[i] if self.start <= i < self.end else ""

    def _touches_next(self, i: int) -> bool:
        """Return whether tokens i and i + 1 have no whitespace between them."""
        if not self.start <= i < self.end - 1 or self.spaces[i]:
            return False
        return self.kinds[i] not in _WHITESPACE and self.kinds[i + 1] not in _WHITESPACE

    def _ends_line(self, i: int) -> bool:
        return i + 1 == self.end or self.kinds[i + 1] is Kind.NEWLINE

    def _flags_of(self, i: int) -> int | None:
        """Return a token's flags, or None if it is a word here."""
        kind, text, is_first = self.kinds[i], self.texts[i], i == self.body
        match kind:
            case Kind.CODE:
                return None
            case Kind.BULLET:
                return self._bullet(i) if is_first else None
            case Kind.EMOJI:
                return _OPENS if is_first else 0
            case Kind.SPACE:
                return 0
            case Kind.NEWLINE:
                return self._newline(i)
            case Kind.EMPHASIS:
                if is_first and len(text) == 3 and self._ends_line(i):
                    return _CLOSES | _ENDS_SENTENCE
                if is_first and text == "*" and not self._touches_next(i):
                    return self._bullet(i)
                return self._emphasis(i)
            case Kind.LINK_START:
                self.openers.setdefault("[", []).append(i)
                return None
            case Kind.LINK_END:
                return self._close("'" if text[0] == "<" else "[") or _CLOSES  # "`" is read as "'"
            case Kind.HASHES:
                return self._heading(i)
            case Kind.RULE:
                return self._rule(i)
            case Kind.QUOTE:
                return _OPENS if is_first and not self._text(i + 1)[:1].isdigit() else None
            case Kind.PIPE:
                self.is_table |= is_first
                side = _CLOSES if self._ends_line(i) else _OPENS
                return side | _ENDS_SENTENCE if self.is_table else None
        assert kind
        return _FIXED_FLAGS[kind]

    def _newline(self, i: int) -> int:
        has_no_word = i == self.body
        if has_no_word:
            for j in range(self.line, i):
                if self.kinds[j] in (Kind.EMOJI, Kind.QUOTE):
                    self.flags[j] = 0
        ends_sentence = self.is_heading or has_no_word
        self.is_list_expected = self._text(i - 1) in (":", ".", "!", "?") or i - 1 in self.flags
        if ends_sentence or len((self.texts[i] + ".").splitlines()) > 2:
            self._start_paragraph()
        self.line = self.body = i + 1
        self.is_heading = self.is_table = False
        return _ENDS_SENTENCE * ends_sentence

    def _bullet(self, i: int) -> int | None:
        """Flag a list's bullet. Wrapping can also put a dash or a sign first on a line."""
        if self._touches_next(i) or self._ends_line(i):
            return None
        if not (self.is_list or self.is_list_expected or self.texts[i][0] not in "-+*"):
            if self.texts[i][0] == "-" and not self.texts[i + 1][:1].isupper():
                return None
            if self.doubtful_bullet is None:
                self.doubtful_bullet = i
                return None
            self.flags[self.doubtful_bullet] = _OPENS | _ENDS_SENTENCE
        self.is_list = True
        return _OPENS | _ENDS_SENTENCE

    def _emphasis(self, i: int) -> int | None:
        """Flag a mark at the edge of a word. A lone asterisk or the like needs its partner."""
        text, before, after = self.texts[i], self._touches_next(i - 1), self._touches_next(i)
        can_open = after and not (before and self.texts[i - 1][-1].isalnum())
        can_close = before and not (after and self.texts[i + 1][0].isalnum())
        if can_close and (flags := self._close(text)):
            return flags
        if can_open:
            self.openers.setdefault(text, []).append(i)
        if text in ("**", "***") and (can_open or can_close):
            return _OPENS if can_open else _CLOSES
        return None

    def _close(self, mark: str) -> int | None:
        if not self.openers.get(mark):
            return None
        self.flags[self.openers[mark].pop()] = _OPENS
        return _CLOSES

    def _heading(self, i: int) -> int | None:
        if self._ends_line(i):
            is_rule = i == self.body and len(self.texts[i]) > 2
            return _CLOSES | _ENDS_SENTENCE if self.is_heading or is_rule else None
        is_number_sign = self.texts[i] == "#" and (
            self._touches_next(i)
            or self.texts[i + 1] == "of"
            or (self.texts[i + 1].isdigit() and self._text(i + 2) != ".")
        )
        if i != self.body or is_number_sign:
            return None
        self.is_heading = True
        return _OPENS | _ENDS_SENTENCE

    def _rule(self, i: int) -> int | None:
        """Flag a ruled line. Inside a line, a short rule is a dash or a blank to fill in."""
        text, is_first, is_last = self.texts[i], i == self.body, self._ends_line(i)
        if text[0] == "_" or len(text) == 3:
            is_rule = is_first and is_last or len(text) >= 3 * _LONG_RULE
        else:
            is_rule = is_first or is_last and text[0] != "*" or len(text) >= _LONG_RULE
        return _CLOSES | _ENDS_SENTENCE if is_rule or self.is_table else None

    def _runs(self) -> Iterator[tuple[int, int]]:
        """Yield the half-open spans of consecutive tokens that are not words."""
        first = 0
        for i in sorted(self.flags):
            if i - 1 not in self.flags:
                first = i
            if i + 1 not in self.flags:
                yield first, i + 1

    def _hashtags_as_words(self, first: int, word: int) -> list[int]:
        """Return the hashtags of a run that are inside a sentence, and not after it."""
        if not (tags := [i for i in range(first, word) if self.kinds[i] is Kind.HASHTAG]):
            return []
        before, after = self._text(first - 1), self._text(word)
        follows_sentence = is_final_mark(before) or Kind.NEWLINE in self.kinds[first : tags[0]]
        is_apart = follows_sentence or len(tags) > 1
        is_last = (
            not after
            or after.startswith("http")
            or any(self.flags[i] & _ENDS_SENTENCE for i in range(tags[-1], word))
            or sum(text.count("\n") for text in self.texts[tags[-1] : word]) > 1
            or is_starter(after)
            or (is_apart and is_final_mark(after))
            or (after[0].isupper() and (is_apart or Kind.NEWLINE in self.kinds[tags[-1] : word]))
        )
        if is_last:
            return tags[:1] if before.lower() in INCOMPLETE else []
        return tags[-1:] if is_final_mark(before) or not before else tags

    def _interval(self, first: int, word: int) -> Interval:
        start, flags = word, 0
        for i in range(word - 1, first - 1, -1):
            flags |= self.flags[i]
            if self.flags[i] & _OPENS and not flags & _CLOSES:
                start = i
        return Interval(
            first, start, word, bool(flags & _ENDS_SENTENCE) or self._stops(first, word)
        )

    def _stops(self, first: int, word: int) -> bool:
        """Return whether a `<br>`, an emoji or a hashtag stands for the end of a sentence."""
        kinds, after = self.kinds[first:word], self.texts[word]
        if breaks := kinds.count(Kind.LINE_BREAK):
            return breaks > 1 or not after[0].islower()
        if not after[0].isupper() or not any(kind in _EXPRESSIVE for kind in kinds):
            return False
        before = self.texts[first - 1]
        if Kind.NEWLINE in kinds:
            return True
        # "I" and text in capitals have a capital letter anywhere.
        is_open = before.lower() in INCOMPLETE or not before[-1].isalnum()
        return is_starter(after) and not after.isupper() and not is_open
