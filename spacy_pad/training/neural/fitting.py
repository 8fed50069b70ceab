"""From prepared corpora to a neural parser."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path

import torch

from ...converters.converter import Example
from ...neural.parser import NeuralParser, ParserConfig
from ..augmentation.sentences import derived_sentences
from ..fitting import read_settings
from ..targets import Target, count_tag_fit, list_labels, make_targets
from . import loop
from .encoder import Encoder

# Each corpus comes with the share of it that an epoch takes.
Corpora = Sequence[tuple[Sequence[Example], float]]


def fit_neural(
    corpora: Corpora,
    dev: Sequence[Example],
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

    sources = _sources(corpora)
    sources += _derived(sources[0], settings)
    network = _fit(make_encoder, sources, dev, settings, checkpoint)
    return export(network, language, sources[0].targets)


def fit_student(
    corpora: Corpora,
    labelled: Sequence[Example],
    dev: Sequence[Example],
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
    sources = _sources([*corpora, (labelled, 1.0)])
    sources += _derived(sources[-1], settings)

    def make_encoder(n_tags: int) -> Encoder:
        return recurrent.RecurrentEncoder(*vocabulary, n_tags, sizes)

    network = _fit(make_encoder, sources, dev, settings, checkpoint, start)
    return export(network, language, sources[0].targets)


def _sources(corpora: Corpora) -> list[loop.Source]:
    return [loop.Source(make_targets(examples), share) for examples, share in corpora]


def _derived(source: loop.Source, settings: loop.Settings) -> list[loop.Source]:
    if not settings.reworded:
        return []
    targets = list(derived_sentences(source.targets, random.Random(settings.seed)))
    return [loop.Source(targets, settings.reworded)] if targets else []


def _device() -> torch.device:
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


def _fit(
    make_encoder: Callable[[int], Encoder],
    sources: Sequence[loop.Source],
    dev: Sequence[Example],
    settings: loop.Settings,
    checkpoint: Path,
    start: NeuralParser | None = None,
) -> loop.Network:
    labels = start.labels if start else list_labels([x for targets, _ in sources for x in targets])
    torch.set_flush_denormal(True)
    torch.manual_seed(settings.seed)
    network = loop.Network(make_encoder(len(labels.tags)), labels, settings)
    if start:
        restore(network, start)
    loop.train(network.to(_device()), sources, make_targets(dev), settings, checkpoint)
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
