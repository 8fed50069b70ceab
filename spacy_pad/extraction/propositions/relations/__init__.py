"""Read a sentence in any language from its pipeline's dependency relations."""

from spacy.tokens import Token

from ..frames import MAX_DEPTH, ROLES, Extent, Frame, Triple
from . import labels
from .clauses import HELPERS, Clause, find_clauses
from .graph import Graph

# What a noun or adjective after a copula has for its clause, and not for its own phrase.
_OF_THE_CLAUSE = {*HELPERS, "subject", "placeholder", "marker", "conjunction", "aside", "IOBJ"}
_LESSER_ARGUMENTS = ("modifier", "subject", "placeholder", "relative", "apposition")


class RelationReading:
    """The frames and triples of one sentence, given its tokens without whitespace."""

    def __init__(self, tokens: list[Token]) -> None:
        self._graph = Graph(tokens)
        self._clauses = find_clauses(self._graph)

    def frames(self) -> list[Frame]:
        return [self._frame(clause) for i, clause in self._clauses.items() if i == clause.head]

    def triples(self) -> list[Triple]:
        graph, found = self._graph, []
        for i, clause in self._clauses.items():
            if i == clause.head and clause.is_stated and clause.subject is not None:
                predicate, arguments, predicative = self._parts(clause)
                fronted = [j for role, j in arguments if role == "OTHER" and j < predicate[0]]
                others = sorted({j for _, j in arguments}.difference(fronted))
                rest = [graph.edges.trimmed(*predicative)] if predicative else []
                for j in (*others, *clause.options, *fronted):
                    rest += self._words(clause.fillers.get(j, j))
                subject = self._words(self._resolved(clause, clause.subject))
                relation = [Extent(j, j + 1) for j in predicate]
                found.append(Triple(clause.verb, subject, relation, rest))
        for i, head in enumerate(graph.heads):
            if self._is_apposition(i):
                own = [j for j in graph.children[head] if j < i and graph.tokens[j].dep_ != "case"]
                name = self._words(graph.extent(head, own))
                found.append(Triple(self._phrase(i).start, name, ["="], self._words(i)))
        return [triple for triple in found if triple.subject]

    def _parts(self, clause: Clause) -> tuple[list[int], list[tuple[str, int]], Extent | None]:
        """Return the words of the predicate, the arguments' heads, and a copula's predicative."""
        graph, head = self._graph, clause.head
        predicate, arguments, predicative = {clause.verb, *clause.carriers}, [], None
        if clause.verb != head:
            own = [j for j in graph.children[head] if self._is_in_predicative(j)]
            predicative = graph.extent(head, own)
        for j in sorted(clause.dependents):
            kind = graph.kinds[j]
            if j == clause.subject or (predicative and predicative.start <= j < predicative.end):
                continue
            if kind in HELPERS or (kind == "marker" and j > head):  # Japanese has markers last
                predicate |= {j, *(k for k in graph.children[j] if graph.kinds[k] in HELPERS)}
            elif kind == "COMP" and j not in self._clauses:
                arguments.append(("PRD", j))
            elif kind in ROLES or kind in _LESSER_ARGUMENTS:
                arguments.append((kind if kind in ROLES else "OTHER", j))
        return sorted(predicate), arguments, predicative

    def _is_in_predicative(self, i: int) -> bool:
        kind = self._graph.kinds[i]
        if i in self._clauses:
            return kind in ("relative", "COMP")
        return kind not in _OF_THE_CLAUSE

    @staticmethod
    def _resolved(clause: Clause, part: int | Extent) -> int | Extent:
        return clause.fillers.get(part, part) if isinstance(part, int) else part

    def _phrase(self, part: int | Extent) -> Extent:
        graph = self._graph
        return graph.edges.trimmed(*(graph.extents[part] if isinstance(part, int) else part))

    def _frame(self, clause: Clause) -> Frame:
        predicate, heads, predicative = self._parts(clause)
        arguments = [(role, self._phrase(self._resolved(clause, j))) for role, j in heads]
        if predicative:
            arguments.append(("PRD", self._phrase(predicative)))
        tokens, kinds = self._graph.tokens, self._graph.kinds
        verb, subject = tokens[clause.verb], clause.subject
        is_passive = any(labels.marks_passive(tokens[j]) for j in clause.dependents)
        is_passive |= any(labels.is_german_passive(tokens[j], verb) for j in clause.carriers[-1:])
        is_passive |= len(predicate) == 1 and "Voice=Pass" in verb.morph
        return Frame(
            clause.verb,
            predicate,
            None if subject is None else self._phrase(self._resolved(clause, subject)),
            arguments,
            any(kinds[j] == "negation" or labels.is_negation(tokens[j]) for j in predicate),
            is_passive,
            clause.parent.verb if clause.parent else None,
        )

    def _is_apposition(self, i: int) -> bool:
        """Take only a noun phrase that a comma sets off, and not "Lyon, France"."""
        graph = self._graph
        if graph.kinds[i] != "apposition":
            return False
        tokens, head, start = graph.tokens, graph.heads[i], self._phrase(i).start
        if start <= head or tokens[start - 1].text != "," or labels.is_negation(tokens[start]):
            return False
        return {tokens[head].pos_, tokens[i].pos_} in ({"NOUN"}, {"NOUN", "PROPN"})

    def _words(self, part: int | Extent) -> list[Extent]:
        """Return all of a phrase's words, even if it has holes, but not its appositions."""
        runs = [] if isinstance(part, int) else [part]
        words, todo = [], [(part, 0)] if isinstance(part, int) else []
        while todo:
            i, depth = todo.pop()
            depth += (
                self._graph.kinds[i] == "relative"
                and i in self._clauses
                and self._clauses[i].is_stated
            )
            if depth <= MAX_DEPTH and (i == part or not self._is_apposition(i)):
                words.append(i)
                todo += ((child, depth) for child in self._graph.children[i])
        for i in sorted(words):
            is_next = runs and self._graph.edges.adjoin(runs[-1].end, i)
            runs.append(Extent(runs.pop().start if is_next else i, i + 1))
        return [words for words in map(self._phrase, runs) if words.start < words.end]
