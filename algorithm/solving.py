"""From a numbered graph and a request to a result: what both methods share."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from .appraisal.ties import describe_ties
from .direction import turn_towards
from .graph.csr import Graph, Longs, Nodes
from .inputs.graphs import find_node, json_ids
from .inputs.labelled import LabelledGraph
from .layout import Placement, Reason
from .paper.method import solve_paper
from .proof.distortion import bound_distortion
from .proof.obstructions import Obstructions, describe, lower_bound
from .refined.method import solve_refined
from .request import Answer, Method, Request
from .result import Result
from .runtime.stages import Runner

FORMAT = 1
METHODS: dict[Method, Callable[[Graph, Request, Runner], Answer]] = {
    "refined": solve_refined,
    "paper": solve_paper,
}


def solve(
    labelled: LabelledGraph, request: Request, start: Any, runner: Runner, previous: Result | None = None
) -> Result:
    """Run the requested method's stages on `runner`. Rows of the result follow the graph's numbering."""
    graph = labelled.graph
    first = None if start is None else find_node(labelled, start)
    answer = METHODS[request.method](graph, request, runner)
    bound = lower_bound(answer.obstructions)
    status, warnings = _judge(request, answer, bound)
    placement = answer.placement if status in ("met", "relaxed") else None
    if placement is not None and first is not None:
        placement = runner.run(turn_towards, graph, placement, start=first)
    least = None
    if placement is not None and request.method == "refined":
        least = bound_distortion(graph, placement, runner)
    position, score = np.zeros(graph.size), np.zeros(graph.size)
    if placement is not None:
        position[placement.order], score[placement.reason != Reason.KEPT] = placement.coordinate, 1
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
        "goal": request.goal,
        "weights": labelled.weights.kind,
        "distortion": None if placement is None else placement.distortion,
        "outliers": None if placement is None else placement.outliers,
        "segments": None if placement is None else placement.segments,
        "lower_bound": bound,
        "optimal": placement is not None
        and placement.outliers == bound
        and placement.distortion <= answer.target_distortion,
        "distortion_bound": least.bound if least else None,
        "confidence": None if placement is None else 1.0,
        "rings": [],
        "doubtful_joins": [],
        "ties": [] if placement is None else describe_ties(labelled, placement, score),
        **answer.details,
        "warnings": [*labelled.warnings, *answer.warnings, *warnings],
        "stages": [asdict(record) for record in runner.records],
    }
    certificate = _proof(labelled, answer.target_distortion, answer.obstructions)
    if least and least.bound > 1:
        certificate["distortion_proof"] = _proof(labelled, least.bound - 1, least.obstructions)
    nodes = _node_table(labelled.ids, placement)
    for name, column in {
        "position": position,
        "outlier_score": score,
        "isolated": graph.degrees == 0,
    }.items():
        nodes = nodes.append_column(name, pa.array(column[: len(nodes)]))
    return Result(nodes, summary, certificate, labelled.objects)


def _proof(labelled: LabelledGraph, distortion: int, obstructions: Obstructions) -> dict[str, Any]:
    described = describe(obstructions, lambda nodes: json_ids(labelled.ids.take(nodes)))
    return {"distortion": distortion, "obstructions": described}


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
