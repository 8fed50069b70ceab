"""Merged encoders on disk. Each is built once, whole or not at all, and again if it is damaged."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock

from ...base.errors import ModelError
from ...base.files import replacing
from .hub import checksum

_SEAL = "checksums"


def cached(key: str, build: Callable[[Path], None]) -> Path:
    """The folder that `build` filled for this key."""
    root = _root()
    folder = root / key
    if _is_whole(folder):
        return folder
    try:
        root.mkdir(parents=True, exist_ok=True)
        with FileLock(root / f"{key}.lock"):
            if not _is_whole(folder):  # else another process has built it meanwhile
                for abandoned in root.glob(f".{key}.*"):
                    shutil.rmtree(abandoned)
                with replacing(folder) as draft:
                    draft.mkdir()
                    build(draft)
                    (draft / _SEAL).write_bytes(_seal(draft))
    except OSError as error:
        raise ModelError(
            f"Cannot write the encoder's cache in {root}: {error.strerror}. "
            "Set SPACY_PAD_CACHE to a folder that can be written."
        ) from None
    return folder


def _root() -> Path:
    if named := os.environ.get("SPACY_PAD_CACHE"):
        return Path(named)
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(caches) / "spacy-pad"


def _seal(folder: Path) -> bytes:
    files = sorted(path for path in folder.iterdir() if path.name != _SEAL and path.name[0] != ".")
    return "".join(f"{checksum(path)}  {path.name}\n" for path in files).encode()


def _is_whole(folder: Path) -> bool:
    try:
        return b"" != (folder / _SEAL).read_bytes() == _seal(folder)
    except OSError:
        return False
