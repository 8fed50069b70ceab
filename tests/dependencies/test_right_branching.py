import random

from helpers import projective_heads, random_heads, sentence

from spacy_pad import Sentence, reverse_transform, transform
from spacy_pad.dependencies.projectivity import lift_arcs
from spacy_pad.dependencies.sentence import find_cycle

LABELS = ["a", "b", "*", "^c", "\\", "\\*d", "e*", ""]


def labelled(rng, heads, labels=LABELS):
    blank = ["w"] * len(heads)
    return Sentence(blank, blank, blank, heads, rng.choices(labels, k=len(heads)))


def ancestors(heads, word):
    while (word := heads[word]) >= 0:
        yield word


def crossing(heads):
    return [
        word
        for word, head in enumerate(heads)
        if head >= 0
        and any(
            head not in ancestors(heads, k) for k in range(min(word, head) + 1, max(word, head))
        )
    ]


def test_lifting_changes_only_what_it_must():
    rng = random.Random(0)
    for _ in range(500):
        heads = random_heads(rng, rng.randint(1, 9), roots=rng.choice([1, 1, 2]))
        lifted = lift_arcs(heads)
        assert not crossing(lifted)
        assert all(new in (*ancestors(heads, word), -1) for word, new in enumerate(lifted))
        for word in range(len(heads)):  # no lifted arc could go back by itself
            if lifted[word] != heads[word]:
                assert crossing([*lifted[:word], heads[word], *lifted[word + 1 :]])


def test_the_first_word_takes_the_place_of_its_heads():
    marked = transform(
        sentence("the/D/3/det stock/N/3/nn market/N/4/subj crashed/V/0/root hard/R/4/adv")
    )
    assert marked.heads == [-1, 0, 0, 0, 3]
    assert marked.labels == ["root", "^nn", "*det", "*subj", "adv"]


def test_round_trip():
    rng = random.Random(1)
    for _ in range(1000):
        original = labelled(rng, projective_heads(rng, rng.randint(1, 14)))
        marked = transform(original)
        assert all(head < word for word, head in enumerate(marked.heads))
        assert reverse_transform(marked) == original


def test_crossing_arcs_come_back_lifted():
    rng = random.Random(2)
    for _ in range(300):
        original = labelled(rng, random_heads(rng, 8, roots=2))
        assert reverse_transform(transform(original)) == original._replace(
            heads=lift_arcs(original.heads)
        )


def test_any_marking_reverses_to_a_tree():
    rng = random.Random(3)
    for _ in range(2000):
        n = rng.randint(1, 9)
        heads = (
            random_heads(rng, n)
            if rng.random() < 0.5
            else [-1, *(rng.randrange(i) for i in range(1, n))]
        )
        result = reverse_transform(labelled(rng, heads, ["a", "*b", "^c"]))
        assert find_cycle(result.heads) is None and result.heads.count(-1) == 1
        assert set(result.labels) <= {"a", "b", "c"}
