"""Overlapping obstructions prove more than disjoint ones, once a linear program has weighed them."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..graph.csr import Mask
from .obstructions import Obstructions, collect, memberships, select


def weigh(pool: Obstructions, size: int) -> tuple[Obstructions, Mask]:
    """The heaviest weighting that loads no node by more than 1, and the nodes that hold it back.

    Any further obstruction that avoids those nodes would raise it. If the solver fails, nothing is proved.
    """
    if not len(pool.kind):
        return pool, np.zeros(size, np.bool_)
    owner, node = memberships(pool)
    # Nodes that lie in the same obstructions make the same constraint, and most do.
    salt = np.random.default_rng(0).random(len(pool.kind))
    _, distinct, alike = np.unique(
        np.bincount(node, salt[owner], size), return_index=True, return_inverse=True
    )
    load = sparse.csr_array((np.ones(len(owner)), (node, owner)), (size, len(salt)))[distinct]
    costs, limits = -np.ones(len(salt)), np.ones(len(distinct))
    solved = linprog(costs, A_ub=load, b_ub=limits, method="highs-ipm")  # type: ignore[call-overload]
    if not solved.success:
        return collect([]), np.zeros(size, np.bool_)
    weight = np.floor(solved.x * 1e6 + 1e-3) / 1e6
    return select(pool._replace(weight=weight), weight > 0), (solved.ineqlin.marginals < -1e-9)[alike]
