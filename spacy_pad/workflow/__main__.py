"""Each step of project.yml is a command here. An empty option counts as not given."""

import gc
from pathlib import Path
from tempfile import TemporaryDirectory

import spacy.cli
import srsly
import typer
from wasabi import msg

from ..archive import read_model, write_model
from ..cli.running import malformed_trees, run
from ..converters.converter import Example
from ..converters.loading import load_converter
from ..converters.pad.model import PadModel
from ..converters.pad.training import oracle
from ..dependencies.parser.model import Parser
from ..dependencies.parser.training import Settings as ParserSettings
from ..dependencies.parser.training import attachment_scores
from ..dependencies.schemes import load_scheme
from ..errors import PadError
from ..files import read_lines, replacing
from ..pipeline.corpus import keep_only_syntax, load_pipeline
from . import fitting, rebuild
from .corpus import (
    by_conll,
    by_head_rules,
    by_parser,
    craft_files,
    read_corpus,
    read_treebank,
    write_corpus,
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(rebuild.app, name="rebuild")


@app.command()
def prepare(
    train: str,
    dev: str,
    output: Path,
    scheme: str = "spacy",
    parser: str = "",
    train_conll: str = "",
    dev_conll: str = "",
    encoding: str = "",
    skip_malformed: str = "false",
) -> None:
    """Give each tree its dependencies: from a CoNLL file, else a parser, else head rules."""
    if bool(train_conll) != bool(dev_conll):
        raise PadError("Give both train_conll and dev_conll, or neither")
    skip = skip_malformed.lower() in ("true", "yes", "1")
    nlp = keep_only_syntax(load_pipeline(parser)) if parser and not train_conll else None
    parts: dict[str, list[Example]] = {}
    for name, source, conll in (("train", train, train_conll), ("dev", dev, dev_conll)):
        with malformed_trees(skip) as on_error:
            trees = read_treebank(source, encoding or None, on_error)
        golds = [gold for _, gold in trees]
        if conll:
            parts[name] = by_conll(golds, source, conll, encoding or None, skip)
        elif nlp:
            parts[name] = by_parser(golds, nlp, is_training=name == "train")
        else:
            parts[name] = by_head_rules(trees, load_scheme(scheme))
        print(f"{name}: {len(trees):,} trees")
    write_corpus(output / "corpus", parts)


@app.command()
def fit(output: Path, config: Path, method: str = "pad") -> None:
    """Train a converter on the prepared corpus."""
    train, dev = (read_corpus(output / "corpus", name) for name in ("train", "dev"))
    write_model(fitting.fit_converter(method, train, dev, config).to_archive().to_bytes(), output)


@app.command()
def evaluate(output: Path) -> None:
    """Score the converter on the prepared dev part."""
    converter, dev = load_converter(model=output), read_corpus(output / "corpus", "dev")
    metrics = converter.evaluate(dev).summary()
    if isinstance(converter, PadModel):
        metrics = {"oracle_f1": oracle(converter, dev).f1} | metrics
    _report(metrics, ("oracle_f1", "precision", "recall", "f1"), output)


@app.command()
def fit_parser(output: Path, config: Path) -> None:
    """Train the right-branching parser on the prepared corpus, and score it."""
    train, dev = ([s for s, _ in read_corpus(output / "corpus", name)] for name in ("train", "dev"))
    model = fitting.fit_parser(train, dev, fitting.read_settings(ParserSettings, config, "parser"))
    write_model(model.to_archive().to_bytes(), output)
    _report(
        attachment_scores(dev, read_model(output, Parser.from_archive).parse(dev)),
        ("uas", "las"),
        output,
    )


def _report(metrics: dict[str, float], headline: tuple[str, ...], output: Path) -> None:
    with replacing(output / "metrics.json") as draft:
        srsly.write_json(draft, metrics)
    figures = ", ".join(f"{name} {metrics[name]:.2f}" for name in headline if name in metrics)
    msg.good(f"{figures}; the model and metrics.json are in {output}")


@app.command()
def package(
    output: Path, packages: Path, name: str, version: str, parser: str = "", scheme: str = "spacy"
) -> None:
    """Build a wheel of the parser's pipeline followed by `pad` with the trained model."""
    if not parser and scheme != "spacy":
        raise PadError(f"The embedded parser's scheme is spacy, not {scheme}: set --vars.parser")
    nlp = load_pipeline(parser or None)
    if "pad" in nlp.component_names:
        nlp.remove_pipe("pad")
    pad = nlp.add_pipe("pad")
    pad.use(load_converter(model=output))  # type: ignore[attr-defined]
    nlp.meta["requirements"] = [*nlp.meta.get("requirements", []), "spacy-pad"]
    packages.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as folder:
        nlp.to_disk(folder)
        spacy.cli.package(
            Path(folder),
            packages,
            name=name,
            version=version,
            create_sdist=False,
            create_wheel=True,
            force=True,
            silent=False,
        )


@app.command()
def split_craft(craft: Path, output: Path) -> None:
    """Gather CRAFT's trees into train.mrg and dev.mrg, by its own lists of articles."""
    for part in ("train", "dev"):
        with replacing(output / f"{part}.mrg") as draft, draft.open("w", encoding="utf-8") as file:
            file.writelines(
                line + "\n" for path in craft_files(craft, part) for line in read_lines(path)
            )


if __name__ == "__main__":
    gc.set_threshold(200_000)  # treebanks are millions of small objects that all stay alive
    run(app)
