"""From prepared corpora to a neural parser."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path

import torch

from ...converters.converter import TrainingPair
from ...neural.parser import NeuralParser, ParserConfig
from ..augmentation.sentences import derived_sentences
from ..fitting import read_settings
from ..targets import Target, count_tag_fit, list_labels, make_targets
from . import loop
from .encoder import Encoder

# Each corpus comes with the share of it that an epoch takes.
Corpora = Sequence[tuple[Sequence[TrainingPair], float]]


def fit_neural(
    corpora: Corpora,
    dev: Sequence[TrainingPair],
    encoder: str,
    config: Path | None,
    checkpoint: Path,
    language: str = "en",
) -> NeuralParser:
    """Train adapters in a pretrained encoder, and scorers on it."""
    from . import lora  # transformers is slow to import

    settings = read_settings(loop.Settings, config, "neural")
    adapters = read_settings(lora.Settings, config, "adapters")

    def make_encoder(n_tags: int) -> Encoder:
        return lora.LoraEncoder(encoder, n_tags, adapters, _device())

    weighted = _as_targets(corpora)
    weighted += _derived(weighted[0], settings)
    network = _fit(make_encoder, weighted, dev, settings, checkpoint)
    return export(network, language, weighted[0].targets)


def fit_student(
    corpora: Corpora,
    labelled: Sequence[TrainingPair],
    dev: Sequence[TrainingPair],
    pieces: str,
    config: Path | None,
    checkpoint: Path,
    language: str = "en",
    start: NeuralParser | None = None,
) -> NeuralParser:
    """Train a small parser, from the vectors of the encoder `pieces` or the parser `start`."""
    from . import recurrent

    settings = read_settings(loop.StudentSettings, config, "student")
    sizes = read_settings(recurrent.Settings, config, "lstm")
    vocabulary = recurrent.read_pieces(pieces)
    weighted = _as_targets([*corpora, (labelled, 1.0)])
    weighted += _derived(weighted[-1], settings)

    def make_encoder(n_tags: int) -> Encoder:
        return recurrent.RecurrentEncoder(*vocabulary, n_tags, sizes)

    network = _fit(make_encoder, weighted, dev, settings, checkpoint, start)
    return export(network, language, weighted[0].targets)


def _as_targets(corpora: Corpora) -> list[loop.WeightedCorpus]:
    return [loop.WeightedCorpus(make_targets(examples), share) for examples, share in corpora]


def _derived(corpus: loop.WeightedCorpus, settings: loop.Settings) -> list[loop.WeightedCorpus]:
    if not settings.reworded:
        return []
    targets = list(derived_sentences(corpus.targets, random.Random(settings.seed)))
    return [loop.WeightedCorpus(targets, settings.reworded)] if targets else []


def _device() -> torch.device:
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


def _fit(
    make_encoder: Callable[[int], Encoder],
    weighted: Sequence[loop.WeightedCorpus],
    dev: Sequence[TrainingPair],
    settings: loop.Settings,
    checkpoint: Path,
    start: NeuralParser | None = None,
) -> loop.Network:
    labels = start.labels if start else list_labels([x for targets, _ in weighted for x in targets])
    torch.set_flush_denormal(True)
    torch.manual_seed(settings.seed)
    network = loop.Network(make_encoder(len(labels.tags)), labels, settings)
    if start:
        restore(network, start)
    loop.train(network.to(_device()), weighted, make_targets(dev), settings, checkpoint)
    return network


def export(network: loop.Network, language: str, treebank: Sequence[Target] = ()) -> NeuralParser:
    """Make a parser of a network. `treebank` shows which tags fit which phrases."""
    weights = {name: tensor.cpu().half().numpy() for name, tensor in network.trained().items()}
    fit = count_tag_fit(treebank, network.labels)
    weights |= {f"fit.{name}": table.astype("f2") for name, table in fit._asdict().items()}
    return NeuralParser(network.labels, ParserConfig(language), network.encoder.describe(), weights)


def restore(network: loop.Network, parser: NeuralParser) -> None:
    """Copy a parser's weights into a network. If it has no table of given tags, that is zero."""
    for name, weights in network.trained().items():
        weights.copy_(torch.tensor(parser.weights.get(name, 0.0)))
