"""Stopping when the tidy way hangs, as it does once the Prefect server is gone."""

import signal
import subprocess
import sys

import psutil
import pytest

from tests.waiting import eventually

STUCK = """
import subprocess, sys, time
from graphline.flows.serve import signals

signals.STOP_SECONDS = float(sys.argv[1])
with signals.stopping_on_signals():
    try:
        print(subprocess.Popen(["sleep", "600"], start_new_session=True).pid, flush=True)
        time.sleep(600)
    finally:
        print("tidying", flush=True)
        time.sleep(600)
"""


@pytest.mark.parametrize(
    ("seconds", "first", "second"),
    [(600, signal.SIGINT, signal.SIGINT), (0.5, signal.SIGTERM, signal.SIGTERM)],
)
def test_a_second_ctrl_c_or_the_deadline_kills_everything(seconds, first, second):
    command = [sys.executable, "-c", STUCK, str(seconds)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as stuck:
        run = psutil.Process(int(stuck.stdout.readline()))
        stuck.send_signal(first)
        assert stuck.stdout.readline() == "tidying\n"
        stuck.send_signal(second)
        assert stuck.wait(60) == 1
        assert "Stopped by force" in stuck.stderr.read()
    eventually(lambda: not run.is_running() or run.status() == psutil.STATUS_ZOMBIE)
