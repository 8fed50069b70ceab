"""From a converter's arrays for a batch to the trees that a Doc stores."""

from itertools import repeat
from typing import Any

from ..annotations.records import PHRASE_BYTES, NewTree, fingerprints
from ..base.bounds import lengths_of
from ..base.jit import Array
from ..converters.candidates import Alternative
from ..converters.phrases import Conversion
from ..dependencies.tokens import Batch


def new_trees(
    batch: Batch,
    trees: Conversion,
    confidences: Array | None,  # [phrase]
    tags: list[str] | None,  # [token], if they are not the Doc's own
    others: list[list[Alternative]] | None,  # [sentence]
) -> list[NewTree]:
    """Cut a batch's trees into those of its sentences. The phrases are in the stored form."""
    labels, nothing = " ".join(trees.labels), repeat(None)
    packed = b"" if confidences is None else confidences.astype("<f4").tobytes()
    return list(
        map(
            NewTree,
            lengths_of(batch.bounds).tolist(),
            fingerprints(batch.tokens["orth"], batch.bounds),
            repeat(labels),
            slices(trees.phrases.tobytes(), trees.bounds * PHRASE_BYTES),
            slices(packed, trees.bounds * 4) if packed else nothing,
            map(" ".join, slices(tags, batch.bounds)) if tags else nothing,
            ((labels, *own) for own in others) if others else nothing,
        )
    )


def slices(items: Any, bounds: Array) -> list[Any]:
    edges = bounds.tolist()
    return [items[start:end] for start, end in zip(edges, edges[1:])]
