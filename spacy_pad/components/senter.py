"""The `pad_senter` component: sentence boundaries from a text's layout and a linear model."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from spacy.lang.lex_attrs import word_shape
from spacy.tokens import Doc, Token

from ..base import bundled
from ..base.archive import Archive, read_model
from ..base.errors import ModelError
from ..base.files import Source
from ..base.jit import Array
from ..base.logistic import Logistic, combine
from ..base.spelling import cleaned, is_blank
from ..dependencies.tokens import keys_of
from .base import Component

KIND = "senter"

_BLANK_LINE = re.compile(r"(?:\r\n|\n|\r(?!\n))[^\S\r\n]*[\r\n]|[\f\u2029]")
_LIST_MARK = re.compile(r"(?m)(?:^|(?<=\r))[^\S\r\n]*([-*+•‣◦▪–]|\(?\d{1,2}[.)])[^\S\r\n]+(?=\S)")
_AFTER_A_COLON = re.compile(r":\s*\Z")
_MARGIN = 3


class Senter(Logistic):
    def to_archive(self) -> Archive:
        return Archive({"kind": KIND, "unit": self.unit}, {"weights": self.weights.tobytes()})

    @classmethod
    def from_archive(cls, archive: Archive) -> "Senter":
        if archive.meta["kind"] != KIND:
            raise ModelError(f"it holds a {archive.meta['kind']} model, not a senter")
        return cls.checked(archive.array("weights", np.int8), archive.meta["unit"])


class PadSenter(Component[Senter]):
    """A single line break counts as a space. Boundaries that a Doc already has are kept."""

    build = staticmethod(Senter.from_archive)

    def __init__(self, name: str, *, model: Source | None) -> None:
        super().__init__(name, lambda: read_model(model or bundled.SENTER, self.build), model=model)

    def prepare(self, model: Senter) -> None:
        """It has no kernel."""

    def predict(self, docs: Sequence[Doc]) -> tuple[Sequence[Doc], list[Array]]:
        return docs, [self._starts(doc) for doc in docs]

    def _starts(self, doc: Doc) -> Array:
        words, starts = words_of(doc), np.full(len(doc), -1)
        is_open, contexts = gap_contexts(words)
        is_start = is_open & (self.loaded.log_odds(contexts) > 0)
        offsets = [word.idx for word in words]
        for start, body in _blocks(doc.text):
            first, after_mark = np.searchsorted(offsets, [start, body])
            is_start[first : after_mark + 1] = False
            is_start[first : first + 1] = True
        starts[[word.i for word, starts_one in zip(words[1:], is_start[1:]) if starts_one]] = 1
        return starts

    def set_annotations(self, docs: Sequence[Doc], predictions: list[Array]) -> None:
        for doc, starts in zip(docs, predictions):
            array: Any = doc.to_array(["SENT_START"]).view(np.int64)
            starts[:1] = 1
            doc.from_array(["SENT_START"], np.where(array, array, starts).view(np.uint64))


def words_of(doc: Doc) -> list[Token]:
    return [token for token in doc if not is_blank(token.text)]


def gap_contexts(words: Sequence[Token]) -> tuple[Array, Array]:
    """Whether a space comes before each word, and the contexts of that gap, [word, template]."""
    texts = [cleaned(word.text) for word in words]
    is_open = [a.idx + len(a) < b.idx for a, b in zip(words, words[1:])]
    is_open = [True, *is_open][: len(words)]
    # Only its spacing tells a quote that opens from one that closes.
    texts = [" " + text if gap and text in "\"'" else text for text, gap in zip(texts, is_open)]

    def around(column: Array) -> list[Array]:
        """The column for the words from three before each gap to two after it."""
        padded = np.pad(column, _MARGIN)
        return [padded[shift : shift + len(words)] for shift in range(_MARGIN + 2)]

    far, near, last, first, second = around(keys_of(texts))
    far_shape, near_shape, last_shape, first_shape, second_shape = around(
        keys_of(map(word_shape, texts))
    )
    contexts = (
        (last_shape, first_shape),
        (last,),
        (first,),
        (last, first),
        (last, first_shape),
        (last_shape, first),
        (near, last),
        (near, last, first_shape),
        (near_shape, last, first_shape),
        (far_shape, near_shape, last_shape, first_shape),
        (far, near_shape, last_shape),
        (first, second),
        (first, second_shape),
        (last_shape, first_shape, second),
        (last_shape, first_shape, second_shape),
        (near_shape, last_shape, first_shape, second_shape),
    )
    return np.array(is_open, bool), np.column_stack([combine(*parts) for parts in contexts])


def _blocks(text: str) -> Iterator[tuple[int, int]]:
    """Where each paragraph and list item starts, and where its words do, after any mark."""
    edges = [0, *(match.end() for match in _BLANK_LINE.finditer(text)), len(text)]
    for start, end in zip(edges, edges[1:]):
        yield start, start
        paragraph = text[start:end]
        marks = list(_LIST_MARK.finditer(paragraph))
        # Wrapping can put a dash or a number first on a line too, so a list needs more signs.
        lead = paragraph[: marks[0].start()] if marks else ""
        if not lead.strip() or _AFTER_A_COLON.search(lead) or _are_items(paragraph, marks):
            yield from ((start + mark.start(1), start + mark.end()) for mark in marks)


def _are_items(paragraph: str, marks: list[re.Match[str]]) -> bool:
    """Several, numbered from 1, or with bullets that no sentence has, or each with a capital."""
    if len(marks) < 2:
        return False
    if marks[0][1] not in "-–":
        return marks[0][1].strip("(.)") in ("1", *"*+•‣◦▪")
    return all(paragraph[mark.end()].isupper() for mark in marks)
