"""The one place where text files are opened, and where files are replaced."""

import codecs
import gzip
import io
import os
import re
import shutil
import sys
import threading
import warnings
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Literal, TextIO

from .errors import FormatError, PadError, PadWarning

Source = str | os.PathLike[str]

MAX_LINE_LENGTH = 10_000_000

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
# Western text has its accents and quotes one or two at a time; other scripts come in runs.
_NOT_WESTERN = re.compile(
    "[\udc80-\udcff][^\0-\x7f]{3}|[^\0-\x7f]{3}[\udc80-\udcff]|[\udc81\udc8d\udc8f\udc90\udc9d]"
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(dev|proc/[^/]+)/fd/\d+")
_NOTICE = re.compile(r"(readme|licen[cs]es?)(?![a-z])", re.IGNORECASE)
_NAME_THE_ENCODING = "name the file's encoding with --encoding"


def source_name(source: Source) -> str:
    return "standard input" if source == "-" else str(source)


def expand(
    source: Source, suffixes: tuple[str, ...], accepts: Callable[[Source], bool] | None = None
) -> list[Source]:
    """List the files to read: the source itself, or a folder's files at any depth.

    If some have one of `suffixes` or pass `accepts`, the rest are left out with a warning.
    Hidden files, READMEs and licences are always left out.
    """
    if source == "-" or not Path(source).is_dir():
        return [source]
    files = sorted(path for path in _walk(Path(source)) if not _is_notice(path.name, suffixes))
    if not files:
        raise PadError(f"{source}: the folder has no files to read")
    known = {path for path in files if path.name.lower().removesuffix(".gz").endswith(suffixes)}
    known |= {path for path in files if path not in known and accepts and accepts(path)}
    if known and (others := [path.name for path in files if path not in known]):
        warnings.warn(
            f"{source}: left out {len(others)} file(s), such as {others[0]}, "
            f"whose names do not end in {', '.join(suffixes)}",
            PadWarning,
            stacklevel=2,
        )
    return [path for path in files if path in known or not known]


def _walk(root: Path) -> Iterator[Path]:
    """Yield the files that are not hidden. Links are followed, and a broken one is yielded too."""
    folders, seen = [root], set()
    for folder in folders:
        if folder.resolve() in seen:
            continue
        seen.add(folder.resolve())
        try:
            paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        except OSError as error:
            raise PadError(f"{folder}: {error.strerror}") from None
        folders += filter(Path.is_dir, paths)
        yield from (path for path in paths if path.is_file() or not path.exists())


def _is_notice(name: str, suffixes: tuple[str, ...]) -> bool:
    """Tell whether a file is a README or a licence, and not a document such as licence.mrg."""
    is_data = name.lower().removesuffix(".gz").endswith(tuple(set(suffixes) - {".txt"}))
    return bool(_NOTICE.match(name)) and not is_data


def read_lines(
    source: Source, encoding: str | None = None, *, keep_ends: bool = False
) -> Iterator[str]:
    """Stream the lines of a file, or of standard input for "-", without their line ends.

    Gzip, byte-order marks, UTF-16 and an XML declaration's encoding are detected. In Western text,
    bytes that are not UTF-8 are read as Windows-1252, with a warning; anything else needs
    `encoding`. With `keep_ends`, the lines keep their ends as they are written.
    """
    pieces = read_pieces(source, encoding, newline="" if keep_ends else None)
    return whole_lines(pieces, source_name(source), keep_ends=keep_ends)


def whole_lines(pieces: Iterable[str], name: str, *, keep_ends: bool = False) -> Iterator[str]:
    """Turn the output of `read_pieces` into lines. A line that is too long raises a FormatError."""
    for number, line in enumerate(pieces, 1):
        if len(line) > MAX_LINE_LENGTH and len(line.rstrip("\r\n")) > MAX_LINE_LENGTH:
            raise FormatError(name, number, f"longer than {MAX_LINE_LENGTH:,} characters")
        yield line if keep_ends else line.removesuffix("\n")


def read_pieces(
    source: Source, encoding: str | None = None, newline: str | None = None
) -> Generator[str, None, None]:
    """Decode as `read_lines` does, but keep line ends and yield an overlong line in pieces."""
    name = source_name(source)
    try:
        with ExitStack() as stack:
            raw: Any = sys.stdin.buffer
            if source != "-":
                raw = stack.enter_context(Path(source).open("rb"))
            if not hasattr(raw, "peek"):
                raw = io.BufferedReader(raw)
            if raw.peek(2)[:2] == b"\x1f\x8b":
                raw = stack.enter_context(gzip.open(raw))
            codec = encoding or _sniff(raw.peek(256), name)
            text = io.TextIOWrapper(raw, codec, "surrogateescape", newline)
            stack.callback(lambda: text.closed or text.detach())  # standard input stays open
            yield from _decoded(text, name, may_guess=encoding is None)
    except (OSError, EOFError, zlib.error) as error:
        raise PadError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
    except LookupError:
        raise PadError(f"--encoding: {encoding!r} is not a known text encoding") from None


def _sniff(start: bytes, name: str) -> str:
    """Detect the encoding from a file's first bytes. The default is UTF-8."""
    for marks, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(marks):
            return encoding
    even, odd = start[0:64:2].count(0), start[1:64:2].count(0)
    if abs(even - odd) > len(start[:64]) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if declaration := _XML_ENCODING.match(start):
        declared = declaration[1].decode()
        try:
            # A file that declares UTF-16 in plain ASCII has been converted since.
            if declaration[0].decode(declared, "replace") == declaration[0].decode("latin-1"):
                return codecs.lookup(declared).name
        except (LookupError, UnicodeError):
            problem = f"the declared encoding {declared!r} is unknown; {_NAME_THE_ENCODING}"
            raise FormatError(name, 1, problem) from None
    return "utf-8"


def _decoded(text: io.TextIOWrapper, name: str, may_guess: bool) -> Iterator[str]:
    may_guess = may_guess and text.encoding == "utf-8"
    undecodable = f"not {text.encoding} text; {_NAME_THE_ENCODING}"
    number, western = 1, False
    while True:
        try:
            line = text.readline(MAX_LINE_LENGTH + 3)  # room for a byte-order mark and CRLF
        except UnicodeError:
            raise FormatError(name, number, undecodable) from None
        if not line:
            return
        if "\0" in line:
            raise FormatError(name, number, "it has a NUL byte, which text does not; is it binary?")
        if not line.isascii() and _UNDECODED.search(line):
            if not may_guess or _NOT_WESTERN.search(line):
                raise FormatError(name, number, undecodable)
            if not western:
                warnings.warn(
                    f"{name}, line {number}: bytes that are not UTF-8 are read as Windows-1252; "
                    f"if that is wrong, {_NAME_THE_ENCODING}",
                    PadWarning,
                    stacklevel=2,
                )
            western = True
            line = _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), line)
        yield line.lstrip("\ufeff")  # on any line, as files get concatenated
        number += line.endswith(("\n", "\r"))


