"""The tokens that only their context shows, which version 3 of the tokenizer adds.

They are found before the text is cut into chunks, so no other rule applies inside them. A clue is
a character that ordinary text seldom has in that place, and each clue has its finders.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache

from . import abbreviations, code_tokens, emphasis, its, prose
from .found import Found

# Each clue starts with a plain character, which lets `re` skip all the others quickly.
_CLUES: dict[str, tuple[Callable[[str, int, int], Found | None], ...]] = {
    r"`(?<!``)": (code_tokens.fenced, code_tokens.span),
    r"~(?<!~~)~~": (code_tokens.fenced,),
    r"<(?=[A-Za-z/!?])": (code_tokens.element, code_tokens.applied, code_tokens.placeholder),
    r"\((?<=\w\()": (code_tokens.applied, prose.altered_word),
    r"\[": (code_tokens.applied, prose.altered_word, prose.plain_bracket),
    r"\](?=\()": (code_tokens.link_target,),
    r":(?=//)": (code_tokens.address,),
    r"#(?<=[\w/]#)(?=\w)": (code_tokens.anchor,),
    r"-(?<!\S-)(?=-[a-z])": (code_tokens.option,),
    r"\|(?<![^\n]\|)": (code_tokens.magnitude,),
    r"\.(?<=\w\.)(?=[A-Z]|i\b)": (code_tokens.dotted_name,),
    r"\.(?<=[A-Za-z]\.)(?=\s[a-z\d])": (abbreviations.unlisted,),
    r"_(?<!__)(?:(?<![^\W_]_)|(?=_*(?!\w)))": (emphasis.with_underscores,),
    r"\*(?<!\*\*)": (emphasis.with_asterisks,),
    **{rf"{eyes}(?<=\S.)(?=[)(DPO/|*])": (prose.plain_mark,) for eyes in ":;="},
    r"s(?<=\b[Ii]ts)(?=\s)": (its.contraction,),
}
_FINDERS = list(_CLUES.values())


@cache
def _clues_pattern() -> re.Pattern[str]:
    return re.compile("|".join(f"{clue}()" for clue in _CLUES))


def tokens_by_context(text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each such token, in order."""
    done, search = 0, _clues_pattern().search
    clue = search(text)
    while clue:
        at = clue.start()
        for finder in _FINDERS[(clue.lastindex or 0) - 1]:
            if found := finder(text, done, at):
                if found.is_token:
                    yield found.start, found.end
                done = found.end
                break
        clue = search(text, max(done, at + 1))
