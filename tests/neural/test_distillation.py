import gzip
import json
import random
from pathlib import Path

import pytest
from helpers import CONLL, OWLS, needs_train, python, sentence, succeeded
from typer.testing import CliRunner

import spacy_pad
from spacy_pad import PadError
from spacy_pad.cli.app import app
from spacy_pad.training import pseudo_labelling
from spacy_pad.training.corpus import read_corpus

LINES = [f"We saw {n} owls. They left." for n in range(2, 22)]


def label(text, output, max_words=0, processes=1):
    pseudo_labelling.label(text, output, "small", max_words, processes)
    return [" ".join(parse.words) for parse, _ in read_corpus(output, pseudo_labelling.NAME)]


def test_labelling_keeps_every_sentence_and_its_tree(tmp_path):
    text = "\ufeffOwls  hunt\xa0mice.\r\n\r\n \u200b\r\nIt (f_x) is \\ #1 :-)\r\n"
    (tmp_path / "t.txt.gz").write_bytes(gzip.compress(text.encode()))
    found = label(tmp_path / "t.txt.gz", tmp_path / "out")
    assert sorted(found) == ["It ( f_x ) is \\ # 1", "Owls hunt mice ."]
    assert OWLS in (tmp_path / "out" / "text.mrg").read_text().splitlines()


def test_a_student_learns_the_words_that_it_will_read(tmp_path):
    lines = "🎉 **Owls** hunt¹² mice.[4]", "🎉", "Run `ls -l` b/c it’s &lt; f(x)", "OWLS HUNT MICE"
    (text := tmp_path / "t.txt").write_text("\n".join(lines), "utf-8")
    found = sorted(label(text, tmp_path / "out"))
    assert found == ["Owls hunt mice .", "Run Foo because it 's < Foo", "owls hunt mice"]
    assert OWLS in (tmp_path / "out" / "text.mrg").read_text().splitlines()
    parses = {parse.words[0]: parse for parse, _ in read_corpus(tmp_path / "out", "text")}
    assert parses["Owls"].heads == [1, -1, 1, 1]


