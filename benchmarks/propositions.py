"""Subjects against MASC's traces, triples against CaRB's tuples, and the time that both take."""

import re
import string
from collections import Counter, defaultdict

import common
from common import print_table
from spacy.tokens import Doc

import spacy_pad
from spacy_pad.components.treebank_docs import pretokenized
from spacy_pad.trees.normalize import split_label
from spacy_pad.trees.scoring import percent

MARKS = {",", ":", "``", "''", "."}
BE = {"be", "is", "am", "are", "was", "were", "been", "being"}


def category(node):
    return split_label(node.label)[0]


def index(text):
    return (found := re.search(r"-(\d+)$", text)) and found[1]


class GoldSubjects:
    """Each main verb's subject in a tree with traces. A relative pronoun stands for its noun."""

    def __init__(self, tree):
        self.phrases = [node for node in tree.subtrees() if node.children]
        self.parents = {id(child): node for node in self.phrases for child in node.children}
        self.indexed = {index(node.label): node for node in self.phrases if index(node.label)}
        self.leaves = [leaf for leaf in tree.leaves() if leaf.label != "-NONE-"]
        self.numbers = {id(leaf): i for i, leaf in enumerate(self.leaves)}

    def __iter__(self):
        """Yield a verb's position, its subject's words, and whether its own clause has them."""
        for phrase in self.phrases:
            if category(phrase) != "VP" or "VP" in map(category, phrase.children):
                continue
            clause = phrase
            while category(clause) == "VP":
                clause = self.parents[id(clause)]
            subject = next((node for node in clause.children if "-SBJ" in node.label), None)
            if subject and (words := self.referent(subject)):
                for verb in phrase.children:
                    if verb.word and verb.label.startswith("VB"):
                        yield self.numbers[id(verb)], words, bool(self.words(subject))

    def trimmed(self, positions):
        kept = [i for i in positions if self.leaves[i].label not in MARKS]
        return range(kept[0], kept[-1] + 1) if kept else None

    def words(self, node):
        return self.trimmed(self.numbers[id(x)] for x in node.leaves() if id(x) in self.numbers)

    def referent(self, node):
        seen = set()
        while node and id(node) not in seen:
            seen.add(id(node))
            above = self.parents.get(id(self.parents[id(node)]))
            is_pronoun = node.label.startswith("WH") and len(node.leaves()) == 1
            if is_pronoun and above and category(above) == category(above[0]) == "NP":
                return self.words(above[0])
            if words := self.words(node):
                return words
            node = self.indexed.get(index(node.leaves()[0].word))
        return None


def subject_scores(trees, docs):
    """The shares of stated and of understood subjects that are found exactly."""
    right, total = Counter(), Counter()
    for tree, doc in zip(trees, docs, strict=True):
        gold = GoldSubjects(tree)
        found = {own.verb.i: own.subject for own in spacy_pad.propositions(doc)}
        for verb, words, is_stated in gold:
            total[is_stated] += 1
            if (span := found.get(verb)) is not None:
                right[is_stated] += gold.trimmed(range(span.start, span.end)) == words
    return [percent(right[is_stated], total[is_stated]) for is_stated in (True, False)]


def read_carb(path):
    """Each sentence's tuples: a subject, a relation and, if there are any, the other arguments."""
    spellings, tuples = {}, defaultdict(list)
    for line in path.read_text(encoding="utf-8").splitlines():
        sentence, relation, *arguments = (cell.strip() for cell in line.strip().split("\t"))
        arguments = [argument for argument in arguments if "C: " not in argument]  # a context
        letters = re.sub(rf"-[LR][RSC]B-|[ {re.escape(string.punctuation)}]", "", sentence)
        rest = [" ".join(arguments[1:])] if arguments[1:] else []
        tuples[spellings.setdefault(letters, sentence)].append((relation, *arguments[:1], *rest))
    return tuples


def overlap(gold, test):
    """The precision and recall of one tuple's words, slot by slot. The relations must overlap."""
    wanted, found = ([Counter(slot.split()) for slot in row[: len(gold)]] for row in (gold, test))
    shared = [(a & b).total() for a, b in zip(wanted, found)]
    shared[0] += found[0]["be"] > wanted[0]["be"] and not BE.isdisjoint(wanted[0])
    if not shared[0] or len(found) < len(wanted):
        return 0, 0
    return tuple(sum(shared) / sum(map(Counter.total, row)) for row in (found, wanted))


