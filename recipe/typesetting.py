"""Augmentation for the senter: a treebank's sentences, set as running text."""

import random
from collections.abc import Iterable, Iterator

from spacy_pad.components.text import wordlists
from spacy_pad.trees.escapes import plain
from spacy_pad.trees.tree import Bracketing

_NO_SPACE_BEFORE = {".", ",", "''", "POS", "-RRB-", "HYPH"}
_NO_SPACE_AFTER = {"``", "$", "-LRB-", "HYPH"}
_FINAL_ABBREVIATIONS = sorted(wordlists.FINAL_ABBREVIATIONS)


def typeset(sentence: Bracketing) -> list[str]:
    """Return a sentence's words as people write them, each with any space that comes before it."""
    texts, before = [], "``"
    for word, tag in zip(map(plain, sentence.words), sentence.tags):
        is_clitic = word.lower().replace("’", "'") == "n't" or (word[0] in "'’" and tag != "``")
        is_attached = tag in _NO_SPACE_BEFORE or word in (":", ";", "%") or is_clitic
        texts.append(word if is_attached or before in _NO_SPACE_AFTER else " " + word)
        before = tag
    return texts


def _augmented(sentence: Bracketing, rng: random.Random) -> str:
    """Typeset a sentence, with occasional abbreviations, numbers, references and lost periods."""
    words, tags = typeset(sentence), sentence.tags
    nouns = [i for i, tag in enumerate(tags) if tag.startswith("NN") and words[i][0] == " "]
    for i in nouns:
        # Only a sentence's last word, or a name, is often such a token.
        if rng.random() < (0.03 if i == len(words) - 2 or tags[i] == "NNP" else 0.002):
            number = str(round(100 ** rng.random()))
            abbreviation = rng.choice(_FINAL_ABBREVIATIONS)
            words[i] = rng.choice((f" {abbreviation}", f" {number}", f"{words[i]} [{number}]"))
    if len(words) > 1 and words[-1] == "." and (words[-2].endswith(".") or rng.random() < 0.02):
        words.pop()
    elif "." in tags[-2:] and rng.random() < 0.02:  # a reference, as encyclopedias have
        words.append(f" [{round(100 ** rng.random())}]")
    return "".join(words)


def paragraphs(sentences: Iterable[Bracketing], rng: random.Random) -> Iterator[list[str]]:
    """Group sentences into paragraphs, of which a few are in lower case or in capitals.

    A sentence with no final mark is mostly a heading or the like, and often ends its paragraph.
    """
    paragraph: list[str] = []
    for sentence in sentences:
        if sentence.tags[0] == "LS" and paragraph:
            yield paragraph
            paragraph = []
        paragraph.append(_augmented(sentence, rng))
        if rng.random() < (0.1 if "." in sentence.tags[-3:] else 0.4):
            case = rng.choices((str, str.lower, str.upper), (92, 3, 5))[0]
            yield list(map(case, paragraph))
            paragraph = []
    yield paragraph
