from itertools import combinations

import numpy as np
import pytest
from helpers import make_doc, sentence, tree

from spacy_pad import phrases
from spacy_pad.base.archive import unpack_model
from spacy_pad.converters.constraints import Constraint
from spacy_pad.converters.converter import Input, TrainingPair, bracketings
from spacy_pad.converters.loading import from_archive, load_converter
from spacy_pad.converters.pad.obligations import build_obligations
from spacy_pad.converters.pad.training import Settings, Trainer
from spacy_pad.converters.parser_scores import SPAN, ParserScores
from spacy_pad.dependencies.tokens import encode
from spacy_pad.trees.tree import flatten, from_brackets

# A language with postpositions, and none of the Penn Treebank's tags or labels.
RIGHT_HEADS = "talo/n/2/arg luo/adp/3/mod mene/v/0/ROOT"
GOLD = "(Clause (Adpos (Nom (n talo)) (adp luo)) (v mene))"
# Here the noun has the wrong head, so the grammar gets rules for an adposition without a phrase.
WRONG_HEADS = "talo/n/3/arg luo/adp/3/mod mene/v/0/ROOT"


def trained(n_sentences, more=(), gold=GOLD):
    parses = [RIGHT_HEADS] * n_sentences + [WRONG_HEADS] * 3
    examples = [TrainingPair(sentence(parse), flatten(tree(gold))) for parse in parses]
    examples += more
    two = "(Clause (Adpos (x luo)) (Adpos (x luo)) (v mene))"
    examples.append(
        TrainingPair(sentence("luo/x/3/mod luo/x/3/mod mene/v/0/ROOT"), flatten(tree(two)))
    )
    return Trainer(examples, Settings()).model()


def decoded(model, parse, listed=None, constraints=None):
    """Decode with span scores that speak against every phrase but those `listed`."""
    parse, scores = sentence(parse), None
    if listed is not None:
        rows = [(i, j - i - 1, model.labels.index(label), 5.0) for label, i, j in listed]
        scores = ParserScores(model.labels, np.array(rows, SPAN), None)
    trees = model.decode(Input(encode([parse]), scores, constraints and [constraints]))
    return str(from_brackets(*next(bracketings([parse], trees))))


def test_a_model_learns_what_its_own_treebank_requires():
    model = unpack_model(trained(100).to_archive().to_bytes(), from_archive)
    listed = [("Nom", 0, 1), ("Clause", 0, 3)]
    assert decoded(model, RIGHT_HEADS, listed) == GOLD
    assert decoded(model, WRONG_HEADS) == "(Clause (Nom (n talo)) (Adpos (adp luo)) (v mene))"
    model.set_obligations(build_obligations(model.search.grammar))
    assert "Adpos" not in decoded(model, WRONG_HEADS, listed)


def test_a_taggers_mistakes_do_not_lift_an_obligation():
    particle = flatten(tree("(Clause (particle pois) (v mene))"))
    mistagged = TrainingPair(sentence("pois/adp/2/mod mene/v/0/ROOT"), particle)
    model = trained(100, [mistagged] * 10)
    assert decoded(model, RIGHT_HEADS, [("Nom", 0, 1), ("Clause", 0, 3)]) == GOLD
    assert decoded(model, WRONG_HEADS) == "(Clause (Nom (n talo)) (Adpos (adp luo)) (v mene))"


def test_a_parser_may_have_other_tags_than_the_treebank():
    model = trained(100, gold="(Clause (Adpos (Nom (N talo)) (P luo)) (V mene))")
    assert decoded(model, WRONG_HEADS) == "(Clause (Nom (n talo)) (Adpos (adp luo)) (v mene))"


def test_a_few_sentences_oblige_nothing():
    assert "Adpos" not in decoded(trained(3), WRONG_HEADS, [("Nom", 0, 1), ("Clause", 0, 3)])


def test_a_phrase_is_left_out_where_the_grammar_has_no_other_tree():
    examples = [
        TrainingPair(sentence(p), flatten(tree(GOLD))) for p in [RIGHT_HEADS] * 99 + [WRONG_HEADS]
    ]
    model = Trainer(examples, Settings()).model()
    assert decoded(model, WRONG_HEADS) == "(Clause (Nom (n talo)) (adp luo) (v mene))"


OPENED = "She/PRP/2/nsubj opened/VBD/0/ROOT a/DT/4/det box/NN/2/dobj of/IN/4/prep tools/NNS/5/pobj"


