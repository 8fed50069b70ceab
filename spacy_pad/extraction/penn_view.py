"""A sentence's tree in the Penn Treebank's labels and tags, whatever made it.

Conjuncts and chunks are defined once, over this view. Only its Spans are shown to users.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from spacy.tokens import Span

from ..annotations.records import StoredTree
from ..annotations.views import bracketing, span_of, word_places
from ..base.spelling import plain_marks
from ..dependencies.universal import PENN_TAGS, has_penn_tags
from ..trees.normalize import split_label
from ..trees.segments import is_mark
from ..trees.tree import UNKNOWN_TAG, Bracket, Bracketing, Tree, fold, from_brackets


def inverted(table: dict[str, str]) -> dict[str, str]:
    return {name: key for key, names in table.items() for name in names.split()}


# The labels of the TIGER, Chinese, Keyaki, French and AnCora treebanks.
_LABELS = inverted(
    {
        "S": "IP CS SENT Sint sentence",
        "SBAR": "CP Ssub Srel",
        "NP": "CNP MPN PN sn",
        "NML": "grup.nom",
        "QP": "NM NUMCLP CLP DP spec",
        "VP": "CVP VZ CVZ VCD VCP VNV VPT VRD VSB VN VPinf VPpart grup.verb infinitiu",
        "PP": "CPP LCP DNP sp prep",
        "ADJP": "AP CAP AA MTA sa s.a grup.a",
        "ADVP": "AVP CAVP AdP DVP sadv grup.adv",
        "INTJ": "INTJP",
    }
)
# Universal tags, then those of STTS and of the Chinese and Keyaki treebanks. Penn has no PART.
_TAGS = inverted(
    {
        "NN": "NOUN X SYM NN TRUNC FM XY NT M N CL FN",
        "NNP": "PROPN NE NNE NR NPR",
        "PRP": "PRON PPER PRF PDS PIS PRELS PWS PN PRO WPRO",
        "DT": "DET ART PDAT PIAT PIDAT PPOSAT PRELAT PWAT DT D WD",
        "CD": "NUM CARD CD OD Q QN",
        "JJ": "ADJ ADJA ADJD JJ VA ADJI ADJN",
        "RB": "ADV PAV PROAV PWAV AD WADV",
        "VB": "VERB VVFIN VVIMP VVINF VVIZU VVPP VV VC VE VB VB0 VB2",
        "MD": "AUX VAFIN VAIMP VAINF VAPP VMFIN VMINF VMPP AS AX AXD PASS NEG MD",
        "IN": "ADP SCONJ APPR APPRART APPO APZR KOKOM KOUS KOUI P LC CS BA LB",
        "CC": "CCONJ KON CC CONJ",
        "PART": "PART PTKNEG PTKZU PTKA DEC DEG DEV DER SP MSP",
        "RP": "PTKVZ",
        "UH": "INTJ ITJ PTKANT IJ",
    }
)
# A word without a known tag gets one from this table, or else from its phrase and its ending.
_WORD_TAGS = inverted(
    {
        "CC": "and or but nor &",
        "DT": "the a an this these those no each every some any all both either neither",
        "PRP$": "my your his its our their",
        "PRP": "i you he she it we they me him us them",
        "RB": "not n't never",
        "TO": "to",
        "VBP": "am are have do",
        "VBZ": "is has does",
        "VBD": "was were had did",
        "MD": "can could may might must shall should will would",
    }
)
_PHRASE_TAGS = inverted(
    {"VB": "VP SQ SINV", "IN": "PP SBAR", "JJ": "ADJP", "RB": "ADVP", "RP": "PRT", "CD": "QP"}
)
_CONJUNCTIONS = ("cc", "cd", "cc:preconj")  # cd and cj are relations of spaCy's German pipelines
_CONJUNCTS = ("conj", "cj")
# Japanese joins nouns with these particles, which its parsers treat as postpositions.
_JOINING_PARTICLES = ("と", "や", "とか", "か", "やら")


class Node(Tree):
    """A phrase or word that knows its place among the sentence's words."""

    __slots__ = ("start", "end", "is_list")

    children: tuple["Node", ...]

    def __init__(
        self, label: str, children: Sequence["Node"] = (), word: str | None = None, at: int = 0
    ) -> None:
        super().__init__(label, children, word=word)
        self.start: int = children[0].start if children else at
        self.end: int = children[-1].end if children else at + 1
        # Whether the Doc's relations coordinate its children, or None if they are not consulted
        self.is_list: bool | None = None


