"""Flat chunks, as the CoNLL-2000 shared task derives them from trees.

A chunk is a phrase's head with the words before it. So each word gets an owner, which is its own
phrase or one that has absorbed that phrase, and a chunk is a run of words with one owner.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from spacy.tokens import Doc, Span

from ..annotations.records import trees_in
from .conjunct_ranges import kind
from .penn_view import Node, PennView, inverted, penn_view

# The chunk that a phrase's own words make.
_BY_PHRASE = inverted(
    {
        "NP": "NP WHNP NML NX NAC QP",
        "VP": "VP",
        "PP": "PP WHPP",
        "SBAR": "SBAR",
        "ADJP": "ADJP WHADJP",
        "ADVP": "ADVP WHADVP",
        **{label: label for label in ("PRT", "CONJP", "INTJ", "LST")},
    }
)
# The chunk of a word that is not of its phrase's kind, as in the flat phrases of some treebanks.
_BY_WORD = inverted(
    {
        "NP": "noun number determiner EX $ #",
        "VP": "verb",
        "PP": "preposition",
        "ADJP": "adjective",
        "ADVP": "adverb",
        "PRT": "particle",
        "INTJ": "UH",
        "LST": "LS",
    }
)
_OUTSIDE = ("comma", "mark", "conjunction")
_NEGATIONS = ("ne", "n'", "no", "non", "não", "nu", "не", "不", "没", "안", "못")
_MODIFIERS = ("ADJP", "WHADJP", "ADVP", "WHADVP", "QP", "NML", "NX", "NAC", "UCP")


class _Owner(NamedTuple):
    label: str  # "" for the words that are in no chunk
    phrase: int  # the id of a Node


def chunks(doclike: Doc | Span) -> list[Span]:
    """Cut a Doc or Span into flat chunks, as CoNLL-2000 defines them, in any language.

    Args:
        doclike: A Doc with trees, or any Span of it. Only chunks wholly inside the Span count.

    Returns:
        Spans from left to right, which do not overlap. Each `label_` is NP, VP, PP, SBAR, ADJP,
        ADVP, PRT, CONJP, INTJ or LST. Most punctuation and conjunctions are in no chunk.

    Raises:
        PadError: If the Doc has no trees.

    Example:
        >>> [(span.label_, span.text) for span in spacy_pad.chunks(nlp("We have sat in the sun."))]
        [('NP', 'We'), ('VP', 'have sat'), ('PP', 'in'), ('NP', 'the sun')]
    """
    within, found = doclike[:], []
    for tree in trees_in(within):
        if view := penn_view(tree):
            found += [view.span(tree, *chunk) for chunk in _chunks(view)]
    return [span for span in found if within.start <= span.start and span.end <= within.end]


def _chunks(view: PennView) -> Iterator[tuple[int, int, str]]:
    owners = list(_owners(view))
    for word in view.leaves[:-1]:  # a possessive ending starts the chunk of what is possessed
        if word.label == "POS" and owners[word.end].label == "NP":
            owners[word.start] = owners[word.end]
    for (label, _), run in groupby(view.leaves, lambda word: owners[word.start]):
        words = list(run)
        if label not in ("CONJP", "LST"):
            words = _trimmed(words)
        if label and words:
            yield words[0].start, words[-1].end, label


def _trimmed(words: list[Node]) -> list[Node]:
    """Drop the marks and conjunctions at the edges, except a quote or bracket with its pair."""
    inner = [i for i, word in enumerate(words) if kind(word) not in _OUTSIDE]
    if not inner:
        return []
    start, end = inner[0], inner[-1] + 1
    marks = [word.word for word in words[start:end]]
    is_open = marks.count('"') % 2 or marks.count("(") != marks.count(")")
    if is_open and end < len(words) and words[end].word in ('"', ")"):
        end += 1
    elif is_open and start and words[start - 1].word in ('"', "("):
        start -= 1
    return words[start:end]


def _owners(view: PennView) -> Iterator[_Owner]:
    """Yield each word's owner, from left to right."""
    # A phrase without an owner starts a chunk. A whole one gives its owner to all its words.
    stack: list[tuple[Node, _Owner | None, bool]] = [(view.root, None, False)]
    while stack:
        node, owner, is_whole = stack.pop()
        owner = owner or _Owner("" if node.word else _BY_PHRASE.get(node.label, ""), id(node))
        if node.word is not None:
            yield owner
        elif is_whole:
            stack += [(child, owner, True) for child in reversed(node.children)]
        else:
            if owner.label == "VP":
                owners = _in_verb_phrase(node, owner, view)
            elif owner.label in ("", "PP", "SBAR"):
                owners = _in_other_phrase(node, owner, view)
            else:
                owners = _in_headed_phrase(node, owner)
            for child, own in zip(reversed(node.children), reversed(owners)):
                stack.append((child, own, own == owner and child.label not in ("VP", "S")))


