"""The `pad` component."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, repeat, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..annotations.extensions import doc_constituents, register_extensions
from ..annotations.records import PHRASE_BYTES, NewTree, fingerprints, write_records
from ..base import bundled
from ..base.archive import FILE_NAME, read_model, unpack_model, write_model
from ..base.bounds import lengths_of
from ..base.errors import PadError, PadWarning
from ..base.files import Source
from ..base.jit import Array
from ..converters.candidates import Alternative, alternatives, choose, neural_scores
from ..converters.converter import Converter, Input, warn_of_limits
from ..converters.loading import RULE_METHODS, check_method, from_archive, load_converter
from ..converters.phrases import Conversion
from ..converters.reranker import Reranker
from ..trees.tree import Tree
from .arrays import DocBatch, require_heads, to_batch
from .base import Component, overridden
from .constraints import read_constraints
from .parse_records import ParseRecords, read_parses

if TYPE_CHECKING:
    from .neural import PadNeural

# The names of the parts that are saved beside the converter.
_PARSER, _RERANKER = "parser", "reranker"


class Prediction(NamedTuple):
    trees: Conversion
    confidences: Array | None  # [phrase]
    tags: list[str] | None  # [token], where they are not the Doc's own
    alternatives: list[list[Alternative]] | None  # [sentence]


class Pad(Component[Converter]):
    """Sets phrase-structure trees, from a Doc's heads or from those of a parser of its own."""

    build = staticmethod(from_archive)
    is_trainable = True
    model = None  # spaCy looks here for a Thinc model
    # For components that an earlier release pickled.
    _parser: "PadNeural | None" = None
    _reranker: Reranker | None = None
    _confidence = False
    _constraints: str | None = None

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
        constraints: str | None = None,
    ) -> None:
        check_method(method)
        if n_best < 1:
            raise PadError(f"n_best is {n_best}, but must be at least 1")
        if n_best > 1 and parser:
            raise PadError("n_best is for a parser before 'pad'; leave it out, or else `parser`")
        if constraints is not None and method not in (None, "pad"):
            raise _refusal_of_constraints(method)
        self.scorer, self.spans_key, self._n_best = scorer, spans_key, n_best
        self._nlp = nlp if n_best > 1 else None
        self._parser, self._confidence, self._constraints = parser, confidence, constraints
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
        if self._constraints is not None and not converter.takes_constraints:
            raise _refusal_of_constraints(converter.method)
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
        sentences, records, labels = self._read(docs)
        if len(set(labels)) == 1:
            self.set_annotations(sentences, self._predict(sentences, records, labels[0]))
        else:  # only some Docs have span scores, or they have those of different parsers
            for _, alike in groupby(zip(labels, docs), lambda pair: pair[0]):
                self.annotate([doc for _, doc in alike])

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Prediction]:
        sentences, records, labels = self._read(docs)
        shared = labels[0] if len(set(labels)) == 1 else None
        return sentences, self._predict(sentences, records, shared)

    def _read(self, docs: Sequence[Doc]) -> tuple[DocBatch, ParseRecords | None, list[str | None]]:
        """Return the parsed tokens, a neural parser's records, and each Doc's span labels."""
        sentences = to_batch(docs)
        records: ParseRecords | None
        if self._parser:
            records = self._parser.parse_privately(sentences)
        else:
            require_heads(sentences)
            records = read_parses(sentences)
        return sentences, records, records.phrase_labels(sentences) if records else [None]

    def _predict(
        self, sentences: DocBatch, records: ParseRecords | None, span_labels: str | None
    ) -> Prediction:
        converter, batch = self.loaded, sentences.batch
        if self._notice:
            notice, self._notice = self._notice, None
            warnings.warn(notice, PadWarning, stacklevel=2)
        scores = constraints = others = None
        if records:
            records.show_as_parsed(batch)
        if records and span_labels:
            scores = converter.usable(records.parser_scores(sentences, span_labels))
        if self._constraints is not None:
            key = self._constraints
            constraints = read_constraints(sentences, key, converter.labels, self._warned)
        parses = Input(batch, scores, constraints)
        if self._nlp is None:
            trees = converter.decode(parses)
        else:
            trees, others = self._choose(self._nlp, sentences, parses)
        warn_of_limits(batch, trees, self._warned)
        return Prediction(
            trees,
            converter.confidences(batch, trees, scores) if self._confidence else None,
            [batch.strings[key] for key in batch.tokens["tag"].tolist()] if self._parser else None,
            others,
        )

    def _choose(
        self, nlp: Language, sentences: DocBatch, parses: Input
    ) -> tuple[Conversion, list[list[Alternative]]]:
        from .nbest import NEURAL_PARSERS, find_parser, gather_candidates

        converter, parser = self.loaded, find_parser(nlp, self.name, sentences)
        candidates = gather_candidates(parser, converter, sentences, parses, self._n_best)
        if isinstance(parser, NEURAL_PARSERS):
            scores = neural_scores(candidates, converter)
            weight, loss_weight = converter.candidate_weight, 1.0
        else:
            reranker = self._loaded_reranker()
            scores = reranker.scores(candidates, converter.method, nlp.lang == "en")
            *_, weight, loss_weight = reranker.constants
        chosen = choose(candidates, scores)
        others = alternatives(
            candidates, scores * weight, chosen, converter, self._n_best, loss_weight
        )
        return candidates.trees.select(chosen), others

    def _loaded_reranker(self) -> Reranker:
        self._reranker = self._reranker or read_model(bundled.RERANKER, Reranker.from_archive)
        return self._reranker

    def set_annotations(self, sentences: DocBatch, prediction: Prediction) -> None:
        (tokens, bounds, _), (trees, confidences, tags, others) = sentences.batch, prediction
        labels = " ".join(trees.labels)
        records = list(
            map(
                NewTree,
                lengths_of(bounds).tolist(),
                fingerprints(tokens["orth"], bounds),
                repeat(labels),
                _slices(trees.phrases.tobytes(), trees.bounds * PHRASE_BYTES),
                repeat(None)
                if confidences is None
                else _slices(confidences.astype("<f4").tobytes(), trees.bounds * 4),
                repeat(None) if tags is None else map(" ".join, _slices(tags, bounds)),
                repeat(None) if others is None else ((labels, *own) for own in others),
            )
        )
        for doc, own in zip(sentences.docs, _slices(records, sentences.first_sentences)):
            write_records(doc, own)
            if self.spans_key is not None:
                doc.spans[self.spans_key] = doc_constituents(doc)

    def log_probability(self, tree: Tree) -> float:
        """Return the natural logarithm of a tree's probability under the method `pcfg`.

        The probability is summed over the grammar's latent states, and ignores punctuation.

        Args:
            tree: Any tree. It is normalized first.

        Returns:
            The log-probability, or `-inf` if the tree has no words or needs a rule that the grammar
            lacks.

        Raises:
            PadError: If the component uses another method.
        """
        return self.loaded.log_probability(tree)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        settings: dict[str, Any] | None = None,
    ) -> None:
        """Start a new PAD model if the examples have gold trees; else keep the present one."""
        from .updating import start_training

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
        from .updating import update_training

        losses = {} if losses is None else losses
        losses[self.name] = losses.get(self.name, 0.0) + update_training(self._training, examples)
        return losses

    def finish_update(self, sgd: Any) -> None:
        """Do nothing: `update` changes the weights itself, with its own optimizer."""

    def overrules(self, saved: Converter, overrides: dict[str, Any]) -> bool:
        return "model" in overrides or overrides.get("method", saved.method) != saved.method

    def _other_parts(self) -> dict[str, bytes]:
        """Serialize the models that the trees depend on besides the converter."""
        if self._parser:
            return {_PARSER: self._parser.to_bytes()}
        if self._n_best > 1:
            return {_RERANKER: self._loaded_reranker().to_archive().to_bytes()}
        return {}

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        parts = self._other_parts()
        return srsly.msgpack_dumps([super().to_bytes(), parts]) if parts else super().to_bytes()

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "Pad":
        data, parts = _split_parts(data)
        if _PARSER in parts:
            if not self._parser:
                raise PadError("These bytes hold a parser too, so 'pad' needs the setting `parser`")
            self._parser.from_bytes(parts[_PARSER])
        if _RERANKER in parts:
            self._reranker = unpack_model(parts[_RERANKER], Reranker.from_archive)
        return super().from_bytes(data)

    def to_disk(self, path: Source, *, exclude: Iterable[str] = ()) -> None:
        super().to_disk(path)
        for name, data in self._other_parts().items():
            write_model(data, Path(path) / name)

    def from_disk(self, path: Source, *, exclude: Iterable[str] = ()) -> "Pad":
        if self._parser and not overridden(Path(path), {"parser": self._parser.choice["model"]}):
            self._parser.from_disk(Path(path) / _PARSER)
        if (Path(path) / _RERANKER / FILE_NAME).is_file():
            self._reranker = read_model(Path(path) / _RERANKER, Reranker.from_archive)
        return super().from_disk(path)

    def __reduce__(self) -> tuple[Any, ...]:
        make, arguments, state = super().__reduce__()
        return make, arguments, state | {"_training": None}


