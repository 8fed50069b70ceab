"""Give a phrase's words for a triple: without its asides, and with nouns for relative pronouns."""

from math import inf

from ..frames import MAX_DEPTH, Edges, Extent
from . import lexicon
from .appositions import Apposition
from .links import Links
from .nodes import Node
from .statements import Statements


class Shortener:
    """Leaves out brackets, and what has a triple of its own and is set off by commas."""

    def __init__(
        self,
        words: list[Node],
        edges: Edges,
        links: Links,
        statements: Statements,
        appositions: list[Apposition],
    ) -> None:
        self._words, self._edges = words, edges
        # By an aside's first word: its end, and the depth from which it is left out.
        self._asides: dict[int, tuple[int, float]] = {}
        self._nouns: dict[int, Node] = {}  # for the "whom" of "many of whom", and for "whose"
        self.separate: set[Node] = set()  # arguments that are left out whole
        for clause in statements.stated:
            verb, noun = links.clauses[clause][0], links.antecedents.get(clause)
            if noun:
                self._add_pronoun(links.marked(clause).children[0], noun)
            if noun or (verb.parent and verb.subject):
                self._add_clause(links.place(clause), statements.depths[clause], bool(noun))
        for apposition in appositions:
            if apposition.is_aside:
                self._add(apposition.description, inf)
        self._add_brackets()

    def _add_pronoun(self, wh: Node, noun: Node) -> None:
        for word in (wh.first, wh.last) if wh.label in ("WHNP", "WHPP") else ():
            if word.word in ("whose", "whom", "which") and wh.first is not wh.last:
                self._nouns[word.start] = noun

    def _add_clause(self, place: Node, depth: int, is_relative: bool) -> None:
        place = place.parent if place.parent.label in ("PP", "PRN") else place
        is_loose = place.is_set_off or place.label == "PRN"
        if not is_relative and (is_loose or place.sister(1).label == ","):
            self.separate.add(place)
        self._add(place, inf if is_loose else depth)

    def _add(self, node: Node, depth: float) -> None:
        """Take the commas or dashes around an aside too."""
        start, end, words = node.start, node.end, self._words
        if start and words[start - 1].label in (",", ":"):
            start -= 1
            end += end < len(words) and words[end].word == words[start].word
        self._asides.setdefault(start, (end, depth))

    def _add_brackets(self) -> None:
        opened = None
        for word in self._words:
            if word.label == "-LRB-":
                opened = word
            elif word.word in lexicon.NEGATIVE_WORDS or word.label == "MD" or word.word == "if":
                opened = None  # the sentence may not be true without it
            elif word.label == "-RRB-" and opened:
                self._asides[opened.start], opened = (word.end, inf), None

    def words(self, node: Node, depth: int = 0, start: int | None = None) -> list[Extent | str]:
        """Return a phrase's words from `start` on. `depth` is that of the triple's clause."""
        parts: list[Extent | str] = []
        for run in self._runs(node.start if start is None else start, node.end, depth):
            at = run.start
            for i in range(*run):
                if node.label.startswith("WH") and (noun := self._nouns.get(i)):
                    parts += Extent(at, i), *self._runs(noun.start, noun.end, depth)
                    parts += ["'s"] * (self._words[i].word == "whose")
                    at = i + 1
            parts.append(Extent(at, run.end))
        return [part for part in parts if isinstance(part, str) or part.start < part.end]

    def _runs(self, start: int, end: int, depth: int) -> list[Extent]:
        start, end = self._edges.trimmed(start, end)
        runs, first, at = [], start, start + 1
        while at < end:
            aside = self._asides.get(at)
            if aside and aside[1] > depth + MAX_DEPTH:
                runs.append(Extent(first, at))
                first = at = aside[0]
            else:
                at += 1
        runs = [run for run in (*runs, Extent(first, end)) if run.start < run.end]
        return [self._edges.trimmed(*runs[0])] if len(runs) == 1 else runs
