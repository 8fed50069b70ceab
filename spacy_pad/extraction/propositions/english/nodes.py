"""An English tree as nodes that know their parent, their words and their function tags."""

from collections.abc import Sequence

from ....base.spelling import cleaned
from ....dependencies.universal import PENN_TAGS
from ....trees.normalize import split_label
from ....trees.tree import Bracketing
from ...function_tags import function_tags
from ..frames import is_punctuation
from . import lexicon

CLAUSES = frozenset({"S", "SQ", "SINV"})
ANY_CLAUSE = CLAUSES | {"SBAR", "SBARQ"}
VERBS = frozenset({"VB", "VBD", "VBG", "VBN", "VBP", "VBZ"})
VERBAL = VERBS | {"MD", "TO"}
FINITE = frozenset({"VBD", "VBP", "VBZ", "MD"})
NOUNS = frozenset({"NN", "NNS", "NNP", "NNPS"})
MARKS = frozenset({",", ":", ".", "``", "''"})
BRACKETS = frozenset({"-LRB-", "-RRB-"})
CONJUNCTIONS = frozenset({"CC", "CONJP"})
SEPARATORS = CONJUNCTIONS | {",", ":"}

_BEFORE_VERBS = MARKS | CONJUNCTIONS | BRACKETS | {"RB", "DT", "HYPH", "NFP", "UH"}
_TAG_OF_WORD = {
    **dict.fromkeys(lexicon.PREPOSITIONS, "IN"),
    **dict.fromkeys(lexicon.DETERMINERS - {"that"}, "DT"),
    **dict.fromkeys(lexicon.POSSESSIVES, "PRP$"),
    **dict.fromkeys(lexicon.NEGATIONS | lexicon.CONNECTIVES, "RB"),
    **dict.fromkeys(lexicon.CONJUNCTIONS, "CC"),
    **dict.fromkeys("([", "-LRB-"),
    **dict.fromkeys(")]", "-RRB-"),
    **dict.fromkeys(".?!", "."),
    **dict.fromkeys("\"'", "''"),
    ",": ",",
    "to": "TO",
}


class Node:
    """A phrase, or a word with its tag as `label`. `word` is normalized, and "" for a phrase."""

    __slots__ = (
        "label",
        "functions",
        "word",
        "start",
        "end",
        "children",
        "parent",
        "position",
        "first",
        "last",
        "role",
    )
    parent: "Node"  # the root's is an empty node

    def __init__(
        self, label: str, start: int, end: int, functions: Sequence[str] = (), word: str = ""
    ) -> None:
        self.label, self.start, self.end = label, start, end
        self.functions, self.word = functions, word
        self.children: list[Node] = []
        self.position = 0  # among its sisters
        self.role = ""  # if it is a verb's argument
        self.first = self.last = self  # its first and last word

    def sister(self, step: int) -> "Node":
        """Return the sister that is `step` places to the right, or `NOTHING`."""
        at, sisters = self.position + step, self.parent.children
        return sisters[at] if 0 <= at < len(sisters) else NOTHING

    def child(self, *labels: str) -> "Node | None":
        """Return the first child that has one of the labels."""
        for child in self.children:
            if child.label in labels:
                return child
        return None

    def part(self, start: int, end: int, label: str = "NP") -> "Node":
        """Return a phrase over some of the children, for which a flat phrase has no node."""
        children = self.children[start:end]
        part = Node(label, children[0].start, children[-1].end)
        part.children, part.parent, part.position = children, self, start
        part.first, part.last = children[0].first, children[-1].last
        return part

    def head_noun(self) -> "Node":
        """Return the last noun of an NP before its modifiers, or else the last word there."""
        phrase = self
        for _ in range(4):  # modifiers seldom nest deeper, and bounds keep the time linear
            first = phrase.children[0] if phrase.children else NOTHING
            if first.label == "NP" and first.last.label != "POS":
                phrase = first
        return next((n for n in phrase.children[:-9:-1] if n.label in NOUNS), phrase.last)

    @property
    def is_set_off(self) -> bool:
        """Whether a comma, a dash or a bracket comes before it."""
        before = self.sister(-2 if self.sister(-1).label in ("``", "''") else -1)
        return before.label in (",", ":", "-LRB-")

    @property
    def only_word(self) -> str:
        """The word of a node that has just one, or else ""."""
        return self.first.word if self.first is self.last else ""


