"""The treebanks that the bundled weights learn from, with the heads that each model needs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from spacy_pad.components.pipelines import load_pipeline
from spacy_pad.components.treebank_docs import parse, pretokenized
from spacy_pad.converters.converter import TrainingPair
from spacy_pad.dependencies.schemes import load_scheme
from spacy_pad.dependencies.sentence import Sentence
from spacy_pad.training.corpus import (
    by_conll,
    by_head_rules,
    craft_files,
    read_treebank,
)
from spacy_pad.trees.tree import Bracketing

T = TypeVar("T")

# Folds take turns in runs of this many sentences, so that few documents are in both.
FOLD_RUN = 500


def in_fold(items: Sequence[T], fold: int) -> list[T]:
    return [item for i, item in enumerate(items) if i // FOLD_RUN % 2 == fold]


def read_masc(masc: Path, part: str, scheme: str) -> list[TrainingPair]:
    return by_head_rules(read_treebank(masc / f"{part}.mrg"), load_scheme(scheme))


def read_craft(craft: Path) -> list[TrainingPair]:
    trees = [tree for path in craft_files(craft, "train") for tree in read_treebank(path)]
    return by_head_rules(trees, load_scheme("spacy"))


def with_listed_clauses(sentence: Sentence) -> Sentence:
    """Parse "A, B, and C" as spaCy's English pipelines do: A is a `ccomp` of B, not its head."""
    heads, labels = list(sentence.heads), list(sentence.labels)
    has_subject = {head for head, label in zip(heads, labels) if label.startswith("nsubj")}
    has_conjunction = {head for head, label in zip(heads, labels) if label == "cc"}
    for later, (first, label) in enumerate(zip(sentence.heads, sentence.labels)):
        if label == "conj" and {first, later} <= has_subject and first not in has_conjunction:
            heads[later], labels[later] = heads[first], labels[first]
            heads[first], labels[first] = later, "ccomp"
    return sentence._replace(heads=heads, labels=labels)


def _held_out_parses(golds: list[Bracketing], work: Path, every: int = 1) -> Iterator[TrainingPair]:
    """Parse each sentence with the pipeline that was trained on the other fold."""
    for fold in (0, 1):
        nlp = load_pipeline(str(work / f"fold{1 - fold}" / "model-last"))
        own = in_fold(golds, fold)[::every]
        yield from map(
            TrainingPair, parse(nlp, (pretokenized(nlp, gold.words) for gold in own)), own
        )


def pad_examples(masc: Path, craft: Path, work: Path) -> tuple[list[TrainingPair], int]:
    """Return gold and predicted heads in three schemes, and how many are MASC's predicted ones."""
    masc_trees, craft_trees, published = read_treebank(masc / "train.mrg"), [], []
    for trees, conll in zip(craft_files(craft, "train"), craft_files(craft, "train", conll=True)):
        craft_trees += (article := read_treebank(trees))
        published += by_conll([gold for _, gold in article], trees, conll, None, skip=True)
    spacy_, ud, collins = map(load_scheme, ("spacy", "ud", "collins"))
    predicted = list(_held_out_parses([gold for _, gold in masc_trees], work))
    train = [
        *predicted,
        *(TrainingPair(with_listed_clauses(parse), gold) for parse, gold in predicted),
        *by_head_rules(masc_trees[::2], spacy_),
        *_held_out_parses([gold for _, gold in craft_trees], work, every=6),
        *published,
        *by_head_rules(masc_trees + craft_trees[::4], ud),
        *by_head_rules(masc_trees + craft_trees[::4], collins),
    ]
    # For parsers that give only universal tags.
    train += [
        TrainingPair(s._replace(tags=s.pos), g) for s, g in by_head_rules(masc_trees[1::6], ud)
    ]
    return train, len(masc_trees)
