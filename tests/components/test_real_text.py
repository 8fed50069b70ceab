"""`pad` on what en_core_web_sm makes of real text. The parses are written out, so none needs it."""

import random

import pytest
import spacy
from helpers import sample_examples, sentence
from spacy.tokens import Doc

from spacy_pad import conjuncts, phrases

VOCAB = spacy.blank("en").vocab
pytestmark = pytest.mark.parametrize("method", ["pad", "pcfg", "rules"])


@pytest.fixture(scope="module")
def pads():
    nlp = spacy.blank("en")
    return {m: nlp.add_pipe("pad", m, config={"method": m}) for m in ("pad", "pcfg", "rules")}


def run(pad, parse, text=None):
    words, tags, _, heads, labels = sentence(parse) if isinstance(parse, str) else parse
    spaces = text and spacy.util.get_words_and_spaces(words, text)[1]
    heads = [i if head < 0 else head for i, head in enumerate(heads)]
    return pad(Doc(VOCAB, words, spaces, tags=tags, heads=heads, deps=labels))


def test_the_shape_of_a_mark_changes_no_tree(pads, method):
    shapes = [["'s", "’s"], ["n't", "n’t"], ["'", "’", "`"], ['"', "“", "”", "``", "''", "«"], ["--", "—", "–", "-"], ["...", "…"]]  # fmt: skip
    tags, rng = ["POS", "RB", "POS", "``", ":", ":"], random.Random(0)
    for parse, _ in sample_examples("spacy")[:12]:
        kinds = {rng.randrange(len(parse.words)): rng.randrange(len(shapes)) for _ in range(3)}
        found = set()
        for _ in range(4):
            words, own = list(parse.words), list(parse.tags)
            for i, kind in kinds.items():
                words[i], own[i] = rng.choice(shapes[kind]), tags[kind]
            found.add(str(run(pads[method], parse._replace(words=words, tags=own))._.brackets))
        assert len(found) == 1


def test_a_curly_negation_is_no_adverb_phrase(pads, method):
    parse = "We/PRP/4/nsubj ca/MD/4/aux n’t/RB/4/neg stay/VB/0/ROOT"
    curly, straight = (run(pads[method], text) for text in (parse, parse.replace("’", "'")))
    assert curly._.brackets == straight._.brackets and not phrases(curly, "ADVP")


@pytest.mark.parametrize(
    ("text", "parse", "expected"),
    [
        (
            "The vice-president praised a non-profit",
            "The/DT/2/det vice/NN/5/nsubj -/NN/5/nsubj president/NN/5/nsubj praised/VBD/0/ROOT a/DT/7/det non/JJ/5/dobj -/JJ/5/dobj profit/NN/5/dobj",
            ["The vice-president", "praised a non-profit", "a non-profit"],
        ),
        (
            "They re-opened the exhibit",
            "They/PRP/2/nsubj re/VBD/0/ROOT -/VBD/2/ccomp opened/VBD/2/dep the/DT/6/det exhibit/NN/4/dobj",
            ["They", "re-opened the exhibit", "the exhibit"],
        ),
    ],
)
def test_no_phrase_cuts_a_word_that_the_tokenizer_split(pads, method, text, parse, expected):
    assert [span.text for span in phrases(run(pads[method], parse, text))] == [text, *expected]


def test_real_boundaries_at_hyphens_stay(pads, method):
    for text, parse in {
        "New York-based firms": "New/NNP/2/compound York/NNP/4/npadvmod -/HYPH/4/punct based/VBN/5/amod firms/NNS/0/ROOT",
        "in 1990-1995": "in/IN/0/ROOT 1990/CD/1/pobj -/SYM/4/punct 1995/CD/2/prep",
    }.items():
        assert run(pads[method], parse, text)._.trees == run(pads[method], parse)._.trees


def test_a_list_of_clauses(pads, method):
    parse = "Prices/NNS/2/nsubj fell/VBD/5/ccomp ,/,/5/punct shops/NNS/5/nsubj closed/VBD/0/ROOT ,/,/5/punct and/CC/5/cc people/NNS/9/nsubj left/VBD/5/conj ././5/punct"
    found = conjuncts(run(pads[method], parse)[:])
    assert [span.text for span in found] == ["Prices fell", "shops closed", "people left"]
