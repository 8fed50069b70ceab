"""The elements of a parsed pattern: node descriptions, patterns and conditions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..escapes import escape
from ..function_labels import ANY_TAG, Tags, fits, tags_in_regex, tags_named, with_tags
from ..normalize import split_label
from .nodes import ROOT

ANYWHERE = ":"
LEAF = "<<<"  # with a `number`, the leaf at that position


@dataclass(frozen=True, eq=False)
class Description:
    """A test on a node's label, tag or word.

    A phrase's function tags may be given beside its label. Each text and regex then sees only the
    tags that it names, so NP still matches a subject, and PP-LOC matches a PP-LOC-PRD.
    """

    texts: frozenset[str]
    regexes: tuple[re.Pattern[str], ...]
    negated: bool
    basic: bool  # function tags are ignored
    variables: tuple[tuple[int, str], ...]  # groups of the regex, and their names

    def _spellings(self, text: str, shown: Sequence[str] = ()) -> tuple[str, ...]:
        text = split_label(text)[0] if self.basic else text
        text = with_tags(text, shown) if shown else text
        return (text,) if text == escape(text) else (text, escape(text))

    def _search(self, text: str, tags: Tags) -> Iterator[re.Match[str]]:
        for regex in self.regexes:
            shown = [tag for tag in tags if {tag, ANY_TAG} & tags_in_regex(regex.pattern)]
            yield from filter(None, map(regex.search, self._spellings(text, shown)))

    def fits(self, text: str, tags: Tags = ()) -> bool:
        is_listed = not self.texts.isdisjoint(self._spellings(text))
        is_listed |= bool(tags) and any(fits(query, text, tags) for query in self.texts)
        return (is_listed or any(self._search(text, tags))) != self.negated

    def values(self, text: str, tags: Tags) -> dict[str, str]:
        """Return the values of the description's variables in a text that matches."""
        match = next(self._search(text, tags), None)
        return {name: match[group] for group, name in self.variables} if match else {}

    @property
    def function_tags(self) -> frozenset[str]:
        in_regexes = (tags_in_regex(regex.pattern) for regex in self.regexes)
        return frozenset().union(*map(tags_named, self.texts), *in_regexes)

    @property
    def names_root(self) -> bool:
        return not self.negated and (
            ROOT in self.texts or any(ROOT in regex.pattern for regex in self.regexes)
        )


@dataclass(frozen=True, eq=False)
class Pattern:
    """A node, and the condition on its relations. Without a description, any node matches."""

    description: Description | None = None
    same_node: str | None = None  # must be the node that was captured under this name
    same_label: str | None = None
    name: str | None = None
    condition: "Condition | None" = None

    @cached_property
    def refers(self) -> bool:
        """Tell whether matching depends on what other nodes have matched."""
        own = self.same_node or self.same_label or (self.description and self.description.variables)
        return bool(own or (self.condition and self.condition.refers))

    @cached_property
    def binds(self) -> bool:
        return bool(self.name or (self.condition and self.condition.binds))

    @cached_property
    def needs_heads(self) -> bool:
        return bool(self.condition and self.condition.needs_heads)

    @cached_property
    def function_tags(self) -> frozenset[str]:
        """Return the function tags that the pattern names anywhere."""
        return _function_tags(self.description, self.condition)


@dataclass(frozen=True, eq=False)
class Condition:
    """A relation: `kind` is an operator with a `target`, or one of & | ! ? with `parts`."""

    kind: str
    parts: tuple["Condition", ...] = ()
    target: Pattern | None = None
    through: Description | None = None  # the nodes that a chain such as <+(VP) may pass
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

    @cached_property
    def function_tags(self) -> frozenset[str]:
        return _function_tags(self.through, *self._inner)


def _function_tags(*parts: Description | Pattern | Condition | None) -> frozenset[str]:
    return frozenset().union(*(part.function_tags for part in parts if part))
