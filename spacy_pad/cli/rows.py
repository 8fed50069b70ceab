"""The output formats of `extract`."""

import csv
import re
from collections.abc import Iterable
from enum import Enum
from types import SimpleNamespace
from typing import Any, TextIO

import srsly

from ..extraction.tables import Row

_MONTHS = "january february march april may june july august september october november december"
_MONTH = "|".join(sorted({name[:end] for name in _MONTHS.split() for end in (3, None)}))
_FORMULA = re.compile(r"\s*[-=+@－＝＋＠]")
# Spreadsheets convert truth values, and digits with nothing but marks, a month, AM, PM or an
# exponent. A short whole number is exempt, since it shows as it was written.
_CONVERTED = re.compile(rf"(?is)true|false|(?![1-9]\d{{0,10}}\Z)(?=.*\d)([\W\d]|{_MONTH}|[ap]m|e)+")


class RowFormat(str, Enum):
    csv = "csv"
    jsonl = "jsonl"
    json = "json"  # the same, under the name that `parse` has for it


def write_rows(rows: Iterable[Row], columns: list[str], form: RowFormat, output: TextIO) -> None:
    if form == RowFormat.csv:
        # The writer may quote a lone CR only if its own line end has one, so that is cut off here.
        table = csv.writer(SimpleNamespace(write=lambda line: output.write(line[:-2] + "\n")))
        table.writerow(columns)
        table.writerows([_cell(row[name]) for name in columns] for row in rows)
    else:
        for row in rows:
            output.write(srsly.json_dumps({name: row[name] for name in columns}) + "\n")


def _cell(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run or change."""
    if not isinstance(value, str):
        return value
    return f"'{value}" if _FORMULA.match(value) or _CONVERTED.fullmatch(value) else value
