import pickle
import re

import nltk
import pytest
from helpers import OWLS, TREEBANKS, needs_treebanks, sample_trees, tree

from spacy_pad import (
    PadError,
    PadWarning,
    Tree,
    binarize,
    mark_heads,
    normalize,
    read_conll,
    read_trees,
    write_trees,
)
from spacy_pad.trees.brackets import MAX_DEPTH
from spacy_pad.trees.escapes import plain


@pytest.mark.parametrize(
    "form", ["{}", "( {} )", "({})", "(TOP {})", "(ROOT\n  {}\n)", "( (TITLE {}) )", "(S1 {})"]
)
def test_wrappers_make_no_difference(form):
    assert str(normalize(tree(form.format(OWLS)))) == OWLS


def test_a_wrapper_keeps_several_children_together():
    found = {str(normalize(tree(f"({name} (NP (NN a)) (. .))"))) for name in ("", "TOP", "ROOT")}
    assert found == {"(TOP (NP (NN a)) (. .))"}


@pytest.mark.parametrize("text", [OWLS * 2, OWLS.replace(" ", "\n") + "\n# note\n" + OWLS])
def test_layout_makes_no_difference(text, tmp_path):
    (tmp_path / "owls.mrg").write_text(text)
    assert [str(found) for found in read_trees(tmp_path / "owls.mrg")] == [OWLS, OWLS]


@pytest.mark.parametrize(
    "bad", ["(S (NP", "(())", "(S (HYPH ) (NN a))", "(NP a b)", "stray", ") (NN a)"]
)
def test_malformed_trees_are_named_or_skipped(tmp_path, bad):
    (tmp_path / "f.mrg").write_text(f"{OWLS}\n{bad}\n{OWLS}\n")
    with pytest.raises(PadError, match=r"f\.mrg, line 2"):
        list(read_trees(tmp_path / "f.mrg"))
    errors = []
    assert [str(t) for t in read_trees(tmp_path, on_error=errors.append)] == [OWLS, OWLS]
    assert len(errors) == 1


def test_nesting_is_limited():
    with pytest.raises(PadError, match="nest deeper"):
        tree("(A " * (MAX_DEPTH + 1))


def test_normalizing():
    raw = "(S (NP-SBJ-1 (NP (NN a))) (VP (VB b) (NP (-NONE- *-1)) (NP=2 (NML (NN c) (NN d)) (NN *e*))))"
    assert (
        str(normalize(tree(raw), {"NML"}))
        == "(S (NP (NN a)) (VP (VB b) (NP (NN c) (NN d) (NN *e*))))"
    )
    starred = "( (IP-MAT (NP-SBJ *pro*) (NP-OB1 *) (VB 寝る)) (ID 1_a;JP))"
    assert str(normalize(tree(starred))) == "(IP (VB 寝る))"


def test_treebank_spellings_become_plain():
    assert [plain(word) for word in ("-LRB-", "``", "''", r"a\/b")] == ["(", '"', '"', "a/b"]


@pytest.mark.parametrize(
    ("word", "printed"),
    [
        ("f(x", "f-LRB-x"),
        (":-)", ":--RRB-"),
        ("[1]", "-LSB-1-RSB-"),
        ("New York", "New_York"),
        ("a\\", "a\\"),
    ],
)
def test_awkward_words_read_back_as_one_leaf(word, printed):
    original = Tree("S", [Tree("(", word=word), Tree("NN", word="b")])
    assert nltk.Tree.fromstring(str(original)).leaves() == [printed, "b"]
    assert tree(str(original)).words() == [word.replace(" ", "_"), "b"]
    assert original.to_nltk() == nltk.Tree.fromstring(str(original))


def test_round_trips(tmp_path):
    trees = sample_trees()
    write_trees(trees, tmp_path / "f")
    assert list(read_trees(tmp_path / "f")) == trees
    assert [Tree.from_nltk(found.to_nltk()) for found in trees] == trees
    assert len(set(trees)) == len(trees)


def test_deep_trees_need_no_recursion():
    text = "(S (NN a) " * 3000 + "(NN z)" + ")" * 3000
    deep = tree(text)
    assert str(normalize(deep)) == str(pickle.loads(pickle.dumps(deep))) == text
    assert binarize(mark_heads(deep)) == deep
    assert deep.to_svg().count("<text") == 9002


def test_binarizing_goes_right_first():
    flat = tree("(S (NP (NN a)) (VP (VB b)) (NP (NN c)) (NP (NN d)))")
    expected = "(S (NP (NN a)) (@S (@S (VP (VB b)) (NP (NN c))) (NP (NN d))))"
    assert str(binarize(mark_heads(flat))) == expected
    with pytest.raises(PadError, match="mark_heads"):
        binarize(flat)


