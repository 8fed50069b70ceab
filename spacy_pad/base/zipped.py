"""The package's own data files, when it is imported from a zip."""

import atexit
import shutil
import tempfile
import zipfile
from functools import cache
from pathlib import Path


def on_disk(folder: Path) -> Path:
    """Return a folder of the package, or a temporary copy of its data if it is in a zip."""
    archive = getattr(__spec__.loader, "archive", None)
    return _unpacked(archive) / folder.relative_to(archive) if archive else folder


@cache
def _unpacked(archive: str) -> Path:
    folder = tempfile.mkdtemp(prefix="spacy-pad-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    package = Path(__file__).parents[1].relative_to(archive).as_posix() + "/"
    with zipfile.ZipFile(archive) as file:
        ours = (name for name in file.namelist() if name.startswith(package))
        file.extractall(folder, [name for name in ours if not name.endswith((".py", ".pyc"))])
    return Path(folder)
