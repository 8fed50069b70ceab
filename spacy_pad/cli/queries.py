"""The commands `search` and `measure`, over a file of trees or a text that is parsed first."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import srsly
from typer import Argument, Option

from ..base.errors import FormatError, PadError
from ..base.files import Source, expand, source_name
from ..components.pipelines import pipeline_with_pad
from ..dependencies.schemes import load_scheme, mark_heads
from ..extraction import complexity
from ..trees.brackets import OUTSIDE_ANY_TREE, OnError
from ..trees.escapes import escape
from ..trees.normalize import TOP, normalize, unwrap
from ..trees.patterns import Searcher, parse_pattern
from ..trees.patterns.nodes import ROOT, Node
from ..trees.reading import malformed_trees, read_numbered_trees, tree_files
from ..trees.tree import Tree, from_brackets
from .formats import Format
from .inputs import TEXT_SUFFIXES, text_batches
from .options import Encoding, File, Output, Pipeline, SchemeName, Skip
from .running import keep_deep_trees, output_to

Text = Annotated[bool, Option("--text", help="FILE is text, to be parsed first.")]

# File names that a spreadsheet keeps as text. It may read others as formulas, numbers or dates.
_STAYS_TEXT = re.compile(r"\.*/|[^\W\d].*(\.[^\W\d]|[/\\])|standard input$")


@dataclass
class _Trees:
    is_text: bool
    pipeline: str | None
    encoding: str | None
    on_error: OnError | None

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
        from .jobs import Parse

        return Parse(pipeline_with_pad(self.pipeline), Format.brackets)


def search(
    pattern: Annotated[str, Argument(help="A Tregex pattern, such as 'NP < PP'.")],
    file: File,
    text: Text = False,
    pipeline: Pipeline = None,
    raw: Annotated[bool, Option("--raw", help="Keep function tags and traces.")] = False,
    scheme: SchemeName = "collins",
    where: Annotated[bool, Option("--where", help="Put FILE:LINE: before each match.")] = False,
    captures: Annotated[
        bool, Option("--captures", help="Add the named nodes, after tabs.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print all of that as JSON lines.")] = False,
    skip: Skip = False,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """Print each node that matches PATTERN, one a line."""
    keep_deep_trees()
    parsed, tables = parse_pattern(pattern), load_scheme(scheme)
    with output_to(output) as out, malformed_trees(skip) as on_error:
        trees = _Trees(text or bool(pipeline), pipeline, encoding, on_error)
        for path in trees.files(file):
            for line, written in trees.read(path):
                tree = written if trees.is_text else _as_searched(written, raw)
                searcher = Searcher(mark_heads(tree, tables) if parsed.needs_heads else tree)
                for at in searcher.find(parsed):
                    node = _printed(searcher.nodes[at])
                    for way in searcher.captures(parsed, at) if captures or as_json else [{}]:
                        named = {name: _printed(searcher.nodes[i]) for name, i in way.items()}
                        if as_json:
                            row = {"file": source_name(path), "line": line, "match": node}
                            print(srsly.json_dumps(row | {"captures": named}), file=out)
                        else:
                            place = f"{source_name(path)}:{line}:" if where else ""
                            print(place + node, *map("=".join, named.items()), sep="\t", file=out)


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
