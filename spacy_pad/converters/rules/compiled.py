"""Rule tables as arrays, and how kernels evaluate their conditions.

Each distinct pair of a property and its values, such as `label=nsubj|csubj`, is a numbered *test*.
A word's *facts* are one flag for each test, so a condition costs one look-up.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from spacy.strings import get_string_id

from ...base.bounds import bounds_of
from ...base.jit import Array, int64, step
from ...dependencies.tokens import keys_of
from .table import (
    ADJOIN,
    ANY,
    CONJOIN,
    MAXIMAL,
    OUTSIDE,
    SISTER,
    STACK,
    Attachment,
    Condition,
    Tables,
)

# What a test reads. HAS is a dependent's tag or label, and PAIR two labels, as in `conj/nsubj`.
# OUTER is the tag or label of a sister on the same side of the head, and farther from it.
TAG, RELATION, FORM, HAS, PAIR, OUTER = map(uint64, range(6))
_KINDS = {"tag": TAG, "label": RELATION, "word": FORM, "has": HAS, "outer": OUTER}
_N_KINDS, _PAIR_FACTOR = uint64(8), uint64(0x9E3779B97F4A7C15)

KNOWN_TAG = 0  # the test of whether the projection table names a word's tag
# The groups of rules. Those for the left and right side of each category follow.
PROJECTIONS, SIGNS, ATTACHMENTS = range(3)
_NO_LIMIT = 2**31 - 1
# A dependent's position on its head's chain is HEIGHTS times the level, plus its rule's height.
HEIGHTS, BEYOND = 3, 1 << 30
_HEIGHT = {SISTER: 0, ADJOIN: 1, STACK: 1, CONJOIN: 2, OUTSIDE: BEYOND}

_CONDITION = np.dtype([("test", "i4"), ("on_head", "?"), ("negated", "?")], align=True)
_LEVEL = np.dtype([("category", "i4"), ("optional", "?"), ("is_root", "?")], align=True)
_RULE = np.dtype(
    [
        ("first", "i4"),  # its conditions, half-open
        ("last", "i4"),
        ("chain", "i4"),  # a projection's levels are levels[chain + 1 : chain + top + 1]
        ("top", "i4"),
        ("categories", "i4"),  # an attachment's test of the dependent's tag or category
        ("takes_any", "?"),
        ("takes_maximal", "?"),
        ("stacks", "?"),
        ("height", "i4"),
        ("limit", "i4"),
    ],
    align=True,
)


class Compiled(NamedTuple):
    """One file's tables. The chain at 0 is that of a word whose tag no row names."""

    keys: Array  # sorted; a word with keys[i] passes tests[i]
    tests: Array
    conditions: Array
    rules: Array
    groups: Array  # group i is rules[groups[i]:groups[i + 1]]
    levels: Array
    accepts: Array  # [test, category]: whether the category is among the test's values
    word_tags: Array
    subtypes: bool


def compile_tables(tables: Tables, labels: Sequence[str]) -> Compiled:
    """Turn tables into arrays. Categories are numbered by `labels`, which starts with X."""
    numbers = {label: i for i, label in enumerate(labels)}
    tests = {("tag", tables.tags): KNOWN_TAG}
    conditions: list[tuple[int, bool, bool]] = []

    def test(name: str, values: frozenset[str]) -> int:
        return tests.setdefault((name.removeprefix("head."), values), len(tests))

    def rule(own: Iterable[Condition], **fields: int) -> tuple[int, ...]:
        fields["first"] = len(conditions)
        conditions.extend((test(name, v), name.startswith("head."), no) for name, v, no in own)
        fields["last"] = len(conditions)
        return tuple(fields.get(name, 0) for name in _RULE.names or ())

    def attachment(row: Attachment) -> tuple[int, ...]:
        return rule(
            row.conditions,
            categories=test("tag", row.categories),
            takes_any=ANY in row.categories,
            takes_maximal=MAXIMAL in row.categories,
            stacks=row.mode == STACK,
            height=_HEIGHT[row.mode],
            limit=_NO_LIMIT if row.limit is None else row.limit,
        )

    levels = [(0, False, False), (0, False, labels[0] in tables.roots)]
    projections = []
    for tags, chain, optional, own in tables.projections:
        on_tag = [] if ANY in tags else [Condition("tag", tags, False)]
        start = len(levels) - 1 if chain else 0
        projections.append(rule(on_tag + own, chain=start, top=len(chain)))
        levels += [(numbers[name], name in optional, name in tables.roots) for name in chain]
    groups = [projections, list(map(rule, tables.signs))]
    for label in labels:
        for side in ("left", "right"):
            groups.append(list(map(attachment, tables.attachments.get((label, side), ()))))

    accepts = np.zeros((len(tests), len(labels)), bool)
    for (_, values), number in tests.items():
        accepts[number, [numbers[value] for value in values if value in numbers]] = True
    keys, passed = zip(*sorted((key, i) for pair, i in tests.items() for key in _keys(*pair)))
    return Compiled(
        np.array(keys, uint64),
        np.array(passed, np.int32),
        np.array(conditions, _CONDITION),
        np.array([row for group in groups for row in group], _RULE),
        bounds_of(map(len, groups)),
        np.array(levels, _LEVEL),
        accepts,
        keys_of(tables.tags),
        tables.subtypes,
    )


def _keys(name: str, values: Iterable[str]) -> Iterator[int]:
    """Yield the keys under which `note` finds a test."""
    for value in values:
        yield (get_string_id(value) * int(_N_KINDS) + int(_KINDS[name])) % 2**64
        parts = value.split("/") if name == "has" else []
        for i in range(1, len(parts)):  # a label may itself contain a slash
            upper, lower = (get_string_id("/".join(half)) for half in (parts[:i], parts[i:]))
            yield ((upper * int(_PAIR_FACTOR) + lower) * int(_N_KINDS) + int(PAIR)) % 2**64


@step
def pair_key(upper: uint64, lower: uint64) -> uint64:
    return upper * _PAIR_FACTOR + lower


@step
def note(tables: Compiled, kind: uint64, value: uint64, facts: Array) -> None:
    """Set the facts for all tests of this kind that have this value."""
    key, keys = value * _N_KINDS + kind, tables.keys
    low, high = int64(0), len(keys)
    while low < high:
        middle = (low + high) // 2
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    while low < len(keys) and keys[low] == key:
        facts[tables.tests[low]] = True
        low += 1


@step
def note_token(tables: Compiled, token: Any, tag: uint64, relation: uint64, facts: Array) -> None:
    """Reset the facts to those of a token's own tag, label and form."""
    for i in range(len(facts)):
        facts[i] = False
    note(tables, TAG, tag, facts)
    note(tables, FORM, token.lower, facts)
    note(tables, RELATION, token.dep, facts)
    if tables.subtypes:
        note(tables, RELATION, relation, facts)


@step
def holds(tables: Compiled, rule: Any, facts: Array, head_facts: Array) -> bool:
    """Check a rule's conditions against the facts of a word and of its head."""
    for i in range(rule.first, rule.last):
        condition = tables.conditions[i]
        found = head_facts[condition.test] if condition.on_head else facts[condition.test]
        if found == condition.negated:
            return False
    return True
