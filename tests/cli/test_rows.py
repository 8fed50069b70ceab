import csv
import io
import json

import pytest
from helpers import python, succeeded
from typer.testing import CliRunner

import spacy_pad
from spacy_pad.cli.app import app
from spacy_pad.cli.rows import RowFormat, write_rows

TEXT = 'We sold the boat.\r\n\r\n  The café, "Owl", did not\nopen. It rained.\n'


def extract(*arguments, stdin=None):
    arguments = ["extract", *map(str, arguments)]
    return CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False).stdout


def from_json(printed):
    return [json.loads(line) for line in printed.splitlines()]


def test_rows_are_those_of_to_dict_with_offsets_in_the_file(default):
    rows = from_json(extract("-", "--format", "jsonl", stdin=TEXT.encode()))
    assert rows[:1] == [found.to_dict() for found in spacy_pad.propositions(default(TEXT[:17]))]
    assert [row["verb"] for row in rows] == ["sold", "open", "rained"]
    for row in rows:
        for name in ("sentence", "verb", "subject"):
            assert TEXT[row[f"{name}_start"] : row[f"{name}_end"]] == row[name]


@pytest.mark.parametrize("options", [[], ["--triples"]])
def test_csv_has_what_json_has(options):
    rows = from_json(extract("-", "--format", "json", *options, stdin=TEXT))
    cells = [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
    assert list(csv.DictReader(io.StringIO(extract("-", *options, stdin=TEXT)))) == cells != []
    assert extract("-", "--lines", *options, stdin="\n") == ",".join(rows[0]) + "\n"


def test_a_folder_in_several_processes(tmp_path):
    for name, text in (("a.txt", "Owls hunt mice.\n\n" * 1500), ("b.txt", "We sold the boat.")):
        (tmp_path / name).write_bytes(text.encode())  # the offsets below are for LF
    command = "-m", "spacy_pad", "extract", tmp_path, "--triples", "--format", "jsonl"
    *owls, last = from_json(succeeded(python(*command, "--n-process", 2)))
    assert [row["start"] for row in owls] == list(range(0, 17 * 1500, 17))
    assert list(last.values())[:4] == [str(tmp_path / "b.txt"), "We", "sold", "the boat"]
    assert last["start"] == 0


def cell(value):
    output = io.StringIO()
    write_rows([{"a": value}], ["a"], RowFormat.csv, output)
    return list(csv.reader(io.StringIO(output.getvalue(), newline="")))[1][0]


@pytest.mark.parametrize(
    "text",
    ["=1+1", "+ a", "- We left.", "@owl", "\t=A1", "007", "3/4", "10:30 PM", "May 3", "3 Sep", "1e5",
     "50%", "true", "1" * 12],
)  # fmt: skip
def test_text_that_a_spreadsheet_would_change_is_marked(text):
    assert cell(text) == f"'{text}"


@pytest.mark.parametrize(
    "value", ["may", "in May 2011", "2011", "5 mice", "a = b", "a\rb", "", 7, True]
)
def test_other_cells_are_unchanged(value):
    assert cell(value) == str(value)
