"""Match parsed patterns against one tree.

Each part of a pattern first gets the set of nodes where it can match, bottom-up. Those sets are the
result, unless the pattern refers to its own names or captures are wanted. In those cases, a
backtracking search follows, limited to the sets.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from ..function_labels import Tags
from ..tree import Tree
from .elements import ANYWHERE, Condition, Description, Pattern
from .nodes import ROOT, list_nodes
from .relations import backwards, follow, path_of

Captures = dict[str, int]
Bindings = dict[str, Any]  # nodes by name, and strings by "%" and a variable's name


class Searcher:
    """Finds the nodes of one tree that match patterns.

    A ROOT is added above a tree that lacks one. Only a pattern that names ROOT can match it.
    `function_tags` are those of the tree's phrases in pre-order, for patterns that name some.
    """

    def __init__(self, tree: Tree, function_tags: Sequence[Tags] = ()) -> None:
        self._has_added_root = tree.label != ROOT
        self.nodes = list_nodes(Tree(ROOT, [tree]) if self._has_added_root else tree)
        self._all = set(range(len(self.nodes)))
        phrases = (node for node in self.nodes[self._has_added_root :] if node.tree.word is None)
        for tags, node in zip(function_tags, phrases):
            node.function_tags = tags
        self._by_text: dict[tuple[str, Tags], list[int]] = {}
        for i, node in enumerate(self.nodes):
            self._by_text.setdefault((node.text, node.function_tags), []).append(i)
        self._known: dict[object, set[int]] = {}

    def find(self, pattern: Pattern) -> list[int]:
        """Return the indices of the nodes that match, in pre-order."""
        found = sorted(self._possible(pattern))
        return [i for i in found if self._matches(pattern, i)] if pattern.refers else found

    def captures(self, pattern: Pattern, node: int) -> list[Captures]:
        """Return each distinct assignment of nodes to the pattern's names, at a matching node."""
        ways = self._solve(pattern, node, {})
        return _distinct({k: v for k, v in way.items() if not k.startswith("%")} for way in ways)

    def _matches(self, pattern: Pattern, node: int) -> bool:
        return next(self._solve(pattern, node, {}), None) is not None

    def _described(self, description: Description | None) -> set[int]:
        if description is None:
            return self._all
        if description not in self._known:
            found = {
                i for text, own in self._by_text.items() if description.fits(*text) for i in own
            }
            is_hidden = self._has_added_root and not description.names_root
            self._known[description] = found - {0} if is_hidden else found
        return self._known[description]

    def _possible(self, pattern: Pattern) -> set[int]:
        if pattern not in self._known:
            found = self._described(pattern.description)
            if found and pattern.condition:
                found = found & self._holding(pattern.condition)
            self._known[pattern] = found
        return self._known[pattern]

    def _holding(self, condition: Condition) -> set[int]:
        """Return the nodes where a condition holds, or a superset if it refers to names."""
        if condition not in self._known:
            if condition.target:
                found = self._sources(condition, self._possible(condition.target))
            elif condition.kind == "?" or (condition.kind == "!" and condition.refers):
                found = self._all
            elif condition.kind == "!":
                found = self._all - self._holding(condition.parts[0])
            else:
                combine = set.intersection if condition.kind == "&" else set.union
                found = combine(*map(self._holding, condition.parts))
            self._known[condition] = found
        return self._known[condition]

    def _sources(self, relation: Condition, targets: set[int]) -> set[int]:
        if relation.kind == ANYWHERE:
            return self._all if targets else targets
        if relation.number is not None:
            return {i for i in self._all if not targets.isdisjoint(self._targets(relation, i))}
        path = backwards(path_of(relation.kind) or ())
        return follow(self.nodes, path, targets, self._described(relation.through))

    def _targets(self, relation: Condition, node: int) -> set[int]:
        if relation.kind == ANYWHERE:
            return self._all
        if (number := relation.number) is not None:
            start, end = self.nodes[node].start, self.nodes[node].end
            place = start + number - 1 if number > 0 else end + number
            return {self._words[place]} if start <= place < end else set()
        path = path_of(relation.kind) or ()
        return follow(self.nodes, path, [node], self._described(relation.through))

    @cached_property
    def _words(self) -> list[int]:
        return [i for i, node in enumerate(self.nodes) if node.is_word]

    def _solve(self, pattern: Pattern, node: int, known: Bindings) -> Iterator[Bindings]:
        text = self.nodes[node].text
        if node not in self._possible(pattern):
            return
        if pattern.same_node and known.get(pattern.same_node) != node:
            return
        if pattern.same_label and (
            pattern.same_label not in known or self.nodes[known[pattern.same_label]].text != text
        ):
            return
        own: Bindings = {pattern.name: node} if pattern.name else {}
        if pattern.description and pattern.description.variables:
            own |= pattern.description.values(text, self.nodes[node].function_tags)
            if any(known.get(name, own[name]) != own[name] for name in own):
                return
        if pattern.condition:
            yield from self._satisfy(pattern.condition, node, known | own)
        else:
            yield known | own

    def _satisfy(self, condition: Condition, node: int, known: Bindings) -> Iterator[Bindings]:
        if node not in self._holding(condition):
            return
        if not (condition.refers or condition.binds):
            yield known
        elif target := condition.target:
            reached = self._targets(condition, node)
            wanted = {known.get(target.same_node)} if target.same_node else self._possible(target)
            others: Any = reached & wanted
            for other in sorted(others, reverse=condition.kind == ">>"):
                yield from self._solve(target, other, known)
        elif condition.kind == "&":
            ways = [known]
            for part in condition.parts:
                ways = _distinct(more for way in ways for more in self._satisfy(part, node, way))
            yield from ways
        else:
            ways = _distinct(
                w for part in condition.parts for w in self._satisfy(part, node, known)
            )
            if condition.kind != "!":
                yield from ways
            if condition.kind != "|" and not ways:
                yield known


def _distinct(ways: Iterable[Bindings]) -> list[Bindings]:
    return list({frozenset(way.items()): way for way in ways}.values())
