import os
import shutil
import sys
from importlib.resources import files

import pytest
from helpers import OWLS, needs_large

from spacy_pad import PadError, propositions, triples
from spacy_pad.spark import add_trees

pytestmark = pytest.mark.skipif(
    not (shutil.which("java") or os.environ.get("CI")), reason="Spark needs Java"
)


@pytest.fixture(scope="module")
def spark():
    from pyspark.sql import SparkSession

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
        patch.setenv("TZ", "America/New_York")
        with builder.config("spark.driver.host", "127.0.0.1").getOrCreate() as session:
            yield session


def test_rows_stay_in_place(spark, default):
    texts = ["We saw it. It left.", None, "", " ", "The ferry was late."] * 3
    frame = spark.createDataFrame(list(enumerate(texts)), "id int, text string")
    rows = add_trees(frame, spans_column="spans").collect()
    assert [(row.id, row.text) for row in rows] == list(enumerate(texts))
    assert rows[0].trees == [str(tree) for tree in default(texts[0])._.trees]
    assert [(row.trees, row.spans) for row in rows[1:4]] == [(None, None), ([], []), ([], [])]
    assert tuple(rows[4].spans[1]) == ("NP", 0, 9, "The ferry")
    assert add_trees(frame, config={"method": "flat"}).first().trees[0].startswith("(VP")
    with pytest.raises(PadError, match="holds int"):
        add_trees(frame, "id")
    with pytest.raises(PadError, match="already has a column 'ID'"):
        add_trees(frame, trees_column="ID")


def test_propositions_and_triples(spark, default):
    texts = ["We sold the boat. It did not sink.", None, "", "Hello."]
    frame = spark.createDataFrame([(text,) for text in texts], "text string").coalesce(1)
    added = add_trees(frame, propositions_column="rows", triples_column="facts")
    first, *others = added.collect()
    doc = default(texts[0])
    assert [row.asDict() for row in first.rows] == [found.to_dict() for found in propositions(doc)]
    assert [row[:3] for row in first.facts] == [tuple(found) for found in triples(doc)]
    assert [row.is_negated for row in first.rows] == [False, True]
    assert [(row.rows, row.facts) for row in others] == [(None, None), ([], []), ([], [])]
    assert added.selectExpr("inline(rows)").columns == list(first.rows[0].asDict())
    with pytest.raises(PadError, match="already has a column 'a'"):
        add_trees(frame, propositions_column="a", triples_column="A")


def test_other_columns_never_pass_through_python(spark):
    frame = spark.sql(
        "select timestamp_seconds(1699165800) t, make_interval(1, 2) i, 'We saw it.' `a.b`"
    )
    added = add_trees(frame, "a.b")
    assert added.drop("i").columns == ["t", "a.b", "trees"]
    row = added.selectExpr("unix_seconds(t)", "string(i)", "size(trees)").first()
    assert tuple(row) == (1699165800, "1 years 2 months", 1)


@pytest.mark.parametrize("spans_column", [None, "spans"])
def test_each_row_is_parsed_once(spark, spans_column):
    frame = spark.createDataFrame([("We saw it. It left.",), ("",)], "text string").coalesce(1)
    added = add_trees(frame, spans_column=spans_column)
    exploded, filtered = added.selectExpr("explode(trees)"), added.where("size(trees) > 0")
    for query, rows in ((exploded, 2), (filtered, 1)):
        assert query._jdf.queryExecution().sparkPlan().toString().count("EvalPython") == 1
        assert len(query.collect()) == rows


def test_paths_in_the_settings(spark, default_folder, tmp_path):
    table = tmp_path / "flat.txt"
    shutil.copy(files("spacy_pad") / "converters" / "rules" / "flat.txt", table)
    frame = spark.createDataFrame([("We saw it.",)], "text string").coalesce(1)
    added = add_trees(frame, pipeline=default_folder, config={"method": "flat", "model": table})
    assert added.first().trees[0].startswith("(VP")
    with pytest.raises(PadError, match="only JSON values and paths.*set"):
        add_trees(frame, config={"model": set()})


def test_a_stream(spark, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.txt").write_text("We saw it.\n")
    stream = add_trees(spark.readStream.text(str(tmp_path / "in")), "value").writeStream
    stream.format("memory").queryName("parsed").trigger(
        availableNow=True
    ).start().awaitTermination()
    assert spark.table("parsed").first().trees == [
        "(S (NP (PRP We)) (VP (VBD saw) (NP (PRP it))) (. .))"
    ]


def test_a_row_of_over_a_million_characters(spark):
    text = ("We saw it." + " " * 990) * 1100
    row = add_trees(spark.createDataFrame([(text,)], "text string"), spans_column="spans").first()
    assert sum(found.count("(VBD saw)") for found in row.trees) == 1100
    assert all(text[span.start_char : span.end_char] == span.text for span in row.spans)
    assert row.spans[-1].start_char == len(text) - 993


@needs_large
@pytest.mark.parametrize("route", [{"pipeline": "large"}, {"config": {"parser": "large"}}])
def test_large(spark, route):
    frame = spark.createDataFrame([("Owls hunt mice.",)], "text string").coalesce(1)
    assert add_trees(frame, **route).first().trees == [OWLS]
