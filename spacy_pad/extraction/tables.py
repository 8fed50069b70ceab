"""Phrases, propositions and triples as rows, for the command line and Spark."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc

from .propositions import PROPOSITION_COLUMNS, TRIPLE_COLUMNS, propositions, triple_rows

Row = dict[str, Any]


class Table(NamedTuple):
    """`columns` has each column's type. Those of the type int hold character offsets."""

    columns: dict[str, type]
    extract: Callable[[Doc], list[Row]]

    def rows(self, doc: Doc, offset: int) -> Iterator[Row]:
        """Yield the rows of a Doc that starts at `offset` in a longer text."""
        shifted = [name for name, kind in self.columns.items() if kind is int]
        for row in self.extract(doc):
            yield row | {name: row[name] + offset for name in shifted if row[name] is not None}


def _phrase_rows(doc: Doc) -> list[Row]:
    return [
        {"label": s.label_, "start_char": s.start_char, "end_char": s.end_char, "text": s.text}
        for s in doc._.constituents
        if s.text.strip()
    ]


def _proposition_rows(doc: Doc) -> list[Row]:
    return [proposition.to_dict() for proposition in propositions(doc)]


PHRASES = Table({"label": str, "start_char": int, "end_char": int, "text": str}, _phrase_rows)
PROPOSITIONS = Table(PROPOSITION_COLUMNS, _proposition_rows)
TRIPLES = Table(TRIPLE_COLUMNS, triple_rows)
