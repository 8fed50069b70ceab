"""The versions of the tokenizer. What version 3 finds by context is in test_technical_text.py."""

import pickle
import random
import re

import pytest
import spacy
from helpers import PROJECT
from spacy.lang.en import English
from spacy.util import compile_prefix_regex

from spacy_pad.components.text import splitting
from spacy_pad.components.tokenizer import blank_english


@pytest.fixture(scope="module", params=[2, 3])
def nlp(request):
    return blank_english(request.param)


def tokens(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    return [token.text for token in doc if not token.is_space]


# "¦" marks a boundary that has no space, and "␣" a space inside a token.
@pytest.mark.parametrize(
    "marked",
    [
        "school¦.¦The 2019¦.¦The roof¦.¦Students USA¦.¦We do¦n't¦.¦I why¦?¦Nobody Mr.¦Hale",
        "example.org Amazon.Com report.PDF v2.0.1 java.lang.String ASP.NET a@b.Org x.org/a.The",
        "1932¦.¦[4] later¦.¦[5]¦[6] old¦[citation␣needed] it¦[1,␣2] was¦[a] so¦[^n] [¦4¦]",
        "pressure¦.¦¹² theory¦³ m² km² 10³ feet² x[0] items[0] a[1][2] my_list[3]",
        "song¦❤️ 🇧🇷¦🇧🇷 👍🏽 👨‍👩‍👧¦! 1️⃣ :tada: ^_^",
        "#blessed¦#summer2024 (¦#MeToo¦) #¦1 https://example.org/a_b_#c--d",
        '<p>¦The <b>¦old¦</b>¦</p>¦<p> <a␣href="a␣b"␣hidden>¦x¦<br␣/> <!--␣a␣<b>␣-->',
        "a < b and c > d <¦e",
        "Fish &amp; chips AT&amp;T do¦n&#39;t &quot;¦so¦&quot; a¦&nbsp;¦b",
        "**¦old¦**¦, _¦so¦_ [¦river¦](https://example.org/r_(a))¦. ## snake_case f**k",
        "*" * 400 + " " + "=-" * 9 + " *␣*␣*",
        "e-mail b/c (¦w/o¦) non-stop co-workers well¦-¦known",
        "vitamin K¦. It plan B¦. Kale and John F. Hale or E. coli so do I¦. Kale gets an A¦.",
        "Fed. R. Evid. 403 approx. 5 mg No. 5 said no¦. Then 5 min. later 5 min¦. Stir etc¦.",
        "I DO¦N'T KNOW IT¦'S WE¦’LL CAN¦NOT GON¦NA JOHN¦'D MR. HALE ID",
        "1939¦–¦1945¦. 3¦–¦1 Acme¦™ said¦—¦“¦Go¦”¦--¦now --help 555-123-4567",
        "1. Open it\n2. Shut page\n7¦. Then",
    ],
)
def test_tokens(nlp, marked):
    expected = [token.replace("␣", " ") for token in re.split(r"[¦\s]", marked)]
    assert tokens(nlp, marked.replace("¦", "").replace("␣", " ")) == expected


def test_version_1_keeps_its_tokens():
    text = "In 2019.The e-mail [4] I DON'T"
    assert tokens(blank_english(1), text) == [
        "In",
        "2019.The",
        "e",
        "-",
        "mail",
        "[",
        "4",
        "]",
        "I",
        "DON'T",
    ]


def test_norms_and_whitespace_are_as_in_spacy(nlp):
    text = "  I can’t \n go,\t“gonna”  stay \n"
    ours, theirs = ([(t.text, t.whitespace_, t.norm_) for t in x(text)] for x in (nlp, spacy.blank("en")))  # fmt: skip
    assert ours == theirs


def test_the_shortcut_for_plain_words_changes_nothing(nlp, monkeypatch):
    words = set(re.findall("[A-Za-z]+", (PROJECT / "examples/text/news.txt").read_text("utf-8")))
    words |= {word.rstrip(".") for word in nlp.tokenizer.rules if word.rstrip(".").isalpha()}
    rng = random.Random(0)
    marks = ["", *'“"('], ["", *",.!?"], ["", *'”")']
    text = " ".join("{1}{0}{2}{3}".format(w, *map(rng.choice, marks)) for w in sorted(words) * 3)
    expected = tokens(nlp, text)
    monkeypatch.setattr(splitting, "_PLAIN_WORD", re.compile("(?!)"))
    assert tokens(spacy.blank("en", config=nlp.config), text) == expected


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_long_run_reaches_spacy_in_pieces(version):
    nlp = blank_english(version)
    assert tokens(nlp, "(" * 19_000) == ["("] * 19_000
    assert max(map(len, nlp("x" * 19_000))) == 300


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_tokenizer_is_saved_with_its_special_cases(version, tmp_path):
    nlp = blank_english(version)
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    nlp.to_disk(tmp_path)
    used = blank_english(version)
    assert tokens(used, "gim\xadme") == ["gim\xadme"]
    for other in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp)), used.from_disk(tmp_path)):
        assert tokens(other, "gim\xadme") == ["gim\xad", "me"]


