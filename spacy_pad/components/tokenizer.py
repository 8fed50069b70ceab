"""The tokenizers of our own pipelines, which wrap spaCy's. Saved pipelines name their version."""

from array import array
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import compress, count
from typing import Any

import numpy as np
import spacy
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import registry

from .text.context import tokens_by_context
from .text.periods import Token, join_abbreviations
from .text.splitting import (
    LONG_RUN,
    Splitter,
    clean_text,
    english_tokenizer,
    match_suffixes_to_rules,
)


def make_tokenizer() -> Callable[[Language], "CleaningTokenizer"]:
    return lambda nlp: CleaningTokenizer(registry.tokenizers.get("spacy.Tokenizer.v1")()(nlp))


@registry.tokenizers("spacy_pad.Tokenizer.v2")
def make_text_tokenizer() -> Callable[[Language], "TextTokenizer"]:
    return lambda nlp: TextTokenizer(english_tokenizer(nlp.vocab))


@registry.tokenizers("spacy_pad.Tokenizer.v3")
def make_technical_tokenizer() -> Callable[[Language], "TechnicalTokenizer"]:
    return lambda nlp: TechnicalTokenizer(english_tokenizer(nlp.vocab))


def blank_english(version: int = 3) -> Language:
    """Make an English pipeline with no components, and this version of our tokenizer."""
    tokenizer = {"@tokenizers": f"spacy_pad.Tokenizer.v{version}"}
    return spacy.blank("en", config={"nlp": {"tokenizer": tokenizer}})


class CleaningTokenizer:
    """Version 1: split text as the wrapped Tokenizer would split its normalized spelling.

    Tokens keep their own spelling. Other attributes and methods are the wrapped Tokenizer's.
    """

    def __init__(self, tokenizer: Tokenizer) -> None:
        self.__dict__["_tokenizer"] = tokenizer

    def __getattr__(self, name: str) -> Any:
        return getattr(self._tokenizer, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._tokenizer, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._tokenizer,)

    def pipe(self, texts: Any, batch_size: int = 1000) -> Iterator[Doc]:
        return map(self, texts)

    def __call__(self, text: str) -> Doc:
        if text.isascii() and not LONG_RUN.search(text):
            return self._tokenizer(text)
        clean, origins = clean_text(text)
        words: list[str] = []
        spaces: list[bool] = []
        norms = array("Q")

        def add(word: str, norm: int) -> None:
            words.append(word)
            spaces.append(False)
            norms.append(norm)

        def add_gap(gap: str) -> None:
            if words and gap.startswith(" "):
                spaces[-1], gap = True, gap[1:]
            if gap:
                add(gap, 0)

        end = 0
        for token in self._tokenizer(clean):
            start, stop = max(origins[token.idx], end), origins[token.idx + len(token)]
            if not token.is_space and start < stop:
                add_gap(text[end:start])
                add(text[start:stop], token.norm)
                end = stop
        add_gap(text[end:])
        doc = Doc(self._tokenizer.vocab, words=words, spaces=spaces)
        column: Any = np.array(norms, np.uint64)
        return doc.from_array(["NORM"], column)


class TextTokenizer(CleaningTokenizer):
    """Version 2: also keep emoji, footnote marks, markup and abbreviations whole."""

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(self._tokenizer)

    def _rules_changed(self) -> "TextTokenizer":
        self.__dict__.pop("_splitter", None)
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name == "rules":
            match_suffixes_to_rules(self._tokenizer)
        self._rules_changed()

    def add_special_case(self, string: str, substrings: Any) -> None:
        self._tokenizer.add_special_case(string, substrings)
        self._rules_changed()

    def from_bytes(self, bytes_data: bytes, **options: Any) -> "TextTokenizer":
        self._tokenizer.from_bytes(bytes_data, **options)
        return self._rules_changed()

    def from_disk(self, path: Any, **options: Any) -> "TextTokenizer":
        self._tokenizer.from_disk(path, **options)
        return self._rules_changed()

    def explain(self, text: str) -> list[tuple[str, str]]:
        """List the tokens with the names of spaCy's rules, or "SPACY_PAD" for one of ours."""
        names = {word: name for name, word in self._tokenizer.explain(text)}
        return [(names.get(t.text, "SPACY_PAD"), t.text) for t in self(text) if not t.is_space]

    def _tokens(self, text: str) -> list[Token]:
        return self._splitter.tokens(text)

    def __call__(self, text: str) -> Doc:
        splitter, tokens = self._splitter, self._tokens(text)
        if not tokens:
            return Doc(splitter.vocab)
        words, spaces, norms, periods = zip(*tokens)
        if any(periods):
            words, spaces, norms, _ = zip(*join_abbreviations(tokens, compress(count(), periods)))
        doc = splitter.make_doc(words, spaces)
        for i in compress(count(), norms):
            doc[i].norm_ = norms[i]
        return doc


class TechnicalTokenizer(TextTokenizer):
    """Version 3: also keep code spans, blocks of code, calls and subscripts whole."""

    def _tokens(self, text: str) -> list[Token]:
        if spans := list(tokens_by_context(text)):
            return self._splitter.tokens_around(text, spans)
        return self._splitter.tokens(text)
