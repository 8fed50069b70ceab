"""Sort what a clause gives a main verb into its predicate and its arguments, with their roles."""

from dataclasses import dataclass, field
from typing import NamedTuple

from . import lexicon
from .nodes import ANY_CLAUSE, FINITE, MARKS, SEPARATORS, VERBAL, Node

_ADVERBIAL_ROLES = ("TMP", "LOC", "DIR", "MNR", "PRP")
_CORRELATIVES = ("not", "only", "both", "either")
_COMPLEMENTS = ("NP", "ADJP", "S", "SBAR")


class Argument(NamedTuple):
    """`filler` is the noun that belongs after a stranded preposition at the end of `node`."""

    role: str
    node: Node
    filler: Node | None = None


@dataclass(eq=False, slots=True)
class Verb:
    """A main verb. `helpers` are the other words of its predicate."""

    node: Node
    clause: Node
    subject: Node | None
    choice: Node | None  # the phrase in which "or" makes it one of several possibilities
    helpers: list[Node] = field(default_factory=list)
    arguments: list[Argument] = field(default_factory=list)
    is_negated: bool = False
    is_passive: bool = False
    form: str = ""  # the tag of the first auxiliary, or else of the verb
    parent: "Verb | None" = None

    @property
    def is_finite(self) -> bool:
        return self.form in FINITE

    def argument(self, *roles: str) -> Node | None:
        """Return the first argument that has one of the roles."""
        for role, node, _ in self.arguments:
            if role in roles:
                return node
        return None


def attach(verb: Verb, dependents: list[Node]) -> None:
    """Fill in a verb from its auxiliaries, negations, particles and phrases."""
    node, end = verb.node, 0
    auxiliaries: list[Node] = []
    phrases: list[Node] = []
    for other in sorted(dependents, key=lambda other: other.start):
        if other.label in VERBAL:
            auxiliaries.append(other)
        elif _belongs_to_next_phrase(other, node):
            phrases.append(other.parent.part(other.position, other.position + 2, "PP"))
            end = phrases[-1].end
        elif is_negation(other):
            verb.is_negated = True
            verb.helpers.append(other)
        elif _is_negated_adjective(other) and other.sister(-1) is node:
            verb.is_negated = True
            verb.helpers.append(other.first)
            phrases.append(other.part(1, len(other.children), "ADJP"))
        elif other.label in ("PRT", "RP"):
            verb.helpers.append(other)
        elif other.word not in _CORRELATIVES and other.start >= end:
            phrases.append(other)
    if auxiliaries and _cannot_follow(auxiliaries[-1], node, phrases):
        auxiliaries = []
    verb.helpers += auxiliaries
    first = auxiliaries[0] if auxiliaries else node
    verb.form = first.label
    verb.is_negated |= first.word == "cannot"
    verb.is_passive = _is_passive(verb, auxiliaries, phrases)
    _add_arguments(verb, phrases)


def is_negation(node: Node) -> bool:
    words = node.first.word, node.last.word
    if node.end - node.start == 2:
        return words in (("no", "longer"), ("rather", "than"), ("but", "not"), ("and", "not"))
    is_word = node.first is node.last and words[0] in lexicon.NEGATIONS
    return is_word and node.sister(1).first.word != "only"


def _belongs_to_next_phrase(node: Node, verb: Node) -> bool:
    """Recognize the "not" of "came by sea, not by air", and a preposition that lacks its PP."""
    if node.label == "IN":
        return node.sister(1).label in ("NP", "S") and node.parent.label != "SBAR"
    if node.start < verb.start or not (is_negation(node) and node.sister(1).children):
        return False
    return verb.word not in lexicon.AUXILIARIES or node.sister(-1).label in SEPARATORS


def _is_negated_adjective(phrase: Node) -> bool:
    if phrase.label != "ADJP" or len(phrase.children) < 2:
        return False
    return is_negation(phrase.children[0]) and not phrase.child("CC")


def _has_object(phrases: list[Node]) -> bool:
    return any(node.label in ("NP", "SBAR") and not node.functions for node in phrases)


