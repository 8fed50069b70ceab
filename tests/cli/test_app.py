import gzip
import json
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from helpers import CONLL, OWLS, SAMPLE, python, succeeded
from typer.testing import CliRunner

from spacy_pad.cli import inputs
from spacy_pad.cli.app import app

MAIN = ["-m", "spacy_pad"]


def run(*arguments, stdin=None):
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_trees_to_dependencies_and_back(model_folder, tmp_path):
    run("deps", SAMPLE / "train.mrg", "--scheme", "collins", "-o", tmp_path / "deps")
    run("convert", tmp_path / "deps", "--model", model_folder, "-o", tmp_path / "trees")
    arguments = (
        "evaluate",
        SAMPLE / "train.mrg",
        tmp_path / "trees",
        "--deps",
        tmp_path / "deps",
        "--scheme",
        "collins",
    )
    scores = json.loads(run(*arguments, "--json"))
    assert scores["sentences"] == 32 and scores["f1"] > 99
    right, *wrong = scores["breakdown"]
    assert right["count"] > 150 and sum(row["count"] for row in wrong) < 3
    assert all(
        heading in run(*arguments)
        for heading in ("Exact match", "Average crossing", "Label", "Split")
    )


def test_the_breakdown_blames_wrong_heads(tmp_path):
    (tmp_path / "gold").write_text(OWLS)
    (tmp_path / "deps").write_text(
        CONLL.replace("2\tnsubj", "3\tnsubj")
        .replace("0\tROOT", "3\tdep")
        .replace("2\tdobj", "0\tROOT")
    )
    (tmp_path / "test").write_text("(S (NNS Owls) (NP (VBP hunt) (NNS mice)) (. .))")
    rows = json.loads(
        run("evaluate", tmp_path / "gold", tmp_path / "test", "--deps", tmp_path / "deps", "--json")
    )["breakdown"]
    assert [tuple(row.values()) for row in rows if row["count"]] == [(False, True, True, 2, 50.0)]


def test_formats():
    conll = CONLL.replace("mice", "<script>") * 2
    assert run("convert", "-", stdin=CONLL) == OWLS + "\n"
    assert run("convert", "-", "--format", "pretty", stdin=conll).count("<script>") == 2
    html = run("convert", "-", "--format", "html", stdin=conll)
    assert html.count("<svg") == 2 and "<script>" not in html
    svg = ElementTree.fromstring(run("convert", "-", "--format", "svg", stdin=conll))
    assert [node.text for node in svg.iter()].count("<script>") == 2


def test_json_offsets_point_into_the_input():
    text = "  The ferry\ncrosses the river.  We wait.\n\n\nIt rains.\n"
    rows = [
        json.loads(line) for line in run("parse", "-", "--format", "json", stdin=text).splitlines()
    ]
    assert [row["text"] for row in rows] == [
        "The ferry\ncrosses the river.",
        "We wait.",
        "It rains.",
    ]
    for row in rows:
        for token in row["tokens"]:
            assert text[row["offset"] :][token["start_char"] : token["end_char"]] == token["text"]
    assert rows[0]["phrases"][1] == {
        "label": "NP",
        "start": 0,
        "end": 2,
        "head": 1,
        "start_char": 0,
        "end_char": 9,
    }


def test_lines_are_sentences():
    assert len(run("parse", "-", "--lines", stdin="We wait. It rains.\nand\n").splitlines()) == 2


@pytest.mark.parametrize("line", ["A dog barks. " * 4000, "word " * 9000, "x" * 50_000], ids=len)
def test_long_paragraphs_are_cut_without_loss(line):
    pieces = list(inputs.paragraphs([line, "end"], each_line=False))
    assert max(len(piece.text) for piece in pieces) <= inputs.MAX_TEXT
    assert all(f"{line}\nend"[offset:].startswith(text) for text, offset in pieces)
    assert "".join("".join(text for text, _ in pieces).split()) == "".join(line.split()) + "end"


def test_no_break_spaces_are_spaces():
    text = "The ferry leaves at five ."
    assert run("parse", "-", stdin=text.replace(" ", "\xa0")) == run("parse", "-", stdin=text)


