"""The tokenizer of our own pipelines: spaCy's, run on the text as it would be if it were clean."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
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


def _cleaned(text: str) -> tuple[str, Sequence[int]]:
    """The clean text, and for each of its characters and its end, the place in `text`."""
    parts, origins = [], array("q")
    for match in _CLUSTER.finditer(text):
        parts.append(clean := match[0] if match[0].isascii() else cleaned(match[0]))
        origins.extend(range(*match.span()) if match[0].isascii() else [match.start()] * len(clean))
    origins.append(len(text))
    clean = "".join(parts)
    runs = _LONG_RUN.finditer(clean)
    cuts = [at for run in runs for at in range(run.start() + MAX_RUN, run.end(), MAX_RUN)]
    pieces, places = [], array("q")
    for start, end in pairwise([0, *cuts, len(clean)]):
        pieces.append(clean[start:end])
        places += origins[start : end + 1]
    return " ".join(pieces), places
