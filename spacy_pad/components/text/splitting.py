"""Splitting text into tokens, one chunk between spaces at a time, around spaCy's Tokenizer."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, groupby, pairwise
from typing import Any

from spacy.attrs import NORM, ORTH, intify_attrs
from spacy.lang.char_classes import ALPHA, ALPHA_UPPER
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import (
    compile_infix_regex,
    compile_prefix_regex,
    compile_suffix_regex,
    get_lang_class,
)
from spacy.vocab import Vocab

from ...base.spelling import REFERENCE, cleaned, decoded
from . import code, markup, wordlists
from .periods import Token, may_take_period, missing_spaces

# spaCy takes quadratic time on a run of characters without a space, so longer runs are broken up.
MAX_RUN = 300
LONG_RUN = re.compile(rf"(?<!\S)\S{{{MAX_RUN + 1},}}")
_MAX_CACHED_CHUNKS, _MAX_CACHED_LENGTH = 1 << 15, 60

# A stretch of ASCII, or one character with the accents that follow it.
_CLUSTER = re.compile(r"(?s)[\0-\x7f]+(?![\u0300-\u036f])|.[\u0300-\u036f]*")
_CLUSTER_OR_REFERENCE = re.compile(
    rf"(?s){REFERENCE.pattern}|[\0-%'-\x7f]+(?![\u0300-\u036f])|.[\u0300-\u036f]*"
)
_STRAIGHT_QUOTES = str.maketrans("‘’“”", "''\"\"")

# A chunk is whitespace, or text with the space after it. Only markup can have whitespace inside.
_CHUNK = (
    rf"[^\s<\[\]*_=~•-]+(?: |(?!\S))|\s+|{markup.SPACED_RULE} ?|(?:[^\s<\[\]]+|{markup.TAG}"
    rf"|{markup.NAMED_NOTE}|(?<=\S){markup.NUMBERED_NOTE}|{markup.LINK_END}|\S)+ ?"
)
_PLAIN_WORD = re.compile(r"""([“"(]?)([A-Za-z]{2,40})([,.!?]?)([”")]?)""")
_HASHTAG = re.compile(markup.HASHTAG)
# What links code to a word, as in "`int`-like".
_LINK = re.compile(r"(?<=[\w`)>])[-/](?=[^\W\d_]|(?<=[^\W\d_].)`)")

_OUTER_MARKS = '"“”(),.;:!?'

_POWERS = "sin cos tan log mol inch inches foot feet yard mile miles metre metres meter meters"
_ALNUM = r"[^\W_]"
_WHOLE = (
    markup.TAG,
    code.SUBSCRIPTED,
    rf"(?:{markup.NAMED_NOTE}|(?<=[^(\[]){markup.NUMBERED_NOTE}|{markup.NUMBERED_NOTE}(?=\[))(?!\()",
    markup.LINK_END,
    rf"(?=[{markup.SUPERSCRIPTS}])(?<![{markup.SUPERSCRIPTS}])"
    r"""(?:(?<=[.,;:!?"”’\]])|(?<=[a-z.]{3}\))|(?<=[^\W\d_]{3}))"""
    + "".join(rf"(?<!\b{word})" for word in _POWERS.split())
    + rf"{markup.RAISED_NOTE}(?!\w)",
    markup.EMOJI,
    markup.SIGN,
    rf"(?<![\w:]){markup.SHORTCODE}(?!\w)|^{markup.SPACED_RULE}$|^{markup.FENCE}$",
    rf"(?!(?<=\w)[*+#]){markup.RULE}",
    rf"(?<![&/])(?:(?<!\w)|(?=#\w\w)){markup.HASHTAG}",
    r"^(?:#{2,}|>+|===|:?-+:?)$|^>+(?=[^\W\d])|(?<![\w.!?)\"”])!\[|^\||\|$",
    code.SPECIAL_FILE,
    *(
        rf"(?<!{mark})(?:(?<!{_ALNUM}){run}(?!{mark})|{run}(?!{mark}|{_ALNUM}))"
        for mark, run in ((r"\*", r"\*{1,3}"), ("_", "_{1,3}"), ("~", "~~"), ("`", "``?"))
    ),
    r"[—―]+|(?<=[^-<!])---?(?![->])|(?<=[\w%).])–(?=[\w$£€(])",
    r"(?<![\w./-])(?:(?:1-)?\d{3}-\d{3}-\d{4}|\d{4}-\d\d-\d\d)(?![\w/-]|\.\w)",
)
_ADDRESS = rf"(?:https?://|www\.){markup.ADDRESS_END}"
# spaCy's special cases that are wrong more often than right, or that depend on their context.
_DROPPED_CASES = {"id", "Id", "wed", "Wed", "):", "8)", ":0", ":1", ":3", "Id.", "Mar.", "Jan."}
_WITHOUT_APOSTROPHE = {"cannot", "gonna", "gotta", "wanna", "dont", "cant", "wont", "didnt", "isnt"}


@cache
def _pieces_pattern() -> re.Pattern[str]:
    return re.compile(f"{_ADDRESS}|(?P<whole>{'|'.join(_WHOLE)})")


@cache
def _affix_rules(splits_clitics: bool = True) -> tuple[Any, Any, Any]:
    """Compile spaCy's English prefixes, suffixes and infixes, with our changes."""
    defaults: Any = get_lang_class("en").Defaults
    suffixes = [
        *defaults.suffixes,
        *[r"(?<=[A-Za-z])(?i:n't|'(?:ll|re|ve|d|m))"] * splits_clitics,
        rf"(?<=[{ALPHA_UPPER}])(?<!\..)\.",
        r"(?<=:\d\d)(?i:[ap]m)",
    ]
    by_length = groupby(sorted(sorted(wordlists.PREFIXES), key=len), len)
    no_prefix = "".join(rf"(?<!\b(?i:{'|'.join(words)})-)" for _, words in by_length)
    infixes = [
        # Periods between words are left to `missing_spaces`, and hyphens to the next rule.
        *(rule for rule in defaults.infixes if r")\.(?=" not in rule and "|--|" not in rule),
        rf"(?<=[{ALPHA}0-9])(?:--+|~|-{no_prefix})(?=[{ALPHA}])",
        r"""(?<=[a-z])\.(?=["'])|(?<=[A-Za-z]{2})[;(](?=[A-Za-z]{2})""",
    ]
    return (
        compile_prefix_regex(defaults.prefixes).search,
        compile_suffix_regex(suffixes).search,
        compile_infix_regex(infixes).finditer,
    )


def _special_cases() -> dict[str, Any]:
    cases: Any = get_lang_class("en").Defaults.tokenizer_exceptions
    cases = {
        text: tokens
        for text, tokens in cases.items()
        # Quotes are straight by the time that spaCy sees them.
        if text not in _DROPPED_CASES and not re.fullmatch(r"\w\.|.*’.*", text)
    }
    for text in ("wanna", "Wanna"):
        cases[text] = [{ORTH: text[:3], NORM: "want"}, {ORTH: "na", NORM: "to"}]
    for text in wordlists.SLASHED:
        norm = wordlists.SHORTHAND.get(text, text)
        cases |= {own: [{ORTH: own, NORM: norm}] for own in (text, text.capitalize(), text.upper())}
    for text, tokens in list(cases.items()):
        is_title = text[-1] == "." and text[:-1] in wordlists.BEFORE_NAMES
        is_abbreviation = is_title or text in wordlists.FINAL_ABBREVIATIONS
        is_time = re.fullmatch(r"\d+[ap]\.?m\.?", text)
        if "'" in text or text in _WITHOUT_APOSTROPHE or is_abbreviation or is_time:
            cases.setdefault(text.upper(), [t | {ORTH: t[ORTH].upper()} for t in tokens])
    return cases


def english_tokenizer(vocab: Vocab) -> Tokenizer:
    """Make the spaCy Tokenizer that version 2 wraps."""
    url_match = get_lang_class("en").Defaults.url_match
    return Tokenizer(vocab, _special_cases(), *_affix_rules(), url_match=url_match)


def match_suffixes_to_rules(tokenizer: Any) -> None:
    """Let our suffixes split "n't" and the like only while a special case does, as in spaCy."""
    ours = [_affix_rules(splits_clitics)[1] for splits_clitics in (False, True)]
    if _pattern_of(tokenizer.suffix_search) in map(_pattern_of, ours):
        tokenizer.suffix_search = ours[any(text.endswith("n't") for text in tokenizer.rules or ())]


def clean_text(text: str, decodes: bool = False) -> tuple[str, Sequence[int]]:
    """Normalize a text's spelling and break up long runs. `decodes` is for character references.

    Returns the clean text, and the place in `text` of each of its characters and of its end.
    """
    parts, origins = [], array("q")
    for match in (_CLUSTER_OR_REFERENCE if decodes else _CLUSTER).finditer(text):
        own = decoded(match[0]) if decodes else match[0]
        parts.append(clean := own if own.isascii() else cleaned(own))
        is_same = match[0].isascii() and own == match[0]
        origins.extend(range(*match.span()) if is_same else [match.start()] * len(clean))
    origins.append(len(text))
    clean = "".join(parts)
    runs = LONG_RUN.finditer(clean)
    cuts = [at for run in runs for at in range(run.start() + MAX_RUN, run.end(), MAX_RUN)]
    pieces, places = [], array("q")
    for start, end in pairwise([0, *cuts, len(clean)]):
        pieces.append(clean[start:end])
        places += origins[start : end + 1]
    return " ".join(pieces), places


class _Orths(dict[str, int]):
    """Maps a word to its key in a vocabulary, and caches the result."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab

    def __missing__(self, word: str) -> int:
        if len(self) >= _MAX_CACHED_CHUNKS:
            self.clear()
        self[word] = orth = self.vocab[word].orth
        return orth


class Splitter(dict[str, tuple[Token, ...]]):
    """Maps a chunk to its tokens under a Tokenizer's present rules, and caches the result.

    A cached chunk costs the same whatever its characters are. spaCy's own cache takes no entry
    after a text's first special case.
    """

    def __init__(self, tokenizer: Any) -> None:
        self.tokenizer, self.vocab, self.rules = tokenizer, tokenizer.vocab, tokenizer.rules or {}
        own = tokenizer.prefix_search, tokenizer.suffix_search, tokenizer.infix_finditer
        self.has_our_affixes = list(map(_pattern_of, own)) == list(map(_pattern_of, _affix_rules()))
        # spaCy's own prefixes have the number sign too, so only one more of it splits hashtags.
        added = (_pattern_of(own[0]) or "").replace(_pattern_of(_affix_rules()[0]), "")
        self.splits_hashtags = "#" in added and bool(own[0]("#a"))
        # Special cases that the Tokenizer would never see as they are written are matched first.
        spaced = [text for text in self.rules if len(text.split()) > 1]
        hidden = [text for text in self.rules if text.strip() and self._is_hidden(text)]
        self.literals = re.compile(f"({_any_of(hidden + spaced)})")
        chunk = (
            rf"(?:[^\w\s]{{0,3}}{_any_of(spaced)}[^\w\s]{{0,9}}) ?|{_CHUNK}" if spaced else _CHUNK
        )
        self.chunks = re.compile(chunk).findall
        self._orths = _Orths(self.vocab)

    def make_doc(self, words: Sequence[str], spaces: Any) -> Doc:
        """Make a Doc from the words' keys, which is faster than from their text."""
        try:
            return Doc(self.vocab, list(map(self._orths.__getitem__, words)), spaces)  # type: ignore[arg-type]
        except KeyError:  # the vocabulary has forgotten a word, as after a memory zone
            self._orths.clear()
            return Doc(self.vocab, list(words), spaces)

    def tokens(self, text: str) -> list[Token]:
        return list(chain.from_iterable(map(self.__getitem__, self.chunks(text))))

    def tokens_around(self, text: str, spans: Iterable[tuple[int, int]]) -> list[Token]:
        """Split a text in which each span is one token, unless a user's rule covers it."""
        tokens: list[Token] = []
        done, spans = 0, [span for span in spans if not self._is_covered(text, *span)]
        for (start, end), (next_start, _) in pairwise([*spans, (len(text), 0)]):
            first = start - (start > done + 1 and bool(_LINK.match(text, start - 1)))
            last = end + (end + 1 < next_start and bool(_LINK.match(text, end)))
            tokens += self.tokens(text[done:first])
            for word in filter(None, (text[first:start], text[start:end], text[end:last])):
                tokens.append((word, False, "", False))
            if has_space := text.startswith(" ", last):
                tokens[-1] = tokens[-1][0], True, "", False
            done = last + has_space
        return tokens + self.tokens(text[done:])

    def _is_covered(self, text: str, start: int, end: int) -> bool:
        """Return whether a span is part of a special case, or of what `token_match` accepts."""
        before = text[max(start - _MAX_CACHED_LENGTH, 0) : start].rpartition(" ")[2]
        after = text[end : end + _MAX_CACHED_LENGTH].partition(" ")[0]
        chunk = before.rpartition("\n")[2] + text[start:end] + after.partition("\n")[0]
        cases = self.rules.keys() & {text[start:end], chunk, chunk.strip(_OUTER_MARKS)}
        return any(text[start:end] in word for word in (*cases, self._matched(chunk)))

    def _is_hidden(self, text: str) -> bool:
        if cleaned(decoded(text)) != text:
            return True
        return not text.replace("'", "").isalpha() and bool(_pieces_pattern().search(text))

    def __missing__(self, chunk: str) -> tuple[Token, ...]:
        tokens: list[Token] = []
        if chunk.isspace():
            tokens.append((chunk, False, "", False))
        else:
            for text, norm in self._split(chunk.removesuffix(" ")):
                is_period = text == "." and bool(tokens) and may_take_period(tokens[-1][0])
                tokens.append((text, False, norm, is_period))
            tokens[-1] = (tokens[-1][0], chunk[-1] == " ", *tokens[-1][2:])
        result = tuple(tokens)
        if len(chunk) <= _MAX_CACHED_LENGTH:
            if len(self) >= _MAX_CACHED_CHUNKS:
                self.clear()
            self[chunk] = result
        return result

    def _split(self, text: str) -> Iterable[tuple[str, str]]:
        """Split a chunk into tokens, each with its norm, or "" if that is its lexeme's norm."""
        if text in self.rules:
            return self._special(text)
        if matched := self._matched(text):
            before, _, after = text.partition(matched)
            return [*self._around_markup(before), (matched, ""), *self._around_markup(after)]
        plain = _PLAIN_WORD.fullmatch(text) if self.has_our_affixes else None
        if plain and plain[2] not in self.rules and plain[2] + plain[3] not in self.rules:
            return [(part, "") for part in plain.groups() if part]
        tokens: list[tuple[str, str]] = []
        for i, part in enumerate(self.literals.split(text)):
            tokens += self._special(part) if i % 2 else self._around_markup(part)
        return tokens

    def _matched(self, text: str) -> str:
        """Return the part of a chunk that `token_match` accepts once its affixes are off, or ""."""
        if not (token_match := self.tokenizer.token_match):
            return ""
        if token_match(text):
            return text
        parts = self.tokenizer.explain(text) if len(text) <= MAX_RUN else ()
        return next((part for rule, part in parts if rule == "TOKEN_MATCH"), "")

    def _special(self, text: str) -> list[tuple[str, str]]:
        tokens = map(intify_attrs, self.rules[text])
        return [(token[ORTH], token.get(NORM, "")) for token in tokens]

    def _around_markup(self, text: str) -> Iterator[tuple[str, str]]:
        end = 0
        for match in _pieces_pattern().finditer(text):
            if match["whole"] and not (self.splits_hashtags and _HASHTAG.fullmatch(match[0])):
                yield from self._words(text[end : match.start()])
                yield match[0], ""
                end = match.end()
        yield from self._words(text[end:])

    def _words(self, text: str) -> Iterator[tuple[str, str]]:
        for start in range(0, len(text), MAX_RUN):
            run = text[start : start + MAX_RUN]
            for first, last in pairwise([0, *missing_spaces(run), len(run)]):
                yield from self._by_spacy(run[first:last])

    def _by_spacy(self, text: str) -> Iterator[tuple[str, str]]:
        """Split a text as spaCy splits its normalized spelling."""
        clean, origins = text.translate(_STRAIGHT_QUOTES), range(len(text) + 1)
        if not clean.isascii() or "&" in text:
            clean, origins = clean_text(text, decodes=True)  # type: ignore[assignment]
        end = 0
        for token in self.tokenizer(clean):
            start, stop = max(origins[token.idx], end), origins[token.idx + len(token)]
            if not token.is_space and start < stop:
                if end < start:
                    yield text[end:start], ""
                word, end = text[start:stop], stop
                yield word, "" if token.norm == self.vocab[word].norm else token.norm_
        if end < len(text):
            yield text[end:], ""


def _pattern_of(method: Any) -> Any:
    return getattr(getattr(method, "__self__", None), "pattern", None)


def _any_of(texts: Iterable[str]) -> str:
    """Make a pattern for any of these texts, where it is not part of a longer word."""
    options = "|".join(map(re.escape, sorted(texts, key=len, reverse=True))) or "(?!)"
    return rf"(?<!\w)(?:{options})(?!\w)"
