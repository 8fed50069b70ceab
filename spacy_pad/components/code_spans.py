"""Keeping a code span whole in the tree, after another pipeline has split it and parsed it.

The converter reads one of its tokens as a noun, and the others as whitespace. The phrases that
start or end at that token are then stretched over the rest.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base.jit import Array
from ..converters.phrases import Conversion
from ..dependencies.tokens import key_of
from .arrays import DocBatch
from .text.code import STAND_IN, STAND_IN_TAG
from .text.context import tokens_by_context

_TICK, _TICKS = np.uint64(key_of("`")), np.uint64(key_of("``"))


class CodeSpan(NamedTuple):
    """The part of a code span that lies in one sentence. It counts that sentence's tokens."""

    sentence: int
    start: int
    end: int
    head: int


def hide_code(docs: DocBatch) -> list[CodeSpan]:
    """Change a batch's tokens in place, so that a converter reads each code span as one word."""
    tokens, bounds, _ = docs.batch
    is_tick = (tokens["orth"] == _TICK) | (tokens["orth"] == _TICKS)
    if not np.count_nonzero(is_tick):
        return []
    spans = []
    for doc, first, last in docs.token_ranges():
        text = doc.text if is_tick[first:last].any() else ""
        offsets = np.array(tokens["idx"][first:last])
        for characters in tokens_by_context(text):
            start, end = (first + offsets.searchsorted(characters)).tolist()
            if text[characters[0]] != "`" or start == end:
                continue
            i, j = bounds.searchsorted([start + 1, end]).tolist()
            for sentence, (a, b) in enumerate(pairwise([start, *bounds[i:j].tolist(), end]), i - 1):
                shift, head = int(bounds[sentence]), _as_one_word(tokens[a:b])
                spans.append(CodeSpan(sentence, a - shift, b - shift, a + head - shift))
    return spans


def _as_one_word(tokens: Array) -> int:
    """Hide all of these tokens but their head, and return its place."""
    heads = np.arange(len(tokens)) + tokens["head"]
    leads_out = (heads < 0) | (heads >= len(tokens))
    is_word = ((tokens["is_punct"] | tokens["is_space"]) == 0) & (tokens["dep"] != key_of("punct"))
    head = int(np.argmax(4 * (tokens["head"] == 0) + 2 * leads_out + is_word))
    tokens["is_space"] = 1
    word = tokens[head : head + 1]
    word["is_space"] = word["is_punct"] = 0
    word["lower"], word["suffix"] = key_of(STAND_IN.lower()), key_of(STAND_IN)
    word["tag"], word["pos"] = key_of(STAND_IN_TAG), key_of("PROPN")
    return head


def restore_code(trees: Conversion, spans: list[CodeSpan]) -> None:
    """Move each edge of a phrase out of the code spans, in place."""
    for sentence, start, end, head in spans:
        phrases = trees.phrases[trees.bounds[sentence] : trees.bounds[sentence + 1]]
        for edges in (phrases["start"], phrases["end"]):
            edges[(start < edges) & (edges <= head)] = start
            edges[(head < edges) & (edges < end)] = end
