import pytest
from helpers import sentence

from spacy_pad import PadError
from spacy_pad.converters.loading import load_converter
from spacy_pad.converters.skeleton import empty_skeleton
from spacy_pad.dependencies.tokens import encode
from spacy_pad.trees.tree import bracketed

# The dependency tree of Xia and Palmer's Figure 2
VINKEN = (
    "Vinken/NNP/3/nsubj will/MD/3/aux join/VB/0/ROOT the/DT/5/det board/NN/3/dobj as/IN/3/prep "
    "a/DT/9/det nonexecutive/JJ/9/amod director/NN/6/pobj Nov/NNP/3/npadvmod 29/CD/10/nummod"
)


def convert(text, method="rules", tables=None):
    """The tree without its tags."""
    ((words, tags, brackets),) = load_converter(method, tables).bracketings([sentence(text)])
    result = bracketed(words, tags, brackets)
    for word, tag in zip(words, tags):
        result = result.replace(f"({tag} {word})", word)
    return result


def test_algorithm_3_gives_figure_1():
    assert convert(VINKEN) == (
        "(S (NP Vinken) (VP will (VP join (NP the board) (PP as (NP a nonexecutive director)) (NP Nov 29))))"
    )


def test_algorithm_2_gives_figure_6():
    assert convert(VINKEN, "flat") == (
        "(VP Vinken will join (NP the board) (PP as (NP a nonexecutive director)) (NP Nov 29))"
    )


def test_algorithm_1_gives_every_word_two_levels():
    assert convert("Vinken/NNP/2 joins/VBZ/0 the/DT/4 board/NN/2 soon/RB/2", "xbar") == (
        "(VP (NP (N' Vinken)) (V' (V' joins (NP (DTP (DT' the)) (N' board))) (ADVP (ADV' soon))))"
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Le/DET/2/det chat/NOUN/4/nsubj a/AUX/4/aux dormi/VERB/0/root sur/ADP/6/case moi/PRON/4/obl",
            "(S (NP Le chat) (VP a (VP dormi (PP sur (NP moi)))))",
        ),
        (
            "猫/NOUN/5/nsubj が/ADP/1/case 魚/NOUN/5/obj を/ADP/3/case 食べ/VERB/0/root た/AUX/5/aux",
            "(S (PP (NP 猫) が) (VP (VP (PP (NP 魚) を) 食べ) た))",
        ),
        ("pain/NOUN/0/root et/CCONJ/3/cc vin/NOUN/1/conj", "(NP (NP pain) et (NP vin))"),
        ("Il/PRON/3/nsubj est/AUX/3/cop grand/ADJ/0/root", "(S (NP Il) (VP est (ADJP grand)))"),
    ],
)
def test_universal_tables(text, expected):
    assert convert(text) == expected


def test_tables_from_a_file(tmp_path):
    path = tmp_path / "t.txt"
    path.write_text("v A B\nn C\n[arguments]\nB left C 1\n[modification]\nA right C adjoin\n")
    assert convert("x/n/2 y/v/0 z/n/2", tables=path) == "(B (C x) (A (A y) (C z)))"
    path.write_text("v A\n[arguments]\nA up C 1\n")
    with pytest.raises(PadError, match="t.txt, line 3"):
        load_converter("rules", path)


def test_tables_that_do_not_know_a_heads_tag_yield_to_the_universal_ones():
    parse = sentence("O/DT/2/det gato/NN/3/nsubj viu/VBC/0/root o/DT/5/det rato/NN/3/obj")
    parse = parse._replace(pos=["DET", "NOUN", "VERB", "DET", "NOUN"])
    (found,) = load_converter("rules").bracketings([parse])
    assert [bracket[:3] for bracket in found.brackets] == [
        ("S", 0, 5),
        ("NP", 0, 2),
        ("VP", 2, 5),
        ("NP", 3, 5),
    ]


CHAINS = "v A B\nn C\n"


@pytest.mark.parametrize(
    ("rows", "version", "expected"),
    [
        ("[modification]\nA right C adjoin label=p", 1, "(A (A y) (C x) z)"),
        (
            "[modification]\nA right C adjoin label=p\n[options]\nsubtypes",
            2,
            "(A (A y) (C x) (C z))",
        ),
        ("[modification]\nA right C sister outer=p:s", 2, "(A y (C x) z)"),
        (
            "[modification]\nA right C adjoin label=p\nA right C conjoin",
            2,
            "(A (A (A y) (C x)) (C z))",
        ),
    ],
)
def test_only_tables_that_ask_for_more_need_format_2(tmp_path, rows, version, expected):
    (path := tmp_path / "t.txt").write_text(CHAINS + rows)
    assert convert("y/v/0 x/n/1/p z/n/1/p:s", tables=path) == expected
    assert load_converter("rules", path).to_archive().version == version


def test_tables_with_a_scheme_serve_any_sentence_if_they_are_the_only_ones(tmp_path):
    (path := tmp_path / "t.txt").write_text(CHAINS + "[scheme]\nlabel=other")
    assert convert("y/v/0 x/n/1/p", tables=path) == "(A y x)"


@pytest.mark.parametrize("rows", ["[options]\nfast", "[scheme]\nnk", "[scheme]\nhas=nk"])
def test_bad_options_and_schemes(tmp_path, rows):
    (path := tmp_path / "t.txt").write_text(CHAINS + rows)
    with pytest.raises(PadError, match="t.txt, line 4"):
        load_converter("rules", path)


def test_another_converter_gets_phrases_over_the_skeletons_words():
    batch = encode([sentence("(/-LRB-/3/punct We/PRP/3/nsubj left/VBD/0/ROOT")])
    found = load_converter("rules").phrases(batch.tokens, batch, empty_skeleton())
    assert found == [("S", 0, 2, 1), ("NP", 0, 1, 0), ("VP", 1, 2, 1)]
