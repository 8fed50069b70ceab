"""Where the weights that ship in the wheel are."""

from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data"
MODELS = {"pad": FOLDER / "english_pad.zip", "pcfg": FOLDER / "english_pcfg.zip"}
CHOOSER = FOLDER / "english_chooser.zip"
PARSER = FOLDER / "english_parser.zip"
PIPELINE = FOLDER / "english_pipeline"
SENTER = FOLDER / "english_senter.zip"
NEURAL = {"large": FOLDER / "english_large.zip"}
ENCODER = "FacebookAI/roberta-base"  # that `large` sits on; it is not in the wheel
