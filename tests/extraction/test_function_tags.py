import pickle
import random

import numpy as np
import pytest
import spacy
from helpers import (
    SAMPLE,
    TREEBANKS,
    needs_train,
    needs_treebanks,
    nested_spans,
    python,
    succeeded,
    tree,
)
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_pad import (
    PadError,
    PadWarning,
    Tree,
    TreeMatcher,
    phrases,
    set_trees,
    with_function_tags,
)
from spacy_pad.base import bundled
from spacy_pad.base.archive import read_model, unpack_model
from spacy_pad.extraction.function_tags import function_tags
from spacy_pad.extraction.function_tags.features import N_LABELS, N_WORD_SLOTS
from spacy_pad.extraction.function_tags.model import FunctionTagger, bundled_tagger
from spacy_pad.training.corpus import read_treebank
from spacy_pad.trees.function_labels import written_tags
from spacy_pad.trees.normalize import normalize
from spacy_pad.trees.tree import Bracket, Bracketing, flatten

pytestmark = pytest.mark.filterwarnings("error")

SOLD = (
    "(S (NP-SBJ (PRP We)) (VP (VBD sold) (NP (DT the) (NN boat)) "
    "(PP-LOC (IN in) (NP (NNP London))) (NP-TMP (JJ last) (NN year))) (. .))"
)
CASES = [
    SOLD,
    "(S (NP-SBJ (DT The) (NN soup)) (VP (VBZ is) (ADJP-PRD (JJ cold))))",
    "(S (NP-SBJ (PRP It)) (VP (VBD was) (VP (VBN built) (PP (IN by) (NP-LGS (NNS monks))))))",
    "(S (NP-SBJ (PRP We)) (VP (VBD left) (SBAR-PRP (IN because) (S (NP-SBJ (PRP it)) (VP (VBD rained))))))",
    "(S (NP-SBJ (PRP She)) (VP (VBD spoke) (ADVP-MNR (RB softly))))",
    "(S (NP-SBJ (PRP They)) (VP (VBD ran) (PP-DIR (IN toward) (NP (DT the) (NN gate)))))",
    "(S (NP-SBJ (PRP He)) (VP (VBD gave) (NP (DT the) (NN key)) (PP-DTV (TO to) (NP (PRP me)))))",
    "(S (NP-SBJ (DT The) (NN cat)) (VP (VBZ is) (PP-LOC-PRD (IN in) (NP (DT the) (NN kitchen)))))",
    "(S (S-NOM-SBJ (VP (VBG Baking) (NP (NN bread)))) (VP (VBZ takes) (NP (NN patience))))",
    "(SQ (VBD Did) (NP-SBJ (PRP you)) (VP (VB call) (PP-TMP (IN on) (NP (NNP Monday)))) (. ?))",
    "(S (SBAR-ADV (IN If) (S (NP-SBJ (PRP it)) (VP (VBZ snows)))) (, ,) (NP-SBJ (PRP we)) (VP (VBP stay)))",
    "(S (NP-VOC (NNP Tom)) (, ,) (NP-SBJ (PRP you)) (VP (VBP are) (NP-PRD (DT a) (NN hero))))",
]  # fmt: skip
GERMAN = "(S (NP (ART Der) (NN Hund)) (VP (VVFIN bellt)))"


def plain(text=SOLD):
    return normalize(tree(text))


def stored(vocab, *trees):
    doc = Doc(vocab, words=[word for found in trees for word in found.words()])
    set_trees(doc, trees)
    return doc


def texts(spans):
    return [span.text for span in spans]


def matched(pattern, doclike, vocab=None):
    matcher = TreeMatcher(vocab)
    matcher.add("A", pattern)
    return [match.span for match in matcher.finditer(doclike)]


def test_plain_constructions_get_their_tags():
    wrong = [case for case in CASES if str(with_function_tags(plain(case))) != case]
    assert len(wrong) <= 1, wrong


@needs_treebanks
def test_accuracy_on_gold_trees():
    pairs = [
        (set(wanted) - {"IMP", "UNF", "TTL"}, set(given))
        for written, gold in read_treebank(TREEBANKS / "masc" / "dev.mrg")[::4]
        for wanted, given in zip(written_tags(written, gold), function_tags(gold), strict=True)
    ]
    assert 2 * sum(len(a & b) for a, b in pairs) > 0.88 * sum(len(a) + len(b) for a, b in pairs)


def test_the_result_is_a_copy_with_the_same_heads(default):
    (parsed,) = default("We sold the boat.")._.trees
    before, tagged = str(parsed), with_function_tags(parsed)
    assert str(parsed) == before != str(tagged) and normalize(tagged) == parsed
    assert [x.head for x in tagged.subtrees()] == [x.head for x in parsed.subtrees()]
    assert not set(map(id, tagged.subtrees())) & set(map(id, parsed.subtrees()))


