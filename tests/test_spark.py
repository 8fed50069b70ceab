import os
import shutil
import sys

import pytest

from spacy_pad import PadError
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
        with builder.config("spark.driver.host", "127.0.0.1").getOrCreate() as session:
            yield session


def test_rows_stay_in_place(spark, embedded):
    texts = ["We saw it. It left.", None, "", " ", "The ferry was late."] * 3
    frame = spark.createDataFrame(list(enumerate(texts)), "id int, text string")
    rows = add_trees(frame, spans_column="spans").collect()
    assert [(row.id, row.text) for row in rows] == list(enumerate(texts))
    assert rows[0].trees == [str(tree) for tree in embedded(texts[0])._.trees]
    assert [(row.trees, row.spans) for row in rows[1:4]] == [(None, None), ([], []), ([], [])]
    assert tuple(rows[4].spans[1]) == ("NP", 0, 9, "The ferry")
    assert add_trees(frame, config={"method": "flat"}).first().trees[0].startswith("(VP")
    with pytest.raises(PadError, match="holds int"):
        add_trees(frame, "id")
