"""Read a few files of a large git repository, without cloning it.

weasel's git assets need a branch or a tag, and do not stop at a wrong checksum.
"""

import hashlib
import os
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

from spacy.util import minibatch
from tqdm import tqdm

from spacy_pad.base.errors import PadError

# An interrupted download loses at most one request.
FILES_IN_A_REQUEST = 50
_CHOSEN = "refs/heads/chosen"


class Repository:
    """One commit of a remote repository. What has arrived stays in a bare one, under `downloads`.

    A copy of the files in another repository has another commit. So if `commit` is not there,
    `other_ref` and then the default branch are tried, and `check` decides whether the files serve.
    """

    def __init__(
        self, url: str, commit: str, downloads: Path, other_ref: str | None = None
    ) -> None:
        if not shutil.which("git"):
            raise PadError(f"Fetching {url} needs git, which is not installed")
        self.url, self.commit = url, commit
        self.folder = downloads / hashlib.sha256(f"{url} {commit}".encode()).hexdigest()[:12]
        self.folder.mkdir(parents=True, exist_ok=True)
        for lock in list(self.folder.rglob("*.lock")):  # left by a git that was killed
            lock.unlink()
        self._git("init", "--bare")
        self._git("config", "remote.origin.url", url)
        if not self._git("for-each-ref", _CHOSEN):
            self._git("update-ref", _CHOSEN, self._fetch_commit(other_ref))
        entries = self._git("ls-tree", "-r", "-z", _CHOSEN).decode(errors="replace").split("\0")
        rows = (entry.split("\t", 1) for entry in entries if entry)
        self.blobs = {path: details.split()[2] for details, path in rows}

    def read(self, paths: Sequence[str]) -> list[bytes]:
        """Return the files' contents with LF line ends, and fetch those that have not arrived."""
        if absent := [path for path in paths if path not in self.blobs]:
            raise self.refusal(f"it lacks {len(absent)} of the files, such as {absent[0]}")
        objects = set(self._git("rev-list", "--objects", "--missing=print", _CHOSEN).split())
        blobs = [self.blobs[path] for path in paths]
        waiting = [blob for blob in blobs if f"?{blob}".encode() in objects]
        requests = list(minibatch(waiting, FILES_IN_A_REQUEST))
        for request in tqdm(requests, "Fetching", leave=False, disable=None):
            self._fetch(*request)
        return [self._git("cat-file", "blob", blob).replace(b"\r\n", b"\n") for blob in blobs]

    def check(self, contents: Iterable[bytes], expected: str) -> None:
        """Raise a PadError unless the contents have the expected digest."""
        if (found := digest(contents)) != expected:
            raise self.refusal(f"its files have the digest {found}, and not {expected}")

    def refusal(self, problem: str) -> PadError:
        """Return the error for wrong files, and forget the commit so that a later run asks anew."""
        self._git("update-ref", "-d", _CHOSEN)
        return PadError(f"{self.url} does not have the treebank of commit {self.commit}: {problem}")

    def _fetch_commit(self, other_ref: str | None) -> str:
        """Fetch a commit's list of files, and return the name that it has here."""
        for revision in filter(None, (self.commit, other_ref)):
            try:
                self._fetch(revision, options=["--depth=1"])
            except PadError:
                continue  # if the server cannot be reached, the last attempt says so
            return "FETCH_HEAD"
        # No server takes an abbreviated hash, so look for it in the history.
        self._fetch("HEAD")
        history = self._git("rev-list", "FETCH_HEAD").decode().split()
        return next((commit for commit in history if commit.startswith(self.commit)), history[0])

    def _fetch(self, *wanted: str, options: Sequence[str] = ()) -> None:
        # Without negotiation, as a server takes a client that has a commit to have its files too.
        command = "-c", "fetch.negotiationAlgorithm=noop", "fetch", "--filter=blob:none"
        self._git(*command, "--no-tags", *options, "origin", *wanted)

    def _git(self, *arguments: str) -> bytes:
        result = subprocess.run(
            ["git", f"--git-dir={self.folder}", *arguments],
            capture_output=True,
            env={"GIT_TERMINAL_PROMPT": "0"} | os.environ,  # a wrong URL would ask for a password
        )
        if result.returncode:
            raise PadError(
                f"Cannot fetch {self.url}. Run the step again to resume. git says:\n"
                + result.stderr.decode(errors="replace").strip()
            )
        return result.stdout


def digest(contents: Iterable[bytes]) -> str:
    """Return the SHA-256 of the contents' own SHA-256 digests, in their order."""
    return hashlib.sha256(b"".join(hashlib.sha256(one).digest() for one in contents)).hexdigest()