@pytest.mark.parametrize(
    ("parse", "listed", "part"),
    [
        (OPENED, [("NP", 0, 1), ("S", 0, 6), ("VP", 1, 6), ("NP", 2, 4), ("NP", 5, 6)], "(PP (IN of) (NP (NNS tools)))"),
        ("Cats/NNS/2/nsubj eat/VBP/0/ROOT fish/NN/2/dobj", [("NP", 0, 1), ("S", 0, 3), ("VP", 1, 3)], "(NP (NN fish))"),
        ("Cats/NNS/2/nsubj eat/VBP/0/ROOT fish/NN/2/dobj", [("NP", 0, 1), ("S", 0, 3), ("NP", 2, 3)], "(VP (VBP eat) (NP (NN fish)))"),
        ("It/PRP/2/nsubj is/VBZ/0/ROOT too/RB/4/advmod late/JJ/2/acomp", [("NP", 0, 1), ("S", 0, 4), ("VP", 1, 4)], "(ADJP (RB too) (JJ late))"),
    ],
)  # fmt: skip
def test_the_bundled_model_keeps_a_phrase_that_the_span_scores_doubt(parse, listed, part):
    assert part in decoded(load_converter(), parse, listed)


def test_a_finite_clause_is_no_noun_phrase():
    parse = "I/PRP/2/nsubj know/VBP/0/ROOT he/PRP/4/nsubj left/VBD/2/ccomp"
    listed = [("NP", 0, 1), ("S", 0, 4), ("VP", 1, 4), ("NP", 2, 3), ("VP", 3, 4)]
    found = decoded(load_converter(), parse, sorted([*listed, ("NP", 2, 4)], key=lambda x: x[1:]))
    assert "(NP (NP (PRP he)) (VP " not in found


def test_any_one_phrase_may_be_unlisted():
    model, spans = load_converter(), [("NP", 0, 1), ("S", 0, 6), ("VP", 1, 6), ("NP", 2, 4)]
    spans += [("NP", 2, 6), ("PP", 4, 6), ("NP", 5, 6)]
    for listed in combinations(spans, len(spans) - 1):
        found = decoded(model, OPENED, listed)
        assert found.startswith("(S (NP (PRP She)) (VP (VBD opened) (NP "), listed
        assert "(PP (IN of) (NP (NNS tools)))" in found, listed


def test_a_doubted_attachment_follows_the_heads():
    model, parse = load_converter(), sentence(OPENED)
    spans = [("NP", 0, 1), ("S", 0, 6), ("VP", 1, 6), ("NP", 2, 4), ("PP", 4, 6), ("NP", 5, 6)]

    def least_log_odds():
        """Of the NP over "a box of tools", for the tree to have it."""
        for log_odds in np.arange(-20, 5, 0.1):
            rows = [(i, j - i - 1, model.labels.index(label), 5.0) for label, i, j in spans]
            rows.insert(4, (2, 3, model.labels.index("NP"), log_odds))
            scores = ParserScores(model.labels, np.array(rows, SPAN), None)
            trees = model.decode(Input(encode([parse]), scores))
            if ("NP", 2, 6) in [bracket[:3] for bracket in trees.brackets(0)]:
                return log_odds
        return np.inf

    with_cost, model.constants = least_log_odds(), model.constants._replace(splice_cost=0.0)
    assert least_log_odds() - with_cost == pytest.approx(0.5, abs=0.11)


def test_a_constraint_outranks_an_obligation():
    model = load_converter()
    found = decoded(model, OPENED, constraints=[Constraint(4, 6, model.labels.index("NP"))])
    assert "(NP (IN of) (NP (NNS tools)))" in found or "(NP (PP (IN of) (NP (NNS tools))))" in found


def test_a_verb_with_the_tag_of_a_noun_still_heads_a_clause(nlp):
    doc = nlp(make_doc(nlp.vocab, "We/PRP/2/nsubj Skyped/NNP/0/ROOT them/PRP/2/dobj"))
    assert [phrase.text for phrase in phrases(doc, "VP")] == ["Skyped them"]
    assert doc[1].tag_ == "NNP"


def test_a_preposition_that_a_parser_took_for_the_verb_still_gets_its_phrase():
    parse = (
        "The/DT/2/det Licensee/NNP/6/nsubj shall/MD/6/aux not/RB/6/neg ,/,/6/punct without/IN/0/ROOT "
        "the/DT/10/det prior/JJ/10/amod written/VBN/10/amod consent/NN/6/pobj of/IN/10/prep "
        "the/DT/13/det Licensor/NNP/11/pobj ,/,/10/punct assign/NN/10/conj ,/,/15/punct "
        "transfer/NN/15/conj or/CC/17/cc sublicense/VB/17/conj any/DT/19/dobj of/IN/20/prep "
        "its/PRP$/23/poss rights/NNS/21/pobj ././6/punct"
    )
    assert "(PP (IN without) (NP " in decoded(load_converter(), parse)
