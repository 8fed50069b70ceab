"""The commands. Each imports what needs numba only when it runs, so that the others start fast."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ..components.pipelines import pipeline_with_pad
from ..dependencies.conll import (
    format_block,
    format_conllu,
    format_universal,
    read_blocks,
)
from ..dependencies.right_branching import reverse_transform, transform
from ..dependencies.schemes import load_scheme, to_dependencies
from ..extraction.tables import PROPOSITIONS, TRIPLES
from ..trees.escapes import unslashed
from ..trees.reading import malformed_trees, read_trees
from .evaluation import evaluate
from .formats import Format, require_json, write
from .inputs import conll_batches, text_batches
from .options import (
    Confidence,
    EachLine,
    Encoder,
    Encoding,
    File,
    Form,
    FunctionTags,
    Method,
    Model,
    NBest,
    Output,
    Pipeline,
    Processes,
    Providers,
    SchemeName,
    Skip,
    Threads,
    Tokens,
)
from .queries import measure, search
from .rows import RowFormat, write_rows
from .running import in_order, output_to, run, with_progress
from .train import train

app = typer.Typer(
    help="Phrase-structure trees from dependency parses.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command()
def parse(
    file: File,
    pipeline: Pipeline = None,
    model: Model = None,
    method: Method = None,
    n_best: NBest = None,
    lines: EachLine = False,
    tokens: Tokens = False,
    form: Form = Format.brackets,
    function_tags: FunctionTags = False,
    confidence: Confidence = False,
    max_chars: Annotated[
        int | None, Option(min=1, help="With --format json: the greatest length of a segment.")
    ] = None,
    n_process: Processes = 1,
    threads: Threads = None,
    providers: Providers = None,
    encoder: Encoder = None,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """Text to one tree a sentence."""
    from .jobs import ParseText, TextReader

    require_json(confidence, "--confidence", form)
    require_json(max_chars, "--max-chars", form)
    nlp = pipeline_with_pad(
        pipeline,
        model=model,
        method=method,
        n_best=n_best,
        confidence=confidence or None,
        threads=threads,
        providers=providers or None,
        encoder=encoder,
    )
    reader = TextReader(nlp, lines, tokens)
    job = ParseText(reader, form, function_tags, max_chars)
    with output_to(output) as out:
        results = in_order(job, reader.checked(text_batches(file, encoding, lines)), n_process)
        write(with_progress(results, out), form, out)


@app.command()
def extract(
    file: File,
    triples: Annotated[
        bool, Option("--triples", help="Print (subject, relation, rest) instead.")
    ] = False,
    form: Annotated[RowFormat, Option("--format", help="CSV, or JSON Lines.")] = RowFormat.csv,
    pipeline: Pipeline = None,
    model: Model = None,
    method: Method = None,
    n_best: NBest = None,
    lines: EachLine = False,
    tokens: Tokens = False,
    n_process: Processes = 1,
    threads: Threads = None,
    providers: Providers = None,
    encoder: Encoder = None,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """Text to a table of who did what, one row a proposition."""
    from .jobs import Extract, TextReader

    nlp = pipeline_with_pad(
        pipeline,
        model=model,
        method=method,
        n_best=n_best,
        threads=threads,
        providers=providers or None,
        encoder=encoder,
    )
    reader, table = TextReader(nlp, lines, tokens), TRIPLES if triples else PROPOSITIONS
    is_folder = file != "-" and Path(file).is_dir()
    columns = ["file", *table.columns] if is_folder else list(table.columns)
    with output_to(output) as out:
        batches = reader.checked(text_batches(file, encoding, lines))
        results = in_order(Extract(reader, table), batches, n_process)
        write_rows(with_progress(results, out, "rows"), columns, form, out)


@app.command()
def convert(
    file: File,
    model: Model = None,
    method: Method = None,
    form: Form = Format.brackets,
    function_tags: FunctionTags = False,
    confidence: Confidence = False,
    n_process: Processes = 1,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """CoNLL to one tree a sentence."""
    from ..converters.loading import load_converter
    from .jobs import Convert

    require_json(confidence, "--confidence", form)
    foreign = None if method or model else load_converter("rules", "universal")
    job = Convert(load_converter(method, model), foreign, form, confidence, function_tags)
    job.converter.warm_up(confidence)
    with output_to(output) as out:
        results = in_order(job, job.tasks(conll_batches(file, encoding)), n_process)
        write(with_progress(results, out), form, out)


@app.command()
def deps(
    file: File,
    scheme: SchemeName = "spacy",
    skip: Skip = False,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """Trees to CoNLL-U."""
    tables, wordless = load_scheme(scheme), 0
    with output_to(output) as out, malformed_trees(skip) as on_error:
        for number, tree in enumerate(read_trees(file, encoding=encoding, on_error=on_error), 1):
            sentence = to_dependencies(tree, tables)
            if not sentence.words:
                wordless += 1
            elif tables.pos:  # the scheme gives universal tags
                out.write(format_universal(sentence, number))
            else:
                out.write(
                    format_conllu(sentence._replace(words=list(map(unslashed, sentence.words))))
                )
    if wordless:
        print(f"{wordless} tree(s) have no words, which CoNLL cannot hold.", file=sys.stderr)


app.command()(evaluate)
app.command()(search)
app.command()(measure)


@app.command("transform")
def transform_command(
    file: File,
    reverse: Annotated[bool, Option("--reverse", help="Undo the transformation.")] = False,
    encoding: Encoding = None,
    output: Output = None,
) -> None:
    """Rewrite CoNLL so that every arc points right."""
    lifted = 0
    with output_to(output) as out:
        for block in read_blocks(file, encoding=encoding):
            result = (reverse_transform if reverse else transform)(block.sentence)
            out.write(format_block(block._replace(sentence=result)))
            if not reverse:
                restored = reverse_transform(result).heads
                lifted += sum(old != new for old, new in zip(block.sentence.heads, restored))
    if not reverse:
        print(f"Lifted {lifted} crossing arc(s).", file=sys.stderr)


app.command()(train)


def main() -> None:
    run(app)
