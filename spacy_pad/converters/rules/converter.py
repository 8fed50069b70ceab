"""Load rule tables, and apply them to a batch."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from ...base.archive import Archive, require
from ...base.bounds import lengths_of
from ...base.files import Source, read_lines
from ...base.jit import Array, int64
from ...base.tables import find_table
from ...dependencies.tokens import Batch, keys_of
from ...trees.tree import UNKNOWN_LABEL, Bracket
from ..converter import Converter
from ..phrases import PHRASE, Conversion
from ..skeleton import Skeleton, empty_skeleton
from .algorithm import Workspace, apply_rules, make_workspace, phrases_per_word
from .choice import choose_tables
from .compiled import compile_tables
from .table import Tables, parse_tables

_DEFAULT_TABLES = {
    "rules": ("german", "chinese", "english", "universal"),
    "xbar": ("xbar",),
    "flat": ("flat",),
}
# The name "universal" asks for trees in any language, so it brings the other schemes' tables.
_UNIVERSAL = ("german", "chinese", "universal")


def load_rules(method: str, tables: Source | None = None) -> "RuleConverter":
    """Load the method's own tables, or else `tables`: a shipped table's name, or a file."""
    names = [str(tables)] if tables else _DEFAULT_TABLES[method]
    names = _UNIVERSAL if names == ["universal"] else names
    paths = [find_table(name, Path(__file__).parent) for name in names]
    return RuleConverter(method, [parse_tables(read_lines(path), str(path)) for path in paths])


class RuleConverter(Converter):
    """Converts each sentence by whichever of its tables fit that sentence's tags and labels."""

    def __init__(self, method: str, tables: Sequence[Tables]) -> None:
        super().__init__()
        self.method, self.tables = method, tables
        categories = {name for table in tables for row in table.projections for name in row.chain}
        self.labels = sorted(categories | {UNKNOWN_LABEL})
        self._numbered = [UNKNOWN_LABEL, *sorted(categories - {UNKNOWN_LABEL})]
        self._compiled = [compile_tables(table, self._numbered) for table in tables]
        self._room = max(map(phrases_per_word, self._compiled))

    def convert(self, batch: Batch) -> Conversion:
        return self._apply(batch, None)

    def phrases(self, tokens: Array, batch: Batch, skeleton: Skeleton) -> list[Bracket]:
        """Fill another converter's skeleton with a sentence, and return phrases over its words."""
        alone = Batch(tokens, np.array([0, len(tokens)], int64), batch.strings)
        return self._apply(alone, skeleton).brackets(0)

    def _apply(self, batch: Batch, borrowed: Skeleton | None) -> Conversion:
        skeleton, spaces = self._reused(self._make_buffers, batch)
        tokens, relations = batch.tokens.copy(), _relations(batch)
        choices, by_pos = choose_tables(self._compiled, batch, relations)
        np.copyto(tokens["tag"], tokens["pos"], where=by_pos.repeat(lengths_of(batch.bounds)))
        phrases = np.empty(self._room * len(tokens) + batch.size, PHRASE)
        bounds, first = np.zeros(batch.size + 1, int64), 0
        for choice, run in groupby(choices.tolist()):
            last = first + len(list(run))
            own = slice(first, last + 1)
            buffers = borrowed or skeleton, spaces[choice]
            arrays = tokens, relations, batch.bounds[own], phrases, bounds[own]
            apply_rules(self._compiled[choice], *buffers, *arrays, borrowed is None)
            first = last
        scores = np.zeros(batch.size)
        return Conversion(self._numbered, phrases[: bounds[-1]], bounds, scores, crowded=False)

    def _make_buffers(self, length: int) -> tuple[Skeleton, list[Workspace]]:
        return empty_skeleton(), [make_workspace(tables, length) for tables in self._compiled]

    def to_archive(self) -> Archive:
        meta = {"kind": self.method, "tables": ["\n".join(t.lines) for t in self.tables]}
        return Archive(meta | {"format_version": max(t.format_version for t in self.tables)}, {})

    @classmethod
    def from_archive(cls, archive: Archive) -> "RuleConverter":
        tables = [
            parse_tables(text.split("\n"), "its tables") for text in archive.strings("tables")
        ]
        require(tables, "tables")
        return cls(archive.meta["kind"], tables)


def _relations(batch: Batch) -> Array:
    """Return the key of each token's label without its subtype: `aux` for `aux:pass`."""
    labels, places = np.unique(batch.tokens["dep"], return_inverse=True)
    return keys_of(batch.strings[key].partition(":")[0] for key in labels.tolist())[places]
