import random

import pytest
import spacy
from helpers import make_doc, nested_spans, random_heads, random_sentence, sample_examples
from spacy.tokens import Span

import spacy_pad
from spacy_pad import PadError, PadWarning, phrases

TELESCOPE = "I/PRP/2/nsubj saw/VBD/0/ROOT the/DT/4/det man/NN/2/dobj with/IN/2/prep a/DT/7/det telescope/NN/5/pobj ././2/punct"


def with_pad(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"constraints": "given", **config})
    return nlp


@pytest.fixture(scope="module")
def nlp():
    return with_pad()


def constrained(nlp, doc, *spans):
    doc.spans["given"] = [Span(doc, *span) for span in spans]
    return nlp(doc)


def labelled(doc):
    return [(span.start, span.end, span.label_) for span in doc._.constituents]


def test_a_phrase_that_the_heads_rule_out(nlp):
    doc = make_doc(nlp.vocab, TELESCOPE)
    heads = doc.to_array(["HEAD", "DEP"])
    assert str(constrained(nlp, doc, (2, 7, "NP"))._.trees[0]) == (
        "(S (NP (PRP I)) (VP (VBD saw) (NP (NP (DT the) (NN man)) (PP (IN with) (NP (DT a) (NN telescope))))) (. .))"
    )
    assert (doc.to_array(["HEAD", "DEP"]) == heads).all()


@pytest.mark.parametrize("label", ["", "PERSON"])
def test_other_labels_only_forbid_crossing(nlp, label):
    free = labelled(nlp(make_doc(nlp.vocab, TELESCOPE)))
    assert labelled(constrained(nlp, make_doc(nlp.vocab, TELESCOPE), (2, 7, label))) == free
    found = labelled(constrained(nlp, make_doc(nlp.vocab, TELESCOPE), (3, 5, label)))
    assert not any(i < 3 < j < 5 or 3 < i < 5 < j for i, j, _ in found) and found != free


@pytest.mark.parametrize("config", [{}, {"n_best": 4}, {"confidence": True}])
def test_a_title_and_an_attachment_after_our_parser(config):
    nlp = spacy_pad.load(constraints="given", **config)
    title = constrained(nlp, nlp.make_doc("The ferry crosses"), (0, 3, "NP"))
    assert title._.trees[0].label == "NP"
    for span in ((2, 7, "NP"), (1, 4, "VP")):
        doc = constrained(nlp, nlp.make_doc("I saw the man with a telescope."), span)
        assert span in labelled(doc)


def test_entities(nlp):
    doc = make_doc(
        nlp.vocab, "See/VB/0/ROOT Gone/NNP/1/dobj with/IN/1/prep Tides/NNP/3/pobj now/RB/3/advmod"
    )
    assert (2, 5, "PP") in labelled(nlp(doc))
    doc.ents = [Span(doc, 1, 4, "WORK_OF_ART")]
    assert not any(1 < i < 4 < j for i, j, _ in labelled(with_pad(constraints="ents")(doc)))


def test_any_nested_spans_are_met_on_any_heads(nlp):
    rng = random.Random(0)
    marks = [(",", ","), ('"', "``"), ('"', "''"), ("(", "-LRB-"), (")", "-RRB-"), ("-", "HYPH"), ("non", "AFX")]  # fmt: skip
    for n in [*rng.choices(range(1, 14), k=400), 140, 200]:
        parse = random_sentence(rng, random_heads(rng, n), sample_examples("spacy"))
        for i in rng.sample(range(n), rng.randint(0, n // 2 + 1)):
            parse.words[i], parse.tags[i] = rng.choice(marks)
        doc = make_doc(nlp.vocab, parse)
        if len(list(doc.sents)) > 1:  # spaCy splits at some crossing arcs
            continue
        spans = [(i, j, rng.choice(["NP", "VP", "PRT", ""])) for i, j in nested_spans(rng, n, n)]
        found = labelled(constrained(nlp, doc, *spans))
        doc._.brackets = doc._.brackets  # which checks that they are a tree, with heads inside
        for start, end, label in spans:
            assert not any(i < start < j < end or start < i < end < j for i, j, _ in found)
            is_all = all(t.is_punct and t.text not in "()" for t in (*doc[:start], *doc[end:]))
            assert not label or (start, end, label) in found or (is_all and (0, n, label) in found)


def test_punctuation_and_whitespace_at_the_edges():
    nlp = spacy_pad.load(constraints="given")
    doc = constrained(nlp, nlp.make_doc('We saw\n"the old ferry," and left.'), (2, 9, "NP"))
    assert '"the old ferry,"' in [span.text for span in phrases(doc, "NP")]


def test_spans_that_cross_are_refused(nlp):
    with pytest.raises(PadError, match=r"'saw the' \(tokens 1 to 3\) and 'the man' .* cross"):
        constrained(nlp, make_doc(nlp.vocab, TELESCOPE), (2, 4, "NP"), (1, 3))


def test_a_span_over_a_sentence_boundary_is_skipped_with_one_warning(default):
    nlp, text = spacy_pad.load(constraints="given"), "We left. They stayed."
    with pytest.warns(PadWarning, match="sentence boundary.*'left. They'") as caught:
        docs = [constrained(nlp, nlp.make_doc(text), (1, 4, "NP")) for _ in range(2)]
    assert len(caught) == 1 and docs[1]._.trees == default(text)._.trees == nlp(text)._.trees


@pytest.mark.parametrize("method", ["pcfg", "rules", "xbar", "flat"])
def test_other_methods_refuse_the_setting(method):
    with pytest.raises(PadError, match=f"{method} cannot obey constraints"):
        with_pad(method=method)


def test_the_rules_of_another_language_refuse_it_too():
    nlp = spacy.blank("fr")
    with pytest.raises(PadError, match="rules cannot obey constraints"):
        nlp.add_pipe("pad", config={"constraints": "ents"})(make_doc(nlp.vocab, TELESCOPE))


def test_a_span_over_all_words_gives_a_root_with_the_final_mark():
    nlp = spacy_pad.load(constraints="known")
    doc = nlp.make_doc("Owls hunt.")
    doc.spans["known"] = [Span(doc, 0, 2, "NP")]
    root = nlp(doc)._.constituents[0]
    assert (root.label_, root.text) == ("NP", "Owls hunt.")
