import pytest
from helpers import sample_trees, tree
from nltk import tgrep
from nltk.tree import ParentedTree

from spacy_pad import PadError, mark_heads
from spacy_pad.trees.patterns import Searcher, parse_pattern

TREE = mark_heads(
    tree(
        "(S (NP (DT the) (NN cat)) (VP (VBD saw) (NP (NNS birds)) (PP (IN in) (NP (PRP$ its) (NN tree)))) (. .))"
    )
)


def found(pattern):
    searcher = Searcher(TREE)
    return [" ".join(searcher.nodes[i].tree.words()) for i in searcher.find(parse_pattern(pattern))]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("NN|NNS", ["cat", "birds", "tree"]),
        ("/^VB/ | IN", ["saw", "in"]),
        ('"PRP$"', ["its"]),
        ("__ < cat", ["cat"]),
        ("!NP > S", ["saw birds in its tree", "."]),
        ("NP <# NNS", ["birds"]),
        ("VP <# NP", []),
        ("NP < DT < NN", ["the cat"]),
        ("VP < PP < IN", []),
        ("VP < (PP < IN)", ["saw birds in its tree"]),
        ("NP !< DT", ["birds", "its tree"]),
        ("NP [< DT | < NNS] > VP", ["birds"]),
        ("NP < DT | < NNS & > VP", ["the cat", "birds"]),
        ("NP ![< DT | < NNS]", ["its tree"]),
        ("NP ?< JJ > S", ["the cat"]),
        ("NP $ NP", []),
        ("saw , cat . birds", ["saw"]),
    ],
)
def test_meaning(pattern, expected):
    assert found(pattern) == expected


# nltk implements TGrep2, which spells some of the same relations differently.
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(op, op) for op in ["<", ">", "<<", ">>", "<,", "<-", "<:", "$", ".", "..", ",", ",,"]]
    + [("$+", "$."), ("$-", "$,"), ("$++", "$.."), ("$--", "$,,")],
)
def test_operators_agree_with_nltk(ours, theirs):
    total = 0
    for sample in sample_trees()[:14]:
        searcher, other = Searcher(sample), ParentedTree.convert(sample.to_nltk())
        for left, right in (("NP", "/^V/"), ("/^V/", "NP"), ("NP", "/^NN/"), ("S", "NP")):
            nodes = searcher.find(parse_pattern(f"{left} {ours} {right}"))
            (expected,) = tgrep.tgrep_nodes(
                f"{left} {theirs} {right}", [other], search_leaves=False
            )
            assert [str(searcher.nodes[i].tree) for i in nodes] == [
                n.pformat(margin=999) for n in expected
            ]
            total += len(nodes)
    assert total > 0


def test_captures():
    searcher, pattern = Searcher(TREE), parse_pattern("VP << (NP=np ?< NN=noun)")
    (node,) = searcher.find(pattern)
    ways = [
        {k: searcher.nodes[i].tree.words() for k, i in way.items()}
        for way in searcher.captures(pattern, node)
    ]
    assert ways == [{"np": ["birds"]}, {"np": ["its", "tree"], "noun": ["tree"]}]


@pytest.mark.parametrize(
    ("pattern", "position"),
    [("", 0), ("NP <", 4), ("NP <+(VP) NN", 3), ("NP <<# NN", 3), ("(NP < NN", 8), ("NP < /[/", 5), ("NP < /x", 5),
     ("NP NN", 3), ("NP [< NN", 8), ("NP=a < NN=a", 10), ("NP !< NN=a", 9), ("(" * 99, 41), ("a" * 10_001, 10_000)],
    ids=lambda value: str(value)[:14],
)  # fmt: skip
def test_errors_have_positions(pattern, position):
    with pytest.raises(PadError, match=f"position {position}:"):
        parse_pattern(pattern)


def test_nested_patterns_take_polynomial_time():
    deep = Searcher(tree("(S " * 60 + "(N a)" + ")" * 60))
    assert deep.find(parse_pattern("S << (" * 30 + "Z" + ")" * 30)) == []
