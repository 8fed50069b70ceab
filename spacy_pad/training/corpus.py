"""A prepared corpus: for `train` and `dev`, normalized trees and a CoNLL-U file beside them."""

import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.language import Language
from tqdm import tqdm

from ..base.errors import MismatchError, PadError, PadWarning
from ..base.files import Source, replacing, writing
from ..base.parallel_files import zip_sentences
from ..components.treebank_docs import needs_spaces, parse, pretokenized, retokenized
from ..converters.converter import TrainingPair
from ..dependencies.conll import format_conllu, read_conll
from ..dependencies.schemes import Scheme, to_dependencies
from ..trees.alignment import offsets
from ..trees.brackets import OnError
from ..trees.normalize import normalize
from ..trees.reading import read_trees
from ..trees.tree import Bracketing, Tree, bracketed, flatten


def read_treebank(
    source: Source, encoding: str | None = None, on_error: OnError | None = None
) -> list[tuple[Tree, Bracketing]]:
    """Read the trees that have words. Each is returned both as written and normalized."""
    trees = [
        (tree, flatten(normalize(tree)))
        for tree in read_trees(source, encoding=encoding, on_error=on_error)
    ]
    kept = [pair for pair in trees if "".join(pair[1].words).strip()]
    if not kept:
        raise PadError(f"{source}: there are no trees with words in it")
    if len(kept) < len(trees):
        warnings.warn(
            f"{source}: {len(trees) - len(kept)} tree(s) have no words", PadWarning, stacklevel=2
        )
    return kept


def by_head_rules(trees: Iterable[tuple[Tree, Bracketing]], scheme: Scheme) -> list[TrainingPair]:
    return [TrainingPair(to_dependencies(tree, scheme), gold) for tree, gold in trees]


def by_parser(golds: list[Bracketing], nlp: Language, is_training: bool) -> list[TrainingPair]:
    """Pair the trees with the pipeline's parses of their words.

    The converter is trained on the pipeline's own tokens. In a language with spaces, a pipeline
    may also be given tokens, as in a standard evaluation. There, training uses both tokenizations
    and scoring uses the treebank's.
    """
    spaces, docs = needs_spaces(nlp, [gold.words for gold in golds]), []
    for gold in golds:
        given = [pretokenized(nlp, gold.words)] if spaces else []
        own = [retokenized(nlp, gold.words, spaces)] if is_training or not spaces else []
        is_same = given and own and [t.text for t in given[0]] == [t.text for t in own[0]]
        docs += [(doc, gold) for doc in given + ([] if is_same else own)]
    parses = tqdm(
        parse(nlp, (doc for doc, _ in docs)), "Parsing", len(docs), leave=False, disable=None
    )
    return [TrainingPair(sentence, gold) for sentence, (_, gold) in zip(parses, docs)]


def by_conll(
    golds: list[Bracketing], trees: Source, conll: Source, encoding: str | None, skip: bool
) -> list[TrainingPair]:
    """Pair trees with a parallel file's sentences. `skip` leaves out pairs that differ."""
    examples = []
    with zip_sentences((trees, golds), (conll, read_conll(conll, encoding=encoding))) as rows:
        for gold, sentence in rows:
            try:
                offsets(gold.words, sentence.words)
            except MismatchError:
                if not skip:
                    raise
            else:
                examples.append(TrainingPair(sentence, gold))
    if skipped := len(golds) - len(examples):
        warnings.warn(
            f"{conll}: skipped {skipped} sentence(s) unlike their trees", PadWarning, stacklevel=2
        )
    return examples


def write_corpus(folder: Path, parts: dict[str, list[TrainingPair]]) -> None:
    with replacing(folder) as draft:
        draft.mkdir()
        for name, examples in parts.items():
            with writing(draft / f"{name}.mrg") as file:
                file.writelines(bracketed(*gold) + "\n" for _, gold in examples)
            with writing(draft / f"{name}.conllu") as file:
                file.writelines(format_conllu(sentence) for sentence, _ in examples)


def read_corpus(folder: Path, name: str) -> list[TrainingPair]:
    trees, conll = folder / f"{name}.mrg", folder / f"{name}.conllu"
    golds = [flatten(tree) for tree in read_trees(trees)]
    return by_conll(golds, trees, conll, None, skip=False)


def craft_list(craft: Path, part: str) -> Path:
    """Return the file that lists CRAFT's `train` or `dev` articles."""
    return craft / "articles" / "ids" / f"craft-ids-{part}.txt"


def craft_files(craft: Path, part: str, conll: bool = False) -> Iterator[Path]:
    """Yield the files of CRAFT's `train` or `dev` articles, from a copy of its repository."""
    folder = craft / "structural-annotation" / ("dependency/conllx" if conll else "treebank/penn")
    for article in craft_list(craft, part).read_text().split():
        yield folder / f"{article}.{'conll' if conll else 'tree'}"