@pytest.mark.parametrize(
    "text",
    ["(S (NP (PRP We)) (VP (VBD left) (NP-TMP-1 (NN today))))", "(IP (NP-OB1 (N 茶)))", "(X)", "(NN a)"],
)  # fmt: skip
def test_trees_with_own_tags_or_no_phrases_are_unchanged(text):
    assert str(with_function_tags(Tree.fromstring(text))) == text


def test_wrappers_traces_and_indices_stay():
    text = "(TOP (S (NP{}-1 (PRP It)) (VP (VBD was) (VP (VBN sold) (NP (-NONE- *-1)) (NP{} (NN today))))))"
    tagged = with_function_tags(Tree.fromstring(text.format("", "")))
    assert str(tagged) == text.format("-SBJ", "-TMP")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (GERMAN, "only for English"),
        ("(S (NP (DET Le) (NOUN chat)) (VP (VERB dort)))", "only for English"),
        ("(S (NP (XX Кошка)) (VP (XX спит)))", "only for English"),
        ("(VP (NP (N' (PRP We))) (V' (VBD left)))", "Penn Treebank's labels.*N'"),
    ],
)
def test_other_trees_are_unchanged_with_a_warning(text, reason):
    with pytest.warns(PadWarning, match=reason) as caught:
        assert str(with_function_tags(tree(text))) == text
    assert caught[0].filename == __file__


def test_a_doc_is_no_tree(default):
    with pytest.raises(PadError, match="takes a Tree, not a Doc"):
        with_function_tags(default("Hi"))


@pytest.mark.parametrize("vocab", [Vocab(), spacy.blank("en").vocab], ids=["none", "en"])
def test_a_doc_without_tags_gives_what_its_trees_give(vocab):
    trees = list(map(plain, CASES))
    expected = [
        " ".join(node.words())
        for found in trees
        for node in with_function_tags(found).subtrees()
        if "-" in node.label
    ]
    every = [f"-{tag}" for tag in ("SBJ PRD LGS DTV VOC TMP LOC DIR MNR PRP ADV NOM CLR").split()]  # noqa: SIM905
    assert texts(phrases(stored(vocab, *trees), every)) == expected


def test_phrases_by_function(nlp):
    doc = stored(nlp.vocab, plain())
    before = doc.to_bytes()
    assert [(x.text, x.label_) for x in phrases(doc, "NP-SBJ")] == [("We", "NP")]
    assert texts(phrases(doc, ["-TMP", "-LOC"])) == ["in London", "last year"]
    assert texts(phrases(doc, ["PP", "NP-TMP", "PP-TMP"])) == ["in London", "last year"]
    assert phrases(doc[1:], "-SBJ") == phrases(doc, "NP-SBJ-TMP") == []
    assert doc.to_bytes() == before
    with pytest.raises(PadError, match="'NP-SBJ' is: case matters"):
        phrases(doc, "np-sbj")


def test_whitespace_tokens_change_nothing(default):
    doc = default("  We  sold the boat\nlast year.\n\n\n")
    assert texts(phrases(doc, ["-SBJ", "-TMP"])) == ["We", "last year"]


def test_a_docs_own_tags_are_used(nlp):
    doc = stored(nlp.vocab, tree("(S (NP-TMP-1 (PRP We)) (VP (VBP are) (PP-LOC-PRD (IN in))))"))
    assert phrases(doc, "-SBJ") == phrases(doc, "NP-OBJ") == []
    assert texts(phrases(doc, ["NP-TMP", "PP-PRD"])) == ["We", "in"]
    assert texts(matched("PP-PRD | NP-TMP", doc)) == ["We", "in"]


@pytest.mark.parametrize("find", [lambda query, doc: phrases(doc, query), matched])
def test_asking_in_vain_warns_once(find, nlp):
    german = stored(spacy.blank("de").vocab, tree(GERMAN), tree(GERMAN))
    english = stored(nlp.vocab, plain(), plain())
    for doc, query, message in ((german, "NP-SBJ", "only for English"), (english, "NP-OBJ", "OBJ")):
        with pytest.warns(PadWarning, match=message) as caught:
            assert find(query, doc) == []
        assert len(caught) == 1
    assert len(find("NP", german)) == 2


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("NP-SBJ < PRP", ["We"]),
        ("-TMP", ["last year"]),
        ("NP !> /-LOC/", ["We", "the boat", "last year"]),
        ("!NP-SBJ|NP-TMP < DT|PRP|JJ", ["the boat"]),
        ("NP $ PP-LOC", ["the boat", "last year"]),
        ("/^NP-/", ["We", "last year"]),
        ("/^(NP|PP)-(TMP|LOC)$/", ["in London", "last year"]),
        ("/SBJ/", ["We"]),
        ("/^NP(?!-SBJ)/ > S", []),
        ("NNP >+(PP-LOC|NP) VP", ["London"]),
        ("/^(..)-SBJ/#1%x $ (VP < /^(..)-TMP/#1%x)", ["We"]),
        ("/PRP/", ["We"]),
        ("/^NP$/ > S", ["We"]),
    ],
)
def test_patterns(pattern, expected, nlp):
    doc = Doc(nlp.vocab, words=plain().words(), tags=plain().tags())
    set_trees(doc, plain())
    assert texts(matched(pattern, doc, nlp.vocab)) == expected
    assert [" ".join(found.words()) for found in matched(pattern, plain())] == expected


