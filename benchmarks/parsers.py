"""The right-branching parser against an arc-eager baseline: MASC, spacy scheme, gold tags."""

import common
import numpy as np
from arc_eager import ArcEager
from common import print_table, ratio

from spacy_pad.base import bundled
from spacy_pad.base.archive import read_model
from spacy_pad.dependencies.parser.model import Parser
from spacy_pad.dependencies.parser.training import Settings, Trainer, attachment_scores
from spacy_pad.dependencies.projectivity import one_projective_tree
from spacy_pad.dependencies.right_branching import REVERSED, mark_arcs, reverse_transform, transform
from spacy_pad.dependencies.tokens import encode
from spacy_pad.training.fitting import run_epochs


def true_words(sentences):
    """For each word, the head of the largest phrase that it begins."""
    hints = []
    for sentence in sentences:
        heads, _, kinds = mark_arcs(one_projective_tree(sentence.heads), sentence.labels)
        last = {
            head: word for word, (head, kind) in enumerate(zip(heads, kinds)) if kind == REVERSED
        }
        hints += [last.get(word, word) for word in range(len(heads))]
    return np.array(hints)


def right_branching(train, settings, *hints):
    trainer = Trainer(train, settings, *hints)
    list(run_epochs(trainer.update, len(train), settings.epochs, settings.seed))
    return trainer.model()


def accuracy(train, dev):
    settings, batch = Settings(), encode(dev)
    projective = [s._replace(heads=one_projective_tree(s.heads)) for s in train]
    baseline = ArcEager(projective, settings)
    yield "Arc-eager", *attachment_scores(dev, baseline.parse(dev)).values(), 1.0
    marked = ArcEager(list(map(transform, projective)), settings).parse(dev)
    yield (
        "Arc-eager on transformed trees",
        *attachment_scores(dev, map(reverse_transform, marked)).values(),
        "",
    )
    parser = right_branching(train, settings)
    for beam in (1, 2, 4, 8):
        speed = ratio(
            lambda: baseline.heads_and_labels(batch), lambda b=beam: parser.n_best(batch, b)
        )
        yield (
            f"Right-branching, beam {beam}",
            *attachment_scores(dev, parser.parse(dev, beam)).values(),
            speed,
        )
    told = right_branching(train, settings, true_words(train)).parse(dev, 1, true_words(dev))
    yield "Right-branching, told the true token", *attachment_scores(dev, told).values(), ""


if __name__ == "__main__":
    folder = common.arguments(__doc__).parse_args().treebanks
    train, dev = (
        [s for s, _ in common.examples(folder, "masc", "spacy", part)] for part in ("train", "dev")
    )
    print_table(("Parser", "UAS", "LAS", "Speed over arc-eager"), accuracy(train, dev))
    parses = read_model(bundled.PARSER, Parser.from_archive).parse(dev)
    print_table(("Parser", "UAS", "LAS"), [("Bundled", *attachment_scores(dev, parses).values())])
