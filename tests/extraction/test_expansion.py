import random
import re

import pytest
from helpers import make_doc, random_heads
from tree_docs import with_trees

from spacy_pad import PadError, PadWarning, Sentence, expand
from spacy_pad.extraction.agreement import article_before

TAGS = {
    "CC": "and or but nor both either neither",
    "DT": "a an the no",
    "PRP": "we i it",
    "PRP$": "their",
    "EX": "there",
    "WP": "who",
    "NNP": "tom ann smith food drug office",
    "NNS": "cats dogs wines cups friends people",
    "JJ": "red white kind honest other",
    "CD": "ten 3 4",
    "RB": "not n't then together respectively here",
    "IN": "between without if",
    "MD": "may",
    "VB": "copy sell go",
    "VBP": "are 're have do try wash need",
    "VBZ": "is",
    "VBD": "were left ate met",
    ",": ",",
    ".": ". ?",
    "FW": "etc.",
    "``": "“",
    "''": "”",
}
TAG_OF = {word: tag for tag, words in TAGS.items() for word in words.split()}


def parsed(*texts):
    """From trees without tags, such as "(S (NP We) (VP left))"."""

    def tagged(word):
        return f"({TAG_OF.get(word[0].lower(), 'NN')} {word[0]})"

    return with_trees(*(re.sub(r"(?<= )[^ ()]+", tagged, text) for text in texts))


BOTH = "(NP Tom and Ann)"
SPLIT = {
    "(S (NP We) (VP need (NP red and white wines)) .)": "We need red wines.|We need white wines.",
    "(S (NP We) (VP need (NP tea , cups , etc.)))": "We need tea|We need cups",
    "(S (NP We) (VP (VP ate) and (ADVP then) (VP left)) .)": "We ate.|We then left.",
    "(S (S (NP We) (VP ate)) , and (S (NP it) (VP left)) .)": "We ate.|It left.",
    "(S “ (NP Cats and dogs) (VP left) . ”)": "“Cats left.”|“Dogs left.”",
    "(S (NP We) (VP ate (NP an apple and pear)))": "We ate an apple|We ate a pear",
    "(NP a (ADJP kind and honest) man)": "a kind man|an honest man",
    "(VP sell (NP “ (NP tea) ” and “ (NP milk) ”))": "sell “tea”|sell “milk”",
    "(S (NP Both Tom and I) (VP are (ADVP here)))": "Tom is here|I am here",
    "(S (NP (NP The cat) and (NP the dogs)) (VP have (NP it)))": "The cat has it|The dogs have it",
    f"(S {BOTH} (VP (VP wash) and (VP try)))": "Tom washes|Tom tries|Ann washes|Ann tries",
    f"(S {BOTH} (VP do n't (VP go)))": "Tom doesn't go|Ann doesn't go",
    f"(SQ Were {BOTH} (ADVP here) ?)": "Was Tom here?|Was Ann here?",
    "(S (NP There) (VP are (NP (NP a cat) and (NP dogs))))": "There is a cat|There are dogs",
    f"(NP {BOTH} , (SBAR (WHNP who) (S (VP try))))": "Tom, who tries|Ann, who tries",
    "(S (NP (NP (NP Tom) , (NP a man)) , and (NP Ann)) (VP left))": "Tom, a man, left|Ann left",
    "(S (NP (NP Tom) and (NP (NP Ann) , (NP a cook))) , (VP left))": "Tom left|Ann, a cook, left",
    "(S (NP (NP cats and dogs) and (NP Tom)) (VP try))": "cats try|dogs try|Tom tries",
    "(S (NP We) (VP (VP may (VP go)) and (VP sell (NP it))))": "We may go|We may sell it",
    "(S (NP We) (VP (VP do n't (VP go)) and (VP try)))": "We don't go|We try",
    f"(S {BOTH} (VP met) .)": "Tom met.|Ann met.",
}
WHOLE = [
    "(S (NP We) (VP may not (VP copy or sell (NP it))) .)",
    "(S (NP We) (VP (VP may not (VP go)) and (VP sell (NP it))) .)",
    "(S (NP No cat) (VP ate (NP tea and milk)))",
    "(S (NP Neither Tom nor Ann) (VP left))",
    "(VP go (PP between (NP tea and coffee)))",
    "(VP go (PP without (NP tea and coffee)))",
    "(SBAR if (S (NP we) (VP (VP ate) and (VP left))))",
    "(NP (NP people) (SBAR (WHNP who) (S (VP (VP ate) and (VP left)))))",
    f"(S {BOTH} (VP left (ADVP together)))",
    f"(S {BOTH} (VP met (NP each other)))",
    f"(S {BOTH} (VP ate (NP tea and milk) , (ADVP respectively)))",
    f"(S {BOTH} (VP are (NP friends)))",
    f"(S {BOTH} (VP ate (NP their cake)))",
    f"(S (NP The friends) (VP are {BOTH}))",
    f"(NP (NP the friends) , {BOTH})",
    "(S (NP Fish and rice) (VP is (ADVP here)))",
    "(NP the (NML Food and Drug) Office)",
    "(NP Tom and Ann Smith)",
    "(NP ten cats and dogs)",
    "(NP (NP an hour) and (NP a half))",
    "(NP cups (NML 3 and 4))",
    "(NP a (ADJP red and white) flag)",
    "(NP (NP tea) and not (NP milk))",
    "(VP (VP ate) but (VP left))",
    "(ADVP again and again)",
]


