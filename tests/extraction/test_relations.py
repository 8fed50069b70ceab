"""Propositions and triples in languages other than English, from given relations."""

import pytest
import spacy
from spacy.tokens import Doc

from spacy_pad import PadError, Tree, propositions, set_trees, triples


def given(language, text):
    """From "word/tag/head/label/features ...", with heads counted from 1 and 0 for the root."""
    words, tags, heads, labels, features = zip(*((x + "/").split("/")[:5] for x in text.split()))
    heads = [int(head) - 1 if head != "0" else i for i, head in enumerate(heads)]
    vocab = spacy.blank("xx").vocab
    vocab.lex_attr_getters[spacy.attrs.LANG] = lambda _: language
    vocab = type(vocab)(lex_attr_getters=vocab.lex_attr_getters)
    doc = Doc(
        vocab, list(words), pos=list(tags), heads=heads, deps=list(labels), morphs=list(features)
    )
    set_trees(doc, Tree("S", [Tree("X", word=word) for word in words]))
    return doc


def shown(doc):
    return [repr(found)[len("<Proposition ") : -1] for found in propositions(doc)]


# fmt: off
CASES = {
    "an object before its verb": (
        "de", "Den/DET/2/nk Hund/NOUN/3/oa füttert/VERB/0/ROOT der/DET/5/nk Fischer/NOUN/3/sb ./PUNCT/3/punct",
        ["der Fischer | füttert | OBJ: Den Hund"], [("der Fischer", "füttert", "Den Hund")]),
    "auxiliaries as heads": (
        "de", "Sie/PRON/2/sb will/AUX/0/ROOT ihm/PRON/7/da das/DET/5/nk Netz/NOUN/7/oa nicht/PART/2/ng geben/VERB/2/oc",
        ["Sie | will nicht geben | IOBJ: ihm | OBJ: das Netz"], [("Sie", "will nicht geben", "ihm das Netz")]),
    "conjuncts under an auxiliary": (
        "de", "Er/PRON/2/sb hat/AUX/0/ROOT gesungen/VERB/2/oc und/CCONJ/3/cd getanzt/VERB/4/cj",
        ["Er | hat gesungen", "Er | hat getanzt"], [("Er", "hat gesungen", ""), ("Er", "hat getanzt", "")]),
    "a relative pronoun": (
        "de", "das/DET/2/nk Netz/NOUN/0/ROOT ,/PUNCT/2/punct das/PRON/6/oa er/PRON/6/sb flickt/VERB/2/rc",
        ["er | flickt | OBJ: das Netz"], [("er", "flickt", "das Netz")]),
    "a report": (
        "de", "Sie/PRON/2/sb sagt/VERB/0/ROOT dass/SCONJ/5/cp er/PRON/5/sb lügt/VERB/2/oc",
        ["Sie | sagt | COMP: dass er lügt", "er | lügt"], [("Sie", "sagt", "dass er lügt")]),
    "a copula": (
        "fr", "Le/DET/2/det port/NOUN/6/nsubj n'/ADV/6/advmod est/AUX/6/cop pas/ADV/6/advmod loin/ADV/0/ROOT",
        ["Le port | n' est pas | PRD: loin"], [("Le port", "n' est pas", "loin")]),
    "an apposition": (
        "fr", "Anne/PROPN/6/nsubj ,/PUNCT/4/punct la/DET/4/det capitaine/NOUN/1/appos ,/PUNCT/1/punct dort/VERB/0/ROOT",
        ["Anne , la capitaine | dort"], [("Anne", "=", "la capitaine"), ("Anne", "dort", "")]),
    "or": (
        "fr", "Il/PRON/2/nsubj dort/VERB/0/ROOT ou/CCONJ/4/cc lit/VERB/2/conj",
        ["Il | dort", "Il | lit"], [("Il", "dort", "ou lit")]),
    "a question": ("fr", "Il/PRON/2/nsubj dort/VERB/0/ROOT ?/PUNCT/2/punct", ["Il | dort"], []),
    "control": (
        "ru", "Рыбак/NOUN/2/nsubj велел/VERB/0/ROOT сыну/NOUN/2/iobj чинить/VERB/2/xcomp сеть/NOUN/4/obj",
        ["Рыбак | велел | IOBJ: сыну | COMP: чинить сеть", "сыну | чинить | OBJ: сеть"], [("Рыбак", "велел", "сыну чинить сеть")]),
    "no subject": ("es", "No/ADV/2/advmod come/VERB/0/ROOT pan/NOUN/2/obj", ["No come | OBJ: pan"], []),
    "CoreNLP's labels": (
        "zh", "他/PRON/3/nsubj 不/ADV/3/neg 吃/VERB/0/ROOT 鱼/NOUN/3/dobj",
        ["他 | 不 吃 | OBJ: 鱼"], [("他", "不 吃", "鱼")]),
}
# fmt: on


@pytest.mark.parametrize("case", CASES)
def test_propositions_and_triples(case):
    language, text, expected, stated = CASES[case]
    doc = given(language, text)
    assert shown(doc) == expected
    assert triples(doc) == stated


@pytest.mark.parametrize(
    ("language", "text", "is_negated", "is_passive"),
    [
        ("de", "Es/PRON/2/sb wird/AUX/0/ROOT geflickt/VERB/2/oc/VerbForm=Part", False, True),
        (
            "de",
            "Er/PRON/2/sb wird/AUX/0/ROOT nie/ADV/4/mo gehen/VERB/2/oc/VerbForm=Inf",
            True,
            False,
        ),
        ("fr", "Il/PRON/3/nsubj:pass est/AUX/3/aux:pass vu/VERB/0/ROOT", False, True),
        ("fi", "Hän/PRON/3/nsubj ei/AUX/3/aux/Polarity=Neg tule/VERB/0/ROOT", True, False),
        ("ro", "El/PRON/3/nsubj mai/ADV/3/advmod vine/VERB/0/ROOT", False, False),
    ],
)
def test_negation_and_voice(language, text, is_negated, is_passive):
    (found,) = propositions(given(language, text))
    assert (found.is_negated, found.is_passive) == (is_negated, is_passive)


def test_a_deep_chain():
    links = " ".join(f"vouloir/VERB/{i}/xcomp" for i in range(2, 1502))
    doc = given("fr", f"Il/PRON/2/nsubj veut/VERB/0/ROOT {links}")
    found = propositions(doc)
    assert [own.subject.text for own in found] == ["Il"] * 1501
    assert found[-1].parent == found[-2] and len(triples(doc)) == 1


def test_a_doc_without_relations():
    doc = spacy.blank("de")("Er schläft")
    set_trees(doc, Tree.fromstring("(S (PPER Er) (VVFIN schläft))"))
    with pytest.raises(PadError, match="dependency relations"):
        propositions(doc)


def test_after_a_french_pipeline():
    nlp = pytest.importorskip("fr_core_news_sm").load(exclude=["ner", "lemmatizer"])
    nlp.add_pipe("pad")
    doc = nlp("Le vieux pêcheur n'a pas réparé le filet.")
    assert triples(doc) == [("Le vieux pêcheur", "n'a pas réparé", "le filet")]
