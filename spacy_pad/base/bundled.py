"""Where models are found: in the wheel, and in the folder of a trained parser."""

from os import PathLike
from pathlib import Path

from .zipped import on_disk

FOLDER = on_disk(Path(__file__).parents[1] / "data")
MODELS = {"pad": FOLDER / "english_pad.zip", "pcfg": FOLDER / "english_pcfg.zip"}
RERANKER = FOLDER / "english_reranker.zip"
PARSER = FOLDER / "english_parser.zip"
SENTER = FOLDER / "english_senter.zip"
FUNCTION_TAGS = FOLDER / "english_function_tags.zip"
NEURAL = {name: FOLDER / f"english_{name}.zip" for name in ("small", "large")}
DEFAULT = "small"
ENCODER = "FacebookAI/roberta-base"  # the encoder of `large`; it is not in the wheel
PIECES = "sentence-transformers/all-MiniLM-L6-v2"  # its word pieces initialized `small`

# A trained parser's folder may hold a converter for its treebank's labels, under this name.
CONVERTER_FOLDER = "converter"


def converter_beside(parser: str | PathLike[str] | None) -> str | None:
    """Return the converter that was trained together with a neural parser, if there is one."""
    if not parser or str(parser) in NEURAL:
        return None
    folder = (Path(parser).parent if Path(parser).is_file() else Path(parser)) / CONVERTER_FOLDER
    return str(folder) if folder.is_dir() else None
