"""Patterns for tokens that may not be words of a sentence: emoji, footnote marks and markup.

Every pattern takes linear time, since an unbounded repeat stops where the next match could start.
"""

import re
from enum import Enum, auto
from functools import cache

from ...base.spelling import decoded, is_blank
from . import code

# Gender signs, accidentals, ornamental quotes and circled digits are text.
PICTOGRAPHS = (
    "\u231a\u231b\u23e9-\u23fa\u2600-\u263f\u2643-\u266c\u2670-\u275a\u2763-\u2767\u2794-\u27bf"
    "\u2b05-\u2b07\u2b1b\u2b1c\u2b50\u2b55\U0001f000-\U0001f0ff\U0001f170-\U0001faff"
)
# These are emoji only before the variation selector U+FE0F.
_SYMBOLS = "©®\u203c\u2049\u2122\u2139\u2194-\u2bff\u3030\u303d\u3297\u3299"
_MODIFIERS = "\ufe0e\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f"
EMOJI = (
    "[\U0001f1e6-\U0001f1ff]{2}|[0-9#*]\ufe0f?\u20e3"
    f"|(?:[{PICTOGRAPHS}]|[{_SYMBOLS}](?=\ufe0f))[{_MODIFIERS}]*"
    f"(?:\u200d[{PICTOGRAPHS}{_SYMBOLS}][{_MODIFIERS}]*)*"
)
SHORTCODE = r":(?:[a-z][a-z0-9_]{1,30}|[+-]1):"
_EMOTICON = r"[:;]['-]?(?:\)+|\(+|[DPpO/|*])|=[)D]|\^_*\^|-_+-|[xX]D|¯\\_?\(ツ\)_?/¯"
SIGN = "[™®℠]"
HASHTAG = r"#\d*(?!(?<=\d)(?:st|nd|rd|th|[A-Za-z])\b)[^\W\d_]\w*"

_BLOCKS = (
    "address|article|aside|blockquote|body|caption|center|dd|details|div|dl|dt|fieldset|figcaption"
    "|figure|footer|form|h[1-6]|head|header|hr|html|legend|li|main|nav|ol|option|p|pre|script"
    "|section|style|summary|table|tbody|td|tfoot|th|thead|title|tr|ul"
)
_INLINE = (
    "a|abbr|b|big|br|button|cite|code|del|dfn|em|font|i|img|ins|kbd|label|mark|q|ref|s|samp|small"
    "|span|strike|strong|sub|sup|tt|u|var|wbr"
)
_NAME = r"[A-Za-z][\w:-]*"
_ATTRIBUTE = r"""\s+[\w:@.-]+(?:\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s"'<>=]+))?"""
# An unknown name in angle brackets is text, as in `List<String>`, unless it is clearly a tag.
TAG = (
    "<(?:"
    + "".join(rf"{x}\b[^<]*(?:<(?!/?{x})[^<]*)*</{x}>|" for x in ("script", "style"))
    + r"!--(?:[^<]|<(?!!--))*?-->|"
    rf"(?:!(?i:doctype)|\?xml)[^<>]*>|/{_NAME}\s*>|{_NAME}\s*/>"
    rf"|(?i:{_BLOCKS}|{_INLINE})(?: (?:open|hidden|disabled|selected))?>"
    rf"|{_NAME}(?![\w:-])(?=[^<>=]*=)(?:{_ATTRIBUTE})+\s*/?>)"
)

SUPERSCRIPTS = "⁰¹²³⁴-⁹"
RAISED_NOTE = f"[{SUPERSCRIPTS}]+(?:[,˒⁻–-][{SUPERSCRIPTS}]+)*"
# These are notes wherever they stand.
NAMED_NOTE = (
    r"\[(?:\^[\w-]{1,30}|(?i:note|nb|fn|n) \d{1,3}|(?:[A-Za-z]{1,15}\s){1,3}needed"
    r"|(?:by |according to )?(?:who|whom|when|where|which|why|how)\?|edit|update|vague"
    r"|dead link|failed verification|dubious(?: . discuss)?"
    r"|(?:unreliable source|original research)\?)\]"
)
# These are notes if they are attached to the text.
NUMBERED_NOTE = r"\[(?:[1-9]\d{0,2}(?:(?:, ?|[-–])\d{1,3}){0,20}|[a-h])\]"
_TARGET = r"[^\s()\[\]]*"
LINK_END = (
    rf"""\]\({_TARGET}(?:\({_TARGET}\){_TARGET})?(?: "[^"\n\[\]]*")?\)"""
    r"|(?<![\d\]])\]\[[\w -]{0,40}\]"
)
RST_LINK_END = r"<[^\s<>]+>`__?"
# A word with optional letters, or with letters that someone who quotes it has changed.
ALTERED = (
    rf"(?:[A-Za-z]{{2,40}}(?:\(e?s\)|\[(?:{code.ENDING}|(?<=e\[)d)\])"
    r"|\[[A-Za-z]\][a-z]{1,40})(?![\w(])"
)
# What follows the scheme of an address. Marks inside it are part of it.
ADDRESS_END = rf"""[^\s<>\[\]*`"“”—{PICTOGRAPHS}]*"""

