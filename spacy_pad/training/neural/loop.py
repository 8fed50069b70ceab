"""The training loop, for any encoder. It is seeded, and resumes from its last checkpoint."""

import hashlib
import math
import random
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import torch
from torch import nn
from tqdm import tqdm

from ...base.errors import PadError, PadWarning
from ...neural.labels import Labels
from ..augmentation.sentences import typed_casually, with_given_tags
from ..targets import Target
from .checkpoint import Checkpoint
from .encoder import Encoder
from .scorers import Scorers, Scores, summed_loss
from .tensors import IGNORED, Tensors, to_tensors


@dataclass(frozen=True)
class Settings:
    """The [neural] section of a config. docs/training.md explains each."""

    epochs: int = 4
    seed: int = 0
    batch_size: int = 500
    encoder_rate: float = 0.0008
    heads_rate: float = 0.0015
    warm_up: float = 0.02
    width: int = 192
    dropout: float = 0.1
    checkpoint_seconds: int = 120
    given_tags: float = 0.25
    reworded: float = 0.0


@dataclass(frozen=True)
class StudentSettings(Settings):
    """The [student] section: the same, for an encoder that learns from scratch."""

    epochs: int = 8
    batch_size: int = 1500
    encoder_rate: float = 0.003
    heads_rate: float = 0.003
    width: int = 128
    dropout: float = 0.0
    reworded: float = 0.3


class WeightedCorpus(NamedTuple):
    """Sentences to learn from, and the share of them that each epoch takes."""

    targets: Sequence[Target]
    share: float = 1.0


class Network(nn.Module):
    def __init__(self, encoder: Encoder, labels: Labels, settings: Settings) -> None:
        super().__init__()
        self.labels, self.encoder = labels, encoder
        # Model files know the scorers by this name.
        self.heads = Scorers(encoder.width, settings.width, labels, settings.dropout)

    def forward(self, targets: Sequence[Target]) -> tuple[Scores, Tensors]:
        gold = to_tensors(targets, self.labels, next(self.parameters()).device)
        words = self.encoder([target.sentence.words for target in targets], gold.given)
        return self.heads(words, gold.heads != IGNORED, gold.heads.clamp(min=0)), gold

    def trained(self) -> dict[str, torch.Tensor]:
        return {name: p.detach() for name, p in self.named_parameters() if p.requires_grad}


def train(
    network: Network,
    corpora: Sequence[WeightedCorpus],
    dev: Sequence[Target],
    settings: Settings,
    path: Path,
) -> None:
    epochs = list(_epochs(network.encoder, corpora, settings))
    steps = [(number, batch) for number, epoch in enumerate(epochs, 1) for batch in epoch]
    if not steps:
        raise PadError("There is nothing to learn from: no epochs, or no sentence short enough")
    rates = {network.encoder: settings.encoder_rate, network.heads: settings.heads_rate}
    groups = [{"params": [p for p in part.parameters() if p.requires_grad]} for part in rates]
    optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)
    checkpoint = Checkpoint(path, network, optimizer, run=_identity(network, corpora, settings))
    done, saved_at = checkpoint.restore(), time.monotonic()
    if done:
        print(f"Resuming after step {done:,} of {len(steps):,}", flush=True)

    bar = tqdm(steps[done:], "Training", len(steps), initial=done, leave=False, disable=None)
    for step, (epoch, batch) in enumerate(bar, done + 1):
        rising = step / max(settings.warm_up * len(steps), 1)
        for group, rate in zip(optimizer.param_groups, rates.values()):
            group["lr"] = rate * min(rising, 1 - (step - 1) / len(steps))
        torch.manual_seed(settings.seed * 2**32 + step)  # so that a resumed run is the same run
        with _autocast(network.encoder):
            loss = summed_loss(*network.train()(batch)) / settings.batch_size
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 3.0)
        optimizer.step()
        optimizer.zero_grad()

        ends_epoch = batch is epochs[epoch - 1][-1]
        if ends_epoch or time.monotonic() - saved_at >= settings.checkpoint_seconds:
            checkpoint.save(step)
            saved_at = time.monotonic()
            _say(f"Step {step:,} of {len(steps):,}: loss {loss.item():.2f}")
        if ends_epoch:
            _say(f"Epoch {epoch}: dev {_accuracy(network, dev, settings)}")


def _autocast(encoder: Encoder) -> torch.autocast:
    """bfloat16 saves a third of the time, but is slow on a CPU without instructions for it."""
    is_fast = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
    return torch.autocast("cpu", torch.bfloat16, enabled=encoder.mixed_precision and is_fast)


def _say(message: str) -> None:
    with tqdm.external_write_mode():
        print(message, flush=True)


def _identity(network: Network, corpora: Sequence[WeightedCorpus], settings: Settings) -> str:
    """Hash the data and settings, so that the checkpoint of another run is not used."""
    shapes = {name: tuple(tensor.shape) for name, tensor in network.trained().items()}
    run = network.encoder.describe(), shapes, replace(settings, checkpoint_seconds=0)
    digest = hashlib.sha256(repr(run).encode())
    for targets, share in corpora:
        for item in (share, *targets):
            digest.update(repr(item).encode())
    return digest.hexdigest()


def _epochs(
    encoder: Encoder, corpora: Sequence[WeightedCorpus], settings: Settings
) -> Iterator[list[list[Target]]]:
    """Yield each epoch's batches. Each epoch takes the next share of every corpus."""
    rng = random.Random(settings.seed)
    shuffled = [rng.sample(targets, len(targets)) for targets, _ in corpora]
    for epoch in range(settings.epochs):
        chosen = [
            typed_casually(targets[i % len(targets)], rng)
            for targets, (_, share) in zip(shuffled, corpora)
            for count in [math.ceil(share * len(targets))]
            for i in range(epoch * count, (epoch + 1) * count)
        ]
        chosen = [
            with_given_tags(target, rng.choice(chosen), rng)
            if rng.random() < settings.given_tags
            else target
            for target in chosen
        ]
        rng.shuffle(chosen)
        batches = _batches(encoder, chosen, settings.batch_size)
        yield rng.sample(batches, len(batches))


def _batches(encoder: Encoder, targets: Sequence[Target], room: int) -> list[list[Target]]:
    """Batch sentences of similar size together, so that there is little padding."""
    sizes = [encoder.size(target.sentence.words) for target in targets]
    batches: list[list[Target]] = []
    for size, i in sorted(zip(sizes, range(len(sizes)))):
        if size > encoder.max_size:
            message = f"Training leaves out sentences of over {encoder.max_size} {encoder.unit}."
            warnings.warn(message, PadWarning, stacklevel=1)
            break
        if not batches or size * (len(batches[-1]) + 1) > room:
            batches.append([])
        batches[-1].append(targets[i])
    return batches


@torch.no_grad()
def _accuracy(network: Network, dev: Sequence[Target], settings: Settings) -> str:
    """Score each word's likeliest tag, head and label, without a decoder."""
    right, words = torch.zeros(3), 0
    for batch in _batches(network.encoder, dev, settings.batch_size):
        scores, gold = network.eval()(batch)
        tags, heads = scores.tags.argmax(2) == gold.tags, scores.arcs.argmax(2) == gold.heads
        labelled = heads & (scores.relations.argmax(2) == gold.relations)
        right += torch.stack([tags, heads, labelled]).sum((1, 2)).cpu()
        words += int((gold.heads != IGNORED).sum())
    return "tags {:.2f}, heads {:.2f}, with labels {:.2f}".format(*100 * right / max(words, 1))
