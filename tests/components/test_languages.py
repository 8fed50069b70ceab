"""Other people's pipelines, with `add_pipe("pad")` and nothing else."""

import pytest

from spacy_pad import PadWarning, phrases


@pytest.mark.parametrize(
    ("package", "text", "expected"),
    [
        (
            "fr_core_news_sm",
            "Nous pensons que le train arrivera demain.",
            {
                ("NP", "le train"),
                ("VP", "arrivera demain"),
                ("SBAR", "que le train arrivera demain"),
            },
        ),
        (
            "ja_ginza",
            "猫がソファの上で寝ている。",
            {("S", "猫がソファの上で寝ている。"), ("PP", "ソファの上で"), ("VP", "寝ている")},
        ),
        ("ja_ginza", "窓を開けてください。", {("VP", "窓を開けてください")}),
        ("ja_ginza", "明日は雨が降ると思います。", {("SBAR", "明日は雨が降ると")}),
    ],
)
def test_universal_rules(package, text, expected):
    nlp = pytest.importorskip(package).load()
    nlp.add_pipe("pad")
    with pytest.warns(PadWarning, match="universal rules"):
        doc = nlp(text)
    assert expected <= {(span.label_, span.text) for span in phrases(doc)}
