import pytest


@pytest.mark.parametrize(("text", "trees"), [("", []), (" ", ["(X)"]), ("\n\n", ["(X)"])])
def test_text_without_words(embedded, text, trees):
    assert [sentence._.parse_string for sentence in embedded(text).sents] == trees


def test_only_punctuation(embedded):
    (tree,) = embedded("?!")._.trees
    assert (tree.label, [leaf.word for leaf in tree.children]) == ("X", ["?", "!"])


def test_one_word(embedded):
    assert embedded("Hello")[:]._.parse_string == "(INTJ (UH Hello))"


@pytest.mark.xfail(reason="a line break inside a noun phrase can change the embedded parse")
def test_line_breaks(embedded):
    doc = embedded("A short history\n\nThe old ferry\ncrosses  the river. We\nwatched it.\n")
    tidy = [
        embedded(text)._.trees[0]
        for text in ("A short history", "The old ferry crosses the river.", "We watched it.")
    ]
    assert doc._.trees == tidy


def test_curly_quotes(embedded):
    straight = "\"I don't know,\" she said. It's Anna's boat."
    curly = "“I don’t know,” she said. It’s Anna’s boat."
    first, second = (
        [(s.label_, s.start, s.end) for s in embedded(t)._.constituents] for t in (straight, curly)
    )
    assert first == second and len(embedded(curly)._.trees) == 2
