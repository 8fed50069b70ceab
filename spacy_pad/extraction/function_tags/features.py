"""What the model reads of a phrase: the words and labels in it and around it.

Only words and brackets are read. A Doc from `set_trees` may have no part-of-speech tags and no
heads, and its trees must get the same function tags as they do anywhere else.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

import numpy as np
from spacy.strings import get_string_id

from ...base.jit import Array, int64, kernel, step
from ...base.spelling import cleaned
from ...trees.escapes import plain
from ...trees.tree import Bracketing

# A node's label is a kind of leaf, or a category. Those with the same rule for heads are adjacent.
_NOTHING, _MARK, _COMMA, _CONJUNCTION, _NEGATION, _BY, _WORD, _ROOT, _OTHER = range(9)
_CATEGORIES = (
    "VP S SQ SINV SBAR SBARQ FRAG RRC UCP PP WHPP "
    "WHNP WHADVP WHADJP NP NML NX NAC ADJP ADVP QP PRT PRN INTJ CONJP LST"
)
CATEGORIES = {name: i for i, name in enumerate(_CATEGORIES.split(), _OTHER + 1)}
N_LABELS = _OTHER + 1 + len(CATEGORIES)
_VP, _S, _NP = (CATEGORIES[name] for name in ("VP", "S", "NP"))
_WHPP, _WHNP, _WHADJP = (CATEGORIES[name] for name in ("WHPP", "WHNP", "WHADJP"))
_LEAVES = {",": _COMMA, "not": _NEGATION, "n't": _NEGATION, "by": _BY, "$": _WORD, "%": _WORD}
_LEAVES |= dict.fromkeys(("and", "or", "but", "nor", "&"), _CONJUNCTION)

# The columns of the table of nodes. Sisters and children skip punctuation. HEAD is the word that
# heads a node in form, such as a preposition or auxiliary, and CONTENT is its main noun or verb.
_LABEL, _START, _END, _PARENT, _LEFT, _RIGHT, _FIRST, _LAST, _HEAD, _CONTENT = range(10)
# Bit sets of the labels of all the sisters to the left, and of all those to the right.
_ALL_LEFT, _ALL_RIGHT, _N_COLUMNS = 10, 11, 12

N_WORD_SLOTS, N_LABEL_SLOTS = 12, 20
# A word's vector is the sum of three rows of a table: for its shape, its ending, and itself.
_N_SHAPES, _N_ENDINGS = 8, 1024
UNKNOWN_WORD = _N_SHAPES + _N_ENDINGS


class Features:
    """`words` are the known words, in lower case. Their rows follow `UNKNOWN_WORD`."""

    def __init__(self, words: Sequence[str]) -> None:
        self.words = words
        self._rows = {word: row for row, word in enumerate(words, UNKNOWN_WORD + 1)}
        self._word = lru_cache(maxsize=1 << 15)(self._read_word)

    def _read_word(self, word: str) -> tuple[int, int, int, int]:
        """Return a word's kind of leaf, and its three rows."""
        word = cleaned(plain(word))
        lower = word.lower()
        kind = _LEAVES.get(lower, _WORD if any(map(str.isalnum, word)) else _MARK)
        shape = 1 + word[:1].isupper() + word.isupper()
        if word[:1].isdigit():
            shape = 4 if ":" in word else 5 if word.count("/") == 2 else 6 + (len(word) == 4)
        ending = _N_SHAPES + get_string_id(lower[-3 if len(lower) > 6 else -2 :]) % _N_ENDINGS
        return kind, shape, ending, self._rows.get(lower, UNKNOWN_WORD)

    def __call__(self, tree: Bracketing) -> tuple[Array, Array]:
        """Return [word, kind and rows] and [bracket, slot].

        Words count from 1, between two rows that stand for no word. A bracket's slots hold the
        numbers of words, and then labels: first its own, its parent's and its left sister's.
        """
        edge = [(_NOTHING, 0, 0, 0)]
        rows = chain.from_iterable(chain(edge, map(self._word, tree.words), edge))
        words = np.fromiter(rows, int64).reshape(-1, 4)
        label = CATEGORIES.get
        numbers = [n for x, i, j, _ in tree.brackets for n in (label(x, _OTHER), i + 1, j + 1)]
        phrases = np.array(numbers, int64).reshape(-1, 3)
        nodes = np.zeros((len(phrases) + len(words), _N_COLUMNS), int64)
        slots = np.empty((len(phrases), N_WORD_SLOTS + N_LABEL_SLOTS), int64)
        _describe(phrases, words, nodes, slots)
        return words, slots


@kernel
def _describe(phrases: Array, words: Array, nodes: Array, slots: Array) -> None:
    """Fill `slots`. Node 0 stands for no node, 1 is a root, then come phrases, and then leaves."""
    first_leaf = len(phrases) + 2
    _link(phrases, words, nodes)
    for node in range(first_leaf - 1, 1, -1):
        _find_heads(nodes, node)
    for node in range(2, first_leaf):
        _fill_slots(nodes, node, words, slots[node - 2])


