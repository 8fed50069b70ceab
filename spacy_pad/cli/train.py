"""`spacy-pad train`: the training workflow of project.yml, for those who have no clone."""

from enum import Enum
from inspect import signature
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..base.bundled import ENCODER, PIECES
from .options import Encoding, SchemeName, Skip
from .running import keep_many_objects


class Trainable(str, Enum):
    pad = "pad"
    pcfg = "pcfg"
    parser = "parser"
    neural = "neural"
    distil = "distil"


def train(
    train: Annotated[str, Argument(help="A file or folder of trees to learn from.")],
    dev: Annotated[str, Argument(help="The same, to score on.")],
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for model.zip and metrics.json.")
    ],
    method: Annotated[Trainable, Option(help="A converter, or a parser.")] = Trainable.pad,
    config: Annotated[Path | None, Option(help="A file of training settings.")] = None,
    train_conll: Annotated[str | None, Option(help="Take heads from this parallel file.")] = None,
    dev_conll: Annotated[str | None, Option(help="The same, for DEV.")] = None,
    parser: Annotated[str | None, Option(help="Else take heads from this pipeline.")] = None,
    encoder: Annotated[str, Option(help="For neural: a name on the hub, or a folder.")] = ENCODER,
    text: Annotated[
        str | None, Option(help="For distil: plain text for the teacher to parse.")
    ] = None,
    teacher: Annotated[str, Option(help="For distil: large, or a trained parser.")] = "large",
    max_words: Annotated[int, Option(min=0, help="For distil: words a file; 0 is all.")] = 0,
    processes: Annotated[int, Option(min=1, help="For distil: processes that parse.")] = 1,
    pieces: Annotated[str, Option(help="For distil: the encoder to take vectors from.")] = PIECES,
    language: Annotated[
        str | None, Option(help="spaCy's code for the language, such as de.")
    ] = None,
    scheme: SchemeName = "spacy",
    encoding: Encoding = None,
    skip_malformed: Skip = False,
    packages: Annotated[Path | None, Option(help="Also build a pipeline's wheel here.")] = None,
    name: Annotated[str, Option(help="The package's name.")] = "pad_pipeline",
    version: Annotated[str, Option(help="The package's version.")] = "0.0.1",
) -> None:
    """Train on a treebank."""
    options = locals() | {"method": method.value}
    from ..training.workflows import run_workflow

    keep_many_objects()
    run_workflow(options, [name for name, value in options.items() if value != _DEFAULTS[name]])


_DEFAULTS = {name: option.default for name, option in signature(train).parameters.items()}
