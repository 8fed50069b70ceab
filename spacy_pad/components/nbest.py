"""Convert several parses of each sentence, and choose among their trees."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline import DependencyParser
from spacy.tokens import Span

from ..base import bundled
from ..base.archive import read_model
from ..base.errors import PadError
from ..converters.chooser import Chooser, Rivals
from ..converters.converter import Converter
from ..converters.phrases import Conversion
from ..dependencies.sentence import Parse
from ..dependencies.tokens import Batch
from .arrays import DocBatch, arc_columns
from .beam import beam_parses
from .pad_parser import PadParser


def convert_n_best(
    nlp: Language, name: str, converter: Converter, sentences: DocBatch, n_best: int
) -> Conversion:
    if sentences.docs[0].vocab is not nlp.vocab:
        raise PadError(
            f"With n_best, '{name}' runs the parser of the pipeline that made it, and this Doc is "
            "from another. Instead of sourcing it, call add_pipe('pad', config={'n_best': ...})."
        )
    rivals = gather_rivals(find_parser(nlp, name), converter, sentences, n_best)
    return _chooser(nlp.lang == "en").choose(rivals, converter.method)


@lru_cache
def _chooser(english: bool) -> Chooser:
    chooser = read_model(bundled.CHOOSER, Chooser.from_archive)
    return chooser if english else chooser.without_english()


def find_parser(nlp: Language, name: str) -> Any:
    """The last parser before the component `name`."""
    names = nlp.component_names
    for other in reversed(names[: names.index(name)] if name in names else names):
        if isinstance(parser := nlp.get_pipe(other), (DependencyParser, PadParser)):
            return parser
    raise PadError(
        "n_best needs a parser with a beam before 'pad': spaCy's 'parser', or 'pad_parser'. "
        f"This pipeline has {names}."
    )


def gather_rivals(parser: Any, converter: Converter, sentences: DocBatch, n_best: int) -> Rivals:
    """The Doc's own parse of each sentence, then the others whose heads are distinct."""
    tokens, bounds, strings = sentences.batch
    parts, counts, log_probabilities = [tokens[:0]], [], []
    for start, end, parses in zip(bounds, bounds[1:], _n_best(parser, sentences, n_best)):
        own = tokens[start:end]
        found = {own["head"].tobytes(): (own, -np.inf)}
        for parse in parses:
            rival = own.copy()
            rival["head"], rival["dep"] = arc_columns([parse])
            first, before = found.get(rival["head"].tobytes(), (rival, -np.inf))
            found[rival["head"].tobytes()] = first, np.logaddexp(before, parse.log_probability)
        parts += [rival for rival, _ in found.values()]
        counts.append(len(found))
        log_probabilities += [log_probability for _, log_probability in found.values()]
    joined = np.frombuffer(bytearray().join(part.tobytes() for part in parts), tokens.dtype)
    batch = Batch(joined, np.cumsum([len(part) for part in parts]), strings)
    return Rivals(
        batch, converter.convert(batch), np.cumsum([0, *counts]), np.array(log_probabilities)
    )


def _n_best(parser: Any, sentences: DocBatch, n_best: int) -> Sequence[Sequence[Parse]]:
    if isinstance(parser, PadParser):
        parser.add_labels(sentences.batch.strings)
        return parser.n_best(sentences, n_best)
    bounds, firsts = sentences.batch.bounds.tolist(), sentences.first_sentences.tolist()
    spans = [
        Span(doc, bounds[i] - bounds[first], bounds[i + 1] - bounds[first])
        for doc, first, last in zip(sentences.docs, firsts, firsts[1:])
        for i in range(first, last)
    ]
    return beam_parses(parser, spans, n_best)
