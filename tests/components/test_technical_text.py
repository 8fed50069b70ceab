"""Text about software, and other text that the rules for markup must not damage."""

import random
import re

import pytest

from spacy_pad.components.arrays import to_batch
from spacy_pad.components.text.words import find_words
from spacy_pad.components.tokenizer import blank_english


@pytest.fixture(scope="module")
def nlp():
    nlp = blank_english()
    nlp.add_pipe("pad_senter")
    return nlp


def words_of(doc):
    return find_words(to_batch([doc]).batch, sets_aside=True)


# The tokens between "⟦" and "⟧", and no others, are read as code.
@pytest.mark.parametrize(
    "marked",
    [
        "Run ⟦`pip install -e .`⟧ or ⟦`a. B! :) **c** <p>`⟧ or ⟦`git\n  push`⟧.",
        "See ⟦``a `b` c``⟧, ⟦`` ` ``⟧, ⟦```x y```⟧, ⟦:func:`a.b`⟧ and ⟦<code>ls -l</code>⟧.",
        "⟦`x`⟧ is ⟦`int`⟧-like, non-⟦`None`⟧, ⟦`a`⟧/⟦`b`⟧ or ⟦`c`⟧'s ⟦`str`s⟧ (**⟦`d`⟧**, [⟦`e`⟧](f)).",
        "He said ``hello'' and ``bye'' and `so' and `no', but don`t say it`s so.",
        "A lone ` is no span\n\nand ` ends none. `Nor\n- this`.",
        "Call ⟦open()⟧, ⟦len(items)⟧, ⟦os.path.join(a, 'b c')⟧, ⟦f(g(x))⟧ or ⟦a.b().c(d=1)⟧.",
        "My friend(s) read Smith(2001), rule 5(a)(1) and the iPod(which I love) manual.",
        "It reads ⟦data[2]⟧, ⟦d['k']⟧, ⟦row[1:]⟧, ⟦grid[1][2]⟧ and ⟦httpx[cli]⟧, in theory[3] only[sic].",
        "A ⟦List<String>⟧ holds ⟦<your-name>⟧.",
        "⟦(a+b)**2⟧ and ⟦2*(x - 1)⟧ take ⟦*args⟧, ⟦**kwargs⟧, ⟦*.py⟧ and ⟦--dry-run⟧.",
        "the ⟦_id⟧ field and the ⟦name_⟧ field, ⟦__init__⟧, ⟦self._x⟧, ⟦class_⟧ and ⟦a/__main__.py⟧",
        "It is _so good_, _odd_, __not__ __Very Big__ in your _home directory_ (**args**, *a_b c*).",
        "Go to ⟦example.com/docs#install⟧ or ⟦Array#map⟧ in C# now#blessed",
        "Adobe ⟦XD⟧ is on an ⟦xD⟧ card, lol XD",
        "The ⟦<title>⟧ element holds a ⟦<canvas>⟧, and ⟦<b>⟧ or ⟦<i>⟧ is in the ⟦<head>⟧.",
        "Use ⟦<br>⟧ to break it. Start with ⟦<p>⟧ and end with ⟦</p>⟧.",
        '⟦<title>⟧ holds an ⟦<img src="a">⟧ tag.',
        "Open with ⟦<script>⟧ here.\n\nIt is prose.\n\nClose with ⟦</script>⟧ there.",
        "Open with ⟦`<script>`⟧ here.\n\nIt is prose.\n\nClose with ⟦`</script>`⟧ there.",
        'The <b> old </b> ferry <br> left <img src="a"> at <note>ten</note> <p> Nobody waved',
        "See https://example.org/f(x)_y and [it](a_(b)). <script>let a = `b`; go()</script>",
    ],
)
def test_what_is_code(nlp, marked):
    doc = nlp.make_doc(re.sub("[⟦⟧]", "", marked))
    code = words_of(doc).code
    assert (
        "".join(f"⟦{t}⟧{t.whitespace_}" if t.i in code else t.text_with_ws for t in doc) == marked
    )


