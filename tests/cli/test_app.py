import csv
import gzip
import json
import re
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from helpers import CONLL, OWLS, SAMPLE, python, succeeded, tree
from typer.testing import CliRunner

import spacy_pad
from spacy_pad.cli import inputs
from spacy_pad.cli.app import app
from spacy_pad.cli.formats import Format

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


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_json_offsets_point_into_the_input(end):
    text = "  The ferry\ncrosses the river.  We wait.\n\n\nIt rains.\n".replace("\n", end)
    rows = [
        json.loads(line)
        for line in run("parse", "-", "--format", "json", stdin=text.encode()).splitlines()
    ]
    assert [row["text"] for row in rows] == [
        f"The ferry{end}crosses the river.",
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
    pieces = list(inputs.paragraphs([line + "\n", "end"], each_line=False))
    assert max(len(piece.text) for piece in pieces) <= inputs.MAX_TEXT
    assert all(f"{line}\nend"[offset:].startswith(text) for text, offset, *_ in pieces)
    assert "".join("".join(text for text, *_ in pieces).split()) == "".join(line.split()) + "end"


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
        (["search", "NP <+ VP", "-"], OWLS, "position 6"),
        (["search", "NP", "-"], "Owls hunt.", "pass --text"),
    ],
    ids=range(8),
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
    assert process.returncode == (130 if interrupt else 141)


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


def test_a_blank_line_keeps_its_row():
    rows = run("parse", "-", "--lines", stdin="We left.\n\n \nIt rained.\n").splitlines()
    assert [row[:3] for row in rows] == ["(S ", "(X)", "(X)", "(S "]
    for form in Format:
        assert run("parse", "-", "--lines", "--format", form.value, stdin="\n")


def test_given_tokens_are_kept():
    line = "The well-known author cannot come ."
    assert tree(run("parse", "-", "--lines", "--tokens", stdin=line)).words() == line.split()


def test_json_has_segments_and_confidence():
    text = "When the bell rang, the pupils left."
    row = json.loads(run("parse", "-", "--format", "json", "--confidence", stdin=text))
    assert [text[s["start_char"] : s["end_char"]] for s in row["segments"]] == [
        "When the bell rang,",
        "the pupils left.",
    ]
    converted = json.loads(run("convert", "-", "--format", "json", "--confidence", stdin=CONLL))
    assert all(0.3 < phrase["confidence"] < 1 for phrase in row["phrases"] + converted["phrases"])
    assert "confidence" not in run("convert", "-", "--format", "json", stdin=CONLL)


def test_search_says_where_and_what(tmp_path):
    (file := tmp_path / "f.mrg").write_text(f"(X (N a))\n\n(ROOT\n{OWLS})\n")
    printed = run("search", "VP < NP=object > (S > ROOT)", file, "--where", "--captures")
    assert printed == f"{file}:3:(VP (VBP hunt) (NP (NNS mice)))\tobject=(NP (NNS mice))\n"
    text = b"We left.\r\n\r\nIt rained.\r\nShe has lost the map."
    assert json.loads(
        run("search", "VP <# (VBZ < __=verb) > S", "-", "--text", "--json", stdin=text)
    ) == {
        "file": "standard input",
        "line": 4,
        "match": "(VP (VBZ has) (VP (VBN lost) (NP (DT the) (NN map))))",
        "captures": {"verb": "has"},
        "words": ["She", "has", "lost", "the", "map", "."],
        "start": 1,
        "end": 5,
    }
    assert run("search", "VP <# VBZ", "-", "--text", "--scheme", "spacy", stdin=text) == ""


def test_measure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["a, b.mrg", "=1+1.mrg", "007", "empty.mrg"]
    for name, text in zip(names, [OWLS * 2, OWLS, OWLS, ""]):
        (tmp_path / name).write_text(text)
    rows = list(csv.DictReader(run("measure", *names).splitlines()))
    assert [row["file"] for row in rows] == ["a, b.mrg", "./=1+1.mrg", "./007", "empty.mrg"]
    assert [(row["W"], row["MLT"]) for row in rows[::3]] == [("6", "3.0"), ("0", "")]
    (row,) = csv.DictReader(
        run("measure", "-", "--text", stdin="We left when it rained.").splitlines()
    )
    assert (len(row), row["C"], row["DC/C"]) == (26, "2", "0.5")


