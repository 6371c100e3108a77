"""The picture and the outlier table, cached like a stage: drawing takes longer than the rest of a repeat."""

import json
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pyarrow as pa

from graphline.algorithm import Result, solving
from graphline.algorithm.inputs.labelled import LabelledGraph
from graphline.algorithm.runtime.source_digest import source_digest

from .. import report
from ..cache.values import Array, digest
from ..job import Job, Rows, illustrate
from ..progress import step
from .task_runner import TaskRunner


def cached_illustration(
    runner: TaskRunner, job: Job, labelled: LabelledGraph, result: Result
) -> tuple[bytes, Rows]:
    def draw() -> tuple[Array, str]:
        picture, outliers = illustrate(labelled.graph, result)
        return np.frombuffer(picture, np.uint8), json.dumps(outliers)

    with step("picture") as taken:
        picture, outliers = runner.cached_task(_key(job, labelled), "picture", taken, draw)
    return picture.tobytes(), json.loads(outliers)


def _key(job: Job, labelled: LabelledGraph) -> str:
    """From what determines the result, which is much less to digest than the result."""
    files = [solving.__file__, *map(str, sorted(Path(report.__file__).parent.glob("*.py")))]
    ids = np.frombuffer(pa.record_batch([labelled.ids], ["id"]).serialize(), np.uint8)
    graph = [labelled.graph, str(labelled.ids.type), ids]
    return digest(["picture", list(map(source_digest, files)), graph, astuple(job.request), job.start])
