import pytest
import spacy
from helpers import make_doc, sample_trees
from tree_docs import with_trees

from spacy_pad import chunks

CREW = """(S (NP (DT The) (NN crew)) (VP (VBZ has) (VP (VBN been) (VP (VBG mending)
  (NP (DT the) (NNS nets)) (PP (IN in) (NP (DT the) (NN harbor)))))) (. .))"""
ENGLISH = {
    CREW: "NP The crew|VP has been mending|NP the nets|PP in|NP the harbor",
    "(NP (NP (NNP Al) (POS 's)) (ADJP (RB very) (JJ old)) (NN cat))": "NP Al|NP 's very old cat",
    "(NP (NP (NN tea) (CC and) (NN milk)) (CC or) (NP (QP (IN about) (CD 5)) (NNS eggs)))": (
        "NP tea and milk|NP about 5 eggs"
    ),
    "(VP (MD may) (RB not) (ADVP (RB yet)) (VP (VB want) (S (VP (TO to) (VP (VB go))))))": (
        "VP may not yet want to go"
    ),
    "(VP (VBD told) (NP (PRP us)) (S (VP (TO to) (VP (VB sit) (PRT (RP up))))))": (
        "VP told|NP us|VP to sit|PRT up"
    ),
    "(VP (VBZ is) (RB not) (ADJP (NP (CD 9) (NNS years)) (JJ old)))": "VP is|NP 9 years|ADJP old",
    "(VP (VP (VBD ate)) (CC and) (VP (VBD left) (ADVP (RB very) (RB soon))))": (
        "VP ate|VP left|ADVP very soon"
    ),
    "(VP (VB design) (CC and) (VB build) (NP (PRP it)))": "VP design and build|NP it",
    "(SBAR (RB even) (IN if) (S (NP (PRP it)) (VP (VBD fell) (PP (IN out) (IN of) (NP (NN use))))))": (
        "SBAR even if|NP it|VP fell|PP out of|NP use"
    ),
    "(SBARQ (WHNP (WP What)) (SQ (VBD did) (NP (PRP we)) (VP (VB see))) (. ?))": (
        "NP What|NP we|VP see"
    ),
    "(S (NP-SBJ (PRP We)) (VBD sat) (IN in) (DT the) (JJ hot) (NN sun))": (
        "NP We|VP sat|PP in|NP the hot sun"
    ),
}
# In the styles of the TIGER, Chinese, Keyaki and French treebanks
OTHERS = {
    "(S (NP (ART Der) (NN Hund)) (VVFIN liegt) (PP (APPR in) (ART der) (ADJA warmen) (NN Sonne)))": (
        "NP Der Hund|VP liegt|PP in|NP der warmen Sonne"
    ),
    "(IP (NP (PN 他)) (VP (VV 买) (AS 了) (NP (QP (CD 三) (CLP (M 本))) (NP (NN 书)))))": (
        "NP 他|VP 买 了|NP 三 本 书"
    ),
    "(IP-MAT (PP (NP (N 猫)) (P が)) (VB 寝) (AXD た) (PU 。))": "NP 猫|PP が|VP 寝 た",
    "(SENT (NP (PRON Il)) (VN (AUX a) (VERB dormi)) (AdP (ADV bien)))": "NP Il|VP a dormi|ADVP bien",
}


def shown(spans):
    return "|".join(f"{span.label_} {span.text}" for span in spans)


@pytest.mark.parametrize("text", ENGLISH)
def test_english(text):
    assert shown(chunks(with_trees(text))) == ENGLISH[text]


@pytest.mark.parametrize("text", OTHERS)
def test_other_treebanks(text):
    assert shown(chunks(with_trees(text, language="xx"))) == OTHERS[text]


@pytest.mark.parametrize(
    ("parse", "expected"),
    [
        (
            "Старый/ADJ/2/amod рыбак/NOUN/3/nsubj чинит/VERB/0/ROOT новую/ADJ/5/amod сеть/NOUN/3/obj",
            "NP Старый рыбак|VP чинит|NP новую сеть",
        ),
        (
            "Il/PRON/4/nsubj n'/ADV/4/advmod a/AUX/4/aux vu/VERB/0/ROOT le/DET/6/det chat/NOUN/4/obj "
            "noir/ADJ/6/amod de/ADP/9/case Paul/PROPN/6/nmod",
            "NP Il|VP n' a vu|NP le chat noir|PP de|NP Paul",
        ),
        (
            "dass/KOUS/5/cp er/PPER/5/sb es/PPER/4/oa gesehen/VVPP/5/oc hat/VAFIN/0/ROOT",
            "SBAR dass|NP er|NP es|VP gesehen hat",
        ),
    ],
)
def test_after_the_rules(parse, expected):
    nlp = spacy.blank("xx")
    nlp.add_pipe("pad", config={"method": "rules"})
    assert shown(chunks(nlp(make_doc(nlp.vocab, parse)))) == expected


def test_a_doc_without_tags():
    assert shown(chunks(with_trees(CREW, has_tags=False))) == ENGLISH[CREW]


def test_a_span_has_the_chunks_that_are_wholly_inside_it():
    assert shown(chunks(with_trees(CREW, CREW)[6:14])) == "PP in|NP the harbor|NP The crew"


def test_chunks_lie_apart_and_hold_every_noun():
    doc = with_trees(*map(str, sample_trees()))
    inside = [token.i for span in chunks(doc) for token in span]
    assert inside == sorted(set(inside))
    assert {token.i for token in doc if token.tag_.startswith("NN")} <= set(inside)


def test_a_deep_tree():
    doc = with_trees("(NP (NP (NN end)) (PP (IN of) " * 1500 + "(NP (PRP it))" + "))" * 1500)
    assert [span.label_ for span in chunks(doc)] == ["NP", "PP"] * 1500 + ["NP"]
