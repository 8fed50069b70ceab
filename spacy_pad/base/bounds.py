"""Many things end to end in one array: thing i is `items[bounds[i] : bounds[i + 1]]`.

np.diff, np.append and their like cost microseconds a call, which tells on one short sentence.
"""

from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import numpy as np


def lengths_of(bounds: Any) -> Any:
    return bounds[1:] - bounds[:-1]


def bounds_of(lengths: Iterable[int]) -> Any:
    return np.array([0, *accumulate(lengths)])