@needs_treebanks
@pytest.mark.parametrize(
    ("name", "count"), [("masc/raw", 428), ("keyaki", 2745), ("mctb/dev.mrg", 1000)]
)
def test_published_treebanks_are_read_whole(name, count):
    assert sum(1 for _ in read_trees(TREEBANKS / name)) == count


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("( (META (COMMENT )) (S0 (NP (no bátur (lemma bátur)))))", "(S0 (NP (no bátur)))"),
        ("( (META (ID-LOCAL a) (URL b))\n (S0 (ao meðal annars (lemma m a) (exp_seg x))))", "(S0 (ao meðal_annars))"),
        ("(S (NP (PRP (Kami))) (VB (makan)) (Z (.)))", "(S (NP (PRP Kami)) (VB makan) (Z .))"),
        ("(S (NP-SBJ-1 (NN (Kapal))) (VP (VB (dijual)) (NP (*-1)) (NP (NN (hari ini)))) (Z (.)))", "(S (NP (NN Kapal)) (VP (VB dijual) (NP (NN hari_ini))) (Z .))"),
        ("(S (NP-SBJ (*)) (VB (kata)) (SBAR (0) (S (NNP (PT Laut Biru)) (CD (0)) (SYM (*)) (*U*))))", "(S (VB kata) (SBAR (S (NNP PT_Laut_Biru) (CD 0) (SYM *))))"),
        ("(S (NP (PRP We)) (X (.)))", "(S (NP (PRP We)) (X (. .)))"),
        ("(sn (grup (nc barco)) (x (.)))", "(sn (grup (nc barco)) (x (. .)))"),
        ("(sn (da0mp0 los el) (ncmp000 barcos barco))", "(sn (da0mp0 los) (ncmp000 barcos))"),
        ("(S (VB Go) (.))", "(S (VB Go) (. .))"),
        ("( (IP-MAT (VBD said) (CP-THT (C 0) (IP-SUB (NP-SBJ *-1) (VBD left)))) (ID T,.1))", "(IP (VBD said) (CP (IP (VBD left))))"),
        ("( (IP (NP-SBJ *con*-N) (WNP-1 0) (NUM 0) (SYM *) (NP *ICH*-2)) (ID T))", "(IP (NUM 0) (SYM *))"),
    ],
)  # fmt: skip
def test_other_treebanks_layouts(written, read):
    assert str(normalize(tree(written))) == read


@pytest.mark.parametrize(
    ("written", "layout"),
    [("(S (PRP (Kami)) (NN kerja))", "(TAG (word))"), ("(sn (d los) (n barcos barco))", "(tag word lemma)")],
)  # fmt: skip
def test_a_layout_in_doubt_is_named(written, layout):
    with pytest.raises(PadError, match=re.escape(layout)):
        tree(written)


@pytest.mark.parametrize(
    "line",
    ["7\t{}", "doc 1/s-2\t {}", "#12\t{}", "a\tb\t( {})", '<s id="1"> {} </s>', "<p><s>{}</s></p>"],
)
def test_an_identifier_or_markup_may_share_a_trees_line(tmp_path, line):
    lines = [line.format(OWLS), f"#\t{OWLS}", line.format(OWLS[:-1]), line.format(OWLS)]
    (tmp_path / "f").write_text("\n".join(lines))
    errors = []
    found = [str(normalize(x)) for x in read_trees(tmp_path / "f", on_error=errors.append)]
    assert found == [OWLS, OWLS] and [error.args[1] for error in errors] == [3]


def test_an_export_file_without_a_header_or_numbers(tmp_path):
    rows = "Es\tes\tPPER\t--\tSB\t500\ntaut\ttauen\tVVFIN\t--\tHD\t500\n#500\t--\tS\t--\t--\t0\n"
    (tmp_path / "f").write_text(f"%% word lemma\n#BOS doc/4\n{rows}#EOS doc/4\n")
    assert [str(normalize(x)) for x in read_trees(tmp_path)] == ["(S (PPER Es) (VVFIN taut))"]


def test_the_slashes_of_ontonotes(tmp_path):
    rows = "d 0 0 /. SYM (TOP(S*", "d 0 1 /. . *", "d 0 2 /? . *))"
    (tmp_path / "f").write_text("\n".join(rows))
    assert [found.words() for found in read_trees(tmp_path / "f")] == [["/.", ".", "?"]]


@pytest.mark.parametrize("read", [read_trees, read_conll])
@pytest.mark.parametrize("text", ["", "\n", "#1:1.[0] S(theme:NP(Head:Nab:船)|Head:VA4:開)#\n"])
def test_a_file_with_nothing_to_read_is_named(tmp_path, read, text):
    (tmp_path / "bank").write_text(text, "utf-8")
    with pytest.warns(PadWarning, match="bank: no (tree|sentence) was found"):
        assert list(read(tmp_path)) == []


def test_strings_are_for_fromstring():
    assert str(Tree.fromstring(OWLS.replace(" (", "\n ("))) == OWLS
    for misuse in (Tree, read_trees):
        with pytest.raises(PadError, match="use Tree.fromstring"):
            misuse(OWLS)
    with pytest.raises(PadError, match="has 2"):
        Tree.fromstring(OWLS * 2)


def test_indexing_and_iteration_are_nltks():
    def same(ours, theirs):
        return ours == theirs if isinstance(ours, str) else ours.to_nltk() == theirs

    ours, theirs = Tree.fromstring(OWLS), nltk.Tree.fromstring(OWLS)
    assert all(same(ours[path], theirs[path]) for path in [*theirs.treepositions(), -1, [1, -1]])
    for node, other in zip(ours.subtrees(), theirs.subtrees(), strict=True):
        assert len(node) == len(other) and all(map(same, [*node, *node[1:]], [*other, *other[1:]]))
    with pytest.raises(IndexError):
        ours[0, 0, 0, 0]
    assert Tree("X")  # a tree is true even without children


def test_dicts():
    marked = mark_heads(tree("(NP (DT a) (NN cat))"))
    leaves = [{"label": "DT", "word": "a"}, {"label": "NN", "word": "cat"}]
    assert marked.to_dict() == {"label": "NP", "children": leaves, "head": 1}
    assert Tree.from_dict(marked.to_dict()).head == 1
    for found in (*sample_trees(), Tree("X"), tree("(S " * 3000 + "(N a)" + ")" * 3000)):
        assert Tree.from_dict(found.to_dict()) == found
    for bad in ({"label": "S"}, {"label": "S", "children": ["a"]}, marked.to_dict() | {"head": 2}):
        with pytest.raises(PadError, match="needs a label"):
            Tree.from_dict(bad)
