"""Telling the tags that a text mentions, as in "the <title> element", from those that it uses."""

import re
from collections.abc import Iterator, Sequence

from .markup import Kind
from .wordlists import INCOMPLETE, NAMED

TAG_KINDS = frozenset(
    {Kind.TAG, Kind.BLOCK_START, Kind.BLOCK_END, Kind.LINE_BREAK, Kind.NOTE, Kind.PLACEHOLDER}
)
_TAG = re.compile(r"<(/?)([\w:.-]+)([^<]*)>")
# These have no closing tag, and stand between words when they are used.
_VOID = frozenset({"br", "wbr", "hr", "img"})
_VERBS_OF_USE = frozenset({"use", "using", "add", "insert", "put", "write", "type", "avoid"})
_AFTER_A_NOUN = frozenset({*".,;:?!)", "'s"})
_AFTER_A_SUBJECT = re.compile(r"[a-z]+[^s]s|is|can|must|may|should|will|and|or")


def mentioned_tags(
    texts: Sequence[str],
    kinds: Sequence[Kind | None],
    spaces: Sequence[int],
    candidates: Sequence[int],
    doc: range,
) -> Iterator[int]:
    """Yield the tags among a Doc's `candidates` that are nouns. The columns are a Scanner's."""

    def neighbour(i: int, step: int) -> tuple[str, bool]:
        """Return the paragraph's next word in that direction or "", and whether it touches."""
        j = i + step
        touches = j in doc and not spaces[min(i, j)]
        if j in doc and kinds[j] in (Kind.SPACE, Kind.NEWLINE) and texts[j].count("\n") < 2:
            j, touches = j + step, False
        return (texts[j], touches) if j in doc and kinds[j] in (None, Kind.CODE) else ("", touches)

    unpaired: dict[int, bool] = {}  # whether each would be a noun, if it gets no partner
    opened: dict[str, list[int]] = {}
    for i in candidates:
        if kinds[i] not in TAG_KINDS or not (tag := _TAG.fullmatch(texts[i])):
            continue
        is_closing, name, attributes = tag[1], tag[2].lower(), tag[3].strip(" /")
        (before, touches_before), (after, touches_after) = neighbour(i, -1), neighbour(i, 1)
        is_loose = (not touches_before or before in ("(", '"', "/")) and (
            not touches_after or after in _AFTER_A_NOUN or after in ('"', "/")
        )
        goes_on = after[:1].islower() or after in _AFTER_A_NOUN
        is_needed = before.lower() in INCOMPLETE or before.lower() in _VERBS_OF_USE
        is_named = after.removesuffix("s") in ("tag", "element")
        if is_loose and (is_named or is_closing and is_needed and goes_on and before.isalpha()):
            yield i
        elif is_closing and opened.get(name):
            del unpaired[opened[name].pop()]
        else:
            if name in _VOID or attributes:
                has_article = before.lower() in ("a", "an") and after.removesuffix("s") in NAMED
                is_object = before.lower() in _VERBS_OF_USE or is_needed and touches_after
                is_noun = goes_on and (
                    has_article or is_object or is_needed and after in INCOMPLETE
                )
            elif before[-1:].isalnum() or before in (",", "(", '"', "/"):
                is_noun = goes_on or is_needed and not after
            else:
                is_noun = not is_closing and bool(_AFTER_A_SUBJECT.fullmatch(after))
            unpaired[i] = is_loose and is_noun or kinds[i] is Kind.PLACEHOLDER
            if not is_closing:
                opened.setdefault(name, []).append(i)
    yield from filter(unpaired.get, unpaired)
