"""Read and write bracketed treebanks."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ..base.errors import FormatError
from ..base.files import Source, expand, read_lines, source_name, writing
from .escapes import unescape
from .tree import UNKNOWN_LABEL, Tree

MAX_DEPTH = 20_000
SUFFIXES = (".mrg", ".tree", ".trees", ".psd", ".ptb", ".penn", ".parse", ".fid")

# A whole leaf is one item where it can be, which is most of the reader's speed. Only ASCII
# spaces part items: some treebanks have other spaces as words.
_ITEM = re.compile(r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)|([()]|[^\s()]+)", re.ASCII)
# Comments, and the markup that the Chinese Treebank puts between trees.
_NOT_A_TREE = ("#", ";;", "*x*", "<")

OnError = Callable[[FormatError], None]


def read_trees(
    source: Source, *, encoding: str | None = None, on_error: OnError | None = None
) -> Iterator[Tree]:
    """Stream the trees of a file, a folder or "-" as written, with wrappers and traces.

    A malformed tree raises a FormatError, or is passed to `on_error` and skipped.
    """
    for path in expand(source, SUFFIXES):
        yield from parse_trees(read_lines(path, encoding), source_name(path), on_error)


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
        file.writelines(f"{tree}\n" for tree in trees)


def parse_trees(
    lines: Iterable[str], name: str = "text", on_error: OnError | None = None
) -> Iterator[Tree]:
    builder = _Builder()
    opened_at = 0
    skipping = False

    def fail(line: int, problem: str) -> None:
        if on_error is None:
            raise FormatError(name, line, problem)
        on_error(FormatError(name, line, problem))

    for number, line in enumerate(lines, 1):
        if not builder.open and line.lstrip().startswith(_NOT_A_TREE):
            continue
        if line.startswith("("):
            skipping = False
            # When skipping is allowed, an unclosed tree must not swallow those after it.
            if builder.open and on_error is not None and builder.has_content():
                fail(opened_at, "the tree that starts here is never closed")
                builder = _Builder()
        if skipping:
            continue
        for tag, word, item in _ITEM.findall(line):
            if not builder.open:
                opened_at, builder.problem = number, None
                if item and item != "(":
                    fail(number, f"{item[:40]!r} stands outside any tree")
                    skipping = True
                    break
            tree = builder.add(item) if item else builder.attach(Tree(tag, word=unescape(word)))
            if len(builder.open) > MAX_DEPTH:
                raise FormatError(name, number, f"brackets nest deeper than {MAX_DEPTH:,}")
            if builder.problem and builder.problem_is_new:
                builder.problem_is_new = False
                fail(number, builder.problem)
            if tree is not None and not builder.problem:
                yield tree
    if builder.open and not builder.problem:
        fail(opened_at, "the tree that starts here is never closed")


class _Builder:
    """The brackets that are open, each a list of its label, words and finished children."""

    def __init__(self) -> None:
        self.open: list[list[str | Tree]] = []
        self.problem: str | None = None
        self.problem_is_new = False

    def has_content(self) -> bool:
        return any(self.open)

    def add(self, item: str) -> Tree | None:
        """Take a bracket or a word, and return the tree that it completes, if any."""
        if item == "(":
            self.open.append([])
        elif item == ")":
            return self.attach(self._close(self.open.pop()))
        else:
            self.open[-1].append(item)
        return None

    def attach(self, node: Tree) -> Tree | None:
        if not self.open:
            return node
        self.open[-1].append(node)
        return None

    def _close(self, items: list[str | Tree]) -> Tree:
        label = str(items.pop(0)) if items and isinstance(items[0], str) else ""
        children = [item for item in items if isinstance(item, Tree)]
        words = [item for item in items if isinstance(item, str)]
        if len(words) == 1 and not children:
            return Tree(label, word=unescape(words[0]))
        if words:
            self._note(f"the word {words[-1][:40]!r} in ({label} ...) has no tag of its own")
        elif not children and (self.open or label != UNKNOWN_LABEL):
            self._note(f"({label[:40]}) is empty")
        elif not label and self.open and any(self.open):
            self._note("a bracket has no label; is the tree before it closed?")
        return Tree(label, children)

    def _note(self, problem: str) -> None:
        if not self.problem:
            self.problem, self.problem_is_new = problem, True
