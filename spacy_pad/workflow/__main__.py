"""Each step of project.yml is a command here. An empty option counts as not given."""

import sys
from pathlib import Path

import spacy.cli
import typer

from ..base.files import read_lines, writing
from ..cli.running import keep_many_objects, run
from ..training import rebuild, steps
from ..training.corpus import craft_files

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(rebuild.app, name="rebuild")


@app.command(help=steps.prepare.__doc__)
def prepare(
    train: str,
    dev: str,
    output: Path,
    scheme: str = "spacy",
    parser: str = "",
    train_conll: str = "",
    dev_conll: str = "",
    encoding: str = "",
    skip_malformed: str = "false",
) -> None:
    steps.prepare(
        train,
        dev,
        output,
        scheme=scheme,
        parser=parser,
        train_conll=train_conll,
        dev_conll=dev_conll,
        encoding=encoding or None,
        skip=skip_malformed.lower() in ("true", "yes", "1"),
    )


@app.command(help=steps.fit.__doc__)
def fit(output: Path, config: Path, method: str = "pad") -> None:
    steps.fit(output, config, method)


app.command()(steps.evaluate)
app.command()(steps.fit_parser)


@app.command()
def fit_neural(output: Path, config: Path, encoder: str) -> None:
    """Train a neural parser on the prepared corpus, and score it."""
    steps.fit_neural(output, config, encoder)


app.command()(steps.label)


@app.command(help=steps.fit_student.__doc__)
def fit_student(output: Path, config: Path, pieces: str) -> None:
    steps.fit_student(output, config, pieces)


@app.command(help=steps.package.__doc__)
def package(
    output: Path, packages: Path, name: str, version: str, parser: str = "", scheme: str = "spacy"
) -> None:
    steps.package(output, packages, name, version, parser, scheme)


@app.command()
def split_craft(craft: Path, output: Path) -> None:
    """Gather CRAFT's trees into train.mrg and dev.mrg, by its own lists of articles."""
    for part in ("train", "dev"):
        with writing(output / f"{part}.mrg") as file:
            for path in craft_files(craft, part):
                file.writelines(line + "\n" for line in read_lines(path))


def _unquoted(argument: str) -> str:
    """On Windows, spaCy's projects pass on the quotes that keep a path in one piece."""
    return argument[1:-1] if len(argument) > 1 and argument[0] == argument[-1] == '"' else argument


if __name__ == "__main__":
    sys.argv = list(map(_unquoted, sys.argv))
    if sys.argv[1:2] == ["spacy"]:  # one of spaCy's own commands, with its paths unquoted
        del sys.argv[1]
        spacy.cli.setup_cli()
    keep_many_objects()
    run(app)
