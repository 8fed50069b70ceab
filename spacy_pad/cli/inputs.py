"""Cut input into pieces of bounded size, so that memory does not grow with the file."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..base.cutting import cut_text
from ..base.files import Source, expand, read_lines, source_name
from ..dependencies import conll

MAX_TEXT = 20_000
BATCH_CHARACTERS = 20_000
BATCH_LINES = 4_000

# No-break and thin spaces would be tokens of their own, which mislead a parser.
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f]")


class Text(NamedTuple):
    text: str
    offset: int


class Lines(NamedTuple):
    lines: list[str]
    name: str
    first_line: int


def paragraphs(lines: Iterable[str], each_line: bool) -> Iterator[Text]:
    """The texts between blank lines, or the lines. Offsets count a line end as one character."""
    text, offset = "", 0
    for line in lines:
        text += _ODD_SPACE.sub(" ", line) + "\n"
        *pieces, (position, text) = cut_text(text, MAX_TEXT)
        for start, piece in pieces:
            yield from _stripped(piece, offset + start)
        offset += position
        if each_line or not line.strip():
            yield from _stripped(text, offset)
            text, offset = "", offset + len(text)
    yield from _stripped(text, offset)


def _stripped(text: str, offset: int) -> Iterator[Text]:
    if text.strip():
        yield Text(text.strip(), offset + len(text) - len(text.lstrip()))


def text_batches(source: Source, encoding: str | None, each_line: bool) -> Iterator[list[Text]]:
    batch, size = [], 0
    for path in expand(source, (".txt",)):
        for text in paragraphs(read_lines(path, encoding), each_line):
            batch.append(text)
            size += len(text.text)
            if size >= BATCH_CHARACTERS:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch


def conll_batches(source: Source, encoding: str | None) -> Iterator[Lines]:
    """Whole sentences as unread lines, since reading them is much of the work."""
    for path in expand(source, conll.SUFFIXES):
        batch = Lines([], source_name(path), 1)
        for number, line in enumerate(read_lines(path, encoding), 1):
            batch.lines.append(line)
            if len(batch.lines) >= BATCH_LINES and not line.strip():
                yield batch
                batch = Lines([], batch.name, number + 1)
        yield batch
