"""Read English from the tree alone.

`nodes.py` prepares the tree, `clauses.py` finds the main verbs, and `verbs.py` their arguments.
`links.py` adds what clauses share, by `gaps.py` and `control.py`. For triples, `statements.py` and
`appositions.py` find what is stated, and `wording.py` and `asides.py` choose the words.
"""

from ....trees.tree import Bracketing
from ..frames import Edges, Extent, Frame, Triple
from .clauses import find_verbs
from .links import Links
from .nodes import MARKS, read_nodes
from .verbs import Verb
from .wording import Writer


class EnglishReading:
    """The frames and triples of one sentence."""

    def __init__(self, tree: Bracketing) -> None:
        self._phrases, self._words = read_nodes(tree)
        self._links = Links(self._phrases, find_verbs(self._phrases))
        words = self._words
        self._edges = Edges([word.word for word in words], [word.label in MARKS for word in words])

    def frames(self) -> list[Frame]:
        return [self._frame(verb) for verbs in self._links.clauses.values() for verb in verbs]

    def triples(self) -> list[Triple]:
        return Writer(self._phrases, self._words, self._links, self._edges).triples()

    def _frame(self, verb: Verb) -> Frame:
        trimmed, at = self._edges.trimmed, verb.node.start
        arguments: list[tuple[str, Extent]] = []
        for role, node, filler in verb.arguments:
            if filler and node.label == "PP" and node.first is node.last:
                node = filler  # a Span cannot hold both the noun and its stranded preposition
            arguments.append((role, trimmed(node.start, node.end)))
        return Frame(
            at,
            sorted([at, *(i for node in verb.helpers for i in range(node.start, node.end))]),
            trimmed(verb.subject.start, verb.subject.end) if verb.subject else None,
            arguments,
            verb.is_negated,
            verb.is_passive,
            verb.parent.node.start if verb.parent else None,
        )
