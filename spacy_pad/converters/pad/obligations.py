"""The phrases that a word must have, as costs of rules. `spines.py` counts them in a treebank.

In the Penn Treebank a preposition is never a child of a VP, because a PP always comes between. The
grammar cannot say so: its symbols do not know their head's tag, and some of its rules were read off
wrong heads. So each rule has a cost for each *kind* of word that may head one of its children. A
kind is a tag with a relation, or the tag alone if the treebank lacks that pair.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from ...base.archive import Archive, require, within
from ...base.jit import Array, int64, step
from .grammar import Grammar

WORD_KIND = np.dtype([("tag", "<u8"), ("relation", "<u8"), ("row", "<i8")], align=True)
ANY_RELATION = uint64(0)

# A cost is a byte, in this unit of the model's scores.
COST_UNIT = 0.1
# The cost of a rule that leaves out an obligatory phrase. Such a rule is a last resort.
LACKING = 255


class Obligations(NamedTuple):
    """Each table has a row for each kind of word. Row 0 is for unknown kinds, and is all zeros."""

    kinds: Array  # WORD_KIND rows
    slots: Array  # a hash table of places in `kinds`, with linear probing and -1 for none
    is_phrasal: Array  # [row]: whether such a word usually has a phrase of its own
    as_head: Array  # [row, a binary rule's head_pair]
    as_dependent: Array  # [row, a binary rule's dependent_pair]
    in_unary: Array  # [row, unary rule]


@step
def kind_of(obligations: Obligations, word: Any) -> int:
    """Find a word's row in the tables."""
    slots, tag = obligations.slots, word.tag
    for relation in (uint64(word.label), ANY_RELATION):
        at = int64(tag ^ relation) & (len(slots) - 1)
        while slots[at] >= 0:
            kind = obligations.kinds[slots[at]]
            if kind.tag == tag and kind.relation == relation:
                return int64(kind.row)
            at = (at + 1) & (len(slots) - 1)
    return int64(0)


def _hash_table(kinds: Array) -> Array:
    """Make the slots for `kind_of`. Tags and relations need no hashing, as they are keys."""
    slots = [-1] * (4 << len(kinds).bit_length())
    for place, at in enumerate((kinds["tag"] ^ kinds["relation"]).tolist()):
        while slots[at % len(slots)] >= 0:
            at += 1
        slots[at % len(slots)] = place
    return np.array(slots, np.int32)


def table_widths(grammar: Grammar) -> list[int]:
    """Return the width of each table. A file has the tables side by side, without row 0."""
    pairs = (int(grammar.binary[name].max()) + 1 for name in ("head_pair", "dependent_pair"))
    return [1, *pairs, len(grammar.unary)]


def build_obligations(grammar: Grammar, kinds: bytes = b"", rows: bytes = b"") -> Obligations:
    """Check and unpack what `pack_obligations` returns. By default no word has any."""
    widths, listed = table_widths(grammar), np.frombuffer(kinds, WORD_KIND).copy()
    table = np.frombuffer(bytes(sum(widths)) + rows, np.uint8).reshape(-1, sum(widths))
    require(within(listed["row"], 0, len(table)), "obligatory phrases")
    is_phrasal, *costs = (part.copy() for part in np.hsplit(table, np.cumsum(widths)[:-1]))
    return Obligations(listed, _hash_table(listed), is_phrasal[:, 0] > 0, *costs)


def pack_obligations(obligations: Obligations) -> dict[str, Array]:
    kinds, _, *tables = obligations
    return {"word_kinds": kinds, "obligations": np.column_stack(tables)[1:]}


def read_obligations(archive: Archive, grammar: Grammar) -> Obligations:
    return build_obligations(grammar, archive.blobs["word_kinds"], archive.blobs["obligations"])
