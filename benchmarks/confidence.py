"""How well confidence ranks right phrases above wrong ones, and whether it is a probability."""

import random

import common
import numpy as np
from common import print_table

from spacy_pad.annotations.views import whole_doc
from spacy_pad.components.arrays import to_batch
from spacy_pad.converters.confidence import EvidenceWeights, evidence, phrase_contexts
from spacy_pad.converters.converter import Input, bracketings
from spacy_pad.converters.loading import load_converter
from spacy_pad.trees.scoring import right_phrases

# Weights that are fitted on biomedical text are too bold for mixed text. Tuned on MASC dev.
CAUTION = 0.75


def judged(nlp, golds):
    sure, right = [], []
    for gold, doc in zip(golds, nlp.pipe(common.fresh_docs(nlp, golds)), strict=True):
        sure += [phrase["confidence"] for phrase in doc._.brackets]
        right += right_phrases(gold, whole_doc(doc))
    return np.array(sure), np.array(right)


def quality(sure, right):
    """AUC; the mean error of calibration, in ten bins; the share over 0.9, and its precision."""
    wrong = np.sort(sure[~right])
    below = sum(np.searchsorted(wrong, sure[right], side) for side in ("left", "right")) / 2
    error = common.calibration_error(sure, right)
    figures = below.mean() / len(wrong), error, np.mean(sure >= 0.9), right[sure >= 0.9].mean()
    return [f"{figure:.3f}" for figure in figures]


def routes(folder, pipeline):
    for name in (pipeline, None, "large"):
        nlp = common.whole_pipeline(name, confidence=True)
        yield common.title(name), *quality(*judged(nlp, common.golds(folder, "masc")))


def evidence_weights(folder):
    """Fit EvidenceWeights on sentences from the fifth of CRAFT that no epoch of `large` took."""
    masc, craft = (common.treebank(folder, name, "train") for name in ("masc", "craft"))
    rng = random.Random(0)
    rng.sample(masc, len(masc))  # as training shuffles
    golds = [gold for _, gold in rng.sample(craft, len(craft))[-800:]]
    nlp, converter = common.syntax_pipeline("large"), load_converter()
    docs = to_batch(common.fresh_docs(nlp, golds))
    records = nlp.get_pipe("parser").parse_privately(docs)
    records.show_as_parsed(batch := docs.batch)
    scores = records.parser_scores(docs, records.parsers[0].phrase_labels)
    trees = converter.decode(Input(batch, scores))
    log_odds = converter.assessor.log_odds(phrase_contexts(batch, trees))
    found = evidence(log_odds, batch, trees, scores, converter.constants.unlisted_log_odds)
    right = np.concatenate(list(map(right_phrases, golds, bracketings(golds, trees))))
    weights = np.zeros(found.shape[1])
    for _ in range(10):  # Newton's method
        sure = 1 / (1 + np.exp(-found @ weights))
        weights += np.linalg.solve((found.T * sure * (1 - sure)) @ found, found.T @ (right - sure))
    return EvidenceWeights(*(CAUTION * weights).round(2).tolist())


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("--fit", action="store_true", help="print EvidenceWeights instead")
    args = parser.parse_args()
    if args.fit:
        parser.exit(message=f"{evidence_weights(args.treebanks)}\n")
    header = "Route, on MASC", "AUC", "Calibration error", "Share at 0.9 or more", "Its precision"
    print_table(header, routes(args.treebanks, args.pipeline))
