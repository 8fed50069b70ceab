"""Read and write CoNLL-2012, where each token's "parse bit" is its part of the bracketed tree."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ..base.errors import FormatError
from .brackets import OnError, report
from .escapes import escape
from .normalize import TOP
from .tree import UNKNOWN_LABEL, UNKNOWN_TAG, Bracket, Tree, read_leaf

_DOCUMENT = "doc"
BEGIN, END = f"#begin document ({_DOCUMENT}); part 000\n", "#end document\n"

# The format has no rows for a sentence without words, so a comment keeps its place.
_WORDLESS = "#empty sentence"
# The lemma, frameset, word sense, speaker, named entities and coreference.
_UNUSED_COLUMNS = "-\t-\t-\t-\t*\t-"
_NUMBER, _WORD, _TAG, _BIT = 2, 3, 4, 5
_PARSE_BIT = re.compile(r"((?:\([^()]*)*)\*(\)*)")
# OntoNotes writes a slash before the marks that end a sentence of speech.
_SLASHED_MARKS = {"/.": ".", "/?": "?", "/-": "-"}

Row = tuple[int, list[str]]  # its line and columns


def format_conll2012(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> str:
    """Return a sentence's rows and the blank line after them. The tree is wrapped in TOP."""
    if not words:
        return f"{_WORDLESS}\n\n"
    opened, closed = [""] * len(words), [""] * len(words)
    for label, start, end, _ in (Bracket(TOP, 0, len(words)), *brackets):
        opened[start] += f"({escape(label)}"
        closed[end - 1] += ")"
    rows = (
        f"{_DOCUMENT}\t0\t{i}\t{escape(word)}\t{escape(tag or UNKNOWN_TAG)}\t"
        f"{opened[i]}*{closed[i]}\t{_UNUSED_COLUMNS}\n"
        for i, (word, tag) in enumerate(zip(words, tags))
    )
    return "".join(rows) + "\n"


def is_conll2012(line: str) -> bool:
    """Tell whether a line is a token's row, or one of the format's own comments."""
    if line.startswith("#"):
        return line.startswith(("#begin document (", _WORDLESS))
    columns = _columns(line)
    return (
        len(columns) > _BIT
        and columns[_NUMBER].isdecimal()
        and bool(_PARSE_BIT.fullmatch(columns[_BIT]))
    )


def parse_conll2012(
    lines: Iterable[str], name: str, on_error: OnError | None
) -> Iterator[tuple[int, Tree]]:
    """Yield each sentence's first line and tree, without a TOP that only wraps one phrase."""
    for first_line, rows in _sentences(lines):
        try:
            tree = _tree(rows, name) if rows else Tree(UNKNOWN_LABEL)
        except FormatError as error:
            report(error, on_error)
        else:
            is_wrapped = tree.label == TOP and len(tree) == 1 and tree.children[0].children
            yield first_line, tree.children[0] if is_wrapped else tree


def _columns(line: str) -> list[str]:
    return re.split(r"[ \t]+", line.strip(" \t"), maxsplit=_BIT + 1)


def _sentences(lines: Iterable[str]) -> Iterator[tuple[int, list[Row]]]:
    rows: list[Row] = []
    for number, line in enumerate(lines, 1):
        line = line.strip(" \t")
        if line.strip() and not line.startswith("#"):
            rows.append((number, _columns(line)))
        elif rows and (not line.strip() or line.startswith(("#begin", "#end", _WORDLESS))):
            yield rows[0][0], rows
            rows = []
        if line == _WORDLESS:
            yield number, []
    if rows:
        yield rows[0][0], rows


def _tree(rows: list[Row], name: str) -> Tree:
    top: list[Tree] = []
    stack = [("", top)]  # the open phrases' labels and children
    first_number = 1 if rows[0][1][_NUMBER : _NUMBER + 1] == ["1"] else 0
    for number, (line, columns) in enumerate(rows, first_number):
        if len(columns) <= _BIT:
            raise FormatError(name, line, f"expected at least 6 columns, found {len(columns)}")
        if columns[_NUMBER] != str(number):
            problem = f"expected word number {number}, found {columns[_NUMBER][:40]!r}"
            raise FormatError(name, line, problem)
        if not (bit := _PARSE_BIT.fullmatch(columns[_BIT])):
            raise FormatError(name, line, f"{columns[_BIT][:40]!r} is no parse bit")
        stack += [(label, []) for label in bit[1].split("(")[1:]]
        if top or len(stack) == 1:
            raise FormatError(name, line, f"{columns[_WORD][:40]!r} is outside the sentence's tree")
        if len(bit[2]) >= len(stack):
            raise FormatError(name, line, "the parse bit closes more phrases than are open")
        tag, word = columns[_TAG], columns[_WORD]
        word = _SLASHED_MARKS.get(word, word) if tag in (".", ":", UNKNOWN_TAG) else word
        stack[-1][1].append(read_leaf(tag, word))
        for _ in bit[2]:
            phrase = Tree(*stack.pop())
            stack[-1][1].append(phrase)
    if not top:
        raise FormatError(name, rows[0][0], "the tree that starts here is never closed")
    return top[0]
