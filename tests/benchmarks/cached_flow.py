"""A repeat run with every stage cached, against reading and writing alone.

    python -m tests.benchmarks.cached_flow [--nodes N] [--distortion C]

It runs on the configured Prefect server, or on one that it starts before the timing.
"""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

from graphline.algorithm.inputs.graphs import as_graph
from graphline.connectors import read_edges, read_result, write_result
from graphline.flows.server.telemetry import TELEMETRY_OFF
from tests.benchmarks.timed import save_shuffled
from tests.graphs import planted


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def measure(folder, nodes, distortion, repeats):
    from graphline.flows import FileSource, Options, embed_graph

    edges, out = folder / "edges.parquet", folder / "out"
    save_shuffled(planted("shortcuts on a band", nodes).edges, edges)

    def run_flow():
        return embed_graph(FileSource(path=str(edges)), Options(distortion=distortion), out=str(out))

    def repeat_flow():
        assert all(stage["cached"] for stage in run_flow()["stages"])

    def read_and_write():
        as_graph(read_edges(edges))
        write_result(result, out)

    first = seconds(run_flow)
    result = read_result(out)
    pairs = [(seconds(repeat_flow), seconds(read_and_write)) for _ in range(repeats)]
    cached, alone = map(statistics.median, zip(*pairs, strict=True))
    summary = result.summary
    print(f"{summary['nodes']:,} nodes, {summary['edges']:,} edges, {len(summary['stages'])} stages")
    print(f"first run                    {first:7.2f} s")
    print(f"repeat run, all cached       {cached:7.2f} s  (median of {repeats})")
    print(f"read and write, no Prefect   {alone:7.2f} s")
    print(f"ratio                        {cached / alone:7.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=int, default=1_000_000)
    parser.add_argument("--distortion", type=int, default=5, help="0 has it chosen")
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(TELEMETRY_OFF, GRAPHLINE_CACHE=f"{scratch}/cache")
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "WARNING"
        from graphline.flows.server.session import prefect_session

        with prefect_session():
            measure(Path(scratch), given.nodes, given.distortion or None, given.repeats)


if __name__ == "__main__":
    main()