_RULING = "-=*_~#+•·—─━═▬"
RULE = f"(?:{'|'.join(re.escape(x) + '{4}' for x in _RULING)}|[{_RULING}|][{_RULING}|:]{{5}})"
RULE += f"[{_RULING}|:]*"
SPACED_RULE = r"[-*_=~•](?: [-*_=~•]){2,}(?!\S)"
FENCE = r"(?:```|~~~)[\w+-]*"


class Kind(Enum):
    """What a token's own text says about it. For some kinds, its context decides the rest."""

    SPACE = auto()
    NEWLINE = auto()
    INVISIBLE = auto()
    EMOJI = auto()
    HASHTAG = auto()
    NOTE = auto()  # or anything else that belongs to the text before it
    BLOCK_END = auto()
    BLOCK_START = auto()
    LINE_BREAK = auto()
    TAG = auto()
    LINK_START = auto()
    LINK_END = auto()
    EMPHASIS = auto()
    HASHES = auto()
    RULE = auto()
    QUOTE = auto()
    BULLET = auto()
    PIPE = auto()
    PLACEHOLDER = auto()
    CODE = auto()
    CODE_BLOCK = auto()


_PATTERNS = {
    Kind.EMOJI: f"(?:{EMOJI})|[{PICTOGRAPHS}{_MODIFIERS}\u200d]+|{SHORTCODE}|{_EMOTICON}",
    Kind.HASHTAG: f"{HASHTAG}|<3+",  # a heart is also set aside only after a sentence
    Kind.BLOCK_END: rf"(?=</(?i:{_BLOCKS})\b|<(?i:hr)\b){TAG}",
    Kind.BLOCK_START: rf"(?=<(?i:{_BLOCKS})\b){TAG}",
    Kind.LINE_BREAK: rf"(?=</?(?i:br)\b){TAG}",
    Kind.NOTE: f"{NAMED_NOTE}|{NUMBERED_NOTE}|{RAISED_NOTE}|{SIGN}|(?=</){TAG}",
    Kind.TAG: TAG,
    Kind.PLACEHOLDER: code.PLACEHOLDER,
    Kind.LINK_START: r"!?\[",
    Kind.LINK_END: f"{LINK_END}|{RST_LINK_END}",
    Kind.EMPHASIS: r"\*{1,3}|_{1,3}|~~|``?",
    Kind.HASHES: "#{1,6}",
    Kind.RULE: rf"{RULE}|{SPACED_RULE}|{FENCE}|:?---?:|:?---|:--|===|———|\.{{10,}}",
    Kind.QUOTE: ">+",
    Kind.BULLET: "[-+–•‣◦▪●]",
    Kind.PIPE: r"\|",
}
_NEWLINE = re.compile("[\n\r\f\u2028\u2029]")


@cache
def _kinds_pattern() -> re.Pattern[str]:
    return re.compile("|".join(f"(?P<{kind.name}>{own})" for kind, own in _PATTERNS.items()))


def kind_of(text: str) -> Kind | None:
    """Classify a token by its text. An ordinary word has no kind."""
    if text.isalpha() and len(text) > 2:
        return None
    if is_blank(text):
        return Kind.NEWLINE if _NEWLINE.search(text) else Kind.SPACE
    if code.is_block(text):
        return Kind.CODE_BLOCK
    if code.is_code(text):
        return Kind.CODE
    if match := _kinds_pattern().fullmatch(text):
        return Kind[match.lastgroup or ""]
    if (characters := decoded(text)) == text:
        return None
    if is_blank(characters):
        return Kind.INVISIBLE
    return Kind.EMOJI if re.fullmatch(f"{EMOJI}|{SIGN}", characters) else None
