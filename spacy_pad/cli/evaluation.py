"""The command `evaluate`."""

from dataclasses import replace
from typing import Annotated, Any

import srsly
from typer import Argument, Option

from ..base.errors import PadError
from ..base.parallel_files import zip_sentences
from ..dependencies.conll import read_conll
from ..dependencies.schemes import load_scheme
from ..trees import evalb
from ..trees.normalize import normalize
from ..trees.reading import read_trees
from ..trees.scoring import Score
from ..trees.tree import flatten
from .options import Encoding, SchemeForDeps, warn_if_idle
from .reports import report


def evaluate(
    gold: Annotated[str, Argument(help="The gold trees.")],
    test: Annotated[str, Argument(help="The trees to score.")],
    dependencies: Annotated[
        str | None,
        Option("--deps", help="The CoNLL that TEST was made from: adds an error analysis."),
    ] = None,
    scheme: SchemeForDeps = None,
    splice: Annotated[str, Option(help="Labels to remove on both sides, such as NML,NX,NAC.")] = "",
    unlabelled: Annotated[bool, Option("--unlabelled", help="Ignore the labels.")] = False,
    parameters: Annotated[
        str | None,
        Option("--evalb", help="Follow evalb's rules, by this parameter file or 'collins'."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    encoding: Encoding = None,
) -> None:
    """Bracket scores of TEST against GOLD."""
    warn_if_idle(scheme and not dependencies, "--scheme", "without --deps")
    if dependencies and parameters and "-" in (gold, test):
        raise PadError("--evalb with --deps reads the trees twice, so they must be in files")
    spliced = frozenset(splice.replace(",", " ").split())
    scores: dict[str, Any] = {}
    if dependencies or not parameters:
        scores = _scores(gold, test, dependencies, scheme, spliced, not unlabelled, encoding)
    if parameters:
        rules = evalb.COLLINS if parameters == "collins" else evalb.read_parameters(parameters)
        rules = replace(rules, labelled=rules.labelled and not unlabelled, spliced=spliced)
        scores |= evalb.evalb(gold, test, rules, encoding)  # all but the breakdown
    print(srsly.json_dumps(scores, indent=2) if as_json else report(scores))


def _scores(
    gold: str,
    test: str,
    dependencies: str | None,
    scheme: str | None,
    spliced: frozenset[str],
    labelled: bool,
    encoding: str | None,
) -> dict[str, Any]:
    """Score normalized trees, and break down their errors if there are dependencies."""
    streams: list[Any] = [(path, read_trees(path, encoding=encoding)) for path in (gold, test)]
    totals, breakdown = Score(), None
    if dependencies:
        from ..converters.analysis import Breakdown

        breakdown = Breakdown(load_scheme(scheme or "spacy"))
        streams.append((dependencies, read_conll(dependencies, encoding=encoding)))
    with zip_sentences(*streams) as rows:
        for gold_tree, test_tree, *sentence in rows:
            pair = flatten(normalize(gold_tree, spliced)), flatten(normalize(test_tree, spliced))
            totals.add(*pair, labelled=labelled)
            if breakdown:
                breakdown.add(gold_tree, *pair, *sentence)
    return totals.summary() | ({"breakdown": breakdown.rows()} if breakdown else {})