# "¦" is a sentence boundary.
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Do this:\n```python\nx = 1\n\n- a. B\n```\nthen stop.", "Do this : ¦ then stop ."),
        ("1. Run\n   ```\n   Go on.\n   ```\n2. Stop", "1. Run ¦ 2. Stop"),
        ("a\r\n~~~\r\nx = 1\r\n~~~\r\nb\n````md\n```\nc\n```\n````\nd", "a ¦ b ¦ d"),
        ("Try <pre><code>x = 1\n\ny</code></pre> now", "Try ¦ now"),
        ("```python\nIt is never closed.\n\n```c\nx\n```", "It is never closed ."),
        ("x\n```\n\nIt is prose.\n\n```\ny", "x ¦ It is prose . ¦ y"),
        ("One\n~~~\nIt is prose.\n\nTwo\n~~~\nSo is this.", "One ¦ It is prose . ¦ Two ¦ So is this ."),
        ("Start with <!-- and end with --> here.", "Start with <!-- and end with -- > here ."),
        ("Please `open an issue <https://example.org>`_ now.", "Please open an issue now ."),
        ("Put m[i][j] in __init__.py", "Put m[i][j] in __init__.py"),
        ("Answer:D", "Answer : D"),
        ("Thanks:D it works (so far :) anyway) fine:)", "Thanks it works ( so far anyway ) fine"),
        ("The options (see below:) use (>=).", "The options ( see below : ) use ( > = ) ."),
        ("*Note:* set x=[1] now", "Note : set x= [ 1 ] now"),
        ("|x| is the size", "|x| is the size"),
        ("# of rows is five", "# of rows is five"),
        ("“[F]or [a]ll file(s), it cause[d] and admit[ted] harm”", '" For all files , it caused and admitted harm "'),
        ("It said that “[a] man was[a] there”", 'It said that " [ a ] man was there "'),
        ("The torch.Tensor class needs os.Exit. Use decimal.Decimal here.", "The torch.Tensor class needs os.Exit . ¦ Use decimal.Decimal here ."),
        ("The pipe is 10 in. wide and we cut it.", "The pipe is 10 in. wide and we cut it ."),
        ("Read Matt. 5:9 and Rom. 8:28 today.", "Read Matt. 5:9 and Rom. 8:28 today ."),
        ("The mktg. team gave a prelim. report of its circumf. in feet.", "The mktg. team gave a prelim. report of its circumf. in feet ."),
        ("See Reply Br. at 8 and 197 Okl. 592.", "See Reply Br. at 8 and 197 Okl. 592 ."),
        ("i went home. then i slept", "i went home . ¦ then i slept"),
        ("It is in Git. numpy is needed. We met Tom. 5 men came.", "It is in Git . ¦ numpy is needed . ¦ We met Tom . ¦ 5 men came ."),
        ("Its raining again", "It s raining again"),
        ("I think its not fair, but its very cold.", "I think it s not fair , but it s very cold ."),
        ("Its tail is long.", "Its tail is long ."),
        ("Its meaning in law changed since its founding.", "Its meaning in law changed since its founding ."),
        ("Its very cold water and its running costs matter.", "Its very cold water and its running costs matter ."),
    ],
)  # fmt: skip
def test_what_is_read(nlp, text, words):
    doc = nlp(text)
    read = dict(zip(words_of(doc).places.tolist(), words_of(doc).texts))
    assert " ¦ ".join(" ".join(read[t.i] for t in s if t.i in read) for s in doc.sents) == words


def test_version_2_keeps_its_tokens():
    doc = blank_english(2)("Its `a b` in f() or 10 in. wide")
    assert "|".join(t.text for t in doc) == "Its|`|a|b|`|in|f|(|)|or|10|in|.|wide"


def test_any_text_is_kept_as_it_is(nlp):
    pieces = [*"`_*()[]<>.:#|-/=\n  ", "```", "~~~", "a", "Foo", "its", "x_", "<p>", "</p>", "`b`"]
    rng = random.Random(0)
    for _ in range(3000):
        text = "".join(rng.choices(pieces, k=rng.randint(0, 12)))
        doc = nlp.make_doc(text)
        assert doc.text == text and set(words_of(doc).code) <= set(words_of(doc).places)


@pytest.mark.parametrize("code", ["`pip install -e .`", "`)`", "`is`", "open()", "`<div>`"])
def test_code_is_one_noun_whatever_it_holds(loaded, code):
    doc = loaded(f"We ran {code} in the shell.")
    assert (doc[2].text, doc[2].tag_, doc[2].pos_, doc[2].dep_) == (code, "NNP", "PROPN", "dobj")
    assert doc._.brackets == loaded("We ran `x` in the shell.")._.brackets


def test_a_given_tag_overrules_that_of_code(loaded):
    doc = loaded.make_doc("We `grep` the logs.")
    doc[1].tag_ = "VBP"
    assert loaded(doc)[1].dep_ == "ROOT"
