"""Make the folders `masc`, `craft` and `mctb`, each from its repository at a fixed commit."""

import warnings
from collections.abc import Callable
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path

import typer

from spacy_pad.base.errors import PadWarning
from spacy_pad.base.files import expand, replacing, writing
from spacy_pad.training.corpus import craft_files, craft_list
from spacy_pad.trees.normalize import TOP
from spacy_pad.workflow.running import run_steps

from .masc import PARTS, cleaned, documents
from .repository import Repository, digest
from .verbatim import printed, well_formed_trees

app = typer.Typer(help=__doc__, no_args_is_help=True, pretty_exceptions_enable=False)

COMMITS = {
    "masc": "ac474a3688eb4edda4545a318f176536944c1918",
    "craft": "2abe82b8bb8089448b84937d5f61d8c218011322",
    "mctb": "8c046c3",
}
# The digest of each finished folder, and of MASC's documents before they are cleaned.
DIGESTS = {
    "masc": "54f9b9cf20ef241b78457c4654ff5f237714c9e869a9036a83d2b4124b128517",
    "craft": "b3171dee190759a51841d9c5b85cdfc796cb4dc4ab15e1d22b80f44c4d97cae7",
    "mctb": "67bd860c121e2782c2c0e4fc6ba40b862c218d6f181cf84b047805ffb258a2da",
}
PUBLISHED_MASC = "833ee96f446608e544f9dc983647d7f27378d38e4f017ee1cc46039666d4adf8"
# The only ref that reaches MASC's commit. Its default branch has under a third of the documents.
OTHER_REFS = {"masc": "refs/import/raw"}
TREES_OF_EACH_DOMAIN = 200


@app.command()
def masc(url: str, folder: Path) -> None:
    """Fetch MASC's train and dev documents, and clean them into train.mrg and dev.mrg."""
    _make("masc", url, folder, _write_masc)


@app.command()
def craft(url: str, folder: Path) -> None:
    """Fetch the trees and dependencies of CRAFT's train and dev articles, in its own layout."""
    _make("craft", url, folder, _write_craft)


@app.command()
def mctb(url: str, folder: Path) -> None:
    """Gather the first trees of each of MCTB's English domains into dev.mrg."""
    _make("mctb", url, folder, _write_mctb)


def _make(name: str, url: str, folder: Path, write: Callable[[Repository, Path], None]) -> None:
    """Make the folder whole or not at all. One that has files may be the user's, so it stays."""
    if folder.is_dir() and any(folder.iterdir()):
        if digest(_contents(folder)) == DIGESTS[name]:
            print(f"{folder} is up to date")
        else:
            problem = "differs from what this step makes, and is used as it is"
            warnings.warn(f"{folder} {problem}; delete it to fetch it", PadWarning, stacklevel=2)
        return
    print(f"Fetching {url}", flush=True)
    downloads = folder.parent / ".downloads"
    repository = Repository(url, COMMITS[name], downloads, OTHER_REFS.get(name))
    with replacing(folder) as draft:
        write(repository, draft)
        repository.check(_contents(draft), DIGESTS[name])
    print(f"Made {folder}")


def _contents(folder: Path) -> list[bytes]:
    return [Path(path).read_bytes() for path in expand(folder, ())]


def _write_masc(repository: Repository, folder: Path) -> None:
    train, dev = (repository.read(documents(part)) for part in PARTS)
    repository.check(train + dev, PUBLISHED_MASC)
    print(f"Cleaning {len(train + dev)} documents", flush=True)
    for part, trees in cleaned(train, dev).items():
        with writing(folder / f"{part}.mrg") as file:
            file.writelines(trees)


def _write_craft(repository: Repository, folder: Path) -> None:
    def copy(files: list[Path]) -> None:
        contents = repository.read([file.relative_to(folder).as_posix() for file in files])
        for file, content in zip(files, contents):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)

    for part in PARTS:
        copy([craft_list(folder, part)])
        copy([*craft_files(folder, part), *craft_files(folder, part, conll=True)])


def _write_mctb(repository: Repository, folder: Path) -> None:
    pattern = "data/MCTB_en/*.cleaned.txt"
    if not (paths := sorted(path for path in repository.blobs if fnmatchcase(path, pattern))):
        raise repository.refusal(f"it has no {pattern}")
    with writing(folder / "dev.mrg") as file:
        for content in repository.read(paths):
            trees = islice(well_formed_trees(content), TREES_OF_EACH_DOMAIN)
            file.writelines(printed(tree, TOP) for tree in trees)


if __name__ == "__main__":
    run_steps(app)
