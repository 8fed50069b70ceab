"""The steps from a treebank to a packaged model. `spacy-pad train` and project.yml run these.

A step's parameters have the names of their options and variables. An empty one counts as not given.
"""

import shutil
import warnings
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import spacy.cli
import srsly
from wasabi import msg

from ..annotations.views import whole_doc
from ..base.archive import read_model, write_model
from ..base.bundled import CONVERTER_FOLDER
from ..base.errors import PadError, PadWarning
from ..base.files import writing
from ..components.arrays import to_sentence
from ..components.pipelines import blank, keep_only_syntax, load_pipeline, neural_pipeline_with_pad
from ..components.text.language import seems_english
from ..components.treebank_docs import pretokenized
from ..converters.converter import TrainingPair
from ..converters.loading import load_converter
from ..converters.pad.model import PadModel
from ..converters.pad.training import Settings as PadSettings
from ..converters.pad.training import oracle
from ..dependencies.parser.model import Parser
from ..dependencies.parser.training import Settings as ParserSettings
from ..dependencies.parser.training import attachment_scores
from ..dependencies.schemes import load_scheme
from ..neural.parser import NeuralParser
from ..trees.reading import malformed_trees
from ..trees.scoring import score
from . import fitting, pseudo_labelling
from .corpus import by_conll, by_head_rules, by_parser, read_corpus, read_treebank, write_corpus

DEFAULT_SCHEME = "spacy"
_LANGUAGE = "corpus/language.txt"
_SOURCE = "corpus/source.txt"
_SAMPLE = "examples/treebank"
_AFTER_THE_SAMPLE = f"""\
This model learned from the sample in {_SAMPLE}, which is too small to be useful.
For a real model, in a clone:
  spacy project run train-masc
  spacy project run train . --vars.train TRAIN --vars.dev DEV  (with your own treebank)"""


def check_neural(config: Path | None) -> None:
    """Check for the extra `train`, and check the settings, before the steps that take long."""
    fitting.require_torch()
    from .neural import loop, lora, recurrent

    kinds = {
        "neural": loop.Settings,
        "adapters": lora.Settings,
        "student": loop.StudentSettings,
        "lstm": recurrent.Settings,
        "pad": PadSettings,
    }
    for section in fitting.read_config(config).keys() & kinds.keys():
        fitting.read_settings(kinds[section], config, section)


def prepare(
    train: str,
    dev: str,
    output: Path,
    scheme: str = DEFAULT_SCHEME,
    parser: str | None = None,
    train_conll: str | None = None,
    dev_conll: str | None = None,
    encoding: str | None = None,
    skip_malformed: bool = False,
    language: str | None = None,
) -> None:
    """Give each tree its dependencies: from a CoNLL file, else a parser, else head rules."""
    if bool(train_conll) != bool(dev_conll):
        raise PadError("Give both train_conll and dev_conll, or neither")
    chosen = {"train_conll": train_conll, "parser": parser, "scheme": scheme != DEFAULT_SCHEME}
    given = [name for name, value in chosen.items() if value]
    for name in given[1:]:
        problem = f"The heads come from {given[0]}, so training does not use {name}"
        warnings.warn(problem, PadWarning, stacklevel=2)
    if language:
        blank(language)  # so that an unknown language shows before training
    nlp = keep_only_syntax(load_pipeline(parser)) if parser and not train_conll else None
    parts: dict[str, list[TrainingPair]] = {}
    for name, source, conll in (("train", train, train_conll), ("dev", dev, dev_conll)):
        with malformed_trees(skip_malformed) as on_error:
            trees = read_treebank(source, encoding or None, on_error)
        golds = [gold for _, gold in trees]
        if conll:
            parts[name] = by_conll(golds, source, conll, encoding or None, skip_malformed)
        elif nlp:
            parts[name] = by_parser(golds, nlp, is_training=name == "train")
        else:
            parts[name] = by_head_rules(trees, load_scheme(scheme))
        print(f"{name}: {len(trees):,} trees")
    write_corpus(output / "corpus", parts)
    is_english = seems_english(sentence for sentence, _ in parts["train"][:1000])
    with writing(output / _LANGUAGE) as file:
        file.write(language or (nlp and nlp.lang) or ("en" if is_english else "xx"))
    with writing(output / _SOURCE) as file:
        file.write(Path(train).as_posix())


def _language(output: Path) -> str:
    """Read the prepared corpus's language. A corpus that does not name one counts as English."""
    return (output / _LANGUAGE).read_text().strip() if (output / _LANGUAGE).is_file() else "en"


def fit(output: Path, config: Path | None, method: str = "pad") -> None:
    """Train a converter on the prepared corpus."""
    fitting.warn_of_unused_sections(config, method)
    train, dev = (read_corpus(output / "corpus", name) for name in ("train", "dev"))
    converter = fitting.fit_converter(method, train, dev, config, _language(output))
    write_model(converter.to_archive().to_bytes(), output)


