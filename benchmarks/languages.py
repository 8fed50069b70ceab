"""The rules in nine languages on gold heads, on GUM, and their cost after the French pipeline."""

import time
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

import common
import spacy
from common import print_table

from spacy_pad.converters.loading import load_converter
from spacy_pad.dependencies.conll import read_blocks, read_conll
from spacy_pad.trees.scoring import percent

LANGUAGES = {
    "de": "German",
    "es": "Spanish",
    "fr": "French",
    "is": "Icelandic",
    "fi": "Finnish",
    "ja": "Japanese",
    "ko": "Korean",
    "ru": "Russian",
    "zh": "Chinese",
}
CATEGORIES = ("NP", "VP", "PP", "ADJP", "ADVP")
# Relations of Universal Dependencies, then of spaCy's German pipelines
ARGUMENTS = ("nsubj", "obj", "iobj", "obl", "sb", "oa", "da", "og", "pd")
# A word with one of these is a function word, a noun's attribute, or part of another word.
WITHOUT_PHRASE = (
    *("aux", "cop", "case", "mark", "cc", "det", "amod", "nmod", "nk"),
    *("compound", "fixed", "flat", "goeswith"),
)


def listed_phrases(block):
    """Yield the phrases of a sentence's comment, such as `# phrases = NP 0 2, PP 3 6`."""
    for line in block.lines:
        if line.startswith("# phrases ="):
            for label, start, end in map(str.split, filter(None, line[11:].strip().split(","))):
                yield label, int(start), int(end)


def comparable(words, label, start, end):
    """Count every clause as S, and drop tokens without a letter or digit from the edges."""
    inside = [i for i in range(start, end) if any(map(str.isalnum, words[i]))]
    return "S" if label.startswith("S") else label, inside[:1], inside[-1:]


def missing_phrases(sentence, tree):
    """Yield the category of each phrase that a word must have and lacks, with the word's index."""
    own, parents = defaultdict(set), {}
    for label, start, end, head in tree.brackets:
        own[head].add(label)
        parents.update(dict.fromkeys(range(start, end), label))
    relations = [label.partition(":")[0] for label in sentence.labels]
    governors = {head for head, relation in zip(sentence.heads, relations) if relation == "nk"}
    for i, (pos, head, relation) in enumerate(zip(sentence.pos, sentence.heads, relations)):
        is_of_verb = head >= 0 and sentence.pos[head] in ("VERB", "AUX")
        if pos == "ADP" and (relation == "case" or i in governors):
            # Before or after a clause, an adposition is its subordinator.
            wanted, is_found = "PP", parents[i] in ("PP", "SBAR") or "PP" in own[i]
        elif pos in ("NOUN", "PROPN", "PRON") and relation in ARGUMENTS:
            wanted, is_found = "NP", "NP" in own[i]
        elif pos == "VERB" and relation not in WITHOUT_PHRASE:
            wanted, is_found = "VP", "VP" in own[i]
        elif pos in ("ADJ", "ADV") and is_of_verb:
            is_exempt = relation in WITHOUT_PHRASE and sentence.labels[i] != "compound:prt"
            wanted, is_found = f"{pos}P", is_exempt or bool(own[i])
        else:
            continue
        if not is_found:
            yield wanted, i


def figures(path):
    """Return how many phrases are listed, the recall, phrases per token, and X per 1,000."""
    blocks = list(read_blocks(path))
    trees = list(load_converter("rules").bracketings([block.sentence for block in blocks]))
    found = []
    for block, (words, _, brackets) in zip(blocks, trees):
        made = [comparable(words, *bracket[:3]) for bracket in brackets]
        found += [comparable(words, *phrase) in made for phrase in listed_phrases(block)]
    labels = [bracket.label for tree in trees for bracket in tree.brackets]
    return (
        len(found),
        percent(sum(found), len(found)),
        len(labels) / sum(len(tree.words) for tree in trees),
        1000 * labels.count("X") / len(labels),
    )


def missing(path):
    """Return the percentage of trees that lack a phrase, and the count for each category."""
    sentences = list(read_conll(path))
    trees = load_converter("rules").bracketings(sentences)
    found = [[label for label, _ in missing_phrases(*pair)] for pair in zip(sentences, trees)]
    counts = Counter(label for labels in found for label in labels)
    return percent(sum(map(bool, found)), len(found)), *(counts[label] for label in CATEGORIES)


def gum(folder):
    sentences = [s._replace(tags=s.pos) for s in read_conll(folder / "gum" / "dev.conllu")]
    trees = load_converter("rules", "universal").bracketings(sentences)
    yield "universal", common.f1(common.golds(folder, "gum"), trees)


def costs(path, repeats):
    """Yield the median processor time of `pad`, as a percentage of the French pipeline's."""
    texts = [" ".join(sentence.words) for sentence in read_conll(path)]
    nlp = spacy.load("fr_core_news_sm")
    pad = nlp.create_pipe("pad", config={"method": "rules"})
    routes = {
        "nlp.pipe(texts)": lambda step, inputs: list(step.pipe(inputs)),
        "nlp(text), a sentence at a time": lambda step, inputs: list(map(step, inputs)),
    }
    for name, run in routes.items():
        shares = []
        for _ in range(repeats):
            start = time.process_time()
            docs = run(nlp, texts)
            middle = time.process_time()
            run(pad, docs)
            shares.append(100 * (time.process_time() - middle) / (middle - start))
        yield name, median(shares)


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("languages", type=Path, help="the folder that docs/languages.md describes")
    parser.add_argument("--repeats", type=int, default=5, help="of the timing; 0 skips it")
    args = parser.parse_args()
    rows = ((name, *figures(args.languages / f"{code}.conllu")) for code, name in LANGUAGES.items())
    print_table(("Language", "Phrases", "Recall", "Phrases per token", "X per 1,000"), rows)
    rows = ((code, *missing(args.languages / f"{code}.conllu")) for code in LANGUAGES)
    print_table(("File", "% of trees that lack a phrase", *CATEGORIES), rows)
    print_table(("Tables", "F1 on GUM dev, gold heads"), gum(args.treebanks))
    if args.repeats:
        rows = costs(args.languages / "fr.conllu", args.repeats)
        print_table(("After fr_core_news_sm", "% of its time"), rows)
