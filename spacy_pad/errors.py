"""What the package raises and warns with."""


class PadError(ValueError):
    """Bad input. The message names the cause, and the command line prints it bare."""


class FormatError(PadError):
    """A fault at a known line of a file."""

    def __init__(self, source: object, line: int, problem: str) -> None:
        super().__init__(source, line, problem)

    def __str__(self) -> str:
        return "{}, line {}: {}".format(*self.args)


class ModelError(PadError):
    """A model that is missing, damaged or from a newer release."""


class StaleTreeError(PadError):
    """The tokens or sentences of a Doc changed after its trees were made."""


class NonConstituentException(PadError):
    """A span is no node of its sentence's tree. The name is benepar's."""


class PadWarning(UserWarning):
    """The result is usable, but may not be what was meant."""
