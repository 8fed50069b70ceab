"""Break down a converter's errors, as in Table 5 of Kong, Rush and Smith (2015)."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..base.errors import MismatchError
from ..dependencies.schemes import Scheme, to_dependencies
from ..dependencies.sentence import Sentence
from ..dependencies.tokens import encode, keys_of
from ..trees.scoring import PUNCTUATION_TAGS, percent
from ..trees.tree import Bracketing, Tree
from .converter import TrainingPair
from .projection import Symbol, project_all


class _Production(NamedTuple):
    arc: tuple[int, int]
    span: tuple[int, int]
    split: int
    symbol: Symbol


class Breakdown:
    """Counts test trees' binary rules by whether their arc, span and split point are right."""

    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        self.counts: Counter[tuple[bool, bool, bool]] = Counter()
        self.labelled_right: Counter[tuple[bool, bool, bool]] = Counter()

    def add(self, gold_tree: Tree, gold: Bracketing, test: Bracketing, parse: Sentence) -> None:
        gold_parse = to_dependencies(gold_tree, self.scheme)
        if len(parse.words) != len(gold_parse.words):
            raise MismatchError(
                f"{len(parse.words)} words in the CoNLL, {len(gold.words)} in the gold"
            )
        right = list(_productions(TrainingPair(gold_parse, gold)))
        arcs, by_span = {rule.arc for rule in right}, {rule.span: rule for rule in right}
        for rule in _productions(TrainingPair(gold_parse._replace(heads=parse.heads), test)):
            twin = by_span.get(rule.span)
            kind = rule.arc in arcs, twin is not None, twin is not None and twin.split == rule.split
            self.counts[kind] += 1
            self.labelled_right[kind] += twin is not None and twin.symbol == rule.symbol

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for span, split in ((True, True), (True, False), (False, False)):
            for arc in (True, False):
                count, right = self.counts[arc, span, split], self.labelled_right[arc, span, split]
                kind = {"dependency": arc, "span": span, "split": split}
                rows.append(kind | {"count": count, "accuracy": percent(right, count)})
        return rows


def _productions(example: TrainingPair) -> Iterator[_Production]:
    if not example.sentence.words:
        return
    word_tags = keys_of(set(example.sentence.tags) - PUNCTUATION_TAGS)
    for paths, skeleton in project_all([example], encode([example.sentence]), word_tags):
        for head, path in enumerate(paths):
            start, end = head, head + 1
            for step in path[1:]:
                node = skeleton.layout.nodes[step.dependent]
                split = start if step.dependent < head else end
                start, end = min(start, int(node["start"])), max(end, int(node["end"]))
                yield _Production((head, step.dependent), (start, end), split, step.symbol)