@contextmanager
def writing(path: Source) -> Iterator[TextIO]:
    """Open a text file for writing as UTF-8 with LF line ends. The file is replaced atomically."""
    # A stream is appended to, since the shell may have opened it with >>.
    mode: Literal["a", "w"] = "a" if _is_stream(Path(path)) else "w"
    with replacing(path) as draft, draft.open(mode, encoding="utf-8", newline="\n") as file:
        yield file


def _is_stream(path: Path) -> bool:
    """Tell whether the path is a device, pipe or open descriptor, which cannot be replaced."""
    is_descriptor = _DESCRIPTOR.fullmatch(path.absolute().as_posix())
    return bool(is_descriptor) or (path.exists() and not (path.is_file() or path.is_dir()))


@contextmanager
def replacing(path: Source) -> Iterator[Path]:
    """Yield a temporary path for a file or folder, and move it to `path` if no error occurs."""
    if _is_stream(Path(path)):
        yield Path(path)
        return
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    own = f".{target.name}.{os.getpid()}.{threading.get_native_id()}"
    draft, old = target.with_name(f"{own}.new"), target.with_name(f"{own}.old")
    try:
        if target.is_file():
            draft.touch(0o600)  # the file may be private, so its draft is too
        yield draft
        if target.exists() and draft.is_dir() == target.is_dir():
            shutil.copymode(target, draft)
        if draft.is_dir() and target.is_dir():
            target.rename(old)
        draft.replace(target)
    finally:
        for leftover in (draft, old):
            if leftover.is_dir():
                shutil.rmtree(leftover)
            else:
                leftover.unlink(missing_ok=True)
