"""Convert several parses of each sentence, choose among their trees, and rank the others."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline import DependencyParser
from spacy.tokens import Span

from ..base.errors import PadError
from ..base.jit import Array
from ..converters.candidates import Alternative, Candidates, alternatives, choose, neural_scores
from ..converters.converter import Converter, Input
from ..converters.parser_scores import ParserScores
from ..converters.phrases import Conversion
from ..converters.reranker import Reranker
from ..dependencies.tokens import Batch
from .arrays import DocBatch, arc_columns, to_batch
from .beam import beam_parses
from .doc_parser import given_tags
from .neural import PadHeads, PadNeural
from .pad_parser import PadParser
from .parse_records import read_parses

_NEURAL_PARSERS = PadHeads, PadNeural
# A parse's log-probability, and its columns of heads and labels.
_Parse = tuple[float, Array, Array]


def choose_trees(
    parser: Any,
    converter: Converter,
    load_reranker: Callable[[], Reranker],
    docs: DocBatch,
    own: Input,
    n_best: int,
) -> tuple[Conversion, list[list[Alternative]]]:
    """Return each sentence's best tree over `n_best` parses, and its alternatives."""
    candidates = gather_candidates(parser, converter, docs, own, n_best)
    if isinstance(parser, _NEURAL_PARSERS):
        scores = neural_scores(candidates, converter)
        weight, loss_weight = converter.candidate_weight, 1.0
    else:
        reranker = load_reranker()
        scores = reranker.scores(candidates, converter.method, docs.docs[0].lang_ == "en")
        weight, loss_weight = reranker.constants.candidate_weight, reranker.constants.loss_weight
    chosen = choose(candidates, scores)
    others = alternatives(candidates, scores * weight, chosen, converter, n_best, loss_weight)
    return candidates.trees.select(chosen), others


def find_parser(nlp: Language, name: str, docs: DocBatch) -> Any:
    """Return the last parser before the component `name`."""
    if docs.docs[0].vocab is not nlp.vocab:
        raise PadError(
            f"With n_best, '{name}' runs the parser of the pipeline that made it, and this Doc is "
            "from another. Instead of sourcing it, call add_pipe('pad', config={'n_best': ...})."
        )
    names = nlp.component_names
    for other in reversed(names[: names.index(name)] if name in names else names):
        parser = nlp.get_pipe(other)
        if isinstance(parser, (DependencyParser, PadParser, *_NEURAL_PARSERS)):
            return parser
    raise PadError(
        "n_best needs a parser with a beam before 'pad': spaCy's 'parser', or one of ours. "
        f"This pipeline has {names}."
    )


def gather_candidates(
    parser: Any, converter: Converter, docs: DocBatch, own: Input, n_best: int
) -> Candidates:
    """Convert the Doc's own parse of each sentence, then the others whose heads are distinct."""
    tokens, bounds, strings = own.batch
    others, scores = _n_best(parser, docs, n_best)
    parts, counts, log_probabilities = [tokens[:0]], [], []
    for start, end, parses in zip(bounds, bounds[1:], others):
        sentence = tokens[start:end]
        found = {sentence["head"].tobytes(): (sentence, -np.inf)}
        for log_probability, heads, labels in parses:
            other = sentence.copy()
            other["head"], other["dep"] = heads, labels
            first, before = found.get(other["head"].tobytes(), (other, -np.inf))
            found[other["head"].tobytes()] = first, np.logaddexp(before, log_probability)
        parts += [other for other, _ in found.values()]
        counts.append(len(found))
        log_probabilities += [log_probability for _, log_probability in found.values()]
    joined = np.frombuffer(bytearray().join(part.tobytes() for part in parts), tokens.dtype)
    batch = Batch(joined, np.cumsum([len(part) for part in parts]), strings)
    repeated = own._replace(scores=converter.usable(scores)).repeated(counts)._replace(batch=batch)
    trees = converter.decode(repeated)
    return Candidates(repeated, trees, np.cumsum([0, *counts]), np.array(log_probabilities))


def _n_best(parser: Any, docs: DocBatch, n: int) -> tuple[list[list[_Parse]], ParserScores | None]:
    bounds, firsts = docs.batch.bounds.tolist(), docs.first_sentences.tolist()
    if isinstance(parser, _NEURAL_PARSERS):
        docs = to_batch(docs.docs)  # with the tokens as they are in the Docs
        given = given_tags(docs.batch, read_parses(docs))
        for label in parser.loaded.parser.relations:
            docs.batch.strings.add(label)
        _, heads, labels, scores, parser_scores = parser.loaded.parse_sentences(
            docs.batch, given, n
        )
        return [
            [(own[k], heads[k, i:j], labels[k, i:j]) for k in range(n) if own[k] > -np.inf]
            for own, i, j in zip(scores.T.tolist(), bounds, bounds[1:])
        ], parser_scores
    if isinstance(parser, PadParser):
        parser.add_labels(docs.batch.strings)
        found = parser.n_best(docs, n)
    else:
        spans = [
            Span(doc, bounds[i] - bounds[first], bounds[i + 1] - bounds[first])
            for doc, first, last in zip(docs.docs, firsts, firsts[1:])
            for i in range(first, last)
        ]
        found = beam_parses(parser, spans, n)
    return [[(p.log_probability, *arc_columns([p])) for p in parses] for parses in found], None
