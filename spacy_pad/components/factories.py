"""The components' factories. spaCy imports this module for every pipeline, so keep it light."""

import warnings
from typing import Any

from spacy.language import Language

from ..base.bundled import converter_beside
from ..base.errors import PadWarning

# The settings that control how a neural parser's pretrained encoder is run.
RUNNING = dict.fromkeys(("encoder", "providers", "threads"))


@Language.factory(
    "pad",
    requires=["token.head"],
    assigns=["doc._.constituents", "doc._.trees"],
    default_config={
        "model": None,
        "method": None,
        "spans_key": None,
        "n_best": 1,
        "prune_rules": True,
        "prune_sides": True,
        "confidence": False,
        "constraints": None,
        "parser": None,
        **RUNNING,
        "scorer": {"@scorers": "spacy_pad.scorer.v1"},
    },
    default_score_weights={"pad_f": 1.0, "pad_p": 0.0, "pad_r": 0.0, "pad_per_type": None},
)
def make_pad(
    nlp: Language,
    name: str,
    model: Any,
    method: str | None,
    spans_key: str | None,
    n_best: int,
    prune_rules: bool,
    prune_sides: bool,
    confidence: bool,
    constraints: str | None,
    parser: Any,
    encoder: Any,
    providers: list[Any] | None,
    threads: int | None,
    scorer: Any,
) -> Any:
    """Make the component that gives each sentence a phrase-structure tree.

    Put it after a dependency parser, or set `parser`. It reads words, tags, heads and dependency
    labels, and changes none of them. The trees are in `doc._.trees` and the other extensions. The
    component's `labels` are the phrase labels of its model.

    Settings:
        model: The output folder of training, or the `model.zip` in it. For the method `rules`, a
            rule table. The default is the bundled English model, or the converter that was trained
            together with `parser`. A pipeline in another language gets the universal rules, with a
            warning. See docs/training.md.
        method: How dependencies become phrases: `"pad"`, `"pcfg"`, `"rules"`, `"xbar"` or `"flat"`.
            The default is the model's own method. See docs/converters.md.
        spans_key: If set, the phrases are also stored in `doc.spans[spans_key]`.
        n_best: How many dependency parses of each sentence to choose among. Above 1, `pad` runs the
            pipeline's parser again, and keeps the trees for `spacy_pad.alternatives`. It cannot be
            combined with `parser`.
        prune_rules: Speed up decoding: try only the grammar rules that were seen with these tags in
            training, and drop labels that score far below the best one of their chart cell.
            With a neural parser's span scores, the rules are not pruned. Only the method `pad`
            prunes.
        prune_sides: Speed up decoding: fix the side on which a head attaches its next dependent,
            where the training data nearly always agreed. With span scores, no side is fixed.
        confidence: Also give each phrase the probability that it is right, as `span._.confidence`.
            Only the method `pad` can, and not with a model from `spacy train` or of format 1.
        constraints: Spans that the trees must respect: `"ents"` for `doc.ents`, or the key of a
            group in `doc.spans`. No phrase crosses such a span. If its label is one of the model's
            phrase labels, the span becomes a phrase with that label, which for a whole sentence
            fixes the root. Heads that rule a span out are changed in a private copy, not in the
            Doc. A span over a sentence boundary is skipped with one warning, and a Doc without the
            group is parsed as usual. Only the method `pad` obeys constraints.
        parser: `"small"`, `"large"`, or the folder of a neural parser that you trained. `pad` then
            parses the Doc itself instead of reading its heads, and needs only sentence boundaries.
            The Doc's tags and heads are neither read nor changed, and the trees' leaves have the
            parser's own tags.
        encoder: Passed to `parser`: see `pad_neural`. Without `parser`, it gives a warning.
        providers: Passed to `parser`: see `pad_neural`. Without `parser`, it gives a warning.
        threads: Passed to `parser`: see `pad_neural`. Without `parser`, it gives a warning.
        scorer: The function that scores trees in `nlp.evaluate`. The default gives `pad_p`,
            `pad_r`, `pad_f` and `pad_per_type`.

    Raises:
        PadError: If a setting is invalid or the method cannot obey it. On processing a Doc: if the
            model is missing or damaged, the Doc has no heads, or two constraints cross.

    Example:
        >>> titles = spacy.blank("en")
        >>> _ = titles.add_pipe("sentencizer")
        >>> pad = titles.add_pipe("pad", config={"parser": "small", "constraints": "known"})
        >>> doc = titles.make_doc("Time flies")
        >>> doc.spans["known"] = [spacy.tokens.Span(doc, 0, 2, "NP")]
        >>> titles(doc)._.trees[0].label
        'NP'
    """
    from .pad import Pad

    running = {"encoder": encoder, "providers": providers, "threads": threads}
    if not parser and (given := [key for key, value in running.items() if value is not None]):
        message = f"The setting {given[0]} has no effect, as '{name}' has no `parser` of its own."
        warnings.warn(message, PadWarning, stacklevel=2)
    return Pad(
        nlp,
        name,
        model=model or (None if method else converter_beside(parser)),
        method=method,
        spans_key=spans_key,
        n_best=n_best,
        prune_rules=prune_rules,
        prune_sides=prune_sides,
        confidence=confidence,
        constraints=constraints,
        parser=parser and make_pad_neural(nlp, name, parser, encoder, providers, threads),
        scorer=scorer,
    )


