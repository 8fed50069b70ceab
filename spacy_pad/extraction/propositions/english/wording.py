"""Choose the words of each triple."""

from collections.abc import Iterator

from ..frames import Edges, Extent, Triple
from . import lexicon
from .appositions import find_appositions
from .asides import Shortener
from .links import Links
from .nodes import CONJUNCTIONS, VERBAL, Node
from .statements import Statements
from .verbs import Argument, Verb

_MAX_VERBS = 3  # in one relation
_COMPLEMENTS = ("OBJ", "IOBJ", "PRD", "COMP")


class Writer:
    """Writes the triples of one sentence."""

    def __init__(self, phrases: list[Node], words: list[Node], links: Links, edges: Edges) -> None:
        self._words, self._links, self._edges = words, links, edges
        self._statements = Statements(links, words)
        self._appositions = list(find_appositions(phrases))
        self._shortener = Shortener(words, edges, links, self._statements, self._appositions)

    def triples(self) -> list[Triple]:
        found, words = [], self._shortener.words
        for subject, description, _, preposition in self._appositions:
            relation = ["are" if _is_plural(subject) else "is", preposition]
            anchor = max(subject.start, description.start)
            found.append(Triple(anchor, words(subject), relation, words(description)))
        stated = (
            verb for clause in self._statements.stated for verb in self._links.clauses[clause]
        )
        choices = set()  # the verbs that "or" joins make one triple, that of the first
        for verb in sorted(stated, key=lambda verb: verb.node.start):
            if verb.subject and not (verb.choice and verb.choice in choices):
                found += self._triples_of(verb, verb.subject)
                choices.add(verb.choice)
        return [triple for triple in found if triple.subject]

    def _triples_of(self, verb: Verb, subject: Node) -> Iterator[Triple]:
        depth = self._statements.depths[verb.clause]
        chains = [[verb]]
        while chains:
            chain = chains.pop()
            if len(chain) < _MAX_VERBS and (lower := self._continuation(chain[-1])):
                chains += ([*chain, own] for own in reversed(lower))
            else:
                relation, rest = self._relation_and_rest(chain, subject, depth)
                if rest or verb.is_finite:  # "the work performed" says too little
                    words = self._shortener.words(subject, depth)
                    yield Triple(verb.node.start, words, relation, rest)

    def _continuation(self, verb: Verb) -> list[Verb]:
        """Return the verbs that join this one in a relation, as in "tried to open"."""
        after = [argument for argument in verb.arguments if argument.node.start > verb.node.start]
        if not after or verb.choice or verb.argument("OBJ"):
            return []
        role, node, _ = after[0]
        if role == "PRD" and node.label == "ADJP" and len(node.children) == 2:  # "is able to"
            node = node.children[1]
        elif role != "COMP":
            return []
        lower = self._links.clauses.get(node, [])
        if any(own.is_finite or own.choice or own.subject is not verb.subject for own in lower):
            return []
        is_denied = verb.is_negated or verb.node.word in lexicon.NEGATIVE_VERBS
        return [] if is_denied and len(lower) > 1 else lower

    def _relation_and_rest(
        self, chain: list[Verb], subject: Node, depth: int
    ) -> tuple[list[Extent | str], list[Extent | str]]:
        last, words = chain[-1], self._shortener.words
        relation, arguments = self._divide(chain, subject)
        rest: list[Extent | str] = []
        start = None
        if choice := last.choice:
            relation = [own for own in relation if not last.node.start < own.start < choice.end]
            arguments = [
                own for own in arguments if not last.node.start < own.node.start < choice.end
            ]
            rest += words(choice, depth, last.node.end)
        elif arguments and (start := _relation_end(last, arguments[0])):
            relation.append(Extent(arguments[0].node.start, start))
        for argument in arguments:
            rest += self._preposition_for(argument, last)
            rest += words(argument.node, depth, start)
            rest += words(argument.filler, depth) if argument.filler else []
            start = None
        relation.sort(key=lambda own: own.start)
        return self._made_finite(chain[0], subject, relation), self._joined(rest)

    def _divide(self, chain: list[Verb], subject: Node) -> tuple[list[Extent], list[Argument]]:
        """Return the words of the relation, and the arguments for the rest in their new order."""
        relation, arguments = [], []
        for verb, lower in zip(chain, [*chain[1:], None]):
            relation += [Extent(node.start, node.end) for node in (verb.node, *verb.helpers)]
            for argument in verb.arguments:
                node = argument.node
                if lower and node.start <= lower.node.start < node.end:
                    if node.label == "ADJP":
                        relation.append(Extent(node.start, lower.clause.start))
                elif node in self._shortener.separate or self._is_connective(node):
                    continue
                elif (
                    node.label in ("ADVP", "RB", "DT")
                    and subject.end <= node.start < verb.node.start
                ):
                    relation.append(self._edges.trimmed(node.start, node.end))
                else:
                    arguments.append(argument)

        def order(argument: Argument) -> tuple[int, int]:
            is_fronted = argument.node.start < chain[0].node.start
            return (
                is_fronted and (-1 if argument.role in _COMPLEMENTS else 1)
            ), argument.node.start

        return relation, sorted(arguments, key=order)

    def _is_connective(self, node: Node) -> bool:
        words = self._words[node.start : min(node.end, node.start + 4)]
        return " ".join(word.word for word in words) in lexicon.CONNECTIVES

    def _preposition_for(self, argument: Argument, verb: Verb) -> list[str]:
        """Return the "in" that the noun needs in "the town where we met"."""
        role, noun, _ = argument
        if role not in ("LOC", "TMP") or noun is not self._links.antecedents.get(verb.clause):
            return []
        own = self._words[noun.start - 1].word if noun.start else ""
        if own in ("at", "in", "on"):
            return [own]
        return ["in"] if role == "LOC" or noun.last.label == "CD" else []

    def _joined(self, parts: list[Extent | str]) -> list[Extent | str]:
        """Put back the punctuation or the conjunction between phrases that follow each other."""
        joined = parts[:1]
        for part in parts[1:]:
            last = joined[-1]
            if isinstance(last, Extent) and isinstance(part, Extent) and last.end <= part.start:
                start, end = self._edges.trimmed(last.end, part.start)
                if start == end or (end == start + 1 and self._words[start].label == "CC"):
                    joined[-1] = self._edges.trimmed(last.start, part.end)
                    continue
            joined.append(part)
        return joined

    def _made_finite(self, verb: Verb, subject: Node, relation: list[Extent]) -> list[Extent | str]:
        """Spell out contractions, and give a participle the "is" or "was" that it lacks."""
        is_perfect = verb.node.label == "VBN" and not verb.is_passive
        is_perfect |= any(node.word == "been" for node in verb.helpers)
        spellings = lexicon.CONTRACTIONS | {"'s": "has" if is_perfect else "is"}
        parts = [spellings.get(self._words[own.start].word, own) for own in relation]
        first = next((node for node in verb.helpers if node.label in VERBAL), verb.node)
        is_participle = verb.form == "VBG" or (verb.is_passive and first is verb.node)
        if not is_participle or verb.node.word in lexicon.STATIVE_PARTICIPLES:
            return parts
        times = [own.node.label for own in verb.arguments if own.role == "TMP"]
        is_past = "PP" in times or (verb.parent is not None and verb.parent.form == "VBD")
        copula = (("is", "are"), ("was", "were"))[is_past][_is_plural(subject)]
        if first.word == "having" or verb.node.word == "being":
            finite = "had" if first.word == "having" else copula
            return [finite if part == (first.start, first.end) else part for part in parts]
        return [copula, *parts]


def _relation_end(verb: Verb, argument: Argument) -> int | None:
    """Return where the relation ends inside its first argument: after a preposition."""
    role, node, filler = argument
    if node.start < verb.node.start:
        return None
    if verb.argument("COMP") or (role == "TMP" and verb.argument("OBJ", "PRD")):
        return None  # "agreed in principle to sell"
    if node.label == "ADJP" and node.children[-1].label == "PP":  # "is proud of"
        node = node.children[-1]
    if node.label != "PP" or node.children[0].label not in ("IN", "TO"):
        return None
    if len(node.children) == 1:
        return node.end if filler else None
    second = node.children[1].first
    return node.start + (2 if second.word == "of" and second is not node.last else 1)


def _is_plural(noun: Node) -> bool:
    head = noun.head_noun()
    is_list = noun.child(*CONJUNCTIONS) is not None and noun.children[-1].label == "NP"
    return is_list or head.label in ("NNS", "NNPS") or noun.first.word in lexicon.PLURALS
