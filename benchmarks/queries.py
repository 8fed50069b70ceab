"""How the time of `search` and `measure` grows with the number of trees, and with their depth."""

import tempfile
from pathlib import Path

import common
from common import print_table, ratio

from spacy_pad.cli.queries import measure, search

COMMANDS = {
    "search": lambda file, out: search(
        "NP << (NP << (NP << ZZ)) !> NP | ZZ .. VP", str(file), output=out
    ),
    "measure": lambda file, out: measure([str(file)], output=out),
}


def growth(folder, scratch):
    trees = "".join((folder / "mctb" / "dev.mrg").read_text("utf-8").splitlines(True)[:200])
    inputs = {
        "Ten times the trees": (trees, trees * 10),
        "A tree 5,000 deep over one 500 deep": [
            "(NP (NP (NN a)) " * n + "(ZZ z)" + ")" * n for n in (500, 5000)
        ],
    }
    small, large, out = (scratch / name for name in ("small", "large", "out"))
    for title, texts in inputs.items():
        for file, text in zip((small, large), texts):
            file.write_text(text, "utf-8")
        yield (
            title,
            *(
                ratio(lambda run=run: run(large, out), lambda run=run: run(small, out), 5)
                for run in COMMANDS.values()
            ),
        )


if __name__ == "__main__":
    folder = common.arguments(__doc__).parse_args().treebanks
    with tempfile.TemporaryDirectory() as scratch:
        print_table(("Time", *COMMANDS), growth(folder, Path(scratch)))
