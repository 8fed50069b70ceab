"""Treebanks whose leaves are not `(TAG word)`, rewritten so that they are."""

import re

_TRACE = "-NONE-"
_ITEM = r"[^\s()]+"
_LEAF = re.compile(rf"\(\s*{_ITEM}\s+{_ITEM}\s*\)")
# GreynirCorpus has a header, and notes within a leaf.
_HEADER = re.compile(r"\(META(?:\s*\((?:ID-CORPUS|ID-LOCAL|URL|COMMENT)\b[^()]*\))+\s*\)")
_NOTED = re.compile(rf"\(({_ITEM})\s+([^()]*[^\s()])(?:\s*\((?:lemma|exp_\w+)\s[^()]*\))+\s*\)")
_BRACKETED_WORD = re.compile(rf"\(({_ITEM})\s+\(\s*({_ITEM}(?:\s+{_ITEM})*)\s*\)\s*\)")
_INNERMOST = re.compile(r"\([^()]*\)")
# In the layout (TAG (word)), an empty element has no tag: (NP (*-1)), or a 0 beside a clause or
# under a WHNP. A lone star under a tag such as SYM, and a 0 under a tag such as CD, are words.
_EMPTY_ELEMENT = re.compile(
    r"\((\*(?:[^\s()*]+\*)?-\d+|\*[A-Z?]+\*)\)|\((\*|0)\)(?=\s*\()", re.ASCII
)
_ONLY_EMPTY_ELEMENT = re.compile(r"[A-Z]+P(?<!NNP)([-=]\S*)? \*|(S|SBAR|WH[A-Z]+)([-=]\S*)? [*0]")
_WITH_LEMMA = re.compile(rf"\(({_ITEM})\s+({_ITEM})\s+{_ITEM}\s*\)")
_BARE_MARK = re.compile(r"\(([^\w\s()]+)\)")


def rewritten(text: str) -> str:
    """Rewrite one tree with `(TAG word)` leaves. An unknown or doubtful layout is left as it is."""
    text = _NOTED.sub(lambda m: f"({m[1]} {'_'.join(m[2].split())})", _HEADER.sub("", text))
    if leaves := _unbracketed_words(text):
        return leaves
    # (NP a b) is two words without tags.
    tags = [tag for tag, _ in _WITH_LEMMA.findall(text)]
    if not _LEAF.search(text) and all(not tag.isupper() or len(tag) == 1 for tag in tags):
        text = _WITH_LEMMA.sub(r"(\1 \2)", text)
    return _BARE_MARK.sub(r"(\1 \1)", text)


def _unbracketed_words(text: str) -> str | None:
    """Rewrite a tree whose leaves are all `(TAG (word))`, or `(TAG (several words))`."""
    text = _EMPTY_ELEMENT.sub(lambda match: f"({_TRACE} {match[0]})", text)
    words = [word.split() for _, word in _BRACKETED_WORD.findall(text)]
    # The only other innermost brackets may be bare marks.
    others = _INNERMOST.findall(_BRACKETED_WORD.sub("(.)", text))
    if not _are_words(words) or not all(map(_BARE_MARK.fullmatch, others)):
        return None

    def leaf(match: re.Match[str]) -> str:
        tag, word = match[1], "_".join(match[2].split())
        is_empty = _ONLY_EMPTY_ELEMENT.fullmatch(f"{tag} {word}")
        return f"({tag} ({_TRACE} {word}))" if is_empty else f"({tag} {word})"

    return _BARE_MARK.sub(r"(\1 \1)", _BRACKETED_WORD.sub(leaf, text))


def _are_words(contents: list[list[str]]) -> bool:
    """Tell words from what looks the same: the empty phrase (NP), and the leaf (NN a)."""
    single = [items[0] for items in contents if len(items) == 1 and not items[0].isupper()]
    several = [items for items in contents if len(items) > 1]
    if not several:
        return bool(single)
    n_like_leaves = sum(len(items) == 2 and items[0].isupper() for items in several)
    return len(single) > n_like_leaves and any(char.isalnum() for char in "".join(single))


def suspected(text: str) -> str:
    """Return a hint about the layout, for the error of a tree that could not be rewritten."""
    for pattern, layout in ((_BRACKETED_WORD, "(TAG (word))"), (_WITH_LEMMA, "(tag word lemma)")):
        if pattern.search(text):
            return f"; the layout {layout} is read only where every leaf of a tree clearly has it"
    return ""
