"""What a neural parser thinks of phrases, for a converter to take into account."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.jit import Array

# A phrase from the token `first` to the token `first + reach`, without punctuation at its edges.
HINT = np.dtype([("first", "i4"), ("reach", "i4"), ("label", "i4"), ("log_odds", "f4")], align=True)
# Less likely phrases are not listed, and all count as this.
LEAST_LOG_ODDS = -6.0


class Hints(NamedTuple):
    """For a batch. The rows count its tokens, are in order of `first`, and number these labels."""

    labels: Sequence[str]
    rows: Array
    sureness: Array  # [token]: the probability of its head

    def repeated(self, bounds: Array, counts: Sequence[int]) -> "Hints":
        """For a batch that has each of these sentences, which begin at `bounds`, so many times."""
        edges, parts, size = self.rows["first"].searchsorted(bounds), [], 0
        tokens = [np.arange(0)]
        for i in np.repeat(np.arange(len(counts)), counts).tolist():
            rows = self.rows[edges[i] : edges[i + 1]].copy()
            rows["first"] += size - bounds[i]
            parts.append(rows.tobytes())
            tokens.append(np.arange(bounds[i], bounds[i + 1]))
            size += len(tokens[-1])
        rows = np.frombuffer(bytearray().join(parts), HINT)
        return Hints(self.labels, rows, self.sureness[np.concatenate(tokens)])