def match(gold, triple):
    subject, relation, rest = triple
    orders = [(relation, subject, rest) if rest else (relation, subject)]
    if rest and re.search("said|told|added|adds|says", gold[0]):  # the speaker may come last
        orders.append((relation, rest, subject))
    return max(overlap(gold, order) for order in orders)


def carb_scores(tuples, docs):
    """CaRB's measure: recall takes each tuple's best match, and precision matches one to one."""
    precision = recall = n_found = 0
    for golds, doc in zip(tuples.values(), docs, strict=True):
        found = spacy_pad.triples(doc)
        n_found += len(found)
        table = [[match(gold, triple) for triple in found] for gold in golds]
        recall += sum(max((cell[1] for cell in row), default=0) for row in table)
        cells = [(cell[0], i, j) for i, row in enumerate(table) for j, cell in enumerate(row)]
        rows, columns = set(), set()
        for value, i, j in sorted(cells, key=lambda cell: -cell[0]):
            if i not in rows and j not in columns:
                precision += value
                rows.add(i)
                columns.add(j)
    precision, recall = 100 * precision / n_found, 100 * recall / sum(map(len, tuples.values()))
    return precision, recall, 2 * precision * recall / (precision + recall)


def accuracy(folder, names):
    trees = list(spacy_pad.read_trees(folder / "masc" / "dev.mrg"))
    tuples = read_carb(folder / "carb" / "dev.tsv")
    for name in names:
        nlp = common.whole_pipeline(name) if name else spacy_pad.load()
        masc = nlp.pipe(common.fresh_docs(nlp, common.golds(folder, "masc")))
        carb = nlp.pipe(pretokenized(nlp, sentence.split()) for sentence in tuples)
        yield common.title(name), *subject_scores(trees, masc), *carb_scores(tuples, carb)


def with_tree(nlp, text):
    tree = spacy_pad.Tree.fromstring(text)
    doc = Doc(nlp.vocab, words=tree.words(), tags=tree.tags())
    spacy_pad.set_trees(doc, tree)
    return doc


def long_sentences(n):
    she, end = "(S (NP (PRP She))", ")"
    sang = "(VP (VBD sang) (NP (NNS songs)))"
    yield "A list of verb phrases", f"{she} (VP {f'{sang} (, ,)' * n} (CC and) {sang}))"
    nouns = "(NP (NNS songs)) (, ,)" * n
    yield "A list of objects", f"{she} (VP (VBD sang) (NP {nouns} (CC and) (NP (NNS hymns)))))"
    link = "(VP (TO to) (VP (VB try) (S"
    yield (
        "A chain of infinitives",
        f"{she} (VP (VBD tried) (S {link * n} {sang} {end * (3 * n + 3)}",
    )
    link = "(NP (NP (DT the) (NN cat)) (SBAR (WHNP (WDT that)) (S (VP (VBD saw)"
    last = f"(NP (PRP it)) {end * (4 * n + 2)}"
    yield "A chain of relative clauses", f"{she} (VP (VBD saw) {link * n} {last}"


def speed(folder):
    nlp, texts = spacy_pad.load(), common.texts(folder)
    docs = list(nlp.pipe(texts))
    functions = spacy_pad.propositions, spacy_pad.triples
    ratios = [
        common.ratio(lambda f=f: list(map(f, docs)), lambda: list(nlp.pipe(texts)), repeats=5)
        for f in functions
    ]
    yield "MASC dev, over the time of load()", *ratios
    for (name, short), (_, long) in zip(long_sentences(500), long_sentences(2000)):
        short, long = with_tree(nlp, short), with_tree(nlp, long)
        ratios = [
            common.ratio(lambda f=f, d=long: f(d), lambda f=f, d=short: f(d)) for f in functions
        ]
        yield f"{name}: 2,000 over 500", *ratios


if __name__ == "__main__":
    args = common.arguments(__doc__).parse_args()
    header = "Pipeline", "Stated subjects", "Understood", "CaRB's precision", "Recall", "F1"
    print_table(header, accuracy(args.treebanks, [None, args.pipeline]))
    print_table(("Time", "propositions", "triples"), speed(args.treebanks))
