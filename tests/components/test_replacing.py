"""`replace_parser`: our parser in someone else's pipeline."""

import pytest
import spacy
from helpers import english_pipeline

import spacy_pad
from spacy_pad import PadError

TEXT = "Tim Cook flew to Paris. The mice ran `pip install -e .` twice."
LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": 96, "upstream": "*"}


def untrained(*factories, language="en", **config):
    nlp = spacy.blank(language)
    for factory in factories:
        nlp.add_pipe(factory, config=config.get(factory, {}))
    return nlp


def factories(nlp):
    return [nlp.get_pipe_meta(name).factory for name in nlp.component_names]


@pytest.mark.skipif(not english_pipeline(), reason="en_core_web_sm is not installed")
def test_a_real_pipeline_keeps_its_entities_and_lemmas_also_when_saved(default, tmp_path):
    nlp = spacy.load(english_pipeline())
    spacy_pad.replace_parser(nlp)
    nlp.add_pipe("pad")
    nlp.to_disk(tmp_path)
    for doc in (nlp(TEXT), spacy.load(tmp_path)(TEXT)):
        assert doc._.trees == default(TEXT)._.trees
        assert [entity.text for entity in doc.ents][:2] == ["Tim Cook", "Paris"]
        assert [doc[i].lemma_ for i in (2, 7, 8)] == ["fly", "mouse", "run"]


def test_pad_may_be_there_already_and_a_second_call_changes_nothing(default):
    nlp = untrained("tok2vec", "tagger", "parser", "pad")
    for _ in range(2):
        spacy_pad.replace_parser(nlp)
        assert factories(nlp) == factories(default)
        assert nlp(TEXT)._.trees == default(TEXT)._.trees


def test_a_tok2vec_stays_for_its_listener_even_if_that_is_disabled():
    nlp = untrained("tok2vec", "tagger", "parser", "ner", ner={"model": {"tok2vec": LISTENER}})
    nlp.disable_pipe("ner")
    spacy_pad.replace_parser(nlp)
    assert factories(nlp) == ["tok2vec", "pad_tagger", "pad_heads", "ner"]


@pytest.mark.parametrize(
    ("keep", "words"), [(False, ["lem", "me", "`x`"]), (True, ["lem", "me", "`", "x", "`"])]
)
def test_special_cases_stay_with_either_tokenizer(keep, words):
    nlp = untrained("tagger", "parser")
    nlp.tokenizer.add_special_case("lemme", [{"ORTH": "lem"}, {"ORTH": "me"}])
    spacy_pad.replace_parser(nlp, keep_tokenizer=keep)
    assert [token.text for token in nlp("lemme `x`")] == words


def test_a_tokenizer_of_another_class_stays():
    nlp = untrained("tagger", "parser")
    nlp.tokenizer = lambda text: spacy.tokens.Doc(nlp.vocab, text.split("|"))
    spacy_pad.replace_parser(nlp)
    assert [token.text for token in nlp("Barn owls|hunt")] == ["Barn owls", "hunt"]


@pytest.mark.parametrize(
    ("names", "language", "message"),
    [
        (["tagger", "parser"], "fr", "language is 'fr'"),
        (["tok2vec", "tagger"], "en", "no parser to replace"),
        (["parser"], "en", "no tagger to replace"),
    ],
)
def test_a_refused_pipeline_is_unchanged(names, language, message):
    nlp = untrained(*names, language=language)
    with pytest.raises(PadError, match=message):
        spacy_pad.replace_parser(nlp)
    assert factories(nlp) == names
