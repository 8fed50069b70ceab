"""Tregex patterns on Docs and Trees."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from ..annotations.records import StoredTree, trees_in
from ..annotations.views import bracketing, span_of, word_places
from ..base.errors import PadError
from ..dependencies.schemes import load_scheme, mark_heads
from ..trees.patterns import Pattern, Searcher, parse_pattern
from ..trees.patterns.nodes import Node
from ..trees.tree import Tree, flatten, from_brackets
from .function_tags import TagRequest

OnMatch = Callable[["TreeMatcher", Any, int, list[Any]], Any]


class TreeMatch(NamedTuple):
    """One match from `TreeMatcher.finditer`.

    Attributes:
        key: The key under which the pattern was added.
        span: The node that matches: a Span with the node's label, or a subtree if a Tree was
            searched.
        captures: The nodes that the pattern names with `=name`, by name, in the same form.
    """

    key: str
    span: Any
    captures: dict[str, Any]


class TreeMatcher:
    """Match Tregex patterns against trees, as spaCy's `Matcher` matches patterns against tokens.

    `len(matcher)` is the number of keys, and `key in matcher` tests for one. See docs/patterns.md
    for the pattern language. A pattern may name function tags, as in `NP-SBJ` or `/-TMP/`.

    Args:
        vocab: The vocabulary of the Docs to search. It is not needed for Trees.
        scheme: The head rules for operators such as `<#`, as for `mark_heads`. The default for
            English is `"collins"`, as in Tregex. For other languages it is the trees' own heads.

    Raises:
        PadError: If the scheme is unknown.

    Example:
        >>> matcher = spacy_pad.TreeMatcher(nlp.vocab)
        >>> matcher.add("OBJECT", ["NP > (VP <# /^VB/=verb)"])
        >>> doc = nlp("The captain checked the ropes.")
        >>> matcher(doc, as_spans=True)
        [the ropes]
        >>> [match.captures for match in matcher.finditer(doc)]
        [{'verb': checked}]
    """

    _scheme = None  # for matchers that an earlier release pickled

    def __init__(self, vocab: Vocab | None = None, *, scheme: str | None = None) -> None:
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
        """Add patterns under a key.

        Args:
            key: The name of the matches. If the key exists, the patterns are added to its others.
            patterns: Tregex patterns, or a single one.
            on_match: A function that is called as `on_match(matcher, doclike, i, matches)` for each
                match when the matcher is called. It replaces the key's earlier callback.

        Raises:
            PadError: If a pattern is malformed. The message shows the position.
        """
        parsed = [
            parse_pattern(text) for text in ([patterns] if isinstance(patterns, str) else patterns)
        ]
        self.vocab.strings.add(key)
        self._patterns.setdefault(key, []).extend(parsed)
        self._callbacks[key] = on_match

    def remove(self, key: str) -> None:
        """Remove a key with its patterns and callback.

        Args:
            key: A key that was added.

        Raises:
            PadError: If the matcher has no such key.
        """
        if key not in self:
            raise PadError(f"The matcher has no patterns under {key!r}")
        del self._patterns[key], self._callbacks[key]

    def __call__(
        self, doclike: Doc | Span | Tree, *, as_spans: bool = False, spans_key: str | None = None
    ) -> list[Any]:
        """Find the spans that match, and run the callbacks.

        Args:
            doclike: A Doc with trees, a Span of it, or a Tree.
            as_spans: Return Spans, labelled with the key, instead of tuples.
            spans_key: If set, those Spans are also added to `doc.spans[spans_key]`.

        Returns:
            A tuple `(match_id, start, end)` for each key and span that match, in pre-order. Offsets
            count tokens from the start of `doclike`, or words in a Tree.

        Raises:
            PadError: If the Doc has no trees, or a Tree is given with `as_spans` or `spans_key`.
        """
        results: list[Any]
        if isinstance(doclike, Tree):
            if as_spans or spans_key is not None:
                raise PadError("A Tree has no Spans; `finditer` gives the subtrees that match")
            nodes = self._search(doclike, self._request(), with_captures=False)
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
        """Iterate over the matches with their captures. Callbacks are not run.

        Args:
            doclike: A Doc with trees, a Span of it, or a Tree.

        Returns:
            A `TreeMatch` for each node that matches and each way of filling the pattern's captures.

        Raises:
            PadError: If the Doc has no trees.
        """
        if not isinstance(doclike, Tree):
            return self._matches(doclike[:], with_captures=True)
        return (
            TreeMatch(key, node.tree, {name: other.tree for name, other in names.items()})
            for key, node, names in self._search(doclike, self._request(), with_captures=True)
        )

    def _request(self, language: str | None = None) -> TagRequest:
        named = (pattern.function_tags for own in self._patterns.values() for pattern in own)
        return TagRequest.in_language(language or self.vocab.lang, frozenset().union(*named))

    def _search(
        self, tree: Tree, request: TagRequest, with_captures: bool
    ) -> Iterator[tuple[str, Node, dict[str, Node]]]:
        patterns = [(key, pattern) for key, own in self._patterns.items() for pattern in own]
        if self._scheme and any(pattern.needs_heads for _, pattern in patterns):
            tree = mark_heads(tree, self._scheme)
        searcher = Searcher(tree, request(flatten(tree)) if request.wanted else ())
        found = [(node, i) for i, (_, own) in enumerate(patterns) for node in searcher.find(own)]
        for node, i in sorted(found):
            key, pattern = patterns[i]
            for names in searcher.captures(pattern, node) if with_captures else [{}]:
                yield key, searcher.nodes[node], {k: searcher.nodes[n] for k, n in names.items()}

    def _matches(self, within: Span, with_captures: bool) -> Iterator[TreeMatch]:
        request = self._request(within.vocab.lang)
        for tree in trees_in(within):
            places, whole = word_places(tree), from_brackets(*bracketing(tree))
            for key, node, names in self._search(whole, request, with_captures):
                span = _span(tree, places, node)
                if within.start <= span.start and span.end <= within.end:
                    yield TreeMatch(
                        key, span, {k: _span(tree, places, n) for k, n in names.items()}
                    )


def _span(tree: StoredTree, places: list[int], node: Node) -> Span:
    label = "" if node.is_word else node.text
    if not node.parent:  # ROOT and the top phrase include whitespace at the sentence's edges
        return span_of(tree, 0, len(tree.sentence), label)
    return span_of(tree, places[node.start], places[node.end - 1] + 1, label)
