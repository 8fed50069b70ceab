import zipfile
from pathlib import Path

from helpers import OWLS, python, succeeded

import spacy_pad

CODE = """
import spacy_pad
tree = spacy_pad.load()("Owls hunt mice.")._.trees[0]
print(tree, spacy_pad.mark_heads(tree).head, ".zip" in spacy_pad.__file__)
"""


def test_an_install_in_a_zip_finds_its_weights_and_tables(tmp_path):
    package, temporary = Path(spacy_pad.__file__).parent, tmp_path / "temporary"
    with zipfile.ZipFile(tmp_path / "libraries.zip", "w") as file:
        for path in package.rglob("*"):
            if "__pycache__" not in path.parts:
                file.write(path, path.relative_to(package.parent))
    temporary.mkdir()
    env = {"PYTHONPATH": file.filename, "TMPDIR": str(temporary)}
    assert succeeded(python("-c", CODE, cwd=tmp_path, env=env)) == f"{OWLS} 1 True\n"
    assert list(temporary.iterdir()) == []