@step
def _link(phrases: Array, words: Array, nodes: Array) -> None:
    nodes[1, _LABEL], nodes[1, _END] = _ROOT, len(words)
    parent, phrase = int64(1), int64(0)
    for word in range(1, len(words) - 1):
        while nodes[parent, _END] <= word:
            parent = nodes[parent, _PARENT]
        while phrase < len(phrases) and phrases[phrase, 1] == word:
            _append(nodes, parent, phrase + 2, phrases[phrase, 0], word, phrases[phrase, 2])
            parent, phrase = phrase + 2, phrase + 1
        if words[word, 0] > _COMMA:
            leaf = len(phrases) + 1 + word
            _append(nodes, parent, leaf, words[word, 0], word, word + 1)
            nodes[leaf, _HEAD] = nodes[leaf, _CONTENT] = word


@step
def _append(nodes: Array, parent: int, node: int, label: int, start: int, end: int) -> None:
    own, left = nodes[node], nodes[parent, _LAST]
    own[_LABEL], own[_START], own[_END], own[_PARENT], own[_LEFT] = label, start, end, parent, left
    nodes[parent, _LAST] = node
    if left:
        nodes[left, _RIGHT] = node
        own[_ALL_LEFT] = nodes[left, _ALL_LEFT] | 1 << nodes[left, _LABEL]
    else:
        nodes[parent, _FIRST] = node


@step
def _find_heads(nodes: Array, node: int) -> None:
    """Set a phrase's head and content word, from those of its children."""
    own, child, seen = nodes[node], nodes[node, _LAST], int64(0)
    first_word = last_word = alike = verb_phrase = int64(0)
    while child:
        label = nodes[child, _LABEL]
        nodes[child, _ALL_RIGHT], seen = seen, seen | 1 << label
        if label == _WORD or label == _BY:  # noqa: SIM109
            first_word, last_word = child, last_word or child
        if label == own[_LABEL]:
            alike = child
        if label == _VP:
            verb_phrase = child
        child = nodes[child, _LEFT]
    if own[_LABEL] >= _WHNP:  # nouns, adjectives and adverbs come last in their phrases
        head = content = last_word or alike or own[_FIRST]
    else:
        verb = first_word if own[_LABEL] == _VP else 0
        content = verb_phrase or verb or alike or own[_LAST]
        is_wh = _WHPP <= nodes[own[_FIRST], _LABEL] <= _WHADJP
        head = own[_FIRST] if is_wh else first_word or content
    own[_HEAD], own[_CONTENT] = nodes[head, _HEAD], nodes[content, _CONTENT]


@step
def _fill_slots(nodes: Array, node: int, words: Array, slots: Array) -> None:
    own = nodes[node]
    parent, left, right = nodes[own[_PARENT]], nodes[own[_LEFT]], nodes[own[_RIGHT]]
    grandparent, first, last = nodes[parent[_PARENT]], nodes[own[_FIRST]], nodes[own[_LAST]]
    great_grandparent = nodes[grandparent[_PARENT]]
    values = (
        own[_HEAD],
        own[_CONTENT],
        last[_START],  # the determiner of a preposition's object, or the start of a clause
        own[_START],
        own[_END] - 1,
        parent[_HEAD],
        parent[_CONTENT],
        grandparent[_HEAD],
        grandparent[_CONTENT],
        great_grandparent[_HEAD],  # the auxiliary of a passive, as seen from its agent
        left[_CONTENT],
        right[_HEAD],
        own[_LABEL],
        parent[_LABEL],
        left[_LABEL],
        grandparent[_LABEL],
        great_grandparent[_LABEL],
        right[_LABEL],
        nodes[left[_LEFT], _LABEL],
        nodes[right[_RIGHT], _LABEL],
        nodes[parent[_LEFT], _LABEL],
        nodes[parent[_RIGHT], _LABEL],
        first[_LABEL],
        nodes[first[_RIGHT], _LABEL],
        last[_LABEL],
        nodes[last[_FIRST], _LABEL],
        nodes[last[_LAST], _LABEL],
        words[own[_START] - 1, 0],
        words[own[_END], 0],
        min(own[_END] - own[_START], 9),
        _summary(own[_ALL_LEFT]),
        _summary(own[_ALL_RIGHT]),
    )
    for i in range(len(values)):
        slots[i] = values[i]


@step
def _summary(labels: int) -> int:
    """Reduce a bit set of labels to the five that matter most, which fit in one slot."""
    total = int64(0)
    for label in (_CONJUNCTION, _WORD, _VP, _S, _NP):
        total = 2 * total + (labels >> label & 1)
    return total
