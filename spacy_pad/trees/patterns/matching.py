"""Match parsed patterns against one tree."""

from collections.abc import Iterator

from ..escapes import escape
from ..normalize import split_label
from ..tree import Tree
from .relations import RELATIONS, list_nodes
from .syntax import Condition, Pattern

Captures = dict[str, int]


class Searcher:
    """Remembers which part of a pattern matches which node, to stay in polynomial time."""

    def __init__(self, tree: Tree) -> None:
        self.nodes = list_nodes(tree)
        self._known: dict[tuple[Pattern, int], bool] = {}

    def find(self, pattern: Pattern) -> list[int]:
        return [node for node in range(len(self.nodes)) if self.matches(pattern, node)]

    def matches(self, pattern: Pattern, node: int) -> bool:
        if (pattern, node) not in self._known:
            self._known[pattern, node] = self._describes(pattern, node) and (
                pattern.condition is None or self._holds(pattern.condition, node)
            )
        return self._known[pattern, node]

    def captures(self, pattern: Pattern, node: int) -> list[Captures]:
        """The distinct ways to give the pattern's names to nodes, where it matches `node`."""
        own = {pattern.name: node} if pattern.name else {}
        if pattern.condition is None:
            return [own]
        return [own | names for names in self._captures(pattern.condition, node)]

    def _describes(self, pattern: Pattern, node: int) -> bool:
        text = self.nodes[node].text
        if pattern.basic:
            text = split_label(text)[0]
        spellings = {text, escape(text)}
        found = not spellings.isdisjoint(pattern.texts) or any(
            regex.search(spelling) for regex in pattern.regexes for spelling in spellings
        )
        return found != pattern.negated

    def _targets(self, kind: str, target: Pattern, node: int) -> Iterator[int]:
        return (other for other in RELATIONS[kind](self.nodes, node) if self.matches(target, other))

    def _holds(self, condition: Condition, node: int) -> bool:
        if condition.target:
            return next(self._targets(condition.kind, condition.target, node), None) is not None
        results = (self._holds(part, node) for part in condition.parts)
        if condition.kind == "&":
            return all(results)
        return condition.kind == "?" or any(results) != (condition.kind == "!")

    def _captures(self, condition: Condition, node: int) -> list[Captures]:
        if not _names_a_node(condition):
            return [{}]
        ways: list[Captures] = [{}]
        if condition.target:
            targets = self._targets(condition.kind, condition.target, node)
            ways = [names for other in targets for names in self.captures(condition.target, other)]
        elif condition.kind == "&":
            for part in condition.parts:
                more = self._captures(part, node)
                ways = [names | others for names in ways for others in more]
        elif holding := [part for part in condition.parts if self._holds(part, node)]:
            ways = [names for part in holding for names in self._captures(part, node)]
        return list({frozenset(names.items()): names for names in ways}.values())


def _names_a_node(condition: Condition) -> bool:
    if (target := condition.target) is None:
        return any(map(_names_a_node, condition.parts))
    return bool(target.name or target.condition and _names_a_node(target.condition))
