"""A process that outlives a command which is killed, to tell Prefect that its run has crashed."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

# A shell does the waiting, so that Python starts only if the input ends with no line on it.
_WAIT = ["/bin/sh", "-c", 'read -r line || exec "$@"', "graphline-watchdog"]


@contextmanager
def watchdog() -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):  # with no shell, the next command ends the run
            waiting = subprocess.Popen(
                [*_WAIT, sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            stack.callback(waiting.communicate, b"\n")
        yield


if __name__ == "__main__":
    from .dead_runs import end_dead_runs
    from .session import prefect_session

    with prefect_session():
        end_dead_runs()
