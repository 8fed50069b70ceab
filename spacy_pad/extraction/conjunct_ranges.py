"""Tell which children of a phrase are its conjuncts, from their Penn labels and tags."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from ..base.spelling import plain_marks
from ..trees.normalize import split_label
from ..trees.segments import is_mark
from ..trees.tree import Tree
from .penn_view import inverted

_CLAUSES = ("S", "SBAR", "SBARQ", "SINV", "SQ")
# Labels and tags of one kind can be coordinated with each other.
_KINDS = inverted(
    {
        "clause": "S SBARQ SINV SQ FRAG",
        "noun": "NP NML NX WHNP NN NNS NNP NNPS PRP WP FW ADD SYM",
        "verb": "VB VBD VBG VBN VBP VBZ MD",
        "adjective": "ADJP JJ JJR JJS AFX",
        "adverb": "ADVP WHADVP RB RBR RBS WRB",
        "number": "QP CD",
        "determiner": "DT PDT PRP$ WDT WP$",
        "preposition": "IN TO",
        "particle": "PRT RP",
        "conjunction": "CC CONJP",
    }
)
LINKS = ("conjunction", "comma", "etc")
_COMMAS = (",", ";", "，", "；", "、", "・", "،")
# Prefixes of the tags of punctuation that is part of a word.
_WORD_MARKS = ("HYPH", "POS", "SYM", "NN", "JJ", "VB", "RB")
_ETC = re.compile(r"etc ?\.?|et cetera|so (on|forth)|the like")
_FRACTION = re.compile(r"(a|one|two|three) (- )?(half|thirds?|quarters?)\b")
_SINGULAR = ("a", "an", "one", "this", "that", "each", "every", "another")
# In "It is late, he said", such a verb reports the other clause and is not listed with it.
_REPORTING = re.compile(
    "said|told|thought|knew|meant|wrote|(say|tell|think|know|mean|ask|add|explain|claim|report"
    "|guess|insist|admitt?|warn|recall|reckon|suggest|whisper|mutter|shout|bet)(s|es|ed|ing)?"
    "|(believ|not|argu|suppos|hop|stat|announc|declar|observ|conclud)(e|es|ed|ing)|repl(y|ies|ied)"
)


def category(node: Tree) -> str:
    return node.label if node.word is not None else split_label(node.label)[0]


def first_words(node: Tree, n: int = 4) -> str:
    """Return the first n words in lower case, or fewer if they are deep in the tree."""
    words: list[str] = []
    stack = [node]
    for _ in range(3 * n):
        if stack and len(words) < n:
            node = stack.pop()
            words += [] if node.word is None else [node.word]
            stack += node.children[:n][::-1]
    return plain_marks(" ".join(words)).lower()


def kind(node: Tree) -> str:
    """Return a key of _KINDS, or "comma", "mark" or "etc", or else the node's category."""
    label = category(node)
    if node.word in _COMMAS:
        return "comma"
    if node.word and label != "CC" and is_mark(node.word) and not label.startswith(_WORD_MARKS):
        return "mark"
    if len(node.children) < 3 and _ETC.fullmatch(first_words(node, 3)):
        return "etc"
    if label == "NP" and node.children and node.children[-1].label == "POS":
        return "determiner"
    return _KINDS.get(label, label)


def conjunct_ranges(phrase: Tree) -> list[range]:
    """Return each conjunct's positions among the children, or [] if they are not coordinated.

    The children before the first conjunct and after the last are shared. Those between two
    conjuncts are conjunctions, marks and adverbials, as in "and then".
    """
    children, label = phrase.children, category(phrase)
    if len(children) < 2:
        return []
    kinds = [kind(child) for child in children]
    for i in range(1, len(kinds) - 1):
        if kinds[i] == "conjunction" and _is_within_word(children, i):
            kinds[i] = "word"
    groups = _groups(kinds)
    is_list = getattr(phrase, "is_list", None)
    if len(groups) < 2:
        return []
    found = []
    if _KINDS.get(label) == "clause":
        found = clause_ranges(children, kinds)
    elif label == "SBAR" and kinds.count("SBAR") < 2:
        found = [range(i, i + 1) for i, own in enumerate(kinds) if own == "clause"]
    elif label == "VP":
        found = _verbs(children, kinds, groups)
    if len(found) < 2:
        found = _alike(children, kinds, groups, label, is_list)
    if len(found) < 2:
        return []
    if "conjunction" in kinds[found[0].stop : found[-1].start] or "etc" in kinds[found[-1].stop :]:
        return found
    return found if is_list or (is_list is None and _is_bare_list(children, found, label)) else []


