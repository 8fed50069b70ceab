import pytest
from helpers import make_doc, owls, tree
from spacy.tokens import Doc

import spacy_pad
from spacy_pad import TreeMatcher, clauses, covering, depth, head, phrases

TREE = """(S (S (NP (NP (NNS Cats)) (PP (IN of) (NP (NNP Rome))))
  (VP (VBP eat) (NP (JJ fresh) (NN fish) (, ,) (NN rice) (CC and) (NN cheese))))
  (CC but) (S (NP (PRP we)) (VP (VBP know) (SBAR (IN that) (S (NP (PRP they)) (VP (VBP beg)))))) (. .))"""


@pytest.fixture
def doc(nlp):
    gold = spacy_pad.mark_heads(tree(TREE))
    doc = Doc(nlp.vocab, words=gold.words(), tags=gold.tags())
    spacy_pad.set_trees(doc, [gold])
    return doc


def texts(spans):
    return [span.text for span in spans]


def test_phrases(doc):
    assert texts(phrases(doc[:3], "NP")) == ["Cats of Rome", "Cats", "Rome"]
    assert texts(phrases(doc[:4], "NP", keep="outermost")) == ["Cats of Rome"]
    assert texts(phrases(doc[:3], ["NP", "PP"], keep="innermost")) == ["Cats", "Rome"]
    assert phrases(doc) == doc._.constituents
    assert texts(clauses(doc, keep="innermost"))[1:] == ["they beg"]


def test_head_cover_and_depth(doc):
    assert [head(span).text for span in (doc[:3], doc[11:16], doc[3:4])] == ["Cats", "know", "eat"]
    assert [(s.label_, s.text) for s in map(covering, (doc[:2], doc[2], doc[1]))] == [
        ("NP", "Cats of Rome"), ("NP", "Rome"), ("PP", "of Rome"),
    ]  # fmt: skip
    assert [depth(node) for node in (doc[:], doc[:3], doc[2:3], doc[2])] == [0, 2, 4, 5]


def test_nothing_covers_two_sentences(nlp):
    assert covering(nlp(Doc.from_docs([owls(nlp.vocab)] * 2))[2:5]) is None


def test_matcher(doc):
    matcher, calls = TreeMatcher(doc.vocab), []
    matcher.add(
        "SUBJECT", ["NP $+ VP", "NP < PRP"], on_match=lambda *arguments: calls.append(arguments[2])
    )
    key = doc.vocab.strings["SUBJECT"]
    assert matcher(doc) == [(key, 0, 3), (key, 11, 12), (key, 14, 15)] and calls == [0, 1, 2]
    assert matcher(doc[13:16]) == [(key, 1, 2)]
    spans = matcher(doc, as_spans=True, spans_key="found")
    assert list(doc.spans["found"]) == spans and spans[0].label_ == "SUBJECT"
    matcher.remove("SUBJECT")
    assert len(matcher) == 0 and matcher(doc) == []


def test_captures(doc):
    matcher = TreeMatcher(doc.vocab)
    matcher.add("EVENT", ["S < (NP=who $+ (VP <# __=verb))"])
    found = [(m.captures["who"].text, m.captures["verb"].text) for m in matcher.finditer(doc)]
    assert found == [("Cats of Rome", "eat"), ("we", "know"), ("they", "beg")]


@pytest.mark.parametrize(
    ("label", "hint"), [("np", "'NP' is"), ("NP|VP", "pass a list"), ("NP, VP", "pass a list")]
)
def test_a_slip_in_a_label_is_named(doc, label, hint):
    with pytest.raises(spacy_pad.PadError, match=hint):
        phrases(doc, label)
    assert phrases(doc, "WHPP") == []


def test_heads_and_root_are_tregexs(nlp):
    doc = nlp(make_doc(nlp.vocab, "She/PRP/3/nsubj has/VBZ/3/aux lost/VBN/0/ROOT it/PRP/3/dobj"))
    for scheme, expected in ((None, [(0, 4)]), ("spacy", [])):
        matcher = TreeMatcher(doc.vocab, scheme=scheme)
        matcher.add("A", "S > ROOT < (VP <# VBZ)")
        assert [match[1:] for match in matcher(doc)] == expected


def test_the_matcher_takes_a_tree():
    matcher, found = TreeMatcher(), tree(TREE)
    matcher.add("A", "SBAR << NP=who")
    assert matcher(found) == [(matcher.vocab.strings["A"], 13, 16)]
    assert list(matcher.finditer(found)) == [
        ("A", found[2, 1, 1], {"who": tree("(NP (PRP they))")})
    ]


@pytest.mark.filterwarnings("error")
def test_trees_that_have_function_tags_get_no_warning(nlp):
    doc = Doc(nlp.vocab, words=["Go", "We", "went"])
    spacy_pad.set_trees(doc, [tree("(S (VB Go))"), tree("(S (NP-SBJ (PRP We)) (VBD went))")])
    assert texts(phrases(doc, "NP-SBJ")) == ["We"] and phrases(doc, "PP-LOC") == []
