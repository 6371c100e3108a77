"""`graphline serve` in a process group of its own, as a terminal would start it."""

import os
import re
import subprocess
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.fixtures.prefect import GRAPHLINE
from tests.waiting import eventually

PATIENCE = 300


@dataclass
class Serving:
    process: psutil.Popen
    folder: Path

    @property
    def terminal(self):
        return (self.folder / "terminal.txt").read_text()

    @property
    def pages(self):
        """The printed addresses of the user's deployment and of the demo."""
        return re.findall(r"http\S+/deployment/\S+", self.terminal)

    @property
    def deployment(self):
        return self.pages[0].rpartition("/")[2]

    def wait_for(self, text):
        eventually(lambda: text in self.terminal or self.process.poll() is not None, PATIENCE)
        assert text in self.terminal, self.terminal

    def stop(self, signal):
        """Signal the whole group. Returns the exit code and the processes that outlived it."""
        family = self.process.children(recursive=True)
        os.killpg(self.process.pid, signal)
        return self.process.wait(PATIENCE), [member for member in family if member.is_running()]


@contextmanager
def serving(folder, *arguments, env=None):
    with (folder / "terminal.txt").open("w") as terminal:
        process = psutil.Popen(
            [*GRAPHLINE, "serve", *arguments],
            cwd=folder,
            env={**os.environ, "XDG_DATA_HOME": str(folder / "data"), **(env or {})},
            stdout=terminal,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        served = Serving(process, folder)
        served.wait_for("Press Ctrl-C to stop.")
        yield served
    finally:
        if process.poll() is None:
            for member in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()


def ended_run(api, run_id):
    def look():
        run = api.get(f"/flow_runs/{run_id}").json()
        return run["state_type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") and run

    return eventually(look, PATIENCE)
