"""Training loops, with a progress bar and a dev score after each pass."""

import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from thinc.api import Config
from tqdm import tqdm

from ..base.errors import PadError, PadWarning, require_extra
from ..base.files import read_lines
from ..base.logistic import Logistic
from ..base.settings import make_settings
from ..converters.confidence import phrase_contexts
from ..converters.converter import Converter, TrainingPair, bracketings
from ..converters.pad import training as pad
from ..converters.pad.model import PadModel
from ..converters.pcfg import training as pcfg
from ..converters.pcfg.model import PcfgModel
from ..dependencies.parser import training as parser
from ..dependencies.parser.model import Parser
from ..dependencies.sentence import Sentence
from ..dependencies.tokens import encode
from ..trees.scoring import right_phrases

T = TypeVar("T")

SECTIONS = "pad", "pcfg", "parser", "neural", "adapters", "student", "lstm"


def read_config(config: Path | None) -> dict[str, dict[str, Any]]:
    """Read a file of settings, and check the names of its sections."""
    if not config:
        return {}
    text = "\n".join(read_lines(config))
    try:
        sections = Config().from_str(text, interpolate=False)
    except Exception as error:  # confection raises several kinds
        raise PadError(f"Cannot read the config {config}: {str(error).strip()}") from None
    if unknown := [name for name in sections if name not in SECTIONS]:
        raise PadError(
            f"{config}: unknown section [{unknown[0]}]; expected one of {', '.join(SECTIONS)}"
        )
    return dict(sections)


def read_settings(kind: type[T], config: Path | None, section: str) -> T:
    values = read_config(config).get(section, {})
    try:
        return make_settings(kind, values)
    except PadError as error:
        raise PadError(f"{config}, section [{section}]: {error}") from None


def warn_of_unused_sections(config: Path | None, *used: str) -> None:
    """Name the sections that a method does not read, unless the file has those of every method."""
    sections = read_config(config)
    unused = ", ".join(f"[{name}]" for name in sections if name not in used)
    if unused and len(sections) < len(SECTIONS):
        problem = f"this method does not read {unused}; its own section is [{used[0]}]"
        warnings.warn(f"{config}: {problem}", PadWarning, stacklevel=2)


def require_torch() -> None:
    """Check for the extra `train`, before anything is imported from `neural/`."""
    require_extra("train", "torch", "transformers", "onnxruntime", "onnx")


def run_epochs(update: Callable[[Any], Any], size: int, epochs: int, seed: int) -> Iterator[int]:
    """Call `update` on shuffled numbers of sentences, and yield each epoch's number after it."""
    rng = np.random.default_rng(seed)
    for epoch in range(1, epochs + 1):
        chunks = np.array_split(rng.permutation(size), min(size, 50))
        for chunk in tqdm(chunks, f"Epoch {epoch}", leave=False, disable=None):
            update(chunk)
        yield epoch


def fit_pad(
    train: Sequence[TrainingPair],
    dev: Sequence[TrainingPair],
    settings: pad.Settings,
    language: str,
    n_typical: int = 0,
) -> PadModel:
    """Train PAD. Its confidence learns from the first `n_typical` examples, or else from all."""
    trainer = pad.Trainer(train, settings)
    print(f"Oracle F1, the ceiling on dev: {pad.oracle(trainer.model(), dev).f1:.2f}")
    assessor = _fit_assessor(trainer, train, n_typical or len(train))
    update = partial(trainer.update, trainer.gold)
    for epoch in run_epochs(update, len(train), settings.epochs, settings.seed):
        print(f"Epoch {epoch}: dev F1 {trainer.model().evaluate(dev).f1:.2f}", flush=True)
    model = trainer.model()
    model.assessor, model.constants = assessor, model.constants._replace(language=language)
    return model


def _fit_assessor(trainer: pad.Trainer, train: Sequence[TrainingPair], n_typical: int) -> Logistic:
    """Fit the confidence on the trees that a model trained on each half gives the other half."""
    # By their text, since a sentence may be there several times, with other tokens or heads.
    halves = np.array([zlib.crc32("".join(gold.words).encode()) % 2 for _, gold in train])
    rng, contexts, answers = np.random.default_rng(trainer.settings.seed), [], []
    for half in tqdm((0, 1), "Confidence", leave=False, disable=None):
        for _ in range(min(trainer.settings.epochs, 3)):
            trainer.update(trainer.gold, rng.permutation(np.flatnonzero(halves != half)))
        unseen = [train[i] for i in np.flatnonzero(halves[:n_typical] == half).tolist()]
        sentences = [sentence for sentence, _ in unseen]
        trees = trainer.model().convert(batch := encode(sentences))
        contexts.append(phrase_contexts(batch, trees))
        for (_, gold), found in zip(unseen, bracketings(sentences, trees)):
            answers += right_phrases(gold, found)
        trainer.restart()
    size = min(2**20, 50 * len(answers))
    return Logistic.fit(np.concatenate(contexts), np.array(answers), size, 3, learn_rate=0.1)


def fit_pcfg(
    train: Sequence[TrainingPair], dev: Sequence[TrainingPair], settings: pcfg.Settings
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
    method: str,
    train: Sequence[TrainingPair],
    dev: Sequence[TrainingPair],
    config: Path | None,
    language: str = "xx",
) -> Converter:
    if method == "pad":
        return fit_pad(train, dev, read_settings(pad.Settings, config, method), language)
    if method == "pcfg":
        return fit_pcfg(train, dev, read_settings(pcfg.Settings, config, method))
    raise PadError(f"The method {method!r} cannot be trained; pad and pcfg can")