def _is_within_word(children: Sequence[Tree], i: int) -> bool:
    """Check for the "and" of a compound, as in "hit-and-run", or of a number."""
    before, after = children[i - 1], children[i + 1]
    if children[i].word != "and":
        return False
    if before.word == after.word == "-":
        return True
    if before.word in ("hundred", "thousand") and after.label == "CD":
        return not any(child.word in ("hundred", "thousand") for child in children[i + 2 : i + 3])
    following = " ".join(first_words(child) for child in children[i + 1 : i + 4])
    return bool(_FRACTION.match(following)) and " of" not in following


def _groups(kinds: list[str]) -> list[range]:
    """Return the runs of children between commas and conjunctions, without marks at their edges."""
    runs = groupby(range(len(kinds)), lambda i: kinds[i] in LINKS)
    words = ([i for i in run if kinds[i] != "mark"] for is_link, run in runs if not is_link)
    return [range(run[0], run[-1] + 1) for run in words if run]


def clause_ranges(children: Sequence[Tree], kinds: list[str]) -> list[range]:
    """Return the clauses. One of them may be a subject and a VP with no phrase of their own."""
    found: list[range] = []
    groups = _groups(kinds)
    start = groups[0].start if groups else 0  # of the words that no clause has yet taken
    for group, following in pairwise([*groups, range(0)]):
        cores = [i for i in group if kinds[i] == "clause" or is_inserted(children[i])]
        predicates = [i for i in group if kinds[i] in ("VP", "verb")]
        if predicates:
            own = range(start, group.stop)
        elif cores:
            own = range(cores[0], cores[-1] + 1)
        else:
            continue
        is_joined = bool(found) and "conjunction" in kinds[found[-1].stop : own.start]
        if found and not is_joined and reports(children[own.start : own.stop]):
            if following:  # after the last clause, it reports them all
                found[-1] = range(found[-1].start, own.stop)
        elif found and predicates and not is_joined and predicates[0] == own.start:
            found[-1] = range(found[-1].start, own.stop)  # that clause was this one's subject
        else:
            found.append(own)
        start = following.start
    if len(found) > 1 and all(len(own) == 1 and kinds[own[0]] == "VP" for own in found[1:]):
        return [range(i, i + 1) for own in found for i in own if kinds[i] == "VP"]
    finite = [own for own in found if len(own) > 1 or not is_nonfinite(children[own[0]])]
    return finite or found


def is_inserted(node: Tree) -> bool:
    """Check for a PRN or SBAR that is only a clause."""
    only = node.children[0] if len(node.children) == 1 else node
    return category(node) in ("PRN", "SBAR") and category(only) == "S"


def is_nonfinite(clause: Tree) -> bool:
    node = clause
    for _ in range(3):
        if not node.children or (node is not clause and category(node) != "VP"):
            break
        node = next((c for c in node.children if kind(c) != "adverb"), node.children[0])
    return node.label in ("TO", "VBG", "VBN", "ADJP")


def reports(parts: Sequence[Tree]) -> bool:
    """Check for a clause such as "he said", whose verb lacks what was said."""
    for _ in range(2):
        parts = parts[0].children if len(parts) == 1 and parts[0].children else parts
    verbs = [part for part in parts if category(part) == "VP"]
    while verbs and (inner := [c for c in verbs[0].children if category(c) == "VP"]):
        verbs = inner
    if not verbs or not _REPORTING.fullmatch(verb := first_words(verbs[0], 1)):
        return False
    own = ("S", "SBAR") if verb.startswith(("tell", "told")) else ("S", "SBAR", "NP")
    return not any(category(child) in own for child in verbs[0].children)


def _verbs(children: Sequence[Tree], kinds: list[str], groups: list[range]) -> list[range]:
    """Return the VPs, or the verbs with those complements that they do not share."""
    found = []
    for group in groups:
        if cores := [i for i in group if kinds[i] in ("VP", "verb")]:
            found.append(range(cores[0], cores[0] + 1 if kinds[cores[0]] == "VP" else group.stop))
    if len(found) < 2:
        return []
    if kinds[found[1].start] == "VP" == kinds[found[0][-1]]:  # an auxiliary is shared
        found[0] = found[0][-1:]
    if all(kinds[i] in ("verb", "particle") for own in found[:-1] for i in own):
        rest = (i for i in found[-1][1:] if kinds[i] != "particle")
        found[-1] = range(found[-1].start, next(rest, found[-1].stop))
    return found


