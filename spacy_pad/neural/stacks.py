"""Linear layers of one shape in one set of arrays, so that one call of a kernel can apply all."""

from collections.abc import Iterable

import numpy as np

from ..base.jit import step
from .matmul import Weights


def stack(layers: Iterable[Weights]) -> Weights:
    return Weights._make(map(np.stack, zip(*layers)))


@step
def layer_of(layers: Weights, i: int) -> Weights:
    return Weights(layers.panels[i], layers.scales[i], layers.bias[i])
