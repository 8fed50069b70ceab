"""Keeping a code span or a call whole in the tree, after another pipeline has split and parsed it.

The converter reads one of its tokens as a noun, and the others as whitespace. The phrases that
start or end at that token are then stretched over the rest.
"""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base.jit import Array
from ..converters.phrases import Conversion
from ..dependencies.tokens import key_of
from .arrays import DocBatch
from .text.code import STAND_IN, STAND_IN_TAG
from .text.context import tokens_by_context
from .text.markup import Kind, kind_of

# spaCy's tokenizer splits these off code. A pair of brackets after a space is no clue, though.
_CLUES = {key_of(mark): mark for mark in ("``", *"`()[]")}
_CLUE_KEYS = np.array(sorted(_CLUES), np.uint64)


class CodeSpan(NamedTuple):
    """The part of a code span that lies in one sentence. It counts that sentence's tokens."""

    sentence: int
    start: int
    end: int
    head: int


def hide_code(docs: DocBatch) -> list[CodeSpan]:
    """Change a batch's tokens in place, so that a converter reads each code span as one word."""
    tokens, bounds, _ = docs.batch
    spans = []
    for number in _docs_with_clues(docs):
        text, (first, last) = docs.docs[number].text, docs.token_bounds[number : number + 2]
        offsets = np.array(tokens["idx"][first:last])
        for characters in tokens_by_context(text):
            start, end = (first + offsets.searchsorted(characters)).tolist()
            if start == end or not _is_code(text[slice(*characters)]):
                continue
            i, j = bounds.searchsorted([start + 1, end]).tolist()
            for sentence, (a, b) in enumerate(pairwise([start, *bounds[i:j].tolist(), end]), i - 1):
                shift, head = int(bounds[sentence]), _as_one_word(tokens[a:b])
                spans.append(CodeSpan(sentence, a - shift, b - shift, a + head - shift))
    return spans


def _docs_with_clues(docs: DocBatch) -> list[int]:
    """Find the Docs that may have code, since reading a Doc's text takes longer than its trees."""
    tokens, found, open_brackets = docs.batch.tokens, set(), Counter[int]()
    orths = tokens["orth"]
    (places,) = (_CLUE_KEYS.take(_CLUE_KEYS.searchsorted(orths), mode="clip") == orths).nonzero()
    for place, number in zip(places.tolist(), docs.token_bounds.searchsorted(places, "right")):
        mark = _CLUES[orths[place]]
        if mark in "([" and (tokens["idx"][place] == 0 or tokens["spacy"][place - 1]):
            open_brackets[number] += 1
        elif mark in ")]" and open_brackets[number]:
            open_brackets[number] -= 1
        else:
            found.add(number - 1)
    return sorted(found)


def _is_code(text: str) -> bool:
    return text[0] == "`" or (text[-1] in ")]" and kind_of(text) is Kind.CODE)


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
