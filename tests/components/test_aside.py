"""Which tokens are set aside, and the trees of the words that remain."""

import pytest
from spacy.tokens import Doc

from spacy_pad.components.arrays import to_batch
from spacy_pad.components.text.words import find_words
from spacy_pad.components.tokenizer import blank_english


@pytest.fixture(scope="module")
def blank():
    return blank_english()


def read(*docs):
    return " ".join(find_words(to_batch(docs).batch, sets_aside=True).texts)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("old[citation needed] in 1932.[4][5] pressure.¹² Acme™", "old in 1932 . pressure . Acme"),
        ("5 m² of x[0] as in [4]", "5 m2 of x[0] as in [ 4 ]"),
        ("🎉 We won 🇧🇷🇧🇷 👍🏽 :) <3", "We won"),
        ("in <3 days, ♀ mice", "in <3 days , ♀ mice"),
        ("We loved the show #blessed #summer2024", "We loved the show"),
        ("She joined the #MeToo movement.", "She joined the MeToo movement ."),
        ("She joined the #MeToo\nmovement", "She joined the MeToo movement"),
        ("We talked about #MeToo #news", "We talked about MeToo"),
        ("Great day #sun #sea https://example.org", "Great day https://example.org"),
        ('<p>The <a href="x">old</a> ferry</p><script>go()</script>', "The old ferry"),
        ("Fish &amp; chips&nbsp;&#8212; a &lt; b &bogus;", "Fish & chips -- a < b & bogus ;"),
        ("**Old** *ferries* _do_ `run` ~~not~~ [here](a/b) ![now](c.png)", "Old ferries do Foo not here now"),
        ("2 * 3 ** 4, *p and ``so'' [sic]", '2 * 3 ** 4 , * p and " so " [ sic ]'),
        ("*one\n\ntwo*", "* one two *"),
        ("# Title\n> a # b > c\n\n- d - e\n* f", "Title a # b > c d - e f"),
        ("too long\n- he said", "too long - he said"),
        ("Buy\n- Eggs\n- Milk", "Buy Eggs Milk"),
        ("a\n---\nb --- c ____ d\n" + "*" * 78, "a b --- c ____ d"),
        ("late b/c of it", "late because of it"),
    ],
)  # fmt: skip
def test_what_is_read(blank, text, words):
    assert read(blank(text)) == words


def test_docs_do_not_affect_each_other(blank):
    docs = list(map(blank, ["a *b ", "", "c* d #e ", "f ", "# g"]))
    assert read(*docs) == "a * b c * d f g"


def test_the_tokens_of_another_tokenizer(blank):
    doc = Doc(blank.vocab, ["<b>", "Fish", "</b>", "&amp;", "chips", "👍🏽👍🏽", "[4]"])
    assert read(doc) == "Fish & chips"
    assert find_words(to_batch([doc]).batch).texts == [token.text for token in doc]


def phrases(doc):
    """List each phrase's label and words."""
    words = find_words(to_batch([doc]).batch, sets_aside=True)
    texts = dict(zip(words.places.tolist(), words.texts))
    return [
        (span._.labels, [texts[token.i].lower() for token in span if token.i in texts])
        for span in doc._.constituents
        if span._.labels
    ]


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        ("I love this song ❤️", "I love this song"),
        ("🎉 We are hiring 🎉", "We are hiring"),
        ("The bridge opened in 1932.[4] It was widened.[5][6]", "The bridge opened in 1932. It was widened."),
        ("We loved the show #blessed #summer2024", "We loved the show"),
        ("<p>The <b>old</b> ferry left</p><p>Nobody waved</p>", "The old ferry left\n\nNobody waved"),
        ("We ate fish &amp; chips.", "We ate fish & chips."),
        ("The **old** ferry crosses the [river](https://example.org/r).", "The old ferry crosses the river."),
        ("## Getting started\nRun the installer.", "Getting started\n\nRun the installer."),
        ("Thank you\n" + "*" * 78 + "\nThis is private.", "Thank you\n\nThis is private."),
        ("I DON'T KNOW WHY IT'S BROKEN.", "I don't know why it's broken."),
    ],
)  # fmt: skip
def test_the_words_get_the_tree_of_the_clean_text(loaded, text, clean):
    doc = loaded(text)
    assert doc.text == text and phrases(doc) == phrases(loaded(clean))
