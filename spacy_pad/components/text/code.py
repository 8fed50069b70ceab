"""Code in prose: what counts as a code span, a block of code, a call or a name.

Every pattern takes linear time: a repeat is bounded, or stops where the next match could start.
"""

import re

from .wordlists import FUNCTIONS, VARIABLES

# Models read any code as this name, and it gets this tag.
STAND_IN, STAND_IN_TAG = "Foo", "NNP"

# A span may be wrapped, but a blank line, a list item or a heading ends it.
_WRAP = r"\r?\n(?![ \t]*(?:[\r\n]|(?:[-*+]|#+|\d+[.)]) ))"


def _between(ticks: str) -> str:
    line = rf"(?:[^`\r\n]|(?<!`)(?!{ticks}(?!`))`+(?!`))*" if len(ticks) > 1 else r"[^`\r\n]*"
    # Quotes as TeX writes them, `so' and ``so'', have no backtick right after a word.
    tight = rf"(?![\s`]){line}(?:{_WRAP}{line}){{0,3}}(?<![\s`])(?<!\s[(\[])"
    padded = r" (?:(?!'')[^`\r\n]|`(?<!``)(?!`)){1,80}? " if len(ticks) > 1 else r" [^`'\s]+ "
    return rf"{ticks}(?:{tight}|{padded}){ticks}(?![^\W_]|`)"


_TICKS = "|".join(_between("`" * n) for n in (1, 2, 3))
# reStructuredText puts a role before a span, and underscores after a link.
ROLE = r":[a-z]+(?::[a-z]+)?:"
SPAN = re.compile(rf"(?:{_TICKS})(?:(?<=>`)__?)?|(``?)[^`\s]+\1s(?!\w)")
ELEMENT = re.compile(r"<(code|tt|kbd|samp)(?: [^<>]*)?>(?=[^<]*[^<\s])[^<\n]*(?:\n[^<\n]+)?</\1>")
FENCE = re.compile(
    r"(?P<fence>(?<!`)`{3,6}|(?<!~)~{3,6})[ \t]?"
    r"(?P<language>[\w+#.-]{1,30}(?:[ ,:][^`\n=]{1,20}=[^`\n]{1,80})?|\{[^`\n]{1,80}\})?"
    r"[ \t]*(?=\r?\n|\Z)"
)
PREFORMATTED = re.compile(
    r"<pre(?: [^<>]*)?>\s*<code\b[^<]*(?:<(?!/?pre)[^<]*)*</pre>",
)

NAME = r"[$@.]?[^\W\d]\w*(?:(?:\.|::|->)[^\W\d]\w*)*"
_STRING = r"""(?<!\w)[bfr]?(?:"[^"\n]{0,80}"|'[^'\n]{0,80}')"""
_ARGUMENTS = r"\((?:[^()\n]|\((?:[^()\n]|\([^()\n]{0,80}\)){0,80}\)){0,160}\)"
_INDEX = r"\[(?:[^\[\]\n]|\[[^\[\]\n]{0,60}\]){0,60}\]"
_TYPES = r"<(?:[\w:?, ]|<[\w:?, ]{1,40}>){1,60}>"
# What follows the name in a call, a subscript or a generic type.
BRACKETS = re.compile(rf"{_ARGUMENTS}|{_INDEX}(?!\((?:\w+:)?[\w#.-]*[/#.])|{_TYPES}")
TRAILERS = re.compile(rf"(?:{_ARGUMENTS}|{_INDEX}|(?:\.|->)[a-z_]\w*){{0,20}}")
_APPLIED = re.compile(rf"({NAME})({BRACKETS.pattern}){TRAILERS.pattern}")
_CODE_NAME = re.compile(r"_|[a-z]{2}[A-Z][a-z]|[a-z]\.[a-z]\w|\w\w\.[A-Z]\w*[a-z][A-Z]|::|->|^[$.]")
_PROSE = re.compile(r"[^\W\d_]{2} +(?!(?:for|in|if|else|is|not)\b)[^\W\d_]")
_CODE_ARGUMENTS = re.compile(r"""^$|^[*.]|[\w"]=[^ ]|\w[_(\[]|^[a-z](?:, ?\w+)+$|""" + _STRING)
_CODE_INDEX = re.compile(
    r"0|-\d+|[ijkn](?:[-+,] ?\w+)?|\w+:[-\w:]*|:[-\w:]+"
    r"|(?!(?:sic|edit|update|vague|dubious|illegible)$)[a-z]\w{2,}"
)
# Lawyers change the words that they quote in brackets: "result[ed]", "give[]".
ENDING = "[io]?e?s|[a-z]?(?:ed|ing)|[ae]nce|(?:a?t)?ion|ment|ly"
_ALTERATION = re.compile(f"{ENDING}|[d .,;]?")

