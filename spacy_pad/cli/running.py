"""What every command shares: quiet exits, output, progress and worker processes."""

import errno
import gc
import io
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn, TextIO, TypeVar

import typer
from tqdm import tqdm

from ..base.errors import PadError
from ..base.files import writing

T = TypeVar("T")
R = TypeVar("R")

_worker_job: Any = None
# The signals that ask a process to end. Windows has no SIGHUP.
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Terminated(BaseException):
    """Unwinds the stack after a signal, which removes draft files. Its argument is the signal."""


class _Pipe:
    """Standard output, which reports a closed pipe in one way. Windows calls it EINVAL."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        return self._checked(self._stream.write, text)

    def flush(self) -> None:
        self._checked(self._stream.flush)

    @staticmethod
    def _checked(method: Callable[..., R], *arguments: str) -> R:
        try:
            return method(*arguments)
        except OSError as error:
            if error.errno in (errno.EPIPE, errno.EINVAL):
                raise BrokenPipeError from None  # with a number, typer would exit with status 1
            raise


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
    sys.stdout = _Pipe(sys.stdout)
    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) == signal.SIG_DFL:  # not one that nohup has switched off
            signal.signal(number, _terminate)
    try:
        try:
            app()
        finally:
            if not _is_terminating():  # a full pipe would block
                sys.stdout.flush()
    except _Terminated as terminated:
        _die(*terminated.args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)
    except (PadError, OSError, BrokenProcessPool) as error:
        sys.exit(f"error: {error}")


def _terminate(number: int, _frame: Any) -> None:
    if hasattr(signal, "setitimer"):
        # Python drops an exception that is raised in a finalizer or a fork's hooks, so try again.
        signal.signal(signal.SIGALRM, lambda *_: _terminate(number, None))
        signal.setitimer(signal.ITIMER_REAL, 0.5)
    if not _is_terminating():  # a second signal must not cut the cleanup short
        raise _Terminated(number)


def _is_terminating() -> bool:
    return isinstance(sys.exc_info()[1], _Terminated)


def _die(number: int) -> NoReturn:
    """Kill the workers, then end by the signal itself, which is what a supervisor expects."""
    for worker in multiprocessing.active_children():
        worker.kill()
        worker.join()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process survives its own signals


@contextmanager
def output_to(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
    else:
        with writing(path) as file:
            yield file


def keep_many_objects() -> None:
    """Run the garbage collector rarely: a treebank is millions of small objects that stay alive."""
    gc.set_threshold(200_000)


def keep_deep_trees() -> None:
    """Make full collections rare. Each would walk a large tree and all of spaCy's objects."""
    gc.set_threshold(700, 10, 1000)


def with_progress(
    batches: Iterable[list[T]], output: TextIO, unit: str = "sentences"
) -> Iterator[T]:
    """Yield the batches' items, with a progress bar unless the output goes to the terminal."""
    hidden = output.isatty() or not sys.stderr.isatty()
    with tqdm(unit=f" {unit}", disable=hidden, leave=False) as bar:
        for batch in batches:
            yield from batch
            bar.update(len(batch))


def in_order(job: Callable[[T], R], batches: Iterable[T], n_process: int) -> Iterator[R]:
    """Map `job` over batches in worker processes, and yield the results in order.

    Only a few batches are read ahead, where `Pool.imap` would read them all.
    """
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
        if not _is_terminating():  # this waits for the batches in progress
            pool.shutdown(cancel_futures=True)


def _start_worker(job: Any) -> None:
    global _worker_job
    _worker_job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the run
    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) is _terminate:  # inherited by a fork
            signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """End this worker once its parent is gone. After SIGKILL, it would wait for work forever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(batch: Any) -> tuple[Any, list[Warning | str]]:
    with warnings.catch_warnings(record=True) as caught:
        return _worker_job(batch), [warning.message for warning in caught]
