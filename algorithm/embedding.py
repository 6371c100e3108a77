"""From a graph and a request to a result: the entry point, and what both methods share."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from .direction import turn_towards
from .graph.csr import Graph, Longs, Nodes
from .inputs.graphs import as_graph, find_node, json_ids
from .inputs.labelled import LabelledGraph
from .layout import Placement, Reason
from .paper.method import solve_paper
from .proof.obstructions import describe, lower_bound
from .refined.method import solve_refined
from .request import Answer, Method, Request
from .result import Result
from .runtime.stages import Runner

FORMAT = 1
METHODS: dict[Method, Callable[[Graph, Request, Runner], Answer]] = {
    "refined": solve_refined,
    "paper": solve_paper,
}


def embed(
    edges: Any,
    distortion: float | None = None,
    max_outliers: int | None = None,
    method: str = "refined",
    start: Any = None,
    seed: int = 0,
) -> Result:
    """Remove a few outliers from a graph and lay the other nodes on a line.

    Args:
        edges: An Arrow table, a networkx graph, a SciPy sparse matrix or an (m, 2) array.
        distortion: The longest that an edge may be on the line. Alone, it asks for the fewest outliers.
        max_outliers: The most nodes that may be removed. Alone, it asks for the least distortion.
            With neither limit, the distortion is chosen from the trade-off between the two.
        method: "refined", or "paper" for Chubarian and Sidiropoulos's algorithm with its guarantee.
        start: A node whose end of the line comes first.
        seed: The same graph, options and seed always give the same result.

    Raises:
        InputError: The graph or an option cannot be used. Limits that cannot be met are no error:
            see `Result.status`.
    """
    request = Request.checked(distortion, max_outliers, method, seed)
    return solve(as_graph(edges), request, start, Runner())


def solve(labelled: LabelledGraph, request: Request, start: Any, runner: Runner) -> Result:
    """Run the requested method's stages on `runner`. Rows of the result follow the graph's numbering."""
    graph = labelled.graph
    first = None if start is None else find_node(labelled, start)
    answer = METHODS[request.method](graph, request, runner)
    bound = lower_bound(answer.obstructions)
    status, warnings = _judge(request, answer, bound)
    placement = answer.placement if status in ("met", "relaxed") else None
    if placement is not None and first is not None:
        placement = runner.run(turn_towards, graph, placement, start=first)
    summary = {
        "format": FORMAT,
        "status": status,
        "method": request.method,
        "nodes": graph.size,
        "edges": graph.edge_count,
        "dropped_loops": labelled.loops,
        "dropped_repeats": labelled.repeats,
        "target_distortion": answer.target_distortion,
        "max_outliers": request.max_outliers,
        "seed": request.seed,
        "distortion": None if placement is None else placement.distortion,
        "outliers": None if placement is None else placement.outliers,
        "segments": None if placement is None else placement.segments,
        "lower_bound": bound,
        "optimal": placement is not None
        and placement.outliers == bound
        and placement.distortion <= answer.target_distortion,
        **answer.details,
        "warnings": [*labelled.warnings, *answer.warnings, *warnings],
        "stages": [asdict(record) for record in runner.records],
    }
    certificate = {
        "distortion": answer.target_distortion,
        "obstructions": describe(answer.obstructions, lambda nodes: json_ids(labelled.ids.take(nodes))),
    }
    return Result(_node_table(labelled.ids, placement), summary, certificate, labelled.objects)


def _judge(request: Request, answer: Answer, bound: int) -> tuple[str, list[str]]:
    """The status, and the warning that goes with it."""
    budget, target, placement = request.max_outliers, answer.target_distortion, answer.placement
    if budget is not None and bound > budget:
        return "infeasible", []
    if placement is None:
        return "rejected", []
    excesses = []
    if placement.distortion > target:
        excesses.append(f"its distortion is {placement.distortion:,}, over the {target:,} asked for")
    if budget is not None and placement.outliers > budget:
        excesses.append(f"it has {placement.outliers:,} outliers, over the {budget:,} allowed")
    if not excesses:
        return "met", []
    return "relaxed", [f"The result misses its limits: {' and '.join(excesses)}. A better one may exist."]


def _node_table(ids: pa.Array, placement: Placement | None) -> pa.Table:
    """A row for each node, or no rows if there is no placement."""
    if placement is None:
        nothing = np.empty(0, np.int32)
        ids, placement = ids[:0], Placement(np.empty(0, np.int8), nothing, np.empty(0, np.int64), nothing, 1)
    outlier = placement.reason != Reason.KEPT
    names = pa.array([None if reason is Reason.KEPT else reason.name.lower() for reason in Reason])
    columns = {"node": ids, "outlier": outlier, "reason": names.take(placement.reason)}
    ranks = np.arange(len(placement.order))
    along: dict[str, Longs | Nodes] = {
        "coordinate": placement.coordinate,
        "rank": ranks,
        "segment": placement.segment,
    }
    for name, along_order in along.items():
        values = np.zeros(len(ids), np.int64)
        values[placement.order] = along_order
        columns[name] = pa.array(values, mask=outlier)
    return pa.table(columns)
