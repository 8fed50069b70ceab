"""The tokenizer of our own pipelines: spaCy's, run on the text as it would be if it were clean."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import registry

from ..base.spelling import cleaned

# spaCy takes quadratic time on a run of characters without a space, so longer runs are broken up.
MAX_RUN = 300

_LONG_RUN = re.compile(rf"(?<!\S)\S{{{MAX_RUN + 1},}}")
# A stretch of ASCII, or one character with the accents that follow it.
_CLUSTER = re.compile(r"(?s)[\0-\x7f]+(?![\u0300-\u036f])|.[\u0300-\u036f]*")


def make_tokenizer() -> Callable[[Language], "CleaningTokenizer"]:
    return lambda nlp: CleaningTokenizer(registry.tokenizers.get("spacy.Tokenizer.v1")()(nlp))


class CleaningTokenizer:
    """Tokens keep their own spelling. In all else it stands for the Tokenizer that it wraps."""

    def __init__(self, tokenizer: Tokenizer) -> None:
        self.__dict__["_tokenizer"] = tokenizer

    def __getattr__(self, name: str) -> Any:
        return getattr(self._tokenizer, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._tokenizer, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return CleaningTokenizer, (self._tokenizer,)

    def pipe(self, texts: Any, batch_size: int = 1000) -> Iterator[Doc]:
        return map(self, texts)

    def __call__(self, text: str) -> Doc:
        if text.isascii() and not _LONG_RUN.search(text):
            return self._tokenizer(text)
        clean, origins = _cleaned(text)
        words: list[str] = []
        spaces: list[bool] = []
        norms: dict[int, str] = {}

        def add_gap(gap: str) -> None:
            if words and gap.startswith(" "):
                spaces[-1], gap = True, gap[1:]
            if gap:
                words.append(gap)
                spaces.append(False)

        end = 0
        for token in self._tokenizer(clean):
            start, stop = max(origins[token.idx], end), origins[token.idx + len(token)]
            if not token.is_space and start < stop:
                add_gap(text[end:start])
                norms[len(words)], end = token.norm_, stop
                words.append(text[start:stop])
                spaces.append(False)
        add_gap(text[end:])
        doc = Doc(self._tokenizer.vocab, words=words, spaces=spaces)
        for i, norm in norms.items():
            doc[i].norm_ = norm
        return doc


def _cleaned(text: str) -> tuple[str, list[int]]:
    """The clean text, and for each of its characters and its end, the place in `text`."""
    characters: list[str] = []
    origins: list[int] = []
    for match in _CLUSTER.finditer(text):
        clean = match[0] if match[0].isascii() else cleaned(match[0])
        characters += clean
        origins += range(*match.span()) if match[0].isascii() else [match.start()] * len(clean)
    for run in _LONG_RUN.finditer("".join(characters)):
        for at in range(run.start() + MAX_RUN, run.end(), MAX_RUN):
            characters[at] = " " + characters[at]
    places = [origin for origin, own in zip(origins, characters) for _ in own]
    return "".join(characters), [*places, len(text)]
