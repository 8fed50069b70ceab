"""The corpus reader for `spacy train`."""

from collections.abc import Callable, Iterator

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..annotations.given_trees import store_bracketings
from ..components.treebank_docs import to_doc
from ..trees.escapes import plain
from .corpus import by_conll, read_treebank


def make_reader(trees: str, dependencies: str) -> Callable[[Language], Iterator[Example]]:
    """Make the corpus reader for training `pad` with `spacy train`.

    Args:
        trees: The path of a treebank file or folder, with the gold trees.
        dependencies: The path of a CoNLL file or folder, with a parse of each of those sentences in
            the same order.

    Returns:
        A function from a pipeline to Examples. Each predicted Doc is already parsed, and each
        reference Doc has the gold tree.

    Raises:
        ValueError: On reading: if a file is malformed, or the two differ in their sentences.
    """

    def read(nlp: Language) -> Iterator[Example]:
        golds = [gold for _, gold in read_treebank(trees)]
        for sentence, gold in by_conll(golds, trees, dependencies, None, skip=False):
            reference = Doc(nlp.vocab, words=list(map(plain, gold.words)), tags=list(gold.tags))
            store_bracketings(reference, [gold])
            yield Example(to_doc(nlp, sentence), reference)

    return read
