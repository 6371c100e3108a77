"""The result that a run's destination already holds."""

from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from graphline.algorithm import InputError, Result
from graphline.connectors import read_result

from .settings import Job


class Earlier(NamedTuple):
    """`result` has an embedding. `finding` says where it was, for the run's log."""

    result: Result | None = None
    finding: str = "no earlier result"
    warnings: tuple[str, ...] = ()


def recall(job: Job, ids: pa.Array) -> Earlier:
    """Neo4j's comes first, because a dry run replaces the folder's and leaves that one."""
    if job.neo4j:
        from graphline.connectors.neo4j import read_stored

        if stored := read_stored(*job.neo4j, ids):
            return Earlier(stored, "the earlier result in Neo4j")
    if not job.out or not any(Path(job.out).glob("*.json")):
        return Earlier()
    try:
        result = read_result(job.out)
    except InputError:
        return Earlier(warnings=(_unusable(job.out),))
    if result.status in ("infeasible", "rejected"):
        return Earlier()
    if not _is_sound(result):
        return Earlier(warnings=(_unusable(job.out),))
    return Earlier(result, "the earlier result in the folder")


def _is_sound(result: Result) -> bool:
    """Whether what a run takes from it has the right types. A folder can be edited."""
    nodes = result.to_arrow()
    return (
        isinstance(result.distortion, int)
        and 0 <= result.distortion < 2**31
        and pa.types.is_boolean(nodes["outlier"].type)
        and all(pa.types.is_integer(nodes[name].type) for name in ("rank", "segment"))
    )


def _unusable(folder: str) -> str:
    return (
        f"The earlier result in {folder} is damaged, or is from a newer graphline. This run went on without "
        "it, so it cannot say what changed."
    )