@Language.factory(
    "pad_parser",
    requires=["token.tag", "token.is_sent_start"],
    assigns=["token.head", "token.dep"],
    default_config={"model": None, "beam": 1},
    default_score_weights={"dep_uas": 0.5, "dep_las": 0.5, "dep_las_per_type": None},
)
def make_pad_parser(nlp: Language, name: str, model: Any, beam: int) -> Any:
    """Make the fast shift-reduce parser, which sets heads and dependency labels.

    It needs tags and sentence boundaries. A Doc without boundaries counts as one sentence. See
    docs/parser.md.

    Settings:
        model: The output folder of the workflow `train-parser`. The default is the bundled English
            model, which uses the dependency labels of spaCy's English pipelines.
        beam: The beam width, from 1 to 1024. A wider beam is slower and more accurate.

    Raises:
        PadError: If `beam` is out of range. On processing a Doc: if a token has no tag.
    """
    from .pad_parser import PadParser

    return PadParser(name, model=model, beam=beam)


@Language.factory(
    "pad_neural",
    requires=["token.is_sent_start"],
    assigns=["token.tag", "token.pos", "token.head", "token.dep"],
    default_config={"model": "large", **RUNNING},
    default_score_weights={
        "tag_acc": 0.2,
        "dep_uas": 0.4,
        "dep_las": 0.4,
        "dep_las_per_type": None,
    },
)
def make_pad_neural(
    nlp: Language,
    name: str,
    model: Any,
    encoder: Any,
    providers: list[Any] | None,
    threads: int | None,
) -> Any:
    """Make a neural parser, which sets `tag_`, `pos_`, heads and dependency labels.

    It parses within the sentences that the Doc already has. It is the component `parser` of every
    pipeline from `spacy_pad.load` but the default. If tokens already have tags, a parser that was
    trained to read given tags takes them as input, and keeps those that are in its tag set. Any
    other parser overwrites them.

    The last three settings are for a parser on a pretrained encoder, such as `large`. They can also
    be given to `spacy_pad.load`, or to `pad` when its `parser` is set.

    Settings:
        model: `"small"`, `"large"`, or the folder of a neural parser that you trained.
        encoder: A folder with the pretrained encoder's files (RoBERTa's for `large`), for use
            without a network. The default is `$SPACY_PAD_ENCODER`, or else a download.
        providers: ONNX Runtime's execution providers, in order of preference. Each is a name, or a
            pair of a name and its options. The default is `["CPUExecutionProvider"]`.
        threads: The number of threads that run the transformer. The default is one for each core
            that the process may use. With `n_process` or Spark, use 1.

    Raises:
        PadError: On processing a Doc: if the model is missing or damaged, or the Doc has no
            sentence boundaries.
    """
    from ..neural.pretrained.encoder import Options
    from .neural import PadNeural

    return PadNeural(name, model=model, options=Options(encoder, providers, threads))


@Language.factory("pad_tok2vec", assigns=["doc.tensor"], default_config={"model": None})
def make_pad_tok2vec(nlp: Language, name: str, model: Any) -> Any:
    """Make the default pipeline's `tok2vec`, which sets `doc.tensor`.

    `pad_tok2vec`, `pad_tagger` and `pad_heads` share one network. The first of them in a pipeline
    parses the Doc and stores the result in it, and the others reuse that result. Each has the whole
    model, so each also works alone. spaCy's own components cannot listen to this `tok2vec`.

    Settings:
        model: The folder of a neural parser that you trained. The default is `"small"`.
    """
    from .neural import PadTok2Vec

    return PadTok2Vec(name, model=model)


@Language.factory(
    "pad_tagger",
    assigns=["token.tag", "token.pos"],
    default_config={"model": None},
    default_score_weights={"tag_acc": 1.0, "pos_acc": 0.0},
)
def make_pad_tagger(nlp: Language, name: str, model: Any) -> Any:
    """Make the default pipeline's `tagger`, which sets `tag_` and `pos_` where they are empty.

    Tags that an earlier component or your own code gave are kept, and a parser that was trained to
    read given tags takes them as input.

    Settings:
        model: The folder of a neural parser that you trained. The default is `"small"`.
    """
    from .neural import PadTagger

    return PadTagger(name, model=model)


@Language.factory(
    "pad_heads",
    assigns=["token.dep", "token.head", "token.is_sent_start", "doc.sents"],
    default_config={"model": None},
    default_score_weights={"dep_uas": 0.5, "dep_las": 0.5, "dep_las_per_type": None},
)
def make_pad_heads(nlp: Language, name: str, model: Any) -> Any:
    """Make the default pipeline's `parser`, which sets sentences, heads and dependency labels.

    Sentence boundaries that the Doc already has are kept. It also updates the tags that
    `pad_tagger` wrote, and sets `pos_` where the parse decides it, such as `AUX` against `VERB`.
    Tags that came from elsewhere are kept.

    Settings:
        model: The folder of a neural parser that you trained. The default is `"small"`.
    """
    from .neural import PadHeads

    return PadHeads(name, model=model)


@Language.factory(
    "pad_senter", assigns=["token.is_sent_start", "doc.sents"], default_config={"model": None}
)
def make_pad_senter(nlp: Language, name: str, model: Any) -> Any:
    """Make the component that sets sentence boundaries, from the layout and a linear model.

    A blank line or a list item starts a sentence, a single line break counts as a space, and
    boundaries that the Doc already has are kept. It is the component `senter` of the English
    pipelines from `spacy_pad.load`, except the default.

    Settings:
        model: The file or folder of a sentence model. The default is the bundled English one.
    """
    from .senter import PadSenter

    return PadSenter(name, model=model)
