"""Loading pipelines, and handing them a treebank's words."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from ..base import bundled
from ..base.archive import FILE_NAME
from ..base.errors import PadError
from ..base.files import Source
from ..dependencies.sentence import ROOT, Sentence
from ..trees.escapes import plain
from .arrays import to_sentence

# Components that cost time, and that neither tags nor heads depend on.
_UNUSED = ("ner", "lemmatizer", "trainable_lemmatizer", "textcat", "textcat_multilabel", "pad")
# The default pipeline's components, and their factories.
_STAGES = {"tok2vec": "pad_tok2vec", "tagger": "pad_tagger", "parser": "pad_heads"}
# So that a saved or packaged pipeline carries its credits.
_SOURCES = "MASC", "CRAFT", bundled.PIECES, "the texts in spacy-pad's model card"


def blank_english() -> Language:
    return spacy.blank(
        "en", config={"nlp": {"tokenizer": {"@tokenizers": "spacy_pad.Tokenizer.v1"}}}
    )


def _is_neural(name: str) -> bool:
    """Whether it is one of our parsers, or a trained one. A spaCy pipeline's folder comes first."""
    is_known = name in bundled.NEURAL or Path(name, FILE_NAME).is_file()
    return is_known and not Path(name, "config.cfg").is_file()


def neural_pipeline(name: str, **running: Any) -> Language:
    """Our own sentences, tags and heads. What is wrong with the model shows now."""
    if name not in bundled.NEURAL and not _is_neural(name):
        raise PadError(
            f"There is no pipeline {name!r}; expected {', '.join(bundled.NEURAL)}, or the folder "
            "of a trained neural parser"
        )
    nlp = blank_english()
    nlp.batch_size = nlp.config["nlp"]["batch_size"] = 256
    nlp.meta["name"] = "spacy_pad_large" if name == "large" else "spacy_pad"
    if name == bundled.DEFAULT:
        nlp.meta |= {"version": "2.0.0", "sources": [{"name": source} for source in _SOURCES]}
        for stage, factory in _STAGES.items():
            nlp.add_pipe(factory, stage)
    else:
        nlp.add_pipe("pad_senter", "senter")
        nlp.add_pipe("pad_neural", "parser", config={"model": name, **running})
    _ = nlp.get_pipe("parser").labels  # type: ignore[attr-defined]
    return nlp


def load_pipeline(name: Source | None, **overrides: Any) -> Language:
    """A pipeline by name or path; with None, the default. `overrides` are for a saved config."""
    name = str(name or bundled.DEFAULT)
    if _is_neural(name):
        return neural_pipeline(name)
    try:
        return spacy.load(name, config=overrides)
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
        nlp = load_pipeline(name, components=dict.fromkeys(own, config))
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
