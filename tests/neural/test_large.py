"""The real `large`. Its first use downloads the encoder."""

import pickle
import random
import textwrap

import nltk
import pytest
import spacy
from helpers import OWLS, make_doc, needs_large, python, sample_trees, succeeded
from spacy.tokens import Doc

import spacy_pad
from spacy_pad import PadError, Sentence, StaleTreeError
from spacy_pad.trees.escapes import escape

pytestmark = needs_large
TEXTS = [" ".join(found.words()) for found in sample_trees()]


@pytest.fixture(scope="module")
def large():
    return spacy_pad.load("large", threads=1, providers=["CPUExecutionProvider"], confidence=True)


@pytest.fixture(scope="module")
def private():
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("pad", config={"parser": "large", "confidence": True})
    return nlp


def brackets(docs):
    return [doc._.brackets for doc in docs]


def test_the_command_line_needs_no_torch():
    code = "import sys; sys.modules['torch'] = None; from spacy_pad.cli.app import main; main()"
    assert (
        succeeded(python("-c", code, "parse", "-", "--pipeline", "large", stdin="Owls hunt mice."))
        == OWLS + "\n"
    )


def test_a_whole_pipeline(large):
    doc = large("The baker has sold bread.\n")
    assert [(t.tag_, t.pos_, t.head.i, t.dep_) for t in doc][1:] == [
        ("NN", "NOUN", 3, "nsubj"), ("VBZ", "AUX", 3, "aux"), ("VBN", "VERB", 3, "ROOT"),
        ("NN", "NOUN", 3, "dobj"), (".", "PUNCT", 3, "punct"), ("_SP", "SPACE", 5, "dep"),
    ]  # fmt: skip
    assert [chunk.text for chunk in doc.noun_chunks] == ["The baker", "bread"]


def test_trees_agree_with_the_heads(large):
    for doc in large.pipe(" ".join(text.split()[::-1]).replace(",", "") for text in TEXTS[:10]):
        for phrase in doc._.constituents:
            words = [t for t in phrase if not t.is_punct]
            tops = [t for t in words if not any(a in words for a in t.ancestors)]
            assert len(tops) == bool(words) or phrase == phrase.sent


def test_parsing_privately_changes_nothing_else(private, large):
    wrong = Sentence(["Owls", "hunt", "mice", "."], ["VB"] * 4, [], [-1, 0, 1, 2], ["dep"] * 4)
    for doc in (make_doc(private.vocab, wrong), private.make_doc("Owls hunt mice.")):
        before = doc.to_array(["TAG", "POS", "HEAD", "DEP"])
        doc = private(doc)
        assert (doc.to_array(["TAG", "POS", "HEAD", "DEP"]) == before).all()
        for copy in (
            doc,
            Doc(doc.vocab).from_bytes(doc.to_bytes()),
            Doc(doc.vocab).from_json(doc.to_json(["brackets"])),
        ):
            assert copy[:]._.parse_string == str(copy._.trees[0]) == OWLS
    assert [d._.trees for d in private.pipe(TEXTS[:9])] == [
        d._.trees for d in large.pipe(TEXTS[:9])
    ]
    with pytest.raises(PadError, match="no sentence boundaries.*sentencizer"):
        private.get_pipe("pad")(private.make_doc("Owls hunt."))


def test_a_tree_does_not_depend_on_its_batch(large):
    """The confidences show any difference in the scores."""
    assert brackets(large.pipe(TEXTS)) == brackets(map(large, TEXTS))


@pytest.mark.parametrize("route", ["large", "private"])
def test_saving_pickling_and_processes(route, request, tmp_path):
    nlp = request.getfixturevalue(route)
    expected = brackets(nlp.pipe(TEXTS[:4]))
    nlp.to_disk(tmp_path)
    assert brackets(nlp.pipe(TEXTS[:4], n_process=2, batch_size=2)) == expected
    for other in (pickle.loads(pickle.dumps(nlp)), spacy.load(tmp_path).from_bytes(nlp.to_bytes())):
        assert brackets(other.pipe(TEXTS[:4])) == expected


def test_hints_lapse_when_tokens_are_merged(large):
    with large.select_pipes(disable="pad"):
        docs = list(large.pipe(["We saw New York City.", "Owls hunt mice."]))
    with docs[0].retokenize() as retokenizer:
        retokenizer.merge(docs[0][2:5])
    merged, other = large.get_pipe("pad").pipe(docs)
    assert "(NP (NNP New_York_City))" in merged[:]._.parse_string
    assert other._.brackets == large("Owls hunt mice.")._.brackets
    with other.retokenize() as retokenizer:
        retokenizer.merge(other[:2])
    with pytest.raises(StaleTreeError):
        _ = other._.trees


def test_layout_and_typesetting_change_no_tree(large):
    def shape(text):
        doc = large(text)
        assert doc.text == text
        return [[(node.label, len(node)) for node in found.subtrees()] for found in doc._.trees]

    text = "The first five ferries don't stop here. We met at the café."
    odd = text.replace("fi", "ﬁ").replace("é", "e\u0301").replace("'", "’").replace("rr", "r\xadr")
    for other in (
        odd.replace(" ", "\xa0"),
        "  " + "\r\n ".join(textwrap.wrap(text, 11)) + "\r\n",
        text.replace(" ", " \u200b"),
    ):
        assert shape(other) == shape(text)


@pytest.mark.parametrize("route", ["large", "private"])
def test_awkward_words(route, request):
    nlp, rng = request.getfixturevalue(route), random.Random(0)
    assert [[str(t) for t in nlp(text)._.trees] for text in ("", " ", "\n\n")] == [
        [],
        ["(X)"],
        ["(X)"],
    ]
    words = [
        "f(x",
        ")",
        ":-)",
        "[1]",
        "New York",
        "a\\",
        "\n",
        "?",
        "!",
        "<s>",
        "猫",
        "x" * 5000,
        "owl",
    ]
    docs = [Doc(nlp.vocab, rng.choices(words, k=rng.randint(1, 7))) for _ in range(30)]
    for doc in nlp.pipe(docs):
        leaves = [x for s in doc.sents for x in nltk.Tree.fromstring(s._.parse_string).leaves()]
        assert leaves == [escape(token.text) for token in doc if not token.is_space]
        assert all(0 <= span._.confidence <= 1 for span in doc._.constituents)


@pytest.mark.filterwarnings("ignore:A word has over")
def test_a_sentence_beyond_the_encoders_window(large):
    doc = large("owls, " * 600 + "and mice fly.\n\nOwls hunt mice.")
    long, short = doc._.trees
    assert len(long.words()) == 1204 and str(short) == OWLS
    assert [token.dep_ for token in doc].count("ROOT") == 2
