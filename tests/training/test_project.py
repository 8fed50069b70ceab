import json
import shutil
import zipfile
from inspect import signature

import pytest
import spacy
import srsly
from helpers import PROJECT, SAMPLE, python, succeeded

from spacy_pad import PadError, read_conll
from spacy_pad.cli.train import train
from spacy_pad.components.treebank_docs import needs_spaces
from spacy_pad.converters.loading import load_converter
from spacy_pad.converters.pad import training as pad
from spacy_pad.converters.pcfg import training as pcfg
from spacy_pad.dependencies.parser import training as parser
from spacy_pad.training.corpus import by_conll, by_parser
from spacy_pad.training.fitting import read_settings
from spacy_pad.training.workflows import WORKFLOWS
from spacy_pad.trees.tree import Bracket, Bracketing


def run(project, name, **variables):
    overrides = []
    for key, value in variables.items():  # with forward slashes, as docs/training.md says
        overrides += f"--vars.{key}", value if isinstance(value, str) else value.as_posix()
    return succeeded(python("-m", "spacy", "project", "run", name, ".", *overrides, cwd=project))


def metrics(folder):
    return json.loads((folder / "metrics.json").read_text())


def test_training_is_repeatable_and_the_package_loads(project, tmp_path):
    printed = run(project, "train")
    assert "Epoch 6: dev F1" in printed and "spacy project run train-masc" in printed[-200:]
    assert metrics(project / "training")["per_label"]["NP"]["f1"] > 80
    run(project, "train", output=project / "second run")
    model = (project / "training" / "model.zip").read_bytes()
    assert (project / "second run" / "model.zip").read_bytes() == model

    run(project, "package", version='"1.10"')
    (wheel,) = (project / "packages").rglob("*-1.10-*.whl")
    metadata = zipfile.ZipFile(wheel).read("en_pad_pipeline-1.10.dist-info/METADATA").decode()
    assert "Requires-Dist: spacy-pad" in metadata.replace("_", "-")
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    code = "import spacy; nlp = spacy.load('en_pad_pipeline'); print(nlp('We saw it.')._.trees[0], len(nlp.get_pipe('pad').to_bytes()))"
    printed = succeeded(python("-c", code, env={"PYTHONPATH": str(tmp_path / "site")}))
    assert printed == f"(S (NP (PRP We)) (VP (VBD saw) (NP (PRP it))) (. .)) {len(model)}\n"


def test_adapting_to_a_parser_then_spacy_train(project, default_folder):
    run(project, "train", parser=default_folder)
    scores = metrics(project / "training")
    assert 70 < scores["f1"] <= scores["oracle_f1"]
    arguments = "configs/spacy_train.cfg", "-o", "out", "--paths.parser", default_folder
    succeeded(
        python("-m", "spacy", "train", *arguments, "--training.eval_frequency", 2, cwd=project)
    )
    nlp = spacy.load(project / "out" / "model-best")
    assert nlp.meta["performance"]["pad_f"] > 0.7
    assert nlp.get_pipe("pad").loaded.labels == load_converter(model=project / "training").labels


def test_pcfg_and_the_parser(project):
    run(project, "train", method="pcfg", scheme="collins")
    assert load_converter("pcfg", project / "training").refined.states.max() > 1
    assert metrics(project / "training")["f1"] > 70
    run(project, "train-parser", output="parser")
    assert metrics(project / "parser")["las"] > 60
    nlp = spacy.blank("en")
    assert (
        len(nlp.add_pipe("pad_parser", config={"model": str(project / "parser")}).loaded.actions)
        < 64
    )


def test_chinese(project):
    trees = "<S ID=1>\n( (IP (NP-SBJ (PN 我)) (VP (VV 喝) (NP-OBJ (NN 茶))) (PU 。)) )\n</S>\n"
    (project / "zh.fid").write_text(trees * 3, encoding="gb18030")
    run(
        project,
        "train",
        train="zh.fid",
        dev="zh.fid",
        scheme="chinese",
        config="configs/chinese.cfg",
        encoding="gb18030",
    )
    assert metrics(project / "training")["f1"] == 100