def test_universal_dependencies_have_ids_and_text():
    rows = run("deps", "-", "--scheme", "ud", stdin=OWLS + "(NP (CD 1\\/2) (NN cup))").splitlines()
    assert rows[7:10] == [
        "# sent_id = 2",
        "# text = 1/2 cup",
        "1\t1/2\t_\tNUM\tCD\t_\t2\tnummod\t_\t_",
    ]


@pytest.mark.parametrize(
    ("words", "is_english"),
    [("El gato duerme", False), ("Con mèo ngủ", False), ("The cat sleeps", True)],
)
def test_convert_takes_the_universal_rules_for_other_languages(words, is_english, recwarn):
    columns = zip(words.split(), ["DET", "NOUN", "VERB"], [2, 3, 0], ["det", "nsubj", "root"])
    conll = "".join(
        f"{i}\t{w}\t_\t{p}\t_\t_\t{h}\t{d}\t_\t_\n" for i, (w, p, h, d) in enumerate(columns, 1)
    )
    assert run(
        "convert", "-", stdin=conll
    ) == "(S (NP (DET {}) (NOUN {})) (VP (VERB {})))\n".format(*words.split())
    assert sum("universal rules" in str(warning.message) for warning in recwarn) == (not is_english)


def test_an_option_keeps_a_pipelines_own_model(tmp_path):
    spacy_pad.load(method="flat").to_disk(tmp_path)
    printed = run("parse", "-", "--pipeline", tmp_path, "--n-best", 2, stdin="We saw it.")
    assert printed == "(VP (PRP We) (VBD saw) (PRP it) (. .))\n"


def test_json_has_the_alternatives():
    found = json.loads(
        run("parse", "-", "--n-best", 3, "--format", "json", stdin="Owls hunt mice.")
    )
    assert [other["tree"] == OWLS for other in found["alternatives"]] == [True, False, False]
    assert sum(other["probability"] for other in found["alternatives"]) == pytest.approx(
        1, abs=1e-3
    )


@pytest.mark.parametrize(
    ("text", "warnings"),
    [("Le chat dort sur le canapé.\n\nIl est là.", 1), ("Кошка спит.", 1), ("Owls hunt mice.", 0), ("La Paz, Bolivia", 0)],
)  # fmt: skip
def test_parse_warns_once_of_another_language(text, warnings, recwarn):
    run("parse", "-", stdin=text)
    assert sum("does not look English" in str(found.message) for found in recwarn) == warnings


@pytest.mark.parametrize("option", [("--threads", 2), ("--provider", "Abacus"), ("--encoder", "a")])
def test_the_encoders_options_reach_the_parser(option):
    with pytest.raises(spacy_pad.PadError, match=f"setting {option[0][2:]}"):
        run("parse", "-", *option, stdin="Hi")


@pytest.mark.parametrize(
    ("fault", "status", "message"), [("write", 141, ""), ("flush", 141, ""), ("read", 1, "error")]
)
def test_a_closed_pipe_as_windows_reports_it(fault, status, message):
    code = f"""
import errno, io, sys
from spacy_pad.cli.app import main

class Stream(io.StringIO):
    has_failed = False
    def fileno(self):
        return 1
    def {fault}(self, *_):
        if not self.has_failed:
            self.has_failed = True
            raise OSError(errno.EINVAL, "Invalid argument")

sys.stdout = Stream()
if {fault == "read"}:
    sys.modules["spacy_pad.cli.app"].read_trees = lambda *_, **__: sys.stdout.read()
main()
"""
    result = python("-c", code, "deps", SAMPLE / "dev.mrg")
    assert (result.returncode, result.stderr[:5]) == (status, message)


def test_evalb_obeys_the_other_options(tmp_path):
    gold, test, deps = (tmp_path / name for name in ("gold", "test", "deps"))
    gold.write_text(OWLS)
    test.write_text(OWLS.replace("(NP (NNS mice))", "(ADVP (NNS mice))"))
    deps.write_text(CONLL)

    def scores(*options):
        return json.loads(run("evaluate", gold, test, "--json", *options))

    evalb = "--evalb", "collins"
    assert scores(*evalb, "--unlabelled")["f1"] == 100
    assert scores(*evalb, "--splice", "NP, ADVP,NNS")["per_label"].keys() == {"S", "VP"}
    assert scores(*evalb)["f1"] == 75
    breakdown = scores("--deps", deps)["breakdown"]
    assert scores(*evalb, "--deps", deps) == scores(*evalb) | {"breakdown": breakdown}


