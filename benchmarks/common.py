"""The treebanks, pipelines, timing and tables that the benchmarks share."""

import argparse
import os
import subprocess
import sys

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # one core, before numpy loads
    os.environ[variable] = "1"

sys.path.append(os.path.dirname(os.path.dirname(__file__)))  # noqa: PTH120, for the recipe

import time  # noqa: E402
from functools import cache  # noqa: E402
from pathlib import Path  # noqa: E402
from statistics import median  # noqa: E402

import numpy as np  # noqa: E402

from recipe.typesetting import typeset  # noqa: E402
from spacy_pad.annotations.views import whole_doc  # noqa: E402
from spacy_pad.components.pipelines import keep_only_syntax, load_pipeline, neural_pipeline  # noqa: E402
from spacy_pad.components.treebank_docs import parse, pretokenized  # noqa: E402
from spacy_pad.dependencies.schemes import load_scheme  # noqa: E402
from spacy_pad.training.corpus import by_head_rules, craft_files, read_treebank  # noqa: E402
from spacy_pad.trees.normalize import normalize  # noqa: E402
from spacy_pad.trees.scoring import score  # noqa: E402
from spacy_pad.trees.tree import flatten, from_brackets  # noqa: E402

FLAT_NOUN_PHRASES = ("NML", "NX", "NAC")


def arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("treebanks", type=Path, help="the folder that docs/accuracy.md describes")
    parser.add_argument("--pipeline", default="en_core_web_sm", help="its name or path")
    return parser


@cache
def treebank(folder, name, part="dev"):
    if name == "craft":
        return [tree for path in craft_files(folder / name, part) for tree in read_treebank(path)]
    return read_treebank(folder / name / f"{part}.mrg")


def golds(folder, name):
    return [gold for _, gold in treebank(folder, name)]


def texts(folder):
    """MASC's dev sentences, as people write them."""
    return ["".join(typeset(gold)).strip() for gold in golds(folder, "masc")]


def examples(folder, name, scheme, part="dev"):
    return by_head_rules(treebank(folder, name, part), load_scheme(scheme))


def syntax_pipeline(name):
    """Its tok2vec, tagger and parser alone. None is the default one."""
    if name == "large":
        return neural_pipeline(name, threads=1)
    nlp = keep_only_syntax(load_pipeline(name))
    if "attribute_ruler" in nlp.pipe_names:
        nlp.remove_pipe("attribute_ruler")
    return nlp


def whole_pipeline(name, **config):
    nlp = syntax_pipeline(name)
    nlp.add_pipe("pad", config=config)
    return nlp


def title(name):
    return {None: "The default", "large": "large"}.get(name, "After the pipeline")


def fresh_docs(nlp, trees):
    return [pretokenized(nlp, tree.words) for tree in trees]


def parsed(nlp, trees):
    return list(parse(nlp, fresh_docs(nlp, trees)))


def f1(gold, test, splice=()):
    def spliced(tree):
        return flatten(normalize(from_brackets(*tree), splice)) if splice else tree

    return score((spliced(a), spliced(b)) for a, b in zip(gold, test, strict=True)).f1


def trees(nlp, golds):
    return [from_brackets(*whole_doc(doc)) for doc in nlp.pipe(fresh_docs(nlp, golds))]


def pipeline_f1(nlp, folder, name, with_tags=False):
    gold = golds(folder, name)
    docs = fresh_docs(nlp, gold)
    for doc, tree in zip(docs, gold) if with_tags else ():
        for token, tag in zip(doc, tree.tags):
            token.tag_ = tag
    test = [whole_doc(doc) for doc in nlp.pipe(docs)]
    return f1(gold, test, FLAT_NOUN_PHRASES if name == "mctb" else ())


def raw_text_f1(nlp, folder):
    """Each MASC sentence is a text, in which the pipeline finds its own tokens and sentences."""
    gold = golds(folder, "masc")
    docs = nlp.pipe("".join(typeset(tree)) for tree in gold)
    return f1(gold, map(whole_doc, docs))


def calibration_error(probabilities, outcomes):
    """The mean gap between probability and frequency, in ten bins."""
    bins = np.minimum(probabilities * 10, 9).astype(int)
    return np.abs(np.bincount(bins, probabilities - outcomes)).sum() / len(probabilities)


def python(code, *arguments, **environment):
    """The numbers that a new process prints."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    result = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    return [float(number) for number in result.stdout.split()]


def seconds(job, repeats=3, prepare=lambda: ()):
    """The least wall time of `job(*prepare())`."""
    times = []
    for _ in range(repeats):
        inputs = prepare()
        start = time.perf_counter()
        job(*inputs)
        times.append(time.perf_counter() - start)
    return min(times)


def ratio(job, base, repeats=9):
    """The median of `job`'s time over `base`'s, taken in turns so that both meet the same load."""
    return median(seconds(job, 1) / seconds(base, 1) for _ in range(repeats))


def print_table(header, rows):
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
