"""A finder for the "s" of an "its" that stands for "it's". When in doubt, it is the pronoun."""

import re
from itertools import dropwhile

from ..wordlists import STARTERS, as_words
from .found import WORD_REACH, Found, word_before

# These start no noun phrase after "its". The first few show the verb wherever it stands.
_SIGNS = as_words("a an the not been gonna")
_NO_NOUN = _SIGNS | as_words(
    """
    about actually all at because by definitely for from got here his how in just kinda like me my
    never no ok okay on our probably so that their there this to too us what when where why with
    you your
    """
)
_DEGREES = as_words("almost already also always only pretty quite rather really still very")
_ADJECTIVES = as_words(
    """
    awesome bad better broken cheap clear cold cool correct done easy fine fun funny good great hard
    hot important impossible late nice over possible sad safe slow true weird wrong
    """
)
_PARTICIPLE = re.compile(
    r"(?!(?:mean|found|open|sett|beginn|end|build|w)ing)[a-z]{2,}(?:ing|[^e]ed)"
)
_ENDS = as_words(". ! ? ...")
_AFTER_A_PREDICATE = _ENDS | as_words(
    "a again an anymore but enough fine i if it me my now out outside the though today up you"
)
_VERBS = as_words("is was has are were had will would")
_CLAUSE_STARTERS = as_words(
    "and because but cause guess hope if know maybe no now said so sure that think when yeah yes"
)


def contraction(text: str, done: int, at: int) -> Found | None:
    ahead = text[at + 1 : at + WORD_REACH].partition("\n\n")[0].lower()
    words = [*re.findall(r"[\w'’-]+|\S", ahead), "."]
    before = word_before(text, at - 2).lower()
    starts_clause = not before.isalnum() or before in _CLAUSE_STARTERS
    is_verb = words[0] in _SIGNS or starts_clause and _is_predicate(words)
    return Found(at, at + 1) if is_verb else None


def _is_predicate(words: list[str]) -> bool:
    first, *rest = dropwhile(_DEGREES.__contains__, words)
    if first in _NO_NOUN:
        return True
    if not rest or not _VERBS.isdisjoint(rest[:3]):  # "Its finding the key was luck"
        return False
    if first in _ADJECTIVES and rest[0] in _NO_NOUN or first == "getting":
        return True
    is_short = rest[0] in _NO_NOUN and not _ENDS.isdisjoint(rest[:4])
    is_complete = rest[0] in _AFTER_A_PREDICATE or rest[0] == "," and rest[1] in STARTERS
    may_be_one = first in _ADJECTIVES or _PARTICIPLE.fullmatch(first) or first != words[0]
    return bool(may_be_one and (is_complete or is_short))