@pytest.mark.parametrize(
    ("arguments", "option"),
    [
        (["evaluate", SAMPLE / "dev.mrg", SAMPLE / "dev.mrg", "--scheme", "ud"], "--scheme"),
        (["search", "NP", "-", "--scheme", "ud"], "--scheme"),
        (["search", "NP", "-", "--captures"], "--captures"),
        (["search", "NP", "-", "--text", "--raw"], "--raw"),
        (["measure", "-", "--text", "--skip-malformed"], "--skip-malformed"),
    ],
)
def test_an_option_without_effect_warns(arguments, option):
    with pytest.warns(spacy_pad.PadWarning, match=f"{option} has no effect"):
        assert run(*arguments, stdin=OWLS)


TAGGED_OWLS = OWLS.replace("NP", "NP-SBJ", 1)


@pytest.mark.parametrize(("command", "stdin"), [("parse", "Owls hunt mice."), ("convert", CONLL)])
def test_function_tags(command, stdin):
    assert run(command, "-", "--function-tags", stdin=stdin) == TAGGED_OWLS + "\n"
    for form in Format:
        assert "NP-SBJ" in run(command, "-", "--function-tags", "--format", form.value, stdin=stdin)


def test_function_tags_change_only_the_labels_in_json():
    arguments = "parse", "-", "--format", "json", "--n-best", 2, "--lines"
    text = "When the bell rang, the pupils left.\n\n"
    tagged = run(*arguments, "--function-tags", stdin=text)
    assert re.sub("(-[A-Z]{3})+", "", tagged) == run(*arguments, stdin=text)
    assert "SBJ" in json.loads(tagged.splitlines()[0])["alternatives"][1]["tree"]


def test_function_tags_are_not_given_to_other_languages():
    conll = "1\tКошка\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\tспит\t_\tVERB\t_\t_\t0\troot\t_\t_\n"
    with pytest.warns(spacy_pad.PadWarning, match="only for English"):
        printed = run("convert", "-", "--method", "rules", "--function-tags", stdin=conll)
    assert printed == run("convert", "-", "--method", "rules", stdin=conll)


@pytest.mark.filterwarnings("error")
def test_search_for_function_tags():
    subject = "(NP-SBJ (NNS Owls))\n"
    assert run("search", "NP-SBJ < NNS", "-", stdin=OWLS) == subject
    assert run("search", "NP-SBJ < NNS", "-", "--raw", stdin=OWLS) == subject
    assert run("search", "/-SBJ/", "-", "--text", stdin="Owls hunt mice.") == subject

    # The first tree has no tags, and gets none, since its file has.
    treebank = f"""{OWLS}
        ( (S (NP-SBJ-1 (NP (NNS Owls))) (VP (VBP hunt) (NP (-NONE- *-1))
             (PP-TMP-CLR (IN at) (NP (NN night))) (NP-OB1 (NNS mice)))) )"""
    assert run("search", "NP-SBJ", "-", stdin=treebank) == subject
    assert run("search", "NP-SBJ", "-", "--raw", stdin=treebank) == ""
    assert run("search", "NP-OB1", "-", stdin=treebank) == "(NP-OB1 (NNS mice))\n"
    assert run("search", "NP > PP-TMP", "-", stdin=treebank) == "(NP (NN night))\n"
    assert run("search", "NP !> /-TMP/", "-", stdin=treebank).count("\n") == 4
    assert run("search", "NP > S", "-", stdin=treebank) == "(NP (NNS Owls))\n" * 2


def test_segments_of_a_limited_length(default):
    text = "Heavy rain from the western  hills flooded\nthe main street of the town."
    row = json.loads(run("parse", "-", "--format", "json", "--max-chars", 30, stdin=text))
    found = [text[s["start_char"] : s["end_char"]] for s in row["segments"]]
    assert found == [s.text.strip() for s in spacy_pad.segments(default(text), max_chars=30)]
    assert len(found) > 2
    with pytest.raises(spacy_pad.PadError, match="--max-chars shows only in --format json"):
        run("parse", "-", "--max-chars", 30, stdin=text)
