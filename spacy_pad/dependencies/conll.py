"""Read CoNLL-U, CoNLL-X, CoNLL-2009 and Malt-TAB, and write CoNLL-U."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..base.errors import FormatError, PadWarning
from ..base.files import Source, expand, read_lines, source_name
from ..trees.conll2012 import is_conll2012
from ..trees.escapes import plain
from .sentence import Sentence, find_cycle

SUFFIXES = (".conllu", ".conll", ".conllx", ".dep")

_NOT_A_WORD = re.compile(r"\d+[-.]\d+")  # multiword tokens and empty nodes
_NUMBER = re.compile(r"[0-9]{1,9}")


class _Layout(NamedTuple):
    """The index of each field's column, or None if the format lacks the field."""

    number: int | None
    word: int
    pos: int | None
    tag: int
    head: int
    label: int | None


_CONLL = _Layout(0, 1, 3, 4, 6, 7)
_MALT_TAB = _Layout(None, 0, None, 1, 2, 3)


def _layout(columns: list[str]) -> _Layout:
    if len(columns) in (3, 4):
        return _MALT_TAB._replace(label=3 if len(columns) == 4 else None)
    if len(columns) >= 12 and not _NUMBER.fullmatch(columns[6]):
        # CoNLL-2009. A parser may fill only the predicted columns, which follow the gold ones.
        tag, head, label = (i + (columns[i] == "_") for i in (4, 8, 10))
        return _Layout(0, 1, None, tag, head, label)
    return _CONLL


class Block(NamedTuple):
    """A sentence with the lines that it was read from, for writing it back with new arcs."""

    sentence: Sentence
    lines: list[str]


def read_conll(source: Source, *, encoding: str | None = None) -> Iterator[Sentence]:
    """Read dependency parses, one sentence at a time.

    CoNLL-U, CoNLL-X, CoNLL-2009 and Malt-TAB are recognized by their columns.

    Args:
        source: A file, a folder, or `"-"` for standard input.
        encoding: The text encoding. It is needed only where it cannot be detected.

    Returns:
        An iterator of `Sentence` tuples.

    Raises:
        PadError: If a file cannot be read or is malformed. The message names the file and line.
    """
    return (block.sentence for block in read_blocks(source, encoding=encoding))


def read_blocks(source: Source, *, encoding: str | None = None) -> Iterator[Block]:
    for path in expand(source, SUFFIXES):
        yield from parse_blocks(read_lines(path, encoding), source_name(path))


def parse_blocks(lines: Iterable[str], name: str = "text", first_line: int = 1) -> Iterator[Block]:
    """Yield the sentences in lines of a file. A file that has none gives a warning."""
    is_empty = first_line == 1
    kept: list[str] = []
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(lines, first_line):
        if not line.strip():
            if rows:
                yield Block(_sentence(rows, name), kept)
                kept, rows = [], []
            continue
        kept.append(line)
        if (columns := _word_columns(line)) is not None:
            rows.append((number, columns))
            is_empty = False
            if problem := _row_problem(columns, len(rows), rows[0][1]):
                if is_conll2012(line):
                    problem = "this is CoNLL-2012, which holds trees and no dependencies"
                raise FormatError(name, number, problem)
    if rows:
        yield Block(_sentence(rows, name), kept)
    if is_empty:
        warnings.warn(f"{name}: no sentence was found in it", PadWarning, stacklevel=2)


def format_conllu(sentence: Sentence) -> str:
    """Return a sentence as CoNLL-U, with the blank line that ends it."""
    return "".join(
        f"{i}\t{word.strip() or '_'}\t_\t{pos or '_'}\t{tag or '_'}\t_\t"
        f"{head + 1}\t{label or '_'}\t_\t_\n"
        for i, (word, tag, pos, head, label) in enumerate(zip(*sentence), 1)
    ) + "\n"  # fmt: skip


def format_universal(sentence: Sentence, number: int) -> str:
    """Return CoNLL-U with the `sent_id` and `text` comments, and without treebank escapes."""
    words = [
        unicodedata.normalize("NFC", " ".join(plain(w).split()) or "_") for w in sentence.words
    ]
    header = f"# sent_id = {number}\n# text = {' '.join(words)}\n"
    return header + format_conllu(sentence._replace(words=words))


def format_block(block: Block) -> str:
    """Return a block's lines as they were read, with the heads and labels of its sentence."""
    arcs = zip(block.sentence.heads, block.sentence.labels)
    lines = []
    for line in block.lines:
        if (columns := _word_columns(line)) is not None:
            head, label = next(arcs)
            layout = _layout(columns)
            columns[layout.head] = str(head + 1)
            at = layout.label or len(columns)
            columns[at : at + 1] = [label or "_"]
            line = "\t".join(columns)
        lines.append(line)
    return "\n".join(lines) + "\n\n"


def _word_columns(line: str) -> list[str] | None:
    line = line.strip(" \t")
    columns = line.split("\t")
    is_malt_tab = len(columns) in (3, 4) and _NUMBER.fullmatch(columns[2])
    if line.startswith("#") and not is_malt_tab:
        return None
    if len(columns) < 8 and not is_malt_tab:
        columns = re.split("[ \t]+", line)
    elif " " in line:
        columns = [column.strip(" ") for column in columns]
    is_numbered = len(columns) not in (3, 4) or not _NUMBER.fullmatch(columns[2])
    return None if is_numbered and _NOT_A_WORD.fullmatch(columns[0]) else columns


def _row_problem(columns: list[str], position: int, first: list[str]) -> str | None:
    layout = _layout(first)
    # CoNLL-X may leave out its last two columns. Nine means that some column is missing.
    wanted = 10 if layout == _CONLL and len(first) != 8 else min(len(first), 12)
    if len(columns) < wanted or (layout.number is None and len(columns) > wanted):
        return f"expected {wanted} columns, found {len(columns)}"
    word, head = columns[layout.word], columns[layout.head]
    if layout.number is None and position == 2 and (first[0], word) == ("1", "2"):
        return "expected a word, its tag and its head, but the first column numbers the rows"
    if layout.number is not None and columns[0] != str(position):
        return f"expected word number {position}, found {columns[0][:40]!r}"
    if not word.strip():
        return "the word is empty"
    if not _NUMBER.fullmatch(head):
        return f"the head of {word[:40]!r} is {head[:40]!r}, not a number"
    return None


def _sentence(rows: list[tuple[int, list[str]]], name: str) -> Sentence:
    def column(i: int | None) -> list[str]:
        return ["" if i is None or columns[i] == "_" else columns[i] for _, columns in rows]

    layout = _layout(rows[0][1])
    words = [columns[layout.word] for _, columns in rows]
    heads = [int(columns[layout.head]) - 1 for _, columns in rows]
    for (line, _), word, head in zip(rows, words, heads):
        if head >= len(rows):
            problem = f"the head of {word!r} is {head + 1}, but the sentence has {len(rows)} words"
            raise FormatError(name, line, problem)
    if (i := find_cycle(heads)) is not None:
        raise FormatError(name, rows[i][0], f"the heads form a cycle through {words[i]!r}")
    pos = column(layout.pos)
    tags = [tag or coarse for tag, coarse in zip(column(layout.tag), pos)]
    return Sentence(words, tags, pos, heads, column(layout.label))
