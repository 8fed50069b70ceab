"""How well confidence ranks right phrases above wrong ones, and whether it is a probability."""

import common
import numpy as np
from common import print_table

from spacy_pad.annotations.views import whole_doc
from spacy_pad.trees.scoring import right_phrases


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
    bins = np.minimum(sure * 10, 9).astype(int)
    error = np.abs(np.bincount(bins, sure - right)).sum() / len(sure)
    figures = below.mean() / len(wrong), error, np.mean(sure >= 0.9), right[sure >= 0.9].mean()
    return [f"{figure:.3f}" for figure in figures]


def routes(folder, pipeline):
    for name in (pipeline, None, "large"):
        nlp = common.whole_pipeline(name, confidence=True)
        yield common.title(name), *quality(*judged(nlp, common.golds(folder, "masc")))


if __name__ == "__main__":
    args = common.arguments(__doc__).parse_args()
    header = "Route, on MASC", "AUC", "Calibration error", "Share at 0.9 or more", "Its precision"
    print_table(header, routes(args.treebanks, args.pipeline))
