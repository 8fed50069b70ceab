"""The kinds of model file: the newest version of each, and how older versions are upgraded.

An upgrade fills in what an older file does not record, with the values that its release had. So
these values never change, and are written out here instead of being imported.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .errors import ModelError

Meta = dict[str, Any]
Blobs = dict[str, bytes]


class Format(NamedTuple):
    """`upgrades[n]` changes a file's contents in place, from version n to version n + 1.

    A version needs no upgrade if the next one only allows more.
    """

    version: int
    upgrades: Mapping[int, Callable[[Meta, Blobs], None]] = {}


def _pad_1(meta: Meta, _: Blobs) -> None:
    meta["templates"] = [*range(21), *range(100, 118), *range(200, 206), *range(300, 307)]
    meta["constants"] = {"plain_marks": False, "normalizes": False, "joins_hyphens": False}


def _pad_2(meta: Meta, _: Blobs) -> None:
    meta["constants"] = {
        "language": "xx",
        "plain_marks": True,
        "normalizes": True,
        "joins_hyphens": True,
        "span_weight": 1.0,
        "unlisted_log_odds": -6.0,
        "span_beam": 6.0,
        "only_listed": False,
        "tree_weight": 1.0,
        "candidate_weight": 0.18,
        "next_best_weight": 0.5,
    } | meta.get("constants", {})
    meta["evidence_weights"] = {
        "classifier": 0.03,
        "span": 0.6225,
        "head_arc": -0.09,
        "weakest_arc": 0.195,
        "bias": 0.24,
    }


def _pad_3(meta: Meta, blobs: Blobs) -> None:
    meta["constants"] = meta["constants"] | {"splice_cost": 0.0, "joins_code": False}
    blobs |= {"word_kinds": b"", "obligations": b""}


def _neural_1(meta: Meta, _: Blobs) -> None:
    meta["config"] = {
        "language": "en",
        "sets_aside": False,
        "lowers_capitals": False,
        "kept_capitals": "",
        "phrase_cost": 1.0,
        "least_log_odds": -6.0,
    }


def _senter_1(meta: Meta, blobs: Blobs) -> None:
    meta |= {"language": "en", "sets_aside": False, "follows_rules": False}
    meta["templates"] = [
        "shape-1 shape+0",
        "word-1",
        "word+0",
        "word-1 word+0",
        "word-1 shape+0",
        "shape-1 word+0",
        "word-2 word-1",
        "word-2 word-1 shape+0",
        "shape-2 word-1 shape+0",
        "shape-3 shape-2 shape-1 shape+0",
        "word-3 shape-2 shape-1",
        "word+0 word+1",
        "word+0 shape+1",
        "shape-1 shape+0 word+1",
        "shape-1 shape+0 shape+1",
        "shape-2 shape-1 shape+0 shape+1",
    ]
    blobs |= {"words": b"", "classes": b""}


def _reranker_1(meta: Meta, _: Blobs) -> None:
    constants = {"pad": 0.2, "pcfg": 0.3, "temperature": 1.3}
    meta.setdefault("constants", constants | {"candidate_weight": 1.2, "loss_weight": 2.5})


FORMATS = {
    "pad": Format(4, {1: _pad_1, 2: _pad_2, 3: _pad_3}),
    "pcfg": Format(1),
    "rules": Format(2),
    "xbar": Format(2),
    "flat": Format(2),
    "chooser": Format(2, {1: _reranker_1}),  # the reranker
    "parser": Format(1),
    "neural": Format(3, {1: _neural_1}),
    "senter": Format(2, {1: _senter_1}),
    "function_tags": Format(1),
}


def upgrade(meta: Meta, blobs: Mapping[str, bytes]) -> tuple[Meta, Blobs]:
    """Return upgraded copies of a file's contents, or raise a ModelError if it is too new."""
    meta, blobs = {"format_version": 1} | meta, dict(blobs)
    kind, version = meta["kind"], meta["format_version"]
    if kind not in FORMATS:
        raise ModelError(f"this release has no kind of model {kind!r}; upgrade spacy-pad")
    newest, upgrades = FORMATS[kind]
    if version not in range(1, newest + 1):
        raise ModelError(
            f"it has format version {version}, and this release reads "
            f"up to version {newest}; upgrade spacy-pad"
        )
    for old in range(version, newest):
        if old in upgrades:
            upgrades[old](meta, blobs)
            meta["format_version"] = old + 1
    return meta, blobs