def _alike(
    children: Sequence[Tree],
    kinds: list[str],
    groups: list[range],
    label: str,
    is_list: bool | None,
) -> list[range]:
    """Return the conjuncts of any other phrase, by likeness to the one before the conjunction."""
    joined = [k for k in range(1, len(groups)) if "conjunction" in _between(kinds, groups, k)]
    groups = groups[: joined[-1] + 1] if joined and not is_list else groups
    cores = [[i for i in group if category(children[i]) == label] for group in groups]
    cores = [[i for i in own if kinds[i] != "determiner"] for own in cores]
    if len(cores[-1]) == 1 and (sum(map(bool, cores)) > 1) and max(map(len, cores)) == 1:
        ends = (group for group, own in zip(groups, cores) if not own)
        if all(kinds[group[-1]] != _KINDS.get(label) for group in ends):
            return [range(own[0], own[0] + 1) for own in cores if own]
    if label == "UCP" or is_list:
        return groups
    if label == "NP":  # before a noun, a participle is an adjective
        kinds = ["adjective" if own == "verb" else own for own in kinds]
    first = (joined[0] if joined else len(groups) - 1) - 1
    wanted = kinds[groups[first][-1]]
    if label in (*_CLAUSES, "VP") and wanted not in (kinds[i] for i in groups[-1]):
        return []
    while first > 0 and kinds[groups[first - 1][-1]] == wanted:
        first -= 1
    found = groups[first:]
    if joined or wanted == "noun":
        found[-1] = _without_shared_end(children, kinds, found, wanted)
    elif kinds[found[-1][-1]] != wanted:
        return []
    found[0] = _without_shared_start(children, kinds, found, wanted)
    return found


def _between(kinds: list[str], groups: list[range], k: int) -> list[str]:
    return kinds[groups[k - 1].stop : groups[k].start]


def _without_shared_end(
    children: Sequence[Tree], kinds: list[str], found: list[range], wanted: str
) -> range:
    """Trim the last conjunct, as of "red and white wines" and "oil and gas companies"."""
    last = found[-1]
    alike = [i for i in last if kinds[i] == wanted]
    tags = [children[i].label for i in (found[-2][-1], *last)]
    if wanted == "noun" and (len(found[-2]) > 1 or tags != ["NN", "NN", "NNS"]):
        end = alike[-1] if alike else last[-1]
    else:
        end = alike[0] if alike else last[0] if kinds[last[0]] == "noun" else last[-1]
    while end + 2 in last and children[end + 1].label == "HYPH":
        end += 2
    return range(last.start, end + 1)


def _without_shared_start(
    children: Sequence[Tree], kinds: list[str], found: list[range], wanted: str
) -> range:
    """Trim the first conjunct by the kinds of leading word that the others lack."""
    first = found[0]
    others = {kinds[i] for own in found[1:] for i in own}
    if wanted != "noun":
        others -= {"noun"}
    elif len(found) > 2 or any(len(own) > 1 for own in found[1:]):
        others.add("adjective")  # in "fresh fish, rice and cheese" only the fish is fresh
    if children[found[-1][-1]].label == "NNS" and first_words(children[first[0]]) in _SINGULAR:
        return first
    start = first.start
    while start < first[-1] and kinds[start] not in others:
        if children[start + 1].label == "HYPH":
            break
        start += 1
    return range(start, first.stop)


def _is_bare_list(children: Sequence[Tree], found: list[range], label: str) -> bool:
    """Tell a list without a conjunction from an apposition, an address, a date or an adjunct."""
    members = [children[own[-1]] for own in found]
    kinds = {kind(member) for member in members}
    if children[found[0].stop].word in (";", "；", "、"):
        return len(kinds) == 1 or label in _CLAUSES
    if label in ("VP", "ADJP"):
        return len(kinds) == 1 and not any(map(is_nonfinite, members[1:] * (label == "VP")))
    if len(found) < 3 or label in _CLAUSES or kinds != {"noun"}:
        return len(found) > 2 and label in _CLAUSES
    ends = [member.children[-1] if member.children else member for member in members]
    if any(end.label == "CD" for end in ends):
        return False
    names = sum(end.label.startswith("NNP") for end in ends)
    return names == 0 or len(found) > 3 or (names == 3 and len(ends[-1].word or "") > 4)
