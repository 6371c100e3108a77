"""The drawing, cached like a stage: it takes longer than all the rest of a repeated run."""

import json
from pathlib import Path

import numpy as np

from graphline.algorithm import Result
from graphline.algorithm.graph import traversal
from graphline.algorithm.graph.csr import Graph
from graphline.algorithm.inputs.labelled import LabelledGraph
from graphline.algorithm.runtime.source_digest import source_digest

from .. import report
from ..cache.values import Array, digest
from ..progress import step
from .task_runner import TaskRunner

# These tell of the run rather than the result, and are not drawn.
UNDRAWN = ("stages", "changes", "warnings")


def cached_drawing(runner: TaskRunner, graph: Graph, result: Result) -> report.Drawing:
    def draw() -> tuple[Array, Array, int]:
        picture, edges, kept_edges = report.draw(graph, result)
        return np.frombuffer(picture, np.uint8), edges, kept_edges

    with step("picture") as taken:
        picture, edges, kept_edges = runner.cached_task(_key(graph, result), "picture", taken, draw)
    return report.Drawing(picture.tobytes(), edges, kept_edges)


def cached_illustration(
    runner: TaskRunner, job: object, labelled: LabelledGraph, result: Result
) -> tuple[bytes, list[dict[str, object]]]:
    return cached_drawing(runner, labelled.graph, result).picture, report.outlier_table(result)


def _key(graph: Graph, result: Result) -> str:
    """From the result itself, so that it holds whatever the result came from. No colour is drawn."""
    files = [traversal.__file__, *map(str, sorted(Path(report.__file__).parent.glob("picture/*.py")))]
    figures = {name: value for name, value in result.summary.items() if name not in UNDRAWN}
    ranks = result.to_arrow()["rank"].fill_null(-1).to_numpy()
    return digest(
        ["drawing", list(map(source_digest, files)), graph, ranks, json.dumps(figures, sort_keys=True)]
    )
