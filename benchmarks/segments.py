"""Clause segments against the discourse units that GUM's annotators marked inside its sentences."""

import common
from common import print_table

import spacy_pad
from spacy_pad.trees.scoring import percent
from spacy_pad.trees.segments import cuts


def accuracy(folder, part, found):
    lines = (folder / "gum" / f"{part}.units").read_text().splitlines()
    pairs = [
        (set(map(int, line.split())), set(own)) for line, own in zip(lines, found, strict=True)
    ]
    right = sum(len(gold & test) for gold, test in pairs)
    gold, test = (sum(map(len, side)) for side in zip(*pairs))
    return percent(right, test), percent(right, gold), percent(2 * right, gold + test)


def routes(folder, names):
    for part in ("train", "dev"):
        trees = [gold for _, gold in common.treebank(folder, "gum", part)]
        yield f"The corpus's trees, {part}", *accuracy(folder, part, map(cuts, trees))
    for name in names:
        nlp = common.whole_pipeline(name)
        docs = nlp.pipe(common.fresh_docs(nlp, trees))
        found = ([span.start for span in spacy_pad.segments(doc)[1:]] for doc in docs)
        yield f"{common.title(name)}, dev", *accuracy(folder, "dev", found)


if __name__ == "__main__":
    args = common.arguments(__doc__).parse_args()
    rows = routes(args.treebanks, [None, args.pipeline, "large"])
    print_table(("Trees", "Precision", "Recall", "F1"), rows)
