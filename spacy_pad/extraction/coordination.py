"""Find the conjuncts of a phrase: among its children, or where a parser chained clauses."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, takewhile
from typing import NamedTuple

from spacy.tokens import Span, Token

from ..annotations.records import StoredTree
from ..annotations.views import Nodes, find_node, span_of, stored_tree, tags_of
from ..base.spelling import is_blank, plain_marks

# The clause labels of the Penn Treebank, then those of the Chinese and Keyaki treebanks.
CLAUSES = ("S", "SBAR", "SBARQ", "SINV", "SQ", "IP", "CP")
# Labels, tags and relations. KON, cd, cj and sb are those of spaCy's German pipelines.
_CONJUNCTIONS = frozenset({"CONJP", "CC", "CCONJ", "KON", "cc", "cd", "preconj", "cc:preconj"})
_CONJUNCTS = ("conj", "cj")
_SUBJECTS = ("nsubj", "csubj", "expl", "sb")  # prefixes of relations
# Japanese joins nouns with these particles, which its parsers treat as postpositions.
_JOINING_PARTICLES = ("と", "や", "とか", "か", "やら")
# Prefixes of the tags of punctuation that is part of a word.
_WORD_MARKS = ("HYPH", "POS", "SYM", "NN", "JJ", "VB", "RB")
# In "It is late, he said", such a verb reports the other clause and is not listed with it.
_REPORTING = re.compile(
    "said|told|thought|knew|meant|(say|tell|think|know|mean|ask|add|explain|claim|report|guess"
    "|insist|admitt?|warn|recall|reckon|suggest|whisper|mutter|bet)(s|es|ed|ing)?"
    "|(believ|not|argu|suppos|hop|stat|announc|declar|observ|conclud)(e|es|ed|ing)|repl(y|ies|ied)"
)


def conjuncts(phrase: Span) -> list[Span]:
    """Split a coordinated phrase into its conjuncts.

    Args:
        phrase: A constituent.

    Returns:
        The conjuncts, without conjunctions and commas, or `[]` if the phrase is not a coordination.
        A conjunct that is a phrase of the tree has its category as `label_`.

    Raises:
        NonConstituentException: If the span is not a constituent.

    Example:
        >>> spacy_pad.conjuncts(nlp("She checked the ropes and the sails.")[2:7])
        [the ropes, the sails]
    """
    return find_conjuncts(phrase)


def find_conjuncts(phrase: Span) -> list[Span]:
    """Return a phrase's conjuncts. The first kind of coordination that gives any is used."""
    tree = stored_tree(phrase)
    nodes, node = find_node(phrase, tree)
    finder = _ConjunctFinder(tree, nodes, tags_of(tree))
    is_clause = any(bracket.label in CLAUSES for bracket in nodes.phrases[node])
    return (
        (finder.chained_clauses(phrase) if is_clause else [])
        or finder.coordinated(node)
        or finder.listed_verb_phrases(node)
        or finder.joined_by_particles(node)
    )


