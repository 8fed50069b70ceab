"""The output formats of `parse` and `convert`."""

from collections.abc import Iterable, Sequence
from enum import Enum
from html import escape
from itertools import accumulate
from typing import Any, NamedTuple, TextIO

import srsly

from ..base.errors import PadError
from ..trees.drawing import Picture, draw_picture, draw_text, to_svg
from ..trees.segments import cuts
from ..trees.tree import Bracketing, bracketed

_HTML_START = """<!doctype html>
<html><head><meta charset="utf-8"><title>Trees</title>
<style>body { font-family: sans-serif } figure { margin: 2em 1em } div { overflow-x: auto }</style>
</head><body>
"""


class Format(str, Enum):
    brackets = "brackets"
    pretty = "pretty"
    json = "json"
    svg = "svg"
    html = "html"


class Parsed(NamedTuple):
    """A tree, its sentence's text, and where each word starts in that."""

    tree: Bracketing
    text: str
    starts: Sequence[int]
    offset: int | None = None  # of the text in the input
    line: int = 0
    confidences: Sequence[float] | None = None


def check_confidence(confidence: bool, form: Format) -> None:
    if confidence and form != Format.json:
        raise PadError("--confidence shows only in --format json")


def from_words(tree: Bracketing) -> Parsed:
    starts = [0, *accumulate(len(word) + 1 for word in tree.words[:-1])]
    return Parsed(tree, " ".join(tree.words), starts)


def render(parsed: Parsed, form: Format) -> str | Picture:
    tree = parsed.tree
    if form == Format.brackets:
        return bracketed(*tree) + "\n"
    if form == Format.pretty:
        return draw_text(*tree) + "\n\n"
    if form == Format.json:
        return _json(parsed) + "\n"
    if form == Format.svg:
        return draw_picture(*tree)
    caption, svg = escape(parsed.text), to_svg([draw_picture(*tree)])
    return f"<figure><figcaption>{caption}</figcaption><div>{svg}</div></figure>\n"


def write(rendered: Iterable[str | Picture], form: Format, output: TextIO) -> None:
    pictures = []  # an SVG document starts with its size, so it cannot be streamed
    output.write(_HTML_START if form == Format.html else "")
    for part in rendered:
        if isinstance(part, Picture):
            pictures.append(part)
        else:
            output.write(part)
    output.write("</body></html>\n" if form == Format.html else "")
    output.write(to_svg(pictures) + "\n" if form == Format.svg else "")


def _json(parsed: Parsed) -> str:
    (words, tags, brackets), text, starts, offset, _, confidences = parsed
    ends = [start + len(word) for start, word in zip(starts, words)]

    def span(start: int, end: int) -> dict[str, Any]:
        return {"start": start, "end": end, "start_char": starts[start], "end_char": ends[end - 1]}

    tokens = [
        {"text": word, "tag": tag, "start_char": start, "end_char": end}
        for word, tag, start, end in zip(words, tags, starts, ends)
    ]
    phrases = [{"label": x, **span(i, j), "head": head} for x, i, j, head in brackets if words]
    for phrase, confidence in zip(phrases, confidences or ()):
        phrase["confidence"] = round(confidence, 4)
    edges = [0, *cuts(parsed.tree), len(words)] if words else []
    return srsly.json_dumps(
        {"text": text, "offset": offset, "tree": bracketed(words, tags, brackets)}
        | {"tokens": tokens, "phrases": phrases, "segments": list(map(span, edges, edges[1:]))}
    )
