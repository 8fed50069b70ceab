"""Read CoNLL-U and CoNLL-X, and write CoNLL-U."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..base.errors import FormatError
from ..base.files import Source, expand, read_lines, source_name
from .sentence import Sentence, find_cycle

SUFFIXES = (".conllu", ".conll", ".conllx", ".dep")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL = range(8)

_NOT_A_WORD = re.compile(r"\d+[-.]\d+")  # multiword tokens and empty nodes
_NUMBER = re.compile(r"[0-9]{1,9}")


class Block(NamedTuple):
    """A sentence with the lines that it was read from, for writing it back with new arcs."""

    sentence: Sentence
    lines: list[str]


def read_conll(source: Source, *, encoding: str | None = None) -> Iterator[Sentence]:
    """Stream the sentences of a file, a folder or "-"."""
    return (block.sentence for block in read_blocks(source, encoding=encoding))


def read_blocks(source: Source, *, encoding: str | None = None) -> Iterator[Block]:
    for path in expand(source, SUFFIXES):
        yield from parse_blocks(read_lines(path, encoding), source_name(path))


def parse_blocks(lines: Iterable[str], name: str = "text", first_line: int = 1) -> Iterator[Block]:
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
            if problem := _row_problem(columns, len(rows), len(rows[0][1])):
                raise FormatError(name, number, problem)
    if rows:
        yield Block(_sentence(rows, name), kept)


def format_conllu(sentence: Sentence) -> str:
    """A sentence as CoNLL-U, with the blank line that ends it."""
    return "".join(
        f"{i}\t{word.strip() or '_'}\t_\t{pos or '_'}\t{tag or '_'}\t_\t"
        f"{head + 1}\t{label or '_'}\t_\t_\n"
        for i, (word, tag, pos, head, label) in enumerate(zip(*sentence), 1)
    ) + "\n"  # fmt: skip


def format_block(block: Block) -> str:
    """A block's lines as they were read, but for the heads and labels of its sentence."""
    arcs = zip(block.sentence.heads, block.sentence.labels)
    lines = []
    for line in block.lines:
        if (columns := _word_columns(line)) is not None:
            head, label = next(arcs)
            columns[HEAD], columns[DEPREL] = str(head + 1), label or "_"
            line = "\t".join(columns)
        lines.append(line)
    return "\n".join(lines) + "\n\n"


def _word_columns(line: str) -> list[str] | None:
    line = line.strip(" \t")
    if line.startswith("#"):
        return None
    columns = line.split("\t")
    if len(columns) <= DEPREL:
        columns = re.split("[ \t]+", line)
    elif " " in line:
        columns = [column.strip(" ") for column in columns]
    return None if _NOT_A_WORD.fullmatch(columns[ID]) else columns


def _row_problem(columns: list[str], position: int, width: int) -> str | None:
    # CoNLL-X may leave out its last two columns. Nine means that some column is missing.
    if len(columns) < 10 and len(columns) != 8 or len(columns) == 8 != width:
        return f"expected 10 columns, found {len(columns)}"
    if columns[ID] != str(position):
        return f"expected word number {position}, found {columns[ID][:40]!r}"
    if not columns[FORM].strip():
        return "the word is empty"
    if not _NUMBER.fullmatch(columns[HEAD]):
        return f"the head of {columns[FORM][:40]!r} is {columns[HEAD][:40]!r}, not a number"
    return None


def _sentence(rows: list[tuple[int, list[str]]], name: str) -> Sentence:
    def column(index: int) -> list[str]:
        return ["" if columns[index] == "_" else columns[index] for _, columns in rows]

    words = [columns[FORM] for _, columns in rows]
    heads = [int(columns[HEAD]) - 1 for _, columns in rows]
    for (line, _), word, head in zip(rows, words, heads):
        if head >= len(rows):
            problem = f"the head of {word!r} is {head + 1}, but the sentence has {len(rows)} words"
            raise FormatError(name, line, problem)
    if (i := find_cycle(heads)) is not None:
        raise FormatError(name, rows[i][0], f"the heads form a cycle through {words[i]!r}")
    pos = column(UPOS)
    tags = [tag or coarse for tag, coarse in zip(column(XPOS), pos)]
    return Sentence(words, tags, pos, heads, column(DEPREL))
