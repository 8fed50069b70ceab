"""Trees for a Spark DataFrame. Needs the extra `spacy-pad[spark]`."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from .errors import PadError
from .pipeline.corpus import pipeline_with_pad

__all__ = ["add_trees"]

_SPANS = "array<struct<label:string,start_char:int,end_char:int,text:string>>"


def add_trees(
    frame: Any,
    text_column: str = "text",
    trees_column: str = "trees",
    *,
    spans_column: str | None = None,
    pipeline: str | None = None,
    config: dict[str, Any] | None = None,
    batch_size: int = 64,
) -> Any:
    """The DataFrame with a column of bracketed trees, one a sentence, and perhaps one of phrases.

    Null text gives null, and empty text an empty list. `pipeline` and a model in `config` are
    loaded on the workers, once in each process; the default is the embedded pipeline.
    """
    from pyspark.sql.types import ArrayType, DataType, StringType, StructType

    if text_column not in frame.columns:
        raise PadError(f"The DataFrame has no column {text_column!r}, only {frame.columns}")
    if not isinstance(kind := frame.schema[text_column].dataType, StringType):
        raise PadError(f"The column {text_column!r} holds {kind.simpleString()}, not strings")
    schema = StructType(list(frame.schema.fields))
    for name, column_type in (
        (trees_column, ArrayType(StringType())),
        (spans_column, DataType.fromDDL(_SPANS)),
    ):
        if name in schema.names:
            raise PadError(f"The DataFrame already has a column {name!r}")
        if name is not None:
            schema.add(name, column_type)
    position, settings = frame.columns.index(text_column), srsly.json_dumps(config or {})

    def add(rows: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
        return _add(
            rows, position, _pipeline(pipeline, settings), spans_column is not None, batch_size
        )

    return frame.sparkSession.createDataFrame(frame.rdd.mapPartitions(add), schema)


@lru_cache(maxsize=2)
def _pipeline(name: str | None, settings: str) -> Language:
    config: Any = srsly.json_loads(settings)
    return pipeline_with_pad(name, **config)


def _add(
    rows: Iterable[Any], position: int, nlp: Language, with_spans: bool, batch_size: int
) -> Iterator[tuple[Any, ...]]:
    for batch in minibatch(rows, batch_size):
        with nlp.memory_zone():  # a worker lives long, and its vocabulary must not grow
            docs = nlp.pipe(row[position] or "" for row in batch)
            results = [_columns(doc)[: 1 + with_spans] for doc in docs]
        for row, added in zip(batch, results):
            yield (*row, *([None] * len(added) if row[position] is None else added))


def _columns(doc: Doc) -> tuple[list[str], list[tuple[str, int, int, str]]]:
    trees = [str(tree) for tree in doc._.trees if tree.words()]
    spans = [
        (s.label_, s.start_char, s.end_char, s.text) for s in doc._.constituents if s.text.strip()
    ]
    return trees, spans
