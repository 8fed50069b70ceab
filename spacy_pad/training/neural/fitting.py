"""From prepared corpora to a neural parser's model file."""

from collections.abc import Sequence
from pathlib import Path

import torch

from ...converters.converter import Example
from ...neural.parser import NeuralParser
from ..fitting import read_settings
from . import adapted, loop
from .targets import list_labels, make_targets


def fit_neural(
    corpora: Sequence[tuple[Sequence[Example], float]],
    dev: Sequence[Example],
    encoder: str,
    config: Path | None,
    checkpoint: Path,
) -> NeuralParser:
    """Each corpus comes with the share of it that an epoch takes."""
    settings = read_settings(loop.Settings, config, "neural")
    sources = [loop.Source(make_targets(examples), share) for examples, share in corpora]
    labels = list_labels([target for targets, _ in sources for target in targets])
    device = torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")
    torch.set_flush_denormal(True)
    torch.manual_seed(settings.seed)
    adapters = read_settings(adapted.Settings, config, "adapters")
    network = loop.Network(adapted.AdaptedEncoder(encoder, adapters, device), labels, settings)
    loop.train(network.to(device), sources, make_targets(dev), settings, checkpoint)
    return export(network)


def export(network: loop.Network) -> NeuralParser:
    weights = {name: tensor.cpu().half().numpy() for name, tensor in network.trained().items()}
    return NeuralParser(network.labels, network.encoder.describe(), weights)
