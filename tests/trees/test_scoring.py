import pytest
from helpers import TREEBANKS, needs_treebanks, tree

from spacy_pad import PadError
from spacy_pad.trees.alignment import transfer
from spacy_pad.trees.evalb import evalb, read_parameters
from spacy_pad.trees.scoring import score
from spacy_pad.trees.tree import flatten


def summary(gold, test):
    return score([(flatten(tree(gold)), flatten(tree(test)))]).summary()


def test_counts():
    found = summary(
        "(S (NP (N a) (N b)) (VP (V c) (PRT (P d))) (. .))",
        "(S (N a) (VP (N b) (V c) (ADVP (P d) (. .))))",
    )
    assert [found[key] for key in ("matched", "gold", "test", "average_crossing")] == [2, 4, 3, 1]
    assert found["f1"] == pytest.approx(400 / 7)
    assert (found["per_label"]["VP"]["f1"], found["per_label"]["ADVP"]["f1"]) == (0, 100)


def test_gold_tags_decide_what_is_punctuation():
    gold = "(NP (NP (NNS dogs) (POS ')) (NN food))"
    assert summary(gold, "(NP (NP (NNS dogs) ('' ')) (NN food))")["f1"] == 100
    assert summary(gold, "(NP (NP (NNS dogs)) ('' ') (NN food))")["f1"] == 50


def test_other_tokens_are_aligned_by_characters():
    gold = "(S (NP (N ab) (N c)) (VP (V de)))"
    assert summary(gold, "(S (NP (N abc)) (VP (V d) (V e)))")["f1"] == 100
    assert [b[:3] for b in transfer(flatten(tree(gold)), ["a", "bcd", "e"])] == [("S", 0, 3)]
    with pytest.raises(PadError, match="words differ"):
        summary(gold, "(S (N abc) (V xe))")


@needs_treebanks
def test_evalb_sample_gives_its_published_totals():
    folder = TREEBANKS / "evalb"
    found = evalb(
        folder / "sample.gld", folder / "sample.tst", read_parameters(folder / "sample.prm")
    )
    keys = "errors skipped sentences recall precision exact_match average_crossing no_crossing"
    for totals, part in zip(
        (found, found["short"]), (folder / "sample.rsl").read_text().split("\n-- ")[1:], strict=True
    ):
        published = [float(line.split("=")[1]) for line in part.splitlines()[2:] if line]
        ours = [totals[key] for key in (*keys.split(), "two_or_less_crossing", "tagging_accuracy")]
        assert ours == pytest.approx(published, abs=0.005)
    assert (found["matched"], found["gold"], found["test"]) == (86, 98, 95)


def test_evalbs_own_ways(tmp_path):
    def run(gold, test, parameters=""):
        for name, text in (("g", gold), ("t", test), ("p", "DELETE_LABEL ''\n" + parameters)):
            (tmp_path / name).write_text(text + "\n")
        found = evalb(tmp_path / "g", tmp_path / "t", read_parameters(tmp_path / "p"))
        return found["skipped"], found["errors"], found["matched"]

    assert run("(S (N a))", "(())") == run("(S (N a))", "(TOP ())") == (1, 0, 0)
    assert run("(S (NP-x (N a)))", "(S (NP=1 (N a)))") == (0, 0, 2)
    assert run("(S (NP;x (N a)))", "(S (NP (N a)))") == (0, 0, 1)
    assert run("(S (N [))", "(S (N -LSB-))") == (0, 1, 0)
    gold, test = "(S (NP (N a) (POS ')) (N b))", "(S (NP (N a) ('' ')) (N b))"
    assert run(gold, test) == (0, 1, 0)
    assert run(gold, test, "QUOTE_LABEL ''\nQUOTE_LABEL POS") == (0, 0, 2)
