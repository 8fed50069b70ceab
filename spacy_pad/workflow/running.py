"""Run a command that a spaCy project has started."""

import sys
from configparser import ConfigParser

import spacy.cli
import typer

from ..cli.running import keep_many_objects, run


def run_steps(app: typer.Typer) -> None:
    sys.argv = list(map(_unquoted, sys.argv))
    if sys.argv[1:2] == ["spacy"]:  # one of spaCy's own commands, with its paths unquoted
        del sys.argv[1]
        spacy.cli.setup_cli()
    sys.argv = _with_bare_switch(sys.argv, "--skip-malformed")
    keep_many_objects()
    run(app)


def _unquoted(argument: str) -> str:
    """On Windows, spaCy's projects pass on the quotes that keep a path in one piece."""
    return argument[1:-1] if len(argument) > 1 and argument[0] == argument[-1] == '"' else argument


def _with_bare_switch(arguments: list[str], switch: str) -> list[str]:
    """Turn `--switch true` into `--switch`, as a project cannot leave an option out."""
    if switch not in arguments[:-1]:
        return arguments
    at = arguments.index(switch)
    is_on = ConfigParser.BOOLEAN_STATES.get(value := arguments[at + 1].lower())
    if is_on is None:
        if value.startswith("--"):
            return arguments
        sys.exit(f"error: {switch} is {value!r}; expected true or false")
    return arguments[: at + is_on] + arguments[at + 2 :]
