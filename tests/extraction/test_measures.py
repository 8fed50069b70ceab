import pytest
import spacy
from helpers import OWLS, TREEBANKS, needs_treebanks, python, sample_trees, succeeded, tree
from spacy.tokens import Doc
from tree_docs import with_trees

from spacy_pad import (
    PadError,
    PadWarning,
    complexity,
    normalize,
    phrases,
    read_trees,
    segments,
    set_trees,
)
from spacy_pad.trees.segments import cuts
from spacy_pad.trees.tree import flatten

BELL = """(S (SBAR (WHADVP (WRB When)) (S (NP (DT the) (NN bell)) (VP (VBD rang)))) (, ,)
  (NP (DT the) (JJ tired) (NNS pupils)) (VP (VP (VBD stood) (PRT (RP up))) (CC and) (VP (VBD left))) (. .))"""


def doc_of(vocab, *trees):
    doc = Doc(
        vocab, [w for t in trees for w in t.words()], tags=[x for t in trees for x in t.tags()]
    )
    set_trees(doc, trees)
    return doc


def test_segments(nlp):
    doc = doc_of(nlp.vocab, tree(BELL), tree(OWLS))
    assert [span.text for span in segments(doc)] == [
        "When the bell rang ,", "the tired pupils stood up", "and left .", "Owls hunt mice .",
    ]  # fmt: skip
    assert [(span.start, span.end) for span in segments(doc[6:15])] == [(6, 10), (10, 13), (13, 15)]


@pytest.mark.parametrize(
    "text", ["", " ", "\n\nWe left (at last).\n\n \n", "?!", " ".join(sample_trees()[5].words())]
)
def test_segments_cover_the_text(default, text):
    doc = default(text)
    assert [token for span in segments(doc) for token in span] == list(doc)


RAIN = """(S (NP (NP (JJ Heavy) (NN rain)) (PP (IN from) (NP (DT the) (JJ western) (NNS hills))))
  (VP (VBD flooded) (NP (NP (DT the) (JJ main) (NN street)) (PP (IN of) (NP (DT the) (NN town))))) (. .))"""


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (70, "Heavy rain from the western hills flooded the main street of the town."),
        (42, "Heavy rain from the western hills|flooded the main street of the town."),
        (23, "Heavy rain|from the western hills|flooded the main street|of the town."),
        (1, "Heavy|rain|from|the|western|hills|flooded|the|main|street|of|the|town."),
    ],
)
def test_segments_of_a_given_length(limit, expected):
    assert "|".join(s.text for s in segments(with_trees(RAIN), max_chars=limit)) == expected


@pytest.mark.parametrize("limit", [8, 20, 42])
def test_short_segments_fit_cover_the_span_and_keep_the_cuts_between_clauses(default, limit):
    doc = default(
        "\n “Don't go to the well-known port,” we said.\n\n* * *\n\nWhen it rained, we left. \n"
    )
    for span in (doc[start:end] for start in range(0, len(doc), 3) for end in (7, 14, len(doc))):
        found = segments(span, max_chars=limit)
        assert [token for piece in found for token in piece] == list(span)
        assert all(len(piece.text) <= limit or len(piece.text.split()) < 2 for piece in found)
        assert {piece.start for piece in segments(span)} <= {piece.start for piece in found}


def test_text_without_spaces_is_cut_between_words():
    found = tree(
        "(S (PP (NP (NOUN 猫)) (ADP が)) (PP (NP (NOUN 魚)) (ADP を)) (VERB 見た) (PUNCT 。))"
    )
    doc = Doc(spacy.blank("xx").vocab, found.words(), [False] * 6, tags=found.tags())
    set_trees(doc, [found])
    assert [span.text for span in segments(doc, max_chars=3)] == ["猫が", "魚を", "見た。"]


