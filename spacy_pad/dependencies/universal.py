"""Universal tags from Penn tags."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .tokens import key_of, keys_of

_PENN = {
    "ADJ": "JJ JJR JJS AFX",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD",
    "CCONJ": "CC",
    "DET": "DT PDT WDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD",
    "PART": "POS TO",
    "PRON": "EX PRP PRP$ WP WP$",
    "PROPN": "NNP NNPS",
    "PUNCT": ". , : `` '' -LRB- -RRB- HYPH NFP",
    "SPACE": "_SP",
    "SYM": "$ # SYM",
    "VERB": "VB VBD VBG VBN VBP VBZ",
    "X": "ADD FW LS XX",
}
PENN_TAGS = frozenset(" ".join(_PENN.values()).split())
_UNIVERSAL = {tag: pos for pos, tags in _PENN.items() for tag in (pos, *tags.split())}
# The universal tags that depend on the word's dependency relation.
_BY_RELATION = {
    ("VERB", "aux"): "AUX",
    ("VERB", "auxpass"): "AUX",
    ("ADP", "mark"): "SCONJ",
    ("PART", "prep"): "ADP",
    **{("DET", role): "PRON" for role in ("nsubj", "nsubjpass", "dobj", "pobj", "attr")},
}


def has_penn_tags(tags: Sequence[str]) -> bool:
    """Check that at least 80% of the tags are Penn tags. Other tag sets share a few, like NN."""
    return 5 * sum(tag in PENN_TAGS for tag in tags) >= 4 * len(tags)


def universal_tag(tag: str, relation: str) -> str:
    """Map a Penn tag to a universal tag, given the word's relation in the `spacy` scheme.

    A tag of another treebank gives "".
    """
    pos = _UNIVERSAL.get(tag, "")
    return _BY_RELATION.get((pos, relation), pos)


def _intervals(strings: set[str]) -> tuple[list[str], Any]:
    """Cut the range of keys so that each string has an interval to itself.

    Returns each interval's string, which is "" for those in between, and the cuts.
    """
    ordered = sorted(strings, key=key_of)
    cuts = [key_of(string) + after for string in ordered for after in (0, 1)]
    return ["", *(own for string in ordered for own in (string, ""))], np.array(cuts, np.uint64)


_TAGS, _TAG_CUTS = _intervals(set(_UNIVERSAL))
_RELATIONS, _RELATION_CUTS = _intervals({relation for _, relation in _BY_RELATION})
_TABLE = np.array([keys_of(universal_tag(tag, x) for x in _RELATIONS) for tag in _TAGS])


def universal_tags(tags: Any, relations: Any) -> Any:
    """Apply `universal_tag` to columns of keys."""
    rows = _TAG_CUTS.searchsorted(tags, "right")
    return _TABLE[rows, _RELATION_CUTS.searchsorted(relations, "right")]