def test_one_pattern_does_not_change_another():
    matcher = TreeMatcher()
    matcher.add("SUBJECT", "NP-SBJ")
    matcher.add("OTHER", ["/-/", "NP > S"])
    found = pickle.loads(pickle.dumps(matcher)).finditer(plain())
    assert [(x.key, str(x.span)) for x in found] == [
        (key, "(NP (PRP We))") for key in ("SUBJECT", "OTHER")
    ]


def test_nothing_is_loaded_until_a_tag_is_asked_for():
    code = """
import sys, spacy_pad
matcher = spacy_pad.TreeMatcher()
matcher.add("A", "/^ADV|-LRB-/ | US-UK | /[A-Z0-9]/ | PRP")
matcher(spacy_pad.Tree.fromstring("(S (NP (PRP We)))"))
spacy_pad.with_function_tags(spacy_pad.Tree.fromstring("(S (NP-SBJ (PRP We)))"))
print("numba" in sys.modules)
"""
    assert succeeded(python("-c", code)) == "False\n"


def test_a_deep_tree():
    deep = Tree.fromstring("(S (NP (PRP I)) (VP (VBP know) " * 3000 + ")" * 6000)
    assert str(with_function_tags(deep)).count("NP-SBJ") > 2990


def test_the_kernel_agrees_with_plain_matrix_products():
    rng, tagger, n_tagged = random.Random(0), bundled_tagger(), 0
    vectors, word_slots, label_slots, second, output = tagger.weights
    pool = [word for case in CASES for word in tree(case).words()]
    for _ in range(200):
        n = rng.randint(1, 12)
        spans = sorted({(0, n), *nested_spans(rng, n, 12)}, key=lambda x: (x[0], -x[1]))
        brackets = [Bracket(rng.choice(["S", "NP", "VP", "PP", "?"]), *span) for span in spans]
        flat = Bracketing(rng.choices(pool, k=n), [""] * n, brackets)
        words, slots = tagger.features(flat)
        places, labels = np.split(slots, [N_WORD_SLOTS], axis=1)
        assert slots.min() >= 0 and places.max() <= n and labels.max() < N_LABELS
        units = vectors[words[places, 1:]].sum(2).reshape(len(slots), -1) @ word_slots
        units += label_slots[labels + N_LABELS * np.arange(labels.shape[1])].sum(1)
        for layer in (second, output):
            units = units.clip(0) @ layer[:-1] + layer[-1]
        best = units.argmax(1) * tagger.is_candidate[tuple(labels[:, :3].T)]
        assert tagger(flat) == [tagger.outcomes[i] for i in best]
        n_tagged += np.count_nonzero(best)
    assert n_tagged > 50


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"words": ["a"]}, "shapes"),
        ({"kind": "senter"}, "holds a senter model, not one of function tags"),
        ({"format_version": 9}, "upgrade"),
    ],
)
def test_a_wrong_file_is_refused(change, message):
    archive = read_model(bundled.FUNCTION_TAGS, lambda archive: archive)
    with pytest.raises(PadError, match=message):
        changed = archive._replace(meta=archive.meta | change)
        unpack_model(changed.to_bytes(), FunctionTagger.from_archive)


@needs_train
def test_the_recipe_learns_a_small_treebank():
    import torch

    from recipe.function_tags import fit_tagger

    treebank = [(found, flatten(normalize(found))) for found in map(tree, CASES)]
    words = sorted({word.lower() for _, gold in treebank for word in gold.words})
    vectors = torch.randn(len(words), 200, generator=torch.Generator().manual_seed(0))
    archive = fit_tagger(treebank * 5, read_treebank(SAMPLE / "dev.mrg"), words, vectors, 60)
    tagger = unpack_model(archive.to_bytes(), FunctionTagger.from_archive)
    assert [tagger(gold) for _, gold in treebank] == [written_tags(*pair) for pair in treebank]
