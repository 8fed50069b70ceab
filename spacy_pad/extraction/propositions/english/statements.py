"""Decide which clauses a sentence states, and which it only asks, reports, wishes or supposes."""

from . import lexicon
from .links import Links
from .nodes import Node
from .verbs import Verb


class Statements:
    """`stated` has the clauses that are true if the sentence is."""

    def __init__(self, links: Links, words: list[Node]) -> None:
        self._links, self._reports = links, set(links.reports.values())
        self._is_question = any(word.word == "?" for word in words[-2:])
        self.stated: dict[Node, None] = {}
        # How many stated clauses are around each clause, itself included.
        self.depths: dict[Node, int] = {}
        self._factual: set[Verb] = set()  # stated, with no negation, modal or condition
        for clause, verbs in links.clauses.items():
            governor = verbs[0].parent
            self.depths[clause] = self.depths[governor.clause] if governor else 0
            if self._is_stated(verbs[0], links.place(clause)):
                self.stated[clause] = None
                self.depths[clause] += 1
                self._factual.update(filter(_is_plain, verbs))

    def _is_stated(self, verb: Verb, place: Node) -> bool:
        governor = verb.parent
        if verb.clause.label == "SQ" or place.label == "SBARQ":
            return False
        if noun := self._links.antecedents.get(verb.clause):
            return (verb.is_finite or _is_participle(verb)) and self._refers(noun, place, governor)
        if place.parent.label == "PRN" and not verb.arguments:  # "you know"
            return False
        if governor is None:
            return verb.is_finite and place.label != "SBAR" and not self._is_question
        if governor.clause not in self.stated or governor in self._reports:
            return False
        if place is governor.subject or place.role in ("COMP", "OBJ", "PRD"):
            return False
        return self._is_stated_adverbial(verb, place, governor)

    def _is_stated_adverbial(self, verb: Verb, place: Node, governor: Verb) -> bool:
        above, marked = place.parent, self._links.marked(verb.clause)
        markers = [n.first.word for n in marked.children[:2] if n.label not in ("S", "NP", "VP")]
        if above.label == "PP" or place.sister(-1).label == "IN":
            marker = place.sister(-1).word
        elif above.label in ("S", "SINV", "VP", "PRN"):
            marker = " ".join(markers) if marked.label == "SBAR" else ""
        else:
            return False
        if not verb.is_finite:
            is_own = verb.node.word not in lexicon.RESULT_PARTICIPLES and _is_participle(verb)
            return is_own and marker in ("", "after", "by", "while") and governor in self._factual
        if marker in lexicon.TEMPORAL_SUBORDINATORS:
            return verb.form == "VBD" and governor in self._factual
        if marker == "so" or (marker == "because" and governor.is_negated):
            return place.is_set_off  # without a comma: a purpose, or a reason that is denied
        return marker in lexicon.FACTUAL_SUBORDINATORS or (place.label == "S" and not marker)

    def _refers(self, noun: Node, modifier: Node, governor: Verb | None) -> bool:
        """Tell whether a noun names something, so that its relative clause says something."""
        first = noun.first
        if first.word in lexicon.QUANTIFIERS or noun.only_word in ("those", "all", "one"):
            return False
        if noun.head_noun().word in ("way", "reason"):
            return False
        is_definite = first.word in ("the", "this", "these") or first.label == "PRP$"
        if is_definite or modifier.is_set_off or noun.head_noun().label.startswith("NNP"):
            return True
        return governor in self._factual if governor else not self._is_question


def _is_participle(verb: Verb) -> bool:
    return verb.form in ("VBG", "VBN") and verb.node.word not in lexicon.LINKING_PARTICIPLES


def _is_plain(verb: Verb) -> bool:
    if verb.is_negated or verb.form == "MD" or verb.choice:
        return False
    if verb.subject and verb.subject.first.word in lexicon.NEGATIVE_WORDS:
        return False
    first_words = (argument.node.first.word for argument in verb.arguments)
    return lexicon.CONDITIONAL_SUBORDINATORS.isdisjoint(first_words)
