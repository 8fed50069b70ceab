import gzip
import re
import sys

import pytest
from helpers import PROJECT

from spacy_pad import PadError, PadWarning
from spacy_pad.base import files
from spacy_pad.base.files import expand, read_lines, replacing, writing
from spacy_pad.base.tables import read_rows

TEXT = "A café “here”\n\nnaïve\n"
LINES = TEXT.splitlines()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_are_detected(tmp_path, encoding, pack, ending):
    (tmp_path / "f").write_bytes(pack(TEXT.replace("\n", ending).encode(encoding)))
    assert list(read_lines(tmp_path / "f")) == LINES


def test_windows_1252_is_read_with_a_warning(tmp_path):
    (tmp_path / "f").write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(PadWarning, match="line 1.*--encoding"):
        assert list(read_lines(tmp_path / "f")) == LINES


@pytest.mark.parametrize(
    ("text", "encoding"), [("Совы ловят мышей", "cp1251"), ("猫が寝る", "euc-jp")]
)
def test_other_code_pages_must_be_named(tmp_path, text, encoding):
    (tmp_path / "f").write_bytes(f"plain\n{text}\n".encode(encoding))
    with pytest.raises(PadError, match="line 2.*--encoding"):
        list(read_lines(tmp_path / "f"))
    assert list(read_lines(tmp_path / "f", encoding)) == ["plain", text]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"abc" * 99)[:-9], "ended"),
        (b"abcdefgh\0", "line 1: it has a NUL byte"),
    ],
    ids=["cut gzip", "NUL"],  # gzip's header holds the time, and all workers must agree on ids
)
def test_damaged_files_are_refused(tmp_path, data, message):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(PadError, match=message):
        list(read_lines(tmp_path / "f"))


def test_a_stray_byte_affects_only_itself(tmp_path):
    (tmp_path / "f").write_bytes("é\nnaïve ".encode() + b"caf\xe9 " + "“x”\né".encode())
    with pytest.warns(PadWarning, match="line 2"):
        assert list(read_lines(tmp_path / "f")) == ["é", "naïve café “x”", "é"]


def test_an_overlong_line_is_refused(tmp_path):
    (tmp_path / "f").write_text("ok\n" + "x" * (files.MAX_LINE_LENGTH + 1))
    with pytest.raises(PadError, match="line 2: longer"):
        list(read_lines(tmp_path / "f"))


def test_a_folder_names_what_it_leaves_out(tmp_path):
    for name in ("b.mrg", "a.mrg.gz", "README.md", ".hidden", "notes.txt"):
        (tmp_path / name).touch()
    with pytest.warns(PadWarning, match="notes.txt"):
        assert expand(tmp_path, (".mrg",)) == [tmp_path / "a.mrg.gz", tmp_path / "b.mrg"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "f") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX modes")
@pytest.mark.parametrize("mode", [0o600, 0o755])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode):
    (tmp_path / "f").touch()
    (tmp_path / "f").chmod(mode)
    with writing(tmp_path / "f") as file:
        file.write("é\n")
        assert all(path.stat().st_mode & 0o077 & ~mode == 0 for path in tmp_path.iterdir())
    assert (tmp_path / "f").stat().st_mode & 0o777 == mode
    assert (tmp_path / "f").read_bytes() == "é\n".encode()


def test_nothing_else_writes_text():
    """So line ends are LF on every system."""
    pattern = re.compile(r"write_text|write_json|open\(.*\"[wa]t?\"")
    sources = (PROJECT / "spacy_pad").rglob("*.py")
    assert [path.name for path in sources if pattern.search(path.read_text("utf-8"))] == []


@pytest.mark.skipif(sys.platform == "win32", reason="making a symbolic link needs a privilege")
def test_a_folder_loses_no_document_in_silence(tmp_path):
    bank, other = tmp_path / "bank", tmp_path / "other"
    for path in (bank / "licence.mrg", bank / "LICENSE.txt", other / "b.mrg"):
        path.parent.mkdir(exist_ok=True)
        path.touch()
    for name, target in {"linked": other, "loop": bank, "broken.mrg": tmp_path / "gone"}.items():
        (bank / name).symlink_to(target)
    found = [path.relative_to(bank).as_posix() for path in expand(bank, (".mrg", ".txt"))]
    assert found == ["broken.mrg", "licence.mrg", "linked/b.mrg"]


def test_a_row_on_the_line_of_a_tables_heading_is_reported():
    with pytest.warns(PadWarning, match=r"table, line 1: what follows \[heads\] has no effect"):
        rows = list(read_rows(["[heads] NP right NN", "VP left VB"], "table", ["heads"]))
    assert [row.items for row in rows] == [["VP", "left", "VB"]]