def _in_headed_phrase(node: Node, owner: _Owner) -> list[_Owner | None]:
    """A noun, adjective or adverb absorbs the modifiers before it."""
    children, is_noun = node.children, owner.label == "NP"
    words = [i for i, c in enumerate(children) if c.word and kind(c) not in (*_OUTSIDE, "etc")]
    if not any(child.label == node.label and kind(child) != "determiner" for child in children):
        words += [i for i, c in enumerate(children) if c.label in ("QP", "NML", "NX")]
    head = max(words, default=-1)
    # The Chinese treebank gives a noun after its modifiers a phrase of its own.
    *modifiers, last = children
    is_flat = last.label == "NP" and all(child.word for child in last.children)
    if is_noun and is_flat and all(child.label in _MODIFIERS for child in modifiers):
        return [owner] * len(children)
    if is_noun and head >= 0 and children[head].label == "DT":  # as in "the most powerful"
        head += head + 1 < len(children) and children[head + 1].label == "ADJP"
    # Between whole phrases, commas and conjunctions are in no chunk.
    is_split = sum(child.label == node.label for child in children) > 1
    outside = {i for i, child in enumerate(children) if is_split and kind(child) in _OUTSIDE}
    found: list[_Owner | None] = []
    for i, child in enumerate(children):
        if child.word is not None:
            is_inside = i <= head or kind(child) == "mark"
            found.append(owner if is_inside and i not in outside else None)
        else:
            is_compound = is_noun and child.label in ("NP", "VP") and len(child.children) == 1
            is_modifier = child.label in _MODIFIERS or (is_compound and children[head].word)
            found.append(owner if is_modifier and i <= head else None)
    return found


def _in_verb_phrase(node: Node, owner: _Owner, view: PennView) -> list[_Owner | None]:
    """Verbs join their auxiliaries, the adverbs between them, and an infinitive right after."""
    children = node.children
    first = next((child for child in children if child.label == "VP"), None)
    has_verb = any(child.word and kind(child) not in _OUTSIDE for child in children)
    found: list[_Owner | None] = []
    precedes_verb = False
    for child in reversed(children):
        own = kind(child)
        if own == "adverb" and (child.word or all(part.word for part in child.children)):
            # Where the verb comes last, an adverb before it is no more its own than an object is.
            follows_verb = child.start > 0 and kind(view.leaves[child.start - 1]) == "verb"
            is_negation = view.leaves[child.start].word in _NEGATIONS
            is_own = precedes_verb and (view.is_english or follows_verb or is_negation)
            found.append(owner if is_own else _by_word(child, node, view))
            continue
        if child.word is None:
            is_infinitive = (
                view.is_english
                and child.label == "S"
                and [part.label for part in child.children] == ["VP"]
                and view.leaves[child.start].label in ("TO", "VB", "VBG")
                and kind(view.leaves[child.start - 1]) == "verb"
            )
            is_next = child.label == "VP" and (child is first or has_verb)
            found.append(owner if is_infinitive or is_next else None)
            precedes_verb = is_next and kind(view.leaves[child.start]) in ("verb", "adverb")
            continue
        is_own = own in ("verb", "PART", "mark") or child.label == "TO"
        is_own |= own == "preposition" and not view.is_english  # as in "寝ている"
        is_own |= own in _OUTSIDE and first is None and precedes_verb
        found.append(owner if is_own else _by_word(child, node, view))
        precedes_verb = is_own
    return found[::-1]


def _in_other_phrase(node: Node, owner: _Owner, view: PennView) -> list[_Owner | None]:
    """A preposition or subordinator has the words that complete it. A clause makes no chunk."""
    children = node.children
    heads = [i for i, child in enumerate(children) if child.word and kind(child) == "preposition"]
    has_object = any(child.word is None for child in children[heads[-1] :]) if heads else True
    is_inverted = node.label in ("SQ", "SINV") and any(child.label == "VP" for child in children)
    nouns = [i for i, child in enumerate(children) if child.word and kind(child) == "noun"]
    found: list[_Owner | None] = []
    for i, child in enumerate(children):
        own = kind(child)
        if child.word is None:
            is_modifier = owner.label and own == "adverb" and i + 1 in heads[:1]
            found.append(owner if is_modifier else None)
        elif own in _OUTSIDE:
            found.append(owner if heads and heads[0] < i < heads[-1] else None)
        elif owner.label and (has_object or own == "preposition") and child.label != "WDT":
            found.append(owner)
        elif is_inverted and own == "verb":
            found.append(None)
        elif own == "adjective" and nouns and i < nouns[-1]:
            found.append(_Owner("NP", id(node)))
        elif own == "PART" and found:
            found.append(found[-1])
        else:
            found.append(_by_word(child, node, view))
    return found


def _by_word(child: Node, parent: Node, view: PennView) -> _Owner | None:
    if child.word is None or (view.is_english and child.word in ("not", "n't")):
        return None
    return _Owner(_BY_WORD.get(kind(child), ""), id(parent))
