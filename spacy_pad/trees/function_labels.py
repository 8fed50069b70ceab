"""Labels with function tags, such as NP-SBJ: how they are read, written and asked for."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, compress

from .normalize import has_starred_traces, is_trace, split_label
from .tree import Bracket, Bracketing, Tree, flatten

Tags = tuple[str, ...]

# The Penn Treebank's function tags, in the order in which a label has them.
PENN_FUNCTIONS = tuple(
    "NOM ADV TMP LOC DIR MNR PRP EXT BNF SBJ PRD LGS DTV VOC CLR TPC PUT CLF HLN TTL".split()  # noqa: SIM905
)
ANY_TAG = "*"
# Its categories that do not end in P, with those that later treebanks added.
_OTHER_CATEGORIES = "S SBAR SBARQ SINV SQ FRAG RRC NML NX NAC PRN PRT INTJ LST X EDITED CIT META"

_TAGGED = re.compile(r"(?<![A-Z0-9])([A-Z]*)((?:-[A-Z][A-Z0-9]+)+)")
_NOT_FUNCTIONS = re.compile(r"\[[^]]*]|-(NONE|[LR][RSC]B)-?")  # classes, and tags like -LRB-
_CHOICE = re.compile(r"-\((?:\?:)?([A-Z0-9|]+)\)")
_BEFORE_HYPHEN = re.compile(r"(?<![A-Z])([A-Z]+)-")
_WORD = re.compile("[A-Z]+")


@lru_cache(maxsize=4096)
def is_category(label: str) -> bool:
    """Tell whether a label names a phrase in the Penn Treebank's style, as NP, IP and SBAR do."""
    return (len(label) > 1 and label[-1] == "P") or label in _OTHER_CATEGORIES.split()


@lru_cache(maxsize=4096)
def tags_in(label: str) -> Tags:
    """Return a label's function tags, without its index."""
    return tuple(tag for tag in split_label(label)[1] if tag[:1].isalpha())


def with_tags(label: str, tags: Sequence[str]) -> str:
    """Add the tags that a label lacks, before any index: NP-1 and SBJ give NP-SBJ-1."""
    category = split_label(label)[0]
    added = (tag for tag in tags if tag not in tags_in(label))
    return "-".join([category, *added]) + label[len(category) :]


def tagged_bracketing(tree: Bracketing, tags: Sequence[Tags]) -> Bracketing:
    """Add to each bracket's label its `tags`."""
    brackets = [x._replace(label=with_tags(x.label, own)) for x, own in zip(tree.brackets, tags)]
    return tree._replace(brackets=brackets)


def tagged_tree(tree: Tree, tags: Sequence[Tags]) -> Tree:
    """Copy a tree, and add to its phrases the `tags`, which are in pre-order."""
    nodes = [node for node in tree.subtrees() if node.word is None]
    unused = list(tags)
    built: list[Tree] = []
    for node in reversed(nodes):
        children = [
            built.pop() if child.word is None else Tree(child.label, word=child.word)
            for child in node.children
        ]
        built.append(Tree(with_tags(node.label, unused.pop()), children, head=node.head))
    return built[0] if built else Tree(tree.label, word=tree.word)


def bare(tree: Bracketing, is_word: Sequence[bool]) -> Bracketing:
    """Keep only the leaves that are words, and the labels' categories. Brackets may be empty."""
    edges = [0, *accumulate(is_word)]
    brackets = [Bracket(split_label(x)[0], edges[i], edges[j]) for x, i, j, _ in tree.brackets]
    return Bracketing([*compress(tree.words, is_word)], [*compress(tree.tags, is_word)], brackets)


def written_tags(written: Tree, normalized: Bracketing) -> list[Tags]:
    """Return the tags that a treebank's tree has for each bracket of its normalized form."""
    starred, flat = has_starred_traces(written), flatten(written)
    phrases = bare(flat, [not is_trace(leaf, starred) for leaf in written.leaves()]).brackets
    found: dict[Bracket, Tags] = {}
    for (label, *_), phrase in zip(flat.brackets, phrases):
        found[phrase] = tuple(dict.fromkeys(found.get(phrase, ()) + tags_in(label)))
    return [found.get(Bracket(*bracket[:3]), ()) for bracket in normalized.brackets]


@lru_cache(maxsize=256)
def tags_named(query: str) -> frozenset[str]:
    """Return the function tags that a label such as NP-SBJ or -TMP asks for.

    A tag of another treebank counts too, unless the label is more likely a word, like US-UK.
    """
    match = _TAGGED.fullmatch(query)
    tags = frozenset(match[2].split("-")[1:]) if match else frozenset()
    is_label = match and (not match[1] or is_category(match[1]) or tags.issubset(PENN_FUNCTIONS))
    return tags if is_label else frozenset()


@lru_cache(maxsize=256)
def tags_in_regex(source: str) -> frozenset[str]:
    """Return the function tags that a regular expression spells, or `ANY_TAG` for one like ^NP-."""
    source = _NOT_FUNCTIONS.sub(" ", source)
    source = _CHOICE.sub(lambda match: "-" + match[1].replace("|", "-"), source)
    named = {tag for match in _TAGGED.finditer(source) for tag in tags_named(match[0])}
    unhyphenated = set(_WORD.findall(source)).intersection(PENN_FUNCTIONS)
    if named or unhyphenated - {"ADV", "PRP"}:  # alone, these two are for ADVP and for pronouns
        return frozenset(named | unhyphenated)
    return frozenset([ANY_TAG] if any(map(is_category, _BEFORE_HYPHEN.findall(source))) else [])


def fits(query: str, label: str, tags: Tags) -> bool:
    """Tell whether a phrase has the category, if any, and all the tags that a query names."""
    wanted, category = tags_named(query), query.partition("-")[0]
    return bool(wanted) and wanted.issubset(tags) and category in ("", split_label(label)[0])
