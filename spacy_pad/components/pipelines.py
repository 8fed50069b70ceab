"""Build our own pipelines, and load other people's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

from ..base import bundled
from ..base.archive import FILE_NAME, read_model
from ..base.errors import PadError
from ..base.files import Source
from .factories import RUNNING
from .tokenizer import blank_english

# Components that cost time, and that neither tags nor heads depend on.
_UNUSED = ("ner", "lemmatizer", "trainable_lemmatizer", "textcat", "textcat_multilabel", "pad")
# The default pipeline's components, and their factories.
STAGES = {"tok2vec": "pad_tok2vec", "tagger": "pad_tagger", "parser": "pad_heads"}
# So that a saved or packaged pipeline carries its credits.
_SOURCES = "MASC", "CRAFT", bundled.PIECES, "the texts in spacy-pad's model card"


def _is_neural(name: str) -> bool:
    """Whether it is one of our parsers, or a trained one. A spaCy pipeline's folder comes first."""
    is_known = name in bundled.NEURAL or Path(name, FILE_NAME).is_file()
    return is_known and not Path(name, "config.cfg").is_file()


def neural_pipeline(name: str, **running: Any) -> Language:
    """Build a pipeline that sets sentences, tags and heads with a neural parser, and load it."""
    from ..neural.parser import read_config
    from ..neural.pretrained.encoder import Options
    from .neural import unusable_options

    if name not in bundled.NEURAL and not _is_neural(name):
        raise PadError(
            f"There is no pipeline {name!r}; expected {', '.join(bundled.NEURAL)}, or the folder "
            "of a trained neural parser"
        )
    config, problem = read_model(
        bundled.NEURAL.get(name, name),
        lambda header: (
            read_config(header),
            unusable_options(header.meta["encoder"], Options(**running)),
        ),
        with_arrays=False,
    )
    if problem:
        raise PadError(problem)
    is_english = config.language == "en"
    # The newer tokenizer keeps emoji, markup and code whole, for a parser that sets them aside.
    nlp = blank_english(3 if config.sets_aside else 1) if is_english else blank(config.language)
    nlp.batch_size = nlp.config["nlp"]["batch_size"] = 256
    nlp.meta["name"] = "spacy_pad_large" if name == "large" else "spacy_pad"
    if name == bundled.DEFAULT:
        nlp.meta |= {"version": "3.0.0", "sources": [{"name": source} for source in _SOURCES]}
        parsers: list[Any] = [nlp.add_pipe(factory, stage) for stage, factory in STAGES.items()]
    else:
        nlp.add_pipe("pad_senter" if is_english else "sentencizer", "senter")
        parsers = [nlp.add_pipe("pad_neural", "parser", config={"model": name, **running})]
    model = parsers[0].loaded
    for parser in parsers[1:]:
        parser.use(model)
    return nlp


def blank(language: str) -> Language:
    """Make a pipeline that has only spaCy's tokenizer for a language."""
    try:
        return spacy.blank(language)
    except ImportError as error:
        raise PadError(f"Cannot make a tokenizer for the language {language!r}: {error}") from None


def _route(config: dict[str, Any], has_parser: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    """Split settings into those for a pipeline's neural parser, and those for its `pad`.

    The settings for encoders go to the parser, unless `pad` is given one of its own.
    """
    keys = RUNNING if has_parser and not config.get("parser") else ()
    running = {key: config[key] for key in keys if key in config}
    return running, {key: value for key, value in config.items() if key not in running}


def neural_pipeline_with_pad(name: str, config: dict[str, Any]) -> Language:
    """Build a neural pipeline that ends in `pad`."""
    running, rest = _route(config, has_parser=True)
    nlp = neural_pipeline(name, **running)
    if not (rest.get("model") or rest.get("method")) and (model := bundled.converter_beside(name)):
        rest["model"] = model
    nlp.add_pipe("pad", config=rest)
    return nlp


def load_pipeline(name: Source | None, **overrides: Any) -> Language:
    """Load a pipeline by name or path, or else the default. `overrides` are for a saved config."""
    name = str(name or bundled.DEFAULT)
    if _is_neural(name):
        return neural_pipeline(name)
    try:
        return spacy.load(name, config=overrides)
    except (OSError, ImportError, ValueError) as error:
        reason = " ".join(str(error).split())
        raise PadError(f"Cannot load the pipeline {name!r}: {reason}") from None


def keep_only_syntax(nlp: Language, also: Sequence[str] = ()) -> Language:
    """Remove the components that trees do not depend on, except those named in `also`."""
    for name in nlp.pipe_names:
        if nlp.get_pipe_meta(name).factory in _UNUSED and name not in also:
            nlp.remove_pipe(name)
    return nlp


def pipeline_with_pad(name: str | None, **config: Any) -> Language:
    """Load any pipeline so that it ends in `pad`, for the command line and Spark."""
    config = {key: value for key, value in config.items() if value is not None}
    name = str(name or bundled.DEFAULT)
    nlp = (neural_pipeline_with_pad if _is_neural(name) else _saved_with_pad)(name, config)
    nlp("Ready.")  # so that what is wrong with a model shows now, and once
    return nlp


def _saved_with_pad(name: str, config: dict[str, Any]) -> Language:
    """Keep the pipeline's own `pad`, if it has one and `config` asks for no other model."""
    nlp = load_pipeline(name)
    pads, parsers = (
        [pipe for pipe in nlp.pipe_names if nlp.get_pipe_meta(pipe).factory == factory]
        for factory in ("pad", "pad_neural")
    )
    if config.keys() & {"model", "method"}:
        pads = []
    running, config = _route(config, has_parser=bool(parsers))
    overrides = dict.fromkeys(pads, config) | dict.fromkeys(parsers, running)
    if any(overrides.values()):
        nlp = load_pipeline(name, components={pipe: own for pipe, own in overrides.items() if own})
    entities = [pipe for pipe in nlp.pipe_names if nlp.get_pipe_meta(pipe).factory == "ner"]
    constraints = [config, *map(nlp.get_pipe_config, pads)]
    needs_entities = any(own.get("constraints") == "ents" for own in constraints)
    keep_only_syntax(nlp, also=pads + entities * needs_entities)
    if not pads:
        nlp.add_pipe("pad", config=config)
    if len(nlp.pipe_names) == 1:
        raise PadError(f"The pipeline {name!r} has no parser")
    return nlp
