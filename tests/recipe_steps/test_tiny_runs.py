"""Run the workflow `rebuild` and every benchmark on a few sentences, so that neither can rot.

They run in this process, which saves starting spaCy each time. The benchmarks use the tiny `large`
that the workflow has trained, so nothing is downloaded.
"""

import argparse
import platform
import re
import runpy
import shlex
import shutil
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest
import spacy.cli
from helpers import PROJECT, TREEBANKS, english_pipeline, needs_train, needs_treebanks
from neural.conftest import tiny_encoder  # noqa: F401
from thinc.api import use_ops
from typer.testing import CliRunner
from weasel.util import load_project_config

from recipe import corpora, student
from spacy_pad import PadError
from spacy_pad.base import bundled
from spacy_pad.training import pseudo_labelling

pytestmark = [needs_treebanks, needs_train, pytest.mark.filterwarnings("ignore")]

BENCHMARKS = [
    path
    for path in sorted(PROJECT.glob("benchmarks/*.py"))
    if "__main__" in path.read_text("utf-8")
]
SENTENCES = 16
SHORT_TRAINING = {
    **{section: {"epochs": 1} for section in ("pad", "parser", "neural", "student")},
    "pcfg": {"rounds": 1, "split_iterations": 1, "merge_iterations": 1},
    "lstm": {"layers": 1, "width": 16, "piece_width": 8},
}
SHORT_FOLDS = {"training.max_steps": 2, "components.tok2vec.model.encode.depth": 1}


def copy_start(source, target):
    """Copy a file's first sentences."""
    separator = "\n\n" if "conll" in source.suffix else "\n"
    sentences = source.read_text("utf-8").split(separator)[:SENTENCES]
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(separator.join(sentences) + separator, "utf-8")


def make_sample(folder):
    """Lay out a project with the start of each treebank, and settings for short training."""
    assets = folder / "assets"
    for pattern in ("*/train.*", "*/dev.*"):
        for path in TREEBANKS.glob(pattern):
            copy_start(path, assets / path.relative_to(TREEBANKS))
    with (assets / "masc" / "dev.mrg").open("a") as file:  # speed.py needs a long sentence
        file.write(f"(NP {'(NP (NNS owls)) (, ,) ' * 31}(NP (NNS mice)))\n")
    for ids in TREEBANKS.glob("craft/articles/ids/*.txt"):
        article = ids.read_text().split()[0]
        for path in TREEBANKS.glob(f"craft/*/*/*/{article}.*"):
            copy_start(path, assets / path.relative_to(TREEBANKS))
        (assets / "craft/articles/ids").mkdir(parents=True, exist_ok=True)
        (assets / ids.relative_to(TREEBANKS)).write_text(article)
    for path in TREEBANKS.parent.glob("languages/*.conllu"):
        copy_start(path, folder / "languages" / path.name)
    for name in ("examples", "assets"):
        copy_start(PROJECT / "examples/text/news.txt", folder / name / "text/news.txt")
    copy_start(PROJECT / "examples/text/questions.txt", assets / "more/questions.txt")
    shutil.copy(PROJECT / "project.yml", folder)
    shutil.copytree(PROJECT / "recipe", folder / "recipe")
    for path in PROJECT.glob("recipe/*.cfg"):
        is_spacys = path.name == "folds.cfg"
        config = spacy.util.load_config(path, SHORT_FOLDS if is_spacys else {})
        config.merge({} if is_spacys else SHORT_TRAINING).to_disk(folder / "recipe" / path.name)


def run_line(line):
    _, _, module, *arguments = shlex.split(line)
    if arguments[0] == "spacy":
        app, arguments = spacy.cli.app, arguments[1:]
    else:
        app = import_module(f"{module}.__main__").app
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory, tiny_encoder):  # noqa: F811
    """The folder of a project in which `rebuild` has run."""
    folder, encoder = tmp_path_factory.mktemp("rebuilt"), str(tiny_encoder())
    make_sample(folder)
    variables = {f"vars.{name}_repo": str(folder / "unused") for name in ("masc", "craft")}
    variables |= {"vars.data": str(folder / "data"), "vars.more_text": "assets/more"}
    project = load_project_config(folder, overrides=variables)
    commands = {command["name"]: command for command in project["commands"]}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("SPACY_PAD_CACHE", str(folder / "cache"))
        patch.setattr(corpora, "FOLD_RUN", 4)
        patch.setattr("recipe.function_tags.PRETRAINED_AXES", 8)
        patch.setattr(bundled, "ENCODER", encoder)
        patch.setattr(bundled, "PIECES", encoder)
        patch.setitem(bundled.NEURAL, "large", folder / "data" / bundled.NEURAL["large"].name)
        pseudo_labelling._teacher.cache_clear()
        for command in map(commands.get, project["workflows"]["rebuild"]):
            assert [path for path in command.get("deps", []) if not Path(path).exists()] == []
            for line in command["script"]:
                with use_ops("numpy"):  # folds.cfg changes them
                    run_line(line)
            assert [path for path in command.get("outputs", []) if not Path(path).exists()] == []
        pseudo_labelling._teacher.cache_clear()
        yield folder


