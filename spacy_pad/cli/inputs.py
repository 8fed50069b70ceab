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
TEXT_SUFFIXES = (".txt",)

_LINE_END = re.compile(r"\r\n?|\n")


class Text(NamedTuple):
    """A piece of a file, and the character and line at which it starts."""

    text: str
    offset: int
    line: int
    file: str = ""

    def part(self, start: int, end: int | None = None) -> "Text":
        lines = len(_LINE_END.findall(self.text, 0, start))
        lines -= self.text[max(start - 1, 0) : start + 1] == "\r\n" and start > 0
        return Text(self.text[start:end], self.offset + start, self.line + lines, self.file)

    def stripped(self) -> "Text":
        start = len(self.text) - len(self.text.lstrip()) if self.text.strip() else 0
        return self.part(start, len(self.text.rstrip()))


class Lines(NamedTuple):
    lines: list[str]
    name: str
    first_line: int


def paragraphs(lines: Iterable[str], each_line: bool) -> Iterator[Text]:
    """Yield the texts between blank lines, or with `each_line` every line.

    `lines` must have their line ends.
    """
    open_text = Text("", 0, 1)
    for line in lines:
        open_text = open_text._replace(text=open_text.text + line)
        if each_line:
            yield open_text.stripped()
            open_text = open_text.part(len(line))
            continue
        pieces = [piece for _, piece in cut_text(open_text.text, MAX_TEXT)]
        for piece in pieces[:-1] if line.strip() else pieces:
            yield from _unless_blank(open_text.part(0, len(piece)))
            open_text = open_text.part(len(piece))
    yield from _unless_blank(open_text)


def _unless_blank(text: Text) -> list[Text]:
    return [text.stripped()] if text.text.strip() else []


def text_batches(source: Source, encoding: str | None, each_line: bool) -> Iterator[list[Text]]:
    batch, size = [], 0
    for path in expand(source, TEXT_SUFFIXES):
        for text in paragraphs(read_lines(path, encoding, keep_ends=True), each_line):
            batch.append(text._replace(file=source_name(path)))
            size += len(text.text) + 1
            if size >= BATCH_CHARACTERS:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch


def conll_batches(source: Source, encoding: str | None) -> Iterator[Lines]:
    """Yield batches of whole sentences as raw lines, so that workers do the costly reading."""
    for path in expand(source, conll.SUFFIXES):
        batch = Lines([], source_name(path), 1)
        for number, line in enumerate(read_lines(path, encoding), 1):
            batch.lines.append(line)
            if len(batch.lines) >= BATCH_LINES and not line.strip():
                yield batch
                batch = Lines([], batch.name, number + 1)
        yield batch
