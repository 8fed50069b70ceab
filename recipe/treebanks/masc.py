"""MASC's documents, their split, and the trees that are made of them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy_pad.base.files import read_lines
from spacy_pad.base.tables import read_rows
from spacy_pad.trees.tree import Tree

from .masc_conventions import in_penn_conventions, with_flat_dates
from .masc_debris import spoken, without_debris
from .verbatim import printed, well_formed_trees

PARTS = "train", "dev"
_DOCUMENTS = Path(__file__).with_name("masc_documents.txt")
_MASC_1 = "masc/annotations/final/MASC1-PTB"
_MASC_2_AND_3 = "masc/annotations/Penn_Treebank/MASC2and3"


def documents(part: str) -> list[str]:
    """Return the paths in MASC's repository of the `train`, `dev` or `test` documents."""
    rows = read_rows(read_lines(_DOCUMENTS), _DOCUMENTS.name, (*PARTS, "test"))
    names = [name for row in rows if row.section == part for name in row.items]
    return [
        f"{_MASC_1}/{name[2:]}.mrg" if name.startswith("1/") else f"{_MASC_2_AND_3}/{name}.mrg"
        for name in names
    ]


def cleaned(train: Iterable[bytes], dev: Iterable[bytes]) -> dict[str, list[str]]:
    """Turn each part's published files into lines with a tree each. No sentence comes twice."""
    seen: set[tuple[str | None, ...]] = set()

    def new_trees(files: Iterable[bytes]) -> Iterator[Tree]:
        published = (tree for file in files for tree in well_formed_trees(file))
        for tree in filter(None, map(without_debris, published)):
            if (words := tuple(leaf.word for leaf in spoken(tree))) not in seen:
                seen.add(words)
                yield in_penn_conventions(tree)

    return {
        "train": [printed(with_flat_dates(tree), "") for tree in new_trees(train)],
        # The dev trees keep both forms of dates, as the manual's figures are measured on them.
        "dev": [printed(tree, "") for tree in new_trees(dev)],
    }
