"""What a parsed pattern is made of."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..escapes import escape
from ..normalize import split_label
from .nodes import ROOT

ANYWHERE = ":"
LEAF = "<<<"  # with a `number`, that leaf


@dataclass(frozen=True, eq=False)
class Description:
    """What a node's label, tag or word must be."""

    texts: frozenset[str]
    regexes: tuple[re.Pattern[str], ...]
    negated: bool
    basic: bool  # function tags are ignored
    variables: tuple[tuple[int, str], ...]  # groups of the regex, and their names

    def _spellings(self, text: str) -> tuple[str, ...]:
        text = split_label(text)[0] if self.basic else text
        return (text,) if text == escape(text) else (text, escape(text))

    def _search(self, text: str) -> Iterator[re.Match[str]]:
        found = (regex.search(own) for regex in self.regexes for own in self._spellings(text))
        return filter(None, found)

    def fits(self, text: str) -> bool:
        is_listed = not self.texts.isdisjoint(self._spellings(text))
        return (is_listed or any(self._search(text))) != self.negated

    def values(self, text: str) -> dict[str, str]:
        """Of its variables, in a text that fits."""
        match = next(self._search(text), None)
        return {name: match[group] for group, name in self.variables} if match else {}

    @property
    def names_root(self) -> bool:
        return not self.negated and (
            ROOT in self.texts or any(ROOT in regex.pattern for regex in self.regexes)
        )


@dataclass(frozen=True, eq=False)
class Pattern:
    """A node, and what must hold around it. With no description, any node will do."""

    description: Description | None = None
    same_node: str | None = None  # as the one with this name
    same_label: str | None = None
    name: str | None = None
    condition: "Condition | None" = None

    @cached_property
    def refers(self) -> bool:
        """Whether it can match or not, depending on what other nodes have matched."""
        own = self.same_node or self.same_label or (self.description and self.description.variables)
        return bool(own or (self.condition and self.condition.refers))

    @cached_property
    def binds(self) -> bool:
        return bool(self.name or (self.condition and self.condition.binds))

    @cached_property
    def needs_heads(self) -> bool:
        return bool(self.condition and self.condition.needs_heads)


@dataclass(frozen=True, eq=False)
class Condition:
    """`kind` is an operator with its `target`, or one of & | ! ? with its `parts`."""

    kind: str
    parts: tuple["Condition", ...] = ()
    target: Pattern | None = None
    through: Description | None = None  # what a chain passes
    number: int | None = None

    @property
    def _inner(self) -> "tuple[Condition | Pattern, ...]":
        return (self.target,) if self.target else self.parts

    @cached_property
    def refers(self) -> bool:
        return any(part.refers for part in self._inner)

    @cached_property
    def binds(self) -> bool:
        return any(part.binds for part in self._inner)

    @cached_property
    def needs_heads(self) -> bool:
        return self.kind.endswith("#") or any(part.needs_heads for part in self._inner)
