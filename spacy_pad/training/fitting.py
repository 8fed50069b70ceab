"""Training loops, with a progress bar and a dev score after each pass."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from spacy.util import load_config
from tqdm import tqdm

from ..base.errors import PadError
from ..base.settings import make_settings
from ..converters.converter import Converter, Example
from ..converters.pad import training as pad
from ..converters.pad.model import PadModel
from ..converters.pcfg import training as pcfg
from ..converters.pcfg.model import PcfgModel
from ..dependencies.parser import training as parser
from ..dependencies.parser.model import Parser
from ..dependencies.sentence import Sentence

T = TypeVar("T")


def read_settings(kind: type[T], config: Path | None, section: str) -> T:
    try:
        values = load_config(config).get(section, {}) if config else {}
    except Exception as error:  # confection raises several kinds
        raise PadError(f"Cannot read the config {config}: {str(error).strip()}") from None
    return make_settings(kind, values)


def run_epochs(update: Callable[[Any], Any], size: int, epochs: int, seed: int) -> Iterator[int]:
    """Call `update` on shuffled numbers of sentences, and yield each epoch's number after it."""
    rng = np.random.default_rng(seed)
    for epoch in range(1, epochs + 1):
        chunks = np.array_split(rng.permutation(size), min(size, 50))
        for chunk in tqdm(chunks, f"Epoch {epoch}", leave=False, disable=None):
            update(chunk)
        yield epoch


def fit_pad(train: Sequence[Example], dev: Sequence[Example], settings: pad.Settings) -> PadModel:
    trainer = pad.Trainer(train, settings)
    print(f"Oracle F1, the ceiling on dev: {pad.oracle(trainer.model(), dev).f1:.2f}")
    for epoch in run_epochs(
        lambda order: trainer.update(trainer.gold, order),
        len(train),
        settings.epochs,
        settings.seed,
    ):
        print(f"Epoch {epoch}: dev F1 {trainer.model().evaluate(dev).f1:.2f}", flush=True)
    return trainer.model()


def fit_pcfg(
    train: Sequence[Example], dev: Sequence[Example], settings: pcfg.Settings
) -> PcfgModel:
    trainer = pcfg.Trainer(train, settings)
    print(f"Treebank grammar: dev F1 {trainer.model().evaluate(dev).f1:.2f}", flush=True)
    for number in range(1, settings.rounds + 1):
        total = settings.split_iterations + settings.merge_iterations
        for _ in tqdm(trainer.refine(), f"Round {number}", total, leave=False, disable=None):
            pass
        print(f"Round {number}: dev F1 {trainer.model().evaluate(dev).f1:.2f}", flush=True)
    return trainer.model()


def fit_parser(
    train: Sequence[Sentence], dev: Sequence[Sentence], settings: parser.Settings
) -> Parser:
    trainer = parser.Trainer(train, settings)
    for epoch in run_epochs(trainer.update, len(train), settings.epochs, settings.seed):
        scores = parser.attachment_scores(dev, trainer.model().parse(dev))
        print(f"Epoch {epoch}: dev UAS {scores['uas']:.2f}, LAS {scores['las']:.2f}", flush=True)
    return trainer.model()


def fit_converter(
    method: str, train: Sequence[Example], dev: Sequence[Example], config: Path | None
) -> Converter:
    if method == "pad":
        return fit_pad(train, dev, read_settings(pad.Settings, config, method))
    if method == "pcfg":
        return fit_pcfg(train, dev, read_settings(pcfg.Settings, config, method))
    raise PadError(f"The method {method!r} cannot be trained; pad and pcfg can")
