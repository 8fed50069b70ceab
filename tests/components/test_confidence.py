from pathlib import Path

import pytest
import spacy
from helpers import make_doc, sample_examples
from spacy.tokens import Doc

import spacy_pad
from spacy_pad import PadError, as_doc, phrases
from spacy_pad.base.archive import write_model
from spacy_pad.training.fitting import fit_converter

TEXT = "She saw the man with a telescope on the hill near the river. We left."


@pytest.fixture(scope="module")
def doc():
    return spacy_pad.load(confidence=True)(TEXT)


def sureness(doc):
    return [span._.confidence for span in doc._.constituents]


def test_plain_phrases_are_surer_than_attachments(doc, default):
    assert doc._.trees == default(TEXT)._.trees
    by_text = {span.text: span._.confidence for span in phrases(doc, "NP")}
    attached = [by_text[text] for text in by_text if " with " in text or " near " in text]
    assert max(attached) < min(by_text[text] for text in ("She", "We", "the river"))
    # Without the span scores in `user_data`, the classifier judges alone.
    bare = Doc(doc.vocab).from_bytes(doc.to_bytes(exclude=["user_data"]))
    alone = spacy_pad.load(confidence=True).get_pipe("pad")(bare)
    sure = [span.text for span in phrases(alone, "NP", min_confidence=0.9)]
    assert {"She", "We", "the river"} <= set(sure) and not any(
        " with " in x or " near " in x for x in sure
    )
    assert phrases(doc, min_confidence=0) == doc._.constituents and doc[1:2]._.confidence is None


def test_it_is_saved_with_the_doc(doc):
    as_json = doc.to_json(underscore=["brackets"])
    for copy in (Doc(doc.vocab).from_bytes(doc.to_bytes()), Doc(doc.vocab).from_json(as_json)):
        assert sureness(copy) == sureness(doc)
    assert sureness(as_doc(doc[-3:])) == sureness(doc)[-3:]


def test_asking_when_it_is_off_names_the_setting(default):
    doc = default(TEXT)
    for ask in (lambda: doc[:1]._.confidence, lambda: phrases(doc, min_confidence=0.5)):
        with pytest.raises(PadError, match="'confidence': True"):
            ask()


@pytest.mark.parametrize(
    "config", [{"method": "rules"}, {"model": str(Path(__file__).parents[1] / "stored/v1/pad.zip")}]
)
def test_a_model_without_it_says_so(config):
    with pytest.raises(PadError, match="gives no confidence"):
        spacy_pad.load(confidence=True, **config)(TEXT)


def test_training_fits_it_on_unseen_sentences(tmp_path):
    examples = sample_examples("spacy")
    model = fit_converter("pad", examples, examples, None)
    write_model(model.to_archive().to_bytes(), tmp_path)
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"model": str(tmp_path), "confidence": True})
    # It knows its training trees by heart, so from those it would learn to be certain.
    assert model.evaluate(examples).f1 > 97
    found = [p for parse, _ in examples for p in sureness(nlp(make_doc(nlp.vocab, parse)))]
    assert 0.7 < sum(found) / len(found) < 0.95
