"""Find each clause's main verbs, with the subject and the other words that it gives them."""

from typing import NamedTuple

from . import lexicon
from .nodes import CLAUSES, CONJUNCTIONS, FINITE, SEPARATORS, VERBAL, VERBS, Node
from .verbs import Verb, attach, is_negation

Clauses = dict[Node, list[Verb]]

_MODIFIERS = ("PP", "ADVP", "SBAR", "NP")
_NO_DEPENDENTS = SEPARATORS | {".", "``", "''", "-LRB-", "-RRB-", "HYPH", "NFP", "SYM"}
_NO_DEPENDENTS |= {"PRN", "INTJ", "UH", "LST", "LS", "EDITED"}


class _Context(NamedTuple):
    """What the phrases above give a verb: dependents, and the phrase of an "or" over it."""

    dependents: list[Node]
    choice: Node | None


def find_verbs(phrases: list[Node]) -> Clauses:
    """Return the main verbs of each clause. A VP outside any clause counts as one."""
    clauses: Clauses = {}
    taken: set[Node] = set()
    shared: dict[Node, _Context] = {}  # by a coordination of clauses: "In May, A won and B lost"
    nothing = _Context([], None)
    for phrase in phrases:
        if phrase in taken or not _may_have_verbs(phrase):
            continue
        context = nothing if phrase.label == "SBAR" else shared.get(phrase.parent, nothing)
        if verbs := _verbs_of(phrase, context, taken):
            clauses[phrase] = verbs
            if verbs[0].is_finite and not verbs[0].subject and phrase.parent.label in CLAUSES:
                _borrow_subject(phrase, clauses)
        elif phrase.label in CLAUSES and (first := phrase.child(*CLAUSES)):
            before = [n for n in phrase.children[: first.position] if n.label in _MODIFIERS]
            has_or = any(node.word == "or" for node in phrase.children[first.position :])
            choice = context.choice or (phrase if has_or else None)
            shared[phrase] = _Context(context.dependents + before, choice)
    return clauses


def _may_have_verbs(phrase: Node) -> bool:
    """An SBAR is a clause only where a parser has left out the S around a subject or a verb."""
    if phrase.label in ("SBAR", "SBARQ"):
        return phrase.child("NP", *VERBAL) is not None
    return phrase.label in CLAUSES or phrase.label == "VP"


def _verbs_of(clause: Node, context: _Context, taken: set[Node]) -> list[Verb]:
    """Go down through a clause's VPs. Each passes its other children on to those below it."""
    subject = _own_subject(clause)
    verbs, todo = [], [(clause, *context)]
    while todo:
        node, dependents, choice = todo.pop()
        if node.word:
            verbs.append(Verb(node, clause, subject, choice))
            attach(verbs[-1], dependents)
            continue
        taken.add(node)
        heads = _heads(node)
        if len(heads) > 1 and not choice and _is_choice(node, dependents):
            choice = node
        for head, own in reversed(_distribute(node, heads, dependents)):
            todo.append((head, [n for n in own if n is not subject and _is_dependent(n)], choice))
    return verbs


def _own_subject(clause: Node) -> Node | None:
    """Take the phrase tagged SBJ, or else the noun phrase in a subject's place."""
    verb = clause.child("VP", *VERBAL)
    if clause.label == "VP" or verb is None:
        return None
    near = clause.children[: verb.position][::-1]
    if clause.label == "SINV" or (clause.label == "SQ" and verb.word):
        near = clause.children[verb.position + 1 :] + near
    nouns = [node for node in near if node.label in ("NP", "WHNP")]
    tagged = [n for n in near if "SBJ" in n.functions and not (n.label == "PP" and nouns)]
    if tagged or (verb.first.label in FINITE and clause.parent.label not in ("SBAR", "SBARQ")):
        return next(iter(tagged + nouns), None)
    return next((node for node in nouns if not node.functions), None)


def _borrow_subject(clause: Node, clauses: Clauses) -> None:
    """Mend a finite clause that a parser has cut off from the subject before it."""
    for step in (-1, -2, -3):
        before = clause.sister(step)
        subject = clauses[before][-1].subject if before in clauses else before
        if subject and subject.label == "NP":
            for verb in clauses[clause]:
                verb.subject = subject
                verb.arguments = [own for own in verb.arguments if own.node is not subject]
            return


def _heads(phrase: Node) -> list[Node]:
    """Return the children that are main verbs, or phrases that lead to them."""
    heads: list[Node] = []
    # What comes next: "VP" with no conjunction before it, or an "auxiliary" of one.
    following = ""
    for child in reversed(phrase.children):
        if child.label == "VP" or (child.label == "S" and phrase.first.word == "ought"):
            heads.append(child)
            following = "VP"
        elif following and child.label in VERBAL and child.word in lexicon.AUXILIARIES:
            following = "auxiliary"
        elif child.label in VERBS:
            if following == "VP" and child.sister(1) is heads[-1]:
                heads.pop()  # a complement, as in "go get it"
            heads.append(child)
            following = ""
        elif following == "VP" and child.label in ("CC", ":"):
            following = ""
    return heads[::-1]


def _is_choice(phrase: Node, dependents: list[Node]) -> bool:
    """Tell whether "or" or "nor" joins verbs, none of which is then stated or denied alone."""
    words = {child.first.word for child in phrase.children if child.label in CONJUNCTIONS}
    return "nor" in words or ("or" in words and not any(map(is_negation, dependents)))


def _distribute(
    phrase: Node, heads: list[Node], inherited: list[Node]
) -> list[tuple[Node, list[Node]]]:
    """Give each head the sisters that are its own, and those that all conjuncts share."""
    children = phrase.children
    if len(heads) < 2:
        return [(head, inherited + [n for n in children if n is not head]) for head in heads]
    before, after = children[: heads[0].position], children[heads[-1].position + 1 :]
    own: list[list[Node]] = [[] for _ in heads]
    for i, (head, following) in enumerate(zip(heads, heads[1:])):
        between = children[head.position + 1 : following.position]
        cut = next((j for j, node in enumerate(between) if node.label in SEPARATORS), len(between))
        own[i] += between[:cut]
        own[i + 1] += between[cut:]
    if heads[0].word and any(node.children for node in own[0]):  # "ate bread and drank tea"
        own[-1] += after
        after = []
    shared, found = inherited + before + after, []
    for head, sisters in zip(heads, own):
        if any(node.word in ("but", "nor") for node in sisters):  # "will not stay but go"
            shared = [node for node in shared if not is_negation(node)]
        found.append((head, shared + sisters))
    return found


def _is_dependent(node: Node) -> bool:
    if node.label in _NO_DEPENDENTS:
        return is_negation(node)
    if node.label == "S" and (node.sister(-1).label == "CC" or node.sister(-1).word == ";"):
        return not node.child("NP")  # or else it is a conjunct that a parser left in this clause
    return "VOC" not in node.functions and not (node.label == "IN" and node.parent.label == "SBAR")
