"""Train the model of function tags on the gold trees of MASC and CRAFT."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from tqdm import trange

from spacy_pad.base import bundled
from spacy_pad.base.archive import Archive
from spacy_pad.base.jit import Array
from spacy_pad.extraction.function_tags import PREDICTED
from spacy_pad.extraction.function_tags.features import (
    N_LABEL_SLOTS,
    N_LABELS,
    N_WORD_SLOTS,
    UNKNOWN_WORD,
    Features,
)
from spacy_pad.extraction.function_tags.model import FunctionTagger, Weights
from spacy_pad.training.corpus import craft_files, read_treebank
from spacy_pad.training.neural.recurrent import read_pieces
from spacy_pad.trees.function_labels import written_tags
from spacy_pad.trees.tree import Bracketing, Tree

Treebank = Iterable[tuple[Tree, Bracketing]]

WIDTH, FIRST_LAYER, SECOND_LAYER = 32, 128, 64
EPOCHS, BATCH_SIZE, LEARN_RATE, WEIGHT_DECAY = 7, 512, 4e-3, 0.15
# The shares of the first layer's units, of words, and of words' learned changes that are dropped.
DROPOUT, WORD_DROPOUT, CHANGE_DROPOUT = 0.25, 0.08, 0.5
PRETRAINED_AXES = 160
# Each epoch has all of MASC, and this share of CRAFT.
CRAFT_SHARE = 0.4
# A set of tags, or a label under a parent's label, needs this many tagged phrases in MASC.
MIN_COUNT = 5
# Where a smaller share of phrases has a tag, the network would hardly ever give one.
MIN_SHARE = 0.02


class Phrases(NamedTuple):
    rows: Array  # [phrase, word slot, the word's three rows]
    labels: Array  # [phrase, label slot]
    tags: list[tuple[str, ...]]


def _phrases(treebank: Treebank, features: Features) -> Phrases:
    rows, labels, tags = [], [], []
    for tree, gold in treebank:
        words, slots = features(gold)
        rows.append(words[slots[:, :N_WORD_SLOTS], 1:].astype(np.int32))
        labels.append(slots[:, N_WORD_SLOTS:].astype(np.int8))
        tags += [tuple(tag for tag in PREDICTED if tag in own) for own in written_tags(tree, gold)]
    return Phrases(np.concatenate(rows), np.concatenate(labels), tags)


def _candidates(phrases: Phrases) -> Array:
    """Tell for each label, parent's label and left sister's label whether tags occur there."""
    seen, tagged = np.zeros((2, N_LABELS, N_LABELS, N_LABELS))
    np.add.at(seen, contexts := tuple(phrases.labels[:, :3].T), 1)
    np.add.at(tagged, contexts, list(map(bool, phrases.tags)))
    return (tagged.sum(2, keepdims=True) >= MIN_COUNT) & (tagged + 1 > MIN_SHARE * seen)


class _Network(nn.Module):
    """`FunctionTagger`'s network. A word's row is a map of its pretrained vector, plus a change."""

    def __init__(self, pretrained: Tensor, n_outcomes: int) -> None:
        super().__init__()
        centred = pretrained - pretrained.mean(0)
        axes = centred @ torch.linalg.eigh(centred.T @ centred).eigenvectors[:, -PRETRAINED_AXES:]
        self.pretrained = nn.functional.pad(axes / axes.std(), (0, 0, UNKNOWN_WORD + 1, 0))
        self.projection = nn.Linear(PRETRAINED_AXES, WIDTH, bias=False)
        self.changes = nn.Parameter(torch.zeros(len(self.pretrained), WIDTH))
        self.word_slots = nn.Linear(N_WORD_SLOTS * WIDTH, FIRST_LAYER, bias=False)
        self.label_slots = nn.Parameter(torch.randn(N_LABEL_SLOTS * N_LABELS, FIRST_LAYER) * 0.1)
        self.second = nn.Linear(FIRST_LAYER, SECOND_LAYER)
        self.output = nn.Linear(SECOND_LAYER, n_outcomes)
        # CRAFT has its own habits, such as no CLR. This input explains them, and is not shipped.
        self.craft = nn.Parameter(torch.zeros(FIRST_LAYER))

    def forward(self, rows: Tensor, labels: Tensor, is_craft: Tensor) -> Tensor:
        is_lost = torch.rand(rows.shape[:2]) < WORD_DROPOUT
        rows[..., 2] = rows[..., 2].masked_fill(is_lost, UNKNOWN_WORD)
        used, places = rows.unique(return_inverse=True)
        is_kept = (used <= UNKNOWN_WORD) | (torch.rand(len(used)) > CHANGE_DROPOUT)
        changes = nn.functional.embedding(used, self.changes) * is_kept[:, None]
        vectors = self.projection(self.pretrained[used]) + changes
        words = nn.functional.embedding_bag(places.flatten(0, 1), vectors, mode="sum")
        labels = labels + torch.arange(N_LABEL_SLOTS) * N_LABELS
        first = nn.functional.embedding_bag(labels, self.label_slots, mode="sum")
        first = first + self.word_slots(words.view(len(rows), -1)) + is_craft[:, None] * self.craft
        return self.output(self.second(nn.functional.dropout(first.relu(), DROPOUT)).relu())

    @torch.no_grad()
    def weights(self) -> Weights:
        second, output = (torch.cat([x.weight.T, x.bias[None]]) for x in (self.second, self.output))
        vectors = self.projection(self.pretrained) + self.changes
        vectors[UNKNOWN_WORD + 1 :] -= CHANGE_DROPOUT * self.changes[UNKNOWN_WORD + 1 :]
        matrices = vectors, self.word_slots.weight.T, self.label_slots, second, output
        return Weights._make(matrix.detach().contiguous().numpy() for matrix in matrices)


def fit_tagger(
    masc: Treebank, craft: Treebank, words: list[str], vectors: Tensor, epochs: int = EPOCHS
) -> Archive:
    """Train on two treebanks, with the first one's conventions. `vectors` is [word, any width]."""
    features = Features(words)
    main, other = _phrases(masc, features), _phrases(craft, features)
    counts = Counter(filter(None, main.tags))
    outcomes = [(), *sorted(tags for tags in counts if counts[tags] >= MIN_COUNT)]
    is_candidate = _candidates(main)

    numbers = {tags: i for i, tags in enumerate(outcomes)}
    answers = torch.tensor([numbers.get(tags, -1) for tags in main.tags + other.tags])
    rows = torch.from_numpy(np.concatenate([main.rows, other.rows]))
    labels = torch.from_numpy(np.concatenate([main.labels, other.labels])).long()
    is_craft = torch.arange(len(answers)) >= len(main.tags)
    is_used = (answers >= 0) & torch.from_numpy(is_candidate)[tuple(labels[:, :3].T)]
    always, sometimes = (torch.where(is_used & part)[0] for part in (~is_craft, is_craft))
    n_sampled = int(CRAFT_SHARE * len(sometimes))

    torch.manual_seed(0)
    network = _Network(vectors.float(), len(outcomes))
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    n_steps = epochs * -(-(len(always) + n_sampled) // BATCH_SIZE)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, LEARN_RATE, n_steps, pct_start=0.1)
    for _ in trange(epochs, desc="Function tags", disable=None):
        chosen = torch.cat([always, sometimes[torch.randperm(len(sometimes))[:n_sampled]]])
        for batch in chosen[torch.randperm(len(chosen))].split(BATCH_SIZE):
            scores = network(rows[batch], labels[batch], is_craft[batch])
            optimizer.zero_grad()
            nn.functional.cross_entropy(scores, answers[batch]).backward()
            optimizer.step()
            schedule.step()
    return FunctionTagger(features, outcomes, is_candidate, network.weights()).to_archive()


def fit_function_tags(masc: Path, craft: Path) -> Archive:
    """Train the bundled model on the folders of MASC and CRAFT."""
    pieces, vectors = read_pieces(bundled.PIECES)
    whole = [i for i, piece in enumerate(pieces) if i and piece.isascii() and piece[:2] != "##"]
    articles = (tree for path in craft_files(craft, "train") for tree in read_treebank(path))
    words = [pieces[i] for i in whole]
    return fit_tagger(read_treebank(masc / "train.mrg"), articles, words, vectors[whole])
