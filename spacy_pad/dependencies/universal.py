"""Universal tags from Penn tags."""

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
# Where a word's place in the parse decides.
_BY_RELATION = {
    ("VERB", "aux"): "AUX",
    ("VERB", "auxpass"): "AUX",
    ("ADP", "mark"): "SCONJ",
    ("PART", "prep"): "ADP",
    **{("DET", role): "PRON" for role in ("nsubj", "nsubjpass", "dobj", "pobj", "attr")},
}


def universal_tag(tag: str, relation: str) -> str:
    """For a word with this label in the `spacy` scheme; "" for a tag of another treebank."""
    pos = _UNIVERSAL.get(tag, "")
    return _BY_RELATION.get((pos, relation), pos)
