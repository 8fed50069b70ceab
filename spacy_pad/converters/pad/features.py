"""The contexts in which labels and rules are scored, and by which rules are pruned.

Stored weights depend on these exact functions, so new templates go at the end of their group. A
model lists the numbers of the templates that it uses.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from numpy import uint64

from ...base.errors import PadError
from ...base.jit import int64, step
from ...base.linear import mix
from ..skeleton import BOUNDARY, Skeleton
from .grammar import LEFT

MAX_CONTEXTS = 32


class Templates(NamedTuple):
    """One number for each group of templates. A group is named for the outcome that it scores."""

    label: int
    rule: int
    parent: int
    head_pair: int  # a rule's parent with its head child
    dependent_pair: int
    unary: int


# The templates' names, in the order of their contexts below. A template's number is its place in
# its group, plus the group's first number.
FIRST_TEMPLATES = Templates(0, 100, 200, 202, 204, 300)
_NAMES = {
    "label": """first_word last_word word_before word_after length head_word head_suffix
        governor_tag governor_word governor_relation edge_tags tag_before next_relations next_tags
        next_left next_right last_relations left_arcs right_arcs attached_relations outer_words""",
    # Figure 4's eight rule features, its seven span features, and three of our own.
    "rule": """bias head_word_dependent_tag head_tag_dependent_word both_tags head_word head_tag
        dependent_word dependent_tag first_word word_before last_word word_after before_split
        after_split length relation relation_and_tags both_relations""",
    "parent": "before_split after_split",
    # Figure 4's nonterminal features.
    "head_pair": "side head_tag",
    "dependent_pair": "side dependent_tag",
    "unary": "bias head_word head_tag relations first_word word_before word_after",
}
TEMPLATE_NUMBERS = {
    f"{group}.{name}": number
    for group, first in FIRST_TEMPLATES._asdict().items()
    for number, name in enumerate(_NAMES[group].split(), first)
}
# These are off by default, by ablation: see benchmarks/templates.py.
_DROPPED = """label.governor_tag label.governor_word label.edge_tags label.next_tags
    label.attached_relations rule.bias rule.head_word_dependent_tag rule.head_tag_dependent_word
    rule.both_tags rule.head_tag rule.dependent_word rule.dependent_tag rule.relation_and_tags
    head_pair.head_tag dependent_pair.side dependent_pair.dependent_tag unary.bias unary.head_word
    unary.first_word unary.word_after"""
CHOSEN_TEMPLATES = tuple(name for name in TEMPLATE_NUMBERS if name not in _DROPPED.split())


def choose_templates(templates: Iterable[int | str]) -> Templates:
    """Turn the names or numbers of templates into one bit mask for each group."""
    masks = dict.fromkeys(Templates._fields, 0)
    names = {key: name for name, number in TEMPLATE_NUMBERS.items() for key in (name, number)}
    for template in templates:
        if template not in names:
            raise PadError(f"There is no template {template!r}")
        group = names[template].partition(".")[0]
        masks[group] |= 1 << TEMPLATE_NUMBERS[names[template]] - getattr(FIRST_TEMPLATES, group)
    return Templates(**masks)


def template_numbers(chosen: Templates) -> list[int]:
    return [
        first + i
        for first, bits in zip(FIRST_TEMPLATES, chosen)
        for i in range(MAX_CONTEXTS)
        if bits >> i & 1
    ]


_LENGTH_BINS = (0, 0, 1, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 8, 8, 8, 8, 8, 9)
_NONE = uint64(2)


class Cell(NamedTuple):
    """A head with its nearest n_left and n_right dependents, which cover start to end."""

    head: int
    n_left: int
    n_right: int
    start: int
    end: int
    last_left: int  # the outermost attached dependents; -1 if none
    last_right: int
    next_left: int  # the nearest dependents not yet attached; -1 if none
    next_right: int


@step
def make_cell(skeleton: Skeleton, head: int, n_left: int, n_right: int) -> Cell:
    nodes, _, dependents = skeleton.layout
    node = nodes[head]
    left = node.dependents + n_left
    right = node.dependents + node.n_left + n_right
    last_left = int64(dependents[left - 1] if n_left > 0 else -1)
    last_right = int64(dependents[right - 1] if n_right > 0 else -1)
    return Cell(
        int64(head),
        int64(n_left),
        int64(n_right),
        int64(nodes[last_left].start if n_left > 0 else head),
        int64(nodes[last_right].end if n_right > 0 else head + 1),
        last_left,
        last_right,
        int64(dependents[left] if n_left < node.n_left else -1),
        int64(dependents[right] if n_right < node.n_right else -1),
    )


@step
def _word_features(skeleton: Skeleton, word: int) -> tuple[uint64, uint64, uint64]:
    """Return a word's form, tag and label, or placeholders if `word` is negative."""
    if word < 0:
        return _NONE, _NONE, _NONE
    found = skeleton.words[word]
    return found.form, found.tag, found.label


@step
def _length(cell: Cell) -> uint64:
    return uint64(_LENGTH_BINS[min(cell.end - cell.start, len(_LENGTH_BINS) - 1)])


@step
def _stage(cell: Cell) -> uint64:
    """Encode whether the head has no dependents yet, and on which sides some remain to attach."""
    alone = cell.end - cell.start == 1
    return uint64(4 * alone + 2 * (cell.next_left >= 0) + (cell.next_right >= 0))


