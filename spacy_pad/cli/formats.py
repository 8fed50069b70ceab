"""The output formats of `parse` and `convert`."""

from collections.abc import Iterable, Sequence
from enum import Enum
from html import escape
from itertools import accumulate
from typing import NamedTuple, TextIO

import srsly

from ..trees.drawing import Picture, draw_picture, draw_text, to_svg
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
    (words, tags, brackets), text, starts, offset = parsed
    ends = [start + len(word) for start, word in zip(starts, words)]
    tokens = [
        {"text": word, "tag": tag, "start_char": start, "end_char": end}
        for word, tag, start, end in zip(words, tags, starts, ends)
    ]
    phrases = [
        {"label": label, "start": start, "end": end, "head": head}
        | {"start_char": starts[start], "end_char": ends[end - 1]}
        for label, start, end, head in brackets
    ]
    tree = bracketed(words, tags, brackets)
    return srsly.json_dumps(
        {"text": text, "offset": offset, "tree": tree, "tokens": tokens, "phrases": phrases}
    )
