"""Each step of project.yml is a command here, with the parameters that it has in Python."""

from itertools import chain
from pathlib import Path

import typer

from ..base.files import read_lines, writing
from ..training import steps
from ..training.corpus import craft_files
from ..training.workflows import WORKFLOWS
from .running import run_steps

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for step in dict.fromkeys(chain(*WORKFLOWS.values(), [steps.package])):
    app.command()(step)


@app.command()
def split_craft(craft: Path, output: Path) -> None:
    """Gather CRAFT's trees into train.mrg and dev.mrg, by its own lists of articles."""
    for part in ("train", "dev"):
        with writing(output / f"{part}.mrg") as file:
            for path in craft_files(craft, part):
                file.writelines(line + "\n" for line in read_lines(path))


if __name__ == "__main__":
    run_steps(app)
