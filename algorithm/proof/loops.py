"""Outliers that open a long loop. Their obstruction runs all round it, and is dear to find."""

import numpy as np

from ..graph.csr import Nodes
from .finders.packing import Packing
from .obstructions import Obstructions, memberships, select
from .searches import CACHED_ARCS, Searches, Terrain


def find_openers(terrain: Terrain, outliers: Nodes, packing: Packing, distortion: int) -> Nodes:
    """Those with no tripod nearby, even if the packing's others gave way. A large component needs many."""
    parts, unserved = terrain.parts, outliers[~packing.used[outliers]]
    worthwhile = (parts.arcs <= CACHED_ARCS) | (10 * parts.holding(unserved) > parts.holding(outliers))
    unserved = unserved[worthwhile[parts.component[unserved]]]
    searches = Searches(terrain, distortion, terrain.kept.copy(), len(unserved))
    searches.triples(unserved, 2, distortion + 4, along_arms=True, earned=20)
    return unserved[~searches.packing.used[unserved]]


def one_loop_each(terrain: Terrain, openers: Nodes, distortion: int) -> Obstructions:
    """The first opener's loop in each component. It cannot dodge other obstructions, so it ignores them."""
    searches = Searches(terrain, distortion, terrain.kept.copy(), len(openers))
    searches.cycles(openers, passes=1)
    found = searches.packing.obstructions()
    # The paths of a tripod pass each of its nodes twice.
    distinct = np.bincount(memberships(found)[0], minlength=len(found.kind))
    return select(found, 3 * distinct > 2 * found.sizes.sum(axis=1))