def _cannot_follow(auxiliary: Node, verb: Node, phrases: list[Node]) -> bool:
    """Recognize a later conjunct that a parser put under the first one's "be" or "have"."""
    if verb.parent.sister(-1).label not in SEPARATORS:
        return False
    if auxiliary.word in lexicon.BE and verb.label == "VBD":
        return _has_object(phrases) or verb.word in lexicon.INTRANSITIVE
    return auxiliary.word in lexicon.BE | lexicon.HAVE and verb.label in ("VB", "VBP", "VBZ")


def _is_passive(verb: Verb, auxiliaries: list[Node], phrases: list[Node]) -> bool:
    node, clause = verb.node, verb.clause
    if node.label not in ("VBN", "VBD") or node.word in lexicon.NO_PASSIVE:
        return False
    if auxiliaries:
        last = auxiliaries[-1].word
        if last == "'s" and node.word not in lexicon.NAMING:
            return not _has_object(phrases)  # with one, it is "has"
        return last in lexicon.BE or last in lexicon.GET
    if clause.label == "VP" and clause.parent.label == "NP":  # "the ship built here"
        return True
    if verb.subject:  # "had it mended", but not a main clause whose verb has a wrong tag
        return node.label == "VBN" and clause.parent.label in ("VP", "PP") and not clause.is_set_off
    return node.label == "VBN" and not clause.sister(-1).label.startswith("WH")


def _add_arguments(verb: Verb, phrases: list[Node]) -> None:
    arguments = verb.arguments
    for node in phrases:
        node.role = _role(verb, node)
        parts = _verbless_parts(node) if node.role == "COMP" else []
        arguments += parts or [Argument(node.role, node)]
    objects = [i for i, argument in enumerate(arguments) if argument.role == "OBJ"]
    if len(objects) > 1:
        at, role = objects[0], "IOBJ"
        if arguments[at].node.sister(1).label in SEPARATORS:
            return  # a list
        if verb.node.word in lexicon.NAMING:
            at, role = objects[1], "PRD"
        arguments[at] = arguments[at]._replace(role=role)


def _role(verb: Verb, node: Node) -> str:
    label, functions, word = node.label, node.functions, verb.node.word
    follows = node.start > verb.node.start
    if "PRD" in functions:
        return "PRD"
    if label == "PP" and node.first.word == "by" and verb.is_passive and _is_agent(node):
        return "LGS"
    if "DTV" in functions:
        return "IOBJ"
    for function in functions:
        if function in _ADVERBIAL_ROLES:
            return function
    if "ADV" in functions or "EXT" in functions:
        return "OTHER"
    if label == "NP" or (label == "SBAR" and "NOM" in functions):
        if not follows:
            return "OBJ" if "TPC" in functions and not verb.node.sister(1).children else "OTHER"
        return "PRD" if word in lexicon.COPULAS else "OBJ"
    if label in ANY_CLAUSE or label == "VP":
        if label == "SBAR" and node.first.word in lexicon.FACTUAL_SUBORDINATORS:
            return "OTHER"
        has_room = verb.node.sister(1).label not in _COMPLEMENTS or word in ("told", "tells")
        is_quoted = has_room and ("TPC" in functions or word in lexicon.REPORTING)
        return "COMP" if follows or is_quoted else "OTHER"
    return "PRD" if label == "ADJP" and follows else "OTHER"


def _is_agent(phrase: Node) -> bool:
    """Tell "by the crew" from "by Monday" and "by rowing"."""
    noun = phrase.children[-1]
    if "LGS" in noun.functions or "LGS" in phrase.functions:
        return True
    return noun.label == "NP" and not phrase.functions


def _verbless_parts(clause: Node) -> list[Argument]:
    """Split the clause of "made him happy" into an object and a predicative."""
    parts = [child for child in clause.children if child.label not in MARKS]
    labels = [part.label for part in parts]
    if clause.label != "S" or not labels or labels[:-1] not in ([], ["NP"]):
        return []
    if labels[-1] not in ("NP", "ADJP", "PP", "ADVP"):
        return []
    return [Argument(role, part) for role, part in zip(("OBJ", "PRD")[-len(parts) :], parts)]
