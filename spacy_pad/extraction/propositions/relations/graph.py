"""A sentence's dependencies, with the kind and the extent of each word's phrase."""

from collections.abc import Iterable

from spacy.tokens import Token

from ....base.errors import PadError
from ....base.spelling import cleaned
from ..frames import Edges, Extent, is_punctuation
from .labels import kind_of


class Graph:
    """Words are numbered by their place in `tokens`. A root is its own head."""

    def __init__(self, tokens: list[Token]) -> None:
        if not any(token.dep for token in tokens):
            raise PadError(
                "Outside English, propositions and triples come from dependency relations, and the "
                f"sentence at {tokens[0].text!r} (token {tokens[0].i}) has none. Run a parser."
            )
        self.tokens, self.kinds = tokens, [kind_of(token) for token in tokens]
        words = [cleaned(token.text) for token in tokens]
        self.edges = Edges(words, [is_punctuation(word) for word in words])
        self.is_question = "?" in words[-2:]
        numbers = {token.i: i for i, token in enumerate(tokens)}
        self.heads = [numbers.get(token.head.i, i) for i, token in enumerate(tokens)]
        self.children: list[list[int]] = [[] for _ in tokens]
        self.top_down: list[int] = []
        for i, head in enumerate(self.heads):
            (self.top_down if head == i else self.children[head]).append(i)
        for i in self.top_down:
            self.top_down += self.children[i]
        self.extents = [Extent(i, i + 1) for i in range(len(tokens))]
        for i in reversed(self.top_down):
            self.extents[i] = self.extent(i, self.children[i])

    def extent(self, head: int, children: list[int]) -> Extent:
        """Return a head with the children that adjoin it. A Span cannot have a hole."""
        start, end = head, head + 1
        for child in reversed(children):
            if child < head and self.edges.adjoin(min(self.extents[child].end, start), start):
                start = min(start, self.extents[child].start)
        for child in children:
            if child > head and self.edges.adjoin(end, max(self.extents[child].start, end)):
                end = max(end, self.extents[child].end)
        return Extent(start, end)

    def find(self, words: Iterable[int], *kinds: str) -> int | None:
        """Return the first of the words that is of one of the kinds."""
        return next((i for i in words if self.kinds[i] in kinds), None)

    def has(self, head: int, *kinds: str) -> bool:
        return self.find(self.children[head], *kinds) is not None
