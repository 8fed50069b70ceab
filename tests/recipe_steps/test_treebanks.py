"""Fetching is tested against repositories that the tests make, so it needs no network."""

import shutil
import subprocess
import zipfile

import pytest
from helpers import OWLS, TREEBANKS, needs_treebanks, tree

from recipe.treebanks import __main__ as steps
from recipe.treebanks import masc, repository
from recipe.treebanks.masc_conventions import with_flat_dates
from recipe.treebanks.repository import Repository, digest
from spacy_pad import PadError, PadWarning

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")
NOWHERE = "0" * 40


def git(folder, *arguments):
    command = "git", "-C", folder, "-c", "user.name=t", "-c", "user.email=t@example.com"
    return subprocess.check_output([*command, *arguments], text=True).strip()


def commit(folder, files=()):
    """Commit the folder with these files. Like GitHub, it serves any object, and filters."""
    for name, text in dict(files).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    git(folder, "init", "-q")
    git(folder, "config", "uploadpack.allowFilter", "true")
    git(folder, "config", "uploadpack.allowAnySHA1InWant", "true")
    git(folder, "add", ".")
    git(folder, "commit", "-qm", "Add files")
    return git(folder, "rev-parse", "HEAD")


def blobs(downloads):
    (folder,) = downloads.iterdir()
    kinds = git(folder, "cat-file", "--batch-all-objects", "--batch-check=%(objecttype)")
    return kinds.split().count("blob")


def test_only_the_wanted_files_of_a_commit_that_no_branch_reaches(tmp_path):
    source = tmp_path / "a source"
    first = commit(source, {"a": "old", "big": "unwanted"})
    wanted = commit(source, {"a": "one\r\n", "b c/d's": "two"})
    git(source, "update-ref", "refs/import/raw", wanted)
    git(source, "reset", "-q", "--hard", first)
    for name, revisions in {"hash": [wanted], "ref": [NOWHERE, "refs/import/raw"]}.items():
        found = Repository(source.as_uri(), revisions[0], tmp_path / name, *revisions[1:])
        assert found.read(["a", "b c/d's"]) == [b"one\n", b"two"]
        assert blobs(tmp_path / name) == 2


@pytest.mark.parametrize("filters", ["true", "false"])
def test_an_abbreviated_hash_or_else_the_default_branch(tmp_path, filters):
    source = tmp_path / "source"
    first = commit(source, {"a": "old"})
    commit(source, {"a": "new"})
    git(source, "config", "uploadpack.allowFilter", filters)
    assert Repository(str(source), first[:7], tmp_path / "d").read(["a"]) == [b"old"]
    assert Repository(str(source), NOWHERE, tmp_path / "d").read(["a"]) == [b"new"]


def test_a_download_resumes(tmp_path, monkeypatch):
    source, downloads = tmp_path / "source", tmp_path / "downloads"
    head, fetch, requests = commit(source, {name: name for name in "abc"}), Repository._fetch, []
    found = Repository(source.as_uri(), head, downloads)

    def lose_the_server(self, *wanted):
        requests.append(wanted)
        if len(requests) == 2:
            source.rename(tmp_path / "gone")
        fetch(self, *wanted)

    monkeypatch.setattr(repository, "FILES_IN_A_REQUEST", 2)
    monkeypatch.setattr(Repository, "_fetch", lose_the_server)
    with pytest.raises(PadError, match="Cannot fetch file:.*source. Run the step again"):
        found.read("abc")
    (tmp_path / "gone").rename(source)
    (found.folder / "config.lock").touch()
    assert Repository(source.as_uri(), head, downloads).read("abc") == [b"a", b"b", b"c"]
    assert list(map(len, requests)) == [2, 1, 1]