class _ConjunctFinder(NamedTuple):
    """Finds conjuncts in one tree, with a method for each kind of coordination."""

    tree: StoredTree
    nodes: Nodes
    tags: list[str]

    def coordinated(self, node: int) -> list[Span]:
        """Return the children that a conjunction, or the relation `conj`, joins."""
        children = self._children(node)
        content = [i for i, child in enumerate(children) if not self._is_link(child)]
        if len(content) < 2:
            return []
        inside = children[content[0] : content[-1] + 1]
        start, end = inside[0].start, inside[-1].end
        roots = (child.root for child in inside)
        if not any(map(self._is_conjunction, inside)) and not any(
            root.dep_ in _CONJUNCTS and (root.i >= inside[0].end or start <= root.head.i < end)
            for root in roots
        ):
            return []
        # If whole phrases are coordinated, the other children are shared and not conjuncts.
        own = self.nodes.phrases[node][-1].label
        kin = CLAUSES if own in CLAUSES else (own,)
        if len(alike := [child for child in children if child.label_ in kin]) > 1:
            return alike
        groups = [list(group) for is_link, group in groupby(children, self._is_link) if not is_link]
        if len(groups) < 2:
            return []
        return [g[0] if len(g) == 1 else g[0].doc[g[0].start : g[-1].end] for g in groups]

    def listed_verb_phrases(self, node: int) -> list[Span]:
        """Return the three parts of (VP A , (VP B and C)), however deep the list is nested."""
        leading: list[Span] = []
        while True:
            parts = [child for child in self._children(node) if not self._is_link(child)]
            if len(parts) < 2 or any(part.label_ != "VP" for part in parts):
                return []
            leading += parts[:-1]
            node = find_node(parts[-1], self.tree)[1]
            if found := self.coordinated(node):
                return leading + found if all(part.label_ == "VP" for part in found) else []

    def joined_by_particles(self, node: int) -> list[Span]:
        """Return the nouns of (NP (PP A と) B), where A may be such a phrase again."""
        found: list[Span] = []
        todo = [self._span(*self.nodes.spans[node])]
        while todo:
            whole = todo.pop()
            node = self.nodes.index.get(self._within_sentence(whole), -1)
            is_noun = node >= 0 and any(p.label == "NP" for p in self.nodes.phrases[node][-1:])
            parts, start = [], whole.start
            for child in self._children(node)[:-1] if is_noun else []:
                last = child[-1]
                if child.label_ == "PP" and len(child) > 1 and last.text in _JOINING_PARTICLES:
                    parts.append(self._trimmed(whole.doc[start : last.i]))
                    start = child.end
            if parts:
                todo += reversed([*parts, self._trimmed(whole.doc[start : whole.end])])
            else:
                found.append(whole)
        return found if len(found) > 1 else []

    def chained_clauses(self, phrase: Span) -> list[Span]:
        """Return the clauses of "A, B, and C" where not all are `conj` of the one before.

        Parsers also link them by `ccomp` and `parataxis`, in either direction, and the tree then
        need not have a phrase for each. So the dependencies decide.
        """
        root = phrase.root
        if any(child.dep_ == "mark" for child in _within(phrase, root)):
            return []
        heads, todo, is_chained = {root.i}, [root], False
        while todo:
            for child in _within(phrase, todo.pop()):
                if child.dep_ in _CONJUNCTS and self._heads_clause(child):
                    heads.add(child.i)
                elif child.dep_ in ("ccomp", "parataxis") and self._is_listed(child):
                    is_chained = True
                    if not _reports(child, child.head):
                        heads.add(child.i)
                else:
                    continue
                todo.append(child)
        has_conjunct = any(phrase.doc[i].dep_ in _CONJUNCTS for i in heads - {root.i})
        if not is_chained or not (has_conjunct or len(heads) > 2):
            return []
        return self._split(phrase, heads)

    def _split(self, phrase: Span, heads: set[int]) -> list[Span]:
        """Cut a phrase into the words below each head. Return [] if they are interleaved."""
        owners, todo = {}, [(phrase.root, phrase.root.i)]
        while todo:
            token, owner = todo.pop()
            owners[token.i] = owner = token.i if token.i in heads else owner
            todo += ((child, owner) for child in _within(phrase, token))
        words = [i for i in sorted(owners) if not self._is_edge(phrase.doc[i])]
        runs = [list(run) for _, run in groupby(words, owners.get)]
        if len(runs) != len(heads):
            return []
        return [self._trimmed(phrase.doc[run[0] : run[-1] + 1]) for run in runs]

    def _heads_clause(self, token: Token) -> bool:
        if any(child.dep_.startswith(_SUBJECTS) for child in token.children):
            return True
        at = token.i - self.tree.sentence.start
        # A conjunct that starts with its verb shares the subject, whatever the tree calls it.
        latest = at - (token.dep_ in _CONJUNCTS)
        return any(
            b.label in CLAUSES and b.head == at and b.start <= latest for b in self.tree.brackets
        )

    def _is_listed(self, token: Token) -> bool:
        """Check that a clause is juxtaposed to its head's clause by a comma or semicolon."""
        head, doc = token.head, token.doc
        if not self._heads_clause(token) or any(c.dep_ == "mark" for c in token.children):
            return False
        if token.dep_ == "ccomp" and _reports(head, token):
            return False
        step = 1 if token.i < head.i else -1
        path = range(token.i + step, head.i, step)
        own = range(token.left_edge.i, token.right_edge.i + 1)
        # The marks that follow the clause's last word on the way to the head
        words = [k for k, i in enumerate(path, 1) if i in own and not self._is_edge(doc[i])]
        beyond = (doc[i] for i in path[max(words, default=0) :])
        marks = {plain_marks(mark.text) for mark in takewhile(self._is_edge, beyond)}
        is_quoted = token.dep_ == "ccomp" and '"' in marks
        return not is_quoted and not marks.isdisjoint(",;，；")

    def _children(self, node: int) -> list[Span]:
        children = (self._span(*self.nodes.spans[child]) for child in self.nodes.children[node])
        return [child for child in children if len(child) > 1 or not is_blank(child.text)]

    def _span(self, start: int, end: int) -> Span:
        """Make a Span of the sentence, with its outermost label if it is a phrase."""
        node = self.nodes.index.get((start, end))
        phrases = [] if node is None else self.nodes.phrases[node]
        return span_of(self.tree, start, end, phrases[0].label if phrases else "")

    def _within_sentence(self, span: Span) -> tuple[int, int]:
        return span.start - self.tree.sentence.start, span.end - self.tree.sentence.start

    def _trimmed(self, span: Span) -> Span:
        """Drop leading commas and whitespace, and extend the span to close a quote or bracket."""
        start, end = self._within_sentence(span)
        while start < end - 1 and self._is_edge(self.tree.sentence[start]):
            start += 1
        sentence = self.tree.sentence
        inside = Counter(plain_marks(token.text) for token in sentence[start:end])
        before = plain_marks(sentence[start - 1].text) if start > 0 else ""
        after = plain_marks(sentence[end].text) if end < len(sentence) else ""
        if inside['"'] % 2 and before == '"':
            start -= 1
        elif (inside['"'] % 2 and after == '"') or (inside["("] > inside[")"] and after == ")"):
            end += 1
        return self._span(start, end)

    def _is_edge(self, token: Token) -> bool:
        return is_blank(token.text) or self._is_link(token.doc[token.i : token.i + 1])

    def _is_conjunction(self, child: Span) -> bool:
        names = [child.label_] if child.label_ else [self._tag(child), child[0].pos_, child[0].dep_]
        return not _CONJUNCTIONS.isdisjoint(names)

    def _is_link(self, child: Span) -> bool:
        """Check for a conjunction, or for punctuation other than a word's own, such as a hyphen."""
        if len(child) == 1 and not child.label_ and child[0].is_punct:
            return not self._tag(child).startswith(_WORD_MARKS)
        return self._is_conjunction(child)

    def _tag(self, child: Span) -> str:
        return self.tags[child.start - self.tree.sentence.start]


def _within(phrase: Span, token: Token) -> Iterator[Token]:
    return (child for child in token.children if phrase.start <= child.i < phrase.end)


def _reports(verb: Token, clause: Token) -> bool:
    """Check whether a clause is what a verb says or thinks."""
    if not _REPORTING.fullmatch(verb.lower_):
        return False
    # A verb with another complement reports that one instead. The object of "tell" is the hearer.
    own = ["ccomp", "xcomp"] + ([] if verb.lower_.startswith(("tell", "told")) else ["dobj"])
    return verb.i < clause.i or not any(c.dep_ in own and c.i > verb.i for c in verb.children)
