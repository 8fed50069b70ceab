"""What the package raises and warns with."""

from importlib.util import find_spec


class PadError(ValueError):
    """Bad input. The message names the cause, and the command line prints it bare."""


class FormatError(PadError):
    """A fault at a known line of a file."""

    def __init__(self, source: object, line: int, problem: str) -> None:
        super().__init__(source, line, problem)

    def __str__(self) -> str:
        return "{}, line {}: {}".format(*self.args)


class PatternError(PadError):
    """A fault at a known position of a tree pattern, counted from 0."""

    def __init__(self, pattern: str, position: int, problem: str) -> None:
        super().__init__(pattern, position, problem)
        self.position = position

    def __str__(self) -> str:
        pattern, position, problem = self.args
        start = max(position - 60, 0)
        excerpt = " ".join(pattern[start : position + 20].splitlines())
        return (
            f"pattern, position {position}: {problem}\n  {excerpt}\n  {'^':>{position - start + 1}}"
        )


class MismatchError(PadError):
    """Two analyses of one sentence do not have the same text."""


class ModelError(PadError):
    """A model that is missing, damaged or from a newer release."""


class StaleTreeError(PadError):
    """The tokens or sentences of a Doc changed after its trees were made."""


class NonConstituentException(PadError):
    """A span is no node of its sentence's tree. The name is benepar's."""


class PadWarning(UserWarning):
    """The result is usable, but may not be what was meant."""


def require_extra(extra: str, *modules: str) -> None:
    if missing := [module for module in modules if not find_spec(module)]:
        raise PadError(
            f"This needs the extra spacy-pad[{extra}], as {missing[0]} is not installed. "
            f'In a clone, run: pip install ".[{extra}]"'
        )
