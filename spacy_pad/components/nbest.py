"""Convert several parses of each sentence, and choose among their trees."""

from functools import lru_cache
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline import DependencyParser
from spacy.tokens import Span

from ..base import bundled
from ..base.archive import read_model
from ..base.errors import PadError
from ..base.jit import Array
from ..converters.chooser import Chooser, Rivals, choose_by_scores
from ..converters.converter import Converter
from ..converters.hints import Hints
from ..converters.phrases import Conversion
from ..dependencies.tokens import Batch
from .arrays import DocBatch, arc_columns
from .beam import beam_parses
from .neural import PadNeural
from .pad_parser import PadParser
from .stages import PadHeads

_NEURAL = PadHeads, PadNeural
# A parse's log-probability, and its columns of heads and labels.
_Rival = tuple[float, Array, Array]


def convert_n_best(
    nlp: Language, name: str, converter: Converter, sentences: DocBatch, n_best: int
) -> Conversion:
    if sentences.docs[0].vocab is not nlp.vocab:
        raise PadError(
            f"With n_best, '{name}' runs the parser of the pipeline that made it, and this Doc is "
            "from another. Instead of sourcing it, call add_pipe('pad', config={'n_best': ...})."
        )
    parser = find_parser(nlp, name)
    rivals = gather_rivals(parser, converter, sentences, n_best)
    if isinstance(parser, _NEURAL):
        return choose_by_scores(rivals, converter.method)
    return _chooser(nlp.lang == "en").choose(rivals, converter.method)


@lru_cache
def _chooser(english: bool) -> Chooser:
    chooser = read_model(bundled.CHOOSER, Chooser.from_archive)
    return chooser if english else chooser.without_english()


def find_parser(nlp: Language, name: str) -> Any:
    """The last parser before the component `name`."""
    names = nlp.component_names
    for other in reversed(names[: names.index(name)] if name in names else names):
        if isinstance(parser := nlp.get_pipe(other), (DependencyParser, PadParser, *_NEURAL)):
            return parser
    raise PadError(
        "n_best needs a parser with a beam before 'pad': spaCy's 'parser', or one of ours. "
        f"This pipeline has {names}."
    )


def gather_rivals(parser: Any, converter: Converter, sentences: DocBatch, n_best: int) -> Rivals:
    """The Doc's own parse of each sentence, then the others whose heads are distinct."""
    tokens, bounds, strings = sentences.batch
    others, hints = _n_best(parser, sentences, n_best)
    parts, counts, log_probabilities = [tokens[:0]], [], []
    for start, end, parses in zip(bounds, bounds[1:], others):
        own = tokens[start:end]
        found = {own["head"].tobytes(): (own, -np.inf)}
        for log_probability, heads, labels in parses:
            rival = own.copy()
            rival["head"], rival["dep"] = heads, labels
            first, before = found.get(rival["head"].tobytes(), (rival, -np.inf))
            found[rival["head"].tobytes()] = first, np.logaddexp(before, log_probability)
        parts += [rival for rival, _ in found.values()]
        counts.append(len(found))
        log_probabilities += [log_probability for _, log_probability in found.values()]
    joined = np.frombuffer(bytearray().join(part.tobytes() for part in parts), tokens.dtype)
    batch = Batch(joined, np.cumsum([len(part) for part in parts]), strings)
    if hints := converter.heeded(hints):
        trees = converter.convert_hinted(batch, hints.repeated(bounds, counts))
    else:
        trees = converter.convert(batch)
    return Rivals(batch, trees, np.cumsum([0, *counts]), np.array(log_probabilities))


def _n_best(parser: Any, sentences: DocBatch, n: int) -> tuple[list[list[_Rival]], Hints | None]:
    bounds, firsts = sentences.batch.bounds.tolist(), sentences.first_sentences.tolist()
    if isinstance(parser, _NEURAL):
        heads, labels, scores, hints = parser.n_best(sentences, n)
        return [
            [(own[k], heads[k, i:j], labels[k, i:j]) for k in range(n) if own[k] > -np.inf]
            for own, i, j in zip(scores.T.tolist(), bounds, bounds[1:])
        ], hints
    if isinstance(parser, PadParser):
        parser.add_labels(sentences.batch.strings)
        found = parser.n_best(sentences, n)
    else:
        spans = [
            Span(doc, bounds[i] - bounds[first], bounds[i + 1] - bounds[first])
            for doc, first, last in zip(sentences.docs, firsts, firsts[1:])
            for i in range(first, last)
        ]
        found = beam_parses(parser, spans, n)
    return [[(p.log_probability, *arc_columns([p])) for p in parses] for parses in found], None
