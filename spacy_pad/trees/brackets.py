"""Parse bracket notation. The caller passes the functions that build leaves and phrases."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from ..base.errors import FormatError
from .layouts import rewritten, suspected

T = TypeVar("T")

MAX_DEPTH = 20_000
UNKNOWN_LABEL = "X"
UNKNOWN_TAG = "XX"
OUTSIDE_ANY_TREE = "stands outside any tree"

# A whole leaf is matched as one item where possible, which makes the reader much faster. Only ASCII
# spaces separate items: some treebanks have other spaces as words.
_ITEM = re.compile(r"(\s*(?:\(\s*([^\s()]+)\s+([^\s()]+)\s*\)|([()]|[^\s()]+)))", re.ASCII)
# Comments, and the markup that the Chinese Treebank puts between trees.
_NOT_A_TREE = ("#", ";;", "*x*", "<")
# What may precede a tree on its line: an identifier and a tab, or markup such as <s id="1">.
_BEFORE_TREE = re.compile(
    r"(?!#\s|;;)[^\s()][^()]*\t *(?=\((?!\t))|\s*(?:<(?!!--)[^<>]*>\s*)+(?=\([^\s()]*\s*\()"
)
_MARKUP = re.compile(r"(</?\w+>)+")
_NEVER_CLOSED = "the tree that starts here is never closed"

OnError = Callable[[FormatError], None]


def report(error: FormatError, on_error: OnError | None) -> None:
    """Raise a malformed tree's error, or pass it to `on_error` if there is one."""
    if on_error is None:
        raise error
    on_error(error)


def parse_brackets(
    lines: Iterable[str],
    leaf: Callable[[str, str], T],
    phrase: Callable[[str, list[T]], T],
    name: str = "text",
    on_error: OnError | None = None,
) -> Iterator[tuple[int, T]]:
    """Yield each tree with the number of the line that it starts on."""
    builder, skipping, has_prefixes = _Builder(leaf, phrase), False, False

    def fail(line: int, problem: str) -> None:
        report(FormatError(name, line, problem), on_error)

    for number, line in enumerate(lines, 1):
        if (has_prefixes or not builder.open) and (prefix := _BEFORE_TREE.match(line)):
            line, has_prefixes = line[prefix.end() :], True
        if not builder.open and line.lstrip().startswith(_NOT_A_TREE):
            continue
        if line.startswith("("):
            skipping = False
            # When skipping is allowed, an unclosed tree must not swallow those after it.
            if on_error is not None and any(builder.open):
                fail(*builder.abandon())
        if skipping:
            continue
        for text, tag, word, item in _ITEM.findall(" " + line.rstrip(" \t")):
            if not builder.open and _MARKUP.fullmatch(item):
                continue
            if not builder.open and item not in ("", "("):
                fail(number, f"{item[:40]!r} {OUTSIDE_ANY_TREE}")
                skipping = True
                break
            builder.add(number, text, tag, word, item)
            if len(builder.open) > MAX_DEPTH:
                raise FormatError(name, number, f"brackets nest deeper than {MAX_DEPTH:,}")
            if builder.is_lost and on_error is None:
                fail(*builder.abandon())
            if not builder.open:
                first_line, (tree, problem) = builder.first_line, builder.finish()
                if problem:
                    fail(*problem)
                else:
                    yield first_line, tree
    if builder.open:
        fail(*builder.abandon())


class _Builder(Generic[T]):
    """Builds one tree on a stack of open brackets, each a list of its label, words and children."""

    def __init__(self, leaf: Callable[[str, str], T], phrase: Callable[[str, list[T]], T]) -> None:
        self.leaf, self.phrase = leaf, phrase
        self._reset()

    def _reset(self) -> None:
        self.open: list[list[Any]] = []
        self.texts: list[str] = []
        self.tree: Any = None
        self.first_line, self.is_lost = 0, False
        self.problem: tuple[int, str] | None = None

    def add(self, line: int, text: str, tag: str, word: str, item: str) -> None:
        """Consume one item: a whole leaf, or else a bracket, label or word."""
        self.first_line = self.first_line or line
        self.texts.append(text)
        if item == "(":
            self.open.append([])
        elif item and item != ")":
            self.open[-1].append(item)
        else:
            self.tree = self._close(self.open.pop(), line) if item else self.leaf(tag, word)
            if self.open:
                self.open[-1].append(self.tree)

    def _close(self, items: list[Any], line: int) -> T:
        label = items.pop(0) if items and isinstance(items[0], str) else ""
        words = [item for item in items if isinstance(item, str)]
        if len(words) == len(items) == 1:
            return self.leaf(label, words[0])
        problem = None
        if words:
            problem = f"the word {words[-1][:40]!r} in ({label} ...) has no tag of its own"
        elif not items and (self.open or label != UNKNOWN_LABEL):
            problem = f"({label[:40]}) is empty"
        elif not label and any(self.open):
            problem, self.is_lost = "a bracket has no label; is the tree before it closed?", True
        if problem:
            self.problem = self.problem or (line, problem)
            return self.leaf("", "?")  # a stand-in, as this tree will not be used
        return self.phrase(label, items)

    def finish(self) -> tuple[T, tuple[int, str] | None]:
        """Return the tree that has just closed, and the line and cause of its error, if any."""
        tree, problem, texts = self.tree, self.problem, self.texts
        self._reset()
        if problem:
            text = "".join(texts)
            for parts in _ITEM.findall(rewritten(text)):
                self.add(problem[0], *parts)
            tree, problem = self.tree, self.problem and (problem[0], problem[1] + suspected(text))
            self._reset()
        return tree, problem

    def abandon(self) -> tuple[int, str]:
        problem = self.problem or (self.first_line, _NEVER_CLOSED)
        self._reset()
        return problem
