"""The plain-text format of the rule tables that users can replace: [sections] of lines."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .errors import FormatError, PadError, PadWarning
from .zipped import on_disk


class Row(NamedTuple):
    section: str
    items: list[str]
    source: str
    line: int

    def error(self, problem: str) -> FormatError:
        return FormatError(self.source, self.line, problem)


def find_table(name: str, folder: Path) -> Path:
    """Return the path of the table of this name in `folder`, or else `name` as a path."""
    shipped = {path.stem: path for path in sorted(on_disk(folder).glob("*.txt"))}
    if name in shipped:
        return shipped[name]
    if not Path(name).is_file():
        raise PadError(f"{name!r} is neither a file nor one of {', '.join(shipped)}")
    return Path(name)


def read_rows(lines: Iterable[str], source: str, sections: Collection[str]) -> Iterator[Row]:
    """Yield the rows of a table. The first of `sections` needs no heading.

    A line such as `@NOUN = NN|NNS` defines a name for later rows. Comments start with "# ".
    """
    section = next(iter(sections))
    names: dict[str, str] = {}
    for number, line in enumerate(lines, 1):
        items = f" {line} ".partition(" # ")[0].split()
        row = Row(section, items, source, number)
        if not items:
            continue
        if items[0].startswith("["):
            section = items[0].strip("[]")
            if section not in sections:
                raise row.error(f"unknown section {items[0]}; expected {', '.join(sections)}")
            if items[1:]:  # not an error, as a saved pipeline may hold such a table
                problem = row.error(f"what follows {items[0]} has no effect; give it its own line")
                warnings.warn(str(problem), PadWarning, stacklevel=2)
        elif items[0].startswith("@") and items[1:2] == ["="]:
            names[items[0]] = "|".join(_expand(item, names, row) for item in items[2:])
        else:
            yield row._replace(items=[_expand(item, names, row) for item in items])


def _expand(item: str, names: dict[str, str], row: Row) -> str:
    key, equals, values = item.rpartition("=")
    parts = [names.get(value, value) for value in values.split("|")]
    if unknown := [part for part in parts if part.startswith("@") and len(part) > 1]:
        raise row.error(f"{unknown[0]} is not defined above")
    if sum(map(len, parts)) > 100_000:
        raise row.error("the names expand to more than 100,000 characters")
    return key + equals + "|".join(parts)
