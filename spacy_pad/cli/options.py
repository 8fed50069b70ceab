"""The arguments and options that several commands share."""

import warnings
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..base.errors import PadWarning
from .formats import Format

File = Annotated[str, Argument(metavar="FILE", help="A file, a folder, or - for standard input.")]
Encoding = Annotated[str | None, Option(help="The input's encoding, where it cannot be detected.")]
Output = Annotated[Path | None, Option("--output", "-o", help="Write here, whole or not at all.")]
Model = Annotated[str | None, Option(help="A trained model, or tables for the method rules.")]
Method = Annotated[str | None, Option(help="pad (the default), pcfg, rules, xbar or flat.")]
Pipeline = Annotated[str | None, Option(help="small (the default), large, or a spaCy pipeline.")]
_SCHEMES = "collins, spacy, ud, chinese, tiger, or a table's path."
SchemeName = Annotated[str, Option("--scheme", help=_SCHEMES)]
# For commands that need heads only at times, and so must know whether a scheme was given.
SchemeForDeps = Annotated[
    str | None, Option("--scheme", help=f"For --deps: {_SCHEMES}", show_default="spacy")
]
SchemeForPattern = Annotated[
    str | None, Option("--scheme", help=f"For operators with #: {_SCHEMES}", show_default="collins")
]
Form = Annotated[Format, Option("--format", help="How trees are printed.")]
Processes = Annotated[int, Option(min=1, help="How many processes share the work.")]
Skip = Annotated[bool, Option("--skip-malformed", help="Skip and count trees that cannot be read.")]
Confidence = Annotated[
    bool, Option("--confidence", help="With --format json: the probability of each phrase.")
]
FunctionTags = Annotated[
    bool, Option("--function-tags", help="For English: labels such as NP-SBJ and PP-TMP.")
]

# How a text is parsed.
NBest = Annotated[int | None, Option(min=1, help="Choose among this many parses.")]
EachLine = Annotated[bool, Option("--lines", help="Each line is one sentence.")]
Tokens = Annotated[bool, Option("--tokens", help="Spaces separate the tokens.")]
Threads = Annotated[int | None, Option(min=1, help="For large: the threads of each process.")]
Providers = Annotated[
    list[str] | None, Option("--provider", help="For large: an ONNX Runtime provider.")
]
Encoder = Annotated[str | None, Option(help="For large: the encoder's folder.")]


def warn_if_idle(is_idle: object, option: str, reason: str) -> None:
    """Say that an option has no effect. It is not refused, since scripts may always pass it."""
    if is_idle:
        warnings.warn(f"{option} has no effect {reason}", PadWarning, stacklevel=2)
