"""Guess whether sentences are English, where no pipeline states their language."""

import re
from collections.abc import Iterable
from pathlib import Path
from runpy import run_path

import spacy.lang
from spacy.lang.en.stop_words import STOP_WORDS

from ...dependencies.sentence import Sentence
from ...dependencies.universal import PENN_TAGS

_WORD = re.compile(r"[^\W\d_]+")
# Languages in the Latin script that spaCy has stop words for.
_LATIN_SCRIPT = "ca cs da de es fi fr hr hu id is it lt nb nl pl pt ro sl sv tr".split()  # noqa: SIM905
_CLOSED_CLASSES = ("ADP", "AUX", "CCONJ", "DET", "PRON", "SCONJ")


def seems_english(sentences: Iterable[Sentence]) -> bool:
    """Guess from tags and function words whether sentences are English. If unsure, say yes."""
    rows = [
        (word.lower(), tag, pos)
        for sentence in sentences
        for word, tag, pos in zip(sentence.words, sentence.tags, sentence.pos)
        if any(map(str.isalpha, word))
    ]
    if all(tag in PENN_TAGS for _, tag, _ in rows):
        return True
    if closed := [word in STOP_WORDS for word, _, pos in rows if pos in _CLOSED_CLASSES]:
        return 2 * sum(closed) > len(closed)
    if len(rows) >= 50:
        return 10 * sum(word in STOP_WORDS for word, _, _ in rows) >= len(rows)
    return 4 * sum(not word.isascii() and tag not in PENN_TAGS for word, tag, _ in rows) <= len(
        rows
    )


def text_seems_english(text: str) -> bool:
    """Guess from the script and stop words whether raw text is English. If unsure, say yes."""
    words = _WORD.findall(text.lower())
    letters = "".join(words)
    if 2 * sum(letter > "\u024f" for letter in letters) > len(letters):  # beyond the Latin script
        return False
    english = sum(word in STOP_WORDS for word in words)
    if 3 * english >= len(words):
        return True
    # Importing spaCy's package for each language would take seconds, so its list is read alone.
    lists = (Path(spacy.lang.__file__).with_name(code) / "stop_words.py" for code in _LATIN_SCRIPT)
    others = (run_path(str(path))["STOP_WORDS"] for path in lists)
    best = max(sum(word in stop_words for word in words if len(word) > 1) for stop_words in others)
    return best < max(2, 2 * english, len(words) / 4)
