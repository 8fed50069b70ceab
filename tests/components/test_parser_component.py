import pickle

import pytest
import spacy
from helpers import OWLS, owls
from spacy.tokens import Doc
from spacy.training import Example

from spacy_pad import PadError


def tagged(nlp):
    words, tags = (
        ["Owls", "hunt", "mice", ".", " ", "Go", "\n", "!", "\n"],
        "NNS VBP NNS . _SP VB _SP . _SP",
    )
    return Doc(
        nlp.vocab, words=words, tags=tags.split(), sent_starts=[i in (0, 4, 8) for i in range(9)]
    )


@pytest.mark.parametrize(("beam", "n_best"), [(1, 1), (4, 8)])
def test_it_feeds_pad_and_survives_saving(beam, n_best, tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad_parser", config={"beam": beam})
    nlp.add_pipe("pad", config={"n_best": n_best})
    nlp.to_disk(tmp_path)
    for other in (nlp, spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        empty, doc = other.pipe(["", tagged(other)])
        assert [token.head.i for token in doc] == [1, 1, 1, 1, 5, 5, 5, 5, 8]
        assert [token.dep_ for token in doc[:4]] == ["nsubj", "ROOT", "dobj", "punct"]
        assert [sentence.start for sentence in doc.sents] == [0, 4, 8]
        assert str(doc._.trees[0]) == OWLS and empty._.trees == []


def test_scores_and_errors():
    nlp = spacy.blank("en")
    nlp.add_pipe("pad_parser")
    assert nlp.evaluate([Example(tagged(nlp)[:4].as_doc(), owls(nlp.vocab))])["dep_las"] == 1
    with pytest.raises(PadError, match="'Owls' has no tag"):
        nlp("Owls hunt")
