"""Trees for a Spark DataFrame. Needs the extra `spacy-pad[spark]`."""

import json
import os
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from .base.cutting import cut_text
from .base.errors import PadError
from .components.pipelines import pipeline_with_pad
from .extraction.tables import PHRASES, PROPOSITIONS, TRIPLES

__all__ = ["add_trees"]

# A longer row is parsed in pieces, since a parser's memory grows with its Doc.
MAX_TEXT = 100_000

_TABLES = {"spans": PHRASES, "propositions": PROPOSITIONS, "triples": TRIPLES}
_SQL_TYPES = {str: "string", int: "int", bool: "boolean"}
_RESULT = "_spacy_pad"


def add_trees(
    frame: Any,
    text_column: str = "text",
    trees_column: str = "trees",
    *,
    spans_column: str | None = None,
    propositions_column: str | None = None,
    triples_column: str | None = None,
    pipeline: str | os.PathLike[str] | None = None,
    config: dict[str, Any] | None = None,
    batch_size: int = 64,
) -> Any:
    """Add a column of bracketed trees to a Spark DataFrame. Needs the extra `spacy-pad[spark]`.

    Each worker process loads the pipeline once. See docs/spark.md for an example.

    Args:
        frame: A PySpark DataFrame.
        text_column: The column of strings to parse.
        trees_column: The name of the new column, which holds one string for each sentence. Null
            text gives null, and empty text an empty list.
        spans_column: The name of a second new column, which lists the phrases as structs of
            `label`, `start_char`, `end_char` and `text`. By default there is none.
        propositions_column: The name of a new column that lists the text's propositions, as structs
            with the fields of `Proposition.to_dict`. By default there is none.
        triples_column: The name of a new column that lists the text's triples, as structs of
            `subject`, `relation` and `rest`, with the sentence and offsets. By default there is
            none.
        pipeline: The name or path of a pipeline that the workers can load. The default is the
            pipeline of `spacy_pad.load()`.
        config: Settings for the `pad` component.
        batch_size: How many rows are parsed at a time.

    Returns:
        A new DataFrame with the added columns.

    Raises:
        PadError: If the text column is missing or does not hold strings, if a new column's name is
            taken, or if `config` holds anything but JSON values and paths.
    """
    import pandas
    from pyspark.sql.functions import col, pandas_udf
    from pyspark.sql.types import StringType

    fields = _fields_named(frame, text_column)
    if not fields:
        raise PadError(f"The DataFrame has no column {text_column!r}, only {frame.columns}")
    if not isinstance(kind := fields[0].dataType, StringType):
        raise PadError(f"The column {text_column!r} holds {kind.simpleString()}, not strings")
    optional = zip(_TABLES, (spans_column, propositions_column, triples_column))
    added = {"trees": trees_column} | {kind: name for kind, name in optional if name}
    lowered = [name.lower() for name in added.values()]  # as Spark compares names
    for name in added.values():
        if _fields_named(frame, name) or lowered.count(name.lower()) > 1:
            raise PadError(f"The DataFrame already has a column {name!r}")
    try:
        settings = json.dumps(config or {}, default=os.fspath)
    except TypeError as error:
        raise PadError(f"config can hold only JSON values and paths: {error}") from None
    pipeline_name = os.fspath(pipeline) if pipeline else None

    def parse(columns: Iterator[pandas.Series]) -> Iterator[pandas.DataFrame]:
        nlp = _pipeline(pipeline_name, settings)
        for column in columns:
            texts = [text if isinstance(text, str) else None for text in column]
            rows = _parse(texts, nlp, list(added), batch_size)
            yield pandas.DataFrame(rows, columns=list(added), dtype=object)

    schema = ", ".join(f"{kind} array<{_item_type(kind)}>" for kind in added)
    udf = pandas_udf(schema)(parse)  # type: ignore[call-overload, unused-ignore]
    text = col("`" + text_column.replace("`", "``") + "`")
    # The optimizer copies a deterministic UDF into filters on its result, so it would run twice.
    frame = frame.withColumn(_RESULT, udf.asNondeterministic()(text))
    for field, name in added.items():
        frame = frame.withColumn(name, col(_RESULT)[field])
    return frame.drop(_RESULT)


def _fields_named(frame: Any, name: str) -> list[Any]:
    """Look up a column without reading the whole schema: PySpark 3.5 fails on intervals."""
    return frame.select(frame.colRegex(f"`\\Q{name}\\E`")).schema.fields


@lru_cache(maxsize=2)
def _pipeline(name: str | None, settings: str) -> Language:
    return pipeline_with_pad(name, **json.loads(settings))


def _parse(
    texts: list[str | None], nlp: Language, kinds: list[str], batch_size: int
) -> list[list[Any]]:
    """Return for each text a list of items of each of these kinds."""
    rows: list[list[Any]] = [[None if text is None else [] for _ in kinds] for text in texts]
    pieces = (
        (piece, (row, offset))
        for row, text in zip(rows, texts)
        for offset, piece in cut_text(text or "", min(MAX_TEXT, nlp.max_length))
        if piece.strip()
    )
    for batch in _bounded(pieces, batch_size):
        with nlp.memory_zone():  # a worker lives long, and its vocabulary must not grow
            for doc, (row, offset) in nlp.pipe(batch, as_tuples=True):
                for items, kind in zip(row, kinds):
                    items += _TABLES[kind].rows(doc, offset) if kind in _TABLES else _trees(doc)
    return rows


def _trees(doc: Doc) -> list[str]:
    return [str(tree) for tree in doc._.trees if tree.words()]


def _item_type(kind: str) -> str:
    if kind not in _TABLES:
        return "string"
    fields = (f"`{name}`:{_SQL_TYPES[own]}" for name, own in _TABLES[kind].columns.items())
    return f"struct<{','.join(fields)}>"


def _bounded(pieces: Iterable[tuple[str, Any]], size: int) -> Iterator[list[tuple[str, Any]]]:
    """Yield batches of at most `size` pieces, and fewer if they are long."""
    batch: list[tuple[str, Any]] = []
    characters = 0
    for piece in pieces:
        batch.append(piece)
        characters += len(piece[0])
        if len(batch) >= size or characters >= MAX_TEXT:
            yield batch
            batch, characters = [], 0
    yield batch
