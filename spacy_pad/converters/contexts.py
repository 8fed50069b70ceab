"""What the models that judge finished trees read of a token."""

from numpy import uint64

from ..base.jit import Array, step

NONE = uint64(1)


@step
def about(tokens: Array, i: int) -> tuple[uint64, uint64, uint64]:
    """Its word, tag and label, if there is such a token."""
    if 0 <= i < len(tokens):
        return tokens[i].lower, tokens[i].tag, tokens[i].dep
    return NONE, NONE, NONE
