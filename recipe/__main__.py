"""The steps that rebuild the bundled weights. `spacy project run rebuild` runs them all."""

from pathlib import Path

import typer
from spacy.util import minibatch
from tqdm import tqdm

from spacy_pad.base import bundled
from spacy_pad.base.archive import Archive, read_model
from spacy_pad.base.errors import PadError
from spacy_pad.base.files import replacing, writing
from spacy_pad.components.pipelines import load_pipeline
from spacy_pad.components.tokenizer import blank_english
from spacy_pad.converters.loading import from_archive
from spacy_pad.converters.pad.spines import count_obligations
from spacy_pad.converters.pad.training import Settings as PadSettings
from spacy_pad.dependencies.conll import format_conllu, read_conll
from spacy_pad.dependencies.parser.training import Settings as ParserSettings
from spacy_pad.neural.parser import NeuralParser
from spacy_pad.training.corpus import (
    craft_files,
    read_treebank,
)
from spacy_pad.training.fitting import (
    fit_converter,
    fit_pad,
    fit_parser,
    read_settings,
    require_torch,
)
from spacy_pad.workflow.running import run_steps

from . import student
from .corpora import in_fold, pad_examples, read_craft, read_masc
from .reranker import candidates_with_errors, train_reranker
from .senter import fit_senter

app = typer.Typer(help=__doc__, no_args_is_help=True, pretty_exceptions_enable=False)


def _save(archive: Archive, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(archive.to_bytes())


@app.command()
def check(text: Path, more_text: str = "") -> None:
    """Check for the unlabelled text and the extra `train`, which only the last steps need."""
    sources = {"public_text": text} | ({"more_text": Path(more_text)} if more_text else {})
    for variable, source in sources.items():
        if not (source.is_file() or any(path.is_file() for path in source.rglob("*"))):
            raise PadError(
                f"There is no text in {source}. `small` learns from unlabelled English that you "
                "supply: any files of plain text, with a paragraph on each line. Put them there, "
                f"or name their folder with --vars.{variable}. spacy_pad/data/README.md lists the "
                "texts that the bundled weights learned from."
            )
    require_torch()


@app.command()
def large(masc: Path, craft: Path, work: Path, data: Path, config: Path) -> None:
    """Train `large` on MASC and, in each epoch, another fifth of CRAFT."""
    require_torch()
    from spacy_pad.training.neural.fitting import fit_neural

    corpora = [(read_masc(masc, "train", "spacy"), 1.0), (read_craft(craft), 0.2)]
    dev, checkpoint = read_masc(masc, "dev", "spacy"), work / "large.pt"
    parser = fit_neural(corpora, dev, bundled.ENCODER, config, checkpoint)
    _save(parser.to_archive(), data / bundled.NEURAL["large"].name)


@app.command()
def labelled(
    text: Path, examples: Path, work: Path, processes: int = 1, more_text: str = ""
) -> None:
    """Have `large` parse the public texts, and our own examples."""
    student.label_texts(text, Path(more_text) if more_text else None, examples, work, processes)


@app.command()
def small(masc: Path, craft: Path, work: Path, data: Path, configs: Path, run: int) -> None:
    """Do one run of `small`'s training. The last run writes the bundled weights."""
    require_torch()
    start = (
        read_model(work / f"small-{run - 1}.zip", NeuralParser.from_archive) if run > 1 else None
    )
    parser = student.fit_run(run, masc, craft, work, configs, start)
    is_last = run == len(student.RUNS)
    path = data / bundled.NEURAL["small"].name if is_last else work / f"small-{run}.zip"
    _save(parser.to_archive(), path)


@app.command()
def function_tags(masc: Path, craft: Path, data: Path) -> None:
    """Train the model of function tags on MASC and CRAFT."""
    require_torch()
    from .function_tags import fit_function_tags

    _save(fit_function_tags(masc, craft), data / bundled.FUNCTION_TAGS.name)


@app.command()
def senter(masc: Path, craft: Path, data: Path) -> None:
    """Train the senter on MASC and CRAFT."""
    files = [masc / "train.mrg", *craft_files(craft, "train")]
    golds = [gold for path in files for _, gold in read_treebank(path)]
    _save(fit_senter(blank_english(), golds).to_archive(), data / bundled.SENTER.name)


@app.command()
def corpus(masc: Path, craft: Path, work: Path) -> None:
    """Write the dependencies that parsers learn from, whole and in two folds."""
    parts = {"masc": read_masc(masc, "train", "spacy"), "craft": read_craft(craft)}
    parts |= {
        f"{name}{fold}": in_fold(part, fold) for name, part in parts.items() for fold in (0, 1)
    }
    for name, examples in (parts | {"dev": read_masc(masc, "dev", "spacy")}).items():
        with writing(work / f"{name}.conllu") as file:
            file.writelines(format_conllu(sentence) for sentence, _ in examples)


@app.command()
def pad(masc: Path, craft: Path, work: Path, data: Path, config: Path) -> None:
    """Train the one PAD model that serves all English parsers."""
    train, n_typical = pad_examples(masc, craft, work)
    settings = read_settings(PadSettings, config, "pad")
    model = fit_pad(train, read_masc(masc, "dev", "spacy"), settings, "en", n_typical)
    # From one scheme alone: in UD a noun may head a VP, which would hide what a noun must have.
    model.set_obligations(count_obligations(read_masc(masc, "train", "spacy"), model))
    _save(model.to_archive(), data / bundled.MODELS["pad"].name)


@app.command()
def pcfg(masc: Path, data: Path, config: Path) -> None:
    """Train the latent PCFG on MASC."""
    model = fit_converter(
        "pcfg", read_masc(masc, "train", "collins"), read_masc(masc, "dev", "collins"), config
    )
    _save(model.to_archive(), data / bundled.MODELS["pcfg"].name)


@app.command()
def parser(work: Path, data: Path, config: Path) -> None:
    """Train the right-branching parser on MASC and a third of CRAFT."""
    masc, craft, dev = (
        list(read_conll(work / f"{name}.conllu")) for name in ("masc", "craft", "dev")
    )
    model = fit_parser(masc + craft[::3], dev, read_settings(ParserSettings, config, "parser"))
    _save(model.to_archive(), data / bundled.PARSER.name)


@app.command()
def reranker(masc: Path, work: Path, data: Path) -> None:
    """Train the reranker on the 16 best parses of sentences that the parser never saw."""
    converter = read_model(data / bundled.MODELS["pad"].name, from_archive)
    golds = [gold for _, gold in read_treebank(masc / "train.mrg")]
    batches = [
        candidates_with_errors(nlp, converter, some)
        for fold in (0, 1)
        for nlp in [load_pipeline(str(work / f"fold{1 - fold}" / "model-last"))]
        for some in minibatch(tqdm(in_fold(golds, fold), f"Fold {fold}", disable=None), 256)
    ]
    _save(train_reranker(batches).to_archive(), data / bundled.RERANKER.name)


if __name__ == "__main__":
    run_steps(app)
