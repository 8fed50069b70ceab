"""The base class of the components: batching, and loading and saving a model."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar, cast

from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.util import load_config, minibatch

from ..base.archive import Archive, read_model, unpack_model, write_model
from ..base.errors import PadError, PadWarning
from ..base.files import Source
from .arrays import DocBatch


class Saveable(Protocol):
    def to_archive(self) -> Archive: ...


M = TypeVar("M", bound=Saveable)
C = TypeVar("C", bound="Component[Any]")
_LOADING = threading.Lock()
_ANY_LANGUAGE = "xx"


class Component(Generic[M], Pipe):
    build: Callable[[Archive], M]
    choice: dict[str, Any] = {}
    _warned_of_language = False

    def __init__(
        self, name: str, load: Callable[[], M], is_deferred: bool = False, **choice: Any
    ) -> None:
        """`choice` has the settings of the config that say which model `load` returns.

        `spacy.load` makes a component from its config before it reads the saved model. So an error
        in `load` is kept until the model is used, as the config's path may rightly be gone. With
        `is_deferred`, `load` itself waits until then.
        """
        self.name, self.choice = name, choice
        self._model: M | PadError | None = None
        self._load = load
        if not is_deferred:
            self._try_loading()

    def _try_loading(self) -> None:
        try:
            self.use(self._load())
        except PadError as error:
            self._model = error

    @property
    def is_deferred(self) -> bool:
        return self._model is None

    def prepare(self, model: M) -> None:
        """Compile or load the kernels now, so that forked workers need not each do it."""
        raise NotImplementedError

    def predict(self, docs: Sequence[Doc]) -> tuple[DocBatch, Any]:
        """Return the Docs' tokens as they were read, and what `write` needs. No Doc is changed."""
        raise NotImplementedError

    def write(self, docs: DocBatch, prediction: Any) -> None:
        raise NotImplementedError

    def set_annotations(self, docs: Sequence[Doc] | DocBatch, predictions: Any) -> None:
        """Write the result of `predict` to the Docs. Its two parts may also be the arguments."""
        if not isinstance(docs, DocBatch):
            read, predictions = predictions
            if list(map(len, docs)) != list(map(len, read.docs)):
                raise PadError(f"'{self.name}' made these predictions for other Docs")
            docs = read._replace(docs=docs)
        self.write(docs, predictions)

    def use(self, model: M) -> None:
        self.prepare(model)
        self._model = model

    @property
    def loaded(self) -> M:
        if self._model is None:
            with _LOADING:
                if self._model is None:  # else another thread has loaded it meanwhile
                    self._try_loading()
        if isinstance(self._model, PadError):
            raise self._model.with_traceback(None)
        return cast(M, self._model)

    @property
    def hide_labels(self) -> bool:
        """Keep spaCy from asking a missing model for its labels, before it reads the saved one."""
        return isinstance(self._model, PadError)

    def annotate(self, docs: Sequence[Doc]) -> None:
        self.set_annotations(*self.predict(docs))
        self.check_language(docs[0])

    @property
    def language(self) -> str:
        """spaCy's code for the language that the model learned, if its file records one."""
        return _ANY_LANGUAGE

    def check_language(self, doc: Doc) -> None:
        ours, theirs = self.language, doc.lang_ or _ANY_LANGUAGE
        if ours != theirs and _ANY_LANGUAGE not in (ours, theirs) and not self._warned_of_language:
            self._warned_of_language = True
            warnings.warn(
                f"A spacy-pad model for the language {ours!r} is used in a pipeline for "
                f"{theirs!r}, so its results will be poor. 'pad' with config={{'method': 'rules'}} "
                "serves any language, and `spacy-pad train` makes a model from a treebank.",
                PadWarning,
                stacklevel=2,
            )

    def __call__(self, doc: Doc) -> Doc:
        self.annotate([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 256) -> Iterator[Doc]:
        for docs in minibatch(stream, batch_size):
            try:
                self.annotate(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)  # type: ignore[call-arg]
            else:
                yield from docs

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return self.loaded.to_archive().to_bytes()

    def from_bytes(self: C, data: bytes, *, exclude: Iterable[str] = ()) -> C:
        self.use(unpack_model(data, self.build))
        return self

    def to_disk(self, path: Source, *, exclude: Iterable[str] = ()) -> None:
        write_model(Component.to_bytes(self), path)

    def from_disk(self: C, path: Source, *, exclude: Iterable[str] = ()) -> C:
        """Use the saved model, unless `spacy.load(..., config=...)` has asked for another."""
        saved, overrides = read_model(path, self.build), overridden(Path(path), self.choice)
        self.use(self.loaded if self.overrules(saved, overrides) else saved)
        return self

    def overrules(self, saved: M, overrides: dict[str, Any]) -> bool:
        return bool(overrides)

    def __reduce__(self) -> tuple[Any, ...]:
        state = self.__dict__ | {
            "name": self.name,
            "_model": Component.to_bytes(self),
            "_load": None,
        }
        return type(self).__new__, (type(self),), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)
        self.from_bytes(state["_model"])


def overridden(folder: Path, settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings that differ from those in the config beside a component's folder."""
    given = {key: value for key, value in settings.items() if value is not None}
    if not given or not (file := folder.parent / "config.cfg").is_file():
        return {}
    saved = load_config(file, interpolate=True).get("components", {}).get(folder.name, given)
    return {key: value for key, value in given.items() if str(value) != str(saved.get(key))}
