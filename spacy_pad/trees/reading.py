"""Read and write bracketed treebanks."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os.path import exists

from ..base.errors import FormatError, PadError
from ..base.files import Source, expand, read_lines, source_name, writing
from .brackets import OnError, parse_brackets
from .tree import Tree, each_tree, read_leaf

SUFFIXES = (".mrg", ".tree", ".trees", ".psd", ".ptb", ".penn", ".parse", ".fid")


def read_trees(
    source: Source, *, encoding: str | None = None, on_error: OnError | None = None
) -> Iterator[Tree]:
    """Stream the trees of a file, a folder or "-" as written, with wrappers and traces.

    A malformed tree raises a FormatError, or is passed to `on_error` and skipped.
    """
    if isinstance(source, str) and source.lstrip().startswith("(") and not exists(source):  # noqa: PTH110
        raise PadError("read_trees takes a file's name; for a string, use Tree.fromstring")
    return (
        tree
        for path in expand(source, SUFFIXES)
        for tree in parse_trees(read_lines(path, encoding), source_name(path), on_error)
    )


def parse_trees(
    lines: Iterable[str], name: str = "text", on_error: OnError | None = None
) -> Iterator[Tree]:
    return (tree for _, tree in parse_brackets(lines, read_leaf, Tree, name, on_error))


@contextmanager
def malformed_trees(skip: bool) -> Iterator[OnError | None]:
    """What to give `read_trees`. Skipped trees are named, and counted at the end."""
    count = 0

    def note(error: FormatError) -> None:
        nonlocal count
        count += 1
        print(f"skipped: {error}", file=sys.stderr)

    yield note if skip else None
    if count:
        print(f"Skipped {count} malformed tree(s).", file=sys.stderr)


def write_trees(trees: Iterable[Tree], path: Source) -> None:
    with writing(path) as file:
        file.writelines(f"{tree}\n" for tree in each_tree(trees))
