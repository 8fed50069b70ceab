"""Compile every kernel and check what it gives. `.ci/versions` runs this on each Python, and
compares the trees, which are written to $SPACY_PAD_TRANSCRIPT."""

import os
import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import spacy
from helpers import sample_examples
from numba.extending import is_jitted
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.util import fix_random_seed

import spacy_pad
from spacy_pad.annotations.views import whole_doc
from spacy_pad.components.arrays import to_sentence
from spacy_pad.components.beam import beam_parses
from spacy_pad.components.treebank_docs import pretokenized
from spacy_pad.converters.loading import METHODS, load_converter
from spacy_pad.dependencies.parser.training import Settings, attachment_scores
from spacy_pad.training.fitting import fit_converter, fit_parser
from spacy_pad.trees.scoring import score
from spacy_pad.trees.tree import bracketed

pytestmark = pytest.mark.filterwarnings("error")


def outcomes():
    """For each use of the kernels: its name, what it made, its score, and the least that is right."""
    train, dev = sample_examples("collins"), sample_examples("collins", "dev")
    sentences, golds = zip(*train, *dev)

    def judged(name, trees, floor):
        trees = list(trees)
        return name, [bracketed(*tree) for tree in trees], score(zip(golds, trees)).f1, floor

    for method, floor in zip(METHODS, (95, 90, 90, 25, 40), strict=True):
        yield judged(method, load_converter(method).bracketings(sentences), floor)
    for method in ("pad", "pcfg"):
        trained = fit_converter(method, train, dev, None)
        yield judged(f"trained {method}", trained.bracketings(sentences), 90)
    for n_best in (1, 4):
        nlp = spacy_pad.load(n_best=n_best)
        docs = list(nlp.pipe(pretokenized(nlp, gold.words) for gold in golds))
        yield judged(f"n_best={n_best}", map(whole_doc, docs), 80)

    parses = fit_parser(sentences, sentences, Settings()).parse(sentences, beam=2)
    yield "parser", [str(s.heads) for s in parses], attachment_scores(sentences, parses)["uas"], 90

    nlp = spacy_pad.load(constraints="given")
    docs = [pretokenized(nlp, gold.words) for gold in golds]
    for doc in docs:
        doc.spans["given"] = [Span(doc, 1, 3, "NP")]
    docs = list(nlp.pipe(docs))
    met = [doc.spans["given"][0] in doc._.constituents for doc in docs]
    yield "constraints", [str(doc._.trees[0]) for doc in docs], 100 * np.mean(met), 100

    nlp = spacy_pad.load(confidence=True)
    docs = list(nlp.pipe(pretokenized(nlp, gold.words) for gold in golds))
    sure = [span._.confidence for doc in docs for span in doc._.constituents]
    yield "confidence", [f"{value:.3f}" for value in sure], 100 * np.mean(sure), 70

    tagged = [str(spacy_pad.with_function_tags(doc._.trees[0])) for doc in docs]
    yield "function tags", tagged, 100 * np.mean(["-SBJ" in tree for tree in tagged]), 70

    yield from beam_outcomes(docs)


def beam_outcomes(docs):
    """spaCy's own parser, whose beam is private API. It learns a few of these Docs by heart."""
    fix_random_seed(0)
    nlp, docs = spacy.blank("en"), docs[:6]
    parser = nlp.add_pipe("parser", config={"min_action_freq": 1})
    references = [Doc(nlp.vocab).from_bytes(doc.to_bytes(exclude=["tensor"])) for doc in docs]
    examples = [Example(pretokenized(nlp, [t.text for t in doc]), doc) for doc in references]
    optimizer = nlp.initialize(lambda: examples)
    for _ in range(30):
        nlp.update(examples, sgd=optimizer)
    greedy = [nlp(example.predicted.copy()) for example in examples]
    beams = beam_parses(parser, [doc[:] for doc in greedy], 4)
    agrees = [beam[0].heads == to_sentence(doc).heads for beam, doc in zip(beams, greedy)]
    yield "the best of spaCy's beam is its greedy parse", [], 100 * np.mean(agrees), 80
    backwards = [pretokenized(nlp, [token.text for token in doc][::-1]) for doc in docs]
    beams = beam_parses(parser, [doc[:] for doc in backwards], 4)
    ranked = [[parse.log_probability for parse in beam] for beam in beams]
    is_ranked = [len(own) > 1 and 0 >= own[0] >= own[1] >= own[-1] for own in ranked]
    yield "on new sentences, spaCy's beam ranks other parses", [], 100 * np.mean(is_ranked), 50
    pad = nlp.add_pipe("pad", config={"n_best": 4})
    pairs = zip(map(whole_doc, docs), map(whole_doc, pad.pipe(greedy)))
    yield "trees from spaCy's beam", [], score(pairs).f1, 80


def kernels():
    for found in pkgutil.walk_packages(spacy_pad.__path__, "spacy_pad."):
        source = Path(found.module_finder.find_spec(found.name).origin).read_text("utf-8")
        if "\n@kernel\n" in source:
            for name, value in vars(import_module(found.name)).items():
                if is_jitted(value) and value.targetoptions.get("nogil"):
                    yield f"{found.name}.{name}", value


def test_every_kernel():
    results = list(outcomes())
    assert [(name, f1) for name, _, f1, floor in results if f1 < floor] == []
    compiled = {name: bool(kernel.signatures) for name, kernel in kernels()}
    assert len(compiled) > 10 and all(compiled.values()), compiled
    if path := os.environ.get("SPACY_PAD_TRANSCRIPT"):
        lines = (f"{name}: {line}\n" for name, made, _, _ in results for line in made)
        Path(path).write_text("".join(lines), encoding="utf-8")
