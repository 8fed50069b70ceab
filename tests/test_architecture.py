import ast
from graphlib import TopologicalSorter

from helpers import PROJECT, python, succeeded

PACKAGE = PROJECT / "spacy_pad"
FLOORS = [
    "base",
    "trees",
    "dependencies",
    "converters",
    "neural",
    "annotations",
    "extraction",
    "components",
    "training",
    "spark",
    "cli",
    "workflow",
    "moved",
]


def imports(path):
    """The package's modules that this one imports, at its top or later."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                options = (base / f"{alias.name}.py", base / alias.name / "__init__.py")
                options += (base.with_suffix(".py"), base / "__init__.py")
                yield next(option for option in options if option.is_file())


def floor(path):
    name = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
    if name.startswith("__"):
        return len(FLOORS)
    return FLOORS.index(name)


def test_imports_run_one_way():
    graph = {path: set(imports(path)) for path in PACKAGE.rglob("*.py")}
    assert [(a, b) for a in graph for b in graph[a] if floor(b) > floor(a)] == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)  # raises on a cycle


def test_other_pipelines_pay_nothing_for_the_installed_package():
    code = "import sys, spacy; spacy.blank('en'); print('numba' in sys.modules, spacy.tokens.Span.has_extension('labels'))"
    assert succeeded(python("-c", code)) == "False False\n"