class PennView(NamedTuple):
    root: Node
    leaves: list[Node]  # their words are in lower case, with plain marks
    nodes: dict[tuple[int, int], Node]  # the innermost phrase over each span of words
    places: list[int]  # each word's index among the sentence's tokens
    is_english: bool

    def span(self, tree: StoredTree, start: int, end: int, label: str = "") -> Span:
        return span_of(tree, self.places[start], self.places[end - 1] + 1, label)


def is_penn(tree: Bracketing) -> bool:
    """Check the marks too: a short sentence can have only tags that other tag sets share."""
    marks = (tag for word, tag in zip(tree.words, tree.tags) if is_mark(word))
    return has_penn_tags(tree.tags) and PENN_TAGS.issuperset(marks)


def penn_view(tree: StoredTree) -> PennView | None:
    """Return the view, or None for a sentence of whitespace. English depends on the tree alone."""
    found, places = bracketing(tree), word_places(tree)
    if not places:
        return None
    tags, relations = found.tags, None
    language = tree.sentence.vocab.lang
    if language != "en" and not (language in ("xx", "", None) and is_penn(found)):
        tokens = [tree.sentence[i] for i in places]
        tags = [token.pos_ or tag for token, tag in zip(tokens, tags)]
        relations = tuple(token.dep_ for token in tokens)
    return _view(tuple(found.words), tuple(tags), tuple(found.brackets), tuple(places), relations)


@lru_cache(maxsize=16)  # users call `conjuncts` on each phrase of a sentence in turn
def _view(
    words: tuple[str, ...],
    tags: tuple[str, ...],
    brackets: tuple[Bracket, ...],
    places: tuple[int, ...],
    relations: tuple[str, ...] | None,
) -> PennView:
    leaves: list[Node] = []
    nodes: dict[tuple[int, int], Node] = {}
    has_relations = relations is not None and any(relations)

    def convert(tree: Tree, below: list[tuple[Node, str]]) -> tuple[Node, str]:
        """Return the node, and the relation of its head word."""
        if tree.word is not None:
            word, relation = plain_marks(tree.word), relations[len(leaves)] if relations else ""
            tag = _penn_tag(word, tree.label, relation, is_english=relations is None)
            leaves.append(Node(tag, word=word.lower(), at=len(leaves)))
            return leaves[-1], relation
        label = split_label(tree.label)[0]
        label, children = _LABELS.get(label, label), [child for child, _ in below]
        head = children[tree.head or 0]
        if has_relations and tree.head is not None and label in ("NP", "VP") and head.label == "CC":
            head.label = ""  # Korean tags a verb or noun by its ending, as "and"
        for child in children:
            child.label = child.label or _guessed_tag(child.word or "", label)
        node = Node(label, children if relations is None else _with_conjunctions(label, children))
        if has_relations:
            node.is_list = any(r in _CONJUNCTS and i != tree.head for i, (_, r) in enumerate(below))
        nodes.setdefault((node.start, node.end), node)
        return node, "" if tree.head is None else below[tree.head][1]

    root = fold(from_brackets(words, tags, brackets), convert)[0]
    return PennView(root, leaves, nodes, list(places), relations is None)


def _penn_tag(word: str, tag: str, relation: str, is_english: bool) -> str:
    if is_english and tag in PENN_TAGS and tag != UNKNOWN_TAG:
        return tag
    if relation in _CONJUNCTIONS:
        return "CC"
    if is_mark(word) or tag == "PUNCT":
        return "HYPH" if word == "-" else ","
    known = _WORD_TAGS.get(word.lower()) if is_english else None
    return known or _TAGS.get(split_label(tag)[0], "")


def _guessed_tag(word: str, parent: str) -> str:
    tag = _PHRASE_TAGS.get(parent, "NN")
    if tag == "NN" and word.endswith("s") and not word.endswith(("ss", "us", "is")):
        return "NNS"
    return "VBD" if tag == "VB" and word.endswith("ed") else tag


def _with_conjunctions(label: str, children: list[Node]) -> list[Node]:
    """Open the phrases that hold a conjunct with its conjunction, such as (PP (NP A) と)."""
    found: list[Node] = []
    for child in children:
        parts = child.children
        is_joined = len(parts) > 1 and parts[-1].word in _JOINING_PARTICLES
        if is_joined and label in ("NP", "NML") and child.label in ("PP", "CONJP"):
            if child is not children[-1]:
                parts[-1].label = "CC"
            is_nested = any(part.word in _JOINING_PARTICLES for part in parts[0].children)
            found += [*(parts[0].children if is_nested else parts[:1]), *parts[1:]]
        elif child.label == "COORD" or (child.label == "CONJP" and parts[0].label == "NP"):
            found += parts
        else:
            found.append(child)
    return found