def evaluate(output: Path) -> None:
    """Score the converter on the prepared dev part."""
    converter, dev = load_converter(model=output), read_corpus(output / "corpus", "dev")
    metrics = converter.evaluate(dev).summary()
    if isinstance(converter, PadModel):
        metrics = {"oracle_f1": oracle(converter, dev).f1} | metrics
    report(metrics, ("oracle_f1", "precision", "recall", "f1"), output)


def fit_parser(output: Path, config: Path | None) -> None:
    """Train the right-branching parser on the prepared corpus, and score it."""
    fitting.warn_of_unused_sections(config, "parser")
    train, dev = ([s for s, _ in read_corpus(output / "corpus", name)] for name in ("train", "dev"))
    model = fitting.fit_parser(train, dev, fitting.read_settings(ParserSettings, config, "parser"))
    write_model(model.to_archive().to_bytes(), output)
    parses = read_model(output, Parser.from_archive).parse(dev)
    report(attachment_scores(dev, parses), ("uas", "las"), output)


def fit_neural(output: Path, config: Path | None, encoder: str) -> None:
    """Train a neural parser on the prepared corpus, and score it with `pad` after it."""
    fitting.require_torch()
    from .neural.fitting import fit_neural as fit

    fitting.warn_of_unused_sections(config, "neural", "adapters", "pad")
    train, dev = (read_corpus(output / "corpus", name) for name in ("train", "dev"))
    parser = fit([(train, 1.0)], dev, encoder, config, output / "checkpoint.pt", _language(output))
    _keep_neural(parser, train, dev, config, output)


def label(text: str, output: Path, teacher: str, max_words: int, processes: int) -> None:
    """Have a neural parser parse plain text, for a student to learn from."""
    pseudo_labelling.label(text, output / "labelled", teacher, max_words, processes)


def fit_student(output: Path, config: Path | None, pieces: str) -> None:
    """Train a small neural parser on the prepared corpus and the labelled text, and score it."""
    fitting.require_torch()
    from .neural.fitting import fit_student as fit

    fitting.warn_of_unused_sections(config, "student", "lstm", "pad")
    train, dev = (read_corpus(output / "corpus", name) for name in ("train", "dev"))
    labelled = read_corpus(output / "labelled", pseudo_labelling.NAME)
    checkpoint = output / "student.pt"
    parser = fit([(train, 1.0)], labelled, dev, pieces, config, checkpoint, _language(output))
    _keep_neural(parser, train, dev, config, output)


def _keep_neural(
    parser: NeuralParser,
    train: list[TrainingPair],
    dev: list[TrainingPair],
    config: Path | None,
    output: Path,
) -> None:
    """Save and score a parser. Unless the bundled converter suits it, it gets one of its own."""
    language, folder = parser.config.language, output / CONVERTER_FOLDER
    if language == "en" and set(load_converter().labels).issuperset(parser.labels.phrases):
        shutil.rmtree(folder, ignore_errors=True)  # from an earlier run on another treebank
    else:
        converter = fitting.fit_converter("pad", train, dev, config, language)
        write_model(converter.to_archive().to_bytes(), folder)
    write_model(parser.to_archive().to_bytes(), output)
    nlp = neural_pipeline_with_pad(str(output.absolute()), {})
    docs = list(nlp.pipe(pretokenized(nlp, sentence.words) for sentence, _ in dev))
    metrics = attachment_scores((sentence for sentence, _ in dev), map(to_sentence, docs))
    metrics |= score((gold, whole_doc(doc)) for (_, gold), doc in zip(dev, docs)).summary()
    report(metrics, ("uas", "las", "f1"), output)


def report(metrics: dict[str, float], headline: tuple[str, ...], output: Path) -> None:
    with writing(output / "metrics.json") as file:
        file.write(srsly.json_dumps(metrics, indent=2))
    figures = ", ".join(f"{name} {metrics[name]:.2f}" for name in headline if name in metrics)
    msg.good(f"{figures}; the model and metrics.json are in {output}")
    if (output / _SOURCE).is_file():
        source = Path((output / _SOURCE).read_text("utf-8"))
        if source.match(_SAMPLE) or source.parent.match(_SAMPLE):
            print(_AFTER_THE_SAMPLE)


def check_package(parser: str | None, scheme: str) -> None:
    """Check that a wheel can be built, which need not wait for the training."""
    if not parser and scheme != DEFAULT_SCHEME:
        raise PadError(f"The default parser's scheme is spacy, not {scheme}: name a parser")
    if not find_spec("build"):
        raise PadError("Building a wheel needs the package build. Run: pip install build")


def package(
    output: Path,
    packages: Path,
    name: str,
    version: str,
    parser: str | None = None,
    scheme: str = DEFAULT_SCHEME,
) -> None:
    """Build a wheel of the parser's pipeline followed by `pad` with the trained model."""
    check_package(parser, scheme)
    nlp = load_pipeline(parser)
    if "pad" in nlp.component_names:
        nlp.remove_pipe("pad")
    pad = nlp.add_pipe("pad")
    pad.use(load_converter(model=output))  # type: ignore[attr-defined]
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
