"""Scores as tables for a terminal."""

from typing import Any

from wasabi import table

_TOTALS = {
    "sentences": "Sentences",
    "errors": "Error sentences",
    "skipped": "Skipped sentences",
    "matched": "Matched brackets",
    "gold": "Gold brackets",
    "test": "Test brackets",
    "recall": "Recall",
    "precision": "Precision",
    "f1": "F1",
    "exact_match": "Exact match",
    "average_crossing": "Average crossing",
    "no_crossing": "No crossing",
    "two_or_less_crossing": "2 or less crossing",
    "tagging_accuracy": "Tagging accuracy",
}
_PER_LABEL = ("recall", "precision", "f1", "gold", "test")


def report(scores: dict[str, Any]) -> str:
    def rows(totals: dict[str, Any]) -> list[tuple[str, str]]:
        return [(name, _number(totals[key])) for key, name in _TOTALS.items() if key in totals]

    parts = [_table(rows(scores), ())]
    if "short" in scores:
        parts.append(_table(rows(scores["short"]), ("Within the length cutoff", "")))
    labels = [
        (k, *(_number(row[key]) for key in _PER_LABEL)) for k, row in scores["per_label"].items()
    ]
    parts.append(_table(labels, ("Label", "Recall", "Precision", "F1", "Gold", "Test")))
    if "breakdown" in scores:
        classes = [
            (*("+" if row[key] else "-" for key in ("dependency", "span", "split")),)
            + (_number(row["count"]), _number(row["accuracy"]))
            for row in scores["breakdown"]
        ]
        parts.append(_table(classes, ("Dependency", "Span", "Split", "Count", "Label accuracy")))
    return "\n\n".join(part for part in parts if part)


def _number(value: float) -> str:
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def _table(rows: list[Any], header: tuple[str, ...]) -> str:
    if not rows:
        return ""
    aligns: Any = "l" + "r" * (len(rows[0]) - 1)
    return table(rows, header=header or None, divider=bool(header), aligns=tuple(aligns)).strip(
        "\n"
    )