NOTHING = Node("", 0, 0)
NOTHING.parent = NOTHING


def read_nodes(tree: Bracketing) -> tuple[list[Node], list[Node]]:
    """Return a sentence's phrases in pre-order, and its words."""
    words = [
        Node(tag, i, i + 1, (), cleaned(word).lower())
        for i, (word, tag) in enumerate(zip(tree.words, tree.tags))
    ]
    phrases = [
        Node(split_label(label)[0], start, end, functions)
        for (label, start, end, _), functions in zip(tree.brackets, function_tags(tree))
        if start < end
    ]
    top = Node("", 0, len(words))
    top.parent, path, at = NOTHING, [top], 0
    for node in (*phrases, None):
        start = len(words) if node is None else node.start
        for child in (*words[at:start], node) if node else words[at:]:
            while path[-1].end <= child.start:
                path.pop()
            child.parent, child.position = path[-1], len(path[-1].children)
            path[-1].children.append(child)
        if node:
            node.first, node.last = words[node.start], words[node.end - 1]
            path.append(node)
        at = start
    for word, spelling in zip(words, tree.words):
        if word.label not in PENN_TAGS:
            word.label = _guessed_tag(word, spelling)
    for phrase in phrases:
        if phrase.label == "VP":
            _supply_verb(phrase)
    return phrases, words


def _guessed_tag(word: Node, spelling: str) -> str:
    """Tag a word by its place, for a tree that was stored without tags."""
    text, above = word.word, word.parent.label
    if above in ("VP", "SQ", "SINV") and text not in _TAG_OF_WORD and text[:1] not in ",.;:-":
        return "RB" if text in lexicon.ADVERBS else _verb_tag(word)
    if above == "NP" and text in ("'s", "'") and word is word.parent.last:
        return "POS"
    if text in _TAG_OF_WORD:
        return _TAG_OF_WORD[text]
    if is_punctuation(text):
        return ":"
    if above not in ("NP", "NML"):
        return {"PP": "IN", "SBAR": "IN", "ADJP": "JJ", "ADVP": "RB"}.get(above, "XX")
    if text[:1].isdigit():
        return "CD"
    return "NNP" if spelling[0].isupper() else "NNS" if text.endswith("s") else "NN"


def _verb_tag(verb: Node) -> str:
    """Guess a verb's form from its ending, and from the auxiliary or the subject before it."""
    text, phrase = verb.word, verb.parent
    if text in lexicon.MODALS:
        return "MD"
    if text.endswith("ing") and any(vowel in text[:-3] for vowel in "aeiouy"):
        return "VBG"
    if phrase.parent.label == "VP" and phrase.parent.children[0].label == "VP":
        phrase = phrase.parent  # a conjunct
    above = phrase.parent
    auxiliary = above.children[0].word if phrase.label == "VP" and phrase.position else ""
    if auxiliary in lexicon.MODALS or auxiliary in lexicon.DO or auxiliary == "to":
        return "VB"
    if auxiliary in lexicon.AUXILIARIES or above.label == "NP":
        return "VBN"
    is_relative = above.parent.label in ("SBAR", "SBARQ") and not above.sister(-1).word
    if phrase.label == "VP" and not phrase.position and not is_relative:
        return "VBN" if text.endswith(("ed", "en", "wn")) and above.parent.label else "VB"
    if text in ("am", "are", "have", "do", "'m", "'re", "'ve"):
        return "VBP"
    return "VBZ" if text.endswith("s") and text != "was" else "VBD"


def _supply_verb(phrase: Node) -> None:
    """Trust the tree over a tagger that took the head of a VP for a noun or an adjective."""
    if not any(child.label in VERBAL or child.label == "VP" for child in phrase.children):
        head = next((child for child in phrase.children if child.label not in _BEFORE_VERBS), None)
        if head and head.word.isalpha():
            head.label = _verb_tag(head)
