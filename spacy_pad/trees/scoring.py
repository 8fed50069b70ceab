"""Labelled bracket scores, as evalb computes them with COLLINS.prm, but over every sentence."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from .alignment import offsets
from .normalize import TOP
from .tree import Bracketing

PENN_PUNCTUATION = frozenset({",", ":", "``", "''", "."})
# German's STTS has three such tags. Bracketed files from other tools respell `$(`.
PUNCTUATION_TAGS = PENN_PUNCTUATION | {"$,", "$.", "$(", "$[", "$*LRB*"}
SAME_LABEL = {"PRT": "ADVP"}

LabelledSpan = tuple[str, int, int]


@dataclass
class Score:
    """Running totals. The counters are by label."""

    matched: Counter[str] = field(default_factory=Counter)
    gold: Counter[str] = field(default_factory=Counter)
    test: Counter[str] = field(default_factory=Counter)
    crossings: Counter[int] = field(default_factory=Counter)  # sentences, by number of crossings
    exact: int = 0

    def add(self, gold: Bracketing, test: Bracketing, *, labelled: bool = True) -> None:
        """Score two normalized trees of one text. The gold tags decide what is punctuation."""
        gold_edges, test_edges = masked_edges(gold, test)
        self.add_spans(_spans(gold, gold_edges, labelled), _spans(test, test_edges, labelled))

    def add_spans(self, gold: Counter[LabelledSpan], test: Counter[LabelledSpan]) -> None:
        for totals, spans in ((self.gold, gold), (self.test, test), (self.matched, gold & test)):
            totals.update(label for label, _, _ in spans.elements())
        self.exact += gold == test
        crossing = sum(
            any(start < i < end < j or i < start < j < end for _, i, j in gold)
            for _, start, end in (test - gold).elements()
        )
        self.crossings[crossing] += 1

    @property
    def f1(self) -> float:
        return self.summary()["f1"]

    def summary(self) -> dict[str, Any]:
        """Return the percentages and counts, ready for JSON."""
        sentences = self.crossings.total()
        return {
            "sentences": sentences,
            **_accuracy(self.matched.total(), self.gold.total(), self.test.total()),
            "exact_match": percent(self.exact, sentences),
            "average_crossing": sum(self.crossings.elements()) / max(sentences, 1),
            "no_crossing": percent(self.crossings[0], sentences),
            "two_or_less_crossing": percent(sum(self.crossings[n] for n in range(3)), sentences),
            "per_label": {
                label: _accuracy(self.matched[label], self.gold[label], self.test[label])
                for label, _ in (self.gold | self.test).most_common()
            },
        }


def score(pairs: Iterable[tuple[Bracketing, Bracketing]], *, labelled: bool = True) -> Score:
    totals = Score()
    for gold, test in pairs:
        totals.add(gold, test, labelled=labelled)
    return totals


def right_phrases(gold: Bracketing, test: Bracketing) -> list[bool]:
    """Tell for each of the test tree's brackets whether it counts as matched."""
    gold_edges, edges = masked_edges(gold, test)
    spans = _spans(gold, gold_edges, labelled=True)
    return [(SAME_LABEL.get(x, x), edges[i], edges[j]) in spans for x, i, j, _ in test.brackets]


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def masked_edges(gold: Bracketing, test: Bracketing) -> tuple[list[int], list[int]]:
    """Return both trees' word boundaries, as offsets in which punctuation has zero width."""
    gold_offsets, test_offsets = offsets(gold.words, test.words)
    counted = (
        int(tag not in PUNCTUATION_TAGS)
        for tag, start, end in zip(gold.tags, gold_offsets, gold_offsets[1:])
        for _ in range(start, end)
    )
    masked = [0, *accumulate(counted)]
    return [masked[i] for i in gold_offsets], [masked[i] for i in test_offsets]


def _spans(tree: Bracketing, edges: list[int], labelled: bool) -> Counter[LabelledSpan]:
    return Counter(
        (SAME_LABEL.get(label, label) if labelled else "", edges[start], edges[end])
        for label, start, end, _ in tree.brackets
        if edges[start] < edges[end] and label != TOP
    )


def _accuracy(matched: int, gold: int, test: int) -> dict[str, float]:
    return {
        "precision": percent(matched, test),
        "recall": percent(matched, gold),
        "f1": percent(2 * matched, gold + test),
        "matched": matched,
        "gold": gold,
        "test": test,
    }
