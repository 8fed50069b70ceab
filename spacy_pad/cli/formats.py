"""The output formats of `parse` and `convert`."""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from html import escape
from itertools import accumulate
from typing import Any, NamedTuple, TextIO

import srsly

from ..base.errors import PadError
from ..trees import conll2012
from ..trees.drawing import Picture, draw_picture, draw_text, to_svg
from ..trees.function_labels import Tags, tagged_bracketing
from ..trees.latex import to_forest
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
    latex = "latex"
    conll = "conll"


# What is written before the first tree and after the last.
_FRAMES = {
    Format.html: (_HTML_START, "</body></html>\n"),
    Format.conll: (conll2012.BEGIN, conll2012.END),
}


class Parsed(NamedTuple):
    """A tree, its sentence's text, and the character offset of each word in the text."""

    tree: Bracketing
    text: str
    starts: Sequence[int]
    offset: int | None = None  # of the text in the input
    line: int = 0
    confidences: Sequence[float] | None = None
    alternatives: Sequence[tuple[Bracketing, float]] | None = None  # with their probabilities
    cuts: Sequence[int] = ()  # the first word of each segment but the first


def require_json(is_given: object, option: str, form: Format) -> None:
    if is_given and form != Format.json:
        raise PadError(f"{option} shows only in --format json")


def from_words(tree: Bracketing) -> Parsed:
    starts = [0, *accumulate(len(word) + 1 for word in tree.words[:-1])]
    return Parsed(tree, " ".join(tree.words), starts)


def with_functions(parsed: Parsed, tags_of: Callable[[Bracketing], Sequence[Tags]]) -> Parsed:
    """Add function tags to the labels of a tree and of its alternatives."""

    def tagged(tree: Bracketing) -> Bracketing:
        return tagged_bracketing(tree, tags_of(tree))

    others = parsed.alternatives and [(tagged(tree), p) for tree, p in parsed.alternatives]
    return parsed._replace(tree=tagged(parsed.tree), alternatives=others)


def render(parsed: Parsed, form: Format) -> str | Picture:
    tree = parsed.tree
    if form == Format.brackets:
        return bracketed(*tree) + "\n"
    if form == Format.pretty:
        return draw_text(*tree) + "\n\n"
    if form == Format.json:
        return _json(parsed) + "\n"
    if form == Format.latex:
        return to_forest(*tree) + "\n\n"
    if form == Format.conll:
        return conll2012.format_conll2012(*tree)
    if form == Format.svg:
        return draw_picture(*tree)
    caption, svg = escape(parsed.text), to_svg([draw_picture(*tree)])
    return f"<figure><figcaption>{caption}</figcaption><div>{svg}</div></figure>\n"


def write(rendered: Iterable[str | Picture], form: Format, output: TextIO) -> None:
    pictures = []  # an SVG document starts with its size, so it cannot be streamed
    before, after = _FRAMES.get(form, ("", ""))
    output.write(before)
    for part in rendered:
        if isinstance(part, Picture):
            pictures.append(part)
        else:
            output.write(part)
    output.write(to_svg(pictures) + "\n" if form == Format.svg else after)


def _json(parsed: Parsed) -> str:
    (words, tags, brackets), text, starts, offset, _, confidences, alternatives, cuts = parsed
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
    edges = [0, *cuts, len(words)] if words else []
    row: dict[str, Any] = {"text": text, "offset": offset, "tree": bracketed(words, tags, brackets)}
    row |= {"tokens": tokens, "phrases": phrases, "segments": list(map(span, edges, edges[1:]))}
    if alternatives is not None:
        row["alternatives"] = [
            {"tree": bracketed(*tree), "probability": round(float(probability), 4)}
            for tree, probability in alternatives
        ]
    return srsly.json_dumps(row)
