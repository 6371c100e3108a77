from dataclasses import replace

import networkx as nx
import pyarrow as pa
import pytest

from graphline.algorithm import InputError, Result, embed

NODES = pa.table(
    {
        "node": ["c", "hub", "a", "b"],
        "outlier": [False, True, False, False],
        "reason": [None, "branch", None, None],
        "coordinate": [4, None, 0, 1],
        "rank": [2, None, 0, 1],
        "segment": [1, None, 0, 0],
    }
)
SUMMARY = {
    **{"status": "met", "method": "refined", "nodes": 4, "edges": 4, "target_distortion": 1},
    **{"max_outliers": None, "distortion": 1, "outliers": 1, "segments": 2, "lower_bound": 1},
    **{"optimal": True, "warnings": ["Mind the gap."]},
}
RESULT = Result(NODES, SUMMARY, {})


def test_the_attributes_speak_of_the_callers_nodes():
    assert (RESULT.status, RESULT.distortion, RESULT.lower_bound) == ("met", 1, 1)
    assert RESULT.outliers == {"hub"}
    assert RESULT.order == ["a", "b", "c"]
    assert list(RESULT.coordinates.items()) == [("a", 0), ("b", 1), ("c", 4)]


def test_the_printed_summary():
    assert str(RESULT).splitlines() == [
        "met: 4 nodes and 4 edges, by the refined method",
        "  1 outlier (1 branch)",
        "  distortion 1 in 2 segments",
        "  optimal: no embedding at distortion 1 has fewer outliers",
        "  warning: Mind the gap.",
    ]
    assert "optimal" not in str(replace(RESULT, summary=SUMMARY | {"optimal": False, "lower_bound": 0}))


def test_attributes_replace_those_of_an_earlier_result():
    graph = nx.path_graph(["a", "b", "hub", "c"])
    nx.set_node_attributes(graph, 9, "line_rank")
    nx.set_node_attributes(graph, "red", "colour")
    RESULT.set_node_attributes(graph)
    assert graph.nodes["hub"] == {"colour": "red", "line_outlier": True, "line_reason": "branch"}
    assert graph.nodes["c"] == {
        "colour": "red",
        "line_outlier": False,
        "line_coordinate": 4,
        "line_rank": 2,
        "line_segment": 1,
    }


def test_another_graph_is_refused_untouched():
    graph = nx.path_graph(["c", "a"])
    with pytest.raises(InputError, match="lacks 2 nodes"):
        RESULT.set_node_attributes(graph)
    assert graph.nodes["c"] == {}


def test_objects_come_back_as_themselves():
    nodes = [(0, 1), "b", 3]
    graph = nx.path_graph(nodes)
    result = embed(graph, 1, start=3)
    assert result.order == nodes[::-1]
    result.set_node_attributes(graph, prefix="x")
    assert graph.nodes[0, 1]["x_rank"] == 2


def test_an_infeasible_result_has_no_nodes():
    graph = nx.complete_graph([(i,) for i in range(9)])
    result = embed(graph, 1, 0, method="paper")
    assert (result.status, result.distortion, result.outliers, result.coordinates) == (
        "infeasible",
        None,
        set(),
        {},
    )
    assert "and the limit is 0" in str(result)
    result.set_node_attributes(graph)
    assert graph.nodes[(0,)] == {}
