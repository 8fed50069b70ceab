"""Choose PAD's feature templates by ablation, on the bundled model's training data alone.

Each round trains on the templates that are left, switches each off in turn, and drops those that
are missed least on held-out sentences.
"""

import zlib
from copy import copy
from dataclasses import replace
from pathlib import Path

import common
import numpy as np
from common import print_table

from recipe.corpora import pad_examples
from spacy_pad.converters.pad.features import TEMPLATE_NUMBERS, choose_templates
from spacy_pad.converters.pad.training import Settings, Trainer
from spacy_pad.dependencies.tokens import encode
from spacy_pad.training.fitting import read_settings
from spacy_pad.trees.alignment import transfer

DROPPED_EACH_ROUND = (6, 6, 5, 4, 3, 3, 2, 2, 2, 2, 0)


class HeldOut:
    """A quick F1, of labelled spans with their punctuation."""

    def __init__(self, examples, labels):
        self.batch = encode([sentence for sentence, _ in examples])
        rows = [
            (first, labels.index(label) if label in labels else 0, start, end)
            for (sentence, gold), first in zip(examples, self.batch.bounds)
            for label, start, end, _ in transfer(gold, sentence.words)
        ]
        self.gold = np.unique(self.keys(*np.array(rows).T))

    @staticmethod
    def keys(first, label, start, end):
        return ((first + start) * 1024 + end) * 256 + label

    def f1(self, model):
        trees = model.convert(self.batch)
        first = np.repeat(self.batch.bounds[:-1], np.diff(trees.bounds))
        found = self.keys(first, *(trees.phrases[name] for name in ("label", "start", "end")))
        at = np.minimum(np.searchsorted(self.gold, found), len(self.gold) - 1)
        return 200 * np.sum(self.gold[at] == found) / (len(found) + len(self.gold))


def with_templates(model, templates):
    model = copy(model)
    scorer = model.search.scorer._replace(templates=choose_templates(templates))
    model.search = model.search._replace(scorer=scorer)
    return model


def rounds(examples, n_predicted, settings):
    # All the predicted heads of MASC, which matter most, and a fifth of the rest.
    examples = examples[:n_predicted] + examples[n_predicted::5]
    is_held = [zlib.crc32("".join(gold.words).encode()) % 5 == 0 for _, gold in examples]
    train = [example for example, held in zip(examples, is_held) if not held]
    held = [example for example, held in zip(examples, is_held) if held]
    kept, rng = set(settings.templates), np.random.default_rng(0)
    for n_dropped in DROPPED_EACH_ROUND:
        trainer = Trainer(train, replace(settings, templates=sorted(kept)))
        for _ in range(2):
            trainer.update(trainer.gold, rng.permutation(trainer.gold.batch.size))
        model = trainer.model()
        held_out = HeldOut(held, model.labels)
        yield len(kept), held_out.f1(model), sorted(kept)
        without = {
            number: held_out.f1(with_templates(model, kept - {number}))
            for number in (kept if n_dropped else ())
        }
        kept -= set(sorted(without, key=without.get, reverse=True)[:n_dropped])


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("work", type=Path, help="the folder of the workflow `rebuild`")
    args = parser.parse_args()
    settings = read_settings(Settings, Path(__file__).parents[1] / "recipe/bundled.cfg", "pad")
    settings = replace(settings, templates=list(TEMPLATE_NUMBERS))
    data = pad_examples(args.treebanks / "masc", args.treebanks / "craft", args.work)
    print_table(("Templates", "Held-out F1", "Their names"), rounds(*data, settings))
