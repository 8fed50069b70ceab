"""The `pad` component."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, repeat, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..annotations.extensions import doc_constituents, register_extensions
from ..annotations.records import PHRASE_BYTES, fingerprints, write_records
from ..base.bounds import lengths_of
from ..base.errors import PadError, PadWarning
from ..base.files import Source
from ..base.jit import Array
from ..converters.converter import Converter, warn_of_limits
from ..converters.hints import Hints
from ..converters.loading import RULE_METHODS, check_method, from_archive, load_converter
from ..converters.phrases import Conversion
from ..trees.tree import Tree
from . import handover
from .arrays import DocBatch, require_heads, to_batch
from .base import Component, overridden

if TYPE_CHECKING:
    from .neural import PadNeural

_PARSER = "parser"  # its folder within the component's


class Prediction(NamedTuple):
    trees: Conversion
    confidences: Array | None  # [phrase]
    tags: list[str] | None  # [token], where they are not the Doc's own


class Pad(Component[Converter]):
    """Sets phrase-structure trees, from a Doc's heads or from those of a parser of its own."""

    build = staticmethod(from_archive)
    is_trainable = True
    model = None  # spaCy looks here for a Thinc model
    # For components that an earlier release pickled.
    _parser: "PadNeural | None" = None
    _confidence = False

    def __init__(
        self,
        nlp: Language,
        name: str,
        *,
        model: Source | None,
        method: str | None,
        spans_key: str | None,
        n_best: int,
        prune_rules: bool,
        prune_sides: bool,
        scorer: Callable[..., dict[str, Any]] | None,
        confidence: bool = False,
        parser: "PadNeural | None" = None,
    ) -> None:
        check_method(method)
        if n_best < 1:
            raise PadError(f"n_best is {n_best}, but must be at least 1")
        if n_best > 1 and parser:
            raise PadError("n_best is for a parser before 'pad'; leave it out, or else `parser`")
        self.scorer, self.spans_key, self._n_best = scorer, spans_key, n_best
        self._nlp = nlp if n_best > 1 else None
        self._parser, self._confidence = parser, confidence
        self._pruning = {"rules": prune_rules, "sides": prune_sides, "beam": prune_rules}
        self._training: Any = None
        self._warned: set[str] = set()
        notice = _language_notice(nlp.lang, method) if model is None else None
        super().__init__(
            name,
            lambda: load_converter(method or (notice and "rules"), model),
            model=model,
            method=method,
        )
        self._notice = notice  # given on first use, unless another model has been loaded by then

    def prepare(self, converter: Converter) -> None:
        register_extensions()
        converter.set_pruning(**self._pruning)
        converter.warm_up(confidence=self._confidence)
        self._notice = None

    @property
    def loaded(self) -> Converter:
        if self._training is not None and self._training.has_news:
            self.use(self._training.model())
        return super().loaded

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.loaded.labels)

    def annotate(self, docs: Sequence[Doc]) -> None:
        for _, alike in groupby(docs, handover.hint_labels) if handover.waiting else [(None, docs)]:
            super().annotate(list(alike))

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Prediction]:
        converter, tags = self.loaded, None
        hints: Hints | None
        if self._parser:
            sentences, (batch, hints) = self._parser.predict(docs)
            tags = [batch.strings[key] for key in batch.tokens["tag"].tolist()]
        else:
            sentences = to_batch(docs)
            require_heads(sentences)
            batch, hints = sentences.batch, handover.collect(sentences)
        hints = converter.heeded(hints)
        if self._notice:
            notice, self._notice = self._notice, None
            warnings.warn(notice, PadWarning, stacklevel=2)
        if self._nlp is not None:
            from .nbest import convert_n_best

            trees = convert_n_best(self._nlp, self.name, converter, sentences, self._n_best)
        else:
            trees = converter.convert_hinted(batch, hints) if hints else converter.convert(batch)
        warn_of_limits(batch, trees, self._warned)
        confidences = converter.confidences(batch, trees, hints) if self._confidence else None
        return sentences, Prediction(trees, confidences, tags)

    def set_annotations(self, sentences: DocBatch, prediction: Prediction) -> None:
        (tokens, bounds, _), (trees, confidences, tags) = sentences.batch, prediction
        records = list(
            zip(
                lengths_of(bounds).tolist(),
                fingerprints(tokens["orth"], bounds),
                repeat(" ".join(trees.labels)),
                _slices(trees.phrases.tobytes(), trees.bounds * PHRASE_BYTES),
                repeat(None)
                if confidences is None
                else _slices(confidences.astype("<f4").tobytes(), trees.bounds * 4),
                repeat(None) if tags is None else map(" ".join, _slices(tags, bounds)),
            )
        )
        for doc, own in zip(sentences.docs, _slices(records, sentences.first_sentences)):
            write_records(doc, own)
            if self.spans_key is not None:
                doc.spans[self.spans_key] = doc_constituents(doc)

    def log_probability(self, tree: Tree) -> float:
        """The natural logarithm of a tree's probability, for the method `pcfg`."""
        return self.loaded.log_probability(tree)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        settings: dict[str, Any] | None = None,
    ) -> None:
        """Start a new PAD model if the examples have gold trees; else keep the present one."""
        from .learning import start_training

        components = takewhile(lambda pair: pair[1] is not self, nlp.components if nlp else ())
        earlier = [component for _, component in components]
        self._training = start_training(get_examples(), earlier, settings or {})

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Any = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        from .learning import update_training

        losses = {} if losses is None else losses
        losses[self.name] = losses.get(self.name, 0.0) + update_training(self._training, examples)
        return losses

    def finish_update(self, sgd: Any) -> None:
        """`update` has changed the weights already, with its own optimizer."""

    def overrules(self, saved: Converter, overrides: dict[str, Any]) -> bool:
        return "model" in overrides or overrides.get("method", saved.method) != saved.method

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        own = super().to_bytes()
        return srsly.msgpack_dumps([own, self._parser.to_bytes()]) if self._parser else own

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "Pad":
        if data[:1] == b"\x92":  # how msgpack begins a pair
            pair: Any = srsly.msgpack_loads(data)
            if not self._parser:
                raise PadError("These bytes hold a parser too, so 'pad' needs the setting `parser`")
            self._parser.from_bytes(pair[1])
            data = pair[0]
        return super().from_bytes(data)

    def to_disk(self, path: Source, *, exclude: Iterable[str] = ()) -> None:
        super().to_disk(path)
        if self._parser:
            self._parser.to_disk(Path(path) / _PARSER)

    def from_disk(self, path: Source, *, exclude: Iterable[str] = ()) -> "Pad":
        if self._parser and not overridden(Path(path), {"parser": self._parser.choice["model"]}):
            self._parser.from_disk(Path(path) / _PARSER)
        return super().from_disk(path)

    def __reduce__(self) -> tuple[Any, ...]:
        make, arguments, state = super().__reduce__()
        return make, arguments, state | {"_training": None}


def _slices(items: Any, bounds: Array) -> list[Any]:
    edges = bounds.tolist()
    return [items[start:end] for start, end in zip(edges, edges[1:])]


def _language_notice(lang: str | None, method: str | None) -> str | None:
    if lang == "en" or method in RULE_METHODS:
        return None
    train = (
        "To train on a treebank, run `spacy-pad train TRAIN DEV -o PATH --parser PIPELINE` and "
        "pass config={'model': PATH}."
    )
    if method is None:
        return (
            f"spacy-pad has no weights for the language {lang!r}, so it builds trees by universal "
            f"rules; config={{'method': 'rules'}} asks for them without this warning. {train}"
        )
    return (
        f"The bundled weights are English, but this pipeline's language is {lang!r}, so the trees "
        f"will be poor. config={{'method': 'rules'}} serves any language. {train}"
    )
