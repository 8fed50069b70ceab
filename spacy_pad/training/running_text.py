"""Training data for the folds' taggers and parsers: treebank sentences dressed as running text."""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import NumpyOps, set_current_ops

from ..dependencies.conll import read_conll
from ..dependencies.sentence import ROOT, Sentence
from ..trees.escapes import plain

_CURLY = {('"', "``"): "“", ('"', "''"): "”", ("'", "``"): "‘", ("--", ":"): "—"}
_STRAIGHT = str.maketrans("“”‘’", "\"\"''")


def make_numpy_blas() -> Callable[[type[Language]], type[Language]]:
    """Train with numpy's matrix products, which use vector instructions that BLIS's may not."""

    def before_creation(language: type[Language]) -> type[Language]:
        set_current_ops(NumpyOps(use_blis=False))
        return language

    return before_creation


def make_reader(
    paths: dict[str, str], shares: dict[str, float], augment: bool, seed: int = 0
) -> Callable[[Language], Iterator[Example]]:
    """Read CoNLL files. Each pass takes a new random share of each, grouped and spelled anew."""
    corpora = {name: list(read_conll(path)) for name, path in paths.items()}
    passes = count()

    def read(nlp: Language) -> Iterator[Example]:
        rng = random.Random(seed + next(passes) if augment else seed)
        groups = [
            group
            for name, corpus in corpora.items()
            for group in _groups(corpus, rng)
            if rng.random() < shares.get(name, 1.0)
        ]
        rng.shuffle(groups)
        for group in groups:
            gold = _running_text(nlp.vocab, group, rng if augment else None)
            yield Example(Doc(nlp.vocab, words=[token.text for token in gold]), gold)

    return read


def _groups(corpus: list[Sentence], rng: random.Random) -> Iterator[list[Sentence]]:
    start = 0
    while start < len(corpus):
        end = start + rng.choice((1, 1, 2, 2, 3, 4))
        yield corpus[start:end]
        start = end


def _running_text(vocab: Vocab, group: Sequence[Sentence], rng: random.Random | None) -> Doc:
    def chance(probability: float) -> bool:
        return rng is not None and rng.random() < probability

    curly, lower, wrapped = chance(0.25), chance(0.03), chance(0.12)
    words: list[str] = []
    tags: list[str] = []
    heads: list[int] = []
    labels: list[str] = []

    def add(word: str, tag: str, head: int, label: str) -> None:
        words.append(word)
        tags.append(tag)
        heads.append(head)
        labels.append(label)

    for sentence in group:
        places = []
        for word, tag, label in zip(sentence.words, sentence.tags, sentence.labels):
            word = plain(word).translate(_STRAIGHT)
            if curly:
                word = _CURLY.get((word, tag)) or word.replace("'", "’")
            places.append(len(words))
            add(word.lower() if lower else word, tag, len(words), label)
            # As in spaCy's own pipelines, whitespace hangs from the token before it.
            if wrapped and chance(0.1):
                add("\n" if chance(0.8) else " ", "_SP", places[-1], "dep")
        for place, head in zip(places, sentence.heads):
            heads[place] = place if head == ROOT else places[head]
        # A heading has no full stop, so a line break is all that ends it.
        if tags[-1] != "_SP" and chance(0.1 if sentence.tags[-1] == "." else 0.5):
            add("\n" if chance(0.4) else "\n\n", "_SP", places[-1], "dep")
    return Doc(vocab, words=words, tags=tags, heads=heads, deps=labels)