def test_the_recipe_makes_every_bundled_model(rebuilt):
    made, shipped = (sorted(x.name for x in data.glob("*.zip")) for data in (rebuilt / "data", bundled.FOLDER))  # fmt: skip
    assert made == shipped


def test_the_recipe_says_what_text_it_needs(tmp_path):
    with pytest.raises(PadError, match="no text in .* unlabelled English that you supply"):
        run_line(f"python -m recipe check '{tmp_path}'")
    with pytest.raises(PadError, match="no text in .*--vars.more_text"):
        run_line(f"python -m recipe check '{PROJECT / 'examples/text'}' --more-text '{tmp_path}'")


def test_only_the_later_runs_of_small_learn_from_the_second_folder(rebuilt, monkeypatch):
    monkeypatch.setattr("spacy_pad.training.neural.fitting.fit_student", lambda _, text, *rest, start: text)  # fmt: skip
    folders = rebuilt / "assets/masc", rebuilt / "assets/craft", rebuilt / "training/bundled"
    question = (rebuilt / "assets/more/questions.txt").read_text("utf-8").split("\n")[0]
    texts = [student.fit_run(run, *folders, rebuilt / "recipe", None) for run in (1, 2, 3, 4)]
    letters = ["".join(word for parse, _ in text for word in parse.words) for text in texts]
    assert [question.replace(" ", "") in own for own in letters] == [False, False, True, True]


@pytest.fixture
def common(rebuilt, monkeypatch):
    """The benchmarks' shared module, made to time each job once and to start each script once."""
    monkeypatch.syspath_prepend(PROJECT / "benchmarks")
    common = import_module("common")
    seconds, ratio, python, results = common.seconds, common.ratio, common.python, {}
    preamble = (
        "import pathlib, sys; sys.modules['torch'] = None; from spacy_pad.base import bundled\n"
        f"bundled.NEURAL['large'] = pathlib.Path({str(bundled.NEURAL['large'])!r})\n"
    )

    def python_once(code, *arguments, **caches):
        # An empty cache would take long to fill. A read-only one falls back on the user's own.
        read_only = {name: path for name, path in caches.items() if path.endswith("read-only")}
        if (key := (code, arguments[:1])) not in results:
            results[key] = python(preamble + code, *arguments, **read_only)
        return results[key]

    def seconds_once(job, repeats=1, *rest, **named):
        return seconds(job, 1, *rest, **named)

    monkeypatch.setattr(common, "python", python_once)
    monkeypatch.setattr(common, "seconds", seconds_once)
    monkeypatch.setattr(common, "ratio", lambda job, base, repeats=1: ratio(job, base, 1))
    return common


@pytest.mark.skipif(not english_pipeline(), reason="en_core_web_sm is not installed")
@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"),
    reason="they read /proc, and use AVX2",
)
@pytest.mark.parametrize("script", BENCHMARKS, ids=lambda path: path.stem)
def test_each_benchmark_prints_its_tables(script, rebuilt, common, monkeypatch, capsys):
    import torch

    values = {
        "treebanks": rebuilt / "assets",
        "languages": rebuilt / "languages",
        "work": rebuilt / "training" / "bundled",
        "pipeline": str(english_pipeline()),
        "bert": bundled.ENCODER,
        "repeats": int(bool(find_spec("fr_core_news_sm"))),
    }

    def parse_args(parser):
        return argparse.Namespace(
            **{x.dest: values.get(x.dest, x.default) for x in parser._actions}
        )

    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_args)
    with torch.enable_grad():  # large.py switches it off
        runpy.run_path(str(script), run_name="__main__")
    tables = re.findall(r"^\|---.*\n(\| .*\d.*)?", capsys.readouterr().out, re.MULTILINE)
    assert tables and all(tables)
