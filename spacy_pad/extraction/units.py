"""Recognize a coordination that means one thing, or whose conjuncts cannot stand alone."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .conjunct_ranges import kind
from .penn_view import Node, PennView

CLAUSE_LABELS = ("S", "SINV", "SQ", "SBARQ", "FRAG")
CORRELATIVES = ("both", "either")

# Idioms and names, by the word on each side of the conjunction.
_FIXED = re.compile(
    "back forth|up (down|running)|now (then|again)|here there|by large|black white|more less"
    "|sooner later|first foremost|each every|one only|over above|pros cons|trial error|rock roll"
    "|try .*|far wide|intents purposes|null void|safe sound|sick tired|give take|time again"
    r"|ladies gentlemen|bread butter|(mr|mrs|dr)\.? .*|.* (sons|co\.?|company|associates)"
    "|trinidad tobago|bosnia herzegovina|antigua barbuda|kitts nevis|turks caicos"
    "|(hundred|thousand) (one|two|three|four|five|six|seven|eight|nine|ten|[a-z]+(teen|ty))"
)
_PRESENT = ("MD", "VBP", "VBZ")
_COLOUR = re.compile("black|white|red|green|blue|yellow|brown|gr[ae]y|pink|orange|purple|gold")
_ORDINAL = re.compile(r"first|second|third|fourth|fifth|last|\d+(st|nd|rd|th)")


class Coordination(NamedTuple):
    """A phrase in which each conjunct is one child."""

    node: Node
    parent: Node
    positions: list[int]  # of the conjuncts, among its children
    sisters: Sequence[Node]  # the nearest ones, if the parent is a noun phrase and no coordination

    @property
    def members(self) -> list[Node]:
        return [self.node.children[i] for i in self.positions]


def is_unit(found: Coordination, view: PennView) -> bool:
    members = found.members
    if _is_idiom(members, view) or _is_incomplete(found.node.label, members, view):
        return True
    if found.node.label == "VP" == found.parent.label and found.parent.children[0].word:
        # No finite verb follows an auxiliary, so the tree is wrong about what is shared.
        return any(view.leaves[member.start].label in _PRESENT for member in members[1:])
    if found.node.label in ("VP", *CLAUSE_LABELS):
        return False
    around = [*found.node.children, *(() if found.node.label == "NP" else found.sisters)]
    before = [node for node in around if node.end <= members[0].start and kind(node) != "mark"]
    before = [node for node in before if node.word not in CORRELATIVES]
    after = [node for node in around if node.start >= members[-1].end]
    return (
        found.node.label == "QP"
        or _is_name(members, before, after, view)
        or _has_one_referent(members, before, after, view)
        or _is_equated(found, view)
    )


def _word(view: PennView, i: int) -> str:
    return view.leaves[i].word or "" if 0 <= i < len(view.leaves) else ""


def _is_idiom(members: list[Node], view: PennView) -> bool:
    """Check for a fixed pair, or for a repeated word, as in "more and more"."""
    first, last = members[0], members[-1]
    pair = _word(view, first.end - 1), _word(view, last.start)
    is_repeated = pair[0] == pair[1] and last.end - last.start == 1
    return len(members) == 2 and (is_repeated or bool(_FIXED.fullmatch(" ".join(pair))))


def _is_incomplete(label: str, members: list[Node], view: PennView) -> bool:
    """Check for a conjunct that leans on another, as in "pre- and post-war" and "A and not B"."""
    first, last = members[0], members[-1]
    if any(_word(view, member.end - 1).endswith("-") for member in members):
        return True
    if any("not" in (_word(view, m.start - 1), _word(view, m.start)) for m in members[1:]):
        return True
    if (_word(view, last.end), _word(view, last.end + 1)) == ("(", ")"):  # the brackets of a call
        return True
    if label == "VP":  # "gave Tom a book and Ann a pen"
        phrases = (member.children for member in members if member.children)
        return not all(any(kind(c) in ("verb", "VP") for c in own) for own in phrases)
    if label in CLAUSE_LABELS:  # a statement and a question would get the same final mark
        return len({member.label in ("SQ", "SBARQ") for member in members}) > 1
    ends = kind(view.leaves[first.end - 1]), kind(view.leaves[last.end - 1])
    if label == "NP":  # "the left and the right bank"
        return bool(first.children) and ends == ("adjective", "noun") and first.label == "NP"
    return len(first.children) > 1 and ends[0] == "preposition"  # "free of and opposed to"


def _is_name(members: list[Node], before: list[Node], after: list[Node], view: PennView) -> bool:
    """Check for a title in quotes, or for a name such as "the Food and Drug Administration"."""
    start, end = members[0].start, members[-1].end
    if _word(view, start - 1) == _word(view, end) == '"' != _word(view, members[0].end):
        return _word(view, members[0].end + 1) != '"'
    if not all(view.leaves[member.end - 1].label.startswith("NNP") for member in members):
        return False
    if before or any(node.label.startswith("NNP") for node in after):
        return True
    if _word(view, start - 1) in ("of", "for", "on") and start > 1:  # "Bank of Trade and Industry"
        return view.leaves[start - 2].label.startswith("NNP")
    # Separate names of several words get a phrase each, so "John and Mary Smith" has none.
    flat = [member for member in members if (member.start, member.end) not in view.nodes]
    return len(members) == 2 and any(member.end - member.start > 1 for member in flat)


def _has_one_referent(
    members: list[Node], before: list[Node], after: list[Node], view: PennView
) -> bool:
    """Check whether the shared words count the conjuncts together, or would not agree with one."""
    if any(kind(node) == "number" or node.word in ("these", "those") for node in before):
        return True  # "ten men and women"
    if any(node.label == "POS" for node in after):
        return True  # "Tom and Ann's house"
    nouns = [node for node in after if node.word and kind(node) == "noun"]
    last = view.leaves[members[0].end - 1]
    if last.label == "CD" or _ORDINAL.fullmatch(last.word or ""):
        return bool(nouns) or any(kind(node) == "noun" for node in before)  # "pages 3 and 4"
    is_singular = bool(nouns) and nouns[-1].label in ("NN", "NNP")  # "a red and white flag"
    return is_singular and (kind(last) == "noun" or bool(_COLOUR.fullmatch(last.word or "")))


def _is_equated(found: Coordination, view: PennView) -> bool:
    """Check for "the winners are Tom and Ann" and "the winners, Tom and Ann"."""
    if found.node.label != "NP":
        return False
    start = found.node.start
    if found.parent.label == "VP" and _word(view, start - 1) in ("are", "were", "'re"):
        return _word(view, start - 2) != "there"
    others = [*found.sisters, *found.node.children[found.positions[-1] + 1 :]]
    return any(node.label == "NP" and kind(node) == "noun" for node in others)
