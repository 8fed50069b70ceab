import itertools
import sys

import pytest
from helpers import TREEBANKS, sample_trees, tree
from nltk import tgrep
from nltk.tree import ParentedTree

from spacy_pad import PadError, mark_heads, read_trees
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
        ("NP < DT | PP < IN", ["the cat", "in its tree"]),
        ("S < (ADJP | VP)", ["the cat saw birds in its tree ."]),
        ("NP [< DT | NNS]", ["the cat", "birds"]),
        ("NP > (S > ROOT)", ["the cat"]),
        (
            "/^[A-Z]/ !> __",
            ["the cat saw birds in its tree ."],
        ),  # the added ROOT is not just any node
        ("NP <... { DT ; NN }", ["the cat"]),
        ("VP <... { VBD ; NP }", []),
        ("NN >+(NP|PP) VP", ["tree"]),
        ("VBD .+(NP) IN", ["saw"]),
        ("NP <<<-1 tree", ["its tree"]),
        ("NP <<# /^[ct]/", ["the cat", "its tree"]),
        ("/^NN/=a .. ~a", ["cat"]),
        ("/^NN/=a !.. ~a", ["birds", "tree"]),
        ("NP=a > (VP < (PP $- =a))", ["birds"]),
        ("NP=a < NN : (PP < =a)", ["its tree"]),
        (
            "/^(.).P?$/#1%x < /^(.)[A-Z]/#1%x",
            ["the cat", "saw birds in its tree", "birds", "its tree"],
        ),
    ],
)
def test_meaning(pattern, expected):
    assert found(pattern) == expected


# nltk implements TGrep2, which spells some of the same relations differently.
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(op, op) for op in ["<", ">", "<<", ">>", "<,", "<-", "<:", "$", ".", "..", ",", ",,"]]
    + [(op, op) for op in ["<2", ">2", "<-2", ">-2", ">,", ">-", ">:", "<<,", ">>,", "<<:", ">>:"]]
    + [("<<-", "<<'"), (">>-", ">>'")]
    + [("$+", "$."), ("$-", "$,"), ("$++", "$.."), ("$--", "$,,")],
)
def test_operators_agree_with_nltk(ours, theirs):
    total = 0
    for sample in sample_trees()[:14]:
        searcher, other = Searcher(sample), ParentedTree.convert(sample.to_nltk())
        for left, right in (
            ("NP", "/^V/"),
            ("/^V/", "NP"),
            ("NP", "/^NN/"),
            ("S", "NP"),
            ("/^N/", "NP"),
        ):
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
    [("", 0), ("NP <", 4), ("NP <+ NN", 6), ("NP < ~a", 6), ("NP < /a/#2%x", 9), ("/\\p{Odd}/", 0), ("(NP < NN", 8), ("NP < /[/", 5), ("NP < /x", 5),
     ("NP NN", 3), ("NP [< NN", 8), ("NP=a < NN=a", 10), ("NP !< NN=a", 9), ("(" * 99, 41), ("a" * 10_001, 10_000)],
    ids=lambda value: str(value)[:14],
)  # fmt: skip
def test_errors_have_positions(pattern, position):
    with pytest.raises(PadError, match=f"position {position}:"):
        parse_pattern(pattern)


def test_nested_patterns_take_polynomial_time():
    deep = Searcher(tree("(S " * 60 + "(N a)" + ")" * 60))
    assert deep.find(parse_pattern("S << (" * 30 + "Z" + ")" * 30)) == []


@pytest.mark.parametrize("operator", ["<<", ">>", "..", ",,", "<+(NP)", "<<,", "$++"])
def test_work_is_linear_in_the_nodes(operator):
    """Counted in calls, so that no clock is needed."""

    def calls(n):
        searcher = Searcher(tree("(NP (NP (N a)) " * n + "(ZZ z)" + " (NP (N a))" * n + ")" * n))
        pattern, count = (
            parse_pattern(f"NP {operator} (NP {operator} (NP {operator} /./))"),
            itertools.count(),
        )
        sys.setprofile(lambda *_: next(count))
        searcher.find(pattern)
        sys.setprofile(None)
        return next(count)

    assert calls(2000) < 11 * calls(200)


@pytest.mark.parametrize(
    ("java", "matched", "unmatched"),
    [
        ("^[A-Z&&[^N]]P$", "VP", "NP"), ("^[a-c[x-z]]$", "y", "m"), ("^[^a[b]]$", "c", "b"),
        (r"^\p{Upper}\P{Upper}", "Ab", "AB"), (r"^\p{Lu}", "É", "é"), (r"[\p{Punct}\d]", "!", "a"),
        (r"\QPRP$\E", "PRP$", "PRP"), ("^a(?i)b|c", "C", "AB"), (r"(?<x>.)\k<x>\z", "aa", "ab"),
        (r"\p{IsHan}", "猫", "ね"), ("[[]", "[", "a"), ("[]^]", "^", "a"),
    ],
)  # fmt: skip
def test_javas_regular_expressions(java, matched, unmatched):
    description = parse_pattern(f"/{java}/").description
    assert description.fits(matched) and not description.fits(unmatched)


@pytest.mark.skipif(
    not (TREEBANKS.parent / "tregex").is_dir(), reason="Tregex's answers are not here"
)
def test_counts_equal_tregexs():
    folder = TREEBANKS.parent / "tregex"
    searchers = [Searcher(mark_heads(found)) for found in read_trees(folder / "trees.mrg")]
    for line in (folder / "counts.tsv").read_text().splitlines():
        count, text = line.split("\t")
        pattern = parse_pattern(text)
        total = sum(len(searcher.find(pattern)) for searcher in searchers)
        assert total == pytest.approx(int(count), rel=0.01 * pattern.needs_heads), text
