import pytest

from spacy_pad.base.archive import Archive, read_header, unpack_model
from spacy_pad.base.bundled import FOLDER
from spacy_pad.base.errors import ModelError
from spacy_pad.base.formats import FORMATS


def opened(**meta):
    return unpack_model(Archive(meta, {}).to_bytes(), lambda archive: archive)


@pytest.mark.parametrize("kind", FORMATS)
def test_each_kind_is_refused_one_version_above_its_own(kind):
    newest = FORMATS[kind].version
    assert opened(kind=kind, format_version=newest).version == newest
    with pytest.raises(ModelError, match=f"version {newest + 1}, .* up to version {newest}; upg"):
        opened(kind=kind, format_version=newest + 1)


def test_an_unknown_kind_is_refused():
    with pytest.raises(ModelError, match="no kind of model 'lemmatizer'; upgrade"):
        opened(kind="lemmatizer")


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.zip")), ids=lambda path: path.name)
def test_upgrading_twice_changes_nothing(path):
    header = read_header(path)
    assert header.upgraded() == header
