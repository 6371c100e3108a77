"""How a piece of work becomes a Prefect task run."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed

from graphline.algorithm.errors import TransientError

RETRY_SECONDS = [2.0, 10.0, 30.0, 60.0]

Output = TypeVar("Output")


def as_task(name: str, work: Callable[[], Output]) -> Output:
    """Do `work` here, as a task that is never cached and is retried after a transient fault."""
    outputs: list[Output] = []
    run_task(name, name, lambda: outputs.append(work()))
    return outputs.pop()


def run_task(name: str, run_name: str, work: Callable[[], State[None] | None]) -> None:
    """Prefect sees neither inputs nor outputs, so it cannot walk, hash, store or keep them."""
    call = _Call(work)
    try:
        task_named(name)(run_name, call)
    finally:
        del call.work  # the engine's reference cycles would keep its arrays until the next collection


def from_cache() -> State[None]:
    """The state of a task whose result was found in the cache."""
    return Completed(name="Cached")


@cache
def task_named(name: str) -> "Task[[str, Callable[[], Any]], Any]":
    task = Task(
        _perform,
        name=name,
        task_run_name="{run_name}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_SECONDS),
        retry_delay_seconds=RETRY_SECONDS,
        retry_condition_fn=_is_transient,
    )
    task.task_key = f"graphline-{name}"
    return task


class _Call:
    def __init__(self, work: Callable[[], Any]) -> None:
        self.work = work

    def __call__(self) -> Any:
        return self.work()


def _perform(run_name: str, work: Callable[[], Any]) -> Any:
    return work()


def _is_transient(task: Any, task_run: Any, state: State[Any]) -> bool:
    if transient := isinstance(state.data, TransientError):
        logging.getLogger("graphline").warning("%s Trying again shortly.", state.data)
    return transient
