"""A length or a strength for each edge."""

from typing import Literal, NamedTuple

import numpy as np

from .csr import Floats


class Weights(NamedTuple):
    """`values` runs along a graph's `indices`: finite, not negative, and equal on an edge's two arcs."""

    kind: Literal["length", "strength"] | None
    values: Floats


NO_WEIGHTS = Weights(None, np.empty(0))