GROUP = r"\([\w+*/^.-]{1,40}(?: [-+*/] [\w.]{1,20}){0,5}\)"
# A name in angle brackets: a placeholder, or the tag of an element that HTML may not have.
PLACEHOLDER = r"<[A-Za-z][\w:.-]{0,40}>"
STARRED = r"\*\*?(?:[a-z]*args|kw[a-z]*|opts|params|[a-z]*_\w+|\.\w+)(?![\w*])"
OPTION = r"--[a-z]\w*(?:(?:-\w+)*=[\w./]*\w|(?:-\w+)+)"
# An address without its scheme, or a method, with a number sign inside.
ANCHORED = r"(?!www\.)(?:(?=[\w-]*[./])\w[\w./?=&%~+@-]*|[A-Z]\w+(?=#[a-z]))#\w+(?:[./=&:-]\w+)*"
# Version 2 of the tokenizer keeps these whole too: a subscript whose name or index only code has,
# and a name such as `__init__.py`. Saved pipelines read them as they are spelled, so all models do.
_SHORT_INDEX = r"\[[\w:+-]{0,20}\]"
SUBSCRIPTED = (
    rf"(?<![\w.'’])(?:\w+\.)*(?:(?:[a-z]|arr|array|arg[sv]|[^\W_]+_\w+){_SHORT_INDEX}"
    rf"|\w+\[(?:0|-1|[ijkn]|)\])(?:{_SHORT_INDEX})*"
)
SPECIAL_FILE = r"(?<![\w.])__[a-z]+__\.\w+"
_SPELLED = re.compile(rf"{SUBSCRIPTED}|{SPECIAL_FILE}|--\w+=[\w./]+|[\w.]+\([^\s()]*\)\.\w+")
_OTHER = re.compile(
    rf"(?:{ROLE})?(?:{SPAN.pattern})|{STARRED}|{OPTION}|{ANCHORED}"
    r"|(?=.*[^\W\d_])(?=_|.*(?:_$|[./]_|_[./]))[\w./]+"  # with an underscore at a word's edge
    rf"|(?=.*(?:\)\*|\*\())(?:[\w.+*/^-]|{GROUP})+"
)


def is_applied(name: str, brackets: str) -> bool:
    """Return whether a name and the brackets after it are a call, a subscript or a generic type.

    Prose has the same shape in "friend(s)", "Smith(2001)", "rule(a)" and "theory[3]".
    """
    inside = brackets[1:-1]
    if not name.strip("_") or _PROSE.search(re.sub(_STRING, "", inside)):
        return False
    is_code_name = bool(_CODE_NAME.search(name))
    if brackets[0] == "<":
        is_type = inside[0].isupper() and name[0].isupper()
        return is_code_name or is_type or name.lower() in VARIABLES
    if brackets[0] == "[":
        if not is_code_name and _ALTERATION.fullmatch(inside):
            return not inside and (name.istitle() or name in ("byte", "char", "string", *FUNCTIONS))
        if is_code_name or name in VARIABLES or len(name) == 1 and name not in "AI":
            return True
        is_type = name.lower() in VARIABLES | {"optional", "union"} and inside[:1].isalpha()
        return is_type or bool(_CODE_INDEX.fullmatch(inside) or re.fullmatch(_STRING, inside))
    if is_code_name or name in FUNCTIONS or inside in ("x", "self", "None", "null"):
        return inside not in ("s", "es") or name in ("len", "str", "int", "print")
    return name in "fghOP" and len(name) == 1 or bool(_CODE_ARGUMENTS.search(inside))


def is_code(text: str) -> bool:
    """Return whether a token is code that models read as `STAND_IN`."""
    if _SPELLED.fullmatch(text):
        return False
    if applied := _APPLIED.fullmatch(text):
        return is_applied(applied[1], applied[2])
    return bool(_OTHER.fullmatch(text) or ELEMENT.fullmatch(text))


def is_block(text: str) -> bool:
    """Return whether a token is a block of code."""
    is_fenced = "\n" in text and FENCE.match(text) and text.endswith(text[:3])
    return bool(is_fenced or PREFORMATTED.fullmatch(text))