@pytest.mark.parametrize(
    "parts",
    [
        ["ﬁx", "it"],
        ["o’", "er"],
        ["so…on"],
        ["<b>x"],
        ["a&amp;", "b"],
        ["New York"],
        ["f(x)", "=y"],
        ["`a`", "b"],
        ["_", "id"],
    ],
)
def test_special_cases_are_obeyed_as_they_are_written(parts):
    nlp, word = blank_english(), "".join(parts)
    text = f"{word} and ({word})."
    before = tokens(nlp, text)
    nlp.tokenizer.add_special_case(word, [{"ORTH": part, "NORM": "n"} for part in parts])
    assert tokens(nlp, text) == [*parts, "and", "(", *parts, ")", "."] != before
    assert nlp(text)[0].norm_ == "n"


def test_changed_patterns_are_obeyed():
    nlp = blank_english()
    assert tokens(nlp, "cats **a**") == ["cats", "**", "a", "**"]
    nlp.tokenizer.suffix_search = re.compile("s$").search
    nlp.tokenizer.token_match = re.compile(r"\*\*a").match
    assert tokens(nlp, "cats **a**") == ["cat", "s", "**a**"]


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("token_match", re.compile(r"^\d+–\d+$").match, "In 1939–1945. (1914–1918), 3–1"),
        ("token_match", re.compile(r"^\w+\(\)-\w+$").match, "(a()-b)."),
        ("rules", {}, "I don't know, we'll see, it's so"),
        ("prefix_search", compile_prefix_regex([*English.Defaults.prefixes, "#"]).search, "(#topic)"),
        ("prefix_search", re.compile("^[#@]").search, "#topic @ann"),
    ],
)  # fmt: skip
def test_settings_work_as_in_spacy(name, value, text):
    ours, theirs = blank_english(), spacy.blank("en")
    before = tokens(ours, text)
    for nlp in (ours, theirs):
        setattr(nlp.tokenizer, name, value)
    assert tokens(ours, text) == tokens(theirs, text) != before
    assert tokens(blank_english().from_bytes(ours.to_bytes()), text) == tokens(theirs, text)


def test_other_settings_leave_our_rules_alone():
    nlp = blank_english()
    rules, nlp.tokenizer.rules = nlp.tokenizer.rules, {}
    nlp.tokenizer.rules = rules
    nlp.tokenizer.prefix_search = compile_prefix_regex([*English.Defaults.prefixes, "~"]).search
    assert tokens(nlp, "~a #topic Ann'll") == ["~", "a", "#topic", "Ann", "'ll"]


def test_explain(nlp):
    expected = [("PREFIX", "("), ("SPECIAL-1", "do"), ("SPECIAL-2", "n't"), ("SPACY_PAD", "#go")]
    assert nlp.tokenizer.explain("(don't #go") == expected


def test_the_cache_outlives_a_memory_zone():
    nlp = blank_english()
    with nlp.memory_zone():
        nlp("Zorbs can’t")
    assert [token.norm_ for token in nlp("Zorbs can’t")] == ["zorbs", "can", "not"]
