"""Finding an encoder's files, on the Hugging Face hub or in a folder."""

import hashlib
from contextlib import suppress
from pathlib import Path

from ...base import bundled
from ...base.errors import ModelError

WEIGHTS, TOKENIZER, CONFIG = "model.safetensors", "tokenizer.json", "config.json"
# The revision that the bundled parser was trained on, for the day that the hub's `main` changes.
_REVISIONS = {bundled.ENCODER: "e2da8e2f811d1448a5b465c236feacd80ffbac7b"}


def checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def from_folder(folder: Path, file: str, expected: str | None = None) -> Path:
    """Return a file of an encoder's folder, checked against the `expected` SHA-256 if given."""
    if not (folder / file).is_file():
        raise ModelError(f"The encoder's folder {folder} has no {file}")
    if expected and (found := checksum(folder / file)) != expected:
        raise ModelError(
            f"{folder / file} is not the file that the parser was trained on: its SHA-256 is "
            f"{found}, not {expected}. Download it again, unchanged."
        )
    return folder / file


def fetch(encoder: str, file: str, expected: str | None = None) -> Path:
    """Return a file of an encoder on the hub or in a folder.

    If the hub's newest file is not the expected one, a known revision is tried, and then a new
    download. The newest comes first, because a mirror may have no other.
    """
    if Path(encoder).is_dir():
        return from_folder(Path(encoder), file, expected)
    path = _download(encoder, file)
    if not expected or checksum(path) == expected:
        return path
    if revision := _REVISIONS.get(encoder):
        for again in (False, True):
            with suppress(ModelError):
                if checksum(path := _download(encoder, file, revision, again)) == expected:
                    return path
    path = _download(encoder, file, again=True)
    if (found := checksum(path)) != expected:
        raise ModelError(
            f"The hub's {file} of {encoder} is not the one that the parser was trained on: its "
            f"SHA-256 is {found}, not {expected}. Upgrade spacy-pad, or pass a folder that "
            "has the right file as the setting `encoder`."
        )
    return path


def _download(encoder: str, file: str, revision: str | None = None, again: bool = False) -> Path:
    from huggingface_hub import hf_hub_download

    try:
        return Path(hf_hub_download(encoder, file, revision=revision, force_download=again))
    except Exception as error:  # each of its HTTP libraries has errors of its own
        reason = str(error).strip().partition("\n")[0]
        raise ModelError(
            f"Cannot download {file} of the encoder {encoder} from the Hugging Face hub, and no "
            "local folder has that name. Check the network, or run "
            f"`hf download {encoder} {TOKENIZER} {WEIGHTS} --local-dir FOLDER` on a connected "
            "machine, and pass that folder as the setting `encoder` or in SPACY_PAD_ENCODER. "
            f"The cause: {reason}"
        ) from None
