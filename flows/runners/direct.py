"""A run without Prefect: no cache, no retries, no artifacts."""

from collections.abc import Callable
from typing import Any

from graphline.algorithm.runtime.stages import Arguments, Output, Runner
from graphline.algorithm.solving import solve

from ..job import Job, illustrate
from ..progress import step
from .memory import require_local_fit


class _WatchedRunner(Runner):
    def run(
        self, stage: Callable[Arguments, Output], /, *inputs: Arguments.args, **options: Arguments.kwargs
    ) -> Output:
        with step(stage.__name__):
            return super().run(stage, *inputs, **options)


def run_directly(job: Job) -> dict[str, Any]:
    job.check_destinations()
    labelled = job.read()
    require_local_fit(labelled.graph)
    result = solve(labelled, job.request, job.start, _WatchedRunner())
    if not job.out:
        return job.write(result, b"", [])
    with step("picture"):
        picture, outliers = illustrate(labelled.graph, result)
    return job.write(result, picture, outliers)