def test_a_parallel_file_must_match_its_trees(tmp_path):
    (tmp_path / "f").write_text("1\ta\t_\t_\tN\t_\t0\t_\t_\t_\n\n1\tc\t_\t_\tN\t_\t0\t_\t_\t_\n")
    golds = [Bracketing([word], ["N"], []) for word in "ab"]
    with pytest.raises(PadError, match="sentence 2: the words differ"):
        by_conll(golds, SAMPLE, tmp_path / "f", None, skip=False)
    with pytest.raises(PadError, match="ends after 1 sentence"):
        by_conll(golds[:1], SAMPLE, tmp_path / "f", None, skip=False)
    with pytest.warns(match="skipped 1"):
        assert len(by_conll(golds, SAMPLE, tmp_path / "f", None, skip=True)) == 1


def test_a_parser_is_trained_on_its_own_tokens_too(default):
    gold = Bracketing(["well-fed", "-LRB-"], ["JJ", "-LRB-"], [Bracket("ADJP", 0, 2)])
    found = [
        sentence.words
        for sentence, _ in by_parser([gold._replace(words=["a", "b"])] * 3 + [gold], default, True)
    ]
    assert found[3:] == [["well-fed", "("], ["well", "-", "fed", "("]]
    assert not needs_spaces(spacy.blank("zh"), [["我", "喝", "茶"]])


def test_the_default_config_lists_the_defaults(tmp_path):
    config = PROJECT / "configs" / "default.cfg"
    for section, module in (("pad", pad), ("pcfg", pcfg), ("parser", parser)):
        assert spacy.util.load_config(config)[section] == json.loads(
            json.dumps(vars(module.Settings()))
        )
    (tmp_path / "c.cfg").write_text("[pad]\nepoch = 3\n")
    with pytest.raises(PadError, match="Unknown setting 'epoch'"):
        read_settings(pad.Settings, tmp_path / "c.cfg", "pad")


def test_the_command_trains_what_the_workflow_does(project, tmp_path):
    run(project, "train", scheme="ud")
    arguments = SAMPLE / "train.mrg", SAMPLE / "dev.mrg", "-o", "out", "--scheme", "ud"
    succeeded(python("-m", "spacy_pad", "train", *arguments, cwd=tmp_path))
    for name in ("model.zip", "metrics.json"):
        assert (tmp_path / "out" / name).read_bytes() == (project / "training" / name).read_bytes()


def test_the_command_and_the_project_have_the_same_steps_and_defaults():
    project = srsly.read_yaml(PROJECT / "project.yml")
    names = {"parser": "train-parser", "neural": "train-neural", "distil": "distil"}
    for method, steps in WORKFLOWS.items():
        commands = [step.__name__.replace("_", "-") for step in steps]
        assert project["workflows"][names.get(method, "train")] == commands
    for name, option in signature(train).parameters.items():
        assert option.default in (project["vars"][name], None, option.empty)


def test_commands_as_windows_splits_them(project):
    code = """
import spacy.cli, weasel.util.commands as commands
commands.is_windows = True
assert commands.split_command('a "b c" ""') == ["a", '"b c"', '""']
spacy.cli.setup_cli()
"""
    arguments = "project", "run", "train", ".", "--vars.output", "my output"
    succeeded(python("-c", code, *arguments, cwd=project))
    assert metrics(project / "my output")["per_label"]["NP"]["f1"] > 80
    config = "-m", "spacy_pad.workflow", "spacy", "init", "config", '"my config.cfg"'
    succeeded(python(*config, cwd=project))
    assert (project / "my config.cfg").is_file()


def test_the_recipe_runs_from_the_project(project):
    shutil.copytree(PROJECT / "recipe", project / "recipe")
    craft = project / "craft"
    for folder in ("articles/ids", "structural-annotation/treebank/penn"):
        (craft / folder).mkdir(parents=True)
    (craft / "articles/ids/craft-ids-train.txt").write_text("1")
    shutil.copy(SAMPLE / "dev.mrg", craft / "structural-annotation/treebank/penn/1.tree")
    run(project, "rebuild-corpus", masc=SAMPLE, craft=craft, work="work")
    assert len(list(read_conll(project / "work" / "masc.conllu"))) == 32
    config = spacy.util.load_config(project / "recipe" / "folds.cfg", {"paths.work": (project / "work").as_posix()}, True)  # fmt: skip
    read = spacy.registry.resolve({"dev": config["corpora"]["dev"]})["dev"]
    assert sum(len(list(example.reference.sents)) for example in read(spacy.blank("en"))) == 8
