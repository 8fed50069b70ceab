"""Where to cut a sentence into pieces of about a clause each, like a discourse treebank's units."""

from .patterns import Searcher, parse_pattern
from .tree import Bracketing, from_brackets

_CLAUSE = "S|SINV|SQ|SBARQ"
_FINITE = "(S < (VP < MD|VBD|VBP|VBZ))"
# A clause after one of these is part of what the verb says, where after "say" it is reported.
_LINKING = "/^(?i)(is|was|are|were|be|been|being|['’]s|(seem|appear|mean|ensur|mak|requir).*)$/"
_CONNECTIVE = "/^(?i)(because|despite|due|unlike|instead|rather)$/"
# A cut is made on both sides of each of these.
_UNITS = parse_pattern(
    f"""(SBAR !> PP|VP|SBAR|ADJP !$+ VP)
    | (SBAR > VP [!$-- (/^VB/ < {_LINKING}) [<, IN | <, S | !$- /^VB/] | $- /^,$/
                 | <, (IN !< that|whether|for|because|like|as) | <, (WHADVP !< (__ !< when))])
    | (SBAR > SBAR $-- SBAR)
    | (SBAR > ADJP <, (IN < than|as) < {_FINITE})
    | (PRN << VP)
    | ({_CLAUSE} > {_CLAUSE}|FRAG !$+ VP [$-- {_CLAUSE} | $ VP | $++ NP])
    | (S > VP [$- /^([,:]|``)$/ | == {_FINITE} < NP | $- NP|PP|ADVP <: (VP <, TO|VBG)])
    | (VP > VP $-- (VP <2 __) $-- /^(CC|CONJP|,|:)$/)
    | (VP|S|RRC > NP $-- NP|NN|NNS [<2 __ | < VP])
    | (PP < S !> ADJP !$- /^VB/)
    | (PP [<, VBG|VBN | <<, {_CONNECTIVE}])"""
)
_OPENING = ("``", "-LRB-", "CC")
_CLOSING = (".", ",", ":", "''", "-RRB-", "HYPH", "NFP")
_DASHES = ("--", "—", "–")


def cuts(tree: Bracketing) -> list[int]:
    """The words, after the first, at which a segment starts."""
    searcher = Searcher(from_brackets(*tree))
    units = [searcher.nodes[i] for i in searcher.find(_UNITS)]
    wanted = {edge for unit in units for edge in (unit.start, unit.end)} | _marked_off(tree)

    # Closing marks stay with what precedes them. What opens a segment goes with what follows.
    starts = []
    opening = None  # where the run of such words began
    is_wanted = has_content = False
    for i, (word, tag) in enumerate(zip(tree.words, tree.tags)):
        is_wanted |= i in wanted
        is_dash = word in _DASHES and tag == ":"
        if tag in _OPENING or is_dash or (tag == "RB" and opening and i + 1 in wanted):
            opening = i if opening is None else opening
        elif tag not in _CLOSING:
            if is_wanted and has_content:
                starts.append(i if opening is None else opening)
            opening, is_wanted, has_content = None, False, True
    return starts


def _marked_off(tree: Bracketing) -> set[int]:
    """Around brackets, and after a colon, semicolon or dash that is outside them."""
    found, depth = set(), 0
    for i, (word, tag) in enumerate(zip(tree.words, tree.tags)):
        depth = max(depth + (word in ("(", "[")) - (word in (")", "]")), 0)
        if word in ("(", "[") and depth == 1:
            found.add(i)
        elif depth == 0 and (word in (")", "]") or (tag == ":" and word in (":", ";", *_DASHES))):
            found.add(i + 1)
    return found