def test_short_segments_of_a_deep_tree():
    doc = with_trees("(NP (NP (NN end)) (PP (IN of) " * 1500 + "(NP (NN end))" + "))" * 1500)
    found = segments(doc, max_chars=42)
    assert all(len(span.text) <= 42 and span[-1].text == "end" for span in found)
    assert len(found) == 251


@pytest.mark.parametrize("limit", [0, -1, 2.5, "42", True])
def test_a_bad_length(limit):
    with pytest.raises(PadError, match="max_chars is"):
        segments(with_trees(RAIN), max_chars=limit)


@needs_treebanks
def test_segments_agree_with_gums_units():
    units = (TREEBANKS / "gum" / "dev.units").read_text().splitlines()
    gold = {(i, int(place)) for i, line in enumerate(units) for place in line.split()}
    trees = enumerate(read_trees(TREEBANKS / "gum" / "dev.mrg"))
    ours = {(i, place) for i, found in trees for place in cuts(flatten(normalize(found)))}
    assert 2 * len(gold & ours) / (len(gold) + len(ours)) > 0.84


def test_complexity(nlp):
    doc = doc_of(nlp.vocab, tree(BELL), tree(OWLS))
    found = complexity(doc)
    assert found == complexity([tree(BELL), tree(f"(ROOT {OWLS})")])
    assert list(found.values())[:9] == [14, 2, 3, 3, 2, 1, 1, 1, 1]
    assert (found["MLS"], found["DC/C"], found["height"]) == (7, 1 / 3, (6 + 5) / 2)
    assert complexity(doc[13:]) == complexity(tree(OWLS))
    assert complexity(tree(OWLS))["yngve"] == (2 + 2 + 1 + 0) / 4
    noun_phrase = complexity(phrases(doc, "NP")[0])
    assert (noun_phrase["W"], noun_phrase["MLC"], complexity([])["MLS"]) == (2, None, None)
    assert complexity(tree("(S " * 5000 + "(NN a) (NN b))" + " (NN c))" * 4999))["height"] == 5002


@pytest.mark.skipif(
    not (TREEBANKS.parent / "tregex").is_dir(), reason="Tregex's answers are not here"
)
def test_complexity_equals_the_analyzers():
    found = complexity(read_trees(TREEBANKS.parent / "tregex" / "trees.mrg"))
    assert list(found.values())[:9] == [3364, 200, 368, 247, 218, 75, 55, 78, 315]


FRENCH = "(S (NP (PRON Il)) (VP (VERB dort)) (PUNCT .))"


def test_complexity_says_that_it_is_for_english(nlp):
    for source in (tree(FRENCH), [tree(OWLS), tree(FRENCH)], doc_of(nlp.vocab, tree(FRENCH))):
        with pytest.warns(PadWarning, match="defined for English"):
            complexity(source)
    with pytest.warns(PadWarning, match="defined for English"):
        assert complexity(doc_of(spacy.blank("de").vocab, tree(OWLS)))["S"] == 1


@pytest.mark.filterwarnings("error")
def test_complexity_of_english_gives_no_warning(nlp):
    assert complexity(doc_of(nlp.vocab, *sample_trees()))["S"] == len(sample_trees())


def test_the_command_names_the_file_that_is_not_english(tmp_path):
    for name, text in (("en.mrg", OWLS), ("fr.mrg", FRENCH)):
        (tmp_path / name).write_text(text)
    result = python("-m", "spacy_pad", "measure", tmp_path)
    assert len(succeeded(result).splitlines()) == 3
    assert "fr.mrg has other trees" in result.stderr and "en.mrg" not in result.stderr


def test_a_sentence_of_marks_is_no_segment(nlp):
    trees = tree("(X (`` “))"), tree(OWLS), tree("(X ('' ”))"), tree("(X (`` “))"), tree(OWLS)
    assert [span.text for span in segments(doc_of(nlp.vocab, *trees))] == [
        "“ Owls hunt mice . ”", "“ Owls hunt mice .",
    ]  # fmt: skip
