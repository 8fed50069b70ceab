"""How a neural parser's result is kept in a Doc, for the components that come after it.

The result is one entry of `user_data`, in plain bytes, so it survives whatever the Doc survives.
Each token's row also holds the input that it was computed from. A component can therefore tell
whether the result still fits the Doc.

That record is several times the size of the Doc. So `pad`, which reads it last, leaves a summary in
its place: what cannot be computed again, and which parser can compute the rest.
"""

from collections.abc import Sequence
from operator import sub
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc

from ..base.bounds import bounds_of, lengths_of
from ..base.jit import Array
from ..converters.parser_scores import ARCS, SPAN, ParserScores
from ..dependencies.tokens import Batch
from .arrays import DocBatch

_WHOLE, _SUMMARY = 1, 2  # the format versions, with which an entry begins
# The key has the form of a token's extension, which `Doc.from_docs` and `as_doc` accept.
_KEY = "._.", "pad_parse", 0, None

ROW = np.dtype(
    [
        # The input. Tags and labels are spaCy's keys.
        ("orth", "<u8"),
        ("given_tag", "<u8"),
        ("idx", "<i4"),
        ("given_start", "i1"),
        # The result
        ("is_start", "?"),
        ("is_aside", "?"),  # hidden from the parser, although it is not whitespace
        ("is_punct", "?"),  # read as punctuation, although it is not spelled so
        ("tag", "<u8"),
        ("dep", "<u8"),
        ("head", "<i4"),
        ("arcs", ARCS),
        # Tags on the Doc that do not steer the parser
        ("written_tag", "<u8"),  # because one of our components set it
        ("unknown_tag", "<u8"),  # because the model does not know it
    ],
    align=True,
)


class ParserId(NamedTuple):
    """The parser that made a record."""

    digest: str
    phrase_labels: str | None  # of its span scores, separated by spaces; None in a summary


class _Whole(NamedTuple):
    """A Doc's entry, after its version."""

    digest: str
    phrase_labels: str | None
    rows: bytes
    spans: bytes


class Summary(NamedTuple):
    """A finished Doc's entry, after its version. The bytes have an item for each token."""

    digest: str  # empty if the span scores had lapsed
    widths: bytes  # the characters up to the next token: uint8, or uint32 if one needs that
    written_tags: bytes  # the low 16 bits of each key
    flags: bytes  # 1 for `is_aside`, 2 for `is_punct`; zeros at the end are left out


