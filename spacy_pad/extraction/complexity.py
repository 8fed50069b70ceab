"""Syntactic complexity: the units and ratios of Lu (2010), with tree height and Yngve depth."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable

from ..base.errors import PadWarning
from ..dependencies.schemes import load_scheme, mark_heads
from ..dependencies.universal import has_penn_tags
from ..trees.normalize import TOP, normalize
from ..trees.patterns import Searcher, parse_pattern
from ..trees.patterns.nodes import ROOT, Node
from ..trees.tree import Tree

_TENSED = "MD|VBD|VBP|VBZ"
_FINITE = f"[<# {_TENSED} | < (VP <# {_TENSED}) | < (VP < CC < (VP <# {_TENSED}))]"
_CLAUSE = f"(S|SINV|SQ [{_FINITE} | > ROOT <, (VP <# VB)])"
_MAIN = "S|SBARQ|SINV|SQ"
_T_UNIT = f"({_MAIN} [> ROOT | $-- {_MAIN} !>> SBAR|VP])"
_DEPENDENT = f"(SBAR < {_CLAUSE})"
_UNITS = {
    name: parse_pattern(pattern)
    for name, pattern in {
        "VP": f"(VP > S|SINV|SQ) | ({_TENSED} > (SQ !< VP))",
        "C": f"{_CLAUSE} | (FRAG > ROOT !<< {_CLAUSE})",
        "T": f"{_T_UNIT} | (FRAG > ROOT !<< {_T_UNIT})",
        "DC": _DEPENDENT,
        "CT": f"{_T_UNIT} << {_DEPENDENT}",
        "CP": "ADJP|ADVP|NP|VP < CC",
        "CN": """(NP !> NP [<< JJ|POS|PP|S|VBG | << (NP $++ NP !$+ CC)])
            | (SBAR [$+ VP | > VP] [<# WHNP | <# (IN < /^([Tt]hat|[Ff]or)$/) | <, S])
            | (S $+ VP < (VP <# VBG|TO))""",
    }.items()
}
_RATIOS = {"MLS": "W/S", "MLT": "W/T", "MLC": "W/C"} | {
    name: name
    for name in (
        "C/S",
        "VP/T",
        "C/T",
        "DC/C",
        "DC/T",
        "T/S",
        "CT/T",
        "CP/T",
        "CP/C",
        "CN/T",
        "CN/C",
    )
}
_RATIOS |= {"height": "heights/S", "yngve": "pending/leaves"}
COUNTS = ("W", "S", *_UNITS)
MEASURES = (*COUNTS, *_RATIOS)

_WORD_TAG = re.compile(r"[A-Z]+\$?")
_NOT_IN_A_WORD = re.compile(r"[-–—()\[\]{}]")


def measure(
    trees: Iterable[Tree], name: str = "the input", is_foreign: bool = False
) -> dict[str, float | None]:
    """Return the measures by the names in MEASURES. A ratio with a zero denominator is None.

    Warn if `is_foreign`, or if over a tenth of the words are in trees without Penn tags. The
    warning calls the input `name`.
    """
    totals: Counter[str] = Counter()
    for tree in map(normalize, trees):
        if tree.children or tree.word is not None:
            rooted = Tree(ROOT, tree.children if tree.label == TOP else [tree])
            searcher = Searcher(mark_heads(rooted, load_scheme("collins")))
            totals.update({key: len(searcher.find(unit)) for key, unit in _UNITS.items()})
            totals.update(_shape(searcher.nodes))
            tags = tree.tags()
            totals["foreign"] += len(tags) if is_foreign or not has_penn_tags(tags) else 0
    if 10 * totals["foreign"] > totals["leaves"]:
        warnings.warn(
            "Syntactic complexity is defined for English trees with the Penn Treebank's tags, and "
            f"{name} has other trees. Of its measures, only S, height and yngve hold for them.",
            PadWarning,
            stacklevel=3,
        )
    result: dict[str, float | None] = {key: totals[key] for key in COUNTS}
    for key, ratio in _RATIOS.items():
        above, below = (totals[part] for part in ratio.split("/"))
        result[key] = above / below if below else None
    return result


def _shape(nodes: list[Node]) -> Counter[str]:
    """Count a tree's words, height and Yngve depths.

    A word's Yngve depth is how many right sisters it and the nodes above it have.
    """
    totals, depths, pending = Counter(S=1), [0], [0]
    for node in nodes[1:]:
        parent = node.parent or 0
        depths.append(depths[parent] + 1)
        pending.append(pending[parent] + len(nodes[parent].children) - 1 - node.place)
        if node.is_word:
            is_counted = _WORD_TAG.fullmatch(nodes[parent].text) and not _NOT_IN_A_WORD.search(
                node.text
            )
            totals.update(leaves=1, pending=pending[-1], W=bool(is_counted))
    totals["heights"] = max(depths)
    return totals
