"""Numba compiles on one core. So a second process compiles the last stages while the first is on the first.

They share the results through the kernel cache. If the helper fails, the only loss is time.
"""

import atexit
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path


def start_helper() -> None:
    is_python = Path(sys.executable or "").name.startswith("python")  # and not a program that embeds it
    if not is_python or (os.cpu_count() or 1) < 2 or sys.modules["__main__"].__dict__.get("IS_HELPER"):
        return
    with suppress(OSError):
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(helper.communicate)  # closes its input, which ends it


def compile_last_stages() -> int:
    """Run them on a ring, and return its outliers. The imports are late, as these modules import `jit`."""
    import numpy as np

    from .graph import Graph
    from .layout import Cuts, Reason
    from .proof.certify import certify
    from .refined.arrange import lay_out, settle

    nodes = np.arange(12, dtype=np.int32)
    ring = Graph(np.arange(0, 25, 2), np.column_stack([np.roll(nodes, 1), np.roll(nodes, -1)]).ravel())
    cuts = Cuts(np.where(nodes % 6, Reason.KEPT, Reason.CYCLE).astype(np.int8))
    placement = lay_out(ring, cuts, distortion=1, seed=0)
    certify(ring, cuts, distortion=1)
    return settle(ring, placement, 1).outliers


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    IS_HELPER = True
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    compile_last_stages()
