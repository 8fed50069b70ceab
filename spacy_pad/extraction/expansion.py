"""Write a sentence once for each of its conjuncts."""

import warnings

from spacy.tokens import Doc, Span

from ..annotations.records import StoredTree, trees_in
from ..base.errors import PadError, PadWarning
from ..trees.segments import is_mark
from .agreement import agreeing, article_before
from .penn_view import PennView, penn_view
from .splits import Split, SplitFinder


def expand(doclike: Doc | Span, *, split_or: bool = False, limit: int = 64) -> list[str]:
    """Write each English sentence once for each conjunct, with the words that the conjuncts share.

    Only "and" and lists without a conjunction are split. A coordination stays whole where splitting
    would change the meaning, as under negation, after "between", or with "together".

    Args:
        doclike: A Doc with trees, or any Span of it. Only coordinations wholly inside the Span are
            split. In another language nothing is, with a `PadWarning`.
        split_or: Split "or" too. Each result is then a possibility, which the text does not state.
        limit: The most results for one sentence. A coordination that would make more stays whole.

    Returns:
        The sentences in order. One with nothing to split is returned as it is.

    Raises:
        PadError: If the Doc has no trees, or `limit` is less than 1.

    Example:
        >>> spacy_pad.expand(nlp("We sell red and white wines."))
        ['We sell red wines.', 'We sell white wines.']
    """
    if limit < 1:
        raise PadError(f"limit is {limit}, but must be at least 1")
    within, found, is_foreign = doclike[:], [], False
    for tree in trees_in(within):
        if (view := penn_view(tree)) is None:
            continue
        first = tree.sentence.start
        shown = [i for i, at in enumerate(view.places) if within.start <= first + at < within.end]
        if not shown:
            continue
        is_foreign |= not view.is_english
        conjunctions = {"and", "or", "and/or"} if split_or else {"and"}
        splits = SplitFinder(view, conjunctions).splits() if view.is_english else []
        words = range(shown[0], shown[-1] + 1)
        writer = _Writer(tree, view, words)
        found += [writer.text(splits, choices) for choices in _choices(splits, words, limit)]
    if is_foreign:
        message = "expand knows only English, so it has left the sentences of this Doc whole."
        warnings.warn(message, PadWarning, stacklevel=2)
    return found


def _choices(splits: list[Split], words: range, limit: int) -> list[dict[int, int]]:
    """Return each result's part of each split that it has. Outer and earlier splits go first."""
    results: list[dict[int, int]] = [{}]
    # For each split, the nearest one above it that was made, and the part that holds it
    above: list[tuple[int, int] | None] = []
    made = set()
    for i, split in enumerate(splits):
        within = split.within
        within = within if within is None or within[0] in made else above[within[0]]
        above.append(within)
        has_it = [within is None or own.get(within[0]) == within[1] for own in results]
        is_shown = words.start <= split.start and split.end <= words.stop
        if is_shown and len(results) + sum(has_it) * (len(split.parts) - 1) <= limit:
            made.add(i)
            options = [{i: k} for k in range(len(split.parts))]
            results = [
                own | option
                for own, has in zip(results, has_it)
                for option in (options if has else [{}])
            ]
    return results


class _Writer:
    """Writes some of a sentence's words, with the text's own spacing."""

    def __init__(self, tree: StoredTree, view: PennView, words: range) -> None:
        tokens, text = list(tree.sentence), tree.sentence.text
        starts = [tokens[i].idx - tokens[0].idx for i in view.places]
        self.texts = [tokens[i].text for i in view.places]
        ends = [start + len(word) for start, word in zip(starts, self.texts)]
        self.gaps = [text[end:start] for end, start in zip(ends, [*starts[1:], len(text)])]
        self.leaves, self.words = view.leaves, words

    def text(self, splits: list[Split], choices: dict[int, int]) -> str:
        jumps: dict[int, int] = {}  # from the first word that is left out to the next one
        edits: dict[int, str] = {}
        tails = set()  # the jumps that follow a part, and so take the spacing after the split
        for i, k in choices.items():
            start, end, parts, verbs, _ = splits[i]
            if number := parts[k].number:
                edits |= {verb.start: agreeing(verb, number) for verb in verbs}
            for first, last in ((start, parts[k].start), (parts[k].end, end)):
                if first < last:
                    jumps[first] = max(last, jumps.get(first, 0))
            if parts[k].end < end:
                tails.add(parts[k].end)
        written: list[str] = []  # words and gaps in turn
        i, replaced = self.words.start, None
        while i < self.words.stop:
            if i in jumps:
                if i in tails:
                    written[-1] = self.gaps[jumps[i] - 1]
                elif replaced is None:
                    replaced = i
                i = jumps[i]
                continue
            word = self._edited(i, edits)
            if replaced is not None and not is_mark(word):
                word, replaced = self._in_place_of(replaced, word, written), None
            if i in edits and not self.gaps[i - 1] and word.isalpha() and written:
                written[-1] = " "  # a contraction was written out
            written += [word, self.gaps[i]]
            i += 1
        return "".join(written[:-1])

    def _edited(self, i: int, edits: dict[int, str]) -> str:
        old = self.texts[i]
        return (
            old
            if edits.get(i, self.leaves[i].word) == self.leaves[i].word
            else _like(edits[i], old)
        )

    def _in_place_of(self, i: int, word: str, written: list[str]) -> str:
        """Fit a word into the place of word i: its capital letter, and the article before it."""
        if len(written) > 1 and written[-2].lower() in ("a", "an"):
            written[-2] = _like(article_before(word), written[-2])
        while is_mark(self.texts[i]) and i + 1 < len(self.texts):
            i += 1
        is_first = all(map(is_mark, self.texts[:i]))
        is_name = self.leaves[i].label.startswith("NNP") or self.texts[i] == "I"
        is_opening = is_first or (not is_name and self.leaves[i - 1].label in ("``", ":", "LS"))
        is_plain = word.islower() and word.replace("-", "").isalpha()
        return (
            word.capitalize() if is_opening and is_plain and not self.texts[i].islower() else word
        )


def _like(word: str, model: str) -> str:
    """Give a word the case of another."""
    if model.isupper() and len(model) > 1:
        return word.upper()
    return word.capitalize() if model[0].isupper() else word
