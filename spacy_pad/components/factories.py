"""The components' factories. spaCy imports this for every pipeline, so it must stay light."""

from typing import Any

from spacy.language import Language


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
    scorer: Any,
) -> Any:
    from .pad import Pad

    return Pad(
        nlp,
        name,
        model=model,
        method=method,
        spans_key=spans_key,
        n_best=n_best,
        prune_rules=prune_rules,
        prune_sides=prune_sides,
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
    from .pad_parser import PadParser

    return PadParser(name, model=model, beam=beam)
