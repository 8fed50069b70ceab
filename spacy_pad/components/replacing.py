"""Put the default pipeline's parser into someone else's pipeline."""

from typing import Any

from spacy.language import Language
from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.tokenizer import Tokenizer
from thinc.api import Model

from ..base.errors import PadError
from .pipelines import STAGES
from .tokenizer import make_technical_tokenizer


def replace_parser(nlp: Language, *, keep_tokenizer: bool = False) -> None:
    """Put our tokenizer, tagger and parser in place of an English pipeline's own.

    The other components stay, so the Docs keep their entities and lemmas. Add `pad` before or after
    this call. Its trees are then as good as those of `spacy_pad.load()`, and agree with the Doc's
    tags and heads. The `tok2vec` is replaced too, which changes `doc.tensor`, unless another
    component listens to it.

    Args:
        nlp: A pipeline with spaCy's `tagger` and `parser`, such as en_core_web_sm. It is changed in
            place, and its components keep their names.
        keep_tokenizer: Keep spaCy's tokenizer, for instance because you changed its affix patterns.
            It splits code and markup, which then get worse trees. Special cases that you added are
            kept either way, and so is a tokenizer of another class.

    Raises:
        PadError: If the pipeline is not English, or lacks a tagger or a parser.

    Example:
        >>> english = spacy.blank("en")
        >>> _ = english.add_pipe("tagger"), english.add_pipe("parser"), english.add_pipe("pad")
        >>> spacy_pad.replace_parser(english)
        >>> [token.dep_ for token in english("Owls hunt mice.")]
        ['nsubj', 'ROOT', 'dobj', 'punct']
    """
    if nlp.lang != "en":
        raise PadError(f"Our parser is English, but this pipeline's language is {nlp.lang!r}")
    factories = {name: nlp.get_pipe_meta(name).factory for name in nlp.component_names}
    for factory in ("tagger", "parser"):
        if not {factory, STAGES[factory]} & set(factories.values()):
            raise PadError(
                f"The pipeline has no {factory} to replace. For trees in any pipeline that finds "
                "sentences, use nlp.add_pipe('pad', config={'parser': 'small'})."
            )
    others = [pipe for name, pipe in nlp.components if factories[name] not in STAGES]
    for name, factory in factories.items():
        if factory in STAGES and not (factory == "tok2vec" and any(map(_listens, others))):
            nlp.replace_pipe(name, STAGES[factory])
    if type(nlp.tokenizer) is Tokenizer and not keep_tokenizer:
        _replace_tokenizer(nlp, nlp.tokenizer)


def _listens(component: Any) -> bool:
    model = getattr(component, "model", None)
    return isinstance(model, Model) and any(isinstance(x, Tok2VecListener) for x in model.walk())


def _replace_tokenizer(nlp: Language, old: Tokenizer) -> None:
    new, built_in = make_technical_tokenizer()(nlp), nlp.Defaults.tokenizer_exceptions
    for text, tokens in (old.rules or {}).items():
        if tokens != built_in.get(text):
            new.add_special_case(text, tokens)
    nlp.tokenizer = new
    nlp.config["nlp"]["tokenizer"] = {"@tokenizers": "spacy_pad.Tokenizer.v3"}
