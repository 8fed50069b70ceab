"""Cut a sentence into segments of about one clause, like the units of a discourse treebank."""

import unicodedata

from ..base.spelling import plain_marks
from .patterns import Searcher, parse_pattern
from .tree import Bracketing, from_brackets

_CLAUSE = "S|SINV|SQ|SBARQ"
_FINITE = "(S < (VP < MD|VBD|VBP|VBZ))"
# A clause after one of these verbs stays in its segment, unlike a reported one after "say".
_LINKING = "/^(?i)(is|was|are|were|be|been|being|['’]s|(seem|appear|mean|ensur|mak|requir).*)$/"
_CONNECTIVE = "/^(?i)(because|despite|due|unlike|instead|rather)$/"
# A cut is made on both sides of each node that matches.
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
# The units for other languages, from phrase labels and universal tags. Punctuation and conjunctions
# have been given Penn tags. A clause before its noun is not cut off, nor are clausal subjects and
# infinitives.
_FULL = "(S < (NP|PP $ VP|ADJP))"
_UNIVERSAL_UNITS = parse_pattern(
    f"""(SBAR|CP > S|IP [!$+ VP|ADJP | <- SCONJ])
    | (SBAR > NP $-- __)
    | (SBAR > VP|ADJP|ADVP [< SCONJ | < {_FULL} | $- /^[,:]$/])
    | (SBAR > SBAR $-- SBAR)
    | (S|IP > S|IP !$+ VP|ADJP [$ S|IP | <2 __ | <: (__ <2 __)])
    | (S > VP $-- __ [== {_FULL} | $- /^([,:]|``)$/])
    | (VP > VP $-- (VP <2 __) $- /^(CC|CONJP|,|:)$/)
    | (VP > NP $-- NP <2 __)
    | (PP < S|SBAR [> S $++ NP | $- /^[,:]$/])
    | (NP|PP > S $+ /^,$/ [<, S | <, (NP <, S)])"""
)
_OPENING = ("``", "-LRB-", "CC")
_CLOSING = (".", ",", ":", "''", "-RRB-", "HYPH", "NFP")
_DASHES = ("--", "—", "–", "——", "―")
_COLONS = (":", ";", "：", "；", *_DASHES)
_LEFT_BRACKETS, _RIGHT_BRACKETS = ("(", "[", "（"), (")", "]", "）")


def is_mark(word: str) -> bool:
    """Check whether a word is punctuation. Signs such as % and § are read as words."""
    kinds = (unicodedata.category(c)[0] == "P" and c not in "%‰§#&@" for c in plain_marks(word))
    return all(kinds)


def is_opening(mark: str) -> bool:
    """Check whether a mark is one that usually opens a quotation, a bracket or a question."""
    return unicodedata.category(mark[0]) in ("Ps", "Pi") or mark in ("¿", "¡", "``")


def cuts(tree: Bracketing, is_penn: bool = True) -> list[int]:
    """Return the index of the first word of each segment but the first.

    Unless `is_penn`, the tags are read as universal tags.
    """
    tree = tree if is_penn else _with_penn_marks(tree)
    searcher = Searcher(from_brackets(*tree))
    units = [searcher.nodes[i] for i in searcher.find(_UNITS if is_penn else _UNIVERSAL_UNITS)]
    wanted = {edge for unit in units for edge in (unit.start, unit.end)} | _punctuation_cuts(tree)

    # Closing punctuation stays with the words before it. Opening punctuation and conjunctions go
    # with the words after them.
    starts = []
    opening = None  # where the current run of opening words began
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


def _with_penn_marks(tree: Bracketing) -> Bracketing:
    """Give punctuation and conjunctions their Penn tags."""
    tags = ["CC" if tag in ("CCONJ", "KON") else tag for tag in tree.tags]
    quotes = [i for i, word in enumerate(tree.words) if plain_marks(word) == '"']
    for i, word in enumerate(tree.words):
        if word and (is_mark(word) or tags[i] == "PUNCT"):
            tags[i] = ":" if word in _COLONS else "``" if is_opening(word) else ","
    if len(quotes) % 2 == 0:  # languages disagree on which of » and « opens, so go by order
        for i, place in enumerate(quotes):
            tags[place] = "''" if i % 2 else "``"
    return tree._replace(tags=tags)


def _punctuation_cuts(tree: Bracketing) -> set[int]:
    """Return the cuts around brackets, and after a colon, semicolon or dash outside them."""
    found, depth = set(), 0
    for i, (word, tag) in enumerate(zip(tree.words, tree.tags)):
        depth = max(depth + (word in _LEFT_BRACKETS) - (word in _RIGHT_BRACKETS), 0)
        if "()" in ("".join(tree.words[i : i + 2]), "".join(tree.words[i - 1 : i + 1])):
            continue  # a call, as in "close()"
        if word in _LEFT_BRACKETS and depth == 1:
            found.add(i)
        elif depth == 0 and (word in _RIGHT_BRACKETS or (tag == ":" and word in _COLONS)):
            found.add(i + 1)
    return found
