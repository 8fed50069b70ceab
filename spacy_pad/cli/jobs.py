"""The work of `parse`, `extract` and `convert` on one batch, in a form that workers can be sent."""

import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.util import get_words_and_spaces

from ..annotations.alternatives import bracketings_of
from ..annotations.records import trees_in
from ..annotations.views import bracketing, confidences_of, word_places
from ..base.errors import FormatError, PadWarning
from ..components.text.language import seems_english, text_seems_english
from ..components.treebank_docs import one_sentence
from ..converters.converter import Converter, bracketings, warn_of_limits
from ..dependencies.conll import parse_blocks
from ..dependencies.tokens import encode
from ..extraction.function_tags import TagRequest
from ..extraction.measures import segments
from ..extraction.tables import Row, Table
from ..trees.drawing import Picture
from ..trees.escapes import unescape
from ..trees.segments import cuts
from ..trees.tree import UNKNOWN_LABEL, Bracket, Bracketing
from .formats import Format, Parsed, from_words, render, with_functions
from .inputs import Lines, Text

T = TypeVar("T")

_WORDLESS = Bracketing([], [], [Bracket(UNKNOWN_LABEL, 0, 0)])


@dataclass
class Convert:
    converter: Converter
    foreign: Converter | None  # for files that are not English, if the user has named no converter
    form: Format
    confidence: bool
    function_tags: bool
    warned: set[str] = field(default_factory=set)

    def tasks(self, batches: Iterable[Lines]) -> Iterator[tuple[Lines, bool]]:
        """Yield each batch, and whether its file's first batch looks English."""
        is_english = True
        for lines in batches:
            if (self.foreign or self.function_tags) and lines.first_line == 1:
                is_english = seems_english(sentence for sentence, _ in parse_blocks(*lines))
            if self.foreign and not is_english and lines.first_line == 1:
                warnings.warn(
                    "The input does not look English, so its trees are built by universal rules. "
                    "--method rules asks for them without this warning, and --method pad for the "
                    "English weights. `spacy-pad train` makes a --model from a treebank.",
                    PadWarning,
                    stacklevel=2,
                )
            yield lines, is_english

    def __call__(self, task: tuple[Lines, bool]) -> list[str | Picture]:
        lines, is_english = task
        converter = self.converter if is_english or not self.foreign else self.foreign
        sentences = [
            sentence._replace(words=list(map(unescape, sentence.words)))
            for sentence, _ in parse_blocks(*lines)
        ]
        batch = encode(sentences)
        trees = converter.convert(batch)
        warn_of_limits(batch, trees, self.warned)
        found = list(map(from_words, bracketings(sentences, trees)))
        if self.confidence:
            sure, edges = converter.confidences(batch, trees, None).tolist(), trees.bounds
            found = [p._replace(confidences=sure[i:j]) for p, i, j in zip(found, edges, edges[1:])]
        if self.form == Format.json:
            found = [parsed._replace(cuts=cuts(parsed.tree)) for parsed in found]
        if self.function_tags:
            request = TagRequest(is_english=is_english)
            found = [with_functions(parsed, request) for parsed in found]
        return [render(parsed, self.form) for parsed in found]


@dataclass
class TextReader:
    """Turns batches of text into Docs with trees."""

    nlp: Language
    each_line: bool = False
    has_tokens: bool = False  # separated by spaces

    def checked(self, batches: Iterable[list[Text]]) -> Iterator[list[Text]]:
        """Pass the batches on. Warn if the pipeline is English and the first batch is not."""
        for number, texts in enumerate(batches):
            is_checked = number == 0 and self.nlp.lang == "en"
            if is_checked and not text_seems_english(" ".join(text.text for text in texts)):
                warnings.warn(
                    "The input does not look English, so this English pipeline's trees will be "
                    "poor. Pass --pipeline with a spaCy pipeline for the input's language.",
                    PadWarning,
                    stacklevel=2,
                )
            yield texts

    def collect(self, texts: list[Text], read: Callable[[Doc, Text], Iterable[T]]) -> list[T]:
        """Return all that `read` takes from the Docs, which are invalid afterwards."""
        # The zone lets the vocabulary forget this batch's new words.
        with self.nlp.memory_zone():
            docs = self.nlp.pipe(map(self._doc, texts))
            return [item for doc, text in zip(docs, texts) for item in read(doc, text)]

    def _doc(self, text: Text) -> Doc:
        if len(text.text) > self.nlp.max_length:
            problem = f"a sentence of over {self.nlp.max_length:,} characters; leave out --lines"
            raise FormatError("the input", text.line, problem)
        if self.has_tokens:
            words, spaces = get_words_and_spaces(text.text.split(), text.text)
            doc = Doc(self.nlp.vocab, words, spaces)
        else:
            doc = self.nlp.make_doc(text.text)
        return one_sentence(doc) if self.each_line else doc


@dataclass
class ParseText:
    reader: TextReader
    form: Format = Format.brackets
    function_tags: bool = False
    max_chars: int | None = None  # of a segment

    def __call__(self, texts: list[Text]) -> list[str | Picture]:
        found = self.sentences(texts)
        if self.function_tags:
            request = TagRequest.in_language(self.reader.nlp.lang)
            found = [with_functions(parsed, request) for parsed in found]
        return [render(parsed, self.form) for parsed in found]

    def sentences(self, texts: list[Text]) -> list[Parsed]:
        return self.reader.collect(texts, self._parsed)

    def _parsed(self, doc: Doc, text: Text) -> Iterator[Parsed]:
        rest, found = text, False
        for tree in trees_in(doc):
            if words := [tree.sentence[i] for i in word_places(tree)]:
                rest, found = rest.part(text.offset + words[0].idx - rest.offset), True
                yield Parsed(
                    bracketing(tree),
                    rest.text[: words[-1].idx + len(words[-1]) - words[0].idx],
                    [word.idx - words[0].idx for word in words],
                    rest.offset,
                    rest.line,
                    confidences_of(tree) if tree.confidences else None,
                    bracketings_of(tree) or None,
                    self._cuts(tree.sentence, [word.i for word in words])
                    if self.form == Format.json
                    else (),
                )
        if self.reader.each_line and not found:  # so that the output's rows stay beside the input's
            yield Parsed(_WORDLESS, "", [], text.offset, text.line)

    def _cuts(self, sentence: Span, places: list[int]) -> list[int]:
        """Return the cuts of `segments`, counted in words, whose tokens are at `places`."""
        found = segments(sentence, max_chars=self.max_chars)
        return sorted({bisect_left(places, segment.start) for segment in found} - {0, len(places)})


@dataclass
class Extract:
    reader: TextReader
    table: Table

    def __call__(self, texts: list[Text]) -> list[Row]:
        return self.reader.collect(texts, self._rows)

    def _rows(self, doc: Doc, text: Text) -> Iterator[Row]:
        return (row | {"file": text.file} for row in self.table.rows(doc, text.offset))
