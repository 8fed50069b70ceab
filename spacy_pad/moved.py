"""Keep the old names of moved modules importable, because pickles refer to them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The new modules that hold each old module's names. They are imported only on demand.
MOVED: dict[str, tuple[str, ...]] = {
    **{
        name: (f"base.{name}",)
        for name in ("archive", "bundled", "errors", "files", "jit", "linear", "settings", "tables")
    },
    "parallel": ("base.parallel_files",),
    "base.side_by_side": ("base.parallel_files",),
    "annotations.plain": ("annotations.json_brackets",),
    "annotations.parts": ("annotations.subtrees",),
    **{
        f"annotations.{name}": (f"extraction.{name}",)
        for name in ("coordination", "matcher", "measures")
    },
    "annotations.extraction": ("extraction.phrases", "extraction.coordination"),
    "dependencies.complexity": ("extraction.complexity",),
    "dependencies.language": ("components.text.language", "dependencies.universal"),
    "trees.patterns.parts": ("trees.patterns.elements",),
    "pipeline": (),
    **{f"pipeline.{name}": (f"annotations.{name}",) for name in ("extensions", "records", "views")},
    "pipeline.extraction": ("extraction.phrases", "extraction.coordination"),
    "pipeline.matcher": ("extraction.matcher",),
    **{
        f"pipeline.{name}": (f"components.{name}",)
        for name in ("arrays", "base", "beam", "factories", "nbest")
    },
    "pipeline.component": ("components.pad",),
    "pipeline.corpus": ("components.treebank_docs", "training.reader"),
    "pipeline.parser_component": ("components.pad_parser",),
    "pipeline.running_text": ("training.running_text",),
    "pipeline.scorer": ("training.scorer",),
    "pipeline.training": ("components.updating",),
    "components.stages": ("components.neural",),
    **{f"workflow.{name}": (f"training.{name}",) for name in ("corpus", "fitting")},
}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        homes = (
            MOVED.get(name.removeprefix("spacy_pad.")) if name.startswith("spacy_pad.") else None
        )
        return None if homes is None else ModuleSpec(name, self, is_package=not homes)

    def exec_module(self, module: ModuleType) -> None:
        for home in MOVED[module.__name__.removeprefix("spacy_pad.")]:
            names = vars(import_module(f"spacy_pad.{home}"))
            vars(module).update({name: names[name] for name in names if name[:2] != "__"})


sys.meta_path.append(_OldNames())
