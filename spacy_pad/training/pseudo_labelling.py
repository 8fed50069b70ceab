"""Pseudo-labelling: a teacher parses plain text, in parts, so that a run can be resumed."""

import hashlib
import multiprocessing
import random
import shutil
import sys
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from itertools import chain, pairwise, zip_longest
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from tqdm import tqdm

from ..annotations.views import stored_tree
from ..base.errors import PadError
from ..base.files import Source, expand, read_lines, replacing
from ..base.spelling import is_blank
from ..components.arrays import to_batch, to_sentence
from ..components.pipelines import neural_pipeline_with_pad
from ..components.text.words import find_words
from ..converters.converter import TrainingPair
from ..dependencies.sentence import ROOT, Sentence
from ..neural.parser import ParserConfig, lower_capitals
from ..trees.tree import Bracket, Bracketing
from .corpus import write_corpus

PART_WORDS = 20_000
# The corpus's name for the labelled sentences, as `train` and `dev` are for a treebank's.
NAME = "text"


def label(text: Source, output: Path, teacher: str, max_words: int, processes: int) -> None:
    """Write a corpus to `output`. `text` is a file or a folder, with a paragraph on each line."""
    if max_words < 0 or processes < 1:
        raise PadError(
            f"max_words is {max_words} and processes is {processes}; the least are 0 and 1"
        )
    files = [list(_parts(file, max_words)) for file in expand(text, (".txt",))]
    parts = [part for part in chain.from_iterable(zip_longest(*files)) if part]
    if not parts:
        raise PadError(f"{text}: there is no text in it")
    # A part is named by what made it, so only new text or a new teacher makes new work.
    digest = hashlib.sha256(_teacher(teacher, processes).get_pipe("parser").to_bytes()).digest()  # type: ignore[attr-defined]
    kept = output.with_name(f"{output.name}-parts")
    folders = [kept / hashlib.sha256(digest + part.encode()).hexdigest()[:20] for part in parts]
    waiting = {folder: part for folder, part in zip(folders, parts) if not folder.exists()}
    print(f"{len(waiting):,} of {len(parts):,} parts are still to label", flush=True)

    with ExitStack() as stack:
        each: Any = map
        if processes > 1:  # spawned, since the teacher's threads do not survive a fork
            pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"))
            stack.callback(pool.shutdown, cancel_futures=True)
            each = pool.map
        done = each(partial(_label_part, teacher, processes), waiting, waiting.values())
        list(tqdm(done, "Labelling", len(waiting), leave=False, disable=None))
    _join(folders, output)


def _parts(file: Source, max_words: int) -> Iterator[str]:
    """Shuffle the lines, so that the first parts are a fair sample. `max_words` 0 is no limit."""
    lines = [words for line in read_lines(file) if (words := line.split()) and not is_blank(line)]
    random.Random(0).shuffle(lines)
    part: list[str] = []
    done = size = 0
    for words in lines:
        part.append(" ".join(words))
        size += len(words)
        if size >= min(done + PART_WORDS, max_words or done + PART_WORDS):
            yield "\n".join(part)
            part, done = [], size
            if 0 < max_words <= size:
                return
    if part:
        yield "\n".join(part)


@cache
def _teacher(name: str, processes: int) -> Language:
    nlp = neural_pipeline_with_pad(name, {"threads": 1 if processes > 1 else None})
    nlp.max_length = sys.maxsize  # the reader limits lines, and long ones need little memory
    return nlp


def _label_part(teacher: str, processes: int, folder: Path, part: str) -> None:
    docs = _teacher(teacher, processes).pipe(part.split("\n"))
    write_corpus(folder, {NAME: [example for doc in docs for example in _as_read(doc)]})


def _as_read(doc: Doc) -> Iterator[TrainingPair]:
    """Yield a Doc's sentences with only the words that a student will read, spelled that way."""
    config, batch = ParserConfig(), to_batch([doc]).batch
    words = find_words(batch, config.sets_aside)
    bounds, places = words.before(batch.bounds), words.places.tolist()
    texts = lower_capitals(words.texts, bounds, config.kept_capitals.split())
    for span, (first, last) in zip(doc.sents, pairwise(bounds.tolist())):
        if first == last:
            continue
        kept = [place - span.start for place in places[first:last]]
        parse = Sentence._make([column[i] for i in kept] for column in to_sentence(span))  # type: ignore[index]
        heads = [head if head == ROOT else bisect_left(kept, head) for head in parse.heads]
        parse = parse._replace(words=texts[first:last], heads=heads)
        brackets = [
            Bracket(label, bisect_left(kept, start), bisect_left(kept, end))
            for label, start, end, _ in stored_tree(span).brackets
        ]
        phrases = [bracket for bracket in brackets if bracket.start < bracket.end]
        yield TrainingPair(parse, Bracketing(parse.words, parse.tags, phrases))


def _join(folders: Sequence[Path], output: Path) -> None:
    with replacing(output) as draft:
        draft.mkdir()
        for name in (f"{NAME}.mrg", f"{NAME}.conllu"):
            with (draft / name).open("wb") as whole:
                for folder in folders:
                    with (folder / name).open("rb") as file:
                        shutil.copyfileobj(file, whole)