@step
def label_contexts(skeleton: Skeleton, cell: Cell) -> Any:
    """Return the contexts for a cell's labels: the paper's span features, and the nearby arcs."""
    words = skeleton.words
    head, first, last = words[cell.head], words[cell.start], words[cell.end - 1]
    stage = _stage(cell)
    governor = skeleton.layout.nodes[cell.head].head
    above_form, above_tag, above_label = _word_features(skeleton, governor + 0)
    side = uint64(governor < cell.head)
    left_form, left_tag, left_label = _word_features(skeleton, cell.next_left)
    right_form, right_tag, right_label = _word_features(skeleton, cell.next_right)
    _, had_left_tag, had_left = _word_features(skeleton, cell.last_left)
    _, had_right_tag, had_right = _word_features(skeleton, cell.last_right)
    tag_before = words[cell.start - 1].tag if cell.start > 0 else BOUNDARY
    return (
        mix(first.form, stage),
        mix(last.form, stage),
        mix(first.before, stage),
        mix(last.after, stage),
        mix(_length(cell), stage, head.label),
        mix(head.form, stage, head.label),
        mix(head.suffix, stage, head.tag),
        mix(head.tag, stage, head.label, mix(above_tag, side)),
        mix(above_form, stage, head.label),
        mix(above_label, stage, head.label, above_tag),
        mix(first.tag, stage, last.tag, head.tag),
        mix(tag_before, stage, first.tag, head.label),
        mix(head.tag, left_label, right_label, head.label),
        mix(head.tag, left_tag, right_tag, stage),
        mix(left_form, left_label, stage),
        mix(right_form, right_label, stage),
        mix(had_left, had_right, left_label, right_label),
        mix(had_left, had_left_tag, left_tag, mix(left_label, head.tag)),
        mix(had_right, had_right_tag, right_tag, mix(right_label, head.tag)),
        mix(had_left, had_right, head.label, mix(stage, head.tag)),
        mix(first.before, last.after, left_label, right_label),
    )


@step
def attached(cell: Cell, side: int) -> int:
    return cell.last_left if side == LEFT else cell.last_right


@step
def _split(skeleton: Skeleton, cell: Cell, side: int) -> tuple[uint64, uint64]:
    """Return the word forms on both sides of the split point between head and dependent."""
    node = skeleton.layout.nodes[attached(cell, side)]
    if side == LEFT:
        return skeleton.words[node.end - 1].form, skeleton.words[node.end - 1].after
    return skeleton.words[node.start].before, skeleton.words[node.start].form


@step
def rule_contexts(skeleton: Skeleton, cell: Cell, side: int) -> Any:
    """Return the contexts for a binary rule: Figure 4's rule and span features, then labels."""
    words = skeleton.words
    head, dependent = words[cell.head], words[attached(cell, side)]
    first, last = words[cell.start], words[cell.end - 1]
    before_split, after_split = _split(skeleton, cell, side)
    return (
        _NONE,
        mix(head.form, dependent.tag),
        mix(head.tag, dependent.form),
        mix(head.tag, dependent.tag),
        head.form,
        head.tag,
        dependent.form,
        dependent.tag,
        first.form,
        first.before,
        last.form,
        last.after,
        before_split,
        after_split,
        _length(cell),
        dependent.label,
        mix(dependent.label, head.tag, dependent.tag),
        mix(dependent.label, head.label, _stage(cell)),
    )


@step
def part_contexts(skeleton: Skeleton, cell: Cell, side: int) -> Any:
    """Return two contexts each for a rule's parent, (parent, head) and (parent, dependent)."""
    before_split, after_split = _split(skeleton, cell, side)
    direction = uint64(side)
    return (
        (mix(before_split, direction), mix(after_split, direction)),
        (direction, mix(skeleton.words[cell.head].tag, direction)),
        (direction, mix(skeleton.words[attached(cell, side)].tag, direction)),
    )


@step
def unary_contexts(skeleton: Skeleton, cell: Cell) -> Any:
    words = skeleton.words
    head, first, last = words[cell.head], words[cell.start], words[cell.end - 1]
    _, _, left_label = _word_features(skeleton, cell.next_left)
    _, _, right_label = _word_features(skeleton, cell.next_right)
    _, _, had_left = _word_features(skeleton, cell.last_left)
    stage = _stage(cell)
    return (
        stage,
        head.form,
        mix(head.tag, head.label, stage),
        mix(left_label, right_label, had_left),
        first.form,
        first.before,
        last.after,
    )


@step
def binary_keys(skeleton: Skeleton, cell: Cell, side: int) -> Any:
    """Return the keys for looking up candidate rules, most specific first.

    The last key is the one that the paper uses.
    """
    head, dependent = skeleton.words[cell.head], skeleton.words[attached(cell, side)]
    node = skeleton.layout.nodes[attached(cell, side)]
    by_tag = mix(head.tag, uint64(side), _NONE)
    by_dependent = mix(by_tag, dependent.label, dependent.tag)
    first = uint64(cell.n_left + cell.n_right == 1)
    shape = mix(by_dependent, _stage(cell), first, uint64(node.end - node.start == 1))
    return shape, by_dependent, by_tag


@step
def unary_keys(skeleton: Skeleton, cell: Cell) -> Any:
    head = skeleton.words[cell.head]
    by_tag = mix(head.tag, _NONE)
    by_stage = mix(by_tag, _stage(cell))
    return mix(by_stage, head.label), by_stage, by_tag


@step
def side_key(skeleton: Skeleton, cell: Cell) -> uint64:
    """Return the key that predicts the next side: the paper's three tags, and two labels."""
    left, right = skeleton.words[cell.next_left], skeleton.words[cell.next_right]
    tags = mix(skeleton.words[cell.head].tag, left.tag, right.tag)
    return mix(tags, left.label, right.label)
