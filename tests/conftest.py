import shutil

import numpy as np
import pytest
import spacy
from helpers import PROJECT, sample_examples

import spacy_pad
from spacy_pad.base.archive import write_model
from spacy_pad.converters.pad.training import Settings, Trainer


@pytest.fixture(scope="session")
def nlp():
    """`pad` alone, for Docs that come with heads."""
    nlp = spacy.blank("en")
    nlp.add_pipe("pad")
    return nlp


@pytest.fixture(scope="session")
def embedded():
    return spacy_pad.load()


@pytest.fixture(scope="session")
def small_model():
    """Trained on the sample treebank's Collins heads."""
    examples = sample_examples("collins")
    trainer = Trainer(examples, Settings(hash_size=20_000, min_count=20, rule_threshold=0.00002))
    for _ in range(15):
        trainer.update(trainer.gold, np.arange(len(examples)))
    return trainer.model()


@pytest.fixture
def model_folder(small_model, tmp_path):
    write_model(small_model.to_archive().to_bytes(), tmp_path / "model")
    return tmp_path / "model"


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "a project"
    for name in ("configs", "examples"):
        shutil.copytree(PROJECT / name, folder / name)
    shutil.copy(PROJECT / "project.yml", folder)
    return folder
