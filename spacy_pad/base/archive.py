"""The model file: a zip of one JSON document and plain arrays. Reading it runs no code."""

import io
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import srsly

from .errors import ModelError
from .files import Source, replacing
from .formats import FORMATS, upgrade

FILE_NAME = "model.zip"
MAX_BYTES = 1 << 30

T = TypeVar("T")
N = TypeVar("N", bound=NamedTuple)


class Archive(NamedTuple):
    """The contents of a model file. `meta["kind"]` says which kind of model it is."""

    meta: dict[str, Any]
    blobs: Mapping[str, bytes]

    @classmethod
    def of(cls, kind: str, meta: dict[str, Any], arrays: Mapping[str, Any]) -> "Archive":
        """Pack a model in the newest format of its kind."""
        blobs = {name: array.tobytes() for name, array in arrays.items()}
        return cls({"kind": kind, "format_version": FORMATS[kind].version} | meta, blobs)

    @property
    def version(self) -> int:
        return self.meta.get("format_version", 1)

    def upgraded(self) -> "Archive":
        """Return the contents in the current format. Reading a file has done this already."""
        return Archive(*upgrade(self.meta, self.blobs))

    def expect(self, kind: str, description: str) -> None:
        if self.meta["kind"] != kind:
            raise ModelError(f"it holds a {self.meta['kind']} model, not {description}")

    def array(self, name: str, dtype: Any) -> np.ndarray[Any, Any]:
        """Read an array. The caller states its type, so that the file cannot choose one."""
        return np.frombuffer(self.blobs[name], dtype).copy()

    def strings(self, name: str) -> list[str]:
        values = self.meta[name]
        require(isinstance(values, list) and all(isinstance(v, str) for v in values), name)
        return list(values)

    def constants(self, name: str, like: N, optional: dict[str, Any] | None = None) -> N:
        """Read a named tuple, whose fields must have the types that they have in `like`.

        `optional` has the values of the fields that a file may lack.
        """
        stored = (optional or {}) | self.meta[name]
        values = [stored[field] for field in like._fields]
        require(list(map(type, values)) == list(map(type, like)), name)
        require(all(np.isfinite(x) for x in values if isinstance(x, float)), name)
        return like._make(values)

    def labels(self) -> list[str]:
        labels = self.strings("labels")
        require(labels and all(label.split() == [label] for label in labels), "labels")
        return labels

    def to_bytes(self) -> bytes:
        meta = srsly.json_dumps({**self.meta, "format_version": self.version}, indent=1)
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as file:
            for name, blob in {"meta.json": meta.encode(), **self.blobs}.items():
                file.writestr(zipfile.ZipInfo(name), blob, zipfile.ZIP_DEFLATED)  # no time stamp
        return buffer.getvalue()


def require(condition: Any, part: str) -> None:
    """Raise a ValueError if a model being loaded fails a check. Kernels do not check indices."""
    if not condition:
        raise ValueError(f"inconsistent {part}")


def within(values: np.ndarray[Any, Any], low: int, high: int) -> bool:
    return bool(((values >= low) & (values < high)).all())


def write_model(data: bytes, folder: Source) -> None:
    with replacing(Path(folder) / FILE_NAME) as draft:
        draft.write_bytes(data)


def read_model(path: Source, build: Callable[[Archive], T], with_arrays: bool = True) -> T:
    """Build a model from its file, or from the folder that holds it."""
    file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    try:
        data = file.read_bytes()
    except OSError as error:
        raise ModelError(f"Cannot read the model {file}: {error.strerror}") from None
    return unpack_model(data, build, str(file), with_arrays)


def read_header(path: Source) -> Archive:
    """Read a model's metadata, without its arrays."""
    return read_model(path, lambda archive: archive, with_arrays=False)


def unpack_model(
    data: bytes,
    build: Callable[[Archive], T],
    name: str = "given as bytes",
    with_arrays: bool = True,
) -> T:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as file:
            if (size := sum(entry.file_size for entry in file.infolist())) > MAX_BYTES:
                raise ModelError(f"it unpacks to {size:,} bytes, which is over the limit of 1 GB")
            blobs = {
                entry: file.read(entry)
                for entry in file.namelist()
                if with_arrays or entry == "meta.json"
            }
        meta: Any = srsly.json_loads(blobs.pop("meta.json"))
        require("format_version" in meta, "format_version")
        return build(Archive(meta, blobs).upgraded())
    except ModelError as error:
        raise ModelError(f"Cannot use the model {name}: {error}") from None
    except KeyError as error:
        raise ModelError(f"The model {name} is damaged: it lacks {error}") from None
    except _DAMAGE as error:
        raise ModelError(f"The model {name} is damaged, or is not a model: {error}") from None


_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    TypeError,
    IndexError,
    OverflowError,
)
