"""Run the code blocks of the README and docs/. A `text` block is the output of the one before it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import PROJECT, english_pipeline, python, succeeded

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(<!-- not run: [^\n]+\n)?```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.S | re.M
)
QUOTE = '"'
NEXT = "--- next block ---"


def blocks(page, pipeline="en_core_web_sm"):
    """Language, code and output."""
    return [
        (language, code.replace("en_core_web_sm", pipeline), output)
        for excused, language, code, output in BLOCK.findall(page.read_text(encoding="utf-8"))
        if not excused
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_code_blocks(page, project):
    if page.name == "spark.md" and not shutil.which("java"):
        pytest.skip("Spark needs Java")
    if page.name == "languages.md":
        pytest.importorskip("fr_core_news_sm")
    if "en_core_web_sm" in str(blocks(page)) and not english_pipeline():
        pytest.skip("the page's examples need en_core_web_sm")
    if page.name == "large.md":
        pytest.importorskip("onnxruntime")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = {"PATH": path, "SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    env["PYTHONIOENCODING"] = "utf-8"  # as on a console; on Windows, a pipe cannot take emoji
    found = blocks(page, str(english_pipeline()))
    assert {language for language, _, _ in found} <= {"sh", "python"}
    results = [
        (succeeded(shell(code, project, env)), output)
        for language, code, output in found
        if language == "sh"
    ]
    # A page's Python blocks build on each other, and on what its commands wrote.
    if scripts := [(code, output) for language, code, output in found if language == "python"]:
        script = f"print({NEXT!r})\n".join(code for code, _ in scripts)
        printed = succeeded(python("-c", script, cwd=project, env=env)).split(NEXT)
        results += zip(printed, (output for _, output in scripts), strict=True)
    for printed, output in results:
        assert not output or printed.strip() == output.strip()


def shell(code, folder, env):
    if sys.platform == "win32":
        pytest.skip("the commands are for a POSIX shell")
    command = ["bash", "-eo", "pipefail", "-c", code]
    return subprocess.run(
        command, cwd=folder, env=os.environ | env, capture_output=True, encoding="utf-8"
    )


def test_the_first_command_prints_what_the_readme_shows(tmp_path):
    _, _, code, output = BLOCK.findall(PAGES[0].read_text(encoding="utf-8"))[1]
    after_install = code.split(" && ")[-1].replace(".venv/bin", str(Path(sys.executable).parent))
    assert succeeded(shell(after_install, tmp_path, {})).strip() == output.strip()


def test_the_readmes_french_tree():
    _, _, code, _ = BLOCK.findall(PAGES[0].read_text(encoding="utf-8"))[0]
    nlp = pytest.importorskip("fr_core_news_sm").load()
    nlp.add_pipe("pad", config={"method": "rules"})
    assert code.endswith(f"# {nlp(code.split(QUOTE)[3])._.trees[0]}\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", file.read_text("utf-8"), re.M)
            assert anchor in [
                heading.lower().replace(" ", "-").replace("`", "") for heading in headings
            ]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        (
            "phrases",
            ["NP: The old ferry (head: ferry)", "VP: crosses the river at dawn (head: crosses)"],
        ),
        ("clauses", ["The wind dropped", "  subordinate: because it rained"]),
        ("pieces", ["The harbor master", "checked the ropes", "and the sails of the old ferry."]),
        ("patterns", ["The captain | checked | the ropes", "the storm | broke | a mast"]),
    ],
)
def test_examples(name, lines):
    assert set(lines) <= set(succeeded(python(PROJECT / "examples" / f"{name}.py")).splitlines())


def test_the_glossary_has_every_label(nlp):
    glossary = (PROJECT / "docs" / "labels.md").read_text("utf-8")
    assert [label for label in nlp.get_pipe("pad").labels if f"`{label}`" not in glossary] == []
