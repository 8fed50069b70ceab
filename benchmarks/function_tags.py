"""The accuracy and speed of function tags, on the dev sets."""

from collections import Counter, defaultdict
from itertools import accumulate

import common
from common import fresh_docs, golds, print_table, ratio, texts, treebank

import spacy_pad
from spacy_pad.annotations.views import whole_doc
from spacy_pad.extraction.function_tags import PREDICTED, function_tags
from spacy_pad.trees.function_labels import written_tags
from spacy_pad.trees.scoring import PENN_PUNCTUATION, percent
from spacy_pad.trees.tree import Bracket, Bracketing

GROUPS = {
    "Grammatical": ("SBJ", "PRD", "LGS", "DTV", "VOC", "TPC"),
    "Adverbial": ("TMP", "LOC", "DIR", "MNR", "PRP", "EXT", "ADV", "NOM", "BNF"),
}


def by_phrase(tree, tags, edges):
    found = defaultdict(set)
    for (label, start, end, _), own in zip(tree.brackets, tags, strict=True):
        if edges[start] < edges[end]:
            found[label, edges[start], edges[end]].update(own)
    return found


def scorer(gold_trees, test_trees):
    """Return a function from some tags to their F1, on the phrases that both trees have."""
    right, total = Counter(), Counter()
    for (written, gold), test in zip(gold_trees, test_trees, strict=True):
        edges = [0, *accumulate(tag not in PENN_PUNCTUATION for tag in gold.tags)]
        wanted = by_phrase(gold, written_tags(written, gold), edges)
        given = by_phrase(test, function_tags(test), edges)
        for phrase in wanted.keys() & given.keys():
            right.update(wanted[phrase] & given[phrase])
            total.update([*wanted[phrase], *given[phrase]])
    return lambda tags: percent(2 * sum(right[x] for x in tags), sum(total[x] for x in tags))


def accuracy(folder, nlp):
    parsed = map(whole_doc, nlp.pipe(fresh_docs(nlp, golds(folder, "masc"))))
    scorers = {
        "MASC, after `load()`": scorer(treebank(folder, "masc"), parsed),
        "MASC, gold trees": scorer(treebank(folder, "masc"), golds(folder, "masc")),
        "CRAFT, gold trees": scorer(treebank(folder, "craft"), golds(folder, "craft")),
    }
    rows = GROUPS | {tag: [tag] for tag in PREDICTED}
    print_table(
        ("F1", *scorers),
        ((name, *(f1(tags) for f1 in scorers.values())) for name, tags in rows.items()),
    )


def listing(n):
    items = [Bracket("NP", i, i + 1) for i in range(1, n + 1)]
    return Bracketing(["Bring", *["rope"] * n], [""] * (n + 1), [Bracket("VP", 0, n + 1), *items])


def speed(folder, nlp):
    sentences = texts(folder)
    docs, short, long = list(nlp.pipe(sentences)), listing(2_000), listing(20_000)

    def finding(label):
        return lambda: [spacy_pad.phrases(doc, label) for doc in docs]

    def parsing():
        return list(nlp.pipe(sentences))

    jobs = {
        '`phrases(doc, "NP")`, over `load()`': (finding("NP"), parsing),
        '`phrases(doc, "NP-SBJ")`, over `load()`': (finding("NP-SBJ"), parsing),
        "Tagging ten times as long a sentence": (
            lambda: function_tags(long),
            lambda: function_tags(short),
        ),
    }
    print_table(("Time", "Ratio"), ((name, ratio(*pair, 5)) for name, pair in jobs.items()))


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("--only", choices=("accuracy", "speed"))
    arguments, default = parser.parse_args(), spacy_pad.load()
    for part in (accuracy, speed):
        if arguments.only in (None, part.__name__):
            part(arguments.treebanks, default)
