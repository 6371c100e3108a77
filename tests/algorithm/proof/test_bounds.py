"""A bound must never exceed the optimum, whatever outliers its search starts from."""

import networkx as nx
import numpy as np
import pytest

from graphline.algorithm import embed
from graphline.algorithm.layout import Cuts, Reason
from graphline.algorithm.proof.certify import certify
from graphline.algorithm.proof.obstructions import lower_bound
from tests.algorithm.reference import band, checked, csr, embeds, fewest_removals
from tests.graphs import line, with_shortcuts


@pytest.mark.parametrize("c", [1, 2, 3])
def test_the_bound_is_sound_even_if_every_node_is_suspected(c):
    bounds = []
    for seed in range(12):
        graph = nx.gnm_random_graph(9, 9 + seed, seed=seed)
        everyone = Cuts(np.full(9, Reason.CYCLE, np.int8))
        bounds.append(lower_bound(certify(csr(graph), everyone, distortion=c)))
        assert bounds[-1] <= fewest_removals(graph, lambda rest: embeds(rest, c))
    assert max(bounds) >= 1


@pytest.mark.parametrize(
    ("graph", "c", "kind", "has_center"),
    [
        (nx.cycle_graph(40), 4, "triple", False),
        (nx.star_graph(30), 8, "dense", True),
        (nx.complete_graph(14), 12, "dense", False),
        (nx.complete_bipartite_graph(3, 3), 3, "exhaustive", False),
    ],
)
def test_each_kind_of_obstruction_refutes_keeping_every_node(graph, c, kind, has_center):
    result = checked(graph, distortion=c, max_outliers=0)
    [obstruction] = result.certificate["obstructions"]
    assert (result.status, obstruction["kind"], "center" in obstruction) == ("infeasible", kind, has_center)


def test_weights_prove_what_disjoint_obstructions_cannot():
    # Three long cycles do not fit side by side in this ring, but nearly do.
    result = checked(band(200, 3, closed=True), distortion=3)
    assert result.lower_bound == len(result.outliers) == 3
    assert any("weight" in obstruction for obstruction in result.certificate["obstructions"])


def test_a_search_that_is_dear_but_keeps_finding_obstructions_goes_on():
    # The shortcuts lie so close that a look round any one of them covers a third of the graph.
    rng = np.random.default_rng(0)
    graph = with_shortcuts(line(30_000, 15, rng), 150, rng, grip=12)
    result = embed(graph.edges, distortion=36)
    assert result.lower_bound >= 0.6 * len(result.outliers) > 50
