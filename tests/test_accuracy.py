"""Floors under the figures of docs/accuracy.md, on the real treebanks."""

import pytest
import spacy
from helpers import TREEBANKS, english_pipeline, needs_large, needs_treebanks

import spacy_pad
from benchmarks.completeness import MISSING, VERBLESS, share_with
from spacy_pad import read_conll
from spacy_pad.annotations.views import whole_doc
from spacy_pad.components.pipelines import keep_only_syntax
from spacy_pad.components.treebank_docs import pretokenized
from spacy_pad.converters.converter import TrainingPair
from spacy_pad.converters.loading import load_converter
from spacy_pad.dependencies.parser.training import attachment_scores
from spacy_pad.dependencies.schemes import load_scheme
from spacy_pad.training.corpus import by_head_rules, craft_files, read_treebank
from spacy_pad.trees.scoring import score
from spacy_pad.trees.tree import from_brackets

pytestmark = needs_treebanks


@pytest.fixture(scope="module")
def masc():
    return read_treebank(TREEBANKS / "masc" / "dev.mrg")


def measured(nlp, trees):
    """F1, and the percentages of trees that lack a phrase and that have a VP without a verb."""
    golds = [gold for _, gold in trees]
    found = list(map(whole_doc, nlp.pipe(pretokenized(nlp, gold.words) for gold in golds)))
    whole = [from_brackets(*tree) for tree in found]
    f1 = score(zip(golds, found, strict=True)).f1
    return f1, share_with(MISSING, whole), share_with(VERBLESS, whole)


def test_the_default_pipeline(default, masc):
    f1, lacking, verbless = measured(default, masc)
    assert f1 > 89.8 and lacking < 0.3 and verbless < 0.1


@needs_large
def test_large_on_a_sample(masc):
    f1, lacking, _ = measured(spacy_pad.load("large"), masc[::8])
    assert f1 > 91.5 and lacking < 0.6


@pytest.mark.skipif(not english_pipeline(), reason="en_core_web_sm is not installed")
def test_after_en_core_web_sm(masc):
    nlp = keep_only_syntax(spacy.load(english_pipeline()))
    nlp.add_pipe("pad")
    f1, lacking, _ = measured(nlp, masc)
    assert f1 > 83 and lacking < 0.7


@pytest.mark.parametrize(("method", "floor"), [("pad", 96.5), ("pcfg", 93)])
def test_gold_collins_heads(masc, method, floor):
    assert load_converter(method).evaluate(by_head_rules(masc, load_scheme("collins"))).f1 > floor


def test_crafts_published_dependencies():
    craft = TREEBANKS / "craft"
    trees = [tree for path in craft_files(craft, "dev") for tree in read_treebank(path)]
    published = [s for path in craft_files(craft, "dev", conll=True) for s in read_conll(path)]
    ours = attachment_scores(published, [s for s, _ in by_head_rules(trees, load_scheme("spacy"))])
    assert ours["uas"] > 96 and ours["las"] > 93
    examples = [TrainingPair(s, gold) for s, (_, gold) in zip(published, trees, strict=True)]
    assert load_converter().evaluate(examples).f1 > 96.5
