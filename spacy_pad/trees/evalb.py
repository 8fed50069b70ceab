"""Scoring by evalb's own rules: a parameter file, one tree a line, and skipped sentences."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate, product, zip_longest
from typing import Any, NamedTuple

from ..base.errors import FormatError, PadError
from ..base.files import Source, read_lines, source_name
from .brackets import parse_brackets
from .escapes import escape
from .normalize import VIRTUAL_ROOT, bare_tag
from .reading import read_tree_lines
from .scoring import PENN_PUNCTUATION, SAME_LABEL, LabelledSpan, Score, percent
from .tree import Bracketing, Tree, flatten


@dataclass
class Parameters:
    labelled: bool = True
    cutoff: int = 40
    deleted: set[str] = field(default_factory=set)
    deleted_for_length: set[str] = field(default_factory=set)
    same_label: dict[str, str] = field(default_factory=dict)
    same_word: dict[str, str] = field(default_factory=dict)
    quote_tags: set[str] = field(default_factory=set)
    spliced: frozenset[str] = frozenset()  # like `deleted`, but never for a word's tag


COLLINS = Parameters(True, 40, {"TOP", "-NONE-", *PENN_PUNCTUATION}, {"-NONE-"}, SAME_LABEL)

_NO_WORDS = re.compile(r"[()\s]*|\s*\([^\s()]*\s*(\(\s*\))?\s*\)\s*")


class _Line(NamedTuple):
    length: int
    words: list[str]
    tags: list[str]
    spans: Counter[LabelledSpan]


def read_parameters(path: Source) -> Parameters:
    parameters = Parameters()
    for number, line in enumerate(read_lines(path), 1):
        match line.split():
            case ["LABELED", value, *_]:
                parameters.labelled = value != "0"
            case ["CUTOFF_LEN", value, *_] if value.isdecimal():
                parameters.cutoff = int(value)
            case ["DELETE_LABEL", label, *_]:
                parameters.deleted.add(label)
            case ["DELETE_LABEL_FOR_LENGTH", label, *_]:
                parameters.deleted_for_length.add(label)
            case ["QUOTE_LABEL", label, *_]:
                parameters.quote_tags.add(label)
            case ["EQ_LABEL", label, other, *_]:
                parameters.same_label[other] = label
            case ["EQ_WORD", word, other, *_]:
                parameters.same_word[other] = word
            case [key, *_] if not key.startswith("#") and key not in ("DEBUG", "MAX_ERROR"):
                raise FormatError(path, number, f"{line.strip()[:40]!r} is not an evalb parameter")
    return parameters


def evalb(
    gold: Source, test: Source, parameters: Parameters = COLLINS, encoding: str | None = None
) -> dict[str, Any]:
    """Return evalb's summary. "short" holds the one for sentences within the length cutoff.

    An empty test line is skipped. A sentence whose words differ is an error, and is left out.
    """
    pairs = []
    lines = zip_longest(read_tree_lines(gold, encoding), read_tree_lines(test, encoding))
    for number, (gold_line, test_line) in enumerate(lines, 1):
        if gold_line is None or test_line is None:
            shorter = source_name(gold if gold_line is None else test)
            raise PadError(f"{shorter} ends after {number - 1} lines, before the other file")
        trees = _read(gold_line, gold, number), _read(test_line, test, number)
        gold_kept, test_kept = _kept(*trees, parameters)
        pairs.append(
            (_scored(trees[0], gold_kept, parameters), _scored(trees[1], test_kept, parameters))
        )
    short = [pair for pair in pairs if pair[0].length <= parameters.cutoff]
    return {**_summary(pairs), "short": _summary(short)}


def _read(line: str | Tree, source: Source, number: int) -> Bracketing:
    """Flatten a line or tree, with words and tags spelled as they are in bracket notation."""
    if isinstance(line, Tree):
        words, tags, brackets = flatten(line)
        return Bracketing(
            list(map(escape, words)),
            [escape(bare_tag(tag, line.label)) for tag in tags],
            brackets[1:] if line.label == VIRTUAL_ROOT else brackets,
        )
    if _NO_WORDS.fullmatch(line):  # a parser that has failed may write (()) or the like
        return Bracketing([], [], [])
    try:
        found = parse_brackets([line], lambda tag, word: Tree(tag, word=word), Tree)
        words, tags, brackets = flatten(Tree("", (tree for _, tree in found)))
    except FormatError as error:
        raise FormatError(source_name(source), number, error.args[2]) from None
    return Bracketing(words, tags, brackets[1:])


def _kept(gold: Bracketing, test: Bracketing, parameters: Parameters) -> tuple[list[bool], ...]:
    """Mark the words that are scored. If the totals differ, a quote kept in one is kept in both."""
    ours, theirs = ([tag not in parameters.deleted for tag in tree.tags] for tree in (gold, test))
    if sum(ours) != sum(theirs):
        quotes = (
            [
                i
                for i, (word, tag) in enumerate(zip(tree.words, tree.tags))
                if tag in parameters.quote_tags and word in ("'", '"', "/")
            ]
            for tree in (gold, test)
        )
        for i, j in product(*quotes):
            if ours[i] != theirs[j] and sum(ours[:i]) == sum(theirs[:j]):
                ours[i] = theirs[j] = True
    return ours, theirs


def _scored(tree: Bracketing, kept: list[bool], parameters: Parameters) -> _Line:
    words, tags, brackets = tree
    edges = [0, *accumulate(kept)]
    spans: Counter[LabelledSpan] = Counter()
    for label, start, end, _ in brackets:
        label = re.split("[-=]", label)[0]
        is_scored = label not in parameters.deleted and label not in parameters.spliced
        if is_scored and edges[start] < edges[end]:
            label = parameters.same_label.get(label, label) if parameters.labelled else ""
            spans[label, edges[start], edges[end]] += 1
    return _Line(
        sum(tag not in parameters.deleted_for_length for tag in tags),
        [parameters.same_word.get(word, word) for word, keep in zip(words, kept) if keep],
        [parameters.same_label.get(tag, tag) for tag, keep in zip(tags, kept) if keep],
        spans,
    )


def _summary(pairs: list[tuple[_Line, _Line]]) -> dict[str, Any]:
    skipped = sum(not test.words for _, test in pairs)
    valid = [(gold, test) for gold, test in pairs if test.words and gold.words == test.words]
    score = Score()
    for gold, test in valid:
        score.add_spans(gold.spans, test.spans)
    right_tags = [
        ours == theirs for gold, test in valid for ours, theirs in zip(gold.tags, test.tags)
    ]
    return {
        **score.summary(),
        "skipped": skipped,
        "errors": len(pairs) - len(valid) - skipped,
        "tagging_accuracy": percent(sum(right_tags), len(right_tags)),
    }
