"""Find the conjuncts of a phrase, also where a parser has nested a list of clauses."""

import re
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
# Common verbs that seldom stand without an object. Dependencies cannot show a shared one.
_TRANSITIVE = re.compile(
    "(access|accept|add|analy[sz]|assess|attract|build|buy|chop|collect|compil|configur|cop[iy]"
    "|creat|defin|delet|design|detect|develop|dic|distribut|download|drain|edit|establish|evaluat"
    "|find|identif[iy]|implement|import|install|load|maintain|mak|manag|manufactur|modif[iy]|monitor"
    "|own|peel|plan|prepar|preserv|produc|promot|protect|provid|publish|receiv|recruit|remov|repair"
    "|review|rins|sell|send|slic|stor|support|test|updat|us|verif[iy])(e|e?s|[np]?ed|[np]?ing)?"
    "|built|bought|found|made|sold|sent"
)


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
    """Return the phrase with a nested list as one row of children, or else as it is.

    After a dependency parser, "A, B, and C" is often (A , (B , and C)) or ((A , B) , and C), and
    the rest of the list can be inside the first clause's VP.
    """
    if phrase.label in ("VP", "PP") and (shared := _with_shared_object(phrase)):
        return shared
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


def _with_shared_object(phrase: Node) -> Node | None:
    """Read (VP (VP design) and (VP build bridges)) as two verbs, if the first needs an object.

    The same holds for prepositions, as in "to and from Boston", and for "can and will win".
    """
    *others, last = phrase.children
    if last.label != phrase.label or len(last.children) < 2 or not last.children[0].word:
        return None
    row = [c.children[0] if c.label == last.label and len(c.children) == 1 else c for c in others]
    heads = [child for child in row if kind(child) not in LINKS]
    if not heads or kind(row[-1]) != "conjunction":
        return None
    if phrase.label == "PP":
        is_shared = all(kind(head) == "preposition" for head in heads)
    elif last.children[0].label == "MD":
        is_shared = all(head.label == "MD" for head in heads)
    else:
        has_object = kind(last.children[1]) == "noun"
        is_shared = has_object and all(_TRANSITIVE.fullmatch(head.word or "") for head in heads)
    return Node(phrase.label, [*row, *last.children]) if is_shared else None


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
    """Return a phrase's children, with the rest of a list taken out of its first member's VP."""
    children = phrase.children
    if phrase.label == "S":
        return [part for child in children for part in _detached(child)]
    kinds = [kind(child) for child in children]
    if kinds[0] == "verb" and kinds[-2:] == ["comma", "VP"] and kinds.count("comma") == 1:
        return [Node("VP", children[:-2]), *children[-2:]]
    return list(children)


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
