"""N-best parses from spaCy's own parser. All use of spaCy's private API is in this module."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.pipeline._parser_internals._beam_utils import BeamBatch
from spacy.tokens import Doc, Span

from ..dependencies.sentence import ROOT, Parse

# A greedily trained parser is overconfident.
TEMPERATURE = 1.5
# A state that is less likely than this share of the best leaves the beam, which saves time.
DENSITY = 0.05


def beam_parses(parser: Any, sentences: Sequence[Span], width: int) -> list[list[Parse]]:
    """Up to `width` parses of each sentence, best first; none for a sentence of one token.

    `parser.beam_parse` sums raw scores, which ranks badly. This sums log-probabilities.
    """
    docs = [_alone(sentence) for sentence in sentences]
    beams = BeamBatch(parser.moves, parser.moves.init_batch(docs), None, width, DENSITY)
    model = parser.model.predict(docs)
    while not beams.is_done and (states := beams.get_unfinished_states()):
        scores = np.asarray(model.ops.to_numpy(model.predict(states))) / TEMPERATURE
        scores -= scores.max(axis=1, keepdims=True)
        scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
        beams.advance(np.ascontiguousarray(scores, np.float32))
    model.clear_memory()
    return [
        [
            _parse(probability, arcs, len(doc))
            for probability, arcs in parser.moves.get_beam_parses(beam)
        ]
        for doc, beam in zip(docs, beams)
    ]


def _alone(sentence: Span) -> Doc:
    """The sentence as a Doc of its own, with the vectors that it had in its context."""
    if len(sentence) == len(sentence.doc):
        return sentence.doc
    doc = Doc(
        sentence.vocab,
        words=[token.text for token in sentence],
        spaces=[bool(token.whitespace_) for token in sentence],
        sent_starts=[token.i == sentence.start for token in sentence],
    )
    for copy, token in zip(doc, sentence):
        copy.norm_, copy.tag = token.norm_, token.tag
    doc.tensor = sentence.doc.tensor[sentence.start : sentence.end]
    return doc


def _parse(probability: float, arcs: list[tuple[int, int, str]], length: int) -> Parse:
    heads, labels = [ROOT] * length, ["ROOT"] * length
    for head, child, label in arcs:
        if head >= 0 and child >= 0:
            heads[child], labels[child] = head, label.partition("||")[0]  # a lifted arc stays so
    return Parse(float(np.log(max(probability, 1e-30))), heads, labels)
