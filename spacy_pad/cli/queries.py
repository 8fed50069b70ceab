"""The commands `search` and `measure`, over a file of trees or a text that is parsed first."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Annotated, Any

import srsly
from typer import Argument, Option

from ..base.errors import FormatError, PadError
from ..base.files import Source, expand, source_name
from ..components.pipelines import pipeline_with_pad
from ..dependencies.schemes import load_scheme, mark_heads
from ..extraction import complexity
from ..extraction.function_tags import TagRequest
from ..trees.brackets import OUTSIDE_ANY_TREE, OnError
from ..trees.escapes import escape
from ..trees.function_labels import Tags, tagged_tree, tags_in, written_tags
from ..trees.normalize import TOP, normalize, unwrap
from ..trees.patterns import Searcher, parse_pattern
from ..trees.patterns.nodes import ROOT, Node
from ..trees.reading import malformed_trees, read_numbered_trees, tree_files
from ..trees.tree import Tree, flatten, from_brackets
from .inputs import TEXT_SUFFIXES, text_batches
from .options import Encoding, File, Output, Pipeline, SchemeForPattern, Skip, warn_if_idle
from .running import keep_deep_trees, output_to

Text = Annotated[bool, Option("--text", help="FILE is text, to be parsed first.")]

# File names that a spreadsheet keeps as text. It may read others as formulas, numbers or dates.
_STAYS_TEXT = re.compile(r"\.*/|[^\W\d].*(\.[^\W\d]|[/\\])|standard input$")
# A file counts as having function tags from the start if one of this many trees has any.
_TREES_READ_AHEAD = 200


@dataclass
class _Trees:
    is_text: bool
    pipeline: str | None
    encoding: str | None
    on_error: OnError | None

    def __post_init__(self) -> None:
        warn_if_idle(self.is_text and self.on_error, "--skip-malformed", "on text")

    @property
    def language(self) -> str | None:
        return self._job.reader.nlp.lang if self.is_text else None

    def files(self, source: str) -> list[Source]:
        return expand(source, TEXT_SUFFIXES) if self.is_text else tree_files(source, self.encoding)

    def read(self, path: Source) -> Iterator[tuple[int, Tree]]:
        """Yield each tree's first line number, and the tree."""
        if self.is_text:
            for texts in text_batches(path, self.encoding, each_line=False):
                yield from ((p.line, from_brackets(*p.tree)) for p in self._job.sentences(texts))
            return
        try:
            yield from read_numbered_trees(path, self.encoding, self.on_error)
        except FormatError as error:
            hint = "; for plain text, pass --text" if OUTSIDE_ANY_TREE in str(error) else ""
            raise PadError(f"{error}{hint}") from None

    @cached_property
    def _job(self) -> Any:
        from .jobs import ParseText, TextReader

        return ParseText(TextReader(pipeline_with_pad(self.pipeline)))


def search(
    pattern: Annotated[str, Argument(help="A Tregex pattern, such as 'NP < PP'.")],
    file: File,
    text: Text = False,
    pipeline: Pipeline = None,
    raw: Annotated[bool, Option("--raw", help="Search the trees as written, with traces.")] = False,
    scheme: SchemeForPattern = None,
    where: Annotated[bool, Option("--where", help="Put FILE:LINE: before each match.")] = False,
    captures: Annotated[
        bool, Option("--captures", help="Add the named nodes, after tabs.")
    ] = False,
    as_json: Annotated[
        bool, Option("--json", help="Print JSON lines, with all that and the sentence.")
    ] = False,
    skip: Skip = False,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """Print each node that matches PATTERN, one a line."""
    keep_deep_trees()
    parsed, tables = parse_pattern(pattern), load_scheme(scheme or "collins")
    is_text = text or bool(pipeline)
    warn_if_idle(raw and is_text, "--raw", "on text")
    warn_if_idle(scheme and not parsed.needs_heads, "--scheme", "on a pattern that has no heads")
    warn_if_idle(captures and not parsed.binds, "--captures", "on a pattern that names no node")
    with output_to(output) as out, malformed_trees(skip) as on_error:
        trees = _Trees(is_text, pipeline, encoding, on_error)
        request = TagRequest.in_language(trees.language, parsed.function_tags)
        for path in trees.files(file):
            for line, tree, tags in _prepared(trees.read(path), is_text, raw, request):
                searcher = Searcher(mark_heads(tree, tables) if parsed.needs_heads else tree, tags)
                found, nodes = searcher.find(parsed), searcher.nodes
                if found and any(tags):
                    nodes = Searcher(tagged_tree(tree, tags)).nodes
                for at in found:
                    for way in searcher.captures(parsed, at) if captures or as_json else [{}]:
                        node, named = nodes[at], {k: _printed(nodes[i]) for k, i in way.items()}
                        if as_json:
                            row = {"file": source_name(path), "line": line, "match": _printed(node)}
                            row |= {"captures": named, "words": tree.words()}
                            row |= {"start": node.start, "end": node.end}
                            print(srsly.json_dumps(row), file=out)
                        else:
                            place = f"{source_name(path)}:{line}:" if where else ""
                            cells = place + _printed(node), *map("=".join, named.items())
                            print(*cells, sep="\t", file=out)


def _prepared(
    trees: Iterator[tuple[int, Tree]], is_text: bool, raw: bool, request: TagRequest
) -> Iterator[tuple[int, Tree, Sequence[Tags]]]:
    """Yield a file's trees as they are searched, with function tags if the pattern names any.

    In a file that has tags, a tree without any is taken as it is, so counts are the treebank's.
    """
    ahead: list[tuple[int, Tree]] = []
    is_tagged = False
    if request.wanted and not is_text:
        ahead = list(islice(trees, _TREES_READ_AHEAD))
        is_tagged = any(_has_tags(tree) for _, tree in ahead)
    for line, written in chain(ahead, trees):
        tree = written if is_text else _as_searched(written, raw)
        if not request.wanted:
            yield line, tree, ()
        elif is_tagged := is_tagged or _has_tags(written):
            yield line, tree, () if raw else written_tags(written, flatten(tree))
        else:
            yield line, tree, request(flatten(tree))


def _has_tags(tree: Tree) -> bool:
    return any(tags_in(node.label) for node in tree.subtrees() if node.word is None)


def _as_searched(written: Tree, raw: bool) -> Tree:
    """Strip wrapper nodes such as TOP, but keep ROOT."""
    tree = unwrap(written) if raw else normalize(written)
    if written.label != ROOT or tree.label == ROOT:
        return tree
    return Tree(ROOT, tree.children if tree.label == TOP else [tree])


def _printed(node: Node) -> str:
    return escape(node.text) if node.is_word else str(node.tree)


def measure(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Files, folders, or -.")],
    text: Text = False,
    pipeline: Pipeline = None,
    skip: Skip = False,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """Print the syntactic complexity of English as CSV, one row a file."""
    keep_deep_trees()
    with output_to(output) as out, malformed_trees(skip) as on_error:
        trees = _Trees(text or bool(pipeline), pipeline, encoding, on_error)
        table = csv.writer(out, lineterminator="\n")
        table.writerow(["file", *complexity.MEASURES])
        for path in (path for source in files for path in trees.files(source)):
            name = source_name(path)
            values = complexity.measure((tree for _, tree in trees.read(path)), name).values()
            cells = (None if value is None else round(value, 4) for value in values)
            table.writerow([name if _STAYS_TEXT.match(name) else f"./{name}", *cells])
