"""Run the rules over a batch."""

from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from ...base.archive import Archive, require
from ...base.files import Source, read_lines
from ...base.jit import Array
from ...base.spelling import plain_marks
from ...base.tables import find_table
from ...dependencies.tokens import Batch, keys_of
from ...trees.tree import UNKNOWN_LABEL, Bracket
from ..converter import Converter, convert_each
from ..phrases import Conversion
from ..skeleton import Skeleton, fill_skeleton, make_skeleton
from .algorithm import Word, build_phrases
from .table import Tables, parse_tables

_DEFAULT_TABLES = {"rules": ("english", "universal"), "xbar": ("xbar",), "flat": ("flat",)}


def load_rules(method: str, tables: Source | None = None) -> "RuleConverter":
    """With no `tables`, the method's own. Otherwise a shipped table's name, or a file."""
    names = [str(tables)] if tables else _DEFAULT_TABLES[method]
    paths = [find_table(name, Path(__file__).parent) for name in names]
    return RuleConverter(method, [parse_tables(read_lines(path), str(path)) for path in paths])


class RuleConverter(Converter):
    def __init__(self, method: str, tables: Sequence[Tables]) -> None:
        """A sentence gets the first tables that know most of its tags, or else of its POS tags."""
        super().__init__()
        self.method, self.tables = method, tables
        chains = (row.chain for table in tables for row in table.projections)
        self.labels = sorted({UNKNOWN_LABEL}.union(*chains))
        self._word_tags = [keys_of(table.tags) for table in tables]

    def convert(self, batch: Batch) -> Conversion:
        skeleton = self._reused(lambda _: make_skeleton(), batch)
        return convert_each(
            batch, skeleton, lambda tokens: (self.phrases(tokens, batch, skeleton), 0.0)
        )

    def phrases(self, tokens: Array, batch: Batch, skeleton: Skeleton) -> list[Bracket]:
        """Fill the skeleton, and return phrases over its words."""
        choice, column = self._choose(tokens, batch)
        tokens = tokens.copy()
        tokens["tag"] = tokens[column]
        n = fill_skeleton(tokens, self._word_tags[choice], skeleton)
        rows = tokens[skeleton.words["token"][:n]][["orth", "tag", "dep"]].tolist()
        strings = batch.strings
        words = [
            Word(i, plain_marks(strings[orth]).lower(), strings[tag], strings[label])
            for i, (orth, tag, label) in enumerate(rows)
        ]
        for word, head in zip(words, skeleton.layout.nodes["head"][:n].tolist()):
            if head >= 0:
                word.head = words[head]
                word.head.has |= {word.tag, word.label, word.label.partition(":")[0]}
                (word.head.left if word.index < head else word.head.right).append(word)
        for word in words:
            word.left.reverse()
            if word.head and word.head.head:
                word.head.head.has.add(f"{word.head.label}/{word.label}")
        order = [words[i] for i in skeleton.layout.order[:n].tolist()]
        return build_phrases(order, self.tables[choice]) if n else []

    def _choose(self, tokens: Array, batch: Batch) -> tuple[int, str]:
        places = np.flatnonzero((tokens["is_punct"] | tokens["is_space"]) == 0)
        words = tokens[places]
        columns = {
            name: [batch.strings[key] for key in words[name].tolist()] for name in ("tag", "pos")
        }
        heads = set((places + words["head"]).tolist())
        is_head = [place in heads for place in places.tolist()]
        fitting = [
            (not all(compress(known, is_head)), choice, name == "pos")
            for choice, tables in enumerate(self.tables)
            for name, tags in columns.items()
            if sum(known := [tag in tables.tags for tag in tags]) >= 0.8 * len(tags)
        ]
        if fitting:  # tables that do not know the tag of a head can make no phrase of it
            _, choice, by_pos = min(fitting)
            return choice, "pos" if by_pos else "tag"
        knows = {
            name: any(tag in self.tables[-1].tags for tag in columns[name]) for name in columns
        }
        has_use = np.any(words["pos"]) and (knows["pos"] or not knows["tag"])
        return (len(self.tables) - 1, "pos") if has_use else (0, "tag")

    def to_archive(self) -> Archive:
        return Archive(
            {"kind": self.method, "tables": ["\n".join(t.lines) for t in self.tables]}, {}
        )

    @classmethod
    def from_archive(cls, archive: Archive) -> "RuleConverter":
        tables = [
            parse_tables(text.split("\n"), "its tables") for text in archive.strings("tables")
        ]
        require(tables, "tables")
        return cls(archive.meta["kind"], tables)
