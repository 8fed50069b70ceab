"""Where the weights that ship in the wheel are."""

from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data"
MODELS = {"pad": FOLDER / "english_pad.zip", "pcfg": FOLDER / "english_pcfg.zip"}
CHOOSER = FOLDER / "english_chooser.zip"
PARSER = FOLDER / "english_parser.zip"
SENTER = FOLDER / "english_senter.zip"
NEURAL = {name: FOLDER / f"english_{name}.zip" for name in ("small", "large")}
DEFAULT = "small"
ENCODER = "FacebookAI/roberta-base"  # that `large` sits on; it is not in the wheel
PIECES = "sentence-transformers/all-MiniLM-L6-v2"  # whose word pieces `small` started from
