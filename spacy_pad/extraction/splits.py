"""Find the coordinations of a sentence that can be split without changing what it says.

One walk from the root down tells each node its `_Context`: whether it is negated or meant as a
group, and which verbs agree with it. `units.py` judges a coordination by its own words.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from .agreement import Number, finite_verbs, has_plural_complement, number_of, subject_of
from .conjunct_ranges import conjunct_ranges, first_words, is_nonfinite, kind
from .coordination import opened
from .penn_view import Node, PennView
from .units import CLAUSE_LABELS, CORRELATIVES, Coordination, is_unit

# What follows such a word in its phrase is negated, a condition, or meant as a group.
_OPERATOR = re.compile(
    "not|n't|never|no|none|nobody|nothing|nowhere|neither|nor|cannot|without|hardly|scarcely"
    "|rarely|seldom|few|only|except|if|unless|whether|whenever|until"
    "|between|among|amongst|den(y|ies|ied|ying)|(refus|declin)(e|es|ed|ing)|forbade|forbidden"
    "|unable|impossible|(fail|doubt|forbid|prohibit|prevent)(s|ed|ing)?"
    "|(combin|merg|compar|separat|compris|compos|divid|balanc|reconcil|confus)(e|es|ed|ing)"
    "|(mix|blend|distinguish|connect|link|consist|contrast|swap|split)(s|es|ed|ing)?"
    "|(combination|mixture|sum|total|ratio|pair|union|intersection|merger|comparison|average)s?"
)
_CONDITIONS = ("when", "once", "provided")  # as the first word of an SBAR
# Such a word makes its whole clause a statement about a group.
_COLLECTIVE = re.compile(
    r"(together|respectively|respective|alike|jointly|collectively|combined|mutually|apart"
    r"|simultaneously|interchangeably|each other|one another|vice versa)\b"
)
# A subject's conjuncts cannot have a predicate with such a word one by one.
_PLURAL_PREDICATE = re.compile(
    "both|all|each|their|theirs|our|themselves|ourselves|same|similar|different|equal|equivalent"
    "|identical|related|married|(differ|collid|overlap|coincid|interact|merg|shar)(e|e?s|p?ed)?"
)


class Part(NamedTuple):
    """A conjunct with the quotes and adverbials that go with it."""

    start: int
    end: int
    number: Number | None = None  # if verbs agree with it


class Split(NamedTuple):
    """The words from `start` to `end`, for which each part can stand."""

    start: int
    end: int
    parts: list[Part]
    verbs: Sequence[Node]  # those that agree with the part
    within: tuple[int, int] | None  # the nearest split above this one and its part, by number


class _Context(NamedTuple):
    within: tuple[int, int] | None = None
    is_blocked: bool = False  # at any depth, as under negation
    is_collective: bool = False  # down to the next finite clause
    verbs: Sequence[Node] = ()  # those that agree with the node
    predicate: Node | None = None  # its VP, if it is a subject
    sisters: Sequence[Node] = ()  # as in Coordination


class SplitFinder:
    def __init__(self, view: PennView, conjunctions: set[str]) -> None:
        self.view, self.conjunctions = view, conjunctions
        self.words = words = [leaf.word or "" for leaf in view.leaves]
        # Running totals, so that a question about a range of words takes constant time
        pairs = map(" ".join, pairwise([*words, ""]))
        self.collectives = [0, *accumulate(bool(_COLLECTIVE.match(pair)) for pair in pairs)]
        self.plurals = [0, *accumulate(bool(_PLURAL_PREDICATE.fullmatch(w)) for w in words)]
        quotes = (leaf.word == '"' or leaf.label in ("``", "''") for leaf in view.leaves)
        self.quotes = [0, *accumulate(map(int, quotes))]
        self.brackets = [0, *accumulate((w in ("(", "[")) - (w in (")", "]")) for w in words)]

    def splits(self) -> list[Split]:
        """Return the splits in pre-order."""
        found: list[Split] = []
        stack = [(self.view.root, Node(""), _Context())]
        while stack:
            node, parent, context = stack.pop()
            if node.word is not None:
                continue
            node, positions = _with_conjunct_nodes(_with_shared_auxiliaries(opened(node)))
            is_clause = node.label in CLAUSE_LABELS and not is_nonfinite(node)
            if is_clause or not parent.children:
                has_word = self.collectives[node.start] < self.collectives[node.end]
                context = context._replace(is_collective=has_word and not (is_clause and positions))
            contexts = self._contexts(node, context, positions)
            if positions:
                own = Coordination(node, parent, positions, context.sisters)
                if split := self._split(own, contexts[positions[0]]):
                    for k, part in enumerate(_part_ranges(own)):
                        for i in part:
                            contexts[i] = contexts[i]._replace(within=(len(found), k))
                    found.append(split)
                elif "but" not in _conjunctions(own) and not is_clause and node.label != "VP":
                    continue  # what stays whole does so with all that is in it
            stack += [(child, node, own) for child, own in zip(node.children, contexts)][::-1]
        return found

    def _contexts(self, node: Node, above: _Context, positions: list[int]) -> list[_Context]:
        children, conjuncts, found = node.children, set(positions), []
        is_noun = node.label in ("NP", "NML")
        is_blocked = above.is_blocked
        is_blocked |= node.label == "SBAR" and self.words[node.start] in _CONDITIONS
        for i, child in enumerate(children):
            is_restrictive = is_noun and i > 0 and self._restricts(children, i)
            context = _Context(above.within, is_blocked or is_restrictive, above.is_collective)
            if is_noun and not positions:
                sisters = children[max(i - 4, 0) : i] + children[i + 1 : i + 5]
                context = context._replace(sisters=sisters)
            found.append(context)
            is_blocked |= i not in conjuncts and self._is_operator(child)
        for i, verbs, predicate in self._agreeing(node, above, positions):
            found[i] = found[i]._replace(verbs=verbs, predicate=predicate)
        return found

    def _agreeing(
        self, node: Node, above: _Context, positions: list[int]
    ) -> Iterator[tuple[int, Sequence[Node], Node | None]]:
        """Yield the position of each child that verbs agree with, the verbs, and its predicate."""
        children = node.children
        if node.label == "NP":
            relatives = [c for c in children if [p.label for p in c.children] == ["WHNP", "S"]]
            clauses = [c[1] for c in relatives if len(c[0]) == 1 and not subject_of(c[1])]
            verbs = [*above.verbs, *(verb for clause in clauses for verb in finite_verbs(clause))]
            is_head = children[0].label == "NP" and kind(children[0]) == "noun"
            yield from ((i, verbs, above.predicate) for i in positions or [0] * is_head)
        elif node.label in CLAUSE_LABELS and not positions and (found := subject_of(node)):
            subject, predicate = found
            verbs = list(finite_verbs(node))
            is_existential = self.words[children[subject].start] == "there"
            yield (predicate, verbs, None) if is_existential else (subject, verbs, node[predicate])
        elif node.label == "VP" and above.verbs:  # "there are" agrees with what follows
            following = [i for i, child in enumerate(children) if child.label in ("NP", "VP")]
            yield from ((i, above.verbs, None) for i in following[:1])

    def _is_operator(self, node: Node) -> bool:
        """Check for a word whose scope is its later sisters, or a small phrase that has one."""
        if node.label in ("VP", "SBAR", "PP", "PRN", "NNP", *CLAUSE_LABELS):
            return False
        first, *following = self.words[node.start : node.start + 2]
        if first in ("not", "n't") and following in (["only"], ["just"]):
            return False
        if first in ("only", "just") and self.words[node.start - 1] in ("not", "n't"):
            return False
        last = self.view.leaves[node.end - 1]
        is_headed = node.label == "NP" and last.label in ("NN", "NNS")  # as in "a mixture of"
        return any(map(_OPERATOR.fullmatch, [first, last.word or ""][: 1 + is_headed]))

    def _restricts(self, children: Sequence[Node], i: int) -> bool:
        """Check for a clause that narrows a noun, as in "people who drink and drive"."""
        if children[i].label not in ("SBAR", "VP") or kind(children[i - 1]) == "comma":
            return False
        return self.words[children[0].start] not in ("a", "an")

    def _split(self, found: Coordination, context: _Context) -> Split | None:
        children, conjunctions = found.node.children, _conjunctions(found)
        if context.is_blocked or context.is_collective or len(conjunctions) > 1:
            return None
        if not conjunctions <= self.conjunctions or is_unit(found, self.view):
            return None
        parts = [Part(children[r[0]].start, children[r[-1]].end) for r in _part_ranges(found)]
        if not self._balance(parts):
            return None
        start = parts[0].start
        start -= start > 0 and self.words[start - 1] in CORRELATIVES
        rest = children[found.positions[-1] + 1 :]
        end = max([parts[-1].end, *(child.end for child in rest if kind(child) == "etc")])
        if found.node.label == "NP":
            # Modifiers share their noun, as in "red and white wine".
            nouns = [child for child in rest if child.word and kind(child) == "noun"][-1:]
            subjects = nouns * len(parts) or found.members
            if conjunctions <= {"and"} and self._is_joint_subject(subjects, context):
                return None
            if context.verbs:
                parts = [p._replace(number=number_of(own)) for p, own in zip(parts, subjects)]
            end = self._close_insertions(found.members, parts, end)
        return Split(start, end, parts, context.verbs, context.within)

    def _balance(self, parts: list[Part]) -> bool:
        """Extend the outer parts to their quotes, and check that no part has half of a pair."""

        def is_balanced(part: Part) -> bool:
            is_even = (self.quotes[part.end] - self.quotes[part.start]) % 2 == 0
            return is_even and self.brackets[part.start] == self.brackets[part.end]

        if not is_balanced(parts[0]) and parts[0].start > 0:
            parts[0] = parts[0]._replace(start=parts[0].start - 1)
        if not is_balanced(parts[-1]) and parts[-1].end < len(self.words):
            parts[-1] = parts[-1]._replace(end=parts[-1].end + 1)
        return all(map(is_balanced, parts))

    def _is_joint_subject(self, subjects: list[Node], context: _Context) -> bool:
        """Check for "Fish and chips is cheap", "... are both here" and "... are friends"."""
        if (predicate := context.predicate) is None:
            return False
        if self.view.leaves[predicate.start].label == "VB" and not context.verbs:
            return True  # its tense is unknown, so it cannot be made to agree
        if any(verb.label == "VBZ" or verb.word == "was" for verb in context.verbs):
            return True
        if self.plurals[predicate.start] < self.plurals[predicate.end]:
            return True
        return has_plural_complement(predicate) and set(map(number_of, subjects)) != {"plural"}

    def _close_insertions(self, members: list[Node], parts: list[Part], end: int) -> int:
        """Keep the closing comma of "Tom, the baker," with its conjunct. Return the split's end."""
        if end == len(self.words) or self.words[end] in (".", "?", "!", ";", ":", ")"):
            return end
        is_open = [any(child.word == "," for child in member.children[:-1]) for member in members]
        if self.words[end] == "," and not is_open[-1]:
            return end
        for k, part in enumerate(parts):
            if is_open[k] and self.words[part.end] == ",":
                parts[k] = part._replace(end=part.end + 1)
        return max(end, parts[-1].end)


