"""Read treebanks in any supported format, and write them in bracket notation."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from os.path import exists

from ..base.errors import FormatError, PadError, PadWarning
from ..base.files import Source, expand, read_pieces, source_name, whole_lines, writing
from .brackets import OnError, parse_brackets
from .conll2012 import is_conll2012, parse_conll2012
from .negra import parse_export
from .tiger import parse_tiger
from .tree import Tree, each_tree, read_leaf

SUFFIXES = (".mrg", ".tree", ".trees", ".psd", ".ptb", ".penn", ".parse", ".fid")

# How many lines of comments and markup are looked through for a sign of the format.
_LOOK_AHEAD = 10_000
_EXPORT = re.compile(r"#FORMAT\s+\d|#BO[ST]\s")
# Tags that identify TIGER-XML. Bracketed files can have other markup, even a <corpus>.
_TIGER = re.compile(r"<(graph|terminals|annotation|subcorpus|!ENTITY)[\s>]")
_TREE = re.compile(r"\([^\s()]*\s*(\(|$)")

Reader = Callable[[Iterable[str], str, OnError | None], Iterator[tuple[int, Tree]]]


def read_trees(
    source: Source, *, encoding: str | None = None, on_error: OnError | None = None
) -> Iterator[Tree]:
    """Read the trees of a treebank, one at a time.

    Bracket notation, TIGER-XML, NEGRA's export format and CoNLL-2012 are recognized by their
    content. See docs/trees.md for details.

    Args:
        source: A file, a folder, or `"-"` for standard input.
        encoding: The text encoding. It is needed only where it cannot be detected.
        on_error: A function that is called with the error of each malformed tree, which is then
            skipped. By default the error is raised.

    Returns:
        An iterator of Trees. They keep their wrappers, function tags and traces, which `normalize`
        removes. Discontinuous phrases are made continuous. A file without trees gives a warning.

    Raises:
        PadError: If a file cannot be read, or a tree is malformed and there is no `on_error`. The
            message names the file and line.

    Example:
        >>> spacy_pad.write_trees(nlp("Owls hunt mice.")._.trees, "owls.mrg")
        >>> [tree.words() for tree in spacy_pad.read_trees("owls.mrg")]
        [['Owls', 'hunt', 'mice', '.']]
    """
    if isinstance(source, str) and source.lstrip().startswith("(") and not exists(source):  # noqa: PTH110
        raise PadError("read_trees takes a file's name; for a string, use Tree.fromstring")
    return (
        tree
        for path in tree_files(source, encoding)
        for _, tree in read_numbered_trees(path, encoding, on_error)
    )


def tree_files(source: Source, encoding: str | None = None) -> list[Source]:
    """List a folder's treebank files: bracketed ones by their suffix, and others by content."""

    def has_other_format(path: Source) -> bool:
        with closing(read_pieces(path, encoding)) as pieces, warnings.catch_warnings():
            warnings.simplefilter("ignore", PadWarning)  # reading the file warns again
            try:
                return _detect(pieces, source_name(path))[0] is not _parse_bracketed
            except PadError:
                return False

    return expand(source, SUFFIXES, has_other_format)


def read_numbered_trees(
    path: Source, encoding: str | None = None, on_error: OnError | None = None
) -> Iterator[tuple[int, Tree]]:
    """Yield each tree of one file with the line that it starts on, and warn if there is none."""
    reader, text = _open(path, encoding)
    name, found = source_name(path), None
    for found in reader(text, name, on_error):
        yield found
    if found is None:
        problem = "no tree was found in it; is it empty, or in a format that is not read?"
        warnings.warn(f"{name}: {problem}", PadWarning, stacklevel=2)


def read_tree_lines(path: Source, encoding: str | None = None) -> Iterator[str | Tree]:
    """Yield the lines of a bracketed file as they are, or the trees of any other file."""
    reader, text = _open(path, encoding)
    if reader is _parse_bracketed:
        yield from text
    else:
        yield from (tree for _, tree in reader(text, source_name(path), None))


def _open(path: Source, encoding: str | None) -> tuple[Reader, Iterable[str]]:
    """Return the reader for a file's format, and the text to give it. XML is not cut into lines."""
    name, pieces = source_name(path), read_pieces(path, encoding)
    reader, start = _detect(pieces, name)
    text = chain(start, pieces)
    return reader, text if reader is parse_tiger else whole_lines(text, name)


def _detect(pieces: Iterator[str], name: str) -> tuple[Reader, list[str]]:
    """Choose a reader by a file's first lines. Return it, and the lines that were consumed."""
    start: list[str] = []
    markup = ""  # the first line of markup, if nothing but comments came before it
    for piece in islice(pieces, _LOOK_AHEAD):
        start.append(piece)
        line = piece.strip()
        markup = markup or (line if line.startswith("<") else "")
        if _TREE.match(line) if markup else line.startswith("("):
            return _parse_bracketed, start
        if markup:
            if _TIGER.search(piece):
                return parse_tiger, start
        elif _EXPORT.match(line):
            return parse_export, start
        elif is_conll2012(line):
            return parse_conll2012, start
        elif line and not line.startswith(("#", "%%")):
            return _parse_bracketed, start
    if markup and any("<corpus" in piece for piece in start):
        return parse_tiger, start
    if markup.startswith("<?xml"):
        raise FormatError(name, 1, "this XML has no <corpus>, so it is not TIGER-XML")
    return _parse_bracketed, start


def _parse_bracketed(
    lines: Iterable[str], name: str, on_error: OnError | None
) -> Iterator[tuple[int, Tree]]:
    return parse_brackets(lines, read_leaf, Tree, name, on_error)


@contextmanager
def malformed_trees(skip: bool) -> Iterator[OnError | None]:
    """Provide `on_error` for `read_trees`. With `skip`, it prints each error, and then a count."""
    count = 0

    def note(error: FormatError) -> None:
        nonlocal count
        count += 1
        print(f"skipped: {error}", file=sys.stderr)

    yield note if skip else None
    if count:
        print(f"Skipped {count} malformed tree(s).", file=sys.stderr)


def write_trees(trees: Iterable[Tree], path: Source) -> None:
    """Write trees to a UTF-8 file in bracket notation, one tree a line.

    Args:
        trees: Several Trees, or a single one.
        path: The file. It is replaced only once all the trees are written.

    Raises:
        OSError: If the file cannot be written.
    """
    with writing(path) as file:
        file.writelines(f"{tree}\n" for tree in each_tree(trees))