def test_search():
    assert (
        run("search", "NP <# NNS", "-", stdin=f"( {OWLS} )") == "(NP (NNS Owls))\n(NP (NNS mice))\n"
    )
    assert run("search", "S << NP", "-", stdin=OWLS) == OWLS + "\n"
    assert run("search", "NP-LGS", SAMPLE, "--raw") == "(NP-LGS (NNS volunteers))\n"
    assert (
        run("search", "NP > VP", "-", "--text", stdin="We saw the river.")
        == "(NP (DT the) (NN river))\n"
    )


def test_transform_counts_lifted_arcs_and_reverses():
    marked = run("transform", "-", stdin="# kept\n" + CONLL)
    assert (
        "\t1\t*nsubj\t" in marked
        and run("transform", "-", "--reverse", stdin=marked) == "# kept\n" + CONLL
    )
    crossing = CliRunner().invoke(
        app, ["transform", "-"], input=CONLL.replace("2\tdobj", "1\tdobj")
    )
    assert "Lifted 1 crossing" in crossing.stderr


def test_malformed_trees_can_be_skipped():
    result = CliRunner().invoke(app, ["deps", "-", "--skip-malformed"], input=f"(())\n{OWLS}\n")
    assert result.stdout.count("\n\n") == 1 and "Skipped 1 malformed" in result.stderr


@pytest.mark.parametrize(
    ("command", "piece"),
    [("convert", CONLL.replace("mice", "mice{}")), ("parse", "We counted {} boats.\n\n")],
)
def test_workers_keep_the_order(command, piece, tmp_path):
    (tmp_path / "f.gz").write_bytes(
        gzip.compress("".join(map(piece.format, range(2500))).encode("utf-16"))
    )
    lines = succeeded(python(*MAIN, command, tmp_path / "f.gz", "--n-process", 2)).splitlines()
    assert [int("".join(filter(str.isdigit, line))) for line in lines] == list(range(2500))


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        (["convert", "-", "--n-process", "2"], CONLL * 999 + "1\tx\n", "standard input, line 4996"),
        (["convert", "-", "--model", "nowhere"], CONLL, "nowhere"),
        (["deps", "-"], "(S (NP", "line 1"),
        (["deps", "missing.mrg"], "", "missing.mrg: No such file"),
        (["evaluate", SAMPLE / "dev.mrg", "-"], OWLS, "sentence 1: the words differ"),
        (["parse", "-", "--pipeline", "blank:en"], "Hi", "no parser"),
        (["search", "NP <+ VP", "-"], OWLS, "position 3"),
    ],
    ids=range(7),
)
def test_errors_have_no_traceback_and_leave_no_file(arguments, stdin, message, tmp_path):
    output = [] if arguments[0] == "evaluate" else ["-o", tmp_path / "out"]
    result = python(*MAIN, *arguments, *output, stdin=stdin)
    assert result.returncode == 1 and message in result.stderr and "Traceback" not in result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("interrupt", [False, True])
def test_a_closed_pipe_and_ctrl_c_end_quietly(interrupt, tmp_path):
    (tmp_path / "f").write_text(CONLL * 50_000)
    command = [sys.executable, *MAIN, "convert", tmp_path / "f", "--n-process", "2"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as process:
        assert process.stdout.readline() == OWLS + "\n"
        if interrupt:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert [line for line in process.stderr if "compiling" not in line] == []
    assert process.returncode == 130 if interrupt else process.returncode in (1, 141)


@pytest.mark.skipif(sys.platform == "win32", reason="a POSIX shell")
@pytest.mark.parametrize(
    "ending", ["/dev/stdout | cat", ">(cat) | cat", "/dev/stdout >> log && tail -n +2 log"]
)
def test_output_to_a_stream(ending, tmp_path):
    command = f"echo kept > log; '{sys.executable}' -m spacy_pad search S - -o {ending}"
    result = subprocess.run(
        ["bash", "-c", command], input=OWLS, capture_output=True, text=True, cwd=tmp_path
    )
    assert (result.stdout, result.stderr) == (OWLS + "\n", "")
