"""Train the senter on a treebank's sentences, set as running text."""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, product
from string import ascii_uppercase

import numpy as np
from spacy.language import Language

from spacy_pad.base.logistic import Logistic
from spacy_pad.base.spelling import cleaned
from spacy_pad.components.arrays import to_batch
from spacy_pad.components.senter import Senter
from spacy_pad.components.text import wordlists
from spacy_pad.components.text.gaps import (
    ENDS_BEFORE_STARTER,
    FINITE,
    NEVER_ENDS,
    STARTER,
    GapFeatures,
    lexicon_key,
)
from spacy_pad.components.text.words import find_words
from spacy_pad.trees.escapes import plain
from spacy_pad.trees.tree import Bracketing

from .typesetting import paragraphs

TEMPLATES = (
    "shape-1 shape+0",
    "word-1",
    "word+0",
    "word-1 word+0",
    "word-1 shape+0",
    "shape-1 word+0",
    "word-2 word-1",
    "word-2 word-1 shape+0",
    "shape-2 word-1 shape+0",
    "shape-3 shape-2 shape-1 shape+0",
    "word-3 shape-2 shape-1",
    "word+0 word+1",
    "word+0 shape+1",
    "shape-1 shape+0 word+1",
    "shape-1 shape+0 shape+1",
    "shape-2 shape-1 shape+0 shape+1",
    "class-1",
    "class+0",
    "class-1 class+0",
    "class-1 shape+0",
    "shape-1 class+0",
    "class-2 class-1 class+0",
    "class-2 class-1 shape+0",
    "class-1 class+0 class+1",
    "class+0 class+1",
    "class+0 class+1 class+2",
    "shape-1 class+0 shape+1 shape+2",
    "lower-2 lower-1",
    "lower-1 class+0",
    "class-1 lower+0",
    "lower+0 lower+1",
    "since-1 until+0",
    "since-1 class+0",
    "since-1 class-1 shape+0",
    "until+0 class+0",
    "since-1 until+0 shape-1 shape+0",
)
_FINITE_TAGS = "VBD", "VBP", "VBZ", "MD"
# The text is set this many times, with other paragraphs and augmentations each time.
_COPIES = 2


def _lexicon(sentences: Sequence[Bracketing]) -> dict[int, int]:
    """Classify words by their commonest tag, and by how often they have a capital mid-sentence."""
    tags: dict[str, Counter[str]] = defaultdict(Counter)
    cases: dict[str, Counter[bool]] = defaultdict(Counter)
    for sentence in sentences:
        words = [cleaned(plain(word)) for word in sentence.words]
        is_prose = sum(word.islower() for word in words) > len(words) / 2
        for before, word, tag in zip(["", *words], words, sentence.tags):
            tags[word.lower()][tag] += 1
            if is_prose and (before.isalnum() or before == ","):
                cases[word.lower()][word[:1].isupper()] += 1
    classes: dict[str, tuple[str, int]] = {}
    for word, counts in tags.items():
        if counts.total() > 2:  # rarer words teach the model about unknown ones
            share = (cases[word][True] + 0.1) / (cases[word].total() + 0.5)
            classes[word] = counts.most_common(1)[0][0], (share > 0.1) + (share > 0.7)
    initials = [
        "".join(x) for x in product(["", *(f"{x}." for x in ascii_uppercase)], ascii_uppercase)
    ]
    abbreviations = (
        (wordlists.BEFORE_LOWER_CASE | wordlists.BEFORE_NUMBERS, 0),
        ([*wordlists.BEFORE_NAMES, *initials], ENDS_BEFORE_STARTER),
        (wordlists.CONNECTIVES, NEVER_ENDS),
        ([word[:-1] for word in wordlists.FINAL_ABBREVIATIONS], 0),
    )
    flags = dict.fromkeys(wordlists.STARTERS, STARTER)
    for word in classes:
        if sum(tags[word][tag] for tag in _FINITE_TAGS) > tags[word].total() / 4:
            flags[word] = flags.get(word, 0) | FINITE
    for number, (listed, flag) in enumerate(abbreviations):
        for word in listed:
            classes[word.lower() + "."], flags[word.lower() + "."] = ("abbreviation", number), flag
    commonest = Counter(sorted(classes.values())).most_common(255)
    numbers = {name: number for number, (name, _) in enumerate(commonest, 1)}
    return {
        lexicon_key(word): numbers.get(classes.get(word, ("", 0)), 0) | flags.get(word, 0)
        for word in sorted(classes.keys() | flags.keys())
    }


def fit_senter(nlp: Language, sentences: Sequence[Bracketing]) -> Senter:
    """Train a senter for the tokens of `nlp` on a treebank's sentences, in their order."""
    keys, entries = zip(*sorted(_lexicon(sentences).items()))
    features = GapFeatures(TEMPLATES, np.array(keys, np.uint32), np.array(entries, np.uint16), True)
    contexts, answers = [], []
    for paragraph in paragraphs([*sentences] * _COPIES, random.Random(0)):
        docs = to_batch([nlp.make_doc(" ".join(paragraph))])
        words = find_words(docs.batch, sets_aside=True)
        gaps, own = features.contexts(docs.batch.tokens, words, words.before(docs.token_bounds))
        # A sentence's first word may follow tokens that are set aside.
        starts = list(accumulate(len(text) + 1 for text in paragraph))
        firsts = docs.batch.tokens["idx"][words.places].searchsorted(starts)
        contexts.append(own)
        answers.append(np.isin(words.before(gaps), firsts))
    model = Logistic.fit(
        np.concatenate(contexts), np.concatenate(answers), 2**19, 3, learn_rate=0.2
    )
    return Senter(model, features, sets_aside=True, language=nlp.lang or "xx")
