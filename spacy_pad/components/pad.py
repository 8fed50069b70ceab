"""The `pad` component."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, groupby, repeat, takewhile
from pathlib import Path
from typing import Any, NamedTuple, cast

import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..annotations.extensions import doc_constituents, register_extensions
from ..annotations.records import NewTree, write_records
from ..base import bundled
from ..base.archive import FILE_NAME, read_model, unpack_model, write_model
from ..base.errors import PadError, PadWarning
from ..base.files import Source
from ..converters.converter import Converter, Input, warn_of_limits
from ..converters.loading import RULE_METHODS, check_method, from_archive, load_converter
from ..converters.reranker import Reranker
from ..trees.tree import Tree
from . import finished
from .arrays import DocBatch, require_heads, to_batch
from .base import Component, overridden
from .code_spans import hide_code, restore_code
from .constraints import read_constraints
from .nbest import choose_trees, find_parser
from .neural import PadNeural
from .new_trees import new_trees, slices
from .parse_records import ParseRecords, Summary, read_parses, write_summary

# The names of the parts that are saved beside the converter.
_PARSER, _RERANKER = "parser", "reranker"


class Prediction(NamedTuple):
    """What one Doc gets."""

    trees: list[NewTree]
    summary: Summary | None  # takes the place of a neural parser's record


class Pad(Component[Converter]):
    """Sets phrase-structure trees, from a Doc's heads or from those of a parser of its own."""

    build = staticmethod(from_archive)
    is_trainable = True
    model = None  # spaCy looks here for a Thinc model
    # For components that an earlier release pickled.
    _parser: PadNeural | None = None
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
        parser: PadNeural | None = None,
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

    @property
    def name(self) -> str:
        return self._name

    @name.setter
    def name(self, name: str) -> None:
        # spaCy records requirements for a factory, not a component. It reads them just after it
        # has named a new or sourced component, so this is where each can state its own.
        self._name, requires = name, ["token.is_sent_start" if self._parser else "token.head"]
        meta = Language.get_factory_meta("pad")
        Language.set_factory_meta("pad", replace(meta, requires=requires))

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

    @property
    def language(self) -> str:
        return self.loaded.language

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, list[Prediction]]:
        sentences = to_batch(docs)
        records = self._read_parses(sentences)
        labels = records.phrase_labels(sentences) if records else [None]
        if len(set(labels)) > 1:  # only some Docs have span scores, or those of different parsers
            groups = groupby(zip(labels, docs), lambda pair: pair[0])
            parts = [self.predict([doc for _, doc in alike])[1] for _, alike in groups]
            return sentences, list(chain.from_iterable(parts))
        summaries: Iterable[Summary | None] = repeat(None)
        if records and not self._parser:
            summaries = finished.summaries(sentences, records, bool(labels[0]))
        trees = self._convert(sentences, self._input(sentences, records, labels[0]), not records)
        by_doc = slices(trees, sentences.first_sentences)
        return sentences, list(map(Prediction, by_doc, summaries))

    def write(self, docs: DocBatch, predictions: list[Prediction]) -> None:
        for doc, (trees, summary) in zip(docs.docs, predictions):
            write_records(doc, trees)
            if summary:
                write_summary(doc, summary)
            if self.spans_key is not None:
                doc.spans[self.spans_key] = doc_constituents(doc)

    def _read_parses(self, docs: DocBatch) -> ParseRecords | None:
        """See that the batch has heads, and return a neural parser's records if there are any."""
        if self._parser:
            return self._parser.parse_privately(docs)
        require_heads(docs)
        if records := read_parses(docs):
            finished.restore_scores(docs, records)
        return records

    def _input(self, docs: DocBatch, records: ParseRecords | None, labels: str | None) -> Input:
        """Gather what the converter reads. `labels` are those of the records' span scores."""
        converter, scores, constraints = self.loaded, None, None
        if self._notice:
            notice, self._notice, self._warned_of_language = self._notice, None, True
            warnings.warn(notice, PadWarning, stacklevel=2)
        if records:
            records.show_as_parsed(docs.batch)
        if records and labels:
            scores = converter.usable(records.parser_scores(docs, labels))
        if self._constraints is not None:
            constraints = read_constraints(docs, self._constraints, converter.labels, self._warned)
        return Input(docs.batch, scores, constraints)

    def _convert(self, docs: DocBatch, parses: Input, is_foreign: bool) -> list[NewTree]:
        """`is_foreign` says that another pipeline made the tokens, and may have split code."""
        converter, batch = self.loaded, docs.batch
        is_plain = self._nlp is None and self._constraints is None
        code = hide_code(docs) if is_foreign and is_plain and converter.joins_code else []
        confidences = tags = others = None
        if self._nlp is None:
            trees = converter.decode(parses)
        else:
            parser = find_parser(self._nlp, self.name, docs)
            trees, others = choose_trees(
                parser, converter, self._loaded_reranker, docs, parses, self._n_best
            )
        warn_of_limits(batch, trees, self._warned)
        if self._confidence:
            confidences = converter.confidences(batch, trees, parses.scores)
        restore_code(trees, code)
        if self._parser:
            tags = [batch.strings[key] for key in batch.tokens["tag"].tolist()]
        return new_trees(batch, trees, confidences, tags, others)

    def _loaded_reranker(self) -> Reranker:
        self._reranker = self._reranker or read_model(bundled.RERANKER, Reranker.from_archive)
        return self._reranker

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
        from .updating import ignored_setting, start_training

        components = takewhile(lambda pair: pair[1] is not self, nlp.components if nlp else ())
        earlier = [component for _, component in components]
        self._training = start_training(get_examples(), earlier, settings or {})
        if problem := ignored_setting(self._training, self.choice, settings or {}):
            warnings.warn(f"'{self.name}': {problem}.", PadWarning, stacklevel=2)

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
