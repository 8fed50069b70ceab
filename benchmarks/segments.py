"""Clause segments against the discourse units that GUM's annotators marked, and short segments."""

from itertools import pairwise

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


def filled(segment, max_chars):
    """Yield the starts that wrapping a segment at spaces gives, each line as full as it can be."""
    starts = [segment.start, *(token.i + 1 for token in segment[:-1] if token.whitespace_)]
    first = segment.start
    yield first
    for start, end in pairwise([*starts, segment.end]):
        if start > first and len(segment.doc[first:end].text) > max_chars:
            first = start
            yield first


def shortening(folder, max_chars=42):
    """Yield the number of added cuts, and how many follow a preposition, article or conjunction."""
    docs = list(spacy_pad.load().pipe(common.texts(folder)))
    ways = {
        "max_chars": lambda span: [s.start for s in spacy_pad.segments(span, max_chars=max_chars)],
        "Wrapping at spaces": lambda span: list(filled(span, max_chars)),
    }
    spans = [span for doc in docs for span in spacy_pad.segments(doc)]
    for name, starts in ways.items():
        ends = [span.doc[i - 1] for span in spans for i in starts(span)[1:]]
        dangling = (t.tag_ in ("IN", "TO", "CC") or t.lower_ in ("a", "an", "the") for t in ends)
        yield name, len(ends), percent(sum(dangling), len(ends))


if __name__ == "__main__":
    args = common.arguments(__doc__).parse_args()
    rows = routes(args.treebanks, [None, args.pipeline, "large"])
    print_table(("Trees", "Precision", "Recall", "F1"), rows)
    print_table(("Cut to 42 characters by", "Cuts", "% dangling"), shortening(args.treebanks))