class ParseRecords(NamedTuple):
    """The records of a batch of Docs."""

    rows: Array  # [token]: zeros for a token that was not there when its Doc was parsed
    spans: list[bytes]  # [Doc]: SPAN rows that count the Doc's tokens
    parsers: list[ParserId | None]  # [Doc]: None unless it has exactly the tokens that were parsed

    def phrase_labels(self, docs: DocBatch) -> list[str | None]:
        """For each Doc, the labels of its span scores, or None if its heads have changed since."""
        labels = [(parser and parser.phrase_labels) or None for parser in self.parsers]
        for i in _differing_docs(docs, self.rows, "head"):
            labels[i] = None
        return labels

    def parser_scores(self, docs: DocBatch, labels: str) -> ParserScores:
        spans = np.frombuffer(bytearray().join(self.spans), SPAN)
        if len(self.spans) > 1:
            counts = [len(own) // SPAN.itemsize for own in self.spans]
            spans["first"] += docs.token_bounds[:-1].repeat(counts)
        return ParserScores(labels.split(" "), spans, self.rows["arcs"])

    def show_as_parsed(self, batch: Batch) -> None:
        """Change a batch's tokens in place, so that a converter reads them as the parser did."""
        tokens, rows = batch.tokens, self.rows
        tokens["is_space"][rows["is_aside"]] = 1
        tokens["is_punct"][rows["is_punct"]] = 1
        if np.count_nonzero(rows["unknown_tag"]):
            is_unknown = (tokens["tag"] == rows["unknown_tag"]) & (tokens["tag"] != 0)
            tokens["tag"][is_unknown] = rows["tag"][is_unknown]


def split_spans(docs: DocBatch, spans: Array) -> list[bytes]:
    """Turn SPAN rows that count a batch's tokens into those of each Doc. This changes `spans`."""
    if len(docs.docs) == 1:
        return [spans.tobytes()]
    edges = spans["first"].searchsorted(docs.token_bounds)
    spans["first"] -= docs.token_bounds[:-1].repeat(lengths_of(edges))
    data, cuts = spans.tobytes(), (edges * SPAN.itemsize).tolist()
    return [data[start:end] for start, end in zip(cuts, cuts[1:])]


def write_parses(docs: DocBatch, records: ParseRecords) -> None:
    data, size = records.rows.tobytes(), ROW.itemsize
    for (doc, start, end), spans, parser in zip(docs.token_ranges(), *records[1:]):
        _store(doc, _WHOLE, *(parser or ()), data[start * size : end * size], spans)


def summarize(docs: DocBatch, rows: Array, digests: Sequence[str]) -> list[Summary]:
    """Return each Doc's summary. Call this before `show_as_parsed`."""
    tokens, found = docs.batch.tokens, []
    is_punct = rows["is_punct"] & np.logical_not(tokens["is_punct"])
    flags = (rows["is_aside"].view(np.uint8) | is_punct.view(np.uint8) << 1).tobytes()
    tags, offsets = rows["written_tag"].astype("<u2").tobytes(), tokens["idx"].tolist()
    for (doc, start, end), digest in zip(docs.token_ranges(), digests):
        own = offsets[start:end]
        widths = list(map(sub, [*own[1:], _end_of_text(doc)], own))
        packed = (
            bytes(widths) if max(widths, default=0) < 256 else np.array(widths, "<u4").tobytes()
        )
        own_flags = flags[start:end].rstrip(b"\0")
        found.append(Summary(digest, packed, tags[2 * start : 2 * end], own_flags))
    return found


def write_summary(doc: Doc, summary: Summary) -> None:
    _store(doc, _SUMMARY, *summary)


def has_record(doc: Doc) -> bool:
    return _entry(doc) is not None


def drop_span_scores(doc: Doc) -> None:
    """Note that another parser has set the Doc's heads, even if they are the same."""
    entry = _entry(doc)
    if isinstance(entry, Summary):
        write_summary(doc, entry._replace(digest=""))
    elif entry:
        _store(doc, _WHOLE, *entry._replace(phrase_labels="", spans=b""))


def read_parses(docs: DocBatch) -> ParseRecords | None:
    """Return the Docs' records, or None if no Doc has one. A summary gives rows without a parse."""
    if not any(_KEY in doc.user_data for doc in docs.docs):  # as after another pipeline's parser
        return None
    tokens = docs.batch.tokens
    entries: list[_Whole | None] = []
    parts: list[bytes] = []
    parsers: list[ParserId | None] = []
    for doc, start, end in docs.token_ranges():
        entry, size = _entry(doc), (end - start) * ROW.itemsize
        if isinstance(entry, Summary):
            entry = _expanded(entry, doc, tokens[start:end])
        fitting = entry if entry and len(entry.rows) == size else None
        entries.append(entry)
        parts.append(fitting.rows if fitting else bytes(size))
        parsers.append(ParserId(fitting.digest, fitting.phrase_labels) if fitting else None)
    if not any(entries):
        return None
    rows = np.frombuffer(bytearray().join(parts), ROW)
    for i in _differing_docs(docs, rows, "orth", "idx"):
        own, parsers[i] = slice(*docs.token_bounds[i : i + 2]), None
        if entry := entries[i]:
            rows[own] = _surviving_rows(np.frombuffer(entry.rows, ROW), tokens[own])
    return ParseRecords(rows, [entry.spans if entry else b"" for entry in entries], parsers)


def _store(doc: Doc, *entry: Any) -> None:
    entries: dict[Any, Any] = doc.user_data
    entries[_KEY] = entry


def _entry(doc: Doc) -> _Whole | Summary | None:
    """A record of a later format is ignored: the Doc is then one that another parser made."""
    entries: dict[Any, Any] = doc.user_data
    version, *fields = entries.get(_KEY, [0])
    if version == _WHOLE:
        return _Whole(*fields)
    return Summary(*fields) if version == _SUMMARY else None


def _expanded(summary: Summary, doc: Doc, tokens: Array) -> _Whole | None:
    """Make a row for each token that was summarized, or return None if the text is another."""
    tags = np.frombuffer(summary.written_tags, "<u2")
    if not len(tags):
        return None
    then = bounds_of(
        np.frombuffer(summary.widths, f"<u{len(summary.widths) // len(tags)}").tolist()
    )
    now = np.array([*tokens["idx"].tolist(), _end_of_text(doc)])
    if then[-1] != now[-1]:
        return None
    places = now.searchsorted(then[:-1], "right") - 1
    is_same = (now[places] == then[:-1]) & (now[places + 1] == then[1:])
    keys = {key & 0xFFFF: key for key in tokens["tag"].tolist()}
    flags = np.frombuffer(summary.flags.ljust(len(tags), b"\0"), np.uint8)
    rows = np.zeros(len(tags), ROW)
    rows["idx"], rows["orth"] = then[:-1], tokens["orth"][places] * is_same
    rows["given_tag"] = tokens["tag"][places] * (tags == 0)
    rows["written_tag"] = np.array([keys.get(tag, 0) for tag in tags.tolist()], np.uint64)
    rows["is_aside"], rows["is_punct"] = flags & 1, flags & 2
    return _Whole(summary.digest, None, rows.tobytes(), b"")


def _end_of_text(doc: Doc) -> int:
    """Return `doc[:].end_char`, without the cost of a Span."""
    return doc[-1].idx + len(doc[-1]) if len(doc) else 0


def _differing_docs(docs: DocBatch, rows: Array, *columns: str) -> set[int]:
    """Return the numbers of the Docs whose tokens differ from their rows in one of the columns."""
    found: set[int] = set()
    for name in columns:
        now = docs.batch.tokens[name]
        then = rows[name].astype(now.dtype)
        if now.tobytes() != then.tobytes():  # which is faster than comparing arrays
            places = np.flatnonzero(now != then)
            found.update((docs.token_bounds.searchsorted(places, "right") - 1).tolist())
    return found


def _surviving_rows(rows: Array, tokens: Array) -> Array:
    """After tokens were merged or split, find the rows of the tokens that stayed as they were.

    A merged token has the tag of one of its parts, and a part of a split token has the whole's.
    That tag still counts as written by us.
    """
    found = np.zeros(len(tokens), ROW)
    if len(rows):
        places = np.maximum(rows["idx"].searchsorted(tokens["idx"], "right") - 1, 0)
        is_same = (rows["idx"][places] == tokens["idx"]) & (rows["orth"][places] == tokens["orth"])
        found[is_same] = rows[places[is_same]]
        ends = [*places[1:].tolist(), len(rows)]
        for i in np.flatnonzero(~is_same).tolist():
            if tokens["tag"][i] in rows["written_tag"][places[i] : max(ends[i], places[i] + 1)]:
                found["written_tag"][i] = tokens["tag"][i]
    return found