@pytest.mark.parametrize("text", SPLIT)
def test_split(text):
    assert "|".join(expand(parsed(text))) == SPLIT[text]


@pytest.mark.parametrize("text", WHOLE)
def test_left_whole(text):
    doc = parsed(text)
    assert expand(doc, split_or=True) == [doc.text]


def test_or_is_split_on_request():
    doc = parsed("(S (NP Either (NP dogs) or (NP Tom)) (VP is (ADVP here)))")
    assert expand(doc) == [doc.text]
    assert expand(doc, split_or=True) == ["Dogs are here", "Tom is here"]


def test_the_limit_leaves_later_coordinations_whole():
    doc = parsed("(S (NP cats and dogs) (VP need (NP tea , milk and rice)))")
    assert [len(expand(doc, limit=limit)) for limit in (6, 5, 1)] == [6, 2, 1]
    assert expand(doc, limit=5)[1] == "dogs need tea, milk and rice"
    with pytest.raises(PadError, match="limit is 0"):
        expand(doc, limit=0)


def test_a_doc_without_tags():
    wines = "(VP (VBP sell) (NP (JJ red) (CC and) (JJ white) (NNS wines)))"
    assert expand(with_trees(wines, has_tags=False)) == ["sell red wines", "sell white wines"]
    subject = "(S (NP (NNS Cats) (CC and) (NNP Tom)) (VP (VBP {})))"
    assert expand(with_trees(subject.format("do"), has_tags=False)) == ["Cats do", "Tom does"]
    assert "Tom run" not in expand(with_trees(subject.format("run"), has_tags=False))


def test_a_span():
    doc = parsed("(S (NP We) (VP left) .)", "(S (NP Cats and dogs) (VP need (NP tea and milk)) .)")
    assert len(expand(doc)) == 5 and expand(doc[3:]) == expand(doc)[1:]
    assert expand(doc[5:10]) == ["dogs need tea", "dogs need milk"] and expand(doc[2:2]) == []


def test_a_long_list_and_a_deep_one():
    long = parsed("(VP need (NP " + "cups , " * 1999 + "and tea))")
    assert expand(long) == [long.text]
    assert expand(long, limit=2000) == ["need cups"] * 1999 + ["need tea"]
    deep = expand(parsed("(NP (NP tea) and " * 1500 + "(NP milk)" + ")" * 1500))
    assert deep == ["tea"] * 63 + ["tea and " * 1437 + "milk"]


def test_another_language_is_left_whole():
    doc = with_trees("(NP (NP (NOUN thé)) (CCONJ et) (NP (NOUN lait)))", language="fr")
    with pytest.warns(PadWarning, match="only English"):
        assert expand(doc) == ["thé et lait"]


def test_articles():
    words = ["hour", "owl", "8", "11", "FBI", "uninvited", "unit", "one", "house", "110", "UN"]
    assert [article_before(word) for word in words] == ["an"] * 6 + ["a"] * 5


def test_whitespace(default):
    assert expand(default("\n We sell tea and milk.\n\n")) == ["We sell tea.", "We sell milk."]
    assert expand(default(" ")) == expand(default("")) == []


def test_no_word_is_lost_on_any_parse(nlp):
    rng = random.Random(0)
    words = "cats dogs left ate and and , , “ ” the red we".split()  # noqa: SIM905
    for _ in range(300):
        tokens = rng.choices(words, k=9)
        labels = rng.choices(["nsubj", "dobj", "ccomp", "conj", "cc"], k=9)
        parse = Sentence(
            tokens, [TAG_OF[w] for w in tokens], [""] * 9, random_heads(rng, 9), labels
        )
        found = " ".join(expand(nlp(make_doc(nlp.vocab, parse)))).lower().split()
        assert set(tokens) - {"and", ","} <= set(found) <= set(tokens)
