"""Find the conjuncts of a phrase, also where a parser has nested a list of clauses."""

from bisect import bisect_left
from collections.abc import Sequence

from spacy.tokens import Span

from ..annotations.views import find_node, stored_tree
from .conjunct_ranges import (
    LINKS,
    clause_ranges,
    conjunct_ranges,
    is_inserted,
    is_nonfinite,
    kind,
    reports,
)
from .penn_view import Node, PennView, penn_view

# The clause labels of the Penn Treebank, then those of the Chinese and Keyaki treebanks.
CLAUSES = ("S", "SBAR", "SBARQ", "SINV", "SQ", "IP", "CP")


def conjuncts(phrase: Span) -> list[Span]:
    """Split a coordinated phrase into its conjuncts.

    Args:
        phrase: A constituent.

    Returns:
        The conjuncts, without conjunctions, commas and the words that they share, or `[]` if the
        phrase is not a coordination. A conjunct that is a phrase of the tree has its category as
        `label_`.

    Raises:
        NonConstituentException: If the span is not a constituent.

    Example:
        >>> spacy_pad.conjuncts(nlp("She checked the ropes and the sails.")[2:7])
        [the ropes, the sails]
    """
    tree = stored_tree(phrase)
    nodes, index = find_node(phrase, tree)
    if (view := penn_view(tree)) is None:
        return []
    start, end = (bisect_left(view.places, edge) for edge in nodes.spans[index])
    if (node := view.nodes.get((start, end))) is None:
        return []
    node, found = opened(node), []
    for own in conjunct_ranges(node):
        edges = node.children[own.start].start, node.children[own.stop - 1].end
        first, last = _with_quotes(view, *edges, range(start, end))
        same = nodes.index.get((view.places[first], view.places[last - 1] + 1))
        brackets = [] if same is None else nodes.phrases[same]
        found.append(view.span(tree, first, last, brackets[0].label if brackets else ""))
    return found


def _with_quotes(view: PennView, start: int, end: int, within: range) -> tuple[int, int]:
    """Extend a conjunct by the mark that opens or closes a quotation or bracket inside it."""
    words = [leaf.word for leaf in view.leaves[start:end]]
    before, after = (view.leaves[i].word if i in within else "" for i in (start - 1, end))
    is_open = words.count('"') % 2
    if is_open and before == '"':
        return start - 1, end
    is_closed = (is_open and after == '"') or (words.count("(") > words.count(")") and after == ")")
    return start, end + bool(is_closed)


def opened(phrase: Node) -> Node:
    """Return a clause or VP with its nested list as one row of children, or else the phrase itself.

    After a dependency parser, "A, B, and C" is often (A , (B , and C)) or ((A , B) , and C), and
    the rest of the list can be inside the first clause's VP.
    """
    if phrase.label not in ("S", "VP"):
        return phrase
    row = _own_row(phrase)
    if len(row) < 2:
        return phrase
    is_joined = _has_conjunction(row)
    found: list[Node] = []
    todo = row[::-1]
    while todo:
        node = todo.pop()
        inner = node.children[0] if is_inserted(node) else node
        parts = _own_row(inner) if inner.label == phrase.label else []
        is_last = all(kind(rest) == "mark" for rest in todo[-1:])
        follows_comma = any(kind(before) == "comma" for before in found[-2:])
        is_quoted = bool(found) and found[-1].label == "``"
        is_subject = phrase.label == "S" and bool(todo) and todo[-1].label == "VP"
        if is_quoted or is_subject or not _is_partial_list(parts, phrase.label):
            found.append(node)
        elif not _has_conjunction(parts):
            todo += parts[::-1]
        elif is_last and follows_comma and not is_joined:
            todo += parts[::-1]
            is_joined = True
        else:
            found.append(node)
    whole = Node(phrase.label, found)
    whole.is_list = phrase.is_list
    return whole if conjunct_ranges(whole) else phrase


def _has_conjunction(row: Sequence[Node]) -> bool:
    return any(kind(child) == "conjunction" for child in row[1:-1])


def _is_partial_list(row: Sequence[Node], label: str) -> bool:
    """Check that a row has several members that share nothing, or ends in a conjunction."""
    if len(row) < 3:
        return False
    kinds = [kind(child) for child in row]
    if label == "VP":
        return set(kinds) <= {"VP", "comma", "conjunction"}
    found = clause_ranges(row, kinds)
    return kinds[-1] == "conjunction" or (len(found) > 1 and found[0].start == 0)


def _own_row(phrase: Node) -> list[Node]:
    """Return a phrase's children, with what follows a comma taken out of a clause's VP."""
    if phrase.label != "S":
        return list(phrase.children)
    return [part for child in phrase.children for part in _detached(child)]


def _detached(node: Node) -> list[Node]:
    """Split a VP that ends in ", and" or in a comma and a clause that its verb does not report."""
    spine = [node]
    while spine[-1].label == "VP" and spine[-1].children[-1].label == "VP":
        spine.append(spine[-1].children[-1])
    children = spine[-1].children
    if node.label != "VP" or len(children) < 3:
        return [node]
    end = len(children)
    while end > 1 and (kind(children[end - 1]) in LINKS or _is_full_clause(children[end - 1])):
        end -= 1
    if end == len(children) or kind(children[end]) != "comma":
        return [node]
    rest = Node("VP", children[:end])
    if reports([Node("S", [rest])]):
        return [node]
    for above in reversed(spine[:-1]):
        rest = Node("VP", [*above.children[:-1], rest])
    return [rest, *children[end:]]


def _is_full_clause(node: Node) -> bool:
    inner = node.children[0] if is_inserted(node) else node
    return inner.label == "S" and len(inner.children) > 1 and not is_nonfinite(inner)
