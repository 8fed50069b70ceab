"""Find a dependency graph's clauses, and what each shares with the clause above it."""

from dataclasses import dataclass, field

from ..frames import Extent
from . import labels
from .graph import Graph

HELPERS = ("auxiliary", "copula", "particle", "negation")
_NOT_NOUN = (*HELPERS, "subject", "conjunction", "marker", "relative")


@dataclass(eq=False, slots=True)
class Clause:
    """A main verb's clause. `head` is the verb, or the noun or adjective after a copula."""

    head: int
    verb: int
    carriers: list[int]  # the auxiliaries above the verb, which TIGER takes for heads
    dependents: list[int]  # those of the carriers too, and those shared with an earlier conjunct
    parent: "Clause | None"
    is_stated: bool = False
    subject: int | Extent | None = None
    # A relative pronoun, and the noun that it stands for.
    fillers: dict[int, Extent] = field(default_factory=dict)
    options: list[int] = field(default_factory=list)  # the conjuncts after "or"


def find_clauses(graph: Graph) -> dict[int, Clause]:
    """Return the clause of each head and carrier, from the top down."""
    clauses: dict[int, Clause] = {}
    around: dict[int, Clause | None] = {}
    for i in graph.top_down:
        around[i] = clauses.get(graph.heads[i]) or around.get(graph.heads[i])
        if i not in clauses and _is_predicate(graph, i):
            clause = _own_clause(graph, i, around[i])
            _link(graph, clause, i, clauses)
            clauses.update(dict.fromkeys((*clause.carriers, clause.head), clause))
    return clauses


def _is_predicate(graph: Graph, i: int) -> bool:
    pos, kind = graph.tokens[i].pos_, graph.kinds[i]
    if kind in HELPERS:
        return False
    if graph.has(i, "copula") or (pos in ("VERB", "AUX") and kind not in ("modifier", "marker")):
        return True
    if pos in ("NOUN", "PROPN", "PRON", "NUM", "ADP"):  # then it is a verb with a wrong tag
        return graph.has(i, "subject") and graph.has(i, "OBJ")
    return graph.has(i, "subject", "OBJ")


def _own_clause(graph: Graph, top: int, parent: Clause | None) -> Clause:
    chain = [top]
    while (lower := _carried(graph, chain[-1])) is not None:
        chain.append(lower)
    *carriers, head = chain
    dependents = sorted({j for i in chain for j in graph.children[i]}.difference(chain))
    copula = graph.find(graph.children[head], "copula")
    return Clause(head, head if copula is None else copula, carriers, dependents, parent)


def _carried(graph: Graph, i: int) -> int | None:
    """Return the verb below an auxiliary that is a head."""
    for child in graph.children[i] if labels.is_auxiliary(graph.tokens[i]) else ():
        is_bare = graph.tokens[child].dep_ == "oc" and not graph.has(child, "subject", "marker")
        if is_bare and _is_predicate(graph, child):
            return child
    return None


def _link(graph: Graph, clause: Clause, top: int, clauses: dict[int, Clause]) -> None:
    """Decide whether the clause is stated, and find its subject."""
    kind, head = graph.kinds[top], graph.heads[top]
    clause.subject = graph.find(clause.dependents, "subject")
    if clause.subject is None:
        clause.subject = graph.find(clause.dependents, "placeholder")
    conjunction, whole = graph.find(graph.children[top], "conjunction"), top
    if kind == "conjunct" and graph.kinds[head] == "conjunction":  # as TIGER has it
        conjunction, whole, head = head, head, graph.heads[head]
    above = clauses.get(head)
    if head == top:
        clause.is_stated = not graph.is_question
    elif kind == "relative":
        _relativize(graph, clause, top)
    elif above and kind == "conjunct":
        clause.parent, clause.is_stated = above.parent, above.is_stated
        if conjunction is not None and labels.is_or(graph.tokens[conjunction]):
            above.options.append(whole)
            clause.is_stated = False
        if clause.subject is None:
            _share(graph, above, clause)
    elif above and kind == "COMP" and clause.subject is None:
        _control(graph, above, clause, top)


def _share(graph: Graph, first: Clause, clause: Clause) -> None:
    """Give a conjunct the subject of the one before, what precedes that, and its auxiliaries."""
    subject = clause.subject = first.subject
    clause.fillers = first.fillers
    kinds = {graph.kinds[j] for j in clause.dependents}
    is_bare = not (clause.carriers or kinds & {"auxiliary", "copula"})
    is_bare &= not labels.is_finite(graph.tokens[clause.verb])
    has_auxiliary = first.carriers or graph.find(first.dependents, "auxiliary") is not None
    shared = ("auxiliary", "negation") if is_bare and has_auxiliary else ()
    clause.carriers = first.carriers if shared else clause.carriers
    for j in first.dependents:
        is_fronted = isinstance(subject, int) and j < subject
        if graph.kinds[j] in shared or (is_fronted and graph.kinds[j] in ("OTHER", "TMP", "LOC")):
            clause.dependents.append(j)


def _relativize(graph: Graph, clause: Clause, top: int) -> None:
    """Let the noun stand for the relative pronoun, or else for a subject that is missing."""
    head = graph.heads[top]
    side = [j for j in graph.children[head] if (j < top if head < top else j > top)]
    own = [j for j in side if graph.tokens[j].dep_ != "case" and graph.kinds[j] not in _NOT_NOUN]
    noun = graph.extent(head, own)
    if graph.tokens[head].pos_ == "ADP":  # TIGER's prepositional phrase is flat
        noun = Extent(head + 1, noun.end)
    first = graph.edges.trimmed(*graph.extents[top]).start
    if head < top and first in clause.dependents and labels.is_relative(graph.tokens[first]):
        clause.is_stated = True
        if graph.kinds[first] in ("subject", "OBJ", "IOBJ", "PRD"):
            clause.fillers[first] = noun
    elif clause.subject is None:
        is_participle = not (graph.has(top, "marker") or labels.is_finite(graph.tokens[top]))
        clause.subject = noun if is_participle or head > top else None


def _control(graph: Graph, above: Clause, clause: Clause, top: int) -> None:
    """Give an infinitive the object of the verb above it, or else that verb's subject."""
    token = graph.tokens[top]
    if token.dep_.startswith("ccomp") or labels.is_finite(token):
        return
    clause.fillers = above.fillers
    clause.subject = above.subject
    if not labels.is_promise(graph.tokens[above.verb]):
        others = [j for j in above.dependents if not labels.is_reflexive(graph.tokens[j])]
        for kind in ("IOBJ", "OBJ"):
            if (found := graph.find(others, kind)) is not None:
                clause.subject = found
