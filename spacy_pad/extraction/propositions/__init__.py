"""Who did what: propositions and triples.

Each sentence is read into the structures of `frames.py`: by `english/` from its tree alone, and by
`relations/`, for other languages, from the pipeline's relations. `results.py` turns these into
Spans, strings and rows.
"""

from .results import (
    PROPOSITION_COLUMNS,
    TRIPLE_COLUMNS,
    Proposition,
    propositions,
    triple_rows,
    triples,
)

__all__ = [
    "PROPOSITION_COLUMNS",
    "TRIPLE_COLUMNS",
    "Proposition",
    "propositions",
    "triple_rows",
    "triples",
]
