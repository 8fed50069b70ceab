"""Augmentation for the parsers whose mistakes PAD learns from."""

import random
from collections.abc import Sequence

from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...dependencies.sentence import ROOT, Sentence
from ...trees.escapes import plain

_CURLY = {('"', "``"): "“", ('"', "''"): "”", ("'", "``"): "‘", ("--", ":"): "—"}
_STRAIGHT = str.maketrans("“”‘’", "\"\"''")


def dressed_doc(vocab: Vocab, group: Sequence[Sentence], rng: random.Random | None) -> Doc:
    """Join parsed sentences, with curly quotes, lower case and line breaks at random."""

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
