"""An option or setting is obeyed, refused or warned of, and before any long step."""

import pytest
from helpers import CONLL, OWLS, PROJECT, SAMPLE, needs_train
from typer.testing import CliRunner

from spacy_pad import PadError, PadWarning
from spacy_pad.base import errors
from spacy_pad.cli.app import app
from spacy_pad.converters.pad.training import Settings
from spacy_pad.training import reader, running_text, steps
from spacy_pad.training.fitting import read_settings, warn_of_unused_sections
from spacy_pad.workflow.running import _with_bare_switch


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"t.mrg": OWLS, "t.conll": CONLL, "pda.cfg": "[pda]\n", "c.cfg": "[lstm]\nlayer = 1"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)


def train(options):
    arguments = f"train t.mrg t.mrg -o out {options}".split()
    CliRunner().invoke(app, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--encoder bert", "--encoder has no effect with --method pad"),
        ("--method neural --max-words 5", "--max-words has no effect with --method neural"),
        ("--method pcfg --text t.txt", "--text has no effect with --method pcfg"),
        ("--method distil", "needs --text"),
        ("--version 2.0", "--version has no effect without --packages"),
        ("--method parser --packages p", "--packages is for the converters"),
        ("--scheme ud --packages p", "name a parser"),
        ("--config pda.cfg", r"pda.cfg: unknown section \[pda\]"),
        pytest.param("--method distil --text t --config c.cfg", r"\[lstm\]: Unknown setting 'layer'", marks=needs_train),
    ],
)  # fmt: skip
def test_wrong_options_stop_before_the_first_step(options, message, tmp_path):
    with pytest.raises(PadError, match=message):
        train(options)
    assert not (tmp_path / "out").exists()


def test_distil_without_torch_stops_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(errors, "find_spec", lambda module: module != "torch")
    with pytest.raises(PadError, match=r"spacy-pad\[train\], as torch is not installed"):
        train("--method distil --text t.txt")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[Pad]\nepochs = 2", r"unknown section \[Pad\]"),
        ("[DEFAULT]\nepochs = 2", "Cannot read the config"),
        ("[pad]\n[pad.settings]\nepochs = 2", "Unknown setting 'settings'"),
        ("epochs = 2", "Cannot read the config"),
        ("[pad]\nepochs = 2\nepochs = 3", "Cannot read the config"),
    ],
)
def test_no_setting_is_lost(text, message, tmp_path):
    (tmp_path / "c.cfg").write_text(text)
    with pytest.raises(PadError, match=message):
        read_settings(Settings, tmp_path / "c.cfg", "pad")


@pytest.mark.filterwarnings("error")
def test_a_section_for_another_method(tmp_path):
    (tmp_path / "c.cfg").write_text("[pad]\r\nepochs = 2\r\n", "utf-8-sig")
    assert read_settings(Settings, tmp_path / "c.cfg", "pad").epochs == 2
    for config in (tmp_path / "c.cfg", PROJECT / "configs" / "default.cfg"):
        warn_of_unused_sections(config, "pad")
    with pytest.warns(PadWarning, match=r"does not read \[pad\]; its own section is \[pcfg\]"):
        warn_of_unused_sections(tmp_path / "c.cfg", "pcfg")


def test_a_second_source_of_heads(tmp_path):
    with pytest.warns(PadWarning, match="from train_conll, so training does not use scheme"):
        steps.prepare("t.mrg", "t.mrg", tmp_path, "ud", train_conll="t.conll", dev_conll="t.conll")


@pytest.mark.parametrize(("source", "is_sample"), [("t.mrg", False), (SAMPLE / "dev.mrg", True)])
def test_only_the_sample_is_called_the_sample(source, is_sample, tmp_path, capsys):
    steps.prepare(str(source), "t.mrg", tmp_path)
    steps.report({"f1": 1.0}, ("f1",), tmp_path)
    assert ("learned from the sample" in capsys.readouterr().out) == is_sample


def test_a_switch_of_the_project():
    assert _with_bare_switch(["a", "--x", "True", "b"], "--x") == ["a", "--x", "b"]
    assert _with_bare_switch(["a", "--x", "false", "b"], "--x") == ["a", "b"]
    with pytest.raises(SystemExit, match="--x is 'ture'"):
        _with_bare_switch(["--x", "ture"], "--x")


def test_the_readers_of_spacy_train(nlp):
    with pytest.raises(PadError, match="t.conll, sentence 1: the words differ"):
        list(reader.make_reader(str(SAMPLE / "dev.mrg"), "t.conll")(nlp))
    for shares in ({"crfat": 0.5}, {"craft": 2.0}):
        with pytest.raises(PadError, match="expected from 0 to 1, for one of craft"):
            running_text.make_reader({"craft": "t.conll"}, shares, augment=False)