def _slices(items: Any, bounds: Array) -> list[Any]:
    edges = bounds.tolist()
    return [items[start:end] for start, end in zip(edges, edges[1:])]


def _split_parts(data: bytes) -> tuple[bytes, dict[str, bytes]]:
    """Read what `to_bytes` writes: a converter's file alone, or a msgpack pair with other parts."""
    if not data.startswith(b"\x92"):
        return data, {}
    converter, parts = cast(Any, srsly.msgpack_loads(data))
    return converter, parts if isinstance(parts, dict) else {_PARSER: parts}  # as released earlier


def _refusal_of_constraints(method: str | None) -> PadError:
    return PadError(
        f"The method {method} cannot obey constraints. Only the method pad can, with the bundled "
        "English model or one that `spacy-pad train` made."
    )


def _language_notice(lang: str | None, method: str | None) -> str | None:
    if lang == "en" or method in RULE_METHODS:
        return None
    if method is None:
        return (
            f"spacy-pad builds the trees for the language {lang!r} by its universal rules, which "
            "give the same labels in every language. Pass config={'method': 'rules'} to hide this "
            "notice. For the labels of a treebank of your own, see `spacy-pad train --help`."
        )
    return (
        f"The bundled weights are English, but this pipeline's language is {lang!r}, so the trees "
        "will be poor. config={'method': 'rules'} serves any language. To train on a treebank, run "
        "`spacy-pad train TRAIN DEV -o PATH --parser PIPELINE` and pass config={'model': PATH}."
    )
