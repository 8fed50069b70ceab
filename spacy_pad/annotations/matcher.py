"""Tregex patterns on Docs and Trees."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from ..base.errors import PadError
from ..dependencies.schemes import load_scheme, mark_heads
from ..trees.patterns import Pattern, Searcher, parse_pattern
from ..trees.patterns.nodes import Node
from ..trees.tree import Tree, from_brackets
from .records import StoredTree, trees_in
from .views import bracketing, span_of, word_places

OnMatch = Callable[["TreeMatcher", Any, int, list[Any]], Any]


class TreeMatch(NamedTuple):
    """A node that matches, and the nodes that the pattern names.

    In a Doc they are Spans with the nodes' labels, and in a Tree they are its subtrees.
    """

    key: str
    span: Any
    captures: dict[str, Any]


class TreeMatcher:
    """Match Tregex patterns against trees, as spaCy's matchers do against tokens."""

    _scheme = None  # for matchers that an earlier release pickled

    def __init__(self, vocab: Vocab | None = None, *, scheme: str | None = None) -> None:
        """`scheme` finds the heads for <#. By default it is collins for English, as in Tregex,
        and for other languages the trees' own heads serve."""
        self.vocab = Vocab() if vocab is None else vocab
        scheme = scheme or ("collins" if self.vocab.lang in ("en", "", None) else None)
        self._scheme = load_scheme(scheme) if scheme else None
        self._patterns: dict[str, list[Pattern]] = {}
        self._callbacks: dict[str, OnMatch | None] = {}

    def __len__(self) -> int:
        return len(self._patterns)

    def __contains__(self, key: str) -> bool:
        return key in self._patterns

    def add(self, key: str, patterns: Iterable[str], *, on_match: OnMatch | None = None) -> None:
        parsed = [
            parse_pattern(text) for text in ([patterns] if isinstance(patterns, str) else patterns)
        ]
        self.vocab.strings.add(key)
        self._patterns.setdefault(key, []).extend(parsed)
        self._callbacks[key] = on_match

    def remove(self, key: str) -> None:
        if key not in self:
            raise PadError(f"The matcher has no patterns under {key!r}")
        del self._patterns[key], self._callbacks[key]

    def __call__(
        self, doclike: Doc | Span | Tree, *, as_spans: bool = False, spans_key: str | None = None
    ) -> list[Any]:
        """(match_id, start, end) for each span that matches, once for each key, in pre-order.

        Offsets count from the start of `doclike`; in a Tree they count its words. With `as_spans`,
        Spans labelled with the key. With `spans_key`, these also go in `doc.spans[spans_key]`.
        """
        results: list[Any]
        if isinstance(doclike, Tree):
            if as_spans or spans_key is not None:
                raise PadError("A Tree has no Spans; `finditer` gives the subtrees that match")
            nodes = self._search(doclike, with_captures=False)
            found = list(dict.fromkeys((key, node.start, node.end) for key, node, _ in nodes))
            results = [(self.vocab.strings[key], start, end) for key, start, end in found]
        else:
            within = doclike[:]
            matches = self._matches(within, with_captures=False)
            found = list(dict.fromkeys((key, span.start, span.end) for key, span, _ in matches))
            results = spans = [Span(within.doc, start, end, key) for key, start, end in found]
            if spans_key is not None:
                within.doc.spans[spans_key] = [*within.doc.spans.get(spans_key, ()), *spans]
            if not as_spans:
                results = [(s.label, s.start - within.start, s.end - within.start) for s in spans]
        for i, (key, _, _) in enumerate(found):
            if callback := self._callbacks[key]:
                callback(self, doclike, i, results)
        return results

    def finditer(self, doclike: Doc | Span | Tree) -> Iterator[TreeMatch]:
        """Every match with its captures: a node once for each way in which names can be given."""
        if not isinstance(doclike, Tree):
            return self._matches(doclike[:], with_captures=True)
        return (
            TreeMatch(key, node.tree, {name: other.tree for name, other in names.items()})
            for key, node, names in self._search(doclike, with_captures=True)
        )

    def _search(
        self, tree: Tree, with_captures: bool
    ) -> Iterator[tuple[str, Node, dict[str, Node]]]:
        patterns = [(key, pattern) for key, own in self._patterns.items() for pattern in own]
        if self._scheme and any(pattern.needs_heads for _, pattern in patterns):
            tree = mark_heads(tree, self._scheme)
        searcher = Searcher(tree)
        found = [(node, i) for i, (_, own) in enumerate(patterns) for node in searcher.find(own)]
        for node, i in sorted(found):
            key, pattern = patterns[i]
            for names in searcher.captures(pattern, node) if with_captures else [{}]:
                yield key, searcher.nodes[node], {k: searcher.nodes[n] for k, n in names.items()}

    def _matches(self, within: Span, with_captures: bool) -> Iterator[TreeMatch]:
        for tree in trees_in(within):
            places = word_places(tree)
            for key, node, names in self._search(from_brackets(*bracketing(tree)), with_captures):
                span = _span(tree, places, node)
                if within.start <= span.start and span.end <= within.end:
                    yield TreeMatch(
                        key, span, {k: _span(tree, places, n) for k, n in names.items()}
                    )


def _span(tree: StoredTree, places: list[int], node: Node) -> Span:
    label = "" if node.is_word else node.text
    if not node.parent:  # the root and the top phrase have the whitespace at the sentence's edges
        return span_of(tree, 0, len(tree.sentence), label)
    return span_of(tree, places[node.start], places[node.end - 1] + 1, label)
