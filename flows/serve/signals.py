"""Stopping on a signal: tidily if that can be done in time, and surely."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

# Prefect gives a run 30 seconds to stop, but waits minutes for a server that is gone.
STOP_SECONDS = 60


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """A stop signal unwinds the block. If that takes too long, or on another Ctrl-C, all is killed."""
    stop_signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    before = {number: signal.getsignal(number) for number in stop_signals}
    deadline = threading.Timer(STOP_SECONDS, _kill_everything)

    def stop(number: int, _frame: object) -> None:
        if not deadline.is_alive():
            deadline.start()
            raise KeyboardInterrupt
        if number == signal.SIGINT:
            _kill_everything()

    for number, handler in before.items():
        if (number, handler) != (signal.SIGHUP, signal.SIG_IGN):  # as under nohup
            signal.signal(number, stop)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        deadline.cancel()
        for number, handler in before.items():
            signal.signal(number, handler)


def _kill_everything() -> None:
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            process.kill()
    with suppress(OSError):  # the terminal may be gone
        print(
            "graphline: Stopped by force. Prefect may show a run as still running.",
            file=sys.stderr,
            flush=True,
        )
    os._exit(1)
