import pytest
from helpers import CONLL

from spacy_pad import PadError, read_conll
from spacy_pad.dependencies.conll import format_block, format_conllu, parse_blocks


def read(text):
    return [block.sentence for block in parse_blocks(text.splitlines())]


@pytest.mark.parametrize(
    "text",
    [
        "# text = Owls\n" + CONLL,
        "1-2\tOwlshunt"
        + "\t_" * 8
        + "\n"
        + CONLL.replace("3\tmice", "2.1\tx" + "\t_" * 8 + "\n3\tmice"),
        CONLL.replace("\t", "  "),
        CONLL.replace("\t_\t_\n", "\n"),
        CONLL.rstrip(),
        "\n\n" + CONLL + " \n",
    ],
)
def test_variants_give_the_same_sentence(text):
    assert [format_conllu(sentence) for sentence in read(text)] == [CONLL]


def test_either_tag_column_serves():
    assert read("1\ta\t_\tNN\t_\t_\t0\troot\t_\t_")[0].tags == ["NN"]
    assert read("1\ta\t_\t_\tNN\t_\t0\troot\t_\t_")[0].tags == ["NN"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0\tROOT", "3\tROOT", "line 2: .*cycle"),
        ("2\tdobj", "9\tdobj", "line 3: .*'mice' is 9"),
        ("2\tdobj", "_\tdobj", "line 3: .*not a number"),
        ("mice\t_\t", "mice\t", "line 3: expected 10 columns"),
        ("3\tmice", "1\tmice", "line 3: expected word number 3"),
    ],
)
def test_errors_name_file_and_line(tmp_path, old, new, message):
    (tmp_path / "f.conllu").write_text(CONLL.replace(old, new))
    with pytest.raises(PadError, match=rf"f\.conllu, {message}"):
        list(read_conll(tmp_path))


def test_blocks_keep_what_they_do_not_read():
    text = "# id = 1\n" + CONLL.replace("Owls\t_", "Owls\towl")
    assert [format_block(block) for block in parse_blocks(text.splitlines())] == [text]
