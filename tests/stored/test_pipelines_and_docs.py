"""What release 81849f3 wrote: pipelines on text with markup, their pickles, and finished Docs.

The pipelines have tiny models. `default.spacy` and the single Doc are from `spacy_pad.load()`.
"""

import gzip
import pickle
from pathlib import Path

import pytest
import spacy
import srsly
from helpers import OWLS, needs_large
from spacy.tokens import Doc, DocBin

import spacy_pad
from spacy_pad import read_conll, read_trees, register_extensions
from spacy_pad.components.tokenizer import blank_english
from spacy_pad.components.treebank_docs import to_doc

V1, V2, V3, V4 = (Path(__file__).parent / f"v{i}" for i in range(1, 5))
TEXTS = [line.replace("\\n", "\n") for line in (V4 / "texts.txt").read_text("utf-8").splitlines()]
PIPELINES = "stages", "reranked", "own_parser"

pytestmark = pytest.mark.filterwarnings("ignore:.W095")  # an older spaCy than the one that saved it


def described(docs):
    return [
        {
            "tokens": [[t.text, t.tag_, t.head.i, t.dep_] for t in doc],
            "trees": list(map(str, doc._.trees)),
        }
        for doc in docs
    ]


def expected(name):
    return list(srsly.read_jsonl(V4 / f"{name}.jsonl"))


def unpickled(name):
    return pickle.loads(gzip.decompress((V4 / f"{name}.pickle.gz").read_bytes()))


def stored_docs(name, vocab):
    return list(DocBin().from_disk(V4 / f"{name}.spacy").get_docs(vocab))


@pytest.mark.parametrize("name", PIPELINES)
def test_saved_pipelines_and_saving_them_again(name, tmp_path):
    nlp = spacy.load(V4 / name)
    nlp.to_disk(tmp_path)
    for loaded in (nlp, spacy.load(tmp_path)):
        assert described(loaded.pipe(TEXTS)) == expected(name)


def test_pickled_pipelines():
    found = {name: described(nlp.pipe(TEXTS)) for name, nlp in unpickled("pipelines").items()}
    assert found == {name: expected(name) for name in PIPELINES}


@pytest.mark.parametrize(("name", "config"), [("reranked", {"n_best": 3}), ("own_parser", {"parser": "small", "constraints": "ents"})])  # fmt: skip
def test_pad_with_its_other_parts_as_bytes(name, config):
    nlp = spacy.load(V4 / name)
    nlp.replace_pipe("pad", "pad", config=config).from_bytes((V4 / f"{name}.bin").read_bytes())
    assert described(nlp.pipe(TEXTS)) == expected(name)


def test_docs_that_were_saved_between_components_and_after_them():
    nlp = spacy.load(V4 / "stages")
    tagged, finished = (stored_docs(name, nlp.vocab) for name in ("tagged", "stages"))
    assert described(nlp.pipe(tagged, disable=["tok2vec", "tagger"])) == expected("stages")
    assert described(finished) == expected("stages")
    for doc in finished:
        brackets = [pytest.approx(phrase, abs=0.01) for phrase in doc._.brackets]
        assert list(doc.spans["phrases"]) == doc._.constituents
        assert nlp.get_pipe("pad")(doc)._.brackets == brackets


def test_docs_from_the_default_pipeline_keep_their_trees_and_span_scores():
    nlp = spacy.blank("en")
    pad, docs = nlp.add_pipe("pad", config={"confidence": True}), stored_docs("default", nlp.vocab)
    assert described(docs) == expected("default")
    bare = Doc(nlp.vocab).from_bytes(docs[0].to_bytes(exclude=["user_data"]))
    assert pad(docs[0])._.brackets != pad(bare)._.brackets
    assert str(docs[0]._.trees[0]) == OWLS


def test_one_doc_in_each_form_and_other_pickled_objects():
    register_extensions()
    found, vocab = unpickled("objects"), spacy.blank("en").vocab
    forms = [
        found["doc"],
        Doc(vocab).from_disk(V4 / "doc.bin"),
        Doc(vocab).from_json(srsly.read_json(V4 / "doc.json")),
    ]
    assert described(forms) == expected("default")[:1] * 3
    tree = forms[0]._.trees[1]
    assert (found["tree"], found["tree"].head) == (tree, 1)
    assert list(found["matcher"].finditer(tree)) == found["matches"] != []
    assert found["extensions"][2].keys() >= {"trees", "brackets"}
    assert all(isinstance(error, spacy_pad.PadError) for error in found["errors"])
    assert str(found["errors"][1]) == "text, line 1: the tree that starts here is never closed"


@pytest.mark.parametrize("name", ["xbar", "flat"])
def test_the_other_kinds_of_rule_model(name):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"model": str(V4 / f"{name}.zip")})
    docs = nlp.pipe(to_doc(nlp, sentence) for sentence in read_conll(V1 / "input.conllu"))
    assert [tree for doc in docs for tree in doc._.trees] == list(read_trees(V4 / f"{name}.mrg"))


@needs_large
def test_a_parser_on_a_pretrained_encoder(tmp_path, monkeypatch):
    monkeypatch.setenv("SPACY_PAD_CACHE", str(tmp_path))
    nlp = blank_english(2)
    nlp.add_pipe("sentencizer")
    paths = {
        "model": V3 / "pipeline/pad",
        "parser": V4 / "pretrained.zip",
        "encoder": V2 / "encoder",
    }
    nlp.add_pipe("pad", config={key: str(path) for key, path in paths.items()})
    assert described(nlp.pipe(TEXTS)) == expected("pretrained")
