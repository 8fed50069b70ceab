import pytest
from helpers import TREEBANKS, needs_treebanks, tree

from spacy_pad import PadError, read_conll, read_trees
from spacy_pad.dependencies.parser.training import attachment_scores
from spacy_pad.dependencies.schemes import load_scheme, to_dependencies
from spacy_pad.training.corpus import craft_files

ENGLISH = """(S (NP-SBJ (NNS Cats)) (VP (MD will) (VP (VB sit) (PP-LOC (IN on)
  (NP (NP (NNS mats)) (, ,) (NP (NNS beds)) (CC and) (NP (NNS laps)))))) (. .))"""


def arcs(text, scheme):
    words, _, _, heads, labels = to_dependencies(tree(text), load_scheme(scheme))
    return " ".join(f"{[*words, ''][head]}>{label}" for head, label in zip(heads, labels))


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        ("collins", "will> > will> sit> on> mats> mats> mats> mats> will>"),
        (
            "spacy",
            "sit>nsubj sit>aux >ROOT sit>prep on>pobj mats>punct mats>conj beds>cc beds>conj sit>punct",
        ),
        (
            "ud",
            "sit>nsubj sit>aux >root mats>case sit>obl beds>punct mats>conj laps>cc mats>conj sit>punct",
        ),
    ],
)
def test_english(scheme, expected):
    assert arcs(ENGLISH, scheme) == expected


def test_a_moved_phrase_depends_on_the_head_of_its_trace():
    text = "(SBARQ (WHNP-1 (WP Who)) (SQ (VBD did) (NP-SBJ (PRP he)) (VP (VB sit) (PP (IN by) (NP (-NONE- *T*-1))))))"
    assert arcs(text, "spacy") == "by>pobj sit>aux sit>nsubj >ROOT sit>prep"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "(IP (NP-SBJ (PN 我)) (VP (PP (P 在) (LCP (NP (NN 家)) (LC 里))) (VP (VV 喝) (NP (NN 茶)))) (PU 。))",
            "喝> 喝> 里> 在> > 喝> 喝>",
        ),
        ("(NP (CP (IP (VP (VA 新鲜))) (DEC 的)) (NP (NN 鱼)))", "的> 鱼> >"),
        (
            "(NP (QP (CD 三) (CLP (M 本))) (DNP (NP (PN 他)) (DEG 的)) (NP (NN 书)))",
            "本> 书> 的> 书> >",
        ),
    ],
)
def test_chinese(text, expected):
    assert arcs(text, "chinese") == expected


def test_a_table_from_a_file(tmp_path):
    path = tmp_path / "heads.txt"
    path.write_text("# final\nA right\nB left y\n")
    assert arcs("(A (x a) (B (x b) (y c) (y d)))", str(path)) == "c> c> > c>"
    path.write_text("A right\nB sideways y\n")
    with pytest.raises(PadError, match="heads.txt, line 2"):
        load_scheme(str(path))


@needs_treebanks
def test_spacy_scheme_agrees_with_craft():
    craft = TREEBANKS / "craft"
    gold = [s for path in craft_files(craft, "dev", conll=True) for s in read_conll(path)]
    trees = [found for path in craft_files(craft, "dev") for found in read_trees(path)]
    scores = attachment_scores(
        gold, [to_dependencies(found, load_scheme("spacy")) for found in trees]
    )
    assert scores["uas"] >= 96 and scores["las"] >= 93
