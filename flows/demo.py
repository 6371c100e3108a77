"""The demo's graph: a thick line, tangled by a few planted shortcuts."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

NODES, SHORTCUTS, REACH = 5000, 25, 4
SHORTCUT_NAME = "shortcut"


def write_demo_graph(path: Path) -> None:
    """Write it as Parquet. Ids are shuffled, and only the planted nodes' names give them away."""
    random = np.random.default_rng(0)
    names = [f"node-{number}" for number in random.permutation(NODES)]
    edges = [
        (names[place], names[place + hop])
        for hop in range(1, REACH + 1)
        for place in range(NODES - hop)
        if hop == 1 or random.random() < 0.8
    ]
    spots = random.permutation(np.linspace(0, NODES, 2 * SHORTCUTS + 2, dtype=int)[1:-1])
    for number, ends in enumerate(spots.reshape(SHORTCUTS, 2)):
        edges += [(f"{SHORTCUT_NAME}-{number}", names[end + hop]) for end in ends for hop in range(3)]
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(list(zip(*edges, strict=True)), ["source", "target"]), path)
