"""Places where three or more arms meet, and the smallest cuts that leave two.

This finds what no single node explains: chains and clusters of shortcuts, and side branches. As in
the paper, a junction shows as a cell with three neighbours in a Voronoi minor; but the minors are at
the scale of the data, and what goes is a minimum vertex cut, not the cell.
"""

import numpy as np

from ..graph import Codes, Graph, Nodes, induced_with
from ..jit import kernel
from ..layout import Reason
from ..vertex_cut import FREE, SINK, SOURCE, min_vertex_cut
from ..voronoi import minor, voronoi_cells
from .arms import Surroundings, find_arms, new_surroundings

# A cut that takes two arms off four mends two junctions at once, so all of those are tried first.
PAIRS, SINGLES = 2, 1


def cut_junctions(graph: Graph, reason: Codes, distortion: int) -> None:
    """Mark the cuts in `reason`. Arms of fewer than `distortion` nodes are left for the layout to fold in."""
    around, scratch = new_surroundings(graph.size), np.full(graph.size, -1, np.int32)
    for arms_to_cut in (PAIRS, SINGLES):
        radius, seen_any = 1, False
        while radius <= 2 * distortion + 8:
            cells = voronoi_cells(graph, reason == Reason.KEPT, radius)
            forks = cells.centers[minor(graph, cells).degrees > 2]
            if not len(forks):
                break
            budget = around.work[0] + 8 * len(graph.indices) + 10**7
            seen_any |= _cut_at(
                graph, reason, forks, 2 * radius + 1, distortion, arms_to_cut, around, scratch, budget
            )
            radius *= 2
        if not seen_any:
            return


@kernel
def _cut_at(
    graph: Graph,
    reason: Codes,
    centers: Nodes,
    radius: int,
    distortion: int,
    arms_to_cut: int,
    around: Surroundings,
    scratch: Nodes,
    budget: int,
) -> bool:
    """Cut around each centre until it has two arms. Returns whether any had more."""
    seen_any = False
    for center in centers:
        while reason[center] == Reason.KEPT and around.work[0] < budget:
            size, arms = find_arms(graph, reason, center, radius, distortion + 1, around)
            seen_any |= arms > 2
            if arms < 2 + arms_to_cut:
                break
            local = induced_with(graph, around.nodes[:size], scratch)
            cut, arms_cut = _cheapest_cut(local, around, arms, distortion)
            if arms_cut < arms_to_cut:
                break
            for i in cut:
                reason[around.nodes[i]] = Reason.SHORTCUT if arms_cut == PAIRS else Reason.BRANCH
    return seen_any


@kernel
def _cheapest_cut(local: Graph, around: Surroundings, arms: int, distortion: int) -> tuple[Nodes, int]:
    """The cut of one or two arms from the others that costs least per arm, and how many it takes off.

    Among equals it takes two arms, or else the lightest: a dead end before the line itself.
    """
    role = np.empty(len(local.indptr) - 1, np.int8)
    best, arms_cut, lightest = np.empty(0, np.int32), 0, 0
    per_two_arms = 4 * distortion
    for apart in range(arms if arms > 3 else 1):
        for a in range(arms - apart):
            for i in range(len(role)):
                arm = around.arm[i]
                role[i] = FREE if arm < 0 else SINK if arm == a or arm == a + apart else SOURCE
            limit = per_two_arms - (arms_cut == PAIRS) if apart else per_two_arms // 2
            size, cut = min_vertex_cut(local, role, limit)
            around.work[0] += size * len(local.indices)
            weight = around.weight[a] + around.open_ended[a] * len(role)
            if size > limit or (not apart and arms_cut and size == len(best) and weight >= lightest):
                continue
            _step_off_the_line(local, role, cut)
            best, arms_cut, lightest = cut, PAIRS if apart else SINGLES, weight
            per_two_arms = size if apart else 2 * size
    return best, arms_cut


@kernel
def _step_off_the_line(local: Graph, role: Codes, cut: Nodes) -> None:
    """The cut nearest the arms that stay may lie on their line. Move it out where that costs nothing."""
    queue = np.empty(len(role), np.int32)
    stays = np.zeros(len(role), np.bool_)
    tail = 0
    for v in range(len(role)):
        if role[v] == SOURCE:
            stays[v], queue[tail] = True, v
            tail += 1
    for v in cut:
        stays[v] = True
    head = 0
    while head < tail:
        u = queue[head]
        head += 1
        for arc in range(local.indptr[u], local.indptr[u + 1]):
            if not stays[local.indices[arc]]:
                stays[local.indices[arc]], queue[tail] = True, local.indices[arc]
                tail += 1
    for i in range(len(cut)):
        outward, count = 0, 0
        for arc in range(local.indptr[cut[i]], local.indptr[cut[i] + 1]):
            if not stays[local.indices[arc]]:
                outward, count = local.indices[arc], count + 1
        if count == 1:
            cut[i] = outward
