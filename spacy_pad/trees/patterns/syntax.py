"""Parse a Tregex pattern.

pattern     = node [any]
node        = "(" pattern ")" | ["!"] ["@"] name {"|" name} ["=" capture]
any         = all {"|" all}
all         = relation {["&"] relation}
relation    = ("!" | "?") relation | "[" any "]" | "(" any ")" | operator node
"""

import re
import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...base.errors import PatternError
from .relations import RELATIONS

MAX_PATTERN_LENGTH = 10_000
MAX_NESTING = 40

_TOKEN = re.compile(
    r"""(?P<regex>/(?:\\.|[^/\\])*/)
      | (?P<quoted>"[^"]+")
      | (?P<operator><\+|>\+|[.,]\+|<\.\.\.|<=|==|[<>]-?\d+|(?:<<|>>|[<>])[,\-:\#`]?
            |\$(?:\+\+?|--?|\.\.?|,,?)?|\.\.?|,,?|[~:;\#%{}])
      | (?P<mark>[()\[\]|&!?@=])
      | (?P<name>[^\s()\[\]|&!?@=/<>$.,~:;\#%{}"]+)
      | (?P<unclosed>\S)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True, eq=False)
class Pattern:
    """A description of a node, and what must hold around it."""

    texts: frozenset[str]
    regexes: tuple[re.Pattern[str], ...]
    negated: bool
    basic: bool  # function tags are ignored
    name: str | None
    condition: "Condition | None" = None


@dataclass(frozen=True, eq=False)
class Condition:
    """`kind` is an operator with its `target`, or one of & | ! ? with its `parts`."""

    kind: str
    parts: tuple["Condition", ...] = ()
    target: Pattern | None = None


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def parse_pattern(text: str) -> Pattern:
    if len(text) > MAX_PATTERN_LENGTH:
        raise PatternError(text, MAX_PATTERN_LENGTH, f"over {MAX_PATTERN_LENGTH:,} characters")
    parser = _Parser(text)
    pattern = parser.pattern()
    parser.expect("", "an operator or the end")
    return pattern


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [_Token(m.lastgroup or "", m[0], m.start()) for m in _TOKEN.finditer(text)]
        self.tokens += [_Token("end", "", len(text))] * 2
        self.at = self.depth = self.negations = 0
        self.names: set[str] = set()
        for token in self.tokens:
            if token.kind == "unclosed":
                raise self.error(f"this {token.text} is never closed", token)
            if token.kind == "operator" and token.text not in RELATIONS:
                raise self.error(f"the operator {token.text} is not supported", token)

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def error(self, problem: str, token: _Token | None = None) -> PatternError:
        return PatternError(self.text, (token or self.next).position, problem)

    def accept(self, text: str) -> bool:
        found = self.next.text == text
        self.at += found
        return found

    def expect(self, text: str, what: str) -> None:
        if not self.accept(text):
            raise self.error(f"expected {what}")

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"nested more than {MAX_NESTING} deep")

    def pattern(self) -> Pattern:
        node = self.node()
        if not self.starts_relation():
            return node
        condition = self.any()
        if node.condition:
            condition = Condition("&", (node.condition, condition))
        return replace(node, condition=condition)

    def node(self) -> Pattern:
        if self.accept("("):
            self.descend()
            inner = self.pattern()
            self.expect(")", "an operator or )")
            self.depth -= 1
            return inner
        negated, basic = self.accept("!"), self.accept("@")
        texts, regexes = set(), []
        while True:
            kind, text, _ = self.next
            if kind == "regex" or (kind, text) == ("name", "__"):
                regexes.append(self.regex(text[1:-1] if kind == "regex" else ""))
            elif kind in ("name", "quoted"):
                texts.add(text.strip('"'))
            else:
                raise self.error('expected a label, a word, "quoted", /regex/ or __')
            self.at += 1
            if self.tokens[self.at + 1].kind not in ("name", "quoted", "regex") or not self.accept(
                "|"
            ):
                return Pattern(frozenset(texts), tuple(regexes), negated, basic, self.capture())

    def regex(self, source: str) -> re.Pattern[str]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return re.compile(source)
        except (re.error, OverflowError, RecursionError) as error:
            raise self.error(f"bad regular expression: {error}") from None

    def capture(self) -> str | None:
        if not self.accept("="):
            return None
        kind, name, _ = self.next
        if kind != "name":
            raise self.error("expected a name after =")
        if self.negations:
            raise self.error("a node under ! cannot be named")
        if name in self.names:
            raise self.error(f"the name {name} is already used")
        self.names.add(name)
        self.at += 1
        return name

    def starts_relation(self) -> bool:
        return self.next.kind == "operator" or self.next.text in ("!", "?", "[", "(")

    def any(self) -> Condition:
        before = set(self.names)
        parts = [self.all()]
        while self.accept("|"):  # alternatives may reuse each other's names
            used, self.names = self.names, set(before)
            parts.append(self.all())
            self.names |= used
        return parts[0] if len(parts) == 1 else Condition("|", tuple(parts))

    def all(self) -> Condition:
        parts = [self.relation()]
        while self.accept("&") or self.starts_relation():
            parts.append(self.relation())
        return parts[0] if len(parts) == 1 else Condition("&", tuple(parts))

    def relation(self) -> Condition:
        if not self.starts_relation():
            raise self.error("expected an operator")
        kind = self.next.text
        self.at += 1
        if kind in RELATIONS:
            return Condition(kind, target=self.node())
        self.descend()
        if kind in "!?":
            self.negations += kind == "!"
            condition = Condition(kind, (self.relation(),))
            self.negations -= kind == "!"
        else:
            condition, closer = self.any(), "]" if kind == "[" else ")"
            self.expect(closer, f"an operator or {closer}")
        self.depth -= 1
        return condition
