"""What every command shares: quiet exits, output, progress and worker processes."""

import gc
import io
import os
import signal
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO, TypeVar

import typer
from tqdm import tqdm

from ..base.errors import PadError
from ..base.files import writing

T = TypeVar("T")
R = TypeVar("R")

_worker_job: Any = None


def run(app: typer.Typer) -> None:
    """Run a command, with one line and no traceback for bad input."""
    shown = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            tqdm.write(f"warning: {message}", file=sys.stderr)

    warnings.showwarning = show
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    try:
        try:
            app()
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)
    except (PadError, OSError, BrokenProcessPool) as error:
        sys.exit(f"error: {error}")


@contextmanager
def output_to(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
    else:
        with writing(path) as file:
            yield file


def keep_many_objects() -> None:
    """Treebanks are millions of small objects that all stay alive, so collect garbage seldom."""
    gc.set_threshold(200_000)


def keep_deep_trees() -> None:
    """A large tree would set off full collections, which walk it and all of spaCy's objects."""
    gc.set_threshold(700, 10, 1000)


def with_progress(batches: Iterable[list[T]], output: TextIO) -> Iterator[T]:
    """The items of the batches, counted on a terminal unless they are printed on it too."""
    hidden = output.isatty() or not sys.stderr.isatty()
    with tqdm(unit=" sentences", disable=hidden, leave=False) as bar:
        for batch in batches:
            yield from batch
            bar.update(len(batch))


def in_order(job: Callable[[T], R], batches: Iterable[T], n_process: int) -> Iterator[R]:
    """Map in worker processes, reading a few batches ahead. `Pool.imap` would read them all."""
    if n_process == 1:
        yield from map(job, batches)
        return
    pool = ProcessPoolExecutor(n_process, initializer=_start_worker, initargs=(job,))
    pending: deque[Future[tuple[R, list[Warning | str]]]] = deque()

    def collect() -> R:
        result, messages = pending.popleft().result()
        for message in messages:
            warnings.warn(message, stacklevel=1)
        return result

    try:
        for batch in batches:
            pending.append(pool.submit(_work, batch))
            if len(pending) > 2 * n_process:
                yield collect()
        while pending:
            yield collect()
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(job: Any) -> None:
    global _worker_job
    _worker_job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the run


def _work(batch: Any) -> tuple[Any, list[Warning | str]]:
    with warnings.catch_warnings(record=True) as caught:
        return _worker_job(batch), [warning.message for warning in caught]