def test_a_folder_is_made_whole_or_not_at_all(tmp_path, monkeypatch, capsys):
    source, folder = tmp_path / "source", tmp_path / "assets" / "mctb"
    expected = f"(TOP {OWLS})\n" * 200
    monkeypatch.setitem(steps.DIGESTS, "mctb", digest([expected.encode()]))
    name = "data/MCTB_en/law.cleaned.txt"
    for files, problem in [
        (None, "Cannot fetch"),
        ({"other": "file"}, "it has no data/MCTB_en"),
        ({name: OWLS}, "have the digest"),
    ]:
        if files:
            commit(source, files)
        with pytest.raises(PadError, match=problem):
            steps.mctb(source.as_uri(), folder)
        assert [path.name for path in folder.parent.iterdir()] == [".downloads"]
    with pytest.raises(PadError, match="lacks .* such as masc/annotations"):
        steps.masc(source.as_uri(), tmp_path / "masc")

    commit(source, {name: f"( {OWLS})\n" * 201})
    steps.mctb(source.as_uri(), folder)
    assert (folder / "dev.mrg").read_text() == expected
    source.rename(tmp_path / "gone")
    steps.mctb(source.as_uri(), folder)
    assert capsys.readouterr().out.endswith("is up to date\n")
    (folder / "dev.mrg").write_text(OWLS)
    with pytest.warns(PadWarning, match="differs from what this step makes"):
        steps.mctb(source.as_uri(), folder)
    assert (folder / "dev.mrg").read_text() == OWLS


def test_no_document_is_in_two_parts():
    parts = [masc.documents(part) for part in ("train", "dev", "test")]
    assert len({path for part in parts for path in part}) == sum(map(len, parts))
    assert len(parts[0] + parts[1]) == 313 and parts[2]


@pytest.mark.parametrize(
    ("published", "clean"),
    [
        ("(CODE {TEXT:x}) (S (REF (NNP Ann)) (: :) (VP (VB Go)) (, !))", "(S (VP (VB Go)) (. !))"),
        ("(NP (NP (NNS owls) (CODE -LRB-)) (NP (NN 12) (CODE -RRB-)))", "(NP (NP (NNS owls)) (-LRB- -LRB-) (NP (CD 12)) (-RRB- -RRB-))"),
        ('(NP (" ") (NN owl) (POS RSQUOs) (" "))', "(NP (`` \") (NN owl) (POS ’s) ('' \"))"),
        ("(ADJP (ADJP (JJ fond)) (PP (IN of) (NP (NNS mice))))", "(ADJP (JJ fond) (PP (IN of) (NP (NNS mice))))"),
        ("(VP (VB Pay) (NP (QP ($ $) (CD 3))) (. .))", "(S (VP (VB Pay) (NP ($ $) (CD 3))) (. .))"),
        ("(NP (NN owl) (CODE -LRB-))", None),
        ("(NP (NOUN owl))", None),
    ],
)  # fmt: skip
def test_cleaning(published, clean):
    files = [f"( {published})".encode()]
    assert masc.cleaned(files * 2, files) == {"train": [f"( {clean})\n"] * bool(clean), "dev": []}


def test_only_whole_dates_are_flattened():
    date = "(NP (NML (NNP May) (CD 3)) (, ,) (CD 2011))"
    party = "(NP (NML (NNP May) (CD 3)) (NN party))"
    assert str(with_flat_dates(tree(date))) == "(NP (NNP May) (CD 3) (, ,) (CD 2011))"
    assert str(with_flat_dates(tree(party))) == party


def lines(path):
    return path.read_text("utf-8").splitlines()


@needs_treebanks
def test_masc_is_the_copy_that_the_manual_measures(tmp_path):
    zipfile.ZipFile(TREEBANKS / "masc" / "published.zip").extractall(tmp_path / "source")
    commit(tmp_path / "source")
    steps.masc((tmp_path / "source").as_uri(), tmp_path / "masc")
    assert lines(tmp_path / "masc" / "dev.mrg") == lines(TREEBANKS / "masc" / "dev.mrg")
    pairs = zip(*(lines(x / "masc" / "train.mrg") for x in (tmp_path, TREEBANKS)), strict=True)
    changed = [(tree(ours), tree(theirs)) for ours, theirs in pairs if ours != theirs]
    assert len(changed) == 82 and all(ours == with_flat_dates(theirs) for ours, theirs in changed)


@needs_treebanks
def test_craft_and_mctb_are_the_copies_that_the_manual_measures(tmp_path):
    source, trees = tmp_path / "source", lines(TREEBANKS / "mctb" / "dev.mrg")
    shutil.copytree(TREEBANKS / "craft", source, copy_function=shutil.copyfile)
    source.chmod(0o700)
    domains = {
        f"data/MCTB_en/{i}.cleaned.txt": "\n".join([*trees[200 * i :][:200], OWLS])
        for i in range(5)
    }
    commit(source, domains)
    for name in ("craft", "mctb"):
        getattr(steps, name)(source.as_uri(), tmp_path / name)
        assert steps._contents(tmp_path / name) == steps._contents(TREEBANKS / name)
