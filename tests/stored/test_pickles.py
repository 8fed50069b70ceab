"""What the first release pickled or saved, under the names that its modules had then."""

import gzip
import pickle
import pickletools
from importlib import import_module
from pathlib import Path

import pytest
import spacy
from helpers import python, succeeded

from spacy_pad import read_conll, read_trees, register_extensions
from spacy_pad.components.treebank_docs import to_doc
from spacy_pad.moved import MOVED

V1 = Path(__file__).parent / "v1"


def unpickled(name):
    return pickle.loads((V1 / f"{name}.pickle").read_bytes())


def test_a_doc_and_its_trees():
    register_extensions()
    doc, expected = unpickled("doc"), list(read_trees(V1 / "pad.mrg"))
    assert doc._.trees == unpickled("trees") == expected
    assert [sentence._.parse_string for sentence in doc.sents] == list(map(str, expected))
    assert unpickled("sentences") == list(read_conll(V1 / "input.conllu"))


def test_the_getters_in_a_process_that_has_not_imported_us():
    code = """
import pickle
from spacy.tokens.underscore import Underscore
Underscore.load_state(pickle.load(open("extensions.pickle", "rb")))
print(*pickle.load(open("doc.pickle", "rb"))._.trees, sep="\\n")
"""
    assert succeeded(python("-c", code, cwd=V1)) == (V1 / "pad.mrg").read_text("utf-8")


@pytest.mark.filterwarnings("ignore:.W095")  # an older spaCy than the one that saved it
def test_a_saved_pipeline_and_its_pickled_components():
    nlp, (parser, pad) = spacy.load(V1 / "pipeline"), unpickled("components")
    for run in (nlp, lambda doc: pad(parser(doc))):
        docs = [run(to_doc(nlp, sentence)) for sentence in read_conll(V1 / "input.conllu")]
        assert [t for doc in docs for t in doc._.trees] == list(read_trees(V1 / "pipeline.mrg"))
        assert list(docs[0].spans["phrases"]) == docs[0]._.constituents


def names_in(data):
    """Yield the module and name of each class and function that a pickle refers to."""
    strings, memo = [], {}
    for opcode, argument, _ in pickletools.genops(data):
        if opcode.name == "STACK_GLOBAL":
            yield tuple(strings[-2:])
        if opcode.name == "MEMOIZE":
            memo[len(memo)] = strings[-1]
        elif opcode.name != "FRAME":
            strings.append(memo[argument] if opcode.name.endswith("BINGET") else argument)


def test_every_name_in_the_stored_pickles_resolves():
    names = set()
    for path in V1.parent.glob("v*/*.pickle*"):
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            names |= {pair for pair in names_in(file.read()) if pair[0].startswith("spacy_pad")}
    assert ("spacy_pad.pipeline.component", "Pad") in names and len(names) > 40
    assert [pair for pair in names if not hasattr(import_module(pair[0]), pair[1])] == []


def test_every_moved_module_has_a_home():
    """Users' pickles may name modules that none of ours does."""
    for name, homes in MOVED.items():
        names = vars(import_module(f"spacy_pad.{name}")).values()
        found = {getattr(value, "__module__", "") for value in names}
        assert name == "bundled" or {f"spacy_pad.{home}" for home in homes} <= found