def test_labelling_goes_on_where_it_stopped(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pseudo_labelling, "PART_WORDS", 30)
    (text := tmp_path / "t.txt").write_text("\n".join(LINES))
    sample = label(text, tmp_path / "out", max_words=60)
    whole = label(text, tmp_path / "out")
    assert "2 of 4 parts are still to label" in capsys.readouterr().out
    assert len(whole) == 2 * len(sample) == 2 * len(LINES) and whole[: len(sample)] == sample
    assert whole == label(text, tmp_path / "again", processes=2)


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [("\n \n", {}, "t.txt: there is no text"), ("a\nb\0", {}, "t.txt, line 2"), ("a", {"processes": 0}, "processes is 0")],
)  # fmt: skip
def test_bad_text_leaves_no_output(tmp_path, content, settings, message):
    (tmp_path / "t.txt").write_text(content)
    with pytest.raises(PadError, match=message):
        label(tmp_path / "t.txt", tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()


def test_imperatives_and_headlines():
    from spacy_pad.training.augmentation.sentences import derived_sentences
    from spacy_pad.training.targets import Target

    order = sentence("We/PRP/3/nsubj must/MD/3/aux mend/VB/0/ROOT the/DT/5/det roof/NN/3/dobj")
    news = sentence("A/DT/2/det gale/NN/3/nsubj hits/VBZ/0/ROOT the/DT/5/det port/NN/3/dobj")
    ends = [("S", 0, 4), ("VP", 2, 4), ("NP", 3, 4)]
    targets = [Target(order, ends), Target(news, [*ends, ("NP", 0, 1)])]
    found = [
        (s.words, s.heads, sorted(phrases))
        for s, phrases, _ in derived_sentences(targets, random.Random(0))
    ]
    assert found == [
        (["Mend", "the", "roof", "."], [-1, 2, 0, 0], [("NP", 1, 2), ("S", 0, 2), ("VP", 0, 2)]),
        (["Gale", "hits", "port"], [1, -1, 1], [("NP", 0, 0), ("NP", 2, 2), ("S", 0, 2), ("VP", 1, 2)]),
    ]  # fmt: skip
    joined, phrases, _ = next(x for x in derived_sentences(targets[:1] * 30, random.Random(0)) if "and" in x.sentence.words)  # fmt: skip
    assert (joined.heads[:7], joined.labels[3:5]) == ([-1, 2, 0, 0, 0, 6, 4], ["cc", "conj"])
    assert sorted(phrases) == [("NP", 1, 2), ("NP", 5, 6), ("S", 0, 6), ("VP", 0, 2), ("VP", 0, 6), ("VP", 4, 6)]  # fmt: skip


@needs_train
def test_the_workflow(project):
    (project / "c.cfg").write_text("[student]\nepochs = 10\nbatch_size = 200\n[lstm]\nlayers = 1")
    variables = "--vars.teacher", "small", "--vars.config", "c.cfg"
    succeeded(python("-m", "spacy", "project", "run", "distil", ".", *variables, cwd=project))
    scores = json.loads((project / "training" / "metrics.json").read_text())
    assert scores["uas"] > 70 and scores["f1"] > 65
    doc = spacy_pad.load(project / "training")("Wash the rice. Drain it.")
    assert [tree.tags()[0] for tree in doc._.trees] == ["VB", "VB"]


@needs_train
def test_the_command_in_another_language(tiny_encoder, tmp_path, monkeypatch):
    """The teacher, and so the student, get German tokens and the treebank's own labels."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPACY_PAD_CACHE", "cache")
    tree = "(SATZ (NG (PPER Wir)) (VG (VVFIN sehen) (NG (NN Eulen))) ($. .))"
    Path("t.mrg").write_text(f"{tree}\n" * 20)
    Path("t.conll").write_text(
        CONLL.replace("Owls", "Wir").replace("hunt", "sehen").replace("mice", "Eulen")
        .replace("NNS", "PPER", 1).replace("VBP", "VVFIN").replace("NNS", "NN").replace("PUNCT\t.", "PUNCT\t$.") * 20
    )  # fmt: skip
    Path("t.txt").write_text("Wir sehen Eulen.\n" * 9)
    rates = "epochs = 30\nencoder_rate = 0.01\nheads_rate = 0.01\nwidth = 16"
    Path("c.cfg").write_text(f"[neural]\n{rates}\n[student]\n{rates}\n[lstm]\nlayers = 1\nwidth = 16\npiece_width = 8")  # fmt: skip
    encoder = str(tiny_encoder())
    shared = "t.mrg t.mrg --train-conll t.conll --dev-conll t.conll --config c.cfg --language de"
    for own in (
        ["-o", "teacher", "--method", "neural", "--encoder", encoder],
        ["-o", "student", "--method", "distil", "--text", "t.txt", "--teacher", "teacher", "--pieces", encoder],
    ):  # fmt: skip
        CliRunner().invoke(app, ["train", *shared.split(), *own], catch_exceptions=False)
        nlp = spacy_pad.load(own[1])
        assert nlp.lang == "de" and nlp.get_pipe_meta("senter").factory == "sentencizer"
        assert [token.text for token in nlp.make_doc("z.B. geht's")][0] == "z.B."
        assert str(nlp("Wir sehen Eulen.")._.trees[0]) == tree


def test_given_tags_are_a_sentences_own_even_where_its_word_is_replaced():
    from spacy_pad.training.augmentation.sentences import with_given_tags
    from spacy_pad.training.targets import Target

    target = Target(sentence("Owls/NNS/2/nsubj eat/VBP/0/ROOT mice/NNS/2/dobj"), [("S", 0, 2)])
    other, rng = Target(sentence("Slowly/RB/0/ROOT"), []), random.Random(0)
    found = [with_given_tags(target, other, rng) for _ in range(100)]
    assert {" ".join(x.sentence.words) for x in found} == {"Owls eat mice", "Slowly eat mice", "Owls eat slowly"}  # fmt: skip
    for augmented in found:
        assert augmented.sentence[1:] == target.sentence[1:] and augmented.phrases == target.phrases
        words = zip(augmented.sentence.words, target.sentence.words)
        assert all(i in augmented.given for i, (new, old) in enumerate(words) if new != old)
    assert {len(augmented.given) for augmented in found} == {1, 2, 3}
