"""A corpus reader for spaCy's taggers and parsers: CoNLL sentences, set as running text."""

import random
from collections.abc import Callable, Iterator
from itertools import count

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import NumpyOps, set_current_ops

from ..base.errors import PadError
from ..dependencies.conll import read_conll
from ..dependencies.sentence import Sentence
from .augmentation.parses import dressed_doc


def make_numpy_blas() -> Callable[[type[Language]], type[Language]]:
    """Train with numpy's matrix products, which use vector instructions that BLIS's may not."""

    def before_creation(language: type[Language]) -> type[Language]:
        set_current_ops(NumpyOps(use_blis=False))
        return language

    return before_creation


def make_reader(
    paths: dict[str, str], shares: dict[str, float], augment: bool, seed: int = 0
) -> Callable[[Language], Iterator[Example]]:
    """Make a corpus reader for spaCy's tagger and parser, which joins CoNLL sentences into texts.

    Args:
        paths: The CoNLL files, each under a name.
        shares: For some of those names, the random share of the file that a pass takes. The default
            is all of it.
        augment: Whether to add curly quotes, lower case and line breaks at random, and to group the
            sentences anew in each pass.
        seed: The seed of those choices.
    """
    for name, share in shares.items():
        if name not in paths or not 0 <= share <= 1:
            raise PadError(
                f"shares has {name} = {share}; expected from 0 to 1, for one of {', '.join(paths)}"
            )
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
            gold = dressed_doc(nlp.vocab, group, rng if augment else None)
            yield Example(Doc(nlp.vocab, words=[token.text for token in gold]), gold)

    return read


def _groups(corpus: list[Sentence], rng: random.Random) -> Iterator[list[Sentence]]:
    start = 0
    while start < len(corpus):
        end = start + rng.choice((1, 1, 2, 2, 3, 4))
        yield corpus[start:end]
        start = end
