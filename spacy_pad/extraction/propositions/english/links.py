"""Link clauses: find each verb's governor, and the subjects and objects that it leaves unsaid."""

from . import control, gaps, lexicon
from .clauses import Clauses
from .nodes import ANY_CLAUSE, CLAUSES, CONJUNCTIONS, MARKS, NOTHING, Node
from .verbs import Argument, Verb


class Links:
    """Completes a sentence's verbs. `clauses` has each clause after the one that governs it."""

    def __init__(self, phrases: list[Node], verbs: Clauses) -> None:
        self.clauses: Clauses = {}
        self.antecedents: dict[Node, Node] = {}  # the noun of each relative clause
        self.reports = _find_reports(phrases, verbs)
        self._verbs = verbs
        self._wholes: dict[Node, Node] = {}  # for a conjunct, the coordination
        owners: dict[Node, Verb] = {}  # of the verbs that share an argument, the nearest
        for verb in (verb for own in verbs.values() for verb in own):
            for _, node, _ in verb.arguments:
                if node not in owners or node.start > verb.node.start:
                    owners[node] = verb
        around: dict[Node, Verb | None] = {}
        # From right to left, so that a clause comes before the fronted phrases that it shares.
        for phrase in sorted(phrases, key=lambda phrase: -phrase.end):
            above = phrase.parent
            governor = owners.get(phrase) or around.get(above)
            if phrase not in self.clauses:
                if self._is_conjunct(phrase):
                    self._wholes[phrase] = self._whole(above)
                if report := self.reports.get(phrase):
                    self._wholes[report.clause] = self._whole(phrase)
                    self._complete(report.clause, governor)
                    governor = report
                if phrase in verbs:
                    self._complete(phrase, governor)
            around[phrase] = verbs[phrase][0] if phrase in verbs else governor

    def marked(self, clause: Node) -> Node:
        """Return the clause with its conjuncts, and the subordinator or wh-phrase before them."""
        whole = self._whole(clause)
        return whole.parent if whole.parent.label in ("SBAR", "SBARQ") else whole

    def place(self, clause: Node) -> Node:
        """Return the phrase as which a clause has a role in the phrase above."""
        return self._whole(self.marked(clause))

    def _whole(self, clause: Node) -> Node:
        return self._wholes.get(clause, clause)

    def _is_conjunct(self, phrase: Node) -> bool:
        above = phrase.parent
        if phrase.label == "SBAR":
            return above.label == "SBAR"
        return phrase.label in ANY_CLAUSE and above.label in CLAUSES and above not in self._verbs

    def _complete(self, clause: Node, governor: Verb | None) -> None:
        verbs = self.clauses[clause] = self._verbs[clause]
        marked, place = self.marked(clause), self.place(clause)
        wh = NOTHING if marked is self._whole(clause) else marked.children[0]
        if wh.label in MARKS or wh.label in CONJUNCTIONS:
            wh = wh.sister(1)
        noun = gaps.antecedent(verbs[0], place, wh, governor)
        if noun and control.is_means(noun, verbs[0], governor):
            noun, place = None, place.parent
        if noun:
            self.antecedents[clause] = noun
        is_tough = place.parent.label == "ADJP" and place.sister(-1).last.word in lexicon.TOUGH
        for verb in verbs:
            verb.parent = governor
            if noun or wh.label in gaps.WH_PHRASES:
                gaps.fill(verb, wh, noun, place, self._verbs)
            elif is_tough and not verb.subject:
                if governor and governor.subject and governor.subject.only_word != "it":
                    gaps.fill_below(verb, governor.subject, self._verbs)
                continue
            if governor and not verb.subject and (not verb.is_finite or place.parent.label == "VP"):
                verb.subject = control.understood_subject(verb, place, governor)


def _find_reports(phrases: list[Node], verbs: Clauses) -> dict[Node, Verb]:
    """Find the "she said" of "The plan, she said, will fail". Return it by the clause around it.

    That clause becomes its complement, in two parts if need be.
    """
    reports: dict[Node, Verb] = {}
    hosts: dict[Node, Node | None] = {}  # the nearest clause above each phrase, unless it reports
    for phrase in phrases:
        above = phrase.parent
        host = hosts[phrase] = above if above.label in CLAUSES else hosts.get(above)
        aside = above if above.label == "PRN" else phrase
        if not (host and phrase in verbs and _only_reports(verbs[phrase], aside)):
            continue
        if host in reports or (host in verbs and _only_reports(verbs[host], host)):
            continue
        verb = reports[host] = verbs[phrase][0]
        for start, end in ((host.start, aside.start), (aside.end, host.end)):
            verb.arguments.append(Argument("COMP", Node("S", start, end)))
        for own in verbs.get(host, ()):
            own.arguments = [argument for argument in own.arguments if argument.node is not aside]
    return reports


def _only_reports(verbs: list[Verb], aside: Node) -> bool:
    verb = verbs[0]
    if len(verbs) > 1 or not (verb.subject and verb.is_finite and verb.node.word in lexicon.SAYING):
        return False
    if any(own.role == "COMP" and own.node.children for own in verb.arguments) or verb.is_passive:
        return False
    if verb.argument("OBJ") and verb.node.word not in ("told", "tells"):
        return False
    return aside.label == "PRN" or aside.is_set_off or aside.parent.label == "PRN"
