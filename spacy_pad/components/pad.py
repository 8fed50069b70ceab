"""The `pad` component."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat, takewhile
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..annotations.extensions import doc_constituents, register_extensions
from ..annotations.records import PHRASE_BYTES, fingerprints, write_records
from ..base.errors import PadError, PadWarning
from ..base.files import Source
from ..converters.converter import Converter, warn_of_limits
from ..converters.loading import RULE_METHODS, check_method, from_archive, load_converter
from ..converters.phrases import Conversion
from ..trees.tree import Tree
from .arrays import DocBatch, require_heads, to_batch
from .base import Component


class Pad(Component[Converter]):
    """Sets phrase-structure trees from the heads that a Doc already has."""

    build = staticmethod(from_archive)
    is_trainable = True
    model = None  # spaCy looks here for a Thinc model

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
    ) -> None:
        check_method(method)
        if n_best < 1:
            raise PadError(f"n_best is {n_best}, but must be at least 1")
        self.scorer, self.spans_key, self._n_best = scorer, spans_key, n_best
        self._nlp = nlp if n_best > 1 else None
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
        converter.warm_up()
        self._notice = None

    @property
    def loaded(self) -> Converter:
        if self._training is not None and self._training.has_news:
            self.use(self._training.model())
        return super().loaded

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.loaded.labels)

    def overrules(self, saved: Converter, overrides: dict[str, Any]) -> bool:
        return "model" in overrides or overrides.get("method", saved.method) != saved.method

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Conversion]:
        converter, sentences = self.loaded, to_batch(docs)
        require_heads(sentences)
        if self._notice:
            notice, self._notice = self._notice, None
            warnings.warn(notice, PadWarning, stacklevel=2)
        if self._nlp is None:
            conversion = converter.convert(sentences.batch)
        else:
            from .nbest import convert_n_best

            conversion = convert_n_best(self._nlp, self.name, converter, sentences, self._n_best)
        warn_of_limits(sentences.batch, conversion, self._warned)
        return sentences, conversion

    def set_annotations(self, sentences: DocBatch, conversion: Conversion) -> None:
        tokens, bounds, _ = sentences.batch
        data, edges = conversion.phrases.tobytes(), (conversion.bounds * PHRASE_BYTES).tolist()
        records = list(
            zip(
                np.diff(bounds).tolist(),
                fingerprints(tokens["orth"], bounds),
                repeat(" ".join(conversion.labels)),
                [data[start:end] for start, end in zip(edges, edges[1:])],
                repeat(None),
            )
        )
        firsts = sentences.first_sentences.tolist()
        for doc, first, last in zip(sentences.docs, firsts, firsts[1:]):
            write_records(doc, records[first:last])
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

    def __reduce__(self) -> tuple[Any, ...]:
        make, arguments, state = super().__reduce__()
        return make, arguments, state | {"_training": None}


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
