"""Fetching, checking and caching an encoder, with a tiny one."""

import hashlib
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from helpers import SAMPLE, needs_train, python, succeeded
from typer.testing import CliRunner

from spacy_pad import PadError
from spacy_pad.base.archive import read_model, write_model
from spacy_pad.base.bundled import ENCODER
from spacy_pad.cli.app import app
from spacy_pad.neural.pretrained.hub import fetch

pytestmark = needs_train
PARSE = """
import sys, spacy
nlp = spacy.blank("en")
nlp.add_pipe("sentencizer")
nlp.add_pipe("pad", config={"parser": sys.argv[1]})
print(nlp("We saw it.")._.trees[0])
"""


@pytest.fixture(scope="module")
def trained(tiny_encoder, tmp_path_factory):
    """An encoder's folder, and a model that knows it by a name on the hub."""
    encoder, model = tiny_encoder(), tmp_path_factory.mktemp("model")
    arguments = "train", SAMPLE, SAMPLE, "-o", model, "--method", "neural", "--encoder", encoder
    env = {"SPACY_PAD_CACHE": str(tmp_path_factory.mktemp("cache"))}
    CliRunner(env=env).invoke(app, list(map(str, arguments)), catch_exceptions=False)
    archive = read_model(model, lambda archive: archive)
    archive.meta["encoder"]["name"] = "someone/tiny"
    write_model(archive.to_bytes(), model)
    return encoder, model


def parse(model, **config):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("pad", config={"parser": str(model), **config})
    return nlp("We saw it.")._.trees


@pytest.fixture
def hub(trained, monkeypatch, tmp_path):
    """Stands in for the hub. Its files are spoiled for as many downloads as `bad` says."""

    def download(name, file, revision, force_download):
        shutil.copy(trained[0] / file, tmp_path / file)
        download.count += 1
        if file == "model.safetensors" and (download.bad >= 2 or download.bad > force_download):
            (tmp_path / file).write_bytes(b"other")
        return tmp_path / file

    download.count = download.bad = 0
    monkeypatch.setattr("huggingface_hub.hf_hub_download", download)
    return download


def test_it_is_fetched_once_and_a_damaged_cache_mends_itself(trained, hub, cache):
    expected = parse(trained[1])
    assert parse(trained[1]) == expected and hub.count == 2
    files = list(cache.glob("*/*"))
    for file in files:
        file.write_bytes(file.read_bytes()[:-1] + b"\1")
        assert parse(trained[1]) == expected
        file.unlink()
        assert parse(trained[1]) == expected
    assert hub.count == 2 + 4 * len(files) == 14


def test_a_wrong_checksum(trained, hub, cache, tmp_path):
    hub.bad = 2
    with pytest.raises(PadError, match="SHA-256.*setting `encoder`"):
        parse(trained[1])
    with pytest.raises(PadError, match="SHA-256.*Download it again"):
        parse(trained[1], encoder=str(tmp_path))
    assert [path for path in cache.iterdir() if path.is_dir()] == []
    hub.bad = 1
    assert parse(trained[1])[0].words() == ["We", "saw", "it", "."]


def test_a_known_revision_is_fetched_when_the_newest_has_changed(tmp_path, monkeypatch):
    def download(name, file, revision, force_download):
        path = tmp_path / (revision or "main")
        path.write_text("as it was" if revision else "changed")
        return path

    monkeypatch.setattr("huggingface_hub.hf_hub_download", download)
    expected = hashlib.sha256(b"as it was").hexdigest()
    assert fetch(ENCODER, "model.safetensors", expected).read_text() == "as it was"
    with pytest.raises(PadError, match="SHA-256"):
        fetch("someone/else", "model.safetensors", expected)


def test_no_network_then_a_folder_in_several_processes_at_once(trained, cache, tmp_path):
    offline = {"HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path / "hub")}
    assert "hf download someone/tiny" in python("-c", PARSE, trained[1], env=offline).stderr
    env = offline | {"SPACY_PAD_ENCODER": str(trained[0])}
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: python("-c", PARSE, trained[1], env=env), range(3)))
    assert len(set(map(succeeded, results))) == 1
    assert sum("preparing" in result.stderr for result in results) == 1


def test_a_cache_that_cannot_be_written(trained, cache):
    cache.touch()
    with pytest.raises(PadError, match="Set SPACY_PAD_CACHE"):
        parse(trained[1])


@pytest.mark.parametrize(
    ("config", "message"),
    [({"providers": ["Abacus"]}, "no provider 'Abacus'"), ({"threads": 0}, "at least 1"), ({"encoder": "gone"}, "gone has no tokenizer.json")],
)  # fmt: skip
def test_bad_settings(trained, cache, config, message):
    with pytest.raises(PadError, match=message):
        parse(trained[1], **config)


def test_a_missing_extra(trained, cache, monkeypatch):
    monkeypatch.setattr("spacy_pad.base.errors.find_spec", lambda name: name != "onnxruntime")
    with pytest.raises(PadError, match=r'pip install ".\[large\]"'):
        parse(trained[1])


@pytest.mark.parametrize("name", ["heads.tags.bias", "heads.arc_distance", "encoder.mix"])
def test_damaged_weights(trained, cache, tmp_path, name):
    archive = read_model(trained[1], lambda archive: archive)
    archive.blobs[name], archive.meta["shapes"][name] = bytes(6), [3]
    write_model(archive.to_bytes(), tmp_path)
    with pytest.raises(PadError, match="is damaged"):
        parse(tmp_path, encoder=str(trained[0]))
