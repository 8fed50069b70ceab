"""How `small` is trained: in four runs, each of which continues from the one before.

A long run learns from labelled text. A short run then gives more weight to our own examples, to
imperatives and headlines, and to given tags. The second pair of runs adds further kinds of text,
and repeats a sample of the first kinds, which would otherwise be forgotten.
"""

from pathlib import Path
from typing import NamedTuple

from spacy_pad.base import bundled
from spacy_pad.converters.converter import TrainingPair
from spacy_pad.neural.parser import NeuralParser
from spacy_pad.training import pseudo_labelling
from spacy_pad.training.corpus import read_corpus
from spacy_pad.trees.tree import flatten, from_brackets

from .corpora import read_craft, read_masc
from .treebanks.masc_conventions import with_flat_dates

WORDS_OF_EACH_TEXT = 720_000
# The labelled corpora, as folders in the recipe's work folder.
TEXT, MORE_TEXT, EXAMPLES = "labelled", "more-labelled", "examples"


class Run(NamedTuple):
    config: str
    # How many sentences it takes from the start of each labelled corpus, or None for all.
    n_text: int | None
    n_more_text: int | None
    # How often an epoch takes each sentence.
    masc_share: float
    craft_share: float
    examples_share: float


RUNS = (
    Run("bundled.cfg", None, 0, 1.0, 0.4, 2.0),
    Run("finish.cfg", 50_000, 0, 1.0, 0.4, 12.0),
    Run("more_text.cfg", 45_000, None, 2.0, 0.4, 2.0),
    Run("finish.cfg", 25_000, 35_000, 1.0, 0.4, 12.0),
)


def label_texts(
    text: Path, more_text: Path | None, examples: Path, work: Path, processes: int
) -> None:
    pseudo_labelling.label(text, work / TEXT, "large", WORDS_OF_EACH_TEXT, processes)
    pseudo_labelling.label(examples, work / EXAMPLES, "large", 0, processes)
    if more_text:
        pseudo_labelling.label(more_text, work / MORE_TEXT, "large", WORDS_OF_EACH_TEXT, processes)


def fit_run(
    number: int, masc: Path, craft: Path, work: Path, configs: Path, start: NeuralParser | None
) -> NeuralParser:
    """Do one of `RUNS`, counted from 1. It resumes from its checkpoint in `work`."""
    from spacy_pad.training.neural.fitting import fit_student

    run = RUNS[number - 1]
    text = _read_labelled(work / TEXT, run.n_text)
    if run.n_more_text != 0 and (work / MORE_TEXT).exists():
        text += _read_labelled(work / MORE_TEXT, run.n_more_text)
    corpora = [
        (read_masc(masc, "train", "spacy"), run.masc_share),
        (read_craft(craft), run.craft_share),
        (_read_labelled(work / EXAMPLES), run.examples_share),
    ]
    dev, checkpoint = read_masc(masc, "dev", "spacy"), work / f"small-{number}.pt"
    config = configs / run.config
    return fit_student(corpora, text, dev, bundled.PIECES, config, checkpoint, start=start)


def _read_labelled(folder: Path, n: int | None = None) -> list[TrainingPair]:
    """Read the first `n` sentences. Dates become flat, as they are in the recipe's MASC."""
    return [
        TrainingPair(sentence, flatten(with_flat_dates(from_brackets(*gold))))
        if any(bracket.label == "NML" for bracket in gold.brackets)
        else TrainingPair(sentence, gold)
        for sentence, gold in read_corpus(folder, pseudo_labelling.NAME)[:n]
    ]
