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


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("1\t#\t_\t_\tSYM\tNN\t_\t_\t2\t0\tdep\tx\t_\t_\n2\t1-2\t_\t_\tCD\tNN\t_\t_\t0\t1\tROOT\tx\t_\t_", ["dep", "ROOT"]),
        ("1 # _ _ _ SYM _ _ _ 2 _ dep _ _\n2 1-2 _ _ _ CD _ _ _ 0 _ ROOT _ _", ["dep", "ROOT"]),
        ("#\tSYM\t2\n1-2\tCD\t0", ["", ""]),
        ("# note\n#\tSYM\t2\tdep\n1-2 CD 0 ROOT", ["dep", "ROOT"]),
    ],
)  # fmt: skip
def test_conll_2009_and_malt_tab(text, labels):
    (block,) = parse_blocks(text.splitlines())
    assert block.sentence == (["#", "1-2"], ["SYM", "CD"], ["", ""], [1, -1], labels)
    assert read(format_block(block)) == [block.sentence]


def test_three_other_columns_are_refused():
    with pytest.raises(PadError, match="line 2: .*numbers the rows"):
        read("1\tOwls\t2\n2\thunt\t0")
