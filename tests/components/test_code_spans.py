"""Code spans that another pipeline has split into words and parsed."""

import random

import pytest
import spacy
from helpers import sentence
from spacy.tokens import Doc

import spacy_pad
from spacy_pad.components.arrays import to_batch
from spacy_pad.components.code_spans import hide_code, restore_code
from spacy_pad.converters.converter import Input
from spacy_pad.converters.loading import load_converter

NLP = spacy.blank("en")
TOKENS = NLP("Run `pip install -e .` and ``a, b`` now, or `go` on.")


def parsed(heads, **columns):
    words, spaces = zip(*((token.text, bool(token.whitespace_)) for token in TOKENS))
    return Doc(NLP.vocab, words, spaces, heads=heads, **columns)


def phrases(doc, converter):
    docs = to_batch([doc])
    code = hide_code(docs)
    trees = converter.decode(Input(docs.batch, None, None))
    restore_code(trees, code)
    return [
        (label, doc[shift + start : shift + end])
        for i, shift in enumerate(docs.batch.bounds[:-1].tolist())
        for label, start, end, _ in trees.brackets(i)
    ]


@pytest.mark.parametrize("method", ["pad", "rules"])
def test_only_a_sentence_can_end_inside_a_code_span(method):
    rng, converter, n = random.Random(0), load_converter(method, None), len(TOKENS)
    for _ in range(50):
        cut = rng.randrange(n)
        heads = [rng.randrange(cut * (i > cut), i) if 0 < i != cut else i for i in range(n)]
        doc = parsed(heads, tags=rng.choices(["NN", "VB", "IN"], k=n), deps=["dep"] * n)
        for _, span in phrases(doc, converter):
            for edge in {span.start, span.end} - {cut, n}:
                before = doc[:edge].text_with_ws
                assert before.replace("``", "`").count("`") % 2 == 0, span.text
                assert not (before.endswith("`") and doc[edge].text == "`"), span.text


def test_a_code_span_is_a_noun_phrase():
    words, spaces = ["We", "ran", "`", "make", "all", "`"], [True, True, False, True, False, False]
    doc = Doc(
        NLP.vocab,
        words,
        spaces,
        tags=["PRP", "VBD", "``", "VB", "DT", "''"],
        heads=[1, 1, 1, 1, 3, 1],
        deps=["nsubj", "ROOT", "punct", "dobj", "dobj", "punct"],
    )
    found = [(label, span.text) for label, span in phrases(doc, load_converter("pad", None))]
    assert found[1:] == [("NP", "We"), ("VP", "ran `make all`"), ("NP", "`make all`")]


def test_pad_keeps_code_whole_after_another_parser(nlp):
    parse = (
        "Run/VB/0/ROOT `/``/3/punct pip/NN/4/nsubj install/VB/1/ccomp `/''/4/punct now/RB/4/advmod"
    )
    words, tags, _, heads, labels = sentence(parse)
    spaces, heads = [True, False, True, False, True, False], [max(head, 0) for head in heads]
    doc = nlp(Doc(nlp.vocab, words, spaces, tags=tags, heads=heads, deps=labels))
    assert "`pip install`" in [phrase.text for phrase in spacy_pad.phrases(doc, "NP")]
    assert [token.tag_ for token in doc] == tags


@pytest.mark.parametrize("code", ["open()", "len(items)", "data[2]", "os.path.join(a, b)"])
@pytest.mark.parametrize("before", ["We (both) use", "(We) use", "We use"])
def test_a_call_is_one_noun_after_another_parser(nlp, before, code):
    docs = [NLP(text) for text in ("We (both) left", f"{before} {code} now")]
    for doc in docs:
        verb = next(token for token in doc if token.text in ("left", "use"))
        for token in doc:
            token.head, token.tag_ = verb, "VBP" if token == verb else "RB"
            token.dep_ = "ROOT" if token == verb else "dobj" if token.i > verb.i else "nsubj"
    assert {span.sentence for span in hide_code(to_batch(docs))} == {1}
    assert code in [phrase.text for phrase in spacy_pad.phrases(nlp(docs[1]), "NP")]
