"""Loading pipelines, and handing them a treebank's words."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from ..base import bundled
from ..base.errors import PadError
from ..dependencies.sentence import ROOT, Sentence
from ..trees.escapes import plain
from .arrays import to_sentence

# Components that cost time, and that neither tags nor heads depend on.
_UNUSED = ("ner", "lemmatizer", "trainable_lemmatizer", "textcat", "textcat_multilabel", "pad")


def blank_english() -> Language:
    return spacy.blank(
        "en", config={"nlp": {"tokenizer": {"@tokenizers": "spacy_pad.Tokenizer.v1"}}}
    )


def neural_pipeline(name: str, **running: Any) -> Language:
    """Our own sentences, tags and heads. What is wrong with the encoder shows now."""
    if name not in bundled.NEURAL:
        raise PadError(f"There is no pipeline {name!r}; expected {', '.join(bundled.NEURAL)}")
    nlp = blank_english()
    nlp.meta["name"] = f"spacy_pad_{name}"
    nlp.add_pipe("pad_senter", "senter")
    _ = nlp.add_pipe("pad_neural", "parser", config={"model": name, **running}).labels  # type: ignore[attr-defined]
    return nlp


def load_pipeline(name: str | None) -> Language:
    """A pipeline by name or path; with None, the embedded tagger and parser."""
    if name in bundled.NEURAL and not Path(name, "config.cfg").is_file():
        return neural_pipeline(name)
    try:
        return spacy.load(name or bundled.PIPELINE)
    except (OSError, ImportError, ValueError) as error:
        reason = " ".join(str(error).split())
        raise PadError(f"Cannot load the pipeline {name!r}: {reason}") from None


def keep_only_syntax(nlp: Language, also: Sequence[str] = ()) -> Language:
    for name in nlp.pipe_names:
        if nlp.get_pipe_meta(name).factory in _UNUSED and name not in also:
            nlp.remove_pipe(name)
    return nlp


def pipeline_with_pad(name: str | None, **config: Any) -> Language:
    """The pipeline, with its own `pad` if it has one and `config` asks for no other model."""
    nlp = load_pipeline(name)
    config = {key: value for key, value in config.items() if value is not None}
    own = [pipe for pipe in nlp.pipe_names if nlp.get_pipe_meta(pipe).factory == "pad"]
    if config.keys() & {"model", "method"}:
        own = []
    elif name and own and config:
        nlp = spacy.load(name, config={"components": dict.fromkeys(own, config)})
    keep_only_syntax(nlp, also=own)
    if not own:
        nlp.add_pipe("pad", config=config)
    if len(nlp.pipe_names) == 1:
        raise PadError(f"The pipeline {name!r} has no parser")
    nlp("Ready.")  # what is wrong with a model shows now, and once
    return nlp


def _spelled(words: Iterable[str]) -> list[str]:
    return [text for word in words if (text := "".join(plain(word).split()))]


def needs_spaces(nlp: Language, sentences: Sequence[Sequence[str]]) -> bool:
    """Whether the tokenizer misses most word boundaries if the words are run together."""
    found = total = 0
    for words in map(_spelled, sentences[:: len(sentences) // 100 + 1]):
        edges = set(accumulate(map(len, words[:-1])))
        found += len(edges & {token.idx for token in nlp.make_doc("".join(words))})
        total += len(edges)
    return found <= total / 2


def one_sentence(doc: Doc) -> Doc:
    for token in doc:
        token.is_sent_start = token.i == 0
    return doc


def retokenized(nlp: Language, words: Sequence[str], spaces: bool) -> Doc:
    return one_sentence(nlp.make_doc((" " if spaces else "").join(_spelled(words))))


def pretokenized(nlp: Language, words: Sequence[str]) -> Doc:
    return one_sentence(Doc(nlp.vocab, words=[plain(word) for word in words]))


def parse(nlp: Language, docs: Iterable[Doc]) -> Iterator[Sentence]:
    for doc in nlp.pipe(docs):
        if len(doc) and not doc.has_annotation("DEP"):
            raise PadError(f"The pipeline has no parser: its components are {nlp.pipe_names}")
        yield to_sentence(doc)


def to_doc(nlp: Language, sentence: Sentence) -> Doc:
    heads = [i if head == ROOT else head for i, head in enumerate(sentence.heads)]
    return Doc(
        nlp.vocab,
        words=[plain(word) for word in sentence.words],
        tags=list(sentence.tags),
        heads=heads,
        deps=[label or "dep" for label in sentence.labels],
    )
