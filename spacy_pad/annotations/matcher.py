"""Tregex patterns on Docs."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from ..base.errors import PadError
from ..trees.patterns import Pattern, Searcher, parse_pattern
from ..trees.tree import from_brackets
from .records import StoredTree, trees_in
from .views import span_of, without_whitespace

OnMatch = Callable[["TreeMatcher", Doc | Span, int, list[Any]], Any]


class TreeMatch(NamedTuple):
    """A node that matches, and the nodes that the pattern names. Labels are the nodes' own."""

    key: str
    span: Span
    captures: dict[str, Span]


class TreeMatcher:
    """Match Tregex patterns against the trees of a Doc or Span, as spaCy's matchers do tokens."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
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
        self, doclike: Doc | Span, *, as_spans: bool = False, spans_key: str | None = None
    ) -> list[Any]:
        """(match_id, start, end) for each span that matches, once for each key, in pre-order.

        Offsets count from the start of `doclike`. With `as_spans`, Spans labelled with the key.
        With `spans_key`, such Spans are also added to `doc.spans[spans_key]`.
        """
        within = doclike[:]
        matches = self._matches(within, with_captures=False)
        found = list(dict.fromkeys((key, span.start, span.end) for key, span, _ in matches))
        spans = [Span(within.doc, start, end, key) for key, start, end in found]
        if spans_key is not None:
            within.doc.spans[spans_key] = [*within.doc.spans.get(spans_key, ()), *spans]
        results: list[Any] = spans
        if not as_spans:
            results = [(s.label, s.start - within.start, s.end - within.start) for s in spans]
        for i, (key, _, _) in enumerate(found):
            if callback := self._callbacks[key]:
                callback(self, doclike, i, results)
        return results

    def finditer(self, doclike: Doc | Span) -> Iterator[TreeMatch]:
        """Every match with its captures: a node once for each way in which names can be given."""
        return self._matches(doclike[:], with_captures=True)

    def _matches(self, within: Span, with_captures: bool) -> Iterator[TreeMatch]:
        for tree in trees_in(within):
            searcher = Searcher(from_brackets(*without_whitespace(tree.sentence, tree.brackets)))
            places = [i for i, token in enumerate(tree.sentence) if not token.is_space]
            for node in range(len(searcher.nodes)):
                for key, patterns in self._patterns.items():
                    for pattern in patterns:
                        if not searcher.matches(pattern, node):
                            continue
                        span = _span(tree, searcher, places, node)
                        if span.start < within.start or span.end > within.end:
                            continue
                        for names in searcher.captures(pattern, node) if with_captures else [{}]:
                            captures = {
                                k: _span(tree, searcher, places, n) for k, n in names.items()
                            }
                            yield TreeMatch(key, span, captures)


def _span(tree: StoredTree, searcher: Searcher, places: list[int], index: int) -> Span:
    node = searcher.nodes[index]
    label = "" if node.is_word else node.text
    if index == 0:
        return span_of(tree, 0, len(tree.sentence), label)
    return span_of(tree, places[node.start], places[node.end - 1] + 1, label)
