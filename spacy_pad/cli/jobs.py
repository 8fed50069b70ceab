"""The work of `parse` and `convert` on one batch, in a form that worker processes can be sent."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from spacy.language import Language

from ..annotations.records import trees_in
from ..annotations.views import without_whitespace
from ..components.pipelines import one_sentence
from ..converters.converter import Converter, bracketings, warn_of_limits
from ..dependencies.conll import parse_blocks
from ..dependencies.tokens import encode
from ..trees.drawing import Picture
from ..trees.escapes import unescape
from .formats import Format, Parsed, from_words, render
from .inputs import Lines, Text


@dataclass
class Convert:
    converter: Converter
    form: Format
    warned: set[str] = field(default_factory=set)

    def __call__(self, lines: Lines) -> list[str | Picture]:
        sentences = [
            sentence._replace(words=list(map(unescape, sentence.words)))
            for sentence, _ in parse_blocks(*lines)
        ]
        batch = encode(sentences)
        conversion = self.converter.convert(batch)
        warn_of_limits(batch, conversion, self.warned)
        return [render(from_words(tree), self.form) for tree in bracketings(sentences, conversion)]


@dataclass
class Parse:
    nlp: Language
    form: Format
    each_line: bool

    def __call__(self, texts: list[Text]) -> list[str | Picture]:
        return [render(parsed, self.form) for parsed in self.sentences(texts)]

    def sentences(self, texts: list[Text]) -> list[Parsed]:
        # The zone lets the vocabulary forget this batch's new words.
        with self.nlp.memory_zone():
            return list(self._sentences(texts))

    def _sentences(self, texts: list[Text]) -> Iterator[Parsed]:
        docs = (self.nlp.make_doc(text) for text, _ in texts)
        for doc, (_, offset) in zip(
            self.nlp.pipe(map(one_sentence, docs) if self.each_line else docs), texts
        ):
            for tree in trees_in(doc):
                starts = [token.idx for token in tree.sentence if not token.is_space]
                if starts:
                    yield Parsed(
                        without_whitespace(tree.sentence, tree.brackets),
                        tree.sentence.text.strip(),
                        [start - starts[0] for start in starts],
                        offset + starts[0],
                    )
