"""Finished Docs: `pad` drops their span scores, and computes them again if it is run once more.

A Doc's summary names its parser by a digest of the model. Any parser with that digest gives the
same scores, so it does not matter which component holds it.
"""

from functools import cache
from itertools import compress

import numpy as np

from ..base import bundled
from ..base.archive import read_model
from ..base.bounds import lengths_of
from ..neural.pretrained.encoder import Options
from .arrays import DocBatch, to_batch
from .doc_parser import DocParser
from .neural import Stage, parsers_in_use
from .parse_records import ParseRecords, Summary, has_record, summarize


def summaries(docs: DocBatch, records: ParseRecords, has_scores: bool) -> list[Summary | None]:
    """Return what replaces each Doc's record. Scores whose parser is not at hand are kept."""
    digests = [
        maker.digest if maker and (has_scores or maker.phrase_labels is None) else ""
        for maker in records.parsers
    ]
    kept = {digest for digest in set(digests) if has_scores and not _in_use(digest)}
    return [
        summary if has_record(doc) and summary.digest not in kept else None
        for doc, summary in zip(docs.docs, summarize(docs, records.rows, digests))
    ]


def restore_scores(docs: DocBatch, records: ParseRecords) -> None:
    """Complete the records that are summaries, where their parser is at hand."""
    for maker in set(records.parsers):
        if maker and maker.digest and maker.phrase_labels is None:
            parser = _in_use(maker.digest) or _default_parser()
            if parser.id.digest == maker.digest:
                _parse_again(parser, docs, records, [own == maker for own in records.parsers])


def _in_use(digest: str) -> DocParser | None:
    parsers = (reference() for reference in parsers_in_use.valuerefs())
    return next((parser for parser in parsers if parser and parser.id.digest == digest), None)


@cache
def _default_parser() -> DocParser:
    model = read_model(bundled.NEURAL[bundled.DEFAULT], Stage.build)
    model.parser.prepare(Options())
    return model


def _parse_again(
    parser: DocParser, docs: DocBatch, records: ParseRecords, is_chosen: list[bool]
) -> None:
    chosen = to_batch(list(compress(docs.docs, is_chosen)))
    places = np.repeat(is_chosen, lengths_of(docs.token_bounds))
    chosen.batch.tokens["tag"] = records.rows["given_tag"][places]
    rows, spans, makers = parser.parse_anew(chosen, None)
    rows["written_tag"] = records.rows["written_tag"][places]
    records.rows[places] = rows
    for i, own, maker in zip(np.flatnonzero(is_chosen), spans, makers):
        records.spans[i], records.parsers[i] = own, maker
