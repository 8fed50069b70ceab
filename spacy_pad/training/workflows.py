"""The steps of each method of training, for `spacy-pad train`, which has no project.yml to read."""

import warnings
from collections.abc import Callable, Collection, Mapping
from inspect import signature
from typing import Any

from ..base.errors import PadError, PadWarning
from . import steps
from .fitting import read_config

Step = Callable[..., None]

# A test keeps the workflows of project.yml equal to these.
WORKFLOWS: dict[str, tuple[Step, ...]] = {
    "pad": (steps.prepare, steps.fit, steps.evaluate),
    "pcfg": (steps.prepare, steps.fit, steps.evaluate),
    "parser": (steps.prepare, steps.fit_parser),
    "neural": (steps.check_neural, steps.prepare, steps.fit_neural),
    "distil": (steps.check_neural, steps.prepare, steps.label, steps.fit_student),
}


def run_workflow(options: Mapping[str, Any], given: Collection[str]) -> None:
    """Run the steps of `options["method"]`. Each gets the options that its parameters name.

    `given` names the options that differ from their defaults. One that no step takes is an error.
    """
    method = options["method"]
    workflow = WORKFLOWS[method]
    if options["packages"]:
        if steps.fit not in workflow:
            raise PadError(f"--packages is for the converters pad and pcfg, not for {method}")
        workflow = steps.check_package, *workflow, steps.package
    taken = {"method"}.union(*map(_parameters, workflow))
    if unused := [name for name in given if name not in taken]:
        is_for_package = unused[0] in _parameters(steps.package)
        reason = "without --packages" if is_for_package else f"with --method {method}"
        raise PadError(f"--{unused[0].replace('_', '-')} has no effect {reason}")
    if steps.label in workflow and not options["text"]:
        raise PadError("--method distil needs --text")
    if options["language"] and method in ("pcfg", "parser"):
        warnings.warn(f"The method {method} does not use --language", PadWarning, stacklevel=2)
    read_config(options["config"])  # so that a wrong section shows before the first step
    for step in workflow:
        step(**{name: options[name] for name in _parameters(step)})


def _parameters(step: Step) -> list[str]:
    return list(signature(step).parameters)
