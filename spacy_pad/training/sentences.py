"""Training the senter on a treebank's sentences, set as running text."""

import random
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from spacy.language import Language

from ..components.arrays import to_batch
from ..components.senter import Senter, gap_contexts
from ..components.words import find_words
from ..trees.escapes import plain
from ..trees.tree import Bracketing

_NO_SPACE_BEFORE = {".", ",", "''", "POS", "-RRB-", "HYPH"}
_NO_SPACE_AFTER = {"``", "$", "-LRB-", "HYPH"}


def typeset(sentence: Bracketing) -> list[str]:
    """Its words as people write them, each with the space that comes before it."""
    texts, before = [], "``"
    for word, tag in zip(map(plain, sentence.words), sentence.tags):
        is_clitic = word.lower().replace("’", "'") == "n't" or (word[0] in "'’" and tag != "``")
        is_attached = tag in _NO_SPACE_BEFORE or word in (":", ";", "%") or is_clitic
        texts.append(word if is_attached or before in _NO_SPACE_AFTER else " " + word)
        before = tag
    return texts


def paragraphs(sentences: Iterable[Bracketing], rng: random.Random) -> Iterator[list[str]]:
    """A sentence with no final mark is mostly a heading or the like, and ends its paragraph."""
    paragraph: list[str] = []
    for sentence in sentences:
        text = "".join(typeset(sentence))
        if "." in sentence.tags[-2:] and rng.random() < 0.02:  # a reference, as encyclopedias have
            text += rng.choice(("", " ")) + f"[{round(100 ** rng.random())}]"
        paragraph.append(text)
        if rng.random() < (0.1 if "." in sentence.tags[-3:] else 0.6):
            yield [text.lower() for text in paragraph] if rng.random() < 0.02 else paragraph
            paragraph = []
    yield paragraph


def fit_senter(nlp: Language, sentences: Sequence[Bracketing]) -> Senter:
    contexts, answers = [], []
    for paragraph in paragraphs(sentences, random.Random(0)):
        starts = set(np.cumsum([len(text) + 1 for text in paragraph]).tolist())
        docs = to_batch([doc := nlp.make_doc(" ".join(paragraph))])
        for gaps, own in gap_contexts(docs, find_words(docs.batch)):
            contexts.append(own)
            answers += [doc[i].idx in starts for i in gaps.tolist()]
    return Senter.fit(np.concatenate(contexts), np.array(answers), 2**18, epochs=5, learn_rate=0.3)