def _with_shared_auxiliaries(node: Node) -> Node:
    """Read (VP (VP will go) and (VP see)) as (VP will (VP go and see)), by the verbs' forms."""
    first, *others = node.children
    if node.label != "VP" or first.label != "VP":
        return node
    auxiliaries: list[Node] = []
    while first.children[-1].label == "VP" and kind(first.children[0]) in ("verb", "preposition"):
        *words, first = first.children
        auxiliaries += words
    phrases = [phrase for phrase in (first, *others) if phrase.label == "VP"]
    forms = {next((c.label for c in p.children if kind(c) == "verb"), "") for p in phrases}
    if auxiliaries and len(phrases) > 1 and forms in ({"VB"}, {"VBN"}, {"VBG"}):
        return Node("VP", [*auxiliaries, Node("VP", [first, *others])])
    return node


def _with_conjunct_nodes(node: Node) -> tuple[Node, list[int]]:
    """Make each conjunct one child, so that all are alike. Return their positions too."""
    children: list[Node] = []
    positions, done = [], 0
    for own in conjunct_ranges(node):
        children += node.children[done : own.start]
        parts, done = node.children[own.start : own.stop], own.stop
        positions.append(len(children))
        children.append(Node(node.label, parts) if len(parts) > 1 else parts[0])
    return Node(node.label, [*children, *node.children[done:]]), positions


def _conjunctions(found: Coordination) -> set[str]:
    between = found.node.children[found.positions[0] : found.positions[-1]]
    return {first_words(child) for child in between if kind(child) == "conjunction"}


def _part_ranges(found: Coordination) -> Iterator[range]:
    """Extend each conjunct over its neighbours, up to the commas and conjunction between."""
    children, start = found.node.children, found.positions[0]

    def is_separator(i: int) -> bool:
        is_link = kind(children[i]) in ("comma", "conjunction")
        return is_link or children[i].word in ("--", "-", "...", ":")

    for own, following in pairwise(found.positions):
        between = range(own + 1, following)
        joints = [i for i in between if kind(children[i]) == "conjunction"]
        joints = joints or [i for i in between if is_separator(i)][:1] or [following]
        end, after = joints[0], joints[-1]
        while end > own + 1 and is_separator(end - 1):
            end -= 1
        while after < following and is_separator(after):
            after += 1
        yield range(start, end)
        start = after
    yield range(start, found.positions[-1] + 1)
