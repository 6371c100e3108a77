"""What a run has done and is doing. The terminal and the progress artifact both read it from here."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass(eq=False)
class Step:
    name: str
    detail: str = ""
    fraction: float | None = None
    cached: bool = False
    began: float = field(default_factory=time.perf_counter)
    ended: float | None = None
    failed: bool = False
    retried: bool = False  # it failed, and a later step of its name took its place

    @property
    def seconds(self) -> float:
        return (self.ended or time.perf_counter()) - self.began

    def advance(self, what: str, done: int, total: int) -> None:
        """Note how far the step has come. A total of 0 is not known."""
        self.detail = f"{what}: {done:,} of {total:,}" if total else what
        self.fraction = done / total if total else None


@dataclass
class Progress:
    steps: list[Step] = field(default_factory=list)
    interrupted: bool = False


_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def tracking() -> Iterator[Progress]:
    """Collect the steps taken inside. Nested uses share one record."""
    progress = _current.get() or Progress()
    token = _current.set(progress)
    try:
        yield progress
    finally:
        _current.reset(token)


@contextmanager
def step(name: str, detail: str = "") -> Iterator[Step]:
    stop_if_interrupted()
    taken = Step(name, detail)
    if progress := _current.get():
        progress.steps.append(taken)
    try:
        yield taken
    except BaseException:
        taken.failed = True
        raise
    finally:
        taken.ended = time.perf_counter()


def note_retry(name: str) -> None:
    """The step of this name that failed last is being tried again."""
    progress = _current.get() or Progress()
    failed = [taken for taken in progress.steps if taken.name == name and taken.failed]
    if failed:
        failed[-1].retried = True


def stop_if_interrupted() -> None:
    """Ctrl-C reaches only the main thread; the others learn of it here."""
    if (progress := _current.get()) and progress.interrupted:
        raise KeyboardInterrupt
