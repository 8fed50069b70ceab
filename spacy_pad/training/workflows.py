"""The steps of each method of training, for `spacy-pad train`, which has no project.yml to read."""

from collections.abc import Callable, Mapping
from inspect import signature
from typing import Any

from . import steps

Step = Callable[..., None]

# A test keeps the workflows of project.yml equal to these.
WORKFLOWS: dict[str, tuple[Step, ...]] = {
    "pad": (steps.prepare, steps.fit, steps.evaluate),
    "pcfg": (steps.prepare, steps.fit, steps.evaluate),
    "parser": (steps.prepare, steps.fit_parser),
    "neural": (steps.prepare, steps.fit_neural),
    "distil": (steps.prepare, steps.label, steps.fit_student),
}


def run_workflow(options: Mapping[str, Any]) -> None:
    """Run the steps of `options["method"]`. Each gets the options that its parameters name."""
    packaging = (steps.package,) if options["packages"] else ()
    for step in WORKFLOWS[options["method"]] + packaging:
        step(**{name: options[name] for name in signature(step).parameters})
